//! A contract changes nothing about the function that it stands on, but for the calls that break it.

use std::cell::{Cell, RefCell};
use std::future::Future;
use std::panic::Location;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use grind::{contract, try_contract};

use crate::{panic_of, text_of};

#[derive(Debug, PartialEq)]
enum MyError {
    Grind(grind::Error),
    Parse,
}

impl From<grind::Error> for MyError {
    fn from(error: grind::Error) -> Self {
        Self::Grind(error)
    }
}

macro_rules! give_up {
    ($value:expr) => {
        return Ok($value)
    };
}

#[try_contract(fn(how: Nat) -> Result(Vec(Nat, 2), ?))]
fn leave(how: u8, text: &str) -> Result<Vec<u8>, MyError> {
    #![allow(clippy::needless_return)]
    let first = text.parse().map_err(|_| MyError::Parse)?;
    match how {
        0 => return Ok(vec![first]),
        1 => give_up!(vec![first; 3]),
        2 => Ok(vec![]),
        _ => return Ok(vec![first; 2]),
    }
}

#[test]
fn every_exit_is_checked() {
    for (how, length) in [(0, 1), (1, 3), (2, 0)] {
        let Err(MyError::Grind(error)) = leave(how, "7") else { panic!("{how} passed") };
        assert!(error.to_string().ends_with(&format!("expected length 2, found {length}")), "{error}");
    }
    assert_eq!(leave(3, "7"), Ok(vec![7, 7]));
    assert_eq!(leave(0, "seven"), Err(MyError::Parse));
}

#[contract(fn(n: Nat where n > 0))]
fn positive(n: usize) {
    assert!(n < 10, "the body's own");
}

const ASSERTION: u32 = line!() - 3;

#[test]
fn a_broken_contract_is_blamed_on_the_caller_and_the_body_on_itself() {
    let (broken, line) = (panic_of(|| positive(0)), line!());
    assert_eq!((broken.file.as_str(), broken.line), (file!(), line));
    assert!(
        broken.text.ends_with("the argument `n` of `positive` is `0`, which breaks `where n > 0`: `0 > 0` is false")
    );
    assert_eq!(panic_of(|| positive(10)).line, ASSERTION);
}

#[contract(fn(n: Nat where n > 0))]
#[track_caller]
fn caller(n: usize) -> u32 {
    Location::caller().line() * n as u32
}

#[test]
fn a_function_that_tracks_its_caller_still_does() {
    assert_eq!(caller(1), line!());
}

#[contract(fn<n: Nat>(xs: Vec(?, n), at: Nat where at <= n) -> (Vec(?, at), Vec(?, n - at)))]
fn halves<T>(xs: &mut [T], at: usize) -> (&mut [T], &mut [T]) {
    xs.split_at_mut(at)
}

#[contract(fn<n: Nat>(xs: Vec(Nat, n + 1)) -> Vec(Nat, n))]
fn rest(mut xs: &mut [u8]) -> &mut [u8] {
    xs = &mut xs[1..];
    xs
}

#[contract(fn(step: Nat where step > 0) -> Result(?, Nat))]
fn stepper(step: u8) -> Result<impl Fn(u8) -> u8, u8> {
    Ok(move |x: u8| x.saturating_add(step))
}

#[contract(fn(exponent: Nat where exponent > 0))]
fn power(exponent: u32) -> impl Fn(u8) -> u8 {
    move |x| x.pow(exponent)
}

#[contract(fn(n: Nat where n > 0))]
fn boxed(n: u8) -> Box<dyn ToString> {
    if n == 1 { Box::new("one") } else { Box::new(n) }
}

#[contract(fn(code: Int where code != 0))]
fn stop(code: i32) -> ! {
    panic!("stopped with {code}")
}

#[contract(fn(a: Nat, r#type: Nat where a < r#type))]
fn patterns((a, _): (u8, u8), &r#type: &u8, _unused: String) -> u8 {
    r#type - a
}

#[test]
fn results_may_borrow_hide_their_type_or_never_come() {
    let mut xs = [1, 2, 3];
    assert_eq!(halves(&mut xs, 1), (&mut [1][..], &mut [2, 3][..]));
    assert!(text_of(|| halves(&mut xs, 4)).contains("`4 <= 3` is false"));
    assert_eq!(rest(&mut xs), [2, 3]);
    assert_eq!(stepper(2).map(|step| step(254)), Ok(255));
    assert_eq!((power(2)(3), panic_of(|| power(0)).line), (9, line!()));
    assert_eq!([boxed(1).to_string(), boxed(2).to_string()], ["one", "2"]);
    assert_eq!(text_of(|| stop(3)), "stopped with 3");
    assert!(text_of(|| stop(0)).contains("`0 != 0` is false"));
    assert_eq!(patterns((1, 0), &3, String::new()), 2);
    assert!(text_of(|| patterns((3, 0), &3, String::new())).contains("the argument `type` of `patterns`"));
}

#[contract(fn<n: Nat>(xs: Vec(Nat, n), len: Nat))]
fn resize(xs: &mut Vec<u8>, len: usize) {
    let moved = xs;
    moved.resize(len, 0);
}

#[contract(fn<n: Nat>(xs: Vec(Nat, n) where len(xs) < 3 => Vec(Nat, n + 1) where len(xs) != 2))]
fn grow(xs: &mut Vec<u8>) {
    xs.push(0);
}

#[contract(fn(xs: Vec(Nat, ?) where len(xs) > 0, len: Nat))]
fn shrink(xs: &mut Vec<u8>, len: usize) {
    xs.truncate(len);
}

#[test]
fn a_mutable_parameter_is_checked_on_return() {
    resize(&mut vec![1, 2], 2);
    let on_return =
        "on return, the argument `xs` of `resize` does not have type `Vec(Nat, 2)`: expected length 2, found 5";
    assert!(text_of(|| resize(&mut vec![1, 2], 5)).ends_with(on_return));
    grow(&mut vec![]);
    assert!(text_of(|| grow(&mut vec![7])).contains("on return, the argument `xs` of `grow` is `[7, 0]`"));
    // The later parameter does not hide the function `len` from the type of `xs`.
    shrink(&mut vec![1, 2], 1);
    assert!(text_of(|| shrink(&mut vec![1, 2], 0)).contains("on return"));
}

#[derive(Debug)]
struct Stack<T> {
    items: Vec<T>,
}

impl<'a, T> IntoIterator for &'a mut Stack<T> {
    type Item = &'a mut T;
    type IntoIter = std::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.iter_mut()
    }
}

impl<T: Default + std::fmt::Debug> Stack<T> {
    #[contract(use "stack.grind"; fn<n: Nat>(self: Stack(?, n + 1) => Stack(?, n)))]
    fn pop(&mut self) -> T {
        assert!(self.items.len() < 3);
        self.items.remove(self.items.len() - 1)
    }

    #[contract(use "stack.grind"; fn<n: Nat>(self: Stack(?, n)))]
    fn reset(&mut self) {
        use std::mem::{self};
        for item in self {
            mem::take(item);
        }
    }

    #[contract(use "stack.grind"; fn<n: Nat>(self: Stack(?, n) => Stack(?, 0)))]
    fn describe(&mut self, keep: usize) -> String {
        let text = format!("{self:?}");
        Self::truncate(self, keep);
        text
    }

    #[contract(use "stack.grind"; fn<n: Nat>(self: Stack(?, n)) -> Vec(?, n))]
    fn into_items(self: Box<Self>) -> Vec<T> {
        self.items
    }

    #[contract(use "stack.grind"; fn<n: Nat>(self: Stack(?, n) => Stack(?, n + 1)) -> (i: Nat where i == n))]
    async fn push_later(&mut self, count: Cell<usize>) -> usize {
        Yield(false).await;
        self.items.extend((0..count.get()).map(|_| T::default()));
        self.items.len() - 1
    }

    fn truncate(&mut self, keep: usize) {
        self.items.truncate(keep);
    }
}

trait Container {
    fn take(&mut self, count: usize);

    #[contract(fn(count: Nat where count % 2 == 0))]
    fn take_half(&mut self, count: usize) {
        self.take(count / 2);
    }
}

impl<T> Container for Stack<T> {
    #[contract(use "stack.grind"; fn<n: Nat>(self: Stack(?, n) => Stack(?, n - count), count: Nat where count <= n))]
    fn take(&mut self, count: usize) {
        self.items.drain(..count);
    }
}

#[test]
fn methods_and_trait_impls_have_contracts() {
    let mut stack = Stack { items: vec![1, 2, 3, 4] };
    assert_eq!(text_of(|| stack.pop()), "assertion failed: self.items.len() < 3");
    (&mut stack as &mut dyn Container).take_half(4);
    assert!(text_of(|| stack.take_half(6)).contains("the argument `count` of `take` is `3`"));
    assert_eq!(stack.pop(), 4);
    stack.reset();
    assert!(text_of(|| stack.describe(1)).contains("on return, the argument `self` of `describe`"));
    assert_eq!(stack.describe(0), "Stack { items: [0] }");
    assert!(text_of(|| stack.pop()).contains("expected a length of at least 1, found 0"));
    assert_eq!(Box::new(Stack { items: vec![5] }).into_items(), [5]);
}

struct Yield(bool);

impl Future for Yield {
    type Output = ();

    fn poll(mut self: std::pin::Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        if std::mem::replace(&mut self.0, true) { Poll::Ready(()) } else { Poll::Pending }
    }
}

/// Polls it once here, and to its end on another thread.
fn across_threads<T: Send>(future: impl Future<Output = T> + Send) -> T {
    let mut future = pin!(future);
    let mut poll = move || future.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    if let Poll::Ready(early) = poll() {
        return early;
    }
    let Poll::Ready(result) = std::thread::scope(|scope| scope.spawn(poll).join().unwrap()) else {
        panic!("it yields once")
    };
    result
}

#[try_contract(
    fn sum<n: Nat>(xs: Vec(Nat, n)) -> Nat { fold(xs, 0, |a, b| a + b) }
    fn<n: Nat>(xs: Vec(Nat, n)) -> Result((ys: Vec(Nat, n) where sum(ys) == sum(xs)), ?)
)]
async fn shuffle(mut xs: Vec<u8>, first: Cell<u8>) -> Result<Vec<u8>, MyError> {
    Yield(false).await;
    xs.reverse();
    xs[0] += first.get();
    Ok(xs)
}

#[test]
fn a_future_is_checked_when_it_ends_and_is_still_send() {
    let mut stack = Stack { items: vec![1] };
    assert_eq!(across_threads(stack.push_later(Cell::new(1))), 1);
    let mut broken = pin!(stack.push_later(Cell::new(2)));
    let mut poll = || broken.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    assert!(poll().is_pending() && text_of(poll).contains("the result of `push_later` is `3`"));
    assert_eq!(across_threads(shuffle(vec![1, 2], Cell::new(0))), Ok(vec![2, 1]));
    let Err(MyError::Grind(error)) = across_threads(shuffle(vec![1, 2], Cell::new(1))) else { panic!("it passed") };
    assert!(error.to_string().contains("`4 == 3` is false"), "{error}");
}

/// It cannot be cloned, and says when it is dropped.
struct Handle<'l>(&'static str, &'l RefCell<Vec<&'static str>>);

impl Drop for Handle<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

#[contract(fn<n: Nat>(first: Vec(?, n), lent: Vec(?, n)) -> Vec(?, n))]
fn consume<'l>(first: Vec<Handle<'l>>, second: Handle<'l>, lent: &[Handle<'l>]) -> Vec<Handle<'l>> {
    assert_ne!(first[0].0, "panic");
    lent.iter().take(1).map(|_| Handle("result", second.1)).collect()
}

#[test]
fn values_are_dropped_once_and_in_their_own_order() {
    let log = RefCell::new(Vec::new());
    let handles = |names: &[&'static str]| Vec::from_iter(names.iter().map(|name| Handle(name, &log)));
    let lent = handles(&["lent", "lent"]);
    let call = |first, count| drop(consume(handles(first), Handle("second", &log), &lent[..count]));
    call(&["first"], 1);
    assert_eq!(log.take(), ["second", "first", "result"]);
    panic_of(|| call(&["first"], 2));
    assert_eq!(log.take(), ["second", "first"]);
    panic_of(|| call(&["panic"], 1));
    assert_eq!(log.take(), ["second", "panic"]);
    panic_of(|| call(&["a", "b"], 2));
    assert_eq!(log.take(), ["second", "a", "b", "result"]);
}

macro_rules! bounded {
    ($name:ident($parameter:ident: $ty:ty) below $bound:expr, $body:block) => {
        #[contract(fn<n: Nat>($parameter: Vec(Nat, n) where n < $bound))]
        fn $name($parameter: $ty) $body
    };
}

bounded!(clear(xs: &mut Vec<u8>) below 1 + 2, { xs.clear() });

#[test]
fn a_contract_may_come_from_a_macro() {
    clear(&mut vec![]);
    assert!(text_of(|| clear(&mut vec![1, 2, 3])).contains("`3 < 3` is false"));
    assert!(text_of(|| clear(&mut vec![1])).contains("on return"));
}
