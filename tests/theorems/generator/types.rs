//! Choosing types and indices.

use super::model::{Binding, Family, Flag, Index, Role, Size, Ty};
use super::{Fragment, Generator};

const FACTS: [&str; 8] = [
    "true === true",
    "false === !true",
    "(|x: Bool| x) === (|y: Bool| y)",
    "(|x: Nat| x + 1) === (|y: Nat| 1 + y)",
    "(|x: Nat| 2) === (|y: Nat| 1 + 1)",
    "[1, 2] === [1] ++ [2]",
    "Some((1, true)) === Some((1, true))",
    "1 < 2 === true",
];

impl Generator<'_> {
    /// A type of any level.
    pub(super) fn any_type(&mut self, depth: u32) -> Ty {
        if self.sometimes(20)
            && let Some(ty) = self.declared_type(depth.saturating_sub(1), |_| true)
        {
            return ty;
        }
        match self.below(12) {
            9 => Ty::Universe(u32::from(self.chance(25))),
            10 | 11 if depth > 0 => self.function_type(depth - 1, true),
            _ => self.small_type(depth),
        }
    }

    /// A type in `Type(0)`.
    pub(super) fn small_type(&mut self, depth: u32) -> Ty {
        let inner = depth.saturating_sub(1);
        if self.sometimes(35) {
            match self.below(10) {
                0 | 1 => return Ty::Int,
                2..5 if depth > 0 => return Ty::case(self.size(), self.small_type(inner), self.small_type(inner)),
                5 | 6 if depth > 0 => return Ty::choice(&self.flag(), self.small_type(inner), self.small_type(inner)),
                _ if depth > 0 => return self.declared_type(inner, |it| it.head.is_small).unwrap_or(Ty::Int),
                _ => {}
            }
        }
        let forms = if self.fragment == Fragment::Functions { 6 } else { 20 };
        match self.below(forms) {
            1 | 2 if depth > 0 => self.function_type(inner, false),
            3 if self.is_gradual() => Ty::Unknown,
            4 | 6 => self.pick_name(|role| *role == Role::Type).map_or(Ty::Bool, Ty::Variable),
            5 if depth > 0 => Ty::choice(&self.flag(), self.small_type(inner), self.small_type(inner)),
            7..=10 if depth > 0 => Ty::Family(Family::Vec, self.small_type(inner).into(), self.size()),
            11 | 12 if depth > 0 => Ty::Family(Family::Tree, self.small_type(inner).into(), self.size()),
            13 if depth > 0 && self.chance(50) => Ty::Option(self.small_type(inner).into()),
            13 if depth > 0 => Ty::Pair(self.small_type(inner).into(), self.small_type(inner).into()),
            14 if depth > 0 => self.scoped(|this| {
                let name = this.bind(Role::Size);
                let body = Ty::Family(Family::Vec, this.small_type(inner).into(), Size::variable(&name));
                Ty::Exists(name, body.into())
            }),
            15 => Ty::Tagged(self.flag()),
            16 => {
                let size = self.size();
                Ty::Equal(size.clone(), size)
            }
            17 => Ty::Fact(FACTS[self.below(FACTS.len())]),
            18 if self.fragment >= Fragment::Operators => Ty::Int,
            7.. => Ty::Nat,
            _ => Ty::Bool,
        }
    }

    fn function_type(&mut self, depth: u32, large: bool) -> Ty {
        self.scoped(|this| {
            let count = 1 + usize::from(this.chance(30));
            let parameters = this.parameters(count, depth, large);
            Ty::Function(parameters, if large { this.any_type(depth) } else { this.small_type(depth) }.into())
        })
    }

    /// Brings `count` parameters into scope. A type comes with a value of it, and an equal size with its proof.
    pub(super) fn parameters(&mut self, count: usize, depth: u32, large: bool) -> Vec<Binding> {
        let start = self.scope.len();
        for _ in 0..count {
            let inductive = self.fragment != Fragment::Functions;
            let role = match self.below(10) {
                4 => Role::Flag,
                5 | 6 if large => Role::Value(Ty::Variable(self.bind(Role::Type))),
                7 | 8 if inductive => Role::Size,
                9 if inductive => {
                    let size = self.size();
                    let name = self.bind(Role::EqualTo(size.clone()));
                    Role::Value(Ty::Equal(size, Size::variable(&name)))
                }
                _ => Role::Value(if large { self.any_type(depth) } else { self.small_type(depth) }),
            };
            self.bind(role);
        }
        self.scope[start..].to_vec()
    }

    /// An argument for a parameter that types may mention.
    pub(super) fn index(&mut self, role: &Role, depth: u32) -> Index {
        match role {
            Role::Type => Index::Type(self.small_type(depth)),
            Role::Flag => Index::Flag(self.flag()),
            _ => Index::Size(self.size()),
        }
    }

    pub(super) fn size(&mut self) -> Size {
        let mut size = Size::default();
        for percent in [75, 15] {
            if let Some(name) = self.pick_name(|role| matches!(role, Role::Size | Role::EqualTo(_)))
                && self.chance(percent)
            {
                size = size.plus(&Size::variable(&name));
            }
        }
        size.constant = if size.variables.is_empty() { self.below(4) as u64 } else { u64::from(self.chance(25)) };
        size
    }

    pub(super) fn flag(&mut self) -> Flag {
        match self.pick_name(|role| *role == Role::Flag) {
            Some(name) if self.chance(80) => Flag::Variable(name),
            _ => Flag::Known(self.chance(50)),
        }
    }

    /// A type that differs from `ty` in one place, so that a cast between the two gets some way before it fails.
    pub(super) fn near(&mut self, ty: &Ty) -> Ty {
        match ty {
            Ty::Family(family, element, size) if self.chance(70) => {
                let other = size.predecessor().filter(|_| self.chance(50)).unwrap_or_else(|| size.successor());
                Ty::Family(*family, element.clone(), other)
            }
            Ty::Family(family, element, size) => Ty::Family(*family, self.near(element).into(), size.clone()),
            Ty::Function(parameters, result) => {
                let mut parameters = parameters.clone();
                match parameters.last_mut().map(|last| &mut last.role) {
                    Some(Role::Value(last @ (Ty::Bool | Ty::Nat | Ty::Family(..)))) if self.chance(50) => {
                        *last = self.near(last);
                        Ty::Function(parameters, result.clone())
                    }
                    _ => Ty::Function(parameters, self.near(result).into()),
                }
            }
            Ty::Pair(first, second) => Ty::Pair(first.clone(), self.near(second).into()),
            Ty::Option(element) => Ty::Option(self.near(element).into()),
            Ty::Exists(name, body) => Ty::Exists(name.clone(), self.near(body).into()),
            Ty::Declared(head, arguments) if !arguments.is_empty() => {
                let (mut arguments, position) = (arguments.clone(), self.below(arguments.len()));
                arguments[position] = match &arguments[position] {
                    Index::Size(size) => Index::Size(size.successor()),
                    Index::Flag(_) => Index::Flag(self.flag()),
                    Index::Type(ty) => Index::Type(self.near(ty)),
                };
                Ty::Declared(head.clone(), arguments)
            }
            Ty::Nat if self.sometimes(50) => Ty::Int,
            Ty::Int if self.sometimes(50) => Ty::Nat,
            Ty::Tagged(_) => Ty::Tagged(self.flag()),
            Ty::Equal(left, _) => Ty::Equal(left.successor(), left.successor()),
            Ty::Fact(_) => Ty::Fact(FACTS[self.below(FACTS.len())]),
            _ => self.small_type(0),
        }
    }
}
