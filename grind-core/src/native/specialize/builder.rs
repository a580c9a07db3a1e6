//! The function that is being written, and values as its variables.

use std::mem;
use std::rc::Rc;

use super::value::Value;
use super::{Result, UNKNOWN_VALUE, obstacle};
use crate::calculus::{BinaryOp, GlobalId};
use crate::native::ir::{self, Atom, Expr, Layout, Layouts, Operation, Repr, Statement, Var};

/// Bounds on one function, which keep rustc quick and within its stack.
const MOST_VARIABLES: usize = 2_000;
const DEEPEST: usize = 100;
/// How far back an operation is looked for before it is done again.
const REMEMBERED: usize = 48;

pub const NOT_DATA: &str = "stores, chooses or returns a function or a type at run time";
const MIXED_TYPES: &str = "has values of several types behind one `?`";

#[derive(Default)]
pub struct Builder {
    pub layouts: Layouts,
    pub code: Code,
}

#[derive(Default)]
pub struct Code {
    pub variables: Vec<Repr>,
    pub sources: Vec<GlobalId>,
    pub is_annotation: bool,
    /// Those of the blocks that are open, from the outside in.
    statements: Vec<Statement>,
    depth: usize,
}

/// A point to go back to.
pub struct Mark {
    statements: usize,
    depth: usize,
    is_annotation: bool,
}

impl Builder {
    pub fn is_too_large(&self) -> bool {
        self.code.variables.len() > MOST_VARIABLES || self.code.depth > DEEPEST
    }

    pub fn mark(&self) -> Mark {
        let Code { ref statements, depth, is_annotation, .. } = self.code;
        Mark { statements: statements.len(), depth, is_annotation }
    }

    /// Starts an inner block.
    pub fn open(&mut self) -> Mark {
        let mark = self.mark();
        self.code.depth += 1;
        mark
    }

    /// Takes the statements since a mark.
    pub fn close(&mut self, mark: &Mark) -> Vec<Statement> {
        (self.code.depth, self.code.is_annotation) = (mark.depth, mark.is_annotation);
        self.code.statements.split_off(mark.statements)
    }

    pub fn undo(&mut self, mark: &Mark) {
        self.close(mark);
    }

    /// Goes on with a block that has been closed.
    pub fn reopen(&mut self, statements: Vec<Statement>) -> Mark {
        let mark = self.open();
        self.code.statements.extend(statements);
        mark
    }

    pub fn take_statements(&mut self) -> Vec<Statement> {
        mem::take(&mut self.code.statements)
    }

    /// Whether any code since a mark may give up.
    pub fn has_tested(&self, mark: &Mark) -> bool {
        let mut has_tested = false;
        for statement in &self.code.statements[mark.statements..] {
            statement.expr.walk(&[], &mut |expr, _| {
                has_tested |= match expr {
                    Expr::Operation(operation, operands) => {
                        operands.first().is_some_and(|first| operation.may_fail(self.repr(*first)))
                    }
                    Expr::GiveUp | Expr::Call(..) => true,
                    _ => false,
                };
            });
        }
        has_tested
    }

    pub fn repr(&self, atom: Atom) -> Repr {
        ir::repr_of(&self.code.variables, atom)
    }

    pub fn fresh(&mut self, repr: Repr) -> Var {
        ir::fresh(&mut self.code.variables, repr)
    }

    pub fn emit(&mut self, outputs: Vec<Var>, expr: Expr) {
        self.code.statements.push(Statement::new(outputs, expr));
    }

    /// For what can fail only where a type would not: by overflow, or in proved code.
    pub fn excuse_last(&mut self) {
        if let Some(last) = self.code.statements.last_mut() {
            last.is_annotation = self.code.is_annotation;
        }
    }

    /// A scalar or an element that is in scope already is not computed again.
    pub fn operate(&mut self, operation: Operation, operands: &[Atom], result: Repr) -> Atom {
        let is_excused = matches!(operation, Operation::Binary(BinaryOp::Add | BinaryOp::Multiply));
        if result.is_scalar() || operation == Operation::Index {
            for earlier in self.code.statements.iter().rev().take(REMEMBERED) {
                if earlier.operands_of(&operation) == Some(operands)
                    && self.code.variables[earlier.outputs[0].0] == result
                    && (self.code.is_annotation || !earlier.is_annotation)
                {
                    return Atom::Var(earlier.outputs[0]);
                }
            }
        }
        let output = self.fresh(result);
        self.emit(vec![output], Expr::Operation(operation, operands.to_vec()));
        if is_excused {
            self.excuse_last();
        }
        Atom::Var(output)
    }

    /// An operation that has no result.
    pub fn perform(&mut self, operation: Operation, operands: &[Atom]) {
        self.emit(Vec::new(), Expr::Operation(operation, operands.to_vec()));
    }

    pub fn require(&mut self, condition: Atom) {
        let mut earlier = self.code.statements.iter().rev().take(REMEMBERED);
        if condition != Atom::Bool(true) && !earlier.any(|it| it.operands_of(&Operation::Require) == Some(&[condition]))
        {
            self.perform(Operation::Require, &[condition]);
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: Atom, right: Atom) -> Atom {
        let repr = self.repr(left);
        match (op, left, right) {
            (BinaryOp::Add, Atom::Nat(0), other) | (BinaryOp::Add | BinaryOp::Subtract, other, Atom::Nat(0)) => other,
            (BinaryOp::BitAnd, Atom::Bool(true), other) => other,
            (BinaryOp::LessOrEqual, Atom::Nat(0), _) => Atom::Bool(true),
            (BinaryOp::Equal, ..) if left == right && repr != Repr::FLOAT && repr != Repr::ANY => Atom::Bool(true),
            _ => {
                self.operate(Operation::Binary(op), &[left, right], if op.is_comparison() { Repr::BOOL } else { repr })
            }
        }
    }

    pub fn require_that(&mut self, left: Atom, op: BinaryOp, right: Atom) {
        let holds = self.binary(op, left, right);
        self.require(holds);
    }

    pub fn length(&mut self, vector: Atom) -> Atom {
        self.operate(Operation::Length, &[vector], Repr::NAT)
    }

    pub fn element_repr(&self, vector: Atom) -> Result<Repr> {
        self.layouts.element(self.repr(vector)).map_or_else(|| obstacle(MIXED_TYPES), Ok)
    }

    pub fn element<'p>(&mut self, vector: Atom, index: Atom) -> Result<Value<'p>> {
        let repr = self.element_repr(vector)?;
        let element = self.operate(Operation::Index, &[vector, index], repr);
        Ok(self.unpack(element))
    }

    /// The elements of a vector literal.
    pub fn items_of(&self, vector: Atom) -> Option<Vec<Atom>> {
        let mut earlier = self.code.statements.iter().rev().take(REMEMBERED);
        let definition = earlier.find(|it| it.outputs.first().is_some_and(|output| Atom::Var(*output) == vector))?;
        definition.operands_of(&Operation::Items).map(<[_]>::to_vec)
    }

    /// The value that is stored in a variable.
    pub fn unpack<'p>(&mut self, atom: Atom) -> Value<'p> {
        let repr = self.repr(atom);
        if let Layout::Narrow(_, primitive) = self.layouts[repr] {
            return Value::Atom(self.operate(Operation::Convert, &[atom], Repr::of(primitive)));
        }
        let Some(fields) = self.layouts.record(repr).map(<[_]>::to_vec) else {
            return if repr == Repr::ERASED { Value::Erased } else { Value::Atom(atom) };
        };
        let outputs: Vec<_> = fields.iter().map(|field| self.fresh(*field)).collect();
        self.emit(outputs.clone(), Expr::Operation(Operation::Unpack, vec![atom]));
        Value::Record(repr, outputs.iter().map(|field| self.unpack(Atom::Var(*field))).collect())
    }

    /// A value as one atom of this layout.
    pub fn pack(&mut self, value: &Value<'_>, repr: Repr) -> Result<Atom> {
        match self.coerce(value, repr)? {
            Value::Atom(atom) => Ok(atom),
            Value::Record(_, fields) => self.construct(repr, 0, &fields),
            _ => Ok(Atom::Unit),
        }
    }

    pub fn construct(&mut self, repr: Repr, variant: usize, fields: &[Value<'_>]) -> Result<Atom> {
        let (reprs, mut operands) = (self.fields_of(repr, variant), Vec::new());
        for (field, repr) in fields.iter().zip(reprs) {
            operands.push(self.pack(field, repr)?);
        }
        if operands.is_empty() && self.layouts.record(repr).is_none() {
            return Ok(Atom::Variant(repr, variant));
        }
        Ok(self.operate(Operation::Construct(variant), &operands, repr))
    }

    pub fn fields_of(&self, repr: Repr, variant: usize) -> Vec<Repr> {
        self.layouts.data(repr).and_then(|data| data.variants.get(variant)).cloned().unwrap_or_default()
    }

    pub fn repr_of(&self, value: &Value<'_>) -> Result<Repr> {
        match value {
            Value::Atom(atom) => Ok(self.repr(*atom)),
            Value::Record(repr, _) => Ok(*repr),
            Value::Erased => Ok(Repr::ERASED),
            Value::Unknown(_) => obstacle(UNKNOWN_VALUE),
            Value::Unavailable(reason) => Err(reason.as_ref().clone()),
            _ => obstacle(NOT_DATA),
        }
    }

    /// The same value in another layout. Two layouts of one type differ only where one has `Any`.
    pub fn coerce<'p>(&mut self, value: &Value<'p>, to: Repr) -> Result<Value<'p>> {
        let from = self.repr_of(value)?;
        let is_same_data = self.layouts.data_id(from).is_some_and(|id| Some(id) == self.layouts.data_id(to));
        match value {
            _ if from == to => Ok(value.clone()),
            Value::Atom(atom) if from.is_scalar() && to.is_scalar() && (from == Repr::ANY || to == Repr::ANY) => {
                Ok(Value::Atom(self.operate(Operation::Convert, &[*atom], to)))
            }
            Value::Atom(Atom::Variant(_, variant)) if is_same_data => Ok(Value::Atom(Atom::Variant(to, *variant))),
            Value::Record(_, fields) if is_same_data && self.layouts.record(to).is_some() => self.record(to, fields),
            _ => obstacle(MIXED_TYPES),
        }
    }

    pub fn record<'p>(&mut self, repr: Repr, fields: &[Value<'p>]) -> Result<Value<'p>> {
        let mut coerced = Vec::new();
        for (field, repr) in fields.iter().zip(self.fields_of(repr, 0)) {
            coerced.push(self.coerce(field, repr)?);
        }
        Ok(Value::Record(repr, coerced.into()))
    }

    /// The atoms of a value in this layout, with records flattened.
    pub fn flatten(&mut self, value: &Value<'_>, repr: Repr) -> Result<Vec<Atom>> {
        fn collect(value: &Value<'_>, atoms: &mut Vec<Atom>) {
            match value {
                Value::Atom(atom) => atoms.push(*atom),
                Value::Record(_, fields) => fields.iter().for_each(|field| collect(field, atoms)),
                _ => {}
            }
        }
        let mut atoms = Vec::new();
        collect(&self.coerce(value, repr)?, &mut atoms);
        Ok(atoms)
    }

    /// A value of new variables, which are added to `variables` in the order of [`Self::flatten`].
    pub fn fresh_value<'p>(&mut self, repr: Repr, variables: &mut Vec<Var>) -> Value<'p> {
        if let Some(fields) = self.layouts.record(repr).map(<[_]>::to_vec) {
            let fields: Rc<[_]> = fields.iter().map(|field| self.fresh_value(*field, variables)).collect();
            return Value::Record(repr, fields);
        }
        if repr == Repr::ERASED {
            return Value::Erased;
        }
        let variable = self.fresh(repr);
        variables.push(variable);
        Value::Atom(Atom::Var(variable))
    }

    /// The value of an expression that has this layout.
    pub fn bind<'p>(&mut self, repr: Repr, expr: Expr) -> Value<'p> {
        let mut outputs = Vec::new();
        let value = self.fresh_value(repr, &mut outputs);
        self.emit(outputs, expr);
        value
    }
}
