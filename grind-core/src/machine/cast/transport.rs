//! What a branch that learns equations does to the values whose types mention them.

use super::{Caster, Environment, Runtime};
use crate::image::{Plan, Tag};
use crate::machine::failure::Error;
use crate::machine::value::Value;

impl<R: Runtime> Caster<'_, R> {
    /// The rule J, where `e` is the meet of `a`, `b` and the evidence of `p`:
    ///
    /// ```text
    /// J(p: a === b, v: T(a), body: R(b))  →  let v = ⟨T(b) ⇐ T(e)⟩ ⟨T(e) ⇐ T(a)⟩ v;  ⟨R(a) ⇐ R(e)⟩ ⟨R(e) ⇐ R(b)⟩ body
    /// ```
    ///
    /// `operands` has what the plan captures, `from`, `to` and the proof of each equation, and the values.
    /// Gives the types that the result goes through, and then the values.
    pub fn transport(&mut self, plan: &Plan, equations: usize, operands: Vec<Value>) -> Result<Vec<Value>, Error> {
        let (outer, rest) = operands.split_at(plan.outer);
        let (sides, values) = rest.split_at(3 * equations);
        let mut stages = [outer.to_vec(), outer.to_vec(), outer.to_vec()];
        for (entry, sides) in plan.entries.iter().zip(sides.chunks(3)) {
            let ty = self.evaluate(&entry.ty, Environment::of(outer))?;
            let mut evidence = self.meet_or_fail(&sides[0], &sides[1], &ty)?;
            if let (Tag::PROOF, [remembered]) = (sides[2].tag(), sides[2].fields()) {
                evidence = self.meet_or_fail(&evidence, remembered, &ty)?;
            }
            let fillings = [sides[0].clone(), evidence, sides[1].clone()];
            stages.iter_mut().zip(fillings).for_each(|(stage, value)| stage.push(value));
        }
        let has_failed = stages[1][plan.outer..].iter().any(Value::is_error);
        for (entry, value) in (equations..).zip(values) {
            stages[0].push(value.clone());
            let mut value = value.clone();
            for stage in 1..3 {
                if let Some([from, to]) = self.retype(plan, entry, &stages[stage - 1], &stages[stage])? {
                    value = self.cast(value, &from, &to)?;
                }
                stages[stage].push(value.clone());
            }
        }
        let mut types = Vec::new();
        if has_failed {
            types = vec![Value::UNKNOWN, Value::ERROR];
        } else if let Some(result) = &plan.result {
            types =
                stages.iter().rev().map(|it| self.evaluate(result, Environment::of(it))).collect::<Result<_, _>>()?;
        }
        let [.., mut results] = stages;
        results.splice(..plan.outer + equations, [Value::taking(Tag::TUPLE, &mut types)]);
        Ok(results)
    }
}
