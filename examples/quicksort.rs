//! The quicksort of the GrInd paper. Its type says that sorting keeps the length. Nothing here proves that: `?`
//! stands for the lengths of the halves and for the proofs that they are shorter, and each is tested as the sort runs.

grind::grind! {
    /// Loses every element that equals a pivot.
    pub fn flawed_sort<n: Nat>(xs: Vec(Float, n)) -> Vec(Float, n) {
        wf_ind(|k| Vec(Float, k) -> Vec(Float, k), |k, rec, v| match v {
            Nil => Nil,
            Cons(h, t) => rec(?, ?, filter(t, |x| x < h)) ++ Cons(h, rec(?, ?, filter(t, |x| x > h))),
        }, n, xs)
    }

    /// Keeps them, and NaN too, which `x >= h` would lose.
    pub fn sort<n: Nat>(xs: Vec(Float, n)) -> Vec(Float, n) {
        wf_ind(|k| Vec(Float, k) -> Vec(Float, k), |k, rec, v| match v {
            Nil => Nil,
            Cons(h, t) => rec(?, ?, filter(t, |x| x < h)) ++ Cons(h, rec(?, ?, filter(t, |x| !(x < h)))),
        }, n, xs)
    }
}

fn show(name: &str, input: &[f64], result: Result<Vec<f64>, grind::Error>) {
    match result {
        Ok(sorted) => println!("{name}({input:?}) = {sorted:?}"),
        Err(error) => println!("{name}({input:?}) is stopped at {error}"),
    }
}

fn main() {
    let (distinct, repeated) = ([3.3, 1.0, 4.5, 2.2], [3.3, 3.3]);
    show("flawed_sort", &distinct, flawed_sort(&distinct));
    show("flawed_sort", &repeated, flawed_sort(&repeated));
    show("sort", &repeated, sort(&repeated));
}
