//! Warnings about a program that is accepted: the indices that a call from Rust may leave unchecked.
//!
//! It predicts what sharpening does on entry, for all arguments at once. Where it cannot tell, it warns.
//!
//! | module | job |
//! | --- | --- |
//! | `symbolic` | types and indices as expressions in known and unknown variables |
//! | `constraints` | what a value of such a type asks of the unknowns, and what each data type shows of its indices |
//! | `scenarios` | whether those are sure to be decided, whichever lists are empty and whichever numbers are 0 |

mod constraints;
mod scenarios;
mod symbolic;

use std::collections::HashMap;

use crate::calculus::{GlobalKind, Name, Program, Span};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{ItemKind, Module};
use constraints::Families;

/// An index for which the promise of `docs/guarantees.md` may not hold.
#[derive(Clone, Debug)]
pub struct Undetermined {
    /// The exported function, and the span of its header.
    pub function: String,
    pub header: Span,
    /// The index, and where it is declared: among the function's implicits, or those of a constructor that it takes.
    pub index: String,
    pub span: Span,
    /// Some arguments do determine it, but with others grind cannot tell whether any value of it fits.
    pub is_sometimes_known: bool,
    /// An `allow` silences the warning.
    pub is_allowed: bool,
}

impl Undetermined {
    /// What is the matter, as a sentence without its full stop.
    pub fn summary(&self) -> String {
        let index = &self.index;
        match self.is_sometimes_known {
            true => format!("the arguments may leave the index `{index}` open, and a check on it undecided"),
            false => format!("no argument determines the index `{index}`"),
        }
    }

    pub fn warning(&self) -> Diagnostic {
        let (function, index) = (&self.function, &self.index);
        Diagnostic::new(self.span, format!("in `{function}`, {}", self.summary()))
            .note(format!("`{index}` is then `?`, and a call from Rust may pass although no value of it fits"))
            .help(format!("pass `{index}` as an argument or a field, or put `#[allow(undetermined)]` on `{function}`"))
    }
}

/// Those of every exported function, in source order. The program has no errors.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn undetermined(modules: &[Module], program: &Program) -> Vec<Undetermined> {
    let items = modules.iter().flat_map(|module| module.items.iter().map(move |item| (item.name.span, (module, item))));
    let (items, mut families, mut found) = (HashMap::<_, _>::from_iter(items), Families::new(program), Vec::new());
    for global in program.globals.iter().filter(|it| it.declaration.exported && it.kind == GlobalKind::Function) {
        let declaration = &global.declaration;
        let Some((module, item)) = items.get(&declaration.span) else { continue };
        let (ItemKind::Function { signature, .. } | ItemKind::Extern { signature, .. }) = &item.kind else { continue };
        let is_allowed = item.allow_undetermined.or(module.allow_undetermined).is_some();
        let mut add = |index: &Name, span, is_sometimes_known| {
            let (function, header) = (declaration.name.to_string(), declaration.header);
            found.push(Undetermined {
                function,
                header,
                index: index.to_string(),
                span,
                is_sometimes_known,
                is_allowed,
            });
        };
        let (verdict, fields) = families.function(global);
        for (position, implicit) in signature.implicits.iter().enumerate() {
            if verdict.never_known.contains(&position) || verdict.undecided.contains(&position) {
                add(&implicit.name.name, implicit.name.span, !verdict.never_known.contains(&position));
            }
        }
        for (id, position, is_sometimes_known) in fields {
            let field = &program[id].fields[position];
            add(&field.binder.name, field.span, is_sometimes_known);
        }
    }
    found.sort_by_key(|it| (it.header, it.span));
    found
}
