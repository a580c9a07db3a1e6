//! Writes each of some random signatures three times: as a contract, as one with a last condition that needs the
//! machine, and on an extern.
//!
//! `GRIND_CONTRACTS` is how many, and `GRIND_SEED` the seed of the first.

mod signature;
mod terms;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use signature::Signature;

const NEEDS_THE_MACHINE: &str = "last: slowly(0)";

/// The usual run has these too: two exits that both fail, and a `len` whose index the same argument has shown.
const KEPT_SEEDS: [u64; 2] = [3097, 3247];

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |value| value.parse().expect("a setting is a number"))
}

fn main() {
    println!("cargo::rerun-if-changed=generator");
    let (first, count) = (setting("GRIND_SEED", 0), setting("GRIND_CONTRACTS", 80));
    let [mut native, mut machine, mut external, mut cases] = <[String; 4]>::default();
    for seed in (first..first + count).chain(KEPT_SEEDS.into_iter().filter(|_| first == 0 && count < KEPT_SEEDS[0])) {
        let signature = Signature::generate(seed);
        // The two files are laid out alike, so that the places in errors can be compared.
        native += &signature.contract(seed, &" ".repeat(NEEDS_THE_MACHINE.len()));
        machine += &signature.contract(seed, NEEDS_THE_MACHINE);
        let (text, block) = (signature.text(""), signature.external(seed));
        let call = block.as_ref().map_or("None".into(), |_| format!("Some(external::case_{seed}::call)"));
        external.extend(block);
        writeln!(cases, "({seed}, {text:?}, |dice| all(dice, [native::case_{seed}, machine::case_{seed}], {call})),")
            .unwrap();
    }
    let folder = env::var_os("OUT_DIR").expect("cargo runs this");
    for (name, text) in
        [("native.rs", native), ("machine.rs", machine), ("external.rs", external), ("cases.rs", format!("&[{cases}]"))]
    {
        fs::write(Path::new(&folder).join(name), text).expect("cargo's folder can be written");
    }
}
