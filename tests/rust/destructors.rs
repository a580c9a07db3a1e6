//! Calls from destructors: those of closures that grind holds, and those of thread-locals.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{self, Sender};
use std::{panic, thread};

use grind::{Error, FromValue, IntoValue, Limits, Value};

use crate::on_small_stack;

/// Runs a job when it is dropped.
struct OnDrop(Option<Box<dyn FnOnce()>>);

fn on_drop(job: impl FnOnce() + 'static) -> OnDrop {
    OnDrop(Some(Box::new(job)))
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().unwrap()();
    }
}

thread_local! {
    static NEXT: RefCell<Option<Value>> = const { RefCell::new(None) };
    static AT_EXIT: RefCell<Vec<OnDrop>> = const { RefCell::new(Vec::new()) };
}

/// A grind function that owns `captured`.
fn holding<T: 'static>(captured: T) -> Value {
    let function = move |x| {
        let _ = &captured;
        x
    };
    keep(function).unwrap()
}

fn next(_: u64) -> Value {
    NEXT.take().unwrap()
}

fn is_small(n: u64) -> bool {
    n < 10
}

grind::grind! {
    extern fn take(n: Nat) -> ? = next;
    const kept: ? = take(0);

    pub fn keep(f: Nat -> Nat) -> Nat -> Nat { f }
    pub fn use_and_drop(n: Nat) -> Nat { let f = take(0); f(n) }
    pub fn fail_holding(n: Nat) -> Nat { let f = take(0); f(n - 1) }
    pub fn use_constant(n: Nat) -> Nat { kept(n) }
}

mod other {
    grind::grind! {
        extern fn small(n: Nat) -> Bool = super::is_small;
        const ten_is_small: Bool = small(10);
        pub data Light { Off, On(Nat, small(1) === !ten_is_small) }

        pub fn double(n: Nat) -> Nat { n + n }
        pub fn flip(light: Light) -> Light { match light { Off => On(1, ?), On(_, _) => Off } }
        pub fn doubler() -> Nat -> Nat { double }
    }
}

#[test]
fn the_destructor_of_a_closure_that_a_run_drops_may_call_grind() {
    for (call, succeeds) in [(use_and_drop as fn(u64) -> Result<u64, Error>, true), (fail_holding, false)] {
        let job = move || {
            let (sender, receiver) = mpsc::channel();
            NEXT.set(Some(holding(on_drop(move || sender.send(other::double(1)).unwrap()))));
            assert_eq!(call(0).is_ok(), succeeds);
            assert_eq!((receiver.try_recv(), other::double(2)), (Ok(Ok(2)), Ok(4)));
        };
        thread::spawn(job).join().unwrap();
    }
}

#[test]
fn a_destructor_that_panics_stops_no_other() {
    let witness = Rc::new(());
    let panics = on_drop(|| panic::resume_unwind(Box::new(())));
    NEXT.set(Some(holding((holding(panics), holding(witness.clone())))));
    assert_eq!((use_and_drop(1), Rc::strong_count(&witness)), (Ok(1), 1));
}

#[test]
fn a_long_chain_of_closures_drops_on_a_small_stack() {
    on_small_stack(|| {
        let witness = Rc::new(());
        let link = |rest, _| holding((rest, on_drop(|| assert_eq!(other::double(1), Ok(2)))));
        let chain = || (0..20_000).fold(holding(witness.clone()), link);
        drop(chain());
        assert_eq!(Rc::strong_count(&witness), 1);
        NEXT.set(Some(chain()));
        assert_eq!((use_and_drop(1), Rc::strong_count(&witness)), (Ok(1), 1));
    });
}

/// Has the job that `prepare` gives run from a thread-local's destructor, with that thread-local first used before
/// grind and after it.
fn at_thread_exit<F: FnOnce() -> Result<String, Error> + 'static>(prepare: fn() -> F, expected: &str) {
    for is_first in [true, false] {
        let (sender, receiver) = mpsc::channel();
        let job = move || {
            if is_first {
                AT_EXIT.with(|_| ());
            }
            let job = prepare();
            AT_EXIT.with_borrow_mut(|jobs| jobs.push(on_drop(move || sender.send(job()).unwrap())));
        };
        thread::spawn(job).join().unwrap();
        assert_eq!(receiver.recv().unwrap().as_deref(), Ok(expected));
    }
}

#[test]
fn the_destructor_of_a_thread_local_may_call_grind() {
    fn flips() -> Result<String, Error> {
        let stopped = Limits::new().steps(0).run(|| other::double(1)).is_err();
        Ok(format!("{stopped} {:?}", other::flip(&other::flip(&other::Light::On(3))?)?))
    }
    at_thread_exit(|| flips, "true On(1)");
    at_thread_exit(|| keep(|x| x).map(|_| flips).unwrap(), "true On(1)");
}

#[test]
fn values_keep_their_meaning_in_the_destructor_of_a_thread_local() {
    let prepare = || {
        let (_, light, doubler) = (keep(|x| x), other::Light::Off.into_value(), other::doubler().unwrap());
        move || Ok(format!("{light} {:?} {}", other::flip(&FromValue::from_value(light.clone())?)?, doubler.call(4)?))
    };
    at_thread_exit(prepare, "Off On(1) 8");
}

#[test]
fn a_closure_in_a_constant_is_dropped_with_its_thread() {
    fn fill(sender: Sender<Result<u64, Error>>) {
        let captured = (other::doubler(), on_drop(move || sender.send(other::double(3)).unwrap()));
        NEXT.set(Some(holding(captured)));
        assert_eq!(use_constant(1), Ok(1));
    }
    let (sender, receiver) = mpsc::channel();
    thread::spawn(|| fill(sender)).join().unwrap();
    assert_eq!(receiver.try_recv(), Ok(Ok(6)));
}
