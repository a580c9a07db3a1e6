//! Call-by-need reduction to weak head normal form.

use num_bigint::BigInt;

use super::{Evaluator, cast, construct, matching, meet, operator, polynomial, subset};
use crate::calculus::{Call, Definition, GlobalId, Literal, Pending, Recursion, Term, Tm};
use crate::normalize::domain::{Env, Sum, Val, Value};
use crate::normalize::inspect::is_gradual;

/// What one reduction leaves, so that tail calls take no stack.
pub(super) enum Step<'a> {
    /// A forced value.
    Done(Val<'a>),
    /// A term that is still to be reduced.
    Continue(Env<'a>, &'a Tm),
}

pub(super) fn reduce<'a>(n: &Evaluator<'a>, env: Env<'a>, term: &'a Tm) -> Val<'a> {
    match **term {
        Term::Var(index) => n.force(n.lookup(env, index)),
        _ => run(n, Step::Continue(env, term)),
    }
}

pub(super) fn run<'a>(n: &Evaluator<'a>, mut step: Step<'a>) -> Val<'a> {
    let mut running = matches!(step, Step::Done(_)) || n.budget.descend();
    while running {
        match step {
            Step::Done(value) => return value,
            Step::Continue(env, term) => step = contract(n, env, term),
        }
        running = matches!(step, Step::Done(_)) || n.budget.spend(1);
    }
    abandoned(n)
}

/// The result of work that the budget cut short.
pub(super) fn abandoned<'a>(n: &Evaluator<'a>) -> Val<'a> {
    n.arena.error(n.arena.unknown_type())
}

/// One step at the head of a term.
fn contract<'a>(n: &Evaluator<'a>, env: Env<'a>, term: &'a Tm) -> Step<'a> {
    let eval = |term| n.eval(env, term);
    Step::Done(match &**term {
        Term::Apply(call) => return spine(n, env, call),
        Term::Let { value, body, .. } => return Step::Continue(n.arena.push(env, eval(value)), body),
        Term::Match(case) => return matching::select(n, env, term, case),
        Term::Dispatch { scrutinee, arms, .. } => return matching::dispatch(n, env, term, scrutinee, arms),
        Term::Transport(transport) => return matching::transport(n, env, transport),
        Term::Pending(Pending::Learnt { body, .. }) => return Step::Continue(env, body),
        Term::Var(_) | Term::Universe(_) | Term::Primitive(_) | Term::Pi(..) | Term::Lambda(..) => n.force(eval(term)),
        Term::Subset(..) | Term::Pending(_) => n.force(eval(term)),
        Term::Global(id) => global(n, *id),
        Term::Literal(literal) => literal_value(n, literal),
        Term::Data(id, arguments) => n.arena.alloc(Value::Data(*id, n.eval_all(env, arguments))),
        Term::Construct { id, parameters, fields, .. } => {
            construct::construct(n, *id, n.eval_all(env, parameters), n.eval_all(env, fields))
        }
        Term::Vector { element, items } => construct::vector(n, eval(element), n.eval_all(env, items)),
        Term::Equality { ty, left, right } => {
            n.arena.alloc(Value::Equality { ty: eval(ty), left: eval(left), right: eval(right) })
        }
        Term::Refl { ty, evidence: None } => n.arena.alloc(Value::Refl { ty: eval(ty), evidence: None }),
        Term::Refl { ty, evidence: Some(evidence) } => proof(n, eval(ty), reduce(n, env, evidence)),
        Term::Meet { ty, left, right, .. } => meet::meet(n, eval(ty), eval(left), eval(right)),
        Term::Unary { op, operands, operand, .. } => operator::unary(n, *op, *operands, reduce(n, env, operand)),
        Term::Binary { op, operands, left, right, .. } => {
            operator::binary(n, *op, *operands, reduce(n, env, left), reduce(n, env, right))
        }
        Term::Unknown { ty, span } => n.unknown_at(eval(ty), *span),
        Term::Refine(refine) => subset::refine(n, env, refine),
        Term::Decided(proof) => subset::decided(n, env, term, proof),
        Term::Panic { ty, proof, .. } if subset::is_omitted(n, proof) => n.arena.error(eval(ty)),
        Term::Panic { .. } => n.arena.alloc(Value::Hypothetical { env, term }),
        Term::Error { ty } => n.arena.error(eval(ty)),
        Term::Cast { from, to, term, .. } => cast::cast(n, eval(from), eval(to), eval(term)),
    })
}

fn literal_value<'a>(n: &Evaluator<'a>, literal: &'a Literal) -> Val<'a> {
    match *literal {
        Literal::Nat(number) => polynomial::nat(n, Sum::numeral(number)),
        Literal::Int(number) => n.arena.int(BigInt::from(number)),
        _ => n.arena.alloc(Value::Literal(literal)),
    }
}

/// δ. A function that may not end, or that is written in Rust, is approximated.
///
/// ```text
/// f  ⟶  its body       if it is not recursive, or structurally so
/// f  ⟶  ? : its type   otherwise
/// ```
fn global<'a>(n: &Evaluator<'a>, id: GlobalId) -> Val<'a> {
    let global = &n.program[id];
    match &global.definition {
        Definition::Opaque => n.arena.alloc(Value::Opaque(id)),
        Definition::Body(_, Recursion::General) | Definition::Extern(_) | Definition::Broken => {
            approximated(n, n.eval(Env::EMPTY, &global.ty))
        }
        Definition::Body(rest, Recursion::Structural) if matches!(**rest, Term::Lambda(..)) => {
            n.arena.alloc(Value::Partial { id, arguments: Env::EMPTY, rest })
        }
        Definition::Body(body, _) if global.arity > 0 => n.eval(Env::EMPTY, body),
        Definition::Body(body, _) => n.force(n.constant(id, body)),
    }
}

fn spine<'a>(n: &Evaluator<'a>, env: Env<'a>, call: &'a Call) -> Step<'a> {
    if !n.is_static()
        && let Some(plan) = &call.sharpening
        && plan.sharpened.iter().any(|it| is_gradual(n, n.eval(env, &call.arguments[it.position])))
    {
        // Running would sharpen this call.
        n.effects.approximate();
    }
    let mut step = Step::Done(reduce(n, env, &call.callee));
    for argument in &call.arguments {
        let argument = n.eval(env, argument);
        step = match step {
            // A saturated call makes no closures on the way.
            Step::Continue(env, term) => match &**term {
                Term::Lambda(_, body) if n.budget.spend(1) => Step::Continue(n.arena.push(env, argument), body),
                _ => apply_step(n, reduce(n, env, term), argument),
            },
            Step::Done(function) => apply_step(n, function, argument),
        };
    }
    step
}

/// Applies a forced function.
///
/// ```text
/// β    (|x| e)(v)                 ⟶  e[x := v]
/// β?   (? : (x: A) -> B)(v)       ⟶  ? : B[x := v]
/// β℧   (℧ : (x: A) -> B)(v)       ⟶  ℧ : B[x := v]
/// ```
fn apply_step<'a>(n: &Evaluator<'a>, function: Val<'a>, argument: Val<'a>) -> Step<'a> {
    let codomain = |ty| match *n.force_base(ty) {
        Value::Pi(closure) => n.instantiate(closure, argument),
        _ => n.arena.unknown_type(),
    };
    Step::Done(match *function {
        // β
        Value::Lambda(closure) => return Step::Continue(n.arena.push(closure.env, argument), closure.body),
        Value::Partial { id, arguments, rest } => {
            let Term::Lambda(_, rest) = &**rest else { unreachable!("a partial call lacks an argument") };
            n.budget.spend(1);
            let arguments = n.arena.push(arguments, argument);
            if !matches!(**rest, Term::Lambda(..)) {
                return enter(n, id, arguments, rest);
            }
            n.arena.alloc(Value::Partial { id, arguments, rest })
        }
        // β?
        Value::Unknown(ty, span) => n.unknown_at(codomain(ty), span),
        // β℧
        Value::Error(ty) => n.arena.error(codomain(ty)),
        _ => n.arena.alloc(Value::Apply(function, argument)),
    })
}

/// Unfolds a recursive function only if its matches go through, or comparison would unfold it forever.
fn enter<'a>(n: &Evaluator<'a>, id: GlobalId, arguments: Env<'a>, body: &'a Tm) -> Step<'a> {
    let mut step = Step::Continue(arguments, body);
    while let Step::Continue(env, term) = step
        && matches!(**term, Term::Match(_) | Term::Let { .. } | Term::Transport(_))
        && n.budget.descend()
    {
        step = contract(n, env, term);
    }
    match step {
        Step::Done(stuck @ Value::Match { .. }) => Step::Done(n.arena.alloc(Value::Call { id, arguments, stuck })),
        _ => step,
    }
}

/// `?` in place of a value that running would know.
pub(super) fn approximated<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> Val<'a> {
    n.effects.approximate();
    n.unknown(ty)
}

/// A proof with this forced evidence, or ℧ if that is ℧.
pub(super) fn proof<'a>(n: &Evaluator<'a>, ty: Val<'a>, evidence: Val<'a>) -> Val<'a> {
    match evidence {
        Value::Error(_) => n.arena.error(ty),
        _ => n.arena.alloc(Value::Refl { ty, evidence: Some(evidence) }),
    }
}

/// Applies a forced function, and forces the result.
pub(super) fn apply<'a>(n: &Evaluator<'a>, function: Val<'a>, argument: Val<'a>) -> Val<'a> {
    run(n, apply_step(n, function, argument))
}
