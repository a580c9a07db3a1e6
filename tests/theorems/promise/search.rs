//! The judge: a search through all choices of some natural numbers, which halves their ranges and uses no algebra.

use std::fmt;

use num_bigint::BigUint;

/// How many ranges one search may look at.
const MOST_BOXES: usize = 3_000;

/// It never falls as an unknown rises.
#[derive(Clone, Debug)]
pub enum Index {
    Number(u64),
    Unknown(usize),
    /// An explicit parameter, and what is passed for it.
    Given(usize),
    Sum(Box<[Index; 2]>),
    Product(Box<[Index; 2]>),
    Half(Box<Index>),
}

/// What one part of an argument says of the indices.
#[derive(Clone, Debug)]
pub enum Fact {
    Equal(Index, Index),
    Below(Index, Index),
    Even(Index),
}

pub struct Problem<'p> {
    pub facts: &'p [Fact],
    pub given: &'p [u64],
    pub unknowns: usize,
}

/// The search was too long, or found nothing where larger numbers might do.
pub struct NoVerdict;

pub type Choice = Vec<BigUint>;

impl Index {
    pub fn value(&self, given: &[u64], choice: &[BigUint]) -> BigUint {
        match self {
            Self::Number(number) => (*number).into(),
            Self::Unknown(unknown) => choice[*unknown].clone(),
            Self::Given(parameter) => given[*parameter].into(),
            Self::Sum(parts) => parts.iter().map(|part| part.value(given, choice)).sum(),
            Self::Product(parts) => parts.iter().map(|part| part.value(given, choice)).product(),
            Self::Half(whole) => whole.value(given, choice) / 2u8,
        }
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Sum(parts) | Self::Product(parts) => parts.iter().any(|part| part.any(test)),
                Self::Half(whole) => whole.any(test),
                _ => false,
            }
    }

    pub fn is_open(&self) -> bool {
        self.any(&|part| matches!(part, Self::Unknown(_)))
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Unknown(unknown) => write!(f, "n{unknown}"),
            Self::Given(parameter) => write!(f, "k{parameter}"),
            Self::Sum(parts) => write!(f, "({} + {})", parts[0], parts[1]),
            Self::Product(parts) => write!(f, "({} * {})", parts[0], parts[1]),
            Self::Half(whole) => write!(f, "({whole} / 2)"),
        }
    }
}

impl Fact {
    pub fn sides(&self) -> [&Index; 2] {
        match self {
            Self::Equal(left, right) | Self::Below(left, right) => [left, right],
            Self::Even(index) => [index, &Index::Number(0)],
        }
    }
}

impl Problem<'_> {
    /// The largest number that a side without unknowns has.
    pub fn largest(&self) -> BigUint {
        let closed = self.facts.iter().flat_map(Fact::sides).filter(|side| !side.is_open());
        closed.map(|side| side.value(self.given, &[])).max().unwrap_or_default()
    }

    /// A choice that fits. With `other`, one in which that unknown is not that number.
    pub fn solution(&self, other: Option<(usize, &BigUint)>) -> Result<Option<Choice>, NoVerdict> {
        // An index that depends on an unknown above this is above every number that it is compared with. So the unknown
        // may be lowered to here in steps of 4, which keep its parity, unless both sides of a fact are open.
        let top: BigUint = (self.largest().max(other.map(|it| it.1.clone()).unwrap_or_default()) + 2u8) * 4u8;
        let whole = [vec![BigUint::default(); self.unknowns], vec![top; self.unknowns]];
        let mut boxes = match other {
            None => vec![whole],
            Some((unknown, number)) => {
                let [mut below, mut above] = [whole.clone(), whole];
                above[0][unknown] = number + 1u8;
                if *number == BigUint::default() {
                    vec![above]
                } else {
                    below[1][unknown] = number - 1u8;
                    vec![above, below]
                }
            }
        };
        for _ in 0..MOST_BOXES {
            let Some([low, high]) = boxes.pop() else {
                let is_complete = self.facts.iter().all(|fact| !fact.sides().iter().all(|side| side.is_open()));
                return if is_complete { Ok(None) } else { Err(NoVerdict) };
            };
            if !self.facts.iter().all(|fact| self.may_hold(fact, &low, &high)) {
                continue;
            } else if self.facts.iter().all(|fact| self.may_hold(fact, &low, &low)) {
                return Ok(Some(low));
            }
            let unknown = self.unknown_to_halve(&low, &high);
            let (mut lower, mut upper) = ([low.clone(), high.clone()], [low.clone(), high.clone()]);
            lower[1][unknown] = (&low[unknown] + &high[unknown]) / 2u8;
            upper[0][unknown] = &lower[1][unknown] + 1u8;
            boxes.extend([upper, lower]);
        }
        Err(NoVerdict)
    }

    /// Whether the ranges of the two sides allow it.
    fn may_hold(&self, fact: &Fact, low: &[BigUint], high: &[BigUint]) -> bool {
        let [left, right] = fact.sides().map(|side| [low, high].map(|corner| side.value(self.given, corner)));
        match fact {
            Fact::Equal(..) => left[0] <= right[1] && right[0] <= left[1],
            Fact::Below(..) => left[0] < right[1],
            Fact::Even(_) => left[0] < left[1] || !left[0].bit(0),
        }
    }

    /// The widest one of a fact that the lowest corner breaks and that has the fewest left.
    fn unknown_to_halve(&self, low: &[BigUint], high: &[BigUint]) -> usize {
        let open = |fact: &Fact| {
            let has = |unknown: &usize| {
                fact.sides().iter().any(|side| side.any(&|it| matches!(it, Index::Unknown(it) if it == unknown)))
            };
            (0..self.unknowns).filter(|unknown| low[*unknown] < high[*unknown]).filter(has).collect::<Vec<_>>()
        };
        let broken = self.facts.iter().filter(|fact| !self.may_hold(fact, low, low));
        let unknowns = broken.map(open).min_by_key(Vec::len).expect("the corner is no solution");
        unknowns.into_iter().max_by_key(|it| &high[*it] - &low[*it]).expect("the fact may still hold")
    }
}
