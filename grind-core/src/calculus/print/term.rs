//! One arm for each term.

use num_bigint::BigUint;

use super::Printer;
use crate::calculus::{BinaryOp, Definition, GlobalKind, Literal, Pending, Term, Tm, UnaryOp, Universe};
use crate::stack;
use crate::syntax::Precedence;

/// How deep a sum or product of literals is looked into, to print it as one number.
const NUMERAL_DEPTH: usize = 12;

impl Printer<'_> {
    /// Prints `term` where nothing looser than `place` may stand.
    pub(super) fn term(&mut self, term: &Tm, place: Precedence) {
        if self.is_full() || stack::is_exhausted() {
            return self.write("…");
        }
        let term = &self.visible(term);
        match &**term {
            Term::Var(index) => self.write(&self.names.get(*index)),
            Term::Global(id) => self.global(*id),
            Term::Universe(level) => self.universe(*level),
            Term::Primitive(primitive) => self.write(primitive.name()),
            Term::Literal(literal) => self.literal(literal, place),
            Term::Pi(..) => self.form(Precedence::Arrow, place, |printer| printer.pi(term)),
            Term::Lambda(..) => self.form(Precedence::Closure, place, |printer| printer.lambda(term)),
            Term::Apply(_) => self.call(term, place),
            Term::Let { .. } => self.block(term),
            Term::Data(id, arguments) => {
                self.write(&self.program[*id].declaration.name);
                self.optional_list("(", ")", arguments);
            }
            Term::Construct { id, parameters, fields, .. } => self.construct(*id, parameters, fields),
            Term::Vector { items, .. } => self.list("[", "]", items),
            Term::Match(case) => self.case(case, place),
            Term::Transport(transport) => self.transport(transport),
            Term::Dispatch { scrutinee, arms, .. } => self.dispatch(scrutinee, arms),
            Term::Equality { left, right, .. } => self.infix(left, "===", right, Precedence::Equality, place),
            Term::Refl { ty, evidence } => self.annotated("refl", [ty].into_iter().chain(evidence)),
            Term::Subset(binder, _) => {
                let depth = self.names.depth();
                self.between("(", ")", |printer| {
                    printer.typed_binder(&binder.with_type(term.clone()), &Term::truth(true))
                });
                self.names.unbind(depth);
            }
            Term::Refine(refine) => {
                self.annotated("refine", [&refine.ty]);
                self.list(
                    "(",
                    ")",
                    [&refine.value, &Term::lambdas(std::slice::from_ref(&refine.binder), refine.proof.clone())],
                );
            }
            Term::Decided(proof) => self.annotated("_", [&proof.ty]),
            Term::Panic { text, .. } => {
                self.between("panic!(", ")", |printer| {
                    printer.literal(&Literal::Str(text.clone()), Precedence::Closure)
                });
            }
            Term::Meet { ty, left, right, .. } => {
                self.annotated("meet", [ty]);
                self.list("(", ")", [left, right]);
            }
            Term::Unary { op, operand, .. } => self.unary(*op, operand, place),
            Term::Binary { op, left, right, .. } => match numeral(term, NUMERAL_DEPTH) {
                // A number that no literal holds is quoted as arithmetic on smaller ones.
                Some(value) if value.bits() > 64 && !self.is_explicit() => self.write(&value.to_string()),
                _ => self.binary(*op, left, right, place),
            },
            Term::Unknown { ty, .. } => self.unknown(ty),
            Term::Error { ty } => self.annotated("℧", [ty]),
            Term::Cast { from, to, term, .. } => {
                self.annotated("cast", [from, to]);
                self.list("(", ")", [term]);
            }
            Term::Pending(Pending::Learnt { body, .. }) => self.term(body, place),
            Term::Pending(Pending::Meta { .. } | Pending::Instance { .. }) => self.write("_"),
        }
    }

    /// `term` without the wrappers around it that this style hides.
    pub(super) fn visible(&self, term: &Tm) -> Tm {
        let mut term = term.clone();
        while let Some(inner) = self.unwrap(&term) {
            term = inner;
        }
        term
    }

    fn unwrap(&self, term: &Tm) -> Option<Tm> {
        match &**term {
            _ if self.is_explicit() => None,
            Term::Cast { term: inner, .. } | Term::Pending(Pending::Learnt { body: inner, .. }) => Some(inner.clone()),
            Term::Refine(refine) => Some(refine.value.clone()),
            Term::Dispatch { arms, .. } => arms.first().map(|(_, projection)| projection.clone()),
            Term::Transport(transport) => {
                let learnt = transport.equations.iter().map(|equation| &equation.to);
                let values: Vec<_> = learnt.chain(transport.values.iter().map(|(_, value)| value)).cloned().collect();
                Some(transport.body.instantiate(&values))
            }
            Term::Global(_) => self.expand(term, &[]),
            Term::Apply(call) => self.expand(&call.callee, &call.arguments),
            _ => None,
        }
    }

    /// What a call stands for, if its callee is an abbreviation.
    fn expand(&self, callee: &Term, arguments: &[Tm]) -> Option<Tm> {
        let Term::Global(id) = callee else { return None };
        let global = &self.program[*id];
        let (GlobalKind::Abbreviation, Definition::Body(body, _)) = (global.kind, &global.definition) else {
            return None;
        };
        let (own, further) = arguments.split_at_checked(global.arity)?;
        let body =
            own.iter().try_fold(body, |body, _| if let Term::Lambda(_, body) = &**body { Some(body) } else { None })?;
        Some(Term::apply(body.instantiate(own), further.to_vec(), global.declaration.span))
    }

    /// `name`, followed in the explicit style by `::<annotations>`.
    fn annotated<'t>(&mut self, name: &str, annotations: impl IntoIterator<Item = &'t Tm>) {
        self.write(name);
        if self.is_explicit() {
            self.list("::<", ">", annotations);
        }
    }

    pub(super) fn optional_list(&mut self, open: &str, close: &str, terms: &[Tm]) {
        if !terms.is_empty() {
            self.list(open, close, terms);
        }
    }

    /// The unknown type is so common that it is annotated only above the lowest level.
    fn unknown(&mut self, ty: &Tm) {
        match **ty {
            Term::Universe(Universe::Exact(0) | Universe::AtLeast(0)) => self.write("?"),
            _ => self.annotated("?", [ty]),
        }
    }

    pub(super) fn universe(&mut self, level: Universe) {
        self.write(&match level {
            Universe::AtLeast(level) if self.is_explicit() => format!("Type({level} + ?)"),
            Universe::Exact(0) | Universe::AtLeast(0) => "Type".into(),
            Universe::Exact(level) | Universe::AtLeast(level) => format!("Type({level})"),
            Universe::Parameter(0) => "Type(u)".into(),
            Universe::Parameter(_) => "Type(v)".into(),
            Universe::Meta(_) => "Type(_)".into(),
        });
    }

    pub(super) fn literal(&mut self, literal: &Literal, place: Precedence) {
        let text = match literal {
            Literal::Bool(value) => value.to_string(),
            Literal::Nat(value) => value.to_string(),
            Literal::Int(value) => value.to_string(),
            Literal::Float(value) => format!("{value:?}"),
            Literal::Str(value) => match value.char_indices().nth(super::SURFACE_LENGTH) {
                Some((end, _)) if !self.is_explicit() => format!("{:?}…", &value[..end]),
                _ => format!("{value:?}"),
            },
        };
        let own = if text.starts_with('-') { Precedence::Prefix } else { Precedence::Atom };
        self.form(own, place, |printer| printer.write(&text));
    }

    fn unary(&mut self, op: UnaryOp, operand: &Tm, place: Precedence) {
        let symbol = match op {
            UnaryOp::Negate => "-",
            UnaryOp::Not => "!",
            UnaryOp::ToInt => return self.list("to_int(", ")", [operand]),
            UnaryOp::Sqrt => return self.list("sqrt(", ")", [operand]),
            UnaryOp::ToString => return self.list("to_string(", ")", [operand]),
            UnaryOp::Chars => return self.list("chars(", ")", [operand]),
            UnaryOp::ToFloat => return self.list("to_float(", ")", [operand]),
        };
        self.form(Precedence::Prefix, place, |printer| {
            printer.write(symbol);
            printer.term(operand, Precedence::Prefix);
        });
    }

    fn binary(&mut self, op: BinaryOp, left: &Tm, right: &Tm, place: Precedence) {
        // "At least k" is always written `k + ?`.
        let is_bound =
            matches!((op, &**left, &**right), (BinaryOp::Add, Term::Unknown { .. }, Term::Literal(Literal::Nat(_))));
        let (left, right) = if is_bound { (right, left) } else { (left, right) };
        self.infix(left, op.symbol(), right, op.precedence(), place);
    }

    pub(super) fn infix(&mut self, left: &Tm, symbol: &str, right: &Tm, own: Precedence, place: Precedence) {
        let (left_place, right_place) = own.operands();
        self.form(own, place, |printer| {
            printer.term(left, left_place);
            // In a long chain, the operator that ran out of room stands for all the later ones.
            if !(printer.is_full() && printer.text.ends_with('…')) {
                printer.between(" ", " ", |printer| printer.write(symbol));
                printer.term(right, right_place);
            }
        });
    }
}

fn numeral(term: &Term, depth: usize) -> Option<BigUint> {
    let operands = |left, right| Some((numeral(left, depth.checked_sub(1)?)?, numeral(right, depth - 1)?));
    match term {
        Term::Literal(Literal::Nat(value)) => Some((*value).into()),
        Term::Binary { op: BinaryOp::Add, left, right, .. } => operands(left, right).map(|(left, right)| left + right),
        Term::Binary { op: BinaryOp::Multiply, left, right, .. } => {
            operands(left, right).map(|(left, right)| left * right)
        }
        _ => None,
    }
    .filter(|value| value.bits() <= 1024)
}
