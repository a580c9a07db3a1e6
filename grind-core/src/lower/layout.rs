//! Placing blocks and functions, once their code is finished.

use super::liveness::Set;
use super::release::release_dead;
use crate::image::{Contents, Function, Instruction, Label, Origin, Registers};

pub type Block = Vec<Step>;

/// An instruction, with what was known of the registers when it was written.
#[derive(Clone, Copy)]
pub struct Step {
    pub instruction: Instruction,
    pub origin: Origin,
    /// Where the arguments of a call are.
    pub arguments: Set,
    /// The first free register.
    pub top: usize,
    /// The registers that may hold more than a number.
    pub used: Registers,
    /// Some that do not.
    pub scalars: Set,
}

/// A function whose labels count from its own start, and whose calls name functions by number.
#[derive(Default)]
pub struct Body {
    code: Block,
    arity: u16,
    registers: u16,
    pub is_proved: bool,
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
        for Step { instruction, .. } in &mut code {
            for_each_jump(instruction, &mut contents.labels, &mut |label| {
                let (block, position) = labels[label.0 as usize];
                *label = Label((starts[block] + position) as u32);
            });
        }
        release_dead(&mut code, contents);
        Self { code, arity, registers, is_proved: false }
    }
}

pub fn concatenate(bodies: Vec<Body>, contents: &mut Contents) {
    let mut entry = 0;
    for &Body { ref code, arity, registers, is_proved } in &bodies {
        let length = code.len() as u32;
        contents.functions.push(Function { entry: Label(entry), length, arity, registers, is_proved });
        entry += length;
    }
    for (body, function) in bodies.into_iter().zip(&contents.functions) {
        // What the machine has declined to carry out, it is not offered again at each step of the definition.
        let definition = match body.code.first().map(|step| step.instruction) {
            Some(Instruction::BuiltIn { otherwise, .. } | Instruction::Native { otherwise, .. }) => otherwise.0,
            _ => 0,
        };
        for Step { mut instruction, origin, .. } in body.code {
            for_each_jump(&mut instruction, &mut contents.labels, &mut |label| label.0 += function.entry.0);
            if let Some(entry) = callee(&mut instruction) {
                *entry = contents.functions[entry.0 as usize].entry;
                entry.0 += if entry.0 == function.entry.0 { definition } else { 0 };
            }
            contents.instructions.push(instruction);
            contents.origins.push(origin);
        }
    }
}

fn callee(instruction: &mut Instruction) -> Option<&mut Label> {
    match instruction {
        Instruction::Call { entry, .. }
        | Instruction::CallWith { entry, .. }
        | Instruction::CallMoving { entry, .. }
        | Instruction::TailCall { entry, .. } => Some(entry),
        _ => None,
    }
}

/// Visits the labels within its own function that an instruction may go on at.
pub fn for_each_jump(instruction: &mut Instruction, tables: &mut [Label], visit: &mut dyn FnMut(&mut Label)) {
    if let Instruction::Switch { count, table, .. } = instruction {
        tables[table.0 as usize..][..=usize::from(*count)].iter_mut().for_each(visit);
    } else if callee(instruction).is_none() {
        instruction.for_each_operand(&mut |operand| operand.downcast_mut().into_iter().for_each(&mut *visit));
    }
}
