//! Atoms and operations.

use super::function::Printer;
use crate::calculus::{BinaryOp, UnaryOp};
use crate::native::ir::{Atom, Operation, Repr, Var};

/// The name of the constructor of `Any` for a primitive.
pub fn tag(repr: Repr) -> &'static str {
    ["bool", "nat", "int", "float"][repr.0]
}

impl Printer<'_> {
    /// As a value that the expression owns.
    pub fn take(&self, atom: Atom) -> String {
        match atom {
            Atom::Var(var) if self.modes.is_owned(var) => format!("v{}.clone()", var.0),
            Atom::Var(var) | Atom::Moved(var) => format!("v{}", var.0),
            Atom::Unit => "()".into(),
            Atom::Bool(truth) => truth.to_string(),
            Atom::Nat(number) => format!("{number}u64"),
            Atom::Int(number) => format!("({number}i64)"),
            Atom::Float(bits) if f64::from_bits(bits).is_finite() => format!("({:?}f64)", f64::from_bits(bits)),
            Atom::Float(bits) => format!("f64::from_bits({bits})"),
            Atom::Variant(repr, variant) => self.types.variant(repr, variant, &[]),
        }
    }

    pub fn take_all(&self, atoms: &[Atom]) -> Vec<String> {
        atoms.iter().map(|atom| self.take(*atom)).collect()
    }

    /// As a place to match on.
    pub fn place(&self, atom: Atom) -> String {
        match atom.var() {
            Some(var) => format!("{}v{}", if self.modes.is_borrowed(var) { "*" } else { "" }, var.0),
            None => self.take(atom),
        }
    }

    /// As a reference: to a slice or a `str`, if it is a vector or a string.
    pub fn lend(&self, atom: Atom) -> String {
        let repr = self.function.repr(atom);
        match atom.var() {
            Some(var) if self.modes.is_borrowed(var) => format!("v{}", var.0),
            _ if repr == Repr::STR || self.types.0.element(repr).is_some() => format!("&*{}", self.place(atom)),
            _ => format!("&{}", self.place(atom)),
        }
    }

    /// Whether it is a `Vector`, and not what derefs to a slice for nothing.
    fn is_window(&self, atom: Atom) -> bool {
        atom.var().is_some_and(|var| self.modes.is_owned(var) && !self.is_unfinished[var.0])
    }

    /// The statement.
    pub fn operation(&self, operation: &Operation, operands: &[Atom], outputs: &[Var]) -> String {
        let all = self.take_all(operands);
        let Some(&output) = outputs.first() else {
            return match operation {
                Operation::Require => format!("require({})?;", all[0]),
                Operation::Owe => format!("owe({})?;", all[0]),
                Operation::Visit => format!("visit({})?;", all[0]),
                _ => "start_walk();".into(),
            };
        };
        let (name, rest) = (format!("v{}", output.0), all.get(1..).unwrap_or_default());
        // The other operands come first, since one may be a clone of what the first moves.
        let change = |call: &dyn Fn(&[String]) -> String| {
            let is_clash = operands[1..].iter().any(|it| it.var().is_some() && it.var() == operands[0].var());
            let first = if is_clash { format!("{}.clone()", self.place(operands[0])) } else { all[0].clone() };
            format!("let mut {name}={first};{};", call(rest))
        };
        let method = |method: &str| change(&|rest| format!("{name}.{method}({})?", rest.join(",")));
        match operation {
            Operation::Set => change(&|rest| {
                let (item, path) = rest.split_last().unwrap_or((&name, &[]));
                format!("*{name}{}={item}", path.iter().fold(String::new(), |text, at| text + ".at_mut(" + at + ")?"))
            }),
            Operation::Swap => method("swap"),
            Operation::Push => method("push"),
            Operation::Cons => method("cons"),
            Operation::Append => method("append"),
            Operation::Extend => change(&|_| format!("{name}.extend({})?", self.lend(operands[1]))),
            Operation::Binary(BinaryOp::Add) if self.function.repr(operands[0]) == Repr::STR => {
                change(&|_| format!("{name}.append({})?", self.lend(operands[1])))
            }
            _ => format!("let {name}={};", self.expression(operation, operands, &all, output)),
        }
    }

    /// `all` are the operands, as they are taken.
    fn expression(&self, operation: &Operation, operands: &[Atom], all: &[String], output: Var) -> String {
        let (repr, is_owned) = (self.function.variables[output.0], self.modes.is_owned(output));
        let from = operands.first().map_or(repr, |first| self.function.repr(*first));
        let (a, b) = (all.first().map_or("", |it| it), all.get(1).map_or("", |it| it));
        match operation {
            Operation::Binary(op) if from == Repr::STR => {
                format!("{} {} {}", self.lend(operands[0]), op.symbol(), self.lend(operands[1]))
            }
            Operation::Binary(op) => binary(*op, from, a, b, matches!(operands[1], Atom::Nat(1..))),
            Operation::Unary(UnaryOp::Chars) => format!("Text::chars({})?", self.lend(operands[0])),
            Operation::Unary(op) => unary(*op, from, a),
            Operation::Monus => format!("{a}.saturating_sub({b})"),
            Operation::Identity => format!("identity({a})"),
            Operation::Convert if repr == Repr::ANY => format!("Any::{}({a})", tag(from)),
            Operation::Convert if from == Repr::ANY => format!("{a}.as_{}()?", tag(repr)),
            Operation::Convert => format!("{a} as {}", self.types.owned(repr)),
            Operation::Text(text) if is_owned => format!("Text::Literal({text:?})"),
            Operation::Text(text) => format!("{text:?}"),
            Operation::Construct(variant) => self.types.construct(repr, *variant, all),
            Operation::Items if !all.is_empty() => format!("Vector::of([{}])?", all.join(",")),
            Operation::Length if self.is_window(operands[0]) => format!("{}.count()", self.place(operands[0])),
            Operation::Length => format!("({}).len() as u64", self.place(operands[0])),
            Operation::Index => {
                let element = match self.is_window(operands[0]) {
                    true => format!("{}.at({b})?", self.place(operands[0])),
                    false => format!("at({},{b})?", self.lend(operands[0])),
                };
                match self.modes.is_borrowed(output) {
                    true if self.types.referent(repr) == self.types.owned(repr) => element,
                    true => format!("&**{element}"),
                    false if is_owned => format!("{element}.clone()"),
                    false => format!("*{element}"),
                }
            }
            Operation::Slice if is_owned => format!("{a}.part({b},{})?", all[2]),
            Operation::Slice => format!("part({},{b},{})?", self.lend(operands[0]), all[2]),
            Operation::Replicate => format!("Buffer::replicate({a},{b})?.finish()"),
            Operation::Reverse => format!("Buffer::reversed({})?.finish()", self.lend(operands[0])),
            Operation::Buffer => format!("<{}>::new({a})?", self.types.owned(repr)),
            Operation::Finish if self.is_unfinished[output.0] => a.into(),
            Operation::Finish => format!("{a}.finish()"),
            _ => self.types.blank(repr),
        }
    }
}

fn binary(op: BinaryOp, repr: Repr, a: &str, b: &str, is_by_positive: bool) -> String {
    use BinaryOp::{Add, Divide, Equal, Multiply, NotEqual, Remainder, ShiftLeft, ShiftRight, Subtract};
    let arithmetic = [Add, Subtract, Multiply, Divide, Remainder].iter().position(|it| *it == op);
    match (op, repr, arithmetic) {
        (_, Repr::ANY, Some(rank)) => format!("{a}.{}({b})?", ["plus", "minus", "times", "over", "modulo"][rank]),
        (Equal, Repr::ANY, _) => format!("{a}.equals({b})?"),
        (NotEqual, Repr::ANY, _) => format!("!{a}.equals({b})?"),
        (_, Repr::ANY, _) => format!("{a}.order({b})?.is_some_and(|order| (order as i8) {} 0)", op.symbol()),
        (ShiftLeft, ..) => format!("shift_left({a},{b})?"),
        (ShiftRight, ..) => format!("shift_right({a},{b})"),
        (Remainder, Repr::INT, _) => format!("remainder({a},{b})?"),
        (_, Repr::NAT | Repr::INT, Some(rank)) if rank < 3 || !is_by_positive => {
            format!("{a}.checked_{}({b})?", ["add", "sub", "mul", "div", "rem"][rank])
        }
        _ => format!("{a} {} {b}", op.symbol()),
    }
}

fn unary(op: UnaryOp, repr: Repr, a: &str) -> String {
    match (op, repr) {
        (UnaryOp::Negate, Repr::ANY) => format!("{a}.negated()?"),
        (UnaryOp::Negate, Repr::INT) => format!("{a}.checked_neg()?"),
        (UnaryOp::Negate, _) => format!("-{a}"),
        (UnaryOp::Not, Repr::ANY) => format!("Any::bool(!{a}.as_bool()?)"),
        (UnaryOp::Not, _) => format!("!{a}"),
        (UnaryOp::ToInt, _) => format!("i64::try_from({a}).ok()?"),
        (UnaryOp::ToFloat, _) => format!("{a} as f64"),
        (UnaryOp::Sqrt, _) => format!("{a}.sqrt()"),
        (UnaryOp::ToString | UnaryOp::Chars, _) => format!("Text::of(&{a})?"),
    }
}
