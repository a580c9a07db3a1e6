//! The same function with one attribute: there is a mean for each column. The bug is caught after the fact, when the
//! result comes back too short.

use crate::table::Table;

#[grind::contract(
    #[rust(Table)]
    struct Table(c: Nat) { columns: Vec(?, c), .. }

    fn<c: Nat>(table: Table(c)) -> Vec(Float, c)
)]
pub fn means(table: &Table) -> Vec<f64> {
    let mut totals = vec![0.0; table.columns.len()];
    for row in &table.rows {
        totals = totals.iter().zip(row).map(|(total, x)| total + x).collect();
    }
    totals.iter().map(|total| total / table.rows.len() as f64).collect()
}
