//! Which items are proved, and `#[deny(unknown)]`.

use std::collections::VecDeque;

use super::names::Names;
use super::uses::Uses;
use crate::calculus::Span;
use crate::elaborate::error::{Error, Fault};
use crate::syntax::tree::Module;

/// Reports what is denied. Gives, for each of `uses`, whether it rests on anything unproved.
pub fn enforce(modules: &[Module], names: &Names, uses: &[Uses], errors: &mut Vec<Error>) -> Vec<bool> {
    let attribute = |number| attribute(modules, names, number);
    // A denying item answers for its own `?`, so its users are not blamed for it as well.
    let culprits = spread(uses, &|number| attribute(number).is_none());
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
    spread(uses, &|_| true).iter().map(Option::is_some).collect()
}

/// The `deny(unknown)` that an item, or the final expression, is under.
pub fn attribute(modules: &[Module], names: &Names, number: usize) -> Option<Span> {
    match names.items.get(number) {
        Some((module, item)) => item.attributes.deny_unknown.or(modules[*module].deny_unknown),
        None => modules.last()?.deny_unknown,
    }
}

/// For each item, the nearest unproved thing that it reaches through the items that `pass` it on.
fn spread(uses: &[Uses], pass: &dyn Fn(usize) -> bool) -> Vec<Option<(Span, &'static str)>> {
    let mut users = vec![Vec::new(); uses.len()];
    for (user, own) in uses.iter().enumerate().filter(|(user, _)| pass(*user)) {
        own.certain().for_each(|it| users[it.item].push(user));
    }
    let own = uses.iter().enumerate().map(|(number, own)| own.unproved.first().copied().filter(|_| pass(number)));
    let mut culprits: Vec<_> = own.collect();
    let mut pending: VecDeque<_> = (0..uses.len()).filter(|number| culprits[*number].is_some()).collect();
    while let Some(used) = pending.pop_front() {
        for &user in &users[used] {
            if culprits[user].is_none() {
                culprits[user] = culprits[used];
                pending.push_back(user);
            }
        }
    }
    culprits
}
