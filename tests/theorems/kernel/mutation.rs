//! Small changes to a declaration, most of which make it wrong.

use grind_core::calculus::{
    BinaryOp, ConstructorId, DataId, Decided, Definition, GlobalId, Item, Literal, Operands, Pattern, Primitive,
    Program, Recursion, Term, Tm, Universe,
};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::terms;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutation {
    /// Another type in place of a type.
    Type,
    /// Another level for a universe or a data type.
    Level,
    /// Another number, operator or constructor, as in an index.
    Index,
    /// Another variable of the scope.
    Variable,
    /// Two parts of a term change places.
    Swap,
    /// One of its own parts in place of a term.
    Hoist,
    /// The patterns of two branches change places.
    SwapBranches,
    DropBranch,
    /// A function calls itself on its own parameters.
    NotSmaller,
    /// A recursive function says that it is none.
    Flag,
    /// A field becomes a function out of what it was.
    Negative,
    /// A name, a variable or a number of parts that makes no sense.
    Nonsense,
}

/// `term` with each outermost part for which `change` has a replacement replaced.
pub fn rewrite(term: &Tm, change: &mut dyn FnMut(&Tm) -> Option<Tm>) -> Tm {
    change(term).unwrap_or_else(|| term.map_children(&mut |part, _| rewrite(part, change)))
}

/// Visits the parts of a term with the number of binders over each, and replaces one if `change` says so.
fn edit(term: &Tm, depth: usize, change: &mut dyn FnMut(&Tm, usize) -> Option<Term>) -> Tm {
    if let Some(changed) = change(term, depth) {
        return changed.into();
    }
    // Atoms and premises are not typed, or not by the oracle. `goals.rs` tampers with them.
    if let Term::Decided(proof) = &**term {
        return Term::Decided(Decided { ty: edit(&proof.ty, depth, change), ..(**proof).clone() }.into()).into();
    }
    term.map_children(&mut |part, binders| edit(part, depth + binders, change))
}

impl Mutation {
    pub const ALL: [Self; 12] = [
        Self::Type,
        Self::Level,
        Self::Index,
        Self::Variable,
        Self::Swap,
        Self::Hoist,
        Self::SwapBranches,
        Self::DropBranch,
        Self::NotSmaller,
        Self::Flag,
        Self::Negative,
        Self::Nonsense,
    ];

    /// The program with one random change of this kind to `item`. `None` if it has no place for one.
    pub fn apply(self, original: &Program, item: Item, random: &mut TestRng) -> Option<Program> {
        let (mut program, [place, choice]) = (original.clone(), [(); 2].map(|()| random.next_u32() as usize));
        match (self, item) {
            (Self::Flag, Item::Global(id)) => match &mut program.globals[id.0].definition {
                Definition::Body(_, recursion @ Recursion::Structural) => *recursion = Recursion::None,
                _ => return None,
            },
            (Self::Level, Item::Data(id)) if choice.is_multiple_of(2) => {
                program.data[id.0].universe = other_level(original[id].universe, choice / 2)?;
            }
            (Self::Negative, Item::Data(id)) => {
                let fields = program.data[id.0].constructors.iter_mut().flat_map(|it| &mut it.fields);
                let mut own: Vec<_> =
                    fields.filter(|it| matches!(*it.binder.ty, Term::Data(of, _) if of == id)).collect();
                let chosen = place.checked_rem(own.len())?;
                let binder = &mut own[chosen].binder;
                binder.ty = Term::Pi(binder.clone(), binder.ty.shift(1)).into();
            }
            _ => {
                let mut visit = |change: &mut dyn FnMut(Term) -> Option<Term>| {
                    for term in terms(&mut program, item) {
                        *term = edit(term, 0, &mut |part, depth| change(self.at(original, item, part, depth, choice)?));
                    }
                };
                let mut places = 0;
                visit(&mut |_| {
                    places += 1;
                    None
                });
                let mut countdown = (0..=place.checked_rem(places)?).rev();
                visit(&mut |changed| (countdown.next() == Some(0)).then_some(changed));
            }
        }
        Some(program)
    }

    /// What a term under `depth` binders becomes.
    fn at(self, program: &Program, item: Item, term: &Tm, depth: usize, choice: usize) -> Option<Term> {
        let mut changed = (**term).clone();
        match (self, &mut changed) {
            (Self::Type, Term::Primitive(ty)) => *ty = another(&Primitive::ALL, *ty, choice),
            (Self::Type, Term::Data(..) | Term::Pi(..) | Term::Equality { .. }) => {
                changed = [Term::Primitive(Primitive::Nat), Term::Data(DataId::UNIT, vec![])][choice % 2].clone();
            }
            (Self::Type, Term::Binary { operands: Operands::Known(of), .. }) => {
                *of = another(&Primitive::ALL, *of, choice)
            }
            (Self::Level, Term::Universe(level)) => *level = other_level(*level, choice)?,
            (Self::Index, Term::Literal(Literal::Nat(number))) => *number ^= 1 + choice as u64 % 2,
            (Self::Index, Term::Literal(Literal::Bool(truth))) => *truth = !*truth,
            (Self::Index, Term::Binary { op, .. }) => {
                use BinaryOp::{Add, Equal, Less, LessOrEqual, Multiply, Subtract};
                *op = another(&[Add, Multiply, Subtract, Less, LessOrEqual, Equal], *op, choice);
            }
            (Self::Index, Term::Construct { id, fields, .. }) => {
                let fits = |index: &usize| program[id.data].constructors[*index].fields.len() == fields.len();
                id.index = (0..program[id.data].constructors.len()).filter(fits).find(|index| *index != id.index)?;
            }
            (Self::Variable, Term::Var(index)) if depth > 1 => index.0 = (index.0 + 1 + choice % (depth - 1)) % depth,
            (Self::Swap | Self::Hoist, Term::Decided(_)) => return None,
            (Self::Swap | Self::Hoist, _) => {
                let mut parts = Vec::new();
                term.for_each_child(&mut |part, binders| parts.extend((binders == 0).then_some(part)));
                let first = choice.checked_rem(parts.len())?;
                if self == Self::Hoist {
                    return Some((**parts[first]).clone());
                }
                let second = (first + 1 + (choice / 64).checked_rem(parts.len() - 1)?) % parts.len();
                let swap = |part: &Tm| match [first, second].iter().position(|it| std::ptr::eq(parts[*it], part)) {
                    Some(side) => parts[[second, first][side]].clone(),
                    None => part.clone(),
                };
                changed = (*term.map_children(&mut |part, _| swap(part))).clone();
            }
            (Self::SwapBranches, Term::Match(case)) => {
                let [first, .., last] = &mut case.branches[..] else { return None };
                (first.names.len() == last.names.len())
                    .then(|| std::mem::swap(&mut first.pattern, &mut last.pattern))?;
            }
            (Self::DropBranch, Term::Match(case)) => {
                if case.default.take().is_none() {
                    case.branches.remove(choice.checked_rem(case.branches.len())?);
                }
            }
            (Self::NotSmaller, Term::Apply(call)) => {
                let Term::Global(id) = *call.callee else { return None };
                (item == Item::Global(id) && call.arguments.len() == program[id].arity).then_some(())?;
                call.arguments = (1..=call.arguments.len()).map(|position| Term::var(depth - position)).collect();
            }
            (Self::Nonsense, Term::Var(index)) => index.0 += [depth + 9, usize::MAX / 2][choice % 2],
            (Self::Nonsense, Term::Global(id)) => *id = GlobalId(program.globals.len() + choice % 2),
            (Self::Nonsense, Term::Data(id, _)) if choice.is_multiple_of(2) => *id = DataId(usize::MAX),
            (Self::Nonsense, Term::Construct { id, .. }) if choice.is_multiple_of(2) => id.index = usize::MAX,
            (Self::Nonsense, Term::Data(_, parts) | Term::Construct { fields: parts, .. }) => {
                if parts.pop().is_none() {
                    parts.push(Term::nat(0));
                }
            }
            (Self::Nonsense, Term::Universe(level)) => *level = [Universe::Meta(0), Universe::Parameter(9)][choice % 2],
            (Self::Nonsense, Term::Match(case)) => {
                let mut extra = case.branches.first()?.clone();
                match choice % 4 {
                    0 => extra.pattern = Pattern::Offset(0),
                    1 => extra.pattern = Pattern::Constructor(ConstructorId { data: DataId::VEC, index: 2 }),
                    2 => case.branches[0].names.push("extra".into()),
                    _ => {}
                }
                case.branches.extend((choice % 4 != 2).then_some(extra));
            }
            _ => return None,
        }
        Some(changed)
    }
}

fn another<T: Copy + PartialEq>(all: &[T], own: T, choice: usize) -> T {
    let others: Vec<_> = all.iter().filter(|it| **it != own).collect();
    *others[choice % others.len()]
}

fn other_level(level: Universe, choice: usize) -> Option<Universe> {
    match level {
        Universe::Exact(level) => {
            Some(Universe::Exact(if choice.is_multiple_of(2) || level == 0 { level + 1 } else { level - 1 }))
        }
        Universe::Parameter(parameter) => Some([Universe::Exact(0), Universe::Parameter(1 - parameter)][choice % 2]),
        _ => None,
    }
}
