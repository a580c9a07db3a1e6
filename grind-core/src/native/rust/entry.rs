//! The functions that Rust calls, on references to its arguments. `e7` is that of the global 7, `i3` converts to the
//! layout 3, and `o3` from it. The macro says what the data type 9 is called, as `Types::T9` of `Declared`.

use std::fmt::Write;

use super::{Types, binders, call, reserve, tuple};
use crate::calculus::{DataId, Primitive, Program};
use crate::native::ir::{Layout, Layouts, Repr};
use crate::native::optimize::Optimized;
use crate::native::specialize::Boundary;

pub struct Entry {
    pub boundary: Boundary,
    /// For each of its parameters, and then for its result.
    pub fixed: Vec<Option<Fixed>>,
}

/// A `#[rust(TYPE)]` that is a number type, or a slice or a `Vec` of one.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub number: &'static str,
    pub primitive: Primitive,
}

const NUMBERS: [&str; 12] = ["u8", "u16", "u32", "usize", "u64", "i8", "i16", "i32", "isize", "i64", "f32", "f64"];

impl Fixed {
    /// If `text` is such a type, and its shape is that of this layout.
    pub fn parse(text: &str, repr: Repr, layouts: &Layouts) -> Option<Self> {
        let within = |open: &str, close: char| text.strip_prefix(open)?.strip_suffix(close);
        let (name, repr) = match layouts.element(repr) {
            Some(element) => (within("&[", ']').or(within("Vec<", '>'))?, element),
            None => (text, repr),
        };
        let number = NUMBERS.into_iter().find(|it| *it == name)?;
        match layouts[repr] {
            Layout::Primitive(primitive)
                if primitive.is_number() && (repr == Repr::FLOAT) == number.starts_with('f') =>
            {
                Some(Self { number, primitive })
            }
            _ => None,
        }
    }

    /// Whether all its values are of its primitive, and that has others too.
    pub fn is_narrow(self) -> bool {
        match self.primitive {
            Primitive::Nat => NUMBERS[..4].contains(&self.number),
            Primitive::Int => NUMBERS[..3].contains(&self.number) || NUMBERS[5..9].contains(&self.number),
            _ => self.number == "f32",
        }
    }

    /// `value` as the type `to`, or else it gives up. A float rounds.
    fn convert(self, value: &str, to: &str) -> String {
        if self.primitive == Primitive::Float {
            format!("({value} as {to})")
        } else {
            format!("{to}::try_from({value}).ok()?")
        }
    }
}

/// Whether Rust has values of a layout by the type table, and they can be converted without recursion or inference.
/// `is_generated` tells which declared types the macro generates just as they are written.
pub fn is_plain(program: &Program, layouts: &Layouts, repr: Repr, is_generated: &dyn Fn(DataId) -> bool) -> bool {
    layouts.reached(&[repr]).into_iter().all(|part| match &layouts[part] {
        Layout::Any => false,
        Layout::Data(data) if !DataId::BUILT_IN.contains(&data.id) => {
            let constructors = &program[data.id].constructors;
            let is_simple = !constructors.is_empty() && constructors.iter().all(|it| it.implicits == 0);
            is_simple && is_generated(data.id) && data.parameters.is_empty() && !data.boxed.contains(&true)
        }
        _ => true,
    })
}

struct Converter<'a> {
    program: &'a Program,
    types: Types<'a>,
}

pub fn write(program: &Program, code: &Optimized, entries: &[Entry], text: &mut String) -> Vec<DataId> {
    let converter = Converter { program, types: Types(&code.module.layouts) };
    let (mut given, mut results) = (Vec::new(), Vec::new());
    for entry in entries {
        converter.entry(code, entry, text);
        given.extend(entry.boundary.parameters.iter().map(|(_, repr)| *repr));
        results.push(entry.boundary.result);
    }
    let mut declared = Vec::new();
    for (roots, is_entering) in [(given, true), (results, false)] {
        for repr in converter.types.0.reached(&roots) {
            let Some(data) = converter.types.0.data(repr).filter(|_| !converter.is_same(repr)) else { continue };
            converter.data(repr, is_entering, text);
            declared.extend((!DataId::BUILT_IN.contains(&data.id) && !declared.contains(&data.id)).then_some(data.id));
        }
    }
    if !declared.is_empty() {
        let each = |line: &dyn Fn(usize) -> String| declared.iter().map(|id| line(id.0)).collect::<String>();
        let _ = write!(
            text,
            "pub(super) struct Declared; pub(super) trait Types {{ {} }}",
            each(&|id| format!("type T{id};"))
        );
        text.push_str(&each(&|id| format!("type T{id}=<Declared as Types>::T{id};")));
    }
    declared
}

impl Converter<'_> {
    fn entry(&self, code: &Optimized, Entry { boundary, fixed }: &Entry, text: &mut String) {
        let (Boundary { global, function, parameters, result }, mut arguments) = (boundary, Vec::new());
        let _ = write!(text, "#[inline] pub(super) fn e{}(", global.0);
        let (binders, variables) = (self.program[*global].signature().0, &code.module.functions[function.0].parameters);
        for ((&(position, repr), var), fixed) in parameters.iter().zip(variables).zip(fixed) {
            let name = format!("x{position}");
            if &*binders[position].name == "()" {
                arguments.push("()".into());
                continue;
            }
            let _ = write!(text, "{name}:&{},", self.referent(repr, *fixed));
            arguments.push(self.argument(repr, *fixed, &name, code.modes[function.0].is_borrowed(*var)));
        }
        let (ty, value) = match (fixed[parameters.len()], self.types.0.element(*result)) {
            (Some(fixed), None) => (fixed.number.into(), fixed.convert("r", fixed.number)),
            (Some(fixed), Some(_)) => {
                let each = fixed.convert("*x", fixed.number);
                (format!("Vec<{}>", fixed.number), format!("r.iter().map(|x| Some({each})).collect::<Option<_>>()?"))
            }
            (None, _) => (self.rust(*result), self.leave(*result, "r")),
        };
        let (reserve, call) = (reserve(code, *function), call(code, *function, "s", &arguments));
        let _ = writeln!(
            text,
            ") -> Option<{ty}> {{ let s=Stack::open({reserve})?; let r={call}?; Some(finished({value})) }}"
        );
    }

    fn argument(&self, repr: Repr, fixed: Option<Fixed>, name: &str, is_borrowed: bool) -> String {
        let (element, borrow) = (self.types.0.element(repr), if is_borrowed { "&" } else { "" });
        let own = self.types.owned(element.unwrap_or(repr));
        match (fixed.filter(|it| it.number != own), element) {
            (Some(fixed), None) => fixed.convert(&format!("*{name}"), &own),
            (Some(fixed), Some(_)) => {
                format!("{borrow}Buffer::convert({name},|x| Some({}))?.finish()", fixed.convert("*x", &own))
            }
            (None, _) if is_borrowed && element.map_or(repr == Repr::STR, |it| self.is_same(it)) => name.into(),
            (None, _) => format!("{borrow}{}", self.enter(repr, name)),
        }
    }

    /// Whether Rust's type is the native one.
    fn is_same(&self, repr: Repr) -> bool {
        match &self.types.0[repr] {
            Layout::Data(data) => {
                DataId::BUILT_IN.contains(&data.id) && data.parameters.iter().all(|it| self.is_same(*it))
            }
            _ => self.types.0.is_copy(repr),
        }
    }

    /// The type of the table.
    fn rust(&self, repr: Repr) -> String {
        let all = |parts: &[Repr]| Vec::from_iter(parts.iter().map(|part| self.rust(*part)));
        match &self.types.0[repr] {
            _ if repr == Repr::STR => "String".into(),
            Layout::Vector(_, element) => format!("Vec<{}>", self.rust(*element)),
            Layout::Data(data) => match data.id {
                DataId::UNIT | DataId::PAIR => tuple(&all(&data.parameters)),
                DataId::OPTION => format!("Option<{}>", all(&data.parameters).join(",")),
                DataId::RESULT => format!("Result<{}>", all(&data.parameters).join(",")),
                id => format!("T{}", id.0),
            },
            _ => self.types.owned(repr),
        }
    }

    fn referent(&self, repr: Repr, fixed: Option<Fixed>) -> String {
        let whole = |repr| fixed.map_or_else(|| self.rust(repr), |fixed| fixed.number.into());
        match self.types.0.element(repr) {
            Some(element) => format!("[{}]", whole(element)),
            None if repr == Repr::STR => "str".into(),
            None => whole(repr),
        }
    }

    /// `value` is a reference.
    fn enter(&self, repr: Repr, value: &str) -> String {
        match self.types.0[repr] {
            _ if self.is_same(repr) => format!("*{value}"),
            Layout::Vector(_, element) if self.is_same(element) => format!("Buffer::copy({value})?.finish()"),
            Layout::Vector(_, element) => {
                format!("Buffer::convert({value},|x| Some({}))?.finish()", self.enter(element, "x"))
            }
            Layout::Data(_) => format!("i{}({value})?", repr.0),
            _ => format!("Text::copy({value})?"),
        }
    }

    fn leave(&self, repr: Repr, value: &str) -> String {
        match self.types.0[repr] {
            _ if self.is_same(repr) => value.into(),
            Layout::Vector(_, element) if self.is_same(element) => format!("{value}.into_vec()"),
            Layout::Vector(_, element) => {
                format!("{value}.into_vec().into_iter().map(|x| {}).collect()", self.leave(element, "x"))
            }
            Layout::Data(_) => format!("o{}({value})", repr.0),
            _ => format!("String::from(&*{value})"),
        }
    }

    /// Rust's constructor with these fields, as a pattern or an expression. It has no proofs.
    fn variant(&self, repr: Repr, id: DataId, variant: usize, parts: &[String]) -> String {
        let (data, mut kept) = (&self.program[id], Vec::new());
        let constructor = &data.constructors[variant];
        for ((field, part), repr) in constructor.fields.iter().zip(parts).zip(self.types.fields(repr, variant)) {
            let label = if constructor.braces { format!("r#{}:", field.binder.name) } else { String::new() };
            kept.extend((repr != Repr::ERASED).then(|| label + part));
        }
        let path = match id {
            DataId::UNIT | DataId::PAIR => return tuple(&kept),
            DataId::OPTION | DataId::RESULT => constructor.name.to_string(),
            _ if data.is_struct => format!("T{}", id.0),
            _ => format!("T{}::r#{}", id.0, constructor.name),
        };
        match constructor.braces {
            true => format!("{path}{{{}}}", kept.join(",")),
            false if kept.is_empty() => path,
            false => path + &tuple(&kept),
        }
    }

    fn data(&self, repr: Repr, is_entering: bool, text: &mut String) {
        let (Some(data), rust, own) = (self.types.0.data(repr), self.rust(repr), self.types.owned(repr)) else {
            return;
        };
        let _ = match is_entering {
            true => write!(text, "#[inline] fn i{}(x:&{rust}) -> Option<{own}> {{ Some(match x {{", repr.0),
            false => write!(text, "#[inline] fn o{}(x:{own}) -> {rust} {{ (match x {{", repr.0),
        };
        for (variant, fields) in data.variants.iter().enumerate() {
            let names = binders(fields.len());
            let convert = |(field, name): (&Repr, &String)| match is_entering {
                _ if *field == Repr::ERASED => "()".into(),
                true => self.enter(*field, name),
                false => self.leave(*field, name),
            };
            let values: Vec<_> = fields.iter().zip(&names).map(convert).collect();
            let _ = match is_entering {
                true => write!(
                    text,
                    "{}=>{},",
                    self.variant(repr, data.id, variant, &names),
                    self.types.variant(repr, variant, &values)
                ),
                false => write!(
                    text,
                    "{}=>{},",
                    self.types.variant(repr, variant, &names),
                    self.variant(repr, data.id, variant, &values)
                ),
            };
        }
        text.push_str("}) }\n");
    }
}
