//! What items reach through the items that they use: a `?`, a call of Rust, or `List`.

use super::names::Names;
use super::uses::{Uses, spread, users};
use crate::calculus::Span;
use crate::normalize::Precision;
use crate::syntax::tree::{Expr, ExprKind, ItemKind};

/// Which items are gradual: those that reach something unproved, or something broken, which stands for `?`.
pub struct Precisions {
    /// For each item, and then for the final expression.
    gradual: Vec<bool>,
    /// For each, those that surely use it.
    pub users: Vec<Vec<usize>>,
}

impl Precisions {
    pub fn new(names: &Names, uses: &[Uses]) -> Self {
        let mut precisions = Self { gradual: vec![false; uses.len()], users: users(uses) };
        for (number, own) in uses.iter().enumerate() {
            if !own.unproved.is_empty() || names.is_incomplete(names.module_of(number)) {
                precisions.make_gradual(number);
            }
        }
        precisions
    }

    pub fn of(&self, number: usize) -> Precision {
        if self.gradual[number] { Precision::Gradual } else { Precision::Static }
    }

    /// Makes an item gradual, and all that use it. Gives those that were not before.
    pub fn make_gradual(&mut self, number: usize) -> Vec<usize> {
        let (mut pending, mut changed) = (vec![number], Vec::new());
        while let Some(number) = pending.pop() {
            if !std::mem::replace(&mut self.gradual[number], true) {
                pending.extend(&self.users[number]);
                changed.push(number);
            }
        }
        changed
    }
}

/// Whether any of the program's own items, or its final expression, uses `List`. If not, it builds none.
pub fn reaches_list(names: &Names, users: &[Vec<usize>]) -> bool {
    let list = names.in_prelude("List");
    let reached = spread(users, &|number| (number == list).then_some(()), &|_| true);
    (0..users.len()).any(|number| reached[number].is_some() && names.is_own(number))
}

/// The items that may call an `extern` function.
pub struct RustCalls {
    items: Vec<bool>,
    /// The places that name one, in order.
    places: Vec<Span>,
}

impl RustCalls {
    pub fn new(names: &Names, uses: &[Uses], users: &[Vec<usize>]) -> Self {
        let is_extern =
            |number: usize| names.items.get(number).filter(|(_, item)| matches!(item.kind, ItemKind::Extern { .. }));
        let impure = spread(users, &|number| is_extern(number).map(drop), &|_| true);
        let calls = uses.iter().flat_map(Uses::certain).filter(|it| impure[it.item].is_some());
        let mut places: Vec<_> = calls.map(|it| it.span).collect();
        places.sort_unstable();
        Self { items: impure.iter().map(Option::is_some).collect(), places }
    }

    pub fn by_item(&self, item: usize) -> bool {
        self.items[item]
    }

    /// Whether evaluating an expression may call Rust.
    pub fn within(&self, expr: &Expr) -> bool {
        let Span { file, start, end } = expr.span;
        let first = self.places.partition_point(|place| (place.file, place.start) < (file, start));
        !matches!(expr.kind, ExprKind::Closure(..))
            && self.places.get(first).is_some_and(|place| place.file == file && place.end <= end)
    }
}
