//! Writing a type or an index: plainly, as a computation that gives it, or less precisely.

use super::declarations::enclosed;
use super::model::{Binding, Family, Flag, Index, Size, Ty};
use super::{Feature, Fragment, Generator};

impl Generator<'_> {
    /// An atom or a call that means `ty` or something less precise.
    pub(super) fn spell(&mut self, ty: &Ty) -> String {
        let plain = self.spell_head(ty);
        if self.loosens() {
            if ty.is_small() && self.sometimes(25) {
                return self.spell_behind_alias(ty);
            }
            return match self.below(8) {
                5 if ty.is_small() => format!("(({plain} as ?) as Type)"),
                6 if ty.is_small() => format!("(({plain} as (? as Type(1))) as Type)"),
                7 if ty.is_small() => format!("(same({plain}) as Type)"),
                _ => "?".into(),
            };
        }
        if ty.is_small() && self.sometimes(3) {
            return format!("Same({plain})");
        }
        match self.below(40) {
            38 if ty.is_small() => format!("(|X: Type| X)({plain})"),
            39 if ty.is_small() => format!("Pick(true, {plain}, Bool)"),
            _ => plain,
        }
    }

    /// A less precise type in `Type(0)`, with no `?` in sight.
    pub(super) fn spell_behind_alias(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Family(Family::Vec, element, _) if self.chance(30) => format!("Row({})", self.spell(element)),
            Ty::Family(Family::Vec, _, size) if self.chance(50) => format!("Column({})", self.spell_size(size)),
            _ if self.chance(50) => format!("Forget({})", self.spell_head(ty)),
            _ => "Anything".into(),
        }
    }

    /// `Type(level)`, as the inferred type of a type.
    pub(super) fn inferred_sort(&mut self, level: u32) -> String {
        let inhabitant = match level {
            0 => self.choices.one_of(["Nat", "1 === 1", "Nat -> Bool", "Option(Int)"]).into(),
            _ => self.choices.one_of(["T", "T -> Nat", "Bool -> T"]).replace('T', &format!("Type({})", level - 1)),
        };
        self.note(Feature::InferredSort, format!("(|S: Type({}), s: S| S)(_, {inhabitant})", level + 1))
    }

    /// `ty` with `_` for some of its parts.
    pub(super) fn spell_with_holes(&mut self, ty: &Ty) -> String {
        if self.chance(35) {
            return "_".into();
        }
        let mut part = |index: Index| match index {
            Index::Type(ty) => self.spell_with_holes(&ty),
            _ if self.chance(60) => "_".into(),
            _ => self.spell_index(&index),
        };
        let of = |ty: &Ty| Index::Type(ty.clone());
        match ty {
            Ty::Pair(first, second) => format!("Pair({}, {})", part(of(first)), part(of(second))),
            Ty::Option(element) => format!("Option({})", part(of(element))),
            Ty::Family(family, element, size) => {
                format!("{family:?}({}, {})", part(of(element)), part(Index::Size(size.clone())))
            }
            Ty::Declared(head, arguments) if !arguments.is_empty() && !head.takes_proof => {
                format!("{}({})", head.name, arguments.iter().cloned().map(part).collect::<Vec<_>>().join(", "))
            }
            _ => "_".into(),
        }
    }

    fn spell_head(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Bool => "Bool".into(),
            Ty::Nat => "Nat".into(),
            Ty::Int => "Int".into(),
            Ty::Unknown => "?".into(),
            Ty::Universe(level) if self.sometimes(8) => self.inferred_sort(*level),
            Ty::Universe(0) => "Type".into(),
            Ty::Universe(level) => format!("Type({level})"),
            Ty::Variable(name) => name.clone(),
            Ty::Function(parameters, result) => {
                format!("(({}) -> {})", self.spell_parameters(parameters), self.spell(result))
            }
            Ty::Choice(name, yes, no) => {
                let flag = self.spell_flag(&Flag::Variable(name.clone()));
                // A branch would learn the flag, which `Pick`'s arguments do not.
                let ignores_flag = |ty: &Ty| ty.with(name, &Index::Flag(Flag::Known(true))) == *ty;
                let is_inline = self.sometimes(60) && ignores_flag(yes) && ignores_flag(no);
                let (yes, no) = (self.spell(yes), self.spell(no));
                if !is_inline {
                    return format!("Pick({flag}, {yes}, {no})");
                }
                self.note(Feature::MatchInType, format!("(if {flag} {{ {yes} }} else {{ {no} }})"))
            }
            Ty::Case(size, zero, more) => {
                let ignores =
                    |name: &String| [zero, more].iter().all(|ty| ty.with(name, &Index::Size(Size::of(0))) == ***ty);
                let is_inline = self.chance(60) && size.variables.iter().all(ignores);
                let (size, zero, more) = (self.spell_size(size), self.spell(zero), self.spell(more));
                if !is_inline {
                    return format!("IfZero({size}, {zero}, {more})");
                }
                self.note(Feature::MatchInType, format!("(match {size} {{ 0 => {zero}, _ + 1 => {more} }})"))
            }
            Ty::Declared(head, arguments) => {
                let mut arguments: Vec<_> = arguments.iter().map(|it| self.spell_index(it)).collect();
                arguments.extend(head.takes_proof.then(|| "refl".into()));
                format!("{}{}", head.name, enclosed("(", &arguments.join(", "), ")"))
            }
            Ty::Family(Family::Vec, element, size) if self.sometimes(12) => {
                format!("Sequence({}, {})", self.spell(element), self.spell_size(size))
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

    pub(super) fn plain_size(&mut self, size: &Size) -> String {
        let mut parts = size.variables.clone();
        if size.constant > 0 || parts.is_empty() {
            parts.push(size.constant.to_string());
        }
        if parts.len() > 1 && self.chance(40) {
            parts.reverse();
        }
        parts.join(" + ")
    }

    pub(super) fn spell_size(&mut self, size: &Size) -> String {
        let plain = self.plain_size(size);
        if self.loosens() {
            return match self.below(8) {
                3 if size.constant > 0 => "1 + ?".into(),
                4 => format!("((({plain}) as ?) as Nat)"),
                5 => format!("(same({plain}) as Nat)"),
                6 | 7 if self.fragment >= Fragment::Operators => format!("slow({plain})"),
                _ => "?".into(),
            };
        }
        if self.sometimes(6) {
            return format!("(Extent {{ first: {plain} }}).first");
        }
        match (self.below(30), size.predecessor()) {
            (27, Some(less)) => format!("add(1, {})", self.spell_size(&less)),
            (28, _) => format!("(|x: Nat| x)({plain})"),
            (29, _) if self.fragment >= Fragment::Operators => format!("(({plain} + 1) - 1)"),
            _ => plain,
        }
    }

    pub(super) fn spell_flag(&mut self, flag: &Flag) -> String {
        let plain = flag.to_string();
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
