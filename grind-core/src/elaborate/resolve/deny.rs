//! `#[deny(unknown)]`.

use super::names::Names;
use super::uses::{Uses, spread};
use crate::calculus::Span;
use crate::elaborate::error::{Error, Fault};
use crate::syntax::tree::Module;

/// Reports what is denied.
pub fn enforce(modules: &[Module], names: &Names, uses: &[Uses], users: &[Vec<usize>], errors: &mut Vec<Error>) {
    let attribute = |number| attribute(modules, names, number);
    let unproved = |number: usize| uses[number].unproved.first().copied();
    // A denying item answers for its own `?`, so its users are not blamed for it as well.
    let culprits = spread(users, &unproved, &|number| attribute(number).is_none());
    for (number, own) in uses.iter().enumerate() {
        let Some(attribute) = attribute(number) else { continue };
        let direct =
            own.unproved.first().map(|&(span, what)| Fault::Denied { attribute, what, through: None }.at(span));
        let indirect = own.certain().find_map(|it| {
            let (culprit, what) = culprits[it.item]?;
            let through = Some((names.items[it.item].1.name.name.clone(), culprit));
            Some(Fault::Denied { attribute, what, through }.at(it.span))
        });
        errors.extend(direct.or(indirect).map(|error| *error));
    }
}

/// The `deny(unknown)` that an item, or the final expression, is under.
pub fn attribute(modules: &[Module], names: &Names, number: usize) -> Option<Span> {
    match names.items.get(number) {
        Some((module, item)) => item.attributes.deny_unknown.or(modules[*module].deny_unknown),
        None => modules.last()?.deny_unknown,
    }
}

/// The same for `deny(partial)`.
pub fn partial_attribute(modules: &[Module], names: &Names, number: usize) -> Option<Span> {
    let own = names.items.get(number).and_then(|(_, item)| item.attributes.deny_partial);
    own.or(modules[names.module_of(number)].deny_partial)
}
