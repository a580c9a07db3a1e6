//! Large input works, and input without end is a clear error. `docs/limits.md` states the limits.

use crate::{folder, grind, grind_in};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

#[test]
fn a_literal_of_100_000_elements() {
    let program = format!("const v: Vec(Nat, 100000) = [{}];", "1, ".repeat(100_000));
    grind(&["run", "-"], program + "fn main() -> Nat { fold(v, 0, |sum, x| sum + x) }").assert_prints("100000");
}

#[test]
fn a_block_of_10_000_lets() {
    let lets = lines(10_000, |n| format!("let x{} = x{n} + 1;", n + 1));
    grind(&["run", "-"], format!("fn count(x0: Nat) -> Nat {{ {lets} x10000 }} fn main() -> Nat {{ count(0) }}"))
        .assert_prints("10000");
}

#[test]
fn a_program_of_50_000_lines() {
    let functions = lines(10_000, |n| format!("/// Counts.\nfn f{n}(x: Nat) -> Nat {{\n    f{}(x + 1)\n}}\n", n + 1));
    grind(&["run", "-"], functions + "fn f10000(x: Nat) -> Nat { x } fn main() -> Nat { f0(0) }")
        .assert_prints("10000");
}

#[test]
fn constructors_nested_1_000_deep() {
    let cells = format!("{}Nil{}", "Cons(1, ".repeat(1_000), ")".repeat(1_000));
    grind(&["run", "-"], format!("const v: Vec(Nat, 1000) = {cells}; fn main() -> Nat {{ length(v) }}"))
        .assert_prints("1000");
}

#[test]
fn a_sum_of_9_000_terms() {
    grind(&["run", "-"], format!("fn main() -> Nat {{ 0{} }}", " + 1".repeat(9_000))).assert_prints("9000");
}

#[test]
fn sharing_is_not_lost() {
    let identities = format!("fn id<A>(x: A) -> A {{ x }} fn main() -> Nat {{ id{}(1) }}", "(id)".repeat(40));
    grind(&["run", "-"], identities).assert_prints("1");
    let pairs = lines(30, |n| format!("let p{} = (p{n}, p{n});", n + 1));
    grind(&["run", "-"], format!("fn main() -> Nat {{ let p0 = 1; {pairs} p0 }}")).assert_prints("1");
}

#[test]
fn a_million_parentheses() {
    let program = format!("fn main() -> Nat {{ {}1{} }}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    grind(&["check", "-"], program).assert_fails(1, "nested too deeply");
}

#[test]
fn a_file_over_the_size_limit() {
    grind(&["check", "-"], " ".repeat((16 << 20) + 1)).assert_fails(1, "16 MiB");
}

#[test]
fn ackermann_in_a_type() {
    let program = "
        fn ack(m: Nat, n: Nat) -> Nat {
            match (m, n) { (0, _) => n + 1, (j + 1, 0) => ack(j, 1), (j + 1, k + 1) => ack(j, ack(m, k)) }
        }
        const v: Vec(Nat, ack(5, 5)) = [];";
    let answer = grind(&["check", "-"], program);
    answer.assert_fails(1, "<stdin>:5:");
    assert!(!answer.stderr.contains("mismatch"), "{}", answer.stderr);
}

#[test]
fn a_product_of_forty_sums() {
    let parameters = lines(40, |n| format!("a{n}: Nat, b{n}: Nat,"));
    let product = lines(40, |n| format!("(a{n} + b{n}) *"));
    grind(&["check", "-"], format!("fn f({parameters}) -> {product} 1 === 0 {{ refl }}")).assert_fails(1, "<stdin>:");
}

#[test]
fn a_chain_of_imports_past_the_limit() {
    let files: Vec<_> = (0..=1_000).map(|n| (format!("{n}.grind"), format!("use \"{}.grind\";", n + 1))).collect();
    let folder = folder("chain", &Vec::from_iter(files.iter().map(|(name, text)| (name.as_str(), text.as_bytes()))));
    grind_in(&folder, &["check", "0.grind"], b"").assert_fails(1, "more than 1000 files deep");
}

#[test]
fn a_huge_type_is_cut_short_in_a_message() {
    let elements = format!("[{}]", "1, ".repeat(5_000));
    let answer = grind(&["check", "-"], format!("fn f(p: {elements} === {elements}) -> Nat {{\n p }}"));
    answer.assert_fails(1, "1, 1, …]");
    assert!(answer.stderr.len() < 2_000, "{}", answer.stderr);
}

#[test]
fn stuck_matches_compare_at_any_depth() {
    let nested = |helper: &str| (0..60).fold("0".to_owned(), |inner, n| format!("{helper}(x, {n}, {inner})"));
    let search = |name: &str| {
        let step = format!("Some(if n == j {{ j }} else {{ count({name}(j, n)) }})");
        format!("fn {name}(k: Nat, n: Nat) -> Option(Nat) {{ match k {{ 0 => None, j + 1 => {step} }} }}")
    };
    let program = format!(
        "#![deny(unknown)]
        fn one(x: Option(Nat), a: Nat, b: Nat) -> Nat {{ match x {{ None => a, Some(_) => b }} }}
        fn other(x: Option(Nat), a: Nat, b: Nat) -> Nat {{ match x {{ Some(_) => b, None => a }} }}
        fn through_helpers(x: Option(Nat)) -> {} === {} {{ refl }}
        fn count(x: Option(Nat)) -> Nat {{ match x {{ None => 0, Some(n) => n }} }}
        {} {}
        fn through_recursion(n: Nat) -> find(60, n) === seek(60, n) {{ refl }}
        fn main() -> Nat {{ count(find(30, 7)) }}",
        nested("one"),
        nested("other"),
        search("find"),
        search("seek"),
    );
    grind(&["run", "-"], program).assert_prints("7");
}

#[test]
fn calls_nested_40_deep_whose_proofs_repeat_each_other() {
    let step = "#![check_steps(1000000)] fn step(x: Nat where x < 9) -> (r: Nat where r <= x) { x }";
    let calls = format!("{}x{}", "step(".repeat(40), ")".repeat(40));
    let program = format!("{step} fn f(x: Nat where x < 9) -> Nat {{ {calls} }}");
    grind(&["check", "-"], program).assert_fails(1, "check_steps");
}
