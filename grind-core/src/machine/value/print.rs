//! Values as they are written, without implicit fields and type prefixes.

use std::fmt::Write;

use num_bigint::{BigInt, Sign};

use super::{Items, Shapes, Value};
use crate::image::{Predicate, Relation, Tag, Variant};
use crate::invariant::Invariant;

/// How many bytes of one value an error message shows.
pub const BRIEF: usize = 160;
/// A larger number would not fit in that.
const PRINTED_BITS: u64 = 512;

/// What is still to be printed.
enum Piece<'v> {
    /// Punctuation or a name.
    Text(&'v str),
    /// A whole value.
    Value(&'v Value),
    /// The rest of a `Vec` that ends in `Nil`, after an element.
    Items(Items<'v>),
    /// A `Vec` that is known to end in `?`.
    Open(&'v Value),
    /// The rest of a tuple, after a component.
    Components(&'v Value),
    /// The closure of a `where`, and what to call the variable that it is about.
    Predicate(&'v Value, &'v str),
}

impl Shapes {
    /// Stops with `..` once the text is longer than `limit`.
    pub fn print(&self, value: &Value, limit: usize) -> String {
        self.print_piece(Piece::Value(value), limit, false).unwrap_or_else(|start| start + "..")
    }

    /// What `to_string` gives for a value that is no `Str` and holds no `?`, unless that is longer than `limit`.
    pub fn to_string(&self, value: &Value, limit: usize) -> Option<String> {
        self.print_piece(Piece::Value(value), limit, true).ok()
    }

    /// Fails with the start of a text that is too long. A text that `is_result` is the same for equal values, so it
    /// spells out every number and no type.
    fn print_piece(&self, piece: Piece<'_>, limit: usize, is_result: bool) -> Result<String, String> {
        let mut text = String::new();
        let mut waiting = vec![piece];
        while let Some(piece) = waiting.pop() {
            if text.len() > limit {
                text.truncate((0..=limit).rfind(|end| text.is_char_boundary(*end)).unwrap_or(0));
                return Err(text);
            }
            let start = waiting.len();
            match piece {
                Piece::Text(piece) => text.push_str(piece),
                Piece::Value(value) if is_result && self.is_any_type(value) => text.push_str("<type>"),
                Piece::Value(value) if is_result && value.is_oversized() => {
                    text.extend(value.as_big().as_ref().map(decimal));
                }
                Piece::Value(value) => self.open(value, &mut text, &mut waiting),
                Piece::Items(mut rest) => match rest.next() {
                    Some(Ok(item)) => waiting.extend([Piece::Text(", "), Piece::Value(item), Piece::Items(rest)]),
                    _ => text.push(']'),
                },
                Piece::Open(rest) => match (rest.tag(), rest.fields()) {
                    (Tag::CONS, [_, head, tail]) => {
                        text.push_str("Cons(");
                        waiting.extend([Piece::Value(head), Piece::Text(", "), Piece::Open(tail), Piece::Text(")")]);
                    }
                    _ => waiting.push(Piece::Value(rest)),
                },
                Piece::Predicate(closure, name) => {
                    let Predicate { texts, holes, .. } = self.predicate(closure);
                    waiting.push(Piece::Text(&texts[0]));
                    for (&hole, text) in holes.iter().zip(&texts[1..]) {
                        let variable = if hole == 0 { Piece::Text(name) } else { Piece::Value(closure.argument(hole)) };
                        waiting.extend([variable, Piece::Text(text)]);
                    }
                }
                Piece::Components(rest) => {
                    text.push_str(", ");
                    match (rest.tag(), rest.fields()) {
                        (Tag::PAIR, [first, rest]) => waiting.extend([Piece::Value(first), Piece::Components(rest)]),
                        _ => waiting.extend([Piece::Value(rest), Piece::Text(")")]),
                    }
                }
            }
            waiting[start..].reverse();
        }
        Ok(text)
    }

    /// The value for an error message.
    pub fn brief(&self, value: &Value) -> String {
        self.print(value, BRIEF)
    }

    /// A predicate as it is written, with the values that it captured, for an error message.
    pub fn brief_predicate(&self, closure: &Value) -> String {
        let piece = Piece::Predicate(closure, &self.predicate(closure).name);
        self.print_piece(piece, BRIEF, false).unwrap_or_else(|start| start + "..")
    }

    /// Prints the start of a value, and adds its other pieces from left to right.
    fn open<'v>(&'v self, value: &'v Value, text: &mut String, pieces: &mut Vec<Piece<'v>>) {
        const TAGGED: &str = "a value is what its tag says";
        let _ = match (value.tag(), value.fields()) {
            (Tag::AT_LEAST, [bound, _]) => return pieces.extend([Piece::Value(bound), Piece::Text(" + ?")]),
            (Tag::WHOLE, _) if value.is_oversized() => match value.as_big().because(TAGGED) {
                number if number.bits() > PRINTED_BITS => write!(text, "<a number of {} bits>", number.bits()),
                number => text.write_str(&decimal(&number)),
            },
            (Tag::WHOLE, _) => write!(text, "{}", value.as_whole().because(TAGGED)),
            (Tag::FLOAT, _) => write!(text, "{:?}", value.as_float().because(TAGGED)),
            (Tag::STR, _) => write!(text, "{:?}", value.as_str().because(TAGGED)),
            (Tag::BOOL, _) => write!(text, "{}", value.payload() == 1),
            (tag, fields) => return self.open_compound(value, tag, fields, pieces),
        };
    }

    fn open_compound<'v>(&'v self, value: &'v Value, tag: Tag, fields: &'v [Value], pieces: &mut Vec<Piece<'v>>) {
        let mut operand = |value: &'v Value, before: &'v str, loose: &[Tag]| {
            pieces.push(Piece::Text(before));
            match loose.contains(&value.tag()) {
                true => pieces.extend([Piece::Text("("), Piece::Value(value), Piece::Text(")")]),
                false => pieces.push(Piece::Value(value)),
            }
        };
        match (tag, fields) {
            (Tag::PI, [domain, codomain]) => {
                operand(domain, "", &[Tag::PI]);
                match codomain.tag() == Tag::CLOSURE || codomain.tag() == Tag::FAMILY_MEET {
                    true => pieces.push(Piece::Text(" -> ..")),
                    false => operand(codomain, " -> ", &[]),
                }
            }
            (Tag::EQUALITY, [_, left, right, comparison]) => {
                match comparison.fields() {
                    [relation, left, right] if relation.tag() == Tag::WHOLE => {
                        operand(left, "", &[]);
                        operand(
                            right,
                            Relation(relation.as_whole().because("a relation is a number") as u8).spaced_symbol(),
                            &[],
                        );
                    }
                    _ => operand(left, "", &[Tag::PI, Tag::EQUALITY]),
                }
                operand(right, " === ", &[Tag::PI, Tag::EQUALITY]);
            }
            (Tag::SUBSET, _) => self.open_subset(value, pieces),
            (Tag::BOTH | Tag::CLASH | Tag::FAMILY_MEET, [first, rest @ ..]) => {
                operand(first, "", &[Tag::PI]);
                rest.iter().for_each(|ty| operand(ty, " and ", &[Tag::PI]));
            }
            (Tag::PAIR, [first, rest]) => {
                pieces.extend([Piece::Text("("), Piece::Value(first), Piece::Components(rest)])
            }
            (Tag::CONS, _) if value.past_links().0.is_some() => {
                let mut items = value.items();
                pieces.push(Piece::Text("["));
                pieces.extend(items.next().and_then(Result::ok).map(Piece::Value));
                pieces.push(Piece::Items(items));
            }
            (Tag::CONS, _) => pieces.push(Piece::Open(value)),
            (Tag::WRAPPER, [function, ..]) if function.is_unknown() => pieces.push(Piece::Value(function)),
            _ => match name(tag) {
                Some(name) => pieces.push(Piece::Text(name)),
                None => self.open_data(tag, fields, pieces),
            },
        }
    }

    fn open_subset<'v>(&'v self, ty: &'v Value, pieces: &mut Vec<Piece<'v>>) {
        let predicates: Vec<_> = ty.predicates().collect();
        let name = &*self.predicate(predicates[0]).name;
        pieces.extend([Piece::Text("("), Piece::Text(name), Piece::Text(": "), Piece::Value(ty.base())]);
        for (rank, closure) in predicates.iter().enumerate() {
            let is_loose = predicates.len() > 1 && self.predicate(closure).texts.iter().any(|it| it.contains("||"));
            let [open, close] = if is_loose { ["(", ")"] } else { ["", ""] }.map(Piece::Text);
            let lead = Piece::Text(if rank == 0 { " where " } else { " && " });
            pieces.extend([lead, open, Piece::Predicate(closure, name), close]);
        }
        pieces.push(Piece::Text(")"));
    }

    fn open_data<'v>(&'v self, tag: Tag, fields: &'v [Value], pieces: &mut Vec<Piece<'v>>) {
        let Some(data) = &self.get(tag).data else { return pieces.push(Piece::Text("?")) };
        if let Some(view) = self.view(tag) {
            return open_view(view, fields, pieces);
        }
        let variant = self.variant(tag);
        let shown = variant.map_or(0..fields.len(), |variant| variant.implicits..variant.roles.len());
        let names = variant.filter(|variant| variant.braces).map(|variant| &variant.fields.entries);
        let [open, close] = if names.is_some() { [" { ", " }"] } else { ["(", ")"] };
        pieces.push(Piece::Text(variant.map_or(&data.name, |variant| &variant.name)));
        for position in shown.clone() {
            pieces.push(Piece::Text(if position == shown.start { open } else { ", " }));
            pieces.extend(names.into_iter().flat_map(|names| [Piece::Text(&names[position].name), Piece::Text(": ")]));
            pieces.push(Piece::Value(&fields[position]));
        }
        if !shown.is_empty() {
            pieces.push(Piece::Text(close));
        } else if names.is_some() {
            pieces.push(Piece::Text(" {}"));
        }
    }
}

/// What was read for its parameters, and the fields that are never left as outlines.
fn open_view<'v>(view: &'v Variant, fields: &'v [Value], pieces: &mut Vec<Piece<'v>>) {
    pieces.push(Piece::Text(&view.name));
    for position in (0..view.implicits).step_by(2) {
        pieces.extend([Piece::Text(if position == 0 { "(" } else { ", " }), Piece::Value(&fields[position])]);
    }
    pieces.push(Piece::Text(if view.implicits == 0 { " { " } else { ") { " }));
    for (entry, field) in view.fields.entries.iter().zip(fields).skip(view.implicits) {
        if matches!(field.tag(), Tag::WHOLE | Tag::FLOAT | Tag::BOOL) {
            pieces.extend([Piece::Text(&entry.name), Piece::Text(": "), Piece::Value(field), Piece::Text(", ")]);
        }
    }
    pieces.push(Piece::Text(".. }"));
}

/// By long division. The `Display` of `BigInt` would be a sixth of all that an extern adds to a binary.
fn decimal(number: &BigInt) -> String {
    const GROUP: u64 = 1_000_000_000;
    let ((sign, mut digits), mut groups) = (number.to_u32_digits(), Vec::new());
    while !digits.is_empty() {
        groups.push(digits.iter_mut().rfold(0, |rest, digit| {
            let part = rest << 32 | u64::from(*digit);
            *digit = (part / GROUP) as u32;
            part % GROUP
        }));
        digits.pop_if(|top| *top == 0);
    }
    let first = format!("{}{}", if sign == Sign::Minus { "-" } else { "" }, groups.pop().unwrap_or(0));
    groups.iter().rfold(first, |text, group| text + &format!("{group:09}"))
}

/// How a value prints if its tag says it all.
fn name(tag: Tag) -> Option<&'static str> {
    Some(match tag {
        Tag::ERROR => "℧",
        Tag::PROOF => "refl",
        Tag::HANDLE => "<Rust value>",
        Tag::UNIT => "()",
        Tag::NIL => "[]",
        Tag::UNIVERSE => "Type",
        Tag::BOOL_TYPE => "Bool",
        Tag::NAT_TYPE => "Nat",
        Tag::INT_TYPE => "Int",
        Tag::FLOAT_TYPE => "Float",
        Tag::STR_TYPE => "Str",
        _ if tag.is_function() => "<fn>",
        _ => return None,
    })
}

#[test]
fn a_number_prints_as_its_crate_would_print_it() {
    let powers = (0..40).flat_map(|exponent| [BigInt::from(10).pow(exponent), BigInt::from(1) << (8 * exponent)]);
    for number in powers.flat_map(|power: BigInt| [&power - 1, -&power, power]) {
        assert_eq!(decimal(&number), number.to_string());
    }
}
