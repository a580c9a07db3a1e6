//! One function under each kind of check, for `grind-bench-host contracts`.

use std::hint::black_box;
use std::time::Instant;

/// Never inlined, so that every variant runs the very same loop.
#[inline(never)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline(never)]
fn ramp(n: u64) -> Vec<f64> {
    (0..n as u32).map(f64::from).collect()
}

#[inline(never)]
fn corner(width: u64, height: u64, pixels: &[u8]) -> u8 {
    pixels[(width * height * 4) as usize - 1]
}

#[inline(never)]
fn trace(rows: &[Vec<f64>]) -> f64 {
    rows.iter().enumerate().map(|(i, row)| row[i]).sum()
}

mod asserted {
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        assert_eq!(a.len(), b.len());
        super::dot(a, b)
    }

    pub fn ramp(n: u64) -> Vec<f64> {
        let result = super::ramp(n);
        assert_eq!(result.len() as u64, n);
        result
    }

    pub fn corner(width: u64, height: u64, pixels: &[u8]) -> u8 {
        assert_eq!(pixels.len() as u64, width * height * 4);
        super::corner(width, height, pixels)
    }

    pub fn trace(rows: &[Vec<f64>]) -> f64 {
        assert!(rows.iter().all(|row| row.len() == rows.len()));
        super::trace(rows)
    }
}

mod peer {
    #[::contracts::requires(a.len() == b.len())]
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        super::dot(a, b)
    }

    #[::contracts::ensures(ret.len() as u64 == n)]
    pub fn ramp(n: u64) -> Vec<f64> {
        super::ramp(n)
    }

    #[::contracts::requires(pixels.len() as u64 == width * height * 4)]
    pub fn corner(width: u64, height: u64, pixels: &[u8]) -> u8 {
        super::corner(width, height, pixels)
    }

    #[::contracts::requires(rows.iter().all(|row| row.len() == rows.len()))]
    pub fn trace(rows: &[Vec<f64>]) -> f64 {
        super::trace(rows)
    }
}

mod attribute {
    #[grind::contract(fn<n: Nat>(a: Vec(Float, n), b: Vec(Float, n)))]
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        super::dot(a, b)
    }

    #[grind::contract(fn(n: Nat) -> Vec(Float, n))]
    pub fn ramp(n: u64) -> Vec<f64> {
        super::ramp(n)
    }

    #[grind::contract(fn(width: Nat, height: Nat, pixels: Vec(Nat, width * height * 4)))]
    pub fn corner(width: u64, height: u64, pixels: &[u8]) -> u8 {
        super::corner(width, height, pixels)
    }

    #[grind::contract(fn<n: Nat>(rows: Vec(Vec(Float, n), n)))]
    pub fn trace(rows: &[Vec<f64>]) -> f64 {
        super::trace(rows)
    }
}

mod external {
    grind::grind! {
        pub extern fn dot<n: Nat>(a: Vec(Float, n), b: Vec(Float, n)) -> Float = super::dot;
        pub extern fn ramp(n: Nat) -> Vec(Float, n) = super::ramp;
        pub extern fn corner(width: Nat, height: Nat, #[rust(&[u8])] pixels: Vec(Nat, width * height * 4))
            -> #[rust(u8)] Nat = super::corner;
        pub extern fn trace<n: Nat>(rows: Vec(Vec(Float, n), n)) -> Float = super::trace;
    }
}

/// The seconds that a batch of calls takes.
fn batch<T>(runs: u32, call: impl Fn() -> T) -> f64 {
    let start = Instant::now();
    (0..runs).for_each(|_| drop(black_box(call())));
    start.elapsed().as_secs_f64()
}

/// Prints the nanoseconds of a call of each variant: the least of many batches, which take turns.
macro_rules! compare {
    ($name:literal, $runs:expr, $function:ident($($argument:expr),*)) => {
        assert_eq!(Ok(attribute::$function($($argument),*)), external::$function($($argument),*));
        let mut least = [f64::INFINITY; 5];
        for _ in 0..60 {
            let times = [
                batch($runs, || $function($(black_box($argument)),*)),
                batch($runs, || asserted::$function($(black_box($argument)),*)),
                batch($runs, || peer::$function($(black_box($argument)),*)),
                batch($runs, || attribute::$function($(black_box($argument)),*)),
                batch($runs, || external::$function($(black_box($argument)),*).unwrap()),
            ];
            least = std::array::from_fn(|variant| least[variant].min(times[variant]));
        }
        println!("{}: {}", $name, least.map(|time| (time * 1e9 / f64::from($runs)).to_string()).join(" "));
    };
}

pub fn compare() {
    let (floats, frame, square) = (ramp(1_000_000), vec![7; 3840 * 2160 * 4], vec![vec![1.0; 100]; 100]);
    compare!("dot product of 100 floats", 10_000, dot(&floats[..100], &floats[100..200]));
    compare!("dot product of a million", 2, dot(&floats[..], &floats[..]));
    compare!("returning a million floats", 2, ramp(1_000_000));
    compare!("one pixel of a 4K frame", 100_000, corner(3840, 2160, &frame[..]));
    compare!("trace of 100 rows", 10_000, trace(&square[..]));
}
