//! How values are stored: a type without its indices and its `where`s.

use crate::calculus::{DataId, Primitive};

/// The number of a layout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Repr(pub usize);

impl Repr {
    pub const BOOL: Self = Self(0);
    pub const NAT: Self = Self(1);
    pub const INT: Self = Self(2);
    pub const FLOAT: Self = Self(3);
    pub const STR: Self = Self(4);
    pub const ANY: Self = Self(5);
    pub const ERASED: Self = Self(6);

    pub fn of(primitive: Primitive) -> Self {
        Self(primitive as usize)
    }

    /// Whether it is `Any`, or something that `Any` can hold.
    pub fn is_scalar(self) -> bool {
        self.0 <= Self::FLOAT.0 || self == Self::ANY
    }
}

#[derive(Clone, PartialEq)]
pub enum Layout {
    Primitive(Primitive),
    /// A number or a `Bool` with its tag.
    Any,
    /// A proof.
    Erased,
    /// A number in a slice from Rust, as the Rust type of this name.
    Narrow(&'static str, Primitive),
    /// A `Vec` or a `List`.
    Vector(DataId, Repr),
    /// A vector that is being built.
    Buffer(Repr),
    Data(DataLayout),
}

#[derive(Clone, PartialEq)]
pub struct DataLayout {
    pub id: DataId,
    /// Those of its parameters that are types.
    pub parameters: Vec<Repr>,
    /// For each constructor, all its fields.
    pub variants: Vec<Vec<Repr>>,
    /// For each constructor, whether its fields are on the heap. Empty until they are all known.
    pub boxed: Vec<bool>,
}

pub struct Layouts(Vec<Layout>);

impl Default for Layouts {
    fn default() -> Self {
        let mut layouts = Primitive::ALL.map(Layout::Primitive).to_vec();
        layouts.extend([Layout::Any, Layout::Erased]);
        Self(layouts)
    }
}

impl std::ops::Index<Repr> for Layouts {
    type Output = Layout;

    fn index(&self, repr: Repr) -> &Layout {
        &self.0[repr.0]
    }
}

impl Layouts {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    /// Data is told apart by its type and parameters alone, so that it can be found while its fields are not known.
    pub fn find(&self, wanted: &Layout) -> Option<Repr> {
        let is_it = |layout: &Layout| match (layout, wanted) {
            (Layout::Data(a), Layout::Data(b)) => a.id == b.id && a.parameters == b.parameters,
            _ => layout == wanted,
        };
        self.0.iter().position(is_it).map(Repr)
    }

    pub fn add(&mut self, layout: Layout) -> Repr {
        self.find(&layout).unwrap_or_else(|| {
            self.0.push(layout);
            Repr(self.0.len() - 1)
        })
    }

    pub fn define(&mut self, repr: Repr, variants: Vec<Vec<Repr>>) {
        if let Layout::Data(data) = &mut self.0[repr.0] {
            data.variants = variants;
        }
    }

    /// Boxes the constructors that hold their own type, in the layouts from `first` on. Every cycle has a declared one.
    pub fn settle(&mut self, first: usize) {
        for repr in (first..self.0.len()).map(Repr) {
            let Some(data) = self.data(repr) else { continue };
            let is_declared = !DataId::BUILT_IN.contains(&data.id);
            let boxed =
                data.variants.iter().map(|fields| is_declared && self.reached(fields).contains(&repr)).collect();
            if let Layout::Data(data) = &mut self.0[repr.0] {
                data.boxed = boxed;
            }
        }
    }

    /// These, and those of all their parts.
    pub fn reached(&self, roots: &[Repr]) -> Vec<Repr> {
        let (mut found, mut waiting, mut is_found) = (Vec::new(), roots.to_vec(), vec![false; self.0.len()]);
        while let Some(repr) = waiting.pop() {
            if !std::mem::replace(&mut is_found[repr.0], true) {
                found.push(repr);
                match &self[repr] {
                    Layout::Vector(_, element) | Layout::Buffer(element) => waiting.push(*element),
                    Layout::Data(data) => data.variants.iter().for_each(|fields| waiting.extend(fields)),
                    _ => {}
                }
            }
        }
        found
    }

    pub fn data(&self, repr: Repr) -> Option<&DataLayout> {
        if let Layout::Data(data) = &self[repr] { Some(data) } else { None }
    }

    pub fn element(&self, repr: Repr) -> Option<Repr> {
        if let Layout::Vector(_, element) | Layout::Buffer(element) = self[repr] { Some(element) } else { None }
    }

    /// The data type of its values, if they have one.
    pub fn data_id(&self, repr: Repr) -> Option<DataId> {
        if let Layout::Vector(id, _) | Layout::Data(DataLayout { id, .. }) = self[repr] { Some(id) } else { None }
    }

    /// The fields of data that has no choice of constructors and does not hold itself.
    pub fn record(&self, repr: Repr) -> Option<&[Repr]> {
        let data = self.data(repr)?;
        match (&data.variants[..], &data.boxed[..]) {
            ([fields], [false]) => Some(fields),
            _ => None,
        }
    }

    /// Whether a value owns nothing.
    pub fn is_copy(&self, repr: Repr) -> bool {
        match &self[repr] {
            Layout::Primitive(Primitive::Str) | Layout::Vector(..) | Layout::Buffer(_) => false,
            Layout::Data(data) => {
                !data.boxed.contains(&true) && data.variants.iter().all(|it| it.iter().all(|it| self.is_copy(*it)))
            }
            _ => true,
        }
    }

    /// About how many words a value takes, without what it points to.
    pub fn words(&self, repr: Repr) -> usize {
        match &self[repr] {
            Layout::Erased => 0,
            Layout::Primitive(Primitive::Str) | Layout::Vector(..) | Layout::Buffer(_) => 3,
            Layout::Any => 2,
            Layout::Primitive(_) | Layout::Narrow(..) => 1,
            Layout::Data(data) => {
                let mut largest = 0;
                for (fields, is_boxed) in data.variants.iter().zip(&data.boxed) {
                    largest = largest.max(if *is_boxed { 1 } else { fields.iter().map(|it| self.words(*it)).sum() });
                }
                largest + usize::from(data.variants.len() > 1)
            }
        }
    }

    /// Whether it has a value that owns nothing.
    pub fn has_blank(&self, repr: Repr) -> bool {
        match (self.record(repr), self.data(repr)) {
            (Some(fields), _) => fields.iter().all(|field| self.has_blank(*field)),
            (None, Some(data)) => data.variants.iter().any(Vec::is_empty),
            (None, None) => true,
        }
    }
}
