//! Gradual dependent types for Rust programmers.
//!
//! Inside [`grind!`], types can state lengths, shapes and equalities. What is proved costs nothing at run time.
//! Write `?` for whatever is not proved yet, and it is tested when the program runs.
//!
//! ```
//! grind::grind! {
//!     #[decreases(?)]
//!     pub fn sort<n: Nat>(xs: Vec(Float, n)) -> Vec(Float, n) {
//!         match xs {
//!             Nil => Nil,
//!             Cons(h, t) => sort(filter(t, |x| x < h)) ++ Cons(h, sort(filter(t, |x| x > h))),
//!         }
//!     }
//! }
//!
//! assert_eq!(sort(&[2.0, 1.0])?, [1.0, 2.0]);
//! assert!(sort(&[3.3, 3.3]).is_err()); // This sort loses duplicates: expected length 2, found 1.
//! # Ok::<(), grind::Error>(())
//! ```
#![warn(missing_docs)]

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
mod convert;
mod error;
mod run;
mod value;

pub use convert::{FromValue, IntoValue};
pub use error::{Error, ErrorKind, Location};
/// Checks a grind signature around every call of a Rust function, and panics if it is broken.
///
/// The function keeps its name, its signature and its callers. Parameters are matched by name. One that is left out, a
/// result that is left out, and anything at type `?` are not looked at. The checks read the caller's data in place.
///
/// ```should_panic
/// #[grind::contract(fn<n: Nat>(a: Vec(Float, n), b: Vec(Float, n)))]
/// pub fn dot(a: &[f32], b: &[f32]) -> f32 {
///     a.iter().zip(b).map(|(a, b)| a * b).sum()
/// }
///
/// assert_eq!(dot(&[1.0, 2.0], &[3.0, 4.0]), 11.0);
/// dot(&[1.0, 2.0], &[3.0]); // the argument `b` of `dot` does not have type `Vec(Float, 2)`
/// ```
///
/// A `&mut` parameter is checked again on return, at the same type or at the one after `=>`. Items, such as a `use` or
/// a bound `struct`, may come before the `fn`.
///
/// ```
/// struct Stack { items: Vec<String> }
///
/// impl Stack {
///     #[grind::contract(
///         #[rust(Stack)]
///         struct Stack(n: Nat) { items: Vec(?, n), .. }
///
///         fn<n: Nat>(self: Stack(n + 1) => Stack(n))
///     )]
///     fn pop(&mut self) -> String {
///         self.items.remove(self.items.len() - 1)
///     }
/// }
///
/// assert_eq!(Stack { items: vec!["top".into()] }.pop(), "top");
/// ```
pub use grind_macros::contract;
/// [`contract`] for a function that returns `Result<_, E>` with `E: From<grind::Error>`. It returns the error.
///
/// ```
/// #[grind::try_contract(fn<n: Nat>(bytes: Vec(Nat, n), at: Nat where at + 4 <= n) -> Result(Vec(Nat, 4), ?))]
/// fn word(bytes: &[u8], at: usize) -> Result<&[u8], grind::Error> {
///     Ok(&bytes[at..at + 4])
/// }
///
/// assert_eq!(word(b"grind", 1)?, b"rind");
/// assert!(word(b"grind", 2).unwrap_err().to_string().contains("`6 <= 5` is false"));
/// # Ok::<(), grind::Error>(())
/// ```
pub use grind_macros::try_contract;
pub use run::{Limits, keep_going};
pub use value::Value;

/// Checks a grind program at compile time, and makes its `pub` items Rust items.
///
/// Each `pub fn` becomes a Rust function that returns `Result<T, grind::Error>`, each `pub data` an enum and each
/// `pub struct` a struct. Implicit indices are read off the arguments, and proofs are tested on entry, so neither is
/// part of the Rust signature.
///
/// | grind | Rust argument | Rust result, element or field |
/// | --- | --- | --- |
/// | `Bool` `Nat` `Int` `Float` `Unit` | `bool` `u64` `i64` `f64` `()` | same |
/// | `Str` | `&str` | `String` |
/// | `Vec(A, n)`, `List(A)` | `&[A]` | `Vec<A>` |
/// | `Option(A)`, `Result(A, B)`, `Pair(A, B)` | `Option<A>`, `Result<A, B>`, `(A, B)` | same |
/// | `pub data`, `pub struct`, `#[rust(..)]` types | `&Name` | `Name` |
/// | implicit `<A>` | a generic `A: IntoValue + FromValue` | same |
/// | `A -> B` | `impl Fn(A) -> B + 'static` | [`Value`] |
/// | `?` | `impl IntoValue` | [`Value`] |
///
/// ```
/// # struct Batch { inputs: Vec<f32>, labels: Vec<u8> }
/// grind::grind! {
///     // States what must hold of a struct that Rust already has.
///     #[rust(Batch)]
///     struct Batch(n: Nat) { inputs: Vec(Float, n), labels: Vec(Nat, n) }
///
///     pub fn label<n: Nat>(batch: Batch(n), i: Nat, in_range: i < n === true) -> Nat {
///         get(batch.labels, i, in_range)
///     }
/// }
///
/// let batch = Batch { inputs: vec![0.5, 0.25], labels: vec![7, 9] };
/// assert_eq!(label(&batch, 1)?, 9);
/// assert!(label(&batch, 2).is_err());
/// # Ok::<(), grind::Error>(())
/// ```
///
/// A bound struct that ends in `..` is a *view*. It names only some fields, or reads them with `#[rust(ACCESSOR)]`, and
/// its value is never copied. `#[rust(TYPE)]` on a parameter or a result replaces the type of the table.
///
/// A block that ends in an expression is a Rust expression, in which `#name` borrows a Rust variable at type `?`.
///
/// ```
/// let xs = vec![1.5, 2.5];
/// let first = grind::grind! { head(#xs as Vec(Float, ?)) };
/// assert_eq!(first?, 1.5);
/// # Ok::<(), grind::Error>(())
/// ```
#[macro_export]
macro_rules! grind {
    // A proc macro cannot learn the name under which its user depends on this crate; `$crate` knows.
    ($($program:tt)*) => {
        $crate::__private::expand! { $crate $($program)* }
    };
}
