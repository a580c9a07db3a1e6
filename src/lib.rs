//! The examples and tests of grind live in this package. Its only code is that of the manual, run as doctests.

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct RustInterface;

#[cfg(doctest)]
#[doc = include_str!("../docs/contracts.md")]
struct Contracts;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
