//! Changing one expression of a surface tree.

use grind_core::syntax::Span;
use grind_core::syntax::tree::{Expr, ExprKind, Field, Item, ItemKind, Let, Module, Parameter, Statement};

fn parameter_types(parameters: &mut [Parameter]) -> impl Iterator<Item = &mut Expr> {
    parameters.iter_mut().filter_map(|parameter| parameter.ty.as_mut())
}

fn field_types(fields: &mut [Field]) -> impl Iterator<Item = &mut Expr> {
    fields.iter_mut().map(|field| &mut field.ty)
}

fn statement_parts(statement: &mut Statement) -> Vec<&mut Expr> {
    match statement {
        Statement::Let(Let { ty, value, otherwise, .. }) => ty.iter_mut().chain([value]).chain(otherwise).collect(),
        Statement::Expr(expr) => vec![expr],
    }
}

/// The outermost expressions of an item, but for a data type's sort.
pub fn roots(item: &mut Item) -> Vec<&mut Expr> {
    match &mut item.kind {
        ItemKind::Data { parameters, constructors, .. } => parameter_types(parameters)
            .chain(constructors.iter_mut().flat_map(|it| {
                parameter_types(&mut it.implicits).chain(field_types(&mut it.fields)).chain(&mut it.result)
            }))
            .collect(),
        ItemKind::Struct { parameters, fields, .. } => parameter_types(parameters).chain(field_types(fields)).collect(),
        ItemKind::Function { signature, body } => parameter_types(&mut signature.implicits)
            .chain(parameter_types(&mut signature.parameters))
            .chain([&mut signature.result])
            .chain(body)
            .chain(&mut item.attributes.measure)
            .collect(),
        ItemKind::Extern { signature, .. } => parameter_types(&mut signature.implicits)
            .chain(parameter_types(&mut signature.parameters))
            .chain([&mut signature.result])
            .collect(),
        ItemKind::Const { ty, value } => vec![ty, value],
        ItemKind::Alias { parameters, value } => parameter_types(parameters).chain([value]).collect(),
        ItemKind::Broken { .. } => vec![],
    }
}

pub fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    use ExprKind::*;
    match &mut expr.kind {
        Unknown | Infer | Capture(_) | Literal(_) | Refl | Panic(_) => vec![],
        Path(_, implicits) => implicits.iter_mut().flatten().collect(),
        Tuple(items) | Vector(items) => items.iter_mut().collect(),
        Struct(_, fields, base) => fields.iter_mut().map(|field| &mut field.1).chain(base.as_deref_mut()).collect(),
        Closure(parameters, body) => parameter_types(parameters).chain([&mut **body]).collect(),
        Arrow(domains, result) => field_types(domains).chain([&mut **result]).collect(),
        Equality(a, b) | And(a, b) | Or(a, b) | Append(_, a, b) | Binary(_, _, a, b) | Ascription(a, b) => vec![a, b],
        Subset(_, a, b) | Index(a, b) | Repeat(a, b) => vec![a, b],
        Negate(operand) | Not(operand) | Field(operand, _) | Return(operand) => vec![operand],
        Call(callee, arguments) => [&mut **callee].into_iter().chain(arguments).collect(),
        Block(statements, body) => statements.iter_mut().flat_map(statement_parts).chain([&mut **body]).collect(),
        If(condition, yes, no) | IfLet(_, condition, yes, no) => vec![condition, yes, no],
        Match(scrutinee, arms) => {
            let arms = arms.iter_mut().flat_map(|it| it.guard.iter_mut().chain([&mut it.body]));
            [&mut **scrutinee].into_iter().chain(arms).collect()
        }
    }
}

/// The expression at `position` among `roots` and their parts, parents first.
pub fn find(mut roots: Vec<&mut Expr>, position: usize) -> Option<&mut Expr> {
    roots.reverse();
    for _ in 0..position {
        let parent = roots.pop()?;
        roots.extend(children(parent).into_iter().rev());
    }
    roots.pop()
}

pub fn expressions(module: &mut Module) -> Vec<&mut Expr> {
    module.items.iter_mut().flat_map(roots).chain(&mut module.expression).collect()
}

/// The expressions of the functions, constants and aliases that a data type's sort is computed with.
fn computing_sorts(module: &Module) -> Vec<Span> {
    let mut pending = vec![];
    for item in &module.items {
        let ItemKind::Data { sort: Some(sort), .. } = &item.kind else { continue };
        let mut universe = sort;
        while let ExprKind::Arrow(_, result) = &universe.kind {
            universe = result;
        }
        pending.push(universe.clone());
    }
    let is_definition = |item: &&Item| !matches!(item.kind, ItemKind::Data { .. } | ItemKind::Struct { .. });
    let (mut unused, mut found): (Vec<_>, _) = (module.items.iter().filter(is_definition).collect(), vec![]);
    while let Some(mut expr) = pending.pop() {
        found.push(expr.span);
        if let ExprKind::Path(path, _) = &expr.kind
            && let Some(position) = unused.iter().position(|it| it.name.name == path.name.name)
        {
            pending.extend(roots(&mut unused.swap_remove(position).clone()).into_iter().map(|it| it.clone()));
        }
        pending.extend(children(&mut expr).into_iter().map(|it| it.clone()));
    }
    found
}

/// Whether `expr` holds a `return` from the function around it. If it is in the value of a `let`, it goes into `found`:
/// with `?` in its place, the rest of the block would run.
fn returning(expr: &mut Expr, in_let: bool, found: &mut Vec<Span>) -> bool {
    let mut values = vec![];
    if let ExprKind::Block(statements, _) = &expr.kind {
        values.extend(
            statements.iter().filter_map(|it| if let Statement::Let(it) = it { Some(it.value.span) } else { None }),
        );
    }
    let is_closure = matches!(expr.kind, ExprKind::Closure(..));
    let mut returns = matches!(expr.kind, ExprKind::Return(_));
    for child in children(expr) {
        let in_let = !is_closure && (in_let || values.contains(&child.span));
        returns |= returning(child, in_let, found) && !is_closure;
    }
    found.extend((returns && in_let).then_some(expr.span));
    returns
}

/// The position and span of each expression that the gradual guarantees allow to become `?`, and that is not `?` yet.
pub fn loosenable(module: &mut Module) -> Vec<(usize, Span)> {
    let mut exempt = computing_sorts(module);
    for root in expressions(module) {
        returning(root, false, &mut exempt);
    }
    for item in &module.items {
        if let ItemKind::Function { signature, body: Some(body) } = &item.kind
            && matches!(&signature.result.kind, ExprKind::Path(path, _) if &*path.name.name == "Type")
            && may_be_tuple(body)
        {
            exempt.push(signature.result.span);
        }
        let ItemKind::Data { constructors, .. } = &item.kind else { continue };
        for result in constructors.iter().flat_map(|it| &it.result) {
            exempt.push(result.span);
            if let ExprKind::Call(head, _) = &result.kind {
                exempt.push(head.span);
            }
        }
    }
    let (mut pending, mut found) = (expressions(module), vec![]);
    pending.reverse();
    for position in 0.. {
        let Some(expr) = pending.pop() else { break };
        if !matches!(expr.kind, ExprKind::Unknown | ExprKind::Path(_, Some(_))) && !exempt.contains(&expr.span) {
            found.push((position, expr.span));
        }
        pending.extend(children(expr).into_iter().rev());
    }
    found
}

/// Whether one of the results of an expression is a tuple, which is a type only where one is expected.
fn may_be_tuple(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Tuple(_) => true,
        ExprKind::Block(_, result) => may_be_tuple(result),
        ExprKind::If(_, yes, no) => may_be_tuple(yes) || may_be_tuple(no),
        ExprKind::Match(_, arms) => arms.iter().any(|arm| may_be_tuple(&arm.body)),
        _ => false,
    }
}

/// A module with `?` for the expression at `position`, and without `deny(unknown)` and `deny(partial)`.
pub fn loosen(module: &Module, position: usize) -> Module {
    let mut module = module.clone();
    (module.deny_unknown, module.deny_partial) = (None, None);
    find(expressions(&mut module), position).expect("the position is one of the module's").kind = ExprKind::Unknown;
    for Item { attributes, .. } in &mut module.items {
        (attributes.deny_unknown, attributes.deny_partial) = (None, None);
        // `decreases(?)` is an attribute of its own.
        if let Some(measure) = attributes.measure.take_if(|measure| matches!(measure.kind, ExprKind::Unknown)) {
            attributes.decreases = Some(measure.span);
        }
    }
    module
}
