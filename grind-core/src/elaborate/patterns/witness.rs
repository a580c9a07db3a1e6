//! The choices that lead to a case, and the pattern that they spell.

use super::table::Column;
use crate::calculus::{ConstructorId, DataId, Literal, Pattern, Program};

#[derive(Default)]
pub struct Path {
    columns: usize,
    /// A column, what it was found to be, and the columns of its fields.
    pub decisions: Vec<Decision>,
    /// The columns that hold a vector or a list as an `Option` of its head and tail.
    pub views: Vec<usize>,
    /// Columns, each with that of its reverse.
    pub reversals: Vec<(usize, usize)>,
    /// Vectors and lists are spelt with brackets.
    pub brackets: bool,
}

pub type Decision = (usize, Pattern, Vec<usize>);

/// A path that is being spelt.
struct Witness<'w, 'a> {
    path: &'w Path,
    program: &'w Program,
    /// The columns that are left, for their bounds.
    left: &'w [Column<'a>],
}

impl Path {
    pub fn new_column(&mut self) -> usize {
        self.columns += 1;
        self.columns - 1
    }

    /// Records what a column is, and gives the columns of its fields.
    pub fn decide(&mut self, column: usize, pattern: Pattern, fields: usize) -> Vec<usize> {
        let fields: Vec<_> = (0..fields).map(|_| self.new_column()).collect();
        self.decisions.push((column, pattern, fields.clone()));
        fields
    }

    /// Takes back the last decision.
    pub fn undo(&mut self) {
        self.decisions.pop();
    }

    /// Whether elements of some vector have been tested both from its start and from its end.
    pub fn has_both_ends(&self) -> bool {
        let fields = |column: usize| self.decisions.iter().find(|(id, ..)| *id == column).map(|it| &it.2[..]);
        let tests_element = |column| {
            let mut cells = std::iter::successors(fields(column), |cell| fields(*cell.last()?));
            cells.any(|cell| matches!(*cell, [_, head, _] if fields(head).is_some()))
        };
        self.reversals.iter().any(|&(start, end)| tests_element(start) && tests_element(end))
    }

    pub fn render(&self, program: &Program, left: &[Column]) -> String {
        Witness { path: self, program, left }.column(0, DEPTH)
    }
}

impl Witness<'_, '_> {
    fn find(&self, column: usize) -> Option<(&Pattern, &[usize])> {
        self.path.decisions.iter().find(|(id, ..)| *id == column).map(|(_, pattern, fields)| (pattern, &fields[..]))
    }

    fn column(&self, column: usize, depth: usize) -> String {
        let program = self.program;
        if let Some(text) = self.ending(column, depth) {
            return text;
        }
        let Some((pattern, fields)) = self.find(column) else { return self.range(column, 0).unwrap_or("_".into()) };
        let Some(depth) = depth.checked_sub(1) else { return "..".into() };
        let part = |column: &usize| self.column(*column, depth);
        if let Some(cell) = self.cell(column).filter(|_| self.path.brackets || self.path.views.contains(&column)) {
            return match (cell.map(|parts| parts.map(|it| it.as_ref().map_or("_".into(), part))), self.path.brackets) {
                (None, true) => "[]".into(),
                (None, false) => "Nil".into(),
                (Some([head, tail]), false) => format!("Cons({head}, {tail})"),
                (Some([head, tail]), true) if tail == "[]" => format!("[{head}]"),
                (Some([head, tail]), true) => format!("[{head}, {}", tail.strip_prefix('[').unwrap_or("..]")),
            };
        }
        match *pattern {
            Pattern::Refl => "refl".into(),
            Pattern::Literal(Literal::Bool(truth)) => truth.to_string(),
            Pattern::Literal(Literal::Int(number)) => number.to_string(),
            Pattern::Literal(Literal::Float(number)) => format!("{number:?}"),
            Pattern::Literal(Literal::Str(ref text)) => format!("{text:?}"),
            Pattern::Literal(Literal::Nat(_)) | Pattern::Offset(_) => self.number(column, 0),
            Pattern::Constructor(ConstructorId::UNIT) => "()".into(),
            Pattern::Constructor(ConstructorId::PAIR) => {
                let (first, rest) = (part(&fields[0]), part(&fields[1]));
                let flat = rest.strip_prefix('(').and_then(|it| it.strip_suffix(')')).filter(|it| !it.is_empty());
                format!("({first}, {})", flat.unwrap_or(&rest))
            }
            Pattern::Constructor(id) if program[id].braces => {
                let named = program[id]
                    .fields
                    .iter()
                    .zip(fields.iter().map(part))
                    .skip(program[id].implicits)
                    .filter(|(_, text)| text != "_");
                let named: String =
                    named.map(|(field, text)| [&field.binder.name, ": ", &text, ", "].concat()).collect();
                format!("{} {{ {named}.. }}", program[id].name)
            }
            Pattern::Constructor(id) => {
                let (implicits, fields) = fields.split_at(program[id].implicits);
                let list = |columns: &[usize]| columns.iter().map(part).collect::<Vec<_>>().join(", ");
                let mut text = format!("{}{}", if id.data == DataId::LIST { "List::" } else { "" }, program[id].name);
                if implicits.iter().any(|column| self.find(*column).is_some()) {
                    text += &format!("::<{}>", list(implicits));
                }
                if fields.is_empty() { text } else { format!("{text}({})", list(fields)) }
            }
        }
    }

    fn number(&self, column: usize, offset: u128) -> String {
        match self.find(column) {
            Some((Pattern::Offset(more), fields)) => self.number(fields[0], offset + u128::from(*more)),
            Some((Pattern::Literal(Literal::Nat(number)), _)) => (offset + u128::from(*number)).to_string(),
            _ => self.range(column, offset).unwrap_or_else(|| format!("_ + {offset}")),
        }
    }

    /// A vector as its reverse shows it, if that is split and it is not known to be empty.
    fn ending(&self, column: usize, depth: usize) -> Option<String> {
        let mut reverses =
            self.path.reversals.iter().filter(|it| it.0 == column && !matches!(self.cell(column), Some(None)));
        let (mut rest, mut items) = (Some(reverses.find_map(|it| self.cell(it.1))?), Vec::new());
        while let Some(Some([head, tail])) = rest.filter(|_| items.len() < depth) {
            items.push(head.map_or("_".into(), |head| self.column(head, depth / 2)));
            rest = tail.and_then(|tail| self.cell(tail));
        }
        items.extend((rest != Some(None)).then(|| "..".into()));
        items.reverse();
        Some(format!("[{}]", items.join(", ")))
    }

    fn range(&self, column: usize, offset: u128) -> Option<String> {
        self.left.iter().find(|it| it.id == column)?.bounds.spell(offset.try_into().ok()?)
    }

    /// For a vector or a list, the columns of its head and its tail, unless it is empty.
    fn cell(&self, column: usize) -> Option<Option<[Option<usize>; 2]>> {
        let (Pattern::Constructor(id), fields) = self.find(column)? else { return None };
        let is_view = self.path.views.contains(&column) && id.data == DataId::OPTION;
        match *fields {
            _ if !is_view && ![DataId::VEC, DataId::LIST].contains(&id.data) => None,
            [] => Some(None),
            [pair] => Some(Some([0, 1].map(|side| self.find(pair).map(|(_, parts)| parts[side])))),
            [length, _, _] if self.find(length).is_some() => None,
            [.., head, tail] => Some(Some([Some(head), Some(tail)])),
        }
    }
}

/// How deep a pattern is spelt out.
const DEPTH: usize = 16;
