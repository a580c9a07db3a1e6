//! What vectors cost. A copy takes a step for every 128 elements, and a walk one for every 32 links.

use grind_core::machine::{Usage, with_steps};

use crate::{load, on_small_stack, usage_at_mark};

const LENGTH: u64 = 12_800;
const ROUNDS: u64 = 1000;

/// Ways to build a vector of `n` numbers.
const SOURCES: &str = "
    fn by_recursion(n: Nat) -> Vec(Nat, n) { match n { 0 => Nil, k + 1 => Cons(k, by_recursion(k)) } }
    fn by_cons<m: Nat>(n: Nat, done: Vec(Nat, m)) -> Vec(Nat, n + m) {
        match n { 0 => done, k + 1 => by_cons(k, Cons(k, done)) }
    }
    fn on_return(n: Nat) -> Vec(Nat, n) { match n { 0 => Nil, k + 1 => { let rest = on_return(k); Cons(k, rest) } } }
    fn by_push(n: Nat) -> Vec(Nat, n) { match n { 0 => Nil, k + 1 => by_push(k).push(k) } }
    fn shared_cons<n: Nat>(x: Nat, xs: Vec(Nat, n)) -> Vec(Nat, n + 1) { let (longer, _) = (Cons(x, xs), xs); longer }
    fn linked(n: Nat) -> Vec(Nat, n) { match n { 0 => Nil, k + 1 => shared_cons(k, linked(k)) } }";

/// What is in use after `rounds` rounds of `body`, in which `xs` is the `source`.
fn after(items: &str, source: &str, body: &str, rounds: u64) -> Usage {
    let main = format!(
        "fn work<n: Nat>(xs: Vec(Nat, n), rounds: Nat where 2 * rounds + 100 < n) -> ? {{ {body} }}
         fn main(n: Nat) -> ? {{ let kept = work({source}, {rounds}); (mark(0), kept) }}"
    );
    usage_at_mark(&format!("{SOURCES}\n{items}\n{main}"), LENGTH)
}

/// Each round takes a few steps and casts a few fields, beside at most a few passes over the vector in all.
fn assert_constant(items: &str, source: &str, body: &str) {
    let [idle, busy] = [0, ROUNDS].map(|rounds| after(items, source, body, rounds));
    assert!(busy.steps - idle.steps < 30 * ROUNDS, "{} steps for {body} on {source}", busy.steps - idle.steps);
    assert!(busy.fields_cast < 3 * LENGTH + 30 * ROUNDS, "{} fields for {body} on {source}", busy.fields_cast);
}

#[test]
fn numbers_take_8_bytes_each() {
    let bytes = |source| after("", source, "xs", 0).bytes as u64;
    for exact in ["by_recursion(n)", "from_fn(n, |i| i)", "replicate(n, 1).map(|x| x + 1)"] {
        assert!(bytes(exact) < 8 * LENGTH + 100, "{exact}");
    }
    for grown in ["by_cons(n, [])", "on_return(n)", "by_push(n)", "by_recursion(n).reverse()"] {
        assert!(bytes(grown) < 12 * LENGTH + 100, "{grown}");
    }
    assert!(bytes("by_recursion(n).filter(|x| true)") < 16 * LENGTH + 100);
}

#[test]
fn reading_takes_constant_time_however_the_vector_was_built() {
    let body = "fold_range(0, rounds, 0, |sum, i| {
        let (front, back) = xs.drop(n - 1 - i).split_at(1);
        sum + xs[n - 1 - i] + get(xs, n - 1 - 2 * i, ?) + xs.len() + front[0] + back.len()
    })";
    for source in ["by_cons(n, [])", "linked(n)"] {
        assert_constant("", source, body);
    }
    assert_constant("", "by_push(n)", "fold_range(0, rounds, 0, |sum, i| sum + xs.take(n - i).len())");
}

#[test]
fn a_chain_of_links_may_grow_while_it_is_indexed() {
    let grow = "fn grow<n: Nat>(rounds: Nat, xs: Vec(Nat, n + 1)) -> Nat {
        match rounds { 0 => 0, k + 1 => grow(k, shared_cons(xs[n], xs)) }
    }";
    assert_constant(grow, "linked(n)", "grow(rounds, Cons(0, xs))");
}

#[test]
fn consing_onto_a_shared_tail_copies_nothing() {
    let body = "from_fn(rounds, |i| Cons(i, [i, i] ++ xs))";
    let [idle, busy] = [0, ROUNDS].map(|rounds| after("", "by_recursion(n)", body, rounds));
    assert!(((busy.bytes - idle.bytes) as u64) < 8 * LENGTH + 200 * ROUNDS);
}

#[test]
fn an_owned_vector_is_updated_in_place() {
    let items = "
        struct State(n: Nat) { before: Nat, data: Vec(Nat, n), other: Vec(Nat, n), after: Nat }
        struct Outer(n: Nat) { inner: State(n), count: Nat }
        fn forget<A>(x: A) -> ? { x }
        fn bump<n: Nat>(xs: Vec(Nat, n), i: Nat where i < n) -> Vec(Nat, n) { xs.set(i, xs[i] + 1) }
        #[decreases(?)]
        fn loose(xs: ?, i: ?) -> ? { if i == 0 { xs } else { loose(set(xs as Vec(Nat, ?), i + 50, i), i - 1) } }";
    let state = "State { before: 0, data: xs, other: replicate(n, 0), after: 0 }";
    let wide = Vec::from_iter((0..30).map(|number| format!("let v{number} = i + {number};"))).concat();
    for body in [
        "fold_range(0, rounds, xs, |ys, i| bump(ys, i + 50).swap(i, n - 1))",
        "from_fn::<(i: Nat where (i < n))>(rounds, |i| i + 50).fold(xs, |ys, i| ys.set(i, 0))",
        "fold_range(0, rounds, xs, |ys, i| (forget(ys) as Vec(Nat, n)).set(i + 50, i))",
        "loose(xs, rounds)",
        "fold_range(0, rounds, (0, xs), |p, i| { let (sum, ys) = p; (sum + ys[i], ys.set(i + 50, i)) })",
        "fold_range(0, rounds, xs, |ys, i| { let a = { let t = ys.set(i + 50, 1); t.set(i + 51, 2) }; bump(a, i + 52) })",
        &format!("fold_range(0, rounds, xs, |ys, i| {{ {wide} let zs = ys.set(i + 50, v29); bump(zs, i + 51) }})"),
        &format!(
            "fold_range::<Outer(n)>(0, rounds, Outer {{ inner: {state}, count: 0 }}, |o, i| {{
                 Outer {{ inner: State {{ data: o.inner.data.set(i + 50, 1), ..o.inner }}, ..o }}
             }})"
        ),
        &format!(
            "fold_range::<?>(0, rounds, {state}, |s, i| {{
                 State {{ before: s.after, data: s.data.set(i + 50, 1), other: s.other, after: s.before }} as State(n)
             }})"
        ),
        "fold_range::<Vec(Vec(Nat, n), 2)>(0, rounds, [xs, xs], |m, i| m.set(1, m[1].set(i + 50, m[1][i] + m[0][i])))",
        &format!(
            "fold_range::<State(n)>(0, rounds, {state}, |s, i| State {{ data: s.data.set(i + 50, s.data[i]), ..s }})"
        ),
        &format!(
            "fold_range::<State(n)>(0, rounds, {state}, |s, i| State {{
                 before: s.before + 1, data: s.data.swap(i + 50, i), other: bump(s.other, i + 50), after: s.after + 1,
             }})"
        ),
        "fold_range(0, rounds, xs as Vec(Nat, ?), |ys, i| Cons(i, ys.push(i).drop(2)).push(i))",
    ] {
        assert_constant(items, "by_recursion(n)", body);
    }
}

#[test]
fn a_cast_looks_only_at_what_has_been_written_since_the_last() {
    let again = "
        fn again(rounds: Nat, xs: ?) -> ? {
            match rounds { 0 => xs, k + 1 => again(k, (xs as Vec(Option(Nat), ?)).set(k + 50, Some(k)).swap(k, 7000)) }
        }
        fn on_the_way_back(rounds: Nat, xs: Vec(?, ?)) -> Nat {
            match rounds { 0 => 0, k + 1 => on_the_way_back(k, tail(xs)) + (xs as Vec(Nat, ?)).len() }
        }";
    assert_constant(again, "by_recursion(n)", "again(rounds, xs.map(|x| Some(x)))");
    assert_constant(again, "by_recursion(n)", "on_the_way_back(rounds, xs)");
}

#[test]
fn a_small_part_lets_go_of_the_whole() {
    for body in ["xs.take(100)", "(xs.take(3), xs.drop(n - 3))", "xs.filter(|x| x < 3)"] {
        assert!(after("", "by_recursion(n)", body, 0).bytes < 1000, "{body}");
    }
}

#[test]
fn copies_take_steps() {
    let program = load(
        "fn main(n: Nat) -> Nat {
             let xs = replicate(n, 0);
             fold_range(0, 1000, 0, |sum, i| sum + xs.push(i).len())
         }",
    );
    assert_eq!(with_steps(50_000, || program.at("main", 128)), "129000");
    assert_eq!(with_steps(50_000, || program.at("main", LENGTH)), "the limit of 50000 steps was reached");
}

#[test]
fn arrays_nest_deeply_on_a_small_stack() {
    on_small_stack(|| {
        let program = load(
            "data Rose(A: Type) { Node(A, Vec(Rose(A), ?)) }
             fn deep(n: Nat, last: ?) -> Rose(?) { match n { 0 => Node(last, []), k + 1 => Node(k, [Node(k, []), deep(k, last)]) } }
             fn cast(n: Nat) -> Bool { (deep(n, 0) as Rose(Nat)) == (deep(n, 0) as Rose(Nat)) }
             fn bad(n: Nat) -> Rose(Nat) { deep(n, true) }
             fn met(n: Nat) -> deep(n, ?) === deep(n, 0) { ? }",
        );
        assert_eq!([program.at("cast", 5000), program.at("met", 5000)], ["true", "refl"]);
        assert!(program.at("bad", 5000).ends_with("expected `Nat`, found `Bool`"));
    });
}

#[test]
fn parts_of_one_array_are_compared_as_a_graph() {
    let program = load(
        "data Tree { Leaf, Fork(Vec(Tree, 1), Vec(Tree, 1)) }
         fn full(n: Nat) -> Tree { match n { 0 => Leaf, k + 1 => { let xs = [Leaf, full(k)]; Fork(tail(xs), tail(xs)) } } }
         fn same(n: Nat) -> Bool { full(n) == full(n) }",
    );
    assert_eq!(program.at("same", 100), "true");
}
