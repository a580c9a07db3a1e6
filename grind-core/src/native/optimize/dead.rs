//! Dead code and dead parameters. A statement stays if its result is needed, or if the machine could fail in it.

use crate::native::ir::{Atom, Block, Expr, Function, FunctionId, Module, Statement, Var};

struct Sweep<'a> {
    function: &'a Function,
    /// For each function, which parameters it is known to need.
    needs: &'a [Vec<bool>],
    is_live: Vec<bool>,
}

pub fn remove(module: &mut Module, reached: &[FunctionId], roots: &[FunctionId]) {
    let mut needs: Vec<_> = module.functions.iter().map(|it| vec![false; it.parameters.len()]).collect();
    roots.iter().for_each(|root| needs[root.0].fill(true));
    let (mut bodies, mut has_grown) = (Vec::new(), true);
    while std::mem::take(&mut has_grown) {
        bodies.clear();
        let mut is_called = vec![false; needs.len()];
        for id in reached {
            let function = &module.functions[id.0];
            let (mut body, is_live) = (function.body.clone(), vec![false; function.variables.len()]);
            let mut sweep = Sweep { function, needs: &needs, is_live };
            sweep.block(&mut body, &vec![true; function.results.len()]);
            let is_live = sweep.is_live;
            function.callees().iter().for_each(|callee| is_called[callee.0] = true);
            for (need, parameter) in needs[id.0].iter_mut().zip(&function.parameters) {
                // A caller that comes later sees it in this round.
                has_grown |= is_live[parameter.0] && !*need && is_called[id.0];
                *need |= is_live[parameter.0];
            }
            bodies.push(body);
        }
    }
    for (id, body) in reached.iter().zip(bodies) {
        let function = &mut module.functions[id.0];
        function.body = body;
        keep(&mut function.parameters, &needs[id.0]);
    }
}

fn keep<T>(items: &mut Vec<T>, wanted: &[bool]) {
    let mut wanted = wanted.iter();
    items.retain(|_| wanted.next() == Some(&true));
}

impl Sweep<'_> {
    /// Keeps only the `wanted` results, and tells whether the block still does anything besides.
    fn block(&mut self, block: &mut Block, wanted: &[bool]) -> bool {
        if let Expr::Values(results) = &mut block.result {
            keep(results, wanted);
            self.need(results);
        }
        let mut is_kept: Vec<_> =
            block.statements.iter_mut().rev().map(|statement| self.statement(statement)).collect();
        is_kept.reverse();
        keep(&mut block.statements, &is_kept);
        !block.statements.is_empty() || matches!(block.result, Expr::GiveUp)
    }

    fn need(&mut self, atoms: &[Atom]) {
        atoms.iter().filter_map(|atom| atom.var()).for_each(|Var(var)| self.is_live[var] = true);
    }

    fn statement(&mut self, statement: &mut Statement) -> bool {
        let wanted: Vec<_> = statement.outputs.iter().map(|output| self.is_live[output.0]).collect();
        let mut is_kept = wanted.contains(&true);
        if statement.is_annotation && !is_kept {
            return false;
        }
        match &mut statement.expr {
            Expr::Values(_) | Expr::GiveUp => is_kept = true,
            Expr::Operation(operation, operands) => {
                is_kept |= operands.first().is_some_and(|first| operation.may_fail(self.function.repr(*first)));
                is_kept |= statement.outputs.is_empty() && operands.is_empty();
            }
            Expr::Call(callee, arguments) => {
                keep(arguments, &self.needs[callee.0]);
                is_kept = true;
            }
            Expr::Match(_, arms) => {
                keep(&mut statement.outputs, &wanted);
                arms.iter_mut().for_each(|arm| is_kept |= self.block(&mut arm.body, &wanted));
            }
            Expr::Loop(repeat) => {
                is_kept = is_kept || self.block(&mut repeat.body.clone(), &[]);
                if is_kept {
                    self.block(&mut repeat.body, &vec![true; wanted.len()]);
                    self.need(&repeat.range);
                }
            }
        }
        if is_kept {
            self.need(statement.expr.operands());
        }
        is_kept
    }
}
