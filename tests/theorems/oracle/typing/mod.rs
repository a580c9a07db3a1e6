//! The typing rules of the cast calculus. Every form infers its type, and no rule mentions consistency.

mod branch;

use std::collections::HashMap;

use grind_core::calculus::{
    BinaryOp, ConstructorId, DataId, Definition, GlobalId, GlobalKind, Literal, Operands, Primitive, UnaryOp, Universe,
};

use super::operator::{binary_result, operand_type, unary_result};
use super::subset::holds;
use super::subtyping::Subtyping;
use super::term::{Form, Term, apply, literal, primitive, universe, unknown};
use super::{Declarations, Detail, Evaluator, Rule, Undecided};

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
    /// Whether a running value of a subset must satisfy the predicate. It need not once a fact may be false.
    pub tests_predicates: bool,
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
        Self { evaluator, variables: HashMap::new(), running: true, tests_predicates: true }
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

    /// CConv, with subsumption.
    pub fn check(&mut self, term: &Term, ty: &Term) -> Typing<()> {
        let found = self.infer(term)?;
        if self.evaluator.convertible(&found, ty)? {
            return Ok(());
        } else if Subtyping::new(&mut self.evaluator, self.running).holds(&found, ty)? {
            return self.check_predicates(term, ty);
        }
        let (found, ty) = (self.evaluator.annotation(&found)?, self.evaluator.annotation(ty)?);
        if self.running && self.evaluator.has_lost_cancellation {
            return Err(Undecided::Cancellation.into());
        }
        Err(Fault::IllTyped(format!("{term:?}\n  has type {found:?}\n  and not {ty:?}")))
    }

    /// The invariant of a subset: no running value of it makes its predicate false.
    fn check_predicates(&mut self, term: &Term, ty: &Term) -> Typing<()> {
        if !(self.running && self.tests_predicates && term.is_value && term.is_closed()) {
            return Ok(());
        }
        let subset = self.evaluator.annotation(ty)?;
        let (Form::Subset, [base, predicate]) = (&subset.form, &subset.parts[..]) else { return Ok(()) };
        let verdict = self.evaluator.annotation(&predicate.open(term))?;
        require(verdict != literal(Literal::Bool(false)), || format!("{term:?} is no {subset:?}"))?;
        self.check_predicates(term, base)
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
            (Form::Subset, [base, predicate]) => {
                let (level, variable) = (self.level(base)?, self.assume(base));
                self.check(&predicate.open(&variable), &primitive(Primitive::Bool)).map(|()| sort(level))?
            }
            (Form::Refine { .. }, _) => self.infer_refine(term)?,
            (Form::Test, [ty, value, verdict]) => {
                let base = self.evaluator.base(ty)?;
                self.check(value, &base)?;
                self.check(verdict, &primitive(Primitive::Bool)).map(|()| ty.clone())?
            }
            (Form::Decided, [ty, ..]) => {
                let sides = self.equality(ty)?.parts[0].clone();
                let sides = self.evaluator.base(&sides)?;
                let is_decidable =
                    matches!(sides.form, Form::Primitive(Primitive::Nat | Primitive::Int | Primitive::Bool));
                require(is_decidable, || format!("arithmetic on {sides:?}")).map(|()| ty.clone())?
            }
            (Form::Panic { .. }, [ty, proof]) => {
                self.level(ty)?;
                self.check(proof, &holds(&literal(Literal::Bool(false)))).map(|()| ty.clone())?
            }
            // CComp
            (Form::Meet, [ty, sides @ ..]) => {
                self.level(ty)?;
                self.check_each(sides, ty)?
            }
            (Form::Unary(_, Operands::Any) | Form::Binary(_, Operands::Any), parts) => {
                let is_structural = matches!(
                    term.form,
                    Form::Unary(UnaryOp::ToString, _) | Form::Binary(BinaryOp::Equal | BinaryOp::NotEqual, _)
                );
                require(is_structural, || format!("{term:?} needs operands of a primitive type"))?;
                parts.iter().try_for_each(|part| self.infer(part).map(drop))?;
                primitive(if parts.len() == 1 { Primitive::Str } else { Primitive::Bool })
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
        match self.evaluator.base(&sort)?.form {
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
            let ty = self.evaluator.base(&ty)?;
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

    /// ```text
    /// e : B    B <: A    x = e ⊢ proof : p === true
    /// ─────────────────────────────────────────────
    ///      refine(e, proof) : (x: A where p)
    /// ```
    fn infer_refine(&mut self, term: &Term) -> Typing<Term> {
        let [own, value, ty, proof] = term.split();
        self.check_annotated(value, own)?;
        self.level(ty)?;
        let subset = self.evaluator.annotation(ty)?;
        require(subset.form == Form::Subset, || format!("a value is refined to {subset:?}"))?;
        let variable = self.assume(own);
        self.check(&variable, &subset.parts[0])?;
        let goal = holds(&subset.parts[1].open(&variable));
        let facts = vec![(variable.clone(), value.clone())];
        self.knowing(facts, |this| this.check(&proof.open(&variable), &goal)).map(|()| ty.clone())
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
