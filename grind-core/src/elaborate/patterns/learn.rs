//! What a branch learns: unification of the scrutinee's indices with the constructor's.
//!
//! This is fording, done once while checking. Each index of a constructor stands for an equality constraint; a branch
//! solves it for a variable if it can, is ruled out if the sides are distinct constructors or numbers, and otherwise
//! learns nothing, which is always sound.

use super::scrutinee::Split;
use crate::calculus::{BinaryOp, Binder, Equation, Index, Level, Program};
use crate::elaborate::context::Context;
use crate::normalize::{Env, Evaluator, Sum, Val, Value, conversion, inspect, polynomial, true_indices};

/// What is known of a scrutinee's value.
#[derive(Clone, Copy)]
pub enum KnownValue<'a> {
    /// It is this variable, which each branch defines.
    Variable(Level),
    /// It is a variable that an enclosing branch has defined as this.
    Value(Val<'a>),
    /// It is a computation, which is not run for this.
    Nothing,
}

impl<'a> KnownValue<'a> {
    pub fn of(n: &Evaluator<'a>, mut scrutinee: Val<'a>) -> Self {
        while let Value::Local(_, definition) = scrutinee {
            scrutinee = definition;
        }
        match (scrutinee, n.unfold_all(scrutinee)) {
            (Value::Var(..), Value::Var(level, _)) => Self::Variable(*level),
            (Value::Var(..), value) => Self::Value(value),
            _ => Self::Nothing,
        }
    }
}

pub struct Refinement {
    pub equations: Vec<Equation>,
    /// With more precise types there might have been more equations, or no branch.
    pub imprecise: bool,
    /// The scrutinee is known to have another form. The branch may be written, but need not be.
    pub contradicts_value: bool,
}

/// The indices of a forced type. An equality's are its sides.
pub fn indices<'a>(program: &Program, ty: Val<'a>) -> Vec<Val<'a>> {
    match *ty {
        Value::Data(id, arguments) => arguments[program[id].parameters.len()..].to_vec(),
        Value::Equality { left, right, .. } => vec![left, right],
        _ => Vec::new(),
    }
}

/// Adds to the context what follows from the scrutinee being `pattern`. `None` if the indices rule that out.
pub fn refine<'a>(
    n: &'a Evaluator<'a>,
    cx: &mut Context<'a>,
    split: &Split<'a>,
    pattern: Val<'a>,
) -> Option<Refinement> {
    let refinement = Refinement { equations: Vec::new(), imprecise: split.imprecision.any, contradicts_value: false };
    let mut unifier = IndexUnifier { n, cx, refinement };
    unifier.equate_indices(split, pattern)?;
    if matches!(split.ty, Value::Primitive(_)) && !matches!(split.known, KnownValue::Variable(_)) {
        unifier.cx.suppose(BinaryOp::Equal, split.ty, split.value, pattern);
    }
    unifier.equate_scrutinee(split.known, pattern);
    Some(unifier.refinement)
}

/// Solves equations for the variables of a context, not for metavariables.
struct IndexUnifier<'u, 'a> {
    n: &'a Evaluator<'a>,
    cx: &'u mut Context<'a>,
    refinement: Refinement,
}

impl<'a> IndexUnifier<'_, 'a> {
    fn equate_indices(&mut self, split: &Split<'a>, pattern: Val<'a>) -> Option<()> {
        let n = self.n;
        match (pattern, split.ty) {
            (Value::Construct(cell), _) => {
                let own = true_indices(n, cell);
                self.refinement.imprecise |= own.iter().any(|index| inspect::is_imprecise(n, index));
                let (telescope, claimed) = (&n.program[cell.id.data].indices, indices(n.program, split.ty));
                self.equate_all(telescope.iter(), &claimed, own)?;
                let mut env = n.arena.extend(Env::EMPTY, cell.parameters);
                for ((binder, claimed), own) in telescope.iter().zip(claimed).zip(own) {
                    self.cx.suppose(BinaryOp::Equal, n.eval(env, &binder.ty), claimed, own);
                    env = n.arena.push(env, claimed);
                }
            }
            (_, &Value::Equality { left, right, .. }) => {
                let is_variable = [left, right].iter().any(|side| matches!(n.force(side), Value::Var(..)));
                self.equate(left, right)?;
                if let ([equation], true) = (&mut self.refinement.equations[..], is_variable) {
                    equation.proof = Some(split.scrutinee.clone());
                }
            }
            _ => {}
        }
        Some(())
    }

    fn equate_scrutinee(&mut self, known: KnownValue<'a>, pattern: Val<'a>) {
        match known {
            // At run time this holds exactly, so it needs no equation.
            KnownValue::Variable(level) if self.n.fact(level).is_none() => self.cx.learn(level, pattern),
            KnownValue::Value(known) => {
                let (facts, count) = (self.cx.scope().facts, self.refinement.equations.len());
                if self.equate(known, pattern).is_none() {
                    self.refinement.contradicts_value = true;
                    self.cx.assume(facts);
                    self.refinement.equations.truncate(count);
                }
            }
            _ => {}
        }
    }

    /// Equates two lists of values along a telescope. Where an equation stays unsolved, the pairs whose types depend
    /// on it may be of different types, and are passed over.
    fn equate_all(
        &mut self,
        telescope: impl Iterator<Item = &'a Binder>,
        left: &[Val<'a>],
        right: &[Val<'a>],
    ) -> Option<()> {
        for (position, binder) in telescope.enumerate() {
            let differs = |earlier| {
                binder.ty.mentions(Index(position - 1 - earlier))
                    && !conversion::same(self.n, left[earlier], right[earlier])
            };
            if !(0..position).any(differs) {
                self.equate(left[position], right[position])?;
            }
        }
        Some(())
    }

    /// The unification rules of Goguen, McBride and McKinna. `None` if the two cannot be equal.
    ///
    /// ```text
    /// deletion     t = t            nothing is learnt
    /// solution     x = t            x is t, if x does not occur in t
    /// injectivity  C(a) = C(b)      a = b
    /// conflict     C(a) = D(b)      the branch is impossible
    /// ```
    fn equate(&mut self, left: Val<'a>, right: Val<'a>) -> Option<()> {
        let n = self.n;
        // Deletion, which is where uniqueness of identity proofs comes in.
        if !n.budget.descend() || conversion::same(n, left, right) {
            return Some(());
        }
        let ((a, b), inexact) = n.effects.catch_approximation(|| (n.force(left), n.force(right)));
        self.refinement.imprecise |= inexact;
        let level = |value: Val| if let Value::Var(level, _) = value { Some(*level) } else { None };
        // Solving the inner variable keeps types in terms of the outer ones, which the user has named.
        let [first, second] = if level(a) > level(b) { [(a, right), (b, left)] } else { [(b, left), (a, right)] };
        if !inexact && (self.define(first.0, first.1) || self.define(second.0, second.1)) {
            return Some(());
        }
        match (a, b) {
            (Value::Construct(a), Value::Construct(b)) if a.id.data == b.id.data => {
                (a.id == b.id).then_some(())?;
                self.equate_all(n.program[a.id].fields.iter().map(|field| &field.binder), a.fields, b.fields)
            }
            (Value::Tagged { germ, value: a, .. }, Value::Tagged { germ: other, value: b, .. })
                if conversion::same(n, germ, other) =>
            {
                self.equate(a, b)
            }
            (Value::Literal(a), Value::Literal(b)) => (a == b || a.ty() != b.ty()).then_some(()),
            (Value::Int(a), Value::Int(b)) => (a == b).then_some(()),
            (Value::Nat(_), other) | (other, Value::Nat(_)) if other.is_neutral() || matches!(other, Value::Nat(_)) => {
                self.equate_sums(Sum::of(a), Sum::of(b), inexact)
            }
            _ => Some(()),
        }
    }

    fn equate_sums(&mut self, mut left: Sum<'a>, mut right: Sum<'a>, inexact: bool) -> Option<()> {
        let n = self.n;
        polynomial::cancel_precise(n, &mut left, &mut right);
        if left.is_below(&right) || right.is_below(&left) {
            return None;
        }
        if inexact {
            return Some(());
        }
        if let (Some(a), Some(b)) = (left.lone_atom(), right.lone_atom()) {
            return self.equate(a, b);
        }
        for (unknowns, value) in [(&left, &right), (&right, &left)] {
            if value.is_zero() {
                for atom in unknowns.terms.iter().filter(|term| term.atoms.len() == 1).map(|term| term.atoms[0]) {
                    self.define(atom, polynomial::numeral(n, 0));
                }
            } else if let Some((coefficient, atom)) = unknowns.linear().filter(|_| unknowns.constant.bits() == 0)
                && let Some(quotient) = value.clone().divided(coefficient)
                && self.define(atom, polynomial::suspend(n, quotient))
            {
                break;
            }
        }
        Some(())
    }

    /// Learns that `variable` is `value`, if it is a variable that is still free and the value is settled.
    fn define(&mut self, variable: Val<'a>, value: Val<'a>) -> bool {
        let n = self.n;
        let Value::Var(level, ty) = *variable else { return false };
        let Some(index) = self.cx.scope().depth().index_of(level) else { return false };
        if n.fact(level).is_some()
            || inspect::mentions(n, value, variable)
            || inspect::is_imprecise(n, value)
            || !inspect::unsolved_in(n, value).is_empty()
        {
            return false;
        }
        let name =
            self.cx.scope().variables().nth(index.0).map_or_else(|| "_".into(), |variable| variable.name.clone());
        let base = if let Value::Subset(_) = n.force(ty) { n.force_base(ty) } else { ty };
        let (binder, to) = (Binder { name, ty: self.cx.quote(base) }, self.cx.quote(value));
        self.cx.learn(level, self.cx.eval(&to));
        self.refinement.equations.push(Equation {
            binder,
            from: self.cx.variable(level),
            to,
            proof: None,
            is_definition: false,
        });
        true
    }
}
