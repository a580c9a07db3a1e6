//! Matches, and the syntax that elaborates to them: `if`, `&&`, `||` and fields.

use super::Printer;
use crate::calculus::{Branch, ConstructorId, DataId, Index, Literal, Match, Name, Pattern, Term, Tm};
use crate::syntax::Precedence;

impl Printer<'_> {
    pub(super) fn case(&mut self, case: &Match, place: Precedence) {
        if let Some(field) = self.projected_field(case) {
            self.term(&case.scrutinee, Precedence::Atom);
            return self.write(&format!(".{field}"));
        }
        if let Some((then, otherwise)) = conditional(case) {
            return self.conditional(&case.scrutinee, then, otherwise, place);
        }
        self.between("match ", " ", |printer| printer.any(&case.scrutinee));
        self.braces(|printer| {
            for branch in &case.branches {
                if printer.is_full() {
                    return printer.write(" …");
                }
                let depth = printer.names.depth();
                printer.arm(|printer| printer.pattern(branch), &branch.body);
                printer.names.unbind(depth);
            }
            if let Some(default) = &case.default {
                printer.arm(|printer| printer.write("_"), default);
            }
            if !printer.is_explicit() && printer.text.ends_with(',') {
                printer.text.pop();
            }
        });
    }

    pub(super) fn dispatch(&mut self, scrutinee: &Tm, arms: &[(DataId, Tm)]) {
        self.between("dispatch ", " ", |printer| printer.any(scrutinee));
        self.braces(|printer| {
            for (id, body) in arms {
                printer.arm(|printer| printer.write(&printer.program[*id].declaration.name), body);
            }
        });
    }

    fn arm(&mut self, pattern: impl FnOnce(&mut Self), body: &Tm) {
        self.line();
        pattern(self);
        self.between(" => ", ",", |printer| printer.any(body));
    }

    /// The field of a struct that this match does nothing but return.
    fn projected_field(&self, case: &Match) -> Option<Name> {
        let [Branch { pattern: Pattern::Constructor(id), body, .. }] = &case.branches[..] else { return None };
        let (true, Term::Var(Index(index))) = (self.program[id.data].is_struct, &*self.visible(body)) else {
            return None;
        };
        self.program[*id].fields.iter().rev().nth(*index).map(|field| field.binder.name.clone())
    }

    fn conditional(&mut self, condition: &Tm, then: &Tm, otherwise: &Tm, place: Precedence) {
        match (&*self.visible(then), &*self.visible(otherwise)) {
            (_, Term::Literal(Literal::Bool(false))) => self.infix(condition, "&&", then, Precedence::And, place),
            (Term::Literal(Literal::Bool(true)), _) => self.infix(condition, "||", otherwise, Precedence::Or, place),
            (_, rest) => {
                self.between("if ", " ", |printer| printer.any(condition));
                self.block(then);
                self.write(" else ");
                let is_plain = |body: &Tm| !matches!(*self.visible(body), Term::Literal(Literal::Bool(_)));
                match rest {
                    Term::Match(case) if conditional(case).is_some_and(|(a, b)| is_plain(a) && is_plain(b)) => {
                        self.any(otherwise)
                    }
                    _ => self.block(otherwise),
                }
            }
        }
    }

    /// Prints a branch's pattern and binds its variables.
    fn pattern(&mut self, branch: &Branch) {
        let later = (0..branch.names.len()).rev();
        let names: Vec<_> =
            branch.names.iter().zip(later).map(|(name, later)| self.names.bind(name, &branch.body, later)).collect();
        match &branch.pattern {
            Pattern::Literal(literal) => self.literal(literal, Precedence::Closure),
            Pattern::Offset(offset) => self.write(&format!("{} + {offset}", names.concat())),
            Pattern::Refl => self.write("refl"),
            Pattern::Constructor(ConstructorId::UNIT | ConstructorId::PAIR) => {
                self.write(&format!("({})", names.join(", ")))
            }
            Pattern::Constructor(id) => {
                let (implicit, written) = names.split_at(self.program[*id].implicits.min(names.len()));
                self.constructor_name(*id);
                if self.is_explicit() && !implicit.is_empty() {
                    self.write(&format!("::<{}>", implicit.join(", ")));
                }
                let constructor = &self.program[*id];
                if constructor.braces {
                    let fields = constructor.fields[implicit.len()..].iter().zip(written);
                    let fields: Vec<_> = fields.map(|(field, name)| format!("{}: {name}", field.binder.name)).collect();
                    self.write(&format!(" {{ {} }}", fields.join(", ")));
                } else if !written.is_empty() {
                    self.write(&format!("({})", written.join(", ")));
                }
            }
        }
    }
}

/// The branches for `true` and for `false`, if the match has both.
fn conditional(case: &Match) -> Option<(&Tm, &Tm)> {
    let branch = |value| {
        let found =
            case.branches.iter().find(|it| matches!(it.pattern, Pattern::Literal(Literal::Bool(b)) if b == value));
        found.map(|branch| &branch.body)
    };
    match (branch(true), branch(false)) {
        (None, None) => None,
        (then, otherwise) => then.or(case.default.as_ref()).zip(otherwise.or(case.default.as_ref())),
    }
}
