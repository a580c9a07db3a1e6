//! What a tag says about its values: their type, their declaration, and where their true indices are.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Value, operator};
use crate::image::{DataType, FunctionId, IndexPlace, Predicate, Tag, Variant};
use crate::invariant::{Invariant, broken};

/// What a tag says about its values.
pub struct Shape {
    /// The tag of their type, or `?` if that takes more than the tag.
    pub ty: Tag,
    /// A constructor's true indices.
    pub indices: Box<[IndexPlace]>,
    /// For a data type and for its constructors.
    pub data: Option<Rc<DataType>>,
}

/// The shape of each tag that has been given out, and how each predicate is written.
#[derive(Default)]
pub struct Shapes {
    tags: Vec<Shape>,
    predicates: HashMap<FunctionId, Predicate>,
}

impl Shapes {
    /// The shapes of the tags that belong to no data type.
    pub fn primitive() -> Self {
        let shapes = (0..Tag::UNIT_TYPE.0).map(|tag| {
            let ty = match Tag(tag) {
                Tag::BOOL => Tag::BOOL_TYPE,
                Tag::FLOAT => Tag::FLOAT_TYPE,
                Tag::STR => Tag::STR_TYPE,
                tag if tag >= Tag::UNIVERSE => Tag::UNIVERSE,
                _ => Tag::UNKNOWN,
            };
            Shape { ty, indices: Box::default(), data: None }
        });
        Self { tags: shapes.collect(), predicates: HashMap::new() }
    }

    /// The first tag that has not been given out.
    pub fn next_tag(&self) -> usize {
        self.tags.len()
    }

    /// Gives the next tags to a data type and its constructors.
    pub fn declare(&mut self, data: DataType) {
        let data = Rc::new(data);
        self.tags.push(Shape { ty: Tag::UNIVERSE, indices: Box::default(), data: Some(data.clone()) });
        self.tags.extend(data.variants.iter().map(|variant| Shape {
            ty: data.tag,
            indices: variant.indices.iter().map(|rule| rule.place).collect(),
            data: Some(data.clone()),
        }));
    }

    pub fn declare_predicate(&mut self, predicate: Predicate) {
        self.predicates.insert(predicate.function, predicate);
    }

    /// Whether any type can have a `where`.
    #[inline(always)]
    pub fn has_predicates(&self) -> bool {
        !self.predicates.is_empty()
    }

    pub fn predicate(&self, closure: &Value) -> &Predicate {
        closure.as_closure().and_then(|(function, _)| self.predicates.get(&function)).because("a predicate is declared")
    }

    #[inline(always)]
    pub fn get(&self, tag: Tag) -> &Shape {
        &self.tags[usize::from(tag.0)]
    }

    /// The declaration of a data type, given its own tag.
    pub fn data(&self, tag: Tag) -> Option<&Rc<DataType>> {
        self.get(tag).data.as_ref().filter(|data| data.tag == tag)
    }

    /// The declaration of a constructor's type, given the constructor's tag.
    pub fn data_of(&self, tag: Tag) -> Option<&Rc<DataType>> {
        self.get(tag).data.as_ref().filter(|data| data.tag != tag)
    }

    pub fn variant(&self, tag: Tag) -> Option<&Variant> {
        self.data_of(tag).map(|data| data.variant(tag))
    }

    /// The declaration of a view, given its constructor's tag.
    pub fn view(&self, tag: Tag) -> Option<&Variant> {
        self.variant(tag).filter(|variant| variant.is_view)
    }

    pub fn is_type(&self, value: &Value) -> bool {
        self.get(value.tag()).ty == Tag::UNIVERSE
    }

    /// A constructor's true index, unless that takes arithmetic on more than a word.
    #[inline(always)]
    pub fn word_index(&self, value: &Value, index: usize) -> Option<Value> {
        word_index(*self.get(value.tag()).indices.get(index)?, value.fields())
    }

    /// A constructor's true index; `?` for any other value.
    pub fn index(&self, value: &Value, index: usize) -> Value {
        self.get(value.tag()).indices.get(index).map_or(Value::UNKNOWN, |place| true_index(*place, value.fields()))
    }
}

#[inline(always)]
fn word_index(place: IndexPlace, fields: &[Value]) -> Option<Value> {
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
    word_index(place, fields).unwrap_or_else(|| match place {
        IndexPlace::Slot { position, offset } => operator::plus(&fields[usize::from(position)], offset.into()),
        _ => broken("an index that is in no slot is a word"),
    })
}
