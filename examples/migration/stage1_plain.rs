//! Plain Rust. `zip` stops at the shorter side, so a row that lost a cell shifts its values into the wrong columns and
//! drops the last column from the result, without a word.

use crate::table::Table;

pub fn means(table: &Table) -> Vec<f64> {
    let mut totals = vec![0.0; table.columns.len()];
    for row in &table.rows {
        totals = totals.iter().zip(row).map(|(total, x)| total + x).collect();
    }
    totals.iter().map(|total| total / table.rows.len() as f64).collect()
}
