//! Matrices whose shapes are types. The operations are proved, so the only checks left are those on entry: Rust
//! passes plain nested vectors, and their shapes are read off them.

grind::grind! {
    #![deny(unknown)]

    type Matrix(rows: Nat, columns: Nat) = Vec(Vec(Float, columns), rows);

    fn dot<n: Nat>(xs: Vec(Float, n), ys: Vec(Float, n)) -> Float {
        xs.zip_with(ys, |x, y| x * y).fold(0.0, |sum, product| sum + product)
    }

    /// Turns rows into columns.
    pub fn transpose<r: Nat, c: Nat>(m: Matrix(r, c)) -> Matrix(c, r) {
        match m {
            [] => [[]; c],
            [row, rest @ ..] => row.zip_with(transpose(rest), |x, column| Cons(x, column)),
        }
    }

    /// The product of an `r × k` and a `k × c` matrix.
    pub fn multiply<r: Nat, k: Nat, c: Nat>(a: Matrix(r, k), b: Matrix(k, c)) -> Matrix(r, c) {
        let columns = transpose(b);
        a.map(|row| columns.map(|column| dot(row, column)))
    }

    /// All entries, row by row. Checking knows that `c + k * c` is `(k + 1) * c`, so this needs no lemma.
    pub fn flatten<r: Nat, c: Nat>(m: Matrix(r, c)) -> Vec(Float, r * c) {
        match m { [] => [], [row, rest @ ..] => row ++ flatten(rest) }
    }
}

fn main() -> Result<(), grind::Error> {
    let a = [vec![1.0, 2.0, 3.0], vec![4.0, 5.0, 6.0]];
    let b = transpose(&a)?;
    println!("b = transpose(a) = {b:?}");
    println!("multiply(a, b) = {:?}", multiply(&a, &b)?);
    println!("flatten(a) = {:?}", flatten(&a)?);

    if let Err(error) = multiply(&a, &a) {
        println!("multiply(a, a) is stopped at {error}");
    }
    if let Err(error) = flatten(&[vec![1.0, 2.0], vec![3.0]]) {
        println!("a ragged matrix is stopped at {error}");
    }
    Ok(())
}
