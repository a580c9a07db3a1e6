//! Letting go of dead variables before a call. Without this, a recursion would keep every list that it had taken apart.
//!
//! Sets of the first fifteen registers are bit masks. The others are let go when their function ends.

use std::any::Any;
use std::mem;

use super::layout::{Block, for_each_jump};
use crate::image::{Contents, Instruction, Moves, Register, Registers};

/// Narrows the registers that each call may release to those that are dead and not yet empty.
pub fn release_dead(code: &mut Block, contents: &mut Contents) {
    if !code.iter_mut().any(|(instruction, _)| released(instruction).is_some_and(|set| set.0 != 0)) {
        return;
    }
    let mut edges = Vec::new();
    for (pc, (instruction, _)) in code.iter_mut().enumerate() {
        edges.extend(falls_through(instruction).then_some((pc, pc + 1)));
        for_each_jump(instruction, &mut contents.labels, &mut |label| edges.push((pc, label.0 as usize)));
    }
    let mentioned: Vec<u16> = code.iter_mut().map(|(instruction, _)| mentions(instruction, contents)).collect();

    let mut live = [&mentioned[..], &[0]].concat();
    spread(&mut live, edges.iter().rev().map(|&(from, to)| (to, from, u16::MAX, 0)));
    let mut emptied = vec![0; code.len()];
    for (pc, (instruction, _)) in code.iter_mut().enumerate() {
        if let Some(set) = released(instruction) {
            set.0 &= !live[pc + 1];
            emptied[pc] = set.0;
        }
    }

    let mut full = vec![0; code.len() + 1];
    full[0] = u16::MAX;
    let filled = |pc: usize| match code[pc].0 {
        Instruction::Switch { to, .. } | Instruction::Unpack { to, .. } => {
            u16::MAX.checked_shl(to.0.into()).unwrap_or(0)
        }
        _ => mentioned[pc] & !emptied[pc],
    };
    spread(&mut full, edges.iter().map(|&(from, to)| (from, to, !emptied[from], filled(from))));
    code.iter_mut().zip(full).for_each(|((instruction, _), full)| narrow(instruction, full));
}

/// Along each edge, until nothing changes: takes the set at its start, keeps some bits, adds some, and adds that to the
/// set at its end.
fn spread(sets: &mut [u16], edges: impl Iterator<Item = (usize, usize, u16, u16)> + Clone) {
    let mut has_changed = true;
    while mem::take(&mut has_changed) {
        for (start, end, kept, added) in edges.clone() {
            let set = sets[end] | sets[start] & kept | added;
            has_changed |= mem::replace(&mut sets[end], set) != set;
        }
    }
}

/// Spares an instruction the registers that are empty already.
fn narrow(instruction: &mut Instruction, full: u16) {
    instruction.for_each_operand(&mut |operand| {
        if let Some(set) = operand.downcast_mut::<Registers>().filter(|set| !set.is_range()) {
            set.0 &= full;
        }
    });
    if let Instruction::CallWith { entry, base, to, from, release } = *instruction
        && release.0 & bit(from) != 0
    {
        *instruction = Instruction::CallMoving { entry, base, to, from, release: release.without(from) };
    }
}

fn released(instruction: &mut Instruction) -> Option<&mut Registers> {
    match instruction {
        Instruction::Call { release, .. }
        | Instruction::CallWith { release, .. }
        | Instruction::Apply { release, .. } => Some(release),
        _ => None,
    }
}

fn bit(register: Register) -> u16 {
    1u16.checked_shl(register.0.into()).unwrap_or(0)
}

/// The registers that an instruction names. A variable is always named where it is read.
fn mentions(instruction: &mut Instruction, contents: &Contents) -> u16 {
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
