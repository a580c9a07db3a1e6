//! Definitional equality: exact evaluation, η, and the laws of `Nat` and `Int`. Nothing is approximated.

use grind_core::calculus::{BinaryOp, Literal, Operands, Primitive, UnaryOp, Universe};

use super::term::{Case, Form, Term, apply, literal, nat};
use super::{Evaluator, Outcome};

const NAT: Operands = Operands::Known(Primitive::Nat);

pub(super) const INT: Operands = Operands::Known(Primitive::Int);

/// How many times, one inside the other, a stuck recursive call is unfolded before two terms count as different.
const MAX_UNFOLDINGS: usize = 2;

/// A sum of products of stuck terms, with whole coefficients, none of them 0.
#[derive(Default)]
pub(super) struct Polynomial(Vec<(Vec<Term>, i128)>);

impl Polynomial {
    fn constant(&self) -> i128 {
        self.0.iter().find(|it| it.0.is_empty()).map_or(0, |it| it.1)
    }

    /// Whether `sign` times it is at least `bound`, whatever the stuck terms are.
    fn is_at_least(&self, sign: i128, bound: i128) -> bool {
        sign * self.constant() >= bound && self.0.iter().all(|it| it.0.is_empty() || sign * it.1 > 0)
    }

    /// `None` unless it is certainly a `Nat`.
    pub fn as_term(&self) -> Option<Term> {
        let binary = |op, left, right| Term::new(Form::Binary(op, NAT), [left, right]);
        let products = self.0.iter().map(|(factors, times)| {
            let times = u64::try_from(*times).ok()?;
            let times = (times > 1 || factors.is_empty()).then(|| nat(times, true));
            times.into_iter().chain(factors.iter().cloned()).reduce(|a, b| binary(BinaryOp::Multiply, a, b))
        });
        let products: Vec<_> = products.collect::<Option<_>>()?;
        Some(products.into_iter().reduce(|a, b| binary(BinaryOp::Add, a, b)).unwrap_or_else(|| nat(0, true)))
    }
}

impl Evaluator<'_> {
    pub(super) fn convertible(&mut self, left: &Term, right: &Term) -> Outcome<bool> {
        if left == right {
            return Ok(true);
        }
        self.spend()?;
        let (left, right) = (self.annotation(left)?, self.annotation(right)?);
        if left == right || self.have_equal_heads(&left, &right)? {
            return Ok(true);
        }
        let is_folded = |term| self.is_open_recursion(term);
        let (call, other) = if is_folded(&left) { (&left, &right) } else { (&right, &left) };
        if self.unfoldings == MAX_UNFOLDINGS || !is_folded(call) {
            return Ok(false);
        }
        let Some((_, body)) = self.contract(call)? else { return Ok(false) };
        self.unfoldings += 1;
        let result = self.convertible(&body, other);
        self.unfoldings -= 1;
        result
    }

    fn have_equal_heads(&mut self, left: &Term, right: &Term) -> Outcome<bool> {
        let is_function =
            |term: &Term| matches!(term.form, Form::Lambda | Form::Global(..) | Form::Apply) && term.is_canonical();
        let skipped = match (&left.form, &right.form) {
            _ if is_sum(left) || is_sum(right) => return Ok(self.difference(left, right)?.0.is_empty()),
            _ if is_function(left) || is_function(right) => {
                let variable = [Term::fresh()];
                return self.convertible(&apply(left, &variable), &apply(right, &variable));
            }
            (Form::Bind, Form::Bind) => {
                let variable = Term::fresh();
                return self.convertible(&left.open(&variable), &right.open(&variable));
            }
            (Form::Universe(a), Form::Universe(b)) => return Ok(!self.checks_levels || may_be_equal(*a, *b)),
            (Form::Binary(a, NAT), Form::Binary(b, NAT)) if a.is_comparison() && b.is_comparison() => {
                return self.are_equal_comparisons(left, right);
            }
            // A difference cancels what its sides share.
            (Form::Binary(BinaryOp::Subtract, NAT), Form::Binary(BinaryOp::Subtract, NAT)) => {
                let across = |a: &Term, b: &Term| {
                    Term::new(Form::Binary(BinaryOp::Add, NAT), [a.parts[0].clone(), b.parts[1].clone()])
                };
                return self.convertible(&across(left, right), &across(right, left));
            }
            // Any two proofs of one equation are equal, but for their evidence.
            (Form::Refl, Form::Refl | Form::Proof) | (Form::Proof, Form::Refl) | (Form::Error, Form::Error) => {
                return Ok(true);
            }
            (Form::Match(a), Form::Match(b)) if a != b => return self.are_equal_matches([(left, a), (right, b)]),
            (a, b) if a != b || left.parts.len() != right.parts.len() => return Ok(false),
            (Form::Unknown, _) if !matches!(left.parts[0].form, Form::Universe(_)) => return Ok(true),
            (Form::Cell(_, indices), _) => 0..1 + indices,
            (Form::Match(_), _) => 1..3,
            (Form::Proof | Form::Tag | Form::Meet, _) => 0..1,
            _ => 0..0,
        };
        for (position, (left, right)) in left.parts.iter().zip(&right.parts).enumerate() {
            if !skipped.contains(&position) && !self.convertible(left, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Two stuck matches that name different cases are equal if they do the same with each value.
    fn are_equal_matches(&mut self, matches: [(&Term, &[Case]); 2]) -> Outcome<bool> {
        let [(left, left_cases), (right, right_cases)] = matches;
        let offset = |cases: &[Case]| cases.iter().find(|it| matches!(it, Case::Offset(_))).cloned();
        if offset(left_cases) != offset(right_cases)
            || !self.convertible(&left.parts[1], &right.parts[1])?
            || !self.convertible(&left.parts[0], &right.parts[0])?
        {
            return Ok(false);
        }
        for case in left_cases.iter().chain(right_cases) {
            let count = match case {
                Case::Constructor(id) => self.declarations.program[*id].fields.len(),
                _ => usize::from(matches!(case, Case::Offset(_))),
            };
            let variables: Vec<_> = (0..count).map(|_| Term::fresh()).collect();
            let bodies = matches.map(|(term, cases)| {
                let body = |case: &Case| cases.iter().position(|it| it == case).map(|it| &term.parts[3 + it]);
                body(case).map(|it| it.open_all(&variables)).or_else(|| body(&Case::Default).cloned())
            });
            // A case that one of them leaves out has no value.
            if let [Some(left), Some(right)] = bodies
                && !self.convertible(&left, &right)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn are_equal_comparisons(&mut self, left: &Term, right: &Term) -> Outcome<bool> {
        let [(op, a, b), (other, c, d)] = [left, right].map(|it| match it.form {
            Form::Binary(op, _) => oriented(op, &it.parts[0], &it.parts[1]),
            _ => unreachable!("both are comparisons"),
        });
        let sum = |a: &Term, b: &Term| Term::new(Form::Binary(BinaryOp::Add, NAT), [a.clone(), b.clone()]);
        Ok(op == other
            && (self.convertible(&sum(&a, &d), &sum(&b, &c))?
                || (op != BinaryOp::Less && self.convertible(&sum(&a, &c), &sum(&b, &d))?)))
    }

    /// An operator on `Nat`s of which one is stuck, if the stuck parts do not matter.
    pub(super) fn cancel(&mut self, op: BinaryOp, left: &Term, right: &Term) -> Outcome<Option<Term>> {
        let (op, left, right) = oriented(op, left, right);
        let excess = self.difference(&left, &right)?;
        let truth = match op {
            BinaryOp::Add | BinaryOp::Multiply => {
                let whole = Term::new(Form::Binary(op, NAT), [left, right]);
                let simple = self.difference(&whole, &nat(0, true))?.as_term();
                return Ok(simple.filter(|it| !matches!(it.form, Form::Binary(BinaryOp::Add | BinaryOp::Multiply, _))));
            }
            BinaryOp::Subtract => return Ok(excess.as_term()),
            BinaryOp::Less if excess.is_at_least(-1, 1) => true,
            BinaryOp::Less if excess.is_at_least(1, 0) => false,
            BinaryOp::Equal | BinaryOp::NotEqual if excess.0.is_empty() => op == BinaryOp::Equal,
            BinaryOp::Equal | BinaryOp::NotEqual if excess.is_at_least(1, 1) || excess.is_at_least(-1, 1) => {
                op == BinaryOp::NotEqual
            }
            _ => return Ok(None),
        };
        Ok(Some(literal(Literal::Bool(truth))))
    }

    /// The numeral or the stuck term that a sum of `Int`s comes to, if it does.
    pub(super) fn simplify_int(&mut self, term: &Term) -> Outcome<Option<Term>> {
        if !is_sum(term) {
            return Ok(None);
        }
        Ok(match &self.difference(term, &nat(0, true))?.0[..] {
            [] => Some(literal(Literal::Int(0))),
            [(factors, number)] if factors.is_empty() => i64::try_from(*number).ok().map(Literal::Int).map(literal),
            [(factors, 1)] if factors.len() == 1 => Some(factors[0].clone()),
            _ => None,
        })
    }

    /// `left - right`, for evaluated terms.
    pub(super) fn difference(&mut self, left: &Term, right: &Term) -> Outcome<Polynomial> {
        let mut total = Polynomial::default();
        for (term, sign) in [(left, 1), (right, -1)] {
            for (factors, times) in self.expand(term)? {
                let mut position = 0;
                while position < total.0.len() && !self.are_equal_products(&total.0[position].0, &factors)? {
                    position += 1;
                }
                match total.0.get_mut(position) {
                    Some(found) => found.1 = found.1.saturating_add(sign * times),
                    None => total.0.push((factors, sign * times)),
                }
            }
        }
        total.0.retain(|it| it.1 != 0);
        Ok(total)
    }

    fn expand(&mut self, term: &Term) -> Outcome<Vec<(Vec<Term>, i128)>> {
        self.spend()?;
        Ok(match term.form {
            Form::Literal(Literal::Nat(number)) => vec![(vec![], number.into())],
            Form::AtLeast(bound) => vec![(vec![], bound.into()), (vec![nat(0, false)], 1)],
            Form::Literal(Literal::Int(number)) => vec![(vec![], number.into())],
            Form::Unary(UnaryOp::Negate, INT) => negated(self.expand(&term.parts[0])?),
            Form::Binary(BinaryOp::Subtract, INT) => {
                [self.expand(&term.parts[0])?, negated(self.expand(&term.parts[1])?)].concat()
            }
            Form::Binary(BinaryOp::Add, NAT | INT) => {
                [self.expand(&term.parts[0])?, self.expand(&term.parts[1])?].concat()
            }
            Form::Binary(BinaryOp::Multiply, NAT | INT) => {
                let (left, right, mut products) = (self.expand(&term.parts[0])?, self.expand(&term.parts[1])?, vec![]);
                for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
                    self.spend()?;
                    products.push(([&a.0[..], &b.0].concat(), a.1.saturating_mul(b.1)));
                }
                products
            }
            _ => vec![(vec![term.clone()], 1)],
        })
    }

    fn are_equal_products(&mut self, left: &[Term], right: &[Term]) -> Outcome<bool> {
        let Some((first, rest)) = left.split_first().filter(|_| left.len() == right.len()) else {
            return Ok(left.len() == right.len());
        };
        for (position, factor) in right.iter().enumerate() {
            if self.convertible(first, factor)? {
                return self.are_equal_products(rest, &[&right[..position], &right[position + 1..]].concat());
            }
        }
        Ok(false)
    }
}

/// Whether its operator is one of the semiring `Nat` or of the ring `Int`.
fn is_sum(term: &Term) -> bool {
    use BinaryOp::{Add, Multiply, Subtract};
    matches!(
        term.form,
        Form::Binary(Add | Multiply, NAT | INT) | Form::Binary(Subtract, INT) | Form::Unary(UnaryOp::Negate, INT)
    )
}

fn negated(products: Vec<(Vec<Term>, i128)>) -> Vec<(Vec<Term>, i128)> {
    products.into_iter().map(|(factors, times)| (factors, times.saturating_neg())).collect()
}

/// The same operation with `<` for each of the four orders.
fn oriented(op: BinaryOp, left: &Term, right: &Term) -> (BinaryOp, Term, Term) {
    let next = |term: &Term| Term::new(Form::Binary(BinaryOp::Add, NAT), [term.clone(), nat(1, true)]);
    match op {
        BinaryOp::LessOrEqual => (BinaryOp::Less, left.clone(), next(right)),
        BinaryOp::Greater => (BinaryOp::Less, right.clone(), left.clone()),
        BinaryOp::GreaterOrEqual => (BinaryOp::Less, right.clone(), next(left)),
        _ => (op, left.clone(), right.clone()),
    }
}

fn may_be_equal(left: Universe, right: Universe) -> bool {
    match (left, right) {
        (Universe::Exact(a), Universe::Exact(b)) => a == b,
        (Universe::Exact(exact), Universe::AtLeast(bound)) | (Universe::AtLeast(bound), Universe::Exact(exact)) => {
            bound <= exact
        }
        _ => true,
    }
}
