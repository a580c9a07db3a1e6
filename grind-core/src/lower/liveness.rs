//! Which registers a function still needs, and which may hold something, at each of its instructions.

use std::any::Any;
use std::mem;

use super::layout::{Step, for_each_jump};
use crate::image::{Contents, Failure, Instruction, Moves, Register};

/// A set of the first 128 registers. The others are let go only when their function ends.
pub type Set = u128;

pub fn bit(register: Register) -> Set {
    Set::checked_shl(1, register.0.into()).unwrap_or(0)
}

/// The registers from this one on.
pub fn onward(first: usize) -> Set {
    u32::try_from(first).ok().and_then(|first| Set::MAX.checked_shl(first)).unwrap_or(0)
}

/// What an instruction does to the registers.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    /// At least those that it reads.
    pub reads: Set,
    /// At most those whose values are of no use after it, if it goes on to the next instruction; and if it jumps.
    pub kills: [Set; 2],
    /// At least those that it writes.
    pub writes: Set,
    /// It writes a constant or the result of an operator.
    pub is_primitive: bool,
}

/// A way from one instruction to another.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub is_jump: bool,
}

pub struct Liveness {
    pub effects: Vec<Effect>,
    /// In order of where they start.
    pub edges: Vec<Edge>,
    /// The registers that are needed before each instruction, and after the last.
    pub live: Vec<Set>,
}

impl Liveness {
    pub fn of(code: &mut [Step], contents: &mut Contents) -> Self {
        let (mut edges, mut effects, mut live) = (Vec::new(), Vec::new(), Vec::new());
        for (from, step) in code.iter_mut().enumerate() {
            edges.extend(falls_through(&step.instruction).then_some(Edge { from, to: from + 1, is_jump: false }));
            for_each_jump(&mut step.instruction, &mut contents.labels, &mut |label| {
                edges.push(Edge { from, to: label.0 as usize, is_jump: true });
            });
            effects.push(effect(step, contents));
            live.push(effects[from].reads);
        }
        live.push(0);
        spread(&mut live, &edges, true, &|edge, after| after & !effects[edge.from].kills[usize::from(edge.is_jump)]);
        Self { effects, edges, live }
    }

    /// The registers whose values are needed once an instruction has gone on to the next.
    pub fn after(&self, pc: usize) -> Set {
        self.live[pc + 1] & !self.effects[pc].kills[0]
    }

    pub fn edges_from(&self, pc: usize) -> &[Edge] {
        let edges = &self.edges[self.edges.partition_point(|edge| edge.from < pc)..];
        &edges[..edges.partition_point(|edge| edge.from == pc)]
    }
}

/// Until nothing changes: adds what `carry` makes of the set at one end of each edge to the set at its other end.
pub fn spread(sets: &mut [Set], edges: &[Edge], is_backward: bool, carry: &dyn Fn(Edge, Set) -> Set) {
    let mut has_changed = true;
    while mem::take(&mut has_changed) {
        for number in 0..edges.len() {
            let edge = edges[if is_backward { edges.len() - 1 - number } else { number }];
            let (start, end) = if is_backward { (edge.to, edge.from) } else { (edge.from, edge.to) };
            let set = sets[end] | carry(edge, sets[start]);
            has_changed |= mem::replace(&mut sets[end], set) != set;
        }
    }
}

/// An instruction that is not listed reads all that it names, and may write that too.
fn effect(step: &Step, contents: &Contents) -> Effect {
    use Instruction as I;

    let mut instruction = step.instruction;
    let (mut first, mut others) = (None, 0);
    instruction.for_each_operand(&mut |operand: &mut dyn Any| {
        if let Some(register) = operand.downcast_ref::<Register>() {
            others |= if first.is_some() { bit(*register) } else { 0 };
            first.get_or_insert(*register);
        } else if let Some(moves) = operand.downcast_ref::<Moves>() {
            others = contents.moves[moves.range()].iter().fold(others, |set, step| set | bit(step.from));
        }
    });
    let first = first.map_or(0, bit);
    let above = |base: Register| onward(base.0.into());
    let pushed = |base: Register| above(base) & !onward(step.top);
    let call = |reads, base| Effect { reads, kills: [above(base), 0], writes: bit(base), is_primitive: false };
    let only = |reads| Effect { reads, ..Effect::default() };
    let into_first = |reads| Effect { reads, kills: [first, 0], writes: first, is_primitive: false };
    match instruction {
        I::Call { base, .. } | I::CallWith { base, .. } => call(step.arguments, base),
        I::Apply { callee, base, .. } => call(step.arguments | bit(callee), base),
        I::TailCall { .. } => only(step.arguments),
        I::TailApply { callee, .. } => only(step.arguments | bit(callee)),
        I::Global { base, .. } => call(0, base),
        I::CallSharpened { base, .. }
        | I::TailCallSharpened { base, .. }
        | I::ConstructSharpened { base, .. }
        | I::Meet { base } => call(pushed(base), base),
        I::Transport { base, .. } => Effect { writes: above(base), ..call(pushed(base), base) },
        I::Unpack { to, .. } | I::Switch { to, .. } => {
            Effect { kills: [above(to); 2], writes: above(to), ..only(others) }
        }
        I::Cast { types, .. } => into_first(others | pushed(types)),
        I::CastResult { types } => only(pushed(types)),
        I::Extern { .. } | I::Native { .. } => Effect { writes: 1, ..only(pushed(Register(0))) },
        I::BuiltIn { vector, .. } => Effect { writes: first, ..only(pushed(vector)) },
        I::Count { counter, .. } => {
            let writes = first | bit(Register(counter.0 + 1));
            Effect { reads: others, kills: [writes, 0], writes, is_primitive: true }
        }
        I::NextInRange { counter, .. } => {
            Effect { kills: [first; 2], ..into_first(others | bit(Register(counter.0 + 1))) }
        }
        I::NextElement { from, rest, tail, .. } => {
            let writes = first | bit(rest);
            Effect { reads: bit(from) | bit(tail), kills: [writes; 2], writes, is_primitive: false }
        }
        I::Fail { failure, .. } => into_first(if failure == Failure::NoField { first | others } else { others }),
        I::Load { .. }
        | I::Add { .. }
        | I::Subtract { .. }
        | I::Multiply { .. }
        | I::Divide { .. }
        | I::Remainder { .. }
        | I::AddNumeral { .. }
        | I::SubtractNumeral { .. }
        | I::MultiplyNumeral { .. }
        | I::RemainderNumeral { .. }
        | I::Bits { .. }
        | I::Compare { .. }
        | I::Pick { .. }
        | I::Unary { .. }
        | I::MatchOffset { .. }
        | I::MatchAbove { .. }
        | I::MatchUnknown { .. } => Effect { is_primitive: true, ..into_first(others) },
        I::Copy { .. }
        | I::Move { .. }
        | I::Field { .. }
        | I::Construct { .. }
        | I::Cons { .. }
        | I::Element { .. }
        | I::Update { .. }
        | I::Sharpen { .. }
        | I::CastPrimitive { .. }
        | I::CheckType { .. }
        | I::CheckRecalled { .. }
        | I::CheckData { .. } => into_first(others),
        _ => Effect { writes: first | others, ..only(first | others) },
    }
}

fn falls_through(instruction: &Instruction) -> bool {
    !matches!(
        instruction,
        Instruction::Jump { .. }
            | Instruction::Switch { .. }
            | Instruction::NextElement { .. }
            | Instruction::Return { .. }
            | Instruction::ReturnConstant { .. }
            | Instruction::TailCall { .. }
            | Instruction::TailApply { .. }
            | Instruction::TailCallSharpened { .. }
    )
}
