//! The check of an arithmetic certificate. It searches for nothing.
//!
//! Suppose that some values of the atoms make every fact true, and give each defined variable the value of its
//! definition. Every rule yields a clause that is then true. The empty clause is not, so there are no such values.

use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::FxHashSet;

use crate::calculus::certificate::{Certificate, Encoding, Lemma, Literal, Polynomial, Rule};
use crate::calculus::formula::{Problem, Sort};

/// Whether the problem is well sorted and the certificate shows that its facts cannot all hold.
///
/// `spend` is told of the work, in steps, and ends the check with a refusal by giving `false`.
pub fn refutes(problem: &Problem, certificate: &Certificate, spend: &mut dyn FnMut(u64) -> bool) -> bool {
    replay(problem, certificate, spend).is_some()
}

fn replay(problem: &Problem, certificate: &Certificate, spend: &mut dyn FnMut(u64) -> bool) -> Option<()> {
    let mut encoding = Encoding::new(&problem.atoms, spend);
    for definition in &certificate.definitions {
        encoding.define(definition.operator, definition.operands.clone()).ok()?;
    }
    let facts = problem.facts.iter().map(|fact| encoding.encode(fact, Sort::Bool).ok()).collect::<Option<_>>()?;
    let mut replay = Replay { encoding, facts, inequalities: &certificate.inequalities };
    for (position, lemma) in certificate.lemmas.iter().enumerate() {
        replay.check(lemma, &certificate.lemmas[..position])?;
    }
    certificate.lemmas.last()?.clause.is_empty().then_some(())
}

struct Replay<'a> {
    encoding: Encoding<'a>,
    facts: Vec<Polynomial>,
    inequalities: &'a [Polynomial],
}

impl Replay<'_> {
    /// ```text
    /// p is a fact      C is an axiom of v      v and w apply one operator
    /// ───────────      ──────────────────      ──────────────────────────      ────────────────────────────
    ///   p >= 0                 C               operands differ || v >= w       p < 0 || q < 0 || p * q >= 0
    /// ```
    fn check(&mut self, Lemma { clause, rule }: &Lemma, earlier: &[Lemma]) -> Option<()> {
        let known = match rule {
            Rule::Fact(fact) => vec![vec![self.facts.get(*fact)?.clone()]],
            Rule::Axiom(variable) => self.encoding.axioms(*variable).ok()?,
            Rule::Congruence(v, w) => vec![self.encoding.congruence(*v, *w).ok()?],
            Rule::Product(p, q) => {
                let (p, q) = (self.meaning(*p)?, self.meaning(*q)?);
                vec![vec![p.complement(), q.complement(), self.encoding.multiply(&p, &q).ok()?]]
            }
            Rule::Combination(weights) => return self.combine(clause, weights),
            Rule::Resolution(premises) => return self.resolve(clause, premises, earlier),
        };
        self.weaken(known, clause)
    }

    fn meaning(&mut self, literal: Literal) -> Option<Polynomial> {
        let inequality = self.inequalities.get(literal.inequality)?;
        self.encoding.spend(inequality.size()).ok()?;
        Some(if literal.holds { inequality.clone() } else { inequality.complement() })
    }

    /// ```text
    /// C      each literal of C is plainly false or, after a cut, in D
    /// ───────────────────────────────────────────────────────────────
    ///                                D
    /// ```
    fn weaken(&mut self, known: Vec<Vec<Polynomial>>, clause: &[Literal]) -> Option<()> {
        self.encoding.spend(1 + known.iter().flatten().map(Polynomial::size).sum::<u64>()).ok()?;
        let claimed: FxHashSet<_> = clause.iter().map(|literal| self.meaning(*literal)).collect::<Option<_>>()?;
        let is_covered = |literal: Polynomial| literal.is_false() || claimed.contains(&literal.tightened());
        known.into_iter().any(|known| known.into_iter().all(is_covered)).then_some(())
    }

    /// ```text
    /// k1, ..., kn >= 0      k1 * p1 + ... + kn * pn is a negative number
    /// ──────────────────────────────────────────────────────────────────
    ///                      p1 < 0 || ... || pn < 0
    /// ```
    fn combine(&mut self, clause: &[Literal], weights: &[BigInt]) -> Option<()> {
        if weights.len() != clause.len() || weights.iter().any(Signed::is_negative) {
            return None;
        }
        let (mut constant, mut terms) = (BigInt::ZERO, Vec::new());
        for (literal, weight) in clause.iter().zip(weights) {
            let premise = self.meaning(!*literal)?;
            let part = self.encoding.multiply(&premise, &Polynomial::number(weight.clone())).ok()?;
            constant += part.constant();
            terms.extend_from_slice(part.terms());
        }
        Polynomial::new(constant, terms).is_false().then_some(())
    }

    /// Suppose that each literal of the clause is false. A premise with one literal left makes that one true, and the
    /// last premise has none left.
    ///
    /// ```text
    /// C || l      D || !l
    /// ───────────────────
    ///       C || D
    /// ```
    fn resolve(&mut self, clause: &[Literal], premises: &[usize], earlier: &[Lemma]) -> Option<()> {
        self.encoding.spend(1 + clause.len() as u64).ok()?;
        let mut refuted: FxHashSet<Literal> = clause.iter().copied().collect();
        for premise in premises {
            let premise = &earlier.get(*premise)?.clause;
            self.encoding.spend(1 + premise.len() as u64).ok()?;
            let mut left = premise.iter().filter(|literal| !refuted.contains(literal));
            match (left.next(), left.next()) {
                (None, _) => return Some(()),
                (Some(&only), None) => refuted.insert(!only),
                _ => return None,
            };
        }
        None
    }
}
