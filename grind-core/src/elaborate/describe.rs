//! Values as text, for errors and obligations.

use super::context::{Elaborator, Scope};
use super::error::{Comparison, Reason};
use super::{Obligation, ObligationKind};
use crate::calculus::{GlobalKind, Primitive, Span, Tm, print};
use crate::normalize::{Val, Value};

/// How many steps it is worth to print a type more simply.
const SIMPLIFYING_STEPS: u64 = 20_000;

/// An obligation whose types may still hold metavariables.
pub struct Noted<'a> {
    kind: ObligationKind,
    span: Span,
    scope: Scope<'a>,
    goal: Val<'a>,
    from: Option<Val<'a>>,
}

impl<'a> Elaborator<'a> {
    /// A value as it was written, or normalized if that is shorter and loses nothing.
    pub fn show(&self, value: Val<'a>) -> String {
        let written = self.print(&self.quote(value));
        match self.n.watch(|| self.show_normal(value)) {
            (Some(normal), false) if normal.len() < written.len() && !self.is_alias(value) => normal,
            _ => written,
        }
    }

    fn is_alias(&self, value: Val<'a>) -> bool {
        self.n.folded_global(value).is_some_and(|id| self.n.program[id].kind == GlobalKind::Alias)
    }

    /// `None` if that takes long, or if the value mentions a variable that comparison made up.
    fn show_normal(&self, value: Val<'a>) -> Option<String> {
        let env = self.scope.env;
        let normal =
            self.n.briefly(SIMPLIFYING_STEPS, || self.n.try_quote(env, value).map(|_| self.n.normalize(env, value)));
        normal.flatten().map(|term| self.print(&term))
    }

    fn print(&self, term: &Tm) -> String {
        let mut names: Vec<_> = self.scope.variables().map(|variable| variable.name.clone()).collect();
        names.reverse();
        print::surface(self.n.program, &names, &self.zonk_for_printing(term))
    }

    /// Describes a failed comparison, given the innermost parts that differ.
    pub fn describe(&self, found: Val<'a>, expected: Val<'a>, conflict: Option<(Val<'a>, Val<'a>)>) -> Comparison {
        let n = self.n;
        let (a, b) = conflict.unwrap_or((found, expected));
        let is_open = |value: Val<'a>| match value {
            Value::Nat(sum) => !sum.terms.is_empty(),
            _ => value.is_neutral(),
        };
        let reason = match (n.force(a), n.force(b)) {
            _ if n.holds_error(found) || n.holds_error(expected) => Reason::Failed,
            (Value::Meta(..), _) | (_, Value::Meta(..)) => Reason::NotInferable,
            (Value::Universe(_), Value::Universe(_)) => Reason::Level,
            (Value::Primitive(Primitive::Nat | Primitive::Int), Value::Primitive(Primitive::Float)) => {
                Reason::WholeForFloat
            }
            (Value::Pi(_), _) if std::ptr::eq(a, found) => Reason::MissingArguments,
            (a, b) if is_open(a) || is_open(b) => Reason::Unproved,
            _ => Reason::Different,
        };
        let (expected, found) = (self.show(expected), self.show(found));
        let parts = self.show_normal(b).zip(self.show_normal(a));
        let parts = parts.filter(|(b, a)| (b, a) != (&expected, &found) && a != b && reason != Reason::NotInferable);
        Comparison { expected, found, parts, reason }
    }

    /// Records something that is left to run time. `from` is a cast's source type.
    pub fn note(&mut self, kind: ObligationKind, span: Span, goal: Val<'a>, from: Option<Val<'a>>) {
        if self.session.options.obligations {
            self.noted.push(Noted { kind, span, scope: self.scope.clone(), goal, from });
        }
    }

    /// What was noted, once every metavariable is solved.
    pub fn obligations(&mut self, item: Span) -> Vec<Obligation> {
        let noted = std::mem::take(&mut self.noted);
        let describe = |noted: Noted<'a>| {
            self.within(&noted.scope, |this| {
                let named = this.scope.variables().filter(|variable| !matches!(&*variable.name, "_" | "()"));
                let mut scope: Vec<_> = named.map(|it| (it.name.to_string(), this.show(it.ty))).collect();
                scope.reverse();
                let kind = noted.from.map_or(noted.kind, |from| ObligationKind::Cast { from: this.show(from) });
                Obligation { kind, span: noted.span, item, goal: this.show(noted.goal), scope }
            })
        };
        noted.into_iter().map(describe).collect()
    }
}
