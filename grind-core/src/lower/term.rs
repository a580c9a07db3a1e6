//! Code for a term. Calls, matches and casts have files of their own.

use super::Lowerer;
use super::builder::{Alias, Binding, Projection, Scope, Target};
use super::plan::atom;
use super::subset::Where;
use crate::calculus::parts::{free_variables, variable_plus, without_proofs};
use crate::calculus::{BinaryOp, Branch, Index, Literal, Operands, Pattern, Primitive, Term, Tm, UnaryOp};
use crate::image::{Bitwise, Expression, Failure, Instruction, Mode, Register, Relation, Tag, Unary};

/// How many items of a vector are computed before they are put away.
const ITEMS_AT_ONCE: usize = 12;
/// How many of the latest aliases are searched.
const ALIASES: usize = 32;

impl Lowerer<'_> {
    pub fn term(&mut self, term: &Tm, target: Target) {
        let top = self.code.top;
        let term = self.without_free_casts(term);
        match &**term {
            Term::Let { .. } => self.block(term, target),
            Term::Match(case) => self.case(case, target),
            Term::Dispatch { scrutinee, arms, span } => self.dispatch(scrutinee, arms, *span, target),
            Term::Transport(transport) => self.transport(transport, target),
            Term::Apply(call) => self.call_unless_lemma(term, call, target),
            Term::Refine(refine) => self.refine(refine, false, target),
            Term::Cast { .. } => self.cast_term(term, target),
            Term::Construct { id, parameters, fields, span } if self.closed_expression(term).is_none() => {
                self.construct(*id, parameters, fields, *span, target);
            }
            Term::Var(_) if target == Target::Return => {
                let register = self.value(term);
                self.code.deliver(register, target);
            }
            _ => self.leaf(term, target),
        }
        self.code.top = top;
    }

    /// Computes a term in a fresh register.
    pub fn push(&mut self, term: &Tm) -> Register {
        let register = self.code.allocate(1);
        self.term(term, Target::Into(register));
        register
    }

    pub fn push_annotation(&mut self, term: &Tm) -> Register {
        self.at_type_level(|it| it.push(term))
    }

    /// A register that holds the term's value: a variable's own, or a fresh one.
    pub fn value(&mut self, term: &Tm) -> Register {
        match **self.without_free_casts(term) {
            Term::Var(index) => {
                let binding = self.variable(index);
                self.code.register(binding)
            }
            _ => self.alias(term).unwrap_or_else(|| self.push(term)),
        }
    }

    /// The register of a `let` variable that is this field of another variable.
    fn alias(&self, term: &Tm) -> Option<Register> {
        let field = self.projection(term)?;
        self.code
            .scope
            .aliases
            .iter()
            .rev()
            .take(ALIASES)
            .find(|alias| alias.field == field)
            .map(|alias| alias.register)
    }

    /// The field of a variable that a term reads, if that is all that it does.
    fn projection(&self, term: &Tm) -> Option<Projection> {
        let Term::Match(case) = &**self.without_free_casts(term) else { return None };
        let [Branch { pattern: Pattern::Constructor(id), names, body }] = &case.branches[..] else { return None };
        let (Term::Var(cell), Term::Var(field)) = (&**self.without_free_casts(&case.scrutinee), &**body) else {
            return None;
        };
        let data = &self.program[id.data];
        (data.is_struct && data.view.is_none() && field.0 < names.len() && !self.tally)
            .then(|| (self.code.scope.level(*cell), *id, field.0))
    }

    pub fn variable(&mut self, index: Index) -> Binding {
        self.code.look_up(self.code.scope.level(index))
    }

    /// Binds an index, which is computed only where it is used if that is as cheap.
    pub fn bind_index(&mut self, term: &Tm) -> Binding {
        self.bind_cheaply(term).unwrap_or_else(|| Binding::Register(self.at_type_level(|it| it.value(term))))
    }

    /// A constant, or a variable plus a numeral.
    pub fn bind_cheaply(&mut self, term: &Tm) -> Option<Binding> {
        if let Some(expression) = self.closed_expression(term) {
            return Some(Binding::Constant(self.constant(expression)));
        }
        let (index, offset) = variable_plus(term, without_proofs)?;
        match (self.variable(index), u32::try_from(offset).ok()?) {
            (binding, 0) => Some(binding),
            (Binding::Register(register), offset) => Some(Binding::Offset(register, offset)),
            _ => None,
        }
    }

    /// A run of `let`s.
    fn block(&mut self, mut term: &Tm, target: Target) {
        let (depth, aliases) = (self.code.scope.locals.len(), self.code.scope.aliases.len());
        while let Term::Let { value, body, .. } = &**term {
            let binding = match **value {
                Term::Decided(_) => Binding::Constant(self.constant(atom(Tag::PROOF))),
                _ => Binding::Register(self.value(value)),
            };
            if let (Some(field), Binding::Register(register)) = (self.projection(value), binding) {
                self.code.scope.aliases.push(Alias { field, register });
            }
            self.code.scope.locals.push(binding);
            term = body;
        }
        self.term(term, target);
        self.code.scope.locals.truncate(depth);
        self.code.scope.aliases.truncate(aliases);
    }

    /// The terms that have no tail position.
    fn leaf(&mut self, term: &Tm, target: Target) {
        if let Term::Unknown { span, .. } = **term {
            self.tally(span);
        }
        match (self.closed_expression(term), target) {
            (Some(expression), Target::Into(to)) => self.load(expression, to),
            (Some(expression), Target::Return) => {
                let (constant, used) = (self.constant(expression), self.code.used.without(Register(0)));
                self.code.emit(Instruction::ReturnConstant { constant, used });
            }
            (None, _) => {
                let to = self.code.destination(target);
                self.compute(term, to);
                self.code.deliver(to, target);
            }
        }
    }

    fn compute(&mut self, term: &Tm, to: Register) {
        match &**term {
            Term::Var(index) => {
                let binding = self.variable(*index);
                self.code.copy(binding, to);
            }
            Term::Global(id) => self.global(*id, to),
            Term::Lambda(..) => {
                let bodies = std::iter::successors(Some(term), |term| match &***term {
                    Term::Lambda(_, body) => Some(body),
                    _ => None,
                });
                let (arity, body) = bodies.enumerate().last().unwrap_or((0, term));
                self.closure(arity, body, to);
            }
            Term::Pi(binder, codomain) => self.at_type_level(|it| it.function_type(&binder.ty, codomain, to)),
            Term::Data(id, arguments) => {
                let tag = self.data_tag(*id);
                self.type_former(tag, arguments, to);
            }
            Term::Equality { ty, left, right } => self.at_type_level(|it| it.equality(ty, left, right, to)),
            Term::Subset(binder, predicate) => self.subset(&binder.ty, Where::new(binder, predicate), to),
            Term::Panic { text, proof, span, .. } => self.panic(text, proof, *span, to),
            Term::Vector { items, .. } => self.vector(items, to),
            Term::Refl { ty, evidence: Some(evidence) } => {
                self.type_former(Tag::PROOF, [evidence], to);
                self.cast(to, to, None, ty);
            }
            Term::Meet { ty, left, right, span } => {
                let base = self.push_annotation(ty);
                self.push(left);
                self.push(right);
                self.at(*span);
                self.code.emit(Instruction::Meet { base });
                self.code.deliver(base, Target::Into(to));
            }
            Term::Unary { op, operands, operand, span } => {
                let operator = match op {
                    UnaryOp::Negate => Unary::Negate,
                    UnaryOp::Not => Unary::Not,
                    UnaryOp::ToInt => Unary::ToInt,
                    UnaryOp::ToFloat => Unary::ToFloat,
                    UnaryOp::Sqrt => Unary::Sqrt,
                    UnaryOp::ToString => Unary::ToString,
                    UnaryOp::Chars => Unary::Chars,
                };
                let from = self.operand(operand, to);
                self.at(*span);
                self.code.emit(Instruction::Unary { to, from, operator, mode: mode(*operands) });
                if matches!(op, UnaryOp::ToString | UnaryOp::Chars) {
                    self.code.holds_cell(to);
                }
            }
            Term::Binary { op, operands, left, right, span } => {
                let instruction = self.binary(*op, mode(*operands), left, right, to);
                self.at(*span);
                self.code.emit(instruction);
                if (*op, *operands) == (BinaryOp::Add, Operands::Known(Primitive::Str)) {
                    self.code.holds_cell(to);
                }
            }
            Term::Unknown { ty, span } => {
                self.at(*span);
                self.load(Expression::Unknown { site: self.code.origin.site }, to);
                self.cast(to, to, None, &self.inspect.base(ty));
            }
            _ => self.code.emit(Instruction::Fail { to, from: to, failure: Failure::Error }),
        }
    }

    /// Like [`Self::value`], with `spare` in place of a fresh register.
    pub fn operand(&mut self, term: &Tm, spare: Register) -> Register {
        if matches!(**self.without_free_casts(term), Term::Var(_)) {
            return self.value(term);
        }
        self.term(term, Target::Into(spare));
        spare
    }

    /// Computes the operands, and gives the instruction.
    fn binary(&mut self, op: BinaryOp, mode: Mode, left: &Tm, right: &Tm, to: Register) -> Instruction {
        let commutes = matches!(op, BinaryOp::Add | BinaryOp::Multiply) && self.numeral(left).is_some();
        let (left, right) = if commutes { (right, left) } else { (left, right) };
        let left = self.operand(left, to);
        match (op, self.numeral(right)) {
            (BinaryOp::Add, Some(right)) => return Instruction::AddNumeral { to, left, right, mode },
            (BinaryOp::Subtract, Some(right)) => return Instruction::SubtractNumeral { to, left, right, mode },
            (BinaryOp::Multiply, Some(right)) => return Instruction::MultiplyNumeral { to, left, right, mode },
            (BinaryOp::Remainder, Some(right)) => return Instruction::RemainderNumeral { to, left, right, mode },
            _ => {}
        }
        let right = if left == to { self.value(right) } else { self.operand(right, to) };
        match op {
            BinaryOp::Add => Instruction::Add { to, left, right, mode },
            BinaryOp::Subtract => Instruction::Subtract { to, left, right, mode },
            BinaryOp::Multiply => Instruction::Multiply { to, left, right, mode },
            BinaryOp::Divide => Instruction::Divide { to, left, right, mode },
            BinaryOp::Remainder => Instruction::Remainder { to, left, right, mode },
            BinaryOp::BitAnd => Instruction::Bits { to, left, right, operator: Bitwise::And },
            BinaryOp::BitOr => Instruction::Bits { to, left, right, operator: Bitwise::Or },
            BinaryOp::BitXor => Instruction::Bits { to, left, right, operator: Bitwise::Xor },
            BinaryOp::ShiftLeft => Instruction::Bits { to, left, right, operator: Bitwise::Left },
            BinaryOp::ShiftRight => Instruction::Bits { to, left, right, operator: Bitwise::Right },
            _ => Instruction::Compare { to, left, right, relation: relation(op), mode },
        }
    }

    /// A literal that fits in an instruction.
    pub fn numeral(&self, term: &Tm) -> Option<u32> {
        match &**self.without_free_casts(term) {
            Term::Literal(literal) => numeral(literal),
            _ => None,
        }
    }

    pub fn cell(&mut self, tag: Tag, fields: &[Register], to: Register) {
        let fields = self.operands(fields);
        self.code.emit(Instruction::Construct { to, tag, fields });
        self.code.holds_cell(to);
    }

    fn type_former<'t>(&mut self, tag: Tag, parts: impl IntoIterator<Item = &'t Tm>, to: Register) {
        let parts: Vec<_> = self.at_type_level(|it| parts.into_iter().map(|part| it.value(part)).collect());
        self.cell(tag, &parts, to);
    }

    fn function_type(&mut self, domain: &Tm, codomain: &Tm, to: Register) {
        let parts = [self.value(domain), self.code.allocate(1)];
        if free_variables(codomain, 0).first() == Some(&0) {
            self.closure(1, codomain, parts[1]);
        } else {
            self.code.scope.locals.push(Binding::Register(parts[0]));
            self.term(codomain, Target::Into(parts[1]));
            self.code.scope.locals.pop();
        }
        self.cell(Tag::PI, &parts, to);
    }

    /// `body` is under `arity` binders.
    fn closure(&mut self, arity: usize, body: &Tm, to: Register) {
        let outer = self.code.scope.depth();
        let captured: Vec<_> = free_variables(body, arity).into_iter().rev().map(|index| outer - 1 - index).collect();
        let function = self.new_function();
        self.load(Expression::Closure { function }, to);
        let mut fields = vec![to];
        for level in &captured {
            let binding = self.code.look_up(*level);
            fields.push(self.code.register(binding));
        }
        if !captured.is_empty() {
            self.cell(Tag::CLOSURE, &fields, to);
        }
        let scope = Scope { outer, captured, first_capture: arity, locals: parameters(arity), ..Scope::default() };
        self.define(function, arity, scope, |it| it.term(body, Target::Return));
        self.bodies[function.0 as usize].is_proved = self.is_proved(body);
    }

    fn vector(&mut self, items: &[Tm], to: Register) {
        self.load(Expression::Nat { value: 0 }, to);
        for items in items.chunks(ITEMS_AT_ONCE) {
            let top = self.code.top;
            let fields: Vec<_> = [to].into_iter().chain(items.iter().map(|item| self.value(item))).collect();
            self.cell(Tag::TUPLE, &fields, to);
            self.code.top = top;
        }
        self.code.emit(Instruction::Vector { to });
    }
}

/// The bindings of a function's parameters.
pub fn parameters(arity: usize) -> Vec<Binding> {
    (0..arity).map(|position| Binding::Register(Register(position as u16))).collect()
}

pub fn numeral(literal: &Literal) -> Option<u32> {
    match *literal {
        Literal::Nat(value) => value.try_into().ok(),
        Literal::Int(value) => value.try_into().ok(),
        _ => None,
    }
}

pub fn mode(operands: Operands) -> Mode {
    match operands {
        Operands::Known(Primitive::Nat) => Mode::Nat,
        Operands::Known(Primitive::Int) => Mode::Int,
        Operands::Known(_) => Mode::Other,
        Operands::Unknown | Operands::Any => Mode::Unknown,
    }
}

pub fn relation(comparison: BinaryOp) -> Relation {
    Relation(match comparison {
        BinaryOp::Less => Relation::LESS,
        BinaryOp::LessOrEqual => Relation::LESS | Relation::EQUAL,
        BinaryOp::Greater => Relation::GREATER,
        BinaryOp::GreaterOrEqual => Relation::GREATER | Relation::EQUAL,
        BinaryOp::NotEqual => Relation::LESS | Relation::GREATER | Relation::UNORDERED,
        _ => Relation::EQUAL,
    })
}
