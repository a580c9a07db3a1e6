//! Subtyping, which only forgets `where`s.

use super::same;
use crate::normalize::domain::{Closure, Val, Value};
use crate::normalize::eval::Evaluator;

/// How one type relates to another, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subtyping {
    /// Each of its values is one of the other, at no cost.
    Holds,
    /// They are equal but for their `where`s, which a cast has to test.
    Tested,
    /// They differ in more than that.
    Fails,
}

/// ```text
/// (x: A where p) <: B                 if A <: B
/// (x: A where p) <: (x: B where p)    if A <: B
/// A -> B <: C -> D                    if C <: A and B <: D
/// D(A) <: D(B)                        if A <: B, and D only holds that parameter
/// ```
pub fn subtyping<'a>(n: &Evaluator<'a>, found: Val<'a>, expected: Val<'a>) -> Subtyping {
    match n.effects.catch_approximation(|| relate(n, found, expected)) {
        (subtyping, false) => subtyping,
        (_, true) => Subtyping::Fails,
    }
}

fn relate<'a>(n: &Evaluator<'a>, found: Val<'a>, expected: Val<'a>) -> Subtyping {
    if !n.budget.descend() {
        return Subtyping::Fails;
    }
    let same_predicate = |a: Closure<'a>, b| {
        let x = n.arena.fresh(n.domain(a));
        same(n, n.instantiate(a, x), n.instantiate(b, x))
    };
    match (n.force(found), n.force(expected)) {
        (&Value::Subset(a), &Value::Subset(b)) if same_predicate(a, b) => relate(n, n.domain(a), n.domain(b)),
        (&Value::Subset(a), _) => relate(n, n.domain(a), expected),
        (_, &Value::Subset(b)) => relate(n, found, n.domain(b)).max(Subtyping::Tested),
        (&Value::Pi(a), &Value::Pi(b)) => match relate(n, n.domain(b), n.domain(a)) {
            Subtyping::Fails => Subtyping::Fails,
            domains => {
                let x = n.arena.fresh(n.domain(b));
                domains.max(relate(n, n.instantiate(a, x), n.instantiate(b, x)))
            }
        },
        (&Value::Data(id, a), &Value::Data(other, b)) if id == other => {
            let mut worst = Subtyping::Holds;
            for (position, (a, b)) in a.iter().zip(b).enumerate() {
                if worst == Subtyping::Fails || same(n, a, b) {
                    continue;
                }
                let least = if n.program.is_covariant(id, position) { Subtyping::Holds } else { Subtyping::Tested };
                worst = worst.max(least).max(relate(n, a, b));
            }
            worst
        }
        (a, b) if same(n, a, b) => Subtyping::Holds,
        _ => Subtyping::Fails,
    }
}
