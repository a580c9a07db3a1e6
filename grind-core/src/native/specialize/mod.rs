//! From the calculus to first-order code, by partial evaluation. Types, functions and `?`s are known at compile time,
//! and the rest is left to run.
//!
//! It rests on one invariant: *every value at run time is precise, and has its type*. So a cast is a test, sharpening
//! reads an index off a value, and a `Transport` or a proof is nothing at all. A test may be stricter than the
//! machine's, since giving up is always right, but never laxer.
//!
//! | file | job |
//! | --- | --- |
//! | `builder` | writes code; knows no terms |
//! | `value` | what is known of a value, and closure conversion |
//! | `term`, `case`, `operator` | terms |
//! | `types` | types, and the layouts of their values |
//! | `call` | application, and a function for each shape of arguments |
//! | `library` | the prelude's functions on vectors, as loops |
//! | `cast`, `claim`, `equality` | the tests of types, of conditions and of equalities |
//! | `sharpen` | reading an index that is `?` |
//! | `entry` | the functions that Rust and the machine call |

mod builder;
mod call;
mod case;
mod cast;
mod claim;
mod entry;
mod equality;
mod library;
mod operator;
mod sharpen;
mod term;
mod types;
mod value;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::ir::{Function, FunctionId, Module, Repr};
use crate::calculus::{GlobalId, Program};
use builder::Builder;
pub use entry::Boundary;

/// How many terms may be looked at for the sake of one entry point.
const FUEL: usize = 60_000;

/// What keeps code from being native.
#[derive(Clone)]
pub struct Obstacle {
    /// A clause that has the function as its subject.
    pub what: Cow<'static, str>,
    /// The innermost of the user's functions around it.
    pub within: Option<GlobalId>,
}

type Result<T> = std::result::Result<T, Obstacle>;

fn obstacle<T>(what: &'static str) -> Result<T> {
    Err(Obstacle { what: what.into(), within: None })
}

const TOO_LARGE: &str = "is too large";
const UNKNOWN_VALUE: &str = "has `?` for a value";

/// A function's code with the shapes of its arguments.
type Key = Vec<usize>;

pub struct Specializer<'p> {
    program: &'p Program,
    builder: Builder,
    /// Each with its key, and with the layout of its result once that is known.
    instances: Vec<(Key, Option<Repr>, Function)>,
    by_key: FxHashMap<Key, Result<FunctionId>>,
    fuel: usize,
    /// How many type parameters have been given an identity.
    parameters: usize,
    /// How many data types are being laid out, one for the sake of the other.
    open_layouts: usize,
}

impl<'p> Specializer<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (builder, by_key) = (Builder::default(), FxHashMap::default());
        Self { program, builder, instances: Vec::new(), by_key, fuel: 0, parameters: 0, open_layouts: 0 }
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.instances[id.0].2
    }

    pub fn layouts(&self) -> &super::ir::Layouts {
        &self.builder.layouts
    }

    pub fn finish(self) -> Module {
        let functions = self.instances.into_iter().map(|(.., function)| function).collect();
        Module { layouts: self.builder.layouts, functions }
    }

    fn step(&mut self) -> Result<()> {
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 || self.builder.is_too_large() || crate::stack::is_exhausted() {
            return obstacle(TOO_LARGE);
        }
        Ok(())
    }

    /// Keeps the code that `job` writes only if it succeeds.
    fn attempt<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.builder.mark();
        job(self).inspect_err(|_| self.builder.undo(&mark))
    }

    /// Keeps none of the code that `job` writes.
    fn dry_run<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.builder.mark();
        let result = job(self);
        self.builder.undo(&mark);
        result
    }
}
