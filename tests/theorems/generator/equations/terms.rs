//! The two sides of an equation, a part of each at a time.

use std::array::from_fn;

use super::simple::{Simple, WIDTH};
use super::{Both, Equation};
use crate::generator::Feature;

impl Equation<'_> {
    fn term(&mut self, types: &Both<Simple>, depth: u32) -> Both<String> {
        // Parts of different types can only come out equal through a hole.
        let percent = if types[0] == types[1] { 6 } else { 60 };
        if self.may_have_holes
            && self.choices.chance(if depth == 0 { percent } else { percent / 2 })
            && let Some(sides) = self.hole(types)
        {
            return sides;
        }
        match self.choices.below(if depth > 0 { 10 } else { 1 }) {
            2..6 => self.introduction(types, depth - 1).unwrap_or_else(|| self.elimination(types, depth)),
            6.. => self.elimination(types, depth),
            _ => self.leaf(types),
        }
    }

    /// A term whose type can be inferred.
    fn ascribed(&mut self, types: &Both<Simple>, depth: u32) -> Both<String> {
        let terms = self.term(types, depth);
        from_fn(|side| {
            let is_variable = terms[side].starts_with(['p', 'x']);
            if is_variable { terms[side].clone() } else { format!("({} as {})", terms[side], types[side]) }
        })
    }

    /// An implicit on the left, perhaps applied to a variable, and on the right what it could be solved by.
    fn hole(&mut self, [left, right]: &Both<Simple>) -> Option<Both<String>> {
        let name = self.choices.fresh("h");
        let local = self.locals.iter().rfind(|it| it.types[1] == *right).cloned();
        if let Some(local) = local.filter(|_| self.choices.chance(80)) {
            self.holes.push((name.clone(), Simple::Function(local.types[0].clone().into(), left.clone().into())));
            return Some([format!("{name}({})", local.name), local.name]);
        }
        let constant = right.constant(&mut self.choices)?;
        self.holes.push((name.clone(), left.clone()));
        Some([name, constant])
    }

    fn leaf(&mut self, types: &Both<Simple>) -> Both<String> {
        let locals: Vec<_> = self.locals.iter().filter(|it| it.types == *types).map(|it| it.name.clone()).collect();
        if let Some(name) = self.choices.among(&locals).filter(|_| self.choices.chance(70)) {
            return [name.clone(), name];
        }
        if let [Simple::Nat, Simple::Int] | [Simple::Int, Simple::Nat] = types {
            let number = self.choices.below(4);
            return types
                .each_ref()
                .map(|ty| self.sightings.note(Feature::IntBesideNat, format!("({number} as {ty})")));
        }
        let one = |this: &mut Self, ty: &Simple| {
            let constant = ty.constant(&mut this.choices).filter(|_| this.choices.chance(50));
            constant.unwrap_or_else(|| this.parameter(ty))
        };
        let left = one(self, &types[0]);
        let right = if types[0] != types[1] || self.twists(4) { one(self, &types[1]) } else { left.clone() };
        [left, right]
    }

    fn introduction(&mut self, types: &Both<Simple>, depth: u32) -> Option<Both<String>> {
        use Simple::{Bool, Boxed, Function, Int, Nat, Universe};
        Some(match types {
            [Nat | Int, Nat | Int] => self.operation(&["+", "-", "*", "+", "-", "/", "%"], types, depth),
            [Bool, Bool] => {
                let ty = self.choices.one_of([Nat, Int]);
                let operands = self.hidden(ty);
                let is_numeric = operands.iter().all(|it| matches!(it, Nat | Int));
                let operands = if is_numeric { operands } else { [Nat, Int] };
                self.operation(&["<", "==", "<=", "!=", ">", ">="], &operands, depth + 1)
            }
            [Universe(left), Universe(right)] if left == right => self.type_former(*left, depth),
            [Boxed(left), Boxed(right)] => {
                let contents = [*left.clone(), *right.clone()];
                let terms = self.term(&contents, depth);
                from_fn(|side| format!("In{}({})", contents[side].label(), terms[side]))
            }
            [Function(a, b), Function(c, d)] => {
                let results = [*b.clone(), *d.clone()];
                let (name, bodies) = self.under([*a.clone(), *c.clone()], |this| this.term(&results, depth));
                bodies.map(|body| format!("(|{name}| {body})"))
            }
            _ => return None,
        })
    }

    fn operation(&mut self, operators: &[&str], operands: &Both<Simple>, depth: u32) -> Both<String> {
        let operator = |this: &mut Self| operators[this.choices.below(operators.len())];
        let ([a, c], [b, d]) = (self.ascribed(operands, depth), self.ascribed(operands, depth.min(1)));
        let left = operator(self);
        let right = if self.twists(10) { operator(self) } else { left };
        let (c, d) = if self.twists(10) { (d, c) } else { (c, d) };
        [format!("({a} {left} {b})"), format!("({c} {right} {d})")]
    }

    fn type_former(&mut self, level: u32, depth: u32) -> Both<String> {
        let (universe, part) = (self.both(Simple::Universe(level)), Simple::any(&mut self.choices));
        let fits = |types: &Both<Simple>| types.iter().all(|it| it.level() <= level);
        match self.choices.below(5) {
            0 | 1 if part.level() <= level => {
                let domains = Some(self.hidden(part.clone())).filter(fits).unwrap_or_else(|| self.both(part));
                let (name, results) = self.under(domains.clone(), |this| this.term(&universe, depth));
                from_fn(|side| format!("(({name}: {}) -> {})", domains[side], results[side]))
            }
            2 if part.level() == level => {
                let is_level = |types: &Both<Simple>| types.iter().all(|it| it.level() == level);
                let types = Some(self.hidden(part.clone())).filter(is_level).unwrap_or_else(|| self.both(part));
                let (first, second) = (self.ascribed(&types, depth), self.ascribed(&types, 0));
                from_fn(|side| format!("({} === {})", first[side], second[side]))
            }
            _ if level == 0 => {
                let (elements, sizes) = (self.term(&universe, depth), self.term(&[Simple::Nat, Simple::Nat], depth));
                from_fn(|side| format!("Vec({}, {})", elements[side], sizes[side]))
            }
            _ => {
                let sort = Simple::Universe(self.choices.below(2) as u32);
                let sorts = self.hidden(sort);
                let (domains, results) = (self.ascribed(&sorts, depth), self.ascribed(&universe, depth));
                from_fn(|side| format!("({} -> {})", domains[side], results[side]))
            }
        }
    }

    /// A term that looks at another, which is likely to be stuck. `depth` is at least 1.
    pub(super) fn elimination(&mut self, types: &Both<Simple>, depth: u32) -> Both<String> {
        let depth = depth - 1;
        let content = if self.choices.chance(60) { types[0].clone() } else { Simple::any(&mut self.choices) };
        let ty = match self.choices.below(14) {
            0 | 1 if types.iter().all(|it| it.level() == 0) => {
                let (flag, first, second) =
                    (self.parameter(&Simple::Bool), self.ascribed(types, 0), self.term(types, 0));
                return from_fn(|side| format!("either({flag}, {}, {})", first[side], second[side]));
            }
            2 => {
                let bound = self.hidden(content);
                let values = self.term(&bound, depth);
                let (name, bodies) = self.under(bound.clone(), |this| this.term(types, depth));
                return from_fn(|side| {
                    format!("({{ let {name}: {} = {}; {} }})", bound[side], values[side], bodies[side])
                });
            }
            3 if types[0] == types[1] => {
                let domains = self.hidden(content);
                let functions =
                    from_fn(|side| Simple::Function(domains[side].clone().into(), types[side].clone().into()));
                let (callees, arguments) = (self.ascribed(&functions, depth), self.term(&domains, depth));
                return from_fn(|side| format!("{}({})", callees[side], arguments[side]));
            }
            0..6 => Simple::Bool,
            6 | 7 => Simple::Nat,
            8 => Simple::Int,
            9 => self.choices.one_of([Simple::Void, Simple::Wide]),
            _ => Simple::Boxed(content.into()),
        };
        let is_variable = self.choices.chance(40);
        let scrutinized = if is_variable { self.both(ty) } else { self.hidden(ty) };
        let scrutinees =
            if is_variable { self.variable(&scrutinized[0]) } else { self.ascribed(&scrutinized, depth.max(1)) };
        let arms = self.arms(&scrutinized, types, depth);
        let sides: Both<_> = from_fn(|side| format!("(match {} {{ {} }})", scrutinees[side], arms[side]));
        if is_variable {
            self.sightings.note(Feature::MatchInType, sides[0].clone());
        }
        sides
    }

    /// A parameter that nothing has matched on yet, so that no arm is ruled out.
    fn variable(&mut self, ty: &Simple) -> Both<String> {
        let name = self.new_parameter(ty);
        [name.clone(), name]
    }

    fn arms(&mut self, scrutinized: &Both<Simple>, types: &Both<Simple>, depth: u32) -> Both<String> {
        let bound = scrutinized.each_ref().map(|ty| match ty {
            Simple::Boxed(content) => *content.clone(),
            other => other.clone(),
        });
        let (name, last) = self.under(bound, |this| this.term(types, depth));
        if let [Simple::Boxed(left), Simple::Boxed(right)] = scrutinized {
            return from_fn(|side| format!("In{}({name}) => {}", [left, right][side].label(), last[side]));
        }
        let (first, number, is_offset) = (self.term(types, depth), self.choices.below(3), self.choices.chance(50));
        let numbers = [number, number + usize::from(self.twists(8))];
        from_fn(|side| {
            let (first, last, number) = (&first[side], &last[side], numbers[side]);
            match scrutinized[side] {
                Simple::Void => String::new(),
                Simple::Bool => format!("{} => {first}, {name} => {last}", number == 1),
                Simple::Wide => format!("W{number} => {first}, {name} => {last}"),
                Simple::Nat if is_offset => format!("{name} + {} => {last}, _ => {first}", number + 1),
                _ => format!("{number} => {first}, {name} => {last}"),
            }
        })
    }

    /// Many matches, each in the last arm of the one before.
    pub(super) fn chain(&mut self, types: &Both<Simple>) -> Both<String> {
        let is_on_family = self.choices.chance(40);
        let length = if is_on_family { 4 + self.choices.below(4) } else { 12 + self.choices.below(36) };
        let (number, mut rest) = (self.new_parameter(&Simple::Nat), self.leaf(types));
        for link in (0..length).rev() {
            let first = self.leaf(types);
            rest = if is_on_family {
                let [ty, _] = self.both(Simple::Wide);
                let (name, case) = (self.new_parameter(&ty), self.choices.below(WIDTH));
                let sides: Both<_> =
                    from_fn(|side| format!("match {name} {{ W{case} => {}, _ => {} }}", first[side], rest[side]));
                sides.map(|it| self.sightings.note(Feature::WildcardOnFamily, it))
            } else {
                from_fn(|side| format!("if {number} == {link} {{ {} }} else {{ {} }}", first[side], rest[side]))
            };
        }
        rest.map(|it| self.sightings.note(Feature::LongChain, it))
    }
}
