//! The function that is being lowered: its blocks, registers and variables.

use std::mem;

use super::Lowerer;
use super::layout::{self, Block, Step};
use super::liveness;
use super::vector::Replacement;
use crate::calculus::{ConstructorId, FileId, Index, Span};
use crate::image::{
    ConstantId, Expression, Failure, FunctionId, Instruction, Label, Mode, Move, Moves, Origin, Register, Registers,
};

/// Where a variable's value is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    /// In a register.
    Register(Register),
    /// It is a register plus a numeral, added wherever it is used.
    Offset(Register, u32),
    /// It is a constant, loaded wherever it is used.
    Constant(ConstantId),
}

/// Where a term's value goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// Into a register that nothing reads until then.
    Into(Register),
    /// To the caller.
    Return,
}

/// A `let` variable that is a field of another variable. Further reads of that field use it, so that one register owns
/// the field, and an update of a nested struct can be in place.
pub struct Alias {
    pub field: Projection,
    pub register: Register,
}

/// The level of a variable, its constructor, and the index of a field among that one's.
pub type Projection = (usize, ConstructorId, usize);

#[derive(Default)]
pub struct Scope {
    /// How many variables are bound outside the function.
    pub outer: usize,
    /// The levels of those that it captures, in order.
    pub captured: Vec<usize>,
    pub first_capture: usize,
    pub locals: Vec<Binding>,
    pub aliases: Vec<Alias>,
}

#[derive(Default)]
pub struct Builder {
    /// The block that is being written, and its number. The first is the straight path.
    block: Block,
    number: usize,
    blocks: Vec<Block>,
    /// The block and the position of each label.
    labels: Vec<(usize, usize)>,
    /// The length of the block when it last jumped, if no label has been placed since.
    jumped: Option<usize>,
    pub scope: Scope,
    /// The first free register.
    pub top: usize,
    registers: usize,
    /// The registers that may hold more than a number, on the path that is being written.
    pub used: Registers,
    /// The registers that the last instruction has left a scalar in, on every path.
    scalars: liveness::Set,
    pub origin: Origin,
    pub is_user_site: bool,
    /// Whether each parameter has been looked up.
    pub reads: Vec<bool>,
    pub function: Option<FunctionId>,
    pub replacements: Vec<Replacement>,
}

impl Scope {
    pub fn depth(&self) -> usize {
        self.outer + self.locals.len()
    }

    pub fn level(&self, index: Index) -> usize {
        self.depth() - 1 - index.0
    }

    pub fn at(&self, level: usize) -> Binding {
        match level.checked_sub(self.outer) {
            Some(local) => self.locals[local],
            None => {
                let position = self.captured.binary_search(&level).expect("every free variable is captured");
                Binding::Register(Register((self.first_capture + position) as u16))
            }
        }
    }
}

impl Builder {
    pub fn emit(&mut self, instruction: Instruction) {
        self.emit_call(instruction, &[]);
    }

    /// Emits a call, whose instruction does not tell where all of its `arguments` are.
    pub fn emit_call(&mut self, instruction: Instruction, arguments: &[Option<Register>]) {
        let reads = arguments.iter().flatten().fold(0, |set, register| set | liveness::bit(*register));
        let (origin, top, used, scalars) = (self.origin, self.top, self.used, mem::take(&mut self.scalars));
        self.block.push(Step { instruction, origin, arguments: reads, top, used, scalars });
    }

    pub fn label(&mut self) -> Label {
        self.labels.push((0, 0));
        Label(self.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        (self.labels[label.0 as usize], self.jumped) = ((self.number, self.block.len()), None);
        self.scalars = 0;
    }

    pub fn jump(&mut self, target: Label) {
        if self.jumped != Some(self.block.len()) {
            self.emit(Instruction::Jump { target });
            self.jumped = Some(self.block.len());
        }
    }

    /// The first of `count` fresh registers.
    pub fn allocate(&mut self, count: usize) -> Register {
        let first = Register(self.top.min(Register::MOST) as u16);
        self.top += count;
        self.registers = self.registers.max(self.top);
        first
    }

    /// Notes that a register may hold a cell, which has to be let go when the function ends.
    pub fn holds_cell(&mut self, register: Register) {
        self.used = self.used.with(register);
    }

    /// Notes that a register has just got a value that need not be let go.
    pub fn holds_scalar(&mut self, register: Register) {
        self.scalars |= liveness::bit(register);
    }

    pub fn look_up(&mut self, level: usize) -> Binding {
        let binding = self.scope.at(level);
        if let Binding::Register(register) | Binding::Offset(register, _) = binding
            && let Some(read) = self.reads.get_mut(usize::from(register.0))
        {
            *read = true;
        }
        binding
    }

    pub fn copy(&mut self, binding: Binding, to: Register) {
        match binding {
            Binding::Register(from) if from == to => {}
            Binding::Register(from) => {
                self.emit(Instruction::Copy { to, from });
                self.holds_cell(to);
            }
            Binding::Offset(left, right) => {
                let is_type_level = mem::replace(&mut self.origin.is_type_level, true);
                self.emit(Instruction::AddNumeral { to, left, right, mode: Mode::Nat });
                self.origin.is_type_level = is_type_level;
            }
            Binding::Constant(constant) => self.emit(Instruction::Load { to, constant }),
        }
    }

    /// Puts the value in a fresh register.
    pub fn push(&mut self, binding: Binding) -> Register {
        let register = self.allocate(1);
        self.copy(binding, register);
        register
    }

    /// A register that holds the value.
    pub fn register(&mut self, binding: Binding) -> Register {
        if let Binding::Register(register) = binding { register } else { self.push(binding) }
    }

    /// The register to compute a value for `target` in.
    pub fn destination(&mut self, target: Target) -> Register {
        if let Target::Into(register) = target { register } else { self.allocate(1) }
    }

    /// Hands over the value of a register that is not read again.
    pub fn deliver(&mut self, from: Register, target: Target) {
        match target {
            Target::Into(to) if to == from => {}
            Target::Into(to) => {
                self.emit(Instruction::Move { to, from });
                self.holds_cell(to);
            }
            Target::Return => {
                self.emit(Instruction::Return { from, used: self.used.without(from).without(Register(0)) })
            }
        }
    }

    /// Ends a path that has delivered its value.
    pub fn rejoin(&mut self, target: Target, end: Label) {
        if target != Target::Return {
            self.jump(end);
        }
    }
}

impl Lowerer<'_> {
    pub fn new_function(&mut self) -> FunctionId {
        self.bodies.push(layout::Body::default());
        FunctionId(self.bodies.len() as u32 - 1)
    }

    /// Lowers a function whose registers start with `arity` arguments and then what `scope` captures. Tells which
    /// arguments it reads.
    pub fn define(&mut self, id: FunctionId, arity: usize, scope: Scope, body: impl FnOnce(&mut Self)) -> Vec<bool> {
        let inner = Builder {
            blocks: vec![Block::new()],
            origin: Origin { is_type_level: false, ..self.code.origin },
            is_user_site: self.code.is_user_site,
            reads: vec![false; arity],
            function: Some(id),
            ..Builder::default()
        };
        let outer = mem::replace(&mut self.code, inner);
        self.code.allocate(arity.max(scope.first_capture + scope.captured.len()).max(1));
        self.code.used = (0..self.code.allocate(0).0).map(Register).fold(Registers::default(), Registers::with);
        self.code.scope = scope;
        body(self);
        let mut code = mem::replace(&mut self.code, outer);
        code.blocks[0] = mem::take(&mut code.block);
        if code.registers > Register::MOST {
            let failure = Instruction::Fail { to: Register(0), from: Register(0), failure: Failure::TooLarge };
            code.emit(failure);
            (code.blocks, code.labels) = (vec![mem::take(&mut code.block)], Vec::new());
        }
        let sizes = [arity, code.registers].map(|size| size.min(Register::MOST) as u16);
        self.bodies[id.0 as usize] = layout::Body::new(code.blocks, &code.labels, sizes, &mut self.contents);
        code.reads
    }

    /// Writes a block out of line, which starts at `label`. What it leaves in its own registers is small, and is left
    /// for the next write to let go.
    pub fn aside(&mut self, label: Label, block: impl FnOnce(&mut Self)) {
        let code = &mut self.code;
        let (outer, top, used, origin) = (mem::take(&mut code.block), code.top, code.used, code.origin);
        let number = mem::replace(&mut code.number, code.blocks.len());
        code.blocks.push(Block::new());
        code.place(label);
        block(self);
        let code = &mut self.code;
        code.blocks[code.number] = mem::replace(&mut code.block, outer);
        (code.number, code.top, code.used, code.origin, code.jumped) = (number, top, used, origin, None);
        code.scalars = 0;
    }

    /// Blames what is emitted next on `span`.
    pub fn at(&mut self, span: Span) {
        self.code.origin.site = self.site(span);
        self.code.is_user_site = span.file != FileId::PRELUDE;
    }

    /// Counts a visit of the check at `span`, if checks are counted. Annotations hold copies of terms, which do not count.
    pub fn tally(&mut self, span: Span) {
        if self.tally && !self.code.origin.is_type_level {
            self.at(span);
            self.code.emit(Instruction::Tally);
        }
    }

    /// Lowers code that computes only a type or an implicit argument.
    pub fn at_type_level<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let (origin, is_user_site) = (self.code.origin, self.code.is_user_site);
        self.code.origin.is_type_level = true;
        let result = job(self);
        (self.code.origin, self.code.is_user_site) = (origin, is_user_site);
        result
    }

    pub fn load(&mut self, expression: Expression, to: Register) {
        let constant = self.constant(expression);
        self.code.emit(Instruction::Load { to, constant });
    }

    pub fn moves(&mut self, moves: impl IntoIterator<Item = Move>) -> Moves {
        let start = self.contents.moves.len();
        self.contents.moves.extend(moves);
        Moves { start: start as u32, length: (self.contents.moves.len() - start) as u16 }
    }

    /// Registers to read, in the form of moves.
    pub fn operands(&mut self, registers: &[Register]) -> Moves {
        self.moves(registers.iter().map(|&from| Move { to: Register(0), from }))
    }
}
