//! Values and types in an error, as the machine prints them.

use std::fmt::{Display, Write};
use std::slice;

use grind_core::machine::BRIEF;

use super::tape::{Constructor, PAIR, Tape, Token, UNIT};

/// A text that is cut short between two pieces, once it is long. A method gives `None` from then on.
#[derive(Default)]
struct Brief(String);

#[cold]
#[must_use]
pub fn words(pieces: &[&dyn Display]) -> String {
    pieces.iter().map(ToString::to_string).collect()
}

/// [`words`] for a type or a predicate.
#[cold]
#[must_use]
pub fn brief(pieces: &[&dyn Display]) -> String {
    let mut text = Brief::default();
    pieces.iter().try_for_each(|piece| text.write(piece));
    text.0
}

/// The start of the value that `record` puts on a tape.
#[cold]
pub fn show(record: &dyn Fn(&mut Tape)) -> String {
    // Each token prints a byte or more.
    let (mut tape, mut text) = (Tape::of_at_most(2 * BRIEF), Brief::default());
    record(&mut tape);
    text.value(&mut tape.tokens.iter());
    text.0
}

impl Brief {
    fn write(&mut self, piece: &dyn Display) -> Option<()> {
        if self.0.len() > BRIEF {
            self.0.truncate((0..=BRIEF).rfind(|end| self.0.is_char_boundary(*end))?);
            self.0.push_str("..");
            return None;
        }
        write!(self.0, "{piece}").ok()
    }

    /// A native check has no recursive type, so this goes no deeper than the type does.
    fn value(&mut self, tokens: &mut slice::Iter<'_, Token>) -> Option<()> {
        match tokens.next()? {
            Token::Unknown | Token::Length(_) | Token::Later(_) | Token::Part(_) => self.write(&"?"),
            Token::Omitted => self.write(&"refl"),
            Token::Bool(value) => self.write(value),
            Token::Whole(value) => self.write(value),
            Token::Float(value) => self.write(value),
            Token::Str(value) => self.write(&format_args!("{value:?}")),
            Token::Vector(0) => self.write(&"[]"),
            Token::Vector(length) => {
                (0..*length).try_for_each(|position| self.after(if position == 0 { "[" } else { ", " }, tokens))?;
                self.write(&"]")
            }
            Token::List(length) => {
                (0..*length).try_for_each(|_| self.after("Cons(", tokens).and_then(|()| self.write(&", ")))?;
                self.write(&"Nil")?;
                (0..*length).try_for_each(|_| self.write(&")"))
            }
            Token::Data(Constructor { data: UNIT, .. }) => self.write(&"()"),
            Token::Data(Constructor { data: PAIR, .. }) => {
                self.after("(", tokens)?;
                while let [Token::Data(Constructor { data: PAIR, .. }), ..] = tokens.as_slice() {
                    tokens.next();
                    self.after(", ", tokens)?;
                }
                self.after(", ", tokens)?;
                self.write(&")")
            }
            Token::Data(constructor) => self.data(constructor, tokens),
        }
    }

    fn after(&mut self, text: &str, tokens: &mut slice::Iter<'_, Token>) -> Option<()> {
        self.write(&text)?;
        self.value(tokens)
    }

    fn view(&mut self, measured: usize, fields: &[&str], tokens: &mut slice::Iter<'_, Token>) -> Option<()> {
        (0..measured).try_for_each(|position| self.after(if position == 0 { "(" } else { ", " }, tokens))?;
        self.write(if measured > 0 { &") { " } else { &" { " })?;
        for name in fields {
            self.after(&format!("{name}: "), tokens)?;
            self.write(&", ")?;
        }
        self.write(&".. }")
    }

    fn data(&mut self, constructor: &Constructor, tokens: &mut slice::Iter<'_, Token>) -> Option<()> {
        let [open, close, empty] = if constructor.braces { [" { ", " }", " {}"] } else { ["(", ")", ""] };
        self.write(&constructor.name)?;
        if let Some(measured) = constructor.measured {
            return self.view(measured, &constructor.fields[measured..], tokens);
        }
        for (position, name) in constructor.fields.iter().enumerate() {
            self.write(if position == 0 { &open } else { &", " })?;
            if constructor.braces {
                self.write(&format_args!("{name}: "))?;
            }
            self.value(tokens)?;
        }
        match (constructor.fields, empty) {
            ([], "") => Some(()),
            ([], _) => self.write(&empty),
            _ => self.write(&close),
        }
    }
}
