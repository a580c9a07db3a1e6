//! The same Rust code under a contract: one mean for each column. All else is `?`. The bug is caught after the fact,
//! when Rust's result comes back too short.

grind::grind! {
    #[rust(crate::table::Table)]
    struct Table(c: Nat) { columns: Vec(Str, c), rows: Vec(Vec(Float, ?), ?) }

    pub extern fn means<c: Nat>(table: Table(c)) -> Vec(Float, c) = crate::stage1_plain::means;
}
