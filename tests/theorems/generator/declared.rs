//! Building and matching values of the program's own data types and structs.

use super::declarations::{Constructor, Declaration, enclosed};
use super::elimination::Callee;
use super::model::{Binding, Flag, Head, Index, Name, Role, Size, Ty};
use super::{Feature, Generator};

/// How a constructor's index relates to that of a type.
enum Fit {
    /// They are equal, given this value for the constructor's implicit if it has one there.
    Always(Option<(Name, Index)>),
    /// They are equal if this variable of the type's is the constructor's index.
    If(Name),
    Never,
    /// The model cannot say what their equality implies.
    Unclear,
}

fn fit(pattern: &Index, index: &Index) -> Fit {
    match (pattern, index) {
        (Index::Flag(Flag::Variable(name)), _) => Fit::Always(Some((name.clone(), index.clone()))),
        _ if pattern == index => Fit::Always(None),
        (Index::Flag(_), Index::Flag(Flag::Variable(name))) => Fit::If(name.clone()),
        (Index::Size(pattern), Index::Size(size)) => {
            match (pattern.variables.first(), size.constant.checked_sub(pattern.constant), size.as_variable()) {
                (Some(name), Some(constant), _) => {
                    Fit::Always(Some((name.clone(), Index::Size(Size { constant, ..size.clone() }))))
                }
                (_, _, Some(name)) => Fit::If(name.clone()),
                _ if size.variables.is_empty() || size.constant > pattern.constant => Fit::Never,
                _ => Fit::Unclear,
            }
        }
        _ => Fit::Never,
    }
}

/// A constructor at one instance of its type.
struct Instance {
    constructor: Constructor,
    fits: Vec<Fit>,
}

impl Instance {
    fn new(declaration: &Declaration, constructor: &Constructor, arguments: &[Index]) -> Self {
        let (parameters, indices) = arguments.split_at(declaration.parameters.len());
        let fits: Vec<_> = constructor.indices.iter().zip(indices).map(|(it, index)| fit(it, index)).collect();
        let mut constructor = constructor.clone();
        let implicits = fits.iter().filter_map(|fit| match fit {
            Fit::Always(Some((name, index))) => Some((name, index)),
            _ => None,
        });
        for (name, index) in declaration.parameters.iter().map(|it| &it.name).zip(parameters).chain(implicits) {
            constructor.fields.iter_mut().for_each(|it| *it = it.with(name, index));
        }
        Self { constructor, fits }
    }

    fn has(&self, test: fn(&Fit) -> bool) -> bool {
        self.fits.iter().any(test)
    }
}

impl Generator<'_> {
    /// One of the declared types that pass `test`, at some arguments.
    pub(super) fn declared_type(&mut self, depth: u32, test: fn(&Declaration) -> bool) -> Option<Ty> {
        let (head, roles) = self.declared_head(test)?;
        Some(Ty::Declared(head, roles.iter().map(|role| self.index(role, depth)).collect()))
    }

    /// One of the declared types that pass `test`, with the roles of its arguments.
    pub(super) fn declared_head(&mut self, test: fn(&Declaration) -> bool) -> Option<(Head, Vec<Role>)> {
        let candidates: Vec<_> = self.declared.iter().filter(|it| test(it)).collect();
        let found = self.choices.among(&candidates)?;
        let roles = found.parameters.iter().map(|it| &it.role).chain(&found.indices);
        Some((found.head.clone(), roles.cloned().collect()))
    }

    /// Whether it is a struct, and its constructors.
    fn instances(&self, head: &Head, arguments: &[Index]) -> (bool, Vec<Instance>) {
        let declaration = self.declared.iter().find(|it| it.head == *head).expect("it has been declared");
        let instances = declaration.constructors.iter().map(|it| Instance::new(declaration, it, arguments));
        (declaration.is_struct, instances.collect())
    }

    pub(super) fn construction(&mut self, head: &Head, arguments: &[Index], depth: u32) -> String {
        let (is_struct, mut instances) = self.instances(head, arguments);
        instances.retain(|it| !it.has(|fit| !matches!(fit, Fit::Always(_))));
        let Instance { constructor, fits } =
            instances.swap_remove(self.below(if depth > 0 { instances.len() } else { 1 }));
        let Constructor { name, fields, .. } = constructor;
        let callee = Callee { name, parameters: fields, implicits: 0, result: Ty::Bool };
        let (values, _) = self.arguments(&callee, None, false, depth);
        if is_struct {
            let fields: Vec<_> =
                callee.parameters.iter().zip(values).map(|(it, to)| format!("{}: {to}", it.name)).collect();
            return format!("({} {{ {} }})", callee.name, fields.join(", "));
        }
        let mut implicits = vec![];
        if self.chance(25) {
            for fit in &fits {
                let Fit::Always(Some((_, index))) = fit else { continue };
                implicits.push(if self.chance(40) { "_".into() } else { format!("({})", self.spell_index(index)) });
            }
        }
        format!(
            "{}{}{}",
            callee.name,
            enclosed("::<", &implicits.join(", "), ">"),
            enclosed("(", &values.join(", "), ")")
        )
    }

    /// A field of a struct in scope that has the type `goal`.
    pub(super) fn projection(&mut self, goal: &Ty) -> Option<String> {
        let mut found = vec![];
        for variable in &self.scope {
            let Ty::Declared(head, arguments) = variable.ty() else { continue };
            let (true, instances) = self.instances(&head, &arguments) else { continue };
            let fields = instances[0].constructor.fields.iter().filter(|it| it.ty() == *goal);
            found.extend(fields.map(|field| format!("{}.{}", variable.name, field.name)));
        }
        self.choices.among(&found)
    }

    pub(super) fn declared_arms(&mut self, head: &Head, arguments: &[Index], goal: &Ty, depth: u32) -> Vec<String> {
        let (is_struct, mut instances) = self.instances(head, arguments);
        let is_family = !instances[0].fits.is_empty();
        instances.retain(|it| !it.has(|fit| matches!(fit, Fit::Never)));
        let is_unclear = |it: &Instance| it.has(|fit| matches!(fit, Fit::Unclear));
        let has_wildcard = instances.iter().any(is_unclear) || (instances.len() > 1 && self.chance(40));
        if has_wildcard {
            // The first constructor is always possible, so the wildcard is never redundant.
            instances.remove(0);
            instances.retain(|it| !is_unclear(it) && !self.chance(25));
        }
        let mut arms: Vec<_> =
            instances.iter().map(|it| self.scoped(|this| this.declared_arm(it, is_struct, goal, depth))).collect();
        if has_wildcard {
            arms.push(format!("_ => {}", self.term(goal, depth)));
            if is_family && arms.len() > 1 {
                self.note(Feature::WildcardOnFamily, arms.join(", "));
            }
        }
        arms
    }

    fn declared_arm(&mut self, instance: &Instance, is_struct: bool, goal: &Ty, depth: u32) -> String {
        let Constructor { name, implicits, fields, indices } = &instance.constructor;
        let (mut fields, mut patterns, mut learnt) = (fields.clone(), vec![], vec![]);
        for (fit, index) in instance.fits.iter().zip(indices) {
            let mut index = index.clone();
            match (fit, &index) {
                (Fit::Always(Some(_)), _) => patterns.push("_".into()),
                (Fit::If(_), Index::Size(size)) if !size.variables.is_empty() => {
                    let less = self.bind(Role::Size);
                    let value = Size::variable(&less);
                    let Binding { name: old, .. } = &implicits[patterns.len()];
                    fields.iter_mut().for_each(|it| *it = it.with(old, &Index::Size(value.clone())));
                    index = Index::Size(value.plus(&Size::of(size.constant)));
                    patterns.push(less);
                }
                _ => {}
            }
            if let Fit::If(variable) = fit {
                learnt.push((variable, index));
            }
        }
        let (bound, _) = self.enter(&fields, &Ty::Bool);
        let goal = learnt.iter().fold(goal.clone(), |goal, (variable, index)| self.learn(variable, index, &goal));
        let body = self.term(&goal, depth);
        if is_struct {
            let fields: Vec<_> =
                fields.iter().zip(&bound).map(|(it, to)| format!("{}: {}", it.name, to.name)).collect();
            return format!("{name} {{ {} }} => {body}", fields.join(", "));
        }
        if patterns.iter().all(|it| it == "_") {
            patterns.clear();
        }
        let bound: Vec<_> = bound.into_iter().map(|it| it.name).collect();
        format!(
            "{name}{}{} => {body}",
            enclosed("::<", &patterns.join(", "), ">"),
            enclosed("(", &bound.join(", "), ")")
        )
    }
}
