//! Generated code beside whatever else a crate has. `tests/consumer` has another edition and name for the dependency.

use std::cell::OnceCell;
use std::sync::mpsc::{self, Sender};
use std::thread;

use grind::{ErrorKind, IntoValue, Value};

mod hostile {
    #![no_implicit_prelude]
    #![allow(dead_code, nonstandard_style)]

    struct Vec;
    struct String;
    struct Box;
    struct u64;
    struct str;
    struct Ok;
    struct Err;
    struct Value;
    struct value;
    struct walk;
    trait Clone {}
    trait Fn {}
    mod core {}
    mod std {}
    mod grind {}

    fn length(text: &::core::primitive::str) -> usize {
        text.len()
    }

    ::grind::grind! {
        pub data Result(T: Type, E: Type) { Ok(T), Err(E) }
        pub data Option { None, Some(Option), Error }
        pub struct Error { r#type: Str, gen: Vec(Nat, ?), P: Option }

        extern fn size(text: Str) -> Nat = length;

        pub fn r#match<T>(r#fn: T, gen: Error, f: Nat -> Nat) -> Result(T, Nat) {
            if size(gen.r#type) > 0 { Ok(r#fn) } else { Err(f(0)) }
        }
        pub fn NotSnakeCase(N: Nat, größe: Nat) -> Nat { N + größe }
    }
}

#[test]
fn names_may_collide_with_rusts() {
    let error = hostile::Error { r#type: String::new(), r#gen: vec![], P: hostile::Option::None };
    assert_eq!(hostile::r#match(true, &error, |n| n + 1), Ok(hostile::Result::Err(1)));
    assert_eq!(hostile::NotSnakeCase(1, 2), Ok(3));
}

grind::grind! {
    pub data Light { On, Off }
    fn helper() -> Nat { 1 }
    pub fn one() -> Nat { helper() }
}

grind::grind! {
    fn helper() -> Nat { 2 }
    pub fn two() -> Nat { helper() }
}

grind::grind! { pub data Alone { Only } }
grind::grind! { pub data AlsoAlone { Only } }
grind::grind! {}

#[test]
fn blocks_share_a_module() {
    assert_eq!((one(), two()), (Ok(1), Ok(2)));
    assert_eq!((Light::On, Alone::Only, AlsoAlone::Only).into_value().to_string(), "(On, Only, Only)");
}

#[test]
fn a_block_in_a_function_sees_its_items() {
    struct Local {
        n: u8,
    }
    fn next(n: u64) -> u64 {
        n + 1
    }
    grind::grind! {
        #[rust(Local)]
        struct Local { n: Nat }
        pub data Answer { Is(Nat) }
        extern fn next(n: Nat) -> Nat = next;
        pub fn after(local: Local) -> Answer { Is(next(local.n)) }
    }
    assert_eq!(after(&Local { n: 1 }), Ok(Answer::Is(2)));
}

fn negate(x: bool) -> bool {
    !x
}

macro_rules! define {
    ($(#[$attribute:meta])* $visibility:vis $name:ident, $ty:ty, $size:expr, $default:literal, $function:path) => {
        grind::grind! {
            extern fn given(x: Bool) -> Bool = $function;
            extern fn own(x: Bool) -> Bool = $crate::neighbours::negate;

            $(#[$attribute])*
            $visibility fn $name<n: Nat>(xs: Vec($ty, n), fits: n === 2 * $size) -> Vec($ty, ?) {
                if given(own(true)) { xs ++ [$default] } else { xs }
            }
        }
    };
}

define!(
    /// Documented from outside.
    pub padded, Int, 0 + 1, -1, negate
);

#[test]
fn a_block_may_come_from_macro_rules() {
    macro_rules! add_one {
        ($variable:ident) => {{
            let one = 1;
            grind::grind! { (#$variable as Nat) + #one }
        }};
    }
    assert_eq!(padded(&[1, 2]), Ok(vec![1, 2, -1]));
    assert!(padded(&[1]).is_err());
    let x = 10;
    assert_eq!(add_one!(x).map(|sum| sum.to_string()).as_deref(), Ok("11"));
}

#[test]
fn many_threads_call_at_once() {
    let work = |n| (0..200).all(|i| padded(&[n, i]) == Ok(vec![n, i, -1]) && one() == Ok(1));
    let threads: Vec<_> = (0..8).map(|n| thread::spawn(move || work(n))).collect();
    assert!(threads.into_iter().all(|thread| thread.join().unwrap()));
}

#[test]
fn a_value_may_be_kept_until_its_thread_ends() {
    struct Cache(OnceCell<Value>, Sender<Result<u64, ErrorKind>>);
    impl Drop for Cache {
        fn drop(&mut self) {
            self.1.send(one().map_err(|error| error.kind())).unwrap();
        }
    }
    thread_local!(static CACHE: OnceCell<Cache> = const { OnceCell::new() });

    let (sender, receiver) = mpsc::channel();
    let fill = |cache: &OnceCell<Cache>| {
        cache.get_or_init(|| Cache(OnceCell::new(), sender)).0.set(padded(&[1, 2]).unwrap().into_value()).unwrap();
    };
    thread::spawn(|| CACHE.with(fill)).join().unwrap();
    assert_eq!(receiver.recv(), Ok(Ok(1)));
}
