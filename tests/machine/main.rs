//! The machine through its host interface: what it costs, where it stops, and how values cross.
//!
//! What programs compute is tested by `tests/programs` and against the oracle in `tests/theorems`.

mod arrays;
mod costs;
mod host;
mod library;
mod limits;
mod loops;
mod subsets;
mod values;
mod vectors;

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::thread;

use grind_core::calculus::{Definition, GlobalId};
use grind_core::machine::{self, Error, HostFunction, Image, Lowering, Usage, Value};
use grind_core::{elaborate, stack, syntax};

/// A program whose globals are all entry points.
struct Compiled {
    bytes: Vec<u8>,
    globals: HashMap<String, usize>,
    data: HashMap<String, usize>,
}

struct Loaded {
    image: Image,
    compiled: Compiled,
}

fn compile(text: &str) -> Compiled {
    stack::on_large_stack(|| {
        let loaded = syntax::load_text("test.grind", text, Path::new(""));
        let elaborate::Checked { program, errors, .. } = elaborate::check(&loaded.modules, Default::default());
        assert!(loaded.errors.is_empty() && errors.is_empty(), "{:?} {errors:?}", loaded.errors);
        let own = program.globals.iter().enumerate().filter(|(_, it)| it.declaration.span.file == syntax::FileId::ROOT);
        let globals: HashMap<_, _> = own.clone().map(|(id, it)| (it.declaration.name.to_string(), id)).collect();
        let bodies = own.filter(|(_, global)| matches!(global.definition, Definition::Body(..)));
        let roots: Vec<_> = bodies.map(|(id, _)| GlobalId(id)).collect();
        let bytes = machine::lower(&program, &Lowering { roots: &roots, tally: false }).into_bytes(|span| {
            let location = loaded.sources.locate(span);
            (location.file.to_owned(), location.line, location.column)
        });
        let data = program.data.iter().enumerate().map(|(id, it)| (it.declaration.name.to_string(), id)).collect();
        Compiled { bytes, globals, data }
    })
}

fn load(text: &str) -> Loaded {
    load_with(text, Vec::new())
}

fn load_with(text: &str, externs: Vec<(&str, HostFunction)>) -> Loaded {
    let compiled = compile(text);
    let externs = externs.into_iter().map(|(name, function)| (compiled.globals[name], function));
    Loaded { image: Image::load(&compiled.bytes, externs.collect()), compiled }
}

impl Loaded {
    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value, Error> {
        self.image.call(self.compiled.globals[name], arguments)
    }

    /// The printed result of a function of one `Nat`, or its error's message.
    fn at(&self, name: &str, n: u64) -> String {
        self.call(name, &[Value::nat(n)]).map_or_else(|error| error.message().to_owned(), |value| value.to_string())
    }

    fn data(&self, name: &str, index: usize, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::data(self.image.constructor(self.compiled.data[name], index), fields)
    }
}

/// What the machine is using when `main(n)` last calls `mark`, over what it used before the call.
fn usage_at_mark(text: &str, n: u64) -> Usage {
    let marked = Rc::new(Cell::new(None));
    let mark = marked.clone();
    let mark: HostFunction = Rc::new(move |arguments| {
        mark.set(Some(machine::usage()));
        Ok(arguments[0].clone())
    });
    let program = load_with(&format!("extern fn mark(x: Nat) -> Nat = mark;\n{text}"), vec![("mark", mark)]);
    let before = machine::usage();
    program.call("main", &[Value::nat(n)]).unwrap();
    let after = marked.get().expect("`main` calls `mark`");
    Usage {
        steps: after.steps - before.steps,
        fields_cast: after.fields_cast - before.fields_cast,
        bytes: after.bytes - before.bytes,
        frames: after.frames,
    }
}

fn on_small_stack(job: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

fn nats(items: impl DoubleEndedIterator<Item = u64>) -> Value {
    Value::packed(items.map(Value::nat))
}
