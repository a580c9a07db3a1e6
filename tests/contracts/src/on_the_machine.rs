//! Contracts that have no native check.

use grind::{Error, ErrorKind, Limits, try_contract};

enum Tree<T> {
    Leaf(T),
    Fork(Box<Tree<T>>, Box<Tree<T>>),
}

#[try_contract(
    #[rust(Tree)]
    data Perfect(A: Type): Nat -> Type {
        Leaf(A) -> Perfect(A, 0),
        Fork<h: Nat>(Perfect(A, h), Perfect(A, h)) -> Perfect(A, h + 1),
    }

    fn<h: Nat>(tree: Perfect(?, h), height: Nat where height == h)
)]
fn perfect<T>(tree: &Tree<T>, height: usize) -> Result<usize, Error> {
    Ok(height + usize::from(matches!(tree, Tree::Leaf(_))))
}

#[test]
fn an_indexed_family_is_checked() {
    let fork = |left, right| Tree::Fork(Box::new(left), Box::new(right));
    let pair = || fork(Tree::Leaf(std::io::stdin()), Tree::Leaf(std::io::stdin()));
    assert_eq!(perfect(&fork(pair(), pair()), 2), Ok(2));
    assert!(perfect(&pair(), 2).unwrap_err().to_string().contains("`2 == 1` is false"));
    assert!(perfect(&fork(pair(), Tree::Leaf(std::io::stdin())), 2).unwrap_err().to_string().contains("`tree.1`"));
}

struct Node {
    weight: i32,
    children: Vec<(char, u8, Node)>,
}

#[try_contract(#[rust(Node)] struct Node { weight: Nat, children: List((Str, Nat, Node)) } fn(root: Node))]
fn weigh(root: &Node) -> Result<i32, Error> {
    Ok(root.weight)
}

#[test]
fn a_value_of_any_depth_takes_no_stack() {
    let chain = |last| {
        (0..50_000)
            .fold(Node { weight: last, children: vec![] }, |node, _| Node { weight: 1, children: vec![('a', 0, node)] })
    };
    for (last, passes) in [(0, true), (-1, false)] {
        let mut root = chain(last);
        assert_eq!(weigh(&root).is_ok(), passes);
        while let Some((.., child)) = root.children.pop() {
            root = child;
        }
    }
}

#[derive(Clone, Copy)]
enum State {
    Open,
    Closed,
}

struct Door(State);

impl Door {
    #[try_contract(
        #[rust(State)] data State { Open, Closed }
        #[rust(Door)] struct Door(#[rust(|door| door.0)] state: State) { .. }
        fn(self: Door(Open) => Door(Closed))
    )]
    fn close(&mut self, to: State) -> Result<(), Error> {
        self.0 = to;
        Ok(())
    }
}

#[test]
fn a_protocol_state_is_an_index() {
    let mut door = Door(State::Open);
    assert!(door.close(State::Open).unwrap_err().to_string().contains("on return, the argument `self` of `close`"));
    assert_eq!(door.close(State::Closed), Ok(()));
    assert!(door.close(State::Closed).unwrap_err().to_string().contains("expected Open for `state`, found Closed"));
}

#[try_contract(
    #[decreases(?)]
    fn settles(n: Nat) -> Bool { n == 1 || settles(if n % 2 == 0 { n / 2 } else { 3 * n + 1 }) }

    fn(n: Nat where n < 100 && settles(n))
)]
fn collatz(n: u64) -> Result<u64, Error> {
    Ok(n)
}

#[test]
fn limits_apply_and_keeping_going_does_not() {
    assert_eq!(collatz(27), Ok(27));
    assert_eq!(Limits::new().steps(1_000).run(|| collatz(0)).unwrap_err().kind(), ErrorKind::Limit);
    let (result, failures) = grind::keep_going(|| collatz(100));
    assert_eq!((result.unwrap_err().kind(), failures), (ErrorKind::Cast, vec![]));
}
