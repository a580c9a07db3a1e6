//! The terms that bind variables: function types, functions, blocks and transports.

use super::Printer;
use super::names::may_mention;
use crate::calculus::{Binder, DataId, Index, Term, Tm, Transport};
use crate::syntax::Precedence;

impl Printer<'_> {
    /// `(x: A, y: B) -> C` while the rest depends on the parameters, and `A -> B` where it does not.
    pub(super) fn pi(&mut self, pi: &Tm) {
        let (depth, mut rest) = (self.names.depth(), pi.clone());
        while let Term::Pi(binder, codomain) = &*rest
            && !self.is_full()
            && (may_mention(codomain, Index(0)) || matches!(*binder.ty, Term::Subset(..)))
        {
            self.write(if self.names.depth() == depth { "(" } else { ", " });
            self.typed_binder(binder, codomain);
            rest = self.visible(codomain);
        }
        if self.names.depth() > depth {
            self.write(")");
        } else if let Term::Pi(binder, codomain) = &**pi {
            self.term(&binder.ty, Precedence::Equality);
            self.names.bind_apart(&"_".into());
            rest = codomain.clone();
        }
        self.write(" -> ");
        self.term(&rest, Precedence::Arrow);
        self.names.unbind(depth);
    }

    pub(super) fn lambda(&mut self, lambda: &Tm) {
        let (depth, mut rest) = (self.names.depth(), lambda.clone());
        self.write("|");
        while let Term::Lambda(binder, body) = &*rest
            && !self.is_full()
        {
            self.write(if self.names.depth() == depth { "" } else { ", " });
            if self.is_explicit() {
                self.typed_binder(binder, body);
            } else {
                let name = self.names.bind(&binder.name, body, 0);
                self.write(&name);
            }
            rest = self.visible(body);
        }
        self.write("| ");
        self.any(&rest);
        self.names.unbind(depth);
    }

    /// Any term in braces, with the `let`s that it starts with.
    pub(super) fn block(&mut self, term: &Tm) {
        let (depth, mut rest) = (self.names.depth(), self.visible(term));
        self.braces(|printer| {
            while let Term::Let { binder, value, body } = &*rest
                && !printer.is_full()
            {
                printer.binding(binder, value, body);
                rest = printer.visible(body);
            }
            printer.line();
            printer.any(&rest);
        });
        self.names.unbind(depth);
    }

    fn binding(&mut self, binder: &Binder, value: &Tm, body: &Term) {
        self.line();
        self.write("let ");
        self.named(|printer| {
            if printer.is_explicit() {
                printer.write(": ");
                printer.any(&binder.ty);
            }
            printer.write(" = ");
            printer.any(value);
            printer.names.bind(&binder.name, body, 0)
        });
        self.write(";");
    }

    /// Prints `name: ty`, or `name: base where predicate`, and binds it over `body`.
    pub(super) fn typed_binder(&mut self, binder: &Binder, body: &Tm) {
        if let Term::Subset(own, predicate) = &*binder.ty {
            let name = if &*binder.name == "_" { &own.name } else { &binder.name };
            let scope = Term::Data(DataId::PAIR, vec![predicate.clone(), body.clone()]);
            self.named(|printer| {
                printer.write(": ");
                printer.any(&own.ty);
                printer.names.bind(name, &scope, 0)
            });
            self.write(" where ");
            return self.any(predicate);
        }
        self.named(|printer| {
            printer.write(": ");
            printer.any(&binder.ty);
            printer.names.bind(&binder.name, body, 0)
        });
    }

    /// Puts a variable's name before what `declare` prints. It is bound last, since its type is outside its scope.
    pub(super) fn named(&mut self, declare: impl FnOnce(&mut Self) -> String) {
        let start = self.text.len();
        let name = declare(self);
        self.text.insert_str(start, &name);
    }

    /// `transport n' = (n => k + 1), xs' = xs { body }`: what is learnt, then what is carried across.
    pub(super) fn transport(&mut self, transport: &Transport) {
        let depth = self.names.depth();
        self.write("transport ");
        // Everything but the names is in the outer scope, so each use is moved under the names before it.
        let outer = |printer: &mut Self, term: &Tm| printer.any(&term.shift(printer.names.depth() - depth));
        self.separated(&transport.equations, |printer, equation| {
            printer.named(|printer| {
                printer.between(" = (", " => ", |printer| outer(printer, &equation.from));
                outer(printer, &equation.to);
                if let Some(proof) = &equation.proof {
                    printer.write(" by ");
                    outer(printer, proof);
                }
                printer.write(")");
                printer.names.bind_apart(&equation.binder.name)
            });
        });
        for (binder, value) in &transport.values {
            self.write(", ");
            self.named(|printer| {
                printer.between(": ", " = ", |printer| printer.any(&binder.ty));
                outer(printer, value);
                printer.names.bind_apart(&binder.name)
            });
        }
        self.write(" ");
        self.block(&transport.body);
        self.names.unbind(depth);
    }
}
