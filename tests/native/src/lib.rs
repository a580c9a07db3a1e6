//! Native code beside the machine. `Limits` keeps every call on the machine, which is the reference.
#![cfg(test)]

mod dice;
mod differential;
