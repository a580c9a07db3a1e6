//! Reduction of `match`, and of the transport that starts a branch.

use num_bigint::BigInt;

use super::eval::Step;
use super::{Env, Normalizer, Sum, Val, Value};
use crate::calculus::{Branch, DataId, Literal, Match, Pattern, Tm, Transport};

/// Which way a value goes at a match.
enum Choice<'a> {
    /// This branch, with its variables bound.
    Branch(Env<'a>, &'a Branch),
    /// No branch has it.
    Default,
    /// It is too imprecise to tell.
    Unknown,
    /// It is neutral.
    Stuck,
    /// It is ℧, or not of the patterns' type.
    Error,
}

impl<'a> Normalizer<'a> {
    pub(super) fn select(&self, env: Env<'a>, term: &'a Tm, case: &'a Match) -> Step<'a> {
        let scrutinee = self.reduce(env, &case.scrutinee);
        Step::Done(match (self.choose(env, case, scrutinee), &case.default) {
            (Choice::Branch(env, branch), _) => return Step::Continue(env, &branch.body),
            (Choice::Default, Some(default)) => return Step::Continue(env, default),
            // If℧
            (Choice::Default | Choice::Error, _) => self.error(self.eval(env, &case.result)),
            // If?
            (Choice::Unknown, _) => self.unknown(self.eval(env, &case.result)),
            (Choice::Stuck, _) => self.alloc(Value::Match { scrutinee, env, term }),
        })
    }

    fn choose(&self, env: Env<'a>, case: &'a Match, scrutinee: Val<'a>) -> Choice<'a> {
        let find = |fields: &[Val<'a>], test: &dyn Fn(&Pattern) -> bool| {
            let branch = case.branches.iter().find(|branch| test(&branch.pattern));
            branch.map_or(Choice::Default, |branch| Choice::Branch(self.extend(env, fields), branch))
        };
        match *scrutinee {
            Value::Construct(cell) => find(cell.fields, &|it| matches!(it, Pattern::Constructor(id) if *id == cell.id)),
            Value::Literal(literal) => find(&[], &|it| matches!(it, Pattern::Literal(other) if other == literal)),
            Value::Int(number) => find(&[], &|it| whole(it).as_ref() == Some(number)),
            Value::Nat(sum) => self.choose_number(env, case, sum),
            // Without its `?` the proof might have been neutral.
            Value::Refl { evidence: Some(_), .. } if self.is_lenient() => Choice::Unknown,
            Value::Refl { .. } => find(&[], &|it| matches!(it, Pattern::Refl)),
            Value::Tagged { germ, value, .. } if self.is_whole(germ) => self.choose(env, case, self.force(value)),
            Value::Unknown(..) => Choice::Unknown,
            _ if scrutinee.is_neutral() => Choice::Stuck,
            _ => Choice::Error,
        }
    }

    fn choose_number(&self, env: Env<'a>, case: &'a Match, sum: &'a Sum<'a>) -> Choice<'a> {
        let least = BigInt::from(sum.constant.clone());
        let mut undecided = false;
        for branch in &case.branches {
            if let Pattern::Offset(offset) = branch.pattern {
                match sum.minus_numeral(&offset.into()) {
                    Some(rest) => return Choice::Branch(self.push(env, self.lasting(rest)), branch),
                    None => undecided = true,
                }
            } else if let Some(number) = whole(&branch.pattern) {
                if sum.is_numeral() && number == least {
                    return Choice::Branch(env, branch);
                }
                undecided |= number >= least;
            }
        }
        match () {
            () if sum.is_numeral() || !undecided => Choice::Default,
            () if sum.open => Choice::Unknown,
            () => Choice::Stuck,
        }
    }

    pub(super) fn dispatch(&self, env: Env<'a>, term: &'a Tm, scrutinee: &'a Tm, arms: &'a [(DataId, Tm)]) -> Step<'a> {
        let scrutinee = self.reduce(env, scrutinee);
        if let Value::Tagged { germ: Value::Data(tag, _), .. } = scrutinee
            && let Some((_, arm)) = arms.iter().find(|(id, _)| id == tag)
        {
            return Step::Continue(env, arm);
        }
        Step::Done(match scrutinee {
            Value::Unknown(..) => scrutinee,
            _ if scrutinee.is_neutral() => self.alloc(Value::Match { scrutinee, env, term }),
            _ => self.error(self.unknown_type()),
        })
    }

    /// J, J? and J℧.
    pub(super) fn transport(&self, env: Env<'a>, transport: &'a Transport) -> Step<'a> {
        let eval = |term| self.eval(env, term);
        let trivial = !self.gradual
            || transport.equations.iter().all(|equation| {
                let proof_is_static = equation.proof.as_ref().is_none_or(|proof| !self.is_gradual(eval(proof)));
                proof_is_static && self.same(eval(&equation.from), eval(&equation.to))
            });
        let mut new = transport.equations.iter().fold(env, |new, equation| self.push(new, eval(&equation.to)));
        if trivial {
            let new = transport.values.iter().fold(new, |new, (_, value)| self.push(new, eval(value)));
            return Step::Continue(new, &transport.body);
        }

        let (mut old, mut met, mut failed) = (env, env, false);
        for equation in &transport.equations {
            let (ty, from) = (eval(&equation.binder.ty), eval(&equation.from));
            let mut evidence = self.meet(ty, from, eval(&equation.to));
            if let Some(Value::Refl { evidence: Some(claimed), .. }) =
                equation.proof.as_ref().map(|it| self.reduce(env, it))
            {
                evidence = self.meet(ty, evidence, claimed);
            }
            failed |= matches!(evidence, Value::Error(_));
            (old, met) = (self.push(old, from), self.push(met, evidence));
        }
        for (binder, value) in &transport.values {
            let [at_old, at_met, at_new] = [old, met, new].map(|env| self.eval(env, &binder.ty));
            let value = eval(value);
            let between = self.delay_cast(at_old, at_met, value);
            (old, met) = (self.push(old, value), self.push(met, between));
            new = self.push(new, self.delay_cast(at_met, at_new, between));
        }
        let [at_old, at_met, at_new] = [old, met, new].map(|env| self.eval(env, &transport.result));
        Step::Done(match failed {
            true => self.error(at_old),
            false => self.cast(at_met, at_old, self.delay_cast(at_new, at_met, self.eval(new, &transport.body))),
        })
    }
}

fn whole(pattern: &Pattern) -> Option<BigInt> {
    match *pattern {
        Pattern::Literal(Literal::Nat(number)) => Some(number.into()),
        Pattern::Literal(Literal::Int(number)) => Some(number.into()),
        _ => None,
    }
}
