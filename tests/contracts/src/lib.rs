//! Tests of `#[grind::contract]` and `#[grind::try_contract]`.
#![cfg(test)]

mod agreement;
mod bodies;
mod costs;
mod data;
mod externs;
mod on_the_machine;

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

#[derive(Default)]
struct Panic {
    text: String,
    file: String,
    line: u32,
}

thread_local! {
    /// Where the panic that this thread expects is to be noted.
    static EXPECTED: RefCell<Option<Panic>> = const { RefCell::new(None) };
}

#[track_caller]
fn panic_of<T>(job: impl FnOnce() -> T) -> Panic {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| match (EXPECTED.take(), info.location()) {
            (Some(noted), Some(place)) => {
                EXPECTED.set(Some(Panic { file: place.file().into(), line: place.line(), ..noted }))
            }
            _ => usual(info),
        }));
    });
    EXPECTED.set(Some(Panic::default()));
    let (outcome, noted) = (panic::catch_unwind(AssertUnwindSafe(job)), EXPECTED.take().unwrap());
    let payload = outcome.err().expect("it panics");
    let text =
        payload.downcast_ref::<String>().cloned().or(payload.downcast_ref::<&str>().map(|text| text.to_string()));
    Panic { text: text.unwrap(), ..noted }
}

#[track_caller]
fn text_of<T>(job: impl FnOnce() -> T) -> String {
    panic_of(job).text
}
