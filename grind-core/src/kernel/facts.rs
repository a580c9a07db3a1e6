//! What a branch knows: that its scrutinee is its pattern, and so that their indices are equal.
//!
//! Unification takes these equations apart. Each fact that it records follows from them, and each equation that it
//! cannot use is dropped, so all that matters for soundness is that every step is an implication.

use std::cell::Cell;
use std::{mem, ptr};

use rustc_hash::FxHashSet;

use super::arithmetic::Sum;
use super::budget::each_part;
use super::eval::Evaluator;
use super::value::{Env, Epoch, Form, Val};
use super::{Refusal, Result};
use crate::calculus::{Binder, Item, Pattern, Primitive, Term};

pub struct Facts<'a> {
    /// Names the facts that hold now.
    pub epoch: Epoch,
    epochs: u64,
    /// The reduction under way may come out otherwise with other facts.
    pub consulted: bool,
    /// Whether to learn of computations too, and not only of variables. It means running them.
    pub thorough: bool,
    /// Whether an assumption may be about a tail call, which is then looked up too.
    pub has_calls: bool,
    /// The definitions of variables, to undo them by.
    defined: Vec<&'a Cell<Option<Val<'a>>>>,
    /// Values that are no variables, and what each is known to be.
    pub assumed: Vec<(Val<'a>, Val<'a>)>,
}

/// The facts of an enclosing branch, to go back to. A refusal leaves that to whoever goes on after it.
pub struct Mark(Epoch, usize, usize);

/// One case of a match: that `scrutinee`, of the forced type `ty`, is `value`.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub scrutinee: Val<'a>,
    pub ty: Val<'a>,
    /// The pattern, at `fields`.
    pub value: Val<'a>,
    /// A new variable for each that the pattern binds.
    pub fields: &'a [Val<'a>],
}

/// What [`Evaluator::mentions`] looks for.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Variable(Val<'a>),
    /// A declaration of the group that is being checked.
    Group,
    /// A recursive function, in a term.
    Recursion,
}

impl<'a> Facts<'a> {
    pub fn new() -> Self {
        Self {
            epoch: Epoch(1),
            epochs: 1,
            consulted: false,
            thorough: false,
            has_calls: false,
            defined: Vec::new(),
            assumed: Vec::new(),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.epoch, self.defined.len(), self.assumed.len())
    }

    pub fn restore(&mut self, Mark(epoch, defined, assumed): Mark) {
        self.epoch = epoch;
        self.defined.drain(defined..).for_each(|definition| definition.set(None));
        self.assumed.truncate(assumed);
    }

    fn advance(&mut self) {
        self.epochs += 1;
        self.epoch = Epoch(self.epochs);
    }

    /// Whether a result of that epoch may be used now.
    pub fn relies_on(&mut self, epoch: Epoch) -> bool {
        self.consulted |= epoch != Epoch::ALWAYS;
        epoch == Epoch::ALWAYS || epoch == self.epoch
    }

    /// Follows the definitions of variables. They form no cycle, as each is resolved when it is made.
    pub fn resolve(&mut self, mut value: Val<'a>) -> Val<'a> {
        while let Form::Variable(definition) = &value.form {
            self.consulted = true;
            let Some(next) = definition.get() else { break };
            value = next;
        }
        value
    }

    /// Records that `key` is `value`.
    pub fn assume(&mut self, key: Val<'a>, value: Val<'a>) {
        let (key, value) = (self.resolve(key), self.resolve(value));
        match &key.form {
            _ if ptr::eq(key, value) => {}
            Form::Variable(definition) => {
                definition.set(Some(value));
                self.defined.push(definition);
            }
            _ => self.assumed.push((key, value)),
        }
        self.advance();
    }
}

impl<'a> Evaluator<'a> {
    /// The case of a pattern, which must be one of the forced type `ty`.
    pub fn case(&mut self, scrutinee: Val<'a>, ty: Val<'a>, pattern: &Pattern) -> Result<Case<'a>> {
        let (arena, mut fields): (_, &[_]) = (self.arena, &[]);
        let variables = |count| &*arena.slices.alloc_extend((0..count).map(|_| arena.variable()));
        let value = match (pattern, &ty.form) {
            (&Pattern::Constructor(id), &Form::Data(of, _)) if id.data == of => {
                fields = variables(self.signature.constructor(id)?.1.fields.len());
                arena.value(Form::Construct(id, fields))
            }
            (Pattern::Refl, Form::Equality(_)) => arena.value(Form::Refl),
            (Pattern::Literal(literal), Form::Primitive(of)) if literal.ty() == *of => self.literal(literal),
            (&Pattern::Offset(offset @ 1..), Form::Primitive(Primitive::Nat)) => {
                fields = variables(1);
                self.nat(Sum { constant: offset.into(), ..Sum::of(fields[0]) })
            }
            _ => return Err(Refusal::Mismatch),
        };
        self.budget.spend(1 + fields.len() / 4).map(|()| Case { scrutinee, ty, value, fields })
    }

    /// Defines a case's scrutinee, if that is a free variable.
    pub fn learn_variable(&mut self, case: Case<'a>) -> bool {
        let is_free = matches!(self.facts.resolve(case.scrutinee).form, Form::Variable(_));
        if is_free {
            self.facts.assume(case.scrutinee, case.value);
        }
        is_free
    }

    /// Assumes the equations of a case. False if they contradict each other.
    ///
    /// | pattern | type | equations |
    /// | --- | --- | --- |
    /// | `C(xs)`, where `C(xs): D(ps, js)` | `D(ps, is)` | `is = js`, `scrutinee = C(xs)` |
    /// | `refl` | `a === b` | `a = b`, `scrutinee = refl` |
    /// | a literal, or `k + n` | its type | `scrutinee = pattern` |
    pub fn learn(&mut self, case: Case<'a>) -> Result<bool> {
        let fits = match case.ty.form {
            Form::Data(id, _) => {
                let (indices, own) = self.indices(case)?;
                self.unify_all(self.signature.head(id)?.indices.iter(), indices, own)?
            }
            Form::Equality([_, left, right]) => self.unify(left, right)?,
            _ => true,
        };
        let is_known = self.facts.thorough || matches!(case.scrutinee.form, Form::Variable(_));
        Ok(fits && (self.learn_variable(case) || !is_known || self.unify(case.scrutinee, case.value)?))
    }

    /// The indices of a case's type, and those that its constructor gives.
    pub fn indices(&mut self, case: Case<'a>) -> Result<(&'a [Val<'a>], &'a [Val<'a>])> {
        let (&Form::Construct(id, fields), Form::Data(_, arguments)) = (&case.value.form, &case.ty.form) else {
            return Ok((&[], &[]));
        };
        let (data, constructor) = self.signature.constructor(id)?;
        let (parameters, indices) = arguments.split_at_checked(data.parameters.len()).ok_or(Refusal::Malformed)?;
        let env = self.arena.extend(self.arena.extend(Env::EMPTY, parameters), fields);
        Ok((indices, self.delay_all(env, &constructor.indices)?))
    }

    /// Unifies along a telescope. A pair whose types hang on an unsolved pair is of little use, and is passed over.
    fn unify_all(
        &mut self,
        telescope: impl Iterator<Item = &'a Binder>,
        left: &[Val<'a>],
        right: &[Val<'a>],
    ) -> Result<bool> {
        let pairs = left.iter().zip(right);
        self.all(telescope.zip(pairs.clone()).enumerate(), |this, (position, (binder, (left, right)))| {
            let mut earlier = Vec::new();
            this.free_variables(&binder.ty, 0, Target::Variable(left), &mut earlier)?;
            let earlier = earlier.into_iter().filter_map(|index| pairs.clone().take(position).nth_back(index));
            let is_homogeneous = this.facts.thorough || this.all(earlier, |this, (a, b)| this.equal(a, b))?;
            Ok(!is_homogeneous || this.unify(left, right)?)
        })
    }

    /// Assumes `left = right`. False if that cannot be.
    ///
    /// | rule | equation | gives |
    /// | --- | --- | --- |
    /// | deletion | `a = a` | nothing, by uniqueness of identity proofs |
    /// | solution | `x = a` | `x` is `a`, if `a` does not mention it |
    /// | injectivity | `C(as) = C(bs)` | `as = bs` |
    /// | conflict | distinct constructors or literals of one type | a contradiction |
    ///
    /// Types and functions are neither injective nor distinct.
    pub fn unify(&mut self, left: Val<'a>, right: Val<'a>) -> Result<bool> {
        self.budget.descend()?;
        if self.equal(left, right)? {
            return Ok(true);
        }
        let (a, b) = (self.force(left)?, self.force(right)?);
        if self.solve(b, left)? || self.solve(a, right)? {
            return Ok(true);
        }
        match (&a.form, &b.form) {
            (&Form::Construct(f, xs), &Form::Construct(g, ys)) if f.data == g.data => {
                let fields = self.signature.constructor(f)?.1.fields.iter().map(|field| &field.binder);
                Ok(f == g && self.unify_all(fields, xs, ys)?)
            }
            (Form::Literal(a), Form::Literal(b)) => Ok(a == b || a.ty() != b.ty()),
            (Form::Int(a), Form::Int(b)) if a.is_numeral() && b.is_numeral() => Ok(a.constant == b.constant),
            (Form::Nat(_), Form::Nat(_)) => self.unify_sums(Sum::of(a), Sum::of(b)),
            (Form::Nat(_), _) if b.is_neutral() => self.unify_sums(Sum::of(a), Sum::of(b)),
            (_, Form::Nat(_)) if a.is_neutral() => self.unify_sums(Sum::of(a), Sum::of(b)),
            _ => self.rewrite(a, b).map(|()| true),
        }
    }

    /// After cancelling, `0 = a + 1` is a contradiction, `x + y = 0` gives `x = 0` and `y = 0`, and `c * x = c * a`
    /// gives `x = a`.
    fn unify_sums(&mut self, mut left: Sum<'a>, mut right: Sum<'a>) -> Result<bool> {
        self.cancel(&mut left, &mut right)?;
        if left.is_below(&right) || right.is_below(&left) {
            return Ok(false);
        }
        for (unknown, known) in [(&left, &right), (&right, &left)] {
            if known.is_zero() {
                let zero = self.nat(Sum::default());
                let mut summands = unknown.terms.iter().filter(|term| term.atoms.len() == 1);
                summands.try_for_each(|term| self.solve(term.atoms[0], zero).map(drop))?;
            } else if let Some((coefficient, atom)) = unknown.multiple()
                && let Some(quotient) = known.divided(coefficient)
            {
                let quotient = self.nat(quotient);
                if self.solve(atom, quotient)? {
                    return Ok(true);
                }
            }
        }
        if self.facts.thorough {
            let sides = if left.constant > right.constant { [right, left] } else { [left, right] };
            let [a, b] = sides.map(|side| self.nat(side));
            let (a, b) = (self.force(a)?, self.force(b)?);
            self.rewrite(a, b)?;
        }
        Ok(true)
    }

    /// Defines `variable` as `value`, if it is a free variable that `value` does not mention.
    fn solve(&mut self, variable: Val<'a>, value: Val<'a>) -> Result<bool> {
        let is_free = matches!(&variable.form, Form::Variable(definition) if definition.get().is_none());
        let solvable = is_free && !self.mentions(value, Target::Variable(variable))?;
        if solvable {
            self.facts.assume(variable, value);
        }
        Ok(solvable)
    }

    /// A thorough check keeps an equation that has a stuck side or is between types, and reads one side as the other.
    fn rewrite(&mut self, left: Val<'a>, right: Val<'a>) -> Result<()> {
        let is_stuck = |side: Val| side.is_neutral() && !matches!(side.form, Form::Variable(_));
        if self.facts.thorough && !self.equal(left, right)? {
            for (key, meaning) in [(left, right), (right, left)] {
                if (is_stuck(key) || (key.is_type() && meaning.is_type())) && !self.holds(meaning, key)? {
                    self.facts.assume(key, meaning);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether `part` is seen in a forced value. Reading it as that value would then never end.
    fn holds(&mut self, value: Val<'a>, part: Val<'a>) -> Result<bool> {
        self.budget.descend()?;
        let lacks = |this: &mut Self, inner| Ok(!this.force(inner).and_then(|inner| this.holds(inner, part))?);
        Ok(self.equal(value, part)? || !self.all(value.parts(), lacks)?)
    }

    /// Forces a value while something is assumed of computations.
    #[cold]
    pub fn rewritten(&mut self, value: Val<'a>) -> Result<Val<'a>> {
        self.budget.descend()?;
        let mut value = self.facts.resolve(value);
        let mut meaning = if let Form::Delayed(..) = value.form { self.meaning(value)? } else { None };
        if meaning.is_none() {
            value = self.reduce(value)?;
            meaning = self.meaning(value)?;
        }
        meaning.map_or(Ok(value), |meaning| self.force(meaning))
    }

    /// What the first assumption that applies makes of a value. Given `a = b` on `Nat`, `a + c` is `b + c`.
    pub fn meaning(&mut self, value: Val<'a>) -> Result<Option<Val<'a>>> {
        // Comparing with a key must not look that key up again.
        let (mark, assumed, mut found) = (self.facts.mark(), mem::take(&mut self.facts.assumed), None);
        self.facts.advance();
        self.facts.consulted = true;
        let searched = self.all(&assumed, |this, &(key, meaning)| {
            let comparable = (key.is_neutral() && value.is_neutral()) || (key.is_type() && value.is_type());
            found = match (&key.form, &value.form) {
                (Form::Delayed(..), _) => this.alike(key, value)?.then_some(meaning),
                (Form::Nat(key), Form::Nat(_)) => {
                    let (mut missing, mut rest) = ((*key).clone(), Sum::of(value));
                    this.cancel(&mut missing, &mut rest)?;
                    rest.terms.extend(Sum::of(meaning).terms);
                    rest.constant += Sum::of(meaning).constant;
                    missing.is_zero().then(|| this.nat(rest))
                }
                _ => (comparable && this.equal_heads(key, value)?).then_some(meaning),
            };
            Ok(found.is_none())
        });
        self.facts.assumed = assumed;
        self.facts.restore(mark);
        searched.map(|_| found)
    }

    /// Whether the target is anywhere in a value as it is written, or in what its variables stand for.
    pub fn mentions(&mut self, value: Val<'a>, target: Target<'a>) -> Result<bool> {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            self.budget.spend(1)?;
            let (env, terms): (_, Vec<(&Term, usize)>) = match value.form {
                _ if self.is_target(value, target) => return Ok(true),
                Form::Variable(ref definition) if definition.get().is_none() => continue,
                _ if !seen.insert(value.identity()) => continue,
                Form::Delayed(env, term) | Form::Partial(_, env, term) => (env, vec![(term, 0)]),
                Form::Pi(it) | Form::Lambda(it) | Form::Subset(it) => (it.env, vec![(it.domain, 0), (it.body, 1)]),
                Form::Match(env, case, scrutinee) => {
                    pending.push(scrutinee);
                    let others = [&case.ty, &case.result].into_iter().chain(&case.default).map(|it| (&**it, 0));
                    (env, case.branches.iter().map(|it| (&*it.body, it.names.len())).chain(others).collect())
                }
                _ => {
                    pending.extend(value.parts());
                    continue;
                }
            };
            let mut free = Vec::new();
            if !self.all(terms, |this, (term, bound)| Ok(!this.free_variables(term, bound, target, &mut free)?))? {
                return Ok(true);
            }
            free.into_iter().try_for_each(|index| env.get(index, &mut self.budget).map(|it| pending.push(it)))?;
        }
        Ok(false)
    }

    /// Whether the head of a value is the target.
    pub fn is_target(&self, value: Val<'a>, target: Target<'a>) -> bool {
        match (target, &value.form) {
            (Target::Variable(variable), _) => ptr::eq(variable, value),
            (Target::Group, Form::Data(id, _)) => self.signature.is_in_group(Item::Data(*id)),
            (Target::Group, Form::Opaque(id) | Form::Call(id, ..) | Form::Partial(id, ..)) => {
                self.signature.is_in_group(Item::Global(*id))
            }
            _ => false,
        }
    }

    /// Collects the free variables of a term under `bound` binders. True if the term itself names the target.
    pub fn free_variables(
        &mut self,
        term: &'a Term,
        bound: usize,
        target: Target,
        free: &mut Vec<usize>,
    ) -> Result<bool> {
        self.budget.descend()?;
        let mut found = match (term, target) {
            (Term::Var(index), _) => {
                free.extend(index.0.checked_sub(bound));
                false
            }
            (Term::Data(id, _), Target::Group) => self.signature.is_in_group(Item::Data(*id)),
            (Term::Global(id), Target::Recursion) => self.signature.definition(*id).is_some_and(|it| it.1),
            (Term::Global(id), Target::Group) => self.signature.is_in_group(Item::Global(*id)),
            _ => false,
        };
        each_part(term, &mut |part, binders| {
            found |= self.free_variables(part, bound + binders, target, free)?;
            Ok(())
        })?;
        Ok(found)
    }
}
