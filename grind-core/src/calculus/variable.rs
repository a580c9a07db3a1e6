//! The three ways to count binders, as distinct types so that they cannot be mixed up.
//!
//! | in `\|a, b, c\| ..` | `a` | `b` | `c` |
//! | --- | --- | --- | --- |
//! | [`Index`], in terms | 2 | 1 | 0 |
//! | [`Level`], in values | 0 | 1 | 2 |

/// A variable counted from the innermost binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Index(pub usize);

/// A variable counted from the outermost binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Level(pub usize);

/// The number of binders in scope.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Depth(pub usize);

impl Depth {
    /// The level that the next binder gets.
    pub fn next_level(self) -> Level {
        Level(self.0)
    }

    /// The depth under `binders` more binders.
    #[must_use]
    pub fn under(self, binders: usize) -> Self {
        Self(self.0 + binders)
    }

    /// `None` if the variable is out of scope.
    pub fn index_of(self, level: Level) -> Option<Index> {
        self.0.checked_sub(level.0 + 1).map(Index)
    }

    /// `None` if the variable is out of scope.
    pub fn level_of(self, index: Index) -> Option<Level> {
        self.0.checked_sub(index.0 + 1).map(Level)
    }
}
