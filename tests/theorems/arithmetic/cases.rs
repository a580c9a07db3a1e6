//! Goals that programs raise, and problems that are large or hostile.

use std::rc::Rc;

use grind_core::arithmetic::{BUDGET, Constant, Reason, Verdict, decide};
use grind_core::calculus::certificate::{Certificate, Lemma, Rule};
use grind_core::calculus::formula::Sort::{Bool, Int, Nat};
use grind_core::calculus::formula::{Formula, Problem};
use num_bigint::BigInt;

use super::notation::{F, Scope};
use super::random::{self, Shape};
use super::{judge, meaning, replays};

impl Scope {
    /// Gives the facts that the proof used.
    #[track_caller]
    fn proves_within(&self, steps: u64, facts: &[F], goal: F) -> Vec<usize> {
        match judge(&self.problem(facts, goal), steps) {
            Verdict::Unsatisfiable(refutation) => refutation.used,
            other => panic!("{other:?}"),
        }
    }

    #[track_caller]
    fn proves(&self, facts: &[F], goal: F) {
        self.proves_within(BUDGET / 20, facts, goal);
    }

    /// Gives the counterexample, and whether it does without an operation that fails.
    #[track_caller]
    fn breaks(&self, facts: &[F], goal: F) -> (Vec<Constant>, bool) {
        let problem = self.problem(facts, goal);
        let Verdict::Satisfiable(model) = judge(&problem, BUDGET) else { panic!("no counterexample") };
        let holds = meaning::satisfies(&problem, &model);
        assert_ne!(holds, Some(false));
        (model, holds.is_some())
    }
}

fn numbers(values: &[i64]) -> Vec<Constant> {
    values.iter().map(|it| Constant::Number((*it).into())).collect()
}

#[test]
fn linear_goals() {
    let mut s = Scope::default();
    let ([i, j, n, lo, hi], [x, y, z], [p, q]) = (s.atoms(Nat), s.atoms(Int), s.atoms(Bool));
    assert_eq!(s.proves_within(500, &[i.lt(j), x.lt(y), j.le(n)], i.lt(n)), [0, 2, 3]);
    let (range, mid) = ([lo.le(hi) & hi.le(n), lo.ne(hi)], lo + (hi - lo) / 2);
    s.proves(&range, mid.lt(n) & (hi - (mid + 1)).lt(hi - lo) & (mid - lo).lt(hi - lo));
    s.proves(&[n.gt(0)], (n - 1 + 1).eq(n) & i.min(n - 1).lt(n));
    s.proves(&[], (n % 4).lt(4) & (n * 2 / 2).eq(n) & (x + y - x).eq(y));
    s.proves(&[!x.lt(0), !x.eq(0), !x.gt(0)], F::truth(false));
    s.proves(&[], (x + y).abs().le(x.abs() + y.abs()) & (-x / 2).eq(-(x / 2)) & (x % -3).eq(x % 3));
    s.proves(&[p, p.eq(q), !q | x.lt(y)], x.ne(y));
    s.proves(&[x.eq(y * 2)], x.ne(z * 2 + 1));
    // Pugh's example: there are rational solutions and no whole ones.
    let (a, b) = (x * 11 + y * 13, x * 7 - y * 9);
    s.proves(&[a.ge(27), a.le(45), b.ge(-10)], b.gt(4));
    // The same for a triangle that is drawn out without end.
    let (a, b) = (x - z, y - z);
    s.proves(&[(a * 4 + b).ge(1), (b * 4 + a).ge(1)], (a * 5 + b * 4).gt(3));
    let huge = F::number(BigInt::from(1) << 200, Nat);
    s.proves(&[i.lt(huge), j.lt(huge)], (i * huge + j).lt(huge * huge));
}

#[test]
fn goals_about_bits() {
    let mut s = Scope::default();
    let ([x, y, k], [p, q]) = (s.atoms(Nat), s.atoms(Bool));
    for mask in [0, 1, 5, 0xf0, 0xff, 0x5555_5555_5555_5555, i64::MAX] {
        s.proves(&[], x.and(mask).le(mask) & F::number(mask, Nat).and(x).le(x));
    }
    s.proves(&[], x.and(y).le(y) & x.or(y).ge(x) & x.xor(y).le(x.or(y)));
    s.proves(&[], x.and(15).eq(x % 16) & x.and(0xf0).eq(x / 16 % 16 * 16));
    s.proves(&[], x.left(3).eq(x * 8) & x.right(3).eq(x / 8) & x.left(70).right(70).eq(x));
    s.proves(&[], F::number(1, Nat).left(k).gt(0) & x.right(k).le(x) & x.left(i64::MAX).ge(x));
    s.proves(&[x.lt(256), y.lt(256)], x.left(8).or(y).lt(65536) & x.xor(y).lt(256) & x.right(4).lt(16));
    s.proves(&[p.and(q)], p.or(q) & !p.xor(q));
    assert_eq!(s.breaks(&[x.lt(8)], x.and(7).lt(7)).0[0], numbers(&[7])[0]);
    assert_eq!(s.breaks(&[x.le(256)], x.right(4).lt(16)).0[0], numbers(&[256])[0]);
}

/// Splits that follow this problem's narrow directions never reach a whole point.
#[test]
fn splits_do_not_drift_away() {
    let problem = random::problem(Shape::Dense, 5, 1841);
    let Verdict::Satisfiable(model) = judge(&problem, BUDGET) else { panic!("no counterexample") };
    assert_eq!(meaning::satisfies(&problem, &model), Some(true));
}

#[test]
fn what_fails_is_unspecified() {
    let mut s = Scope::default();
    let ([a, b, c], [x]) = (s.atoms(Nat), s.atoms(Int));
    assert!(!s.breaks(&[], (a - b + b).eq(a)).1);
    assert!(!s.breaks(&[a.lt(b)], (a - b).eq(0)).1);
    assert!(!s.breaks(&[], (a % b).le(a)).1);
    s.breaks(&[], (a / 0).eq(a % 0));
    s.breaks(&[], (a / 0).to_int().eq(a.to_int() / 0));
    s.breaks(&[], (x / 0).ge(0));
    s.breaks(&[], (a - (a + 1)).eq(b - (b + 1)));
    s.proves(&[], (a - b).ge(0) & (a / b).ge(0) & (a % b).ge(0) & (a * c / b).ge(0));
    s.proves(&[a.eq(c)], (a - b).eq(c - b) & (a / b).eq(c / b) & (b % a).eq(b % c));
}

#[test]
fn counterexamples_are_plain() {
    let mut s = Scope::default();
    let [i, n] = s.atoms(Nat);
    assert_eq!(s.breaks(&[i.le(n), n.ge(2)], i.lt(n)).0, numbers(&[2, 2]));
    assert_eq!(s.breaks(&[i.gt(100_000) | i.eq(3)], n.gt(0)).0, numbers(&[3, 0]));
    assert!(s.breaks(&[], (n - 1).lt(i)).1);
    assert!(s.breaks(&[], (i / n).lt(3)).1);
    assert!(s.breaks(&[], (i % n).lt(n - 1)).1);
    let x = s.atom(Int);
    assert_eq!(s.breaks(&[], (x % 2).ge(0)).0, numbers(&[0, 0, -1]));
    assert_eq!(decide(&Problem { atoms: vec![Nat], facts: Vec::new() }, BUDGET), Verdict::Satisfiable(numbers(&[0])));
}

#[test]
fn products_and_divisors() {
    for sort in [Nat, Int] {
        let mut s = Scope::default();
        let [i, j, k, r, c, d, m] = s.atoms(sort);
        let signs = [i.ge(0), j.ge(0), k.ge(0)];
        let proves = |facts: &[F], goal| s.proves_within(BUDGET / 10, &[&signs, facts].concat(), goal);
        proves(&[i.lt(r), j.lt(c)], (i * c + j).lt(r * c));
        proves(&[i.lt(r), j.lt(c)], (j * r + i).lt(r * c));
        proves(&[i.lt(k), k.le(m), m.eq(r), j.lt(c), d.eq(c * r)], (i * c + j).lt(d));
        proves(&[i.lt(r), j.lt(c), d.eq(c)], (i * d + j).lt(r * c));
        proves(&[i.lt(r), j.lt(c), k.lt(d)], ((i * c + j) * d + k).lt(r * c * d));
        proves(&[d.gt(0)], (i % d).lt(d) & i.eq(d * (i / d) + i % d));
        proves(&[d.gt(0)], (i / d).le(i) & (i % d).le(i) & (i / d * d).le(i));
        proves(&[d.gt(1), i.gt(0)], (i / d).lt(i));
        proves(&[i.lt(d)], (i % d).eq(i) & (i / d).eq(0));
        proves(&[k.lt(r * c), c.ge(0)], (k / c).lt(r) & (k % c).lt(c));
        proves(&[j.lt(c)], ((i * c + j) / c).eq(i) & ((i * c + j) % c).eq(j));
        proves(&[i.lt(m), j.le(m), j.ne(0)], ((i + j - 1) % m).lt(m));
        proves(&[i.le(r), j.le(c)], (i * j).le(r * c));
        proves(&[i.lt(r), j.lt(c)], ((r - 1 - i) * c + j).lt(r * c));
        proves(&[i.lt(100), j.lt(100)], (i * j).lt(10_000));
        proves(&[], (r * r).ge(0) & ((r + c) * (r + c)).eq(r * r + c * r * 2 + c * c));
        proves(&[(r * c).eq(0)], r.eq(0) | c.eq(0));
        s.breaks(&[i.le(r), j.lt(c)], (i * c + j).lt(r * c));
        s.breaks(&[i.gt(1), j.gt(1)], (i * j).ne(35));
    }
    let mut s = Scope::default();
    let [x, y] = s.atoms(Nat);
    assert_eq!(judge(&s.problem(&[x.gt(0)], (x * x).ne(y * y * 2)), BUDGET), Verdict::Unknown(Reason::NonLinear));
}

#[test]
fn many_facts() {
    let mut s = Scope::default();
    let ([i, j, n], others) = (s.atoms(Nat), s.atoms::<200>(Nat));
    let noise = others.iter().zip(&others[1..]).enumerate().map(|(position, (&a, &b))| match position % 4 {
        0 => a.lt(n),
        1 => (a + b).le(n) | a.eq(7),
        2 => (a / 3).ne(b % 5),
        _ => a.min(b).le(n - a),
    });
    let facts: Vec<_> = [i.lt(j), j.le(n)].into_iter().chain(noise).collect();
    assert_eq!(s.proves_within(10_000, &facts, i.lt(n)), [0, 1, facts.len()]);
    assert!(s.breaks(&facts, (i + 1).lt(n)).1);

    let chain: Vec<_> = others.windows(2).map(|pair| pair[0].lt(pair[1])).collect();
    s.proves_within(BUDGET / 10, &chain, (others[0] + 199).le(others[199]));
    s.breaks(&chain, (others[0] + 200).le(others[199]));

    let arms: Vec<_> = (0..200).map(|k| n.ne(k * 7 % 200)).collect();
    s.proves(&arms, n.ge(200));
    assert_eq!(s.breaks(&arms, n.gt(200)).0[2], Constant::Number(200.into()));
}

#[test]
fn chains_of_choices() {
    let mut s = Scope::default();
    let ([n, start], xs, flags) = (s.atoms(Nat), s.atoms::<60>(Nat), s.atoms::<60>(Bool));
    let table = (0..200).fold(F::number(0, Nat), |rest, k| n.eq(k).choose(F::number(k * 37 % 100, Nat), rest));
    s.proves_within(BUDGET / 10, &[], table.lt(100));
    let count = flags.iter().fold(start, |count, flag| flag.choose(count + 1, count));
    s.proves_within(BUDGET / 10, &[], count.ge(start) & count.le(start + 60));
    let sum = xs.iter().zip(flags).fold(start, |sum, (&x, flag)| sum + flag.choose(x, 0));
    s.proves_within(BUDGET / 10, &[], sum.le(xs.iter().fold(start, |sum, &x| sum + x)));
    let most = xs.iter().fold(start, |most, &x| most.max(x));
    s.proves_within(BUDGET / 10, &[], most.ge(start));
    let bounds: Vec<_> = xs.iter().chain([&start]).map(|x| x.lt(n)).collect();
    s.proves_within(BUDGET, &bounds, most.lt(n));
    let lets: Vec<_> = xs.windows(2).zip(flags).map(|(x, flag)| x[1].eq(flag.choose(x[0] + 2, x[0] + 1))).collect();
    s.proves_within(BUDGET, &lets, xs[59].le(xs[0] + 118));
    s.breaks(&lets, xs[59].lt(xs[0] + 118));
}

#[test]
fn hostile_problems_end() {
    let mut s = Scope::default();
    let ([x, y], [p]) = (s.atoms(Nat), s.atoms(Bool));
    let repeat = |start: F, step: fn(F) -> F| (0..100).fold(start, |it, _| step(it));
    s.proves(&[x.gt(0)], repeat(x, |it| it + it).gt(1 << 62));
    s.proves(&[p; 20], repeat(p, |it| it & it));

    let gives_up = |problem: &Problem| {
        assert_eq!(decide(problem, BUDGET / 10), Verdict::Unknown(Reason::Budget));
        let lemmas = vec![Lemma { clause: Vec::new(), rule: Rule::Fact(0) }];
        assert!(!replays(problem, &Certificate { definitions: Vec::new(), inequalities: Vec::new(), lemmas }));
    };
    for base in [x, x + y, F::number(3, Nat)] {
        gives_up(&s.problem(&[], repeat(base, |it| it * it).ge(0)));
    }
    let deep = (0..200_000).fold(p.0.clone(), |it, _| Rc::new(Formula::Not(it)));
    // It is too deep to be dropped, too.
    gives_up(Box::leak(Box::new(Problem { atoms: s.0.clone(), facts: vec![deep] })));

    let pigeons = s.atoms::<14>(Nat);
    let apart = (0..14).flat_map(|a| (0..a).map(move |b| pigeons[a].ne(pigeons[b])));
    gives_up(&s.problem(&apart.chain(pigeons.map(|it| it.lt(13))).collect::<Vec<_>>(), F::truth(false)));
}
