grind::grind! {
    pub enum Light { Red, Green }

    pub struct Counter { count: Nat }

    impl Counter {
        fn next(&self) -> Self { Self { count: self.count + 1 } }
    }

    pub fn start(light: Light) -> Counter { match light { Light::Red => Counter { count: 0 }.next(), Green => ? } }

    fn looped(n: Nat) -> Nat { for i in 0..n {} 0 }

    fn mutated() -> Nat { let mut total = 0; total }

    fn added(x: Nat) -> Nat { x += 1; x }

    fn first(pair: (Nat, Nat)) -> Nat { pair.0 }

    fn tried(x: Option(Nat)) -> Option(Nat) { Some(x? + 1) }

    fn greet(name: Str) -> Str { format!("hello, {name}") }

    pub fn size(n: usize) -> Nat { n }

    pub fn bytes(rows: Vec<Vec<u8>>) -> Nat { 0 }

    fn mapped(x: Option(Nat)) -> Option(Nat) { x.map(|n| n + 1) }

    fn area(width: Nat, height: Nat) -> Nat { width * height }

    fn lacking() -> Nat { area(2) }

    data Pair { Own }

    fn hidden() -> Pair { (1, 2) }
}

fn main() {}
