//! Decisions, read from a string of random bytes.

pub struct Choices<'c> {
    bytes: std::slice::Iter<'c, u8>,
    names: usize,
}

impl<'c> Choices<'c> {
    pub fn new(bytes: &'c [u8]) -> Self {
        Self { bytes: bytes.iter(), names: 0 }
    }

    /// A number below `bound`; 0 once the bytes run out.
    pub fn below(&mut self, bound: usize) -> usize {
        (usize::from(self.bytes.next().copied().unwrap_or(0)) * bound) >> 8
    }

    /// False once the bytes run out.
    pub fn chance(&mut self, percent: u8) -> bool {
        self.below(100) >= usize::from(100 - percent)
    }

    /// `None` if there are no options.
    pub fn among<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.get(self.below(options.len())).cloned()
    }

    pub fn one_of<T: Clone, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.below(N)].clone()
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}
