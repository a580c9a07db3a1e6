//! One program in four stages, from plain Rust to proved. `docs/tutorial.md` walks through them.
//!
//! It prints the mean of each column of a CSV file: `cargo run --example migration -- FILE`. Without a file it reads
//! `measurements.csv`, in which one row has lost a cell.

mod stage1_plain;
mod stage2_contract;
mod stage3_indexed;
mod stage4_proved;
mod table;

use std::process::ExitCode;

use table::Table;

/// The calling code, which is the same from the second stage on.
fn report(stage: &str, table: &Table, means: fn(&Table) -> Result<Vec<f64>, grind::Error>) {
    println!("{stage}");
    match means(table) {
        Ok(means) => table.columns.iter().zip(means).for_each(|(column, mean)| println!("  {column}: {mean:.2}")),
        Err(error) => println!("  stopped at {error}"),
    }
}

fn main() -> ExitCode {
    let table = match std::env::args_os().nth(1) {
        Some(path) => Table::open(path.as_ref()),
        None => Table::parse("measurements.csv", include_str!("measurements.csv")),
    };
    let table = match table {
        Ok(table) => table,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    };
    report("1. plain Rust", &table, |table| Ok(stage1_plain::means(table)));
    report("2. a contract on the Rust code", &table, stage2_contract::means);
    report("3. indexed types", &table, stage3_indexed::means);
    report("4. proved", &table, stage4_proved::means);
    ExitCode::SUCCESS
}
