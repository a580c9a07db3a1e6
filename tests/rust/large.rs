//! Long and deep values on a small stack.

use grind::ErrorKind::{Cast, Unknown};
use grind::{FromValue, IntoValue};

use crate::{assert_fails, on_small_stack};

grind::grind! {
    pub data Chain { End, Link(Nat, Chain) }
    pub data Rose { Node(Nat, List(Rose)) }

    #[decreases(?)]
    fn sort<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, n) {
        match xs {
            Nil => Nil,
            Cons(h, t) => sort(filter(t, |x| x < h)) ++ Cons(h, filter(t, |x| x == h)) ++ sort(filter(t, |x| x > h)),
        }
    }

    pub fn pipeline<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, ?) { sort(xs.map(|x| x % 3).filter(|x| x > 0)) }

    fn onto(n: Nat, end: Chain) -> Chain { match n { 0 => end, less + 1 => Link(n, onto(less, end)) } }
    pub fn chain(n: Nat) -> Chain { onto(n, End) }
    pub fn unfinished_chain(n: Nat) -> Chain { onto(n, ?) }
    pub fn unfinished_pair(n: Nat) -> Pair(Chain, Nat) { (chain(n), ?) }
    pub fn sum(chain: Chain) -> Nat { match chain { End => 0, Link(n, rest) => n + sum(rest) } }
    pub fn same(rose: Rose) -> Rose { rose }
}

/// Takes a chain apart link by link; Rust's own drop would recurse.
fn links(mut chain: Chain) -> Vec<u64> {
    let mut numbers = vec![];
    while let Chain::Link(number, rest) = chain {
        numbers.push(number);
        chain = *rest;
    }
    numbers
}

#[test]
fn a_million_elements_go_through_map_filter_and_sort() {
    on_small_stack(|| {
        let input: Vec<u64> = (0..1_000_000).collect();
        assert!(pipeline(&input).unwrap() == [vec![1; 333_333], vec![2; 333_333]].concat());
    });
}

#[test]
fn a_million_elements_are_cloned_compared_printed_and_dropped() {
    on_small_stack(|| {
        let input = vec![7u8; 1_000_000];
        let value = input.to_value();
        assert!(value.clone() == input.to_value());
        assert_eq!(value.to_string().len(), 3_000_000);
        assert!(Vec::<u8>::from_value(value).unwrap() == input);
    });
}

#[test]
fn a_deep_value_crosses_both_ways() {
    on_small_stack(|| {
        let deep = chain(100_000).unwrap();
        assert_eq!(sum(&deep), Ok(5_000_050_000));
        assert!(deep.to_value() == deep.to_value());
        assert!(links(deep).into_iter().eq((1..=100_000).rev()));
    });
}

#[test]
fn a_failure_beside_or_below_a_deep_value_is_an_error() {
    on_small_stack(|| {
        assert_fails(unfinished_chain(100_000), Unknown, &["result…"]);
        assert_fails(unfinished_pair(100_000), Unknown, &["result.1"]);
        assert_fails(Rose::from_value(Chain::End.into_value()), Cast, &[]);
    });
}

#[test]
fn deep_branches_keep_their_order() {
    fn rose(depth: u64, label: &mut u64) -> Rose {
        *label += 1;
        let width = if depth.is_multiple_of(13) { 3 } else { 1 };
        Rose::Node(
            *label,
            (0..width).filter(|&branch| depth > branch * 9).map(|branch| rose(depth - 1 - branch * 9, label)).collect(),
        )
    }
    let tree = rose(80, &mut 0);
    assert_eq!(same(&tree), Ok(tree));
}
