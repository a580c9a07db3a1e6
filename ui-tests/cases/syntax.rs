grind::grind! {
    fn missing_operand(n: Nat) -> Nat { n + }

    fn missing_result(n: Nat) { n }

    #[inline]
    fn foreign_attribute() -> Nat { 1 }

    fn reserved(loop: Nat) -> Nat { 1 }

    fn suffix() -> Nat { 1u8 }

    fn capture_in_an_item() -> Nat { #n }

    fn still_checked() -> Nat { true }
}

fn main() {}
