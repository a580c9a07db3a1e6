//! Equations as linear ones, in which each monomial is an unknown of its own. A polynomial stands for "this is 0".

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Polynomial, Variable};

/// Gaussian elimination. Gives the pivot rows, and the rows that are left with only monomials that `keep` accepts.
fn echelon(equations: &[Polynomial], keep: impl Fn(&[Variable]) -> bool) -> [Vec<Polynomial>; 2] {
    let (mut pivots, mut rest) = (Vec::<(Vec<Variable>, Polynomial)>::new(), Vec::new());
    for equation in equations {
        let mut row = equation.clone();
        for (monomial, pivot) in &pivots {
            let excess = row.coefficient(monomial);
            if !excess.is_zero() {
                row = row.scaled(&pivot.coefficient(monomial)).minus(&pivot.scaled(&excess)).reduced();
            }
        }
        let pivot = row.terms().map(|(monomial, _)| monomial).find(|it| !keep(it)).map(<[_]>::to_vec);
        match pivot {
            Some(monomial) => pivots.push((monomial, row)),
            None if row.is_zero() => {}
            None => rest.push(row),
        }
    }
    [pivots.into_iter().map(|(_, row)| row).collect(), rest]
}

/// The combinations of the equations that have only monomials that `keep` accepts. Every other such combination is
/// one of these.
pub fn eliminate(equations: &[Polynomial], keep: impl Fn(&[Variable]) -> bool) -> Vec<Polynomial> {
    let [_, rest] = echelon(equations, keep);
    rest
}

/// Independent equations that say the same, or `None` if no whole numbers for the monomials satisfy them.
pub fn basis(equations: &[Polynomial]) -> Option<Vec<Polynomial>> {
    let [basis, contradictions] = echelon(equations, <[_]>::is_empty);
    (contradictions.is_empty() && has_whole_solution(&basis)).then_some(basis)
}

/// Euclid's algorithm on the columns changes the unknowns for others, until a row has only one, which it then fixes.
fn has_whole_solution(equations: &[Polynomial]) -> bool {
    let monomials: BTreeSet<_> = equations.iter().flat_map(|it| it.variable_terms().map(|term| term.0)).collect();
    let column = |monomial| equations.iter().map(|it| it.coefficient(monomial)).collect::<Vec<_>>();
    let mut columns: Vec<_> = monomials.into_iter().map(column).collect();
    let mut constants = column(&[]);
    for row in 0..equations.len() {
        let subtract = |column: &mut Vec<BigInt>, pivot: &[BigInt]| {
            let times = &column[row] / &pivot[row];
            column.iter_mut().zip(pivot).for_each(|(entry, of_pivot)| *entry -= &times * of_pivot);
        };
        while let Some(least) = (0..columns.len())
            .filter(|column| !columns[*column][row].is_zero())
            .min_by_key(|column| columns[*column][row].magnitude())
        {
            let pivot = columns.swap_remove(least);
            columns.iter_mut().for_each(|column| subtract(column, &pivot));
            if columns.iter().all(|column| column[row].is_zero()) {
                subtract(&mut constants, &pivot);
            } else {
                columns.push(pivot);
            }
        }
        if !constants[row].is_zero() {
            return false;
        }
    }
    true
}
