//! Which Rust types stand for which grind types, where a check only looks at them.
//!
//! Whatever derefs to such a type is one too. A second impl for that would overlap with the first, so each trait has a
//! parameter `H`, for *how*, which rustc infers.

use std::collections::{VecDeque, vec_deque};
use std::marker::PhantomData;
use std::ops::Deref;
use std::slice;

use super::number::Number;
use super::{Index, Real, Truth};

pub enum Direct {}
pub struct Through<H>(PhantomData<H>);

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Nat` or `Int`", label = "expected an integer")]
pub trait Whole<H> {
    /// Whether every value of the type is an `Int`, and whether it is a `Nat`.
    const FITS: [bool; 2];

    fn whole(&self) -> Index;
}

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Float`", label = "expected `f32` or `f64`")]
pub trait Float<H> {
    fn real(&self) -> f64;
}

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Bool`", label = "expected `bool`")]
pub trait Bool<H> {
    fn truth(&self) -> bool;
}

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Str`", label = "expected a string or a `char`")]
pub trait Str<H> {
    fn string(&self) -> String;
}

#[diagnostic::on_unimplemented(
    message = "the Rust type `{Self}` is no `Vec` or `List`",
    label = "expected an array, a `VecDeque`, or what derefs to a slice"
)]
pub trait Sequence<'a, H> {
    type Element: 'a;
    type Elements: ExactSizeIterator<Item = &'a Self::Element>;

    fn elements(&'a self) -> Self::Elements;
}

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Pair`", label = "expected a tuple")]
pub trait Pair<H>: Copy {
    /// A reference to the first component, and one to the second or a tuple of references to all the others.
    type Parts;

    fn split(self) -> Self::Parts;
}

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Option`", label = "expected an `Option`")]
pub trait Optional<'a, H> {
    type Value: 'a;

    fn optional(&'a self) -> &'a Option<Self::Value>;
}

#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` is no `Result`", label = "expected a `Result`")]
pub trait Fallible<'a, H> {
    type Value: 'a;
    type Error: 'a;

    fn ok_or_err(&'a self) -> &'a Result<Self::Value, Self::Error>;
}

/// For each trait, the impl for what derefs to one of its types, and the function that generated code calls.
macro_rules! through_deref {
    ($($name:ident $(<$a:lifetime>)? { $(const $constant:ident;)? $(type $ty:ident,)* fn $method:ident -> $result:ty })*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($a,)? H, D: Deref<Target: $name<$($a,)? H> $(+ $a)?> + ?Sized> $name<$($a,)? Through<H>> for D {
            $(const $constant: [bool; 2] = D::Target::$constant;)?
            through_deref!(@types [$name<$($a,)? H>] $($ty)*);

            #[inline(always)]
            fn $method(&$($a)? self) -> $result {
                D::Target::$method(self)
            }
        }
    )*};
    (@types [$name:path] $($ty:ident)*) => { $(type $ty = <D::Target as $name>::$ty;)* };
}

through_deref! {
    Whole { const FITS; fn whole -> Index }
    Float { fn real -> f64 }
    Bool { fn truth -> bool }
    Str { fn string -> String }
    Sequence<'a> { type Element, type Elements, fn elements -> Self::Elements }
    Optional<'a> { type Value, fn optional -> &'a Option<Self::Value> }
    Fallible<'a> { type Value, type Error, fn ok_or_err -> &'a Result<Self::Value, Self::Error> }
}

macro_rules! scalars {
    ($($name:ident::$method:ident -> $result:ty: $($ty:ty $(= $fits:expr)?),+ => |$value:ident| $body:expr;)*) => {$($(
        #[diagnostic::do_not_recommend]
        impl $name<Direct> for $ty {
            $(const FITS: [bool; 2] = $fits;)?

            #[inline(always)]
            fn $method(&self) -> $result {
                let $value = self;
                $body
            }
        }
    )+)*};
}

const BOTH: [bool; 2] = [true, true];
const INT: [bool; 2] = [true, false];
const NAT: [bool; 2] = [false, true];
const NEITHER: [bool; 2] = [false, false];

scalars! {
    Whole::whole -> Index: u8 = BOTH, u16 = BOTH, u32 = BOTH, u64 = NAT, i8 = INT, i16 = INT, i32 = INT, i64 = INT
        => |it| Index::new((*it).into());
    Whole::whole -> Index: usize = NAT, isize = INT => |it| Index::new(*it as i128);
    Whole::whole -> Index: i128 = NEITHER => |it| Index::new(*it);
    Whole::whole -> Index: u128 = NEITHER => |it| Index::precise(Number::from_unsigned(*it));
    Whole::whole -> Index: Index = BOTH => |it| *it;
    Float::real -> f64: f32 => |it| (*it).into();
    Float::real -> f64: f64 => |it| *it;
    Bool::truth -> bool: bool => |it| *it;
    Str::string -> String: str, char => |it| it.to_string();
}

macro_rules! sequences {
    ($($ty:ty $({$($more:tt)*})? => $elements:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, T: 'a, $($($more)*)?> Sequence<'a, Direct> for $ty {
            type Element = T;
            type Elements = $elements;

            #[inline(always)]
            fn elements(&'a self) -> Self::Elements {
                self.iter()
            }
        }
    )*};
}

sequences! {
    [T] => slice::Iter<'a, T>;
    [T; N] {const N: usize} => slice::Iter<'a, T>;
    VecDeque<T> => vec_deque::Iter<'a, T>;
}

#[diagnostic::do_not_recommend]
impl<'a, H, D: Deref + ?Sized> Pair<Through<H>> for &'a D
where
    &'a D::Target: Pair<H>,
{
    type Parts = <&'a D::Target as Pair<H>>::Parts;

    #[inline(always)]
    fn split(self) -> Self::Parts {
        D::deref(self).split()
    }
}

/// The second impl is for the tuple that splitting a longer one leaves.
macro_rules! tuples {
    ($($($number:tt $part:ident),+;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, A, $($part),+> Pair<Direct> for &'a (A, $($part),+) {
            type Parts = (&'a A, tuples!(@rest $(&'a $part),+));

            #[inline(always)]
            fn split(self) -> Self::Parts {
                (&self.0, ($(&self.$number),+))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<'a, A, $($part),+> Pair<Direct> for (&'a A, $(&'a $part),+) {
            type Parts = (&'a A, tuples!(@rest $(&'a $part),+));

            #[inline(always)]
            fn split(self) -> Self::Parts {
                (self.0, ($(self.$number),+))
            }
        }
    )*};
    (@rest $only:ty) => { $only };
    (@rest $($part:ty),+) => { ($($part),+) };
}

tuples! {
    1 B;
    1 B, 2 C;
    1 B, 2 C, 3 D;
    1 B, 2 C, 3 D, 4 E;
}

#[diagnostic::do_not_recommend]
impl<'a, T: 'a> Optional<'a, Direct> for Option<T> {
    type Value = T;

    #[inline(always)]
    fn optional(&'a self) -> &'a Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: 'a, E: 'a> Fallible<'a, Direct> for Result<T, E> {
    type Value = T;
    type Error = E;

    #[inline(always)]
    fn ok_or_err(&'a self) -> &'a Self {
        self
    }
}

#[inline(always)]
pub fn whole<H, T: Whole<H> + ?Sized>(value: &T) -> Given {
    Given { index: value.whole(), fits: T::FITS }
}

/// A whole number from Rust, which is still to be tested against the range of `Nat` or `Int`.
pub struct Given {
    pub index: Index,
    fits: [bool; 2],
}

impl Given {
    #[inline(always)]
    #[must_use]
    pub fn is_within(&self, is_nat: bool) -> bool {
        let range = if is_nat { 0..=u64::MAX.into() } else { i64::MIN.into()..=i64::MAX.into() };
        self.fits[usize::from(is_nat)] || self.index.least.small().is_some_and(|it| range.contains(&it))
    }
}

/// The first number that is out of range, with its position. It takes one step if their type shows that none is.
#[inline(always)]
pub fn first_outside<T>(
    elements: impl Iterator<Item = T>,
    look: impl Fn(T) -> Given,
    is_nat: bool,
) -> Option<(usize, Index)> {
    for (position, value) in elements.enumerate() {
        match look(value) {
            number if number.fits[usize::from(is_nat)] => break,
            number if !number.is_within(is_nat) => return Some((position, number.index)),
            _ => {}
        }
    }
    None
}

#[inline(always)]
pub fn real<H, T: Float<H> + ?Sized>(value: &T) -> Real {
    Real(Some(value.real()))
}

#[inline(always)]
pub fn truth<H, T: Bool<H> + ?Sized>(value: &T) -> Truth {
    Truth(Some(value.truth()))
}

pub fn string<H, T: Str<H> + ?Sized>(value: &T) -> String {
    value.string()
}

#[inline(always)]
pub fn elements<'a, H, T: Sequence<'a, H> + ?Sized>(value: &'a T) -> T::Elements {
    value.elements()
}

#[inline(always)]
pub fn split<H, T: Pair<H>>(value: T) -> T::Parts {
    value.split()
}

#[inline(always)]
pub fn optional<'a, H, T: Optional<'a, H> + ?Sized>(value: &'a T) -> &'a Option<T::Value> {
    value.optional()
}

#[inline(always)]
pub fn ok_or_err<'a, H, T: Fallible<'a, H> + ?Sized>(value: &'a T) -> &'a Result<T::Value, T::Error> {
    value.ok_or_err()
}

/// A value of a bound type. The call derefs its argument as far as that takes.
#[inline(always)]
pub fn of<T: ?Sized>(value: &T) -> &T {
    value
}
