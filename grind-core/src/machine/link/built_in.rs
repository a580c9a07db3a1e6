//! The prelude's data types that have Rust counterparts. Every thread has them, so the host can build their values
//! without an image.

use crate::image::{
    DataType, DirectIndex, Entry, Expression, FieldRole, IndexPlace, IndexRule, Plan, Sharpened, Source, Tag, Variant,
};

type Field = (Entry, FieldRole);

pub fn data_types() -> [DataType; 6] {
    let length = |offset| Expression::Variable { position: 1, offset };
    let rule = |place, value: Expression| vec![IndexRule { place, pattern: value.clone(), value, symbolic: None }];
    let nil = Variant {
        indices: rule(IndexPlace::Numeral { value: 0 }, Expression::Nat { value: 0 }),
        ..variant("Nil", 1, vec![])
    };
    let n = field("n", Expression::Node { tag: Tag::NAT_TYPE, parts: vec![] }, vec![], FieldRole::Fixed);
    let mut cons = Variant {
        implicits: 1,
        indices: rule(IndexPlace::Slot { position: 0, offset: 1 }, length(1)),
        ..variant("Cons", 1, vec![n, parameter("head", 0), recursive("tail", Tag::VEC_TYPE, 2)])
    };
    let tail = Source { entry: 2, direct: Some(DirectIndex { data: Tag::VEC_TYPE, index: 0, factor: 1, offset: 0 }) };
    cons.fields.sharpened = vec![Sharpened { entry: 0, sources: vec![tail] }];
    let list_cons = variant("Cons", 1, vec![parameter("_", 0), recursive("_", Tag::LIST_TYPE, 1)]);
    [
        data(0, "Unit", vec![variant("MkUnit", 0, vec![])]),
        data(1, "Pair", vec![variant("MkPair", 2, vec![parameter("_", 0), parameter("_", 1)])]),
        data(2, "Vec", vec![nil, cons]),
        data(3, "List", vec![variant("Nil", 1, vec![]), list_cons]),
        data(4, "Option", vec![variant("None", 1, vec![]), variant("Some", 1, vec![parameter("_", 0)])]),
        data(5, "Result", vec![variant("Ok", 2, vec![parameter("_", 0)]), variant("Err", 2, vec![parameter("_", 1)])]),
    ]
}

fn data(id: usize, name: &str, variants: Vec<Variant>) -> DataType {
    let (parameters, indices) = (variants[0].fields.outer, variants[0].indices.len());
    let tag = Tag::BUILT_IN[id];
    DataType { id, tag, name: name.into(), parameters, indices, is_flat: true, variants }
}

fn variant(name: &str, parameters: usize, fields: Vec<Field>) -> Variant {
    let (entries, roles) = fields.into_iter().unzip();
    let fields = Plan { outer: parameters, entries, ..Plan::default() };
    Variant {
        name: name.into(),
        implicits: 0,
        braces: false,
        is_view: false,
        fields,
        roles,
        indices: Vec::new(),
        is_solved: false,
        free: Vec::new(),
    }
}

fn field(name: &str, ty: Expression, mentions: Vec<usize>, role: FieldRole) -> Field {
    (Entry { name: name.into(), ty, mentions, symbolic: None, is_retested: false }, role)
}

fn parameter(name: &str, position: usize) -> Field {
    field(name, Expression::Variable { position, offset: 0 }, vec![position], FieldRole::Parameter { position })
}

/// The data type applied to the first `arguments` values of the environment.
fn recursive(name: &str, tag: Tag, arguments: usize) -> Field {
    let parts = (0..arguments).map(|position| Expression::Variable { position, offset: 0 }).collect();
    field(name, Expression::Node { tag, parts }, (0..arguments).collect(), FieldRole::Recursive)
}
