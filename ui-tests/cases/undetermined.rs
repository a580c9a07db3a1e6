#![deny(warnings)]

grind::grind! {
    pub fn area<w: Nat, h: Nat>(row: Vec(Nat, w), cells: Vec(Nat, w * h)) -> Nat { w }

    pub fn zeros<n: Nat>() -> Vec(Nat, n) { replicate(n, 0) }

    #[allow(undetermined)]
    pub fn ones<n: Nat>() -> Vec(Nat, n) { replicate(n, 1) }

    #[allow(deprecated)]
    pub fn twos<n: Nat>() -> Vec(Nat, n) { replicate(n, 2) }
}

fn main() {}
