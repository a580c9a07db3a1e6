//! One program in four stages, from plain Rust to proved. `docs/tutorial.md` walks through them.
//!
//! It prints the mean of each column of a CSV file: `cargo run --example migration -- FILE`. Without a file it reads
//! `measurements.csv`, in which one row has lost a cell.

mod stage1_plain;
mod stage2_contract;
mod stage3_indexed;
mod stage4_proved;
mod table;

use std::panic;
use std::process::ExitCode;

use table::Table;

/// The calling code, which is the same at every stage.
fn print_means(table: &Table, means: fn(&Table) -> Vec<f64>) {
    table.columns.iter().zip(means(table)).for_each(|(column, mean)| println!("  {column}: {mean:.2}"));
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
    // A broken contract is a panic. This program shows each one, and goes on to the next stage.
    panic::set_hook(Box::new(|_| {}));
    for (stage, means) in [
        ("1. plain Rust", stage1_plain::means as fn(&_) -> _),
        ("2. one attribute", stage2_contract::means),
        ("3. indexed types", stage3_indexed::means),
        ("4. proved", stage4_proved::means),
    ] {
        println!("{stage}");
        if let Err(panic) = panic::catch_unwind(|| print_means(&table, means)) {
            println!("  stopped at {}", panic.downcast_ref::<String>().map_or("a panic", String::as_str));
        }
    }
    ExitCode::SUCCESS
}
