//! Matches and loops: the code that has blocks of its own.

use super::value::{Env, Value};
use super::{Result, Specializer, obstacle};
use crate::calculus::{BinaryOp, DataId, Literal, Match, Pattern, Tm};
use crate::native::ir::{self, Arm, Atom, Block, Expr, Layout, Loop, Operation, Repr, Statement, Var};

/// Writes the code for a constructor, given its index and its fields.
type ArmWriter<'a, 'p> = &'a mut dyn FnMut(&mut Specializer<'p>, usize, &[Value<'p>]) -> Result<Value<'p>>;

/// The value of a block, or `None` if it gives up.
type Outcome<'p> = Result<Option<Value<'p>>>;

/// Writes a branch, given its body and the environment of that.
type Branch<'a, 'p> = &'a mut dyn FnMut(&mut Specializer<'p>, &'p Tm, &Env<'p>) -> Result<Value<'p>>;

/// Writes a step of a loop, given the counter and the state.
type Step<'a, 'p> = &'a mut dyn FnMut(&mut Specializer<'p>, Atom, Value<'p>) -> Result<Value<'p>>;

/// An arm whose value is still to be put in the layout that all the arms agree on.
pub struct OpenArm<'p> {
    pattern: ir::Pattern,
    fields: Vec<Var>,
    statements: Vec<Statement>,
    value: Option<Value<'p>>,
}

/// The branch that a constant takes, and what that binds.
pub fn known_branch<'p>(case: &'p Match, scrutinee: Atom) -> Option<(&'p Tm, Option<Value<'p>>)> {
    for branch in &case.branches {
        let is_taken = match (&branch.pattern, scrutinee) {
            (Pattern::Literal(Literal::Bool(truth)), Atom::Bool(known)) => *truth == known,
            (Pattern::Literal(Literal::Nat(number)), Atom::Nat(known)) => *number == known,
            (Pattern::Offset(offset), Atom::Nat(known)) if known >= *offset => {
                return Some((&branch.body, Some(Value::Atom(Atom::Nat(known - offset)))));
            }
            (Pattern::Offset(_), Atom::Nat(_)) => false,
            (Pattern::Constructor(id), Atom::Variant(_, known)) => id.index == known,
            _ => return None,
        };
        if is_taken {
            return Some((&branch.body, None));
        }
    }
    case.default.as_ref().map(|default| (default, None))
}

impl<'p> Specializer<'p> {
    pub(super) fn case(&mut self, case: &'p Match, env: &Env<'p>) -> Result<Value<'p>> {
        let scrutinee = self.eval(&case.scrutinee, env)?;
        self.branch(case, &scrutinee, env, &Value::delay(&case.result, env), &mut Self::eval)
    }

    /// `result` is the type of the whole, for when the branches do not agree on a layout.
    pub(super) fn branch(
        &mut self,
        case: &'p Match,
        scrutinee: &Value<'p>,
        env: &Env<'p>,
        result: &Value<'p>,
        write: Branch<'_, 'p>,
    ) -> Result<Value<'p>> {
        let repr = self.builder.repr_of(scrutinee)?;
        let only = case.branches.first().map(|branch| &branch.body).or(case.default.as_ref());
        let atom = match (scrutinee, only) {
            (Value::Atom(atom), Some(_)) => *atom,
            (Value::Record(_, fields), Some(body)) if !case.branches.is_empty() => {
                return write(self, body, &env.with_all(fields));
            }
            (_, Some(body)) => return write(self, body, env),
            (_, None) => {
                let repr = self.repr(result)?;
                return Ok(self.builder.bind(repr, Expr::GiveUp));
            }
        };
        if let Some((body, bound)) = known_branch(case, atom) {
            return write(self, body, &env.with_all(bound.as_slice()));
        }
        let (scrutinee, arms) = match (&case.branches[0].pattern, &self.builder.layouts[repr]) {
            (Pattern::Constructor(id), Layout::Vector(own, _)) if id.data == *own => {
                self.vector_arms(case, atom, id.data, env, write)?
            }
            (Pattern::Constructor(id), Layout::Data(data)) if id.data == data.id => {
                (atom, self.data_arms(case, atom, env, write)?)
            }
            (Pattern::Literal(_) | Pattern::Offset(_), _) => self.constant_arms(case, scrutinee, env, write)?,
            _ => return obstacle("takes apart a value of type `?`"),
        };
        self.join(scrutinee, arms, Some(result))
    }

    fn default_arm(
        &mut self,
        case: &'p Match,
        pattern: ir::Pattern,
        env: &Env<'p>,
        write: Branch<'_, 'p>,
    ) -> Result<OpenArm<'p>> {
        self.arm(pattern, Vec::new(), &mut |this| case.default.as_ref().map(|body| write(this, body, env)).transpose())
    }

    fn vector_arms(
        &mut self,
        case: &'p Match,
        vector: Atom,
        id: DataId,
        env: &Env<'p>,
        write: Branch<'_, 'p>,
    ) -> Result<(Atom, Vec<OpenArm<'p>>)> {
        let (length, mut arms) = (self.builder.length(vector), Vec::new());
        for (index, pattern) in [ir::Pattern::Constant(Atom::Nat(0)), ir::Pattern::Other].into_iter().enumerate() {
            let is_it =
                |it: &&crate::calculus::Branch| matches!(it.pattern, Pattern::Constructor(id) if id.index == index);
            let Some(branch) = case.branches.iter().find(is_it) else {
                arms.push(self.default_arm(case, pattern, env, write)?);
                continue;
            };
            arms.push(self.arm(pattern, Vec::new(), &mut |this| {
                let mut env = env.clone();
                if index == 1 {
                    if id == DataId::VEC {
                        env = env.with(Value::Atom(this.builder.operate(
                            Operation::Monus,
                            &[length, Atom::Nat(1)],
                            Repr::NAT,
                        )));
                    }
                    env = env.with(this.builder.element(vector, Atom::Nat(0))?);
                    let (operands, repr) = ([vector, Atom::Nat(1), length], this.builder.repr(vector));
                    env = env.with(Value::Atom(this.builder.operate(Operation::Slice, &operands, repr)));
                }
                write(this, &branch.body, &env).map(Some)
            })?);
        }
        Ok((length, arms))
    }

    fn data_arms(
        &mut self,
        case: &'p Match,
        data: Atom,
        env: &Env<'p>,
        write: Branch<'_, 'p>,
    ) -> Result<Vec<OpenArm<'p>>> {
        let mut arms = Vec::new();
        for branch in &case.branches {
            if let Pattern::Constructor(id) = branch.pattern {
                arms.push(self.variant_arm(data, id.index, &mut |this, fields| {
                    write(this, &branch.body, &env.with_all(fields))
                })?);
            }
        }
        if arms.len() < self.variant_count(data) {
            arms.push(self.default_arm(case, ir::Pattern::Other, env, write)?);
        }
        Ok(arms)
    }

    fn constant_arms(
        &mut self,
        case: &'p Match,
        scrutinee: &Value<'p>,
        env: &Env<'p>,
        write: Branch<'_, 'p>,
    ) -> Result<(Atom, Vec<OpenArm<'p>>)> {
        let type_of =
            |pattern: &Pattern| if let Pattern::Literal(it) = pattern { Repr::of(it.ty()) } else { Repr::NAT };
        let repr = type_of(&case.branches[0].pattern);
        if case.branches.iter().any(|branch| type_of(&branch.pattern) != repr) {
            return obstacle("takes apart a value of type `?`");
        }
        let (mut atom, mut arms) = (self.behind_unknown(scrutinee, repr)?, Vec::new());
        if repr == Repr::FLOAT {
            atom = self.builder.operate(Operation::Identity, &[atom], Repr::NAT);
        }
        let mut needed = if repr == Repr::BOOL { 2 } else { u64::MAX };
        for branch in &case.branches {
            let pattern = match branch.pattern {
                Pattern::Literal(Literal::Str(ref text)) => ir::Pattern::Text(text.clone()),
                Pattern::Literal(Literal::Float(number)) => {
                    ir::Pattern::Constant(Atom::Nat(if number.is_nan() { f64::NAN } else { number }.to_bits()))
                }
                Pattern::Literal(ref literal) => ir::Pattern::Constant(self.literal(literal)),
                Pattern::Offset(offset) => ir::Pattern::AtLeast(offset),
                _ => return obstacle("takes apart a value of type `?`"),
            };
            arms.push(self.arm(pattern, Vec::new(), &mut |this| {
                let Pattern::Offset(offset) = branch.pattern else { return write(this, &branch.body, env).map(Some) };
                needed = offset.saturating_add(1);
                let rest = this.builder.operate(Operation::Monus, &[atom, Atom::Nat(offset)], Repr::NAT);
                write(this, &branch.body, &env.with(Value::Atom(rest))).map(Some)
            })?);
        }
        if (arms.len() as u64) < needed {
            arms.push(self.default_arm(case, ir::Pattern::Other, env, write)?);
        }
        Ok((atom, arms))
    }

    pub(super) fn variant_count(&self, data: Atom) -> usize {
        self.builder.layouts.data(self.builder.repr(data)).map_or(0, |data| data.variants.len())
    }

    pub(super) fn arm(
        &mut self,
        pattern: ir::Pattern,
        fields: Vec<Var>,
        write: &mut dyn FnMut(&mut Self) -> Outcome<'p>,
    ) -> Result<OpenArm<'p>> {
        let mark = self.builder.open();
        let value = write(self);
        Ok(OpenArm { pattern, fields, statements: self.builder.close(&mark), value: value? })
    }

    pub(super) fn variant_arm(
        &mut self,
        data: Atom,
        variant: usize,
        write: &mut dyn FnMut(&mut Self, &[Value<'p>]) -> Result<Value<'p>>,
    ) -> Result<OpenArm<'p>> {
        let reprs = self.builder.fields_of(self.builder.repr(data), variant);
        let fields: Vec<_> = reprs.iter().map(|repr| self.builder.fresh(*repr)).collect();
        self.arm(ir::Pattern::Variant(variant), fields.clone(), &mut |this| {
            let values: Vec<_> = fields.iter().map(|field| this.builder.unpack(Atom::Var(*field))).collect();
            write(this, &values).map(Some)
        })
    }

    /// Runs `write` on the number and the fields of the constructor that a value has.
    pub(super) fn each_variant(&mut self, data: &Value<'p>, write: ArmWriter<'_, 'p>) -> Result<Value<'p>> {
        let atom = match *data {
            Value::Record(_, ref fields) => return write(self, 0, fields),
            Value::Atom(Atom::Variant(_, variant)) => return write(self, variant, &[]),
            _ => self.builder.pack(data, self.builder.repr_of(data)?)?,
        };
        let mut arms = Vec::new();
        for variant in 0..self.variant_count(atom) {
            arms.push(self.variant_arm(atom, variant, &mut |this, fields| write(this, variant, fields))?);
        }
        self.join(atom, arms, None)
    }

    /// `if condition { yes } else { no }`
    pub(super) fn choose(
        &mut self,
        condition: Atom,
        yes: &mut dyn FnMut(&mut Self) -> Result<Value<'p>>,
        no: &Value<'p>,
    ) -> Result<Value<'p>> {
        if condition == Atom::Bool(true) {
            return yes(self);
        }
        let yes = self.arm(ir::Pattern::Constant(Atom::Bool(true)), Vec::new(), &mut |this| yes(this).map(Some))?;
        let no = self.arm(ir::Pattern::Other, Vec::new(), &mut |_| Ok(Some(no.clone())))?;
        self.join(condition, vec![yes, no], None)
    }

    pub(super) fn join(
        &mut self,
        scrutinee: Atom,
        open: Vec<OpenArm<'p>>,
        ty: Option<&Value<'p>>,
    ) -> Result<Value<'p>> {
        let mut reprs = Vec::new();
        for value in open.iter().filter_map(|arm| arm.value.as_ref()) {
            reprs.push(self.builder.repr_of(value)?);
        }
        let repr = match (reprs.first(), ty) {
            (Some(first), _) if reprs.iter().all(|repr| repr == first) => *first,
            (_, Some(ty)) => self.repr(ty)?,
            _ => Repr::ANY,
        };
        let mut arms = Vec::new();
        for OpenArm { pattern, fields, statements, value } in open {
            let mark = self.builder.reopen(statements);
            let result = value.map_or(Ok(Expr::GiveUp), |value| self.builder.flatten(&value, repr).map(Expr::Values));
            arms.push(Arm {
                pattern,
                fields,
                takes_apart: false,
                body: Block::new(self.builder.close(&mark), result?),
            });
        }
        let value = self.builder.bind(repr, Expr::Match(scrutinee, arms));
        self.builder.excuse_last();
        Ok(value)
    }

    /// A loop over a range, whose state has the layout of `start`.
    pub(super) fn repeat(
        &mut self,
        range: [Atom; 2],
        start: &Value<'p>,
        until: Option<bool>,
        step: Step<'_, 'p>,
    ) -> Result<Value<'p>> {
        let repr = self.builder.repr_of(start)?;
        let (initial, counter, mut outputs) =
            (self.builder.flatten(start, repr)?, self.builder.fresh(Repr::NAT), Vec::new());
        let (state, mark) = (self.builder.fresh_value(repr, &mut outputs), self.builder.open());
        let next = step(self, Atom::Var(counter), state.clone()).and_then(|next| self.builder.flatten(&next, repr));
        let body = Block::new(self.builder.close(&mark), Expr::Values(next?));
        self.builder.emit(outputs, Expr::Loop(Box::new(Loop { counter, range, initial, until, body })));
        self.builder.excuse_last();
        Ok(state)
    }

    /// The first element of a vector. It gives up if there is none.
    pub(super) fn first(&mut self, vector: Atom) -> Result<Value<'p>> {
        let length = self.builder.length(vector);
        self.builder.require_that(length, BinaryOp::Greater, Atom::Nat(0));
        self.builder.element(vector, Atom::Nat(0))
    }
}
