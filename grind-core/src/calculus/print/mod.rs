//! Terms as text, in two styles.
//!
//! | style | for | shows |
//! | --- | --- | --- |
//! | [`surface`] | error messages | what a user would write, on one line of bounded length |
//! | [`explicit`], [`program`] | `grind elaborate` | every cast, implicit argument and transport |

mod binding;
mod case;
mod declaration;
mod names;
mod spine;
mod term;

use super::{Name, Program, Term, Tm};
use crate::syntax::Precedence;
use names::Names;

/// The length after which [`surface`] leaves the remaining parts out.
const SURFACE_LENGTH: usize = 400;

/// Lines are indented no further, so that the output grows only as the term does.
const DEEPEST_INDENT: usize = 24;

/// A term as a user would write it. `scope` names its free variables, outermost first.
pub fn surface(program: &Program, scope: &[Name], term: &Term) -> String {
    Printer::new(program, scope, Style::Surface).finish(term)
}

/// A term with nothing left out. `scope` names its free variables, outermost first.
pub fn explicit(program: &Program, scope: &[Name], term: &Term) -> String {
    Printer::new(program, scope, Style::Explicit).finish(term)
}

/// Every declaration that is not the prelude's, with nothing left out.
pub fn program(program: &Program) -> String {
    let mut printer = Printer::new(program, &[], Style::Explicit);
    printer.declarations();
    printer.text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Surface,
    Explicit,
}

struct Printer<'p> {
    program: &'p Program,
    style: Style,
    names: Names,
    text: String,
    indent: usize,
}

impl<'p> Printer<'p> {
    fn new(program: &'p Program, scope: &[Name], style: Style) -> Self {
        Self { program, style, names: Names::new(scope), text: String::new(), indent: 0 }
    }

    fn finish(mut self, term: &Term) -> String {
        self.any(&Tm::new(term.clone()));
        self.text
    }

    fn is_explicit(&self) -> bool {
        self.style == Style::Explicit
    }

    fn is_full(&self) -> bool {
        !self.is_explicit() && self.text.len() > SURFACE_LENGTH
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// A term where any form may stand.
    fn any(&mut self, term: &Tm) {
        self.term(term, Precedence::Closure);
    }

    /// Prints a form of precedence `own` where nothing looser than `place` may stand.
    fn form(&mut self, own: Precedence, place: Precedence, print: impl FnOnce(&mut Self)) {
        if own < place { self.between("(", ")", print) } else { print(self) }
    }

    fn between(&mut self, open: &str, close: &str, print: impl FnOnce(&mut Self)) {
        self.write(open);
        print(self);
        self.write(close);
    }

    /// Prints items with commas between them, for as long as there is room.
    fn separated<T>(&mut self, items: impl IntoIterator<Item = T>, mut print: impl FnMut(&mut Self, T)) {
        for (position, item) in items.into_iter().enumerate() {
            self.write(if position == 0 { "" } else { ", " });
            if self.is_full() {
                return self.write("…");
            }
            print(self, item);
        }
    }

    fn list<'t>(&mut self, open: &str, close: &str, terms: impl IntoIterator<Item = &'t Tm>) {
        self.between(open, close, |printer| printer.separated(terms, Self::any));
    }

    /// Braces around parts that each start with [`Self::line`].
    fn braces(&mut self, print: impl FnOnce(&mut Self)) {
        self.write("{");
        let start = self.text.len();
        self.indent += 1;
        print(self);
        self.indent -= 1;
        if self.text.len() > start {
            self.line();
        }
        self.write("}");
    }

    /// A new line, or a space in the surface style.
    fn line(&mut self) {
        if self.is_explicit() {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n("    ", self.indent.min(DEEPEST_INDENT)));
        } else {
            self.text.push(' ');
        }
    }
}
