//! Functions and constructors with their arguments.

use super::Printer;
use super::names::may_mention;
use crate::calculus::{Constructor, ConstructorId, DataId, FileId, GlobalId, GlobalKind, Index, Term, Tm};
use crate::syntax::Precedence;

impl Printer<'_> {
    pub(super) fn global(&mut self, id: GlobalId) {
        let global = &self.program[id];
        match global.kind {
            GlobalKind::Abbreviation => self.write(&format!("shared#{}", id.0)),
            _ => self.write(&global.declaration.name),
        }
    }

    pub(super) fn call(&mut self, call: &Tm, place: Precedence) {
        let (callee, arguments) = self.spine(call);
        let global = if let Term::Global(id) = *callee { Some(&self.program[id]) } else { None };
        let (implicit, written) = arguments.split_at(global.map_or(0, |it| it.implicits).min(arguments.len()));
        let has_syntax = global.filter(|it| it.declaration.span.file == FileId::PRELUDE && !self.is_explicit());
        match (has_syntax.map(|it| &*it.declaration.name), written) {
            (Some("append"), [left, right]) => return self.infix(left, "++", right, Precedence::Append, place),
            (Some("element"), [vector, position]) => {
                self.term(vector, Precedence::Atom);
                return self.list("[", "]", [position]);
            }
            _ => {}
        }
        self.term(&callee, Precedence::Atom);
        if self.is_explicit() {
            self.optional_list("::<", ">", implicit);
        }
        match written {
            [unit] if matches!(*self.visible(unit), Term::Construct { id: ConstructorId::UNIT, .. }) => {
                self.write("()")
            }
            _ => self.optional_list("(", ")", written),
        }
    }

    /// The callee and its arguments. Only the explicit style keeps argument lists apart, as sharpening does.
    fn spine(&self, call: &Tm) -> (Tm, Vec<Tm>) {
        let (mut callee, mut reversed) = (call.clone(), Vec::new());
        while let Term::Apply(call) = &*callee {
            reversed.extend(call.arguments.iter().rev().cloned());
            callee = self.visible(&call.callee);
            if self.is_explicit() {
                break;
            }
        }
        reversed.reverse();
        (callee, reversed)
    }

    pub(super) fn construct(&mut self, id: ConstructorId, parameters: &[Tm], fields: &[Tm]) {
        let constructor = &self.program[id];
        let (implicit, written) = fields.split_at(constructor.implicits);
        match id {
            ConstructorId::UNIT => self.write("()"),
            _ if self.is_explicit() => {
                self.constructor_name(id);
                self.optional_list("::<", ">", &[parameters, implicit].concat());
                self.optional_list("(", ")", written);
            }
            ConstructorId::NIL => self.write("[]"),
            ConstructorId::CONS => self.cells(written),
            ConstructorId::PAIR => {
                let (mut components, last) = self.chain(id, written);
                components.push(last);
                self.list("(", ")", &components);
            }
            _ if constructor.braces => {
                self.constructor_name(id);
                if !implicits_are_determined(constructor) {
                    self.list("::<", ">", implicit);
                }
                self.write(" ");
                self.braces(|printer| {
                    printer.write(if written.is_empty() { "" } else { " " });
                    let named = constructor.fields[constructor.implicits..].iter().zip(written);
                    printer.separated(named, |printer, (field, value)| {
                        printer.write(&format!("{}: ", field.binder.name));
                        printer.any(value);
                    });
                });
            }
            _ => {
                self.constructor_name(id);
                if !implicits_are_determined(constructor) {
                    self.list("::<", ">", implicit);
                }
                self.optional_list("(", ")", written);
            }
        }
    }

    /// `Cons(head, tail)`, as a literal if it is closed.
    fn cells(&mut self, written: &[Tm]) {
        let (heads, rest) = self.chain(ConstructorId::CONS, written);
        match &*rest {
            Term::Construct { id: ConstructorId::NIL, .. } => self.list("[", "]", &heads),
            Term::Vector { items, .. } => self.list("[", "]", heads.iter().chain(items)),
            _ => self.list("Cons(", ")", written),
        }
    }

    /// Follows the second of two written fields while it is the constructor `id`: every first field, and what is left.
    fn chain(&self, id: ConstructorId, written: &[Tm]) -> (Vec<Tm>, Tm) {
        let (mut firsts, mut rest) = (vec![written[0].clone()], self.visible(&written[1]));
        while let Term::Construct { id: next, fields, .. } = &*rest
            && let (true, [.., first, second]) = (*next == id, &fields[..])
        {
            firsts.push(first.clone());
            rest = self.visible(second);
        }
        (firsts, rest)
    }

    /// The name, after its type's if it would otherwise mean something else.
    pub(super) fn constructor_name(&mut self, id: ConstructorId) {
        let (data, name) = (&self.program[id.data], &self.program[id].name);
        let is_shared = (0..).zip(&self.program.data).any(|(other, rival)| {
            DataId(other) != id.data
                && rival.declaration.span.file != FileId::PRELUDE
                && rival.constructors.iter().any(|constructor| constructor.name == *name)
        });
        if !data.is_struct && (is_shared || id.data == DataId::LIST) {
            self.write(&format!("{}::", data.declaration.name));
        }
        self.write(name);
    }
}

/// Whether each implicit field occurs in the type of a later field or of the result, so that it can go unsaid.
fn implicits_are_determined(constructor: &Constructor) -> bool {
    (0..constructor.implicits).all(|position| {
        let later = constructor.fields[position + 1..].iter().map(|field| &field.binder.ty).enumerate();
        let indices = constructor.indices.iter().map(|index| (constructor.fields.len() - position - 1, index));
        later.chain(indices).any(|(binders, term)| may_mention(term, Index(binders)))
    })
}
