//! The part of a search's lemmas that the empty clause rests on, numbered afresh.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Refutation;
use super::clauses::Clauses;
use crate::calculus::certificate::{Certificate, Definition, Encoding, Lemma, Literal, Polynomial, Rule};
use crate::invariant::Invariant;

pub fn extract(clauses: Clauses, encoding: &Encoding) -> Refutation {
    let Clauses { linear, lemmas, .. } = clauses;
    let (positions, mut lemmas) = needed(lemmas);

    let (mut used, mut variables) = (Vec::new(), BTreeSet::new());
    let mut inequalities = IndexSet::<usize, FxBuildHasher>::default();
    let mut renumber = |it: &mut Literal| it.inequality = inequalities.insert_full(it.inequality).0;
    for Lemma { clause, rule } in &mut lemmas {
        clause.iter_mut().for_each(&mut renumber);
        match rule {
            Rule::Fact(fact) => used.push(*fact),
            Rule::Axiom(variable) => variables.extend([*variable]),
            Rule::Congruence(v, w) => variables.extend([*v, *w]),
            Rule::Product(p, q) => [p, q].into_iter().for_each(&mut renumber),
            Rule::Combination(_) => {}
            Rule::Resolution(premises) => premises.iter_mut().for_each(|it| *it = rank(&positions, *it)),
        }
    }
    used.sort_unstable();
    let inequalities: Vec<_> =
        inequalities.into_iter().map(|inequality| linear.meaning(Literal { inequality, holds: true })).collect();
    variables.extend(inequalities.iter().flat_map(Polynomial::variables));

    let mut defined = Vec::new();
    while let Some((variable, definition)) = variables.pop_last().and_then(|it| Some((it, encoding.definition(it)?))) {
        variables.extend(definition.operands.iter().flat_map(Polynomial::variables));
        defined.push(variable);
    }
    defined.reverse();
    // The new numbers keep the order of the old ones, and so monomials stay in order.
    let atoms = encoding.defined().start;
    let variable = |old: usize| if old < atoms { old } else { atoms + rank(&defined, old) };
    let rename = |polynomial: &Polynomial| {
        let terms = polynomial.terms().iter().map(|(it, by)| (it.iter().copied().map(variable).collect(), by.clone()));
        Polynomial::new(polynomial.constant().clone(), terms.collect())
    };
    for lemma in &mut lemmas {
        match &mut lemma.rule {
            Rule::Fact(fact) => *fact = rank(&used, *fact),
            Rule::Axiom(v) => *v = variable(*v),
            Rule::Congruence(v, w) => (*v, *w) = (variable(*v), variable(*w)),
            Rule::Product(..) | Rule::Combination(_) | Rule::Resolution(_) => {}
        }
    }
    let definitions = defined.iter().filter_map(|it| encoding.definition(*it));
    let definitions =
        definitions.map(|it| Definition { operator: it.operator, operands: it.operands.iter().map(rename).collect() });
    let inequalities = if defined.is_empty() { inequalities } else { inequalities.iter().map(rename).collect() };
    Refutation { used, certificate: Certificate { definitions: definitions.collect(), inequalities, lemmas } }
}

/// The last lemma and all that it follows from, with their positions.
fn needed(lemmas: Vec<Lemma>) -> (Vec<usize>, Vec<Lemma>) {
    let mut is_needed = vec![false; lemmas.len()];
    is_needed[lemmas.len() - 1] = true;
    for (position, lemma) in lemmas.iter().enumerate().rev() {
        if let (true, Rule::Resolution(premises)) = (is_needed[position], &lemma.rule) {
            premises.iter().for_each(|premise| is_needed[*premise] = true);
        }
    }
    lemmas.into_iter().enumerate().filter(|(position, _)| is_needed[*position]).unzip()
}

fn rank(kept: &[usize], old: usize) -> usize {
    kept.binary_search(&old).ok().because("what a lemma mentions is kept")
}
