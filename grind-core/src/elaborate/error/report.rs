//! The wording of static errors.

use super::{Comparison, Error, Fault, GoalKind, Namesake, Place, Reason, habits};
use crate::calculus::{FileId, Name, Primitive, Span, View};
use crate::normalize::Exhausted;
use crate::syntax::Diagnostic;

const LEVELS: &str = "each type is in exactly one universe, and `Type(k)` is in `Type(k + 1)`";

impl Error {
    /// `None` for an error that only follows from another.
    pub fn report(mut self) -> Option<Diagnostic> {
        let (denied, advice) = (self.denied, self.advice.take());
        let recursion = matches!(self.fault, Fault::NonTerminating { .. });
        let measure = match self.fault {
            Fault::Refuted { kind, .. } | Fault::Unproved { kind, .. } if kind == GoalKind::Descent => self.measure,
            _ => None,
        };
        let mut diagnostic = self.diagnostic()?;
        diagnostic.origin = measure.map(|span| (span, "this is the measure".into()));
        if denied && recursion {
            diagnostic = diagnostic.note("`deny(unknown)` rules out `#[decreases(?)]`");
        }
        diagnostic.help.splice(0..0, advice);
        diagnostic.help.retain(|help| !(denied && (help.contains("?`") || help.contains("(?)"))));
        Some(diagnostic)
    }

    fn diagnostic(self) -> Option<Diagnostic> {
        let error = |message: String| Diagnostic::new(self.span, message);
        Some(match self.fault {
            Fault::Consequence => return None,
            Fault::UnknownName { what, name, suggestion } => {
                let error = error(format!("cannot find {what} `{name}`")).label("not found");
                match habits::for_name(&name) {
                    Some(advice) => error.help(advice),
                    None => suggest(error, suggestion),
                }
            }
            Fault::Private { name, declared } => {
                error(format!("`{name}` is private to its file")).related(declared, "add `pub` to this item")
            }
            Fault::UnknownConstructor { name, ty, constructors } => {
                let error = error(format!("`{ty}` has no constructor `{name}`")).label("not found");
                match closest(&name, constructors.iter()) {
                    None if name.starts_with(char::is_lowercase) => error.help(match (&*ty, &*name) {
                        ("Vec" | "List", "new") => "write `[]`".into(),
                        _ => format!("a function belongs to no type, so it is called as `{name}(..)`"),
                    }),
                    None if (1..=8).contains(&constructors.len()) => {
                        error.note(format!("it has {}", list(constructors.iter(), "and")))
                    }
                    suggestion => suggest(error, suggestion),
                }
            }
            Fault::AmbiguousConstructor { name, types } => error(format!("constructor `{name}` is ambiguous"))
                .help(format!("write {}", list(types.iter().map(|ty| format!("{ty}::{name}")), "or"))),
            Fault::AmbiguousImport { name, definitions: [first, second] } => error(format!("`{name}` is ambiguous"))
                .related(first, "it is imported from here")
                .related(second, "and from here"),
            Fault::Duplicate { name, first } => {
                error(format!("`{name}` is declared twice")).label("declared again here").related(first, "first here")
            }
            Fault::Cycle { names } => error(match &names[..] {
                [name] => format!("`{name}` is defined in terms of itself"),
                _ => format!("{} are defined in terms of each other", list(names.iter(), "and")),
            })
            .note("functions may call each other and data types may hold each other, but no other cycle has a meaning"),
            Fault::Mismatch(Comparison { found, reason: Reason::NotAType, .. }) => {
                error("mismatched types".into()).label(format!("expected a type, found a value of type `{found}`"))
            }
            Fault::Mismatch(Comparison { expected, found, parts: None, reason: Reason::Level, .. }) => {
                error("mismatched universes".into())
                    .label(format!("expected a type in `{expected}`, found one in `{found}`"))
                    .note(LEVELS)
            }
            Fault::Mismatch(comparison) => {
                let label = format!("expected `{}`, found `{}`", comparison.expected, comparison.found);
                let help = "to have this tested at run time instead, cast the value: `value as ?`";
                explain(error("mismatched types".into()).label(label), comparison, help)
            }
            Fault::NotEqual(comparison) => {
                let message = format!("`refl` does not prove `{} === {}`", comparison.found, comparison.expected);
                let help = "to have this tested at run time instead, write `?` in place of `refl`";
                explain(error(message).label("the two sides differ"), comparison, help)
            }
            Fault::NotAFunction { ty, after_arguments: false } => error(format!("expected a function, found `{ty}`")),
            Fault::NotAFunction { ty, .. } => error("too many arguments".into())
                .label("unexpected argument")
                .note(format!("the arguments before it already give a `{ty}`")),
            Fault::TooFewArguments { name, parameters, found, is_prefix } => {
                let takes = count(parameters.len(), "argument");
                let error = error(format!("`{name}` takes {takes}, but has {found} here"));
                let (lead, names) =
                    if is_prefix { ("this lacks", &parameters[found..]) } else { ("it takes", &parameters[..]) };
                match names.iter().any(|name| &**name == "_") {
                    true if &*name == "Vec" => error.help("the last is the length, which `?` leaves to run time"),
                    true => error,
                    false => error.label(format!("{lead} {}", list(names.iter(), "and"))),
                }
            }
            Fault::UnexpectedClosure { expected } => {
                error("mismatched types".into()).label(format!("expected `{expected}`, found a function"))
            }
            Fault::TooManyImplicits { expected, found } => {
                error(format!("expected {}, found {found}", count(expected, "implicit argument")))
            }
            Fault::Unsolved { what } => error(format!("cannot infer {what}"))
                .label("nothing here determines it")
                .help("state it with `::<..>` or a type annotation"),
            Fault::WrongUniverse { ty: None, found, expected } => error("mismatched universes".into())
                .label(format!(
                    "a type in `{}` is to be inferred here, but only one in `{}` would fit",
                    universe(expected),
                    universe(found)
                ))
                .note(LEVELS),
            Fault::WrongUniverse { ty: Some(ty), found, expected } => error("mismatched universes".into())
                .label(format!("expected a type in `{}`, found `{ty}`", universe(expected)))
                .note(format!("`{ty}` is in `{}`, and universes are not cumulative", universe(found))),
            Fault::BadLevel => error("a universe level must be one numeral below 65536".into()),
            Fault::OutOfRange { ty } => error(format!("literal out of range for `{ty}`")),
            Fault::NotAStruct { name } => error(format!("`{name}` is not a struct"))
                .note("braces follow a struct, or a constructor whose fields all have names"),
            Fault::BuiltView { name } => error(format!("cannot build a `{name}`"))
                .label("it is a view, which names only some parts of a Rust value")
                .help("get one from an `extern fn`"),
            Fault::UpdateOfVariant { name } => error(format!("`{name}` is not a struct, so it takes no `..base`"))
                .help("bind the other fields in a pattern, and give each of them"),
            Fault::SliceType => error("there are no slices".into())
                .help("write `Vec(T, n)`, with `?` for a length that is not known, or `List(T)`"),
            Fault::LongList { limit } => error(format!("this `List` is longer than the limit of {limit}"))
                .help("the literal of a `Vec` has no such limit"),
            Fault::NoField { name, ty, suggestion } => {
                suggest(error(format!("no field `{name}` on type `{ty}`")).label("unknown field"), suggestion)
            }
            Fault::MissingFields { names, .. } if names.iter().any(|name| &**name == View::HANDLE) => {
                error("the pattern of a view ends in `..`".into()).label("it names only some parts of a Rust value")
            }
            Fault::MissingFields { names, in_pattern } => {
                let fields = if names.len() == 1 { "field" } else { "fields" };
                error(format!("missing {fields} {}", list(names.iter(), "and"))).help(match in_pattern {
                    true => "end the pattern with `..` to ignore the rest",
                    false => "write `?` for what is not known or proved yet",
                })
            }
            Fault::Operator(fault) => fault.diagnostic(self.span),
            Fault::Pattern(fault) => fault.diagnostic(self.span),
            Fault::BadSort => error("a data type's sort must end in `Type`".into())
                .help("list the types of its indices, as in `Nat -> Type`"),
            Fault::BadResult { expected } => error(format!("this constructor must return `{expected}`"))
                .note("parameters are the same in every constructor; only indices, declared after the `:`, may vary"),
            Fault::FieldTooLarge { data, field, level } => error(format!("this field is too large for `{data}`"))
                .label(format!("its type is in `{}`, but `{data}` is in `{}`", universe(field), universe(level)))
                .help(format!("declare it as `data {data}: {}`, or make this a parameter", universe(field))),
            Fault::NotPositive { data, place } => error(format!("`{data}` is not strictly positive"))
                .label(match place {
                    Place::Domain => "it occurs to the left of `->` in this field".into(),
                    Place::Parameter(of) => format!("it is passed to `{of}`, which is not positive in that parameter"),
                    Place::Elsewhere => "it occurs in an index, an equality or an argument in this field".into(),
                })
                .note("such a type could build a loop without recursion, and so prove anything")
                .help("write `?` in place of that occurrence"),
            Fault::NonTerminating { name, declared } => error(format!("cannot show that `{name}` terminates"))
                .label("no argument gets structurally smaller through this call")
                .related(declared, "in this definition")
                .help("recurse on a part that a `match` took from a parameter")
                .help("or leave the proof out with `#[decreases(?)]`"),
            Fault::Denied { attribute, what, through } => match through {
                None => error(format!("{what} is denied here")),
                Some((name, culprit)) => error(format!("`{name}` is not proved, so it is denied here"))
                    .related(culprit, format!("it rests on this {what}")),
            }
            .related(attribute, "`deny(unknown)` asks for a full proof"),
            Fault::Refuted { kind, claim, counterexample } => {
                let error = error(format!("`{claim}` is false here")).label(kind.need());
                if counterexample.is_empty() {
                    error
                } else {
                    error.note(format!("`{claim}` fails for {counterexample}"))
                }
            }
            Fault::Unproved { kind, claim, counterexample, is_exhausted, attribute } => {
                let (message, denial) = match kind {
                    GoalKind::Unreachable => ("cannot prove that this is unreachable".into(), "unknown"),
                    GoalKind::Partial => (format!("cannot prove `{claim}`"), "partial"),
                    _ => (format!("cannot prove `{claim}`"), "unknown"),
                };
                let error =
                    error(message).label(kind.need()).related(attribute, format!("`deny({denial})` asks for a proof"));
                match counterexample.filter(|values| !values.is_empty()) {
                    Some(values) => error.note(format!("`{claim}` fails for {values}")),
                    None if is_exhausted => error
                        .note("the search for a proof ran out of its budget")
                        .help("split the goal with a `let` or a lemma"),
                    None => error,
                }
                .help("give it a fact to go on: a `where`, or an `if` around this")
            }
            Fault::MissingMeasure { name, measure } => error(format!("`{name}` needs a measure"))
                .related(measure, "it is in a cycle of calls with the function that has this one")
                .help("add `#[decreases(..)]` to it"),
            Fault::PartialRecursion { name } => {
                error(format!("`{name}` has a measure, so inside its own cycle it needs all its arguments"))
                    .help("call it from a closure")
            }
            Fault::Internal { name, invariant } => error(format!("internal error while checking `{name}`"))
                .note(invariant)
                .help("this is a bug in grind; please report it with this item"),
            Fault::Limit { name, exhausted: Exhausted::Steps, steps } => {
                error(format!("checking `{name}` reached the limit of {steps} steps"))
                    .help("raise the limit with `#![check_steps(N)]`")
                    .help("or mark a costly function `#[decreases(?)]`, which leaves its calls to run time")
            }
            Fault::Limit { name, exhausted: Exhausted::Depth, .. } => {
                error(format!("checking `{name}` reached the limit on the depth of recursion"))
                    .help("mark a costly function `#[decreases(?)]`, which leaves its calls to run time")
            }
        })
    }
}

impl GoalKind {
    fn need(self) -> &'static str {
        match self {
            Self::Where => "this value has to satisfy it",
            Self::Proof => "this has to prove it",
            Self::Indices => "these indices have to be equal",
            Self::Unreachable => "the facts here do not contradict each other",
            Self::Descent => "the measure has to get smaller at this call",
            Self::Partial => "this operator fails otherwise",
        }
    }
}

fn explain(mut error: Diagnostic, comparison: Comparison, leave_to_run_time: &str) -> Diagnostic {
    if let Some((expected, found)) = comparison.parts {
        error = error.note(match comparison.reason {
            Reason::Unproved => format!("`{found}` is not known to be `{expected}`"),
            _ => format!("`{found}` is not `{expected}`"),
        });
    }
    for Namesake { name, is_expected, declared } in comparison.namesakes {
        let subject = format!("the `{name}` that was {}", if is_expected { "expected" } else { "found" });
        error = tell_apart(error, &subject, declared);
    }
    match comparison.reason {
        _ if !comparison.missing.is_empty() => {
            let arguments = if comparison.missing.len() == 1 { "argument" } else { "arguments" };
            error.help(format!(
                "this is a function: it lacks the {arguments} {}",
                list(comparison.missing.iter(), "and")
            ))
        }
        Reason::Different | Reason::NotAType | Reason::NotAVec(_) => error,
        Reason::Unproved => error.help(leave_to_run_time),
        Reason::Level => error.note(LEVELS),
        Reason::OtherNumber(found, expected) => match (found, expected) {
            (Primitive::Nat, Primitive::Float) => {
                error.help("write a `Float` with a decimal point, or convert with `to_float(to_int(n))`")
            }
            (_, Primitive::Float) => error.help("write a `Float` with a decimal point, or convert with `to_float`"),
            (Primitive::Nat, _) => error.help("convert with `to_int`, or state `Int` where the number is written"),
            (Primitive::Int, _) => error
                .help("an earlier numeral may have made this a `Nat`: write it as in `0i64`, or give the `let` a type")
                .help("to convert an `Int`, write `n as ? as Nat`, which fails below zero"),
            _ => error.note("nothing converts a `Float` to a whole number"),
        },
        Reason::MissingArguments => error.help("this is a function: an argument may be missing"),
        Reason::NotInferable => error
            .note("an inferred type cannot mention itself, or a variable that is bound further in")
            .help("state the type"),
        Reason::Failed => error.note("a cast inside fails, and the error value `℧` is consistent with nothing"),
    }
}

pub(super) fn suggest(error: Diagnostic, suggestion: Option<Name>) -> Diagnostic {
    match suggestion {
        Some(name) => error.help(format!("did you mean `{name}`?")),
        None => error,
    }
}

pub(super) fn list(items: impl Iterator<Item = impl std::fmt::Display>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.map(|item| format!("`{item}`")).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn universe(level: u32) -> String {
    if level == 0 { "Type".into() } else { format!("Type({level})") }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'n>(name: &str, candidates: impl Iterator<Item = &'n Name>) -> Option<Name> {
    let name: Vec<char> = name.to_lowercase().chars().take(64).collect();
    let tolerance = (name.len() + 1) / 3;
    let distances = candidates.filter(|it| it.len().abs_diff(name.len()) <= 8).map(|it| (edit_distance(&name, it), it));
    distances.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, candidate)| candidate.clone())
}

/// Insertions, deletions, replacements and swaps of neighbours, ignoring case.
fn edit_distance(left: &[char], right: &str) -> usize {
    let right: Vec<char> = right.to_lowercase().chars().collect();
    let mut table = vec![(0..=right.len()).collect::<Vec<_>>(); left.len() + 1];
    for i in 1..=left.len() {
        table[i][0] = i;
        for j in 1..=right.len() {
            let replace = table[i - 1][j - 1] + usize::from(left[i - 1] != right[j - 1]);
            let swapped = i > 1 && j > 1 && (left[i - 1], left[i - 2]) == (right[j - 2], right[j - 1]);
            let swap = if swapped { table[i - 2][j - 2] + 1 } else { replace };
            table[i][j] = replace.min(swap).min(table[i - 1][j] + 1).min(table[i][j - 1] + 1);
        }
    }
    table[left.len()][right.len()]
}

/// Says which of two items of one name `subject` is. One that is not `declared` is built in.
pub(super) fn tell_apart(error: Diagnostic, subject: &str, declared: Option<Span>) -> Diagnostic {
    match declared {
        None => error.note(format!("{subject} is the built-in one")),
        Some(span) if span.file == FileId::PRELUDE => error.note(format!("{subject} is the prelude's")),
        Some(span) => error.related(span, format!("{subject} is this one")),
    }
}
