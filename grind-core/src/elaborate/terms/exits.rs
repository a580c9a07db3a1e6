//! What can be told of an expression before it is checked: how it ends, and how large it is.

use crate::syntax::tree::{Expr, ExprKind, Let, Statement};

/// The ways out of an expression whose value the rest of a block waits for.
#[derive(Clone, Copy, Default)]
pub struct Exits {
    /// How many of its branches go on to that rest.
    pub onward: usize,
    /// One of them does not: it ends in a `return`, a panic, a `match` without arms, or a `?`.
    pub leaves: bool,
    pub returns: bool,
    /// A `?` stands for a statement, which may have been any of those.
    pub unknown: bool,
}

impl Exits {
    const VALUE: Self = Self { onward: 1, leaves: false, returns: false, unknown: false };
    const LEAVING: Self = Self { onward: 0, leaves: true, returns: false, unknown: false };
    const RETURN: Self = Self { returns: true, ..Self::LEAVING };

    /// Those of a statement, or else of a value, for which `?` is one more value.
    pub fn of(expr: &Expr, is_statement: bool) -> Self {
        let of = |expr| Self::of(expr, is_statement);
        let exits = match &expr.kind {
            ExprKind::Return(_) => Self::RETURN,
            ExprKind::Panic(_) => Self::LEAVING,
            ExprKind::Unknown if is_statement => Self { unknown: true, ..Self::LEAVING },
            ExprKind::If(_, yes, no) | ExprKind::IfLet(_, _, yes, no) => of(yes).or(of(no)),
            ExprKind::Match(_, arms) => arms.iter().map(|arm| of(&arm.body)).reduce(Self::or).unwrap_or(Self::LEAVING),
            ExprKind::Block(statements, result) => Self::of_block(statements, result, is_statement),
            ExprKind::Ascription(value, _) if Self::of(value, false).returns => Self::VALUE.or(Self::RETURN),
            _ => Self::VALUE,
        };
        if exits.leaves { exits } else { Self::VALUE }
    }

    pub fn of_block(statements: &[Statement], result: &Expr, is_statement: bool) -> Self {
        let own = statements.iter().map(|statement| match statement {
            Statement::Expr(expr) => Self::of(expr, true),
            Statement::Let(Let { value, otherwise, .. }) => {
                let value = Some(Self::of(value, false)).filter(|it| it.returns).unwrap_or(Self::VALUE);
                otherwise.iter().fold(value, |value, it| Self { onward: value.onward, ..value.or(Self::of(it, true)) })
            }
        });
        own.rfold(Self::of(result, is_statement), |rest, first| Self {
            onward: if first.onward == 0 { 0 } else { rest.onward },
            ..first.or(rest)
        })
    }

    fn or(self, other: Self) -> Self {
        Self {
            onward: self.onward + other.onward,
            leaves: self.leaves || other.leaves,
            returns: self.returns || other.returns,
            unknown: self.unknown || other.unknown,
        }
    }
}

/// The number of nodes of a block, or some number past `limit`.
pub fn size(statements: &[Statement], result: &Expr, limit: usize) -> usize {
    let (mut pending, mut size) = (vec![result], 0);
    pending.extend(expressions(statements).take(limit));
    while let Some(expr) = pending.pop().filter(|_| size <= limit) {
        size += 1;
        match &expr.kind {
            ExprKind::Unknown
            | ExprKind::Infer
            | ExprKind::Capture(_)
            | ExprKind::Literal(_)
            | ExprKind::Refl
            | ExprKind::Panic(_) => {}
            ExprKind::Path(_, given) => pending.extend(given.iter().flatten()),
            ExprKind::Tuple(parts) | ExprKind::Vector(parts) => pending.extend(parts.iter().take(limit)),
            ExprKind::Struct(_, fields, base) => pending.extend(fields.iter().map(|it| &it.1).chain(base.as_deref())),
            ExprKind::Closure(parameters, body) => {
                pending.extend(parameters.iter().filter_map(|it| it.ty.as_ref()).chain([&**body]))
            }
            ExprKind::Arrow(domains, codomain) => pending.extend(domains.iter().map(|it| &it.ty).chain([&**codomain])),
            ExprKind::Repeat(left, right)
            | ExprKind::Subset(_, left, right)
            | ExprKind::Index(left, right)
            | ExprKind::Equality(left, right)
            | ExprKind::And(left, right)
            | ExprKind::Or(left, right)
            | ExprKind::Append(_, left, right)
            | ExprKind::Binary(_, _, left, right)
            | ExprKind::Ascription(left, right) => pending.extend([&**left, right]),
            ExprKind::Negate(only) | ExprKind::Not(only) | ExprKind::Field(only, _) | ExprKind::Return(only) => {
                pending.push(only)
            }
            ExprKind::Call(callee, arguments) => pending.extend(arguments.iter().chain([&**callee])),
            ExprKind::Block(statements, result) => {
                pending.extend(expressions(statements).take(limit).chain([&**result]))
            }
            ExprKind::If(test, yes, no) | ExprKind::IfLet(_, test, yes, no) => pending.extend([&**test, yes, no]),
            ExprKind::Match(scrutinee, arms) => {
                let parts = arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]));
                pending.extend(parts.take(limit).chain([&**scrutinee]))
            }
        }
    }
    size
}

fn expressions(statements: &[Statement]) -> impl Iterator<Item = &Expr> {
    let parts = statements.iter().map(|statement| match statement {
        Statement::Let(binding) => [binding.ty.as_ref(), Some(&binding.value), binding.otherwise.as_ref()],
        Statement::Expr(expr) => [Some(expr), None, None],
    });
    parts.flatten().flatten()
}
