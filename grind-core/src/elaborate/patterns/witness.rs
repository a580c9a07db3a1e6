//! The choices that lead to a case, and the pattern that they spell.

use crate::calculus::{ConstructorId, DataId, Literal, Pattern, Program};

#[derive(Default)]
pub struct Path {
    columns: usize,
    /// A column, what it was found to be, and the columns of its fields.
    decisions: Vec<(usize, Pattern, Vec<usize>)>,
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

    pub fn render(&self, program: &Program) -> String {
        self.column(program, 0, DEPTH)
    }

    fn find(&self, column: usize) -> Option<(&Pattern, &[usize])> {
        self.decisions.iter().find(|(id, ..)| *id == column).map(|(_, pattern, fields)| (pattern, &fields[..]))
    }

    fn column(&self, program: &Program, column: usize, depth: usize) -> String {
        let Some((pattern, fields)) = self.find(column) else { return "_".into() };
        let Some(depth) = depth.checked_sub(1) else { return "..".into() };
        let part = |column: &usize| self.column(program, *column, depth);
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
            Pattern::Constructor(id) if program[id.data].is_struct => {
                let named = program[id].fields.iter().zip(fields).filter(|(_, column)| self.find(**column).is_some());
                let named: String =
                    named.map(|(field, column)| [&field.binder.name, ": ", &part(column), ", "].concat()).collect();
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
            _ => format!("_ + {offset}"),
        }
    }
}

/// How deep a pattern is spelt out.
const DEPTH: usize = 16;
