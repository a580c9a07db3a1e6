//! Making a counterexample small enough to read.

use grind_core::syntax::tree::{Expr, ExprKind, ItemKind, Literal, Module, Path};

use crate::edit::{children, expressions, find};
use crate::surface::{Parentheses, read};

/// How many smaller programs are tried.
const ATTEMPTS: usize = 3000;

/// A program that is shorter than `text`, if one can be found, and that `fails` too.
pub fn shrink(text: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let Ok(mut best) = read(text) else { return text.into() };
    let print = |module: &Module| Parentheses::Needed.module(module);
    let (mut place, mut attempts, mut improved) = (0, 0, false);
    while attempts < ATTEMPTS {
        let Some(candidates) = candidates(&best, place) else {
            if !std::mem::take(&mut improved) {
                break;
            }
            place = 0;
            continue;
        };
        let length = print(&best).len();
        let mut shorter = candidates.into_iter().filter(|it| print(it).len() < length).inspect(|_| attempts += 1);
        match shorter.find(|it| fails(&print(it))) {
            Some(found) => (best, improved) = (found, true),
            None => place += 1,
        }
    }
    print(&best)
}

/// The ways to simplify an item or, after those, an expression. `None` if `place` is past them all.
fn candidates(module: &Module, place: usize) -> Option<Vec<Module>> {
    let Some(position) = place.checked_sub(module.items.len()) else { return Some(simpler_items(module, place)) };
    let replacements = simpler(find(expressions(&mut module.clone()), position)?);
    let replace = |kind| {
        let mut module = module.clone();
        find(expressions(&mut module), position)?.kind = kind;
        Some(module)
    };
    replacements.into_iter().map(replace).collect()
}

fn simpler_items(module: &Module, position: usize) -> Vec<Module> {
    let mut without = module.clone();
    let item = without.items.remove(position);
    let edit = |edit: &dyn Fn(&mut Module)| {
        let mut module = module.clone();
        edit(&mut module);
        module
    };
    let parts = match &item.kind {
        ItemKind::Data { constructors, .. } => constructors.len(),
        ItemKind::Function { signature, .. } => signature.parameters.len(),
        _ => 0,
    };
    let smaller = (0..parts).map(|part| {
        edit(&|module| match &mut module.items[position].kind {
            ItemKind::Data { constructors, .. } => drop(constructors.remove(part)),
            ItemKind::Function { signature, .. } => {
                signature.parameters.remove(part);
                expressions(module).into_iter().for_each(|it| remove_argument(it, &item.name.name, part));
            }
            _ => {}
        })
    });
    [without].into_iter().chain(smaller).collect()
}

fn remove_argument(expr: &mut Expr, function: &str, position: usize) {
    if let ExprKind::Call(callee, arguments) = &mut expr.kind
        && matches!(&callee.kind, ExprKind::Path(Path { name, .. }, _) if *name.name == *function)
        && position < arguments.len()
    {
        arguments.remove(position);
    }
    children(expr).into_iter().for_each(|child| remove_argument(child, function, position));
}

fn simpler(expr: &mut Expr) -> Vec<ExprKind> {
    let mut kinds: Vec<_> = children(expr).into_iter().map(|child| child.kind.clone()).collect();
    kinds.extend([Literal::Whole(0), Literal::Bool(true)].map(ExprKind::Literal));
    kinds.extend(read("Nat").ok().and_then(|it| it.expression).map(|it| it.kind));
    kinds.push(ExprKind::Unknown);
    if let ExprKind::Match(scrutinee, arms) = &expr.kind {
        let without = |arm: usize| [&arms[..arm], &arms[arm + 1..]].concat();
        kinds.extend((0..arms.len()).map(|arm| ExprKind::Match(scrutinee.clone(), without(arm))));
    }
    if let ExprKind::Block(statements, value) = &expr.kind
        && statements.len() > 1
    {
        let without = |statement: usize| [&statements[..statement], &statements[statement + 1..]].concat();
        kinds.extend((0..statements.len()).map(|statement| ExprKind::Block(without(statement), value.clone())));
    }
    kinds
}
