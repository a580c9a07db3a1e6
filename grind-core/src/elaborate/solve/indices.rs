//! Two types that differ only in whole-number indices. That those are equal is a goal, and its proof transports the term.

use std::rc::Rc;

use super::{Coercion, Solver};
use crate::calculus::formula::Sort;
use crate::calculus::{
    BinaryOp, Binder, Branch, DataId, Equation, FileId, Index, Match, Pattern, Span, Term, Tm, Transport,
};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{GoalKind, Result};
use crate::elaborate::goals::{Comparison, Prover, sort_of};
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Env, Evaluator, Outcome, Sum, Val, Value, conversion, polynomial, template};

/// The type that was found, with a hole for each index that differs.
enum Motive<'a> {
    Kept(Val<'a>),
    /// The position of its equation.
    Hole(usize),
    Data(DataId, Vec<Motive<'a>>),
    Equality(Val<'a>, Box<[Motive<'a>; 2]>),
    Arrow(Box<[Motive<'a>; 2]>),
}

/// Two indices that differ: the one that was found, and the one that is expected.
#[derive(Clone, Copy)]
struct Difference<'a> {
    ty: Val<'a>,
    from: Val<'a>,
    to: Val<'a>,
}

impl<'a> Motive<'a> {
    fn fill(&self, n: &Evaluator<'a>, indices: &[Val<'a>]) -> Val<'a> {
        match self {
            Self::Kept(value) => value,
            Self::Hole(position) => indices[*position],
            Self::Data(id, parts) => {
                let arguments: Vec<_> = parts.iter().map(|part| part.fill(n, indices)).collect();
                n.arena.alloc(Value::Data(*id, n.arena.slice(arguments)))
            }
            Self::Equality(ty, sides) => {
                n.arena.alloc(Value::Equality { ty, left: sides[0].fill(n, indices), right: sides[1].fill(n, indices) })
            }
            Self::Arrow(parts) => template::arrow(n, parts[0].fill(n, indices), parts[1].fill(n, indices)),
        }
    }
}

impl<'a> Difference<'a> {
    fn goal(self, n: &Evaluator<'a>) -> Val<'a> {
        n.arena.alloc(Value::Equality { ty: self.ty, left: self.from, right: self.to })
    }
}

impl<'a> Solver<'a> {
    /// `None` unless the types differ only in indices that may be equal, and that may raise a goal.
    ///
    /// ```text
    /// e ⇒ T[a]    the goal a == b
    /// ───────────────────────────    with `as`, or if a or b holds -, /, %, min or max
    ///         e ⇐ T[b]
    /// ```
    pub(super) fn transport_indices(&mut self, term: &Tm, coercion: Coercion<'a>) -> Result<Option<Tm>> {
        let (n, Coercion { found, expected, is_ascribed, span }) = (self.n, coercion);
        let Some((motive, differences)) = self.differences(coercion) else { return Ok(None) };
        let prover = Prover { n, scope: self.cx.scope() };
        let raises_goal = |&it: &Difference<'a>| {
            // As it is written, an index that holds a `?` is an atom. What it reduces to may say more.
            let reduced = || Difference { from: n.force(it.from), to: n.force(it.to), ..it };
            (is_ascribed || [it.from, it.to].iter().any(|index| self.has_operator(index)))
                && prover.disprove(it.goal(n)).is_none()
                && prover.disprove(reduced().goal(n)).is_none()
        };
        if !differences.iter().all(raises_goal) {
            return Ok(None);
        }
        let target = motive.fill(n, &Vec::from_iter(differences.iter().map(|it| it.to)));
        let binder = Binder { name: "_".into(), ty: self.cx.quote(found) };
        let body = self.scoped(|this| {
            this.cx.push(binder.name.clone(), found, Some(this.cx.eval(term)));
            this.with_proofs(&motive, &differences, 0, target, span)
        })?;
        self.coerce(Rc::new(Term::Let { binder, value: term.clone(), body }), target, expected, span).map(Some)
    }

    /// Whether the facts prove that two types have the same indices.
    pub(super) fn has_equal_indices(&mut self, coercion: Coercion<'a>) -> bool {
        let differences = self.differences(Coercion { is_ascribed: true, ..coercion });
        differences.is_some_and(|(_, all)| all.iter().all(|it| self.is_provable(it.goal(self.n))))
    }

    /// Binds a proof for each difference from `next` on and matches on it, so that nothing computes under a false one.
    fn with_proofs(
        &mut self,
        motive: &Motive<'a>,
        differences: &[Difference<'a>],
        next: usize,
        target: Val<'a>,
        span: Span,
    ) -> Result<Tm> {
        let Some(difference) = differences.get(next) else {
            return Ok(self.transport(motive, differences, target, span));
        };
        let goal = difference.goal(self.n);
        let (binder, value) =
            (Binder { name: "_".into(), ty: self.cx.quote(goal) }, self.goal(goal, GoalKind::Indices, span)?);
        self.cx.push(binder.name.clone(), goal, None);
        let (ty, result) = (self.cx.quote(goal), self.cx.quote(target));
        let body = self.with_proofs(motive, differences, next + 1, target, span)?;
        let branches = vec![Branch { pattern: Pattern::Refl, names: Vec::new(), body }];
        let body = Rc::new(Term::Match(Match { scrutinee: Term::var(0), ty, result, branches, default: None, span }));
        Ok(Rc::new(Term::Let { binder, value, body }))
    }

    /// The innermost variables are the term, and then a proof for each difference.
    fn transport(&mut self, motive: &Motive<'a>, differences: &[Difference<'a>], target: Val<'a>, span: Span) -> Tm {
        let count = differences.len();
        let equation = |(position, it): (usize, &Difference<'a>)| Equation {
            binder: Binder { name: "_".into(), ty: self.cx.quote(it.ty) },
            from: self.cx.quote(it.from),
            to: self.cx.quote(it.to),
            proof: Some(Term::var(count - 1 - position)),
            is_definition: false,
        };
        let equations = differences.iter().enumerate().map(equation).collect();
        let bind = |it: &Difference<'a>| {
            self.cx.push("_".into(), it.ty, None);
            self.cx.innermost()
        };
        let ty = motive.fill(self.n, &Vec::from_iter(differences.iter().map(bind)));
        let values = vec![(Binder { name: "_".into(), ty: self.cx.quote(ty) }, Term::var(count))];
        self.cx.push("_".into(), ty, None);
        Rc::new(Term::Transport(Transport {
            equations,
            values,
            result: self.cx.quote(target),
            body: Term::var(0),
            span,
        }))
    }

    fn differences(&mut self, coercion: Coercion<'a>) -> Option<(Motive<'a>, Vec<Difference<'a>>)> {
        let mut differences = Vec::new();
        let motive = self.motive(None, coercion.found, coercion.expected, &mut differences)?;
        // A `_` that is a proof is open until it becomes a goal, and no number depends on it.
        let n = self.n;
        let is_proof = |id| Comparison::of_equality(n, n.metas.get(id).ty).is_some();
        let is_settled = |index| inspect::unsolved_in(n, index).into_iter().all(is_proof);
        for it in &differences {
            if coercion.is_ascribed && is_settled(it.from) && !is_settled(it.to) {
                self.solve_offset(*it);
            }
            (is_settled(it.from) && is_settled(it.to)).then_some(())?;
        }
        (!differences.is_empty()).then_some((motive, differences))
    }

    /// Where `k + c` is expected and `k` is still to be inferred, only `from - c` can be `k`.
    fn solve_offset(&mut self, Difference { from, to, .. }: Difference<'a>) {
        let n = self.n;
        if let Value::Nat(sum) = *n.force(to) {
            let offset = polynomial::nat(n, Sum::numeral(sum.constant.clone()));
            let guess = template::delay_add(n, template::delay_subtract(n, from, offset), offset);
            conversion::compare(n, &mut self.unifier(), guess, to);
        }
    }

    /// `ty` is the type of both, if they are arguments of a type. `None` if they differ in more than whole numbers.
    fn motive(
        &mut self,
        ty: Option<Val<'a>>,
        from: Val<'a>,
        to: Val<'a>,
        found: &mut Vec<Difference<'a>>,
    ) -> Option<Motive<'a>> {
        let n = self.n;
        if conversion::compare(n, &mut self.unifier(), from, to).0 != Outcome::Inconsistent {
            return Some(Motive::Kept(from));
        }
        n.budget.descend().then_some(())?;
        if let Some(ty) = ty.filter(|ty| matches!(sort_of(n, ty), Some(Sort::Nat | Sort::Int))) {
            self.as_subset(ty).is_none().then(|| found.push(Difference { ty, from, to }))?;
            return Some(Motive::Hole(found.len() - 1));
        }
        match n.effects.catch_approximation(|| (n.force(from), n.force(to))) {
            (_, true) => None,
            ((&Value::Data(id, a), &Value::Data(other, b)), _) if id == other => {
                let telescope: Vec<_> = n.program[id].parameters.iter().chain(&n.program[id].indices).collect();
                let part = |position: usize| {
                    let ty = n.eval(n.arena.extend(Env::EMPTY, &a[..position]), &telescope[position].ty);
                    let motive = self.motive(Some(ty), a[position], b[position], found)?;
                    // A later argument could not keep its type.
                    let mut later = telescope[position + 1..].iter().enumerate();
                    let is_fixed = later.any(|(under, binder)| binder.ty.mentions(Index(under)));
                    (!is_fixed || matches!(motive, Motive::Kept(_))).then_some(motive)
                };
                Some(Motive::Data(id, (0..a.len()).map(part).collect::<Option<_>>()?))
            }
            ((&Value::Equality { ty, left: a, right: b }, &Value::Equality { ty: other, left: c, right: d }), _) => {
                (sort_of(n, ty).is_some() && conversion::same(n, ty, other)).then_some(())?;
                let sides = [self.motive(Some(ty), a, c, found)?, self.motive(Some(ty), b, d, found)?];
                Some(Motive::Equality(ty, Box::new(sides)))
            }
            ((&Value::Pi(a), &Value::Pi(b)), _) if !a.body.mentions(Index(0)) && !b.body.mentions(Index(0)) => {
                let x = n.arena.fresh(n.domain(a));
                let [a_result, b_result] = [a, b].map(|pi| n.instantiate(pi, x));
                [a_result, b_result].iter().all(|it| !inspect::mentions(n, it, x)).then_some(())?;
                let domain = self.motive(None, n.domain(a), n.domain(b), found)?;
                Some(Motive::Arrow(Box::new([domain, self.motive(None, a_result, b_result, found)?])))
            }
            _ => None,
        }
    }

    /// Whether an index holds an operator whose laws depend on facts, as it is written or in its normal form.
    fn has_operator(&self, index: Val<'a>) -> bool {
        let n = self.n;
        let is_lawless =
            |op: BinaryOp| op.is_on_bits() || matches!(op, BinaryOp::Subtract | BinaryOp::Divide | BinaryOp::Remainder);
        let is_written = |value| {
            inspect::any_written(n, value, &mut |part| match part {
                Written::Term(&Term::Binary { op, .. }) | Written::Value(&Value::Binary(op, ..)) => {
                    is_lawless(op).then_some(true)
                }
                Written::Term(&Term::Global(id)) => {
                    let declaration = &n.program[id].declaration;
                    Some(declaration.span.file == FileId::PRELUDE && matches!(&*declaration.name, "min" | "max"))
                }
                _ => None,
            })
        };
        // An `if` of the prelude that gives a whole number is a `min` or a `max` that has unfolded.
        let is_stuck = |part: Val<'a>| match *part {
            Value::Binary(op, ..) => is_lawless(op),
            Value::Match { term, .. } => {
                matches!(&**term, Term::Match(case) if case.span.file == FileId::PRELUDE && case.branches.iter().all(|it| matches!(it.pattern, Pattern::Literal(_))))
            }
            _ => false,
        };
        self.guarantee.may_hide_operator(index)
            || is_written(index)
            || inspect::any_normal(n, index, &|_| true, &is_stuck)
    }
}
