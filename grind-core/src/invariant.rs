//! What grind does on finding a fault of its own: it stops and says where, and never goes on with a made-up value.

/// Panics, at the caller's location, because `invariant` does not hold.
#[cold]
#[track_caller]
pub fn broken(invariant: &str) -> ! {
    panic!("internal error in grind, which assumes that {invariant}")
}

pub trait Invariant<T> {
    /// The value that `invariant` promises.
    fn because(self, invariant: &str) -> T;
}

impl<T> Invariant<T> for Option<T> {
    #[inline(always)]
    #[track_caller]
    fn because(self, invariant: &str) -> T {
        match self {
            Some(value) => value,
            None => broken(invariant),
        }
    }
}
