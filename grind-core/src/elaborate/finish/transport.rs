//! Turning what a branch learnt into a [`Transport`].
//!
//! The elaborator treats a learnt equation as a definition of its variable. At run time the two sides may be only
//! consistent, so the variables whose types hang on it have to be cast. Which ones the branch uses is known only once
//! the metavariables are gone.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::calculus::{
    BinaryOp, Binder, Branch, Equation, GlobalId, Index, Match, Operands, Pattern, Pending, Primitive, Program, Span,
    Term, Tm, Transport,
};
use crate::normalize::Budget;

/// The name of a `let` that is a join point, which no program can write.
pub const JOIN: &str = "join'";

pub fn make_explicit(program: &Program, budget: &Budget, scope: &[Binder], term: &Tm) -> Tm {
    if !term.any(&mut |part, _| matches!(part, Term::Pending(_))) {
        return term.clone();
    }
    Pass { program, budget, binders: scope.iter().cloned().map(Some).collect(), definitions: Vec::new() }.term(term)
}

/// Variables are counted by level here.
struct Pass<'p> {
    program: &'p Program,
    budget: &'p Budget,
    /// Each in the scope before it. `None` for the binders of a sharpening's types.
    binders: Vec<Option<Binder>>,
    definitions: Vec<Definition>,
}

/// A variable that equals a term: by a `let`, a pattern or an equation.
struct Definition {
    level: usize,
    term: Tm,
    /// The depth of the term's scope.
    depth: usize,
}

impl Pass<'_> {
    fn term(&mut self, term: &Tm) -> Tm {
        let depth = self.binders.len();
        match &**term {
            _ if !self.budget.descend() => term.clone(),
            Term::Pending(Pending::Learnt { equations, result, body, span }) => {
                self.learnt(equations, result, body, *span)
            }
            Term::Match(case) => Rc::new(Term::Match(Match {
                scrutinee: self.term(&case.scrutinee),
                ty: self.term(&case.ty),
                result: self.term(&case.result),
                branches: case.branches.iter().map(|branch| self.branch(case, branch)).collect(),
                default: case.default.as_ref().map(|default| self.term(default)),
                span: case.span,
            })),
            Term::Let { binder, value, body } => {
                let (binder, value) = (binder.with_type(self.term(&binder.ty)), self.term(value));
                // No type mentions a join point, and writing one out would undo its sharing.
                let definition =
                    (&*binder.name != JOIN).then(|| Definition { level: depth, term: value.clone(), depth });
                let body = self.under(vec![Some(binder.clone())], Vec::from_iter(definition), body);
                Rc::new(Term::Let { binder, value, body })
            }
            Term::Pi(binder, body) | Term::Lambda(binder, body) | Term::Subset(binder, body) => {
                let former = match **term {
                    Term::Pi(..) => Term::Pi,
                    Term::Lambda(..) => Term::Lambda,
                    _ => Term::Subset,
                };
                let binder = binder.with_type(self.term(&binder.ty));
                let body = self.under(vec![Some(binder.clone())], Vec::new(), body);
                Rc::new(former(binder, body))
            }
            _ => term.map_children(&mut |child, binders| self.under(vec![None; binders], Vec::new(), child)),
        }
    }

    fn under(&mut self, binders: Vec<Option<Binder>>, definitions: Vec<Definition>, term: &Tm) -> Tm {
        let (depth, defined) = (self.binders.len(), self.definitions.len());
        self.binders.extend(binders);
        self.definitions.extend(definitions);
        let term = self.term(term);
        self.binders.truncate(depth);
        self.definitions.truncate(defined);
        term
    }

    fn branch(&mut self, case: &Match, branch: &Branch) -> Branch {
        let (count, span) = (branch.names.len(), case.span);
        let variables = |count: usize| (0..count).rev().map(Term::var);
        let (types, value) = match (&branch.pattern, &*case.ty) {
            (&Pattern::Constructor(id), Term::Data(_, arguments)) => {
                let program = self.program;
                let parameters =
                    |under| arguments[..program[id.data].parameters.len()].iter().map(move |it| it.shift(under));
                let types = program[id].fields.iter().enumerate().map(|(under, field)| {
                    field.binder.ty.instantiate(&parameters(under).chain(variables(under)).collect::<Vec<_>>())
                });
                let (parameters, fields) = (parameters(count).collect(), variables(count).collect());
                (types.collect(), Some(Term::Construct { id, parameters, fields, span }))
            }
            (&Pattern::Offset(offset), _) => {
                let (operands, left, right) = (Operands::Known(Primitive::Nat), Term::var(0), Term::nat(offset));
                (vec![case.ty.clone()], Some(Term::Binary { op: BinaryOp::Add, operands, left, right, span }))
            }
            _ => (Vec::new(), None),
        };
        let mut types = types.into_iter();
        let binders =
            branch.names.iter().map(|name| types.next().map(|ty| Binder { name: name.clone(), ty })).collect();
        let depth = self.binders.len() + count;
        let definition = self.level_of(&case.scrutinee).zip(value.map(Rc::new));
        let definitions = definition.map(|(level, term)| Definition { level, term, depth }).into_iter().collect();
        Branch { body: self.under(binders, definitions, &branch.body), ..branch.clone() }
    }

    fn level(&self, index: Index) -> usize {
        self.binders.len() - 1 - index.0
    }

    fn level_of(&self, term: &Term) -> Option<usize> {
        if let Term::Var(index) = term { Some(self.level(*index)) } else { None }
    }

    fn free_levels(&self, term: &Term) -> BTreeSet<usize> {
        self.budget.spend(term.size());
        let mut levels = BTreeSet::new();
        term.for_each_free(&mut |index| _ = levels.insert(self.level(index)));
        levels
    }

    /// The variables in the types that a term checks values against.
    fn levels_in_checks(&self, term: &Term) -> BTreeSet<usize> {
        let mut levels = BTreeSet::new();
        term.any(&mut |part, under| {
            let (Term::Unknown { ty: from @ to, .. } | Term::Cast { from, to, .. }) = part else { return false };
            let add = &mut |Index(index)| levels.extend(index.checked_sub(under).map(|it| self.level(Index(it))));
            [from, to].into_iter().for_each(|ty| ty.for_each_free(add));
            !self.budget.spend(from.size() + to.size())
        });
        levels
    }

    /// What came from Rust cannot be computed again, so its variable has no definition.
    fn calls_rust(&self, term: &Term) -> bool {
        let calls = |id: GlobalId| self.program.globals.get(id.0).is_some_and(|it| it.declaration.calls_rust);
        term.any(&mut |part, _| matches!(*part, Term::Global(id) if calls(id)))
    }

    fn learnt(&mut self, equations: &[Equation], result: &Tm, body: &Tm, span: Span) -> Tm {
        let depth = self.binders.len();
        // In a copy of the branch, a variable may have been replaced by its value.
        let mut equations: Vec<_> = equations.iter().filter(|it| self.level_of(&it.from).is_some()).cloned().collect();
        equations.iter_mut().for_each(|equation| *equation = equation.map(&mut |term, _| self.term(term)));
        let solved: Vec<_> = equations.iter().filter_map(|equation| self.level_of(&equation.from)).collect();
        let definitions =
            solved.iter().zip(&equations).map(|(&level, it)| Definition { level, term: it.to.clone(), depth });
        let body = self.under(Vec::new(), definitions.collect(), body);
        if equations.is_empty() || self.budget.exhausted().is_some() {
            return body;
        }

        // The equations are applied all at once, so no right side may mention a solved variable.
        let solve = |term: &Tm, equations: &[Equation]| {
            term.substitute(&mut |index| {
                let solution = equations.iter().find(|it| matches!(*it.from, Term::Var(from) if from == index));
                solution.map_or_else(|| Term::var(index.0), |it| it.to.clone())
            })
        };
        for _ in 1..equations.len() {
            for position in 0..equations.len() {
                equations[position].to = solve(&equations[position].to, &equations);
            }
        }

        let mut dependence =
            Dependence { pass: self, solved: &solved, expanded: BTreeMap::new(), types: BTreeMap::new() };
        let (result, mut body) = (dependence.expand(result, 0), body);
        let hidden =
            self.free_levels(&body).into_iter().filter_map(|level| Some((level, dependence.definition(level)?)));
        let (cheap, costly): (Vec<_>, Vec<_>) = hidden.partition(|(_, definition)| is_arithmetic(definition));
        if !costly.is_empty() {
            body = dependence.redefine(costly, &result, body, span);
        }
        let mut needed = Vec::new();
        for level in self.free_levels(&body).into_iter().chain(self.free_levels(&result)) {
            dependence.collect(level, &mut needed);
        }
        // A variable that only renames a solved one, or adds to it, is solved along with it.
        let mut solved = solved.clone();
        for (level, definition) in cheap.into_iter().filter(|(level, _)| needed.iter().all(|it| it.0 != *level)) {
            let Some(binder) = &self.binders[level] else { continue };
            let (binder, to) = (binder.with_type(binder.ty.shift(depth - level)), solve(&definition, &equations));
            let from = Term::var(depth - 1 - level);
            equations.push(Equation { binder, from, to, proof: None, is_definition: false });
            solved.push(level);
        }

        let bound: Vec<_> = solved.iter().copied().chain(needed.iter().map(|(level, _)| *level)).collect();
        let rebind = |term: &Tm, binders: usize| self.rebind(term, &bound[..binders]);
        let values = needed.iter().zip(solved.len()..).map(|((level, binder), under)| {
            (binder.with_type(rebind(&binder.ty, under)), Term::var(depth - 1 - level))
        });
        let (values, result, body) = (values.collect(), rebind(&result, bound.len()), rebind(&body, bound.len()));
        let transport = Transport { equations, values, result: self.without_pending(&result), body, span };
        Rc::new(Term::Transport(transport))
    }

    /// A term under a new binder for each of these variables, which takes its place.
    fn rebind(&self, term: &Tm, levels: &[usize]) -> Tm {
        term.rename(&mut |index| match levels.iter().position(|level| *level == self.level(index)) {
            Some(position) => Index(levels.len() - 1 - position),
            None => Index(index.0 + levels.len()),
        })
    }

    /// A match inside a copied type is left to run without casts of its own.
    fn without_pending(&self, term: &Tm) -> Tm {
        match &**term {
            Term::Pending(Pending::Learnt { body, .. }) => self.without_pending(body),
            _ => term.map_children(&mut |child, _| self.without_pending(child)),
        }
    }
}

/// Which variables' types hang on the solved ones. All terms are in the scope of the branch.
struct Dependence<'d> {
    pass: &'d Pass<'d>,
    solved: &'d [usize],
    /// For each variable looked at, its definition if that mentions a solved variable.
    expanded: BTreeMap<usize, Option<Tm>>,
    /// For each variable looked at, whether it has to be cast.
    types: BTreeMap<usize, bool>,
}

impl Dependence<'_> {
    /// Writes out the definitions that hide a solved variable.
    fn expand(&mut self, term: &Tm, under: usize) -> Tm {
        term.substitute(&mut |index| {
            let definition =
                index.0.checked_sub(under).and_then(|outer| self.definition(self.pass.level(Index(outer))));
            definition.map_or_else(|| Term::var(index.0), |definition| definition.shift(under))
        })
    }

    /// Has a branch learn the definitions that its checks depend on, and no others, since computing again has a cost.
    fn redefine(&mut self, definitions: Vec<(usize, Tm)>, result: &Tm, body: Tm, span: Span) -> Tm {
        let (pass, checked) = (self.pass, self.pass.levels_in_checks(&body));
        let (depth, mut levels, mut equations) = (pass.binders.len(), Vec::new(), Vec::new());
        for (level, to) in definitions.into_iter().filter(|(level, _)| checked.contains(level)) {
            let Some(binder) = self.binder(level) else { continue };
            equations.push(Equation {
                binder,
                from: Term::var(depth - 1 - level),
                to,
                proof: None,
                is_definition: true,
            });
            levels.push(level);
        }
        if levels.is_empty() {
            return body;
        }
        let (result, body) = (pass.without_pending(result).shift(levels.len()), pass.rebind(&body, &levels));
        Rc::new(Term::Transport(Transport { equations, values: Vec::new(), result, body, span }))
    }

    /// A variable's binder, in which no definition hides a solved variable.
    fn binder(&mut self, level: usize) -> Option<Binder> {
        let pass = self.pass;
        let binder = pass.binders[level].as_ref().filter(|_| pass.budget.descend())?;
        Some(binder.with_type(pass.without_pending(&self.expand(&binder.ty.shift(pass.binders.len() - level), 0))))
    }

    fn definition(&mut self, level: usize) -> Option<Tm> {
        if let Some(known) = self.expanded.get(&level) {
            return known.clone();
        }
        self.expanded.insert(level, None);
        let pass = self.pass;
        let definition = pass.definitions.iter().rev().find(|it| it.level == level && !self.solved.contains(&level))?;
        (!pass.calls_rust(&definition.term)).then_some(())?;
        let term = self.expand(&definition.term.shift(pass.binders.len() - definition.depth), 0);
        let hides = pass.free_levels(&term).iter().any(|level| self.solved.contains(level)) && pass.budget.descend();
        self.expanded.insert(level, hides.then_some(term));
        self.expanded[&level].clone()
    }

    /// Adds the variable to `needed`, after those that its type mentions, if it has to be cast.
    fn collect(&mut self, level: usize, needed: &mut Vec<(usize, Binder)>) -> bool {
        if self.solved.contains(&level) {
            return true;
        }
        if let Some(known) = self.types.get(&level) {
            return *known;
        }
        self.types.insert(level, false);
        let Some(binder) = self.binder(level) else { return false };
        let depends =
            self.pass.free_levels(&binder.ty).into_iter().filter(|free| self.collect(*free, needed)).count() > 0;
        if depends {
            needed.push((level, binder));
            self.types.insert(level, true);
        }
        depends
    }
}

fn is_arithmetic(term: &Term) -> bool {
    match term {
        Term::Binary { op: BinaryOp::Add, left, right, .. } => is_arithmetic(left) && is_arithmetic(right),
        Term::Cast { from, to, term, .. } => {
            [from, to].iter().all(|ty| matches!(***ty, Term::Primitive(_) | Term::Unknown { .. }))
                && is_arithmetic(term)
        }
        _ => matches!(term, Term::Var(_) | Term::Literal(_)),
    }
}
