//! The Rust types of `types.grind`, and random values for generated signatures.

pub use std::collections::VecDeque;

use fastrand::Rng;

/// Most numbers and lengths of one call are the same few, so that many calls pass.
#[derive(Clone)]
pub struct Dice {
    rng: Rng,
    favourites: [usize; 2],
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let first = rng.usize(..4);
        Self { favourites: [first, if rng.bool() { first } else { rng.usize(..5) }], rng }
    }

    fn small(&mut self) -> usize {
        if self.rng.u8(..6) == 0 { self.rng.usize(..7) } else { self.favourites[self.rng.usize(..2)] }
    }

    fn is_odd(&mut self) -> bool {
        self.rng.u8(..16) == 0
    }

    pub fn roll<T: Random>(&mut self) -> T {
        T::random(self)
    }

    fn sequence<T: Random, S: FromIterator<T>>(&mut self, length: usize) -> S {
        let length = if self.is_odd() { self.small() } else { length };
        (0..length).map(|_| self.roll()).collect()
    }
}

pub trait Random {
    fn random(dice: &mut Dice) -> Self;
}

macro_rules! random {
    ($($(<$($part:ident),*>)? for $($ty:ty),+ => |$dice:pat_param| $value:expr;)*) => {
        $(random!(@each [$($($part),*)?] $dice, $value, $($ty),+);)*
    };
    (@each $parts:tt $dice:pat_param, $value:expr, $($ty:ty),+) => { $(random!(@one $parts $dice, $value, $ty);)+ };
    (@one [$($part:ident),*] $dice:pat_param, $value:expr, $ty:ty) => {
        impl<$($part: Random),*> Random for $ty {
            fn random($dice: &mut Dice) -> Self {
                $value
            }
        }
    };
}

random! {
    for u8, u16, u64, usize, i8, i32, i64 => |dice| match dice.is_odd() {
        true => [Self::MIN, Self::MAX, Self::MAX / 2][dice.rng.usize(..3)],
        false => dice.small() as Self,
    };
    for f32, f64 => |dice| [0.0, 0.5, 0.1, -2.0, Self::NAN][dice.rng.usize(..5)];
    for bool => |dice| dice.rng.u8(..4) > 0;
    for char => |dice| ['é', '"', '{'][dice.rng.usize(..3)];
    for String => |dice| String::from(dice.roll::<char>()).repeat(if dice.is_odd() { 90 } else { 2 });
    <T> for Vec<T>, VecDeque<T> => |dice| { let length = dice.small(); dice.sequence(length) };
    <T> for Box<T> => |dice| Self::new(dice.roll());
    <T> for Option<T> => |dice| dice.roll::<bool>().then(|| dice.roll());
    <T, E> for Result<T, E> => |dice| if dice.roll() { Ok(dice.roll()) } else { Err(dice.roll()) };
    for Opaque => |_| Self;
    for Range => |dice| Self { low: dice.roll(), high: dice.roll() };
    for Batch => |dice| { let n = dice.small(); Self { inputs: dice.sequence(n), labels: dice.sequence(n) } };
    for Counted => |dice| Self { count: dice.roll() };
    for Grid => |dice| Self(dice.roll(), dice.roll());
    for Frame => |dice| {
        let (width, rows) = (dice.roll::<u64>(), dice.roll::<u64>());
        Self { width, rows, data: dice.sequence(width.saturating_mul(rows).min(50) as usize) }
    };
    for Shape => |dice| match dice.rng.u8(..3) {
        0 => Self::Dot,
        1 => Self::Line(dice.roll(), dice.roll()),
        _ => Self::Square { side: dice.roll() },
    };
    <T> for Tagged<T> => |dice| Self { tag: dice.roll(), value: dice.roll() };
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Random, $($rest: Random),*> Random for ($first, $($rest),*) {
            fn random(dice: &mut Dice) -> Self {
                (dice.roll(), $(dice.roll::<$rest>()),*)
            }
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I);

/// grind knows nothing of it.
pub struct Opaque;

pub struct Range {
    pub low: u8,
    pub high: usize,
}

pub struct Batch {
    pub inputs: Box<[f32]>,
    pub labels: Vec<i32>,
}

pub struct Counted {
    pub count: usize,
}

pub struct Grid(usize, i32);

impl Grid {
    pub fn rows(&self) -> usize {
        self.0
    }

    pub fn columns(&self) -> i32 {
        self.1
    }
}

pub struct Frame {
    pub width: u64,
    rows: u64,
    pub data: Vec<u8>,
}

impl Frame {
    pub fn height(&self) -> u64 {
        self.rows
    }
}

pub enum Shape {
    Dot,
    Line(Vec<u8>, u64),
    Square { side: usize },
}

pub struct Tagged<T> {
    pub tag: String,
    pub value: T,
}
