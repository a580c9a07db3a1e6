//! Reduction of `match`, and of the transport that starts a branch.

use num_bigint::BigInt;

use super::reduce::{self, Step};
use super::{Evaluator, cast, meet, polynomial, template};
use crate::calculus::{Branch, DataId, Literal, Match, Pattern, Tm, Transport};
use crate::normalize::conversion::same;
use crate::normalize::domain::{Env, Sum, Val, Value};
use crate::normalize::inspect::is_gradual;

/// Which way a value goes at a match.
enum Choice<'a> {
    /// This branch, with its variables bound.
    Branch(Env<'a>, &'a Branch),
    /// No branch has it.
    Default,
    /// It is too imprecise to tell.
    Unknown,
    /// It is neutral.
    Stuck,
    /// It is ℧, or not of the patterns' type.
    Error,
}

/// ι: True, False and their kin for data, with If? and If℧. `T` is the type of the match.
///
/// ```text
/// match C(v) { C(x) => e, .. }  ⟶  e[x := v]
/// match ? { .. }                ⟶  ? : T
/// match ℧ { .. }                ⟶  ℧ : T       and so does a value that has no branch
/// ```
pub(super) fn select<'a>(n: &Evaluator<'a>, env: Env<'a>, term: &'a Tm, case: &'a Match) -> Step<'a> {
    let scrutinee = reduce::reduce(n, env, &case.scrutinee);
    Step::Done(match (choose(n, env, case, scrutinee), &case.default) {
        (Choice::Branch(env, branch), _) => return Step::Continue(env, &branch.body),
        (Choice::Default, Some(default)) => return Step::Continue(env, default),
        // If℧
        (Choice::Default | Choice::Error, _) => n.arena.error(n.eval(env, &case.result)),
        // If?
        (Choice::Unknown, _) => n.unknown(n.eval(env, &case.result)),
        (Choice::Stuck, _) => n.arena.alloc(Value::Match { scrutinee, env, term }),
    })
}

fn choose<'a>(n: &Evaluator<'a>, env: Env<'a>, case: &'a Match, scrutinee: Val<'a>) -> Choice<'a> {
    let find = |fields: &[Val<'a>], test: &dyn Fn(&Pattern) -> bool| {
        let branch = case.branches.iter().find(|branch| test(&branch.pattern));
        branch.map_or(Choice::Default, |branch| Choice::Branch(n.arena.extend(env, fields), branch))
    };
    match *scrutinee {
        Value::Construct(cell) => find(cell.fields, &|it| matches!(it, Pattern::Constructor(id) if *id == cell.id)),
        Value::Literal(literal) => find(&[], &|it| matches!(it, Pattern::Literal(other) if other == literal)),
        Value::Int(number) => find(&[], &|it| whole(it).as_ref() == Some(number)),
        Value::Nat(sum) => choose_number(n, env, case, sum),
        // Without its `?` the proof might have been neutral.
        Value::Refl { evidence: Some(_), .. } if n.is_relaxed() => Choice::Unknown,
        Value::Refl { .. } => find(&[], &|it| matches!(it, Pattern::Refl)),
        Value::Tagged { germ, value, .. } if cast::is_whole(germ) => choose(n, env, case, n.force(value)),
        // What is behind the tag may yet be `?`, or of a type that has no value to fail on.
        Value::Tagged { value, .. } if n.force(value).is_neutral() => Choice::Stuck,
        Value::Unknown(..) => Choice::Unknown,
        _ if scrutinee.is_neutral() => Choice::Stuck,
        _ => Choice::Error,
    }
}

fn choose_number<'a>(n: &Evaluator<'a>, env: Env<'a>, case: &'a Match, sum: &'a Sum<'a>) -> Choice<'a> {
    let least = BigInt::from(sum.constant.clone());
    let mut undecided = false;
    for branch in &case.branches {
        if let Pattern::Offset(offset) = branch.pattern {
            match sum.minus_numeral(&offset.into()) {
                Some(rest) => return Choice::Branch(n.arena.push(env, polynomial::suspend(n, rest)), branch),
                None => undecided = true,
            }
        } else if let Some(number) = whole(&branch.pattern) {
            if sum.is_numeral() && number == least {
                return Choice::Branch(env, branch);
            }
            undecided |= number >= least;
        }
    }
    match () {
        () if sum.is_numeral() || !undecided => Choice::Default,
        () if sum.open => Choice::Unknown,
        () => Choice::Stuck,
    }
}

pub(super) fn dispatch<'a>(
    n: &Evaluator<'a>,
    env: Env<'a>,
    term: &'a Tm,
    scrutinee: &'a Tm,
    arms: &'a [(DataId, Tm)],
) -> Step<'a> {
    let scrutinee = reduce::reduce(n, env, scrutinee);
    if let Value::Tagged { germ: Value::Data(tag, _), .. } = scrutinee
        && let Some((_, arm)) = arms.iter().find(|(id, _)| id == tag)
    {
        return Step::Continue(env, arm);
    }
    Step::Done(match scrutinee {
        Value::Unknown(..) => scrutinee,
        _ if scrutinee.is_neutral() => n.arena.alloc(Value::Match { scrutinee, env, term }),
        _ => n.arena.error(n.arena.unknown_type()),
    })
}

/// J, J? and J℧: a proof is used by casting through its evidence `w`, which is at least as precise as `a` and `b`.
///
/// ```text
/// J(P, v : P(a), a === b)  ⟶  ⟨P(b) ⇐ P(w)⟩⟨P(w) ⇐ P(a)⟩ v
/// J(P, v : P(a), a === b)  ⟶  ℧                               if w is ℧
/// ```
pub(super) fn transport<'a>(n: &Evaluator<'a>, env: Env<'a>, transport: &'a Transport) -> Step<'a> {
    let eval = |term| n.eval(env, term);
    let trivial = n.is_static()
        || transport.equations.iter().all(|equation| {
            let proof_is_static = equation.proof.as_ref().is_none_or(|proof| !is_gradual(n, eval(proof)));
            proof_is_static && same(n, eval(&equation.from), eval(&equation.to))
        });
    let mut new = transport.equations.iter().fold(env, |new, equation| n.arena.push(new, eval(&equation.to)));
    if trivial {
        let new = transport.values.iter().fold(new, |new, (_, value)| n.arena.push(new, eval(value)));
        return Step::Continue(new, &transport.body);
    }

    let (mut old, mut met, mut failed) = (env, env, false);
    for equation in &transport.equations {
        let (ty, from) = (eval(&equation.binder.ty), eval(&equation.from));
        let mut evidence = meet::meet(n, ty, from, eval(&equation.to));
        if let Some(Value::Refl { evidence: Some(claimed), .. }) =
            equation.proof.as_ref().map(|it| reduce::reduce(n, env, it))
        {
            evidence = meet::meet(n, ty, evidence, claimed);
        }
        failed |= matches!(evidence, Value::Error(_));
        (old, met) = (n.arena.push(old, from), n.arena.push(met, evidence));
    }
    for (binder, value) in &transport.values {
        let [at_old, at_met, at_new] = [old, met, new].map(|env| n.eval(env, &binder.ty));
        let value = eval(value);
        let between = template::delay_cast(n, at_old, at_met, value);
        (old, met) = (n.arena.push(old, value), n.arena.push(met, between));
        new = n.arena.push(new, template::delay_cast(n, at_met, at_new, between));
    }
    let [at_old, at_met, at_new] = [old, met, new].map(|env| n.eval(env, &transport.result));
    Step::Done(match failed {
        true => n.arena.error(at_old),
        false => cast::cast(n, at_met, at_old, template::delay_cast(n, at_new, at_met, n.eval(new, &transport.body))),
    })
}

/// The whole number that a pattern is, whichever its type.
pub fn whole(pattern: &Pattern) -> Option<BigInt> {
    match *pattern {
        Pattern::Literal(Literal::Nat(number)) => Some(number.into()),
        Pattern::Literal(Literal::Int(number)) => Some(number.into()),
        _ => None,
    }
}
