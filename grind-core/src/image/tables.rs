//! What an image holds besides instructions: the tables that they refer to.

use std::ops::Range;
use std::sync::Arc;

use super::instruction::{Instruction, Register};
use super::tag::Tag;
use super::wire::{wire_as, wired};

macro_rules! numbers {
    ($($(#[$meta:meta])* $name:ident in $table:ident;)*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        wire_as!($name as u32, |number| number.0, |read, reader| Self(read + reader.offsets.$table));
    )*};
}

numbers! {
    /// The position of an instruction.
    Label in instructions;
    FunctionId in functions;
    /// The position of the first label of a `Switch`.
    Table in labels;
    ConstantId in constants;
    /// Where the value of a `const` is kept.
    GlobalSlot in globals;
    PlanId in plans;
    ExternId in externs;
}

/// A place in the source, counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SiteId(pub u32);

impl SiteId {
    pub const NONE: Self = Self(0);
}

wire_as!(SiteId as u32, |site| site.0, |read, reader| Self(if read == 0 { 0 } else { read + reader.offsets.sites }));

/// A run of the table of moves. It is packed so that an instruction that holds one stays at 16 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(2))]
pub struct Moves {
    pub start: u32,
    pub length: u16,
}

wire_as!(Moves as u64, |moves| u64::from(moves.start) << 16 | u64::from(moves.length), |read, reader| Self {
    start: (read >> 16) as u32 + reader.offsets.moves,
    length: read as u16
});

impl Moves {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.length)
    }
}

wired! {
    /// What comes first in an image, so that tags can be given out before anything that holds one is read.
    #[derive(Clone, Debug)]
    pub struct Identity {
        /// A hash of the declaration and of all that it refers to.
        pub fingerprint: u64,
        pub constructors: usize,
        /// The globals of the externs among that, in an order that the hash fixes. `None` if no other image can have
        /// the same type.
        pub externs: Option<Vec<usize>>,
    }

    #[derive(Debug, Default)]
    pub struct Contents {
        pub files: Vec<Arc<str>>,
        pub sites: Vec<Site>,
        pub instructions: Vec<Instruction>,
        /// One for each instruction.
        pub origins: Vec<Origin>,
        /// In the order of their code.
        pub functions: Vec<Function>,
        pub moves: Vec<Move>,
        pub labels: Vec<Label>,
        /// They mention no variable and no code.
        pub constants: Vec<Expression>,
        pub globals: Vec<Constant>,
        pub plans: Vec<Plan>,
        pub externs: Vec<Extern>,
        pub predicates: Vec<Predicate>,
        /// One for each [`Identity`].
        pub data: Vec<DataType>,
        pub roots: Vec<Root>,
    }

    #[derive(Clone, Copy, Debug)]
    pub struct Site {
        /// The position in [`Contents::files`]; `None` for the prelude.
        pub file: Option<usize>,
        pub line: u32,
        pub column: u32,
        pub file_id: u32,
        pub start: u32,
        pub end: u32,
    }

    #[derive(Clone, Copy, Debug, Default)]
    pub struct Origin {
        pub site: SiteId,
        /// It computes only a type or an implicit argument, so nothing overflows in it, or in what it calls.
        pub is_type_level: bool,
    }

    #[derive(Clone, Copy, Debug, Default)]
    pub struct Function {
        pub entry: Label,
        pub length: u32,
        pub arity: u16,
        pub registers: u16,
        /// Its code holds no `?`, cast or extern, and nor does what it calls.
        pub is_proved: bool,
    }

    #[derive(Clone, Copy, Debug)]
    pub struct Move {
        pub to: Register,
        pub from: Register,
    }

    #[derive(Clone, Debug)]
    pub struct Constant {
        pub name: Arc<str>,
        pub function: FunctionId,
    }

    #[derive(Clone, Debug)]
    pub struct Extern {
        /// The number of its `GlobalId`.
        pub global: usize,
        pub name: Arc<str>,
    }

    /// How the function of a `where` is written.
    #[derive(Clone, Debug)]
    pub struct Predicate {
        pub function: FunctionId,
        /// The variable that it is about.
        pub name: Arc<str>,
        /// The text before each hole, and after the last.
        pub texts: Vec<Arc<str>>,
        /// 0 for that variable, and otherwise which of the captured values, counted from 1.
        pub holes: Vec<usize>,
        /// For sharpening, if it has parts `a == b` on whole numbers: a function of the same values that gives a tuple
        /// of the last one's sides and of the tuple before.
        pub equations: Option<FunctionId>,
        /// It says that a recursive call descends.
        pub is_measure: bool,
    }

    /// A global that the host may call.
    #[derive(Clone, Debug)]
    pub struct Root {
        pub global: usize,
        pub name: Arc<str>,
        pub site: SiteId,
        pub function: FunctionId,
        pub signature: PlanId,
    }

    /// An annotation or a constant, over an environment. The simple ones need no code; all are shallow.
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub enum Expression {
        /// A value of the environment, plus a numeral unless that is 0.
        Variable { position: usize, offset: u64 },
        /// A `Nat`.
        Nat { value: u64 },
        /// An `Int`.
        Int { value: i64 },
        /// A `Float`.
        Float { bits: u64 },
        /// A `Bool`.
        Bool { value: bool },
        /// A `Str`.
        Str { text: Arc<str> },
        /// `?`.
        Unknown { site: SiteId },
        /// A function that captures nothing.
        Closure { function: FunctionId },
        /// A type former, or a constructor that needs no sharpening.
        Node { tag: Tag, parts: Vec<Expression> },
        /// The result of a function of these values of the environment.
        Code { function: FunctionId, arguments: Vec<usize> },
    }

    /// A telescope: the parameters of a call, the fields of a constructor, or the variables of a transport.
    ///
    /// Its environment is `outer` values, which are captured or are a type's parameters, and then one for each entry.
    #[derive(Clone, Debug, Default)]
    pub struct Plan {
        pub outer: usize,
        pub entries: Vec<Entry>,
        /// The type of the result, unless no cast of it could have an effect.
        pub result: Option<Expression>,
        /// In order.
        pub sharpened: Vec<Sharpened>,
    }

    #[derive(Clone, Debug)]
    pub struct Entry {
        /// `_` if it has none.
        pub name: Arc<str>,
        pub ty: Expression,
        /// The positions in the environment that the type mentions, in order.
        pub mentions: Vec<usize>,
        /// It is tested again if it becomes more precise: its type may have a `where`, or it is an index behind a cast.
        pub is_retested: bool,
        /// For sharpening, if the type computes more than sums and products.
        pub symbolic: Option<Symbolic>,
    }

    /// A type or an index with its computations taken out. Each of those adds a value to the environment.
    #[derive(Clone, Debug)]
    pub struct Symbolic {
        pub parts: Vec<OpaquePart>,
        pub whole: Expression,
    }

    #[derive(Clone, Debug)]
    pub struct OpaquePart {
        pub value: Expression,
        /// If it is proved code: parts with one identity and equal arguments are equal.
        pub identity: Option<u64>,
        pub arguments: Vec<Expression>,
    }

    #[derive(Clone, Debug)]
    pub struct Sharpened {
        pub entry: usize,
        pub sources: Vec<Source>,
    }

    /// An entry whose value may tell more about an earlier one.
    #[derive(Clone, Copy, Debug)]
    pub struct Source {
        pub entry: usize,
        /// If its type is this data type, with the earlier entry as one index and nowhere else, and neither has a `where`.
        pub direct: Option<DirectIndex>,
    }

    #[derive(Clone, Copy, Debug)]
    pub struct DirectIndex {
        pub data: Tag,
        pub index: u8,
        /// The index is the entry times `factor`, plus `offset`.
        pub factor: u8,
        pub offset: u16,
    }

    #[derive(Clone, Debug)]
    pub struct DataType {
        /// The number of its `DataId`, in the image that it came with.
        pub id: usize,
        pub tag: Tag,
        pub name: Arc<str>,
        pub parameters: usize,
        pub indices: usize,
        /// No field whose type mentions a parameter holds a function or a proof, unless the parameter does.
        pub is_flat: bool,
        pub variants: Vec<Variant>,
    }

    /// A constructor's declaration.
    #[derive(Clone, Debug)]
    pub struct Variant {
        pub name: Arc<str>,
        pub implicits: usize,
        /// Its fields print in braces, with their names.
        pub braces: bool,
        /// Its implicit fields are what was read for each of some parameters, each followed by the proof that the two
        /// are equal, and both have the parameter's name. Then comes the handle.
        pub is_view: bool,
        pub fields: Plan,
        /// One for each field.
        pub roles: Vec<FieldRole>,
        pub indices: Vec<IndexRule>,
        /// Patterns do not carry all that a cast may tell of its fields, so they are sharpened again after one. Then
        /// `fields` also sharpens those that the indices mention.
        pub is_solved: bool,
        /// The implicit fields that no other field mentions, if there are several. Their equations are only tested.
        pub free: Vec<usize>,
    }

    /// What a change of its type's parameters means for a field.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum FieldRole {
        /// Nothing: its type mentions none.
        Fixed,
        /// Its type is this parameter.
        Parameter { position: usize },
        /// Its type is the data type itself, at the same parameters and at indices that mention none.
        Recursive,
        /// Its type has to be computed.
        Computed,
    }

    #[derive(Clone, Debug)]
    pub struct IndexRule {
        pub place: IndexPlace,
        /// Computes it from the parameters and the fields.
        pub value: Expression,
        /// The same, with `?` for each part that is not a pattern of the fields.
        pub pattern: Expression,
        pub symbolic: Option<Symbolic>,
    }

    /// Where a cell has a true index.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum IndexPlace {
        /// It is a field, or a slot after the fields, plus a numeral unless that is 0.
        Slot { position: u16, offset: u32 },
        /// It is this numeral.
        Numeral { value: u32 },
        /// It is this constructor without fields.
        Atom { tag: Tag },
    }
}

impl Variant {
    /// The rules of the indices that have slots after the fields, in the order of those.
    pub fn stored(&self) -> impl Iterator<Item = &IndexRule> {
        self.indices.iter().filter(
            |rule| matches!(rule.place, IndexPlace::Slot { position, .. } if usize::from(position) >= self.roles.len()),
        )
    }
}

impl DataType {
    pub fn variant(&self, constructor: Tag) -> &Variant {
        &self.variants[usize::from(constructor.0 - self.tag.0 - 1)]
    }
}

impl Plan {
    /// The sharpened entries, if reading precise indices off their sources is all that there is to do.
    pub fn direct_sharpening(&self) -> Option<&[Sharpened]> {
        let dependents = |entry| self.entries.iter().filter(|it| it.mentions.contains(&(self.outer + entry))).count();
        let is_direct = |it: &Sharpened| it.is_direct(dependents(it.entry));
        (self.result.is_none() && self.sharpened.iter().all(is_direct)).then_some(&self.sharpened)
    }
}

impl Sharpened {
    /// Whether it is a direct index of each of the `dependents` entries whose types mention it.
    pub fn is_direct(&self, dependents: usize) -> bool {
        self.sources.len() == dependents && self.sources.iter().all(|source| source.direct.is_some())
    }
}

impl Expression {
    /// Whether it is a constant that holds no `?` or function.
    pub fn is_precise(&self) -> bool {
        match self {
            Self::Variable { .. } | Self::Unknown { .. } | Self::Closure { .. } | Self::Code { .. } => false,
            Self::Node { tag, parts } => *tag != Tag::PI && parts.iter().all(Self::is_precise),
            _ => true,
        }
    }
}
