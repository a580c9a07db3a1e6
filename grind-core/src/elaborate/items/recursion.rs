//! The bodies of globals that call each other, and whether they terminate: by their structure, or by their measures.

use super::Checker;
use super::attempt::Attempt;
use super::definition::{Parts, check_definition};
use super::termination::{self, Verdict};
use crate::calculus::{BinaryOp, Declaration, Definition, GlobalId, GlobalKind, Primitive, Recursion, Span, Term, Tm};
use crate::elaborate::describe::{Detail, ObligationKind};
use crate::elaborate::error::{Error, Fault, Result};
use crate::elaborate::guarantee;
use crate::elaborate::patterns::Allowance;
use crate::elaborate::solve::Denied;
use crate::syntax::tree::Expr;

/// How many measures are tried, to suggest one.
const CANDIDATES: usize = 16;

/// A body that is checked, but not yet known to terminate.
struct Member {
    item: usize,
    id: GlobalId,
    body: Tm,
    /// Every call that has to make its measure smaller is proved to.
    descends: bool,
    /// Some cases share a default branch, where copies would have known more.
    shares_arms: bool,
}

fn member(it: &mut Attempt, item: usize, id: GlobalId, body: &Expr) -> Result<Member> {
    let (n, global) = (it.elaborator.n, &it.elaborator.n.program[id]);
    let (mut binders, mut result) = (Vec::new(), &global.ty);
    while let (Term::Pi(binder, rest), true) = (&**result, binders.len() < global.arity) {
        binders.push(it.cx().bind_term(&binder.name, binder.ty.clone()));
        result = rest;
    }
    let goal = it.cx().eval(result);
    it.elaborator.measure = n.eval_all(it.cx().scope().env, &global.measure);
    let body = check_definition(it, global.kind, body, goal)?;
    it.elaborator.solver.finish()?;
    let (descends, shares_arms) = (!it.elaborator.solver.leftovers().descent, it.elaborator.copying.has_shared());
    Ok(Member { item, id, body: Term::lambdas(&binders, it.zonker.term(&binders, &body)), descends, shares_arms })
}

impl Checker<'_> {
    /// Checks the bodies of items that call each other, or of one item, and then that they terminate.
    pub(super) fn define(&mut self, items: &[usize], recursive: bool) {
        let measure = items.iter().find_map(|item| self.item(*item).attributes.measure.as_ref()).filter(|_| recursive);
        if let Some(measure) = measure {
            self.require_measures(items, measure.span);
        }
        let obligations = self.obligations.len();
        let mut members = self.members(items, false);
        if !recursive || measure.is_some() {
            let descends = members.iter().all(|member| member.descends);
            let recursion = if descends { Recursion::Structural } else { Recursion::General };
            return self.finish(members, if recursive { recursion } else { Recursion::None });
        }
        let mut verdict = self.structural(items, &members);
        // What a case teaches may be what makes a call smaller.
        if matches!(verdict, Verdict::Loop { .. })
            && members.len() == items.len()
            && members.iter().any(|it| it.shares_arms)
        {
            self.obligations.truncate(obligations);
            members = self.members(items, true);
            verdict = self.structural(items, &members);
        }
        match verdict {
            Verdict::Structural => self.finish(members, Recursion::Structural),
            Verdict::UpToUnknown => {
                for &Member { item, id, .. } in &members {
                    self.note_item(ObligationKind::Termination, id, self.item(item).name.span);
                }
                self.finish(members, Recursion::General);
            }
            Verdict::Loop { caller, call } => {
                let Declaration { name, span, .. } = self.program[caller].declaration.clone();
                let fault = match self.program[caller].kind {
                    GlobalKind::Function => Fault::NonTerminating { name, declared: span },
                    _ => Fault::Cycle { names: vec![name] },
                };
                let measure = if let [item] = *items { self.find_measure(item, caller) } else { None };
                let advice =
                    measure.map(|it| format!("the facts show that `{it}` gets smaller: add `#[decreases({it})]`"));
                self.fail(items[0], *fault.at(call.unwrap_or(span)).advise(advice));
                members.into_iter().for_each(|member| self.mark_broken(member.item));
            }
        }
    }

    /// Every function in a cycle with a measure needs one, unless it leaves its own proof out.
    fn require_measures(&mut self, items: &[usize], measure: Span) {
        for &item in items {
            let (name, attributes) = (&self.item(item).name, &self.item(item).attributes);
            if attributes.measure.is_none() && attributes.decreases.is_none() && self.global(item).is_some() {
                self.fail(item, *Fault::MissingMeasure { name: name.name.clone(), measure }.at(name.span));
                self.mark_broken(item);
            }
        }
    }

    /// Checks the bodies that are still to be checked. Gives those that have to be shown to terminate.
    fn members(&mut self, items: &[usize], copy_arms: bool) -> Vec<Member> {
        let mut members = Vec::new();
        for &item in items {
            let (Some(id), Some(parts)) = (self.global(item), Parts::of(self.item(item))) else { continue };
            let definition = &self.program[id].definition;
            let is_general = matches!(definition, Definition::Body(_, Recursion::General));
            if self.uses[item].inferred && parts.body.is_some()
                || matches!(definition, Definition::Extern(_) | Definition::Broken)
            {
                continue;
            }
            let Some(expr) = parts.body else {
                self.mark_broken(item);
                continue;
            };
            let measure = self.item(item).attributes.measure.as_ref().map(|measure| measure.span);
            let job = |it: &mut Attempt| {
                if copy_arms {
                    it.elaborator.copying.allowance.set(Allowance::ForProof);
                }
                member(it, item, id, expr).map_err(|error| Box::new(Error { measure, ..*error }))
            };
            match self.attempt(item, job) {
                Some(member) if is_general => self.finish(vec![member], Recursion::General),
                member => members.extend(member),
            }
        }
        members
    }

    fn structural(&self, items: &[usize], members: &[Member]) -> Verdict {
        let gradual = guarantee::admits_unproved_recursion(items.iter().map(|item| self.precisions.of(*item)));
        let bodies: Vec<_> = members.iter().map(|member| (member.id, &member.body)).collect();
        termination::check(&self.program, &bodies, gradual)
    }

    fn finish(&mut self, members: Vec<Member>, recursion: Recursion) {
        for Member { id, body, .. } in members {
            self.program.globals[id.0].definition = Definition::Body(body, recursion);
        }
    }

    /// A `Nat` parameter, or a difference of two, that is proved to get smaller at each of a function's own calls.
    fn find_measure(&mut self, item: usize, id: GlobalId) -> Option<String> {
        let (body, arity) = (Parts::of(self.item(item))?.body?, self.program[id].arity);
        let (mut numbers, mut rest) = (Vec::new(), self.program[id].ty.clone());
        for index in (0..arity).rev() {
            let Term::Pi(binder, codomain) = &*rest.clone() else { return None };
            let base = if let Term::Subset(base, _) = &*binder.ty { &base.ty } else { &binder.ty };
            numbers.extend(
                matches!(**base, Term::Primitive(Primitive::Nat)).then(|| (binder.name.to_string(), Term::var(index))),
            );
            rest = codomain.clone();
        }
        let pairs = numbers.iter().flat_map(|a| numbers.iter().filter(move |b| a.0 != b.0).map(move |b| (a, b)));
        let differences = pairs.map(|(a, b)| {
            (format!("{} - {}", a.0, b.0), Term::binary(BinaryOp::Subtract, Primitive::Nat, a.1.clone(), b.1.clone()))
        });
        let found = numbers.iter().cloned().chain(differences).take(CANDIDATES).find(|(_, measure)| {
            self.program.globals[id.0].measure = vec![measure.clone()];
            let mut task = self.task(item, &self.item(item).name);
            (task.denied, task.detail, task.steps) = (Denied::default(), Detail::None, task.steps / CANDIDATES as u64);
            task.run(|it| member(it, item, id, body)).is_ok_and(|elaborated| elaborated.result.descends)
        });
        self.program.globals[id.0].measure.clear();
        found.map(|(text, _)| text)
    }
}
