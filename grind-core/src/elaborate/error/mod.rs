//! Everything that can be wrong with a program that parses. Terms in here are already printed.

mod habits;
mod operator;
mod pattern;
mod report;

pub use habits::instead_of;
pub use operator::{Incomparable, OperatorFault};
pub use pattern::{PatternFault, Source};
pub use report::closest;

use crate::calculus::{Name, Primitive, Span};
use crate::normalize::Exhausted;

pub type Result<T> = std::result::Result<T, Box<Error>>;

#[derive(Debug)]
pub struct Error {
    pub span: Span,
    pub fault: Fault,
    /// It is under `#[deny(unknown)]`, where `?` is no way out.
    pub denied: bool,
    /// What to write instead, where the facts would settle it.
    pub advice: Option<String>,
    /// Where the measure of its function is written.
    pub measure: Option<Span>,
}

#[derive(Debug)]
pub enum Fault {
    /// It follows from an error that is reported elsewhere.
    Consequence,
    /// Nothing has this name. `what` is the kind of thing that was looked for.
    UnknownName { what: &'static str, name: Name, suggestion: Option<Name> },
    /// An item of an imported file that is not `pub`.
    Private { name: Name, declared: Span },
    /// `Type::Name` where the type has only these constructors.
    UnknownConstructor { name: Name, ty: Name, constructors: Vec<Name> },
    /// A bare constructor name that these types share.
    AmbiguousConstructor { name: Name, types: Vec<Name> },
    /// A name that two imports give different meanings.
    AmbiguousImport { name: Name, definitions: [Span; 2] },
    /// A name that is declared or bound twice.
    Duplicate { name: Name, first: Span },
    /// These items need each other's types, or a data type needs what is defined from it.
    Cycle { names: Vec<Name> },
    /// A term's type is inconsistent with the one that its place needs.
    Mismatch(Comparison),
    /// The sides of a `refl` are inconsistent.
    NotEqual(Comparison),
    /// A call of what is no function, or with too many arguments.
    NotAFunction { ty: String, after_arguments: bool },
    /// A call with `found` arguments of what has more parameters, where no function is expected.
    TooFewArguments {
        name: Name,
        parameters: Vec<Name>,
        found: usize,
        /// Those that it has are the first.
        is_prefix: bool,
    },
    /// A closure where something else is expected.
    UnexpectedClosure { expected: String },
    /// `::<..>` with more arguments than there are implicits.
    TooManyImplicits { expected: usize, found: usize },
    /// Nothing determines an implicit argument, a `_` or a type.
    Unsolved { what: String },
    /// A type that was inferred for a place in a smaller or larger universe. It has no text if it mentions a
    /// variable that is bound inside another type.
    WrongUniverse { ty: Option<String>, found: u32, expected: u32 },
    /// The argument of `Type(..)` is not a small numeral.
    BadLevel,
    /// A literal that its type does not hold.
    OutOfRange { ty: &'static str },
    /// A struct literal or pattern for what is no struct.
    NotAStruct { name: Name },
    /// A struct literal for a view.
    BuiltView { name: Name },
    /// `..base` after the fields of a constructor.
    UpdateOfVariant { name: Name },
    /// `[T]` where a type is expected.
    SliceType,
    /// A `List` literal with more elements than this.
    LongList { limit: usize },
    /// A field that the type does not have.
    NoField { name: Name, ty: String, suggestion: Option<Name> },
    /// A struct literal or pattern without these fields.
    MissingFields { names: Vec<Name>, in_pattern: bool },
    /// An operator does not fit its operands.
    Operator(OperatorFault),
    /// A pattern, a match or a `return` is wrong.
    Pattern(PatternFault),
    /// A data type whose sort does not end in `Type`.
    BadSort,
    /// A constructor whose result is not its own type at its own parameters.
    BadResult { expected: String },
    /// A field in a larger universe than its data type.
    FieldTooLarge { data: Name, field: u32, level: u32 },
    /// A data type that occurs in its own field other than strictly positively.
    NotPositive { data: Name, place: Place },
    /// A recursive call that is not on a smaller argument.
    NonTerminating { name: Name, declared: Span },
    /// Something unproved under `#[deny(unknown)]`: here, or at `culprit` in the item that is used here.
    Denied { attribute: Span, what: &'static str, through: Option<(Name, Span)> },
    /// A goal that is false. The counterexample is empty if it has no variables.
    Refuted { kind: GoalKind, claim: String, counterexample: String },
    /// A goal without a proof, where `attribute` asks for one.
    Unproved { kind: GoalKind, claim: String, counterexample: Option<String>, is_exhausted: bool, attribute: Span },
    /// A function without a measure, in a cycle with one that has this.
    MissingMeasure { name: Name, measure: Span },
    /// A function with a measure that is not called with all its arguments inside its cycle.
    PartialRecursion { name: Name },
    /// Checking one item took too much.
    Limit { name: Name, exhausted: Exhausted, steps: u64 },
    /// An invariant of the checker broke at this item.
    Internal { name: Name, invariant: String },
}

/// What raised a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalKind {
    /// A value that is used as one of a subset.
    Where,
    /// A `_` as a proof.
    Proof,
    /// Two types that differ in a whole-number index.
    Indices,
    /// `unreachable!()` or `panic!(..)`.
    Unreachable,
    /// A recursive call of a function with a measure.
    Descent,
    /// An operator that may fail, under `deny(partial)`.
    Partial,
}

impl Error {
    #[must_use]
    pub fn advise(mut self: Box<Self>, advice: Option<impl Into<String>>) -> Box<Self> {
        self.advice = advice.map(Into::into);
        self
    }
}

/// Two things that should have agreed.
#[derive(Debug)]
pub struct Comparison {
    pub expected: String,
    pub found: String,
    /// The innermost parts that differ, expected first, if they are not the whole.
    pub parts: Option<(String, String)>,
    pub reason: Reason,
    /// The named parameters that what was found still takes, if it is a function and none is expected.
    pub missing: Vec<String>,
    /// The different items of one name in the two.
    pub namesakes: Vec<Namesake>,
}

/// An item in a message that shows another of the same name.
#[derive(Debug)]
pub struct Namesake {
    pub name: Name,
    /// It is in what was expected, rather than in what was found.
    pub is_expected: bool,
    /// `None` if it is built in.
    pub declared: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Nothing more to say.
    Different,
    /// The parts hang on variables, so they may be equal at run time.
    Unproved,
    /// A value stands where a type belongs.
    NotAType,
    /// They differ in a universe level.
    Level,
    /// A number of the first type stands for one of the second.
    OtherNumber(Primitive, Primitive),
    /// A function stands for its result.
    MissingArguments,
    /// A value of the type of this name stands for a vector.
    NotAVec(&'static str),
    /// An inferred type would mention a variable of an inner scope, or itself.
    NotInferable,
    /// One holds ℧.
    Failed,
}

/// Where a data type must not occur in its own fields.
#[derive(Debug)]
pub enum Place {
    /// To the left of `->`.
    Domain,
    /// As a parameter that this type does not use strictly positively.
    Parameter(Name),
    /// In an index, an equality, an argument or a stuck computation.
    Elsewhere,
}

impl Fault {
    pub fn at(self, span: Span) -> Box<Error> {
        Box::new(Error { span, fault: self, denied: false, advice: None, measure: None })
    }
}
