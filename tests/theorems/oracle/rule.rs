//! The reduction rules, under the paper's names. Those that it does not have are named in its style.

macro_rules! rules {
    ($($(#[$docs:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rule { $($(#[$docs])* $name,)* }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

rules! {
    /// β, also for `let`.
    Beta,
    /// β?
    BetaUnknown,
    /// β℧
    BetaError,
    /// A declaration is unfolded, or gathers its arguments.
    Delta,
    /// A proved lemma on precise arguments gives its result without running.
    Lemma,
    /// True and False, for every pattern.
    Case,
    /// If?
    CaseUnknown,
    /// If℧
    CaseError,
    /// A value reaches a branch that was left out.
    CaseMissing,
    /// Cast℧
    CastError,
    /// From℧ and To℧
    CastErrorType,
    /// `?` stays `?`.
    CastUnknown,
    /// UnkUnk
    UnknownUnknown,
    /// 𝔹𝔹, for every primitive type.
    Base,
    /// Type
    Type,
    /// To?
    ToUnknown,
    /// ?Π
    UnknownPi,
    /// ?Π is taken to the functions inside a value.
    Blur,
    /// A value or a type is too large for its level.
    Level,
    /// From?
    FromUnknown,
    /// ?℧, and a whole number out of range.
    WrongTag,
    /// tag℧
    WrongHead,
    /// ΠΠ
    PiPi,
    /// Eq
    Eq,
    /// Ctor
    Ctor,
    /// ⊓?L and ⊓?R
    MeetUnknown,
    /// ⊓℧L and ⊓℧R
    MeetError,
    /// ⊓Head℧
    MeetHead,
    /// ⊓λ
    MeetLambda,
    /// ⊓Π
    MeetPi,
    /// ⊓Eq
    MeetEq,
    /// ⊓Refl
    MeetRefl,
    /// The structural rules for the meet.
    MeetParts,
    /// J
    J,
    /// J where the sides are one precise value, so that nothing is cast.
    JPrecise,
    /// A branch uses the value that a learnt variable had, if that is precise.
    Keep,
    /// J℧
    JError,
    /// The η-law that makes `?` a proof, which gives J?.
    EtaUnknown,
    /// The η-laws by which ℧ inside a proof or a constructor spreads to the whole.
    EtaError,
    /// A constructor composes its children's evidence.
    Compose,
    /// A call solves for imprecise arguments from the later ones.
    Sharpen,
    /// No choice of the imprecise arguments or fields fits.
    NoSolution,
    /// An operator gives what is certain.
    Operator,
    /// An operator on `?` finds operands that it does not accept.
    WrongOperands,
    /// Subtraction below zero, or division by zero.
    Arithmetic,
    /// A cast from a subset is one from its base.
    Forget,
    /// A cast to a subset is one to its base, and then a test.
    ToSubset,
    /// `?` at a subset is `?` at its base.
    UnknownSubset,
    /// A meet of subsets, or of values of one.
    MeetSubset,
    /// A value whose goal is proved is one of the subset.
    RefineProved,
    /// A value whose goal is not proved is tested.
    Refine,
    /// The predicate is true.
    WhereTrue,
    /// The predicate is `?`.
    WhereUnknown,
    /// The predicate is false.
    WhereFalse,
    /// A proof by arithmetic is `refl`.
    Decided,
    /// A panic is reached.
    Panic,
}

impl Rule {
    /// Whether only programs with subsets, goals or panics use it.
    pub fn is_for_goals(self) -> bool {
        self >= Self::Forget
    }

    /// Whether it makes a ℧, rather than passing one on.
    pub fn fails(self) -> bool {
        use Rule::{Arithmetic, CaseMissing, MeetHead, NoSolution, WrongHead, WrongOperands, WrongTag};
        matches!(self, CaseMissing | WrongTag | WrongHead | MeetHead | NoSolution | WrongOperands | Arithmetic)
            || matches!(self, Self::WhereFalse | Self::Panic)
    }
}
