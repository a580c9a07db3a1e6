//! What can be wrong with a pattern, a match or a `return`, and its wording.

use super::report::{count, list, suggest, tell_apart};
use super::{Error, Fault};
use crate::calculus::{Name, Span};
use crate::syntax::Diagnostic;

#[derive(Debug)]
pub enum PatternFault {
    /// A capitalised name in a pattern that is no constructor.
    Unknown { name: Name, suggestion: Option<Name> },
    /// The name of a constant as a pattern.
    Constant { name: Name },
    /// A pattern of another type than the scrutinee's. If the two have one name, `namesakes` are where the expected and
    /// the found one are declared, unless they are built in.
    Mismatch { pattern: String, ty: String, namesakes: Option<(Name, [Option<Span>; 2])> },
    /// A constructor pattern with the wrong number of fields.
    Arity { name: Name, expected: usize, found: usize },
    /// A match without these patterns, the first few of `count`. It is `guarded` if an arm with a guard has one of them.
    NonExhaustive { patterns: Vec<String>, count: usize, source: Source, guarded: bool },
    /// A branch that the indices rule out.
    ImpossibleBranch { ty: String },
    /// An alternative without a variable that another binds.
    Unbound { name: Name, bound: Span },
    /// A range that holds no value.
    EmptyRange { inclusive: bool },
    /// A range whose bounds are not numbers of one kind.
    Bounds,
    /// A `..` that is not last in a tuple.
    RestInTuple,
    /// The same in brackets that match a `List`.
    RestInList,
    /// A `return` whose surroundings need its value, or that is in no function.
    MisplacedReturn,
    /// The `else` of a `let` has a value.
    ElseGoesOn,
}

/// What a match is written as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Match,
    Let,
    Parameter,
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
            Self::Constant { name } => error(format!("the constant `{name}` cannot be a pattern"))
                .help(format!("compare in a guard, as in `x if x == {name}`")),
            Self::Mismatch { pattern, ty, namesakes } => {
                let error = error("mismatched types".into());
                let error = error.label(format!("expected a pattern of type `{ty}`, found {pattern}"));
                let Some((name, places)) = namesakes else { return error };
                ["value", "pattern"].into_iter().zip(places).fold(error, |error, (side, place)| {
                    tell_apart(error, &format!("the `{name}` of the {side}"), place)
                })
            }
            Self::Arity { name, expected, found } => {
                error(format!("`{name}` has {}, but this pattern has {found}", count(expected, "field")))
            }
            Self::NonExhaustive { patterns, count, source, guarded } => {
                let missing = match count - patterns.len() {
                    0 => list(patterns.iter(), "and"),
                    more => format!("`{}` and {more} more", patterns.join("`, `")),
                };
                let (message, help) = match source {
                    Source::Parameter => ("refutable pattern in a parameter", "give it a name, and `match` on that"),
                    Source::Let => ("refutable pattern in `let`", "add `else { return ..; }`, or use `match`"),
                    Source::Match => ("non-exhaustive patterns", "add a branch for each"),
                };
                let error = error(format!("{message}: {missing} not covered")).help(help);
                if guarded { error.note("an arm with a guard does not count as covering its pattern") } else { error }
            }
            Self::ImpossibleBranch { ty } => error("impossible branch".into())
                .label(format!("no value of type `{ty}` has this form"))
                .help("leave the branch out"),
            Self::Unbound { name, bound } => error(format!("variable `{name}` is not bound in all alternatives"))
                .label(format!("this does not bind `{name}`"))
                .related(bound, format!("`{name}` is bound here"))
                .help("bind the same variables on each side of `|`, or write separate arms"),
            Self::EmptyRange { inclusive } => error("this range is empty".into()).help(match inclusive {
                true => "the lower bound must be at most the upper one",
                false => "the lower bound must be below the upper one, which `..` leaves out and `..=` takes in",
            }),
            Self::Bounds => error("the bounds of a range must be two whole numbers or two floats".into())
                .help("compare anything else in a guard, as in `s if \"a\" <= s && s <= \"z\"`"),
            Self::RestInTuple => error("`..` must come last in a tuple pattern".into())
                .note("`(a, b, c)` is `(a, (b, c))`, so a tuple has no last component of its own")
                .help("write `_` for each component that is left out"),
            Self::RestInList => error("`..` must come last in a pattern for a `List`".into())
                .help("find the last element by recursion, with arms for `[last]` and `[_, rest @ ..]`"),
            Self::MisplacedReturn => error("`return` cannot be used here".into())
                .note("it leaves a function or a closure from a statement, a branch, or the value of a `let`")
                .help("inside a larger expression, give the part with the `return` a `let` of its own"),
            Self::ElseGoesOn => error("the `else` of a `let` must not go on to the next statement".into())
                .label("this does not leave")
                .help("end it with `return ..;`, `panic!(\"..\")` or `unreachable!()`"),
        }
    }
}
