//! Values, and what can be asked of them without running code.
//!
//! This file has the kinds of value, on top of the words and cells of `memory`. [`Shapes`] has what also takes the
//! declarations of data types: true indices, the meet and printing.

mod array;
pub mod bits;
pub mod exact;
mod handle;
mod items;
mod meet;
mod memory;
mod number;
pub mod operator;
mod print;
mod shape;
mod structure;
mod subset;
mod symbol;
mod text;

use std::cmp::Ordering;
use std::collections::HashSet;

use crate::image::{Expression, FunctionId, SiteId, Tag};
use crate::invariant::broken;

pub use array::{Anchors, Backwards, End};
pub use handle::Deferred;
pub use items::Items;
use items::Suffix;
pub use meet::Conflict;
pub use memory::*;
pub use print::BRIEF;
pub use shape::{Shapes, true_index};
pub use symbol::Numbering;
pub use text::text_bytes;

/// The mark of a cell whose fields are not yet known to have their types: the host built it, or a meet did.
const RAW: u16 = 1 << 4;
/// The mark of a cell that is known to be precise and first-order.
const PRECISE: u16 = 1 << 5;
/// The mark of a cell that is known not to be.
const IMPRECISE: u16 = 1 << 6;
const ID_SHIFT: u16 = 7;

/// A small number for the parameters of a data type. A cell that is marked with it needs no cast to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParametersId(pub u16);

impl ParametersId {
    pub const NONE: Self = Self(0);
    /// Below this, an id is the tag of the only parameter.
    pub const FIRST_INTERNED: u16 = 256;
    pub const END: u16 = 512;

    /// The id of one parameter that is just this tag.
    #[inline(always)]
    pub fn of(parameter: Tag) -> Option<Self> {
        (parameter.0 < Self::FIRST_INTERNED).then_some(Self(parameter.0))
    }
}

/// How many cells a walk visits before it starts to remember them, lest it unfold a shared graph into a tree.
const UNREMEMBERED_CELLS: usize = 1 << 12;

/// The pairs of cells that a walk has seen.
#[derive(Default)]
pub struct Seen {
    visits: usize,
    pairs: Option<HashSet<[(u64, usize); 2]>>,
}

impl Seen {
    pub fn is_new(&mut self, left: &Value, right: &Value) -> bool {
        self.visits += 1;
        self.visits < UNREMEMBERED_CELLS
            || !(left.has_other_paths() || right.has_other_paths())
            || self.pairs.get_or_insert_default().insert([left.identity(), right.identity()])
    }

    /// An array is remembered at its start.
    fn is_new_suffix(&mut self, left: Suffix<'_>, right: Suffix<'_>) -> bool {
        left.skipped + right.skipped > 0 || self.is_new(left.value, right.value)
    }
}

impl Value {
    pub(crate) const TRUE: Self = Self::atom(Tag::BOOL, 1);
    pub(crate) const FALSE: Self = Self::atom(Tag::BOOL, 0);
    pub(crate) const ERROR: Self = Self::atom(Tag::ERROR, 0);
    /// A `?` that nobody wrote.
    pub(crate) const UNKNOWN: Self = Self::atom(Tag::UNKNOWN, 0);

    #[inline]
    pub fn bool(value: bool) -> Self {
        Self::atom(Tag::BOOL, value.into())
    }

    #[inline]
    pub fn nat(value: u64) -> Self {
        Self::whole(value.into())
    }

    #[inline]
    pub fn int(value: i64) -> Self {
        Self::whole(value.into())
    }

    #[inline]
    pub fn float(value: f64) -> Self {
        Self::from_usual_float(value).unwrap_or_else(|| Self::halves(Tag::FLOAT, value.to_bits().into()))
    }

    #[inline]
    pub fn unit() -> Self {
        Self::atom(Tag::UNIT, 0)
    }

    /// Stands for an implicit, which is then read off the other values, or for a proof, which is then tested.
    #[inline]
    pub fn omitted() -> Self {
        Self::UNKNOWN
    }

    #[inline]
    pub(crate) fn as_float(&self) -> Option<f64> {
        self.usual_float().or_else(|| self.joined_halves(Tag::FLOAT).map(|bits| f64::from_bits(bits as u64)))
    }

    #[inline(always)]
    pub(crate) fn node<const N: usize>(tag: Tag, mut fields: [Self; N]) -> Self {
        Self::taking(tag, &mut fields)
    }

    /// A cell of `fields`, which are left as zeros.
    #[inline(always)]
    pub(crate) fn taking(tag: Tag, fields: &mut [Self]) -> Self {
        Self::build(tag, fields.len(), |position| std::mem::take(&mut fields[position]))
    }

    /// The value of an expression that needs no environment.
    pub(crate) fn constant(expression: &Expression) -> Self {
        match expression {
            Expression::Nat { value } => Self::nat(*value),
            Expression::Int { value } => Self::int(*value),
            Expression::Float { bits } => Self::float(f64::from_bits(*bits)),
            Expression::Bool { value } => Self::bool(*value),
            Expression::Str { text } => Self::str(text),
            Expression::Unknown { site } => Self::unknown(*site),
            Expression::Closure { function } => Self::atom(Tag::CLOSURE, function.0),
            Expression::Node { tag, parts } => {
                Self::build(*tag, parts.len(), |position| Self::constant(&parts[position]))
            }
            Expression::Variable { .. } | Expression::Code { .. } => {
                broken("a constant mentions no variable and no code")
            }
        }
    }

    /// A closure's function, and the values that it captured.
    #[inline(always)]
    pub(crate) fn as_closure(&self) -> Option<(FunctionId, &[Self])> {
        let (code, captures) = self.fields().split_first().unwrap_or((self, &[]));
        (self.tag() == Tag::CLOSURE).then_some((FunctionId(code.payload()), captures))
    }

    /// A parameter or index of a data type, or a part of another type; `?` if the type is `?`.
    pub(crate) fn argument(&self, position: usize) -> &Self {
        self.fields().get(position).unwrap_or(const { &Self::UNKNOWN })
    }

    pub(crate) fn unknown(site: SiteId) -> Self {
        Self::atom(Tag::UNKNOWN, site.0)
    }

    /// `bound + ?`, where the `?` is that of `origin`.
    pub(crate) fn at_least(bound: u64, origin: &Self) -> Self {
        Self::above(Self::nat(bound), origin)
    }

    /// The same for a bound of any size.
    pub(crate) fn above(bound: Self, origin: &Self) -> Self {
        let unknown = Self::unknown(origin.origin());
        if bound.scaled() == Some(0) { unknown } else { Self::node(Tag::AT_LEAST, [bound, unknown]) }
    }

    /// The `k` of `k + ?`, which is 0 for `?`, or as much of it as fits.
    pub(crate) fn bound(&self) -> Option<u64> {
        match self.tag() {
            Tag::UNKNOWN | Tag::METAVARIABLE => Some(0),
            Tag::AT_LEAST => Some(self.fields()[0].as_whole().map_or(u64::MAX, |bound| bound as u64)),
            _ => None,
        }
    }

    /// A whole number itself, or the `k` of `k + ?`.
    pub(crate) fn least(&self) -> Option<&Self> {
        match self.tag() {
            Tag::UNKNOWN | Tag::METAVARIABLE => Some(const { &Self::from_scaled(0) }),
            Tag::AT_LEAST => self.fields().first(),
            Tag::WHOLE => Some(self),
            _ => None,
        }
    }

    /// Where the `?` of `k + ?` was written.
    pub(crate) fn origin(&self) -> SiteId {
        match self.tag() {
            Tag::UNKNOWN => SiteId(self.payload()),
            Tag::AT_LEAST => SiteId(self.fields()[1].payload()),
            _ => SiteId::NONE,
        }
    }

    #[inline(always)]
    pub(crate) fn is_unknown(&self) -> bool {
        self.word() as u32 == Self::UNKNOWN.word() as u32
    }

    #[inline(always)]
    pub(crate) fn is_error(&self) -> bool {
        self.word() == Self::ERROR.word()
    }

    #[inline(always)]
    pub(crate) fn is_raw(&self) -> bool {
        self.marks() & RAW != 0
    }

    #[must_use]
    pub(crate) fn into_raw(self) -> Self {
        self.set_marks(RAW);
        self
    }

    #[inline]
    fn clear_marks(&self, marks: u16) {
        if self.marks() & marks != 0 {
            self.set_marks(self.marks() & !marks);
        }
    }

    #[inline(always)]
    pub(crate) fn parameters_id(&self) -> ParametersId {
        ParametersId(self.marks() >> ID_SHIFT)
    }

    #[inline(always)]
    pub(crate) fn set_parameters_id(&self, id: ParametersId) {
        self.set_marks(self.marks() & (RAW | PRECISE | IMPRECISE) | id.0 << ID_SHIFT);
    }

    /// Whether it is precise, first-order and no cell.
    #[inline(always)]
    pub(crate) fn is_precise_word(&self) -> bool {
        !self.is_cell() && !self.is_atom_below(Tag::BOOL)
    }

    /// Whether both are integers, or one and the same precise word. Nearly all indices are.
    #[inline(always)]
    pub(crate) fn are_word_indices(&self, other: &Self) -> bool {
        (self.word() | other.word()) & 3 == 0 || (self.word() == other.word() && self.is_precise_word())
    }

    /// [`Self::is_precise`], if that takes no walk.
    #[inline(always)]
    pub(crate) fn is_known_precise(&self) -> bool {
        self.is_precise_word() || self.marks() & PRECISE != 0
    }

    /// Whether it holds no `?`, ℧, function or function type. The answer is remembered in each cell, so a list is walked once.
    #[inline(always)]
    pub(crate) fn is_precise(&self) -> bool {
        self.is_precise_word() || (self.is_cell() && self.walks_precise())
    }

    #[cold]
    fn walks_precise(&self) -> bool {
        // Each tail of an array is a new cell, so their buffer remembers for them all.
        if self.slots().is_some_and(|(buffer, slots)| slots.len() > 16 && buffer.is_shared() && buffer.is_precise()) {
            self.set_marks(self.marks() | PRECISE);
        }
        let (mut current, mut next) = (self, 0);
        let mut above: Vec<(&Self, usize)> = Vec::new();
        while !current.is_known_precise() || !above.is_empty() {
            if current.tag() < Tag::WHOLE || current.tag() == Tag::PI || current.marks() & IMPRECISE != 0 {
                above.iter().for_each(|(cell, _)| cell.set_marks(cell.marks() | IMPRECISE));
                return false;
            }
            match current.parts()[next..].iter().position(|field| !field.is_known_precise()) {
                Some(skipped) => {
                    above.push((current, next + skipped + 1));
                    (current, next) = (&current.parts()[next + skipped], 0);
                }
                None => {
                    current.set_marks(current.marks() | PRECISE);
                    (current, next) = above.pop().unwrap_or((current, 0));
                }
            }
        }
        true
    }

    /// Whether a true index is sure to be at least as precise as this expected one.
    #[inline(always)]
    pub(crate) fn admits(&self, index: &Self) -> bool {
        self.word() == index.word() || self.is_unknown() || (self.is_cell() && self.cell_admits(index))
    }

    #[cold]
    fn cell_admits(&self, index: &Self) -> bool {
        match (self.tag(), self.fields()) {
            (Tag::AT_LEAST, [bound, _]) => {
                bound.scaled().zip(index.scaled()).is_some_and(|(bound, index)| bound <= index)
            }
            _ => self.same(index),
        }
    }

    /// Whether it or any part of it has this tag.
    pub(crate) fn holds(&self, tag: Tag) -> bool {
        let (mut waiting, mut seen) = (vec![self], Seen::default());
        while let Some(value) = waiting.pop() {
            if value.tag() == tag {
                return true;
            }
            if !value.is_known_precise() && seen.is_new(value, value) {
                waiting.extend(value.parts());
            }
        }
        false
    }

    /// Whether the two are the same part for part, wherever their `?`s were written.
    #[inline]
    pub(crate) fn same(&self, other: &Self) -> bool {
        self.word() == other.word()
            || if self.is_cell() || other.is_cell() { self.same_cells(other) } else { self.same_atoms(other) }
    }

    #[inline]
    fn same_atoms(&self, other: &Self) -> bool {
        let is_nan = |value: &Self| value.usual_float().is_some_and(f64::is_nan);
        (self.is_unknown() && other.is_unknown()) || (is_nan(self) && is_nan(other))
    }

    fn same_cells(&self, other: &Self) -> bool {
        self.tag() == other.tag() && self.same_by(other, &mut |_| 0..usize::MAX)
    }

    /// [`Self::same`] on the fields that `relevant` gives for each tag.
    pub(crate) fn same_by(&self, other: &Self, relevant: &mut dyn FnMut(Tag) -> std::ops::Range<usize>) -> bool {
        let (mut waiting, mut seen) = (Vec::new(), Seen::default());
        let mut next = Some((Suffix::of(self), Suffix::of(other)));
        while let Some((left, right)) = next.take().or_else(|| waiting.pop()) {
            if let Some([heads, tails]) = left.split_with(right) {
                if !left.coincides(right) && seen.is_new_suffix(left, right) {
                    waiting.push(tails);
                    next = Some(heads).filter(|(left, right)| left.value.word() != right.value.word());
                }
                continue;
            }
            let (left, right) = (left.value, right.value);
            if left.tag() != right.tag() || !left.same_head(right) {
                return false;
            }
            if matches!(left.tag(), Tag::WHOLE | Tag::FLOAT | Tag::COMPARISON) || !seen.is_new(left, right) {
                continue;
            }
            let range = relevant(left.tag());
            for pair in left.fields().iter().zip(right.fields()).take(range.end).skip(range.start) {
                if pair.0.word() != pair.1.word() {
                    waiting.extend(next.replace((Suffix::of(pair.0), Suffix::of(pair.1))));
                }
            }
        }
        true
    }

    /// Whether two values of one tag agree in all but their fields.
    pub(crate) fn same_head(&self, other: &Self) -> bool {
        match self.tag() {
            Tag::UNKNOWN | Tag::PROOF | Tag::COMPARISON => true,
            Tag::STR => self.as_str() == other.as_str(),
            Tag::WHOLE => self.order(other).is_some_and(Ordering::is_eq),
            Tag::FLOAT => (self.as_float().zip(other.as_float()))
                .is_some_and(|(left, right)| left.to_bits() == right.to_bits() || (left.is_nan() && right.is_nan())),
            Tag::CONS => true,
            _ if self.fields().is_empty() => self.word() == other.word(),
            _ => self.fields().len() == other.fields().len(),
        }
    }
}
