//! From a checked program to an image, in one pass over what its roots reach.
//!
//! Code for the usual case is laid out straight. Annotations are compiled into the blocks that it jumps to when a value
//! is imprecise or a quick check cannot decide, so they are evaluated only there.

mod builder;
mod call;
mod case;
mod cast;
mod claim;
mod declaration;
mod dependence;
mod fingerprint;
mod inspect;
mod layout;
mod liveness;
mod plan;
mod proved;
mod release;
mod sharpen;
mod shortcut;
mod subset;
mod symbolic;
mod term;
mod transport;
mod vector;
mod view;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use crate::calculus::{ConstructorId, DataId, FileId, GlobalId, Program, Sharpening, Span, Tm};
use crate::image::{
    ConstantId, Contents, Expression, FunctionId, GlobalSlot, Identity, PlanId, Site, SiteId, Tag, Wire,
};
use builder::Builder;
use inspect::Inspector;
pub use view::Deferred;

/// What to lower.
pub struct Lowering<'a> {
    /// The globals that the host may call. Only what they reach is lowered, with the exported and bound data types.
    pub roots: &'a [GlobalId],
    /// Count how often each check is reached, for the machine's tallies.
    pub tally: bool,
}

/// An image whose spans are still to be located. It can leave the thread that made it.
pub struct Lowered {
    identities: Vec<Identity>,
    contents: Contents,
    /// One for each site.
    spans: Vec<Span>,
    pub deferred: Vec<Deferred>,
}

/// One line for each instruction.
impl fmt::Debug for Lowered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.contents.instructions.iter().enumerate().try_for_each(|(pc, it)| writeln!(f, "{pc} {it:?}"))
    }
}

impl Lowered {
    /// The externs whose Rust functions decide whether another image has the same data types, with repeats.
    pub fn externs_in_types(&self) -> impl Iterator<Item = GlobalId> {
        self.identities.iter().flat_map(|identity| identity.externs.iter().flatten().copied().map(GlobalId))
    }

    /// The image's bytes. `locate` gives the file, line and column where a span starts, and is never asked about
    /// the prelude.
    pub fn into_bytes(mut self, mut locate: impl FnMut(Span) -> (String, u32, u32)) -> Vec<u8> {
        let Contents { files, sites, .. } = &mut self.contents;
        for span in self.spans {
            let mut site =
                Site { file: None, line: 0, column: 0, file_id: span.file.0, start: span.start, end: span.end };
            if span.file != FileId::PRELUDE {
                let (name, line, column) = locate(span);
                let file = files.iter().position(|file| **file == name).unwrap_or_else(|| {
                    files.push(Arc::from(name));
                    files.len() - 1
                });
                site = Site { file: Some(file), line: line.max(1), column, ..site };
            }
            sites.push(site);
        }
        let mut bytes = Vec::new();
        self.identities.write(&mut bytes);
        self.contents.write(&mut bytes);
        bytes
    }
}

/// Lowers a checked program. Call it inside [`crate::stack::on_large_stack`].
pub fn lower(program: &Program, lowering: &Lowering<'_>) -> Lowered {
    lower_beside(program, lowering, &[])
}

/// The same, for a host that has native code for some functions. It supplies that as it does an extern, and the code
/// gives `?` to decline a call.
pub fn lower_beside(program: &Program, lowering: &Lowering<'_>, native: &[GlobalId]) -> Lowered {
    let mut lowerer = Lowerer::new(program, lowering.tally);
    lowerer.native = native.to_vec();
    lowerer.deferred = lowerer.deferred_fields();
    for (id, data) in program.data.iter().enumerate() {
        if data.declaration.exported || data.rust.is_some() {
            lowerer.data_tag(DataId(id));
        }
    }
    let mut roots = lowering.roots.to_vec();
    roots.sort_unstable();
    roots.dedup();
    roots.into_iter().for_each(|root| lowerer.root(root));
    lowerer.lower_postponed();
    let identities = fingerprint::identities(program, &lowerer.declared);
    let Lowerer { mut contents, bodies, spans, deferred, .. } = lowerer;
    layout::concatenate(bodies, &mut contents);
    Lowered { identities, contents, spans, deferred }
}

struct Lowerer<'p> {
    program: &'p Program,
    inspect: Inspector<'p>,
    tally: bool,
    native: Vec<GlobalId>,
    contents: Contents,
    /// One for each function, empty until it has been lowered.
    bodies: Vec<layout::Body>,
    /// The function that is being lowered.
    code: Builder,
    /// The globals that are being lowered, each for the sake of the one before.
    nesting: Vec<GlobalId>,
    globals: Vec<Option<LoweredGlobal>>,
    postponed: Vec<GlobalId>,
    tags: Vec<Option<Tag>>,
    /// The data types that have tags of this image, in the order of those.
    declared: Vec<DataId>,
    next_tag: Tag,
    spans: Vec<Span>,
    sites: HashMap<Span, SiteId>,
    constants: HashMap<Expression, ConstantId>,
    /// The plans that calls of one global share. The terms are kept, so that their addresses stay theirs.
    shared_plans: HashMap<*const Sharpening, (std::rc::Rc<Sharpening>, PlanId)>,
    predicates: HashMap<subset::PredicateKey, FunctionId>,
    proved_abbreviations: HashMap<GlobalId, bool>,
    /// Whether the user's code has a subset or a proof by arithmetic, once that has been asked.
    has_goals: Option<bool>,
    constructors: HashMap<ConstructorId, std::rc::Rc<declaration::CellLayout>>,
    deferred: Vec<Deferred>,
    /// The argument of the `len` that is being lowered.
    measuring: Option<Tm>,
    /// The code that is being lowered runs only where a shortcut declines.
    is_cold: bool,
}

struct LoweredGlobal {
    function: FunctionId,
    slot: GlobalSlot,
    /// Whether its code reads each parameter; `None` until it has been lowered.
    reads: Option<Vec<bool>>,
}

impl<'p> Lowerer<'p> {
    fn new(program: &'p Program, tally: bool) -> Self {
        let mut tags: Vec<_> = Tag::BUILT_IN.into_iter().map(Some).collect();
        tags.resize(program.data.len().max(tags.len()), None);
        Self {
            program,
            inspect: Inspector::new(program),
            tally,
            native: Vec::new(),
            contents: Contents::default(),
            bodies: Vec::new(),
            code: Builder::default(),
            nesting: Vec::new(),
            globals: program.globals.iter().map(|_| None).collect(),
            postponed: Vec::new(),
            tags,
            declared: Vec::new(),
            next_tag: Tag::FIRST_DECLARED,
            spans: Vec::new(),
            sites: HashMap::new(),
            constants: HashMap::new(),
            shared_plans: HashMap::new(),
            predicates: HashMap::new(),
            proved_abbreviations: HashMap::new(),
            has_goals: None,
            constructors: HashMap::new(),
            deferred: Vec::new(),
            measuring: None,
            is_cold: false,
        }
    }

    /// Places in the prelude are told apart only for tallies.
    fn site(&mut self, span: Span) -> SiteId {
        if span.file == FileId::PRELUDE && !self.tally {
            return SiteId::NONE;
        }
        *self.sites.entry(span).or_insert_with(|| {
            self.spans.push(span);
            SiteId(self.spans.len() as u32)
        })
    }

    fn constant(&mut self, expression: Expression) -> ConstantId {
        *self.constants.entry(expression).or_insert_with_key(|expression| {
            self.contents.constants.push(expression.clone());
            ConstantId(self.contents.constants.len() as u32 - 1)
        })
    }

    /// If there are too many tags they wrap, and the image is refused when it is loaded.
    fn data_tag(&mut self, id: DataId) -> Tag {
        *self.tags[id.0].get_or_insert_with(|| {
            self.declared.push(id);
            let end = self.next_tag.constructor(self.program[id].constructors.len());
            std::mem::replace(&mut self.next_tag, end)
        })
    }

    fn constructor_tag(&mut self, id: ConstructorId) -> Tag {
        self.data_tag(id.data).constructor(id.index)
    }
}
