//! Values as Rust builds and reads them.

use std::fmt;

use crate::image::{SiteId, Tag};
use crate::invariant::Invariant;
use crate::machine::eval::{enter, with_machine};
use crate::machine::failure::{Describer, Error, ErrorKind};
use crate::machine::link::{Callback, HostFunction};
use crate::machine::value::loan::Loan;
use crate::machine::value::{Backwards, ParametersId, Value, operator};

/// A constructor. Images whose declarations of a data type are the same share its constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor(pub(super) Tag);

impl Constructor {
    pub const UNIT: Self = Self(Tag::UNIT);
    pub const PAIR: Self = Self(Tag::PAIR);
    pub const NIL: Self = Self(Tag::NIL);
    /// Its fields are the tail's length, the head and the tail.
    pub const CONS: Self = Self(Tag::CONS);
    pub const LIST_NIL: Self = Self(Tag::LIST_NIL);
    pub const LIST_CONS: Self = Self(Tag::LIST_CONS);
    pub const NONE: Self = Self(Tag::NONE);
    pub const SOME: Self = Self(Tag::SOME);
    pub const OK: Self = Self(Tag::OK);
    pub const ERR: Self = Self(Tag::ERR);
}

/// What a value is.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Bool(bool),
    /// A `Nat` or an `Int`.
    Whole(i128),
    Float(f64),
    Str(&'a str),
    /// A constructor with all its fields, implicit ones and proofs too.
    Data(Constructor, &'a [Value]),
    /// `k + ?`, which is `?` if `k` is 0.
    Unknown(u64),
    /// A proof of an equality.
    Proof,
    Function,
    Type,
    /// A Rust value.
    Handle,
    /// ℧, which only [`super::keep_going`] lets out, or a number that only a type may hold. [`Value::mismatch`]
    /// tells which.
    Error,
}

/// What the items of a sequence have in common.
#[derive(Default)]
struct Survey {
    is_raw: bool,
    /// Their primitive type, or `?`.
    ty: Option<Tag>,
}

impl Survey {
    #[inline]
    fn of(&mut self, item: Value) -> Value {
        let ty = item.primitive_type();
        self.is_raw |= item.is_unchecked();
        self.ty = Some(if self.ty.is_none_or(|earlier| earlier == ty) { ty } else { Tag::UNKNOWN });
        item
    }

    /// Items of one primitive type are marked with it, which spares the entry cast a walk.
    #[inline]
    fn mark(&self, sequence: Value) -> Value {
        if self.is_raw {
            return sequence.into_raw();
        }
        sequence.set_parameters_id(ParametersId(self.ty.unwrap_or(Tag::UNKNOWN).0));
        sequence
    }
}

const TAGGED: &str = "a value is what its tag says";

impl Value {
    /// A constructor with one value for each field. It is checked when it enters the machine.
    pub fn data(Constructor(tag): Constructor, fields: impl IntoIterator<Item = Self>) -> Self {
        if tag == Tag::ERROR {
            return Self::ERROR;
        }
        let mut fields: Vec<Self> = fields.into_iter().collect();
        let size =
            with_machine(|machine| machine.store.shapes.variant(tag).map(|it| it.roles.len() + it.stored().count()));
        fields.resize(size.flatten().unwrap_or(fields.len()), Self::UNKNOWN);
        if let (Tag::CONS, [length, _, tail]) = (tag, &mut fields[..]) {
            *length = match (tail.tag(), tail.fields()) {
                (Tag::NIL, _) => Self::nat(0),
                (Tag::CONS, [length, ..]) => operator::plus(length, 1),
                _ => Self::UNKNOWN,
            };
        }
        let is_checked =
            matches!(tag, Tag::PAIR | Tag::SOME | Tag::OK | Tag::ERR) && !fields.iter().any(Self::is_unchecked);
        let value = Self::taking(tag, &mut fields);
        if is_checked { value } else { value.into_raw() }
    }

    /// A `Vec` in links, as consing onto shared tails leaves it. The items are taken from the last to the first.
    pub fn vector(items: impl DoubleEndedIterator<Item = Self>) -> Self {
        let mut survey = Survey::default();
        items.rev().zip(0..).fold(Self::atom(Tag::NIL, 0), |tail, (item, length)| {
            let cell = Self::node(Tag::CONS, [Self::nat(length), survey.of(item), tail]);
            survey.mark(cell)
        })
    }

    /// A `Vec` in an array. The items are taken from the last to the first.
    #[inline]
    pub fn packed(items: impl DoubleEndedIterator<Item = Self>) -> Self {
        let (mut vector, mut survey) = (Backwards::with_room(items.size_hint().0), Survey::default());
        items.rev().for_each(|item| vector.prepend(survey.of(item)));
        survey.mark(vector.finish())
    }

    /// The outline of a `Vec`: its length, with `?` for the elements.
    pub fn of_length(length: usize) -> Self {
        match length.checked_sub(1) {
            Some(rest) => Self::node(Tag::CONS, [Self::nat(rest as u64), Self::UNKNOWN, Self::UNKNOWN]),
            None => Self::atom(Tag::NIL, 0),
        }
    }

    /// Whether the two are one value, and not just equal.
    pub fn is(&self, other: &Self) -> bool {
        self.word() == other.word()
    }

    /// A `List`. The items are taken from the last to the first.
    #[inline]
    pub fn list(items: impl DoubleEndedIterator<Item = Self>) -> Self {
        let mut survey = Survey::default();
        items.rev().fold(Self::atom(Tag::LIST_NIL, 0), |tail, item| {
            let cell = Self::node(Tag::LIST_CONS, [survey.of(item), tail]);
            survey.mark(cell)
        })
    }

    #[inline]
    fn is_unchecked(&self) -> bool {
        self.is_raw() || self.is_error()
    }

    /// A function of `arity` arguments, at least one.
    pub fn function(arity: usize, function: HostFunction) -> Self {
        Self::foreign(Tag::HOST, Box::new(Callback { arity: arity.max(1), function }))
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        match self.tag() {
            Tag::WHOLE => self.as_whole().map_or(View::Error, View::Whole),
            Tag::FLOAT => View::Float(self.as_float().because(TAGGED)),
            Tag::BOOL => View::Bool(self.payload() == 1),
            _ => self.view_compound(),
        }
    }

    fn view_compound(&self) -> View<'_> {
        match self.tag() {
            Tag::STR => View::Str(self.as_str().because(TAGGED)),
            Tag::UNKNOWN | Tag::AT_LEAST | Tag::METAVARIABLE => View::Unknown(self.bound().because(TAGGED)),
            Tag::ERROR => View::Error,
            Tag::PROOF => View::Proof,
            Tag::HANDLE => View::Handle,
            Tag::CONS if self.is_array() => View::Data(Constructor::CONS, self.companion_fields(Self::unfolded)),
            tag if tag.is_function() => View::Function,
            tag => match with_machine(|machine| machine.store.shapes.variant(tag).map(|variant| variant.roles.len())) {
                Some(Some(fields)) => View::Data(Constructor(tag), &self.fields()[..fields]),
                Some(None) => View::Type,
                None => View::Error,
            },
        }
    }

    /// The Rust value of a view or a handle.
    pub fn loan(&self) -> Option<&Loan> {
        let handle = with_machine(|machine| machine.store.shapes.view(self.tag()).map(|view| view.implicits))?;
        handle.map_or(self, |position| &self.fields()[position]).handled()
    }

    /// Applies a function.
    pub fn call(&self, arguments: &[Self]) -> Result<Self, Error> {
        let site = match (self.tag(), self.as_closure()) {
            (Tag::WRAPPER, _) => self.fields().last().map(Self::origin),
            (_, Some((function, _))) => with_machine(|machine| {
                machine.store.origins[machine.store.functions[function.0 as usize].entry.0 as usize].0.site
            }),
            _ => None,
        };
        enter(site.unwrap_or(SiteId::NONE), |machine| machine.call_value(self, arguments))
    }

    /// A field of a constructor, as a value of type `?`. Unlike a field in a [`View`], a function in it tests its
    /// arguments.
    pub fn guarded_field(&self, position: usize) -> Result<Self, Error> {
        enter(SiteId::NONE, |machine| machine.guarded_field(self, position))
    }

    /// The error for a host that wanted `expected`, such as "`u64`", and has this value: of kind `Unknown`, at the
    /// place of the `?`, if it is one; else of kind `Cast`, without a location.
    pub fn mismatch(&self, expected: &str) -> Error {
        with_machine(|machine| {
            Describer(&machine.store.shapes).unwanted(self, expected, machine.store.location(self.origin()))
        })
        .unwrap_or_else(|| Error::new(ErrorKind::Cast, format!("expected {expected}")))
    }
}

/// Identity, as `===` sees it, of what prints: implicit fields and evidence are ignored, and `?` equals `?`.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let printed = with_machine(|machine| {
            self.same_by(other, &mut |tag| match machine.store.shapes.variant(tag) {
                Some(variant) => variant.implicits..variant.roles.len(),
                None if tag == Tag::PROOF => 0..0,
                None => 0..usize::MAX,
            })
        });
        printed.unwrap_or_else(|| self.same(other))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(with_machine(|machine| machine.store.shapes.print(self, usize::MAX)).as_deref().unwrap_or("<value>"))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
