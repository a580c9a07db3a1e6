//! The data that the program had before grind, and that it keeps through every stage.

use std::fs;
use std::path::Path;

/// Measurements under their column names. Nothing makes a row as long as the header.
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

impl Table {
    pub fn open(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        let bytes = fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let text = String::from_utf8(bytes).map_err(|_| format!("{name} is not UTF-8; save it in that encoding"))?;
        Self::parse(&name, &text)
    }

    /// Reads a header and rows of numbers. The header shows whether commas, semicolons or tabs separate the cells.
    pub fn parse(name: &str, text: &str) -> Result<Self, String> {
        let header = text.lines().next().ok_or_else(|| format!("{name} is empty"))?;
        let separator = [b'\t', b';'].into_iter().find(|byte| header.as_bytes().contains(byte)).unwrap_or(b',');
        let mut format = csv::ReaderBuilder::new();
        let mut reader = format.delimiter(separator).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
        let unreadable = |error: csv::Error| format!("cannot read {name}: {error}");
        let columns = reader.headers().map_err(unreadable)?.iter().map(str::to_owned).collect();
        let mut rows = vec![];
        for record in reader.records() {
            let record = record.map_err(unreadable)?;
            let line = record.position().map_or(0, csv::Position::line);
            let number = |cell: &str| cell.parse().map_err(|_| format!("{name}:{line}: {cell:?} is not a number"));
            if record.iter().any(|cell| !cell.is_empty()) {
                rows.push(record.iter().map(number).collect::<Result<_, _>>()?);
            }
        }
        Ok(Self { columns, rows })
    }
}
