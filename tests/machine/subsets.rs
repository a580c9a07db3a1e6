//! What `where` costs, and where it keeps within bounds.

use std::path::Path;

use grind_core::calculus::GlobalId;
use grind_core::machine::{self, Lowering, Value};
use grind_core::{elaborate, stack, syntax};

use crate::{load, nats, on_small_stack, usage_at_mark};

const PORT: &str = "type Port = (p: Nat where p < 65536);";

/// The code of `main` and all that it reaches.
fn instructions(text: &str) -> String {
    stack::on_large_stack(|| {
        let loaded = syntax::load_text("test.grind", text, Path::new(""));
        let elaborate::Checked { program, errors, .. } = elaborate::check(&loaded.modules, Default::default());
        assert!(errors.is_empty(), "{errors:?}");
        let main = program.globals.iter().rposition(|global| &*global.declaration.name == "main").unwrap();
        format!("{:?}", machine::lower(&program, &Lowering { roots: &[GlobalId(main)], tally: false }))
    })
}

#[test]
fn a_proved_goal_has_no_code() {
    let count = "#[decreases(?)] fn main(i: Nat, n: Nat) -> Nat { if i < n { main(next(i, n), n) } else { i } }";
    let [proved, plain] = [
        "fn next(i: Nat, n: Nat where i < n) -> (k: Nat where k <= n) { i + 1 }",
        "fn next(i: Nat, n: Nat) -> Nat { i + 1 }",
    ]
    .map(|next| instructions(&format!("{next} {count}")));
    assert_eq!(proved, plain);
}

#[test]
fn a_proved_measure_keeps_a_tail_call() {
    let program = "
        #[decreases(n)]
        fn down(n: Nat) -> Nat { if n == 0 { 0 } else { down(n - 1) } }
        #[decreases(n)]
        fn main(n: Nat) -> Nat { if n == 0 { mark(down(3)) } else { main(n - 1) } }";
    let (short, long) = (usage_at_mark(program, 10), usage_at_mark(program, 1010));
    assert_eq!((long.frames, long.steps), (short.frames, short.steps + 1000));
}

#[test]
fn forgetting_a_where_looks_at_no_field() {
    let program = format!(
        "{PORT}
         fn forget<A>(x: A) -> ? {{ x }}
         fn loosen<A, n: Nat>(xs: Vec(A, n)) -> Vec(A, ?) {{ xs }}
         fn sum<n: Nat>(xs: Vec(Nat, n)) -> Nat {{ n }}
         fn main(n: Nat) -> Nat {{
             let ports: Vec(Port, n) = replicate(n, 80);
             let kept = (forget(ports), loosen(ports) as Vec(Port, n));
             mark(sum(ports))
         }}"
    );
    assert_eq!(usage_at_mark(&program, 1000).fields_cast, 0);
}

#[test]
fn a_list_that_is_cast_at_every_step_is_tested_once() {
    let program = "
        fn even(xs: ?) -> Nat { match xs as Vec((p: Nat where p < 9), ?) { Nil => 0, Cons(_, rest) => 1 + odd(rest) } }
        fn odd(xs: ?) -> Nat { match xs as Vec((p: Nat where p < 9), ?) { Nil => 0, Cons(_, rest) => even(rest) } }
        fn main(n: Nat) -> Nat { mark(even(replicate(n, 1))) }";
    let fields = usage_at_mark(program, 1000).fields_cast;
    assert!((1000..10_000).contains(&fields), "{fields} fields");
}

#[test]
fn casts_in_a_loop_keep_each_predicate_once() {
    let wrapped = format!(
        "{PORT}
         fn again(n: Nat, f: Port -> Nat) -> Nat {{
             match n {{ 0 => mark(f(1)), k + 1 => again(k, ((f as ?) as ((x: Nat where x > 0) -> ?)) as ?) }}
         }}
         fn main(n: Nat) -> Nat {{ again(n, |x| x) }}"
    );
    let waiting = format!(
        "{PORT}
         fn even(n: Nat) -> Port {{ match n {{ 0 => mark(1) as ?, k + 1 => odd(k) as ? }} }}
         fn odd(n: Nat) -> (x: Nat where x > 0) {{ match n {{ 0 => 1, k + 1 => even(k) as ? }} }}
         fn main(n: Nat) -> Nat {{ even(n) }}"
    );
    for program in [wrapped, waiting] {
        let (short, long) = (usage_at_mark(&program, 1000), usage_at_mark(&program, 5000));
        assert_eq!((long.frames, long.bytes), (short.frames, short.bytes), "{program}");
    }
}

#[test]
fn casts_that_wait_lose_no_predicate() {
    let program = "
        fn down(n: Nat, x: Nat) -> (k: Nat where k != n) { match n { 0 => x as ?, m + 1 => down(m, x) as ? } }
        fn main(x: Nat) -> Nat { down(20000, x) }";
    let program = load(program);
    assert_eq!(program.at("main", 20001), "20001");
    for x in [1, 777, 19000] {
        assert!(program.at("main", x).contains(&format!("`{x} != {x}` is false")), "{}", program.at("main", x));
    }
}

#[test]
fn deep_values_and_types_take_no_native_stack() {
    on_small_stack(|| {
        let program = load(
            "data Chain(A: Type): Nat -> Type {
                 End -> Chain(A, 0),
                 Link<k: Nat>(item: A, rest: Chain(A, k) where k < 1000000) -> Chain(A, k + 1),
             }
             fn chain(n: Nat) -> Chain(Nat, n) { match n { 0 => End, k + 1 => Link(k, chain(k)) } }
             fn links(n: Nat) -> Nat { let _ = (chain(n) as ?) as Chain(Int, ?); n }
             fn Avoiding(n: Nat) -> Type { match n { 0 => Nat, k + 1 => (x: Avoiding(k) where k < 99999) } }
             fn avoids(n: Nat) -> Nat { let _ = (1 as ?) as Avoiding(n); n }
             fn sum<n: Nat>(xs: Vec((x: Nat where x < n), n)) -> Nat { n }",
        );
        assert_eq!(program.at("links", 50_000), "50000");
        assert_eq!(program.at("avoids", 50_000), "50000");
        assert_eq!(program.call("sum", &[Value::omitted(), nats(0..50_000)]).unwrap(), Value::nat(50_000));
        assert!(program.call("sum", &[Value::omitted(), nats(1..50_001)]).is_err());
    });
}

#[test]
fn a_subset_goes_to_another_image_as_a_type() {
    let port = load(&format!("{PORT} fn ty(n: Nat) -> Type {{ Port }}")).call("ty", &[Value::nat(0)]).unwrap();
    assert_eq!(port.to_string(), "(p: Nat where p < 65536)");
    let other = load("fn cast(A: Type, x: ?) -> ? { x as A }");
    assert!(other.call("cast", &[port.clone(), Value::nat(80)]).is_ok());
    assert!(other.call("cast", &[port, Value::nat(70000)]).is_err());
}

#[test]
fn images_share_a_type_only_if_its_predicates_agree() {
    let declare = |bound| {
        load(&format!(
            "struct Small {{ n: Nat where n < {bound} }}
             fn make(n: Nat) -> Small {{ Small {{ n }} }}
             fn read(small: Small) -> Nat {{ small.n }}"
        ))
    };
    let small = declare(10).call("make", &[Value::nat(7)]).unwrap();
    assert_eq!(declare(10).call("read", std::slice::from_ref(&small)).unwrap(), Value::nat(7));
    assert!(declare(5).call("read", &[small]).is_err());
}
