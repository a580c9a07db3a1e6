//! A copy of Rust values, as far as a check needs them: to print one, or to give them to the machine.
//!
//! It is flat, so no depth of value takes stack, and unlike the machine's values it can wait in a future that is `Send`.

use std::mem;

use grind_core::machine::{self, ErrorKind, Image};

use super::{Index, Real, Truth};
use crate::__private::encode::{fits_neither, nat_or_int};
use crate::__private::{Block, Raw};
use crate::Error;

/// The numbers of the prelude's data types that are no sequences.
pub(super) const UNIT: usize = 0;
pub(super) const PAIR: usize = 1;
const OPTION: usize = 4;
const RESULT: usize = 5;

pub struct Constructor {
    /// The number of its data type in the program, and its own in that.
    pub data: usize,
    pub index: usize,
    pub name: &'static str,
    pub braces: bool,
    /// For a view that is printed, how many of its first fields are its parameters.
    pub measured: Option<usize>,
    /// The names of the fields that follow its token.
    pub fields: &'static [&'static str],
}

/// A value is its token, and then its parts.
pub enum Token {
    Unknown,
    /// An implicit or a proof.
    Omitted,
    Bool(Truth),
    Whole(Index),
    Float(Real),
    Str(String),
    Vector(usize),
    List(usize),
    /// A `Vec` of this length, without its elements.
    Length(usize),
    Data(&'static Constructor),
    /// Stands for the value after the `Part` of this number, which is further on.
    Later(usize),
    Part(usize),
}

pub struct Tape {
    pub(super) tokens: Vec<Token>,
    limit: usize,
    parts: usize,
}

impl Default for Tape {
    fn default() -> Self {
        Self::of_at_most(usize::MAX)
    }
}

impl Tape {
    pub(super) fn of_at_most(limit: usize) -> Self {
        Self { tokens: Vec::new(), limit, parts: 0 }
    }

    pub fn push(&mut self, token: Token) {
        self.tokens.push(token);
    }

    /// Whether the rest of a sequence can be left out.
    #[must_use]
    pub fn is_full(&self) -> bool {
        self.tokens.len() >= self.limit
    }

    /// Puts a value off, and gives the number of its `Part`.
    pub fn later(&mut self) -> usize {
        self.push(Token::Later(self.parts));
        self.parts += 1;
        self.parts - 1
    }

    /// Has the machine check a contract. The tape holds its arguments, and then one value for each of the `exits`: the
    /// result, or the parameter of that name.
    pub fn check(&self, block: &Block, contract: usize, exits: &[Option<&str>]) -> Result<(), Error> {
        let image = block.image();
        let checked = self.values(&image).and_then(|values| image.check_contract(contract, values, exits));
        checked.map_err(|failure| Error::new(failure.or_at(image.location(contract))))
    }

    /// Backwards, the parts of a value are ready before it.
    fn values(&self, image: &Image) -> Result<Vec<Raw>, machine::Error> {
        let (mut ready, mut parts) = (Vec::new(), vec![Raw::omitted(); self.parts]);
        for token in self.tokens.iter().rev() {
            let first = |count: usize| ready.len() - count;
            let value = match *token {
                Token::Unknown | Token::Omitted => Raw::omitted(),
                Token::Bool(value) => value.0.map_or_else(Raw::omitted, Raw::bool),
                Token::Whole(ref value) => whole(value)?,
                Token::Float(value) => value.0.map_or_else(Raw::omitted, Raw::float),
                Token::Str(ref value) => Raw::str(value),
                Token::Vector(length) => Raw::packed(ready.drain(first(length)..).rev()),
                Token::List(length) => Raw::list(ready.drain(first(length)..).rev()),
                Token::Length(length) => Raw::of_length(length),
                Token::Data(it) => Raw::data(constructor(image, it), ready.drain(first(it.fields.len())..).rev()),
                Token::Later(part) => mem::take(&mut parts[part]),
                Token::Part(part) => {
                    parts[part] = ready.pop().expect("a value follows the token of a part");
                    continue;
                }
            };
            ready.push(value);
        }
        ready.reverse();
        Ok(ready)
    }
}

fn whole(number: &Index) -> Result<Raw, machine::Error> {
    let raw = number.least.small().and_then(nat_or_int);
    raw.ok_or_else(|| machine::Error::new(ErrorKind::Cast, fits_neither(number)))
}

fn constructor(image: &Image, &Constructor { data, index, .. }: &Constructor) -> machine::Constructor {
    match data {
        UNIT => machine::Constructor::UNIT,
        PAIR => machine::Constructor::PAIR,
        OPTION => [machine::Constructor::NONE, machine::Constructor::SOME][index],
        RESULT => [machine::Constructor::OK, machine::Constructor::ERR][index],
        _ => image.constructor(data, index),
    }
}
