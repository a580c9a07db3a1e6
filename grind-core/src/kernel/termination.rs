//! Size-change termination (Lee, Jones and Ben-Amram), which covers structural, mutual and lexicographic recursion.
//!
//! Sizes are ordinals. That of a `Nat` is itself, that of a constructor's value is the least above those of its
//! *parts*, that of a function is the least that is no less than those of its results, and anything else has size 0.
//! The parts are the fields, but for those that are only indices. Any choice of fields would be sound.

use std::collections::VecDeque;
use std::iter;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Budget, each_part};
use super::declarations::Signature;
use super::{Refusal, Result, require};
use crate::calculus::{BinaryOp, Constructor, ConstructorId, GlobalId, Literal, Match, Pattern, Term, Tm};

/// A call, or a sequence of calls.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    caller: GlobalId,
    callee: GlobalId,
    /// A parameter of the caller, an argument that is no larger, and whether it may be as large. Sorted.
    changes: Vec<(usize, usize, bool)>,
}

/// Upper bounds on a size: each a parameter or a pattern's variable, counted from the outermost, plus a number.
type Size = Vec<(usize, i128)>;

/// An enclosing branch: a value of this size has this pattern, whose variables start at `first`.
struct Shape<'t> {
    size: Size,
    pattern: &'t Pattern,
    first: usize,
}

/// Finds the calls in one function.
struct Walker<'w, 't> {
    signature: &'w Signature<'t>,
    budget: &'w mut Budget,
    knot: &'w FxHashSet<GlobalId>,
    caller: GlobalId,
    parameters: usize,
    variables: Vec<Size>,
    shapes: Vec<Shape<'t>>,
    /// The enclosing `let`s of functions, by their variables, with the bounds that the arguments of all uses so far have.
    locals: FxHashMap<usize, Option<Vec<Size>>>,
    calls: Vec<Path>,
}

/// Checks well-typed functions that call each other: each path from one to itself that is its own square must make
/// some parameter smaller in its own place. By Ramsey's theorem, there is then no infinite path.
pub fn check<'t>(signature: &Signature<'t>, budget: &mut Budget, bodies: &[(GlobalId, &'t Term)]) -> Result<()> {
    let (knot, mut calls) = (bodies.iter().map(|it| it.0).collect(), FxHashMap::default());
    for &(caller, body) in bodies {
        let lambdas = iter::successors(Some(body), |it| if let Term::Lambda(_, body) = it { Some(body) } else { None });
        let (parameters, (variables, shapes, locals)) = (lambdas.count() - 1, Default::default());
        let mut walker =
            Walker { signature, budget, knot: &knot, caller, parameters, variables, shapes, locals, calls: vec![] };
        walker.function(body)?;
        calls.insert(caller, walker.calls);
    }

    let mut pending: VecDeque<_> = heads(bodies, &calls).iter().flat_map(|head| calls[head].clone()).collect();
    let mut seen = FxHashSet::default();
    while let Some(path) = pending.pop_front() {
        if seen.contains(&path) {
            continue;
        }
        let descends = path.changes.iter().any(|&(parameter, argument, equal)| parameter == argument && !equal);
        require(path.caller != path.callee || descends || path.then(&path, budget)? != path, Refusal::NotTerminating)?;
        for next in &calls[&path.callee] {
            pending.push_back(path.then(next, budget)?);
        }
        seen.insert(path);
    }
    Ok(())
}

/// Functions of which every cycle holds one, so that only the paths from these need a look. In any order of the
/// functions, some call of a cycle does not go forward; in depth-first order, few others do.
fn heads(bodies: &[(GlobalId, &Term)], calls: &FxHashMap<GlobalId, Vec<Path>>) -> FxHashSet<GlobalId> {
    let (mut pending, mut order): (Vec<_>, _) = (bodies.iter().map(|it| it.0).collect(), FxHashMap::default());
    while let Some(function) = pending.pop() {
        if !order.contains_key(&function) {
            order.insert(function, order.len());
            pending.extend(calls[&function].iter().map(|call| call.callee));
        }
    }
    calls.values().flatten().filter(|call| order[&call.callee] <= order[&call.caller]).map(|call| call.callee).collect()
}

impl Path {
    fn new(caller: GlobalId, callee: GlobalId, mut changes: Vec<(usize, usize, bool)>) -> Self {
        changes.sort_unstable();
        changes.dedup_by_key(|(parameter, argument, _)| (*parameter, *argument));
        Self { caller, callee, changes }
    }

    fn then(&self, next: &Self, budget: &mut Budget) -> Result<Self> {
        budget.spend(1 + self.changes.len() * next.changes.len() / 8)?;
        let changes = self.changes.iter().flat_map(|&(parameter, middle, equal)| {
            next.changes.iter().filter(move |it| it.0 == middle).map(move |it| (parameter, it.1, equal && it.2))
        });
        Ok(Self::new(self.caller, next.callee, changes.collect()))
    }
}

impl<'t> Walker<'_, 't> {
    fn function(&mut self, mut term: &'t Term) -> Result<()> {
        while let Term::Lambda(binder, body) = term {
            self.walk(&binder.ty)?;
            self.variables.push(vec![(self.variables.len(), 0)]);
            term = body;
        }
        self.walk(term)
    }

    fn under<T>(&mut self, sizes: impl IntoIterator<Item = Size>, job: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.variables.len();
        self.variables.extend(sizes);
        let result = job(self);
        self.variables.truncate(depth);
        result
    }

    /// Records every mention of the knot, in annotations too.
    fn walk(&mut self, term: &'t Term) -> Result<()> {
        self.budget.descend()?;
        match term {
            Term::Var(_) if self.locals.is_empty() => Ok(()),
            Term::Primitive(_) | Term::Literal(_) => Ok(()),
            Term::Var(_) | Term::Global(_) | Term::Apply(_) => self.call(term),
            Term::Let { binder, value, body } if matches!(**value, Term::Lambda(..)) => {
                self.walk(&binder.ty).and_then(|()| self.local_function(value, body))
            }
            Term::Let { binder, value, body } => {
                let size = self.walk(&binder.ty).and_then(|()| self.walk(value)).and_then(|()| self.size(value))?;
                self.under([size], |this| this.walk(body))
            }
            Term::Match(case) => {
                let others = [&case.scrutinee, &case.ty, &case.result].into_iter().chain(&case.default);
                others.into_iter().try_for_each(|part| self.walk(part))?;
                self.branches(case, &mut Self::walk)
            }
            Term::Transport(transport) => {
                let mut sizes = Vec::new();
                for equation in &transport.equations {
                    // The sides are equal. Only a variable lends its bounds, as the language has it.
                    let lent = if let Term::Var(_) = *equation.to { self.size(&equation.to)? } else { Size::new() };
                    sizes.push([self.size(&equation.from)?, lent].concat());
                }
                transport.values.iter().try_for_each(|(_, value)| self.size(value).map(|size| sizes.push(size)))?;
                each_part(term, &mut |part, binders| match (&**part, binders) {
                    // A variable that is carried across keeps its size, by which its uses are found.
                    (Term::Var(_), 0) if transport.values.iter().any(|(_, value)| Rc::ptr_eq(value, part)) => Ok(()),
                    _ => self.under(sizes[..binders].iter().cloned(), |this| this.walk(part)),
                })
            }
            _ => each_part(term, &mut |part, binders| match binders {
                0 => self.walk(part),
                _ => self.under(vec![Size::new(); binders], |this| this.walk(part)),
            }),
        }
    }

    /// `let f = function; body` means `body` with the function for each `f`. So a parameter has the bounds that its
    /// argument has at every use, and none if some use gives it no argument.
    fn local_function(&mut self, mut function: &'t Term, body: &'t Term) -> Result<()> {
        let depth = self.variables.len();
        self.locals.insert(depth, None);
        self.under([vec![(depth, 0)]], |this| this.walk(body))?;
        for size in self.locals.remove(&depth).flatten().unwrap_or_default() {
            let Term::Lambda(binder, rest) = function else { break };
            self.walk(&binder.ty)?;
            self.variables.push(size);
            function = rest;
        }
        self.walk(function).map(|()| self.variables.truncate(depth))
    }

    /// Records the use of a variable for each local function that it may be.
    fn local_call(&mut self, variable: &'t Term, arguments: &[&'t Tm]) -> Result<()> {
        for (local, _) in self.size(variable)? {
            let Some(earlier) = self.locals.get(&local).cloned() else { continue };
            let mut sizes = arguments.iter().map(|argument| self.size(argument)).collect::<Result<Vec<_>>>()?;
            sizes.iter_mut().for_each(|size| size.retain(|(variable, _)| *variable < local));
            let both = |(a, b): (&Size, &Size)| {
                a.iter().filter_map(|a| b.iter().find(|b| a.0 == b.0).map(|b| (a.0, a.1.max(b.1)))).collect()
            };
            let common = earlier.map(|earlier| earlier.iter().zip(&sizes).map(both).collect());
            self.locals.insert(local, Some(common.unwrap_or(sizes)));
        }
        Ok(())
    }

    /// A part of a constructor's value is smaller by at least 1, and the `k` of `k + n` by `n`.
    fn branches(&mut self, case: &'t Match, visit: &mut dyn FnMut(&mut Self, &'t Term) -> Result<()>) -> Result<()> {
        let size = self.size(&case.scrutinee)?;
        for branch in &case.branches {
            let (first, mut fields) = (self.variables.len(), Vec::new());
            for position in 0..branch.names.len() {
                let mut field = match branch.pattern {
                    Pattern::Constructor(id) if is_part(self.signature.constructor(id)?.1, position) => plus(&size, -1),
                    Pattern::Offset(offset) => plus(&size, -i128::from(offset)),
                    _ => Size::new(),
                };
                field.push((first + position, 0));
                fields.push(field);
            }
            self.shapes.push(Shape { size: size.clone(), pattern: &branch.pattern, first });
            self.under(fields, |this| visit(this, &branch.body))?;
            self.shapes.pop();
        }
        Ok(())
    }

    fn call(&mut self, mut term: &'t Term) -> Result<()> {
        let mut lists = Vec::new();
        while let Term::Apply(call) = term {
            lists.push(&call.arguments);
            term = &call.callee;
        }
        let arguments = lists.into_iter().rev().flatten();
        match *term {
            Term::Global(callee) if self.knot.contains(&callee) => {
                let mut changes = Vec::new();
                for (position, argument) in arguments.clone().enumerate() {
                    let bounds = self.size(argument)?.into_iter().filter(|it| it.0 < self.parameters && it.1 <= 0);
                    changes.extend(bounds.map(|(parameter, excess)| (parameter, position, excess == 0)));
                }
                self.calls.push(Path::new(self.caller, callee, changes));
            }
            Term::Global(_) => {}
            Term::Var(_) => self.local_call(term, &Vec::from_iter(arguments.clone()))?,
            _ => self.walk(term)?,
        }
        arguments.into_iter().try_for_each(|argument| self.walk(argument))
    }

    /// | term | is no larger than |
    /// | --- | --- |
    /// | `f(a)` | `f` |
    /// | `a` as a value of a subset | `a` |
    /// | `a + n`, for a numeral `n` | `a`, plus `n` |
    /// | a literal | a value that matched it. A number `m` is at most a value that matched `n` or `k + n`, plus `m - n` |
    /// | `C(as)` | a value that matched `C(xs)`, if no part among `as` is larger than its `x` |
    /// | a match with one branch, such as `r.field` | that branch |
    fn size(&mut self, term: &'t Term) -> Result<Size> {
        self.budget.descend()?;
        let mut size = match term {
            Term::Var(index) => self.variables.iter().rev().nth(index.0).ok_or(Refusal::Malformed)?.clone(),
            Term::Apply(call) => self.size(&call.callee)?,
            Term::Refine(refine) => self.size(&refine.value)?,
            Term::Binary { op: BinaryOp::Add, left, right, .. } => match (&**left, &**right) {
                (other, Term::Literal(Literal::Nat(number))) | (Term::Literal(Literal::Nat(number)), other) => {
                    plus(&self.size(other)?, (*number).into())
                }
                _ => Size::new(),
            },
            Term::Literal(literal) => self.rebuilt(&|shape| match (shape.pattern, literal) {
                (Pattern::Offset(least) | Pattern::Literal(Literal::Nat(least)), Literal::Nat(number)) => {
                    Some(i128::from(*number) - i128::from(*least))
                }
                (pattern, _) => matches!(pattern, Pattern::Literal(it) if it == literal).then_some(0),
            })?,
            Term::Vector { items, .. } if items.is_empty() => self.constructed(ConstructorId::NIL, &[])?,
            Term::Construct { id, fields, .. } => self.constructed(*id, fields)?,
            Term::Match(case) if case.branches.len() == 1 && case.default.is_none() => {
                let (depth, mut size) = (self.variables.len(), Size::new());
                self.branches(case, &mut |this, body| this.size(body).map(|found| size = found))?;
                size.retain(|(variable, _)| *variable < depth);
                size
            }
            _ => Size::new(),
        };
        self.budget.spend(size.len() / 64)?;
        size.sort_unstable();
        size.dedup_by_key(|(variable, _)| *variable);
        Ok(size)
    }

    fn constructed(&mut self, id: ConstructorId, fields: &'t [Tm]) -> Result<Size> {
        let constructor = self.signature.constructor(id)?.1;
        let sizes = fields.iter().map(|field| self.size(field)).collect::<Result<Vec<_>>>()?;
        self.rebuilt(&|shape| {
            let kept = |(position, size): (usize, &Size)| {
                !is_part(constructor, position) || size.iter().any(|it| it.0 == shape.first + position && it.1 <= 0)
            };
            (*shape.pattern == Pattern::Constructor(id) && sizes.iter().enumerate().all(kept)).then_some(0)
        })
    }

    /// The size of a term that exceeds what some enclosing branches matched by at most `excess`.
    fn rebuilt(&mut self, excess: &dyn Fn(&Shape) -> Option<i128>) -> Result<Size> {
        self.budget.spend(self.shapes.len() / 64)?;
        Ok(self.shapes.iter().filter_map(|shape| Some(plus(&shape.size, excess(shape)?))).flatten().collect())
    }
}

fn is_part(constructor: &Constructor, position: usize) -> bool {
    position >= constructor.implicits || constructor.sharpened.iter().all(|it| it.position != position)
}

fn plus(size: &Size, number: i128) -> Size {
    size.iter().map(|(variable, excess)| (*variable, excess + number)).collect()
}
