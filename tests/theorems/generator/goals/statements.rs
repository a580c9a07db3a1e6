//! The body of a function: statements that raise goals and give facts. Each is followed by the rest of its block.

use grind_core::calculus::BinaryOp::{Add, Equal, Greater, Less};

use super::claims::{Claim, Number};
use super::{Feature, Goals, Vector};

impl Goals<'_> {
    /// What stands between the braces of a block of type `Nat`.
    pub(super) fn block(&mut self) -> Number {
        let Some(budget) = self.budget.checked_sub(1) else {
            let latest = self.scope.numbers.iter().rev().filter(|it| !it.is_int).take(3);
            return latest.cloned().reduce(|a, b| a.with(Add, &b)).unwrap_or(Number::nat(0));
        };
        self.budget = budget;
        match self.choices.below(16) {
            0 => self.definition(),
            1 => {
                let condition = self.observation();
                self.guard(&condition, Self::block)
            }
            2 => self.member(),
            3 => self.proof(),
            4 | 5 => self.element(),
            6 => self.ascription(),
            7 | 8 => self.container(),
            9 => self.closure(),
            10 => self.record(),
            11 => self.analysis(),
            12 => self.panic(),
            13 => self.recursion(),
            _ => self.call(),
        }
    }

    /// `statements`, and then the rest of the block.
    pub(super) fn then(&mut self, statements: String) -> Number {
        let rest = self.block();
        rest.spelt(format!("{statements}\n    {}", rest.text))
    }

    fn definition(&mut self) -> Number {
        let is_int = self.sort();
        let value = self.number(is_int, 2);
        let name = self.bind_with(&value.is(Equal, &value));
        self.then(format!("let {name} = {};", value.text))
    }

    /// `body` in the branch that the run takes, where a true `condition` is a fact.
    fn guard(&mut self, condition: &Claim, body: impl FnOnce(&mut Self) -> Number) -> Number {
        let (otherwise, also) = (self.number(false, 1).text, self.observation());
        self.scope.facts.push(condition.clone());
        let (body, yes, no) = (body(self), condition.text(), condition.negated().text());
        let text = match self.choices.below(5) {
            0 => format!("if {yes} {{ {} }} else {{ {otherwise} }}", body.text),
            1 => format!("if {no} {{ {otherwise} }} else {{ {} }}", body.text),
            2 => format!("if {} && {yes} {{ {} }} else {{ {otherwise} }}", also.text(), body.text),
            3 => format!("if {no} || !({}) {{ {otherwise} }} else {{ {} }}", also.text(), body.text),
            _ => format!("match {yes} {{ false => {otherwise}, true => {{ {} }} }}", body.text),
        };
        body.spelt(self.note(Feature::Guard, text))
    }

    /// `body`, which raises `goal`, under a guard that proves it, unless it is false, known, or left to a test.
    pub(super) fn needing(&mut self, goal: &Claim, body: impl FnOnce(&mut Self) -> Number) -> Number {
        let is_bare = !goal.holds() || self.scope.facts.contains(goal) || self.leaves_to_run(40);
        if is_bare { body(self) } else { self.guard(goal, body) }
    }

    /// `text`, or the same by way of `?`, so that a cast does the test.
    fn maybe_cast(&mut self, text: &str) -> String {
        if self.leaves_to_run(35) { self.note(Feature::CastToSubset, format!("({text} as ?)")) } else { text.into() }
    }

    fn member(&mut self) -> Number {
        let goal = self.goal();
        let (value, name) = (self.maybe_cast(&goal.left.text), self.bind_with(&goal));
        self.then(format!("let {} = {value};", goal.binder(&name)))
    }

    fn proof(&mut self) -> Number {
        let (goal, name) = (self.goal(), self.choices.fresh("p"));
        let ty = if goal.op == Equal { format!("{} === {}", goal.left.text, goal.right.text) } else { goal.text() };
        self.scope.facts.push(goal);
        let text = self.note(Feature::OmittedProof, format!("let {name}: {ty} = _;"));
        self.then(text)
    }

    /// A vector in scope, or else an expression for a new one.
    pub(super) fn vector(&mut self) -> Vector {
        let known = (!self.choices.chance(20)).then(|| self.choices.among(&self.scope.vectors)).flatten();
        known.unwrap_or_else(|| {
            let length = self.size();
            let items = vec![5; length.value as usize];
            Vector { name: format!("replicate({}, 5)", length.text), length, items }
        })
    }

    /// That a number is a position in a vector. `None` if there is none.
    pub(super) fn position(&mut self, vector: &Vector) -> Option<Claim> {
        let known = self.scope.facts.iter().find(|it| it.op == Less && it.right == vector.length).cloned();
        let goal = known.filter(|_| self.choices.chance(70)).unwrap_or_else(|| self.size().is(Less, &vector.length));
        if goal.holds() || self.lies() {
            return Some(goal);
        }
        let last = (vector.length.value > 0).then_some(vector.length.value - 1)?;
        Some(goal.left.min(&Number::nat(last)).is(Less, &vector.length))
    }

    fn element(&mut self) -> Number {
        let vector = self.vector();
        let Some(goal) = self.position(&vector) else { return self.definition() };
        self.needing(&goal, |this| {
            let name = this.bind(&Number::nat(vector.items.get(goal.left.value as usize).copied().unwrap_or(0)));
            let text = match this.choices.chance(25) {
                true => this.note(Feature::OmittedProof, format!("get({}, {}, _)", vector.name, goal.left.text)),
                false => this.note(Feature::Element, format!("{}[{}]", vector.name, goal.left.text)),
            };
            this.then(format!("let {name} = {text};"))
        })
    }

    /// Gives a vector another expression for its length.
    fn ascription(&mut self) -> Number {
        let (vector, mut length) = (self.vector(), self.size());
        if length.value != vector.length.value && !self.lies() {
            length = length.plus(vector.length.value).min(&Number::nat(vector.length.value));
        }
        self.needing(&vector.length.is(Equal, &length), |this| {
            let (name, ty) = (this.choices.fresh("xs"), format!("Vec(Nat, {})", length.text));
            let text = match this.choices.chance(40) {
                true => format!("let {name}: {ty} = {} as _;", vector.name),
                false => format!("let {name} = {} as {ty};", vector.name),
            };
            this.scope.vectors.push(Vector { name, length: length.clone(), items: vector.items.clone() });
            let text = this.note(Feature::IndicesByFacts, text);
            this.then(text)
        })
    }

    /// Puts a value of a subset into a data type, and takes it out again.
    fn container(&mut self) -> Number {
        let (goal, held) = (self.goal(), self.choices.fresh("c"));
        let (subset, base) = (format!("({})", goal.binder("v")), goal.left.ty());
        let (ty, built, taken) = self.choices.one_of([
            ("Vec(@, 1)", "[@]", "head(@)"),
            ("Vec(@, 2)", "[@, @]", "@[1]"),
            ("Pair(Bool, @)", "(true, @)", "{ let (_, v) = @; v }"),
        ]);
        let mut value = built.replace('@', &goal.left.text);
        if self.leaves_to_run(25) {
            value = self.note(Feature::CastToSubset, format!("({value} as {})", ty.replace('@', base)));
        }
        let value = self.maybe_cast(&value);
        let mut text =
            self.note(Feature::SubsetArgument, format!("let {held}: {} = {value};", ty.replace('@', &subset)));
        let taken = taken.replace('@', &held);
        text += &if self.choices.chance(30) {
            format!(" let {held}: {} = {held}; let {} = {taken};", ty.replace('@', base), self.bind(&goal.left))
        } else {
            format!(" let {} = {taken};", goal.binder(&self.bind_with(&goal)))
        };
        self.then(text)
    }

    /// A local function with a subset for its parameter or its result, and a call of it.
    fn closure(&mut self) -> Number {
        let (goal, function) = (self.goal(), self.choices.fresh("g"));
        let (ty, closure, argument, name) = if self.choices.chance(35) {
            let (ty, closure) = (format!("Bool -> ({})", goal.binder("v")), format!("(|_| {})", goal.left.text));
            (ty, closure, "true".into(), self.bind_with(&goal))
        } else {
            let (closure, result) = self.scoped(|this| {
                let (parameter, result) = (this.bind_with(&goal), this.block());
                (format!("(|{parameter}| {{ {} }})", result.text), result)
            });
            (format!("({}) -> Nat", goal.binder("v")), closure, goal.left.text.clone(), self.bind(&result))
        };
        let callee = self.maybe_cast(&function);
        let text = format!(
            "let {function}: {ty} = {closure}; let {function}: {ty} = {callee}; let {name} = {function}({argument});"
        );
        let text = self.note(Feature::SubsetInFunctionType, text);
        self.then(text)
    }

    /// A struct whose second field has a `where` about the first.
    fn record(&mut self) -> Number {
        let (goal, ty, name) = (self.goal(), self.choices.fresh("S"), self.choices.fresh("s"));
        let field = goal.left.is(goal.op, &goal.right.spelt("bound")).binder("held");
        let declaration = format!("struct {ty} {{ bound: {}, {field} }}\n", goal.left.ty());
        let declaration = self.note(Feature::SubsetField, declaration);
        self.declarations.push(declaration);
        let value = self.maybe_cast(&format!("({ty} {{ bound: {}, held: {} }})", goal.right.text, goal.left.text));
        let is_destructured = self.choices.chance(40);
        let separator = if is_destructured { '_' } else { '.' };
        let read = |field: &str| format!("{name}{separator}{field}");
        let [held, bound] = [goal.left.spelt(read("held")), goal.right.spelt(read("bound"))];
        let pattern = format!("{ty} {{ bound: {}, held: {} }}", bound.text, held.text);
        self.scope.facts.push(held.is(goal.op, &bound));
        self.scope.numbers.extend([bound, held]);
        self.then(format!("let {}: {ty} = {value};", if is_destructured { &pattern } else { &name }))
    }

    /// A match on a number or a vector, whose pattern is a fact.
    fn analysis(&mut self) -> Number {
        let (otherwise, zero) = (self.number(false, 1).text, Number::nat(0));
        let (scrutinee, pattern) = if self.choices.chance(40) {
            let Vector { name, length, items } = self.vector();
            self.scope.facts.push(length.is(if items.is_empty() { Equal } else { Greater }, &zero));
            (name, items.first().map_or("Nil".into(), |head| format!("Cons({}, _)", self.bind(&Number::nat(*head)))))
        } else {
            let number = self.number(false, 1);
            let pattern = if number.value > 0 && self.choices.chance(60) {
                let less = self.bind(&Number::nat(number.value - 1));
                self.scope.facts.push(Number::nat(number.value - 1).spelt(&less).is(Less, &number));
                format!("{less} + 1")
            } else {
                self.scope.facts.push(number.is(Equal, &Number::nat(number.value)));
                number.value.to_string()
            };
            (number.text, pattern)
        };
        let body = self.block();
        let text = format!("match {scrutinee} {{ {pattern} => {{ {} }}, _ => {otherwise} }}", body.text);
        body.spelt(self.note(Feature::PatternAsFact, text))
    }

    /// A panic, which the run reaches only if a goal is false.
    fn panic(&mut self) -> Number {
        let goal = self.goal();
        let panic = self.choices.one_of(["unreachable!()", "panic!(\"refuted\")"]);
        self.scope.facts.push(goal.clone());
        let body = self.block();
        let text = format!("if {} {{ {} }} else {{ {panic} }}", goal.text(), body.text);
        body.spelt(self.note(Feature::Panic, text))
    }
}
