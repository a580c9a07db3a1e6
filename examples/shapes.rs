//! `ndarray` finds a wrong shape when it multiplies, and panics deep inside. A view puts the shape in the type, so a
//! wrong order of factors does not compile in a block, and a contract refuses wrong data at the door. No matrix is copied.

use ndarray::{Array2, array};

fn times(a: &Array2<f64>, b: &Array2<f64>) -> Array2<f64> {
    a.dot(b)
}

fn relu(m: &Array2<f64>) -> Array2<f64> {
    m.mapv(|x| x.max(0.0))
}

grind::grind! {
    #[rust(Array2<f64>)]
    struct Matrix(#[rust(|m| m.nrows())] rows: Nat, #[rust(|m| m.ncols())] columns: Nat) { .. }

    extern fn times<r: Nat, k: Nat, c: Nat>(a: Matrix(r, k), b: Matrix(k, c)) -> Matrix(r, c) = times;
    extern fn relu<r: Nat, c: Nat>(m: Matrix(r, c)) -> Matrix(r, c) = relu;

    /// A network of two layers, on a batch of samples.
    pub fn forward<batch: Nat, inputs: Nat, hidden: Nat, outputs: Nat>(
        samples: Matrix(batch, inputs),
        first: Matrix(inputs, hidden),
        second: Matrix(hidden, outputs),
    ) -> Matrix(batch, outputs) {
        // With `times(first, samples)`, this does not compile.
        times(relu(times(samples, first)), second)
    }
}

/// The same mistake in Rust is found when it is called, by the name of the argument.
#[grind::try_contract(
    #[rust(Array2<f64>)]
    struct Matrix(#[rust(|m| m.nrows())] rows: Nat, #[rust(|m| m.ncols())] columns: Nat) { .. }

    fn<r: Nat, k: Nat, c: Nat>(samples: Matrix(r, k), weights: Matrix(k, c)) -> Result(Matrix(r, c), ?)
)]
fn layer(samples: &Array2<f64>, weights: &Array2<f64>) -> Result<Array2<f64>, grind::Error> {
    Ok(relu(&samples.dot(weights)))
}

fn main() -> Result<(), grind::Error> {
    let samples = array![[1.0, 2.0, 3.0], [-1.0, 0.0, 1.0]];
    let first = array![[1.0, 0.0], [0.0, 1.0], [1.0, -1.0]];
    let second = array![[2.0], [1.0]];
    println!("{}", forward(&samples, &first, &second)?);

    let transposed = first.t().to_owned();
    println!("{}", forward(&samples, &transposed, &second).unwrap_err());
    println!("{}", layer(&samples, &transposed).unwrap_err());
    Ok(())
}
