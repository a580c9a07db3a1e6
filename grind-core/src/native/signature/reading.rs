//! Whether native code can sharpen a signature as the machine does.
//!
//! It solves an equation only if that is linear in one unknown, with all the others known. That has to be enough
//! whichever vectors are empty and whichever numbers are 0.

use super::{Entry, Expr, ExprKind, Local, Type};
use crate::calculus::{BinaryOp, Primitive};

/// Each unknown is then at most a few bits larger than those before it.
const MOST_UNKNOWNS: usize = 8;
const MOST_BITS: usize = 66;

/// An equation that a value shows, between this expression and a length, or between two expressions.
struct Equation<'c> {
    sides: Vec<&'c Expr>,
    /// Every value of the type shows it, and just once.
    is_always_there: bool,
    /// When it is read, an unknown under `/` or `%` may be open.
    has_quotient: bool,
}

/// How many rounds of reading it takes, if native code can do it.
pub fn rounds(entries: &[Entry], unknowns: &[Local]) -> Option<usize> {
    let (mut open, mut postponed) = (unknowns.to_vec(), Vec::new());
    for entry in entries {
        let mut equations = Vec::new();
        collect(&entry.typed.ty, true, &mut equations);
        let (open_before, mut read) = (open.clone(), Vec::new());
        for mut equation in equations {
            // The machine computes an entry's type once, so there `len` knows nothing of what this entry has shown.
            let is_stale = equation.sides.iter().any(|side| claims_length_by(side, &read));
            let shown = open_before.iter().filter(|it| equation.sides.iter().any(|side| depends_on(side, **it)));
            read.extend(shown);
            equation.has_quotient = equation.sides.iter().any(|side| divides(side, &open));
            match equation.unknowns(&open)?[..] {
                [] => {}
                _ if is_stale => return None,
                // The `where` of an index tells of earlier ones only once that has been read.
                _ if unknowns.contains(&entry.local) => return None,
                _ if unknowns.len() > MOST_UNKNOWNS || equation.sides.iter().any(|it| enlarges(it, &open)) => {
                    return None;
                }
                [unknown] if !equation.has_quotient => {
                    let is_sure = equation.is_always_there && equation.sides.iter().any(|it| grows(it, unknown));
                    open.retain(|other| !(is_sure && *other == unknown));
                }
                _ => postponed.push(equation),
            }
        }
    }
    // The machine compares the values of a quotient with each other, and solves what is left all at once.
    let quotients = Vec::from_iter(postponed.iter().filter(|equation| equation.has_quotient));
    if quotients.len() > 1 || quotients.iter().any(|equation| !equation.is_always_there) {
        return None;
    }
    postponed.retain(|equation| equation.unknowns(&open).is_some_and(|left| !left.is_empty()));
    match &postponed[..] {
        [] => Some(1),
        [last] if last.unknowns(&open)?.len() == 1 && last.is_always_there && !last.has_quotient => Some(2),
        _ => None,
    }
}

/// In the order in which they are read. One with a `?` in it tells nothing.
fn collect<'c>(ty: &'c Type, is_always_there: bool, equations: &mut Vec<Equation<'c>>) {
    let mut add = |sides: Vec<&'c Expr>| {
        equations.extend((!sides.iter().any(|side| is_imprecise(side))).then_some(Equation {
            sides,
            is_always_there,
            has_quotient: false,
        }));
    };
    match ty {
        Type::Unseen | Type::Primitive(_) | Type::Holds(..) => {}
        Type::Equal(left, right, _) => add(vec![left, right]),
        Type::Subset(base, predicate) => {
            predicate.conjuncts.iter().filter_map(Expr::as_equation).for_each(|sides| add(sides.to_vec()));
            collect(base, is_always_there, equations);
        }
        Type::Sequence(element, length) => {
            add(length.iter().collect());
            collect(element, false, equations);
        }
        Type::Data(data) => {
            for field in data.variants.iter().flatten() {
                collect(&field.typed.ty, is_always_there && data.variants.len() == 1, equations);
            }
        }
    }
}

impl Equation<'_> {
    /// Those of the `open` unknowns that it has. `None` if the machine might solve for one that native code cannot.
    fn unknowns(&self, open: &[Local]) -> Option<Vec<Local>> {
        let mut found = Vec::new();
        for &unknown in open {
            let degrees = self.sides.iter().map(|side| degree(side, unknown));
            match degrees.sum::<Option<usize>>()? {
                0 => {}
                1 => found.push(unknown),
                _ => return None,
            }
        }
        Some(found)
    }
}

/// The degree in an unknown, where a quotient that has it counts as 1. `None` if it stands anywhere else than under
/// `+`, `*`, `/`, `%` and on the left of `-`.
fn degree(expr: &Expr, unknown: Local) -> Option<usize> {
    let expr = expr.definition();
    let ExprKind::Binary(op, left, right, _) = &*expr.kind else {
        let is_it = expr.as_local() == Some(unknown);
        return (is_it || !depends_on(expr, unknown)).then_some(is_it.into());
    };
    match (op, degree(left, unknown)?, degree(right, unknown)?) {
        (_, 0, 0) => Some(0),
        _ if expr.ty != Primitive::Nat => None,
        (BinaryOp::Add, left, right) => Some(left.max(right)),
        (BinaryOp::Multiply, left, right) => Some(left + right),
        (BinaryOp::Subtract, left, 0) => Some(left),
        (BinaryOp::Divide | BinaryOp::Remainder, ..) => Some(1),
        _ => None,
    }
}

/// A length does not, since it is read off its vector.
fn depends_on(expr: &Expr, unknown: Local) -> bool {
    let is_length = matches!(*expr.kind, ExprKind::Length(..));
    expr.as_local() == Some(unknown) || (!is_length && expr.parts().iter().any(|part| depends_on(part, unknown)))
}

/// Whether it has the length of a vector whose index mentions one of these unknowns.
fn claims_length_by(expr: &Expr, unknowns: &[Local]) -> bool {
    match &*expr.kind {
        ExprKind::Length(claimed, _) => unknowns.iter().any(|unknown| claimed.mentions(*unknown)),
        _ => expr.parts().into_iter().any(|part| claims_length_by(part, unknowns)),
    }
}

/// Whether a side may make the solution much larger than a length: by being large, or by subtracting what is.
fn enlarges(side: &Expr, open: &[Local]) -> bool {
    fn subtracts(expr: &Expr) -> bool {
        matches!(&*expr.kind, ExprKind::Binary(BinaryOp::Subtract, _, right, _) if right.bits > MOST_BITS)
            || expr.parts().into_iter().any(subtracts)
    }
    subtracts(side) || (side.bits > MOST_BITS && !open.iter().any(|unknown| depends_on(side, *unknown)))
}

fn is_imprecise(expr: &Expr) -> bool {
    match *expr.kind {
        ExprKind::Unknown => true,
        ExprKind::Length(..) => false,
        _ => expr.parts().into_iter().any(is_imprecise),
    }
}

/// Whether an open unknown stands under `/` or `%`.
fn divides(expr: &Expr, open: &[Local]) -> bool {
    match *expr.kind {
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) => open.iter().any(|it| depends_on(expr, *it)),
        ExprKind::Length(..) => false,
        _ => expr.parts().iter().any(|part| divides(part, open)),
    }
}

/// Whether the factor of an unknown is sure not to be 0.
fn grows(expr: &Expr, unknown: Local) -> bool {
    match &*expr.definition().kind {
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right, _) => {
            grows(left, unknown) || grows(right, unknown)
        }
        ExprKind::Binary(BinaryOp::Multiply, left, right, _) => {
            (grows(left, unknown) && is_positive(right)) || (is_positive(left) && grows(right, unknown))
        }
        _ => expr.definition().as_local() == Some(unknown),
    }
}

fn is_positive(expr: &Expr) -> bool {
    match &*expr.definition().kind {
        ExprKind::Whole(number) => *number > 0,
        ExprKind::Binary(BinaryOp::Add, left, right, _) => is_positive(left) || is_positive(right),
        ExprKind::Binary(BinaryOp::Multiply, left, right, _) => is_positive(left) && is_positive(right),
        _ => false,
    }
}
