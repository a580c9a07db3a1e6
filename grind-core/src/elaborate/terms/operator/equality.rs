//! The typing of `==` and `!=` on data.
//!
//! The operands are compared as they are, so neither is cast. Their types need only be alike but for indices and
//! `where`s: vectors of two lengths are unequal, as Rust's are.

use rustc_hash::FxHashSet;

use crate::calculus::{BinaryOp, Binder, Data, DataId, MetaId, Primitive, Span, Term};
use crate::elaborate::error::{Incomparable, OperatorFault, Result};
use crate::elaborate::solve::{Solver, Typed};
use crate::elaborate::terms::Elaborator;
use crate::elaborate::terms::argument::{Argument, Priority};
use crate::elaborate::unify::Role;
use crate::normalize::{Env, Evaluator, Val, Value, inspect};
use crate::syntax::tree::{Expr, ExprKind};

impl<'a> Elaborator<'_, 'a> {
    /// The second operand, given that the first is of the data type `ty`.
    pub(super) fn second_operand(&mut self, operand: &Expr, ty: Val<'a>) -> Result<Typed<'a>> {
        let (n, first, mut lengths) = (self.n, self.solver.mark().meta, Vec::new());
        let hint = loosened(self.solver, ty, &mut lengths, operand.span);
        let (term, found) = self.infer(operand, Some(hint))?;
        // Where the operand has no length of its own, as in `None` or `FZ`, that of the first will do.
        for (id, length) in lengths.into_iter().filter(|(id, _)| n.metas.get(*id).is_open()) {
            n.solve(id, self.solver.cx.quote(length), false);
        }
        self.solver.unifier().suggest(first, found, ty);
        Ok((term, found))
    }

    /// Whether an expression is data that is made of literals alone, so that the other operand should give it its type.
    pub(super) fn is_constant_data(&self, expr: &Expr) -> bool {
        let is_constant = |part: &Expr| {
            matches!(part.kind, ExprKind::Literal(_)) || (self.n.budget.descend() && self.is_constant_data(part))
        };
        // A name that is not elaborated first is a constructor.
        self.priority(Argument::Expr(expr)) == Priority::Then
            && match &expr.kind {
                ExprKind::Path(..) => true,
                ExprKind::Tuple(parts) | ExprKind::Vector(parts) | ExprKind::Call(_, parts) => {
                    parts.iter().all(is_constant)
                }
                _ => false,
            }
    }
}

/// A forced type without the `where`s in its parameters, and with a metavariable for each index that is a `Nat`. As a
/// hint, it gives literals their meaning and asks nothing of values. `lengths` gets each with what it replaces.
fn loosened<'a>(solver: &mut Solver<'a>, ty: Val<'a>, lengths: &mut Vec<(MetaId, Val<'a>)>, span: Span) -> Val<'a> {
    let n = solver.n;
    let Value::Data(id, arguments) = *ty else { return ty };
    let Data { parameters, indices, .. } = &n.program[id];
    let is_nat = |index: &Binder| matches!(*index.ty, Term::Primitive(Primitive::Nat));
    // Otherwise the type of one argument may depend on another.
    if !(parameters.iter().all(is_type) && indices.iter().all(is_nat) && n.budget.descend()) {
        return ty;
    }
    let mut parts = Vec::new();
    for ty in &arguments[..parameters.len()] {
        parts.push(match n.effects.catch_approximation(|| n.force_base(ty)) {
            (forced, false) if !forced.is_neutral() => loosened(solver, forced, lengths, span),
            _ => ty,
        });
    }
    for index in &arguments[parameters.len()..] {
        let meta = solver.unifier().new_meta(Role::Hole, n.arena.primitive(Primitive::Nat), span);
        lengths.push((meta, *index));
        parts.push(n.meta_value(meta));
    }
    n.arena.alloc(Value::Data(id, n.arena.slice(parts)))
}

fn is_type(parameter: &Binder) -> bool {
    matches!(*parameter.ty, Term::Universe(_))
}

/// `place` is that of the second operand, and `span` that of the operator.
pub fn require_comparable<'a>(
    solver: &mut Solver<'a>,
    op: BinaryOp,
    [first, second]: [Val<'a>; 2],
    place: Span,
    span: Span,
) -> Result<()> {
    if let Err(error) = require_alike(solver, first, second, place) {
        // The whole types make the better message.
        return Err(require_same(solver, first, second, place).err().unwrap_or(error));
    }
    [first, second].into_iter().try_for_each(|ty| require_plain_data(solver, op, ty, span))
}

fn require_alike<'a>(solver: &mut Solver<'a>, first: Val<'a>, second: Val<'a>, place: Span) -> Result<()> {
    solver.cx.descend(place)?;
    match (solver.expose(first)?.0, solver.expose(second)?.0) {
        (&Value::Data(id, a), &Value::Data(other, b)) if id == other => {
            let parameters = solver.n.program[id].parameters.iter().zip(a.iter().zip(b));
            parameters.filter(|it| is_type(it.0)).try_for_each(|(_, (a, b))| require_alike(solver, a, b, place))
        }
        (Value::Equality { .. }, Value::Equality { .. }) => Ok(()),
        (first, second) => require_same(solver, first, second, place),
    }
}

/// Solves and reports as a coercion does, and leaves no term.
fn require_same<'a>(solver: &mut Solver<'a>, expected: Val<'a>, found: Val<'a>, place: Span) -> Result<()> {
    let value = Term::Unknown { ty: solver.cx.quote(found), span: place };
    solver.dry_run(|solver| solver.coerce(value.into(), found, expected, place)).map(drop)
}

/// Fails if a value of this type may hold a function or a type. It waits for the metavariables that could tell.
fn require_plain_data<'a>(solver: &mut Solver<'a>, op: BinaryOp, ty: Val<'a>, span: Span) -> Result<()> {
    let n = solver.n;
    let mut search = Search { solver, seen: FxHashSet::default(), span };
    let Some((part, within)) = search.in_type(ty, &[])? else { return Ok(()) };
    if inspect::is_blocked(n, part) {
        let truth = n.arena.boolean(true);
        solver.once_known(part, solver.holds(truth), span, move |solver| {
            require_plain_data(solver, op, ty, span)?;
            Ok(Term::Refl { ty: Term::holds(Term::truth(true)), evidence: None }.into())
        });
        return Ok(());
    }
    let holds = match (part, within) {
        (Value::Pi(_), _) => Incomparable::Function,
        (Value::Universe(_), _) => Incomparable::Type,
        (Value::Data(id, _), _) => Incomparable::View(n.program[*id].declaration.name.clone()),
        (_, Some(id)) => Incomparable::Field(n.program[id].declaration.name.clone()),
        (_, None) => Incomparable::Open(solver.show(part)),
    };
    Err(OperatorFault::Incomparable { symbol: op.symbol(), ty: solver.show(ty), holds }.at(span))
}

/// As Rust's `derive` does, it looks at each declaration once, and at the types that it is given at each use.
struct Search<'s, 'a> {
    solver: &'s mut Solver<'a>,
    seen: FxHashSet<DataId>,
    span: Span,
}

/// A forced type that does not compare, and the declaration that it stands in, if any.
type Found<'a> = Option<(Val<'a>, Option<DataId>)>;

impl<'a> Search<'_, 'a> {
    /// `given` are the parameters of the enclosing declaration, which each of its uses answers for.
    fn in_type(&mut self, ty: Val<'a>, given: &[Val<'a>]) -> Result<Found<'a>> {
        let n = self.solver.n;
        self.solver.cx.descend(self.span)?;
        let ty = self.solver.expose(ty)?.0;
        let mut head = ty;
        while let Value::Apply(function, _) = head {
            head = function;
        }
        match *ty {
            Value::Primitive(_) | Value::Equality { .. } | Value::Unknown(..) | Value::Error(_) => Ok(None),
            Value::Data(id, _) if n.program[id].view.is_some() => Ok(Some((ty, None))),
            Value::Data(id, arguments) => {
                for (parameter, argument) in self.variables(id).into_iter().zip(arguments) {
                    if let Some(ty) = at_variables(n, parameter, argument)
                        && let Some(found) = self.in_type(ty, given)?
                    {
                        return Ok(Some(found));
                    }
                }
                if self.seen.insert(id) { self.in_fields(id) } else { Ok(None) }
            }
            // A `?` may be all that keeps it from computing, so its values are tested as they are compared.
            _ if ty.is_neutral() && !inspect::is_blocked(n, ty) && inspect::is_imprecise(n, ty) => Ok(None),
            _ if given.iter().any(|parameter| std::ptr::eq(*parameter, head)) => Ok(None),
            _ => Ok(Some((ty, None))),
        }
    }

    fn in_fields(&mut self, id: DataId) -> Result<Found<'a>> {
        let (n, parameters) = (self.solver.n, self.variables(id));
        for constructor in &n.program[id].constructors {
            let mut env = n.arena.extend(Env::EMPTY, &parameters);
            for (position, field) in constructor.fields.iter().enumerate() {
                let ty = n.eval(env, &field.binder.ty);
                if position >= constructor.implicits
                    && let Some((part, within)) = self.in_type(ty, &parameters)?
                {
                    return Ok(Some((part, within.or(Some(id)))));
                }
                env = n.arena.push(env, n.arena.fresh(ty));
            }
        }
        Ok(None)
    }

    /// A new variable for each parameter of a data type.
    fn variables(&self, id: DataId) -> Vec<Val<'a>> {
        let n = self.solver.n;
        let mut env = Env::EMPTY;
        for parameter in &n.program[id].parameters {
            env = n.arena.push(env, n.arena.fresh(n.eval(env, &parameter.ty)));
        }
        env.to_vec()
    }
}

/// The type that an argument gives at new variables, if its parameter is a type or a family of types.
fn at_variables<'a>(n: &Evaluator<'a>, parameter: Val<'a>, mut argument: Val<'a>) -> Option<Val<'a>> {
    let Value::Var(_, mut kind) = *parameter else { return None };
    inspect::is_kind(n, kind).then_some(())?;
    while let Value::Pi(pi) = *n.force(kind) {
        let variable = n.arena.fresh(n.domain(pi));
        (kind, argument) = (n.instantiate(pi, variable), n.apply(argument, variable));
    }
    Some(argument)
}
