//! Terms that use a value on their way to a given type: calls, dependent matches and `subst`.

use super::model::{Binding, Family, Flag, Index, Name, Role, Size, Ty};
use super::{Feature, Fragment, Generator};

/// Something to call.
#[derive(Clone)]
pub struct Callee {
    pub name: Name,
    pub parameters: Vec<Binding>,
    /// How many of the parameters are implicit. The one after them has a type that determines them.
    pub implicits: usize,
    pub result: Ty,
}

impl Callee {
    pub fn of(name: Name, ty: Ty) -> Option<Self> {
        let Ty::Function(parameters, result) = ty else { return None };
        Some(Self { name, parameters, implicits: 0, result: *result })
    }
}

impl Generator<'_> {
    pub(super) fn elimination(&mut self, goal: &Ty, depth: u32) -> Option<String> {
        match self.below(10) {
            0 => {
                let mut condition = self.term(&Ty::Bool, depth);
                if self.scope.iter().any(|it| it.role == Role::Flag) {
                    // The condition may compute to a flag, which the branches must not learn behind the model's back.
                    condition = format!("if ({condition}) {{ false }} else {{ true }}");
                }
                Some(format!(
                    "(if ({condition}) {{ {} }} else {{ {} }})",
                    self.term(goal, depth),
                    self.term(goal, depth)
                ))
            }
            1 => {
                let ty = self.any_type(2);
                let (annotation, value) = (self.spell(&ty), self.term(&ty, depth));
                Some(self.after(&format!(": {annotation} = {value}"), ty, goal, depth))
            }
            2..=4 => {
                let local = self.pick(|it| matches!(it.ty(), Ty::Function(..)));
                let callee = match local.filter(|_| self.functions.is_empty() || self.chance(70)) {
                    Some(variable) => Callee::of(variable.name.clone(), variable.ty())?,
                    None => {
                        let position = self.below(self.functions.len());
                        self.functions.get(position)?.clone()
                    }
                };
                let (call, ty) = self.call(&callee, None, depth);
                Some(if ty == *goal { call } else { self.after(&format!(" = {call}"), ty, goal, depth) })
            }
            5 => self.substitution(goal, depth),
            _ => self.analysis(goal, depth),
        }
    }

    /// A block that binds a variable of type `ty` by `definition`, and goes on to `goal`.
    pub(super) fn after(&mut self, definition: &str, ty: Ty, goal: &Ty, depth: u32) -> String {
        self.scoped(|this| {
            let name = this.bind(Role::Value(ty));
            format!("({{ let {name}{definition}; {} }})", this.term(goal, depth + 1))
        })
    }

    /// A call and its type. A recursive call gives the first argument, which is written as it is.
    pub(super) fn call(&mut self, callee: &Callee, smaller: Option<&str>, depth: u32) -> (String, Ty) {
        let implicits = callee.implicits;
        let infers = implicits > 0 && self.chance(75);
        let (arguments, result) = self.arguments(callee, smaller, infers, depth);
        let (hidden, written) = arguments.split_at(implicits);
        let has_holes = infers && self.sometimes(30);
        let hidden = if has_holes {
            let mut part = |given| if self.chance(70) { "_".into() } else { format!("({given})") };
            format!("::<{}>", hidden.iter().map(&mut part).collect::<Vec<_>>().join(", "))
        } else if infers || implicits == 0 {
            String::new()
        } else {
            format!("::<({})>", hidden.join("), ("))
        };
        let separator = if implicits == 0 && self.chance(10) { ")(" } else { ", " };
        let text = format!("{}{hidden}({})", callee.name, written.join(separator));
        let feature = if hidden.is_empty() { Feature::OmittedImplicit } else { Feature::Hole };
        (if infers && (hidden.is_empty() || hidden.contains('_')) { self.note(feature, text) } else { text }, result)
    }

    /// The arguments of a call, the implicit ones too, and its type. If it `infers` those, the others determine them.
    pub(super) fn arguments(
        &mut self,
        callee: &Callee,
        smaller: Option<&str>,
        infers: bool,
        depth: u32,
    ) -> (Vec<String>, Ty) {
        let Callee { mut parameters, mut result, implicits, .. } = callee.clone();
        let mut arguments = vec![];
        for position in 0..parameters.len() {
            let Binding { name, role } = parameters[position].clone();
            let given = smaller.filter(|_| position == 0);
            let index = match role {
                Role::Value(ty) | Role::Settled(ty) => {
                    let determines = infers && position == implicits;
                    arguments.push(if determines { self.ascribed(&ty, depth) } else { self.term(&ty, depth) });
                    continue;
                }
                Role::Size => Index::Size(given.map_or_else(|| self.size(), Size::variable)),
                Role::EqualTo(size) => Index::Size(size),
                Role::Flag => Index::Flag(self.flag()),
                // Inference may take the type from any argument, and those of type `?` need not agree.
                Role::Type if infers && position < implicits => {
                    let looseness = std::mem::take(&mut self.looseness);
                    let ty = self.small_type(1);
                    self.looseness = looseness;
                    Index::Type(ty)
                }
                Role::Type => Index::Type(self.small_type(1)),
            };
            arguments.push(given.map_or_else(|| self.spell_index(&index), String::from));
            parameters.iter_mut().for_each(|it| *it = it.with(&name, &index));
            result = result.with(&name, &index);
        }
        (arguments, result)
    }

    /// `subst` along an equation between sizes, or between functions on them.
    fn substitution(&mut self, goal: &Ty, depth: u32) -> Option<String> {
        let Ty::Family(family, element, size) = goal else { return None };
        let lies = self.lies();
        let start = if lies { size.successor() } else { size.clone() };
        let (name, spelt) = (self.fresh("k"), self.spell(element));
        let (motive, proof) = if self.chance(25) {
            let equation = format!("(|x: Nat| x + {}) === (|x: Nat| x)", u8::from(lies));
            let proof = if lies || self.loosens() { "?" } else { "refl" };
            let index = self.spell_size(size);
            (format!("|{name}: Nat -> Nat| {family:?}({spelt}, {name}({index}))"), format!("{proof} as ({equation})"))
        } else {
            let equation = Ty::Equal(start.clone(), size.clone());
            let proof = if lies { format!("? as {}", self.spell(&equation)) } else { self.ascribed(&equation, depth) };
            (format!("|{name}: Nat| {family:?}({spelt}, {name})"), proof)
        };
        Some(format!("subst({motive}, {proof}, {})", self.term(&Ty::Family(*family, element.clone(), start), depth)))
    }

    /// A `match` on a variable.
    pub(super) fn analysis(&mut self, goal: &Ty, depth: u32) -> Option<String> {
        let variable = self.pick(|it| match &it.role {
            Role::Value(Ty::Family(_, _, size)) => size.constant > 0 || size.variables.len() < 2,
            Role::Value(Ty::Equal(left, right)) => right.as_variable().is_some_and(|it| !left.variables.contains(it)),
            Role::Value(ty) => {
                matches!(
                    ty,
                    Ty::Pair(..) | Ty::Option(_) | Ty::Tagged(_) | Ty::Exists(..) | Ty::Fact(_) | Ty::Declared(..)
                )
            }
            role => matches!(role, Role::Size | Role::Flag),
        })?;
        let name = &variable.name;
        let arms = self.scoped(|this| match &variable.role {
            Role::Value(ty) => {
                let position = this.scope.iter().position(|it| it.name == *name).expect("it was picked from there");
                this.scope[position].role = Role::Settled(ty.clone());
                this.arms(ty, goal, depth)
            }
            Role::Size => this.size_arms(name, goal, depth),
            _ => vec![format!("_ => {}", this.split_flag(name, goal, depth))],
        });
        Some(format!("(match {name} {{ {} }})", arms.join(", ")))
    }

    pub(super) fn size_arms(&mut self, name: &Name, goal: &Ty, depth: u32) -> Vec<String> {
        let zero = self.learning(Some((name, Index::Size(Size::of(0)))), goal, depth);
        let less = self.bind(Role::Size);
        let more = self.learning(Some((name, Index::Size(Size::variable(&less).successor()))), goal, depth);
        vec![format!("0 => {zero}"), format!("{less} + 1 => {more}")]
    }

    pub(super) fn split_flag(&mut self, name: &Name, goal: &Ty, depth: u32) -> String {
        let [yes, no] = [true, false].map(|it| self.learning(Some((name, Index::Flag(Flag::Known(it)))), goal, depth));
        format!("(if {name} {{ {yes} }} else {{ {no} }})")
    }

    /// Makes a variable equal to an index from here on, and gives the goal as it then reads.
    pub(super) fn learn(&mut self, name: &str, index: &Index, goal: &Ty) -> Ty {
        self.scope.iter_mut().for_each(|it| *it = it.with(name, index));
        goal.with(name, index)
    }

    /// The body of a branch that may learn a variable's value.
    fn learning(&mut self, learnt: Option<(&Name, Index)>, goal: &Ty, depth: u32) -> String {
        self.scoped(|this| {
            let goal = learnt.map_or_else(|| goal.clone(), |(name, index)| this.learn(name, &index, goal));
            this.term(&goal, depth)
        })
    }

    /// An arm for `constructor`, which has fields of these types.
    fn arm(
        &mut self,
        constructor: &str,
        fields: &[Ty],
        learnt: Option<(&Name, Index)>,
        goal: &Ty,
        depth: u32,
    ) -> String {
        self.scoped(|this| {
            let names: Vec<_> = fields.iter().map(|ty| this.bind(Role::Value(ty.clone()))).collect();
            let names = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
            format!("{constructor}{names} => {}", this.learning(learnt, goal, depth))
        })
    }

    fn arms(&mut self, ty: &Ty, goal: &Ty, depth: u32) -> Vec<String> {
        debug_assert_ne!(self.fragment, Fragment::Functions);
        match ty {
            Ty::Pair(first, second) => vec![self.arm("", &[*first.clone(), *second.clone()], None, goal, depth)],
            Ty::Option(element) => {
                vec![self.arm("None", &[], None, goal, depth), self.arm("Some", &[*element.clone()], None, goal, depth)]
            }
            Ty::Exists(bound, body) => {
                let size = self.bind(Role::Size);
                let value = self.bind(Role::Value(body.with(bound, &Index::Size(Size::variable(&size)))));
                vec![format!("Exists({size}, {value}) => {}", self.term(goal, depth))]
            }
            Ty::Equal(left, right) => {
                vec![self.arm("refl", &[], right.as_variable().map(|it| (it, Index::Size(left.clone()))), goal, depth)]
            }
            Ty::Tagged(flag) => {
                let payload = Ty::choice(flag, Ty::Nat, Ty::Bool);
                let mut arms = vec![self.arm("Both", &[ty.clone(), payload], None, goal, depth)];
                for (value, constructor, fields) in [(true, "Yes", &[Ty::Nat][..]), (false, "No", &[])] {
                    let learnt = match flag {
                        Flag::Known(known) if *known != value => continue,
                        Flag::Known(_) => None,
                        Flag::Variable(name) => Some((name, Index::Flag(Flag::Known(value)))),
                    };
                    arms.push(self.arm(constructor, fields, learnt, goal, depth));
                }
                arms
            }
            Ty::Declared(head, arguments) => self.declared_arms(head, arguments, goal, depth),
            Ty::Family(family, element, size) => self.family_arms(*family, element, size, goal, depth),
            _ => vec![self.arm("refl", &[], None, goal, depth)],
        }
    }

    fn family_arms(&mut self, family: Family, element: &Ty, size: &Size, goal: &Ty, depth: u32) -> Vec<String> {
        let [empty, step] = if family == Family::Vec { ["Nil", "Cons"] } else { ["Leaf", "Grow"] };
        let of = |size: &Size| Ty::Family(family, element.clone().into(), size.clone());
        let learnt = |value: Size| size.as_variable().map(|name| (name, Index::Size(value)));
        let mut arms = vec![];
        if size.constant == 0 {
            arms.push(self.arm(empty, &[], learnt(Size::of(0)), goal, depth));
        }
        if *size != Size::of(0) {
            self.scoped(|this| {
                let (less, implicit) = size.predecessor().map(|less| (less, String::new())).unwrap_or_else(|| {
                    let name = this.bind(Role::Size);
                    (Size::variable(&name), format!("::<{name}>"))
                });
                let mut arm = |this: &mut Self, constructor: &str, fields: &[Ty]| {
                    let constructor = format!("{constructor}{implicit}");
                    arms.push(this.arm(&constructor, fields, learnt(less.successor()), goal, depth));
                };
                arm(this, step, &[element.clone(), of(&less)]);
                if family == Family::Tree && this.tree.branches {
                    let side = Binding { name: this.fresh("x"), role: Role::Value(Ty::Bool) };
                    arm(this, "Branch", &[Ty::Function(vec![side], of(&less).into())]);
                }
            });
        }
        if family == Family::Tree && self.tree.joins {
            arms.push(if size.as_variable().is_some() {
                self.scoped(|this| {
                    let names = [this.bind(Role::Size), this.bind(Role::Size)];
                    let [left, right] = names.each_ref().map(|name| Size::variable(name));
                    let constructor = format!("Join::<{}>", names.join(", "));
                    this.arm(&constructor, &[of(&left), of(&right)], learnt(left.plus(&right)), goal, depth)
                })
            } else {
                self.arm("_", &[], None, goal, depth)
            });
        }
        arms
    }
}
