//! What is left to run time.

use rustc_hash::FxHashSet;

use super::Printer;
use crate::calculus::Span;
use crate::elaborate::context::Scope;
use crate::normalize::{Evaluator, Val};

/// How much to say of each [`Obligation`]. Printing types is most of the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// List none.
    #[default]
    None,
    /// No scopes, and types for only the first [`Detail::BRIEF`] of each item.
    Brief,
    /// Everything.
    Full,
    /// Everything of those around this place, and also the variable and the proved goals there.
    At(Span),
}

impl Detail {
    pub const BRIEF: usize = 12;

    pub fn is_full(self) -> bool {
        matches!(self, Self::Full | Self::At(_))
    }

    /// Whether it asks about a place in this span.
    pub fn is_within(self, span: Span) -> bool {
        matches!(self, Self::At(place) if span.contains(place))
    }
}

/// Something that is left to run time.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub kind: ObligationKind,
    /// The span of the term that checks it.
    pub span: Span,
    /// Where the name of the item that holds it is written.
    pub item: Span,
    /// It is inside a type, so it runs only if a check needs that type.
    pub in_type: bool,
    /// The type that is wanted.
    pub goal: String,
    /// The variables in scope, outermost first, each with its type and what branches have learnt of it.
    pub scope: Vec<(String, String)>,
    /// For a goal, the facts that it may use.
    pub facts: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObligationKind {
    /// A written `?`.
    Unknown,
    /// A written `?` where `_` would find a proof. Only [`Detail::Full`] looks for one.
    Provable,
    /// A goal that arithmetic neither proves nor refutes, perhaps because it ran out of steps.
    Goal { is_exhausted: bool },
    /// A `panic!` or `unreachable!` that may be reached.
    Panic,
    /// A `refl` whose sides are only consistent.
    Refl,
    /// A cast from this type to the goal.
    Cast { from: String },
    /// A `match` without branches for these patterns.
    MissingBranches(Vec<String>),
    /// Recursion that is not proved to end.
    Termination,
    /// The claim that an `extern` function has the goal type.
    Extern,
    /// No obligation, but a variable, whose type is the goal. Only [`Detail::At`] has these.
    Variable,
    /// Likewise, a goal that is proved.
    Proved,
}

/// The obligations of one item, whose types may still hold metavariables.
pub struct Obligations<'a> {
    detail: Detail,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    kind: ObligationKind,
    span: Span,
    scope: Scope<'a>,
    goal: Val<'a>,
    from: Option<Val<'a>>,
    /// A goal's claim and facts.
    text: Option<(String, Vec<String>)>,
}

impl<'a> Obligations<'a> {
    pub fn new(detail: Detail) -> Self {
        Self { detail, entries: Vec::new() }
    }

    /// `from` is a cast's source type.
    pub fn add(&mut self, scope: &Scope<'a>, kind: ObligationKind, span: Span, goal: Val<'a>, from: Option<Val<'a>>) {
        if self.detail != Detail::None {
            self.entries.push(Entry { kind, span, scope: scope.clone(), goal, from, text: None });
        }
    }

    pub fn detail(&self) -> Detail {
        self.detail
    }

    /// Adds a goal that is put into words already.
    pub fn add_goal(
        &mut self,
        scope: &Scope<'a>,
        kind: ObligationKind,
        span: Span,
        goal: Val<'a>,
        text: (String, Vec<String>),
    ) {
        self.entries.push(Entry { kind, span, scope: scope.clone(), goal, from: None, text: Some(text) });
    }

    /// Marks each written `?` that `is_provable` finds a proof for.
    pub fn mark_provable(&mut self, is_provable: impl Fn(&Scope<'a>, Val<'a>) -> bool) {
        // An arm is elaborated once for each case that it covers, and `_` would have to do in all.
        let unknowns = self.entries.iter().filter(|it| it.kind == ObligationKind::Unknown);
        let needed: FxHashSet<_> = unknowns.filter(|it| !is_provable(&it.scope, it.goal)).map(|it| it.span).collect();
        for entry in
            self.entries.iter_mut().filter(|it| it.kind == ObligationKind::Unknown && !needed.contains(&it.span))
        {
            entry.kind = ObligationKind::Provable;
        }
    }

    /// Gives each written `?` that is asked about the facts of its scope.
    pub fn add_facts(&mut self, text: impl Fn(&Scope<'a>, Val<'a>) -> (String, Vec<String>)) {
        let detail = self.detail;
        for entry in
            self.entries.iter_mut().filter(|it| it.kind == ObligationKind::Unknown && detail.is_within(it.span))
        {
            entry.text = Some(text(&entry.scope, entry.goal));
        }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Forgets all but the first `count`, since the terms that held the others are dropped.
    pub fn truncate(&mut self, count: usize) {
        self.entries.truncate(count);
    }

    /// Puts them into words, once every metavariable is solved.
    pub fn describe(mut self, n: &Evaluator<'a>, item: Span) -> Vec<Obligation> {
        let full = self.detail.is_full();
        self.entries.retain(|it| !matches!(self.detail, Detail::At(_)) || self.detail.is_within(it.span));
        // An arm is elaborated once for each case that it covers.
        let mut seen = FxHashSet::default();
        self.entries.retain(|it| seen.insert((it.span, std::mem::discriminant(&it.kind))));
        self.entries.sort_by_key(|it| it.span);
        let describe = |(position, Entry { kind, span, scope, goal, from, text }): (usize, Entry<'a>)| {
            n.assuming(scope.facts, || {
                let printer = Printer { n, scope: &scope };
                let show = |ty| if full || position < Detail::BRIEF { printer.show(ty) } else { String::new() };
                let variables = if full { printer.variables() } else { Vec::new() };
                let kind = from.map_or(kind, |from| ObligationKind::Cast { from: show(from) });
                let (goal, facts) = text.unwrap_or_else(|| (show(goal), Vec::new()));
                Obligation { kind, span, item, in_type: scope.in_type, goal, scope: variables, facts }
            })
        };
        self.entries.into_iter().enumerate().map(describe).collect()
    }
}
