//! Whether a function is proved, or what it still checks.

use std::collections::BTreeSet;

use grind_core::calculus::{Definition, Global, Program, Term};
use grind_core::elaborate::Obligation;
use grind_core::syntax::Span;

pub enum Status {
    /// `#[deny(unknown)]` would accept it.
    Proved,
    /// It leaves something to run time.
    Checked {
        /// Its own obligations.
        checks: Vec<Obligation>,
        /// The items that it uses directly and that are not proved either.
        uses: BTreeSet<String>,
    },
}

impl Status {
    pub(super) fn of(program: &Program, global: &Global, obligations: &[Obligation]) -> Self {
        if global.declaration.proved {
            return Self::Proved;
        }
        let checks =
            obligations.iter().filter(|obligation| obligation.item == global.declaration.span).cloned().collect();
        let mut uses = BTreeSet::new();
        let mut note_use = |term: &Term, _| {
            let used = match term {
                Term::Global(id) => &program[*id].declaration,
                Term::Data(id, _) => &program[*id].declaration,
                _ => return false,
            };
            if !used.proved && used.span != global.declaration.span && used.span != Span::default() {
                uses.insert(used.name.to_string());
            }
            false
        };
        global.ty.any(&mut note_use);
        if let Definition::Body(body, _) = &global.definition {
            body.any(&mut note_use);
        }
        Self::Checked { checks, uses }
    }
}
