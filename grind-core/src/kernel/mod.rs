//! The trusted checker: it has the last word on which declarations are proved.
//!
//! It takes elaborated declarations without `?` and believes nothing about them. It shares no code with the
//! elaborator, solves for nothing, and gives a verdict on any input. `docs/kernel.md` describes the theory.
//!
//! | module | job |
//! | --- | --- |
//! | `budget` | steps and stack, so that checking ends |
//! | `value`, `level` | values and universe levels |
//! | `eval`, `arithmetic` | reduction to weak head normal form; operators, and the laws of whole numbers |
//! | `structure` | `==` on data, `to_string` and `chars` |
//! | `conversion` | whether two values are equal |
//! | `facts` | what a branch knows, by unification |
//! | `typing`, `cases` | the typing rules; those of `match` and transport, with coverage |
//! | `subsets` | subtyping, and the rule that makes a value of a subset |
//! | `reflection`, `abstraction` | proofs by arithmetic; values as pure arithmetic |
//! | `inferred` | a second try for terms that elaboration may have copied |
//! | `positivity`, `termination` | what makes recursive types and functions mean something |
//! | `declarations` | the rules for declarations, and what each may use |

mod abstraction;
mod arithmetic;
mod budget;
mod cases;
mod conversion;
mod declarations;
mod eval;
mod facts;
mod inferred;
mod level;
mod positivity;
mod reflection;
pub mod replay;
mod structure;
mod subsets;
mod termination;
mod typing;
mod value;

use crate::calculus::{Item, Program, groups};
use declarations::Signature;

/// Why a declaration is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Refusal {
    /// The step budget ran out.
    Steps,
    /// The stack ran out.
    Depth,
    /// It uses a declaration that is not accepted, or one that needs it in turn.
    Unavailable,
    /// It holds a `?` or a cast, is `extern`, or is unfinished.
    Unproved,
    /// A variable, a declaration, a pattern or a number of arguments makes no sense.
    Malformed,
    /// A term does not have the type that its place needs.
    Mismatch,
    /// The sides of a `refl` differ.
    Unequal,
    /// An equation of a transport does not follow from its match.
    Unjustified,
    /// A proof by arithmetic cites what does not hold, or its certificate is wrong.
    Unfounded,
    /// A match leaves out a case that is possible.
    Uncovered,
    /// A field is in a larger universe than its data type.
    TooLarge,
    /// A data type is not strictly positive.
    NotPositive,
    /// Recursion may not end.
    NotTerminating,
}

type Result<T> = std::result::Result<T, Refusal>;

/// Judges each declaration for which `steps` gives a budget. A declaration is accepted only with all that it uses.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn check(program: &Program, steps: &dyn Fn(Item) -> Option<u64>) -> Vec<(Item, Result<()>)> {
    let mut signature = Signature::new(program);
    // The order is only a proposal: in a wrong one, declarations are refused.
    let groups = groups(program, &|item| steps(item).is_some());
    groups.iter().flat_map(|group| signature.admit(group, steps)).collect()
}

fn require(holds: bool, refusal: Refusal) -> Result<()> {
    if holds { Ok(()) } else { Err(refusal) }
}
