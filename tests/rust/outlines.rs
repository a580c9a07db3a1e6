//! A view's field is converted only as far as the program needs it.

use std::cell::Cell;

use grind::ErrorKind::Cast;
use grind::{Error, IntoValue, Value};

use crate::assert_fails;

thread_local!(static CONVERTED: Cell<usize> = const { Cell::new(0) });

/// Counts its conversions.
struct Pixel;

impl IntoValue for Pixel {
    fn to_value(&self) -> Value {
        CONVERTED.set(CONVERTED.get() + 1);
        1.into_value()
    }
}

struct Frame {
    width: usize,
    height: usize,
    data: Vec<Pixel>,
    /// No `IntoValue`.
    sockets: Vec<std::time::Instant>,
}

struct Samples {
    rows: Vec<Vec<i32>>,
    bytes: Vec<u8>,
    name: String,
    calls: Cell<usize>,
}

fn width(frame: &Frame) -> usize {
    frame.width
}

grind::grind! {
    #[rust(Frame)]
    struct Frame {
        width: Nat,
        height: Nat,
        data: Vec(?, width * height),
        sockets: Vec(?, ?) where len(sockets) <= len(data),
        ..
    }
    extern fn width(frame: Frame) -> Nat = width;

    pub fn area(frame: Frame) -> Nat { frame.width * frame.height }
    pub fn size(frame: Frame) -> Nat { len(frame.data) }
    pub fn matched(frame: Frame) -> Nat { match frame { Frame { data, .. } => length(data) + width(frame) } }
    pub fn shown(frame: Frame, x: Nat where x < frame.width) -> Str { to_string(frame) }
    pub fn corners(frame: Frame) -> Nat { frame.data[0] + frame.data[len(frame.data) - 1] }

    #[rust(Samples)]
    struct Samples(r: Nat, c: Nat) {
        rows: Vec(Vec(Nat, c), r),
        bytes: Vec(Nat, r),
        name: Str,
        #[rust(|it| vec![0.5; it.calls.replace(it.calls.get() + 1)])] growing: Vec(Float, ?),
        ..
    }
    pub fn shape<r: Nat, c: Nat>(samples: Samples(r, c)) -> (Nat, Nat) { (r, c) }
    pub fn contents<r: Nat, c: Nat>(samples: Samples(r, c)) -> (Vec(Vec(Nat, c), r), Vec(Nat, r), Str) {
        match samples { Samples { rows, bytes, name, .. } => (rows, bytes, name) }
    }
    pub fn growing(samples: Samples(?, ?)) -> Vec(Float, ?) { samples.growing }
}

fn frame(width: usize, height: usize, pixels: usize) -> Frame {
    Frame { width, height, data: (0..pixels).map(|_| Pixel).collect(), sockets: vec![std::time::Instant::now()] }
}

fn samples(rows: &[&[i32]]) -> Samples {
    let (rows, bytes) = (rows.iter().map(|row| row.to_vec()).collect(), vec![9; rows.len()]);
    Samples { rows, bytes, name: "name".into(), calls: Cell::new(1) }
}

#[test]
fn lengths_are_checked_without_the_elements() -> Result<(), Error> {
    let whole = frame(3, 2, 6);
    assert_eq!((area(&whole)?, size(&whole)?, matched(&whole)?), (6, 6, 9));
    assert_eq!(shown(&whole, 2)?, "Frame { width: 3, height: 2, .. }");
    assert_fails(shown(&whole, 3), Cast, &["`3 < 3` is false"]);
    assert_fails(area(&frame(3, 2, 5)), Cast, &["frame.data", "expected length 6, found 5"]);
    assert_fails(area(&frame(0, 0, 0)), Cast, &["frame.sockets", "`1 <= 0` is false"]);
    assert_eq!(CONVERTED.get(), 0);
    Ok(())
}

#[test]
fn a_field_is_converted_once_when_it_is_read() -> Result<(), Error> {
    assert_eq!((corners(&frame(3, 2, 6))?, CONVERTED.get()), (2, 6));
    assert_eq!(contents(&samples(&[&[1, 2]]))?, (vec![vec![1, 2]], (vec![9], "name".into())));
    assert_fails(growing(&samples(&[])), Cast, &["changed its length"]);
    Ok(())
}

#[test]
fn what_may_not_fit_is_still_looked_at() {
    assert_eq!(shape(&samples(&[&[1, 2, 3], &[4, 5, 6]])), Ok((2, 3)));
    assert_fails(shape(&samples(&[&[1, 2], &[3]])), Cast, &["samples.rows[1]"]);
    assert_fails(shape(&samples(&[&[1, 2], &[3, -4]])), Cast, &["samples.rows[1][1]", "-4"]);
}

#[test]
fn a_4k_frame_costs_no_memory() {
    struct Image(Vec<u8>);
    grind::grind! {
        #[rust(Image)]
        struct Image(n: Nat) { #[rust(|image| &image.0)] bytes: Vec(Nat, 4 * n), .. }
        pub fn pixels<n: Nat>(image: Image(n), report: Unit -> Nat) -> (Nat, Nat) { (n, report(())) }
        pub fn first<n: Nat>(image: Image(n + 1)) -> Nat { image.bytes[0] }
    }
    let live = |()| grind_core::machine::usage().bytes as u64;
    let (count, bytes) = pixels(&Image(vec![0; 3840 * 2160 * 4]), live).unwrap();
    assert!(count == 3840 * 2160 && bytes < 1 << 20, "{count} pixels in {bytes} bytes");
    assert_eq!(first(&Image(vec![7; 4])), Ok(7));
}
