//! Views and bound types in `grind!` blocks.

use bytes::Bytes;
use grind::Error;
use image::{Rgba, RgbaImage};
use nalgebra::{DMatrix, DVector};
use ndarray::{Array2, ArrayView2, array, s};
use smallvec::{SmallVec, smallvec};

use crate::assert_refused;

#[test]
fn ndarray() -> Result<(), Error> {
    fn times(a: &Array2<f64>, b: &Array2<f64>) -> Array2<f64> {
        a.dot(b)
    }
    fn trace(window: &ArrayView2<'_, f64>) -> f64 {
        window.diag().sum()
    }
    grind::grind! {
        #[rust(ndarray::Array2<f64>)]
        struct Matrix(#[rust(|m| m.nrows())] r: Nat, #[rust(|m| m.ncols())] c: Nat) { .. }
        #[rust(ArrayView2<'_, f64>)]
        struct Window(#[rust(|m| m.nrows())] r: Nat, #[rust(|m| m.ncols())] c: Nat) { .. }
        #[rust(ndarray::ArrayD)]
        struct Tensor(A: Type, #[rust(|t| t.shape())] shape: List(Nat)) { .. }

        extern fn times<r: Nat, k: Nat, c: Nat>(a: Matrix(r, k), b: Matrix(k, c)) -> Matrix(r, c) = times;
        pub fn chain<r: Nat, k: Nat>(a: Matrix(r, k), b: Matrix(k, r)) -> Matrix(r, k) { times(times(a, b), a) }
        pub extern fn square_trace<n: Nat>(window: Window(n, n)) -> Float = trace;
        pub fn common<A, shape: List(Nat)>(a: Tensor(A, shape), b: Tensor(Nat, shape)) -> List(Nat) { shape }
    }
    let (a, b) = (array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], Array2::ones((3, 2)));
    assert_eq!(chain(&a, &b)?, a.dot(&b).dot(&a));
    assert_refused(chain(&a, &a), "`b` of `chain` does not have type `Matrix(3, 2)`: expected 3 for `r`, found 2");
    assert_eq!(square_trace(&a.slice(s![.., 1..]))?, 8.0);
    assert_refused(square_trace(&a.view()), "expected 2 for `c`, found 3");
    let counts = |shape: &[usize]| ndarray::ArrayD::zeros(shape);
    assert_eq!(common(&a.clone().into_dyn(), &counts(&[2, 3]))?, [2, 3]);
    assert_refused(common(&a.into_dyn(), &counts(&[6])), "for `shape`");
    Ok(())
}

#[test]
fn nalgebra() -> Result<(), Error> {
    fn apply(m: &DMatrix<i32>, v: &DVector<i32>) -> DVector<i32> {
        m * v
    }
    grind::grind! {
        #[rust(DMatrix<i32>)]
        struct Matrix(#[rust(DMatrix::nrows)] r: Nat, #[rust(DMatrix::ncols)] c: Nat) { .. }
        #[rust(DVector<i32>)]
        struct Vector(n: Nat) { #[rust(|v| v.as_slice())] items: Vec(Int, n), .. }

        extern fn apply<r: Nat, c: Nat>(m: Matrix(r, c), v: Vector(c)) -> Vector(r) = apply;
        pub fn twice<n: Nat>(m: Matrix(n, n), v: Vector(n)) -> Vector(n) { apply(m, apply(m, v)) }
        pub fn first<r: Nat, c: Nat>(m: Matrix(r + 1, c), v: Vector(c)) -> Int { apply(m, v).items[0] }
    }
    let (m, v) = (DMatrix::from_row_slice(2, 2, &[0, -1, 1, 0]), DVector::from_vec(vec![1, 2]));
    assert_eq!((twice(&m, &v)?, first(&m, &v)?), (-&v, -2));
    assert_refused(twice(&m, &DVector::zeros(3)), "expected length 2, found 3");
    Ok(())
}

#[test]
fn image() -> Result<(), Error> {
    fn pixel(image: &RgbaImage, x: u32, y: u32) -> [u8; 4] {
        image.get_pixel(x, y).0
    }
    grind::grind! {
        #[rust(RgbaImage)]
        struct Image(#[rust(RgbaImage::width)] w: Nat, #[rust(RgbaImage::height)] h: Nat) {
            #[rust(RgbaImage::as_raw)] bytes: Vec(Nat, w * h * 4),
            ..
        }
        pub extern fn turned<w: Nat, h: Nat>(image: Image(w, h)) -> Image(h, w) = image::imageops::rotate90;
        pub extern fn at<w: Nat, h: Nat>(image: Image(w, h), x: Nat where x < w, y: Nat where y < h) -> Vec(Nat, 4) = pixel;
    }
    let small = RgbaImage::from_pixel(3, 2, Rgba([1, 2, 3, 4]));
    assert_eq!(at(&turned(&small)?, 1, 2)?, [1, 2, 3, 4]);
    assert_refused(at(&small, 1, 2), "`2 < 2` is false");
    assert_eq!(at(&RgbaImage::new(3840, 2160), 3839, 2159)?, [0; 4]);
    assert_refused(at(&RgbaImage::from_raw(1, 1, vec![0; 5]).unwrap(), 0, 0), "expected length 4, found 5");
    Ok(())
}

#[test]
fn bytes_and_smallvec() -> Result<(), Error> {
    #[derive(Debug, PartialEq)]
    struct Message {
        length: u16,
        body: Bytes,
        hops: SmallVec<[SmallVec<[u8; 4]>; 2]>,
    }
    fn address(bytes: &Bytes) -> usize {
        bytes.as_ptr().addr()
    }
    fn tail(bytes: Bytes, from: usize) -> Bytes {
        bytes.slice(from..)
    }
    grind::grind! {
        #[rust(Message)]
        struct Message { length: Nat, body: Vec(Nat, length), hops: List(Vec(Nat, 4)) }

        extern fn tail<n: Nat>(bytes: Vec(Nat, n), from: Nat where from <= n) -> Vec(Nat, n - from) = tail;
        pub fn skip(message: Message, k: Nat where k <= message.length) -> Message {
            Message { length: message.length - k, body: tail(message.body, k), ..message }
        }
        pub extern fn located<n: Nat>(#[rust(&Bytes)] bytes: Vec(Nat, n + 1)) -> #[rust(usize)] Nat = address;
        pub fn doubled(#[rust(SmallVec<[u8; 2]>)] xs: ?) -> #[rust(Bytes)] ? { map(xs, |x| x * 2) }
    }
    let message =
        |length, body| Message { length, body: Bytes::from_static(body), hops: smallvec![smallvec![127, 0, 0, 1]] };
    assert_eq!(skip(&message(4, b"ping"), 1)?, message(3, b"ing"));
    assert_refused(skip(&message(5, b"ping"), 1), "message.body");
    let bytes = Bytes::from_static(b"pong");
    assert_eq!(located(&bytes)?, address(&bytes));
    assert_eq!(doubled(smallvec![1, 2, 3])?, [2, 4, 6][..]);
    assert_refused(doubled(smallvec![200]), "`400` does not fit in `u8`");
    Ok(())
}
