//! What a batch of tests found: violations, and counts that show how much was tested.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A property that does not hold.
#[derive(Debug)]
pub struct Violation {
    pub property: String,
    pub details: String,
}

pub type Verdict = Result<(), Violation>;

pub fn require(holds: bool, property: &str, details: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(Violation { property: property.into(), details: details() }) }
}

/// Runs `test`, whose panic is a violation like any other.
pub fn guard(test: impl FnOnce() -> Verdict) -> Verdict {
    catch_unwind(AssertUnwindSafe(test)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        require(false, "nothing panics", || message.unwrap_or_default().into())
    })
}

#[derive(Default)]
pub struct Report {
    counts: BTreeMap<String, usize>,
    violations: Vec<String>,
}

impl Report {
    pub fn count(&mut self, what: &str) {
        *self.counts.entry(what.into()).or_default() += 1;
    }

    pub fn count_if(&mut self, holds: bool, what: &str) {
        if holds {
            self.count(what);
        }
    }

    pub fn counted(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    /// What percentage `part` is of `whole`.
    pub fn share(&self, part: &str, whole: &str) -> f64 {
        100.0 * self.counted(part) as f64 / self.counted(whole).max(1) as f64
    }

    pub fn record(&mut self, subject: &str, violation: &Violation) {
        self.count(&format!("violations: {}", violation.property));
        let text = format!("violated: {}\n{subject}\n{}\n", violation.property, violation.details);
        // The long mode takes a while, so it shows what it finds at once.
        println!("{text}");
        self.violations.push(violation.property.clone());
    }

    /// Prints the counts as shares of `whole`, and fails the test if anything was violated.
    pub fn conclude(&self, whole: &str) {
        let mut table = String::new();
        for (what, count) in &self.counts {
            writeln!(table, "{count:>9} {:>6.1}%  {what}", self.share(what, whole)).expect("a string takes any text");
        }
        println!("{table}");
        assert!(
            self.violations.is_empty(),
            "{} violations, the first of: {}",
            self.violations.len(),
            self.violations[0]
        );
    }
}
