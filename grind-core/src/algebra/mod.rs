//! Polynomial equations over whole numbers. It knows nothing of grind.
//!
//! | module | job |
//! | --- | --- |
//! | `polynomial` | polynomials with exact coefficients |
//! | `linear` | what follows from equations if each product of variables is taken for a variable of its own |
//! | `roots` | the whole roots of a polynomial in one variable |
//! | `search` | what all the solutions of a system have in common |

// A build that only compiles, or only runs, uses a part of this.
#![cfg_attr(not(all(feature = "compiler", feature = "machine")), allow(dead_code, unused_imports))]

mod linear;
mod polynomial;
mod roots;
mod search;

pub use linear::eliminate;
pub use polynomial::{Polynomial, Variable};
pub use search::{Range, solve};
