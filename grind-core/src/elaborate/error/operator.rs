//! What can be wrong with the use of an operator, and its wording.

use super::{Error, Fault};
use crate::calculus::Span;
use crate::syntax::Diagnostic;

#[derive(Debug)]
pub enum OperatorFault {
    /// An operator on a type that lacks it.
    Undefined { symbol: &'static str, ty: String },
    /// Under `deny(partial)`, an operator that may fail on operands of type `?`.
    Partial { symbol: &'static str, attribute: Span },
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
                    ("==" | "!=", _) => {
                        error.help("only numbers, `Bool` and `Str` compare; use `match`, or `===` for a type")
                    }
                    ("-", "Nat") => error.help("convert it to an `Int` with `to_int`"),
                    ("&" | "|" | "^" | "<<" | ">>", "Int" | "Float") => error.help("only a `Nat` has bits"),
                    ("+", _) if ty.starts_with("Vec(") => error.help("to join vectors, write `++`"),
                    _ => error,
                }
            }
            Self::Partial { symbol, attribute } => error(format!("cannot prove that `{symbol}` succeeds"))
                .label("its operands have type `?`")
                .related(attribute, "`deny(partial)` asks for a proof")
                .help("state their type with `as`"),
        }
    }
}
