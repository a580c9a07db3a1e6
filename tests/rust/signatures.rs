//! The Rust types on either side of a function: those that an extern takes, and those that `#[rust(..)]` fixes.

use std::borrow::Cow;
use std::fmt::Debug;
use std::ops::Deref;

use grind::Error;
use grind::ErrorKind::Cast;

use crate::assert_fails;

/// It derefs to a slice, and that is all.
#[derive(Debug, PartialEq)]
struct Packet(Vec<u8>);

impl Deref for Packet {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl FromIterator<u8> for Packet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        Self(bytes.into_iter().collect())
    }
}

#[derive(Debug, PartialEq)]
struct Order {
    count: usize,
    packets: Vec<Packet>,
    last: Result<Packet, String>,
}

struct Token<'t> {
    text: &'t str,
    bytes: &'t [u8],
}

#[derive(Debug, PartialEq)]
struct Name<'t> {
    text: Cow<'t, str>,
}

/// Unknown to grind.
#[derive(Debug, PartialEq)]
struct Socket(u8);

fn address<T: ?Sized>(value: &T) -> u64 {
    std::ptr::from_ref(value).addr() as u64
}

#[allow(clippy::needless_pass_by_value, clippy::ptr_arg)]
mod rust {
    use super::{Debug, Order, Packet, Socket, Token, address};

    pub fn byte(bytes: &[u8], at: usize) -> u8 {
        bytes[at]
    }

    pub fn sum(xs: &[f32], rows: Vec<Box<[u16]>>, packet: &Packet, letter: Option<char>) -> f32 {
        xs.iter().sum::<f32>() + f32::from(rows[0][0]) + f32::from(packet[0]) + f32::from(u8::from(letter.is_some()))
    }

    pub fn names<A, B: ?Sized, C>(_: A, _: &B, _: &[C], _: u8, _: impl Fn(u64) -> u64) -> String {
        [std::any::type_name::<A>(), std::any::type_name::<B>(), std::any::type_name::<C>()].join(" ")
    }

    pub fn coerced(xs: &dyn Debug, ys: impl AsRef<[u64]>, text: &String, n: usize) -> String {
        format!("{xs:?} {:?} {text} {n}", ys.as_ref())
    }

    pub fn of_slice<T>(xs: &[T]) -> u64 {
        address(xs)
    }

    pub fn of_bytes(bytes: &[u8]) -> u64 {
        address(bytes)
    }

    pub fn of_text(text: &str) -> u64 {
        address(text)
    }

    pub fn of_order(order: &Order) -> u64 {
        address(order)
    }

    pub fn of_tokens(tokens: &[Token<'_>]) -> u64 {
        address(tokens[0].text)
    }

    pub fn next(socket: &Socket) -> Socket {
        Socket(socket.0 + 1)
    }
}

grind::grind! {
    #[rust(Order)]
    struct Order(n: Nat) { count: Nat, packets: Vec(Vec(Nat, n), count), last: Result(List(Nat), Str) }
    #[rust(Token<'_>)]
    struct Token { text: Str, bytes: Vec(Nat, ?) }
    #[rust(Name<'t>)]
    struct Name { text: Str }

    pub extern fn byte<n: Nat>(bytes: Vec(Nat, n), at: Nat where at < n) -> Nat = rust::byte;
    pub extern fn sum(xs: List(Float), rows: Vec(Vec(Nat, 1), 1), packet: Vec(Nat, 1), letter: Option(Str)) -> Float = rust::sum;
    pub extern fn names(a: Nat, b: Vec(Int, ?), c: Vec(Float, ?), d: Nat, f: Nat -> Nat) -> Str = rust::names;
    pub extern fn named(#[rust(u8)] a: Nat, #[rust(&[i8])] b: ?, #[rust(&[f32])] c: ?, d: Nat, f: Nat -> Nat) -> Str = rust::names;
    pub extern fn coerced(xs: Vec(Nat, ?), ys: List(Nat), text: Str, n: Nat) -> Str = rust::coerced;

    extern fn of_slice(xs: Vec(Float, ?)) -> Nat = rust::of_slice;
    extern fn of_bytes(bytes: Vec(Nat, ?)) -> Nat = rust::of_bytes;
    extern fn of_text(text: Str) -> Nat = rust::of_text;
    extern fn of_order(order: Order(?)) -> Nat = rust::of_order;
    pub extern fn of_tokens(tokens: List(Token)) -> Nat = rust::of_tokens;
    fn through(x: ?) -> ? { x }
    pub fn addresses<n: Nat, m: Nat>(xs: Vec(Float, n), text: Str, order: Order(m), #[rust(&Packet)] packet: ?) -> Vec(Nat, 5) {
        [of_slice(through(xs)), of_text(text), of_order(order), of_bytes(packet), of_slice(map(xs, |x| x))]
    }

    pub fn copy<n: Nat>(order: Order(n)) -> Order(n) { order }
    pub fn shout(name: Name) -> Name { Name { text: name.text + "!" } }

    pub fn loose(#[rust(&[u8])] xs: ?) -> #[rust(usize)] ? { fold(xs, 0, |a, b| a + b) }
    pub fn tight<n: Nat>(#[rust(&[u8])] xs: Vec(Nat, n + 1)) -> #[rust(usize)] Nat { fold(xs, 0, |a, b| a + b) }
    pub fn reversed(#[rust(Packet)] packet: ?) -> #[rust(Packet)] ? { reverse(packet) }
    pub fn counted(#[rust(&Order)] order: ?) -> #[rust(u8)] ? { order.count * 200 }
    extern fn next(socket: ?) -> #[rust(Socket)] ? = rust::next;
    pub fn kept(#[rust(Socket)] socket: ?) -> #[rust(Socket)] ? { socket }
    pub fn skip(#[rust(&Socket)] socket: ?, read: Bool) -> #[rust(Socket)] ? { if read { socket as Str } else { next(next(socket)) } }
}

fn order(count: usize) -> Order {
    Order { count, packets: (0..count).map(|_| Packet(vec![1, 2])).collect(), last: Ok(Packet(vec![3])) }
}

#[test]
fn an_extern_takes_what_a_bound_field_may_be() -> Result<(), Error> {
    assert_eq!(byte(&[1, 2], 1)?, 2);
    assert_fails(byte(&[1, 256], 0), Cast, &["`256` does not fit in `u8`", "bytes[1]"]);
    assert_eq!(sum(&[0.5, 1.0], &[vec![2]], &[3], Some("c".into()))?, 7.5);
    Ok(())
}

#[test]
fn a_generic_extern_gets_the_types_of_the_table_unless_others_are_written() -> Result<(), Error> {
    assert_eq!(names(1, &[], &[], 1, |n| n)?, "u64 alloc::vec::Vec<i64> f64");
    assert_eq!(named(1, &[], &[], 1, |n| n)?, "u8 [i8] f32");
    assert_eq!(coerced(&[1], &[2], "three", 4)?, "[1] [2] three 4");
    Ok(())
}

#[test]
fn an_unchanged_argument_is_the_callers_own_borrow() -> Result<(), Error> {
    let (xs, text, order, packet) = ([1.0, 2.0], String::from("text"), order(2), Packet(vec![1]));
    let found = addresses(&xs, &text, &order, &packet)?;
    assert_eq!(found[..4], [address(&xs), address(&*text), address(&order), address(&*packet)]);
    assert_ne!(found[4], address(&xs));
    assert_eq!(of_tokens(&[Token { text: &text, bytes: &packet }])?, address(&*text));
    Ok(())
}

#[test]
fn slices_results_and_lifetimes_bind() -> Result<(), Error> {
    assert_eq!(copy(&order(2))?, order(2));
    let text = String::from("hey");
    assert_eq!(shout(&Name { text: Cow::Borrowed(&text) })?, Name { text: "hey!".into() });
    Ok(())
}

#[test]
fn a_fixed_rust_type_stays_as_the_grind_type_is_tightened() -> Result<(), Error> {
    let both: [fn(&[u8]) -> Result<usize, Error>; 2] = [loose, tight];
    assert_eq!(both.map(|sum| sum(&[200, 100])), [Ok(300), Ok(300)]);
    assert_eq!(both.map(|sum| sum(&[]).is_ok()), [true, false]);
    assert_eq!(reversed(Packet(vec![1, 2]))?, Packet(vec![2, 1]));
    assert_eq!(counted(&order(1))?, 200);
    assert_fails(counted(&order(2)), Cast, &["`400` does not fit in `u8`"]);
    Ok(())
}

#[test]
fn any_other_rust_type_passes_through_the_unknown_type() {
    assert_eq!(skip(&Socket(1), false), Ok(Socket(3)));
    assert_eq!(kept(Socket(1)), Ok(Socket(1)));
    assert_fails(skip(&Socket(1), true), Cast, &["expected `Str`, found a Rust value"]);
}
