//! `#[test] fn` in a block. Each of these is a Rust test.

fn sorted(xs: &[u64]) -> Vec<u64> {
    let mut xs = xs.to_vec();
    xs.sort_unstable();
    xs
}

fn distinct(xs: &[u64]) -> Vec<u64> {
    let mut xs = sorted(xs);
    xs.dedup();
    xs
}

fn third(xs: &[u64]) -> u64 {
    xs[2]
}

grind::grind! {
    extern fn sorted<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, n) = sorted;
    extern fn distinct<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, n) = distinct;
    extern fn third(xs: Vec(Nat, ?)) -> Nat = third;

    #[test]
    fn an_extern_keeps_its_claim<n: Nat>(xs: Vec(Nat, n + 1)) -> Bool { xs.all(|x| sorted(xs)[0] <= x) }

    #[test]
    #[should_panic(expected = "fails on an_extern_breaks_its_claim([0, 0])")]
    fn an_extern_breaks_its_claim<n: Nat>(xs: Vec(Nat, n)) -> Nat { len(distinct(xs)) }

    #[test]
    #[should_panic(expected = "fails on a_panic_is_shrunk([0, 0])")]
    fn a_panic_is_shrunk<n: Nat>(xs: Vec(Nat, n + 2)) -> Nat { third(xs) }

    #[test]
    #[should_panic(expected = "fails on false_is_a_failure(1000)")]
    fn false_is_a_failure(n: Nat) -> Bool { n < 1000 }

    #[test]
    #[should_panic(expected = "not tested: cannot generate `x`")]
    fn a_test_that_cannot_run_fails(x: ?) -> Bool { true }
}

grind::grind! {
    #[test]
    fn a_block_may_have_only_a_test() -> Unit { assert_eq!(reverse([1, 2]), [2, 1]); }
}
