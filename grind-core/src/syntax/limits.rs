//! Bounds on source text. They keep the recursion of every later stage within its stack.

/// The bytes of one file.
pub const FILE_SIZE: usize = 16 << 20;

/// The height of an expression or pattern, where each link of a chain such as `a + b + c` is a level. Also the length
/// of any list that later stages nest: parameters, arguments, fields, tuples and patterns.
pub const NESTING: usize = 10_000;

/// The statements of one block.
pub const STATEMENTS: usize = 50_000;

/// The length of a chain of files that each `use` the next.
pub const IMPORT_DEPTH: usize = 1_000;

/// The syntax errors that are reported for one file.
pub const SYNTAX_ERRORS: usize = 100;
