//! The passes over finished code: placing blocks and functions, and letting go of dead variables before calls.

use std::any::Any;

use crate::machine::code::{Contents, Function, Label, Moves, Origin};
use crate::machine::instruction::{Instruction, Register};

pub type Block = Vec<(Instruction, Origin)>;

/// A function whose labels count from its own start, and whose calls name functions by number.
#[derive(Default)]
pub struct Body {
    code: Block,
    arity: u16,
    registers: u16,
}

impl Body {
    pub fn new(
        blocks: Vec<Block>,
        labels: &[(usize, usize)],
        [arity, registers]: [u16; 2],
        contents: &mut Contents,
    ) -> Self {
        let mut code = Block::new();
        let mut starts = Vec::with_capacity(blocks.len());
        for block in blocks {
            starts.push(code.len());
            code.extend(block);
        }
        for (instruction, _) in &mut code {
            for_each_jump(instruction, &mut contents.labels, &mut |label| {
                let (block, position) = labels[label.0 as usize];
                *label = Label((starts[block] + position) as u32);
            });
        }
        release_dead(&mut code, contents);
        Self { code, arity, registers }
    }
}

pub fn concatenate(bodies: Vec<Body>, contents: &mut Contents) {
    let mut entry = 0;
    for Body { code, arity, registers } in &bodies {
        let length = code.len() as u32;
        contents.functions.push(Function { entry: Label(entry), length, arity: *arity, registers: *registers });
        entry += length;
    }
    for (body, function) in bodies.into_iter().zip(&contents.functions) {
        for (mut instruction, origin) in body.code {
            for_each_jump(&mut instruction, &mut contents.labels, &mut |label| label.0 += function.entry.0);
            if let Instruction::Call { entry, .. }
            | Instruction::CallWith { entry, .. }
            | Instruction::TailCall { entry, .. } = &mut instruction
            {
                *entry = contents.functions[entry.0 as usize].entry;
            }
            contents.instructions.push(instruction);
            contents.origins.push(origin);
        }
    }
}

/// Visits the labels within its own function that an instruction may go on at.
fn for_each_jump(instruction: &mut Instruction, tables: &mut [Label], visit: &mut dyn FnMut(&mut Label)) {
    match instruction {
        Instruction::Call { .. } | Instruction::CallWith { .. } | Instruction::TailCall { .. } => {}
        Instruction::Switch { count, table, .. } => {
            tables[table.0 as usize..][..=usize::from(*count)].iter_mut().for_each(visit)
        }
        _ => instruction.for_each_operand(&mut |operand| operand.downcast_mut().into_iter().for_each(&mut *visit)),
    }
}

/// Narrows the registers that each call may release to those that nothing after it mentions. Without this, a
/// recursion would keep every list that it had taken apart.
fn release_dead(code: &mut Block, contents: &mut Contents) {
    if !code.iter_mut().any(|(instruction, _)| release_of(instruction).is_some_and(|set| *set != 0)) {
        return;
    }
    let mut live: Vec<u16> = code.iter_mut().map(|(instruction, _)| mentions(instruction, contents)).collect();
    live.push(0);
    let mut edges = Vec::new();
    for (pc, (instruction, _)) in code.iter_mut().enumerate().rev() {
        for_each_jump(instruction, &mut contents.labels, &mut |label| edges.push((pc, label.0 as usize)));
        edges.extend(falls_through(instruction).then_some((pc, pc + 1)));
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &(from, to) in &edges {
            has_changed |= live[to] & !live[from] != 0;
            live[from] |= live[to];
        }
    }
    for ((instruction, _), after) in code.iter_mut().zip(&live[1..]) {
        release_of(instruction).into_iter().for_each(|set| *set &= !after);
    }
}

fn release_of(instruction: &mut Instruction) -> Option<&mut u16> {
    match instruction {
        Instruction::Call { release, .. }
        | Instruction::CallWith { release, .. }
        | Instruction::Apply { release, .. } => Some(&mut release.0),
        _ => None,
    }
}

/// Which of the first sixteen registers an instruction names. A variable is always named where it is read.
fn mentions(instruction: &mut Instruction, contents: &Contents) -> u16 {
    let bit = |register: Register| 1u16.checked_shl(register.0.into()).unwrap_or(0);
    let mut set = 0;
    instruction.for_each_operand(&mut |operand: &mut dyn Any| {
        if let Some(register) = operand.downcast_ref::<Register>() {
            set |= bit(*register);
        } else if let Some(moves) = operand.downcast_ref::<Moves>() {
            set = contents.moves[moves.range()].iter().fold(set, |set, step| set | bit(step.from));
        }
    });
    // The arguments of a tail call that are not moved stay where they are.
    if let Instruction::TailCall { arguments, count, .. } | Instruction::TailApply { arguments, count, .. } =
        *instruction
    {
        let all = (0..count.min(16)).fold(0, |set, register| set | 1 << register);
        set |= contents.moves[arguments.range()].iter().fold(all, |set, step| set & !bit(step.to));
    }
    set
}

fn falls_through(instruction: &Instruction) -> bool {
    !matches!(
        instruction,
        Instruction::Jump { .. }
            | Instruction::Switch { .. }
            | Instruction::Return { .. }
            | Instruction::ReturnConstant { .. }
            | Instruction::TailCall { .. }
            | Instruction::TailApply { .. }
            | Instruction::TailCallSharpened { .. }
    )
}
