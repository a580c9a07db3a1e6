//! The implementation under test, as the properties see it.

use grind_core::calculus::{ConstructorId, DataId, GlobalId, Program};
use grind_core::elaborate::{self, Options};
use grind_core::machine::{self, ErrorKind, Image, Lowering, Value};
use grind_core::syntax::Diagnostic;
use grind_core::syntax::tree::Module;

use crate::oracle::View;

/// How many calls a run may make.
const STEPS: u64 = 200_000;

/// Whether the checker found a fault of its own: a panic, or a declaration that the kernel refuses.
pub fn is_internal(error: &Diagnostic) -> bool {
    error.message.starts_with("internal error")
}

/// The elaborated program, or its first internal error, or else its first error.
pub fn check(modules: &[Module]) -> Result<Program, Box<Diagnostic>> {
    let checked = elaborate::check(modules, Options::default());
    checked.errors.into_iter().min_by_key(|it| !is_internal(it)).map_or(Ok(checked.program), |error| Err(error.into()))
}

/// What a run that goes on past failures gives.
#[derive(Debug)]
pub struct Run {
    pub value: View,
    /// The first failure.
    pub failure: Option<machine::Error>,
}

/// A program that is loaded into the machine.
pub struct Machine<'p> {
    program: &'p Program,
    image: Image,
}

impl<'p> Machine<'p> {
    pub fn load(program: &'p Program, roots: &[GlobalId]) -> Self {
        let lowered = machine::lower(program, &Lowering { roots, tally: false });
        Self { program, image: Image::load(&lowered.into_bytes(|span| (String::new(), 1, span.start)), vec![]) }
    }

    /// Calls a root, and stops at the first failure.
    pub fn call(&self, root: GlobalId, arguments: &[Value]) -> Result<View, machine::Error> {
        machine::with_steps(STEPS, || self.image.call(root.0, arguments)).map(|value| self.view(&value))
    }

    /// Calls a root, and goes on past failures. `None` if it reaches a limit or needs Rust.
    pub fn run(&self, root: GlobalId, arguments: &[Value]) -> Option<Run> {
        let (value, failures) = machine::keep_going(|| self.call(root, arguments));
        let needs_rust = failures.iter().any(|failure| failure.kind() == ErrorKind::Extern);
        Some(Run { value: value.ok().filter(|_| !needs_rust)?, failure: failures.into_iter().next() })
    }

    fn view(&self, value: &Value) -> View {
        match value.view() {
            machine::View::Bool(value) => View::leaf(value),
            machine::View::Whole(value) => View::leaf(value),
            machine::View::Float(value) => View::leaf(format!("{value:?}")),
            machine::View::Str(value) => View::leaf(format!("{value:?}")),
            machine::View::Data(constructor, fields) => {
                let (data, index) = self.image.identify(constructor).expect("the program declares it");
                let declared = &self.program[ConstructorId { data: DataId(data), index }];
                View::Node(
                    declared.name.to_string(),
                    fields[declared.implicits..].iter().map(|it| self.view(it)).collect(),
                )
            }
            machine::View::Unknown(0) => View::Unknown,
            machine::View::Unknown(bound) => View::AtLeast(bound),
            machine::View::Proof => View::leaf("refl"),
            machine::View::Function => View::leaf("fn"),
            machine::View::Type => View::leaf("type"),
            machine::View::Handle => View::leaf("handle"),
            machine::View::Error => View::Error,
        }
    }
}

/// The arguments of `main`, which may be a constant.
pub fn no_arguments(program: &Program, main: GlobalId) -> Vec<Value> {
    vec![Value::unit(); program[main].arity]
}
