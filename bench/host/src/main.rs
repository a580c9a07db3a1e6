//! `grind-bench-host call` prints the nanoseconds of a call with a 3-element slice, and of allocating that `Vec`.
//! `grind-bench-host floats N` passes N floats to grind, for the caller to measure the memory.
//! `grind-bench-host contracts` prints the nanoseconds of some functions, bare and under each kind of check.
//! `grind-bench-host native NAME LANGUAGE SIZE` prints a digest of a workload's result, and its seconds.

mod contracts;
mod native;
mod peers;

use std::hint::black_box;
use std::time::Instant;

grind::grind! {
    pub fn first<n: Nat>(xs: Vec(Float, n + 1)) -> Float { head(xs) }

    pub fn count<n: Nat>(xs: Vec(Float, n)) -> Nat { n }

    pub fn total<n: Nat>(xs: Vec(Float, n)) -> Float { fold(xs, 0.0, |sum, x| sum + x) }
}

/// The least time of several batches, for one run of `job`.
fn nanoseconds<T>(job: impl Fn(&[f64]) -> T) -> f64 {
    const RUNS: u32 = 100_000;
    let batch = |_| {
        let start = Instant::now();
        (0..RUNS).for_each(|_| drop(black_box(job(black_box(&[1.0, 2.0, 3.0])))));
        start.elapsed().as_secs_f64() * 1e9 / f64::from(RUNS)
    };
    (0..20).map(batch).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    match std::env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [command] if command == "call" => {
            assert_eq!((count(&[1.0, 2.0, 3.0])?, first(&[1.0, 2.0, 3.0])?, total(&[1.0, 2.0, 3.0])?), (3, 1.0, 6.0));
            println!(
                "{} {} {} {}",
                nanoseconds(<[f64]>::to_vec),
                nanoseconds(count),
                nanoseconds(first),
                nanoseconds(total)
            );
        }
        [command] if command == "contracts" => contracts::compare(),
        [command, name, language, size] if command == "native" => {
            let (digest, seconds) = native::run(name, language, size.parse()?).ok_or("there is no such workload")?;
            println!("{digest} {seconds}");
        }
        [command, length] if command == "floats" => {
            let floats: Vec<f64> = (0..length.parse::<u32>()?).map(f64::from).collect();
            println!("{}", total(&floats)?);
        }
        _ => return Err("usage: grind-bench-host call | contracts | floats N | native NAME LANGUAGE SIZE".into()),
    }
    Ok(())
}
