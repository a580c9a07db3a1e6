//! The table of a match: its arms are the rows, and the values still to be looked at are the columns.

use std::rc::Rc;

use super::resolve::Pat;
use crate::calculus::{Level, Name, Tm};
use crate::elaborate::context::Local;
use crate::normalize::Val;

#[derive(Clone)]
pub struct Column<'a> {
    /// Its name among the decisions that lead to a case.
    pub id: usize,
    pub subject: Subject,
    pub ty: Val<'a>,
    /// If it is imprecise, a case may go without an arm: with a precise type it might have had no value.
    pub examined: bool,
    /// It is a scrutinee that no arm looks at, which can only be there to rule a case out.
    pub is_witness: bool,
}

#[derive(Clone)]
pub enum Subject {
    /// A variable.
    Variable(Level),
    /// A term that is looked at once, before anything is bound.
    Term(Tm),
}

#[derive(Clone)]
pub struct Row<'a> {
    /// One for each column.
    pub patterns: Vec<Rc<Pat>>,
    /// The variables of the patterns that are already matched.
    pub bindings: Vec<(Name, Local<'a>)>,
    pub arm: usize,
}

#[derive(Clone)]
pub struct Table<'a> {
    pub columns: Vec<Column<'a>>,
    pub rows: Vec<Row<'a>>,
    /// With more precise types this case might be impossible, so it may go without an arm.
    pub optional: bool,
    /// It only asks whether one column has any value, and looks no deeper.
    pub emptiness_test: bool,
}

impl<'a> Column<'a> {
    /// What a pattern binds by being a variable in this column.
    pub fn binding(&self, pattern: &Pat) -> Option<(Name, Local<'a>)> {
        let Subject::Variable(level) = self.subject else { return None };
        Some((pattern.name()?.clone(), Local { level, ty: self.ty }))
    }
}

/// The table for some rows, with the column at `position` replaced by `columns` and each row's `fields`.
pub fn narrow<'a>(
    table: &Table<'a>,
    position: usize,
    rows: &[&Row<'a>],
    columns: Vec<Column<'a>>,
    fields: impl Fn(usize) -> Vec<Rc<Pat>>,
) -> Table<'a> {
    let rows = rows.iter().enumerate().map(|(number, &row)| {
        let mut row = row.clone();
        row.bindings.extend(table.columns[position].binding(&row.patterns[position]));
        row.patterns.splice(position..=position, fields(number));
        row
    });
    let columns = [&table.columns[..position], &columns, &table.columns[position + 1..]].concat();
    Table { columns, rows: rows.collect(), ..*table }
}
