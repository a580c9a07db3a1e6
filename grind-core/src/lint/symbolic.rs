//! Types and indices as the machine computes them while some variables are unknown.

use std::collections::BTreeSet;

use crate::algebra::{Polynomial, Variable};
use crate::calculus::{
    BinaryOp, DataId, Definition, GlobalId, Literal, Match, Operands, Pattern, Primitive, Program, Recursion, Term, Tm,
    UnaryOp,
};

/// How many terms are looked at for one signature. The rest is taken to be beyond the machine.
const MOST_TERMS: usize = 20_000;
const DEEPEST: usize = 200;
/// How large one value may get, since sharing can make that exponential.
const MOST_PARTS: usize = 200;

pub type Variables = BTreeSet<Variable>;

#[derive(Clone, PartialEq)]
pub enum Symbolic {
    /// Arithmetic on variables, or one variable of any type.
    Polynomial(Polynomial),
    /// A constructor, with its fields.
    Constructor(Vec<Symbolic>),
    Data(DataId, Vec<Symbolic>),
    /// The base, and what the `where`s claim, as equalities.
    Subset(Vec<Symbolic>),
    Equality(Box<[Symbolic; 2]>),
    /// Comparisons of whole numbers, joined by `&&`.
    Condition(Vec<Comparison>),
    True,
    /// It holds a `?`, or is a function type, so nothing is checked of it on entry.
    Unchecked,
}

#[derive(Clone, PartialEq)]
pub enum Comparison {
    /// `<` or `<=`.
    Order { small: Polynomial, large: Polynomial },
    /// `!=`.
    Apart(Polynomial, Polynomial),
    /// Any other `Bool`.
    Other(Variables),
}

/// What a variable stands for.
pub struct Meaning {
    pub is_nat: bool,
    /// It is known once these are. `None` for an unknown, which has to be solved for.
    pub needs: Option<Variables>,
}

/// Evaluates the terms of one signature, and numbers its variables.
pub struct Evaluator<'p> {
    program: &'p Program,
    pub meanings: Vec<Meaning>,
    terms_left: usize,
    depth: usize,
}

impl Symbolic {
    pub fn variables(&self) -> Variables {
        match self {
            Self::Polynomial(polynomial) => polynomial.variables(),
            Self::Constructor(parts) | Self::Data(_, parts) | Self::Subset(parts) => {
                parts.iter().flat_map(Self::variables).collect()
            }
            Self::Equality(sides) => sides.iter().flat_map(Self::variables).collect(),
            Self::Condition(comparisons) => comparisons.iter().flat_map(Comparison::variables).collect(),
            Self::True | Self::Unchecked => Variables::new(),
        }
    }

    fn is_too_large(&self) -> bool {
        self.size() > MOST_PARTS
    }

    fn size(&self) -> usize {
        1 + match self {
            Self::Constructor(parts) | Self::Data(_, parts) | Self::Subset(parts) => parts.iter().map(Self::size).sum(),
            Self::Equality(sides) => sides.iter().map(Self::size).sum(),
            Self::Condition(comparisons) => comparisons.len(),
            _ => 0,
        }
    }
}

impl Comparison {
    pub fn variables(&self) -> Variables {
        match self {
            Self::Order { small: left, large: right } | Self::Apart(left, right) => {
                &left.variables() | &right.variables()
            }
            Self::Other(variables) => variables.clone(),
        }
    }
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, meanings: Vec::new(), terms_left: MOST_TERMS, depth: 0 }
    }

    pub fn fresh(&mut self, is_nat: bool, needs: Option<Variables>) -> Polynomial {
        self.meanings.push(Meaning { is_nat, needs });
        Polynomial::variable(self.meanings.len() - 1)
    }

    /// A number or any other value that the data gives.
    pub fn known(&mut self, is_nat: bool) -> Polynomial {
        self.fresh(is_nat, Some(Variables::new()))
    }

    /// The unknowns that these variables are, or need.
    pub fn unknowns(&self, variables: Variables) -> Variables {
        let own = |variable: Variable| self.meanings[variable].needs.clone().unwrap_or_else(|| [variable].into());
        variables.into_iter().flat_map(own).collect()
    }

    /// What can be computed from these variables, and tells nothing of them.
    pub fn computed(&mut self, variables: Variables) -> Polynomial {
        self.fresh(false, Some(self.unknowns(variables)))
    }

    /// Whether there is still time for more.
    pub fn spend(&mut self) -> bool {
        self.terms_left = self.terms_left.saturating_sub(1);
        self.terms_left > 0
    }

    /// `scope` has the outermost variable first.
    pub fn evaluate(&mut self, term: &Tm, scope: &[Symbolic]) -> Symbolic {
        self.depth += 1;
        let may_go_on = self.spend() && self.depth < DEEPEST;
        let value = may_go_on.then(|| self.readable(term, scope)).flatten().filter(|it| !it.is_too_large());
        self.depth -= 1;
        value.unwrap_or_else(|| {
            let mut variables = Variables::new();
            term.for_each_free(&mut |index| variables.extend(scope[scope.len() - 1 - index.0].variables()));
            Symbolic::Polynomial(self.computed(variables))
        })
    }

    /// `None` if the machine needs the values of its variables to compute it.
    fn readable(&mut self, term: &Tm, scope: &[Symbolic]) -> Option<Symbolic> {
        let mut all = |terms: &[Tm]| terms.iter().map(|term| self.evaluate(term, scope)).collect::<Vec<_>>();
        Some(match &**term {
            Term::Var(index) => scope[scope.len() - 1 - index.0].clone(),
            Term::Literal(Literal::Nat(number)) => Symbolic::Polynomial(Polynomial::number(*number)),
            Term::Literal(Literal::Int(number)) => Symbolic::Polynomial(Polynomial::number(*number)),
            Term::Literal(Literal::Bool(true)) => Symbolic::True,
            Term::Unknown { .. } | Term::Pi(..) => Symbolic::Unchecked,
            Term::Data(id, arguments) => Symbolic::Data(*id, all(arguments)),
            Term::Construct { fields: parts, .. } | Term::Vector { items: parts, .. } => {
                Symbolic::Constructor(all(parts))
            }
            Term::Equality { left, right, .. } => {
                Symbolic::Equality(Box::new([left, right].map(|side| self.evaluate(side, scope))))
            }
            Term::Subset(..) => {
                let value = Symbolic::Polynomial(self.known(is_nat(term)));
                let (base, mut parts) = self.claims(term, &value, scope);
                parts.insert(0, self.evaluate(base, scope));
                Symbolic::Subset(parts)
            }
            Term::Refine(refine) => self.evaluate(&refine.value, scope),
            Term::Decided(_) => Symbolic::Constructor(Vec::new()),
            Term::Cast { term, .. } | Term::Unary { op: UnaryOp::ToInt, operand: term, .. } => {
                self.evaluate(term, scope)
            }
            Term::Unary { op: UnaryOp::Negate, operands: Operands::Known(Primitive::Int), operand, .. } => {
                let Symbolic::Polynomial(operand) = self.evaluate(operand, scope) else { return None };
                Symbolic::Polynomial(operand.negated())
            }
            Term::Binary { op, operands, left, right, .. } => {
                let sides = [left, right].map(|side| self.evaluate(side, scope));
                return binary(*op, *operands, sides);
            }
            Term::Match(case) => return self.conjunction(case, scope),
            Term::Let { value, body, .. } => {
                let scope = [scope, &[self.evaluate(value, scope)]].concat();
                self.evaluate(body, &scope)
            }
            Term::Global(id) => return self.call(*id, Vec::new()),
            Term::Apply(call) => {
                let Term::Global(id) = *call.callee else { return None };
                let arguments = all(&call.arguments);
                return self.call(id, arguments);
            }
            _ => return None,
        })
    }

    /// The base of a type, and the equalities that its `where`s claim of a value.
    pub fn claims<'t>(&mut self, mut ty: &'t Tm, value: &Symbolic, scope: &[Symbolic]) -> (&'t Tm, Vec<Symbolic>) {
        let (mut claims, mut comparisons) = (Vec::new(), Vec::new());
        while let Term::Subset(binder, predicate) = &**ty {
            let scope = [scope, std::slice::from_ref(value)].concat();
            for part in Term::conjuncts(predicate) {
                match part.as_equation() {
                    Some(sides) => claims.push(Symbolic::Equality(Box::new(sides.map(|it| self.evaluate(it, &scope))))),
                    None => comparisons.extend(self.comparisons(part, &scope)),
                }
            }
            ty = &binder.ty;
        }
        if !comparisons.is_empty() {
            claims.push(Symbolic::Equality(Box::new([Symbolic::Condition(comparisons), Symbolic::True])));
        }
        (ty, claims)
    }

    fn comparisons(&mut self, condition: &Tm, scope: &[Symbolic]) -> Vec<Comparison> {
        match self.evaluate(condition, scope) {
            Symbolic::Condition(comparisons) => comparisons,
            other => vec![Comparison::Other(other.variables())],
        }
    }

    fn call(&mut self, id: GlobalId, arguments: Vec<Symbolic>) -> Option<Symbolic> {
        let global = &self.program[id];
        let Definition::Body(body, Recursion::None) = &global.definition else { return None };
        let under = |body: &'p Tm, _| if let Term::Lambda(_, body) = &**body { Some(body) } else { None };
        let body = (0..global.arity).try_fold(body, under).filter(|_| arguments.len() == global.arity)?;
        Some(self.evaluate(body, &arguments))
    }

    /// `a && b` is `if a { b } else { false }`.
    fn conjunction(&mut self, case: &Match, scope: &[Symbolic]) -> Option<Symbolic> {
        let body = |value| {
            let branch = case.branches.iter().find(|it| it.pattern == Pattern::Literal(Literal::Bool(value)));
            branch.map(|branch| &branch.body).or(case.default.as_ref())
        };
        let is_bool = matches!(*case.ty, Term::Primitive(Primitive::Bool));
        body(false).filter(|it| is_bool && matches!(***it, Term::Literal(Literal::Bool(false))))?;
        let parts = [&case.scrutinee, body(true)?].into_iter().flat_map(|part| self.comparisons(part, scope));
        Some(Symbolic::Condition(parts.collect()))
    }
}

pub fn base(mut ty: &Term) -> &Term {
    while let Term::Subset(binder, _) = ty {
        ty = &binder.ty;
    }
    ty
}

pub fn is_nat(ty: &Term) -> bool {
    matches!(base(ty), Term::Primitive(Primitive::Nat))
}

fn binary(op: BinaryOp, operands: Operands, sides: [Symbolic; 2]) -> Option<Symbolic> {
    let (left, right) = match sides {
        [Symbolic::Unchecked, _] | [_, Symbolic::Unchecked] => return Some(Symbolic::Unchecked),
        [Symbolic::Polynomial(left), Symbolic::Polynomial(right)] => (left, right),
        _ => return None,
    };
    let is_whole = match operands {
        Operands::Any => false,
        Operands::Known(ty) => matches!(ty, Primitive::Nat | Primitive::Int),
        // Behind `?`, it takes a number to show that the operands are whole.
        Operands::Unknown => !op.is_comparison() && left.as_number().or(right.as_number()).is_some(),
    };
    let comparison = match op {
        _ if !is_whole => return None,
        BinaryOp::Add => return left.plus(&right).unless_too_large().map(Symbolic::Polynomial),
        BinaryOp::Subtract => return left.minus(&right).unless_too_large().map(Symbolic::Polynomial),
        BinaryOp::Multiply => return left.times(&right).map(Symbolic::Polynomial),
        BinaryOp::Less | BinaryOp::LessOrEqual => Comparison::Order { small: left, large: right },
        BinaryOp::Greater | BinaryOp::GreaterOrEqual => Comparison::Order { small: right, large: left },
        BinaryOp::NotEqual => Comparison::Apart(left, right),
        _ => return None,
    };
    Some(Symbolic::Condition(vec![comparison]))
}
