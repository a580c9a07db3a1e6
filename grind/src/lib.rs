//! Gradual dependent types for Rust programmers.
