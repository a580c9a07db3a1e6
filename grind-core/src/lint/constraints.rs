//! What the values in a telescope ask of its implicit entries, when Rust supplies those values.

use std::collections::{BTreeSet, HashMap};

use super::scenarios::{self, Constraint, Demand, Guard, Verdict};
use super::symbolic::{Comparison, Evaluator, Symbolic, Variables, base, is_nat};
use crate::algebra::Polynomial;
use crate::calculus::{Binder, Constructor, ConstructorId, DataId, Global, Program, Term, Tm};
use crate::normalize::expose_subsets;

/// How deep data types are unfolded, for one that holds itself at other parameters.
const DEEPEST: usize = 12;

/// An implicit field whose constructor may pass undecided, and whether its siblings can determine it.
pub type OpenField = (ConstructorId, usize, bool);

/// What the values of a data type show when they come from Rust, without their implicit fields.
#[derive(Clone, Default, PartialEq)]
struct Family {
    /// For each index, whether every value has it precise, and whether any has.
    always: Vec<bool>,
    ever: Vec<bool>,
    /// An imprecise true index says all that the value asks of that index.
    is_faithful: bool,
    /// For each constructor, the implicit fields that are precise before its parameters are.
    settled: Vec<Variables>,
    open: Vec<OpenField>,
}

pub struct Families<'p> {
    program: &'p Program,
    known: HashMap<DataId, Family>,
    /// The types of each constructor's fields, with their formers showing.
    fields: HashMap<ConstructorId, Vec<Tm>>,
}

impl<'p> Families<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, known: HashMap::new(), fields: HashMap::new() }
    }

    /// The verdict on a function's implicits, by their positions, and on those of the constructors that it takes.
    pub fn function(&mut self, global: &Global) -> (Verdict, Vec<OpenField>) {
        let (mut ty, mut types) = (expose_subsets(self.program, &[], &global.ty), Vec::new());
        while let Term::Pi(binder, rest) = &*ty.clone()
            && types.len() < global.arity
        {
            types.push(binder.ty.clone());
            ty = rest.clone();
        }
        let reached = self.prepare(&types);
        let mut reader = Reader::new(self);
        reader.telescope(&types, global.implicits, Vec::new());
        (reader.verdict(), reached.iter().flat_map(|id| self.known[id].open.clone()).collect())
    }

    /// Works out every data type that these types reach, and gives those.
    fn prepare(&mut self, types: &[Tm]) -> BTreeSet<DataId> {
        let (program, mut reached, mut waiting) = (self.program, BTreeSet::new(), types.to_vec());
        while let Some(ty) = waiting.pop() {
            let Term::Data(id, arguments) = base(&ty) else { continue };
            waiting.extend_from_slice(&arguments[..program[*id].parameters.len()]);
            if reached.insert(*id) {
                for id in constructors(program, *id) {
                    waiting.extend_from_slice(self.fields.entry(id).or_insert_with(|| field_types(program, id)));
                }
            }
        }
        let new: Vec<_> = reached.iter().copied().filter(|id| !self.known.contains_key(id)).collect();
        for &id in &new {
            // Values are finite. So what holds of all may be assumed of their parts, and what holds of some may not.
            let settled = program[id].constructors.iter().map(|it| (0..omitted(it)).collect()).collect();
            let [always, ever] = [true, false].map(|start| vec![start; program[id].indices.len()]);
            self.known.insert(id, Family { always, ever, is_faithful: true, settled, open: Vec::new() });
        }
        while new.iter().filter(|id| self.refine(**id)).count() > 0 {}
        // The latter may have leant on an assumption that has since been dropped.
        self.known.iter_mut().filter(|(id, _)| new.contains(id)).for_each(|(_, family)| family.ever.fill(false));
        while new.iter().filter(|id| self.refine(**id)).count() > 0 {}
        reached
    }

    /// Whether what is assumed of the type had to change.
    fn refine(&mut self, data: DataId) -> bool {
        let mut family = Family { open: Vec::new(), ..self.known[&data].clone() };
        for id in constructors(self.program, data) {
            let constructor = &self.program[id];
            // Each is read in three settings: before its parameters are known, after, and once its indices are too.
            let read = |has_parameters: bool| {
                let mut reader = Reader::new(self);
                let parameters = self.program[data].parameters.iter().map(|binder| match has_parameters {
                    true => Symbolic::Polynomial(reader.evaluator.known(is_nat(&binder.ty))),
                    false => Symbolic::Unchecked,
                });
                let parameters = parameters.collect();
                let scope = reader.telescope(&self.fields[&id], omitted(constructor), parameters);
                let indices: Vec<_> =
                    constructor.indices.iter().map(|it| reader.evaluator.evaluate(it, &scope)).collect();
                (reader, indices)
            };
            let early = read(false).0.verdict();
            family.settled[id.index].retain(|position| !early.left_open.contains(position));

            let (mut reader, indices) = read(true);
            let alone = reader.verdict();
            for (position, index) in indices.iter().enumerate() {
                let fields = reader.positions(index.variables());
                family.always[position] &= fields.is_disjoint(&alone.left_open);
                family.ever[position] |= fields.is_disjoint(&alone.never_known);
            }
            family.is_faithful &= alone.undecided.is_empty() && reader.are_patterns(&indices, &alone);

            indices.iter().for_each(|index| reader.read_index(index));
            let given = reader.verdict();
            family.open.extend(given.undecided.iter().map(|it| (id, *it, !given.never_known.contains(it))));
        }
        self.known.insert(data, family.clone()).is_none_or(|old| Family { open: family.open.clone(), ..old } != family)
    }
}

/// Collects the constraints of one telescope.
struct Reader<'f, 'p> {
    families: &'f Families<'p>,
    evaluator: Evaluator<'p>,
    /// The position of each unknown in the telescope.
    unknowns: HashMap<usize, usize>,
    constraints: Vec<Constraint>,
    /// When what is being read is there at all.
    guards: Vec<Guard>,
    /// The types whose fields are being read.
    inside: Vec<Symbolic>,
    choices: usize,
}

impl<'f, 'p> Reader<'f, 'p> {
    fn new(families: &'f Families<'p>) -> Self {
        let (evaluator, unknowns) = (Evaluator::new(families.program), HashMap::new());
        Self { families, evaluator, unknowns, constraints: vec![], guards: vec![], inside: vec![], choices: 0 }
    }

    /// Reads entries of these types, of which the first `implicits` are unknowns. Gives the scope after them.
    fn telescope(&mut self, types: &[Tm], implicits: usize, mut scope: Vec<Symbolic>) -> Vec<Symbolic> {
        for (position, ty) in types.iter().enumerate() {
            let is_unknown = position < implicits && is_index(ty);
            if is_unknown {
                self.unknowns.insert(self.evaluator.meanings.len(), position);
            }
            let value = self.evaluator.fresh(is_nat(ty), (!is_unknown).then(Variables::new));
            let value = Symbolic::Polynomial(value);
            if !self.unknowns.is_empty() {
                let (base, claims) = self.evaluator.claims(ty, &value, &scope);
                let base = (!is_unknown).then(|| self.evaluator.evaluate(base, &scope));
                base.iter().chain(&claims).for_each(|ty| self.read(ty));
            }
            scope.push(value);
        }
        scope
    }

    fn positions(&self, variables: Variables) -> Variables {
        self.evaluator.unknowns(variables).iter().filter_map(|it| self.unknowns.get(it).copied()).collect()
    }

    /// By the positions of the unknowns.
    fn verdict(&self) -> Verdict {
        let Verdict { never_known, left_open, bounded, undecided } =
            scenarios::judge(&self.evaluator.meanings, &self.constraints);
        let [never_known, left_open, bounded, undecided] =
            [never_known, left_open, bounded, undecided].map(|variables| self.positions(variables));
        Verdict { never_known, left_open, bounded, undecided }
    }

    /// Whether each unknown that may stay open is at most once in the indices, as itself or plus a numeral, and with
    /// no condition on it that they would not pass on.
    fn are_patterns(&self, indices: &[Symbolic], verdict: &Verdict) -> bool {
        let (mut waiting, mut seen) = (Vec::from_iter(indices), verdict.bounded.clone());
        while let Some(index) = waiting.pop() {
            let open = &self.positions(index.variables()) & &verdict.left_open;
            match index {
                _ if open.is_empty() => {}
                Symbolic::Constructor(parts) => waiting.extend(parts),
                Symbolic::Polynomial(it) if self.is_offset(it) && open.iter().all(|it| seen.insert(*it)) => {}
                _ => return false,
            }
        }
        true
    }

    fn is_offset(&self, polynomial: &Polynomial) -> bool {
        polynomial
            .as_offset()
            .is_some_and(|(variable, offset)| self.unknowns.contains_key(&variable) && offset >= 0.into())
    }

    fn add(&mut self, demand: Demand) {
        self.constraints.push(Constraint { guards: self.guards.clone(), demand });
    }

    fn under(&mut self, guard: Guard, read: impl FnOnce(&mut Self)) {
        self.guards.push(guard);
        read(self);
        self.guards.pop();
    }

    /// One guard for each of some alternatives.
    fn choice(&mut self, alternatives: usize) -> impl Fn(usize) -> Guard + use<> {
        self.choices += 1;
        let choice = self.choices;
        move |alternative| Guard::Chosen { choice, alternatives, alternative }
    }

    /// Reads a value of this type.
    fn read(&mut self, ty: &Symbolic) {
        if self.evaluator.unknowns(ty.variables()).is_empty() || self.inside.contains(ty) {
            return;
        }
        match ty {
            Symbolic::Subset(parts) => parts.iter().for_each(|part| self.read(part)),
            Symbolic::Equality(sides) => self.equate(&sides[0], &sides[1]),
            Symbolic::Data(id, arguments)
                if self.families.known.contains_key(id) && self.inside.len() < DEEPEST && self.evaluator.spend() =>
            {
                self.inside.push(ty.clone());
                self.read_data(*id, arguments);
                self.inside.pop();
            }
            _ => self.add(Demand::Computed(ty.variables())),
        }
    }

    fn read_data(&mut self, id: DataId, arguments: &[Symbolic]) {
        let (data, family) = (&self.families.program[id], &self.families.known[&id]);
        let (parameters, indices) = arguments.split_at(data.parameters.len());
        for (position, index) in indices.iter().enumerate() {
            match (family.always[position], family.ever[position]) {
                (true, _) => self.read_index(index),
                (false, false) => self.read_imprecise_index(index),
                (false, true) => {
                    let guard = self.choice(2);
                    self.under(guard(0), |this| this.read_index(index));
                    self.under(guard(1), |this| this.read_imprecise_index(index));
                }
            }
        }
        if !family.is_faithful {
            self.add(Demand::Computed(arguments.iter().flat_map(Symbolic::variables).collect()));
        }
        if let (DataId::VEC, [element], [Symbolic::Polynomial(length)]) = (id, parameters, indices) {
            return self.under(Guard::Positive(length.clone()), |this| this.read(element));
        }
        if parameters.iter().any(|parameter| !self.evaluator.unknowns(parameter.variables()).is_empty()) {
            let guard = self.choice(data.constructors.len());
            for id in constructors(self.families.program, id) {
                self.under(guard(id.index), |this| this.read_fields(id, parameters));
            }
        }
    }

    fn read_fields(&mut self, id: ConstructorId, parameters: &[Symbolic]) {
        let (families, mut scope) = (self.families, parameters.to_vec());
        let (constructor, settled) = (&families.program[id], &families.known[&id.data].settled[id.index]);
        let outer: Variables = parameters.iter().flat_map(Symbolic::variables).collect();
        for (position, ty) in families.fields[&id].iter().enumerate() {
            let is_omitted = position < omitted(constructor) && is_index(ty);
            if !is_omitted {
                let ty = self.evaluator.evaluate(ty, &scope);
                self.read(&ty);
            }
            // An omitted field that its siblings do not settle is solved for once the parameters are known.
            let is_late = is_omitted && !settled.contains(&position);
            let value = if is_late { self.evaluator.computed(outer.clone()) } else { self.evaluator.known(is_nat(ty)) };
            scope.push(Symbolic::Polynomial(value));
        }
        // A true index is not read for the parameters that it is made of.
        for index in &constructor.indices {
            let variables = self.evaluator.evaluate(index, &scope).variables();
            self.add(Demand::Computed(&variables & &outer));
        }
    }

    /// Reads a true index that is precise.
    fn read_index(&mut self, index: &Symbolic) {
        let found = self.evaluator.known(false);
        self.equate(index, &Symbolic::Polynomial(found));
    }

    fn read_imprecise_index(&mut self, index: &Symbolic) {
        match index {
            Symbolic::Constructor(parts) => parts.iter().for_each(|part| self.read_imprecise_index(part)),
            Symbolic::Polynomial(it) if self.is_offset(it) => self.add(Demand::AtLeast(it.variables())),
            _ => self.add(Demand::Computed(index.variables())),
        }
    }

    fn equate(&mut self, left: &Symbolic, right: &Symbolic) {
        match (left, right) {
            (Symbolic::Unchecked, _) | (_, Symbolic::Unchecked) => {}
            (Symbolic::Polynomial(left), Symbolic::Polynomial(right)) => self.add(Demand::Zero(left.minus(right))),
            (Symbolic::Condition(comparisons), Symbolic::True) | (Symbolic::True, Symbolic::Condition(comparisons)) => {
                self.add(Demand::Holds(comparisons.clone()));
            }
            (Symbolic::Constructor(left), Symbolic::Constructor(right)) => {
                left.iter().zip(right).for_each(|(left, right)| self.equate(left, right));
            }
            // The whole is known once its parts are, and they once it is.
            (Symbolic::Polynomial(whole), other) | (other, Symbolic::Polynomial(whole)) => {
                let built = self.evaluator.computed(other.variables());
                self.add(Demand::Zero(whole.minus(&built)));
                for part in if let Symbolic::Constructor(parts) = other { &parts[..] } else { &[] } {
                    let found = self.evaluator.computed(whole.variables());
                    self.equate(part, &Symbolic::Polynomial(found));
                }
            }
            _ => self.add(Demand::Holds(vec![Comparison::Other(&left.variables() | &right.variables())])),
        }
    }
}

fn constructors(program: &Program, data: DataId) -> impl Iterator<Item = ConstructorId> + use<> {
    (0..program[data].constructors.len()).map(move |index| ConstructorId { data, index })
}

fn field_types(program: &Program, id: ConstructorId) -> Vec<Tm> {
    let fields: Vec<Binder> = program[id].fields.iter().map(|field| field.binder.clone()).collect();
    let mut ty = expose_subsets(program, &program[id.data].parameters, &Term::pis(&fields, Term::unknown_type()));
    let mut types = Vec::new();
    while let Term::Pi(binder, rest) = &*ty.clone() {
        types.push(binder.ty.clone());
        ty = rest.clone();
    }
    types
}

/// Whether an implicit of this type is an index: no type, no family of types and no proof.
fn is_index(ty: &Term) -> bool {
    fn is_kind(ty: &Term) -> bool {
        matches!(ty, Term::Universe(_)) || matches!(ty, Term::Pi(_, rest) if is_kind(rest))
    }
    !is_kind(base(ty)) && !matches!(base(ty), Term::Equality { .. })
}

/// How many fields Rust leaves out, from the first. The implicit ones of a view are read by its accessors.
fn omitted(constructor: &Constructor) -> usize {
    if constructor.fields.first().is_some_and(|field| field.accessor.is_some()) { 0 } else { constructor.implicits }
}
