//! What a check costs, counted and not timed.

use std::cell::Cell;
use std::ops::Deref;

use allocation_counter::measure;
use grind::{contract, try_contract};

use crate::text_of;

/// A slice that counts the looks at it.
struct Watched<'c, T>(Vec<T>, &'c Cell<usize>);

impl<T> Deref for Watched<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.1.set(self.1.get() + 1);
        &self.0
    }
}

#[contract(fn<r: Nat, k: Nat, c: Nat>(a: Vec(Vec(Float, k), r), b: Vec(Vec(Nat, c), k), out: Vec(Float, r * c)))]
fn shapes(a: &[Watched<'_, f32>], b: &[Vec<u8>], out: &mut [f64]) {
    out.fill((a.len() + b.len()) as f64);
}

#[test]
fn shapes_take_no_allocation_and_a_step_for_each_row() {
    for (rows, inner, columns) in [(100, 7, 3), (0, 7, 3), (5, 0, 3), (0, 0, 0)] {
        let looks = Cell::new(0);
        let a = Vec::from_iter((0..rows).map(|_| Watched(vec![0.0; inner], &looks)));
        let (b, mut out) = (vec![vec![0; columns]; inner], vec![0.0; rows * columns]);
        assert_eq!(measure(|| shapes(&a, &b, &mut out)).count_total, 0);
        assert!(looks.get() <= rows + 1, "{} looks at {rows} rows", looks.get());
    }
}

/// A number that counts the looks at it.
struct Pixel<'c>(u8, &'c Cell<usize>);

impl Deref for Pixel<'_> {
    type Target = u8;

    fn deref(&self) -> &u8 {
        self.1.set(self.1.get() + 1);
        &self.0
    }
}

#[contract(fn(width: Nat, height: Nat, pixels: Vec(Nat, width * height * 4)))]
fn frame(width: u64, height: u64, pixels: &[Pixel<'_>]) -> usize {
    pixels.len() + (width * height) as usize
}

#[test]
fn a_flat_buffer_takes_constant_time_whether_or_not_it_fits() {
    let looks = Cell::new(0);
    let pixels = Vec::from_iter((0..40_000).map(|_| Pixel(0, &looks)));
    assert_eq!(measure(|| assert_eq!(frame(100, 100, &pixels), 50_000)).count_total, 0);
    assert!(text_of(|| frame(100, 101, &pixels)).ends_with("expected length 40400, found 40000"));
    assert!(looks.get() <= 1);
}

#[test]
fn an_index_is_computed_exactly() {
    let exact = "expected length 1361129467683753853705924477137396432900, found 0";
    assert!(text_of(|| frame(u64::MAX, u64::MAX, &[])).ends_with(exact));
    assert!(text_of(|| frame(1 << 31, 1 << 31, &[])).ends_with("expected length 18446744073709551616, found 0"));
}

#[try_contract(
    fn rises<n: Nat>(xs: Vec(Nat, n)) -> Bool {
        match xs { [a, rest @ ..] => all(rest, |b| a < b) && rises(rest), [] => true }
    }

    fn<n: Nat>(samples: Vec(Float, n), marks: Vec((i: Nat where i < n), ?) where rises(marks))
)]
fn marked(samples: &[f32], marks: &[usize]) -> Result<f32, grind::Error> {
    Ok(marks.iter().map(|mark| samples[*mark]).sum())
}

#[test]
fn the_machine_is_given_only_the_length_of_a_buffer_that_no_condition_reads() {
    let samples = vec![1.0; 1_000_000];
    assert_eq!(marked(&samples[..3], &[0, 2]), Ok(2.0));
    assert!(measure(|| assert_eq!(marked(&samples, &[0, 999_999]), Ok(2.0))).bytes_total < 10_000);
    assert!(marked(&samples, &[2, 2]).unwrap_err().to_string().contains("`rises([2, 2])` is false"));
    assert!(marked(&samples, &[1_000_000]).unwrap_err().to_string().contains("`marks[0]` is `1000000`"));
}
