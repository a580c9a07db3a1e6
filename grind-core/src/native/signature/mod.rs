//! The checks of a signature that plain Rust can make.
//!
//! A signature has a native check if its types are first-order and not recursive, and its indices and `where`s are
//! arithmetic on numbers, lengths and fields. The result is plain data, from which the macro writes Rust.
//!
//! | module | job |
//! | --- | --- |
//! | `tree` | the check, as data |
//! | `evaluate`, `types` | terms to that data, with definitions unfolded |
//! | `words` | what an error says of a type, a predicate or a false condition |
//! | `reading` | whether sharpening needs no more than linear equations in one unknown |
//! | `demand` | for any other signature, how much of each value the machine has to be given |

mod demand;
mod evaluate;
mod reading;
mod tree;
mod types;
mod words;

pub use demand::{Demand, demands};
pub use tree::*;

use crate::calculus::{DataId, Global, Index, Primitive, Program, Term, Tm};
use evaluate::{Evaluator, Value};

/// What a function's result type holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exits {
    /// The type of its result.
    Result,
    /// A contract's: nested pairs of the types that are checked on return, which end in `Unit`.
    Listed,
}

/// The native check of a function's arguments and exits, if it has one.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn check(program: &Program, function: &Global, exits: Exits) -> Option<Check> {
    let (binders, result) = function.signature();
    let (mut evaluator, mut scope) = (Evaluator::new(program), Vec::new());
    let (mut entries, mut unknowns) = (Vec::new(), Vec::new());
    for (position, binder) in binders.iter().enumerate() {
        let is_implicit = position < function.implicits;
        if is_implicit && matches!(*binder.ty, Term::Universe(_)) {
            scope.push(Value::Type(Type::Unseen.into()));
            continue;
        }
        let (typed, local) = (evaluator.typed(&binder.ty, &scope)?, evaluator.fresh());
        if is_implicit {
            matches!(typed.ty.base(), Type::Primitive(Primitive::Nat)).then(|| unknowns.push(local))?;
        }
        let mut later = binders[position + 1..].iter().enumerate();
        let is_relied_on = later.any(|(gap, later)| later.ty.mentions(Index(gap)));
        scope.push(Value::at(Place::Local(local), &typed.ty, &binder.name));
        entries.push(Entry { name: binder.name.to_string(), position, local, typed, is_relied_on });
    }
    let exits = exit_types(result, exits).into_iter().map(|ty| evaluator.typed(ty, &scope)).collect::<Option<_>>()?;
    let rounds = reading::rounds(&entries, &unknowns)?;
    Some(Check { entries, unknowns, rounds, exits })
}

/// Adds the types of these parameters of a contract to its exits, after those that are written.
pub fn check_again(contract: &mut Global, parameters: &[usize]) {
    let (binders, result) = contract.signature();
    let again = parameters.iter().map(|position| binders[*position].ty.shift(binders.len() - position));
    let exits: Vec<_> = exit_types(result, Exits::Listed).into_iter().cloned().chain(again).collect();
    let unit = Tm::new(Term::Data(DataId::UNIT, Vec::new()));
    let result = exits.into_iter().rfold(unit, |rest, ty| Tm::new(Term::Data(DataId::PAIR, vec![ty, rest])));
    contract.ty = Term::pis(&Vec::from_iter(binders.into_iter().cloned()), result);
}

fn exit_types(mut result: &Tm, exits: Exits) -> Vec<&Tm> {
    if exits == Exits::Result {
        return vec![result];
    }
    let mut types = Vec::new();
    while let Term::Data(DataId::PAIR, parts) = &**result {
        types.push(&parts[0]);
        result = &parts[1];
    }
    types
}
