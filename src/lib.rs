//! The examples and tests of grind live in this package; it has no code of its own.
