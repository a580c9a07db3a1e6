//! Deciding goals. The facts of a scope and a goal become formulas, `arithmetic` searches, and what it finds becomes
//! a proof for the kernel or a counterexample for the user.

mod atoms;
mod facts;
mod reify;

use std::ptr;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use facts::{Comparison, rests_on_branch, sort_of};
use facts::{Fact, Statement};
use reify::{Reifier, erase};

use super::context::Scope;
use super::describe::Printer;
use super::finish::zonk_partially;
use crate::arithmetic::{self, Constant, Reason, Verdict};
use crate::calculus::formula::{Formula, Problem, Sort};
use crate::calculus::{
    BinaryOp, Decided, Literal, Operands, Premise, Primitive, Reader, Refutation, Span, Term, Tm, UnaryOp,
};
use crate::normalize::{Evaluator, Facts, Val, Value, quote};

/// How many steps it is worth to reduce one term in search of arithmetic.
const STEPS: u64 = 100_000;

/// What a goal that exhausts its own budget costs its item.
const EXHAUSTED_STEPS: usize = 500_000;

/// How many facts an obligation lists, and how many values a counterexample.
const LISTED: usize = 64;

/// What is known of a goal that has no proof.
pub struct Unproved {
    /// Values for which the facts hold and the goal does not, as `i = 2, n = 2`.
    pub counterexample: Option<String>,
    /// The facts can hold, and imply that it is false.
    pub is_refuted: bool,
    /// The search ran out of steps.
    pub is_exhausted: bool,
    pub facts: Vec<String>,
}

/// Decides goals in one scope. A goal is an equality that has a [`Comparison`].
#[derive(Clone, Copy)]
pub struct Prover<'p, 'a> {
    pub n: &'a Evaluator<'a>,
    pub scope: &'p Scope<'a>,
}

/// A goal and some facts, as formulas.
struct Sequent<'a> {
    reifier: Reifier<'a>,
    facts: Vec<Fact<'a>>,
    /// That the goal is false.
    negation: Tm,
    /// The facts, and then the negation.
    problem: Problem,
}

impl<'a> Prover<'_, 'a> {
    pub fn prove(self, goal: Val<'a>) -> Option<Tm> {
        let sequent = self.sequent(goal, true)?;
        let Verdict::Unsatisfiable(refutation) = self.decide(&sequent.problem) else { return None };
        self.proof(goal, &sequent, refutation)
    }

    /// A counterexample, if the goal is false whatever the facts.
    pub fn disprove(self, goal: Val<'a>) -> Option<String> {
        self.n.assuming(Facts::default(), || {
            let sequent = self.sequent(goal, false)?;
            let problem = &sequent.problem;
            self.is_false(problem).then(|| match self.decide(problem) {
                Verdict::Satisfiable(model) => self.counterexample(&sequent, &model),
                _ => String::new(),
            })
        })
    }

    /// A proof, or all that is known short of one. The facts are put into words only if `describe` is set.
    pub fn judge(self, goal: Val<'a>, describe: bool) -> Result<Tm, Unproved> {
        let mut unproved = Unproved { counterexample: None, is_refuted: false, is_exhausted: true, facts: Vec::new() };
        let Some(sequent @ Sequent { problem, .. }) = &self.sequent(goal, true) else { return Err(unproved) };
        match self.decide(problem) {
            Verdict::Unsatisfiable(refutation) => return self.proof(goal, sequent, refutation).ok_or(unproved),
            Verdict::Satisfiable(model) => {
                unproved.counterexample = Some(self.counterexample(sequent, &model));
                (unproved.is_refuted, unproved.is_exhausted) = (self.is_false(problem), false);
            }
            Verdict::Unknown(reason) => unproved.is_exhausted = reason == Reason::Budget,
        }
        Err(Unproved { facts: if describe { self.show_facts(sequent) } else { Vec::new() }, ..unproved })
    }

    fn show_facts(self, sequent: &Sequent<'a>) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let facts = sequent.facts.iter().take(LISTED).map(|fact| self.show(fact.statement));
        let mut facts: Vec<_> = facts.filter(|text| seen.insert(text.clone())).collect();
        facts.reverse();
        facts
    }

    /// A goal and the facts that it may use, as a user would write them.
    pub fn describe(self, goal: Val<'a>) -> (String, Vec<String>) {
        (self.show_goal(goal), self.sequent(goal, true).map_or_else(Vec::new, |sequent| self.show_facts(&sequent)))
    }

    /// The claim of a goal, as a user would write it.
    pub fn show_goal(self, goal: Val<'a>) -> String {
        match Comparison::of_equality(self.n, goal) {
            Some(claim) => self.show(Statement::Compares(claim)),
            None => Printer { n: self.n, scope: self.scope }.show(goal),
        }
    }

    fn show(self, statement: Statement<'a>) -> String {
        let quote = |value| quote::for_printing(self.n, self.scope.env, value);
        let term = match statement {
            Statement::Holds(claim) => quote(claim),
            Statement::Compares(it) => match (&*quote(it.right), it.op == BinaryOp::Equal) {
                (Term::Literal(Literal::Bool(truth)), equal) if *truth == equal => quote(it.left),
                (Term::Literal(Literal::Bool(_)), _) => not(quote(it.left)),
                _ => it.term(quote),
            },
        };
        self.print(&term)
    }

    /// A term with each `let` variable that has no name written out.
    fn print(self, term: &Tm) -> String {
        Printer { n: self.n, scope: self.scope }.print(&self.expand(term))
    }

    fn expand(self, term: &Tm) -> Tm {
        zonk_partially(self.n, term).substitute(&mut |index| {
            let is_unnamed = self.scope.variables().nth(index.0).is_some_and(|variable| &*variable.name == "_");
            match self.scope.env.get(index) {
                Value::Local(_, definition) if is_unnamed && self.n.budget.descend() => {
                    self.expand(&quote::for_printing(self.n, self.scope.env, definition))
                }
                _ => Term::var(index.0),
            }
        })
    }

    /// `None` if that is too large.
    fn sequent(self, goal: Val<'a>, with_facts: bool) -> Option<Sequent<'a>> {
        let claim = Comparison::of_equality(self.n, goal)?;
        let mut reifier = Reifier::new(self.n, self.scope.depth());
        let negation = not(claim.term(|side| reifier.formula(side, claim.sort)));
        let facts = if with_facts { facts::gather(self.n, self.scope, &mut reifier) } else { Vec::new() };
        let mut reader = Reader::default();
        let formulas = facts.iter().map(|fact| &fact.formula).chain([&negation]).map(|term| reader.formula(term));
        let atoms = reifier.atoms.all.iter().map(|atom| atom.sort).collect();
        let problem = Problem { atoms, facts: formulas.collect::<Option<_>>()? };
        self.n.budget.exhausted().is_none().then_some(Sequent { reifier, facts, negation, problem })
    }

    fn decide(self, problem: &Problem) -> Verdict {
        let verdict = arithmetic::decide(problem, arithmetic::BUDGET);
        if verdict == Verdict::Unknown(Reason::Budget) {
            self.n.budget.spend(EXHAUSTED_STEPS);
        }
        verdict
    }

    /// Whether the facts of a problem imply its last one.
    fn is_false(self, problem: &Problem) -> bool {
        let mut problem = problem.clone();
        let goal = problem.facts.pop().map(|negation| Rc::new(Formula::Not(negation)));
        problem.facts.extend(goal);
        matches!(self.decide(&problem), Verdict::Unsatisfiable(_))
    }

    fn proof(self, goal: Val<'a>, sequent: &Sequent<'a>, found: arithmetic::Refutation) -> Option<Tm> {
        let quote = |value| quote::try_as_written(self.n, self.scope.env, value);
        let used = found.used.iter().filter_map(|position| sequent.facts.get(*position));
        let premise = |fact: &Fact<'a>| match (fact.subject, fact.statement) {
            (Some(subject), _) => quote(subject).map(Premise::Type),
            (None, Statement::Compares(it)) => {
                let [left, right] = [quote(it.left)?, quote(it.right)?].map(|side| erase(&side));
                Some(Premise::Case(Term::binary(it.op, it.sort.primitive(), left, right)))
            }
            (None, Statement::Holds(_)) => unreachable!("a branch knows only comparisons"),
        };
        let premises = used.map(premise).collect::<Option<_>>()?;
        let formula = |position: &usize| sequent.facts.get(*position).map_or(&sequent.negation, |fact| &fact.formula);
        let facts: Vec<_> = found.used.iter().map(formula).cloned().collect();

        let (all, mentioned, unused) = (&sequent.reifier.atoms.all, atoms_in(&facts), Term::nat(0));
        let atom = |position| match mentioned.contains(&position) {
            true => quote(all[position].value).map(|term| erase(&term)),
            false => Some(unused.clone()),
        };
        let atoms = (0..all.len()).map(atom).collect::<Option<_>>()?;
        let sorts: Vec<Sort> = all.iter().map(|atom| atom.sort).collect();
        let refutation = Rc::new(Refutation { sorts, facts, certificate: found.certificate });
        Some(Rc::new(Term::Decided(Rc::new(Decided { ty: quote(goal)?, atoms, premises, refutation }))))
    }

    /// The values of the goal's own atoms.
    fn counterexample(self, sequent: &Sequent<'a>, model: &[Constant]) -> String {
        let mut positions = Vec::from_iter(atoms_in(std::slice::from_ref(&sequent.negation)));
        positions.sort_unstable();
        let assignments = positions.into_iter().take(LISTED).map(|position| {
            let atom =
                self.print(&quote::for_printing(self.n, self.scope.env, sequent.reifier.atoms.all[position].value));
            match &model[position] {
                Constant::Number(number) => format!("{atom} = {number}"),
                Constant::Truth(true) => format!("`{atom}` true"),
                Constant::Truth(false) => format!("`{atom}` false"),
            }
        });
        assignments.collect::<Vec<_>>().join(", ")
    }
}

fn not(operand: Tm) -> Tm {
    Rc::new(Term::Unary {
        op: UnaryOp::Not,
        operands: Operands::Known(Primitive::Bool),
        operand,
        span: Span::default(),
    })
}

/// The atoms of some formulas, which share their parts.
fn atoms_in(formulas: &[Tm]) -> FxHashSet<usize> {
    let (mut atoms, mut seen, mut pending) = (FxHashSet::default(), FxHashSet::default(), Vec::from_iter(formulas));
    while let Some(term) = pending.pop() {
        match **term {
            Term::Var(index) => _ = atoms.insert(index.0),
            _ if seen.insert(ptr::from_ref(&**term)) => term.for_each_child(&mut |child, _| pending.push(child)),
            _ => {}
        }
    }
    atoms
}
