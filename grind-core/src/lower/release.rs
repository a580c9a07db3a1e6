//! Letting go of what is dead, before each instruction that gains from being the only owner of a value.
//!
//! A callee can then update its argument in place, and a recursion does not keep every list that it has taken apart.

use super::layout::{Block, Step, for_each_jump};
use super::liveness::{Liveness, Set, bit, onward, spread};
use crate::image::{Contents, Instruction, Label, Register, Registers, Tag};

/// The registers that an instruction can empty by itself. Any other takes a `Clear`.
const NEAR: Set = Registers::RANGE as Set - 1;
/// How many instructions are searched for another use of a field.
const EFFORT: usize = 512;

pub fn release_dead(code: &mut Block, contents: &mut Contents) {
    let liveness = Liveness::of(code, contents);
    let dead: Vec<Set> = (0..code.len()).map(|pc| dead(code, pc, &liveness, contents)).collect();
    let full = full(code, &liveness, &dead);

    let (mut released, mut places) = (Block::new(), Vec::new());
    for (pc, mut step) in code.drain(..).enumerate() {
        places.push(Label(released.len() as u32));
        let mut before = |instruction| released.push(Step { instruction, ..step });
        let mut instruction = step.instruction;
        let cleared = hand_over(&mut instruction, dead[pc] & full[pc] & !step.scalars, contents, &mut before);
        clears(cleared).for_each(before);
        narrow(&mut instruction, full[pc]);
        step.instruction = instruction;
        if !matches!(instruction, Instruction::Jump { target } if target.0 as usize == pc + 1) {
            released.push(step);
        }
    }
    places.push(Label(released.len() as u32));
    for step in &mut released {
        for_each_jump(&mut step.instruction, &mut contents.labels, &mut |label| *label = places[label.0 as usize]);
    }
    *code = released;
}

/// The registers that may hold something before each instruction. The far ones, which it costs more to empty, count only
/// if that may be a vector or hold one.
fn full(code: &[Step], liveness: &Liveness, dead: &[Set]) -> Vec<Set> {
    let mut full = vec![0; code.len() + 1];
    full[0] = code.first().map_or(0, |step| !onward(step.top));
    spread(&mut full, &liveness.edges, false, &|edge, before| {
        let before = before & !code[edge.from].scalars;
        let (effect, top) = (liveness.effects[edge.from], code.get(edge.to).map_or(0, |step| step.top));
        let (kept, written) = match code[edge.from].instruction {
            _ if effect.is_primitive => (!effect.writes, 0),
            Instruction::Unpack { .. } | Instruction::Switch { .. } => (Set::MAX, !onward(top)),
            Instruction::Update { vector, is_last: true, .. } if !edge.is_jump => {
                return before & !dead[edge.from] & !bit(vector) | effect.writes;
            }
            Instruction::NextInRange { from, .. } => return before & !dead[edge.from] & !bit(from) | effect.writes,
            Instruction::NextElement { .. } => return before & !dead[edge.from] & !effect.reads | effect.writes,
            Instruction::Transport { .. } => (!effect.writes, !onward(top)),
            _ => (!effect.kills[usize::from(edge.is_jump)], Set::MAX),
        };
        before & !dead[edge.from] & (kept | NEAR) | effect.writes & (written | NEAR)
    });
    full
}

/// The registers to let go of at an instruction. It also learns whether it is the last use of what it takes apart.
fn dead(code: &mut [Step], pc: usize, liveness: &Liveness, contents: &Contents) -> Set {
    let (step, after, reads) = (code[pc], liveness.after(pc), liveness.effects[pc].reads);
    let held = if step.used.is_range() { !onward(step.used.end().into()) } else { step.used.0.into() };
    // The arguments that are in their places already.
    let slots = |base: Register| reads & onward(base.0.into());
    let kept = match step.instruction {
        Instruction::Call { base, arguments, .. } => {
            contents.moves[arguments.range()].iter().fold(after | slots(base), |set, step| set | bit(step.to))
        }
        Instruction::Apply { callee, base, count, .. } => {
            after | onward(base.0.into()) & !onward(usize::from(base.0) + usize::from(count)) | bit(callee) & !NEAR
        }
        Instruction::CallWith { base, to, .. } => after | slots(base) | bit(to),
        Instruction::Cons { to, length, head, tail, .. } => {
            let is_spare = to != length && to != head;
            after | bit(to) | (bit(length) | bit(head) | if is_spare { 0 } else { bit(tail) }) & !NEAR
        }
        Instruction::CallSharpened { .. } | Instruction::Evict { .. } | Instruction::Count { .. } => liveness.live[pc],
        // A round of a loop leaves nothing behind, since the next knows only of its own registers.
        Instruction::NextInRange { .. } | Instruction::NextElement { .. } => {
            liveness.live[pc] | liveness.effects[pc].writes
        }
        // Nor does a rare path, or the code before a loop, so that the usual path has less to let go.
        Instruction::Jump { target } if is_rejoining(code, pc, target) => liveness.live[pc],
        Instruction::Update { to, operation, vector, first, second, otherwise, .. } => {
            let is_last = bit(vector) & !after != 0;
            code[pc].instruction = Instruction::Update { to, operation, is_last, vector, first, second, otherwise };
            liveness.live[pc]
        }
        Instruction::Unpack { to, from, tag: tag @ Tag::CONS, otherwise, .. } => {
            let is_last = bit(from) & !after != 0;
            code[pc].instruction = Instruction::Unpack { to, from, tag, is_last, otherwise };
            if is_last { liveness.live[pc] | !cast_from(&code[..pc], from) } else { Set::MAX }
        }
        // A cell that is dead as a whole is let go by the next call.
        Instruction::Field { to, from, tag, position, is_last: true, otherwise } => {
            let is_last = bit(from) & after != 0 && !is_read_again(code, pc, liveness);
            code[pc].instruction = Instruction::Field { to, from, tag, position, is_last, otherwise };
            if is_last { liveness.live[pc] } else { Set::MAX }
        }
        _ => Set::MAX,
    };
    held & !kept
}

/// Whether a jump goes back to the usual path, or on to a `fold`.
fn is_rejoining(code: &[Step], pc: usize, target: Label) -> bool {
    let is_fold = |step: &Step| matches!(step.instruction, Instruction::Unpack { tag: Tag::CONS, .. });
    (target.0 as usize) < pc || (target.0 as usize == pc + 1 && code.get(pc + 1).is_some_and(is_fold))
}

/// The registers that the last few instructions have cast or copied to this one, and which so share its value.
fn cast_from(code: &[Step], register: Register) -> Set {
    code.iter().rev().take(8).fold(bit(register), |set, step| match step.instruction {
        Instruction::Copy { to, from }
        | Instruction::CheckData { to, from, .. }
        | Instruction::Cast { to, from, .. }
            if set & bit(to) != 0 =>
        {
            set | bit(from)
        }
        _ => set,
    })
}

/// Whether the field that an instruction reads may be read again, by itself or with its whole cell.
fn is_read_again(code: &[Step], pc: usize, liveness: &Liveness) -> bool {
    let Instruction::Field { from: cell, tag: own_tag, position: own, .. } = code[pc].instruction else { return true };
    let (mut waiting, mut seen) = (vec![pc + 1], Vec::new());
    while let Some(pc) = waiting.pop() {
        if liveness.live[pc] & bit(cell) == 0 || seen.contains(&pc) {
            continue;
        }
        seen.push(pc);
        // The cell's tag has been tested, so it is known whether a further test jumps.
        let jumps = match code[pc].instruction {
            Instruction::Field { from, tag, position, .. } if from == cell && position != own => Some(tag != own_tag),
            Instruction::MatchTag { from, tag, .. } if from == cell => Some(tag != own_tag),
            _ => None,
        };
        let effect = liveness.effects[pc];
        if seen.len() > EFFORT || (jumps.is_none() && effect.reads & bit(cell) != 0) {
            return true;
        }
        for edge in liveness.edges_from(pc) {
            let is_over = jumps == Some(!edge.is_jump) || effect.kills[usize::from(edge.is_jump)] & bit(cell) != 0;
            waiting.extend((!is_over).then_some(edge.to));
        }
    }
    false
}

/// Has an instruction empty those of the `dead` registers that it can, and gives the others. An operand among those is
/// first put where the instruction would put it.
fn hand_over(
    instruction: &mut Instruction,
    dead: Set,
    contents: &mut Contents,
    before: &mut dyn FnMut(Instruction),
) -> Set {
    let far = dead & !NEAR;
    let mut pass = |to: Register, from: &mut Register| {
        if far & bit(*from) != 0 {
            before(Instruction::Copy { to, from: *from });
            *from = to;
        }
    };
    let release = match instruction {
        Instruction::Call { arguments, release, .. } | Instruction::Apply { arguments, release, .. } => {
            contents.moves[arguments.range()].iter_mut().for_each(|step| pass(step.to, &mut step.from));
            release
        }
        Instruction::CallWith { to, from, release, .. } | Instruction::Cons { to, tail: from, release, .. } => {
            pass(*to, from);
            release
        }
        _ => return dead,
    };
    *release = Registers((dead & NEAR) as u16);
    if let Instruction::CallWith { entry, base, to, from, release } = *instruction
        && dead & NEAR & bit(from) != 0
    {
        *instruction = Instruction::CallMoving { entry, base, to, from, release: release.without(from) };
    }
    far
}

/// Spares an instruction the registers that are empty already.
fn narrow(instruction: &mut Instruction, full: Set) {
    instruction.for_each_operand(&mut |operand| {
        if let Some(set) = operand.downcast_mut::<Registers>().filter(|set| !set.is_range()) {
            set.0 &= full as u16;
        }
    });
}

fn clears(mut left: Set) -> impl Iterator<Item = Instruction> {
    std::iter::from_fn(move || {
        let first = (left != 0).then(|| Register(left.trailing_zeros() as u16))?;
        let set = (left >> first.0) as u32;
        left &= onward(usize::from(first.0) + 32);
        Some(Instruction::Clear { first, set })
    })
}
