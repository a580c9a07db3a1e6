//! The terms that arithmetic does not look into, and when two of them are one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::STEPS;
use crate::calculus::formula::Sort;
use crate::calculus::{DataId, Level, Term, Tm};
use crate::elaborate::projection::as_projection;
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Evaluator, Val, Value, conversion};

pub struct Atom<'a> {
    pub sort: Sort,
    /// How it is written.
    pub value: Val<'a>,
}

/// In a formula, the atom at position `i` is the variable `i`.
#[derive(Default)]
pub struct Atoms<'a> {
    pub all: Vec<Atom<'a>>,
    variables: FxHashMap<Level, usize>,
    /// The others that always have one value, as far as they are reduced.
    pure: Vec<(Val<'a>, usize)>,
}

impl<'a> Atoms<'a> {
    /// An atom that is no other.
    pub fn fresh(&mut self, value: Val<'a>, sort: Sort) -> Tm {
        self.all.push(Atom { sort, value });
        Term::var(self.all.len() - 1)
    }

    /// The atom for `value`, which reduces to `reduced`. Convertible terms are one atom, unless they may not be pure.
    pub fn intern(&mut self, n: &Evaluator<'a>, value: Val<'a>, reduced: Val<'a>, sort: Sort) -> Tm {
        let next = self.all.len();
        let position = match *reduced {
            Value::Var(level, _) => *self.variables.entry(level).or_insert(next),
            _ if is_impure(n, reduced) => next,
            _ => {
                n.budget.spend(self.pure.len());
                let is_same =
                    |other| n.budget.on_allowance(STEPS, || conversion::same(n, other, reduced)) == Some(true);
                let known =
                    self.pure.iter().find(|(other, position)| self.all[*position].sort == sort && is_same(other));
                known.map(|(_, position)| *position).unwrap_or_else(|| {
                    self.pure.push((reduced, next));
                    next
                })
            }
        };
        match self.all.get(position) {
            Some(atom) if atom.sort == sort => Term::var(position),
            _ => self.fresh(if let Value::Var(..) = reduced { reduced } else { value }, sort),
        }
    }
}

/// Whether a term holds a `?`, or may call Rust: through an `extern`, or through a variable that holds a closure.
fn is_impure<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    let mut root = value;
    while let Value::Match { scrutinee, term, .. } = *root
        && as_projection(term).is_some()
    {
        root = scrutinee;
    }
    let holds_closure = &mut |part| match part {
        Written::Value(&Value::Var(_, ty)) => Some(holds_function(n, ty)),
        _ => None,
    };
    !matches!(root, Value::Var(..)) && (inspect::is_gradual(n, root) || inspect::any_written(n, root, holds_closure))
}

/// Whether code could find a function to call in a value of this type.
fn holds_function<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> bool {
    match *n.force_base(ty) {
        Value::Pi(_) => !inspect::is_kind(n, ty),
        Value::Unknown(..) => true,
        Value::Data(id, arguments) => {
            let mut parameters = arguments[..n.program[id].parameters.len()].iter();
            declares_function(n, id, &mut FxHashSet::default())
                || (n.budget.descend() && parameters.any(|parameter| holds_function(n, parameter)))
        }
        _ => false,
    }
}

fn declares_function(n: &Evaluator, id: DataId, seen: &mut FxHashSet<DataId>) -> bool {
    let mut fields = n.program[id].constructors.iter().flat_map(|constructor| &constructor.fields);
    seen.insert(id)
        && fields.any(|field| {
            field.binder.ty.any(&mut |part, _| match part {
                Term::Data(inner, _) => declares_function(n, *inner, seen),
                _ => matches!(part, Term::Pi(..) | Term::Unknown { .. }),
            })
        })
}
