//! What a search for counterexamples has to know of a program: its literals, and its ambiguous constructors.

use super::{Definition, Literal, Program, Term};

/// A table of data is no list of the values that matter.
const MOST: usize = 48;

impl Program {
    /// The names that constructors of several types have, and that have to be written with their type.
    pub fn ambiguous_constructors(&self) -> Vec<&str> {
        let names = Vec::from_iter(self.data.iter().flat_map(|data| &data.constructors).map(|it| &*it.name));
        (1..names.len()).filter(|position| names[..*position].contains(&names[*position])).map(|it| names[it]).collect()
    }

    /// Those in the user's own items, without repeats.
    pub fn literals(&self) -> Vec<Literal> {
        let mut terms = Vec::new();
        for global in self.globals.iter().filter(|global| global.prelude_name().is_empty()) {
            terms.push(&global.ty);
            terms.extend(if let Definition::Body(body, _) = &global.definition { Some(body) } else { None });
        }
        for constructor in self.data.iter().flat_map(|data| &data.constructors) {
            constructor.fields.iter().for_each(|field| terms.push(&field.binder.ty));
        }
        let mut found = Vec::new();
        for term in terms {
            term.any(&mut |part, _| {
                match part {
                    Term::Literal(literal) if !matches!(literal, Literal::Bool(_)) && !found.contains(literal) => {
                        found.push(literal.clone());
                    }
                    _ => {}
                }
                found.len() >= MOST
            });
        }
        found.truncate(MOST);
        found
    }
}
