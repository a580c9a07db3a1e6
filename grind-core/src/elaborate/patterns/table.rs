//! The table of a match: its arms are the rows, and the values still to be looked at are the columns.

use std::rc::Rc;

use super::pattern::{Pat, Shape};
use super::range::Bounds;
use crate::calculus::{Level, Name, Span, Tm};
use crate::elaborate::context::{Context, Local};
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
    /// What is known of it as a whole number.
    pub bounds: Bounds,
    /// The rows' copies already count all its cases.
    pub is_counted: bool,
}

#[derive(Clone)]
pub enum Subject {
    /// A variable.
    Variable(Level),
    /// A term that is looked at once, before anything is bound.
    Term(Tm),
    /// The same, for the head and the tail of a vector or a list of type `?`.
    View(Tm),
}

/// Where a row leads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    /// The arm with this number.
    Arm(usize),
    /// The join point in this variable, which tries the later arms.
    Join(Level),
    /// What is left to match after this alternative, by its number among those under way.
    Sequel(usize),
}

#[derive(Clone)]
pub struct Row<'a> {
    /// One for each column.
    pub patterns: Vec<Rc<Pat>>,
    /// The variables of the patterns that are already matched.
    pub bindings: Vec<(Name, Local<'a>)>,
    pub target: Target,
    /// Its guard is still to be tested.
    pub guarded: bool,
    /// About how often its arm is checked, over all tables.
    pub copies: usize,
}

#[derive(Clone)]
pub struct Table<'a> {
    pub columns: Vec<Column<'a>>,
    pub rows: Vec<Row<'a>>,
    /// With more precise types this case might be impossible, so it may go without an arm.
    pub optional: bool,
    /// It only asks whether one column has any value, and looks no deeper.
    pub emptiness_test: bool,
    /// A row has matched, but its guard was false.
    pub after_guard: bool,
    /// While backtracking, the function to call if the guard is false.
    pub retry: Option<Level>,
}

impl<'a> Column<'a> {
    pub fn new(id: usize, subject: Subject, ty: Val<'a>) -> Self {
        Self { id, subject, ty, examined: true, is_witness: false, bounds: Bounds::default(), is_counted: false }
    }

    pub fn term(&self, cx: &Context<'a>) -> Tm {
        match &self.subject {
            Subject::Variable(level) => cx.variable(*level),
            Subject::Term(term) | Subject::View(term) => term.clone(),
        }
    }

    /// What a pattern binds by being a variable in this column.
    pub fn binding(&self, pattern: &Pat) -> Option<(Name, Local<'a>)> {
        let Subject::Variable(level) = self.subject else { return None };
        Some((pattern.name()?.clone(), Local { level, ty: self.ty }))
    }
}

impl<'a> Row<'a> {
    /// The position of the first pattern that has to be looked at.
    pub fn first_test(&self) -> Option<usize> {
        self.patterns.iter().position(|pattern| !pattern.is_any())
    }

    /// Whether no later row is ever tried.
    pub fn is_total(&self) -> bool {
        !self.guarded && self.first_test().is_none()
    }

    /// Whether the two have the same tests left, for the same arm, and bind the same variables.
    pub fn is_like(&self, other: &Self) -> bool {
        let variables = |row: &Self| row.bindings.iter().map(|(name, it)| (name.clone(), it.level)).collect::<Vec<_>>();
        self.pairs_with(other, Pat::is_like) && variables(self) == variables(other)
    }

    /// Whether the two are for one arm, and `relates` their patterns in each column.
    fn pairs_with(&self, other: &Self, relates: impl Fn(&Pat, &Pat) -> bool) -> bool {
        (self.target, self.guarded, self.patterns.len()) == (other.target, other.guarded, other.patterns.len())
            && self.patterns.iter().zip(&other.patterns).all(|(a, b)| relates(a, b))
    }
}

impl<'a> Table<'a> {
    pub fn with_rows(&self, rows: Vec<Row<'a>>) -> Self {
        Self { columns: self.columns.clone(), rows, ..*self }
    }

    /// These rows, and then a jump to the join point in this variable.
    pub fn or_else(mut self, join: Level, span: Span) -> Self {
        let (patterns, target) = (vec![Pat::wildcard(span); self.columns.len()], Target::Join(join));
        self.rows.push(Row { patterns, bindings: Vec::new(), target, guarded: false, copies: 1 });
        self
    }

    /// The variables of the first row, once it has no tests left.
    pub fn first_bindings(&self) -> Vec<(Name, Local<'a>)> {
        let remaining = self.rows[0].patterns.iter().zip(&self.columns).filter_map(|(it, column)| column.binding(it));
        self.rows[0].bindings.iter().cloned().chain(remaining).collect()
    }

    /// Gives each alternative in a column a row, and binds the names before `@`. False if there were neither.
    pub fn expand(&mut self, position: usize) -> bool {
        let is_compound = |row: &Row| matches!(row.patterns[position].shape, Shape::Or(_) | Shape::Binding(..));
        if !self.rows.iter().any(is_compound) {
            return false;
        }
        let mut pending = std::mem::take(&mut self.rows);
        pending.reverse();
        while let Some(mut row) = pending.pop() {
            match &row.patterns[position].clone().shape {
                Shape::Or(alternatives) => pending.extend(alternatives.iter().rev().map(|alternative| {
                    row.patterns[position] = alternative.clone();
                    row.clone()
                })),
                Shape::Binding(name, inner) => {
                    let whole = Pat::new(Shape::Any(Some(name.clone())), inner.span);
                    row.bindings.extend(self.columns[position].binding(&whole));
                    row.patterns[position] = inner.clone();
                    pending.push(row);
                }
                _ => self.rows.push(row),
            }
        }
        true
    }

    /// Drops each alternative that can only match where the one before it does.
    pub fn drop_repeats(&mut self) {
        self.rows.dedup_by(|later, first| match first.guarded {
            true => later.is_like(first),
            false => first.pairs_with(later, |first, later| first.is_any() || first.is_like(later)),
        });
    }

    /// Drops the rows after one that always matches.
    pub fn drop_shadowed(&mut self) {
        if let Some(total) = self.rows.iter().position(Row::is_total) {
            self.rows.truncate(total + 1);
        }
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
