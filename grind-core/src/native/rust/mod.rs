//! Code as the text of a Rust module. It names only its own items and those of `grind::__private::native`, and the
//! only text of the user's in it are string literals, which are escaped, and the names of variants and fields.
//!
//! | file | job |
//! | --- | --- |
//! | this one | types, and the module |
//! | `function` | functions, blocks and loops |
//! | `operation` | atoms and operations |
//! | `entry` | the functions that Rust calls, and its values |
//! | `bridge` | those that the machine calls, and its values |

mod bridge;
mod entry;
mod function;
mod operation;

use std::fmt::Write;

use super::ir::{FunctionId, Layout, Layouts, Repr};
use super::optimize::Optimized;
use super::specialize::Boundary;
use crate::calculus::{DataId, Primitive, Program};
pub use entry::{Entry, Fixed, is_plain};

/// What dropping a chain of nodes may take of the stack.
const DROPPING: usize = 16 << 10;

/// The text of the module, and the types that it asks the macro for.
pub fn module(program: &Program, code: &Optimized, entries: &[Entry], bridges: &[Boundary]) -> (String, Vec<DataId>) {
    let (types, mut text, mut used) = (Types(&code.module.layouts), String::new(), Vec::new());
    for id in &code.calls.reached {
        used.extend(&code.module.functions[id.0].variables);
        code.module.functions[id.0].body.walk(&mut |expr, _| {
            used.extend(expr.operands().iter().map(|atom| code.module.functions[id.0].repr(*atom)));
        });
        function::write(code, *id, &mut text);
    }
    types.0.reached(&used).into_iter().for_each(|repr| types.declare(repr, &mut text));
    bridge::write(code, bridges, &mut text);
    let declared = entry::write(program, code, entries, &mut text);
    (text, declared)
}

/// The bytes of stack that a call of a function keeps free.
fn reserve(code: &Optimized, id: FunctionId) -> usize {
    code.calls.reserve(id) + DROPPING
}

/// The call of a boundary's function. `stack` is an expression.
fn call(code: &Optimized, id: FunctionId, stack: &str, arguments: &[String]) -> String {
    let stack = if code.calls.needs_stack(id) { format!("{stack},") } else { String::new() };
    format!("f{}({stack}{})", id.0, arguments.join(","))
}

/// `(a,b,)`, which is a tuple for any number of parts.
fn tuple(parts: &[String]) -> String {
    parts.iter().fold("(".to_owned(), |text, part| text + part + ",") + ")"
}

/// The same, but a single part stands for itself.
fn several(parts: &[String]) -> String {
    if let [only] = parts { only.clone() } else { tuple(parts) }
}

/// Names for the fields of a constructor.
fn binders(count: usize) -> Vec<String> {
    (0..count).map(|position| format!("x{position}")).collect()
}

#[derive(Clone, Copy)]
struct Types<'l>(&'l Layouts);

impl Types<'_> {
    fn owned(self, repr: Repr) -> String {
        match &self.0[repr] {
            Layout::Primitive(Primitive::Bool) => "bool".into(),
            Layout::Primitive(Primitive::Nat) => "u64".into(),
            Layout::Primitive(Primitive::Int) => "i64".into(),
            Layout::Primitive(Primitive::Float) => "f64".into(),
            Layout::Primitive(Primitive::Str) => "Text".into(),
            Layout::Any => "Any".into(),
            Layout::Erased => "()".into(),
            Layout::Narrow(name, _) => (*name).into(),
            Layout::Vector(_, element) => format!("Vector<{}>", self.owned(*element)),
            Layout::Buffer(element) => format!("Buffer<{}>", self.owned(*element)),
            Layout::Data(data) => match (self.0.record(repr), data.id) {
                (Some(fields), _) => tuple(&self.all(fields)),
                (_, DataId::OPTION) => format!("Option<{}>", self.owned(data.parameters[0])),
                (_, DataId::RESULT) => format!("Result<{}>", self.all(&data.parameters).join(",")),
                _ => format!("D{}", repr.0),
            },
        }
    }

    fn all(self, reprs: &[Repr]) -> Vec<String> {
        reprs.iter().map(|repr| self.owned(*repr)).collect()
    }

    /// What a reference to a value points to.
    fn referent(self, repr: Repr) -> String {
        match self.0.element(repr) {
            Some(element) => format!("[{}]", self.owned(element)),
            None if repr == Repr::STR => "str".into(),
            None => self.owned(repr),
        }
    }

    fn fields(self, repr: Repr, variant: usize) -> Vec<Repr> {
        self.0.data(repr).map(|data| data.variants[variant].clone()).unwrap_or_default()
    }

    fn is_boxed(self, repr: Repr, variant: usize) -> bool {
        self.0.data(repr).is_some_and(|data| data.boxed[variant])
    }

    /// A constructor with these parts, as a pattern or an expression. A boxed one has one part.
    fn variant(self, repr: Repr, variant: usize, parts: &[String]) -> String {
        let path = match self.0.data_id(repr) {
            _ if self.0.record(repr).is_some() => return tuple(parts),
            Some(id @ (DataId::OPTION | DataId::RESULT)) => {
                let names = if id == DataId::OPTION { ["None", "Some"] } else { ["Ok", "Err"] };
                format!("{}::{}", self.owned(repr).replacen('<', "::<", 1), names[variant])
            }
            _ => format!("D{}::V{variant}", repr.0),
        };
        if parts.is_empty() { path } else { path + &tuple(parts) }
    }

    fn construct(self, repr: Repr, variant: usize, fields: &[String]) -> String {
        match self.is_boxed(repr, variant) {
            true => self.variant(repr, variant, &[format!("Node::new({})?", tuple(fields))]),
            false => self.variant(repr, variant, fields),
        }
    }

    /// A value that owns nothing.
    fn blank(self, repr: Repr) -> String {
        match &self.0[repr] {
            Layout::Primitive(Primitive::Str) => "Text::Literal(\"\")".into(),
            Layout::Any => "Any::nat(0)".into(),
            Layout::Vector(..) => format!("<{}>::EMPTY", self.owned(repr)),
            Layout::Data(data) => {
                let variant = data.variants.iter().position(Vec::is_empty).unwrap_or(0);
                let fields: Vec<_> = data.variants[variant].iter().map(|field| self.blank(*field)).collect();
                self.variant(repr, variant, &fields)
            }
            _ => format!("<{}>::default()", self.owned(repr)),
        }
    }

    fn declare(self, repr: Repr, text: &mut String) {
        let Some(data) =
            self.0.data(repr).filter(|it| self.0.record(repr).is_none() && !DataId::BUILT_IN.contains(&it.id))
        else {
            return;
        };
        let _ = write!(text, "#[derive(Clone{})] enum D{} {{", if self.0.is_copy(repr) { ",Copy" } else { "" }, repr.0);
        for (variant, fields) in data.variants.iter().enumerate() {
            let _ = match tuple(&self.all(fields)) {
                _ if fields.is_empty() => write!(text, "V{variant},"),
                fields if data.boxed[variant] => write!(text, "V{variant}(Node<{fields}>),"),
                fields => write!(text, "V{variant}{fields},"),
            };
        }
        text.push_str("}\n");
    }
}
