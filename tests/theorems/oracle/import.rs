//! An elaborated program in the oracle's terms.

use std::cell::{Cell, OnceCell};

use grind_core::calculus::{
    self, Binder, ConstructorId, DataId, Definition, GlobalId, GlobalKind, Pattern, Primitive, Program, Recursion,
    Sharpened, Tm, Universe,
};

use super::proved::{KEEP, mark_plain_uses};
use super::term::{Case, Form, Plan, Term, apply, literal, nat, primitive, unknown};
use super::{Mode, Outcome, Undecided};

/// Sharing can make a program exponentially larger as a tree than it is in memory.
const MAX_NODES: usize = 200_000;

/// A program's declarations, each translated when it is first needed.
pub struct Declarations<'p> {
    pub program: &'p Program,
    pub mode: Mode,
    types: Vec<OnceCell<Term>>,
    bodies: Vec<OnceCell<Term>>,
    sorts: Vec<OnceCell<Term>>,
    constructors: Vec<Vec<OnceCell<Term>>>,
    nodes: Cell<usize>,
}

impl<'p> Declarations<'p> {
    pub fn new(program: &'p Program, mode: Mode) -> Self {
        let cells = |count| vec![OnceCell::new(); count];
        Self {
            program,
            mode,
            types: cells(program.globals.len()),
            bodies: cells(program.globals.len()),
            sorts: cells(program.data.len()),
            constructors: program.data.iter().map(|data| cells(data.constructors.len())).collect(),
            nodes: Cell::new(0),
        }
    }

    fn cached(&self, cell: &OnceCell<Term>, source: impl FnOnce() -> Tm) -> Outcome<Term> {
        match cell.get() {
            Some(term) => Ok(term.clone()),
            None => self.import(&source()).map(|term| cell.get_or_init(|| term).clone()),
        }
    }

    pub fn ty(&self, id: GlobalId) -> Outcome<Term> {
        self.cached(&self.types[id.0], || self.program[id].ty.clone())
    }

    pub fn body(&self, id: GlobalId) -> Outcome<Term> {
        let Definition::Body(body, _) = &self.program[id].definition else { return Err(Undecided::Extern) };
        self.cached(&self.bodies[id.0], || body.clone())
    }

    /// The signature from a data type's parameters and indices to its universe.
    pub fn sort(&self, id: DataId) -> Outcome<Term> {
        let data = &self.program[id];
        let binders = || [&data.parameters[..], &data.indices].concat();
        self.cached(&self.sorts[id.0], || {
            calculus::Term::pis(&binders(), calculus::Term::Universe(data.universe).into())
        })
    }

    /// The signature from the type's parameters and a constructor's fields to its result.
    pub fn constructor(&self, id: ConstructorId) -> Outcome<Term> {
        self.cached(&self.constructors[id.data.0][id.index], || {
            let (parameters, constructor) = (&self.program[id.data].parameters, &self.program[id]);
            let fields = constructor.fields.iter().map(|field| &field.binder);
            let binders: Vec<_> = parameters.iter().chain(fields).cloned().collect();
            let variables = (constructor.fields.len()..binders.len()).rev().map(calculus::Term::var);
            let arguments = variables.chain(constructor.indices.iter().cloned()).collect();
            calculus::Term::pis(&binders, calculus::Term::Data(id.data, arguments).into())
        })
    }

    /// A data type's parameters and its indices.
    pub fn arguments<'t>(&self, id: DataId, ty: &'t Term) -> (&'t [Term], &'t [Term]) {
        ty.parts.split_at(self.program[id].parameters.len())
    }

    fn all<'t>(&self, terms: impl IntoIterator<Item = &'t Tm>) -> Outcome<Vec<Term>> {
        terms.into_iter().map(|term| self.import(term)).collect()
    }

    fn under(&self, binders: usize, body: &Tm) -> Outcome<Term> {
        Ok((0..binders).fold(self.import(body)?, |body, _| Term::new(Form::Bind, [body])))
    }

    pub fn import(&self, term: &Tm) -> Outcome<Term> {
        use calculus::Term as Source;
        if self.nodes.replace(self.nodes.get() + 1) > MAX_NODES {
            return Err(Undecided::OutOfFuel);
        }
        let (form, parts) = match &**term {
            Source::Var(index) => (Form::Bound(index.0), vec![]),
            Source::Global(id) => return self.global(*id, &[]),
            Source::Universe(Universe::Parameter(_)) => (Form::Universe(Universe::AtLeast(0)), vec![]),
            Source::Pending(calculus::Pending::Instance { id: KEEP, scope }) => (Form::Keep, self.all(scope)?),
            Source::Universe(Universe::Meta(_)) | Source::Pending(_) => panic!("unfinished elaboration: {term:?}"),
            Source::Universe(level) => (Form::Universe(*level), vec![]),
            Source::Primitive(ty) => return Ok(primitive(*ty)),
            Source::Literal(value) => return Ok(literal(value.clone())),
            Source::Pi(binder, body) => (Form::Pi, vec![self.import(&binder.ty)?, self.under(1, body)?]),
            Source::Lambda(binder, body) => (Form::Lambda, vec![self.import(&binder.ty)?, self.under(1, body)?]),
            Source::Apply(call) => match (&call.sharpening, &*call.callee) {
                (Some(sharpening), _) if self.mode == Mode::Exact => {
                    let binders: Vec<_> = sharpening.parameters.iter().map(|ty| unnamed(ty.clone())).collect();
                    let signature = Source::pis(&binders, sharpening.result.clone());
                    let parts = self.all([&signature, &call.callee].into_iter().chain(&call.arguments))?;
                    (Form::Sharpen(plan(&sharpening.sharpened)), parts)
                }
                (_, Source::Global(id)) => return self.global(*id, &call.arguments),
                _ => (Form::Apply, self.all([&call.callee].into_iter().chain(&call.arguments))?),
            },
            Source::Let { binder, value, body } => {
                (Form::Let, vec![self.import(&binder.ty)?, self.import(value)?, self.under(1, body)?])
            }
            Source::Data(id, arguments) => (Form::Data(*id), self.all(arguments)?),
            Source::Construct { id, parameters, fields, .. } => {
                (Form::Construct(*id, parameters.len()), self.all(parameters.iter().chain(fields))?)
            }
            Source::Vector { element, items } => {
                let element = self.import(element)?;
                let nil = Term::new(Form::Construct(ConstructorId::NIL, 1), [element.clone()]);
                return Ok(self.all(items)?.into_iter().rev().zip(0..).fold(nil, |tail, (head, length)| {
                    Term::new(Form::Construct(ConstructorId::CONS, 1), [element.clone(), nat(length, true), head, tail])
                }));
            }
            Source::Match(case) => self.analysis(case)?,
            Source::Transport(transport) => self.transport(transport)?,
            Source::Dispatch { scrutinee, arms, .. } => {
                let parts = self.all([scrutinee].into_iter().chain(arms.iter().map(|arm| &arm.1)))?;
                (Form::Dispatch(arms.iter().map(|arm| arm.0).collect()), parts)
            }
            Source::Equality { ty, left, right } => (Form::Equality, self.all([ty, left, right])?),
            Source::Refl { ty, evidence: None } => (Form::Refl, self.all([ty])?),
            // The cast meets the evidence with both sides.
            Source::Refl { ty, evidence: Some(evidence) } => {
                let proof = Term::new(Form::Proof, self.all([ty, evidence])?);
                (Form::Cast, [vec![proof], self.all([ty, ty])?].concat())
            }
            Source::Subset(binder, body) => (Form::Subset, vec![self.import(&binder.ty)?, self.under(1, body)?]),
            Source::Refine(it) => {
                let parts = [self.all([&it.binder.ty, &it.value, &it.ty])?, vec![self.under(1, &it.proof)?]].concat();
                (Form::Refine { is_proved: is_proved(&it.proof) }, parts)
            }
            Source::Decided(proof) => {
                let atoms = proof.atoms.iter().filter(|atom| !matches!(***atom, Source::Literal(_)));
                (Form::Decided, self.all([&proof.ty].into_iter().chain(atoms))?)
            }
            Source::Panic { ty, proof, .. } => (Form::Panic { is_proved: is_proved(proof) }, self.all([ty, proof])?),
            Source::Meet { ty, left, right, .. } => (Form::Meet, self.all([ty, left, right])?),
            Source::Unary { op, operands, operand, .. } => (Form::Unary(*op, *operands), self.all([operand])?),
            Source::Binary { op, operands, left, right, .. } => {
                (Form::Binary(*op, *operands), self.all([left, right])?)
            }
            Source::Unknown { ty, .. } => (Form::Unknown, self.all([ty])?),
            Source::Error { ty } => (Form::Error, self.all([ty])?),
            Source::Cast { from, to, term, .. } => (Form::Cast, self.all([term, from, to])?),
        };
        Ok(Term::new(form, parts))
    }

    fn global(&self, id: GlobalId, arguments: &[Tm]) -> Outcome<Term> {
        let global = &self.program[id];
        let callee = match &global.definition {
            Definition::Body(body, _) if global.kind == GlobalKind::Abbreviation => {
                let (own, rest) = arguments.split_at(global.arity);
                let expanded = own.iter().fold(body.clone(), |body, argument| match &*body {
                    calculus::Term::Lambda(_, body) => body.instantiate(std::slice::from_ref(argument)),
                    _ => panic!("an abbreviation starts with its parameters"),
                });
                return Ok(apply(&self.import(&expanded)?, &self.all(rest)?));
            }
            Definition::Body(_, Recursion::General) | Definition::Extern(_) if self.mode == Mode::Approximate => {
                unknown(&self.ty(id)?)
            }
            _ => Term::new(Form::Global(id, global.arity), []),
        };
        Ok(apply(&callee, &self.all(arguments)?))
    }

    fn analysis(&self, case: &calculus::Match) -> Outcome<(Form, Vec<Term>)> {
        let (mut cases, mut parts) = (vec![], self.all([&case.scrutinee, &case.ty, &case.result])?);
        for branch in &case.branches {
            parts.push(self.under(branch.names.len(), &branch.body)?);
            cases.push(match &branch.pattern {
                Pattern::Constructor(id) => Case::Constructor(*id),
                Pattern::Literal(value) => Case::Literal(value.clone()),
                Pattern::Offset(offset) => Case::Offset(*offset),
                Pattern::Refl => Case::Refl,
            });
        }
        parts.extend(self.all(&case.default)?);
        cases.extend(case.default.as_ref().map(|_| Case::Default));
        Ok((Form::Match(cases.into()), parts))
    }

    fn transport(&self, transport: &calculus::Transport) -> Outcome<(Form, Vec<Term>)> {
        let equations = &transport.equations;
        let variables = equations.iter().enumerate().map(|(under, it)| unnamed(it.binder.ty.shift(under)));
        let binders: Vec<_> = variables.chain(transport.values.iter().map(|it| it.0.clone())).collect();
        let signature = self.import(&calculus::Term::pis(&binders, transport.result.clone()))?;
        let mut body = transport.body.clone();
        for (equation, variable) in equations.iter().zip((0..binders.len()).rev()).filter(|_| self.mode == Mode::Exact)
        {
            body = mark_plain_uses(self.program, &body, variable, &equation.from.shift(binders.len()));
        }
        let mut parts = vec![signature, self.under(binders.len(), &body)?];
        parts.extend(self.all(equations.iter().map(|it| &it.from).chain(equations.iter().map(|it| &it.to)))?);
        for equation in equations {
            // Anything but a proof stands for the lack of one.
            parts.push(equation.proof.as_ref().map_or(Ok(primitive(Primitive::Bool)), |proof| self.import(proof))?);
        }
        parts.extend(self.all(transport.values.iter().map(|it| &it.1))?);
        Ok((Form::Transport(equations.len()), parts))
    }
}

pub fn plan(sharpened: &[Sharpened]) -> Plan {
    sharpened.iter().map(|it| (it.position, it.sources.clone())).collect()
}

fn is_proved(proof: &Tm) -> bool {
    !matches!(**proof, calculus::Term::Unknown { .. })
}

fn unnamed(ty: Tm) -> Binder {
    Binder { name: "_".into(), ty }
}
