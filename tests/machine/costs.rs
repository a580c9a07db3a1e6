//! Claims about time and space, by counting steps, fields, bytes and frames.

use grind_core::machine::{Value, usage};

use crate::{compile, load, usage_at_mark};

#[test]
fn a_cast_of_indices_alone_looks_at_no_field() {
    let program = "
        fn recast<A>(n: Nat, xs: Vec(A, ?)) -> Vec(A, n) { xs }
        fn main(n: Nat) -> Nat { mark(length(recast(n, replicate(n, |x: Nat| x)))) }";
    assert_eq!(usage_at_mark(program, 1000).fields_cast, 0);
}

#[test]
fn a_lemma_takes_steps_only_on_what_is_imprecise() {
    let lemma = "
        fn count(n: Nat, f: Nat -> Nat) -> Nat { match n { 0 => 0, k + 1 => count(k, f) + 1 } }
        fn counts(n: Nat, f: Nat -> Nat) -> count(n, f) === n {
            match n { 0 => refl, k + 1 => cong(|t| t + 1, counts(k, f)) }
        }";
    let steps = |arguments: &str| {
        let main = format!("{lemma} fn main(n: Nat) -> Nat {{ let proof = counts({arguments}); mark(0) }}");
        usage_at_mark(&main, 100).steps
    };
    for precise in ["n, |x| x", "n as ?, |x| x + n", "n, |x| count(x, |y| y)"] {
        assert!(steps(precise) < 10, "{precise}");
    }
    for imprecise in ["n, |x| ?", "n, mark", "n, { let open: Nat = ?; |x| x + open }", "n + ?, |x| x"] {
        assert!(steps(imprecise) > 100, "{imprecise}");
    }
}

#[test]
fn data_without_functions_goes_to_unknown_as_it_is() {
    let program = "
        fn forget<A>(x: A) -> ? { x }
        fn main(n: Nat) -> Nat { let kept = forget(replicate(n, Some((1, \"a\")))); mark(0) }";
    assert_eq!(usage_at_mark(program, 1000).fields_cast, 0);
}

#[test]
fn a_list_that_is_cast_at_every_step_is_walked_once() {
    let built = "
        fn pairs(n: Nat) -> ? { match n { 0 => Nil, k + 1 => Cons((k, [k]), pairs(k) as Vec(Pair(Nat, Vec(Nat, 1)), ?)) } }
        fn main(n: Nat) -> Nat { mark(length(pairs(n))) }";
    let taken_apart = "
        fn count(xs: ?) -> Nat { match xs as Vec(Nat, ?) { Nil => 0, Cons(_, rest) => 1 + count(rest) } }
        fn main(n: Nat) -> Nat { mark(count(replicate(n, 1))) }";
    for program in [built, taken_apart] {
        let fields = usage_at_mark(program, 1000).fields_cast;
        assert!((1000..10_000).contains(&fields), "{fields} fields in {program}");
    }
}

#[test]
fn a_function_that_is_cast_back_and_forth_has_one_wrapper() {
    for (ty, function) in [
        ("Nat -> Vec(Nat, 1)", "|k| [k]"),
        ("(k: Nat) -> Vec(Nat, k)", "|k| replicate(k, 0)"),
        ("(k: Nat) -> Vec(Nat, k)", "(|k| replicate(k, 0)) as ?"),
    ] {
        let program = format!(
            "fn again(n: Nat, f: {ty}) -> Nat {{
                 match n {{ 0 => mark(1) + length(f(1)), k + 1 => again(k, ((f as ?) as (Int -> ?)) as ?) }}
             }}
             fn main(n: Nat) -> Nat {{ again(n, {function}) }}"
        );
        assert_eq!(usage_at_mark(&program, 1000).bytes, usage_at_mark(&program, 10).bytes, "{ty}");
    }
}

#[test]
fn tail_calls_under_casts_take_constant_space() {
    let mutual = "
        fn even(n: Nat) -> Bool { match n { 0 => mark(0) == 0, k + 1 => odd(k) } }
        fn odd(n: Nat) -> ? { match n { 0 => false, k + 1 => even(k) } }
        fn main(n: Nat) -> Bool { even(n) }";
    let through_a_wrapper = "
        const spin: ? = (|again, n| if n == 0 { mark(0) } else { again(again, n - 1) }) as (? -> Nat -> Nat);
        fn main(n: Nat) -> Nat { spin(spin, n) }";
    let with_changing_types = "
        fn grow(n: Nat, k: Nat) -> Vec(Nat, k) { match n { 0 => if mark(0) == 0 { ? } else { ? }, j + 1 => grow(j, k + 1) as ? } }
        fn main(n: Nat) -> ? { grow(n, 0) }";
    let around_a_match = "
        fn down(n: Nat) -> Nat { (match n { 0 => mark(0), k + 1 => down(k) }) as ? }
        fn main(n: Nat) -> Nat { down(n) }";
    for program in [mutual, through_a_wrapper, with_changing_types, around_a_match] {
        let (short, long) = (usage_at_mark(program, 1000), usage_at_mark(program, 5000));
        assert_eq!((short.frames, short.bytes), (long.frames, long.bytes), "{program}");
    }
}

#[test]
fn merged_casts_still_fail() {
    let program = load(
        "fn a(n: Nat) -> Vec(Nat, ?) { match n { 0 => [1], k + 1 => b(k, if k == 3 { 2 } else { 1 }) } }
         fn b(n: Nat, size: Nat) -> Vec(Nat, size) { a(n) }",
    );
    assert_eq!(program.at("a", 3), "[1]");
    assert!(program.at("a", 2000).ends_with("expected 2, found 1"));
}

#[test]
fn recursion_under_a_constructor_needs_no_frames() {
    let program = "fn main(n: Nat) -> Nat { length(filter(map(replicate(n, 1), |x| x), |x| mark(x) > 0)) }";
    assert_eq!(usage_at_mark(program, 1000).frames, usage_at_mark(program, 10).frames);
}

#[test]
fn a_float_in_a_vector_takes_32_bytes() {
    let before = usage().bytes;
    let floats = Value::vector((0..1000).map(|n| Value::float(f64::from(n) / 7.0)));
    assert_eq!(usage().bytes - before, 32 * 1000);
    drop(floats);
    assert_eq!(usage().bytes, before);
}

#[test]
fn a_float_in_an_array_takes_8_bytes() {
    let before = usage().bytes;
    let floats = Value::packed((0..1000).map(|n| Value::float(f64::from(n) / 7.0)));
    assert_eq!(usage().bytes - before, 8 * 1000 + 48);
    drop(floats);
    assert_eq!(usage().bytes, before);
}

#[test]
fn a_recursion_lets_go_of_the_lists_that_it_is_done_with() {
    let program = "
        #[decreases(?)]
        fn shrink(xs: Vec(Nat, ?)) -> Nat {
            match xs { Nil => mark(0), Cons(first, rest) => first + shrink(map(rest, |x| x)) }
        }
        fn main(n: Nat) -> Nat { shrink(replicate(n, 1)) }";
    assert_eq!(usage_at_mark(program, 200).bytes, 0);
}

#[test]
fn an_implicit_argument_that_nothing_reads_is_not_computed() {
    let program = "
        fn Nested(n: Nat) -> Type { match n { 0 => Nat, k + 1 => Option(Nested(k)) } }
        fn id<A>(x: A) -> A { x }
        fn main(n: Nat) -> Nat { let none: Option(Nested(n)) = id(None); mark(0) }";
    assert_eq!(usage_at_mark(program, 1000).steps, usage_at_mark(program, 1).steps);
}

#[test]
fn nothing_is_left_after_a_call_or_a_failure() {
    let program =
        load("fn main(n: Nat) -> Nat { fold(map(replicate(100, \"text\"), |s| (s, [n])), 0, |sum, p| sum + 100 / n) }");
    let before = usage().bytes;
    assert_eq!(program.at("main", 50), "200");
    assert_eq!(usage().bytes, before);
    assert_eq!(program.at("main", 0), "division by zero: `100 / 0`");
    assert_eq!(usage().bytes, before);
}

#[test]
fn an_image_is_the_same_every_time() {
    let text = include_str!("../../bench/run/interpreter.grind");
    assert_eq!(compile(text).bytes, compile(text).bytes);
}

#[test]
fn an_inferred_index_is_read_off_its_source_and_not_computed_again() {
    let program = "
        fn slow(n: Nat) -> Nat { match n { 0 => 1, k + 1 => slow(k) } }
        fn main(n: Nat) -> Nat { let ones = replicate(slow(n), 1); mark(length(ones) + length(ones)) }";
    assert_eq!(usage_at_mark(program, 110).steps - usage_at_mark(program, 10).steps, 100);
}
