//! The tags that values carry, and the fields that go with each.
//!
//! A data type has a tag for the type itself, whose fields are its parameters and indices, followed by one for each
//! constructor, whose fields are its own and then the true indices that cannot be read off them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tag(pub u16);

impl Tag {
    /// `?`: an atom that holds the site where it was written.
    pub const UNKNOWN: Self = Self(0);
    /// `k + ?` for a positive `k`: the bound and the `?`.
    pub const AT_LEAST: Self = Self(1);
    /// `j * n + k` for the metavariable `n`, which stands for an argument that is being sharpened: `j` and `k`.
    pub const METAVARIABLE: Self = Self(2);
    /// ℧.
    pub const ERROR: Self = Self(3);

    /// An atom that holds a function's number, or a cell of that atom and the captured values.
    pub const CLOSURE: Self = Self(4);
    /// A function, then the arguments that it has been given so far.
    pub const PARTIAL: Self = Self(5);
    /// A function that is no wrapper, the meet of every type that it has had, and the sites of the casts that are to
    /// blame for its argument and its result.
    pub const WRAPPER: Self = Self(6);
    /// The meet of two functions.
    pub const FUNCTION_MEET: Self = Self(7);
    /// A Rust function.
    pub const HOST: Self = Self(8);

    /// Two types that a value must both have, and that have no simpler meet.
    pub const BOTH: Self = Self(9);
    /// Two types that only `?` has both of, so that further types add nothing.
    pub const CLASH: Self = Self(10);
    /// Two types or codomains that met with no `?` between them, kept until there is a value or an argument.
    pub const FAMILY_MEET: Self = Self(11);

    /// An integer: a word, or a cell of its halves or digits. From here on, a tag is precise and first-order.
    pub const WHOLE: Self = Self(12);
    /// A float: a word, or a cell of the halves of its bits.
    pub const FLOAT: Self = Self(13);
    pub const STR: Self = Self(14);
    /// Values that the machine keeps together, such as those in the buffer of an array.
    pub const TUPLE: Self = Self(15);
    /// The tags before this one are those of no precise atom.
    pub const BOOL: Self = Self(16);
    /// A cell of the evidence, or an atom if that is just the sides of the proof's static type.
    pub const PROOF: Self = Self(17);
    /// For error messages alone: the relation and the operands of the comparison that gave an equality's left side; or
    /// the reason why a side is not as claimed, which is a text with a `{}` for each further field; or an atom. All
    /// values with this tag are the same.
    pub const COMPARISON: Self = Self(18);
    /// A Rust value that grind does not copy. It is the same only as itself, and has no type but `?`.
    pub const HANDLE: Self = Self(19);

    /// `Type`. From here on, a tag is that of a type or a constructor.
    pub const UNIVERSE: Self = Self(20);
    pub const BOOL_TYPE: Self = Self(21);
    pub const NAT_TYPE: Self = Self(22);
    pub const INT_TYPE: Self = Self(23);
    pub const FLOAT_TYPE: Self = Self(24);
    pub const STR_TYPE: Self = Self(25);
    /// The domain, and the codomain or a closure that gives it.
    pub const PI: Self = Self(26);
    /// The type of the sides, the sides, and a [`Self::COMPARISON`].
    pub const EQUALITY: Self = Self(27);
    /// The base, and a closure that gives `p === true` for a value of it, or a [`Self::TUPLE`] of two such.
    pub const SUBSET: Self = Self(28);

    /// From here on, a tag belongs to a data type.
    pub const UNIT_TYPE: Self = Self(29);
    pub const UNIT: Self = Self(30);
    pub const PAIR_TYPE: Self = Self(31);
    pub const PAIR: Self = Self(32);
    pub const VEC_TYPE: Self = Self(33);
    pub const NIL: Self = Self(34);
    /// A link or an array, which `machine/value/array/` describes.
    pub const CONS: Self = Self(35);
    pub const LIST_TYPE: Self = Self(36);
    pub const LIST_NIL: Self = Self(37);
    pub const LIST_CONS: Self = Self(38);
    pub const OPTION_TYPE: Self = Self(39);
    pub const NONE: Self = Self(40);
    pub const SOME: Self = Self(41);
    pub const RESULT_TYPE: Self = Self(42);
    pub const OK: Self = Self(43);
    pub const ERR: Self = Self(44);

    /// The tags from here on are given out as images are loaded.
    pub const FIRST_DECLARED: Self = Self(45);

    /// The prelude's data types that every thread has, in the order of their `DataId`s.
    pub const BUILT_IN: [Self; 6] =
        [Self::UNIT_TYPE, Self::PAIR_TYPE, Self::VEC_TYPE, Self::LIST_TYPE, Self::OPTION_TYPE, Self::RESULT_TYPE];

    /// The tag of this data type's constructor.
    pub fn constructor(self, index: usize) -> Self {
        Self(self.0.wrapping_add(1).wrapping_add(index as u16))
    }

    pub fn is_function(self) -> bool {
        (Self::CLOSURE..=Self::HOST).contains(&self)
    }

    pub fn is_data(self) -> bool {
        self >= Self::UNIT_TYPE
    }
}
