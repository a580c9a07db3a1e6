//! Every kind of generated item, in the public interface of a crate that forbids every warning and knows grind as
//! `gradual`. It is built in the editions 2018 and 2021.
#![forbid(unsafe_code, dead_code, unused, missing_docs, nonstandard_style)]
#![deny(warnings, missing_debug_implementations, unreachable_pub, rust_2018_idioms)]
#![deny(single_use_lifetimes, trivial_casts, unused_qualifications, unused_results, unnameable_types)]
#![deny(clippy::nursery)]
#![forbid(clippy::pedantic, clippy::style, clippy::complexity, clippy::perf, clippy::suspicious)]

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

/// A type with private parts.
#[derive(Debug)]
pub struct Page<'t> {
    text: &'t str,
}

/// A type that is not `Clone`.
#[derive(Debug)]
pub struct Book(Vec<u8>);

/// A book among others.
#[derive(Debug)]
pub struct Shelf {
    /// The first.
    pub book: Book,
    /// How many there are.
    pub count: u8,
}

fn bind(page: &Page<'_>, copies: u8, cover: &[u8]) -> Shelf {
    Shelf { book: Book([cover, page.text.as_bytes()].concat()), count: copies }
}

gradual::grind! {
    #[rust(Page<'t>)]
    struct Page(#[rust(|page| page.text.len())] n: Nat) { text: Str, .. }
    #[rust(Book)]
    struct Book(n: Nat) { #[rust(|book| &book.0)] bytes: Vec(Nat, n), .. }
    #[rust(Shelf)]
    struct Shelf(n: Nat) { book: Book(n), count: Nat }

    extern fn bind<n: Nat, k: Nat>(page: Page(n), copies: Nat, cover: Vec(Nat, k)) -> Shelf(k + n) = bind;

    pub fn publish<n: Nat>(page: Page(n), #[rust(&[u8])] cover: ?) -> (Book(?), Nat) {
        let book = bind(page, 1, cover).book;
        (book, book.bytes[0])
    }

    pub fn size(#[rust(Vec<u8>)] bytes: ?, measure: Book(?) -> Nat, book: Option(Book(?))) -> #[rust(usize)] ? { len(bytes) }

    #[derive(Eq, Hash)]
    pub data undocumented_type { lower_case { UPPER: Nat }, Unit }
}

/// Nothing here is used or in Rust's style, which is no concern of Rust's.
mod unused {
    enum Side {
        Left,
        Right(u8),
    }

    const fn helper(n: usize) -> usize {
        n
    }

    gradual::grind! {
        #[rust(Side)]
        data Side { Left, Right(Nat) }
        pub(crate) struct point { X: Nat }
        pub data Never { A, B(Nat) }

        extern fn helper(n: Nat) -> Nat = helper;
        pub(crate) fn Unused<a>(Wide: a, n: Nat) -> Nat { helper(n) }
        pub fn flip(side: Side) -> Side { side }
    }
}

impl Sample {
    /// Adds a reading, and gives how many there were.
    #[gradual::contract(
        #[rust(Self)]
        struct Sample(#[rust(|it| it.readings.len())] n: Nat) { .. }

        fn<n: Nat>(self: Sample(n) => Sample(n + 1), reading: Nat where reading < 1000) -> (k: Nat where k == n)
    )]
    pub fn add(&mut self, reading: u16) -> usize {
        self.readings.push(reading);
        self.readings.len() - 1
    }

    /// All the readings but the first.
    #[gradual::contract(#[rust(Self)] struct Sample(n: Nat) { readings: Vec(Nat, n) } fn<n: Nat>(self: Sample(n + 1)) -> Vec(Nat, n))]
    pub fn later(&mut self) -> &mut [u16] {
        &mut self.readings[1..]
    }
}

/// The mean of some numbers, once it has been waited for.
///
/// # Errors
///
/// If there are none, or one is 0.
#[gradual::try_contract(fn<n: Nat>(xs: Vec(Float, n + 1) where all(xs, |x| x != 0.0), scale: (Float, Option(Nat))) -> Result((y: Float where y == y), ?))]
pub async fn mean(xs: &[f32], mut scale: (f32, Option<u8>)) -> Result<f32, gradual::Error> {
    scale.0 *= std::future::ready(xs.iter().sum::<f32>()).await;
    Ok(scale.0 / f32::from(scale.1.unwrap_or(1)))
}

#[gradual::contract(fn(n: Nat where n > 0))]
pub fn only_a_contract(n: usize) -> impl Iterator<Item = usize> {
    0..n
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
    let (book, initial) = publish(&Page { text: "text" }, b"A ").unwrap();
    assert_eq!((&book.0[..], initial), (&b"A text"[..], 65));
    assert_eq!(size(vec![1, 2], |_| 0, Some(book)), Ok(2));
    let mut sample = Sample { readings: vec![3] };
    assert_eq!((sample.add(4), sample.later(), only_a_contract(2).count()), (1, &mut [4][..], 2));
    assert_eq!(first(&[]).map_err(|error| error.kind()), Err(gradual::ErrorKind::Cast));
}
