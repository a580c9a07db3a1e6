//! Native code gives up where it would overflow the stack, run out of memory, or do far more work than the machine.

use std::thread;

use grind::ErrorKind;

use crate::{counted, natively};

grind::grind! {
    data Chain { End, Link(Nat, Chain) }
    data Tree { Leaf, Fork(Tree, Tree) }
    data Rose { Bud(List(Rose)) }

    fn chain(n: Nat) -> Chain { fold_range(0, n, End, |rest, i| Link(i, rest)) }
    fn tower(n: Nat) -> Tree { fold_range(0, n, Leaf, |tree, _| Fork(tree, tree)) }

    pub fn depth(n: Nat) -> Nat { match n { 0 => 0, k + 1 => 1 + depth(k) } }

    pub fn drops(n: Nat) -> Nat {
        let rose = fold_range(0, n, Bud([]), |rose, _| Bud([rose]));
        match (chain(n), rose) { (Link(top, _), Bud([_])) => top, _ => 0 }
    }

    pub fn towers_are_equal(n: Nat) -> Bool { tower(n) == tower(n) }
    pub fn zeros(n: Nat) -> Nat { len([0; n]) }

    #[decreases(?)]
    pub fn doubles(text: Str) -> Nat { doubles(text + text) }

    pub fn shares_a_tail(n: Nat) -> Nat {
        let rest = [1; n];
        fold_range(0, n, 0, |sum, i| sum + head(Cons(i, rest)))
    }

    pub fn quotient(a: Nat, b: Nat) -> Nat { let _ = a / b; 7 }
}

#[test]
fn deep_recursion_goes_on_on_the_machine() {
    assert_eq!(natively(|| depth(100)), 100);
    for size in [128 << 10, 2 << 20] {
        let deep = thread::Builder::new().stack_size(size).spawn(|| counted(|| depth(300_000)));
        assert_eq!(deep.unwrap().join().unwrap(), (Ok(300_000), 0));
    }
}

#[test]
fn deep_data_is_dropped_on_a_small_stack() {
    let dropped = thread::Builder::new().stack_size(192 << 10).spawn(|| counted(|| drops(100_000)));
    assert_eq!(dropped.unwrap().join().unwrap(), (Ok(99_999), 1));
}

#[test]
fn a_graph_is_not_unfolded_into_a_tree() {
    assert!(natively(|| towers_are_equal(8)));
    assert_eq!(counted(|| towers_are_equal(80)), (Ok(true), 0));
}

#[test]
fn the_memory_limit_is_the_machines() {
    assert_eq!(doubles("ab").unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(natively(|| zeros(1_000)), 1_000);
}

#[test]
fn consing_onto_a_long_shared_tail_is_left_to_the_machine() {
    assert_eq!(natively(|| shares_a_tail(100)), 4_950);
    assert_eq!(counted(|| shares_a_tail(200_000)), (Ok(19_999_900_000), 0));
}

#[test]
fn keeping_going_is_the_machines() {
    assert_eq!(quotient(1, 0).unwrap_err().kind(), ErrorKind::Arithmetic);
    let ((result, failures), runs) = counted(|| grind::keep_going(|| quotient(1, 0)));
    assert_eq!((result, failures.len(), runs), (Ok(7), 1, 0));
}
