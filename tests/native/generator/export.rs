//! Makes `pub` just those functions of a program that Rust can call on random values.

use std::path::Path;

use grind_core::calculus::{DataId, Global, Primitive, Program, Term};
use grind_core::elaborate::{self, Options};
use grind_core::normalize::expose;
use grind_core::syntax::tree::ItemKind;
use grind_core::{native, syntax};

/// A program's `main` may have any type.
const SHOWN: &str = "fn shown_main() -> ? { main() }";

/// The new text, and the name and the arguments of each function. `None` if it is rejected or needs other files or Rust.
pub fn everything(text: &str) -> Option<(String, Vec<(String, String)>)> {
    if ["extern ", "#[rust(", "use \"", "pub(", "//@ static-error"].iter().any(|word| text.contains(word)) {
        return None;
    }
    let text = text.replace("#![deny(", "// ").replace("pub ", "");
    let text = format!("#![allow(undetermined)]\n{text}\n{}", if text.contains("fn main()") { SHOWN } else { "" });
    let loaded = syntax::load_text("", &text, Path::new(""));
    let checked = elaborate::check(&loaded.modules, Options::default());
    if !loaded.errors.is_empty() || !checked.errors.is_empty() {
        return None;
    }
    let (program, mut text, mut calls) = (&checked.program, text.clone(), Vec::new());
    for item in loaded.modules.last()?.items.iter().rev().filter(|item| matches!(item.kind, ItemKind::Function { .. }))
    {
        let id = program.globals.iter().position(|global| global.declaration.span == item.name.span)?;
        let is_function = native::is_function(program, grind_core::calculus::GlobalId(id));
        if let Some(arguments) = arguments(program, &program.globals[id]).filter(|_| is_function) {
            text.insert_str(item.header.start as usize, "pub ");
            calls.push((item.name.name.to_string(), arguments.join(", ")));
        }
    }
    (!calls.is_empty()).then_some((text, calls))
}

fn arguments(program: &Program, function: &Global) -> Option<Vec<String>> {
    let (mut ty, mut arguments) = (expose(program, &[], &function.ty), Vec::new());
    for position in 0..function.arity {
        let Term::Pi(binder, rest) = &*ty.clone() else { return None };
        match base(&binder.ty) {
            Term::Universe(_) => return None,
            _ if position < function.implicits || &*binder.name == "()" => {}
            Term::Equality { .. } if !matches!(*binder.ty, Term::Subset(..)) => {}
            Term::Data(DataId::VEC | DataId::LIST, _) if is_built_in(&binder.ty) => {
                arguments.push("&dice.roll::<Vec<_>>()")
            }
            Term::Primitive(Primitive::Str) => arguments.push("&dice.roll::<String>()"),
            _ if is_built_in(&binder.ty) => arguments.push("dice.roll()"),
            _ => return None,
        }
        ty = rest.clone();
    }
    (is_built_in(&ty) || matches!(*ty, Term::Unknown { .. })).then(|| arguments.into_iter().map(String::from).collect())
}

fn base(ty: &Term) -> &Term {
    if let Term::Subset(binder, _) = ty { base(&binder.ty) } else { ty }
}

fn is_built_in(ty: &Term) -> bool {
    match base(ty) {
        Term::Primitive(_) => true,
        Term::Data(DataId::VEC, parts) => is_built_in(&parts[0]),
        Term::Data(id, parts) => DataId::BUILT_IN.contains(id) && parts.iter().all(|part| is_built_in(part)),
        _ => false,
    }
}
