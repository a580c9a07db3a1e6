struct Order {
    count: String,
    extra: bool,
}

enum Status {
    Open,
    Shipped(u32, u32),
}

enum Side {
    Left,
    Right,
}

struct Total {
    sum: String,
}

fn takes_text(_: &str) -> u64 {
    0
}

fn gives_text(_: u64) -> String {
    String::new()
}

grind::grind! {
    #[rust(Order)]
    struct Order { count: Nat }

    #[rust(Status)]
    data Status { Open, Shipped(Nat), Lost }

    #[rust(Side)]
    data Side { Left }

    #[rust(Total)]
    struct Total { sum: Nat }

    extern fn wrong_argument(n: Nat) -> Nat = takes_text;
    extern fn wrong_result(n: Nat) -> Nat = gives_text;
}

fn main() {
    let now = std::time::Instant::now();
    let _ = grind::grind! { #now };
}
