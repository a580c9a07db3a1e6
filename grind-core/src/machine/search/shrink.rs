//! Smaller lists of choices: shorter ones, and of one length those that come first in a dictionary.

/// Tries a list, given the best so far. Gives the choices that it came to, if they fail too and are smaller.
type Test<'t> = &'t mut dyn FnMut(&[u64], &[u64]) -> Option<Vec<u64>>;

struct Shrinker<'t> {
    best: Vec<u64>,
    tries: usize,
    test: Test<'t>,
}

pub fn is_smaller(choices: &[u64], other: &[u64]) -> bool {
    (choices.len(), choices) < (other.len(), other)
}

pub fn shrink(start: Vec<u64>, tries: usize, test: Test<'_>) {
    let (mut shrinker, mut before) = (Shrinker { best: start, tries, test }, Vec::new());
    while before != shrinker.best && shrinker.tries > 0 {
        before.clone_from(&shrinker.best);
        shrinker.each_position(|it, at| it.lower(&[at]));
        shrinker.each_position(|it, at| {
            it.lower(&Vec::from_iter((at..it.best.len()).filter(|other| it.best[*other] == it.best[at])))
        });
        shrinker.each_position(Shrinker::delete);
        shrinker.each_position(|it, at| (at + 1..it.best.len().min(at + 8)).for_each(|other| it.trade(at, other)));
    }
}

impl Shrinker<'_> {
    fn each_position(&mut self, pass: impl Fn(&mut Self, usize)) {
        let mut position = 0;
        while position < self.best.len() && self.tries > 0 {
            pass(self, position);
            position += 1;
        }
    }

    fn attempt(&mut self, change: impl FnOnce(&mut Vec<u64>) -> Option<()>) -> bool {
        let mut candidate = self.best.clone();
        if self.tries == 0 || change(&mut candidate).is_none() {
            return false;
        }
        self.tries -= 1;
        (self.test)(&candidate, &self.best).map(|smaller| self.best = smaller).is_some()
    }

    /// Lowers some choices by one amount: to 0, or else by ever smaller steps.
    fn lower(&mut self, positions: &[usize]) {
        let mut step = positions.iter().filter_map(|at| self.best.get(*at)).copied().min().unwrap_or(0);
        while step > 0 && self.tries > 0 {
            let lowered = self.attempt(|choices| {
                positions
                    .iter()
                    .try_for_each(|at| choices.get_mut(*at).and_then(|it| it.checked_sub(step).map(|less| *it = less)))
            });
            // A step of 2 keeps a number's parity, and its sign.
            step = if lowered {
                step
            } else if step == 3 {
                2
            } else {
                step / 2
            };
        }
    }

    /// Deletes a run, perhaps with one less for an earlier choice that may be the length of what it is in.
    fn delete(&mut self, from: usize) {
        for length in [8, 4, 3, 2, 1] {
            for counter in [None].into_iter().chain((0..from).filter(|at| *at < 4 || at + 4 >= from).map(Some)) {
                while self.attempt(|choices| {
                    choices.get(from..from + length)?;
                    choices.drain(from..from + length);
                    counter.map_or(Some(()), |at| choices[at].checked_sub(1).map(|less| choices[at] = less))
                }) {}
            }
        }
    }

    /// For two choices that matter only by their difference, their sum or their order.
    fn trade(&mut self, first: usize, second: usize) {
        self.lower(&[first, second]);
        self.attempt(|choices| (choices.get(first)? > choices.get(second)?).then(|| choices.swap(first, second)));
    }
}
