//! What native code allocates, which tells whether it borrows and updates in place.

use crate::natively;

grind::grind! {
    struct Tally(n: Nat) { counts: Vec(Nat, n), total: Nat }
    data Holder { Empty, Full(Vec(Nat, ?), Str) }

    fn count<n: Nat>(tally: Tally(n), i: Nat) -> Tally(n) {
        Tally { counts: tally.counts.set(i, tally.counts[i] + 1), total: tally.total + 1 }
    }

    fn bump(holder: Holder) -> Holder { match holder { Full(xs, name) => Full(xs.set(0, xs[0] + 1), name), Empty => Empty } }
    fn raised(row: Vec(Nat, ?)) -> Vec(Nat, ?) { row.set(1, row[1] + 1) }
    fn sum(xs: Vec(Nat, ?), so_far: Nat) -> Nat { match xs { [] => so_far, [x, rest @ ..] => sum(rest, so_far + x) } }
    fn doubled<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, n) { match xs { [] => [], [x, rest @ ..] => Cons(2 * x, doubled(rest)) } }
    fn is_even(n: Nat) -> Bool { match n { 0 => true, k + 1 => is_odd(k) } }
    fn is_odd(n: Nat) -> Bool { match n { 0 => false, k + 1 => is_even(k) } }

    pub fn borrows(xs: Vec(Nat, ?), text: Str) -> Nat { if text == "sum" { sum(xs.drop(1), 0) } else { xs[0] } }
    pub fn bytes<n: Nat>(#[rust(&[u8])] xs: Vec(Nat, n)) -> Nat { sum(xs, 0) }
    pub fn parity(n: Nat) -> Bool { is_even(n) }

    pub fn through_a_field(times: Nat) -> Nat {
        fold_range(0, times, Tally { counts: [0; 9], total: 0 }, |tally, i| count(tally, i % 9)).total
    }

    pub fn through_a_variant(times: Nat) -> Nat {
        match fold_range(0, times, Full([0; 9], "name"), |holder, _| bump(holder)) { Full(xs, _) => xs[0], Empty => 0 }
    }

    pub fn in_rows(times: Nat) -> Nat {
        let start: Vec(Vec(Nat, ?), ?) = [[0, 0], [0, 0]];
        let rows = fold_range(0, times, start, |rows, i| {
            let rows = rows.set(i % 2, rows[i % 2].set(0, rows[i % 2][0] + 1));
            let row = raised(rows[0]);
            rows.set(0, row)
        });
        rows[0][0] + rows[1][0] + rows[0][1]
    }

    pub fn stack_and_queue(times: Nat) -> Nat {
        let xs = fold_range(0, times, [1, 2] as Vec(Nat, ?), |xs, i| tail(Cons(i, xs)) as Vec(Nat, ?));
        len(fold_range(0, times, xs, |xs, i| (xs ++ [i]) as Vec(Nat, ?)))
    }

    pub fn under_cons(times: Nat) -> Nat { sum(doubled([1; times]), 0) }
    pub fn text(times: Nat) -> Bool { fold_range(0, times, "", |text, _| text + "ab") > "a" }

    pub fn let_in_a_check<n: Nat>(xs: Vec(Nat, n)) -> Nat {
        match xs {
            [] => 0,
            [_, more @ ..] => {
                let rest = let_in_a_check(more);
                match more { [] => 0, [_, ..] => get(xs, rest, ?) }
            }
        }
    }

    pub fn call_in_an_index(n: Nat) -> Nat {
        match n { 0 => (1 as ?) as Nat, k + 1 => len(reverse(replicate(call_in_an_index(k), 0))) }
    }

    pub fn call_in_a_cast(n: Nat) -> Nat {
        match n { 0 => 1, k + 1 => len(replicate(call_in_a_cast(k), 0) as Vec(Nat, ?)) }
    }

    pub fn call_in_a_proved_index(n: Nat) -> Nat {
        match n { 0 => 1, k + 1 => len(reverse(replicate(call_in_a_proved_index(k), 0))) }
    }
}

fn allocations(job: impl FnOnce()) -> u64 {
    allocation_counter::measure(job).count_total
}

#[test]
fn a_slice_from_rust_is_borrowed() {
    let (numbers, text) = (vec![2; 100_000], vec![3; 100_000]);
    assert_eq!((natively(|| borrows(&numbers, "sum")), natively(|| bytes(&text))), (199_998, 300_000));
    assert_eq!(allocations(|| drop((borrows(&numbers, "sum"), bytes(&text)))), 0);
}

#[test]
fn tail_calls_are_loops() {
    assert_eq!(crate::counted(|| parity(3_000_001)), (Ok(false), 1));
}

/// Computing any of these a second time would take 2^200 steps.
#[test]
fn a_call_that_a_type_mentions_runs_once() {
    assert_eq!(natively(|| let_in_a_check(&[0; 200])), 0);
    assert_eq!([call_in_an_index, call_in_a_cast, call_in_a_proved_index].map(|call| natively(|| call(200))), [1; 3]);
}

#[test]
fn a_value_with_one_owner_is_changed_in_place() {
    const TIMES: u64 = 100_000;
    type Call = fn(u64) -> Result<u64, grind::Error>;
    let calls: [(Call, u64); 6] = [
        (through_a_field, TIMES),
        (through_a_variant, TIMES),
        (in_rows, 2 * TIMES),
        (stack_and_queue, TIMES + 2),
        (under_cons, 2 * TIMES),
        (|times| text(times).map(u64::from), 1),
    ];
    for (number, (call, expected)) in calls.into_iter().enumerate() {
        natively(|| call(20));
        let count = allocations(|| assert_eq!(crate::counted(|| call(TIMES)), (Ok(expected), 1), "call {number}"));
        assert!(count < 40, "call {number} made {count} allocations");
    }
}
