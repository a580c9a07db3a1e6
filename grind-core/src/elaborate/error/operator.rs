//! What can be wrong with the use of an operator, and its wording.

use super::{Error, Fault};
use crate::calculus::{Name, Span};
use crate::syntax::Diagnostic;

#[derive(Debug)]
pub enum OperatorFault {
    /// An operator on a type that lacks it.
    Undefined { symbol: &'static str, ty: String },
    /// `==` or `!=` on data that is not plain.
    Incomparable { symbol: &'static str, ty: String, holds: Incomparable },
    /// Under `deny(partial)`, an operator that may fail on operands of type `?`.
    Partial { symbol: &'static str, attribute: Span },
}

/// What keeps the values of a data type from being compared.
#[derive(Debug)]
pub enum Incomparable {
    Function,
    Type,
    /// A value of this type, which is a variable or is stuck.
    Open(String),
    /// The same, in a field of this data type.
    Field(Name),
    /// The view of this name.
    View(Name),
}

impl OperatorFault {
    pub fn at(self, span: Span) -> Box<Error> {
        Fault::Operator(self).at(span)
    }

    pub(super) fn diagnostic(self, span: Span) -> Diagnostic {
        let error = |message: String| Diagnostic::new(span, message);
        match self {
            Self::Undefined { symbol, ty } => {
                let error = error(format!("cannot apply `{symbol}` to `{ty}`"));
                match (symbol, ty.as_str()) {
                    ("==" | "!=", _) => error.help(
                        "only numbers, `Bool`, `Str` and data compare; take the comparison as an argument, or write \
                         `===` for a type",
                    ),
                    ("-", "Nat") => error.help("convert it to an `Int` with `to_int`"),
                    ("&" | "|" | "^" | "<<" | ">>", "Int" | "Float") => error.help("only a `Nat` has bits"),
                    ("+", _) if ty.starts_with("Vec(") => error.help("to join vectors, write `++`"),
                    _ => error,
                }
            }
            Self::Incomparable { symbol, ty, holds } => {
                let error = error(format!("cannot apply `{symbol}` to `{ty}`"));
                let by_hand = "compare the other parts with a `match`";
                match holds {
                    Incomparable::Function => error.label("it holds a function").help(by_hand),
                    Incomparable::Type => error.label("it holds a type").help(by_hand),
                    Incomparable::View(view) => error
                        .label(format!("`{view}` is a view, which names only some parts of a Rust value"))
                        .help("compare its fields, or call Rust's `==` through an `extern fn`"),
                    Incomparable::Open(part) => error
                        .label(format!("`{part}` may be any type"))
                        .help(format!("take the comparison as an argument, of type `{part} -> {part} -> Bool`")),
                    Incomparable::Field(data) => {
                        error.label(format!("a field of `{data}` has a type that depends on a value")).help(by_hand)
                    }
                }
            }
            Self::Partial { symbol, attribute } => error(format!("cannot prove that `{symbol}` succeeds"))
                .label("its operands have type `?`")
                .related(attribute, "`deny(partial)` asks for a proof")
                .help("state their type with `as`"),
        }
    }
}
