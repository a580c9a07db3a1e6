//! Functions, each of which is declared for the one call that it gets.

use std::mem;

use grind_core::calculus::BinaryOp::{GreaterOrEqual, LessOrEqual};

use super::claims::{Claim, Number};
use super::{Feature, Goals, Vector};

impl Goals<'_> {
    /// A call with literals for its arguments, so that all else is about values that checking does not know.
    pub(super) fn entry(&mut self) -> Number {
        let mut literal = |is_int| {
            let value = self.choices.below(5) as i64 - if is_int { 2 } else { 0 };
            Number { is_int, ..Number::nat(value) }
        };
        let [left, right, other, int] = [false, false, false, true].map(&mut literal);
        let items: Vec<_> = (0..self.choices.below(4) as i64).map(|it| 7 - it).collect();
        let vector = Vector { name: format!("{items:?}"), length: Number::nat(items.len() as i64), items };
        let claim = self.comparison(&left, &right);
        self.function(&claim, &[other, int], &vector).0
    }

    pub(super) fn call(&mut self) -> Number {
        let (vector, other) = (self.vector(), self.number(false, 1));
        let position = self.choices.chance(40).then(|| self.position(&vector)).flatten();
        let call = |this: &mut Self, goal: &Claim| {
            let (result, fact) = this.function(goal, std::slice::from_ref(&other), &vector);
            let name = match fact {
                Some(fact) => this.bind_with(&fact),
                None => this.bind(&result),
            };
            this.then(format!("let {name} = {};", result.text))
        };
        match position {
            Some(goal) => self.needing(&goal, |this| call(this, &goal)),
            None => {
                let goal = self.goal();
                call(self, &goal)
            }
        }
    }

    /// Declares a function of a vector, both sides of `goal` and `others`, of which the first is a `Nat`. Gives its
    /// call, and what its type says of that.
    fn function(&mut self, goal: &Claim, others: &[Number], vector: &Vector) -> (Number, Option<Claim>) {
        let (caller, name) = (mem::take(&mut self.scope), self.choices.fresh("f"));
        let (length, items) = (vector.length.spelt(self.bind(&vector.length)), self.choices.fresh("xs"));
        let mut parameters = vec![format!("{items}: Vec(Nat, {})", length.text)];
        let mut arguments = vec![&*vector.name];
        self.scope.vectors.push(Vector { name: items, length: length.clone(), items: vector.items.clone() });

        let mut parameter = |this: &mut Self, number: &Number| {
            let variable = number.spelt(this.bind(number));
            parameters.push(format!("{}: {}", variable.text, variable.ty()));
            variable
        };
        let own: Vec<_> = others.iter().map(|other| parameter(self, other)).collect();
        arguments.extend(others.iter().map(|it| &*it.text));
        let bound = if goal.right == vector.length {
            length.clone()
        } else {
            arguments.push(&goal.right.text);
            parameter(self, &goal.right)
        };
        let claim = goal.left.is(goal.op, &bound);
        let variable = self.bind_with(&claim);
        parameters.push(claim.binder(&variable));
        arguments.push(&goal.left.text);

        let (body, promise) = self.body(&own[0]);
        let result = promise.as_ref().map_or("Nat".into(), |it| format!("({})", it.binder("r")));
        let result = if promise.is_some() {
            self.note(Feature::SubsetResult, format!("-> {result}"))
        } else {
            format!("-> {result}")
        };
        let signature = format!("<{}: Nat>({}) {result}", length.text, parameters.join(", "));
        self.declarations.push(format!("fn {name}{signature} {{\n    {}\n}}\n", body.text));
        self.scope = caller;
        let call = body.spelt(format!("{name}({})", arguments.join(", ")));
        let fact = promise.map(|it| call.is(it.op, &others[0]));
        (call, fact)
    }

    /// A block, and perhaps how it compares with `parameter`.
    fn body(&mut self, parameter: &Number) -> (Number, Option<Claim>) {
        let block = self.block();
        if !self.choices.chance(45) {
            return (block, None);
        }
        let value = block.spelt("value");
        let claim = match self.choices.chance(50) {
            _ if self.leaves_to_run(40) => self.comparison(&value, parameter),
            true => value.min(parameter).is(LessOrEqual, parameter),
            false => value.max(parameter).is(GreaterOrEqual, parameter),
        };
        (claim.left.spelt(format!("let value: Nat = {{ {} }};\n    {}", block.text, claim.left.text)), Some(claim))
    }

    /// A call of a function `@` with a measure.
    pub(super) fn recursion(&mut self) -> Number {
        let (a, b) = (self.size(), self.size());
        let (a, b) = if a.value <= b.value { (a, b) } else { (b, a) };
        let (mut goal, (low, high)) = (None, (a.value, b.value));
        let (declaration, value) = match self.choices.below(6) {
            0 | 1 if self.leaves_to_run(80) && (low > 0 || (high > 0 && self.lies())) => (
                "#[decreases(b)]\nfn @(a: Nat, b: Nat) -> Nat { if a <= b && b > 0 { @(a, b - a) + 1 } else { 0 } }",
                high / low.max(1),
            ),
            0 | 2 => {
                goal = Some(a.is(LessOrEqual, &b));
                (
                    "#[decreases(b - a)]\n\
                     fn @(a: Nat, b: Nat where a <= b) -> Nat { if a == b { 0 } else { @(a + 1, b) + 1 } }",
                    high - low,
                )
            }
            3 => (
                "#[decreases(b)]\n\
                 fn @(a: Nat, b: Nat) -> (r: Nat where r >= a) { if b == 0 { a } else { @(a, b / 2) + 1 } }",
                low + i64::from(high.checked_ilog2().map_or(0, |it| it + 1)),
            ),
            4 => (
                "#[decreases((a, b))]\n\
                 fn @(a: Nat, b: Nat) -> Nat { if b > 0 { @(a, b - 1) + 1 } else if a > 0 { @(a - 1, 1) } else { 0 } }",
                low + high,
            ),
            _ => (
                "#[decreases((b, 1))]\nfn @(a: Nat, b: Nat) -> Nat { @_again(b) + a }\n\
                 #[decreases((b, 0))]\nfn @_again(b: Nat) -> Nat { match b { 0 => 0, k + 1 => @(1, k) } }",
                low + high,
            ),
        };
        let function = self.choices.fresh("m");
        let declaration = self.note(Feature::Measure, declaration.replace('@', &function));
        self.declarations.push(declaration + "\n");
        let call = |this: &mut Self| {
            let name = this.bind(&Number::nat(value));
            this.then(format!("let {name} = {function}({}, {});", a.text, b.text))
        };
        match goal {
            Some(goal) => self.needing(&goal, call),
            None => call(self),
        }
    }
}
