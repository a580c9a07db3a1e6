//! Tail calls.

use std::mem;

use crate::native::ir::{self, Atom, Block, Expr, FunctionId, Layout, Module, Operation, Repr, Statement, Var};

/// A `Cons` or `++`, and what it puts in front.
type Addition = (Operation, Atom);

/// Makes a call or a match the result of a function's body, if its outputs are.
pub fn expose(block: &mut Block) {
    if let (Expr::Values(results), Some(last)) = (&block.result, block.statements.last_mut())
        && matches!(last.expr, Expr::Call(..) | Expr::Match(..) | Expr::GiveUp)
        && *results == ir::atoms(&last.outputs)
    {
        block.result = mem::take(&mut last.expr);
        block.statements.pop();
    }
    if let Expr::Match(_, arms) = &mut block.result {
        arms.iter_mut().for_each(|arm| expose(&mut arm.body));
    }
}

/// Recursion under `Cons` or on the right of `++` becomes a loop, in a function that also takes what comes before:
///
/// ```text
/// f(x) = Cons(h, f(y))    ↝    f(x) = g(x, []),  g(x, before) = g(y, before.push(h))
/// ```
pub fn accumulate(module: &mut Module, id: FunctionId) {
    let function = &module.functions[id.0];
    let (&[vector], false) = (&function.results[..], function.is_constant) else { return };
    let Some(element) = module.layouts.element(vector) else { return };
    let (mut worker, own) = (function.clone(), FunctionId(module.functions.len()));
    let buffer = module.layouts.add(Layout::Buffer(element));
    let before = ir::fresh(&mut worker.variables, buffer);
    let mut rewriter = Rewriter { old: id, own, before, vector, variables: &mut worker.variables, is_of_use: false };
    rewriter.block(&mut worker.body);
    if rewriter.is_of_use {
        worker.parameters.push(before);
        module.functions.push(worker);
        let function = &mut module.functions[id.0];
        let empty = ir::fresh(&mut function.variables, buffer);
        let start = Statement::new(vec![empty], Expr::Operation(Operation::Buffer, vec![Atom::Nat(0)]));
        function.body =
            Block::new(vec![start], Expr::Call(own, ir::atoms(&[&function.parameters[..], &[empty]].concat())));
    }
}

struct Rewriter<'a> {
    old: FunctionId,
    own: FunctionId,
    before: Var,
    vector: Repr,
    variables: &'a mut Vec<Repr>,
    is_of_use: bool,
}

impl Rewriter<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut before = Atom::Var(self.before);
        block.result = match (self.additions(block), mem::take(&mut block.result)) {
            (_, Expr::GiveUp) => Expr::GiveUp,
            (_, Expr::Match(scrutinee, mut arms)) => {
                arms.iter_mut().for_each(|arm| self.block(&mut arm.body));
                Expr::Match(scrutinee, arms)
            }
            (_, Expr::Call(callee, arguments)) if callee == self.old => {
                Expr::Call(self.own, [arguments, vec![before]].concat())
            }
            (Some((additions, arguments)), _) => {
                self.is_of_use = true;
                block.statements.truncate(block.statements.len() - additions.len() - 1);
                for (operation, part) in additions {
                    before =
                        self.emit(block, Expr::Operation(operation, vec![before, part]), self.variables[self.before.0]);
                }
                Expr::Call(self.own, [arguments, vec![before]].concat())
            }
            (None, result) => {
                let rest =
                    if let Expr::Values(rest) = &result { rest[0] } else { self.emit(block, result, self.vector) };
                let start = self.emit(block, Expr::Operation(Operation::Finish, vec![before]), self.vector);
                Expr::Values(vec![self.emit(block, Expr::Operation(Operation::Append, vec![start, rest]), self.vector)])
            }
        };
    }

    fn emit(&mut self, block: &mut Block, expr: Expr, repr: Repr) -> Atom {
        let output = ir::fresh(self.variables, repr);
        block.statements.push(Statement::new(vec![output], expr));
        Atom::Var(output)
    }

    /// If a block ends in a recursive call and then only puts things before its result: those from the outside in, and
    /// the arguments of the call.
    fn additions(&self, block: &Block) -> Option<(Vec<Addition>, Vec<Atom>)> {
        let (Expr::Values(results), mut additions) = (&block.result, Vec::new()) else { return None };
        let mut whole = results[0];
        for statement in block.statements.iter().rev() {
            if ir::atoms(&statement.outputs) != [whole] || additions.iter().any(|(_, part)| *part == whole) {
                return None;
            }
            let addition;
            (addition, whole) = match (&statement.expr, statement.expr.operands()) {
                (Expr::Call(callee, arguments), _) if *callee == self.old => {
                    return Some((additions, arguments.clone()));
                }
                (Expr::Operation(Operation::Cons, _), &[tail, head]) => ((Operation::Push, head), tail),
                (Expr::Operation(Operation::Append, _), &[start, rest]) => ((Operation::Extend, start), rest),
                _ => return None,
            };
            additions.push(addition);
        }
        None
    }
}
