//! The workloads as native code: as they are written, and with `?` for their indices and proofs.

use std::hint::black_box;
use std::time::Instant;

use crate::peers::{self, mix, numbers};

macro_rules! workloads {
    ($($name:ident $precise:tt $gradual:tt,)*) => {
        mod precise { $(pub mod $name { grind::grind! { pub use $precise; } })* }
        mod gradual { $(pub mod $name { grind::grind! { pub use $gradual; } })* }
    };
}

workloads! {
    quicksort "../run/quicksort.grind" "../native/gradual/quicksort.grind",
    matmul "../run/matmul.grind" "../native/gradual/matmul.grind",
    interpreter "../run/interpreter.grind" "../native/gradual/interpreter.grind",
    fib "../run/fib.grind" "../native/gradual/fib.grind",
    flat_product "../native/flat_product.grind" "../native/gradual/flat_product.grind",
    heapsort "../native/heapsort.grind" "../native/gradual/heapsort.grind",
    shortest_path "../native/shortest_path.grind" "../native/gradual/shortest_path.grind",
    edit_distance "../native/edit_distance.grind" "../native/gradual/edit_distance.grind",
    knapsack "../native/knapsack.grind" "../native/gradual/knapsack.grind",
    packets "../native/packets.grind" "../native/gradual/packets.grind",
    bodies "../native/bodies.grind" "../native/gradual/bodies.grind",
}

/// A digest of the result of `job`, and the seconds that it took.
fn timed<T>(job: impl FnOnce() -> T, digest: impl FnOnce(T) -> u64) -> (u64, f64) {
    let start = Instant::now();
    let result = black_box(black_box(job)());
    let seconds = start.elapsed().as_secs_f64();
    (digest(result), seconds)
}

fn digest(numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers.into_iter().fold(0, |sum, number| mix(sum, number % (1 << 40)))
}

fn below(bound: u64, count: u64, seed: u64) -> Vec<u64> {
    numbers(count, seed).into_iter().map(|number| (number >> 8) % bound).collect()
}

/// Runs a workload at a size: `precise`, `gradual` or `rust`.
pub fn run(name: &str, language: &str, size: u64) -> Option<(u64, f64)> {
    // In the first expression, `it` is the workload's module.
    macro_rules! each {
        ($module:ident as $it:ident: $own:expr, $rust:expr) => {
            match language {
                "precise" => {
                    use precise::$module as $it;
                    $own
                }
                "gradual" => {
                    use gradual::$module as $it;
                    $own
                }
                _ => $rust,
            }
        };
    }
    macro_rules! sized {
        ($module:ident) => {
            each!($module as it: timed(|| it::run(size), Result::unwrap), timed(|| peers::$module(size), |it| it))
        };
    }
    let floats = |all: Vec<f64>| digest(all.into_iter().map(f64::to_bits));
    Some(match name {
        "quicksort" => sized!(quicksort),
        "matmul" => sized!(matmul),
        "interpreter" => sized!(interpreter),
        "fib" => sized!(fib),
        "flat_product" => {
            let [a, b] =
                [1, 2].map(|seed| Vec::from_iter(below(100, size * size, seed).into_iter().map(|it| it as f64)));
            each!(flat_product as it: timed(|| it::product(size, &a, &b).unwrap(), floats),
                timed(|| peers::flat_product(size as usize, &a, &b), floats))
        }
        "heapsort" => {
            let xs = numbers(size, 1);
            each!(heapsort as it: timed(|| it::heapsort(&xs).unwrap(), digest), timed(|| peers::heapsort(&xs), digest))
        }
        "shortest_path" => {
            let is_open = Vec::from_iter((0..size * size).map(|cell| cell < size || cell * 2_654_435_761 % 101 > 20));
            each!(shortest_path as it: timed(|| it::distances(&is_open, size).unwrap(), digest),
                timed(|| peers::shortest_path(&is_open, size as usize), digest))
        }
        "edit_distance" => {
            let [a, b] = [1, 2].map(|seed| below(4, size, seed));
            each!(edit_distance as it: timed(|| it::distance(&a, &b), Result::unwrap),
                timed(|| peers::edit_distance(&a, &b), |it| it))
        }
        "knapsack" => {
            let [weights, values] = [1, 2].map(|seed| below(100, size, seed));
            each!(knapsack as it: timed(|| it::best(&weights, &values, 10 * size), Result::unwrap),
                timed(|| peers::knapsack(&weights, &values, 10 * size as usize), |it| it))
        }
        "packets" => {
            let packet = |length: u64| [7, 0, length as u8].into_iter().chain((0..length).map(|it| it as u8));
            let bytes = Vec::from_iter(below(60, size, 1).into_iter().flat_map(packet));
            each!(packets as it: timed(|| it::parse(&bytes).unwrap().unwrap(), |all| digest(all.iter().map(|it| it.checksum))),
                timed(|| peers::packets(&bytes).unwrap(), |all| digest(all.iter().map(|it| it[2]))))
        }
        "bodies" => {
            let all =
                Vec::from_iter(below(1000, 7 * size, 1).chunks(7).map(|it| std::array::from_fn(|at| it[at] as f64)));
            each!(bodies as it: {
                let all = Vec::from_iter(all.iter().map(|&[x, y, z, vx, vy, vz, mass]| it::Body { x, y, z, vx, vy, vz, mass }));
                timed(|| it::simulate(&all, 10).unwrap(), |all| digest(all.iter().map(|body| body.x.to_bits())))
            }, timed(|| peers::bodies(&all, 10), |all| digest(all.iter().map(|body| body[0].to_bits()))))
        }
        _ => return None,
    })
}
