//! `rows.set(i, change(rows[i]))`. The row has a second owner in `rows`, so a change to it would be a copy.

use crate::native::ir::{self, Atom, Block, Expr, Function, Layouts, Operation, Repr, Statement};

pub fn update_in_place(function: &mut Function, layouts: &Layouts) {
    let variables = &mut function.variables;
    function.body.for_each_block(&mut |block| {
        for position in 0..block.statements.len() {
            merge(block, position);
        }
        for position in (0..block.statements.len()).rev() {
            vacate(block, position, variables, layouts);
        }
    });
}

/// The operands of the earlier statement that gives an atom by this operation.
fn definition<'b>(before: &'b [Statement], atom: Atom, operation: &Operation) -> Option<&'b [Atom]> {
    before
        .iter()
        .rev()
        .find(|it| it.outputs.first().copied() == atom.var() && atom.var().is_some())?
        .operands_of(operation)
}

/// If the change is itself a `set`, the two become one. The inner one is then dead, unless it has another use.
fn merge(block: &mut Block, position: usize) -> Option<()> {
    let (before, [statement, ..]) = block.statements.split_at(position) else { return None };
    let &[rows, index, row] = statement.operands_of(&Operation::Set)? else { return None };
    let (old, rest) = definition(before, row, &Operation::Set)?.split_first()?;
    if definition(before, *old, &Operation::Index)? == [rows, index] {
        block.statements[position].expr = Expr::Operation(Operation::Set, [&[rows, index], rest].concat());
    }
    Some(())
}

/// Otherwise `rows` lets go of the old row as soon as it has been read for the last time.
fn vacate(block: &mut Block, position: usize, variables: &mut Vec<Repr>, layouts: &Layouts) -> Option<()> {
    let (before, [statement, ..]) = block.statements.split_at(position) else { return None };
    let &[rows, index, row] = statement.operands_of(&Operation::Set)? else { return None };
    let (var, repr) = (rows.var()?, ir::repr_of(variables, row));
    if layouts.is_copy(repr) || !layouts.has_blank(repr) {
        return None;
    }
    before.iter().find(|it| it.operands_of(&Operation::Index) == Some(&[rows, index]))?;
    let after_reads = before.iter().rposition(|it| it.expr.uses(var) > 0)? + 1;
    before[after_reads..].iter().find(|it| it.outputs.iter().any(|output| !layouts.is_copy(variables[output.0])))?;
    let [blank, rest] = [repr, variables[var.0]].map(|repr| ir::fresh(variables, repr));
    block.statements[position].expr = Expr::Operation(Operation::Set, vec![Atom::Var(rest), index, row]);
    block.statements.insert(
        after_reads,
        Statement::new(vec![rest], Expr::Operation(Operation::Set, vec![rows, index, Atom::Var(blank)])),
    );
    block.statements.insert(after_reads, Statement::new(vec![blank], Expr::Operation(Operation::Blank, Vec::new())));
    Some(())
}
