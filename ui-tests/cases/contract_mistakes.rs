// Each mistake is one error, and the function is still there for its callers.
use grind::{contract, try_contract};

#[contract(fn<n: Nat>(a: Vec(Float, n), b: Vec(Float, m)))]
fn unbound(a: &[f32], b: &[f32]) -> usize {
    a.len() + b.len()
}

#[contract(fn(flag: Bool, xs: Vec(Nat, flag)))]
fn ill_typed(flag: bool, xs: &[u8]) -> bool {
    flag && xs.is_empty()
}

#[contract(fn(n: Nat, values: Vec(Nat, n)))]
fn misnamed(n: usize, xs: &[u8]) -> u8 {
    xs[n - 1]
}

#[contract(fn(xs: Vec(Nat, 2) => Vec(Nat, 1)))]
fn shared(xs: &[u8]) -> u8 {
    xs[0]
}

#[contract(fn(xs: Vec(Nat, 2) => Vec(Nat, 2)))]
fn lending(xs: &mut [u8]) -> &u8 {
    &xs[0]
}

#[contract(fn(f: Nat -> Nat))]
fn higher(f: impl Fn(u8) -> u8) -> u8 {
    f(0)
}

#[contract(struct Point { x: Nat } fn(point: Point))]
fn unbound_type(point: (u8,)) -> u8 {
    point.0
}

#[contract(fn(&mut self))]
fn rusts_receiver() {}

#[contract(n > 0)]
fn bare_condition(n: u8) -> u8 {
    n
}

#[contract]
fn empty() {}

#[contract(fn(n: Nat))]
const fn constant(n: u8) -> u8 {
    n
}

#[try_contract(fn(n: Nat))]
fn infallible(n: u8) {
    constant(n);
}

#[contract(fn(n: Nat))]
struct NoFunction;

fn main() {
    let _ = (unbound(&[], &[]), ill_typed(true, &[]), misnamed(1, &[1]), shared(&[1]), lending(&mut [1]), higher(|x| x));
    let _ = (unbound_type((1,)), rusts_receiver(), bare_condition(1), empty(), infallible(1), NoFunction);
}
