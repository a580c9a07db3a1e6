grind::grind! {
    use "imports/left.grind";
    use "imports/right.grind";

    fn ambiguous() -> Nat { shared() }
}

grind::grind! {
    use "imports";
}

grind::grind! {
    use "imports/secret.grind";

    fn not_public() -> Nat { private() }
}

fn main() {}
