//! Numbers and comparisons, each with the value that it has in the program's one run.

use grind_core::calculus::BinaryOp::{self, *};

use super::{Ambition, Goals};

const COMPARISONS: [BinaryOp; 6] = [Less, LessOrEqual, Equal, NotEqual, GreaterOrEqual, Greater];

#[derive(Clone, PartialEq)]
pub struct Number {
    /// It can be an operand as it is.
    pub text: String,
    pub value: i64,
    pub is_int: bool,
}

#[derive(Clone, PartialEq)]
pub struct Claim {
    pub left: Number,
    pub op: BinaryOp,
    pub right: Number,
}

impl Number {
    pub fn nat(value: i64) -> Self {
        Self { text: value.to_string(), value, is_int: false }
    }

    pub fn ty(&self) -> &'static str {
        if self.is_int { "Int" } else { "Nat" }
    }

    /// The same number under another spelling.
    pub fn spelt(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..*self }
    }

    pub fn with(&self, op: BinaryOp, other: &Self) -> Self {
        let (a, b) = (self.value, other.value);
        let value = match op {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            _ => a % b,
        };
        Self { text: format!("({} {} {})", self.text, op.symbol(), other.text), value, ..*self }
    }

    pub fn plus(&self, constant: i64) -> Self {
        self.with(Add, &Self::nat(constant))
    }

    pub fn min(&self, other: &Self) -> Self {
        Self { text: format!("min({}, {})", self.text, other.text), value: self.value.min(other.value), ..*self }
    }

    pub fn max(&self, other: &Self) -> Self {
        Self { text: format!("max({}, {})", self.text, other.text), value: self.value.max(other.value), ..*self }
    }

    fn abs(&self) -> Self {
        Self { text: format!("abs({})", self.text), value: self.value.abs(), ..*self }
    }

    pub fn is(&self, op: BinaryOp, right: &Self) -> Claim {
        Claim { left: self.clone(), op, right: right.clone() }
    }
}

impl Claim {
    pub fn text(&self) -> String {
        format!("{} {} {}", self.left.text, self.op.symbol(), self.right.text)
    }

    pub fn holds(&self) -> bool {
        let order = self.left.value.cmp(&self.right.value);
        match self.op {
            Less => order.is_lt(),
            LessOrEqual => order.is_le(),
            Equal => order.is_eq(),
            NotEqual => order.is_ne(),
            GreaterOrEqual => order.is_ge(),
            _ => order.is_gt(),
        }
    }

    pub fn negated(&self) -> Self {
        let op = self.op_among([GreaterOrEqual, Greater, NotEqual, Equal, Less, LessOrEqual]);
        self.left.is(op, &self.right)
    }

    fn mirrored(&self) -> Self {
        self.right.is(self.op_among([Greater, GreaterOrEqual, Equal, NotEqual, LessOrEqual, Less]), &self.left)
    }

    fn op_among(&self, counterparts: [BinaryOp; 6]) -> BinaryOp {
        counterparts[COMPARISONS.iter().position(|op| *op == self.op).expect("it is a comparison")]
    }

    /// The same claim about a variable that stands for its left side.
    pub fn about(&self, name: &str) -> Self {
        self.left.spelt(name).is(self.op, &self.right)
    }

    /// `x: T where p`, for such a variable.
    pub fn binder(&self, name: &str) -> String {
        format!("{name}: {} where {}", self.left.ty(), self.about(name).text())
    }
}

impl Goals<'_> {
    /// Whether to work with `Int`s, which needs a variable to tell them from `Nat`s.
    pub(super) fn sort(&mut self) -> bool {
        self.scope.numbers.iter().any(|it| it.is_int) && self.choices.chance(35)
    }

    pub(super) fn number(&mut self, is_int: bool, depth: usize) -> Number {
        if depth == 0 || !self.choices.chance(50) {
            let variables: Vec<_> = self.scope.numbers.iter().rev().filter(|it| it.is_int == is_int).cloned().collect();
            let variable = (is_int || !self.choices.chance(15)).then(|| self.choices.among(&variables)).flatten();
            return variable.unwrap_or_else(|| Number::nat(self.choices.below(4) as i64));
        }
        let (a, b) = (self.number(is_int, depth - 1), self.number(is_int, depth - 1));
        let constant = Number::nat(1 + self.choices.below(3) as i64);
        match self.choices.below(9) {
            0 => a.with(Add, &constant),
            1 => a.with(Add, &b),
            2 if is_int => a.with(Subtract, &b),
            2 => a.max(&b).with(Subtract, &b),
            3 => a.with(Multiply, &constant),
            4 => a.with(Divide, &constant),
            5 => a.with(Remainder, &constant),
            6 => a.min(&b),
            7 if is_int => a.abs(),
            _ => a.max(&b),
        }
    }

    /// A `Nat` that is small enough to count up to.
    pub(super) fn size(&mut self) -> Number {
        let number = self.number(false, 1);
        if number.value > 4 { number.with(Remainder, &Number::nat(4)) } else { number }
    }

    /// A comparison that is true in the run.
    pub(super) fn observation(&mut self) -> Claim {
        let is_int = self.sort();
        let (left, right) = (self.number(is_int, 1), self.number(is_int, 1));
        self.comparison(&left, &right)
    }

    pub(super) fn comparison(&mut self, left: &Number, right: &Number) -> Claim {
        let claim = left.is(self.choices.one_of(COMPARISONS), right);
        if claim.holds() { claim } else { claim.negated() }
    }

    /// A claim to prove, which is as doubtful as the program's ambition allows.
    pub(super) fn goal(&mut self) -> Claim {
        if self.ambition == Ambition::Proved || !self.choices.chance(60) {
            return self.consequence();
        }
        // One that nearly follows is the likeliest to be proved by mistake.
        let mut claim = self.consequence();
        match self.choices.below(4) {
            0 => claim = self.observation(),
            1 => claim.op = self.choices.one_of(COMPARISONS),
            2 => claim.left = claim.left.plus(1),
            _ => claim.right = claim.right.plus(1),
        }
        if claim.holds() || self.lies() { claim } else { claim.negated() }
    }

    /// A claim that follows from the facts.
    pub(super) fn consequence(&mut self) -> Claim {
        let facts: Vec<_> = self.scope.facts.iter().rev().cloned().collect();
        let Some(fact) = (!self.choices.chance(20)).then(|| self.choices.among(&facts)).flatten() else {
            return self.law();
        };
        let fact = if matches!(fact.op, Greater | GreaterOrEqual) { fact.mirrored() } else { fact };
        let (Claim { left, op, right }, other) = (&fact, self.number(fact.left.is_int, 0));
        let is_order = |it: &&Claim| matches!(it.op, Less | LessOrEqual) && it.left.is_int == left.is_int;
        let second = self.choices.among(&facts.iter().filter(is_order).collect::<Vec<_>>());
        let claim = match (op, self.choices.below(6), second) {
            (_, 1, _) => left.with(Add, &other).is(*op, &other.with(Add, right)),
            (Less, 2, _) => left.plus(1).is(LessOrEqual, right),
            (Less, 3, _) => left.is(NotEqual, right),
            (LessOrEqual | Equal, 2 | 3, _) => left.is(Less, &right.plus(1)),
            (Less | LessOrEqual, 4, _) => left.min(&other).is(*op, right),
            (Less | LessOrEqual, 5, Some(it)) => left.with(Add, &it.left).is(*op, &right.with(Add, &it.right)),
            _ => fact.clone(),
        };
        if self.choices.chance(25) { claim.mirrored() } else { claim }
    }

    /// A claim that needs no facts.
    fn law(&mut self) -> Claim {
        let is_int = self.sort();
        let (a, b, three) = (self.number(is_int, 1), self.number(is_int, 0), Number::nat(3));
        match self.choices.below(6) {
            0 => a.min(&b).is(LessOrEqual, &a),
            1 => b.is(LessOrEqual, &a.max(&b)),
            2 => a.abs().is(GreaterOrEqual, &a),
            3 if !is_int => a.with(Remainder, &three).is(Less, &three),
            4 => a.with(Divide, &three).with(Multiply, &three).with(Add, &a.with(Remainder, &three)).is(Equal, &a),
            _ if is_int => a.with(Add, &b).with(Subtract, &a).is(Equal, &b),
            _ => a.with(Add, &b).is(GreaterOrEqual, &b),
        }
    }
}
