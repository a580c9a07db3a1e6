//! The `?`s become indices, and a precondition joins them. The bug is caught at its cause, before the Rust code runs,
//! and the error names the row.

grind::grind! {
    #[rust(crate::table::Table)]
    struct Table(r: Nat, c: Nat) { columns: Vec(Str, c), rows: Vec(Vec(Float, c), r) }

    pub extern fn means<r: Nat, c: Nat>(table: Table(r, c), has_rows: r > 0) -> Vec(Float, c) =
        crate::stage1_plain::means;
}
