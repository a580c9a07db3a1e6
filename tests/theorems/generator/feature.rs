//! The features whose share of the programs is counted.

use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    OmittedImplicit,
    Hole,
    MatchInType,
    InferredSort,
    IntBesideNat,
    Parameters,
    Indices,
    Struct,
    Mutual,
    Nested,
    Large,
    WildcardOnFamily,
    UnknownBehindAlias,
    LongChain,
}

impl Feature {
    /// What the programs that have it do.
    pub fn words(self) -> &'static str {
        match self {
            Self::OmittedImplicit => "omit an implicit argument of their own function",
            Self::Hole => "write `_` for a term or a type",
            Self::MatchInType => "have a stuck match in a type",
            Self::InferredSort => "have an inferred sort",
            Self::IntBesideNat => "write an `Int` as a `Nat` is written",
            Self::Parameters => "declare a type with parameters",
            Self::Indices => "declare a type with indices",
            Self::Struct => "declare a struct",
            Self::Mutual => "declare mutual types",
            Self::Nested => "declare a nested type",
            Self::Large => "declare a type in `Type(1)`",
            Self::WildcardOnFamily => "match a family with a wildcard",
            Self::UnknownBehindAlias => "have a generic signature with `?` behind an alias",
            Self::LongChain => "compare two long chains of matches",
        }
    }
}

/// Pieces of text that show a feature. Some never reach the program, since a `?` takes their place.
#[derive(Default)]
pub struct Sightings(Vec<(Feature, String)>);

impl Sightings {
    pub fn note(&mut self, feature: Feature, text: String) -> String {
        self.0.push((feature, text.clone()));
        text
    }

    pub fn in_program(&self, text: &str) -> BTreeSet<Feature> {
        self.0.iter().filter(|it| text.contains(&it.1)).map(|it| it.0).collect()
    }
}
