//! The decision procedure for goals. It knows formulas, not terms, and nothing in it is trusted: a refutation comes
//! with a certificate for the kernel. `docs/arithmetic.md` gives the design.
//!
//! Each module imports only from those above it.
//!
//! | module | job |
//! | --- | --- |
//! | `budget` | steps, and the ways in which a search stops |
//! | `relevance` | which facts to try first |
//! | `model` | the value of a formula |
//! | `simplex` | bounds on linear forms, over the rationals |
//! | `linear` | inequalities as literals, and literals as bounds |
//! | `lattice` | where to split when a solution is not whole |
//! | `clauses` | propagation and learning, with a lemma for each step |
//! | `search` | decisions, until every clause holds at a whole point |
//! | `hull` | bounds that both branches of an `if` obey |
//! | `products` | lemmas about multiplication |
//! | `refutation` | the part of the lemmas that makes a certificate |
//! | `solver` | one attempt on some of the facts |

mod budget;
mod clauses;
mod hull;
mod lattice;
mod linear;
mod model;
mod products;
mod refutation;
mod relevance;
mod search;
mod simplex;
mod solver;

use num_bigint::BigInt;

use crate::calculus::certificate::Certificate;
use crate::calculus::formula::Problem;
use budget::Budget;

/// The steps that a goal gets by default.
pub const BUDGET: u64 = 5_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Unsatisfiable(Refutation),
    /// A value for each atom, under which the facts hold, given suitable values for any operations that fail.
    Satisfiable(Vec<Constant>),
    Unknown(Reason),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refutation {
    /// The positions of the facts that it needs, in order.
    pub used: Vec<usize>,
    /// For the problem with the same atoms and only those facts.
    pub certificate: Certificate,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Number(BigInt),
    Truth(bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The steps ran out.
    Budget,
    /// The answer depends on more than is known here about products of variables, or about bits.
    NonLinear,
}

/// How many facts the first attempt takes, and by what factor that grows.
const FIRST_FACTS: usize = 6;
const GROWTH: usize = 4;

/// Whether the facts of a problem can all hold. The search starts from the last fact.
///
/// # Panics
///
/// If it meets a formula that is ill sorted.
pub fn decide(problem: &Problem, budget: u64) -> Verdict {
    let budget = Budget::new(budget);
    let Ok(facts) = relevance::order(problem, &budget) else { return Verdict::Unknown(Reason::Budget) };
    // Most goals follow from the few facts nearest to them, however many are in scope.
    let mut count = FIRST_FACTS;
    while 2 * count <= facts.len() {
        let verdict = budget.with_share(4, || solver::attempt(problem, &facts[..count], &budget, false));
        if let Verdict::Unsatisfiable(_) = verdict {
            return verdict;
        }
        count *= GROWTH;
    }
    solver::attempt(problem, &facts, &budget, true)
}
