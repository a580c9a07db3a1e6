//! The failures of a thread's runs, and whether a run goes on after one.

use std::collections::HashMap;
use std::mem;

use super::{Error, ErrorKind};
use crate::image::SiteId;
use crate::machine::value::Value;

/// Each failure is kept while keeping going, so a loop that fails has to be stopped.
const MOST_FAILURES: usize = 100_000;

#[derive(Default)]
pub struct Log {
    /// The failures so far, while keeping going.
    failures: Option<Vec<Error>>,
    recoveries: u64,
    records: HashMap<SiteId, Record>,
}

/// How the checks at one site have fared.
#[derive(Default)]
pub struct Record {
    pub reached: u64,
    pub failed: u64,
    pub first_failure: Option<Error>,
}

impl Log {
    #[inline(always)]
    pub fn is_keeping_going(&self) -> bool {
        self.failures.is_some()
    }

    /// Keeps going and adds to `failures`, or with `None` stops at the first. Gives the setting as it was.
    pub fn replace_failures(&mut self, failures: Option<Vec<Error>>) -> Option<Vec<Error>> {
        mem::replace(&mut self.failures, failures)
    }

    /// Notes a failure of the check at `site`. Gives ℧, or the error that ends the run.
    pub fn fail(&mut self, site: SiteId, error: Error) -> Result<Value, Error> {
        if matches!(error.kind(), ErrorKind::Cast | ErrorKind::Extern) {
            let record = self.records.entry(site).or_default();
            record.failed += 1;
            record.first_failure.get_or_insert_with(|| error.clone());
        }
        match &mut self.failures {
            Some(failures) if failures.len() >= MOST_FAILURES => {
                return Err(Error::new(ErrorKind::Limit, format!("the limit of {MOST_FAILURES} failures was reached")));
            }
            Some(failures) if error.kind() != ErrorKind::Limit => failures.push(error),
            _ => return Err(error),
        }
        self.recoveries += 1;
        Ok(Value::ERROR)
    }

    /// How often a failure has given ℧. A `const` is not kept if that happened while it was computed.
    pub fn recoveries(&self) -> u64 {
        self.recoveries
    }

    /// Counts a visit of the check at `site`.
    pub fn tally(&mut self, site: SiteId) {
        self.records.entry(site).or_default().reached += 1;
    }

    pub fn record(&self, site: SiteId) -> Option<&Record> {
        self.records.get(&site)
    }
}
