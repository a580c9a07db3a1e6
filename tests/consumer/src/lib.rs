//! Every kind of generated item, in the public interface of a crate of edition 2021 that denies every warning and
//! knows grind as `gradual`.
#![forbid(unsafe_code, unused_must_use)]
#![deny(warnings, missing_docs, missing_debug_implementations, unreachable_pub, unused, rust_2018_idioms)]
#![deny(single_use_lifetimes, trivial_casts, unused_qualifications, unused_results, unnameable_types)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]

/// A type that Rust already had.
#[derive(Debug, PartialEq, Eq)]
pub struct Sample {
    /// Its readings.
    pub readings: Vec<u16>,
}

fn largest(xs: &[u64], key: impl Fn(u64) -> u64) -> Result<u64, &'static str> {
    xs.iter().copied().max_by_key(|&x| key(x)).ok_or("no readings")
}

gradual::grind! {
    #[rust(Sample)]
    struct Sample(n: Nat) { readings: Vec(Nat, n) }

    /// A tree.
    pub data Tree(A: Type) {
        /// No elements.
        Leaf,
        /// An element between two trees.
        Node(Tree(A), A, Tree(A)),
    }

    /// Two numbers in order.
    pub struct Range {
        /// The smaller.
        lo: Nat,
        /// The larger.
        hi: Nat,
        ordered: lo <= hi === true,
    }

    extern fn largest<n: Nat>(xs: Vec(Nat, n), key: Nat -> Nat) -> Nat = largest;

    /// From 0 to the largest reading.
    pub fn range<n: Nat>(sample: Sample(n)) -> Range {
        Range { lo: 0, hi: largest(sample.readings, |x| x), ordered: ? }
    }

    /// A tree of one element, and something else.
    #[deny(unknown)]
    pub fn single<A, B>(x: A, gen: A -> B, _unused: Option(Str)) -> Tree(B) { Node(Leaf, gen(x), Leaf) }

    pub fn undocumented(x: ?, text: Str, _: text === "``` <b>[a]") -> Bool { x }
}

gradual::grind! {
    /// Both have one size.
    #[allow(undetermined)]
    pub fn same_area<w: Nat, h: Nat>(a: Vec(Nat, w * h), b: Vec(Nat, w * h)) -> Unit { () }
}

gradual::grind! {
    type Port = (p: Nat where p < 65536);

    /// The ports from one to another.
    pub struct Ports {
        /// The first.
        low: Port,
        /// The last.
        high: Nat where low <= high,
    }

    /// One of the ports.
    pub fn choose(ports: Ports, n: Nat where n > 0, pick: Nat -> (k: Nat where k < n)) -> Nat { ports.low + pick(n) }
}

/// The first of some numbers.
///
/// # Errors
///
/// If there are none.
pub fn first(xs: &[f64]) -> Result<f64, gradual::Error> {
    gradual::grind! { head(#xs as Vec(Float, ?)) }
}

#[test]
fn everything_runs() {
    assert_eq!(range(&Sample { readings: vec![3, 9, 4] }), Ok(Range { lo: 0, hi: 9 }));
    assert_eq!(single(1, |x| x > 0, None), Ok(Tree::Node(Box::new(Tree::Leaf), true, Box::new(Tree::Leaf))));
    assert_eq!(undocumented(true, "``` <b>[a]"), Ok(true));
    assert_eq!(choose(&Ports { low: 80, high: 90 }, 3, |n| n - 1), Ok(82));
    assert_eq!(first(&[]).map_err(|error| error.kind()), Err(gradual::ErrorKind::Cast));
}
