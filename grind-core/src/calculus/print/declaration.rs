//! Whole declarations, in the explicit style.

use super::Printer;
use crate::calculus::{Binder, Constructor, Data, Definition, FileId, GlobalId, GlobalKind, Recursion, Term, Tm};

impl Printer<'_> {
    /// The data types and then the globals, each in source order.
    pub(super) fn declarations(&mut self) {
        let program = self.program;
        let mut data: Vec<_> = program.data.iter().filter(|it| it.declaration.span.file != FileId::PRELUDE).collect();
        data.sort_by_key(|data| data.declaration.span);
        let is_shown = |id: &GlobalId| {
            program[*id].declaration.span.file != FileId::PRELUDE || program[*id].kind == GlobalKind::Abbreviation
        };
        let mut globals: Vec<_> = (0..program.globals.len()).map(GlobalId).filter(is_shown).collect();
        globals.sort_by_key(|id| program[*id].declaration.span);
        data.into_iter().for_each(|data| self.paragraph(|printer| printer.data(data)));
        globals.into_iter().for_each(|id| self.paragraph(|printer| printer.definition(id)));
    }

    fn paragraph(&mut self, print: impl FnOnce(&mut Self)) {
        self.between(if self.text.is_empty() { "" } else { "\n" }, "\n", print);
        self.names.unbind(0);
    }

    /// Prints binders between delimiters, unless there are none, and binds them.
    fn telescope(&mut self, open: &str, close: &str, binders: &[Binder]) {
        if binders.is_empty() {
            return;
        }
        self.between(open, close, |printer| {
            printer.separated(binders, |printer, binder| {
                printer.named(|printer| {
                    printer.write(": ");
                    printer.any(&binder.ty);
                    printer.names.bind_apart(&binder.name)
                });
            });
        });
    }

    fn data(&mut self, data: &Data) {
        self.write(&format!("data {}", data.declaration.name));
        self.telescope("(", ")", &data.parameters);
        self.between(": ", " ", |printer| {
            printer.any(&Term::pis(&data.indices, Tm::new(Term::Universe(data.universe))))
        });
        self.braces(|printer| data.constructors.iter().for_each(|constructor| printer.constructor(data, constructor)));
    }

    fn constructor(&mut self, data: &Data, constructor: &Constructor) {
        let fields: Vec<_> = constructor.fields.iter().map(|field| field.binder.clone()).collect();
        self.line();
        self.write(&constructor.name);
        self.telescope("<", ">", &fields[..constructor.implicits]);
        let (open, close) = if constructor.braces && !data.is_struct { (" { ", " }") } else { ("(", ")") };
        self.telescope(open, close, &fields[constructor.implicits..]);
        if !constructor.indices.is_empty() {
            let parameters: Vec<_> = (0..data.parameters.len()).rev().map(|it| Term::var(it + fields.len())).collect();
            self.write(&format!(" -> {}", data.declaration.name));
            self.list("(", ")", parameters.iter().chain(&constructor.indices));
        }
        self.write(",");
        self.names.unbind(data.parameters.len());
    }

    fn definition(&mut self, id: GlobalId) {
        let global = &self.program[id];
        let (mut parameters, mut result) = (Vec::new(), &global.ty);
        while let (true, Term::Pi(binder, codomain)) = (parameters.len() < global.arity, &**result) {
            parameters.push(binder.clone());
            result = codomain;
        }
        self.write(match (&global.definition, global.kind) {
            (Definition::Extern(_), _) => "extern fn ",
            (Definition::Body(_, Recursion::General), GlobalKind::Function) => "#[decreases(?)]\nfn ",
            (_, GlobalKind::Alias) => "type ",
            _ if global.arity == 0 => "const ",
            _ => "fn ",
        });
        self.global(id);
        let (implicit, written) = parameters.split_at(global.implicits.min(parameters.len()));
        self.telescope("<", ">", implicit);
        self.telescope("(", ")", written);
        let is_function = global.arity > 0 && global.kind != GlobalKind::Alias;
        self.write(if is_function { " -> " } else { ": " });
        self.any(result);
        match &global.definition {
            Definition::Body(body, _) => {
                let body =
                    parameters.iter().fold(body, |it, _| if let Term::Lambda(_, body) = &**it { body } else { it });
                if is_function {
                    self.write(" ");
                    self.block(body);
                } else {
                    self.between(" = ", ";", |printer| printer.any(body));
                }
            }
            Definition::Extern(path) => self.write(&format!(" = {};", path.text)),
            Definition::Opaque | Definition::Broken => self.write(";"),
        }
    }
}
