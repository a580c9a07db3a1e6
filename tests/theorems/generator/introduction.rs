//! Terms that build a value of a given type.

use super::model::{Binding, Family, Flag, Index, Role, Size, Ty};
use super::{Feature, Fragment, Generator};

impl Generator<'_> {
    /// A term that checks against `goal`.
    pub(super) fn term(&mut self, goal: &Ty, depth: u32) -> String {
        if self.loosens() && self.chance(50) {
            return self.detour(goal, depth);
        }
        if self.sometimes(50)
            && let Some(text) = self.projection(goal)
        {
            return text;
        }
        if self.sometimes(3) {
            let (value, ty) = (self.ascribed(goal, depth), self.spell_with_holes(goal));
            let text = format!("({value} as {ty})");
            return if ty.contains('_') { self.note(Feature::Hole, text) } else { text };
        }
        if let Some(variable) = self.pick(|binding| binding.ty() == *goal)
            && self.chance(if depth == 0 { 85 } else { 45 })
        {
            return variable.name;
        }
        if depth > 0
            && self.chance(45)
            && let Some(text) = self.elimination(goal, depth - 1)
        {
            return text;
        }
        self.introduction(goal, depth.saturating_sub(1))
    }

    /// An atom whose type can be inferred.
    pub(super) fn ascribed(&mut self, ty: &Ty, depth: u32) -> String {
        format!("(({}) as {})", self.term(ty, depth), self.spell(ty))
    }

    /// A way to `goal` through `?`, which may start from a value of another type.
    fn detour(&mut self, goal: &Ty, depth: u32) -> String {
        let source = if self.lies() { self.near(goal) } else { goal.clone() };
        match self.below(8) {
            4 => "?".into(),
            5 if matches!(goal, Ty::Equal(..) | Ty::Fact(_)) => "?".into(),
            6 => format!("same({})", self.ascribed(&source, depth)),
            7 if self.may_lie => self.pick(|it| it.ty() == Ty::Unknown).map_or("?".into(), |it| it.name),
            _ => format!("({} as ?)", self.ascribed(&source, depth)),
        }
    }

    fn introduction(&mut self, goal: &Ty, depth: u32) -> String {
        match goal {
            Ty::Bool => self.boolean(depth),
            Ty::Nat | Ty::Int => self.number(goal, depth),
            Ty::Unknown => {
                let ty = self.any_type(depth.min(1));
                if ty == Ty::Unknown { "?".into() } else { self.ascribed(&ty, depth) }
            }
            Ty::Universe(level) => {
                let ty = if *level == 0 { self.small_type(1) } else { Ty::Universe(level - 1) };
                self.spell(&ty)
            }
            Ty::Function(parameters, result) => self.scoped(|this| {
                let (parameters, result) = this.enter(parameters, result);
                let names = if this.chance(30) {
                    this.spell_parameters(&parameters)
                } else {
                    parameters.into_iter().map(|it| it.name).collect::<Vec<_>>().join(", ")
                };
                format!("(|{names}| {})", this.term(&result, depth))
            }),
            Ty::Choice(name, ..) => self.split_flag(name, goal, depth),
            Ty::Case(size, ..) => {
                let name = &size.variables[0];
                format!("(match {name} {{ {} }})", self.scoped(|this| this.size_arms(name, goal, depth)).join(", "))
            }
            Ty::Declared(head, arguments) => self.construction(head, arguments, depth),
            Ty::Pair(first, second) => format!("({}, {})", self.term(first, depth), self.term(second, depth)),
            Ty::Option(element) if self.chance(75) => format!("Some({})", self.term(element, depth)),
            Ty::Option(_) => "None".into(),
            Ty::Family(Family::Vec, element, size) => self.vector(element, size, depth),
            Ty::Family(Family::Tree, element, size) => self.tree(element, size, depth),
            Ty::Tagged(Flag::Variable(name)) => self.split_flag(name, goal, depth),
            Ty::Tagged(flag) if depth > 0 && self.chance(40) => {
                let payload = Ty::choice(flag, Ty::Nat, Ty::Bool);
                format!("Both({}, {})", self.term(goal, depth - 1), self.term(&payload, depth))
            }
            Ty::Tagged(Flag::Known(true)) => format!("Yes({})", self.term(&Ty::Nat, depth)),
            Ty::Tagged(Flag::Known(false)) => "No".into(),
            Ty::Exists(name, body) => {
                let size = self.size();
                format!(
                    "Exists({}, {})",
                    self.spell_size(&size),
                    self.term(&body.with(name, &Index::Size(size)), depth)
                )
            }
            Ty::Equal(left, right) if left == right && depth > 0 => match self.below(5) {
                3 => format!("sym({})", self.ascribed(goal, depth - 1)),
                4 => format!("trans({}, {})", self.ascribed(goal, depth - 1), self.ascribed(goal, depth - 1)),
                _ => "refl".into(),
            },
            Ty::Equal(left, right) if left == right => "refl".into(),
            Ty::Fact(_) => "refl".into(),
            Ty::Variable(_) | Ty::Equal(..) => {
                self.pick(|it| it.ty() == *goal).expect("its binder comes with a value").name
            }
        }
    }

    /// Brings parameters into scope under new names, and gives them and the result type with those names.
    pub(super) fn enter(&mut self, parameters: &[Binding], result: &Ty) -> (Vec<Binding>, Ty) {
        let (mut parameters, mut result) = (parameters.to_vec(), result.clone());
        for position in 0..parameters.len() {
            let name = self.bind(parameters[position].role.clone());
            let old = std::mem::replace(&mut parameters[position].name, name);
            if let Some(index) = parameters[position].as_index() {
                parameters.iter_mut().for_each(|it| *it = it.with(&old, &index));
                result = result.with(&old, &index);
            }
        }
        (parameters, result)
    }

    fn boolean(&mut self, depth: u32) -> String {
        match self.below(if self.fragment >= Fragment::Operators && depth > 0 { 5 } else { 2 }) {
            0 => "false".into(),
            1 => "true".into(),
            2 => format!("(!{} || {})", self.operand(&Ty::Bool, depth), self.operand(&Ty::Bool, depth)),
            _ => {
                let op = ["<", "==", "<=", "!=", ">", ">="][self.below(6)];
                let ty = if self.sometimes(40) { Ty::Int } else { Ty::Nat };
                format!("({} {op} {})", self.operand(&ty, depth), self.operand(&ty, depth))
            }
        }
    }

    fn number(&mut self, ty: &Ty, depth: u32) -> String {
        let everything = self.fragment >= Fragment::Operators;
        if *ty == Ty::Nat
            && depth > 0
            && self.sometimes(40)
            && let Some(ty) = self.declared_type(0, |it| it.is_weighed)
            && let Ty::Declared(head, _) = &ty
        {
            return format!("weigh_{}({})", head.name, self.ascribed(&ty, depth));
        }
        match self.below(if depth > 0 { 6 } else { 1 }) {
            2 | 3 => {
                let op = ["+", "*", "+", "*", "+", "-", "/", "%"][self.below(if everything { 8 } else { 2 })];
                format!("({} {op} {})", self.operand(ty, depth), self.operand(ty, depth))
            }
            4 if *ty == Ty::Int => format!("to_int({})", self.term(&Ty::Nat, depth - 1)),
            4 => {
                let vector = Ty::Family(Family::Vec, self.small_type(0).into(), self.size());
                format!("length({})", self.ascribed(&vector, depth - 1))
            }
            _ if *ty == Ty::Int && self.sometimes(60) => {
                // No other number is spelt in hexadecimal, which makes this one easy to find.
                let number = self.below(4);
                self.note(Feature::IntBesideNat, format!("{number:#x}"))
            }
            _ if *ty == Ty::Int => format!("(-{})", 1 + self.below(3)),
            _ => self.below(5).to_string(),
        }
    }

    fn operand(&mut self, ty: &Ty, depth: u32) -> String {
        match self.pick(|it| it.ty() == *ty) {
            Some(variable) if self.chance(60) => variable.name,
            _ => self.ascribed(ty, depth - 1),
        }
    }

    fn vector(&mut self, element: &Ty, size: &Size, depth: u32) -> String {
        let vector = |element: &Ty, size: &Size| Ty::Family(Family::Vec, element.clone().into(), size.clone());
        match (self.below(if depth > 0 { 8 } else { 2 }), size.predecessor()) {
            (1 | 2, Some(less)) => {
                format!("Cons({}, {})", self.term(element, depth), self.term(&vector(element, &less), depth))
            }
            (3, _) => {
                let [left, right] = self.split(size).map(|part| self.ascribed(&vector(element, &part), depth - 1));
                format!("({left} ++ {right})")
            }
            (4, _) => {
                let source = self.small_type(0);
                let parameter = Binding { name: self.fresh("x"), role: Role::Value(source.clone()) };
                let function = Ty::Function(vec![parameter], element.clone().into());
                format!("map({}, {})", self.ascribed(&vector(&source, size), depth - 1), self.term(&function, depth))
            }
            (5, _) => format!("tail({})", self.ascribed(&vector(element, &size.successor()), depth - 1)),
            (6, _) if self.may_lie => {
                format!("filter({}, |_| {})", self.ascribed(&vector(element, size), depth - 1), self.boolean(0))
            }
            _ if size.variables.is_empty() && size.constant < 4 => {
                let items: Vec<_> = (0..size.constant).map(|_| self.term(element, depth.saturating_sub(1))).collect();
                format!("[{}]", items.join(", "))
            }
            _ => format!("replicate({}, {})", self.spell_size(size), self.term(element, depth)),
        }
    }

    fn tree(&mut self, element: &Ty, size: &Size, depth: u32) -> String {
        let tree = |size: &Size| Ty::Family(Family::Tree, element.clone().into(), size.clone());
        match (self.below(if depth > 0 { 5 } else { 2 }), size.predecessor()) {
            (1 | 2, Some(less)) => format!("Grow({}, {})", self.term(element, depth), self.term(&tree(&less), depth)),
            (3, _) if self.tree.joins => {
                let [left, right] = self.split(size).map(|part| self.ascribed(&tree(&part), depth - 1));
                format!("Join({left}, {right})")
            }
            (4, Some(less)) if self.tree.branches => format!("Branch(|_| {})", self.term(&tree(&less), depth - 1)),
            _ if *size == Size::of(0) => "Leaf".into(),
            _ => format!("grown({}, {})", self.spell_size(size), self.term(element, depth)),
        }
    }

    /// Two sizes that add up to `size`.
    fn split(&mut self, size: &Size) -> [Size; 2] {
        let constant = self.below(size.constant as usize + 1) as u64;
        let (left, right) = size.variables.split_at(self.below(size.variables.len() + 1));
        [
            Size { constant, variables: left.to_vec() },
            Size { constant: size.constant - constant, variables: right.to_vec() },
        ]
    }
}
