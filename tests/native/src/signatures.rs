//! The Rust types that native code converts by itself, and the tests that it makes of them.
#![forbid(dead_code, unused, unreachable_code, unconditional_recursion)]

use crate::natively;

grind::grind! {
    pub struct Batch(n: Nat) { r#type: Str, inputs: Vec(Float, n), labels: Vec(Nat, n), is_full: n > 0 }
    pub data Event { Start, Move(Int, k: Int where k != 0), Named { größe: Option(Str), parts: List((Nat, Str)) } }

    pub fn relabel<n: Nat>(batch: Batch(n), label: Nat) -> Batch(n) { Batch { labels: [label; n], ..batch } }
    pub fn last<n: Nat>(events: Vec(Event, n + 1)) -> Result(Event, Unit) { Ok(events[n]) }
    pub fn height<h: Nat>(width: Nat, cells: Vec(Float, width * h)) -> Nat { h }
    pub fn half<h: Nat>(n: Nat where n == 2 * h) -> Nat { h }
    pub fn columns<r: Nat, c: Nat>(rows: Vec(Vec(Nat, c), r)) -> Vec(Vec(Nat, r), c) { transpose(rows) }
    pub fn nothing() -> Str { "\" } { \u{202e} \\" }

    pub fn scaled<n: Nat>(#[rust(&[i8])] xs: Vec(Nat, n), #[rust(usize)] by: Nat) -> #[rust(Vec<u8>)] Vec(Nat, n) {
        xs.map(|x| x * by)
    }

    pub fn first_set<n: Nat>(#[rust(&[u8])] xs: Vec(Nat, n + 1)) -> Vec(Nat, n + 1) { xs.set(0, 300) }
    pub fn mean<n: Nat>(#[rust(&[f32])] xs: Vec(Float, n)) -> #[rust(f32)] Float { xs.fold(0.0, |a, b| a + b) / to_float(to_int(n)) }

    #[decreases(?)]
    pub fn endless(n: Nat) -> Nat { if n == 0 { panic!("done") } else { 1 + endless(n - 1) } }
}

#[test]
fn generated_types_go_in_and_out() {
    let mut batch = Batch { r#type: "a".into(), inputs: vec![0.5], labels: vec![1] };
    assert_eq!(natively(|| relabel(&batch, 4)), Batch { labels: vec![4], ..batch.clone() });
    batch.labels.push(2);
    assert!(relabel(&batch, 4).unwrap_err().to_string().contains("batch.labels"));
    assert!(relabel(&Batch { inputs: vec![], labels: vec![], ..batch }, 4).is_err());

    let named = Event::Named { größe: Some("é".into()), parts: vec![(1, "b".into())] };
    assert_eq!(natively(|| last(&[Event::Start, Event::Move(-1, 1), named.clone()])), Ok(named));
    assert!(last(&[Event::Move(1, 0), Event::Start]).is_err() && last(&[]).is_err());
    assert_eq!(natively(nothing), "\" } { \u{202e} \\");
}

#[test]
fn indices_are_solved_for() {
    assert_eq!((natively(|| height(3, &[0.0; 6])), natively(|| half(8))), (2, 4));
    assert!(height(3, &[0.0; 7]).is_err() && height(0, &[]).is_err() && half(7).is_err());
    assert_eq!(natively(|| columns(&[vec![1, 2], vec![3, 4]])), [[1, 3], [2, 4]]);
    assert!(columns(&[vec![1, 2], vec![3, 4, 5]]).is_err() && endless(2).is_err());
}

#[test]
fn fixed_number_types_are_converted_within_their_ranges() {
    assert_eq!(natively(|| scaled(&[1, 100], 2)), [2, 200]);
    assert!(scaled(&[-1], 1).is_err() && scaled(&[100], 3).is_err());
    assert_eq!((natively(|| first_set(&[1, 2])), natively(|| mean(&[1.0, 2.0]))), (vec![300, 2], 1.5));
}

#[test]
fn a_block_may_stand_in_a_function_with_its_types() {
    grind::grind! {
        pub struct Vector { text: Str }
        pub fn shout(it: Vector) -> Vector { Vector { text: it.text + "!" } }
    }
    assert_eq!(natively(|| shout(&Vector { text: "a".into() })).text, "a!");
}
