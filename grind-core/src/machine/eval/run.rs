//! The evaluator's inner loop: what each instruction does in the usual case.
//!
//! The loop never calls back into the machine. Where that or an error is needed it stops, before the instruction has
//! had any effect, for `slow.rs` to carry that instruction out in full.

use std::mem;

use super::proved::is_proved;
use super::vector::{UNCHECKED_ELEMENTS, in_place};
use super::window::{WINDOW, Window};
use super::{Frame, Machine};
use crate::image::{Instruction, Move, Moves, Register, Registers, Tag};
use crate::machine::cast::fast;
use crate::machine::failure::Error;
use crate::machine::link::{GlobalState, stub};
use crate::machine::value::operator::{Arithmetic, difference, numeral};
use crate::machine::value::{End, Value, bits, operator};

/// Up to this many frames, a tail call under a cast is made as a plain call, which is faster.
const SHALLOW: usize = 256;
/// The steps for a round of a loop. As the prelude defines it, that calls the closure and then itself.
pub const ROUND: u64 = 2;

impl Machine {
    /// Runs until a frame returns to a `Halt`.
    pub(super) fn run(&mut self) -> Result<(), Error> {
        loop {
            self.run_fast();
            match self.store.instructions[self.pc - 1] {
                Instruction::Halt => return Ok(()),
                instruction => self.run_slow(instruction)?,
            }
        }
    }

    /// The running function's registers, and the moves in `run`.
    pub(super) fn window(&mut self, run: Moves) -> (Window<'_>, &[Move]) {
        (Window::at(&mut self.stack, self.base as u32), &self.store.moves[run.range()])
    }

    #[inline(never)]
    #[allow(clippy::too_many_lines)]
    fn run_fast(&mut self) {
        let Self { store, stack, frames, holes, budget, log, memo, .. } = self;
        let (store, shapes, stack) = (&*store, &store.shapes, &mut stack[..]);
        // As locals, these need no register to be reached.
        let (mut frames, mut fuel) = (mem::take(frames), budget.fuel as i64);
        let (code, labels, moves, constants) =
            (&store.instructions[..], &store.labels[..], &store.moves[..], &store.constants[..]);
        let (mut next, mut base) = (code[self.pc..].iter(), self.base as u32);
        let room = stack.len();
        let mut window = Window::at(stack, base);

        'run: loop {
            macro_rules! pc {
                () => {
                    (code.len() - next.len()) as u32
                };
            }
            macro_rules! go {
                ($pc:expr) => {
                    next = code[$pc as usize..].iter()
                };
            }
            /// Unwraps an option, or stops the loop.
            macro_rules! or_stop {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => break 'run,
                    }
                };
            }
            macro_rules! step {
                () => {
                    fuel -= 1;
                    if fuel < 0 {
                        break 'run;
                    }
                };
            }
            macro_rules! round {
                () => {
                    if fuel < ROUND as i64 {
                        break 'run;
                    }
                    fuel -= ROUND as i64;
                };
            }
            /// Passes the arguments, and opens a frame whose registers start at `$offset`.
            macro_rules! call {
                ($entry:expr, $offset:ident, $pass:expr) => {{
                    let callee_base =
                        or_stop!(Some(base + u32::from($offset.0)).filter(|base| *base as usize + WINDOW <= room));
                    step!();
                    $pass;
                    frames.push(Frame { pc: pc!(), base, call: pc!() });
                    go!($entry);
                    base = callee_base;
                    window = Window::at(stack, base);
                }};
            }
            macro_rules! tail_call {
                ($entry:expr, $arguments:ident, $count:ident, $used:ident, $from_user:ident) => {{
                    step!();
                    window.replace(&moves[$arguments.range()], $count, $used);
                    if $from_user && let Some(frame) = frames.last_mut() {
                        frame.call = pc!();
                    }
                    go!($entry);
                }};
            }
            macro_rules! give {
                ($value:expr, $used:ident) => {{
                    let value = $value;
                    window.set(Register(0), value);
                    window.clear($used, 1);
                    let frame = or_stop!(frames.pop());
                    go!(frame.pc);
                    base = frame.base;
                    window = Window::at(stack, base);
                }};
            }
            /// Sets a register, or returns the value at once if that is all that follows.
            macro_rules! result {
                ($to:ident, $value:expr) => {{
                    let value = $value;
                    match next.as_slice().first() {
                        Some(&Instruction::Return { from, used }) if from == $to => {
                            window.set($to, Value::default());
                            give!(value, used);
                        }
                        _ => window.set($to, value),
                    }
                }};
            }
            /// Integers are held times four.
            macro_rules! arithmetic {
                ($operator:ident, $to:ident, $left:ident, $right:expr, $mode:ident, |$a:ident, $b:ident| $words:expr) => {{
                    let (left, right): (&Value, &Value) = (window.get($left), $right);
                    let value = match left.scaled().zip(right.scaled()).and_then(|($a, $b)| $words) {
                        Some(scaled) => Value::from_scaled(scaled),
                        None => match operator::usual_floats(Arithmetic::$operator, $mode, left, right) {
                            Some(float) => float,
                            None => or_stop!(operator::arithmetic(Arithmetic::$operator, $mode, left, right).ok()),
                        },
                    };
                    result!($to, value);
                }};
            }
            /// Passes the guard that a branch of an indexed family starts with.
            macro_rules! guard {
                () => {
                    if let Some(&Instruction::Guard { first, second, .. }) = next.as_slice().first()
                        && window.get(first).are_word_indices(window.get(second))
                    {
                        next.next();
                    }
                };
            }
            macro_rules! unpack {
                ($to:ident, $from:ident, $tag:ident, $is_last:ident, $otherwise:ident) => {
                    if window.get($from).is_cell() && window.get($from).tag() == $tag {
                        window.unpack($to, $from, $is_last);
                        guard!();
                    } else {
                        go!($otherwise.0);
                    }
                };
            }
            macro_rules! switch {
                ($to:ident, $from:ident, $data:ident, $count:ident, $table:ident) => {{
                    let index = window.get($from).tag().0.wrapping_sub($data.0 + 1).min($count);
                    go!(labels[$table.0 as usize + usize::from(index)].0);
                    if index < $count {
                        window.unpack($to, $from, false);
                    }
                    guard!();
                }};
            }
            macro_rules! match_above {
                ($to:ident, $from:ident, $offset:ident, $zero_follows:ident, $otherwise:ident) => {{
                    let (value, offset) = (or_stop!(window.get($from).scaled()), i64::from($offset) * 4);
                    if value >= offset {
                        window.set($to, Value::from_scaled(value - offset));
                    } else {
                        go!($otherwise.0 + u32::from($zero_follows && value == 0));
                        if let Some(&Instruction::ReturnConstant { constant, used }) = next.as_slice().first() {
                            give!(constants[constant.0 as usize].clone(), used);
                        }
                    }
                }};
            }
            /// Carries out the match that most functions start with.
            macro_rules! enter {
                () => {
                    match next.as_slice().first() {
                        Some(&Instruction::Unpack { to, from, tag, is_last, otherwise }) => {
                            next.next();
                            unpack!(to, from, tag, is_last, otherwise);
                        }
                        Some(&Instruction::Switch { to, from, data, count, table }) => {
                            next.next();
                            switch!(to, from, data, count, table);
                        }
                        Some(&Instruction::MatchAbove { to, from, offset, zero_follows, otherwise }) => {
                            next.next();
                            match_above!(to, from, offset, zero_follows, otherwise);
                        }
                        _ => {}
                    }
                };
            }
            /// The chain of cells that wait for this function's result.
            macro_rules! newest_hole {
                () => {{
                    if frames.last().is_none_or(|frame| frame.pc != stub::FILL) {
                        frames.push(Frame { pc: stub::FILL, base, call: pc!() });
                        holes.push(Value::default());
                    }
                    or_stop!(holes.last_mut())
                }};
            }
            macro_rules! require {
                ($condition:expr, $otherwise:ident) => {
                    if !$condition {
                        go!($otherwise.0);
                    }
                };
            }

            match *next.next().expect("every path through a function ends") {
                Instruction::Load { to, constant } => window.set(to, constants[constant.0 as usize].clone()),
                Instruction::Copy { to, from } => window.copy(to, from),
                Instruction::Move { to, from } => {
                    let value = window.take(from);
                    window.set(to, value);
                }
                Instruction::Clear { first, set } => window.clear_set(first, set),
                Instruction::Global { base, slot } => match &store.globals[slot.0 as usize].1 {
                    GlobalState::Ready(value) => window.set(base, value.clone()),
                    _ => break,
                },
                Instruction::Field { to, from, tag, position, is_last, otherwise } => {
                    if is_last && let Some(field) = window.reborrow().take_field(from, tag, position) {
                        window.set(to, field);
                        continue;
                    }
                    let cell = window.get(from);
                    match cell.fields().get(usize::from(position)) {
                        Some(field) if cell.tag() == tag => window.set(to, field.clone()),
                        _ => go!(otherwise.0),
                    }
                }

                Instruction::Add { to, left, right, mode } => {
                    arithmetic!(Add, to, left, window.get(right), mode, |a, b| a.checked_add(b));
                }
                Instruction::AddNumeral { to, left, right, mode } => {
                    arithmetic!(Add, to, left, &numeral(right), mode, |a, b| a.checked_add(b));
                }
                Instruction::Subtract { to, left, right, mode } => {
                    arithmetic!(Subtract, to, left, window.get(right), mode, |a, b| difference(a, b, mode));
                }
                Instruction::SubtractNumeral { to, left, right, mode } => {
                    arithmetic!(Subtract, to, left, &numeral(right), mode, |a, b| difference(a, b, mode));
                }
                Instruction::Multiply { to, left, right, mode } => {
                    arithmetic!(Multiply, to, left, window.get(right), mode, |a, b| a.checked_mul(b >> 2));
                }
                Instruction::MultiplyNumeral { to, left, right, mode } => {
                    arithmetic!(Multiply, to, left, &numeral(right), mode, |a, b| a.checked_mul(b >> 2));
                }
                Instruction::Divide { to, left, right, mode } => {
                    arithmetic!(Divide, to, left, window.get(right), mode, |a, b| (b > 0).then(|| a / b * 4));
                }
                Instruction::Remainder { to, left, right, mode } => {
                    arithmetic!(Remainder, to, left, window.get(right), mode, |a, b| (b > 0).then(|| a % b));
                }
                Instruction::RemainderNumeral { to, left, right, mode } => {
                    arithmetic!(Remainder, to, left, &numeral(right), mode, |a, b| (b > 0).then(|| a % b));
                }
                Instruction::Bits { to, left, right, operator } => {
                    window.set(to, or_stop!(bits::usual(operator, window.get(left), window.get(right))));
                }
                Instruction::Compare { to, left, right, relation, mode } => {
                    let (left, right) = (window.get(left), window.get(right));
                    let value = match left.scaled().zip(right.scaled()) {
                        Some((left, right)) => Value::bool(relation.holds_of_words(left, right)),
                        None => or_stop!(operator::compare(relation, mode, left, right).ok()),
                    };
                    // A goal is tested at once.
                    if let Some(&Instruction::Branch { from, .. }) = next.as_slice().first()
                        && from == to
                        && value.word() == Value::TRUE.word()
                    {
                        next.next();
                        window.set(to, value);
                        continue;
                    }
                    result!(to, value);
                }
                Instruction::Pick { to, left, right, is_larger, otherwise } => {
                    match window.get(left).scaled().zip(window.get(right).scaled()) {
                        Some((left, right)) if fuel > 0 => {
                            fuel -= 1;
                            window.set(to, Value::from_scaled(if (left < right) == is_larger { right } else { left }));
                        }
                        _ => go!(otherwise.0),
                    }
                }
                Instruction::Unary { to, from, operator, mode } => {
                    window.set(to, or_stop!(operator::unary(operator, mode, window.get(from)).ok()));
                }

                Instruction::Jump { target } => go!(target.0),
                Instruction::Branch { from, on_false, otherwise } => {
                    let word = window.get(from).word();
                    if word != Value::TRUE.word() {
                        go!(if word == Value::FALSE.word() { on_false.0 } else { otherwise.0 });
                    }
                }
                Instruction::BranchCompare { left, right, relation, on_false, otherwise } => {
                    let (left, right) = (window.get(left), window.get(right));
                    if let Some((left, right)) = left.scaled().zip(right.scaled()) {
                        require!(relation.holds_of_words(left, right), on_false);
                    } else if let Some((left, right)) = left.usual_float().zip(right.usual_float()) {
                        require!(relation.holds(left, right), on_false);
                    } else {
                        go!(otherwise.0);
                    }
                }
                Instruction::BranchNumeral { left, right, relation, on_false, otherwise } => {
                    match window.get(left).scaled() {
                        Some(left) => require!(relation.holds_of_words(left, i64::from(right) * 4), on_false),
                        None => go!(otherwise.0),
                    }
                }
                Instruction::Unpack { to, from, tag, is_last, otherwise } => unpack!(to, from, tag, is_last, otherwise),
                Instruction::Switch { to, from, data, count, table } => switch!(to, from, data, count, table),
                Instruction::MatchLiteral { from, literal, otherwise } => {
                    require!(window.get(from).same(&constants[literal.0 as usize]), otherwise);
                }
                Instruction::MatchNumeral { from, numeral: literal, otherwise } => {
                    require!(window.get(from).word() == numeral(literal).word(), otherwise);
                }
                Instruction::MatchAbove { to, from, offset, zero_follows, otherwise } => {
                    match_above!(to, from, offset, zero_follows, otherwise);
                }
                Instruction::MatchTag { from, tag, otherwise } => require!(window.get(from).tag() == tag, otherwise),
                Instruction::MatchUnknown { to, from, otherwise, .. } => match window.get(from).tag() {
                    Tag::UNKNOWN | Tag::ERROR => window.copy(to, from),
                    Tag::AT_LEAST | Tag::METAVARIABLE => break,
                    _ if window.get(from).is_oversized() => break,
                    _ => go!(otherwise.0),
                },
                Instruction::Count { counter, low, high, otherwise } => {
                    match window.get(low).scaled().zip(window.get(high).scaled()) {
                        Some((low, high)) if low < high => {
                            round!();
                            window.set(counter, Value::from_scaled(low));
                            window.set(Register(counter.0.wrapping_add(1)), Value::from_scaled(high));
                        }
                        _ => go!(otherwise.0),
                    }
                }
                Instruction::NextInRange { state, from, counter, start } => {
                    round!();
                    window.replace(&[Move { to: state, from }], 0, Registers::default());
                    let number = window.get(counter).word() as i64 + 4;
                    if number < window.get(Register(counter.0.wrapping_add(1))).word() as i64 {
                        window.set(counter, Value::from_scaled(number));
                        go!(start.0);
                    }
                }
                Instruction::NextElement { state, from, rest, tail, start } => {
                    round!();
                    window.replace(&[Move { to: state, from }, Move { to: rest, from: tail }], 0, Registers::default());
                    go!(start.0);
                }

                Instruction::Construct { to, tag, fields } => {
                    let fields = &moves[fields.range()];
                    let is_error = |field: &Move| window.get(field.from).is_error();
                    let value = if log.is_keeping_going() && tag >= Tag::UNIVERSE && fields.iter().any(is_error) {
                        Value::ERROR
                    } else {
                        Value::build(tag, fields.len(), |position| window.get(fields[position].from).clone())
                    };
                    window.set(to, value);
                }
                Instruction::Cons { to, length, head, tail, release } => {
                    let is_large = window.get(tail).length().is_some_and(|length| length > UNCHECKED_ELEMENTS);
                    if is_large && window.get(tail).is_array() && window.get(tail).room(End::Front) == 0 {
                        break;
                    }
                    window.reborrow().cons(to, [length, head, tail], release);
                }
                Instruction::ConsHole { length, head } => {
                    let (length, head, newest) = (window.get(length), window.get(head), newest_hole!());
                    if !newest.try_to_defer(length, head) {
                        if newest.next_capacity(length) > UNCHECKED_ELEMENTS {
                            break;
                        }
                        newest.defer(length, head);
                    }
                }
                Instruction::Element { to, vector, index, otherwise } => {
                    match window.get(vector).element(window.get(index)) {
                        Some(element) => window.set(to, element.clone()),
                        None => go!(otherwise.0),
                    }
                }
                Instruction::Evict { vector, index } => {
                    let index = window.get(index).as_size();
                    index.into_iter().for_each(|index| window.onward(vector)[0].evict(index));
                }
                Instruction::Update { to, operation, is_last, vector, first, second, otherwise } => {
                    if fuel > 0 && window.reborrow().update(operation, is_last, [to, vector, first, second]) {
                        fuel -= 1;
                    } else {
                        go!(otherwise.0);
                    }
                }
                Instruction::BuiltIn { operation, vector, .. } => {
                    if !in_place(operation, window.onward(vector)) {
                        break;
                    }
                }
                Instruction::Hole { tag, fields } => {
                    let (fields, newest) = (&moves[fields.range()], newest_hole!());
                    *newest = Value::build(tag, fields.len() + 1, |position| match fields.get(position) {
                        Some(field) => window.get(field.from).clone(),
                        None => mem::take(newest),
                    });
                }

                Instruction::Call { entry, base: offset, arguments, release } => {
                    call!(entry.0, offset, window.pass(&moves[arguments.range()], release));
                }
                Instruction::CallWith { entry, base: offset, to, from, release } => {
                    call!(entry.0, offset, window.pass(&[Move { to, from }], release));
                    enter!();
                }
                Instruction::CallMoving { entry, base: offset, to, from, release } => {
                    call!(entry.0, offset, window.replace(&[Move { to, from }], 0, release));
                    enter!();
                }
                Instruction::TailCall { entry, arguments, count, used, from_user } => {
                    tail_call!(entry.0, arguments, count, used, from_user);
                    enter!();
                }
                Instruction::Apply { callee, base: offset, arguments, count, release } => {
                    let closure = window.get(callee).clone();
                    let (entry, captures) = or_stop!(store.saturated(&closure, count));
                    call!(entry.0, offset, window.pass(&moves[arguments.range()], release));
                    window.copy_all(Register(count), captures);
                }
                Instruction::TailApply { callee, arguments, count, used, from_user } => {
                    let closure = window.get(callee).clone();
                    let (entry, captures) = or_stop!(store.saturated(&closure, count));
                    tail_call!(entry.0, arguments, count, used, from_user);
                    window.copy_all(Register(count), captures);
                }
                Instruction::Return { from, used } => give!(window.take(from), used),
                Instruction::ReturnConstant { constant, used } => give!(constants[constant.0 as usize].clone(), used),

                Instruction::Guard { first, second, otherwise } => {
                    let (first, second) = (window.get(first), window.get(second));
                    require!(first.are_word_indices(second) || (first.is_precise() && second.is_precise()), otherwise);
                }
                Instruction::GuardProved { from, otherwise } => {
                    require!(window.get(from).is_precise() || is_proved(store, window.get(from)), otherwise);
                }
                Instruction::Sharpen { to, from, source, index, factor, offset, is_only, otherwise } => {
                    let found = shapes.word_index(window.get(source), index.into());
                    match found.and_then(|it| fast::sharpened(window.get(from), it, factor, offset, is_only)) {
                        Some(value) => window.set(to, value),
                        None => go!(otherwise.0),
                    }
                }
                Instruction::CastPrimitive { to, from, ty } => {
                    let passes = fast::has_type(shapes, window.get(from), ty) || window.get(from).is_unknown();
                    if passes { window.copy(to, from) } else { break }
                }
                Instruction::CheckSame { first, second, otherwise } => {
                    require!(window.get(first).same(window.get(second)), otherwise);
                }
                Instruction::CheckType { to, from, ty, otherwise } => {
                    let passes =
                        !window.get(ty).is_cell() && fast::passes(shapes, window.get(from), window.get(ty).tag());
                    if passes { window.copy(to, from) } else { go!(otherwise.0) }
                }
                Instruction::CheckRecalled { to, from, key, otherwise } => {
                    match memo.recall(otherwise, window.get(key)) {
                        Some(ty) if fast::passes(shapes, window.get(from), ty) => window.copy(to, from),
                        _ => go!(otherwise.0),
                    }
                }
                Instruction::Remember { ty, key, start } => memo.remember(start, window.get(key), window.get(ty)),
                Instruction::CheckData { to, from, data, parameter, otherwise } => {
                    let passes =
                        fast::has_type(shapes, window.get(from), data) && fast::suits(window.get(from), parameter);
                    if passes { window.copy(to, from) } else { go!(otherwise.0) }
                }
                Instruction::CheckIndex { from, index, expected, otherwise } => {
                    require!(fast::has_index(shapes, window.get(from), index, window.get(expected)), otherwise);
                }
                Instruction::JumpIfDeep { target } => require!(frames.len() <= SHALLOW, target),
                Instruction::CastBack { types, .. } if !window.get(types).is_cell() => {}
                // They are listed so that dispatch needs no test of the range.
                Instruction::MatchOffset { .. }
                | Instruction::Fail { .. }
                | Instruction::ConstructSharpened { .. }
                | Instruction::Vector { .. }
                | Instruction::CallSharpened { .. }
                | Instruction::TailCallSharpened { .. }
                | Instruction::Extern { .. }
                | Instruction::Native { .. }
                | Instruction::Expand { .. }
                | Instruction::Cast { .. }
                | Instruction::CastResult { .. }
                | Instruction::Transport { .. }
                | Instruction::CastBack { .. }
                | Instruction::CastResultBack { .. }
                | Instruction::Meet { .. }
                | Instruction::Tally
                | Instruction::Halt
                | Instruction::Resume
                | Instruction::Fill => break,
            }
        }
        (self.pc, self.base) = (code.len() - next.len(), base as usize);
        (self.frames, self.budget.fuel) = (frames, fuel.max(0) as u64);
    }
}
