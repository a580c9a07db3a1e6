#![deny(warnings)]

#[grind::contract(fn<w: Nat, h: Nat>(a: Vec(Nat, w * h)))]
pub fn area(a: &[u8]) -> usize {
    a.len()
}

#[grind::contract(#[allow(undetermined)] fn<w: Nat, h: Nat>(a: Vec(Nat, w * h)))]
pub fn allowed(a: &[u8]) -> usize {
    a.len()
}

fn main() {}
