//! First-order code without types: what `specialize` writes, `optimize` improves and `rust` prints.
//!
//! Every operand is an atom, and every variable is assigned once, but for the state of a loop. A record is never a
//! variable for long: its fields are. Any operation may *give up*, which ends the whole call.

mod layout;

use std::rc::Rc;

use crate::calculus::{BinaryOp, GlobalId, UnaryOp};
pub use layout::{DataLayout, Layout, Layouts, Repr};

#[derive(Default)]
pub struct Module {
    pub layouts: Layouts,
    pub functions: Vec<Function>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Var(pub usize);

#[derive(Clone, Default)]
pub struct Function {
    pub variables: Vec<Repr>,
    pub parameters: Vec<Var>,
    pub results: Vec<Repr>,
    pub body: Block,
    /// Its result is kept.
    pub is_constant: bool,
    /// The user's functions whose code it holds.
    pub sources: Vec<GlobalId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Atom {
    Var(Var),
    /// The last use of a variable that owns its value.
    Moved(Var),
    Unit,
    Bool(bool),
    Nat(u64),
    Int(i64),
    /// By its bits.
    Float(u64),
    /// A constructor without fields.
    Variant(Repr, usize),
}

#[derive(Clone, Default)]
pub struct Block {
    /// The variables that it has no use for, and lets go of first.
    pub drops: Vec<Var>,
    pub statements: Vec<Statement>,
    pub result: Expr,
}

#[derive(Clone)]
pub struct Statement {
    pub outputs: Vec<Var>,
    pub expr: Expr,
    /// It computes a part of a type. The machine would not fail in it, so it can go if nothing needs its outputs.
    pub is_annotation: bool,
    /// The variables that are let go of after it.
    pub drops: Vec<Var>,
}

#[derive(Clone, Default)]
pub enum Expr {
    #[default]
    GiveUp,
    Values(Vec<Atom>),
    Operation(Operation, Vec<Atom>),
    Call(FunctionId, Vec<Atom>),
    Match(Atom, Vec<Arm>),
    Loop(Box<Loop>),
}

#[derive(Clone)]
pub struct Arm {
    pub pattern: Pattern,
    pub fields: Vec<Var>,
    /// It moves the fields out of the scrutinee.
    pub takes_apart: bool,
    pub body: Block,
}

#[derive(Clone)]
pub enum Pattern {
    /// A `Bool` or a whole number.
    Constant(Atom),
    Text(Rc<str>),
    AtLeast(u64),
    Variant(usize),
    Other,
}

/// Runs its body for each number in a range. Its state is the outputs of its statement, which the body gives anew.
#[derive(Clone)]
pub struct Loop {
    pub counter: Var,
    pub range: [Atom; 2],
    pub initial: Vec<Atom>,
    /// It stops as soon as its first state has this value.
    pub until: Option<bool>,
    pub body: Block,
}

/// Those that change a vector, a buffer or a string take it first, and give the changed one.
#[derive(Clone, PartialEq)]
pub enum Operation {
    Binary(BinaryOp),
    Unary(UnaryOp),
    /// A subtraction that stops at 0.
    Monus,
    /// A float as a number that is the same for identical floats.
    Identity,
    /// Between `Any`, `Narrow` and the primitives.
    Convert,
    /// Gives up unless its operand is true.
    Require,
    /// Counts work that the machine would not do.
    Owe,
    StartWalk,
    Visit,
    Text(Rc<str>),
    Construct(usize),
    /// The fields of a record.
    Unpack,
    /// A value that owns nothing, to stand in for an element that is being replaced.
    Blank,
    Items,
    Length,
    Index,
    /// From one position up to another.
    Slice,
    /// With a position for each level of vectors, and then the new element.
    Set,
    Swap,
    Push,
    Cons,
    Append,
    Replicate,
    Reverse,
    /// An empty buffer, with room for so many elements.
    Buffer,
    Extend,
    /// A buffer as a vector.
    Finish,
}

impl Operation {
    /// Whether the machine may fail in it too, so that it has to run even if nothing needs its result.
    pub fn may_fail(&self, operand: Repr) -> bool {
        match self {
            Self::Binary(_) | Self::Unary(_) if operand == Repr::ANY => true,
            Self::Binary(op) => !op.is_comparison() && !matches!(operand, Repr::FLOAT | Repr::BOOL),
            Self::Unary(op) => matches!(op, UnaryOp::Negate | UnaryOp::ToInt),
            Self::Convert => operand == Repr::ANY,
            Self::Require | Self::Owe | Self::StartWalk | Self::Visit | Self::Replicate => true,
            _ => false,
        }
    }
}

impl Atom {
    pub fn var(self) -> Option<Var> {
        if let Self::Var(var) | Self::Moved(var) = self { Some(var) } else { None }
    }
}

impl Function {
    pub fn repr(&self, atom: Atom) -> Repr {
        repr_of(&self.variables, atom)
    }
}

pub fn repr_of(variables: &[Repr], atom: Atom) -> Repr {
    match atom {
        Atom::Var(var) | Atom::Moved(var) => variables[var.0],
        Atom::Unit => Repr::ERASED,
        Atom::Bool(_) => Repr::BOOL,
        Atom::Nat(_) => Repr::NAT,
        Atom::Int(_) => Repr::INT,
        Atom::Float(_) => Repr::FLOAT,
        Atom::Variant(repr, _) => repr,
    }
}

pub fn fresh(variables: &mut Vec<Repr>, repr: Repr) -> Var {
    variables.push(repr);
    Var(variables.len() - 1)
}

pub fn atoms(variables: &[Var]) -> Vec<Atom> {
    variables.iter().map(|var| Atom::Var(*var)).collect()
}

impl Statement {
    pub fn new(outputs: Vec<Var>, expr: Expr) -> Self {
        Self { outputs, expr, is_annotation: false, drops: Vec::new() }
    }

    /// The operands, if it is this operation.
    pub fn operands_of(&self, wanted: &Operation) -> Option<&[Atom]> {
        match &self.expr {
            Expr::Operation(operation, operands) if operation == wanted => Some(operands),
            _ => None,
        }
    }
}

impl Block {
    pub fn new(statements: Vec<Statement>, result: Expr) -> Self {
        Self { drops: Vec::new(), statements, result }
    }

    /// Visits every expression at any depth, each with the variables that it defines.
    pub fn walk<'b>(&'b self, visit: &mut dyn FnMut(&'b Expr, &'b [Var])) {
        for statement in &self.statements {
            statement.expr.walk(&statement.outputs, visit);
        }
        self.result.walk(&[], visit);
    }

    /// Visits the expressions that give its result.
    pub fn for_each_tail<'b>(&'b self, visit: &mut dyn FnMut(&'b Expr)) {
        match &self.result {
            Expr::Match(_, arms) => arms.iter().for_each(|arm| arm.body.for_each_tail(visit)),
            result => visit(result),
        }
    }

    /// Visits it and the blocks in it, the inner ones first.
    pub fn for_each_block(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        for statement in &mut self.statements {
            statement.expr.for_each_block(visit);
        }
        self.result.for_each_block(visit);
        visit(self);
    }
}

impl Expr {
    pub fn walk<'b>(&'b self, outputs: &'b [Var], visit: &mut dyn FnMut(&'b Self, &'b [Var])) {
        visit(self, outputs);
        match self {
            Self::Match(_, arms) => arms.iter().for_each(|arm| arm.body.walk(visit)),
            Self::Loop(repeat) => repeat.body.walk(visit),
            _ => {}
        }
    }

    fn for_each_block(&mut self, visit: &mut dyn FnMut(&mut Block)) {
        match self {
            Self::Match(_, arms) => arms.iter_mut().for_each(|arm| arm.body.for_each_block(visit)),
            Self::Loop(repeat) => repeat.body.for_each_block(visit),
            _ => {}
        }
    }

    /// Those outside its blocks, but for the range of a loop.
    pub fn operands(&self) -> &[Atom] {
        match self {
            Self::GiveUp => &[],
            Self::Values(atoms) | Self::Operation(_, atoms) | Self::Call(_, atoms) => atoms,
            Self::Match(scrutinee, _) => std::slice::from_ref(scrutinee),
            Self::Loop(repeat) => &repeat.initial,
        }
    }

    /// How often it has a variable that is no number as an operand, at any depth.
    pub fn uses(&self, var: Var) -> usize {
        let mut count = 0;
        self.walk(&[], &mut |expr, _| count += expr.operands().iter().filter(|it| it.var() == Some(var)).count());
        count
    }
}

impl Function {
    /// With repeats.
    pub fn callees(&self) -> Vec<FunctionId> {
        let mut callees = Vec::new();
        self.body.walk(&mut |expr, _| {
            if let Expr::Call(callee, _) = expr {
                callees.push(*callee);
            }
        });
        callees
    }
}
