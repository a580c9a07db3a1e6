//! What `==` on data and `to_string` see of a value: its constructors and their explicit fields, down to constants.
//!
//! They see nothing inside a function, a proof or a type, so equal values have the same structure.

use std::fmt::Write;

use num_bigint::BigInt;

use super::{ConstructorId, Data, Literal};

/// A value without its fields.
pub enum Part<'p> {
    /// A `Nat` or an `Int`.
    Whole(BigInt),
    /// A `Bool`, `Float` or `Str`.
    Literal(&'p Literal),
    /// With the declaration of its type.
    Constructor(ConstructorId, &'p Data),
    Proof,
    Function,
    Type,
}

/// What is still to be written.
enum Piece<'p> {
    Text(&'p str),
    /// The next value.
    Value,
    /// The rest of a `Vec`, after an element.
    Items,
    /// The rest of a tuple, after a component.
    Components,
}

impl Part<'_> {
    /// Whether the two are equal if their fields are. Functions and types do not compare.
    pub fn equals(&self, other: &Self) -> Option<bool> {
        Some(match (self, other) {
            (Self::Function | Self::Type, _) | (_, Self::Function | Self::Type) => return None,
            (Self::Whole(a), Self::Whole(b)) => a == b,
            (Self::Literal(Literal::Float(a)), Self::Literal(Literal::Float(b))) => a == b,
            (Self::Literal(a), Self::Literal(b)) => a == b,
            (Self::Constructor(a, _), Self::Constructor(b, _)) => a == b,
            (Self::Proof, Self::Proof) => true,
            _ => false,
        })
    }

    /// The steps that it takes to compare it or write it.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Whole(number) => number.iter_u64_digits().len().saturating_pow(2),
            Self::Literal(Literal::Str(text)) => text.len() / 8,
            Self::Constructor(id, data) => data.constructors[id.index].name.len() / 8,
            _ => 0,
        }
    }

    fn is(&self, constructor: ConstructorId) -> bool {
        matches!(self, Self::Constructor(id, _) if *id == constructor)
    }
}

/// The text of a value, given its parts with each before its fields.
pub fn to_string(parts: &[Part]) -> String {
    if let [Part::Literal(Literal::Str(text))] = parts {
        return text.to_string();
    }
    let (mut parts, mut text, mut waiting) = (parts.iter().peekable(), String::new(), vec![Piece::Value]);
    while let Some(piece) = waiting.pop() {
        let start = waiting.len();
        match piece {
            Piece::Text(piece) => text.push_str(piece),
            Piece::Value => parts.next().into_iter().for_each(|part| open(part, &mut text, &mut waiting)),
            Piece::Items => match parts.next() {
                Some(part) if part.is(ConstructorId::CONS) => {
                    waiting.extend([Piece::Text(", "), Piece::Value, Piece::Items]);
                }
                _ => text.push(']'),
            },
            Piece::Components => {
                let goes_on = parts.next_if(|part| part.is(ConstructorId::PAIR)).is_some();
                let rest = if goes_on { Piece::Components } else { Piece::Text(")") };
                waiting.extend([Piece::Text(", "), Piece::Value, rest]);
            }
        }
        waiting[start..].reverse();
    }
    text
}

/// Writes the start of a value, and adds its other pieces from left to right.
fn open<'p>(part: &Part<'p>, text: &mut String, pieces: &mut Vec<Piece<'p>>) {
    let _ = match *part {
        Part::Whole(ref number) => write!(text, "{number}"),
        Part::Literal(Literal::Nat(number)) => write!(text, "{number}"),
        Part::Literal(Literal::Int(number)) => write!(text, "{number}"),
        Part::Literal(Literal::Bool(truth)) => write!(text, "{truth}"),
        Part::Literal(Literal::Float(number)) => write!(text, "{number:?}"),
        Part::Literal(Literal::Str(string)) => write!(text, "{string:?}"),
        Part::Proof => text.write_str("refl"),
        Part::Function => text.write_str("<fn>"),
        Part::Type => text.write_str("<type>"),
        Part::Constructor(ConstructorId::UNIT, _) => text.write_str("()"),
        Part::Constructor(ConstructorId::NIL, _) => text.write_str("[]"),
        Part::Constructor(ConstructorId::CONS, _) => {
            return pieces.extend([Piece::Text("["), Piece::Value, Piece::Items]);
        }
        Part::Constructor(ConstructorId::PAIR, _) => {
            return pieces.extend([Piece::Text("("), Piece::Value, Piece::Components]);
        }
        Part::Constructor(id, data) => return open_constructor(data, id.index, pieces),
    };
}

fn open_constructor<'p>(data: &'p Data, index: usize, pieces: &mut Vec<Piece<'p>>) {
    let constructor = &data.constructors[index];
    let [open, close, empty] = if constructor.braces { [" { ", " }", " {}"] } else { ["(", ")", ""] };
    pieces.push(Piece::Text(&constructor.name));
    let fields = &constructor.fields[constructor.implicits..];
    for (position, field) in fields.iter().enumerate() {
        pieces.push(Piece::Text(if position == 0 { open } else { ", " }));
        if constructor.braces {
            pieces.extend([Piece::Text(&field.binder.name), Piece::Text(": ")]);
        }
        pieces.push(Piece::Value);
    }
    pieces.push(Piece::Text(if fields.is_empty() { empty } else { close }));
}
