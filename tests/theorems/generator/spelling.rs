//! Writing a type or an index: plainly, as a computation that gives it, or less precisely.

use super::model::{Binding, Flag, Index, Size, Ty};
use super::{Fragment, Generator};

impl Generator<'_> {
    /// An atom or a call that means `ty` or something less precise.
    pub(super) fn spell(&mut self, ty: &Ty) -> String {
        let plain = self.spell_head(ty);
        if self.loosens() {
            return match self.below(8) {
                5 if ty.is_small() => format!("(({plain} as ?) as Type)"),
                6 if ty.is_small() => format!("(({plain} as (? as Type(1))) as Type)"),
                7 if ty.is_small() => format!("(same({plain}) as Type)"),
                _ => "?".into(),
            };
        }
        match self.below(40) {
            38 if ty.is_small() => format!("(|X: Type| X)({plain})"),
            39 if ty.is_small() => format!("Pick(true, {plain}, Bool)"),
            _ => plain,
        }
    }

    fn spell_head(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Bool => "Bool".into(),
            Ty::Nat => "Nat".into(),
            Ty::Int => "Int".into(),
            Ty::Unknown => "?".into(),
            Ty::Universe(0) => "Type".into(),
            Ty::Universe(level) => format!("Type({level})"),
            Ty::Variable(name) => name.clone(),
            Ty::Function(parameters, result) => {
                format!("(({}) -> {})", self.spell_parameters(parameters), self.spell(result))
            }
            Ty::Choice(name, yes, no) => {
                let flag = self.spell_flag(&Flag::Variable(name.clone()));
                format!("Pick({flag}, {}, {})", self.spell(yes), self.spell(no))
            }
            Ty::Pair(first, second) => format!("Pair({}, {})", self.spell(first), self.spell(second)),
            Ty::Option(element) => format!("Option({})", self.spell(element)),
            Ty::Family(family, element, size) => {
                format!("{family:?}({}, {})", self.spell(element), self.spell_size(size))
            }
            Ty::Tagged(flag) => format!("Tagged({})", self.spell_flag(flag)),
            Ty::Exists(name, body) => format!("Sigma(Nat, |{name}| {})", self.spell(body)),
            Ty::Equal(left, right) => format!("({} === {})", self.spell_size(left), self.spell_size(right)),
            Ty::Fact(equation) => format!("({equation})"),
        }
    }

    pub(super) fn spell_parameters(&mut self, parameters: &[Binding]) -> String {
        let spelt: Vec<_> = parameters.iter().map(|it| format!("{}: {}", it.name, self.spell(&it.ty()))).collect();
        spelt.join(", ")
    }

    pub(super) fn spell_index(&mut self, index: &Index) -> String {
        match index {
            Index::Size(size) => self.spell_size(size),
            Index::Flag(flag) => self.spell_flag(flag),
            Index::Type(ty) => self.spell(ty),
        }
    }

    pub(super) fn spell_size(&mut self, size: &Size) -> String {
        let mut parts = size.variables.clone();
        if size.constant > 0 || parts.is_empty() {
            parts.push(size.constant.to_string());
        }
        if parts.len() > 1 && self.chance(40) {
            parts.reverse();
        }
        let plain = parts.join(" + ");
        if self.loosens() {
            return match self.below(8) {
                3 if size.constant > 0 => "1 + ?".into(),
                4 => format!("((({plain}) as ?) as Nat)"),
                5 => format!("(same({plain}) as Nat)"),
                6 | 7 if self.fragment == Fragment::Everything => format!("slow({plain})"),
                _ => "?".into(),
            };
        }
        match (self.below(30), size.predecessor()) {
            (27, Some(less)) => format!("add(1, {})", self.spell_size(&less)),
            (28, _) => format!("(|x: Nat| x)({plain})"),
            (29, _) if self.fragment == Fragment::Everything => format!("(({plain} + 1) - 1)"),
            _ => plain,
        }
    }

    pub(super) fn spell_flag(&mut self, flag: &Flag) -> String {
        let plain = match flag {
            Flag::Known(value) => value.to_string(),
            Flag::Variable(name) => name.clone(),
        };
        if !self.loosens() {
            return plain;
        }
        match self.below(4) {
            2 => format!("(({plain} as ?) as Bool)"),
            3 => format!("(same({plain}) as Bool)"),
            _ => "?".into(),
        }
    }
}
