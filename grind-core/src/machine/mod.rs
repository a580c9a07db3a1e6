//! Exact execution. These are the signatures of the host interface; the bodies follow.
#![allow(dead_code, unused_variables, clippy::needless_pass_by_value)]

mod error;

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use error::{Error, ErrorKind, Location};

#[cfg(feature = "compiler")]
use crate::calculus::{GlobalId, Program, Span};

/// What to lower.
#[cfg(feature = "compiler")]
pub struct Lowering<'a> {
    /// The globals that the host may call. Only what they reach is lowered, with the exported and bound data types.
    pub roots: &'a [GlobalId],
    /// Count how often each check is reached, for [`Image::tallies`].
    pub tally: bool,
}

/// An image whose spans are still to be located. It can leave the thread that made it.
#[cfg(feature = "compiler")]
pub struct Lowered(());

#[cfg(feature = "compiler")]
impl Lowered {
    /// The image's bytes. `locate` gives the file, line and column where a span starts, and is never asked about
    /// the prelude.
    pub fn into_bytes(self, locate: impl FnMut(Span) -> (String, u32, u32)) -> Vec<u8> {
        unimplemented!()
    }
}

/// Lowers a checked program. Call it inside [`crate::stack::on_large_stack`].
#[cfg(feature = "compiler")]
pub fn lower(program: &Program, lowering: &Lowering<'_>) -> Lowered {
    unimplemented!()
}

/// A Rust function. It is given every argument, implicit ones and proofs too; its result is not trusted.
pub type HostFunction = Rc<dyn Fn(&[Value]) -> Result<Value, Error>>;

/// A program that is loaded on this thread, where its code stays until the thread ends.
#[derive(Clone)]
pub struct Image(Rc<()>);

impl Image {
    /// Loads what [`lower`] gave. `externs` pairs the number of an extern's `GlobalId` with its function; to call
    /// one that is left out is an `Extern` error.
    pub fn load(bytes: &[u8], externs: Vec<(usize, HostFunction)>) -> Self {
        unimplemented!()
    }

    /// Calls the root with this `GlobalId` number on one value for each of its parameters: none for a constant,
    /// `()` for `fn f()`, and [`Value::omitted`] for implicits and proofs. They are cast to the declared types.
    pub fn call(&self, global: usize, arguments: &[Value]) -> Result<Value, Error> {
        unimplemented!()
    }

    /// Where the name of a root is written.
    pub fn location(&self, global: usize) -> Option<Location> {
        unimplemented!()
    }

    /// The constructor with these numbers of a `ConstructorId`.
    pub fn constructor(&self, data: usize, index: usize) -> Constructor {
        unimplemented!()
    }

    /// The inverse of [`Self::constructor`]; `None` if this image has no such declaration.
    pub fn identify(&self, constructor: Constructor) -> Option<(usize, usize)> {
        unimplemented!()
    }

    /// How each check that was reached has fared, if the image was lowered with `tally`.
    pub fn tallies(&self) -> Vec<Tally> {
        unimplemented!()
    }
}

/// The record of the casts, `?`s, incomplete matches and extern results at one span.
#[derive(Clone, Debug)]
pub struct Tally {
    pub span: [u32; 3],
    pub held: u64,
    pub failed: u64,
    pub first_failure: Option<Error>,
}

/// A constructor. Images whose declarations of a data type are the same share its constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor(u16);

impl Constructor {
    pub const UNIT: Self = Self(0);
    pub const PAIR: Self = Self(1);
    pub const NIL: Self = Self(2);
    /// Its fields are the tail's length, the head and the tail.
    pub const CONS: Self = Self(3);
    pub const LIST_NIL: Self = Self(4);
    pub const LIST_CONS: Self = Self(5);
    pub const NONE: Self = Self(6);
    pub const SOME: Self = Self(7);
}

/// Any value. It belongs to its thread, but to no image or call.
#[derive(Clone)]
pub struct Value(Rc<()>);

/// What a value is.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Bool(bool),
    /// A `Nat` or an `Int`.
    Whole(i128),
    Float(f64),
    Str(&'a str),
    /// A constructor with all its fields, implicit ones and proofs too.
    Data(Constructor, &'a [Value]),
    /// `k + ?`, which is `?` if `k` is 0.
    Unknown(u64),
    /// A proof of an equality.
    Proof,
    Function,
    Type,
    /// ℧, which only [`keep_going`] lets out.
    Error,
}

impl Value {
    pub fn bool(value: bool) -> Self {
        unimplemented!()
    }

    pub fn nat(value: u64) -> Self {
        unimplemented!()
    }

    pub fn int(value: i64) -> Self {
        unimplemented!()
    }

    pub fn float(value: f64) -> Self {
        unimplemented!()
    }

    pub fn str(value: &str) -> Self {
        unimplemented!()
    }

    pub fn unit() -> Self {
        unimplemented!()
    }

    /// Stands for an implicit, which is then read off the other values, or for a proof, which is then tested.
    pub fn omitted() -> Self {
        unimplemented!()
    }

    /// A constructor with one value for each field. It is checked when it enters the machine.
    pub fn data(constructor: Constructor, fields: impl IntoIterator<Item = Self>) -> Self {
        unimplemented!()
    }

    /// A `Vec`. The items are taken from the last to the first.
    pub fn vector(items: impl DoubleEndedIterator<Item = Self>) -> Self {
        unimplemented!()
    }

    /// A `List`. The items are taken from the last to the first.
    pub fn list(items: impl DoubleEndedIterator<Item = Self>) -> Self {
        unimplemented!()
    }

    /// A function of `arity` arguments, at least one.
    pub fn function(arity: usize, function: HostFunction) -> Self {
        unimplemented!()
    }

    pub fn view(&self) -> View<'_> {
        unimplemented!()
    }

    /// The elements of a `Vec` or `List`.
    pub fn items(&self) -> Items<'_> {
        unimplemented!()
    }

    /// Applies a function.
    pub fn call(&self, arguments: &[Self]) -> Result<Self, Error> {
        unimplemented!()
    }

    /// The error for a host that wanted `expected`, such as "`u64`", and has this value: of kind `Unknown`, at the
    /// place of the `?`, if it is one; else of kind `Cast`, without a location.
    pub fn mismatch(&self, expected: &str) -> Error {
        unimplemented!()
    }
}

/// Gives `Ok` for each element, then one `Err` with the rest if that is not the end: a `?`, or no sequence at all.
/// Its `size_hint` has a `Vec`'s length as the lower bound, if that is known.
pub struct Items<'a>(Option<&'a Value>);

impl<'a> Iterator for Items<'a> {
    type Item = Result<&'a Value, &'a Value>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Err)
    }
}

/// Identity, as `===` sees it, of what prints: implicit fields and proofs are ignored, and `?` equals `?`.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        unimplemented!()
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Runs `job`, whose calls into the machine may take `steps` steps in all. A step is a call of a grind function.
/// Limits nest: the steps also count against any outer one.
pub fn with_steps<T>(steps: u64, job: impl FnOnce() -> T) -> T {
    unimplemented!()
}

/// Runs `job`, whose calls into the machine end with a `Limit` error soon after `flag` is set.
pub fn with_interrupt<T>(flag: Arc<AtomicBool>, job: impl FnOnce() -> T) -> T {
    unimplemented!()
}

/// Runs `job` with every failure but a `Limit` turned into ℧, and gives those failures in order.
pub fn keep_going<T>(job: impl FnOnce() -> T) -> (T, Vec<Error>) {
    unimplemented!()
}
