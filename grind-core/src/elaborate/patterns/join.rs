//! Join points: code that several branches reach, as a local function that each of them calls last.

use std::rc::Rc;

use crate::calculus::{Binder, ConstructorId, DataId, Level, Span, Term, Tm};
use crate::elaborate::context::{Context, Local, Scope, Scoped};
use crate::elaborate::error::Result;
use crate::elaborate::finish::JOIN;
use crate::normalize::{Evaluator, Val, Value};

/// A join point whose body is still to come. That is checked after the branches, which may infer its parameters' types.
pub struct Join<'a> {
    pub level: Level,
    binder: Binder,
    parameters: Vec<Binder>,
    /// Where it is declared. Its body knows what is known there.
    scope: Scope<'a>,
}

impl<'a> Join<'a> {
    /// Adds the variable of a function to `goal`. It has the parameters of the function type `like`, or else takes `()`.
    pub fn declare(n: &Evaluator<'a>, host: &mut impl Scoped<'a>, like: Option<Val<'a>>, goal: Val<'a>) -> Self {
        let scope = host.context().scope().clone();
        let (parameters, result) = host.scoped(|host| {
            let (cx, mut parameters, mut rest) = (host.context(), Vec::new(), like);
            while let Some(&Value::Pi(pi)) = rest.map(|ty| n.force(ty)) {
                parameters.push(pi.binder.with_type(cx.quote(n.domain(pi))));
                cx.push(pi.binder.name.clone(), n.domain(pi), None);
                rest = Some(n.instantiate(pi, cx.innermost()));
            }
            if parameters.is_empty() {
                parameters.push(cx.bind_term(&"_".into(), Rc::new(Term::Data(DataId::UNIT, Vec::new()))));
            }
            (parameters, cx.quote(goal))
        });
        let (cx, binder) = (host.context(), Binder { name: JOIN.into(), ty: Term::pis(&parameters, result) });
        let level = cx.push(binder.name.clone(), cx.eval(&binder.ty), None).level;
        Self { level, binder, parameters, scope }
    }

    /// A call of the join point in this variable.
    pub fn jump(cx: &Context, level: Level, mut arguments: Vec<Tm>) -> Tm {
        let span = Span::default();
        if arguments.is_empty() {
            let (parameters, fields) = Default::default();
            arguments.push(Rc::new(Term::Construct { id: ConstructorId::UNIT, parameters, fields, span }));
        }
        Term::apply(cx.variable(level), arguments, span)
    }

    /// The `let` of the join point around `branches`. `body` is given the parameters.
    pub fn define<H: Scoped<'a>>(
        self,
        host: &mut H,
        branches: Tm,
        body: impl FnOnce(&mut H, &[Local<'a>]) -> Result<Tm>,
    ) -> Result<Tm> {
        let body = host.within(&self.scope, |host| {
            let cx = host.context();
            let locals: Vec<_> =
                self.parameters.iter().map(|it| cx.push(it.name.clone(), cx.eval(&it.ty), None)).collect();
            body(host, &locals)
        })?;
        Ok(Rc::new(Term::Let { binder: self.binder, value: Term::lambdas(&self.parameters, body), body: branches }))
    }
}
