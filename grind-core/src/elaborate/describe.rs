//! Values as text, for errors and obligations.

use rustc_hash::FxHashSet;

use super::context::{Elaborator, Scope};
use super::error::{Comparison, Reason};
use super::{Detail, Obligation, ObligationKind};
use crate::calculus::{GlobalKind, Primitive, Span, Term, Tm, print};
use crate::normalize::{Sum, Val, Value};

/// How many steps it is worth to print a type more simply.
const SIMPLIFYING_STEPS: u64 = 20_000;

/// How many variables an obligation lists.
const LISTED_VARIABLES: usize = 64;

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
        let (term, mut reach) = (self.zonk_partially(term), 0);
        term.for_each_free(&mut |index| reach = reach.max(index.0 + 1));
        let mut names: Vec<_> = self.scope.variables().take(reach).map(|variable| variable.name.clone()).collect();
        names.reverse();
        print::surface(self.n.program, &names, &term)
    }

    /// Describes a failed comparison, given the innermost parts that differ.
    pub fn describe(&self, found: Val<'a>, expected: Val<'a>, conflict: Option<(Val<'a>, Val<'a>)>) -> Comparison {
        let n = self.n;
        let (a, b) = conflict.unwrap_or((found, expected));

        let reason = match (n.force(a), n.force(b)) {
            _ if n.holds_error(found) || n.holds_error(expected) => Reason::Failed,
            (Value::Meta(..), _) | (_, Value::Meta(..)) => Reason::NotInferable,
            (Value::Universe(_), Value::Universe(_)) => Reason::Level,
            (_, Value::Universe(_)) if std::ptr::eq(b, expected) => Reason::NotAType,
            (Value::Primitive(Primitive::Nat | Primitive::Int), Value::Primitive(Primitive::Float)) => {
                Reason::WholeForFloat
            }
            (Value::Pi(_), _) if std::ptr::eq(a, found) => Reason::MissingArguments,
            (a, b) if self.might_be_equal(a, b) => Reason::Unproved,
            _ => Reason::Different,
        };
        let (expected, found) = (self.show(expected), self.show(found));
        let parts = self.show_normal(b).zip(self.show_normal(a));
        let parts = parts.filter(|(b, a)| (b, a) != (&expected, &found) && a != b && reason != Reason::NotInferable);
        Comparison { expected, found, parts, reason }
    }

    /// Whether two forced values that differ could be equal for some values of their variables.
    fn might_be_equal(&self, left: Val<'a>, right: Val<'a>) -> bool {
        let is_variable = |value: Val<'a>| value.is_neutral() && self.n.flexible(value).is_none();
        if !matches!(left, Value::Nat(_)) && !matches!(right, Value::Nat(_)) {
            return is_variable(left) || is_variable(right);
        }
        let (mut left, mut right) = (Sum::of(left), Sum::of(right));
        self.n.cancel_precise(&mut left, &mut right);
        !left.is_below(&right) && !right.is_below(&left) && left.atoms().chain(right.atoms()).any(is_variable)
    }

    /// Records something that is left to run time. `from` is a cast's source type.
    pub fn note(&mut self, kind: ObligationKind, span: Span, goal: Val<'a>, from: Option<Val<'a>>) {
        if self.session.options.obligations != Detail::None {
            self.noted.push(Noted { kind, span, scope: self.scope.clone(), goal, from });
        }
    }

    /// The innermost named variables with their types and what is learnt of them, outermost first.
    fn describe_scope(&self) -> Vec<(String, String)> {
        let variables = self.scope.variables().zip(self.scope.env.values()).enumerate();
        let named =
            variables.filter(|(_, (variable, _))| !matches!(&*variable.name, "_" | "()")).take(LISTED_VARIABLES);
        let described = named.map(|(index, (variable, value))| {
            let fact = self.n.unfold(value).filter(|_| matches!(value, Value::Var(..)));
            let learnt = fact.map_or_else(String::new, |fact| format!(" = {}", self.show(fact)));
            (self.print(&Term::var(index)), self.show(variable.ty) + &learnt)
        });
        let mut scope: Vec<_> = described.collect();
        scope.reverse();
        scope
    }

    /// What was noted, once every metavariable is solved.
    pub fn obligations(&mut self, item: Span) -> Vec<Obligation> {
        let full = self.session.options.obligations == Detail::Full;
        let mut noted = std::mem::take(&mut self.noted);
        // An arm is elaborated once for each case that it covers.
        let mut seen = FxHashSet::default();
        noted.retain(|it| seen.insert((it.span, std::mem::discriminant(&it.kind))));
        noted.sort_by_key(|it| it.span);
        let describe = |(position, noted): (usize, Noted<'a>)| {
            self.within(&noted.scope, |this| {
                let show = |ty| if full || position < Detail::BRIEF { this.show(ty) } else { String::new() };
                let scope = if full { this.describe_scope() } else { Vec::new() };
                let kind = noted.from.map_or(noted.kind, |from| ObligationKind::Cast { from: show(from) });
                Obligation { kind, span: noted.span, item, in_type: this.scope.in_type, goal: show(noted.goal), scope }
            })
        };
        noted.into_iter().enumerate().map(describe).collect()
    }
}
