mod frames {
    pub struct Frame {
        pub width: usize,
        pub name: String,
        rows: usize,
    }

    impl Frame {
        pub fn rows(&self) -> usize {
            self.rows
        }

        grind::grind! { pub fn area(width: Nat, height: Nat) -> Nat { width * height } }
    }
}

use frames::Frame;

struct Item {
    count: u32,
}

fn times(_: &Frame, _: &Frame) -> Frame {
    unimplemented!()
}

grind::grind! {
    #[rust(Frame)]
    struct Matrix(#[rust(Frame::rows)] r: Nat, #[rust(|m| m.width)] c: Nat) { .. }

    extern fn times<r: Nat, k: Nat, c: Nat>(a: Matrix(r, k), b: Matrix(k, c)) -> Matrix(r, c) = times;
    pub fn swapped(a: Matrix(2, 3), b: Matrix(3, 4)) -> Matrix(?, ?) { times(b, a) }
}

grind::grind! {
    #[rust(Frame)]
    struct WrongField { widht: Nat, .. }

    #[rust(Frame)]
    struct WrongMethod { #[rust(|f| f.rws())] rows: Nat, .. }

    #[rust(Frame)]
    struct NoExpression { #[rust(|f| f.)] rows: Nat, .. }

    #[rust(Item)]
    struct Misspelt { cuont: Nat }

    pub fn all(b: WrongField, c: WrongMethod, d: Misspelt) -> Misspelt { d }
    pub fn no_type(#[rust(1 + 2)] n: Nat) -> Nat { n }
}

// rustc keeps quiet about names in a module where a macro has failed.
mod paths {
    grind::grind! {
        #[rust(crate::Fram)]
        struct Frame { width: Nat, .. }

        pub extern fn times(a: Frame, b: Frame) -> Frame = crate::tims;
    }
}

fn main() {}
