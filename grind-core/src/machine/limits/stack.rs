//! How much native stack a thread has.

use std::{fs, ptr};

/// How much of it is used if the system does not say.
const ASSUMED_STACK: usize = 512 << 10;
/// How much of it is used if the system sets no limit.
const UNLIMITED_STACK: usize = 8 << 20;
/// What is left for the innermost run, and for a Rust function that it calls.
const STACK_MARGIN: usize = 96 << 10;

pub fn stack_address() -> usize {
    let marker = 0u8;
    ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// How far the native stack may grow down from `address`.
#[cold]
pub fn stack_room(address: usize) -> usize {
    stack_floor(address).map_or(ASSUMED_STACK, |floor| address.saturating_sub(floor + STACK_MARGIN))
}

/// The lowest address of the stack that holds `address`, on Linux.
fn stack_floor(address: usize) -> Option<usize> {
    let maps = fs::read_to_string("/proc/self/maps").ok()?;
    let (low, high, is_main) = maps.lines().find_map(|line| {
        let (low, high) = line.split_once(' ')?.0.split_once('-')?;
        let (low, high) = (usize::from_str_radix(low, 16).ok()?, usize::from_str_radix(high, 16).ok()?);
        (low..high).contains(&address).then(|| (low, high, line.ends_with("[stack]")))
    })?;
    if !is_main {
        return Some(low);
    }
    // The main thread's stack is mapped only as it grows.
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let size = limits.lines().find_map(|line| line.strip_prefix("Max stack size"))?.split_whitespace().next()?;
    high.checked_sub(size.parse().unwrap_or(UNLIMITED_STACK))
}
