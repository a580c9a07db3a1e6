//! The contract says what shape a table has, and gains a precondition. The bug is caught at its cause, before the body
//! runs, and the error names the row.

use crate::table::Table;

#[grind::contract(
    #[rust(Table)]
    struct Table(r: Nat, c: Nat) { columns: Vec(Str, c), rows: Vec(Vec(Float, c), r) }

    fn<r: Nat, c: Nat>(table: Table(r, c), has_rows: r > 0) -> Vec(Float, c)
)]
pub fn means(table: &Table) -> Vec<f64> {
    let mut totals = vec![0.0; table.columns.len()];
    for row in &table.rows {
        totals = totals.iter().zip(row).map(|(total, x)| total + x).collect();
    }
    totals.iter().map(|total| total / table.rows.len() as f64).collect()
}
