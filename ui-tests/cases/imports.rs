grind::grind! {
    use "imports/left.grind";
    use "imports/right.grind";

    fn ambiguous() -> Nat { shared() }
}

grind::grind! {
    use "imports";
}

fn main() {}
