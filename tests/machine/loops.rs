//! `fold` and `fold_range` on a written closure are loops, which do what the calls would.

use fastrand::Rng;
use grind_core::machine::{Value, keep_going, with_steps};

use crate::{load, usage_at_mark};

/// The same functions under other names, which are called.
const CALLED: &str = "
    type Row = Vec(Nat, ?);
    struct Two { left: Row, right: Row }
    fn called_fold(xs: Row, start: Row, f: Row -> Nat -> Row) -> Row { fold(xs, start, f) }
    fn called_fold_range(low: Nat, high: Nat, start: Row, f: Row -> Nat -> Row) -> Row { fold_range(low, high, start, f) }
    fn open(xs: Row) -> Row { Cons(len(xs), ?) }";

/// Writes `@` before each loop. Any variable in scope may be read, in any round.
struct Writer {
    rng: Rng,
    depth: usize,
}

impl Writer {
    fn number(&mut self, size: u32) -> String {
        match self.rng.u8(..if size == 0 { 3 } else { 7 }) {
            0 => self.rng.u8(..4).to_string(),
            1 | 2 => format!("i{}", self.rng.usize(..=self.depth)),
            3 => format!("len({})", self.row(size - 1)),
            4 => format!("{}[{} % 3]", self.row(size - 1), self.number(size - 1)),
            5 => format!("min({}, {})", self.number(size - 1), self.number(size - 1)),
            _ => format!("max({}, {} + 1)", self.number(size - 1), self.number(size - 1)),
        }
    }

    fn row(&mut self, size: u32) -> String {
        let Some(less) = size.checked_sub(1) else {
            return match self.rng.u8(..6) {
                0 => "two.left".into(),
                1 => format!("r{}", self.rng.usize(..=self.depth)),
                _ => format!("r{}", self.depth),
            };
        };
        let (row, number) = (self.row(less), self.number(less / 2));
        let text = match self.rng.u8(..30) {
            0..5 => format!("{row}.set({number} % 3, {})", self.number(less / 2)),
            5..8 => format!("{row}.push({number})"),
            8..10 => format!("{row}.swap(0, {number} % 3)"),
            10 => format!("{row}.drop({number} % 2)"),
            11 => format!("{row}.take(3)"),
            12..14 => format!("Cons({number}, {row})"),
            14..17 => format!("if {number} % 2 == 0 {{ {row} }} else {{ {} }}", self.row(less)),
            17 if self.rng.u8(..4) == 0 => format!("open({row})"),
            17..24 => format!("@fold_range({}, {number} % 4, {row}, {})", self.rng.u8(..2), self.closure(less)),
            _ => format!("@fold({}, {row}, {})", self.row(0), self.closure(less)),
        };
        format!("(({text}) as Row)")
    }

    fn closure(&mut self, size: u32) -> String {
        self.depth += 1;
        let (depth, body) = (self.depth, self.row(size));
        self.depth -= 1;
        format!("|r{depth}, i{depth}| {body}")
    }
}

#[test]
fn generated_loops_agree_with_calls() {
    let (mut passed, mut failed) = (0, 0);
    for seed in 0..150 {
        let body = Writer { rng: Rng::with_seed(seed), depth: 0 }.row(4);
        let function = |name: &str, prefix| {
            let variables = "let r0: Row = [3, 1, i0]; let two = Two { left: [i0, 5, 6, 7], right: [1] };";
            let result = if seed % 2 == 0 { "(last, r0, two)" } else { "last" };
            format!("fn {name}(i0: Nat) -> ? {{ {variables} let last = {}; {result} }}", body.replace('@', prefix))
        };
        let program = load(&format!("{CALLED}{}{}", function("looped", ""), function("called", "called_")));
        for n in 0..3 {
            let [looped, called] = ["looped", "called"].map(|name| with_steps(100_000, || program.at(name, n)));
            assert_eq!(looped, called, "seed {seed} at {n}: {body}");
            *(if looped.starts_with(['[', '(']) { &mut passed } else { &mut failed }) += 1;
            let [looped, called] = ["looped", "called"].map(|name| {
                let (result, failures) = keep_going(|| with_steps(100_000, || program.at(name, n)));
                (result, failures.len())
            });
            assert_eq!(looped, called, "seed {seed} at {n}, keeping going: {body}");
        }
    }
    assert!(passed > 300 && failed > 5, "{passed} passed and {failed} failed");
}

#[test]
fn a_loop_takes_the_steps_of_its_definition_and_no_frame() {
    let closure = "|sum, x| min(sum + x, mark(9))";
    for call in ["fold_range(0, n, 0, @)", "fold(xs, 0, @)"] {
        let [looped, called] = [closure, "f"].map(|f| {
            let call = call.replace('@', f);
            let lets = format!("let xs = [1; n]; let f: Nat -> Nat -> Nat = {closure};");
            let program = |after| format!("fn main(n: Nat) -> Nat {{ {lets} let sum = {call}; {after} + 0 }}");
            (usage_at_mark(&program("mark(sum)"), 40_000).steps, usage_at_mark(&program("sum"), 9).frames)
        });
        assert_eq!(looped.0, called.0, "{call}");
        assert!(looped.1 < called.1, "{call}");
    }
}

#[test]
fn a_step_limit_ends_a_loop() {
    let program = load("fn main(n: Nat) -> Nat { fold_range(0, n, 0, |sum, i| sum + 1) }");
    let needed = (0..).find(|steps| with_steps(*steps, || program.call("main", &[Value::nat(50)])).is_ok());
    assert!(matches!(needed, Some(102..=103)), "{needed:?}");
    assert_eq!(with_steps(1001, || program.at("main", 1 << 60)), "the limit of 1001 steps was reached");
}

#[test]
fn a_range_may_be_empty_huge_or_unknown() {
    let program = load(
        "fn empty(n: Nat) -> Nat { fold_range(n, 3, 7, |sum, i| sum + i) }
         fn huge(n: Nat) -> Nat { fold_range(n - 2, n, 0, |sum, i| max(sum, i)) }
         fn unknown(n: Nat) -> Nat { fold_range(0, n + ?, 0, |sum, i| sum + 1) }",
    );
    assert_eq!([program.at("empty", 5), program.at("empty", 1), program.at("unknown", 0)], ["7", "10", "?"]);
    for n in [1 << 61, (1 << 61) - 1, (1 << 61) + 1, u64::MAX] {
        assert_eq!(program.at("huge", n), (n - 1).to_string());
    }
}
