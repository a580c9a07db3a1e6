//! The search for arguments on which a function fails. Its types say what to generate.
//!
//! As in Hypothesis (MacIver and Donaldson), a call is made from a list of choices, and is shrunk by shrinking those.
//! Every call that is tried is then well typed, however its arguments depend on each other.
//!
//! | file | job |
//! | --- | --- |
//! | this one | trying calls, and what they came to |
//! | `choices` | the choices, and the scalars that they stand for |
//! | `generate` | a value of a type, with its source text |
//! | `shrink` | smaller lists of choices |

mod choices;
mod generate;
mod shrink;

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use crate::machine::eval::enter;
use crate::machine::failure::{Error, ErrorKind};
use crate::machine::host::{Image, with_steps};
use crate::machine::value::Value;
use choices::Choices;
use generate::{Call, Miss};

/// How many tries one case gets to come up with arguments that pass their own tests.
const TRIES: u64 = 5;
/// After so many calls have reached a limit, the numbers stay small. Each such call is slow.
const PATIENCE: u64 = 10;

/// A search among the calls of one root of an image.
pub struct Search<'a> {
    pub image: &'a Image,
    pub global: usize,
    /// How many of its parameters are implicit.
    pub implicits: usize,
    /// It is a `#[test]`, which fails by giving `false` too.
    pub is_test: bool,
    /// Numbers and strings that the program has, which are worth a try.
    pub literals: &'a [Value],
    /// The names of the constructors that have to be written with their type.
    pub ambiguous: &'a [&'a str],
    pub settings: Settings,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub cases: u64,
    pub seed: u64,
    /// For each call.
    pub steps: u64,
}

impl Settings {
    pub const USUAL: Self = Self { cases: 500, seed: 0, steps: 100_000 };
}

/// How a call has failed. Only the first kind is a counterexample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failing {
    Check,
    /// Proved code overflows as well.
    Overflow,
    Limit,
    Extern,
}

/// The calls that have failed in one way.
pub struct Finding {
    pub failing: Failing,
    pub count: u64,
    /// The smallest that was found, in grind's syntax.
    pub call: String,
    pub error: Error,
}

#[derive(Default)]
pub struct Findings {
    pub passed: u64,
    pub failed: Vec<Finding>,
    /// The cases for which no arguments were found.
    pub skipped: u64,
    /// What cannot be generated, if some case has needed it.
    pub obstacle: Option<String>,
}

enum Outcome {
    Missed(Miss),
    Passed,
    Failed(Failing, String, Error),
}

impl Search<'_> {
    /// It ends at the first counterexample. `progress` is told of each case.
    pub fn run(&self, progress: &mut dyn FnMut(u64)) -> Findings {
        let mut findings = Findings::default();
        for case in 0..self.settings.cases {
            progress(case);
            let is_modest = findings.of(Failing::Limit).is_some_and(|it| it.count >= PATIENCE);
            let (mut outcome, mut made) = (Outcome::Missed(Miss::Rejected), Vec::new());
            for attempt in 0..TRIES {
                if let Outcome::Missed(miss) = outcome {
                    findings.note(miss);
                    let mut choices = Choices::random([self.settings.seed, case, attempt], is_modest, self.literals);
                    (outcome, made) = (self.try_call(&mut choices), choices.made);
                }
            }
            let has_no_choice = made.is_empty();
            match outcome {
                Outcome::Missed(_) => findings.skipped += 1,
                Outcome::Passed => findings.passed += 1,
                Outcome::Failed(failing, call, error) => {
                    match findings.failed.iter_mut().find(|it| it.failing == failing) {
                        Some(finding) => finding.count += 1,
                        None => findings.failed.push(self.shrunk(Finding { failing, count: 1, call, error }, made)),
                    }
                }
            }
            if has_no_choice || findings.of(Failing::Check).is_some() {
                break;
            }
        }
        findings
    }

    fn shrunk(&self, mut finding: Finding, made: Vec<u64>) -> Finding {
        let tries = if finding.failing == Failing::Limit { 20 } else { 3_000 };
        shrink::shrink(made, tries, &mut |candidate, best| {
            let mut choices = Choices::replay(candidate, self.literals);
            match self.try_call(&mut choices) {
                Outcome::Failed(failing, call, error)
                    if failing == finding.failing && shrink::is_smaller(&choices.made, best) =>
                {
                    (finding.call, finding.error) = (call, error);
                    Some(choices.made)
                }
                _ => None,
            }
        });
        finding
    }

    fn try_call(&self, choices: &mut Choices<'_>) -> Outcome {
        let (root, mut generated) = (self.image.root(self.global), Err(Miss::Rejected));
        let _ = root.map(|root| {
            with_steps(self.settings.steps, || {
                enter(root.site, |machine| {
                    generated = generate::call(machine, root, self, choices);
                    Ok(Value::unit())
                })
            })
        });
        let (Call { arguments, text }, is_admitted) = match generated {
            Ok(call) => (call, Cell::new(false)),
            Err(miss) => return Outcome::Missed(miss),
        };
        let run = || self.image.call_observed(self.global, &arguments, Some(&|_| is_admitted.set(true)));
        let error = match panic::catch_unwind(AssertUnwindSafe(|| with_steps(self.settings.steps, run))) {
            _ if !is_admitted.get() => return Outcome::Missed(Miss::Rejected),
            Ok(Ok(result)) if self.is_test && result.is(&Value::FALSE) => {
                Error::new(ErrorKind::Cast, "the test gives `false`")
            }
            Ok(Ok(_)) => return Outcome::Passed,
            Ok(Err(error)) => error,
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                Error::new(ErrorKind::Cast, format!("a Rust function panicked: {}", text.unwrap_or("with no text")))
            }
        };
        let failing = match error.kind() {
            ErrorKind::Limit => Failing::Limit,
            ErrorKind::Extern => Failing::Extern,
            _ if error.is_overflow() => Failing::Overflow,
            _ => Failing::Check,
        };
        Outcome::Failed(failing, text, error.or_at(self.image.location(self.global)))
    }
}

impl Findings {
    pub fn of(&self, failing: Failing) -> Option<&Finding> {
        self.failed.iter().find(|finding| finding.failing == failing)
    }

    /// Whether no call was made at all.
    pub fn is_untested(&self) -> bool {
        self.passed == 0 && self.failed.is_empty()
    }

    fn note(&mut self, miss: Miss) {
        if let Miss::Impossible(what) = miss {
            self.obstacle.get_or_insert(what);
        }
    }
}

/// A verdict, and then an indented line for each thing that is reported apart. It leaves the error out.
impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let calls = |count: u64| format!("{count} call{}", if count == 1 { "" } else { "s" });
        let reason = self
            .obstacle
            .as_ref()
            .map_or("found no arguments that pass their own tests".into(), |what| format!("cannot generate {what}"));
        match self.of(Failing::Check) {
            Some(finding) => write!(f, "fails on {}", finding.call)?,
            None if self.is_untested() => return write!(f, "not tested: {reason}"),
            None => write!(f, "{} passed", calls(self.passed))?,
        }
        for Finding { failing, count, call, error } in &self.failed {
            match failing {
                Failing::Check => {}
                Failing::Overflow => write!(f, "\n    {} overflowed, such as {call}", calls(*count))?,
                Failing::Limit => {
                    write!(f, "\n    {} did not end, such as {call}: {}", calls(*count), error.message())?
                }
                Failing::Extern => {
                    write!(f, "\n    {} stopped at an extern, such as {call}: {}", calls(*count), error.message())?
                }
            }
        }
        if self.skipped > 0 || self.obstacle.is_some() {
            write!(f, "\n    for some calls: {reason}")?;
        }
        Ok(())
    }
}
