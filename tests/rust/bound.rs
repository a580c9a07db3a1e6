//! `#[rust(..)]`: types that Rust already has.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use grind::ErrorKind::Cast;

use crate::assert_fails;

#[derive(Debug, PartialEq)]
struct Order {
    items: Box<[Item]>,
    count: usize,
    discount: i8,
    corner: [f32; 2],
    notes: VecDeque<Arc<str>>,
    extra: Option<Rc<(u16, char, bool)>>,
}

#[derive(Debug, PartialEq)]
enum Item {
    Free,
    Priced(u32),
    Bundle(Box<Item>, Vec<Item>),
}

#[derive(Debug, PartialEq)]
struct Metres(f32);

#[derive(Clone, Debug, PartialEq)]
pub enum Chain<T> {
    End,
    Link(Box<T>, Box<Chain<T>>),
}

struct Borrowing {
    name: &'static str,
    nick: Cow<'static, str>,
    huge: u128,
    signed: i32,
}

grind::grind! {
    #[rust(Order)]
    struct Order {
        count: Nat,
        items: Vec(Item, count),
        discount: Int,
        corner: Vec(Float, ?),
        notes: List(Str),
        extra: Option(Pair(Nat, Pair(Str, Bool))),
    }
    #[rust(self::Item)]
    pub data Item { Priced(price: Nat), Free, Bundle(Item, List(Item)) }
    #[rust(Metres)]
    data Metres { Metres(Float) }
    #[rust(Chain)]
    data Chain(A: Type) { End, Link(A, Chain(A)) }
    pub struct Holder(A: Type) { chain: Chain(A) }
    #[rust(Borrowing)]
    struct Person { name: Str, nick: Str, huge: Nat, signed: Nat }
    #[rust(std::cmp::Ordering)]
    data Comparison { Less, Equal, Greater }

    pub fn same(order: Order) -> Order { order }
    pub fn with_corner(o: Order, corner: Vec(Float, ?)) -> Order {
        Order { count: o.count, items: o.items, discount: o.discount, corner, notes: o.notes, extra: o.extra }
    }
    pub fn bundle(price: Nat) -> Item { Bundle(Free, List::Cons(Priced(price), List::Nil)) }
    pub fn square(length: Metres) -> Metres { match length { Metres::Metres(x) => Metres::Metres(x * x) } }
    pub fn push<A>(x: A, holder: Holder(A)) -> Chain(A) { Link(x, holder.chain) }
    pub fn items(chain: Chain(Item)) -> Chain(Item) { chain }
    pub fn nick(person: Person) -> Str { person.nick }
    pub fn compare(a: Nat, b: Nat) -> Comparison { if a < b { Less } else if a == b { Equal } else { Greater } }
}

grind::grind! {
    #[rust(Ordering)]
    data Ordering { Less, Equal, Greater }

    pub fn is_equal(ordering: Ordering) -> Bool { match ordering { Equal => true, _ => false } }
}

fn order(count: usize) -> Order {
    Order {
        items: Box::new([Item::Free, Item::Priced(3)]),
        count,
        discount: -5,
        corner: [0.5, f32::INFINITY],
        notes: ["fragile".into()].into(),
        extra: Some(Rc::new((1, 'é', true))),
    }
}

#[test]
fn fields_may_be_any_fitting_type() {
    assert_eq!(same(&order(2)), Ok(order(2)));
    assert_eq!(square(&Metres(3.0)), Ok(Metres(9.0)));
    assert_eq!(push(1, &Holder { chain: Chain::End }), Ok(Chain::Link(Box::new(1), Box::new(Chain::End))));
    let chain = Chain::Link(Box::new(Item::Free), Box::new(Chain::End));
    assert_eq!(items(&chain), Ok(chain));
}

#[test]
fn the_invariant_is_tested_on_entry() {
    assert_fails(same(&order(3)), Cast, &["order.items", "3", "2"]);
}

#[test]
fn what_does_not_fit_is_an_error() {
    assert_eq!(bundle(7), Ok(Item::Bundle(Box::new(Item::Free), vec![Item::Priced(7)])));
    assert_fails(bundle(1 << 32), Cast, &["4294967296", "u32", "result.1[0].price"]);
    assert_fails(square(&Metres(f32::MAX)), Cast, &["f32"]);
    assert_fails(with_corner(&order(2), &[1.0]), Cast, &["result.corner", "2 elements, found 1"]);

    let person = |huge, signed| Borrowing { name: "name", nick: "nick".into(), huge, signed };
    assert_eq!(nick(&person(1, 1)).as_deref(), Ok("nick"));
    assert_fails(nick(&person(u128::MAX, 1)), Cast, &["person.huge"]);
    assert_fails(nick(&person(1, -1)), Cast, &["person.signed", "-1"]);
}

#[test]
fn many_blocks_may_bind_a_type_of_another_crate() {
    assert_eq!(compare(1, 2), Ok(Ordering::Less));
    assert_eq!(is_equal(&Ordering::Equal), Ok(true));
}

#[test]
fn braces_bind_struct_like_variants() {
    #[derive(Debug, PartialEq)]
    enum Event {
        Click { x: u16, y: u16 },
        Quit,
    }
    grind::grind! {
        #[rust(Event)]
        data Event { Click { y: Nat, x: Nat }, Quit }
        pub fn flip(event: Event) -> Event { match event { Click { x, y } => Click { x: y, y: x }, Quit => Quit } }
    }
    assert_eq!(flip(&Event::Click { x: 1, y: 2 }), Ok(Event::Click { x: 2, y: 1 }));
    assert_eq!(flip(&Event::Quit), Ok(Event::Quit));
}
