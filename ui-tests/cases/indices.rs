grind::grind! {
    fn head_of_empty() -> Nat { head([] as Vec(Nat, 0)) }

    fn wrong_length() -> Vec(Float, 3) { [1.0, 2.0] }

    fn unproved_length<n: Nat, m: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, m) { xs }

    fn false_refl() -> 1 + 1 === 3 { refl }

    fn unproved_refl(i: Nat, n: Nat) -> i < n === true { refl }

    fn error_value(xs: Vec(Nat, (true as ?) as Nat)) -> Vec(Nat, 1) { xs }
}

fn main() {}
