//! The choices that a call is made from. A smaller one always stands for something simpler, and 0 for the simplest.

use crate::machine::value::Value;

/// Where the usual types of numbers end.
const EDGES: [u64; 9] = [255, 256, 65_535, 65_536, (1 << 32) - 1, 1 << 32, (1 << 63) - 1, 1 << 63, u64::MAX];
/// How many choices of a float are whole numbers, and how many after those are quarters.
const PLAIN_FLOATS: u64 = 200;
const FLOAT_EDGES: [f64; 8] = [0.1, -0.0, 1e-300, 1e300, -1e300, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
const LETTERS: [char; 12] = ['a', 'b', 'c', 'A', '0', '1', ' ', ',', '-', '\n', 'é', '🦀'];

pub struct Choices<'a> {
    pub made: Vec<u64>,
    /// Those that are left to replay, with zeros after them. `None` while they are random.
    script: Option<&'a [u64]>,
    /// The state of SplitMix64.
    state: u64,
    /// About the largest of the usual numbers and lengths.
    pub size: u64,
    has_edges: bool,
    /// The whole numbers that the call has so far, and the choices of its floats.
    wholes: Vec<u64>,
    floats: Vec<u64>,
    literals: &'a [Value],
}

/// 0, 1, -1, 2, -2 and so on.
fn signed(choice: u64) -> i64 {
    if choice == u64::MAX { i64::MIN } else { (choice.div_ceil(2) as i64) * if choice % 2 == 1 { 1 } else { -1 } }
}

impl<'a> Choices<'a> {
    /// Early cases are small, and have no edge values.
    pub fn random([seed, case, attempt]: [u64; 3], is_modest: bool, literals: &'a [Value]) -> Self {
        let mut choices = Self { script: None, state: seed, ..Self::replay(&[], literals) };
        for part in [case, attempt] {
            choices.state = choices.next() ^ part;
        }
        let largest = if case % 16 == 15 { 40 } else { 10 };
        choices.size = 2 + choices.below((case / 4).clamp(1, largest));
        choices.has_edges = !is_modest && case >= 8 && case % 3 == 2;
        choices
    }

    pub fn replay(script: &'a [u64], literals: &'a [Value]) -> Self {
        let (made, wholes, floats) = Default::default();
        Self { made, script: Some(script), state: 0, size: 2, has_edges: false, wholes, floats, literals }
    }

    fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A random number that is no choice.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.next() % bound.max(1)
    }

    fn one_of(&mut self, numbers: &[u64]) -> Option<u64> {
        numbers.get(self.below(numbers.len() as u64) as usize).copied()
    }

    /// A choice up to `most`. `sample` gives it unless it is replayed.
    pub fn choose(&mut self, most: u64, sample: impl FnOnce(&mut Self) -> u64) -> u64 {
        let choice = match self.script {
            Some(script) => {
                self.script = Some(script.get(1..).unwrap_or_default());
                script.first().copied().unwrap_or(0)
            }
            None => sample(self),
        };
        self.made.push(choice.min(most));
        choice.min(most)
    }

    /// Stops replaying, so that a try that has failed is not the same again. Gives the choices that are left.
    pub fn improvise(&mut self) -> Option<&'a [u64]> {
        self.script.take()
    }

    pub fn is_random(&self) -> bool {
        self.script.is_none()
    }

    /// Has the next choices be these.
    pub fn dictate(&mut self, script: Option<&'a [u64]>) {
        self.script = script;
    }

    pub fn remember(&mut self, whole: u64) {
        self.wholes.push(whole);
    }

    /// Small, or next to one that the call or the program has, or at an edge.
    fn magnitude(&mut self, is_length: bool) -> u64 {
        let (small, kind) = (self.below(self.size + 1), self.below(20));
        let recent = self.wholes[self.wholes.len().saturating_sub(12)..].to_vec();
        let literals =
            Vec::from_iter(self.literals.iter().filter_map(|it| it.as_whole()?.unsigned_abs().try_into().ok()));
        let near = match kind {
            0..4 => self.one_of(&recent),
            4 => self
                .one_of(&recent)
                .zip(self.one_of(&recent))
                .map(|(a, b)| [a.saturating_add(b), a.abs_diff(b), a.saturating_mul(b)][self.below(3) as usize]),
            5..8 => self.one_of(&literals),
            8 if !is_length => Some(self.below(1_000)),
            9..13 if self.has_edges && !is_length => self.one_of(&EDGES),
            _ => None,
        };
        let nudge = [0, 0, 1, -1][self.below(4) as usize];
        near.map(|it| it.saturating_add_signed(nudge))
            .filter(|it| !is_length || *it <= 1_100 && (*it <= 4 * self.size || self.has_edges))
            .unwrap_or(small)
    }

    pub fn nat(&mut self, is_length: bool) -> u64 {
        let number = self.choose(u64::MAX, |this| this.magnitude(is_length));
        self.remember(number);
        number
    }

    pub fn int(&mut self) -> i64 {
        let number = signed(self.choose(u64::MAX, |this| {
            let doubled = this.magnitude(false).saturating_mul(2);
            doubled.saturating_sub(if doubled == u64::MAX { 2 * this.below(2) } else { this.below(2) })
        }));
        self.remember(number.unsigned_abs());
        number
    }

    pub fn float(&mut self) -> f64 {
        let rare = Vec::from_iter(self.literals.iter().filter_map(Value::as_float).chain(FLOAT_EDGES));
        let choice = self.choose(2 * PLAIN_FLOATS + rare.len() as u64 - 1, |this| {
            let (small, earlier) = (this.below(2 * this.size + 1), this.floats.clone());
            match this.below(10) {
                0 | 1 => this.one_of(&earlier).unwrap_or(small),
                2 | 3 => PLAIN_FLOATS + this.below(PLAIN_FLOATS),
                4..7 if this.has_edges => 2 * PLAIN_FLOATS + this.below(rare.len() as u64),
                _ => small,
            }
        });
        self.floats.truncate(12);
        self.floats.push(choice);
        match choice / PLAIN_FLOATS {
            0 => signed(choice) as f64,
            1 => signed(choice - PLAIN_FLOATS) as f64 / 4.0,
            _ => rare[(choice - 2 * PLAIN_FLOATS) as usize],
        }
    }

    pub fn text(&mut self) -> String {
        let literals = Vec::from_iter(self.literals.iter().filter_map(Value::as_str));
        let count = literals.len() as u64;
        if let Some(position) =
            self.choose(count, |this| this.below(3 * count + 1).saturating_sub(2 * count)).checked_sub(1)
        {
            return literals[position as usize].into();
        }
        let (length, last) = (self.choose(64, |this| this.below(this.size)), LETTERS.len() as u64 - 1);
        (0..length).map(|_| LETTERS[self.choose(last, |this| this.below(this.size + 2)) as usize]).collect()
    }
}
