//! A random signature, and a function that has it as its contract.

use crate::terms::{Scope, Type};

pub struct Signature {
    implicits: Vec<String>,
    parameters: Vec<Parameter>,
    result: Type,
}

struct Parameter {
    name: String,
    ty: Type,
    passing: Passing,
}

enum Passing {
    Proof,
    Owned,
    Shared,
    /// With its type on return, if that is another.
    Mutable(Option<String>),
}

impl Signature {
    pub fn generate(seed: u64) -> Self {
        let mut scope = Scope::new(seed);
        let implicits = (0..scope.dice.usize(..4)).map(|number| scope.implicit(["n", "m", "k"][number])).collect();
        let (mut parameters, mut lasting) = (Vec::new(), Vec::new());
        for name in ["a", "b", "c", "d"].into_iter().take(scope.dice.usize(1..=4)) {
            if !parameters.is_empty() && scope.dice.u8(..6) == 0 {
                parameters.push(Parameter { name: name.into(), ty: scope.proof(), passing: Passing::Proof });
                continue;
            }
            let mut twin = scope.clone();
            let ty = scope.named_type(name, 2);
            let passing = match scope.dice.u8(..8) {
                0 => Passing::Owned,
                1 if !ty.shows_values => Passing::Mutable(None),
                // The same choices give the same Rust type, and other numbers.
                2 => Passing::Mutable(Some(twin.on_return(name, &lasting).grind)),
                _ => Passing::Shared,
            };
            scope.add(name, &ty);
            lasting.extend(matches!(passing, Passing::Shared).then(|| name.to_owned()));
            parameters.push(Parameter { name: name.into(), ty, passing });
        }
        scope.keep_only(&lasting);
        Self { implicits, parameters, result: scope.any_type(2) }
    }

    /// `last` goes after the parameters.
    pub fn text(&self, last: &str) -> String {
        let parameters = self.parameters.iter().map(|Parameter { name, ty, passing }| match passing {
            Passing::Mutable(Some(after)) => format!("{name}: {} => {after}, ", ty.grind),
            _ => format!("{name}: {}, ", ty.grind),
        });
        let (implicits, parameters) = (self.implicits.join(", "), String::from_iter(parameters));
        format!("fn<{implicits}>({parameters}{last}) -> Result({}, Unit)", self.result.grind)
    }

    /// The function, and one that calls it on a tuple of all that it is to see: its arguments, what it changes them to,
    /// and its result.
    pub fn contract(&self, seed: u64, last: &str) -> String {
        let [mut declared, mut passed, mut pattern, mut types, mut changes] = <[String; 5]>::default();
        for Parameter { name, ty: Type { rust, .. }, passing } in &self.parameters {
            let (borrow, binding) = match passing {
                Passing::Proof => continue,
                Passing::Owned => ("", ""),
                Passing::Shared => ("&", ""),
                Passing::Mutable(_) => ("&mut ", "mut "),
            };
            declared += &format!("{name}: {borrow}{rust}, ");
            passed += &format!("{borrow}{name}, ");
            pattern += &format!("{binding}{name}, ");
            types += &format!("{rust}, ");
            if let Passing::Mutable(_) = passing {
                declared += &format!("{name}_after: &mut {rust}, ");
                passed += &format!("&mut {name}_after, ");
                pattern += &format!("mut {name}_after, ");
                types += &format!("{rust}, ");
                changes += &format!("std::mem::swap({name}, {name}_after); ");
            }
        }
        let (text, result) = (self.text(last), &self.result.rust);
        format!(
            "#[grind::try_contract(use \"types.grind\"; #[allow(undetermined)] {text})]
            fn f{seed}({declared}result: {result}) -> Result<{result}, grind::Error> {{ {changes}Ok(result) }}
            pub fn case_{seed}(({pattern}result,): ({types}{result},)) -> Option<grind::Error> {{ f{seed}({passed}result).err() }}
            "
        )
    }

    /// The same signature on an extern of a `grind!` block, unless it has a `&mut` parameter or a part at `?`, whose
    /// meanings differ there.
    pub fn external(&self, seed: u64) -> Option<String> {
        let [mut declared, mut taken, mut names, mut passed, mut types] = <[String; 5]>::default();
        for Parameter { name, ty: Type { grind, rust, .. }, passing } in &self.parameters {
            let borrow = match passing {
                Passing::Mutable(_) => return None,
                Passing::Proof => {
                    declared += &format!("{name}: {grind}, ");
                    continue;
                }
                Passing::Owned => "",
                Passing::Shared => "&",
            };
            declared += &format!("#[rust({borrow}{rust})] {name}: {grind}, ");
            taken += &format!("_: {borrow}{rust}, ");
            names += &format!("{name}, ");
            passed += &format!("{borrow}{name}, ");
            types += &format!("{rust}, ");
        }
        let (implicits, Type { grind, rust, .. }) = (self.implicits.join(", "), &self.result);
        let text = format!(
            "pub mod case_{seed} {{
                use crate::data::*;
                grind::grind! {{
                    use \"types.grind\";
                    #[allow(undetermined)]
                    pub extern fn f{seed}<{implicits}>({declared}) -> #[rust(Result<{rust}, ()>)] Result({grind}, Unit) = rust;
                }}
                fn rust({taken}) -> Result<{rust}, ()> {{ Ok(crate::agreement::take_result()) }}
                pub fn call(({names}result,): ({types}{rust},)) -> Option<grind::Error> {{
                    crate::agreement::put_result(result);
                    f{seed}({passed}).err()
                }}
            }}
            "
        );
        (!text.contains("Opaque")).then_some(text)
    }
}
