//! The code and declarations of every image that a thread has loaded, linked into one set of tables.
//!
//! So a closure or a constructor is just a number, and a value can go from one image to another.

mod built_in;

use std::any::TypeId;
use std::collections::HashMap;
use std::mem;
use std::rc::Rc;

use crate::image::{
    Constant, Contents, Extern, Function, Identity, Instruction, Label, Move, Offsets, Origin, Plan, Reader, Root,
    SiteId, Tag, Wire,
};
use crate::invariant::Invariant;
use crate::machine::failure::{Error, Location};
use crate::machine::value::{Shapes, Value};

/// The instructions that come before those of any image. Frames return to them.
pub mod stub {
    /// Ends a call from the host.
    pub const HOST: u32 = 1;
    /// Ends the computation of an annotation.
    pub const ANNOTATION: u32 = 2;
    pub const RESUME: u32 = 3;
    pub const FILL: u32 = 4;
}

/// A Rust function. It is given every argument, implicit ones and proofs too; its result is not trusted.
pub type HostFunction = Rc<dyn Fn(&[Value]) -> Result<Value, Error>>;

/// The content of a cell with the tag [`Tag::HOST`].
pub struct Callback {
    pub arity: usize,
    pub function: HostFunction,
}

/// Everything that a thread has loaded.
#[derive(Default)]
pub struct Store {
    pub instructions: Vec<Instruction>,
    /// For each instruction, its origin and how many registers its function has.
    pub origins: Vec<(Origin, u16)>,
    pub functions: Vec<Function>,
    pub moves: Vec<Move>,
    pub labels: Vec<Label>,
    pub constants: Vec<Value>,
    pub globals: Vec<(Constant, GlobalState)>,
    pub plans: Vec<Rc<Plan>>,
    pub externs: Vec<(Extern, Option<HostFunction>)>,
    /// A place in the prelude has a span but no line.
    pub sites: Vec<Location>,
    pub shapes: Shapes,
    /// The images that the host has asked to be kept, by its own numbers.
    pub kept: Vec<Option<Rc<Linked>>>,
    /// The data types that other images may share.
    known: HashMap<Key, Tag>,
}

/// A data type's fingerprint and number of constructors, and the Rust functions that it depends on.
type Key = (u64, usize, Vec<TypeId>);

pub enum GlobalState {
    /// It has not been used yet.
    Waiting,
    /// Its value is being computed.
    Running,
    /// Its value is known.
    Ready(Value),
    /// A type has computed it, past the range of a number. Any other use computes it again, and fails.
    ForTypes(Value),
}

/// What the host can reach of a loaded image.
pub struct Linked {
    /// In order of their globals.
    pub roots: Vec<Root>,
    /// The number of each `DataId` with its tag, in order.
    pub data: Vec<(usize, Tag)>,
    pub sites: std::ops::Range<usize>,
}

impl Store {
    pub fn new() -> Self {
        let mut store = Self { shapes: Shapes::primitive(), ..Self::default() };
        let stubs = [Instruction::Halt, Instruction::Halt, Instruction::Halt, Instruction::Resume, Instruction::Fill];
        store.instructions.extend(stubs);
        // A return address stands for the instruction before it.
        let origin = |pc: u32| Origin { site: SiteId::NONE, is_type_level: pc + 1 == stub::ANNOTATION };
        store.origins.extend((0..=stub::FILL).map(|pc| (origin(pc), 1)));
        store.sites.push(Location::default());
        built_in::data_types().into_iter().for_each(|data| store.shapes.declare(data));
        store
    }

    /// `None` if the thread has run out of tags. `functions` identifies externs; a data type that depends on any other
    /// is shared with no image.
    pub fn link(
        &mut self,
        bytes: &[u8],
        host: &[(usize, HostFunction)],
        functions: &[(usize, TypeId)],
    ) -> Option<Linked> {
        let tags = (0..Tag::FIRST_DECLARED.0).map(Tag).collect();
        let mut reader = Reader { bytes, offsets: self.offsets(), tags };
        let identities = Vec::<Identity>::read(&mut reader);
        let mut next = self.shapes.next_tag();
        let keys: Vec<_> = identities.iter().map(|identity| key(identity, functions)).collect();
        for (identity, key) in identities.iter().zip(&keys) {
            let first = key.as_ref().and_then(|key| self.known.get(key)).map_or(next, |tag| tag.0.into());
            let end = first + 1 + identity.constructors;
            reader.tags.extend((u16::try_from(first).ok()?..u16::try_from(end).ok()?).map(Tag));
            next = next.max(end);
        }
        let contents = Contents::read(&mut reader);

        let mut data: Vec<_> = Tag::BUILT_IN.into_iter().enumerate().collect();
        for (key, declared) in keys.into_iter().zip(contents.data) {
            data.push((declared.id, declared.tag));
            if key.is_none_or(|key| self.known.insert(key, declared.tag).is_none()) {
                self.shapes.declare(declared);
            }
        }
        data.sort_unstable();

        contents.predicates.into_iter().for_each(|predicate| self.shapes.declare_predicate(predicate));

        let first_site = self.sites.len();
        self.sites.extend(contents.sites.iter().map(|site| Location {
            file: site.file.map(|file| contents.files[file].clone()).unwrap_or_default(),
            line: site.line,
            column: site.column,
            span: [site.file_id, site.start, site.end],
        }));
        let registers = contents.functions.iter().flat_map(|it| std::iter::repeat_n(it.registers, it.length as usize));
        self.origins.extend(contents.origins.into_iter().zip(registers));
        self.instructions.extend(contents.instructions);
        self.functions.extend(contents.functions);
        self.moves.extend(contents.moves);
        self.labels.extend(contents.labels);
        self.constants.extend(contents.constants.iter().map(Value::constant));
        self.globals.extend(contents.globals.into_iter().map(|global| (global, GlobalState::Waiting)));
        self.plans.extend(contents.plans.into_iter().map(Rc::new));
        self.externs.extend(contents.externs.into_iter().map(|declared| {
            let function = host.iter().find(|(global, _)| *global == declared.global).map(|(_, it)| it.clone());
            (declared, function)
        }));
        Some(Linked { roots: contents.roots, data, sites: first_site..self.sites.len() })
    }

    /// Takes the values of the `const`s that hold a Rust closure. They are computed again if they are needed.
    pub fn take_closures(&mut self) -> Vec<GlobalState> {
        let states = self.globals.iter_mut().map(|(_, state)| state);
        let holders = states.filter(
            |state| matches!(state, GlobalState::Ready(value) | GlobalState::ForTypes(value) if value.holds(Tag::HOST)),
        );
        holders.map(|state| mem::replace(state, GlobalState::Waiting)).collect()
    }

    fn offsets(&self) -> Offsets {
        Offsets {
            instructions: self.instructions.len() as u32,
            functions: self.functions.len() as u32,
            moves: self.moves.len() as u32,
            labels: self.labels.len() as u32,
            constants: self.constants.len() as u32,
            globals: self.globals.len() as u32,
            plans: self.plans.len() as u32,
            sites: self.sites.len() as u32 - 1,
            externs: self.externs.len() as u32,
        }
    }

    /// `None` for the prelude, whose lines are of no use to a user.
    pub fn location(&self, site: SiteId) -> Option<&Location> {
        self.sites.get(site.0 as usize).filter(|location| location.line > 0)
    }

    /// The entry point and the captured values of a closure that takes exactly `count` arguments.
    #[inline(always)]
    pub fn saturated<'v>(&self, value: &'v Value, count: u16) -> Option<(Label, &'v [Value])> {
        let (function, captures) = value.as_closure()?;
        let function = self.functions[function.0 as usize];
        (function.arity == count).then_some((function.entry, captures))
    }

    /// How many arguments a function takes before it does anything.
    pub fn arity(&self, function: &Value) -> usize {
        match function.tag() {
            Tag::CLOSURE => {
                let (id, _) = function.as_closure().because("a closure has code");
                self.functions[id.0 as usize].arity.into()
            }
            Tag::HOST => function.content::<Callback>().because("a Rust function has a callback").arity,
            Tag::PARTIAL => self.arity(&function.fields()[0]) + 1 - function.fields().len(),
            _ => 1,
        }
    }
}

fn key(identity: &Identity, functions: &[(usize, TypeId)]) -> Option<Key> {
    let function = |global: &usize| functions.iter().find(|(it, _)| it == global).map(|(_, function)| *function);
    let functions = identity.externs.as_ref()?.iter().map(function).collect::<Option<_>>()?;
    Some((identity.fingerprint, identity.constructors, functions))
}
