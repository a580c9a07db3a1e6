grind::grind! {
    fn wrong_type(n: Nat) -> Nat { match n { None => 0 } }

    fn wrong_arity(x: Option(Nat)) -> Nat { match x { Some(a, b) => a, None => 0 } }

    fn non_exhaustive(x: Option(Bool)) -> Nat { match x { Some(true) => 1 } }

    fn refutable(x: Option(Nat)) -> Nat { let Some(n) = x; n }

    fn impossible<n: Nat>(xs: Vec(Nat, n + 1)) -> Nat { match xs { Nil => 0, Cons(x, _) => x } }
}

fn main() {}
