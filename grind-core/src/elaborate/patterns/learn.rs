//! What a branch learns: unification of the scrutinee's indices with the constructor's.
//!
//! This is fording, done once while checking. Each index of a constructor stands for an equality constraint; a branch
//! solves it for a variable if it can, is ruled out if the sides are distinct constructors or numbers, and otherwise
//! learns nothing, which is always sound.

use super::split::Split;
use crate::calculus::{Binder, Equation, Index, Level};
use crate::elaborate::context::Elaborator;
use crate::normalize::{Sum, Val, Value};

/// What is known of a scrutinee's value.
#[derive(Clone, Copy)]
pub enum Knowledge<'a> {
    /// It is this variable, which each branch defines.
    Variable(Val<'a>, Level),
    /// It is a variable that an enclosing branch has defined as this.
    Value(Val<'a>),
    /// It is a computation, which is not run for this.
    Nothing,
}

pub struct Lesson {
    pub equations: Vec<Equation>,
    /// With more precise types there might have been more equations, or no branch.
    pub imprecise: bool,
    /// The scrutinee is known to have another form. The branch may be written, but need not be.
    pub contradicts_value: bool,
}

impl<'a> Elaborator<'a> {
    pub(super) fn knowledge(&self, mut scrutinee: Val<'a>) -> Knowledge<'a> {
        while let Value::Local(_, definition) = scrutinee {
            scrutinee = definition;
        }
        match (scrutinee, self.n.peel(scrutinee)) {
            (Value::Var(..), variable @ Value::Var(level, _)) => Knowledge::Variable(variable, *level),
            (Value::Var(..), value) => Knowledge::Value(value),
            _ => Knowledge::Nothing,
        }
    }

    /// The indices of a forced type. An equality's are its sides.
    pub(super) fn indices(&self, ty: Val<'a>) -> Vec<Val<'a>> {
        match *ty {
            Value::Data(id, arguments) => arguments[self.n.program[id].parameters.len()..].to_vec(),
            Value::Equality { left, right, .. } => vec![left, right],
            _ => Vec::new(),
        }
    }

    /// Adds to the scope what follows from the scrutinee being `pattern`. `None` if the indices rule that out.
    pub(super) fn learn(&mut self, split: &Split<'a>, pattern: Val<'a>) -> Option<Lesson> {
        let n = self.n;
        let mut lesson = Lesson { equations: Vec::new(), imprecise: split.imprecise, contradicts_value: false };
        match (pattern, split.ty) {
            (Value::Construct(cell), _) => {
                let own = n.true_indices(cell);
                lesson.imprecise |= own.iter().any(|index| n.is_imprecise(index));
                self.equate_all(n.program[cell.id.data].indices.iter(), &self.indices(split.ty), own, &mut lesson)?;
            }
            (_, &Value::Equality { left, right, .. }) => {
                let is_variable = [left, right].iter().any(|side| matches!(n.force(side), Value::Var(..)));
                self.equate(left, right, &mut lesson)?;
                if let ([equation], true) = (&mut lesson.equations[..], is_variable) {
                    equation.proof = Some(split.scrutinee.clone());
                }
            }
            _ => {}
        }

        match split.knowledge {
            // At run time this holds exactly, so it needs no equation.
            Knowledge::Variable(_, level) if n.fact(level).is_none() => {
                self.assume(n.learn(self.scope.facts, level, pattern));
            }
            Knowledge::Value(known) => {
                let (facts, count) = (self.scope.facts, lesson.equations.len());
                lesson.contradicts_value = self.equate(known, pattern, &mut lesson).is_none();
                if lesson.contradicts_value {
                    self.assume(facts);
                    lesson.equations.truncate(count);
                }
            }
            _ => {}
        }
        Some(lesson)
    }

    /// Equates two lists of values along a telescope. Where an equation stays unsolved, the pairs whose types depend
    /// on it may be of different types, and are passed over.
    fn equate_all(
        &mut self,
        telescope: impl Iterator<Item = &'a Binder>,
        left: &[Val<'a>],
        right: &[Val<'a>],
        lesson: &mut Lesson,
    ) -> Option<()> {
        for (position, binder) in telescope.enumerate() {
            let differs = |earlier| {
                binder.ty.mentions(Index(position - 1 - earlier)) && !self.n.same(left[earlier], right[earlier])
            };
            if !(0..position).any(differs) {
                self.equate(left[position], right[position], lesson)?;
            }
        }
        Some(())
    }

    /// `None` if the two cannot be equal.
    fn equate(&mut self, left: Val<'a>, right: Val<'a>, lesson: &mut Lesson) -> Option<()> {
        let n = self.n;
        // Deletion, which is where uniqueness of identity proofs comes in.
        if !n.descend() || n.same(left, right) {
            return Some(());
        }
        let ((a, b), inexact) = n.watch(|| (n.force(left), n.force(right)));
        lesson.imprecise |= inexact;
        let level = |value: Val| if let Value::Var(level, _) = value { Some(*level) } else { None };
        // Solving the inner variable keeps types in terms of the outer ones, which the user has named.
        let [first, second] = if level(a) > level(b) { [(a, right), (b, left)] } else { [(b, left), (a, right)] };
        if !inexact && (self.define(first.0, first.1, lesson) || self.define(second.0, second.1, lesson)) {
            return Some(());
        }
        match (a, b) {
            (Value::Construct(a), Value::Construct(b)) if a.id.data == b.id.data => {
                (a.id == b.id).then_some(())?;
                self.equate_all(n.program[a.id].fields.iter().map(|field| &field.binder), a.fields, b.fields, lesson)
            }
            (Value::Tagged { germ, value: a, .. }, Value::Tagged { germ: other, value: b, .. })
                if n.same(germ, other) =>
            {
                self.equate(a, b, lesson)
            }
            (Value::Literal(a), Value::Literal(b)) => (a == b || a.ty() != b.ty()).then_some(()),
            (Value::Int(a), Value::Int(b)) => (a == b).then_some(()),
            (Value::Nat(_), other) | (other, Value::Nat(_)) if other.is_neutral() || matches!(other, Value::Nat(_)) => {
                self.equate_sums(Sum::of(a), Sum::of(b), inexact, lesson)
            }
            _ => Some(()),
        }
    }

    fn equate_sums(&mut self, mut left: Sum<'a>, mut right: Sum<'a>, inexact: bool, lesson: &mut Lesson) -> Option<()> {
        let n = self.n;
        n.cancel_precise(&mut left, &mut right);
        if left.is_below(&right) || right.is_below(&left) {
            return None;
        }
        if inexact {
            return Some(());
        }
        if let (Some(a), Some(b)) = (left.lone_atom(), right.lone_atom()) {
            return self.equate(a, b, lesson);
        }
        for (unknowns, value) in [(&left, &right), (&right, &left)] {
            if value.is_zero() {
                for atom in unknowns.terms.iter().filter(|term| term.atoms.len() == 1).map(|term| term.atoms[0]) {
                    self.define(atom, n.length(0), lesson);
                }
            } else if let Some((coefficient, atom)) = unknowns.linear().filter(|_| unknowns.constant.bits() == 0)
                && let Some(quotient) = value.clone().divided(coefficient)
                && self.define(atom, n.lasting(quotient), lesson)
            {
                break;
            }
        }
        Some(())
    }

    /// Learns that `variable` is `value`, if it is a variable that is still free and the value is settled.
    fn define(&mut self, variable: Val<'a>, value: Val<'a>, lesson: &mut Lesson) -> bool {
        let n = self.n;
        let Value::Var(level, ty) = *variable else { return false };
        let Some(index) = self.scope.depth().index_of(level) else { return false };
        if n.fact(level).is_some()
            || n.mentions(value, variable)
            || n.is_imprecise(value)
            || !n.unsolved_in(value).is_empty()
        {
            return false;
        }
        let name = self.scope.variables().nth(index.0).map_or_else(|| "_".into(), |variable| variable.name.clone());
        let (binder, to) = (Binder { name, ty: self.quote(ty) }, self.quote(value));
        self.assume(n.learn(self.scope.facts, level, self.eval(&to)));
        lesson.equations.push(Equation { binder, from: self.variable(level), to, proof: None });
        true
    }
}
