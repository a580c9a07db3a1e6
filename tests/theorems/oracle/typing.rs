//! The typing rules of the cast calculus. Every form infers its type, and no rule mentions consistency.

use std::collections::HashMap;

use grind_core::calculus::{
    BinaryOp, ConstructorId, DataId, Definition, GlobalId, GlobalKind, Operands, Primitive, Universe,
};

use super::operator::{binary_result, operand_type, unary_result};
use super::reduce::Fit;
use super::term::{Case, Form, Term, apply, literal, nat, primitive, universe, unknown};
use super::{Declarations, Detail, Evaluator, Rule, Undecided};

/// The steps spent on finding out what a scrutinee is.
const SCRUTINEE_FUEL: usize = 2000;

#[derive(Debug)]
pub enum Fault {
    /// No rule applies, for this reason.
    IllTyped(String),
    /// The checker gave up.
    Undecided(Undecided),
}

impl From<Undecided> for Fault {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}

type Typing<T> = Result<T, Fault>;

pub struct Checker<'d> {
    evaluator: Evaluator<'d>,
    variables: HashMap<u64, Term>,
    /// The term is a running one: levels are ignored, and any scrutinee may be what was a variable.
    running: bool,
}

impl<'d> Checker<'d> {
    /// Checks every declaration of an elaborated program.
    pub fn check_program(declarations: &'d Declarations<'d>, fuel: usize) -> Typing<()> {
        let mut this = Self { running: false, ..Self::for_running(declarations, fuel) };
        this.evaluator.checks_levels = true;
        let program = declarations.program;
        let named = |this: &Self, name: &str, fault| match fault {
            // This evaluator is exact, so it has ℧ where checking leaves the operator stuck.
            Fault::IllTyped(_) if this.evaluator.has_used(Rule::Arithmetic) => Undecided::StuckArithmetic.into(),
            Fault::IllTyped(reason) => Fault::IllTyped(format!("in `{name}`: {reason}")),
            other => other,
        };
        for (id, data) in program.data.iter().enumerate() {
            this.check_data(DataId(id)).map_err(|fault| named(&this, &data.declaration.name, fault))?;
        }
        for (id, global) in program.globals.iter().enumerate().filter(|it| it.1.kind != GlobalKind::Abbreviation) {
            this.check_global(GlobalId(id)).map_err(|fault| named(&this, &global.declaration.name, fault))?;
        }
        Ok(())
    }

    pub fn for_running(declarations: &'d Declarations<'d>, fuel: usize) -> Self {
        let evaluator = Evaluator { remembers: true, ..Evaluator::new(declarations, fuel) };
        Self { evaluator, variables: HashMap::new(), running: true }
    }

    fn check_data(&mut self, id: DataId) -> Typing<()> {
        let (declarations, data) = (self.evaluator.declarations, &self.evaluator.declarations.program[id]);
        self.level(&declarations.sort(id)?)?;
        require(bounds(data.universe).1 || !data.declaration.proved, || format!("the sort is {:?}", data.universe))?;
        for index in 0..data.constructors.len() {
            let signature = declarations.constructor(ConstructorId { data: id, index })?;
            let (_, fields) = self.assume_all(&signature, data.parameters.len());
            let level = self.level(&fields)?;
            require(bounds(level).0 <= bounds(data.universe).0 || !bounds(data.universe).1, || {
                format!("a field at level {level:?} in a type at {:?}", data.universe)
            })?;
        }
        Ok(())
    }

    fn check_global(&mut self, id: GlobalId) -> Typing<()> {
        let declarations = self.evaluator.declarations;
        let ty = declarations.ty(id)?;
        self.level(&ty)?;
        match declarations.program[id].definition {
            Definition::Extern(_) => Ok(()),
            _ => self.check(&declarations.body(id)?, &ty),
        }
    }

    /// CConv
    pub fn check(&mut self, term: &Term, ty: &Term) -> Typing<()> {
        let found = self.infer(term)?;
        if self.evaluator.convertible(&found, ty)? {
            return Ok(());
        }
        let (found, ty) = (self.evaluator.annotation(&found)?, self.evaluator.annotation(ty)?);
        Err(Fault::IllTyped(format!("{term:?}\n  has type {found:?}\n  and not {ty:?}")))
    }

    pub fn infer(&mut self, term: &Term) -> Typing<Term> {
        if let Some(ty) = term.checked.get() {
            return Ok(ty.clone());
        }
        self.evaluator.spend()?;
        let ty = self.infer_form(term)?;
        if term.is_closed() {
            term.checked.get_or_init(|| ty.clone());
        }
        Ok(ty)
    }

    fn infer_form(&mut self, term: &Term) -> Typing<Term> {
        let declarations = self.evaluator.declarations;
        let sort = |level| Term::new(Form::Universe(level), []);
        Ok(match (&term.form, &term.parts[..]) {
            // CVar
            (Form::Free(id), _) => self.variables[id].clone(),
            (Form::Global(id, _), _) => declarations.ty(*id)?,
            // CType
            (Form::Universe(level), _) => sort(from_bounds(bounds(*level).0 + 1, bounds(*level).1)),
            // CBool
            (Form::Primitive(_), _) => sort(Universe::Exact(0)),
            // CTF
            (Form::Literal(value), _) => primitive(value.ty()),
            (Form::AtLeast(_), _) => primitive(Primitive::Nat),
            // CPi
            (Form::Pi, [domain, codomain]) => {
                let (first, variable) = (bounds(self.level(domain)?), self.assume(domain));
                let second = bounds(self.level(&codomain.open(&variable))?);
                sort(from_bounds(first.0.max(second.0), first.1 && second.1))
            }
            // CLam
            (Form::Lambda, [domain, body]) => {
                self.level(domain)?;
                let variable = self.assume(domain);
                Term::new(Form::Pi, [domain.clone(), self.infer(&body.open(&variable))?.close(&variable)])
            }
            // CApp
            (Form::Apply, [callee, arguments @ ..]) => {
                let ty = self.infer(callee)?;
                self.check_all(&ty, arguments)?
            }
            (Form::Sharpen(_), [signature, callee, arguments @ ..]) => {
                let result = self.check_all(signature, arguments)?;
                self.check(&apply(callee, arguments), &result).map(|()| result)?
            }
            (Form::Let, [ty, value, body]) => {
                self.check_annotated(value, ty)?;
                let variable = self.assume(ty);
                let result =
                    self.knowing(vec![(variable.clone(), value.clone())], |it| it.infer(&body.open(&variable)));
                result?.close(&variable).open(value)
            }
            (Form::Data(id), arguments) => self.check_all(&declarations.sort(*id)?, arguments)?,
            (Form::Construct(id, _), parts) => self.check_all(&declarations.constructor(*id)?, parts)?,
            (Form::Cell(id, count), [ty, parts @ ..]) => self.infer_cell(*id, ty, parts.split_at(*count))?,
            // CIf
            (Form::Match(cases), [scrutinee, ty, result, bodies @ ..]) => {
                self.check_annotated(scrutinee, ty)?;
                self.level(result)?;
                for branch in cases.iter().zip(bodies) {
                    self.check_branch(scrutinee, ty, branch, result)?;
                }
                result.clone()
            }
            // CSubst
            (Form::Keep, [_, variable]) => self.infer(variable)?,
            (Form::Transport(count), _) => self.infer_transport(term, *count)?,
            (Form::Dispatch(_), parts) => self.check_each(parts, &unknown(&universe()))?,
            // CEq
            (Form::Equality, [ty, sides @ ..]) => {
                self.check_each(sides, ty)?;
                sort(self.level(ty)?)
            }
            // CRefl
            (Form::Refl | Form::Proof, [ty, evidence @ ..]) => self.infer_proof(ty, evidence.first())?,
            // CComp
            (Form::Meet, [ty, sides @ ..]) => {
                self.level(ty)?;
                self.check_each(sides, ty)?
            }
            (Form::Unary(op, operands), parts) => {
                self.check_each(parts, &operand_type(*operands))?;
                unary_result(*op, *operands)
            }
            (Form::Binary(op, operands), parts) => {
                self.check_each(parts, &operand_type(*operands))?;
                binary_result(*op, *operands)
            }
            // CUnk and CErr
            (Form::Unknown | Form::Error, [ty]) => self.level(ty).map(|_| ty.clone())?,
            // Written evidence is a claim, until the cast around it has met it with both sides.
            (Form::Cast, [proof, from, to]) if proof.form == Form::Proof && self.evaluator.convertible(from, to)? => {
                let equality = self.equality(from)?;
                self.check(&proof.parts[1], &equality.parts[0])?;
                self.check(&unknown(&proof.parts[0]), from)?;
                self.level(to).map(|_| to.clone())?
            }
            // CCast and CTag
            (Form::Cast, [value, from, to]) | (Form::Tag, [to, from, value]) => {
                self.check_annotated(value, from)?;
                self.level(to).map(|_| to.clone())?
            }
            _ => return Err(Fault::IllTyped(format!("no rule for {term:?}"))),
        })
    }

    /// The level of a type.
    fn level(&mut self, ty: &Term) -> Typing<Universe> {
        let sort = self.infer(ty)?;
        match self.evaluator.annotation(&sort)?.form {
            Form::Universe(level) => Ok(level),
            _ => Err(Fault::IllTyped(format!("{ty:?} is used as a type, but has type {sort:?}"))),
        }
    }

    fn check_annotated(&mut self, term: &Term, ty: &Term) -> Typing<()> {
        self.level(ty)?;
        self.check(term, ty)
    }

    fn check_each(&mut self, terms: &[Term], ty: &Term) -> Typing<Term> {
        terms.iter().try_for_each(|term| self.check(term, ty)).map(|()| ty.clone())
    }

    /// Checks the arguments of a function of type `ty`, and gives the type of its result.
    fn check_all(&mut self, ty: &Term, arguments: &[Term]) -> Typing<Term> {
        arguments.iter().try_fold(ty.clone(), |ty, argument| {
            let ty = self.evaluator.annotation(&ty)?;
            require(ty.form == Form::Pi, || format!("a value of type {ty:?} is applied"))?;
            self.check(argument, ty.domain()).map(|()| ty.codomain(argument))
        })
    }

    fn assume(&mut self, ty: &Term) -> Term {
        let variable = Term::fresh();
        if let Form::Free(id) = variable.form {
            self.variables.insert(id, ty.clone());
        }
        variable
    }

    /// Variables for the first `count` parameters of a signature, and the rest of it.
    fn assume_all(&mut self, signature: &Term, count: usize) -> (Vec<Term>, Term) {
        let (mut variables, mut rest) = (vec![], signature.clone());
        for position in 0..count {
            variables.push(self.assume(rest.domain()));
            rest = rest.codomain(&variables[position]);
        }
        (variables, rest)
    }

    fn knowing<T>(&mut self, facts: Vec<(Term, Term)>, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.evaluator.facts.len();
        self.evaluator.facts.extend(facts);
        let result = job(self);
        self.evaluator.facts.truncate(outer);
        result
    }

    /// The invariant of evidence: it is at least as precise as what it is evidence for.
    fn check_evidence(&mut self, evidence: &Term, claim: &Term) -> Typing<()> {
        if !(evidence.is_value && evidence.is_closed() && claim.is_closed()) {
            return Ok(());
        }
        let [evidence, claim] = [evidence, claim].map(|it| self.evaluator.view(it, Detail::Printed));
        let (evidence, claim) = (evidence?, claim?);
        require(evidence.is_below(&claim), || format!("{evidence:?} is no evidence for {claim:?}"))
    }

    fn infer_cell(&mut self, id: ConstructorId, ty: &Term, (indices, fields): (&[Term], &[Term])) -> Typing<Term> {
        let declarations = self.evaluator.declarations;
        self.level(ty)?;
        let (parameters, claimed) = declarations.arguments(id.data, ty);
        self.check_all(&declarations.sort(id.data)?.after(parameters), indices)?;
        self.check_all(&declarations.constructor(id)?.after(parameters), fields)?;
        indices.iter().zip(claimed).try_for_each(|(index, claim)| self.check_evidence(index, claim))?;
        Ok(ty.clone())
    }

    /// The value of a type that must be an equality.
    fn equality(&mut self, ty: &Term) -> Typing<Term> {
        self.level(ty)?;
        let equality = self.evaluator.annotation(ty)?;
        require(equality.form == Form::Equality, || format!("a proof of {equality:?}"))?;
        Ok(equality)
    }

    fn infer_proof(&mut self, ty: &Term, evidence: Option<&Term>) -> Typing<Term> {
        let equality = self.equality(ty)?;
        let [sides, left, right] = equality.split();
        match evidence {
            Some(evidence) => {
                self.check(evidence, sides)?;
                self.check_evidence(evidence, left)?;
                self.check_evidence(evidence, right)?;
            }
            None if self.running => {}
            None => require(self.evaluator.convertible(left, right)?, || format!("refl proves {equality:?}"))?,
        }
        Ok(ty.clone())
    }

    /// A branch knows that the scrutinee is its pattern. One that is never taken needs no type.
    fn check_branch(&mut self, scrutinee: &Term, ty: &Term, (case, body): (&Case, &Term), result: &Term) -> Typing<()> {
        let (variables, pattern) = self.assume_pattern(case, ty)?;
        let is_field_read =
            matches!(case, Case::Constructor(id) if self.evaluator.declarations.program[id.data].is_struct);
        let is_variable = is_field_read || matches!(scrutinee.form, Form::Free(_));
        let fuel = std::mem::replace(&mut self.evaluator.fuel, SCRUTINEE_FUEL);
        let value = (is_variable || self.running).then(|| self.evaluator.annotation(scrutinee));
        self.evaluator.fuel = fuel;

        let (mut facts, mut doubt) = (vec![], None);
        match value {
            Some(Ok(value)) => match self.evaluator.fit(case, &value)? {
                Fit::Yes(values) => facts.extend(variables.iter().cloned().zip(values)),
                Fit::No | Fit::Imprecise => return Ok(()),
                Fit::Stuck => {
                    doubt = (!matches!(value.form, Form::Free(_))).then_some(Undecided::StuckScrutinee);
                    facts
                        .extend(pattern.iter().flat_map(|it| [&value, scrutinee].map(|key| (key.clone(), it.clone()))));
                }
            },
            Some(Err(reason)) => doubt = Some(reason),
            None => {}
        }
        match (self.knowing(facts, |this| this.check(&body.open_all(&variables), result)), doubt) {
            (Err(_), Some(reason)) if self.running => Err(reason.into()),
            (verdict, _) => verdict,
        }
    }

    /// A pattern's variables, and the term that it stands for.
    fn assume_pattern(&mut self, case: &Case, ty: &Term) -> Typing<(Vec<Term>, Option<Term>)> {
        let (ty, declarations) = (self.evaluator.annotation(ty)?, self.evaluator.declarations);
        Ok(match (case, &ty.form) {
            (Case::Default, _) | (Case::Literal(_), Form::Unknown) => (vec![], None),
            (Case::Refl, Form::Equality) => (vec![], Some(Term::new(Form::Refl, [ty]))),
            (Case::Literal(value), Form::Primitive(ty)) if value.ty() == *ty => (vec![], Some(literal(value.clone()))),
            (Case::Offset(_), Form::Unknown) => (vec![self.assume(&primitive(Primitive::Nat))], None),
            (Case::Offset(offset), Form::Primitive(Primitive::Nat)) => {
                let (rest, add) = (self.assume(&ty), Form::Binary(BinaryOp::Add, Operands::Known(Primitive::Nat)));
                (vec![rest.clone()], Some(Term::new(add, [rest, nat(*offset, true)])))
            }
            (Case::Constructor(id), Form::Data(data)) if id.data == *data => {
                let (parameters, _) = declarations.arguments(*data, &ty);
                let signature = declarations.constructor(*id)?.after(parameters);
                let (fields, _) = self.assume_all(&signature, declarations.program[*id].fields.len());
                let pattern = Term::new(Form::Construct(*id, parameters.len()), [parameters, &fields].concat());
                (fields, Some(pattern))
            }
            _ => return Err(Fault::IllTyped(format!("the pattern {case:?} for type {ty:?}"))),
        })
    }

    /// The body knows that each equation's variable, its new binder and its `to` are equal, and likewise each
    /// transported value and its new binder.
    fn infer_transport(&mut self, term: &Term, count: usize) -> Typing<Term> {
        let (signature, body) = (&term.parts[0], &term.parts[1]);
        let [from, to, proofs] = [0, 1, 2].map(|group| &term.parts[2 + group * count..][..count]);
        let values = &term.parts[2 + 3 * count..];
        let result = self.check_all(signature, &[from, values].concat())?;
        self.check_all(signature, to)?;
        for proof in proofs.iter().filter(|it| !matches!(it.form, Form::Primitive(_))) {
            self.infer(proof)?;
        }
        let (variables, goal) = self.assume_all(signature, count + values.len());
        let mut facts: Vec<_> = variables.iter().cloned().zip([to, values].concat()).collect();
        for (from, to) in from.iter().zip(to) {
            let [from, to] = self.knowing(facts.clone(), |this| [from, to].map(|it| this.evaluator.annotation(it)));
            let (from, to) = (from?, to?);
            if matches!(from.form, Form::Free(_)) && !to.mentions(&from) {
                facts.push((from, to));
            }
        }
        self.knowing(facts, |this| this.check(&body.open_all(&variables), &goal)).map(|()| result)
    }
}

fn require(holds: bool, reason: impl FnOnce() -> String) -> Typing<()> {
    if holds { Ok(()) } else { Err(Fault::IllTyped(reason())) }
}

/// The least that a level may be, and whether it is just that.
fn bounds(level: Universe) -> (u32, bool) {
    match level {
        Universe::Exact(level) => (level, true),
        Universe::AtLeast(level) => (level, false),
        Universe::Parameter(_) | Universe::Meta(_) => (0, false),
    }
}

fn from_bounds(level: u32, exact: bool) -> Universe {
    if exact { Universe::Exact(level) } else { Universe::AtLeast(level) }
}
