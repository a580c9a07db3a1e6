//! The rules that move evidence: J, and the composition in a constructor.

use grind_core::calculus::{BinaryOp, ConstructorId, Operands};

use super::import::plan;
use super::sharpen::{Telescope, is_imprecise};
use super::term::{Form, Plan, Term, apply, cast, error, meet, nat, recast, unknown};
use super::{Contraction, Evaluator, Outcome, Rule};

impl Evaluator<'_> {
    pub(super) fn transport(&mut self, term: &Term, count: usize) -> Contraction {
        let (signature, body) = (&term.parts[0], &term.parts[1]);
        let [from, to, proofs] = [0, 1, 2].map(|group| &term.parts[2 + group * count..][..count]);
        let values = &term.parts[2 + 3 * count..];
        let start = [from, values].concat();

        let is_open = from.iter().chain(to).chain(proofs).any(|it| !it.is_value);
        let mut equal = proofs.iter().all(|proof| proof.form != Form::Error);
        for (from, to) in from.iter().zip(to) {
            equal = equal && (is_open || (from.is_precise() && to.is_precise())) && self.convertible(from, to)?;
        }
        if equal {
            return Ok(Some((Rule::JPrecise, body.open_all(&[to, values].concat()))));
        } else if is_open {
            return Ok(None);
        }

        let mut evidence = vec![];
        for ((from, to), proof) in from.iter().zip(to).zip(proofs) {
            let ty = signature.after(&evidence).domain().clone();
            let both = meet(&ty, from, to);
            evidence.push(self.evaluate(&match proof.form {
                Form::Proof => meet(&ty, &both, &proof.parts[1]),
                Form::Error => error(&ty),
                _ => both,
            })?);
        }
        if evidence.iter().any(|it| it.form == Form::Error) {
            return Ok(Some((Rule::JError, error(&signature.after(&start)))));
        }
        let middle = self.refit(signature, &start, |position| evidence.get(position).cloned())?;
        let end = self.refit(signature, &middle, |position| to.get(position).cloned())?;
        let [start_type, middle_type, end_type] = [&start, &middle, &end].map(|it| signature.after(it));
        let result = recast(&recast(&body.open_all(&end), &end_type, &middle_type), &middle_type, &start_type);
        Ok(Some((Rule::J, result)))
    }

    /// `values` with some replaced, and each other one cast to its type after those replacements.
    fn refit(
        &mut self,
        signature: &Term,
        values: &[Term],
        replace: impl Fn(usize) -> Option<Term>,
    ) -> Outcome<Vec<Term>> {
        let (mut old, mut new, mut fitted) = (signature.clone(), signature.clone(), vec![]);
        for (position, value) in values.iter().enumerate() {
            let next =
                self.evaluate(&replace(position).unwrap_or_else(|| recast(value, old.domain(), new.domain())))?;
            (old, new) = (old.codomain(value), new.codomain(&next));
            fitted.push(next);
        }
        Ok(fitted)
    }

    pub(super) fn compose(&mut self, id: ConstructorId, parts: (&[Term], &[Term])) -> Outcome<(Rule, Term)> {
        let (parameters, fields) = parts;
        let signature = self.declarations.constructor(id)?.after(parameters);
        let ty = signature.after(fields);
        if fields.iter().any(|field| field.form == Form::Error) {
            return Ok((Rule::EtaError, error(&ty)));
        }
        if self.is_approximate() {
            let fields = self.read_patterns(&plan(&self.declarations.program[id].sharpened), &signature, fields)?;
            let indices = signature.after(&fields).parts[parameters.len()..].to_vec();
            return Ok((Rule::Compose, Term::new(Form::Cell(id, indices.len()), [vec![ty], indices, fields].concat())));
        }
        let (sort, mut indices) = (self.declarations.sort(id.data)?.after(parameters), vec![]);
        for _ in &ty.parts[parameters.len()..] {
            indices.push(self.annotation(&unknown(sort.after(&indices).domain()))?);
        }
        let telescope = Telescope { plan: &self.plan_of_fields(id), signature: &signature, applies: true };
        let sharp = self.sharpen(&telescope, fields, &mut indices)?;
        let own = signature.after(&sharp).parts[parameters.len()..].to_vec();
        let indices =
            own.into_iter().zip(indices).map(|(own, solved)| if is_imprecise(&solved) { own } else { solved });
        let parts = [vec![ty.clone()], indices.collect(), sharp].concat();
        Ok((Rule::Compose, Term::new(Form::Cell(id, ty.parts.len() - parameters.len()), parts)))
    }

    /// All that checking does for a constructor: it meets each field with the true indices that have it in a pattern.
    fn read_patterns(&mut self, plan: &Plan, signature: &Term, values: &[Term]) -> Outcome<Vec<Term>> {
        let mut values = values.to_vec();
        for (position, sources) in plan.iter() {
            if values[*position].is_precise() {
                continue;
            }
            let (variable, mut found) = (Term::fresh(), vec![]);
            let mut general = values.clone();
            general[*position] = variable.clone();
            for &source in sources {
                let (mut ty, mut value) =
                    (signature.after(&general[..source]).domain().clone(), values[source].clone());
                // A recursive field that is a function gives its evidence by being applied to `?`.
                let mut actual = signature.after(&values[..source]).domain().clone();
                while self.annotation(&ty)?.form == Form::Pi {
                    actual = self.annotation(&actual)?;
                    let argument = self.evaluate(&unknown(actual.domain()))?;
                    (ty, actual) = (self.annotation(&ty)?.codomain(&argument), actual.codomain(&argument));
                    value = self.evaluate(&apply(&value, &[argument]))?;
                }
                self.read_value(&ty, &value, &variable, &mut found)?;
            }
            let ty = signature.after(&values[..*position]).domain().clone();
            let sharp = self.evaluate(&found.iter().fold(values[*position].clone(), |a, b| meet(&ty, &a, b)))?;
            values = self.refit(signature, &values, |other| (other == *position).then(|| sharp.clone()))?;
        }
        Ok(values)
    }

    /// Finds what `value` really has wherever its type has `variable` as an index.
    fn read_value(&mut self, ty: &Term, value: &Term, variable: &Term, found: &mut Vec<Term>) -> Outcome<()> {
        let Form::Cell(id, count) = value.form else { return Ok(()) };
        if !ty.mentions(variable) {
            return Ok(());
        }
        let ty = self.base(ty)?;
        if ty.form != Form::Data(id.data) {
            return Ok(());
        }
        let (parameters, patterns) = self.declarations.arguments(id.data, &ty);
        let (indices, fields) = value.parts[1..].split_at(count);
        for (pattern, index) in patterns.iter().zip(indices) {
            self.read_index(pattern, index, variable, found)?;
        }
        let mut signature = self.declarations.constructor(id)?.after(parameters);
        for field in fields {
            self.read_value(signature.domain(), field, variable, found)?;
            signature = signature.codomain(field);
        }
        Ok(())
    }

    /// Finds the parts of `index` at which `pattern` has `variable`.
    pub(super) fn read_index(
        &mut self,
        pattern: &Term,
        index: &Term,
        variable: &Term,
        found: &mut Vec<Term>,
    ) -> Outcome<()> {
        if !pattern.mentions(variable) {
            return Ok(());
        }
        let pattern = self.annotation(pattern)?;
        match pattern.form {
            Form::Free(_) if pattern == *variable => found.push(index.clone()),
            Form::Cell(_, count) if pattern.form == index.form => {
                for (pattern, field) in pattern.parts.iter().zip(&index.parts).skip(1 + count) {
                    self.read_index(pattern, field, variable, found)?;
                }
            }
            Form::Cast => {
                let [inner, from, to] = pattern.split();
                let index = self.evaluate(&cast(index, to, from))?;
                self.read_index(inner, &index, variable, found)?;
            }
            // Behind `?`, checking does not know that the sum is one of `Nat`s.
            Form::Binary(BinaryOp::Add, Operands::Unknown) if index.form == Form::Tag && !self.is_approximate() => {
                let [left, right] = pattern.split();
                let (inner, numeral) = if left.form == Form::Tag { (right, left) } else { (left, right) };
                if numeral.form == Form::Tag
                    && let Some((offset, true)) = numeral.parts[2].bound()
                    && let Some(rest) = self.minus(&index.parts[2], offset)?
                {
                    let rest = self.evaluate(&index.with_part(2, rest))?;
                    self.read_index(inner, &rest, variable, found)?;
                }
            }
            Form::Binary(_, Operands::Known(_)) => {
                if let Some((offset, true)) = self.difference(&pattern, variable)?.as_term().and_then(|it| it.bound()) {
                    found.push(self.minus(index, offset)?.unwrap_or_else(|| nat(0, false)));
                }
            }
            _ => {}
        }
        Ok(())
    }
}
