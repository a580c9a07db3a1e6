//! What precise values spare a run: a lemma, and the other side of an equation that a branch learns.

use std::rc::Rc;

use grind_core::calculus::{self, GlobalId, Index, MetaId, Pending, Program, Tm};

use super::term::{Form, Term};
use super::{Evaluator, Outcome};

impl Evaluator<'_> {
    /// The result of a call of a lemma whose arguments are all precise.
    pub(super) fn lemma(&mut self, id: GlobalId, arguments: &[Term]) -> Outcome<Option<Term>> {
        let are_precise = arguments.iter().all(|it| it.is_value && it.is_closed() && self.is_static(it));
        if !(self.is_lemma(id, arguments.len())? && are_precise) {
            return Ok(None);
        }
        self.only_proof(&self.declarations.ty(id)?.after(arguments), 0)
    }

    /// Whether the operand is an implicit argument of a lemma, which counts as an annotation.
    pub(super) fn is_spared(&mut self, term: &Term, position: usize) -> Outcome<bool> {
        let callee = usize::from(matches!(term.form, Form::Sharpen(_)));
        let (Form::Apply | Form::Sharpen(_), Some(&Form::Global(id, _))) =
            (&term.form, term.parts.get(callee).map(|it| &it.form))
        else {
            return Ok(false);
        };
        let is_implicit = position <= callee + self.declarations.program[id].implicits;
        Ok(is_implicit && self.is_lemma(id, term.parts.len() - callee - 1)?)
    }

    fn is_lemma(&mut self, id: GlobalId, arguments: usize) -> Outcome<bool> {
        let global = &self.declarations.program[id];
        if self.is_approximate() || !global.declaration.proved || global.arity != arguments {
            return Ok(false);
        }
        // The checker may run a call before it has got to the callee's type.
        let next = |ty: Term, _| (ty.form == Form::Pi).then(|| ty.codomain(&Term::fresh()));
        let Some(result) = (0..arguments).try_fold(self.declarations.ty(id)?, next) else { return Ok(false) };
        Ok(self.only_proof(&result, 0)?.is_some())
    }

    /// The value of an equality, or of a conjunction of them.
    fn only_proof(&mut self, ty: &Term, depth: usize) -> Outcome<Option<Term>> {
        // The arguments of a former are left alone, since they may be what is costly.
        let is_former = matches!(ty.form, Form::Equality | Form::Data(_));
        let ty = if is_former { ty.clone() } else { self.annotation(ty)? };
        let id = match ty.form {
            Form::Equality => return Ok(Some(Term::new(Form::Refl, [ty]))),
            Form::Data(data) if depth < 8 => calculus::ConstructorId { data, index: 0 },
            _ => return Ok(None),
        };
        let data = &self.declarations.program[id.data];
        if !data.indices.is_empty() || data.constructors.len() != 1 || data.constructors[0].fields.is_empty() {
            return Ok(None);
        }
        let (signature, mut parts) = (self.declarations.constructor(id)?, ty.parts.clone());
        for _ in &data.constructors[0].fields {
            let Some(field) = self.only_proof(signature.after(&parts).domain(), depth + 1)? else { return Ok(None) };
            parts.push(field);
        }
        Ok(Some(Term::new(Form::Construct(id, ty.parts.len()), parts)))
    }

    fn is_static(&self, term: &Term) -> bool {
        match term.form {
            Form::Unknown | Form::AtLeast(_) | Form::Error | Form::Cast | Form::Meet | Form::Dispatch(_) => false,
            Form::Global(id, _) => self.declarations.program[id].declaration.proved,
            // The type of a value is no part of it.
            Form::Tag => self.is_static(&term.parts[2]),
            Form::Cell(..) | Form::Proof if term.is_closed() => is_first_order(term),
            Form::Refl => true,
            _ => term.parts.iter().all(|it| self.is_static(it)),
        }
    }
}

/// Whether a value, which may be a type, holds no `?`, ℧, function or function type.
pub(super) fn is_first_order(value: &Term) -> bool {
    match value.form {
        Form::Literal(_) | Form::Primitive(_) | Form::Universe(_) => true,
        Form::Data(_) => value.parts.iter().all(is_first_order),
        Form::Cell(..) | Form::Proof | Form::Refl | Form::Equality => value.parts[1..].iter().all(is_first_order),
        Form::Tag => is_first_order(&value.parts[2]),
        _ => false,
    }
}

/// Stands for [`Form::Keep`] in a term that is still to be imported. A checked program has no metavariables.
pub(super) const KEEP: MetaId = MetaId(usize::MAX);

/// Marks the uses of a learnt variable on which no type depends, with the term `from` that it stood for.
pub(super) fn mark_plain_uses(program: &Program, term: &Tm, variable: usize, from: &Tm) -> Tm {
    replace_plain_uses(program, term, variable, &|under| {
        let scope = vec![from.shift(under), calculus::Term::var(variable + under)];
        calculus::Term::Pending(Pending::Instance { id: KEEP, scope }).into()
    })
}

/// `replacement` is told how many binders it is under.
fn replace_plain_uses(program: &Program, term: &Tm, variable: usize, replacement: &dyn Fn(usize) -> Tm) -> Tm {
    use calculus::Term as Source;
    if !term.mentions(Index(variable)) {
        return term.clone();
    }
    let replace = |part: &mut Tm, binders: usize| {
        *part = replace_plain_uses(program, part, variable + binders, &|under| replacement(under + binders));
    };
    // Each argument of a function of this type that the rest of the type does not mention.
    let replace_arguments = |mut ty: &Tm, arguments: &mut [Tm]| {
        for argument in arguments {
            let Source::Pi(_, rest) = &**ty else { return };
            if !rest.mentions(Index(0)) {
                replace(argument, 0);
            }
            ty = rest;
        }
    };
    let mut term = (**term).clone();
    match &mut term {
        Source::Var(_) => return replacement(0),
        Source::Unary { operand: part, .. } | Source::Cast { term: part, .. } => replace(part, 0),
        Source::Binary { left, right, .. } => [left, right].into_iter().for_each(|part| replace(part, 0)),
        Source::Vector { items, .. } => items.iter_mut().for_each(|item| replace(item, 0)),
        Source::Refine(refine) => replace(&mut Rc::make_mut(refine).value, 0),
        Source::Lambda(_, body) => replace(body, 1),
        Source::Let { value, body, .. } => {
            if !replace_plain_uses(program, body, 0, &|_| Source::nat(0)).mentions(Index(0)) {
                replace(value, 0);
            }
            replace(body, 1);
        }
        Source::Match(case) => {
            if !matches!(*case.scrutinee, Source::Var(_)) {
                replace(&mut case.scrutinee, 0);
            }
            case.branches.iter_mut().for_each(|branch| replace(&mut branch.body, branch.names.len()));
            case.default.iter_mut().for_each(|default| replace(default, 0));
        }
        Source::Transport(transport) => {
            let binders = transport.binders();
            replace(&mut transport.body, binders);
        }
        Source::Construct { id, fields, .. } => {
            let binders: Vec<_> = program[*id].fields.iter().map(|field| field.binder.clone()).collect();
            replace_arguments(
                &Source::pis(&binders, Source::Data(id.data, program[*id].indices.clone()).into()),
                fields,
            );
        }
        Source::Apply(call) => match *call.callee {
            Source::Global(id) if program[id].arity == call.arguments.len() => {
                replace_arguments(&program[id].ty, &mut call.arguments);
            }
            _ => {}
        },
        _ => {}
    }
    term.into()
}
