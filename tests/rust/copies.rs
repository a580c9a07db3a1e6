//! A call never runs `Drop` on a copy of the caller's value, and does not leak the copy either.

use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;

use grind::ErrorKind::{Cast, Extern};
use grind::{Error, FromValue, IntoValue, Value};

use crate::{assert_fails, on_small_stack};

thread_local! {
    static DROPS: Cell<usize> = const { Cell::new(0) };
    static LIVE_TOKENS: Cell<isize> = const { Cell::new(0) };
}

/// A field that counts its live instances, to show a leak.
#[derive(Debug)]
struct Token;

impl Token {
    fn new() -> Self {
        LIVE_TOKENS.set(LIVE_TOKENS.get() + 1);
        Self
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        LIVE_TOKENS.set(LIVE_TOKENS.get() - 1);
    }
}

impl IntoValue for Token {
    fn to_value(&self) -> Value {
        ().into_value()
    }
}

impl FromValue for Token {
    fn from_value(_: Value) -> Result<Self, Error> {
        Ok(Self::new())
    }
}

#[derive(Debug)]
struct Guard {
    name: String,
    token: Token,
}

impl Drop for Guard {
    fn drop(&mut self) {
        DROPS.set(DROPS.get() + 1);
    }
}

struct Everywhere {
    pair: (Box<Guard>, Option<Rc<Guard>>),
    atomic: Arc<Guard>,
    array: [Guard; 1],
    queue: VecDeque<Guard>,
    boxed: Box<[Guard]>,
    counted: Rc<[Guard]>,
    shared: Arc<[Guard]>,
}

struct Narrow {
    guard: Guard,
    guards: Vec<(Guard, u8)>,
    array: [Guard; 1],
    small: u8,
}

enum Chain<T> {
    End,
    Link(T, Box<Chain<T>>),
}

fn guard() -> Guard {
    Guard { name: "scratch".into(), token: Token::new() }
}

fn size(guard: &Guard) -> Result<usize, &'static str> {
    match &*guard.name {
        "panic" => panic::resume_unwind(Box::new(())),
        "fail" => Err("no size"),
        name => Ok(name.len()),
    }
}

fn look<T>(_: &T) {}

#[allow(clippy::needless_pass_by_value)]
fn consume(guard: Option<Guard>) -> bool {
    guard.is_some()
}

fn produce(make: impl Fn(u64) -> Guard) -> usize {
    make(0).name.len()
}

grind::grind! {
    #[rust(Guard)]
    struct Guard { name: Str, token: ? }
    #[rust(Everywhere)]
    struct Everywhere {
        pair: Pair(Guard, Option(Guard)),
        atomic: Guard,
        array: Vec(Guard, 1),
        queue: List(Guard),
        boxed: Vec(Guard, ?),
        counted: Vec(Guard, ?),
        shared: List(Guard),
    }
    #[rust(Narrow)]
    struct Narrow { guard: Guard, guards: Vec(Pair(Guard, Nat), ?), array: Vec(Guard, ?), small: Nat }
    #[rust(Chain)]
    data Chain(A: Type) { End, Link(A, Chain(A)) }
    pub struct Generated { guard_name: Str }

    pub extern fn checked_size(guard: Guard) -> Nat = size;
    pub extern fn count(guards: Vec(Guard, ?)) -> Nat = Vec::len;
    pub extern fn look_everywhere(all: Everywhere) -> Unit = look;
    pub extern fn look_generated(it: Generated) -> Unit = look;
    extern fn look_narrow(it: Narrow) -> Unit = look;
    extern fn look_chain(it: Chain(Guard)) -> Unit = look;
    extern fn consumes(guard: Option(Guard)) -> Bool = consume;
    extern fn produces(make: Nat -> Guard) -> Nat = produce;

    fn narrow(g: Guard, inner: Nat, copies: Nat, small: Nat) -> Narrow {
        Narrow { guard: g, guards: [(g, 0), (g, inner)], array: replicate(copies, g), small: small }
    }
    pub fn lend_narrow(g: Guard, a: Nat, b: Nat, c: Nat) -> Unit { look_narrow(narrow(g, a, b, c)) }
    pub fn return_narrow(g: Guard, a: Nat, b: Nat, c: Nat) -> Narrow { narrow(g, a, b, c) }

    fn chain(g: Guard, n: Nat) -> Chain(Guard) { match n { 0 => End, k + 1 => Link(g, chain(g, k)) } }
    pub fn lend_chain(g: Guard, n: Nat) -> Unit { look_chain(chain(g, n)) }
    pub fn return_chain(g: Guard, n: Nat) -> Chain(Guard) { chain(g, n) }

    pub fn to_extern(g: Guard, is_passed: Bool) -> Bool { consumes(if is_passed { Some(g) } else { None }) }
    pub fn to_closure(g: Guard, f: Guard -> Nat) -> Nat { f(g) }
    pub fn to_callback(g: Guard) -> Nat { produces(|_| g) }
    pub fn later(g: Guard, f: Guard -> Nat) -> Nat -> Nat { |_| f(g) }
    pub fn wrap(g: Guard) -> ? { g }
    pub fn unwrap_to(g: ?, f: Guard -> Nat) -> Nat { f(g) }
    pub fn fresh_to(f: Guard -> Nat) -> Nat { f(Guard { name: "new", token: () }) }
}

impl Drop for Generated {
    fn drop(&mut self) {
        DROPS.set(DROPS.get() + 1);
    }
}

/// Runs a call that must neither drop a guard nor leave one behind.
#[track_caller]
fn harmless<T>(call: impl FnOnce() -> T) -> T {
    let before = (DROPS.get(), LIVE_TOKENS.get());
    let result = call();
    assert_eq!((DROPS.get(), LIVE_TOKENS.get()), before);
    result
}

#[test]
fn an_extern_borrows_a_copy_that_is_never_dropped() {
    let guards = [guard(), guard()];
    assert_eq!(harmless(|| checked_size(&guards[0])), Ok(7));
    assert_eq!(harmless(|| count(&guards)), Ok(2));
    let all = Everywhere {
        pair: (guard().into(), Some(guard().into())),
        atomic: guard().into(),
        array: [guard()],
        queue: [guard()].into(),
        boxed: [guard()].into(),
        counted: [guard()].into(),
        shared: [guard()].into(),
    };
    assert_eq!(harmless(|| look_everywhere(&all)), Ok(()));
    let generated = Generated { guard_name: "name".into() };
    assert_eq!(harmless(|| look_generated(&generated)), Ok(()));
}

#[test]
fn nor_is_it_when_the_extern_fails_or_panics() {
    let [failing, panicking] = ["fail", "panic"].map(|name| Guard { name: name.into(), token: Token::new() });
    assert_fails(harmless(|| checked_size(&failing)), Extern, &["no size"]);
    assert!(harmless(|| panic::catch_unwind(AssertUnwindSafe(|| checked_size(&panicking)))).is_err());
}

#[test]
fn nor_when_a_conversion_fails_halfway() {
    let guard = guard();
    assert_eq!(harmless(|| lend_narrow(&guard, 1, 1, 1)), Ok(()));
    for (inner, copies, small) in [(256, 1, 1), (1, 2, 1), (1, 1, 256)] {
        assert_fails(harmless(|| lend_narrow(&guard, inner, copies, small)), Cast, &[]);
        assert_fails(harmless(|| return_narrow(&guard, inner, copies, small).map(drop)), Cast, &[]);
    }
}

#[test]
fn nor_when_a_deep_value_is_converted_in_rounds() {
    on_small_stack(|| {
        let guard = guard();
        assert_eq!(harmless(|| lend_chain(&guard, 10_000)), Ok(()));
        let chain = return_chain(&guard, 100).unwrap();
        assert_eq!((DROPS.get(), LIVE_TOKENS.get()), (0, 101));
        drop(chain);
        assert_eq!((DROPS.get(), LIVE_TOKENS.get()), (100, 1));
    });
}

#[test]
fn no_rust_function_is_made_the_owner_of_a_copy() {
    let (guard, own) = (guard(), |guard: Guard| guard.name.len() as u64);
    let refused = |result: Result<(), Error>| assert_fails(result, Cast, &["`Guard`", "`Drop`"]);
    refused(harmless(|| to_extern(&guard, true).map(drop)));
    refused(harmless(|| to_closure(&guard, own).map(drop)));
    refused(harmless(|| to_callback(&guard).map(drop)));
    refused(harmless(|| later(&guard, own)?.call(0).map(drop)));
    refused(harmless(|| unwrap_to(wrap(&guard)?, own).map(drop)));
    assert_eq!(harmless(|| to_extern(&guard, false)), Ok(false));
    // What grind made itself is no copy.
    assert_eq!((fresh_to(own), DROPS.get()), (Ok(3), 1));
}
