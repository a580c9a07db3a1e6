//! The computation moves into grind, and nothing in it is left to test. `zip_with` takes only vectors of one length,
//! so code that could meet a ragged row no longer compiles. A ragged table is still refused on entry.

use crate::table::Table;

grind::grind! {
    #![deny(unknown)]

    #[rust(Table)]
    struct Table(r: Nat, c: Nat) { columns: Vec(Str, c), rows: Vec(Vec(Float, c), r) }

    fn add<c: Nat>(totals: Vec(Float, c), row: Vec(Float, c)) -> Vec(Float, c) {
        totals.zip_with(row, |total, x| total + x)
    }

    pub(self) fn proved<r: Nat, c: Nat>(table: Table(r, c), has_rows: r > 0) -> Vec(Float, c) {
        let totals = table.rows.fold([0.0; c], |totals, row| add(totals, row));
        totals.map(|total| total / to_float(to_int(r)))
    }
}

pub fn means(table: &Table) -> Vec<f64> {
    proved(table).unwrap_or_else(|error| panic!("{error}"))
}
