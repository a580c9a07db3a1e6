//! The computation moves into grind, and nothing in it is left to test. This `zip` takes only vectors of one length,
//! so code that could meet a ragged row no longer compiles. A ragged table is still refused on entry.

grind::grind! {
    #![deny(unknown)]

    #[rust(crate::table::Table)]
    struct Table(r: Nat, c: Nat) { columns: Vec(Str, c), rows: Vec(Vec(Float, c), r) }

    fn add<c: Nat>(totals: Vec(Float, c), row: Vec(Float, c)) -> Vec(Float, c) {
        zip(totals, row).map(|pair| { let (total, x) = pair; total + x })
    }

    pub fn means<r: Nat, c: Nat>(table: Table(r, c), has_rows: r > 0) -> Vec(Float, c) {
        let totals = table.rows.fold(replicate(c, 0.0), |totals, row| add(totals, row));
        totals.map(|total| total / to_float(to_int(r)))
    }
}
