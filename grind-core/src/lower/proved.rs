//! Code that is proved: it holds no `?`, cast or extern, and ends. On precise values it gives precise ones, and what its
//! type claims is true, so a claim need not be computed.

use super::Lowerer;
use super::builder::{Binding, Target};
use super::plan::atom;
use crate::calculus::parts::{free_variables, global_call, under_lambdas};
use crate::calculus::{Call, ConstructorId, Definition, GlobalId, GlobalKind, Index, Operands, Term, Tm};
use crate::image::{Expression, Instruction, Label, Tag};

/// How many levels of pairs and structs a conjunction of equalities may have.
const CONJUNCTION_DEPTH: usize = 8;

impl Lowerer<'_> {
    pub fn is_proved(&mut self, term: &Term) -> bool {
        !term.any(&mut |part, _| match part {
            Term::Global(id) => !self.is_proved_global(*id),
            Term::Data(data, _) | Term::Construct { id: ConstructorId { data, .. }, .. } => {
                !self.program[*data].declaration.proved
            }
            Term::Unary { operands, .. } | Term::Binary { operands, .. } => *operands == Operands::Unknown,
            Term::Unknown { .. } | Term::Error { .. } | Term::Cast { .. } | Term::Meet { .. } => true,
            Term::Dispatch { .. } | Term::Pending(_) => true,
            _ => false,
        })
    }

    fn is_proved_global(&mut self, id: GlobalId) -> bool {
        let global = &self.program[id];
        let (GlobalKind::Abbreviation, Definition::Body(body, _)) = (global.kind, &global.definition) else {
            return global.declaration.proved;
        };
        if !self.proved_abbreviations.contains_key(&id) {
            let is_proved = self.is_proved(under_lambdas(body, global.arity));
            self.proved_abbreviations.insert(id, is_proved);
        }
        self.proved_abbreviations[&id]
    }

    /// The variables that a term reads.
    pub fn inputs(&mut self, term: &Tm) -> Vec<Binding> {
        free_variables(term, 0).into_iter().map(|index| self.variable(Index(index))).collect()
    }

    /// Jumps unless each value is precise, with no functions in it but proved ones that capture such values.
    pub fn guard_proved(&mut self, values: &[Binding], otherwise: Label) {
        let top = self.code.top;
        for from in self.uncertain(values) {
            self.code.emit(Instruction::GuardProved { from, otherwise });
        }
        self.code.top = top;
    }

    /// The result of a lemma: a proved function that gives an equality, or a conjunction of them.
    fn lemma_result(&mut self, id: GlobalId) -> Option<Expression> {
        let global = &self.program[id];
        let (parameters, result) = global.signature();
        let is_candidate = global.declaration.proved && global.kind != GlobalKind::Abbreviation;
        (is_candidate && parameters.len() == global.arity).then(|| self.only_proof(result, CONJUNCTION_DEPTH))?
    }

    fn only_proof(&mut self, ty: &Tm, depth: usize) -> Option<Expression> {
        match &*self.inspect.expose(ty) {
            Term::Equality { .. } => Some(atom(Tag::PROOF)),
            Term::Data(data, parameters) if depth > 0 && self.program[*data].indices.is_empty() => {
                let [constructor] = &self.program[*data].constructors[..] else { return None };
                let fields = constructor.fields.iter().enumerate().map(|(under, field)| {
                    let scope = parameters.iter().map(|it| it.shift(under)).chain((0..under).rev().map(Term::var));
                    self.only_proof(&field.binder.ty.instantiate(&scope.collect::<Vec<_>>()), depth - 1)
                });
                let parts = fields.collect::<Option<Vec<_>>>().filter(|parts| !parts.is_empty())?;
                Some(Expression::Node { tag: self.constructor_tag(ConstructorId { data: *data, index: 0 }), parts })
            }
            _ => None,
        }
    }

    /// Gives `proof` if the values pass [`Self::guard_proved`], and otherwise runs the code that `compute` writes.
    pub fn erase(&mut self, proof: Expression, values: &[Binding], target: Target, compute: impl FnOnce(&mut Self)) {
        let [otherwise, end] = [(); 2].map(|()| self.code.label());
        self.guard_proved(values, otherwise);
        self.aside(otherwise, |it| {
            compute(it);
            it.code.rejoin(target, end);
        });
        let to = self.code.destination(target);
        self.load(proof, to);
        self.code.holds_cell(to);
        self.code.deliver(to, target);
        self.code.place(end);
    }

    /// The body of a global, under its parameters.
    pub fn global_body(&mut self, id: GlobalId, body: &Tm) {
        self.try_built_in(id);
        let Some(proof) = self.lemma_result(id) else { return self.term(body, Target::Return) };
        let parameters: Vec<_> = (0..self.program[id].arity).map(|level| self.code.look_up(level)).collect();
        self.erase(proof, &parameters, Target::Return, |it| it.term(body, Target::Return));
    }

    /// A call, which does not run if it is that of a lemma on precise arguments.
    ///
    /// ```text
    /// lemma(v..)  →  refl        if every v is precise
    /// ```
    ///
    /// A lemma starts with that test too. Made here, it also spares the implicit arguments, which may be as costly.
    pub fn call_unless_lemma(&mut self, term: &Tm, call: &Call, target: Target) {
        let id = global_call(term).map(|(id, _)| id).filter(|id| self.program[*id].arity == call.arguments.len());
        let Some((id, proof)) = id.and_then(|id| Some((id, self.lemma_result(id)?))) else {
            return self.call(call, &[], target);
        };
        let depth = self.code.scope.locals.len();
        let is_needed = |(position, argument): (usize, &Tm)| {
            let is_idle = position < self.program[id].implicits || matches!(**argument, Term::Lambda(..));
            !(is_idle && self.is_proved(argument))
        };
        let needed: Vec<_> = call.arguments.iter().enumerate().map(is_needed).collect();
        let call = self.bind_arguments(call, &needed, self.program[id].implicits);
        let inputs: Vec<_> = call.arguments.iter().flat_map(|argument| self.inputs(argument)).collect();
        self.erase(proof, &inputs, target, |it| it.call(&call, &[], target));
        self.code.scope.locals.truncate(depth);
    }
}
