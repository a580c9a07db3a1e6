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
    Guard,
    PatternAsFact,
    Element,
    OmittedProof,
    IndicesByFacts,
    SubsetArgument,
    SubsetField,
    SubsetResult,
    SubsetInFunctionType,
    CastToSubset,
    Panic,
    Measure,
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
            Self::Guard => "have a condition as a fact",
            Self::PatternAsFact => "have a pattern as a fact",
            Self::Element => "write `xs[i]`",
            Self::OmittedProof => "write `_` for a proof",
            Self::IndicesByFacts => "write `as` between indices",
            Self::SubsetArgument => "have a subset as a type argument",
            Self::SubsetField => "have a field with a `where`",
            Self::SubsetResult => "have a result with a `where`",
            Self::SubsetInFunctionType => "have a subset in a function type",
            Self::CastToSubset => "cast to a type with a `where`",
            Self::Panic => "have a panic",
            Self::Measure => "have a measure",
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
