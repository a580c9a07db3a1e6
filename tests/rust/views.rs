//! Views: Rust values that grind refers to, and never clones.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use grind::ErrorKind::{Cast, Unknown};
use grind::{Error, Value};

use crate::assert_fails;

thread_local! {
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static KEPT: RefCell<Option<Value>> = const { RefCell::new(None) };
}

/// It is not `Clone`, and counts its instances.
#[derive(Debug)]
pub struct Grid {
    shape: (usize, usize),
    label: u8,
}

impl Grid {
    fn new(rows: usize, columns: usize) -> Self {
        LIVE.set(LIVE.get() + 1);
        Self { shape: (rows, columns), label: 7 }
    }

    fn rows(&self) -> usize {
        self.shape.0
    }
}

impl Drop for Grid {
    fn drop(&mut self) {
        LIVE.set(LIVE.get() - 1);
    }
}

#[derive(Debug)]
struct Halves {
    top: Grid,
    rest: Vec<Grid>,
    count: usize,
}

struct Layer {
    weights: Grid,
}

fn times(a: &Grid, b: &Grid) -> Grid {
    assert_ne!(a.shape.0, 13, "unlucky");
    Grid::new(a.shape.0, b.shape.1)
}

fn address(grid: &Grid) -> usize {
    ptr::from_ref(grid).addr()
}

fn halves(grid: &Grid) -> Halves {
    Halves { top: Grid::new(1, grid.shape.1), rest: vec![Grid::new(2, grid.shape.1)], count: 1 }
}

fn pair(grid: &Grid) -> Option<(Grid, u8, Grid)> {
    (grid.rows() > 0).then(|| (Grid::new(grid.shape.0, 1), 0, Grid::new(1, grid.shape.1)))
}

fn keep(value: Value) {
    KEPT.set(Some(value));
}

fn kept() -> Value {
    KEPT.take().unwrap()
}

grind::grind! {
    #[rust(Grid)]
    struct Matrix(#[rust(Grid::rows)] r: Nat, #[rust(|m| m.shape.1)] c: Nat) { label: Nat, .. }
    #[rust(Halves)]
    struct Halves(c: Nat) { top: Matrix(1, c), count: Nat, rest: Vec(Matrix(2, c), count) }
    #[rust(Layer)]
    struct Layer(n: Nat) {
        #[rust(|layer| &layer.weights)] weights: Matrix(n, n),
        #[rust(|layer| Grid::new(layer.weights.rows(), 1))] bias: Matrix(n, 1),
        ..
    }

    extern fn times<r: Nat, k: Nat, c: Nat>(a: Matrix(r, k), b: Matrix(k, c)) -> Matrix(r, c) = times;
    extern fn wrong<r: Nat, c: Nat>(a: Matrix(r, c), b: Matrix(c, r)) -> Matrix(c, c) = times;
    extern fn fresh(r: Nat, c: Nat) -> Matrix(r, c) = Grid::new;
    pub extern fn address_of(m: Matrix(?, ?)) -> Nat = address;
    pub extern fn split<c: Nat>(m: Matrix(3, c)) -> Halves(c) = halves;
    pub extern fn edges<r: Nat, c: Nat>(m: Matrix(r, c)) -> Option((Matrix(r, 1), Nat, Matrix(1, c))) = pair;
    extern fn count(ms: Vec(Matrix(?, ?), ?)) -> Nat = <[Grid]>::len;
    extern fn keep(x: ?) -> Unit = keep;
    extern fn kept() -> ? = kept;

    pub fn chain<r: Nat, k: Nat>(a: Matrix(r, k), b: Matrix(k, r)) -> Matrix(r, k) { times(times(a, b), a) }
    pub fn lie<r: Nat, c: Nat>(a: Matrix(r, c), b: Matrix(c, r)) -> Nat { wrong(a, b).label }
    pub fn size<r: Nat, c: Nat>(m: Matrix(r, c)) -> Nat { match m { Matrix { label, .. } => r * c + label } }
    pub fn square(m: Matrix(?, ?)) -> Nat { size(m as Matrix(2, 2)) }
    pub fn second<n: Nat, c: Nat>(ms: Vec(Matrix(1, c), n + 2)) -> Nat { address_of(ms[1]) }
    pub fn counts<n: Nat>(ms: Vec(Matrix(1, 1), n), anew: Bool) -> Nat { if anew { count(reverse(ms)) } else { count(ms) } }
    pub fn top<c: Nat>(m: Matrix(3, c)) -> Matrix(1, c) { split(m).top }
    pub fn forward<n: Nat>(layer: Layer(n)) -> (Nat, Matrix(n, 1)) { (address_of(layer.weights), layer.bias) }
    pub fn with(m: Matrix(?, ?), f: Matrix(?, ?) -> Matrix(1, 1)) -> Matrix(1, 1) { f(m) }

    pub data Stack { Bottom, On(Matrix(?, 1), Stack) }
    pub fn stack(n: Nat) -> Stack { match n { 0 => Bottom, k + 1 => On(fresh(n, 1), stack(k)) } }

    pub fn same(m: Matrix(?, ?)) -> Matrix(?, ?) { m }
    pub fn moved(m: Option(Matrix(?, ?))) -> Option(Matrix(?, ?)) { m }
    pub fn hidden(m: Matrix(?, ?)) -> Nat -> Nat { |n| n + m.label }
    pub fn twice() -> (Matrix(1, 1), Matrix(1, 1)) { let m = fresh(1, 1); (m, m) }
    pub fn stash(m: Matrix(?, ?)) -> Unit { keep(m) }
    pub fn unstash() -> Nat { address_of(kept()) }
    pub fn boxed(r: Nat) -> ? { fresh(r, 2) }
    pub fn unboxed(m: ?) -> Matrix(3, 2) { m }
    pub fn missing() -> Nat { address_of(?) }
    pub fn compared(a: Matrix(1, 1), b: Matrix(1, 1)) -> Bool { (a as ?) == (b as ?) }
    pub fn identical(a: Matrix(1, 1), b: Matrix(1, 1), same: a === b) -> Unit { () }
}

/// Every grid that `job` makes is dropped once.
#[track_caller]
fn balanced(job: impl FnOnce() -> Result<(), Error>) {
    assert_eq!(job(), Ok(()));
    assert_eq!(LIVE.get(), 0);
}

#[test]
fn accessors_give_the_indices() {
    balanced(|| {
        assert_eq!(size(&Grid::new(2, 3))?, 13);
        assert_eq!(chain(&Grid::new(2, 3), &Grid::new(3, 2))?.shape, (2, 3));
        let words = "the argument `b` of `chain` does not have type `Matrix(3, 2)`: expected 2 for `c`, found 4";
        assert_fails(chain(&Grid::new(2, 3), &Grid::new(3, 4)), Cast, &[words]);
        let words = "the result of `wrong` does not have type `Matrix(3, 3)`: expected 3 for `r`, found 2";
        assert_fails(lie(&Grid::new(2, 3), &Grid::new(3, 2)), Cast, &[words]);
        assert_fails(square(&Grid::new(2, 5)), Cast, &["expected 2 for `c`, found 5", "`Matrix(2, 2)`"]);
        assert_fails(second(&[Grid::new(1, 2), Grid::new(1, 3)]), Cast, &["expected 2 for `c`, found 3", "at `ms[1]`"]);
        Ok(())
    });
}

#[test]
fn an_extern_borrows_the_callers_own_value() {
    balanced(|| {
        let grids = [Grid::new(1, 1), Grid::new(1, 1)];
        assert_eq!(address_of(&grids[0])?, address(&grids[0]) as u64);
        assert_eq!(second(&grids)?, address(&grids[1]) as u64);
        assert_eq!(counts(&grids, false)?, 2);
        assert_fails(counts(&grids, true), Cast, &["cannot build", "`ms`"]);
        assert_eq!(with(&grids[0], |grid| Grid::new(grid.rows(), 1))?.shape, (1, 1));
        let grid = &grids[0];
        let label = grind::grind! {
            #[rust(Grid)]
            struct Labelled { label: Nat, .. }
            (#grid as Labelled).label
        };
        assert_eq!(label?, 7);
        Ok(())
    });
}

#[test]
fn what_an_extern_makes_may_be_returned_in_parts() {
    balanced(|| {
        let grid = Grid::new(3, 4);
        assert_eq!(split(&grid)?.rest[0].shape, (2, 4));
        assert_eq!(top(&grid)?.shape, (1, 4));
        let (column, (_, row)) = edges(&grid)?.unwrap();
        assert_eq!((column.shape, row.shape), ((3, 1), (1, 4)));
        assert_eq!(moved(Some(grid))?.unwrap().shape, (3, 4));
        let layer = Layer { weights: Grid::new(2, 2) };
        let (weights, bias) = forward(&layer)?;
        assert_eq!((weights, bias.shape), (address(&layer.weights) as u64, (2, 1)));
        Ok(())
    });
}

#[test]
fn views_come_back_from_any_depth() {
    balanced(|| {
        let (mut rest, mut rows) = (stack(100)?, vec![]);
        while let Stack::On(grid, below) = rest {
            rows.push(grid.rows());
            rest = *below;
        }
        assert_eq!(rows, (1..=100).rev().collect::<Vec<_>>());
        Ok(())
    });
}

#[test]
fn an_owned_view_lives_in_a_value() {
    balanced(|| {
        let value = boxed(3)?;
        assert_eq!((value.to_string(), LIVE.get()), ("Matrix(3, 2) { label: 7, .. }".into(), 1));
        assert_eq!(unboxed(&value)?.shape, (3, 2));
        assert_fails(unboxed(&value), Cast, &["moved to Rust already"]);
        assert_fails(unboxed(boxed(4)?), Cast, &["expected 3 for `r`, found 4"]);
        assert_fails(twice(), Cast, &["moved to Rust already"]);
        Ok(())
    });
}

#[test]
fn a_lent_view_does_not_outlive_its_call() {
    balanced(|| {
        let grid = Grid::new(1, 1);
        assert_fails(same(&grid), Cast, &["would outlive its call"]);
        assert_fails(hidden(&grid), Cast, &["would outlive its call"]);
        stash(&grid)?;
        drop(grid);
        assert_fails(unstash(), Cast, &["has outlived its call"]);
        assert_fails(missing(), Unknown, &[]);
        Ok(())
    });
}

#[test]
fn a_panic_drops_what_grind_owns_and_nothing_else() {
    balanced(|| {
        let (a, b) = (Grid::new(13, 2), Grid::new(2, 13));
        assert!(panic::catch_unwind(AssertUnwindSafe(|| chain(&b, &a).and_then(|_| chain(&a, &b)))).is_err());
        assert_eq!(LIVE.get(), 2);
        Ok(())
    });
}

#[test]
fn views_are_not_equal_by_their_fields() {
    let (a, b) = (Grid::new(1, 1), Grid::new(1, 1));
    assert_fails(compared(&a, &b), Cast, &["`==` does not apply to `Matrix`"]);
    assert_fails(identical(&a, &b), Cast, &["`same`"]);
}

#[test]
fn a_view_may_have_lifetimes_and_generics() {
    struct Cursor<'t, T> {
        items: &'t [T],
        at: Cell<&'t str>,
    }
    fn left(cursor: &Cursor<'_, u64>) -> usize {
        cursor.items.len() - cursor.at.get().len()
    }
    grind::grind! {
        #[rust(Cursor<'t>)]
        struct Cursor(A: Type, n: Nat) { items: Vec(A, n), #[rust(|it| it.at.get().len())] at: Nat where at <= n, .. }
        pub extern fn remaining<n: Nat>(cursor: Cursor(Nat, n)) -> (k: Nat where k <= n) = left;
        pub fn current<A, n: Nat>(cursor: Cursor(A, n)) -> A { cursor.items[cursor.at] }
    }
    let (items, text) = (vec![4, 5, 6], String::from("abcd"));
    assert_eq!(remaining(&Cursor { items: &items, at: Cell::new(&text[..1]) }), Ok(2));
    assert_eq!(current(&Cursor { items: &['x', 'y'], at: Cell::new(&text[..1]) }), Ok('y'));
    assert_fails(remaining(&Cursor { items: &items, at: Cell::new(&text) }), Cast, &["`4 <= 3` is false"]);
}
