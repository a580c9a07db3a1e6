//! Contracts on functions that take and give these types.

use bytes::Bytes;
use grind::{Error, try_contract};
use image::{RgbaImage, imageops};
use nalgebra::{DMatrix, DVector, Scalar};
use ndarray::{Array2, ArrayView2};
use smallvec::{SmallVec, smallvec};

use crate::assert_refused;

#[try_contract(
    #[rust(ArrayView2<'_, f64>)]
    struct Window(#[rust(|m| m.nrows())] r: Nat, #[rust(|m| m.ncols())] c: Nat) { .. }
    #[rust(Array2<f64>)]
    struct Matrix(#[rust(|m| m.nrows())] r: Nat, #[rust(|m| m.ncols())] c: Nat) { .. }

    fn<r: Nat, k: Nat, c: Nat>(a: Window(r, k), b: Matrix(k, c)) -> Result(Matrix(r, c), ?)
)]
fn times(a: ArrayView2<'_, f64>, b: &Array2<f64>) -> Result<Array2<f64>, Error> {
    Ok(a.dot(b))
}

#[test]
fn ndarray() {
    let wide = Array2::ones((2, 3));
    assert_eq!(times(wide.t(), &wide), Ok(Array2::from_elem((3, 3), 2.0)));
    assert_refused(times(wide.view(), &wide), "does not have type `Matrix(3, 3)`: expected 3 for `r`, found 2");
}

#[try_contract(
    #[rust(DMatrix<T>)]
    struct Matrix(#[rust(DMatrix::nrows)] r: Nat, #[rust(DMatrix::ncols)] c: Nat) { .. }
    #[rust(DVector<T>)]
    struct Vector(n: Nat) { #[rust(DVector::as_slice)] items: Vec(?, n), .. }

    fn<r: Nat, c: Nat>(m: Matrix(r, c), at: Nat where at < c, column: Vector(r))
)]
fn set_column<T: Scalar>(m: &mut DMatrix<T>, at: usize, column: &DVector<T>) -> Result<(), Error> {
    m.set_column(at, column);
    Ok(())
}

#[test]
fn nalgebra() {
    let (mut m, column) = (DMatrix::from_element(2, 3, 'a'), DVector::from_element(2, 'b'));
    assert_eq!((set_column(&mut m, 2, &column), m[(1, 2)]), (Ok(()), 'b'));
    assert_refused(set_column(&mut m, 3, &column), "`3 < 3` is false");
    assert_refused(set_column(&mut m, 0, &DVector::from_element(3, 'b')), "`column.items` has type `Vec(?, 3)`");
}

#[try_contract(
    #[rust(RgbaImage)]
    struct Image(#[rust(|it| it.width())] w: Nat, #[rust(|it| it.height())] h: Nat) {
        #[rust(|it| it.as_raw())] bytes: Vec(Nat, w * h * 4),
        ..
    }

    fn<w: Nat, h: Nat>(image: Image(w, h)) -> Result(Image(h, w), ?)
)]
fn turn(image: &RgbaImage, is_right: bool) -> Result<RgbaImage, Error> {
    Ok(if is_right { imageops::rotate90(image) } else { imageops::rotate180(image) })
}

#[test]
fn image() {
    assert_eq!(turn(&RgbaImage::new(4, 3), true).map(|image| image.dimensions()), Ok((3, 4)));
    assert_refused(turn(&RgbaImage::new(4, 3), false), "expected 3 for `w`, found 4");
    let padded = RgbaImage::from_raw(1, 1, vec![0; 5]).unwrap();
    assert_refused(turn(&padded, true), "expected length 4, found 5");
}

#[try_contract(fn<n: Nat>(packet: Vec(Nat, 2 * n) => Vec(Nat, n), keys: Vec(Vec(Nat, n), ?)) -> Result(Vec(Nat, n), ?))]
fn halve(packet: &mut Bytes, keys: SmallVec<[SmallVec<[u8; 2]>; 1]>) -> Result<Bytes, Error> {
    Ok(packet.split_to(keys.first().map_or(0, SmallVec::len)))
}

#[test]
fn bytes_and_smallvec() {
    let packet = |text| Bytes::from_static(str::as_bytes(text));
    assert_eq!(halve(&mut packet("abcd"), smallvec![smallvec![1, 2]]), Ok(packet("ab")));
    assert_refused(halve(&mut packet("abc"), smallvec![]), "expected a multiple of 2, found 3");
    assert_refused(halve(&mut packet("abcd"), smallvec![smallvec![1, 2], smallvec![3]]), "`keys[1]`");
    assert_refused(halve(&mut packet("abcd"), smallvec![]), "the result of `halve`");
}
