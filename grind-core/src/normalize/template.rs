//! The right-hand sides of the gradual rules that make closures.
//!
//! They are terms, evaluated in an environment that holds the rule's operands, so their results are quoted, compared
//! and delayed like any other.

use std::rc::Rc;

use super::{Closure, Env, Normalizer, Val, Value};
use crate::calculus::{BinaryOp, Binder, Operands, Primitive, Span, Term, Tm};

/// Each is under the variables listed, outermost first.
pub(super) struct Templates {
    /// `from, to, value`
    cast: Tm,
    /// `f, domain, codomain, new domain, new codomain`
    wrapper: Tm,
    /// `domain, codomain, the result's type, result`
    constant: Tm,
    /// `domain, codomain, f, g`
    function_meet: Tm,
    /// `universe, domain, left domain, left codomain, right domain, right codomain`
    pi_meet: Tm,
    /// `domain, codomain`
    arrow: Tm,
    /// `left, right`
    add: Tm,
    /// `left, right`
    multiply: Tm,
}

thread_local! {
    static TEMPLATES: Rc<Templates> = Rc::new(Templates::new());
}

impl Templates {
    fn new() -> Self {
        let span = Span::default();
        let v = Term::var;
        let apply = |function, argument| Term::apply(function, vec![argument], span);
        let cast = |from, to, term| Rc::new(Term::Cast { from, to, term, span });
        let meet = |ty, left, right| Rc::new(Term::Meet { ty, left, right, span });
        let named = |name: &str, ty| Binder { name: name.into(), ty };
        let lambda = |ty, body| Rc::new(Term::Lambda(named("x", ty), body));
        let operands = Operands::Known(Primitive::Nat);
        let arithmetic = |op| Rc::new(Term::Binary { op, operands, left: v(1), right: v(0), span });
        let argument = || cast(v(2), v(4), v(0));
        Self {
            cast: cast(v(2), v(1), v(0)),
            wrapper: lambda(v(1), cast(apply(v(3), argument()), apply(v(1), v(0)), apply(v(5), argument()))),
            constant: lambda(v(3), cast(v(2), apply(v(3), v(0)), v(1))),
            function_meet: lambda(v(3), meet(apply(v(3), v(0)), apply(v(2), v(0)), apply(v(1), v(0)))),
            pi_meet: Rc::new(Term::Pi(
                named("x", v(4)),
                meet(v(6), apply(v(3), cast(v(5), v(4), v(0))), apply(v(1), cast(v(5), v(2), v(0)))),
            )),
            arrow: Rc::new(Term::Pi(named("_", v(1)), v(1))),
            add: arithmetic(BinaryOp::Add),
            multiply: arithmetic(BinaryOp::Multiply),
        }
    }
}

impl<'a> Normalizer<'a> {
    fn fill(&self, template: fn(&Templates) -> &Tm, operands: &[Val<'a>]) -> Val<'a> {
        self.spend(operands.len());
        self.eval(
            self.extend(Env::EMPTY, operands),
            template(self.arena.templates.get_or_init(|| TEMPLATES.with(Rc::clone))),
        )
    }

    /// A function type's codomain, as a function.
    fn codomain(&self, pi: Closure<'a>) -> Val<'a> {
        self.alloc(Value::Lambda(pi))
    }

    pub(super) fn delay_cast(&self, from: Val<'a>, to: Val<'a>, value: Val<'a>) -> Val<'a> {
        self.fill(|it| &it.cast, &[from, to, value])
    }

    pub fn delay_add(&self, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        self.fill(|it| &it.add, &[left, right])
    }

    pub(super) fn delay_multiply(&self, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        self.fill(|it| &it.multiply, &[left, right])
    }

    /// ΠΠ
    pub(super) fn wrap(&self, from: Closure<'a>, to: Closure<'a>, function: Val<'a>) -> Val<'a> {
        let operands = [function, self.domain(from), self.codomain(from), self.domain(to), self.codomain(to)];
        self.fill(|it| &it.wrapper, &operands)
    }

    /// The function of type `pi` that always gives `result`, of type `ty`.
    pub(super) fn constant_function(&self, pi: Closure<'a>, ty: Val<'a>, result: Val<'a>) -> Val<'a> {
        self.fill(|it| &it.constant, &[self.domain(pi), self.codomain(pi), ty, result])
    }

    /// ⊓λ
    pub(super) fn meet_functions(&self, pi: Closure<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        self.fill(|it| &it.function_meet, &[self.domain(pi), self.codomain(pi), left, right])
    }

    /// ⊓Π, given the meet of the domains.
    pub(super) fn meet_pis(&self, sort: Val<'a>, domain: Val<'a>, left: Closure<'a>, right: Closure<'a>) -> Val<'a> {
        let operands = [sort, domain, self.domain(left), self.codomain(left), self.domain(right), self.codomain(right)];
        self.fill(|it| &it.pi_meet, &operands)
    }

    /// `domain -> codomain`
    pub fn arrow(&self, domain: Val<'a>, codomain: Val<'a>) -> Val<'a> {
        self.fill(|it| &it.arrow, &[domain, codomain])
    }
}
