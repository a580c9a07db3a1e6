// What does not fit on Rust's side is one error of rustc's, on the user's tokens.
use grind::{contract, try_contract};

struct Frame {
    width: u32,
    data: Vec<u8>,
}

#[contract(fn<n: Nat>(a: Vec(Nat, n), b: Vec(Nat, n)))]
fn no_sequence(a: u32, b: &[u8]) -> usize {
    a as usize + b.len()
}

#[contract(fn<n: Nat>(names: Vec(Nat, n), i: Nat where i < n))]
fn no_numbers(names: &[String], i: usize) -> usize {
    names[i].len()
}

#[contract(fn(x: Nat where x > 0) -> Vec(Nat, x))]
fn no_integer(x: f32) -> Vec<u8> {
    vec![0; x as usize]
}

#[contract(fn(n: Nat) -> Vec(Nat, n))]
fn wrong_result(n: usize) -> usize {
    n
}

#[contract(#[rust(Fraem)] struct Frame(w: Nat) { data: Vec(Nat, w), .. } fn<w: Nat>(frame: Frame(w)))]
fn wrong_path(frame: &Frame) -> u32 {
    frame.width
}

#[contract(#[rust(Frame)] struct Frame(w: Nat) { date: Vec(Nat, w), .. } fn<w: Nat>(frame: Frame(w)))]
fn wrong_field(frame: &Frame) -> usize {
    frame.data.len()
}

#[contract(#[rust(Frame)] struct Frame(#[rust(|f| f.rows())] h: Nat) { .. } fn<h: Nat>(frame: Frame(h)))]
fn wrong_accessor(frame: &Frame) -> u32 {
    frame.width
}

#[contract(#[rust(Frame)] struct Frame(w: Nat) { data: Vec(Nat, w), .. } fn<w: Nat>(frame: Frame(w)))]
fn wrong_type(frame: &str) -> usize {
    frame.len()
}

#[try_contract(fn(n: Nat where n > 0))]
fn wrong_error(n: u8) -> Result<u8, std::fmt::Error> {
    Ok(n)
}

#[contract(fn(n: Nat) -> Nat)]
fn wrong_body(n: u8) -> u8 {
    n.to_string()
}

fn main() {}
