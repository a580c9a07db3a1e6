//! Exact execution.
