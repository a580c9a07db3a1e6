//! The functions that the machine calls. `b7` is that of the global 7, `r3` reads the layout 3, and `w3` writes it.

use std::fmt::Write;

use super::operation::tag;
use super::{Types, binders, call, reserve, tuple};
use crate::calculus::DataId;
use crate::native::ir::{Layout, Repr};
use crate::native::optimize::Optimized;
use crate::native::specialize::Boundary;

pub fn write(code: &Optimized, bridges: &[Boundary], text: &mut String) {
    let (types, mut given, mut results) = (Types(&code.module.layouts), Vec::new(), Vec::new());
    for Boundary { global, function, parameters, result } in bridges {
        let mut arguments = Vec::new();
        for ((position, repr), var) in parameters.iter().zip(&code.module.functions[function.0].parameters) {
            let borrow = if code.modes[function.0].is_borrowed(*var) { "&" } else { "" };
            arguments.push(format!("{borrow}{}", read(types, *repr, &format!("x.get({position})?"))));
            given.push(*repr);
        }
        results.push(*result);
        let _ = writeln!(
            text,
            "pub(super) fn b{}(block:&Block,x:&[Raw]) -> Option<Raw> {{ let b=&Bridge::open(block,{})?; let r=&{}?; \
            start_walk(); Some(finished({})) }}",
            global.0,
            reserve(code, *function),
            call(code, *function, "b.stack", &arguments),
            written(types, *result, "r"),
        );
    }
    types.0.reached(&given).into_iter().for_each(|repr| reader(types, repr, text));
    types.0.reached(&results).into_iter().for_each(|repr| writer(types, repr, text));
}

/// `value` is a `&Raw`.
fn read(types: Types<'_>, repr: Repr, value: &str) -> String {
    match types.0[repr] {
        _ if repr == Repr::STR => format!("Bridge::read_text({value})?"),
        Layout::Any => format!("Bridge::read_any({value})?"),
        Layout::Primitive(_) => format!("Bridge::read_any({value})?.as_{}()?", tag(repr)),
        Layout::Vector(_, element) => format!("Bridge::read_vector({value},|x| Some({}))?", read(types, element, "x")),
        Layout::Data(_) => format!("r{}(b,{value})?", repr.0),
        _ => "()".into(),
    }
}

/// `value` is a reference. A proof is left for the machine to find.
fn written(types: Types<'_>, repr: Repr, value: &str) -> String {
    match types.0[repr] {
        _ if repr == Repr::STR => format!("Bridge::write_text({value})?"),
        Layout::Any => format!("Bridge::write_any(*{value})?"),
        Layout::Primitive(_) => format!("Raw::{}(*{value})", tag(repr)),
        Layout::Vector(id, element) => {
            format!("Bridge::write_vector({value},{},|x| Some({}))?", id == DataId::LIST, written(types, element, "x"))
        }
        Layout::Data(_) => format!("w{}(b,{value})?", repr.0),
        _ => "Raw::omitted()".into(),
    }
}

fn reader(types: Types<'_>, repr: Repr, text: &mut String) {
    let Some(data) = types.0.data(repr) else { return };
    let _ = write!(text, "fn r{}(b:&Bridge,x:&Raw) -> Option<{}> {{", repr.0, types.owned(repr));
    let _ = write!(text, "match b.read_data({},x)? {{", data.id.0);
    for (variant, fields) in data.variants.iter().enumerate() {
        let names = binders(fields.len());
        let values: Vec<_> = fields.iter().zip(&names).map(|(field, name)| read(types, *field, name)).collect();
        let _ = write!(text, "({variant},[{}]) => Some({}),", names.join(","), types.construct(repr, variant, &values));
    }
    text.push_str("_ => None } }\n");
}

fn writer(types: Types<'_>, repr: Repr, text: &mut String) {
    let Some(data) = types.0.data(repr) else { return };
    let _ = write!(
        text,
        "fn w{}(b:&Bridge,x:&{}) -> Option<Raw> {{ b.descend()?; Some(match x {{",
        repr.0,
        types.owned(repr)
    );
    for (variant, fields) in data.variants.iter().enumerate() {
        let names = binders(fields.len());
        let values: Vec<_> = fields.iter().zip(&names).map(|(field, name)| written(types, *field, name)).collect();
        let _ = match data.boxed[variant] {
            true => write!(text, "{} => {{ let {}=&**n;", types.variant(repr, variant, &["n".into()]), tuple(&names)),
            false => write!(text, "{} => {{", types.variant(repr, variant, &names)),
        };
        let _ = write!(text, "b.write_data({},{variant},[{}]) }}", data.id.0, values.join(","));
    }
    text.push_str("}) }\n");
}
