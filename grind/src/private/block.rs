//! A `grind!` block at run time: static data, which each thread loads at its first call.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use grind_core::machine::{self, HostFunction, Image, View};

use super::{Decode, Encode, Raw, decode, encode};
use crate::Error;

/// The number of an extern's global, and the code that calls its Rust function.
type Extern = (usize, fn(&[Raw]) -> Result<Raw, machine::Error>);

pub struct Block {
    bytes: &'static [u8],
    externs: &'static [Extern],
    /// Its position in every thread's `IMAGES`.
    slot: OnceLock<usize>,
}

static SLOTS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IMAGES: RefCell<Vec<Option<Image>>> = const { RefCell::new(Vec::new()) };
}

impl Block {
    #[must_use]
    pub const fn new(bytes: &'static [u8], externs: &'static [Extern]) -> Self {
        Self { bytes, externs, slot: OnceLock::new() }
    }

    fn image(&self) -> Image {
        let slot = *self.slot.get_or_init(|| SLOTS.fetch_add(1, Ordering::Relaxed));
        let kept = IMAGES.try_with(|images| {
            let mut images = images.borrow_mut();
            if images.len() <= slot {
                images.resize(slot + 1, None);
            }
            images[slot].get_or_insert_with(|| self.load()).clone()
        });
        // The destructor of another thread-local may still call.
        kept.unwrap_or_else(|_| self.load())
    }

    fn load(&self) -> Image {
        let externs = self.externs.iter().map(|&(global, function)| (global, Rc::new(function) as HostFunction));
        Image::load(self.bytes, externs.collect())
    }

    /// Converts the argument `name` of a function.
    pub fn argument<S, T: Encode<S> + ?Sized>(&self, function: usize, name: &str, value: &T) -> Result<Raw, Error> {
        encode::encode(value).map_err(|error| error.within(name).or_at(self.image().location(function)))
    }

    /// Calls a function on all its arguments, and converts its result.
    pub fn call<S, T: Decode<S>>(&self, function: usize, arguments: &[Raw]) -> Result<T, Error> {
        let image = self.image();
        let result = image.call(function, arguments).map_err(Error::new);
        let converted = result.and_then(|result| decode::decode(&result).map_err(|error| error.within("result")));
        converted.map_err(|error| error.or_at(image.location(function)))
    }

    /// Calls a final expression on the Rust variables that it captures.
    pub fn evaluate<S, T: Decode<S>>(&self, expression: usize, captures: &[Result<Raw, Error>]) -> Result<T, Error> {
        self.call(expression, &captures.iter().cloned().collect::<Result<Vec<_>, _>>()?)
    }

    /// A value of one of the block's data types, unless a field is missing.
    pub fn construct(&self, data: usize, variant: usize, fields: &mut [Option<Raw>]) -> Option<Raw> {
        let is_whole = fields.iter().all(Option::is_some);
        is_whole.then(|| Raw::data(self.image().constructor(data, variant), fields.iter_mut().filter_map(Option::take)))
    }

    /// The variant and the fields of a value, if it has this data type.
    pub fn open<'a>(&self, data: usize, value: &'a Raw) -> Option<(usize, &'a [Raw])> {
        let View::Data(constructor, fields) = value.view() else { return None };
        let (found, variant) = self.image().identify(constructor)?;
        (found == data).then_some((variant, fields))
    }
}
