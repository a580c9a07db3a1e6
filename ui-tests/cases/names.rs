grind::grind! {
    data Light { On, Off }
    data Switch { On, Broken }

    fn misspelt(xs: Vec(Nat, 2)) -> Nat { lenght(xs) }

    fn unknown_pattern(light: Light) -> Nat { match light { Of => 0 } }

    fn ambiguous() -> Light { On }

    fn twice() -> Nat { 1 }
    fn twice() -> Nat { 2 }

    type Chicken = Egg;
    type Egg = Chicken;

    fn no_such_constructor() -> Light { Light::Dim }
}

fn main() {}
