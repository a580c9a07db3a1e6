//! Annotations that the machine computes for itself: expressions, and telescopes of them.

use super::Lowerer;
use super::builder::{Scope, Target};
use super::subset::Where;
use crate::calculus::parts::{beside_numeral, free_variables, variable_plus, without_casts};
use crate::calculus::{self, BinaryOp, Index, Literal, Operands, Primitive, Term, Tm};
use crate::image::{DirectIndex, Entry, Expression, Plan, PlanId, Register, Sharpened, SiteId, Source, Tag};

/// Anything deeper is computed by code, so that evaluating an expression needs little stack.
const EXPRESSION_DEPTH: usize = 5;

/// A name, a type, and how many of the telescope's binders that type is under.
pub type Typed<'t> = (&'t str, &'t Tm, usize);

/// How the variables of a telescope's types are numbered in its environment: first those that it captures.
pub struct Telescope {
    /// How many variables are in scope around it.
    depth: usize,
    /// The levels of those that it mentions, in order.
    captured: Vec<usize>,
}

impl Telescope {
    /// One whose scope is just `parameters` variables.
    pub fn closed(parameters: usize) -> Self {
        Self { depth: parameters, captured: (0..parameters).collect() }
    }

    /// `result` is under all the entries.
    pub fn open(depth: usize, entries: &[Typed<'_>], result: Option<&Tm>) -> Self {
        let types = entries.iter().map(|(_, ty, under)| (*ty, *under)).chain(result.map(|ty| (ty, entries.len())));
        let indices = types.flat_map(|(ty, under)| free_variables(ty, under));
        let mut captured: Vec<_> = indices.map(|index| depth - 1 - index).collect();
        captured.sort_unstable();
        captured.dedup();
        Self { depth, captured }
    }

    pub fn position(&self, index: usize, under: usize) -> usize {
        match index.checked_sub(under) {
            Some(outer) => {
                self.captured.binary_search(&(self.depth - 1 - outer)).expect("every free variable is captured")
            }
            None => self.captured.len() + under - 1 - index,
        }
    }
}

impl Lowerer<'_> {
    pub fn plan(
        &mut self,
        telescope: &Telescope,
        entries: &[Typed<'_>],
        result: Option<&Tm>,
        sharpened: Vec<Sharpened>,
    ) -> Plan {
        let result = result.map(|ty| self.expression(ty, telescope, entries.len()));
        let entries = entries.iter().map(|&(name, ty, under)| Entry {
            symbolic: None,
            is_retested: self.inspect.may_be_refined(ty),
            name: name.into(),
            ty: self.expression(ty, telescope, under),
            mentions: free_variables(ty, 0).into_iter().rev().map(|index| telescope.position(index, under)).collect(),
        });
        Plan { outer: telescope.captured.len(), entries: entries.collect(), result, sharpened }
    }

    /// A plan whose entries sharpening may read.
    pub fn sharpening_plan(
        &mut self,
        telescope: &Telescope,
        entries: &[Typed<'_>],
        result: Option<&Tm>,
        sharpened: Vec<Sharpened>,
    ) -> Plan {
        let mut plan = self.plan(telescope, entries, result, sharpened);
        for (position, (entry, &(_, ty, under))) in plan.entries.iter_mut().zip(entries).enumerate() {
            let is_source = plan.sharpened.iter().any(|it| it.sources.iter().any(|source| source.entry == position));
            // A field is also read for the sake of its type's parameters.
            if is_source || entry.mentions.first().is_some_and(|first| *first < plan.outer) {
                entry.symbolic = self.symbolic(ty, true, telescope, under);
            }
        }
        plan
    }

    pub fn add_plan(&mut self, plan: Plan) -> PlanId {
        self.contents.plans.push(plan);
        PlanId(self.contents.plans.len() as u32 - 1)
    }

    /// Puts what a telescope captures in fresh registers, and gives the first.
    pub fn push_captures(&mut self, telescope: &Telescope) -> Register {
        let base = self.code.allocate(0);
        for level in &telescope.captured {
            let binding = self.code.look_up(*level);
            self.code.push(binding);
        }
        base
    }

    pub fn sharpened_entries(&mut self, entries: &[Typed<'_>], sharpened: &[calculus::Sharpened]) -> Vec<Sharpened> {
        let mut lower = |sharpened: &calculus::Sharpened| {
            let own = entries[sharpened.position].1;
            let is_refined = self.inspect.may_be_refined(own);
            let source = |&entry: &usize| Source {
                entry,
                direct: self
                    .direct_index(entries[entry].1, entry - 1 - sharpened.position, own)
                    .filter(|_| !is_refined),
            };
            Sharpened { entry: sharpened.position, sources: sharpened.sources.iter().map(source).collect() }
        };
        sharpened.iter().map(&mut lower).collect()
    }

    /// Where `ty` has a variable, whose type is `own`, as an index that can be read without a test.
    fn direct_index(&mut self, ty: &Tm, variable: usize, own: &Tm) -> Option<DirectIndex> {
        let Term::Data(id, arguments) = &*self.inspect.expose(ty) else { return None };
        let mut mentioning = arguments.iter().enumerate().filter(|(_, it)| free_variables(it, 0).contains(&variable));
        let (position, argument) = mentioning.next().filter(|_| mentioning.next().is_none())?;
        let index = position.checked_sub(self.program[*id].parameters.len())?;
        (!self.may_change_type(argument, own, &self.program[*id].indices[index].ty)).then_some(())?;
        let (index, (factor, offset)) = (index.try_into().ok()?, linear(argument)?);
        Some(DirectIndex { data: self.data_tag(*id), index, factor, offset })
    }

    /// Whether a cast in an index of type `of` may let in a value that a variable in it, of type `own`, cannot have.
    pub fn may_change_type(&self, index: &Tm, own: &Tm, of: &Tm) -> bool {
        index.any(&mut |part, _| matches!(part, Term::Cast { .. }))
            && match (&*self.inspect.expose(own), &*self.inspect.expose(of)) {
                (Term::Unknown { .. }, _) => false,
                (Term::Primitive(a), Term::Primitive(b)) => a != b,
                (Term::Data(a, arguments), Term::Data(b, _)) => a != b || !arguments.is_empty(),
                _ => true,
            }
    }

    pub fn expression(&mut self, term: &Tm, telescope: &Telescope, under: usize) -> Expression {
        let exposed = self.inspect.expose(term);
        let position = |index: Index| Some(telescope.position(index.0, under));
        self.simple_expression(&exposed, &position, EXPRESSION_DEPTH).unwrap_or_else(|| {
            let indices = free_variables(term, 0);
            let depth = telescope.depth + under;
            let captured = indices.iter().rev().map(|index| depth - 1 - index).collect();
            let function = self.new_function();
            let scope = Scope { outer: depth, captured, ..Scope::default() };
            self.define(function, indices.len(), scope, |it| it.at_type_level(|it| it.term(term, Target::Return)));
            let arguments = indices.into_iter().rev().map(|index| telescope.position(index, under)).collect();
            Expression::Code { function, arguments }
        })
    }

    /// The term as a constant, if it is a simple one.
    pub fn closed_expression(&mut self, term: &Tm) -> Option<Expression> {
        self.simple_expression(term, &|_| None, EXPRESSION_DEPTH)
    }

    fn simple_expression(
        &mut self,
        term: &Tm,
        position: &dyn Fn(Index) -> Option<usize>,
        depth: usize,
    ) -> Option<Expression> {
        let depth = depth.checked_sub(1)?;
        let node = |it: &mut Self, tag, parts: &mut dyn Iterator<Item = &Tm>| {
            let parts = parts.map(|part| it.simple_expression(part, position, depth)).collect::<Option<_>>()?;
            Some(Expression::Node { tag, parts })
        };
        let term = self.without_free_casts(term);
        match &**term {
            Term::Var(index) => Some(Expression::Variable { position: position(*index)?, offset: 0 }),
            Term::Binary { op: BinaryOp::Add, operands: Operands::Known(Primitive::Nat), left, right, .. } => {
                sum(self.simple_expression(left, position, depth)?, self.simple_expression(right, position, depth)?)
            }
            Term::Literal(value) => Some(literal(value)),
            Term::Universe(_) => Some(atom(Tag::UNIVERSE)),
            Term::Primitive(primitive) => Some(atom(primitive_tag(*primitive))),
            Term::Refl { evidence: None, .. } | Term::Decided(_) => Some(atom(Tag::PROOF)),
            Term::Subset(binder, predicate) => {
                let base = self.simple_expression(&binder.ty, position, depth)?;
                self.subset_expression(base, Where::new(binder, predicate), position)
            }
            Term::Unknown { ty, span } if self.inspect.has_atomic_unknown(ty) => {
                Some(Expression::Unknown { site: self.site(*span) })
            }
            Term::Data(id, arguments) => {
                let tag = self.data_tag(*id);
                node(self, tag, &mut arguments.iter())
            }
            Term::Equality { ty, left, right } => {
                let parts = [ty, left, right].into_iter().map(|part| self.simple_expression(part, position, depth));
                Some(Expression::Node {
                    tag: Tag::EQUALITY,
                    parts: parts.chain([Some(atom(Tag::COMPARISON))]).collect::<Option<_>>()?,
                })
            }
            Term::Construct { id, fields, .. } if self.is_built_from_fields(*id) => {
                let tag = self.constructor_tag(*id);
                node(self, tag, &mut fields.iter())
            }
            Term::Pi(binder, codomain) => {
                let outside = |index: Index| position(Index(index.0.checked_sub(1)?));
                let domain = self.simple_expression(&binder.ty, position, depth)?;
                Some(Expression::Node {
                    tag: Tag::PI,
                    parts: vec![domain, self.simple_expression(codomain, &outside, depth)?],
                })
            }
            _ => None,
        }
    }

    /// An index of a constructor, with `?` for each part that is not a pattern.
    pub fn pattern(&mut self, index: &Tm, telescope: &Telescope, under: usize, depth: usize) -> Expression {
        match (variable_plus(index, without_casts), &**without_casts(index)) {
            (Some((variable, offset)), _) => {
                Expression::Variable { position: telescope.position(variable.0, under), offset }
            }
            (_, Term::Construct { id, fields, .. }) if depth < 4 * EXPRESSION_DEPTH => Expression::Node {
                tag: self.constructor_tag(*id),
                parts: fields.iter().map(|field| self.pattern(field, telescope, under, depth + 1)).collect(),
            },
            (_, Term::Vector { items, .. }) if depth + items.len() < 4 * EXPRESSION_DEPTH => {
                items.iter().rev().fold(atom(Tag::NIL), |tail, item| {
                    let head = self.pattern(item, telescope, under, depth + items.len());
                    Expression::Node {
                        tag: Tag::CONS,
                        parts: vec![Expression::Unknown { site: SiteId::NONE }, head, tail],
                    }
                })
            }
            _ => Expression::Unknown { site: SiteId::NONE },
        }
    }
}

/// A variable times a small numeral other than 0, plus another: those two.
fn linear(term: &Tm) -> Option<(u8, u16)> {
    let Term::Binary { op, operands, left, right, .. } = &**without_casts(term) else {
        return matches!(**without_casts(term), Term::Var(_)).then_some((1, 0));
    };
    let (rest, number) = beside_numeral([left, right], without_casts)?;
    let (factor, offset) = linear(rest)?;
    match (op, operands) {
        (BinaryOp::Add, _) => Some((factor, offset.checked_add(number.try_into().ok()?)?)),
        (BinaryOp::Multiply, Operands::Known(Primitive::Nat)) if number > 0 => {
            Some((factor.checked_mul(number.try_into().ok()?)?, offset.checked_mul(number.try_into().ok()?)?))
        }
        _ => None,
    }
}

/// The sum of two `Nat`s, if that is an expression too.
fn sum(left: Expression, right: Expression) -> Option<Expression> {
    let bound_and_rest = |expression| match expression {
        Expression::Nat { value } => Some((value, None)),
        Expression::Variable { position, offset } => Some((offset, Some(Expression::Variable { position, offset: 0 }))),
        Expression::Unknown { .. } => Some((0, Some(expression))),
        Expression::Node { tag: Tag::AT_LEAST, parts } => match <[_; 2]>::try_from(parts) {
            Ok([Expression::Nat { value }, unknown]) => Some((value, Some(unknown))),
            _ => None,
        },
        _ => None,
    };
    let ((left, open_left), (right, open_right)) = (bound_and_rest(left)?, bound_and_rest(right)?);
    let value = left.checked_add(right)?;
    match (open_left, open_right) {
        (None, None) => Some(Expression::Nat { value }),
        (Some(Expression::Variable { position, .. }), None) | (None, Some(Expression::Variable { position, .. })) => {
            Some(Expression::Variable { position, offset: value })
        }
        (Some(Expression::Variable { .. }), _) | (_, Some(Expression::Variable { .. })) => None,
        (Some(unknown), _) | (_, Some(unknown)) if value == 0 => Some(unknown),
        (Some(unknown), _) | (_, Some(unknown)) => {
            Some(Expression::Node { tag: Tag::AT_LEAST, parts: vec![Expression::Nat { value }, unknown] })
        }
    }
}

pub fn atom(tag: Tag) -> Expression {
    Expression::Node { tag, parts: Vec::new() }
}

pub fn literal(literal: &Literal) -> Expression {
    match literal {
        Literal::Bool(value) => Expression::Bool { value: *value },
        Literal::Nat(value) => Expression::Nat { value: *value },
        Literal::Int(value) => Expression::Int { value: *value },
        Literal::Float(value) => Expression::Float { bits: value.to_bits() },
        Literal::Str(text) => Expression::Str { text: (**text).into() },
    }
}

pub fn primitive_tag(primitive: Primitive) -> Tag {
    match primitive {
        Primitive::Bool => Tag::BOOL_TYPE,
        Primitive::Nat => Tag::NAT_TYPE,
        Primitive::Int => Tag::INT_TYPE,
        Primitive::Float => Tag::FLOAT_TYPE,
        Primitive::Str => Tag::STR_TYPE,
    }
}
