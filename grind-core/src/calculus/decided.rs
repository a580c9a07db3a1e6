//! Proofs by arithmetic, which the kernel checks by reflection.

use std::ptr;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::formula::{Formula, Sort};
use super::{Literal, Operands, Pattern, Primitive, Term, Tm, UnaryOp};
use crate::stack;

/// A proof of `ty`, which is `a === b` at `Nat`, `Int` or `Bool`. Running evaluates none of its parts: it is `refl`.
#[derive(Clone, Debug)]
pub struct Decided {
    pub ty: Tm,
    /// What each atom of the formulas stands for. These are only compared, so they need not be well typed here.
    pub atoms: Vec<Tm>,
    pub premises: Vec<Premise>,
    pub refutation: Rc<Refutation>,
}

/// Why a fact holds.
#[derive(Clone, Debug)]
pub enum Premise {
    /// The type of this term says so: it is the predicate of a subset type at the term, or `a == b` for `a === b`.
    Type(Tm),
    /// An enclosing match says so. The term is one comparison, `left op right`, and is only compared:
    ///
    /// | in | of a match on `s` | it is |
    /// | --- | --- | --- |
    /// | the branch of a literal or of `k + n` | a `Bool` or a whole number | `s == pattern` |
    /// | the default | a `Bool` or a whole number | `s != literal`, or `s < n` for `k + n`, for any branch |
    /// | the branch of a constructor | a `D(.., i, ..)` | `i == j`, where the constructor has `j` for that index |
    Case(Tm),
}

/// The part of a proof that mentions no variable of its scope.
#[derive(Debug)]
pub struct Refutation {
    /// For each atom.
    pub sorts: Vec<Sort>,
    /// One for each premise, and then perhaps `!(a == b)`. Each is a term for which [`Reader`] has a formula, and
    /// whose variable `i` is the atom `i`. They share their parts.
    pub facts: Vec<Tm>,
    /// That those formulas cannot all be true.
    pub certificate: Certificate,
}

impl Premise {
    pub fn term(&self) -> &Tm {
        let (Self::Type(term) | Self::Case(term)) = self;
        term
    }

    #[must_use]
    pub fn with_term(&self, term: Tm) -> Self {
        match self {
            Self::Type(_) => Self::Type(term),
            Self::Case(_) => Self::Case(term),
        }
    }
}

impl Sort {
    pub fn of(primitive: Primitive) -> Option<Self> {
        match primitive {
            Primitive::Nat => Some(Self::Nat),
            Primitive::Int => Some(Self::Int),
            Primitive::Bool => Some(Self::Bool),
            Primitive::Float | Primitive::Str => None,
        }
    }

    pub fn primitive(self) -> Primitive {
        match self {
            Self::Nat => Primitive::Nat,
            Self::Int => Primitive::Int,
            Self::Bool => Primitive::Bool,
        }
    }
}

/// Reads terms as the formulas that they spell, and keeps what they share.
#[derive(Default)]
pub struct Reader<'t> {
    /// Each term is held, so that no other gets its address.
    read: FxHashMap<*const Term, (&'t Term, Rc<Formula>)>,
}

impl<'t> Reader<'t> {
    /// `None` unless the term is made of variables, literals, operators and `if`, on whole numbers and `Bool`s.
    pub fn formula(&mut self, term: &'t Term) -> Option<Rc<Formula>> {
        if let Some((_, formula)) = self.read.get(&ptr::from_ref(term)) {
            return Some(formula.clone());
        }
        (!stack::is_exhausted()).then_some(())?;
        let formula = Rc::new(match term {
            Term::Var(index) => Formula::Atom(index.0),
            Term::Literal(Literal::Bool(truth)) => Formula::Truth(*truth),
            Term::Literal(Literal::Nat(number)) => Formula::Number((*number).into()),
            Term::Literal(Literal::Int(number)) => Formula::Number((*number).into()),
            Term::Unary { op, operands: Operands::Known(of), operand, .. } => match (op, of) {
                (UnaryOp::Not, Primitive::Bool) => Formula::Not(self.formula(operand)?),
                (UnaryOp::Negate, Primitive::Int) => Formula::Negate(self.formula(operand)?),
                (UnaryOp::ToInt, Primitive::Nat) => Formula::ToInt(self.formula(operand)?),
                _ => return None,
            },
            Term::Binary { op, operands: Operands::Known(of), left, right, .. } => {
                Formula::Binary(*op, Sort::of(*of)?, self.formula(left)?, self.formula(right)?)
            }
            Term::Match(case) => {
                let [yes, no] = &case.branches[..] else { return None };
                let is = |truth| Pattern::Literal(Literal::Bool(truth));
                (yes.pattern == is(true) && no.pattern == is(false) && case.default.is_none()).then_some(())?;
                Formula::If(self.formula(&case.scrutinee)?, self.formula(&yes.body)?, self.formula(&no.body)?)
            }
            _ => return None,
        });
        self.read.insert(ptr::from_ref(term), (term, formula.clone()));
        Some(formula)
    }
}
