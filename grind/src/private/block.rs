//! A `grind!` block at run time: static data, which each thread loads at its first call.

use std::any::TypeId;
use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use grind_core::machine::{self, HostFunction, Image, View};

use super::Raw;
use crate::Error;

/// The number of an extern's global, and the code that calls its Rust function.
type Extern = (usize, fn(&[Raw]) -> Result<Raw, machine::Error>);

/// The number of an extern's global, and the code that identifies its Rust function.
type Identified = (usize, fn() -> Option<TypeId>);

pub struct Block {
    bytes: &'static [u8],
    externs: &'static [Extern],
    /// The externs that its data types depend on.
    identified: &'static [Identified],
    /// The number under which every thread keeps its image.
    number: OnceLock<usize>,
}

static BLOCKS: AtomicUsize = AtomicUsize::new(0);

impl Block {
    #[must_use]
    pub const fn new(bytes: &'static [u8], externs: &'static [Extern], identified: &'static [Identified]) -> Self {
        Self { bytes, externs, identified, number: OnceLock::new() }
    }

    pub(super) fn image(&self) -> Image {
        Image::kept(*self.number.get_or_init(|| BLOCKS.fetch_add(1, Ordering::Relaxed)), || self.load())
    }

    #[cold]
    fn load(&self) -> Image {
        let externs = self.externs.iter().map(|&(global, function)| (global, Rc::new(function) as HostFunction));
        let functions = self.identified.iter().filter_map(|&(global, identify)| Some((global, identify()?)));
        Image::load_identified(self.bytes, externs.collect(), &functions.collect::<Vec<_>>())
    }

    /// A value of one of the block's data types, unless a field is missing.
    pub fn construct(&self, data: usize, variant: usize, fields: &mut [Option<Raw>]) -> Option<Raw> {
        let is_whole = fields.iter().all(Option::is_some);
        is_whole.then(|| Raw::data(self.image().constructor(data, variant), fields.iter_mut().filter_map(Option::take)))
    }

    /// The same, of fields that have been handed over.
    pub fn assemble<const N: usize>(
        &self,
        data: usize,
        variant: usize,
        fields: [(&str, Result<Raw, Error>); N],
    ) -> Result<Raw, Error> {
        let fields = fields.into_iter().map(|(name, field)| field.map_err(|error| error.within(&format!(".{name}"))));
        Ok(Raw::data(self.image().constructor(data, variant), fields.collect::<Result<Vec<_>, _>>()?))
    }

    /// The variant and the fields of a value, if it has this data type.
    pub fn open<'a>(&self, data: usize, value: &'a Raw) -> Option<(usize, &'a [Raw])> {
        let View::Data(constructor, fields) = value.view() else { return None };
        let (found, variant) = self.image().identify(constructor)?;
        (found == data).then_some((variant, fields))
    }
}
