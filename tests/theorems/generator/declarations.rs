//! Data types and structs of the program's own, and functions that recurse on them.

use super::model::{Binding, Family, Flag, Head, Index, Name, Role, Size, Ty};
use super::{Feature, Generator};

/// The fields of all structs, by position, so that structs share their names with each other and with `Extent`.
const FIELDS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];

#[derive(Clone)]
pub struct Declaration {
    pub head: Head,
    pub parameters: Vec<Binding>,
    /// `Role::Size` or `Role::Flag`.
    pub indices: Vec<Role>,
    /// The first one is not recursive and takes any indices, so every instance has a value.
    pub constructors: Vec<Constructor>,
    pub is_struct: bool,
    /// Whether the program has a function `weigh_NAME` from it to `Nat`.
    pub is_weighed: bool,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Name,
    /// The variables of `indices`, in order.
    pub implicits: Vec<Binding>,
    pub fields: Vec<Binding>,
    /// Each is a constant, a variable or a variable's successor.
    pub indices: Vec<Index>,
}

impl Generator<'_> {
    /// A struct, a data type or two mutual ones.
    pub(super) fn declarations(&mut self) -> String {
        for (percent, role) in [(45, Role::Type), (20, Role::Size), (10, Role::Flag)] {
            if self.chance(percent) {
                self.bind(role);
            }
        }
        let is_struct = self.chance(30);
        let is_small = is_struct || !self.chance(15);
        let count = if !is_struct && self.chance(30) { 2 } else { 1 };
        let is_weighed = !is_struct && self.chance(40);
        let mut group: Vec<_> = (0..count).map(|_| self.header(is_struct, is_small, is_weighed)).collect();
        let headers = group.clone();
        for declaration in &mut group {
            for position in 0..if is_struct { 1 } else { 1 + self.below(4) } {
                let constructor = self.scoped(|this| this.constructor(declaration, &headers, position == 0));
                declaration.constructors.push(constructor);
            }
        }
        let mut text: String =
            group.iter().map(|it| if is_struct { self.spell_struct(it) } else { self.spell_data(it) }).collect();
        if is_weighed {
            text.extend(group.iter().map(|it| self.scoped(|this| this.weigher(it, &headers))));
        }
        let mentions = |from: &Declaration, to: &Declaration| {
            let mut fields = from.constructors.iter().flat_map(|it| &it.fields);
            fields.any(|field| field.ty().any(&|ty| matches!(ty, Ty::Declared(head, _) if *head == to.head)))
        };
        let features = [
            (Feature::Parameters, !self.scope.is_empty()),
            (Feature::Indices, group.iter().any(|it| !it.indices.is_empty())),
            (Feature::Struct, is_struct),
            (Feature::Large, !is_small),
            (Feature::Mutual, matches!(&group[..], [a, b] if mentions(a, b) && mentions(b, a))),
        ];
        self.declared.extend(group);
        features.into_iter().filter(|it| it.1).fold(text, |text, (feature, _)| self.note(feature, text))
    }

    fn header(&mut self, is_struct: bool, is_small: bool, is_weighed: bool) -> Declaration {
        let head = Head { name: self.fresh("D"), is_small, takes_proof: is_struct && self.chance(40) };
        let indices = [(50, Role::Size), (25, Role::Flag)].into_iter().filter(|it| !is_struct && self.chance(it.0));
        let indices = indices.map(|it| it.1).collect();
        Declaration { head, parameters: self.scope.clone(), indices, constructors: vec![], is_struct, is_weighed }
    }

    fn constructor(&mut self, owner: &Declaration, group: &[Declaration], is_first: bool) -> Constructor {
        let start = self.scope.len();
        let mut index = |role: &Role| match (role, if is_first { 0 } else { self.below(3) }) {
            (Role::Flag, 0) => Index::Flag(Flag::Variable(self.bind(Role::Flag))),
            (Role::Flag, form) => Index::Flag(Flag::Known(form == 1)),
            (_, 2) => Index::Size(Size::of(self.below(3) as u64)),
            (_, offset) => Index::Size(Size::variable(&self.bind(Role::Size)).plus(&Size::of(offset as u64))),
        };
        let indices = owner.indices.iter().map(&mut index).collect();
        let implicits = self.scope[start..].to_vec();
        if !owner.head.is_small && self.chance(70) {
            let ty = Ty::Variable(self.bind(Role::Type));
            self.bind(Role::Value(ty));
        }
        let count = if owner.is_struct { 1 + self.below(2) } else { self.below(3) };
        self.parameters(count, 1, false);
        for _ in 0..if is_first { 0 } else { self.below(3) } {
            let ty = self.recursive_field(owner, group);
            self.bind(Role::Value(ty));
        }
        let mut fields = self.scope[start + implicits.len()..].to_vec();
        if !owner.is_struct {
            return Constructor { name: self.fresh("K"), implicits, fields, indices };
        }
        for (position, name) in FIELDS.into_iter().enumerate().take(fields.len()) {
            let old = std::mem::replace(&mut fields[position].name, name.into());
            if let Some(index) = fields[position].as_index() {
                fields.iter_mut().for_each(|it| *it = it.with(&old, &index));
            }
        }
        Constructor { name: owner.head.name.clone(), implicits, fields, indices }
    }

    /// A strictly positive use of a type of the group.
    fn recursive_field(&mut self, owner: &Declaration, group: &[Declaration]) -> Ty {
        let other = group.iter().find(|it| it.head != owner.head).filter(|_| self.chance(75));
        let target = other.unwrap_or(owner);
        let mut arguments: Vec<_> = target.parameters.iter().filter_map(Binding::as_index).collect();
        arguments.extend(target.indices.iter().map(|role| self.index(role, 0)));
        let ty = Ty::Declared(target.head.clone(), arguments);
        let nested = match self.below(if target.head.is_small { 8 } else { 4 }) {
            0..3 => return ty,
            3 => return Ty::Function(vec![Binding { name: self.fresh("x"), role: Role::Value(Ty::Bool) }], ty.into()),
            4 => Ty::Option(ty.into()),
            5 => Ty::Pair(Ty::Nat.into(), ty.into()),
            6 => Ty::Family(Family::Vec, ty.into(), self.size()),
            _ => Ty::Family(Family::Tree, ty.into(), self.size()),
        };
        self.note(Feature::Nested, format!("data {}", owner.head.name));
        nested
    }

    fn spell_struct(&mut self, declaration: &Declaration) -> String {
        let mut parameters = declaration.parameters.clone();
        if declaration.head.takes_proof {
            let size = self.size();
            parameters.push(Binding { name: self.fresh("x"), role: Role::Value(Ty::Equal(size.clone(), size)) });
        }
        let parameters = enclosed("(", &self.spell_parameters(&parameters), ")");
        let fields = self.spell_parameters(&declaration.constructors[0].fields);
        format!("struct {}{parameters} {{ {fields} }}\n", declaration.head.name)
    }

    fn spell_data(&mut self, declaration: &Declaration) -> String {
        let Declaration { head, parameters, indices, constructors, .. } = declaration;
        let mut text = format!("data {}{}", head.name, enclosed("(", &self.spell_parameters(parameters), ")"));
        if !(indices.is_empty() && head.is_small && self.chance(40)) {
            let level = u32::from(!head.is_small);
            let universe = if self.chance(30) { self.inferred_sort(level) } else { format!("Type({level})") };
            let domains = indices.iter().map(|role| if *role == Role::Flag { "Bool -> " } else { "Nat -> " });
            text += &format!(": {}{universe}", domains.collect::<String>());
        }
        text += " {\n";
        for constructor in constructors {
            let implicits = enclosed("<", &self.spell_parameters(&constructor.implicits), ">");
            let fields = enclosed("(", &self.spell_parameters(&constructor.fields), ")");
            text += &format!("    {}{implicits}{fields}", constructor.name);
            if !indices.is_empty() {
                let mut arguments: Vec<_> = parameters.iter().map(|it| it.name.clone()).collect();
                arguments.extend(constructor.indices.iter().map(|index| self.spell_pattern(index)));
                text += &format!(" -> {}({})", head.name, arguments.join(", "));
            }
            text += ",\n";
        }
        text + "}\n"
    }

    /// An index of a constructor's result. It is not computed, so that a `match` can learn from it.
    fn spell_pattern(&mut self, index: &Index) -> String {
        match index {
            Index::Size(size) => self.plain_size(size),
            Index::Flag(flag) => flag.to_string(),
            Index::Type(ty) => self.spell(ty),
        }
    }

    /// A function that counts constructors, by structural recursion through the group.
    fn weigher(&mut self, declaration: &Declaration, group: &[Declaration]) -> String {
        for role in &declaration.indices {
            self.bind(role.clone());
        }
        let implicits = self.scope.clone();
        let ty = Ty::Declared(declaration.head.clone(), implicits.iter().filter_map(Binding::as_index).collect());
        let weigh = |ty: &Ty, value: &str| match ty {
            Ty::Declared(head, _) if group.iter().any(|it| it.head == *head) => {
                Some(format!(" + weigh_{}({value})", head.name))
            }
            _ => None,
        };
        let arm = |constructor: &Constructor| {
            let names: Vec<_> = constructor.fields.iter().map(|it| it.name.as_str()).collect();
            let calls = constructor.fields.iter().filter_map(|field| match field.ty() {
                Ty::Function(_, result) => weigh(&result, &format!("{}(true)", field.name)),
                ty => weigh(&ty, &field.name),
            });
            format!("{}{} => 1{}", constructor.name, enclosed("(", &names.join(", "), ")"), calls.collect::<String>())
        };
        let arms: Vec<_> = declaration.constructors.iter().map(arm).collect();
        let (implicits, ty) = (enclosed("<", &self.spell_parameters(&implicits), ">"), self.spell(&ty));
        let name = &declaration.head.name;
        format!("fn weigh_{name}{implicits}(x: {ty}) -> Nat {{\n    match x {{ {} }}\n}}\n", arms.join(", "))
    }
}

/// A list in its brackets, or nothing if it is empty.
pub fn enclosed(open: &str, list: &str, close: &str) -> String {
    if list.is_empty() { String::new() } else { format!("{open}{list}{close}") }
}
