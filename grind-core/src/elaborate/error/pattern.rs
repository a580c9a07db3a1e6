//! What can be wrong with a pattern or a match, and its wording.

use super::report::{count, list, suggest};
use super::{Error, Fault};
use crate::calculus::{Name, Span};
use crate::syntax::Diagnostic;

#[derive(Debug)]
pub enum PatternFault {
    /// A capitalised name in a pattern that is no constructor.
    Unknown { name: Name, suggestion: Option<Name> },
    /// A pattern of another type than the scrutinee's.
    Mismatch { pattern: String, ty: String },
    /// A constructor pattern with the wrong number of fields.
    Arity { name: Name, expected: usize, found: usize },
    /// A match without these patterns, the first few of `count`.
    NonExhaustive { patterns: Vec<String>, count: usize, in_let: bool },
    /// A branch that the indices rule out.
    ImpossibleBranch { ty: String },
}

impl PatternFault {
    pub fn at(self, span: Span) -> Box<Error> {
        Fault::Pattern(self).at(span)
    }

    pub(super) fn diagnostic(self, span: Span) -> Diagnostic {
        let error = |message: String| Diagnostic::new(span, message);
        match self {
            Self::Unknown { name, suggestion } => {
                suggest(error(format!("cannot find constructor `{name}`")).label("not found"), suggestion)
                    .note("a capitalised name in a pattern is a constructor; start a variable in lower case")
            }
            Self::Mismatch { pattern, ty } => {
                error("mismatched types".into()).label(format!("expected a pattern of type `{ty}`, found {pattern}"))
            }
            Self::Arity { name, expected, found } => {
                error(format!("`{name}` has {}, but this pattern has {found}", count(expected, "field")))
            }
            Self::NonExhaustive { patterns, count, in_let } => {
                let missing = match count - patterns.len() {
                    0 => list(patterns.iter(), "and"),
                    more => format!("`{}` and {more} more", patterns.join("`, `")),
                };
                let (message, help) = match in_let {
                    true => ("refutable pattern in `let`", "use `match`, with a branch for each"),
                    false => ("non-exhaustive patterns", "add a branch for each"),
                };
                error(format!("{message}: {missing} not covered")).help(help)
            }
            Self::ImpossibleBranch { ty } => error("impossible branch".into())
                .label(format!("no value of type `{ty}` has this form"))
                .help("leave the branch out"),
        }
    }
}
