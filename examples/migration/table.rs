//! The data that the program had before grind, and that it keeps through every stage.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Measurements under their column names. Nothing makes a row as long as the header.
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

impl Table {
    pub fn open(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        Self::read(&name, File::open(path).map_err(|error| format!("cannot read {name}: {error}"))?)
    }

    pub fn read(name: &str, source: impl Read) -> Result<Self, String> {
        let unreadable = |error: csv::Error| format!("cannot read {name}: {error}");
        let mut reader = csv::ReaderBuilder::new().flexible(true).trim(csv::Trim::All).from_reader(source);
        let columns = reader.headers().map_err(unreadable)?.iter().map(str::to_owned).collect();
        let rows = reader.records().map(|record| {
            let record = record.map_err(unreadable)?;
            let line = record.position().map_or(0, csv::Position::line);
            let number = |cell: &str| cell.parse().map_err(|_| format!("{name}:{line}: {cell:?} is not a number"));
            record.iter().map(number).collect()
        });
        Ok(Self { columns, rows: rows.collect::<Result<_, _>>()? })
    }
}
