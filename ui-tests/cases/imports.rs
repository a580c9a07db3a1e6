grind::grind! {
    use "imports/left.grind";
    use "imports/right.grind";

    fn ambiguous() -> Nat { shared() }
    fn not_public() -> Nat { private() }
}

grind::grind! {
    use "imports";
}

fn main() {}
