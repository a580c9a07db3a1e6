//! The code and declarations of every image that a thread has loaded, linked into one set of tables.
//!
//! So a closure or a constructor is just a number, and a value can go from one image to another.

use std::collections::HashMap;
use std::rc::Rc;

use super::cell::Value;
use super::code::{
    Constant, Contents, DataType, Extern, Function, Identity, IndexPlace, Label, Move, Origin, Plan, Recipe, Root,
    SiteId, Variant,
};
use super::error::Location;
use super::host::HostFunction;
use super::instruction::Instruction;
use super::tag::Tag;
use super::wire::{Offsets, Reader, Wire};
use super::{built_in, operator};

/// The instructions that come before those of any image. Frames return to them.
pub mod stub {
    /// Ends a call from the host.
    pub const HOST: u32 = 1;
    /// Ends the computation of an annotation.
    pub const ANNOTATION: u32 = 2;
    pub const RESUME: u32 = 3;
    pub const FILL: u32 = 4;
}

#[derive(Default)]
pub struct World {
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
    /// One for each tag.
    pub shapes: Vec<Shape>,
    known: HashMap<Identity, Tag>,
}

pub enum GlobalState {
    /// It has not been used yet.
    Waiting,
    /// Its value is being computed.
    Running,
    /// Its value is known.
    Ready(Value),
}

/// What a tag says about its values.
pub struct Shape {
    /// The tag of their type, or `?` if that takes more than the tag.
    pub ty: Tag,
    /// A constructor's true indices.
    pub indices: Box<[IndexPlace]>,
    /// For a data type and for its constructors.
    pub data: Option<Rc<DataType>>,
}

/// What the host can reach of a loaded image.
pub struct Linked {
    /// In order of their globals.
    pub roots: Vec<Root>,
    /// The number of each `DataId` with its tag, in order.
    pub data: Vec<(usize, Tag)>,
    pub sites: std::ops::Range<usize>,
}

impl World {
    pub fn new() -> Self {
        let mut world = Self::default();
        let stubs = [Instruction::Halt, Instruction::Halt, Instruction::Halt, Instruction::Resume, Instruction::Fill];
        world.instructions.extend(stubs);
        // A return address stands for the instruction before it.
        let origin = |pc: u32| Origin { site: SiteId::NONE, lenient: pc + 1 == stub::ANNOTATION };
        world.origins.extend((0..=stub::FILL).map(|pc| (origin(pc), 1)));
        world.sites.push(Location::default());
        world.shapes.extend((0..Tag::UNIT_TYPE.0).map(|tag| {
            let ty = match Tag(tag) {
                Tag::BOOL => Tag::BOOL_TYPE,
                Tag::FLOAT => Tag::FLOAT_TYPE,
                Tag::STR => Tag::STR_TYPE,
                tag if tag >= Tag::UNIVERSE => Tag::UNIVERSE,
                _ => Tag::UNKNOWN,
            };
            Shape { ty, indices: Box::default(), data: None }
        }));
        built_in::data_types().into_iter().for_each(|data| world.declare(data));
        world
    }

    fn declare(&mut self, data: DataType) {
        let data = Rc::new(data);
        self.shapes.push(Shape { ty: Tag::UNIVERSE, indices: Box::default(), data: Some(data.clone()) });
        self.shapes.extend(data.variants.iter().map(|variant| Shape {
            ty: data.tag,
            indices: variant.indices.iter().map(|rule| rule.place).collect(),
            data: Some(data.clone()),
        }));
    }

    /// `None` if the thread has run out of tags.
    pub fn link(&mut self, bytes: &[u8], host: &[(usize, HostFunction)]) -> Option<Linked> {
        let tags = (0..Tag::FIRST_DECLARED.0).map(Tag).collect();
        let mut reader = Reader { bytes, offsets: self.offsets(), tags };
        let identities = Vec::<Identity>::read(&mut reader);
        let mut next = self.shapes.len();
        for identity in &identities {
            let first = self.known.get(identity).map_or(next, |tag| tag.0.into());
            let end = first + 1 + identity.constructors;
            reader.tags.extend((u16::try_from(first).ok()?..u16::try_from(end).ok()?).map(Tag));
            next = next.max(end);
        }
        let contents = Contents::read(&mut reader);

        let mut data: Vec<_> = Tag::BUILT_IN.into_iter().enumerate().collect();
        for (identity, declared) in identities.into_iter().zip(contents.data) {
            data.push((declared.id, declared.tag));
            if self.known.insert(identity, declared.tag).is_none() {
                self.declare(declared);
            }
        }
        data.sort_unstable();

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
        self.constants.extend(contents.constants.iter().map(constant));
        self.globals.extend(contents.globals.into_iter().map(|global| (global, GlobalState::Waiting)));
        self.plans.extend(contents.plans.into_iter().map(Rc::new));
        self.externs.extend(contents.externs.into_iter().map(|declared| {
            let function = host.iter().find(|(global, _)| *global == declared.global).map(|(_, it)| it.clone());
            (declared, function)
        }));
        Some(Linked { roots: contents.roots, data, sites: first_site..self.sites.len() })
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

    #[inline(always)]
    pub fn shape(&self, tag: Tag) -> &Shape {
        &self.shapes[usize::from(tag.0)]
    }

    /// The declaration of a data type, given its own tag.
    pub fn data(&self, tag: Tag) -> Option<&Rc<DataType>> {
        self.shape(tag).data.as_ref().filter(|data| data.tag == tag)
    }

    /// The declaration of a constructor's type, given the constructor's tag.
    pub fn data_of(&self, tag: Tag) -> Option<&Rc<DataType>> {
        self.shape(tag).data.as_ref().filter(|data| data.tag != tag)
    }

    pub fn variant(&self, tag: Tag) -> Option<&Variant> {
        self.data_of(tag).map(|data| data.variant(tag))
    }

    pub fn is_type(&self, value: &Value) -> bool {
        self.shape(value.tag()).ty == Tag::UNIVERSE
    }

    /// A constructor's true index, unless that takes arithmetic on more than a word.
    #[inline(always)]
    pub fn plain_index(&self, value: &Value, index: usize) -> Option<Value> {
        plain_index(*self.shape(value.tag()).indices.get(index)?, value.fields())
    }

    /// A constructor's true index; `?` for any other value.
    pub fn index(&self, value: &Value, index: usize) -> Value {
        self.shape(value.tag()).indices.get(index).map_or(Value::UNKNOWN, |place| true_index(*place, value.fields()))
    }
}

impl DataType {
    pub fn variant(&self, constructor: Tag) -> &Variant {
        &self.variants[usize::from(constructor.0 - self.tag.0 - 1)]
    }

    /// The type with `?` for every parameter and index.
    pub fn germ(&self) -> Value {
        Value::build(self.tag, self.parameters + self.indices, |_| Value::UNKNOWN)
    }
}

#[inline(always)]
fn plain_index(place: IndexPlace, fields: &[Value]) -> Option<Value> {
    match place {
        IndexPlace::Slot { position, offset: 0 } => fields.get(usize::from(position)).cloned(),
        IndexPlace::Slot { position, offset } => {
            fields.get(usize::from(position))?.scaled()?.checked_add(i64::from(offset) * 4).map(Value::from_scaled)
        }
        IndexPlace::Numeral { value } => Some(Value::from_scaled(i64::from(value) * 4)),
        IndexPlace::Atom { tag } => Some(Value::atom(tag, 0)),
    }
}

/// The true index of a constructor that has these fields.
pub fn true_index(place: IndexPlace, fields: &[Value]) -> Value {
    plain_index(place, fields).unwrap_or_else(|| match place {
        IndexPlace::Slot { position, offset } => {
            fields.get(usize::from(position)).map_or(Value::UNKNOWN, |field| operator::plus(field, offset.into()))
        }
        _ => Value::UNKNOWN,
    })
}

/// The value of a recipe that needs no environment.
pub fn constant(recipe: &Recipe) -> Value {
    match recipe {
        Recipe::Nat { value } => Value::nat(*value),
        Recipe::Int { value } => Value::int(*value),
        Recipe::Float { bits } => Value::float(f64::from_bits(*bits)),
        Recipe::Bool { value } => Value::bool(*value),
        Recipe::Str { text } => Value::str(text),
        Recipe::Unknown { site } => Value::unknown(*site),
        Recipe::Closure { function } => Value::atom(Tag::CLOSURE, function.0),
        Recipe::Node { tag, parts } => Value::build(*tag, parts.len(), |position| constant(&parts[position])),
        Recipe::Variable { .. } | Recipe::Code { .. } => Value::UNKNOWN,
    }
}
