//! The instruction set.
//!
//! A function's registers start with its arguments and the values that it captured. A callee's registers start at the
//! caller's `base`, where the result appears. An instruction that can leave its fast path names the label to go on
//! at; what it would take to cast or sharpen in full is computed only there.

use super::tables::{ConstantId, ExternId, GlobalSlot, Label, Moves, PlanId, Table};
use super::tag::Tag;
use super::wire::{wire_as, wired};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register(pub u16);

impl Register {
    /// How many a function may have. It leaves room for what an instruction puts after the registers that it names.
    pub const MOST: usize = 65_000;
}

wire_as!(Register as u16, |register| register.0, |read, _| Self(read));

/// The registers that may hold cells: a set of the first fifteen, or else all below some multiple of four.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers(pub u16);

wire_as!(Registers as u16, |registers| registers.0, |read, _| Self(read));

impl Registers {
    /// The bit that says that the others are the end of a range.
    pub const RANGE: u16 = 1 << 15;

    /// The register after the last.
    pub fn end(self) -> u16 {
        if self.0 & Self::RANGE == 0 { (u16::BITS - self.0.leading_zeros()) as u16 } else { self.0 << 2 }
    }

    pub fn is_range(self) -> bool {
        self.0 & Self::RANGE != 0
    }

    #[must_use]
    pub fn with(self, register: Register) -> Self {
        match register.0 {
            0..15 => self.union(Self(1 << register.0)),
            _ => self.union(Self(Self::RANGE | (register.0.min(Register::MOST as u16) / 4 + 1))),
        }
    }

    /// A range stays as it is.
    #[must_use]
    pub fn without(self, register: Register) -> Self {
        if self.is_range() || register.0 >= 15 { self } else { Self(self.0 & !(1 << register.0)) }
    }

    /// A range is above every set, and takes it in.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self(if self.is_range() || other.is_range() { self.0.max(other.0) } else { self.0 | other.0 })
    }
}

/// The set of orderings for which a comparison is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation(pub u8);

wire_as!(Relation as u8, |relation| relation.0, |read, _| Self(read));

impl Relation {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    /// One side is NaN.
    pub const UNORDERED: u8 = 8;

    /// Whether it is `==` or `!=`.
    pub fn is_equality(self) -> bool {
        (self.0 & Self::LESS == 0) == (self.0 & Self::GREATER == 0)
    }

    pub fn spaced_symbol(self) -> &'static str {
        ["", " < ", " == ", " <= ", " > ", " != ", " >= ", ""][usize::from(self.0 & !Self::UNORDERED)]
    }

    #[inline(always)]
    pub fn holds_of_words(self, left: i64, right: i64) -> bool {
        self.0 >> (u8::from(left >= right) + u8::from(left > right)) & 1 == 1
    }

    #[inline(always)]
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match left.partial_cmp(&right) {
            Some(ordering) => self.0 >> (ordering as i8 + 1) & 1 == 1,
            None => self.0 & Self::UNORDERED != 0,
        }
    }
}

wired! {
    /// The static type of an operator's operands.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Mode {
        /// `Nat`.
        Nat,
        /// `Int`.
        Int,
        /// `Float`, `Str` or `Bool`.
        Other,
        /// `?`, or data.
        Unknown,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Unary {
        /// `-e`.
        Negate,
        /// `!e`.
        Not,
        /// From `Nat` to `Int`.
        ToInt,
        /// From `Int` to `Float`.
        ToFloat,
        /// Of a `Float`.
        Sqrt,
        /// From any value to `Str`.
        ToString,
        /// From `Str` to `List(Str)`.
        Chars,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Bitwise {
        /// `&`.
        And,
        /// `|`.
        Or,
        /// `^`.
        Xor,
        /// `<<`.
        Left,
        /// `>>`.
        Right,
    }

    /// A function of the prelude that the machine can carry out itself.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum VectorOperation {
        Get,
        Set,
        Swap,
        Push,
        Take,
        Drop,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Failure {
        /// A match has no branch for the value.
        NoBranch,
        /// The value is none of the structs that have a field, whose name is in the register for the result.
        NoField,
        /// A `panic!` was reached. The value is its text.
        Panic,
        /// The term is ℧.
        Error,
        /// The function needs more registers than there are.
        TooLarge,
    }
}

/// Declares the instructions, with a way to visit the operands of any of them.
macro_rules! instructions {
    (pub enum $name:ident { $($(#[$meta:meta])* $variant:ident $({ $($field:ident: $ty:ty),* })?),* $(,)? }) => {
        wired! {
            #[derive(Clone, Copy, Debug)]
            pub enum $name { $($(#[$meta])* $variant $({ $($field: $ty),* })?),* }
        }

        #[cfg(feature = "compiler")]
        impl $name {
            pub fn for_each_operand(&mut self, visit: &mut dyn FnMut(&mut dyn std::any::Any)) {
                match self {
                    $(Self::$variant $({ $($field),* })? => { $($(visit($field);)*)? })*
                }
            }
        }
    };
}

instructions! {
    pub enum Instruction {
        /// Loads a constant.
        Load { to: Register, constant: ConstantId },
        /// Copies a register.
        Copy { to: Register, from: Register },
        /// Copies a register that is not read again.
        Move { to: Register, from: Register },
        /// Lets go of registers that are not read again: a set of those from `first` on.
        Clear { first: Register, set: u32 },
        /// Loads a `const`, which the first use computes with the registers from `base`.
        Global { base: Register, slot: GlobalSlot },
        /// Copies one field of a cell with this tag, or jumps. If this `is_last` use of the field, it may be moved.
        Field { to: Register, from: Register, tag: Tag, position: u16, is_last: bool, otherwise: Label },

        /// `left + right`.
        Add { to: Register, left: Register, right: Register, mode: Mode },
        /// `left - right`.
        Subtract { to: Register, left: Register, right: Register, mode: Mode },
        /// `left * right`.
        Multiply { to: Register, left: Register, right: Register, mode: Mode },
        /// `left / right`.
        Divide { to: Register, left: Register, right: Register, mode: Mode },
        /// `left % right`.
        Remainder { to: Register, left: Register, right: Register, mode: Mode },
        /// Adds a numeral.
        AddNumeral { to: Register, left: Register, right: u32, mode: Mode },
        /// Subtracts a numeral.
        SubtractNumeral { to: Register, left: Register, right: u32, mode: Mode },
        /// Multiplies by a numeral.
        MultiplyNumeral { to: Register, left: Register, right: u32, mode: Mode },
        /// The remainder by a numeral.
        RemainderNumeral { to: Register, left: Register, right: u32, mode: Mode },
        /// An operator on the bits of two `Nat`s, or on two `Bool`s.
        Bits { to: Register, left: Register, right: Register, operator: Bitwise },
        /// A comparison.
        Compare { to: Register, left: Register, right: Register, relation: Relation, mode: Mode },
        /// The smaller or the larger of two one-word numbers, in one step; else jumps.
        Pick { to: Register, left: Register, right: Register, is_larger: bool, otherwise: Label },
        /// An operator on one operand.
        Unary { to: Register, from: Register, operator: Unary, mode: Mode },

        /// Goes on elsewhere.
        Jump { target: Label },
        /// Goes on if `from` is `true`.
        Branch { from: Register, on_false: Label, otherwise: Label },
        /// Goes on if the comparison of two one-word numbers is true.
        BranchCompare { left: Register, right: Register, relation: Relation, on_false: Label, otherwise: Label },
        /// The same, against a numeral.
        BranchNumeral { left: Register, right: u32, relation: Relation, on_false: Label, otherwise: Label },
        /// Goes on, with the fields in the registers from `to`, if `from` is a cell with this tag. If this
        /// `is_last` use of it, an array may become its own tail.
        Unpack { to: Register, from: Register, tag: Tag, is_last: bool, otherwise: Label },
        /// Jumps by the constructor, with its fields in the registers from `to`. The table ends with the label for
        /// any other value.
        Switch { to: Register, from: Register, data: Tag, count: u16, table: Table },
        /// Goes on if `from` is identical to the constant.
        MatchLiteral { from: Register, literal: ConstantId, otherwise: Label },
        /// Goes on, with the difference, if `from` is at least the constant.
        MatchOffset { to: Register, from: Register, offset: ConstantId, otherwise: Label },
        /// `MatchLiteral` for a numeral.
        MatchNumeral { from: Register, numeral: u32, otherwise: Label },
        /// `MatchOffset` for a numeral. If the test for 0 follows at `otherwise`, 0 may skip it.
        MatchAbove { to: Register, from: Register, offset: u32, zero_follows: bool, otherwise: Label },
        /// Goes on if `from` has this tag.
        MatchTag { from: Register, tag: Tag, otherwise: Label },
        /// Goes on, with `?` or ℧, if `from` is ℧ or `k + ?` with `k` at most the constant.
        MatchUnknown { to: Register, from: Register, bound: ConstantId, otherwise: Label },
        /// Starts a loop, with its number in `counter` and its limit in the register after that. Jumps unless those are
        /// one-word numbers with something between them.
        Count { counter: Register, low: Register, high: Register, otherwise: Label },
        /// Moves `from` to `state`, and goes back to `start` with the next number, if there is one.
        NextInRange { state: Register, from: Register, counter: Register, start: Label },
        /// Moves `from` to `state` and `tail` to `rest`, and goes back to `start`.
        NextElement { state: Register, from: Register, rest: Register, tail: Register, start: Label },
        /// Fails because of `from`.
        Fail { to: Register, from: Register, failure: Failure },

        /// Builds a cell that needs no sharpening.
        Construct { to: Register, tag: Tag, fields: Moves },
        /// Builds a constructor in full, from its type's parameters and its fields, and leaves it in `base`.
        ConstructSharpened { base: Register, tag: Tag },
        /// Turns tuples of items, each of which starts with the tuple before it, into a `Vec`.
        Vector { to: Register },
        /// Builds a constructor whose last field will be this function's result, and is returned in its place.
        Hole { tag: Tag, fields: Moves },
        /// `Construct` for a `Vec`. It empties the `release` registers first, so that it may own the tail.
        Cons { to: Register, length: Register, head: Register, tail: Register, release: Registers },
        /// `Hole` for a `Vec`.
        ConsHole { length: Register, head: Register },
        /// Copies an element of an array, or jumps.
        Element { to: Register, vector: Register, index: Register, otherwise: Label },
        /// Lets go of an element of an owned array, which is about to be replaced.
        Evict { vector: Register, index: Register },
        /// Carries out an operation in one step if that takes no copy; else jumps. If this `is_last` use of `vector`, it
        /// may be changed in place.
        Update { to: Register, operation: VectorOperation, is_last: bool, vector: Register, first: Register, second: Register, otherwise: Label },
        /// Replaces `vector` by the result of an operation on it and the registers after it, or jumps.
        BuiltIn { operation: VectorOperation, vector: Register, otherwise: Label },

        /// Copies arguments, calls a known function, and empties the `release` registers on the way.
        Call { entry: Label, base: Register, arguments: Moves, release: Registers },
        /// The same, with one argument to copy.
        CallWith { entry: Label, base: Register, to: Register, from: Register, release: Registers },
        /// The same, with one argument that is not read again.
        CallMoving { entry: Label, base: Register, to: Register, from: Register, release: Registers },
        /// Moves `count` arguments into place, empties the `used` registers, and jumps. `from_user` says that
        /// this is the user's code and the callee may be the prelude's, so the place of the call has to be noted.
        TailCall { entry: Label, arguments: Moves, count: u16, used: Registers, from_user: bool },
        /// Copies arguments and applies a value to `count` of them.
        Apply { callee: Register, base: Register, arguments: Moves, count: u16, release: Registers },
        /// Like `TailCall`, for a value.
        TailApply { callee: Register, arguments: Moves, count: u16, used: Registers, from_user: bool },
        /// Sharpens and calls. From `base` come what the plan captures, the arguments and the callee.
        CallSharpened { base: Register, plan: PlanId },
        /// The same in tail position.
        TailCallSharpened { base: Register, plan: PlanId, used: Registers },
        /// Calls Rust on this function's arguments, and leaves the result in the first register.
        Extern { function: ExternId, signature: PlanId },
        /// The same for this function's native code, or jumps.
        Native { function: ExternId, signature: PlanId, otherwise: Label },
        /// Has Rust convert all of a view's field, of which `field` holds the outline.
        Expand { field: Register, handle: Register, position: u16 },
        /// Returns, and empties the `used` registers.
        Return { from: Register, used: Registers },
        /// Returns a constant.
        ReturnConstant { constant: ConstantId, used: Registers },

        /// Goes on if both are precise and first-order.
        Guard { first: Register, second: Register, otherwise: Label },
        /// Goes on if it is precise, and any function in it is proved and captures such values.
        GuardProved { from: Register, otherwise: Label },
        /// Takes an index of `source`, less `offset` and over `factor`, if that is precise and `from` admits it; else
        /// jumps. If there is no other source and this one has nothing to tell, it takes `from`.
        Sharpen { to: Register, from: Register, source: Register, index: u8, factor: u8, offset: u16, is_only: bool, otherwise: Label },
        /// Goes on if the two are the same value, however imprecise.
        CheckSame { first: Register, second: Register, otherwise: Label },
        /// Casts to a primitive type or `Type`.
        CastPrimitive { to: Register, from: Register, ty: Tag },
        /// Copies a value whose tag shows that it needs no cast to `ty`, whatever its static type; else jumps.
        CheckType { to: Register, from: Register, ty: Register, otherwise: Label },
        /// `CheckType`, with the type that the code at `otherwise` last computed from this `key`.
        CheckRecalled { to: Register, from: Register, key: Register, otherwise: Label },
        /// Notes the type that the code at `start` has computed from `key`, if both are single words.
        Remember { ty: Register, key: Register, start: Label },
        /// Copies a constructor of `data` that is known to suit the `parameter`, if that is not `?`; else jumps.
        CheckData { to: Register, from: Register, data: Tag, parameter: Tag, otherwise: Label },
        /// Goes on if a constructor's true index is a word that the expected one admits.
        CheckIndex { from: Register, index: u16, expected: Register, otherwise: Label },
        /// Casts between the types in `types` and the register after it.
        Cast { to: Register, from: Register, types: Register },
        /// Jumps if the stack is deep enough that a call under a cast must become a tail call.
        JumpIfDeep { target: Label },
        /// Has this function's result cast between the types in `types` and the register after it.
        CastResult { types: Register },
        /// The rule J. From `base` come what the plan captures, `from`, `to` and the proof of each equation, and the
        /// values. It leaves there the types that the result goes through, and the values as they were cast.
        Transport { base: Register, plan: PlanId, equations: u16 },
        /// Casts through the types that a `Transport` left, if one ran.
        CastBack { to: Register, types: Register },
        /// Has this function's result cast through the types that a `Transport` left.
        CastResultBack { types: Register },
        /// The meet of the two values after their type, which is in `base`.
        Meet { base: Register },
        /// Counts a visit of this instruction's site.
        Tally,

        /// Where a run's outermost function returns to.
        Halt,
        /// Where a function returns to if a continuation waits for its result.
        Resume,
        /// Where a function returns to if cells wait for its result.
        Fill,
    }
}

impl Unary {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Not => "!",
            Self::ToInt => "to_int",
            Self::ToFloat => "to_float",
            Self::Sqrt => "sqrt",
            Self::ToString => "to_string",
            Self::Chars => "chars",
        }
    }
}

impl Bitwise {
    pub fn symbol(self) -> &'static str {
        ["&", "|", "^", "<<", ">>"][self as usize]
    }
}

const _: () = assert!(size_of::<Instruction>() <= 16);
