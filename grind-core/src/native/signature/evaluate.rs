//! Terms to the data of a check. Definitions are unfolded, and `None` is for whatever needs the machine.

use std::sync::Arc;

use super::{Expr, ExprKind, Field, Local, Place, Type};
use crate::calculus::parts::without_proofs;
use crate::calculus::{
    BinaryOp, Call, DataId, Definition, GlobalId, Literal, Match, Operands, Pattern, Primitive, Program, Recursion,
    Term, Tm, UnaryOp,
};

/// Bounds on the code of one check, which unfolding can make exponential.
const MOST_STEPS: usize = 4_000;
const LARGEST_EXPRESSION: usize = 200;
const DEEPEST: usize = 48;

/// Native code has room for 383. The rest is for the unknowns, which count as 64 and may have a few more.
const MOST_BITS: usize = 264;

/// What a variable of the calculus stands for.
#[derive(Clone)]
pub enum Value {
    Scalar(Expr),
    /// Any other Rust value, with its name.
    Compound(Place, Arc<Type>, String),
    Type(Arc<Type>),
    /// A proof, or a value that is not looked at.
    Unseen,
}

pub struct Evaluator<'p> {
    pub program: &'p Program,
    locals: usize,
    steps: usize,
    depth: usize,
    /// The variables to define before the type or expression that is being evaluated.
    definitions: Vec<(Local, Expr)>,
    /// The data types whose fields are being evaluated.
    pub enclosing: Vec<DataId>,
}

impl Value {
    pub fn at(place: Place, ty: &Arc<Type>, name: &str) -> Self {
        match *ty.base() {
            Type::Unseen | Type::Equal(..) | Type::Holds(..) => Self::Unseen,
            Type::Primitive(primitive) if primitive != Primitive::Str => {
                Self::Scalar(Expr::atom(ExprKind::Read(place), primitive))
            }
            _ => Self::Compound(place, ty.clone(), name.to_owned()),
        }
    }
}

impl Expr {
    fn atom(kind: ExprKind, ty: Primitive) -> Self {
        Self { kind: Arc::new(kind), ty, bits: 64, size: 1 }
    }

    fn node(kind: ExprKind, ty: Primitive) -> Option<Self> {
        let node = Self::atom(kind, ty);
        let (parts, widest) = (node.parts(), node.parts().iter().map(|part| part.bits).max().unwrap_or(0));
        let bits = match *node.kind {
            ExprKind::Binary(BinaryOp::Multiply, ref left, ref right, _) if node.is_whole() => left.bits + right.bits,
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, ..) => widest + 1,
            _ => widest,
        };
        let size = 1 + parts.iter().map(|part| part.size).sum::<usize>();
        (size <= LARGEST_EXPRESSION && bits <= MOST_BITS).then_some(Self { bits, size, ..node })
    }

    fn literal(literal: &Literal) -> Option<Self> {
        let (kind, bits) = match *literal {
            Literal::Nat(number) => (ExprKind::Whole(number.into()), 64 - number.leading_zeros() as usize),
            Literal::Int(number) => (ExprKind::Whole(number.into()), 64),
            Literal::Float(number) => (ExprKind::Float(number), 0),
            Literal::Bool(truth) => (ExprKind::Bool(truth), 0),
            Literal::Str(_) => return None,
        };
        Some(Self { bits, ..Self::atom(kind, literal.ty()) })
    }
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, locals: 0, steps: 0, depth: 0, definitions: Vec::new(), enclosing: Vec::new() }
    }

    pub fn fresh(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    /// Runs `job` in a scope of its own, and gives what it has defined there.
    pub fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> Option<T>) -> Option<(Vec<(Local, Expr)>, T)> {
        let outer = std::mem::take(&mut self.definitions);
        let result = job(self)?;
        Some((std::mem::replace(&mut self.definitions, outer), result))
    }

    pub fn scalar(&mut self, term: &Tm, scope: &[Value]) -> Option<Expr> {
        let (definitions, Value::Scalar(body)) = self.scoped(|this| this.value(term, scope))? else { return None };
        let wrap = |body: Expr, (local, value)| Expr::node(ExprKind::Let(local, value, body.clone()), body.ty);
        definitions.into_iter().rev().try_fold(body, wrap)
    }

    /// The value, computed here and once.
    pub fn defined(&mut self, term: &Tm, scope: &[Value]) -> Option<Value> {
        match self.value(term, scope)? {
            Value::Scalar(value) if value.size > 1 && !matches!(*value.kind, ExprKind::Defined(..)) => {
                let (local, ty) = (self.fresh(), value.ty);
                self.definitions.push((local, value.clone()));
                Expr::node(ExprKind::Defined(local, value), ty).map(Value::Scalar)
            }
            value => Some(value),
        }
    }

    pub fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps <= MOST_STEPS).then_some(())
    }

    pub fn value(&mut self, term: &Tm, scope: &[Value]) -> Option<Value> {
        self.step().filter(|()| self.depth < DEEPEST)?;
        self.depth += 1;
        let value = self.node(without_proofs(term), scope);
        self.depth -= 1;
        value
    }

    fn node(&mut self, term: &Tm, scope: &[Value]) -> Option<Value> {
        let ty = |ty| Some(Value::Type(Arc::new(ty)));
        match &**term {
            Term::Var(index) => Some(scope[scope.len() - 1 - index.0].clone()),
            Term::Literal(literal) => Expr::literal(literal).map(Value::Scalar),
            Term::Primitive(primitive) => ty(Type::Primitive(*primitive)),
            Term::Unknown { ty: of, .. } => match **of {
                Term::Universe(_) => ty(Type::Unseen),
                Term::Primitive(of) if of != Primitive::Str => Some(Value::Scalar(Expr::atom(ExprKind::Unknown, of))),
                _ => None,
            },
            Term::Cast { from, to, term, .. } if matches!((&**from, &**to), (Term::Universe(_), Term::Universe(_))) => {
                self.value(term, scope)
            }
            Term::Subset(binder, predicate) => ty(self.subset(binder, predicate, scope)?),
            Term::Equality { left, right, .. } => ty(self.equality(left, right, scope)?),
            Term::Data(id, arguments) => ty(self.data(*id, arguments, scope)?),
            Term::Let { value, body, .. } => {
                let value = self.defined(value, scope)?;
                self.value(body, &[scope, &[value]].concat())
            }
            Term::Global(id) => self.value(self.body(*id, 0)?, &[]),
            Term::Apply(call) => {
                let Term::Global(id) = *call.callee else { return None };
                let (body, arguments) = (self.body(id, call.arguments.len())?, self.arguments(call, scope)?);
                self.value(body, &arguments)
            }
            Term::Match(case) => self.case(case, scope),
            Term::Unary { op, operands: Operands::Known(_), operand, .. } => {
                let operand = self.scalar(operand, scope)?;
                let (kind, ty) = match op {
                    UnaryOp::Not => (ExprKind::Not(operand), Primitive::Bool),
                    UnaryOp::Negate => (ExprKind::Negate(operand.clone()), operand.ty),
                    UnaryOp::ToInt => (ExprKind::ToInt(operand), Primitive::Int),
                    _ => return None,
                };
                Expr::node(kind, ty).map(Value::Scalar)
            }
            Term::Binary { op: BinaryOp::ShiftLeft | BinaryOp::ShiftRight, .. } => None,
            Term::Binary { op, operands: Operands::Known(of), left, right, span } => {
                let kind = ExprKind::Binary(*op, self.scalar(left, scope)?, self.scalar(right, scope)?, *span);
                Expr::node(kind, if op.is_comparison() { Primitive::Bool } else { *of }).map(Value::Scalar)
            }
            _ => None,
        }
    }

    /// The body of a definition that takes so many arguments, and does not call itself.
    pub fn body(&self, id: GlobalId, arguments: usize) -> Option<&'p Tm> {
        let global = &self.program[id];
        let Definition::Body(body, Recursion::None) = &global.definition else { return None };
        let under = |body: &'p Tm, _| if let Term::Lambda(_, body) = &**body { Some(body) } else { None };
        (0..arguments).try_fold(body, under).filter(|_| arguments == global.arity)
    }

    /// A call may sharpen an argument only to the length of a vector, as `len` does.
    pub fn arguments(&mut self, call: &Call, scope: &[Value]) -> Option<Vec<Value>> {
        let mut values = call.arguments.iter().map(|it| self.defined(it, scope)).collect::<Option<Vec<_>>>()?;
        let Some(plan) = &call.sharpening else { return Some(values) };
        for sharpened in &plan.sharpened {
            let ([source], position) = (&sharpened.sources[..], sharpened.position) else { return None };
            let Term::Data(DataId::VEC, parts) = &*plan.parameters[*source] else { return None };
            let (Term::Var(length), Value::Scalar(claimed), Value::Compound(vector, ..)) =
                (&*parts[1], &values[position], &values[*source])
            else {
                return None;
            };
            let kind = ExprKind::Length(claimed.clone(), vector.clone());
            let is_length = length.0 + position + 1 == *source && !parts[0].mentions(*length);
            values[position] = Value::Scalar(Expr::node(kind, Primitive::Nat).filter(|_| is_length)?);
        }
        Some(values)
    }

    /// An `if` on scalars, or the fields of a type with one constructor.
    fn case(&mut self, case: &Match, scope: &[Value]) -> Option<Value> {
        if let Some([no, yes]) = branches(case) {
            let [test, yes, no] = [&case.scrutinee, yes, no].map(|part| self.scalar(part, scope));
            let ty = yes.as_ref()?.ty;
            return Expr::node(ExprKind::If(test?, yes?, no?), ty).map(Value::Scalar);
        }
        let Value::Compound(place, ty, name) = self.value(&case.scrutinee, scope)? else { return None };
        let (Type::Data(data), [branch]) = (ty.base(), &case.branches[..]) else { return None };
        let [fields] = &data.variants[..] else { return None };
        let field = |(position, field): (usize, &Field)| {
            let place = Place::Field(Box::new(place.clone()), data.id, position);
            Value::at(place, &field.typed.ty, &format!("{name}.{}", field.name))
        };
        self.value(&branch.body, &Vec::from_iter(scope.iter().cloned().chain(fields.iter().enumerate().map(field))))
    }
}

/// The branches of an `if`, for `false` and for `true`.
pub fn branches(case: &Match) -> Option<[&Tm; 2]> {
    let at = |value| {
        let branch = case.branches.iter().find(|branch| branch.pattern == Pattern::Literal(Literal::Bool(value)));
        branch.map(|branch| &branch.body).or(case.default.as_ref())
    };
    matches!(*case.ty, Term::Primitive(Primitive::Bool)).then_some([at(false)?, at(true)?])
}
