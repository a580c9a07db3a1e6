//! Approximate normalization, by lazy evaluation into an arena.
//!
//! Checking needs two things of a type: its approximate normal form, to compare it, and its exact meaning, to put in
//! a cast. A thunk has both. Forcing it gives the approximation; quoting it gives back the term that was written, with
//! its variables substituted and nothing reduced.
//!
//! | module | job |
//! | --- | --- |
//! | `value`, `meta`, `facts` | values, and what is known of metavariables and variables |
//! | `eval`, `matching`, `operator`, `sum` | weak head reduction |
//! | `cast`, `meet`, `construct`, `template` | the gradual rules |
//! | `compare`, `compare_neutrals`, `compare_sums` | conversion and consistency, in one pass |
//! | `inspect`, `sort` | what a value holds, and what universe a type is in |
//! | `quote`, `normal` | back to terms: as written, or normalized |

mod cast;
mod compare;
mod compare_neutrals;
mod compare_sums;
mod construct;
mod eval;
mod facts;
mod inspect;
mod matching;
mod meet;
mod meta;
mod normal;
mod operator;
mod quote;
mod sort;
mod sum;
mod template;
mod value;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

pub(crate) use compare::{Flexible, Outcome, Rigid, Solver};
pub(crate) use facts::{Facts, Former};
pub(crate) use inspect::Written;
pub(crate) use quote::{Escape, rebuild};
pub(crate) use sum::Sum;
pub(crate) use value::{Arena, Closure, Env, Val, Value};

use crate::calculus::{Binder, GlobalId, Program, Tm, Universe};
use crate::stack;

/// How many steps checking one item may take, unless `#![check_steps(N)]` says otherwise.
pub const DEFAULT_STEPS: u64 = 25_000_000;

/// Normalization ran out of something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// The step budget.
    Steps,
    /// The stack.
    Depth,
}

/// How two terms relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// They are convertible without any approximation.
    Equal,
    /// They might be equal, given their imprecision.
    Consistent,
    /// They cannot be equal.
    Inconsistent,
}

/// The approximate normal form of a closed term.
pub fn normal_form(program: &Program, term: &Tm) -> Result<Tm, Exhausted> {
    let arena = Arena::default();
    let n = Normalizer::new(program, &arena, DEFAULT_STEPS, true);
    let normal = n.normalize(Env::EMPTY, n.eval(Env::EMPTY, term));
    n.exhausted().map_or(Ok(normal), Err)
}

/// Compares two closed terms of one type.
pub fn compare(program: &Program, left: &Tm, right: &Tm) -> Result<Agreement, Exhausted> {
    let arena = Arena::default();
    let n = Normalizer::new(program, &arena, DEFAULT_STEPS, true);
    let (left, right) = (n.eval(Env::EMPTY, left), n.eval(Env::EMPTY, right));
    let agreement = match n.compare(&mut Rigid, left, right).0 {
        _ if n.holds_error(left) || n.holds_error(right) => Agreement::Inconsistent,
        Outcome::Equal => Agreement::Equal,
        Outcome::Consistent => Agreement::Consistent,
        Outcome::Blocked | Outcome::Inconsistent => Agreement::Inconsistent,
    };
    n.exhausted().map_or(Ok(agreement), Err)
}

/// A type with its formers showing, also in domains, codomains and parameters. Indices stay as they were written, and
/// so does a part whose former checking cannot know exactly.
pub fn expose(program: &Program, scope: &[Binder], ty: &Tm) -> Tm {
    let arena = Arena::default();
    let n = Normalizer::new(program, &arena, DEFAULT_STEPS, true);
    let env = scope.iter().fold(Env::EMPTY, |env, binder| n.bind(env, n.eval(env, &binder.ty)));
    let exposed = n.expose_formers(env, n.eval(env, ty));
    if n.exhausted().is_some() { ty.clone() } else { exposed }
}

/// The state of normalization for one item.
pub(crate) struct Normalizer<'a> {
    pub program: &'a Program,
    /// Whether any `?` is within reach. If not, the search for imprecision is skipped.
    pub gradual: bool,
    arena: &'a Arena<'a>,
    steps_left: Cell<u64>,
    exhausted: Cell<Option<Exhausted>>,
    /// What the reduction under way has depended on.
    effects: Cell<Effects>,
    /// Ticks whenever a stuck term may have come unstuck.
    clock: Cell<u32>,
    facts_changed: Cell<u32>,
    last_solved: Cell<u32>,
    facts: Cell<Facts<'a>>,
    metas: RefCell<Vec<meta::Meta<'a>>>,
    universes: RefCell<Vec<Option<Universe>>>,
    constants: RefCell<FxHashMap<GlobalId, Val<'a>>>,
    fresh_variables: Cell<usize>,
}

/// What a reduction depended on, as a set of bits that is kept with its result.
#[derive(Clone, Copy, Default)]
struct Effects(u8);

impl Effects {
    /// Something was approximated, so the result may be less precise than the term.
    const INEXACT: Self = Self(1);
    /// It looked at what is known of a variable, so the result holds until that changes.
    const FACTS: Self = Self(2);
    /// It met an unsolved metavariable, so the result holds until one is solved.
    const UNSOLVED: Self = Self(4);

    fn has(self, effect: Self) -> bool {
        self.0 & effect.0 != 0
    }
}

impl<'a> Normalizer<'a> {
    pub fn new(program: &'a Program, arena: &'a Arena<'a>, steps: u64, gradual: bool) -> Self {
        Self {
            program,
            gradual,
            arena,
            steps_left: Cell::new(steps),
            exhausted: Cell::new(None),
            effects: Cell::default(),
            clock: Cell::new(0),
            facts_changed: Cell::new(0),
            last_solved: Cell::new(0),
            facts: Cell::default(),
            metas: RefCell::default(),
            universes: RefCell::default(),
            constants: RefCell::default(),
            fresh_variables: Cell::new(0),
        }
    }

    /// Once this is set every result is meaningless, and comes at once.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted.get()
    }

    /// Takes steps from the budget. False if work has to stop.
    pub fn spend(&self, steps: usize) -> bool {
        let left = self.steps_left.get().checked_sub(steps as u64);
        self.steps_left.set(left.unwrap_or(0));
        if left.is_none() && self.exhausted.get().is_none() {
            self.exhausted.set(Some(Exhausted::Steps));
        }
        left.is_some()
    }

    /// Takes one step before recursing. False if work has to stop.
    pub fn descend(&self) -> bool {
        if stack::is_exhausted() {
            self.exhausted.set(self.exhausted.get().or(Some(Exhausted::Depth)));
            self.steps_left.set(0);
        }
        self.spend(1)
    }

    /// Runs `job` on a small budget of its own. `None` if that runs out.
    pub fn briefly<T>(&self, steps: u64, job: impl FnOnce() -> T) -> Option<T> {
        let (steps_left, exhausted) = (self.steps_left.replace(steps), self.exhausted.take());
        let result = job();
        self.steps_left.set(steps_left);
        self.exhausted.replace(exhausted).is_none().then_some(result)
    }

    /// Runs `job` and tells whether it approximated anything, without passing that on.
    pub fn watch<T>(&self, job: impl FnOnce() -> T) -> (T, bool) {
        let before = self.effects.take();
        let result = job();
        let during = self.effects.replace(before);
        self.record(Effects(during.0 & !Effects::INEXACT.0));
        (result, during.has(Effects::INEXACT))
    }

    /// Advances the clock, and sets `event` to the new time.
    fn tick(&self, event: &Cell<u32>) {
        self.clock.set(self.clock.get().saturating_add(1));
        event.set(self.clock.get());
    }

    /// Whether a result that was reached at `time` still holds.
    fn is_current(&self, effects: Effects, time: u32) -> bool {
        !(effects.has(Effects::FACTS) && time < self.facts_changed.get()
            || effects.has(Effects::UNSOLVED) && time < self.last_solved.get()
            || time == u32::MAX)
    }

    fn record(&self, effects: Effects) {
        self.effects.set(Effects(self.effects.get().0 | effects.0));
    }

    fn mark_inexact(&self) {
        self.record(Effects::INEXACT);
    }
}
