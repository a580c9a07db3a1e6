//! Calls of the functions that the host also has as native code. Their definitions take what that declines.
//!
//! Native code works on copies. So a function is offered a call only while its copies have cost no more than the steps
//! that the machine has taken, and never again once it has declined. Both start anew with each call from the host.

use super::Machine;
use crate::image::{ExternId, PlanId};
use crate::machine::cast::{Environment, Runtime};
use crate::machine::value::{Value, live_bytes, text_bytes};

/// Copying so many words counts as part of the call.
const FREE_WORDS: usize = 32;
/// How many more words than there are on the heap a copy may have, as it may if parts are shared.
const MOST_UNFOLDED: usize = 1 << 22;

#[derive(Default)]
pub struct Debts {
    /// The steps taken before the host's call.
    start: u64,
    /// For each function, the steps that it waits for.
    owed: Vec<u64>,
}

impl Debts {
    pub fn forgive(&mut self, steps: u64) {
        self.start = steps;
        self.owed.clear();
    }

    fn add(&mut self, function: ExternId, steps: u64) {
        let position = function.0 as usize;
        self.owed.resize(self.owed.len().max(position + 1), 0);
        self.owed[position] = self.owed[position].saturating_add(steps);
    }
}

impl Machine {
    /// The result of the running function, if native code gives it.
    pub(super) fn call_native(&mut self, function: ExternId, signature: PlanId) -> Option<Value> {
        let owed = self.debts.owed.get(function.0 as usize).copied().unwrap_or(0);
        if owed > self.budget.steps() - self.debts.start || self.budget.is_watched() || self.is_keeping_going() {
            return None;
        }
        let outcome = self.offer(function, signature);
        let cost = outcome.as_ref().map_or(u64::MAX, |(_, words)| words.saturating_sub(FREE_WORDS) as u64);
        self.debts.add(function, cost);
        outcome.map(|(result, _)| result)
    }

    /// Also gives the number of words that were copied.
    fn offer(&mut self, function: ExternId, signature: PlanId) -> Option<(Value, usize)> {
        let (native, plan) =
            (self.store.externs[function.0 as usize].1.clone()?, self.store.plans[signature.0 as usize].clone());
        let arguments = self.stack[self.base..][..plan.entries.len()].to_vec();
        let (words, before) = (unfolded_words(&arguments)?, live_bytes() + text_bytes());
        let mut result = self.call_host(&native, &arguments).ok().filter(|result| !result.is_unknown())?;
        let words = words + (live_bytes() + text_bytes()).saturating_sub(before) / 8;
        // Only a cast gives data its true indices and its evidence.
        if let Some(ty) = plan.result.as_ref().filter(|_| result.is_raw()) {
            let mut caster = self.caster(self.blame());
            let ty = caster.evaluate(ty, Environment::of(&arguments)).ok()?;
            result = caster.trust(result, &ty, None).ok()?;
        }
        Some((result, words))
    }
}

/// The size of these values as trees, unless that is far more than their size as a graph.
fn unfolded_words(values: &[Value]) -> Option<usize> {
    let (mut words, mut waiting, most) = (0, vec![values], (live_bytes() + text_bytes()) / 8 + MOST_UNFOLDED);
    while let Some(parts) = waiting.pop() {
        words += parts.len();
        for part in parts.iter().filter(|part| part.is_cell()) {
            words += part.as_str().map_or(0, |text| text.len() / 8);
            waiting.extend(part.tag().is_data().then(|| part.parts()));
        }
        if words > most {
            return None;
        }
    }
    Some(words)
}
