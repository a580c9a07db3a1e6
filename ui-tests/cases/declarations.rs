grind::grind! {
    data BadSort: Nat { Only }

    data BadResult(A: Type) { Wrong -> BadResult(Nat) }

    data TooLarge { Holds(Type) }

    data Negative { Loops(Negative -> Nat) }

    fn endless(n: Nat) -> Nat { endless(n + 1) }

    #[deny(unknown)]
    fn denied() -> Nat { ? }

    fn unproved() -> Nat { ? }

    #[deny(unknown)]
    fn denied_through() -> Nat { unproved() }
}

grind::grind! {
    #![check_steps(10000)]

    fn power(n: Nat) -> Nat { match n { 0 => 1, less + 1 => power(less) + power(less) } }

    fn costly() -> power(40) === 0 { refl }
}

grind::grind! {
    data Predicate(A: Type) { Holds(A -> Bool) }
    data ThroughParameter { Wraps(Predicate(ThroughParameter)) }
}

fn main() {}
