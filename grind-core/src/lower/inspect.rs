//! What can be told about annotations without normalizing them. Every answer errs on the side of doing more at run time.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::calculus::parts::{free_variables, global_call, under_lambdas, without_proofs};
use crate::calculus::{
    BinaryOp, Binder, Branch, DataId, Definition, Global, GlobalId, GlobalKind, Pattern, Primitive, Program, Recursion,
    Term, Tm,
};

/// How many parts of terms one question may look at. Types are shared graphs, and may be huge as trees.
const EFFORT: usize = 200;

/// What to look for in a type and its parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sought {
    /// `Nat` or `Int`.
    Whole(Primitive),
    /// A `where`.
    Subset,
}

pub struct Inspector<'p> {
    program: &'p Program,
    effort: Cell<usize>,
    flat_data: RefCell<Vec<Option<bool>>>,
}

impl<'p> Inspector<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, effort: Cell::new(0), flat_data: RefCell::new(vec![None; program.data.len()]) }
    }

    fn ask<T>(&self, question: impl FnOnce() -> T) -> T {
        let outer = self.effort.replace(EFFORT);
        let answer = question();
        self.effort.set(outer);
        answer
    }

    fn may_go_on(&self) -> bool {
        self.effort.replace(self.effort.get().saturating_sub(1)) > 0
    }

    /// The type with its head showing, if unfolding definitions and matching on constants gets there.
    pub fn expose(&self, ty: &Tm) -> Tm {
        self.ask(|| self.head(ty))
    }

    /// The same without any `where` at its head.
    pub fn base(&self, ty: &Tm) -> Tm {
        let mut ty = self.expose(ty);
        while let Term::Subset(binder, _) = &*ty {
            ty = self.expose(&binder.ty);
        }
        ty
    }

    fn head(&self, term: &Tm) -> Tm {
        let term = without_proofs(term);
        let is_stuck = |term: &Tm| matches!(**term, Term::Match(_) | Term::Let { .. } | Term::Transport(_));
        let reduced = match &**term {
            Term::Cast { from, to, term, .. } if self.may_go_on() => {
                let inner = self.head(term);
                let is_idle = matches!((&**from, &**to), (Term::Universe(_), Term::Universe(_) | Term::Unknown { .. }))
                    || (matches!(*inner, Term::Unknown { .. }) && self.atomic_unknown(to));
                is_idle.then_some(inner)
            }
            Term::Global(_) | Term::Apply(_) if self.may_go_on() => {
                let call = self.definition(term).filter(|(body, _)| self.is_small(body));
                call.map(|(body, arguments)| self.head(&body.instantiate(arguments)))
            }
            Term::Match(case) if self.may_go_on() => match &*self.head(&case.scrutinee) {
                Term::Unknown { span, .. } => Some(Rc::new(Term::Unknown { ty: case.result.clone(), span: *span })),
                scrutinee => (case.branches.iter())
                    .find(|branch| match (&branch.pattern, scrutinee) {
                        (Pattern::Constructor(pattern), Term::Construct { id, fields, .. }) => {
                            pattern == id && fields.is_empty()
                        }
                        (Pattern::Literal(pattern), Term::Literal(literal)) => pattern == literal,
                        _ => false,
                    })
                    .map(|branch| self.head(&branch.body)),
            },
            _ => None,
        };
        reduced.filter(|reduced| !is_stuck(reduced)).unwrap_or_else(|| term.clone())
    }

    /// The body and the arguments of a saturated call of a global that is not recursive.
    fn definition<'t>(&self, term: &'t Tm) -> Option<(&'p Tm, &'t [Tm])> {
        let (id, arguments) = global_call(term)?;
        let global = &self.program[id];
        match &global.definition {
            Definition::Body(body, Recursion::None) if global.arity == arguments.len() => {
                Some((under_lambdas(body, global.arity), arguments))
            }
            _ => None,
        }
    }

    pub fn is_small(&self, term: &Term) -> bool {
        let mut size = 0;
        !term.any(&mut |_, _| {
            size += 1;
            size > EFFORT
        })
    }

    /// Whether a value of this type holds no function or proof that a cast to `?` would have to touch.
    pub fn is_flat(&self, ty: &Tm) -> bool {
        self.ask(|| self.flat(ty, &|_| false))
    }

    /// `given` tells which variables stand for flat types.
    fn flat(&self, ty: &Tm, given: &dyn Fn(&Term) -> bool) -> bool {
        let ty = self.head(ty);
        self.may_go_on()
            && match &*ty {
                Term::Primitive(_) | Term::Universe(_) | Term::Unknown { .. } => true,
                Term::Data(id, arguments) => {
                    self.is_flat_data(*id) && self.type_parameters(*id, arguments).all(|ty| self.flat(ty, given))
                }
                Term::Match(case) => {
                    let mut bodies = case.branches.iter().map(|branch| &branch.body).chain(&case.default);
                    bodies.all(|body| self.flat(body, &|_| false))
                }
                Term::Transport(transport) => self.flat(&transport.body, &|_| false),
                Term::Cast { term, .. } | Term::Subset(Binder { ty: term, .. }, _) => self.flat(term, given),
                Term::Var(_) => given(&ty),
                _ => self.definition(&ty).is_some_and(|(body, _)| self.flat(body, &|_| false)),
            }
    }

    /// The parameters among a data type's arguments that may be types.
    fn type_parameters<'t>(&self, id: DataId, arguments: &'t [Tm]) -> impl Iterator<Item = &'t Tm> {
        let parameters = self.program[id].parameters.iter().zip(arguments);
        parameters.filter(|(binder, _)| !is_primitive(&binder.ty)).map(|(_, argument)| argument)
    }

    /// Whether the data type is flat whenever its parameters are.
    pub fn is_flat_data(&self, id: DataId) -> bool {
        if let Some(known) = self.flat_data.borrow()[id.0] {
            return known;
        }
        // A recursive field is as flat as the rest. The types that rely on that are asked again if it proves wrong.
        let data = &self.program[id];
        self.flat_data.borrow_mut()[id.0] = Some(true);
        let mut fields = data.constructors.iter().flat_map(|constructor| constructor.fields.iter().enumerate());
        let is_flat = fields.all(|(earlier, field)| {
            let is_parameter = |term: &Term| matches!(term, Term::Var(index) if index.0 >= earlier);
            let mentions_parameter = free_variables(&field.binder.ty, 0).last().is_some_and(|index| *index >= earlier);
            !mentions_parameter || self.ask(|| self.flat(&field.binder.ty, &is_parameter))
        });
        let mut known = self.flat_data.borrow_mut();
        if !is_flat {
            known.iter_mut().filter(|other| **other == Some(true)).for_each(|other| *other = None);
        }
        known[id.0] = Some(is_flat);
        is_flat
    }

    /// Whether one type may turn out to be `Nat` and the other `Int`, or to have them as parameters.
    pub fn may_be_nat_and_int(&self, from: &Tm, to: &Tm) -> bool {
        let may_hold = |ty, whole| self.ask(|| self.may_hold(ty, Sought::Whole(whole), &mut Vec::new()));
        [(from, to), (to, from)]
            .iter()
            .any(|(one, other)| may_hold(one, Primitive::Int) && may_hold(other, Primitive::Nat))
            && !matches!((&**from, &**to), (Term::Data(id, old), Term::Data(_, new)) if self.are_parameters_free(*id, old, new))
    }

    /// Whether a value of this type may have to pass a `where`, other than one that a type variable brings.
    pub fn may_be_refined(&self, ty: &Tm) -> bool {
        self.ask(|| self.may_hold(ty, Sought::Subset, &mut Vec::new()))
    }

    /// Whether a value of this type may be a type, or have one in it.
    pub fn may_hold_type(&self, ty: &Tm) -> bool {
        self.ask(|| self.holds_type(ty, None, &mut Vec::new()))
    }

    /// `fields` is how many fields the type is under, in a declaration whose parameters are known to hold none.
    fn holds_type(&self, ty: &Tm, fields: Option<usize>, seen: &mut Vec<DataId>) -> bool {
        !self.may_go_on()
            || match &*self.base(ty) {
                Term::Primitive(_) | Term::Equality { .. } => false,
                Term::Var(index) => fields.is_none_or(|fields| index.0 < fields),
                Term::Data(id, arguments) => {
                    let is_new = !seen.contains(id);
                    seen.push(*id);
                    let mut own = self.program[*id].constructors.iter().flat_map(|it| it.fields.iter().enumerate());
                    self.type_parameters(*id, arguments).any(|ty| self.holds_type(ty, fields, seen))
                        || (is_new && own.any(|(under, field)| self.holds_type(&field.binder.ty, Some(under), seen)))
                }
                _ => true,
            }
    }

    /// `unfolded` has the globals whose bodies have been looked at, whatever their arguments.
    fn may_hold(&self, ty: &Tm, sought: Sought, unfolded: &mut Vec<GlobalId>) -> bool {
        let ty = self.head(ty);
        !self.may_go_on()
            || match &*ty {
                Term::Primitive(primitive) => sought == Sought::Whole(*primitive),
                Term::Subset(binder, _) => sought == Sought::Subset || self.may_hold(&binder.ty, sought, unfolded),
                Term::Pi(_, codomain) if sought == Sought::Subset => self.may_hold(codomain, sought, unfolded),
                Term::Universe(_) | Term::Unknown { .. } | Term::Pi(..) | Term::Equality { .. } => false,
                Term::Data(id, arguments) => {
                    self.type_parameters(*id, arguments).any(|ty| self.may_hold(ty, sought, unfolded))
                }
                Term::Match(case) => {
                    let mut bodies = case.branches.iter().map(|branch| &branch.body).chain(&case.default);
                    bodies.any(|body| self.may_hold(body, sought, unfolded))
                }
                Term::Transport(transport) => self.may_hold(&transport.body, sought, unfolded),
                Term::Cast { term, .. } | Term::Let { body: term, .. } => self.may_hold(term, sought, unfolded),
                Term::Apply(call)
                    if sought == Sought::Subset
                        && call.arguments.iter().any(|it| self.may_hold(it, sought, unfolded)) =>
                {
                    true
                }
                _ => match global_call(&ty).map(|(id, _)| (id, &self.program[id])) {
                    Some((id, _)) if unfolded.contains(&id) => false,
                    Some((id, Global { definition: Definition::Body(body, _), arity, .. })) => {
                        unfolded.push(id);
                        self.may_hold(under_lambdas(body, *arity), sought, unfolded)
                    }
                    _ => sought != Sought::Subset,
                },
            }
    }

    /// Whether `?` at this type is just `?`, and no function or proof.
    pub fn has_atomic_unknown(&self, ty: &Tm) -> bool {
        self.ask(|| self.atomic_unknown(ty))
    }

    fn atomic_unknown(&self, ty: &Tm) -> bool {
        matches!(*self.base(ty), Term::Data(..)) || self.flat(ty, &|_| false)
    }

    /// Whether every value passes the cast unchanged.
    pub fn is_free(&self, from: &Tm, to: &Tm) -> bool {
        self.ask(|| self.free(from, to))
    }

    fn free(&self, from: &Tm, to: &Tm) -> bool {
        let (from, to) = (self.head(from), self.head(to));
        match (&*from, &*to) {
            (_, Term::Unknown { .. }) => self.flat(&from, &|_| false),
            (Term::Subset(old, p), Term::Subset(new, q)) if self.alike(p, q) => self.free(&old.ty, &new.ty),
            (Term::Subset(old, _), _) => self.free(&old.ty, &to),
            (Term::Data(id, old), Term::Data(other, new)) if id == other => {
                let mut indices = old.iter().zip(new).skip(self.program[*id].parameters.len());
                indices.all(|(old, new)| self.asks_nothing(old, new)) && self.parameters_free(*id, old, new)
            }
            _ => self.alike(&from, &to),
        }
    }

    pub fn are_parameters_free(&self, id: DataId, from: &[Tm], to: &[Tm]) -> bool {
        self.ask(|| self.parameters_free(id, from, to))
    }

    fn parameters_free(&self, id: DataId, from: &[Tm], to: &[Tm]) -> bool {
        self.program[id].parameters.iter().zip(from.iter().zip(to)).all(|(binder, (from, to))| {
            let is_value = is_primitive(&binder.ty);
            self.alike(from, to)
                || (self.is_flat_data(id) && if is_value { self.asks_nothing(from, to) } else { self.free(from, to) })
        })
    }

    /// Whether a value that has the index `from` is sure to have the index `to`.
    pub fn index_asks_nothing(&self, from: Option<&Tm>, to: &Tm) -> bool {
        self.ask(|| from.map_or_else(|| self.is_unknown(to), |from| self.asks_nothing(from, to)))
    }

    fn asks_nothing(&self, from: &Tm, to: &Tm) -> bool {
        self.is_unknown(to) || self.alike(from, to)
    }

    fn is_unknown(&self, term: &Tm) -> bool {
        matches!(&*self.head(term), Term::Unknown { ty, .. } if self.atomic_unknown(ty))
    }

    /// Whether the terms are written the same, but for their spans.
    fn alike(&self, left: &Tm, right: &Tm) -> bool {
        let all = |left: &[Tm], right: &[Tm]| {
            left.len() == right.len() && left.iter().zip(right).all(|(left, right)| self.alike(left, right))
        };
        let (left, right) = (without_proofs(left), without_proofs(right));
        Rc::ptr_eq(left, right)
            || self.may_go_on()
                && match (&**left, &**right) {
                    (Term::Var(a), Term::Var(b)) => a == b,
                    (Term::Global(a), Term::Global(b)) => a == b,
                    (Term::Primitive(a), Term::Primitive(b)) => a == b,
                    (Term::Literal(a), Term::Literal(b)) => a == b,
                    (Term::Universe(_), Term::Universe(_)) | (Term::Unknown { .. }, Term::Unknown { .. }) => true,
                    (Term::Data(a, of_a), Term::Data(b, of_b)) => a == b && all(of_a, of_b),
                    (Term::Construct { id: a, fields: of_a, .. }, Term::Construct { id: b, fields: of_b, .. }) => {
                        a == b && all(of_a, of_b)
                    }
                    (Term::Apply(a), Term::Apply(b)) => {
                        self.alike(&a.callee, &b.callee) && all(&a.arguments, &b.arguments)
                    }
                    (Term::Pi(a, of_a), Term::Pi(b, of_b)) | (Term::Subset(a, of_a), Term::Subset(b, of_b)) => {
                        self.alike(&a.ty, &b.ty) && self.alike(of_a, of_b)
                    }
                    (Term::Unary { op: a, operand: of_a, .. }, Term::Unary { op: b, operand: of_b, .. }) => {
                        a == b && self.alike(of_a, of_b)
                    }
                    (Term::Match(a), Term::Match(b)) if a.default.is_none() && b.default.is_none() => {
                        let agree = |(a, b): (&Branch, &Branch)| a.pattern == b.pattern && self.alike(&a.body, &b.body);
                        a.branches.len() == b.branches.len()
                            && self.alike(&a.scrutinee, &b.scrutinee)
                            && a.branches.iter().zip(&b.branches).all(agree)
                    }
                    (Term::Binary { op: a, left, right, .. }, Term::Binary { op: b, left: l, right: r, .. }) => {
                        a == b && self.alike(left, l) && self.alike(right, r)
                    }
                    (Term::Cast { to: a, term: of_a, .. }, Term::Cast { to: b, term: of_b, .. }) => {
                        self.alike(a, b) && self.alike(of_a, of_b)
                    }
                    _ => false,
                }
    }

    /// Whether making the variables that `is_loosened` picks less precise gives a type that needs no cast.
    pub fn loosens_freely(&self, ty: &Tm, is_loosened: &dyn Fn(usize) -> bool) -> bool {
        let mentions = |term: &Tm| free_variables(term, 0).into_iter().any(is_loosened);
        !mentions(ty)
            || match &*self.expose(ty) {
                Term::Data(id, arguments) if !arguments[..self.program[*id].parameters.len()].iter().any(mentions) => {
                    true
                }
                Term::Data(id, arguments) if self.is_flat_data(*id) => {
                    self.type_parameters(*id, arguments).all(|ty| self.loosens_freely(ty, is_loosened))
                }
                _ => self.is_flat(ty),
            }
    }

    /// Whether the type's values are numbers or bare constructors, which need not be let go.
    pub fn is_scalar(&self, ty: &Term) -> bool {
        match ty {
            Term::Primitive(primitive) => *primitive != Primitive::Str,
            Term::Subset(binder, _) => self.is_scalar(&binder.ty),
            Term::Global(id) => {
                matches!(*self.base(&Rc::new(Term::Global(*id))), Term::Primitive(it) if it != Primitive::Str)
            }
            Term::Data(id, _) => {
                let data = &self.program[*id];
                data.indices.is_empty() && data.constructors.iter().all(|constructor| constructor.fields.is_empty())
            }
            _ => false,
        }
    }

    /// Whether nothing is lost if an implicit argument is not computed.
    pub fn is_inert(&self, term: &Tm) -> bool {
        let term = without_proofs(term);
        match &**term {
            Term::Var(_) | Term::Literal(_) | Term::Lambda(..) | Term::Subset(..) | Term::Decided(_) => true,
            Term::Universe(_) | Term::Primitive(_) | Term::Pi(..) | Term::Data(..) | Term::Equality { .. } => true,
            Term::Unknown { ty, .. } => self.has_atomic_unknown(ty),
            Term::Binary { op: BinaryOp::Add | BinaryOp::Multiply, left, right, .. } => {
                self.is_inert(left) && self.is_inert(right)
            }
            _ => global_call(term)
                .is_some_and(|(id, _)| matches!(self.program[id].kind, GlobalKind::Alias | GlobalKind::Abbreviation)),
        }
    }
}

fn is_primitive(ty: &Term) -> bool {
    match ty {
        Term::Subset(binder, _) => is_primitive(&binder.ty),
        _ => matches!(ty, Term::Primitive(_)),
    }
}
