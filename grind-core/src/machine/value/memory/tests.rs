//! Each path through the `unsafe` code. They mean most under Miri or a sanitizer.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::{ptr, thread};

use super::loan::{At, Plain, Refusal, lending, owning};
use super::parts::{take_apart, unwrap_arc_slice, unwrap_rc_slice};
use super::{Value, drop_companions, hold_destructors, live_bytes, trim};
use crate::image::Tag;

/// Miri is thousands of times slower.
const LINKS: usize = if cfg!(miri) { 100 } else { 10_000 };

/// Counts its drops, and then lets go of a value.
struct Counted(Rc<Cell<usize>>, Value);

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.set(self.0.get() + 1);
    }
}

fn closure(drops: &Rc<Cell<usize>>, captured: Value) -> Value {
    Value::foreign(Tag::HOST, Box::new(Counted(drops.clone(), captured)))
}

fn number(value: usize) -> Value {
    Value::nat(value as u64)
}

/// The sum of the numbers in a value and of the lengths of its texts, to a small depth.
fn weight(value: &Value, depth: usize) -> i128 {
    let own = value.as_whole().or(value.as_str().map(|text| text.len() as i128)).unwrap_or(0);
    own + value.fields().iter().filter(|_| depth > 0).map(|field| weight(field, depth - 1)).sum::<i128>()
}

#[test]
fn cells_of_every_size_keep_their_fields_and_marks() {
    for length in 1..40 {
        let mut cell = Value::build(Tag::TUPLE, length, number);
        cell.set_marks(u16::MAX);
        assert_eq!((cell.tag(), cell.fields().len(), cell.marks()), (Tag::TUPLE, length, 0xFFF0));
        assert_eq!(cell.few_fields().len(), length.min(15));
        let shared = cell.clone();
        assert!(cell.fields_mut().is_none() && cell.few_fields_mut().is_none());
        drop(shared);
        assert_eq!(cell.few_fields_mut().map(|fields| fields.len()), Some(length.min(15)));
        cell.fields_mut().unwrap()[length - 1].assign(Value::str("four"));
        assert_eq!(weight(&cell, 1), (0..length as i128 - 1).sum::<i128>() + 4);
        assert!(cell.content::<Box<str>>().is_none());
    }
    assert_eq!(live_bytes(), 0);
}

#[test]
fn random_graphs_keep_their_contents_and_are_freed() {
    let (drops, mut closures, mut seed) = (Rc::default(), 0, 1u64);
    let mut below = |end: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % end
    };
    let mut roots = Value::zeros(LINKS.min(500) * 2 / 5);
    let mut weights = vec![0; roots.len()];
    for round in 0..2 * LINKS {
        let position = below(roots.len());
        assert_eq!(weight(&roots[position], 2), weights[position]);
        let value = match below(8) {
            0 => Value::str(&"x".repeat(below(50))),
            1 => number(round),
            2 => {
                closures += 1;
                closure(&drops, roots[below(roots.len())].clone())
            }
            3 => Value::build(Tag::TUPLE, below(20), |_| roots[below(roots.len())].clone()),
            _ => Value::build(Tag::TUPLE, below(3), |_| roots[below(roots.len())].clone()),
        };
        weights[position] = weight(&value, 2);
        roots[position] = value;
        if round % (LINKS / 10) == 0 {
            trim();
        }
    }
    drop(roots);
    assert_eq!((live_bytes(), drops.get()), (0, closures));
}

#[test]
fn chains_through_any_field_or_through_closures_drop_on_a_small_stack() {
    let job = || {
        for (length, link) in [(1, 0), (3, 0), (3, 1), (3, 2), (16, 0), (16, 15)] {
            let field = |rest: &Value, position| if position == link { rest.clone() } else { Value::float(1e300) };
            drop((0..LINKS).fold(Value::unit(), |rest, _| Value::build(Tag::TUPLE, length, |at| field(&rest, at))));
            trim();
        }
        let drops = Rc::default();
        drop((0..LINKS).fold(Value::unit(), |rest, _| Value::node(Tag::TUPLE, [closure(&drops, rest)])));
        assert_eq!((live_bytes(), drops.get()), (0, LINKS));
    };
    thread::Builder::new().stack_size(64 << 10).spawn(job).unwrap().join().unwrap();
}

#[test]
fn held_destructors_wait() {
    let drops = Rc::default();
    let outer = closure(&drops, closure(&drops, number(7)));
    assert!(outer.content::<Counted>().is_some_and(|it| it.1.tag() == Tag::HOST));
    hold_destructors(true);
    drop(outer);
    assert_eq!(drops.get(), 0);
    hold_destructors(false);
    assert_eq!((drops.get(), live_bytes()), (2, 0));
}

#[test]
fn cells_may_outlive_the_end_of_their_pool() {
    struct Late(RefCell<Value>, std::sync::mpsc::Sender<(i128, usize)>);
    impl Drop for Late {
        fn drop(&mut self) {
            let found = weight(&Value::node(Tag::TUPLE, [self.0.take(), Value::str("ab")]), 2);
            self.1.send((found, live_bytes())).unwrap();
        }
    }
    thread_local!(static LATE: RefCell<Option<Late>> = const { RefCell::new(None) });

    let (sender, receiver) = std::sync::mpsc::channel();
    let fill = |late: &mut Option<Late>| *late = Some(Late(Value::build(Tag::TUPLE, 4, number).into(), sender));
    thread::spawn(|| LATE.with_borrow_mut(fill)).join().unwrap();
    assert_eq!(receiver.recv(), Ok((8, 0)));
}

#[test]
fn a_value_is_taken_apart_without_its_drop() {
    let drops = Rc::new(Cell::new(0));
    take_apart(Counted(drops.clone(), Value::str("text")), |Counted(counter, text), parts| {
        assert_eq!((parts.take(counter).get(), parts.take(text).as_str()), (0, Some("text")));
    });
    assert_eq!((drops.get(), Rc::strong_count(&drops), live_bytes()), (0, 1, 0));
}

#[test]
#[should_panic = "a field lies within its value"]
fn only_a_field_can_be_taken() {
    take_apart(&mut String::new(), |outside, parts| drop(parts.take::<String>(outside)));
}

#[test]
fn only_the_last_owner_gets_the_items_of_a_slice() {
    let items = || vec![String::from("a"), String::from("b")];
    let (counted, atomic) = (Rc::<[_]>::from(items()), Arc::<[_]>::from(items()));
    assert_eq!((unwrap_rc_slice(counted.clone()), unwrap_arc_slice(atomic.clone())), (None, None));
    assert_eq!((unwrap_rc_slice(counted), unwrap_arc_slice(atomic)), (Some(items()), Some(items())));
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
fn the_system_tells_the_size_of_a_stack() {
    let size = 512 << 10;
    let stack = thread::Builder::new().stack_size(size).spawn(super::thread_stack).unwrap().join().unwrap().unwrap();
    assert!((size - (16 << 10)..=4 * size).contains(&stack.len()), "{stack:?}");
}

#[test]
fn a_loan_ends_with_its_call() {
    type Words = dyn for<'a> At<'a, Of = [&'a str]>;
    let text = String::from("lent words");
    let words: Vec<_> = text.split(' ').collect();
    let (whole, parts) = lending(|lender| {
        let (whole, parts) = (lender.lend::<Plain<str>>(&text), lender.lend::<Words>(&words));
        assert!(ptr::eq(&*whole.read::<str>().unwrap(), &*text));
        assert_eq!(parts.with::<Words, _>(|words| words.concat()).unwrap(), "lentwords");
        assert_eq!(parts.read::<[&'static str]>().err(), Some(Refusal::OtherType));
        assert_eq!(whole.take::<Plain<str>, String>(), Err(Refusal::Borrowed));
        (whole, parts)
    });
    drop(text);
    assert_eq!(whole.read::<str>().err(), Some(Refusal::Ended));
    assert_eq!(parts.with::<Words, _>(|words| words.len()), Err(Refusal::Ended));
}

#[test]
fn an_owned_value_is_dropped_or_taken_once() {
    let drops = Rc::new(Cell::new(0));
    let own = || {
        owning(Counted(drops.clone(), number(7)), |value, lender| {
            (lender.lend::<Plain<Counted>>(value), lender.lend::<Plain<Value>>(&value.1))
        })
    };
    let (whole, part) = own();
    drop(Value::handle(whole, vec![]));
    assert_eq!((drops.get(), part.read::<Value>().unwrap().as_whole()), (0, Some(7)));
    assert_eq!(part.take::<Plain<Value>, Value>().err(), Some(Refusal::Borrowed));
    drop(part);
    assert_eq!(drops.get(), 1);

    let (whole, part) = own();
    let reading = part.read::<Value>();
    assert_eq!(whole.take::<Plain<Counted>, Counted>().err(), Some(Refusal::Borrowed));
    drop(reading);
    let taken = whole.take::<Plain<Counted>, Counted>();
    assert_eq!(whole.take::<Plain<Counted>, Counted>().err(), Some(Refusal::Taken));
    assert_eq!(part.read::<Value>().err(), Some(Refusal::Taken));
    drop((whole, part));
    assert_eq!(drops.get(), 1);
    drop(taken);
    assert_eq!(drops.get(), 2);
}

#[test]
fn a_companion_lives_as_long_as_its_owner() {
    let next =
        |owner: &Value| Value::node(Tag::TUPLE, [Value::node(Tag::TUPLE, [number(weight(owner, 1) as usize + 1)])]);
    let mut owner = Value::node(Tag::TUPLE, [number(0)]);
    let chain = Vec::from_iter(std::iter::successors(Some(&owner), |it| it.companion_fields(next).first()).take(40));
    drop_companions();
    assert!(ptr::eq(&chain[20].companion_fields(next)[0], chain[21]));
    assert!(chain.iter().map(|it| weight(it, 1)).eq(0..40));
    assert!(number(1).companion_fields(next).is_empty() && owner.fields_mut().is_none());
    drop(owner);
    drop_companions();
    assert_eq!(live_bytes(), 0);
}
