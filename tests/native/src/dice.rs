//! Random Rust values: mostly small, so that lengths and indices often fit, and now and then at the edge of a type.

use std::cell::{Cell, RefCell};

pub struct Dice {
    rng: RefCell<fastrand::Rng>,
    /// Most vectors of one call have this length.
    length: Cell<usize>,
}

pub trait Random {
    fn random(dice: &Dice) -> Self;
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        Self { length: Cell::new(rng.usize(1..5)), rng: RefCell::new(rng) }
    }

    pub fn roll<T: Random>(&self) -> T {
        T::random(self)
    }

    fn below(&self, bound: usize) -> usize {
        self.rng.borrow_mut().usize(..bound)
    }

    fn mostly<T: Copy>(&self, usual: T, edges: &[T]) -> T {
        if self.below(12) == 0 { edges[self.below(edges.len())] } else { usual }
    }
}

macro_rules! random {
    ($($(<$($generic:ident),*>)? for $ty:ty = |$dice:pat_param| $value:expr;)*) => {$(
        impl$(<$($generic: Random),*>)? Random for $ty {
            fn random($dice: &Dice) -> Self {
                $value
            }
        }
    )*};
}

random! {
    for () = |_| {};
    for bool = |dice| dice.below(2) == 0;
    for u64 = |dice| dice.mostly(dice.below(7) as u64, &[64, 1 << 32, 1 << 62, 1 << 63, u64::MAX]);
    for i64 = |dice| dice.mostly(dice.below(9) as i64 - 4, &[i64::MIN, i64::MAX, -1]);
    for f64 = |dice| dice.mostly(dice.below(9) as f64 / 2.0 - 2.0, &[f64::NAN, f64::INFINITY, -0.0, 1e300, 1e-300]);
    for String = |dice| ["", "a", "ab", "é\"\n"][dice.below(4)].into();
    <T> for Vec<T> = |dice| (0..dice.mostly(dice.length.get(), &[0, 1, 2, 3, 9])).map(|_| dice.roll()).collect();
    <T> for Option<T> = |dice| (dice.below(3) > 0).then(|| dice.roll());
    <T, E> for Result<T, E> = |dice| if dice.roll() { Ok(dice.roll()) } else { Err(dice.roll()) };
    <A, B> for (A, B) = |dice| (dice.roll(), dice.roll());
}
