//! A second implementation of `docs/calculus.md`, written to be obviously right rather than fast.
//!
//! It shares only the definition of terms with the product. Failure is the paper's ℧, and evaluation goes on past it.

mod cast;
mod conversion;
mod equations;
mod evidence;
mod function_type;
mod import;
mod meet;
mod operator;
mod order;
mod proved;
mod reduce;
mod rule;
mod sharpen;
mod structure;
mod subset;
mod subtyping;
pub mod term;
mod typing;
mod view;

pub use import::Declarations;
pub use rule::Rule;
pub use subset::Claims;
pub use typing::{Checker, Fault};
pub use view::{Detail, View};

use term::Term;

/// Which of the calculus's two readings to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// That of running.
    Exact,
    /// That of checking.
    Approximate,
}

/// Why the oracle has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// It took too many steps.
    OutOfFuel,
    /// It would have to call Rust.
    Extern,
    /// A number overflowed, which is an error outside a type. The oracle has no numbers of any size.
    Overflow,
    /// Checking leaves a failed `-`, `/` or `%` stuck.
    StuckArithmetic,
    /// A branch of a running program needs an equation that only substitution would settle.
    StuckScrutinee,
    /// Checking leaves a proof by arithmetic stuck, unless its sides are equal.
    NeutralProof,
    /// Checking cancels `b - b`, which a run with `?` for `b` does not.
    Cancellation,
    /// Trying small numbers does not settle what sharpening has to solve.
    Equations,
}

pub type Outcome<T> = Result<T, Undecided>;

/// One step at the root of a term, or `None` if it is a value or stuck.
type Contraction = Outcome<Option<(Rule, Term)>>;

pub struct Evaluator<'d> {
    declarations: &'d Declarations<'d>,
    /// How many steps are left.
    pub fuel: usize,
    /// The rules that have been used, as bits.
    used: u64,
    /// The first check that failed outside annotations.
    pub failure: Option<Rule>,
    /// Whether one failed inside an annotation, which an evaluator may not have needed.
    pub failed_in_annotation: bool,
    in_annotation: bool,
    /// Whether a check has passed for want of an answer.
    has_assumed: bool,
    /// Whether an operator that checking may have cancelled has met an imprecise number, or ℧.
    has_lost_cancellation: bool,
    /// What testing the claims of proofs has shown, if they are tested.
    claims: Option<Claims>,
    /// What the type checker knows of stuck terms, the latest last.
    facts: Vec<(Term, Term)>,
    /// Whether a closed term is evaluated only once, so that its rules and failures are noted only once.
    remembers: bool,
    /// Whether conversion tells universes apart.
    checks_levels: bool,
    /// How many stuck recursive calls conversion has unfolded on its way to the terms at hand.
    unfoldings: usize,
}

impl<'d> Evaluator<'d> {
    pub fn new(declarations: &'d Declarations<'d>, fuel: usize) -> Self {
        Self {
            declarations,
            fuel,
            used: 0,
            failure: None,
            failed_in_annotation: false,
            in_annotation: false,
            has_assumed: false,
            has_lost_cancellation: false,
            claims: None,
            facts: vec![],
            remembers: false,
            checks_levels: false,
            unfoldings: 0,
        }
    }

    pub fn has_used(&self, rule: Rule) -> bool {
        self.used >> rule as u8 & 1 == 1
    }

    fn spend(&mut self) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Undecided::OutOfFuel)?;
        Ok(())
    }

    fn is_approximate(&self) -> bool {
        self.declarations.mode == Mode::Approximate
    }
}
