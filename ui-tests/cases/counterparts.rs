grind::grind! {
    data Private { Only }

    pub fn index(i: Fin(3)) -> Nat { 0 }
    pub fn hidden() -> Option(Private) { None }
    pub fn lemma(n: Nat) -> n + 0 === n { refl }
    pub fn explicit(A: Type, x: A) -> Nat { 0 }
    pub fn dependent(b: Bool) -> (if b { Nat } else { Str }) { if b { 1 } else { "one" } }
    pub struct Bounded { bound: Nat, value: Fin(bound) }
    pub data Growing(A: Type) { Stop(A), Grow(Growing(Pair(A, A))) }
    extern fn outside(x: Private) -> Nat = std::convert::identity;
}

fn main() {
    let _ = grind::grind! { FZ::<0> };
}
