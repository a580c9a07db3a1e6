//! The rules for declarations, and what each may use.
//!
//! Declarations that mention each other are a *group*, which is accepted or refused as a whole. In a group, the heads
//! of the data types come first and may use nothing of it. Then come its *knots* in turn: one data type's constructors,
//! or the globals that call each other. Last, the data types must be strictly positive.

use rustc_hash::FxHashSet;

use super::arithmetic::Sum;
use super::budget::{Budget, each_part};
use super::eval::Evaluator;
use super::level::Level;
use super::typing::{Checker, Scope, Types};
use super::value::{Arena, Env, Form};
use super::{Refusal, Result, positivity, require, termination};
use crate::calculus::{
    Constructor, ConstructorId, Data, DataId, DataState, Definition, Global, GlobalId, GlobalKind, Item, Operands,
    Primitive, Program, Recursion, Term, Tm, Universe,
};

/// How far a declaration has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Refused,
    Waiting,
    /// Its type is checked: a data type may be named, and a function called by those in its knot.
    Declared,
    /// Its definition is checked too, but not yet all of its group.
    Defined,
    Accepted,
}

/// The program, of which each part can be had only once it is checked.
pub struct Signature<'p> {
    program: &'p Program,
    globals: Vec<Status>,
    data: Vec<Status>,
}

type Steps<'s> = &'s dyn Fn(Item) -> Option<u64>;

/// The declaration that is at fault, and why.
type Blamed = std::result::Result<(), (Item, Refusal)>;

impl<'p> Signature<'p> {
    pub fn new(program: &'p Program) -> Self {
        let waiting = |count| vec![Status::Waiting; count];
        Self { program, globals: waiting(program.globals.len()), data: waiting(program.data.len()) }
    }

    fn status(&self, item: Item) -> Status {
        let status = match item {
            Item::Global(id) => self.globals.get(id.0),
            Item::Data(id) => self.data.get(id.0),
        };
        status.copied().unwrap_or(Status::Refused)
    }

    fn set(&mut self, items: &[Item], status: Status) {
        for item in items {
            match *item {
                Item::Global(id) => self.globals[id.0] = status,
                Item::Data(id) => self.data[id.0] = status,
            }
        }
    }

    fn reached(&self, item: Item, status: Status) -> Result<()> {
        require(self.status(item) >= status, Refusal::Unavailable)
    }

    pub fn is_in_group(&self, item: Item) -> bool {
        matches!(self.status(item), Status::Declared | Status::Defined)
    }

    /// A data type, for its parameters, indices and universe.
    pub fn head(&self, id: DataId) -> Result<&'p Data> {
        self.reached(Item::Data(id), Status::Declared).map(|()| &self.program[id])
    }

    /// A data type, for its constructors too.
    pub fn constructors(&self, id: DataId) -> Result<&'p Data> {
        self.reached(Item::Data(id), Status::Defined).map(|()| &self.program[id])
    }

    pub fn constructor(&self, id: ConstructorId) -> Result<(&'p Data, &'p Constructor)> {
        let data = self.constructors(id.data)?;
        Ok((data, data.constructors.get(id.index).ok_or(Refusal::Malformed)?))
    }

    pub fn type_of(&self, id: GlobalId) -> Result<&'p Term> {
        self.reached(Item::Global(id), Status::Declared)?;
        require(self.program[id].kind != GlobalKind::Abbreviation, Refusal::Malformed).map(|()| &*self.program[id].ty)
    }

    /// If a function is of the knot that is being checked: its type for a caller whose measure has so many components.
    pub fn descending_type(&self, id: GlobalId, components: usize) -> Option<Result<Tm>> {
        let is_in_knot = self.status(Item::Global(id)) == Status::Declared;
        is_in_knot.then(|| self.program[id].descending_type(components).ok_or(Refusal::NotTerminating))
    }

    pub fn is_covariant(&self, id: DataId, parameter: usize) -> bool {
        self.program.is_covariant(id, parameter)
    }

    /// The body of a global that may unfold, and whether it is recursive.
    pub fn definition(&self, id: GlobalId) -> Option<(&'p Term, bool)> {
        self.reached(Item::Global(id), Status::Defined).ok()?;
        body(&self.program[id]).ok()
    }

    /// If a term is an abbreviation at all its arguments: those, and its body under its parameters.
    #[inline]
    pub fn abbreviation<'t>(&self, term: &'t Term) -> Option<(GlobalId, &'t [Tm], &'p Term)> {
        let (id, arguments) = global_call(term)?;
        let global = self.program.globals.get(id.0)?;
        (global.kind == GlobalKind::Abbreviation && global.arity == arguments.len()).then_some(())?;
        Some((id, arguments, under_lambdas(self.definition(id)?.0, global.arity).ok()?))
    }

    /// For a term that is not typed here: it holds nothing unproved, and names only what it may use.
    pub fn require_available(&self, budget: &mut Budget, term: &Term) -> Result<()> {
        budget.descend()?;
        match term {
            Term::Global(id) => self.reached(Item::Global(*id), Status::Declared)?,
            Term::Data(id, _) => self.head(*id).map(drop)?,
            Term::Construct { id, .. } => self.constructor(*id).map(drop)?,
            Term::Universe(Universe::AtLeast(_) | Universe::Meta(_)) | Term::Refl { evidence: Some(_), .. } => {
                return Err(Refusal::Unproved);
            }
            Term::Unary { operands, .. } | Term::Binary { operands, .. } => {
                require(*operands != Operands::Unknown, Refusal::Unproved)?;
            }
            Term::Unknown { .. } | Term::Error { .. } | Term::Cast { .. } => return Err(Refusal::Unproved),
            Term::Meet { .. } | Term::Dispatch { .. } | Term::Pending(_) => return Err(Refusal::Unproved),
            _ => {}
        }
        each_part(term, &mut |part, _| self.require_available(budget, part))
    }

    /// Judges a group, given as its knots. What is not itself at fault in a refused group is `Unavailable`.
    pub fn admit(&mut self, knots: &[Vec<Item>], steps: Steps) -> Vec<(Item, Result<()>)> {
        let items = knots.concat();
        let mut seen = FxHashSet::default();
        if !items.iter().all(|item| self.status(*item) == Status::Waiting && seen.insert(*item)) {
            return Vec::new();
        }
        let blamed = self.group(knots, &items, steps);
        self.set(&items, if blamed.is_ok() { Status::Accepted } else { Status::Refused });
        let verdict = |item| blamed.map_err(|(culprit, why)| if culprit == item { why } else { Refusal::Unavailable });
        items.into_iter().map(|item| (item, verdict(item))).collect()
    }

    fn group(&mut self, knots: &[Vec<Item>], items: &[Item], steps: Steps) -> Blamed {
        let data: Vec<_> = items.iter().copied().filter(|item| matches!(item, Item::Data(_))).collect();
        self.each(&data, steps, &declare)?;
        self.set(&data, Status::Declared);
        for knot in knots {
            self.knot(knot, steps)?;
        }
        self.each(&data, steps, &|checker, item| match item {
            Item::Data(id) => positivity::check(&mut checker.eval, id),
            Item::Global(_) => Ok(()),
        })
    }

    /// Globals may use their knot, which does not unfold meanwhile, only if all claim to be recursive. Then they must
    /// terminate: by their measures if all have one, and otherwise by size change.
    fn knot(&mut self, knot: &[Item], steps: Steps) -> Blamed {
        let globals: Vec<_> = knot.iter().copied().filter(|item| matches!(item, Item::Global(_))).collect();
        self.each(&globals, steps, &declare)?;
        let recursive = |item: &Item| {
            let Item::Global(id) = *item else { return None };
            body(&self.program[id]).ok().filter(|(_, recursive)| *recursive).map(|(body, _)| (id, body))
        };
        let bodies: Option<Vec<_>> = knot.iter().map(recursive).collect();
        if bodies.is_some() {
            self.set(knot, Status::Declared);
        }
        let is_measured = bodies.as_ref().is_some_and(|it| it.iter().all(|it| !self.program[it.0].measure.is_empty()));
        self.each(knot, steps, if is_measured { &descend } else { &define })?;
        if let (Some(bodies), Some(&first), false) = (bodies, knot.first(), is_measured) {
            let mut budget = Budget(steps(first).unwrap_or(0));
            termination::check(self, &mut budget, &bodies).map_err(|why| (first, why))?;
        }
        self.set(knot, Status::Defined);
        Ok(())
    }

    /// Applies a rule to each item, with an arena and a budget of its own.
    fn each(&self, items: &[Item], steps: Steps, rule: &dyn Fn(&mut Checker, Item) -> Result<()>) -> Blamed {
        items.iter().try_for_each(|&item| {
            let budget = Budget(steps(item).ok_or((item, Refusal::Unproved))?);
            let (arena, types) = <(Arena, Types)>::default();
            rule(&mut Checker::new(Evaluator::new(self, &arena, budget), &types), item).map_err(|why| (item, why))
        })
    }
}

/// A global's type is a type. So are those of a data type's parameters and indices, each given those before it.
fn declare(checker: &mut Checker, item: Item) -> Result<()> {
    let Evaluator { signature, arena, .. } = checker.eval;
    match item {
        Item::Global(id) if signature.program[id].kind == GlobalKind::Abbreviation => {
            let body = under_lambdas(body(&signature.program[id])?.0, signature.program[id].arity)?;
            signature.require_available(&mut checker.eval.budget, body)
        }
        Item::Global(id) => {
            checker.ty(Scope::new(arena.at_levels(Level::parameters())), &signature.program[id].ty).map(drop)
        }
        Item::Data(id) => {
            let data = &signature.program[id];
            require(data.state == DataState::Complete, Refusal::Unproved)?;
            let mut binders = data.parameters.iter().chain(&data.indices);
            binders.try_fold(Scope::new(Env::EMPTY), |scope, binder| Ok(checker.assume(scope, binder)?.0)).map(drop)
        }
    }
}

/// A global's body has its type, whatever its level parameters are. A constructor's fields have types that are no
/// larger than the data type, and its indices fit those of the data type.
fn define(checker: &mut Checker, item: Item) -> Result<()> {
    let Evaluator { signature, arena, .. } = checker.eval;
    match item {
        Item::Global(id) if signature.program[id].kind == GlobalKind::Abbreviation => Ok(()),
        Item::Global(id) => {
            let (global, env) = (&signature.program[id], arena.at_levels(Level::parameters()));
            let ty = checker.eval.delay(env, &global.ty)?;
            checker.check(Scope::new(env), body(global)?.0, ty)
        }
        Item::Data(id) => {
            let data = &signature.program[id];
            let (bound, mut outer) = (checker.eval.level(Env::EMPTY, data.universe)?, Scope::new(Env::EMPTY));
            for parameter in &data.parameters {
                outer = checker.assume(outer, parameter)?.0;
            }
            for constructor in &data.constructors {
                let scope = constructor.fields.iter().try_fold(outer, |scope, field| {
                    let (scope, level) = checker.assume(scope, &field.binder)?;
                    require(bound.max(level) == bound, Refusal::TooLarge).map(|()| scope)
                })?;
                checker.arguments(scope, data.indices.iter(), outer.env, &constructor.indices, None)?;
            }
            require(id != DataId::VEC || is_vec(checker, data)?, Refusal::Malformed)
        }
    }
}

/// Well-founded induction: a function's body has its type, where its knot takes only arguments of a smaller measure.
/// Its parameters' types and its measure cannot use the knot at all.
///
/// ```text
/// xs: As ⊢ m : Nat    xs: As, each g of the knot: (ys: Bs where m_g(ys) < m) -> C ⊢ e : R
/// ───────────────────────────────────────────────────────────────────────────────────────
///                        #[decreases(m)] fn f(xs: As) -> R { e }
/// ```
fn descend(checker: &mut Checker, item: Item) -> Result<()> {
    let (Evaluator { signature, arena, .. }, Item::Global(id)) = (&checker.eval, item) else {
        return Err(Refusal::Malformed);
    };
    let (global, mut scope) = (&signature.program[id], Scope::new(arena.at_levels(Level::parameters())));
    let (mut term, mut ty) = (body(global)?.0, checker.eval.delay(scope.env, &global.ty)?);
    checker.measure = Some(Vec::new());
    for _ in 0..global.arity {
        let Term::Lambda(binder, rest) = term else { return Err(Refusal::Malformed) };
        ((scope, ty), term) = (checker.enter(scope, binder, ty)?, rest);
    }
    let nat = checker.eval.primitive(Primitive::Nat);
    checker.measure = Some(global.measure.iter().map(|it| checker.value(scope, it, nat)).collect::<Result<_>>()?);
    checker.check(scope, term, ty)
}

/// Whether a type is `Vec(A: Type): Nat -> Type`, with `Nil: Vec(A, 0)` and `Cons(n: Nat, A, Vec(A, n)): Vec(A, n + 1)`.
fn is_vec<'a>(checker: &mut Checker<'a>, data: &'a Data) -> Result<bool> {
    let ([parameter], [index], [nil, cons]) = (&data.parameters[..], &data.indices[..], &data.constructors[..]) else {
        return Ok(false);
    };
    let ([], [length, head, tail]) = (&nil.fields[..], &cons.fields[..]) else { return Ok(false) };
    let (nat, eval) = (checker.eval.primitive(Primitive::Nat), &mut checker.eval);
    let (arena, variables) = (eval.arena, [(); 4].map(|()| eval.arena.variable()));
    let [element, n, ..] = variables;
    let expected = [
        (0, &parameter.ty, arena.value(Form::Universe(Level::exact(0)))),
        (1, &index.ty, nat),
        (1, &nil.indices[0], eval.nat(Sum::default())),
        (1, &length.binder.ty, nat),
        (2, &head.binder.ty, element),
        (3, &tail.binder.ty, arena.value(Form::Data(DataId::VEC, arena.slices.alloc_extend([element, n])))),
        (4, &cons.indices[0], eval.nat(Sum { constant: 1u8.into(), ..Sum::of(n) })),
    ];
    eval.all(expected, |eval, (depth, term, expected)| {
        let found = eval.delay(arena.extend(Env::EMPTY, &variables[..depth]), term)?;
        eval.equal(found, expected)
    })
}

/// A global's body, and whether it claims to be recursive.
fn body(global: &Global) -> Result<(&Term, bool)> {
    match &global.definition {
        Definition::Body(body, Recursion::None) => Ok((body, false)),
        Definition::Body(body, Recursion::Structural) if global.kind != GlobalKind::Abbreviation => Ok((body, true)),
        _ => Err(Refusal::Unproved),
    }
}

fn under_lambdas(term: &Term, count: usize) -> Result<&Term> {
    (0..count)
        .try_fold(term, |term, _| if let Term::Lambda(_, body) = term { Ok(&**body) } else { Err(Refusal::Malformed) })
}

/// A global with its arguments, of which there may be none.
pub fn global_call(term: &Term) -> Option<(GlobalId, &[Tm])> {
    match term {
        Term::Global(id) => Some((*id, &[])),
        Term::Apply(call) => {
            if let Term::Global(id) = *call.callee {
                Some((id, &call.arguments))
            } else {
                None
            }
        }
        _ => None,
    }
}
