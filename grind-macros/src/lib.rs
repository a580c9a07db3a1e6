//! Internal to `grind`: the `grind!` macro. Depend on `grind` instead.
