//! The right-hand sides of the gradual rules that make closures.
//!
//! They are terms, evaluated in an environment that holds the rule's operands, so their results are quoted, compared
//! and delayed like any other.

use std::rc::Rc;

use super::Evaluator;
use crate::calculus::{BinaryOp, Binder, Operands, Primitive, Span, Term, Tm};
use crate::normalize::domain::{Closure, Env, Val, Value};

/// Each is under the variables listed, outermost first.
struct Templates {
    /// `from, to, value`
    cast: Tm,
    /// `f, domain, codomain, new domain, new codomain`
    wrapper: Tm,
    /// `domain, codomain, the result's type, result`
    constant: Tm,
    /// `domain, codomain, f, g`
    function_meet: Tm,
    /// `universe, domain, left domain, left codomain, right domain, right codomain`
    pi_meet: Tm,
    /// `base, old base, predicate`
    subset: Tm,
    /// `domain, codomain`
    arrow: Tm,
    /// `left, right`
    add: Tm,
    subtract: Tm,
    /// `left, right`
    multiply: Tm,
}

thread_local! {
    static TEMPLATES: Templates = Templates::new();
}

impl Templates {
    fn new() -> Self {
        let span = Span::default();
        let v = Term::var;
        let apply = |function, argument| Term::apply(function, vec![argument], span);
        let cast = |from, to, term| Rc::new(Term::Cast { from, to, term, span });
        let meet = |ty, left, right| Rc::new(Term::Meet { ty, left, right, span });
        let named = |name: &str, ty| Binder { name: name.into(), ty };
        let lambda = |ty, body| Rc::new(Term::Lambda(named("x", ty), body));
        let operands = Operands::Known(Primitive::Nat);
        let arithmetic = |op| Rc::new(Term::Binary { op, operands, left: v(1), right: v(0), span });
        let argument = || cast(v(2), v(4), v(0));
        Self {
            cast: cast(v(2), v(1), v(0)),
            wrapper: lambda(v(1), cast(apply(v(3), argument()), apply(v(1), v(0)), apply(v(5), argument()))),
            constant: lambda(v(3), cast(v(2), apply(v(3), v(0)), v(1))),
            function_meet: lambda(v(3), meet(apply(v(3), v(0)), apply(v(2), v(0)), apply(v(1), v(0)))),
            pi_meet: Rc::new(Term::Pi(
                named("x", v(4)),
                meet(v(6), apply(v(3), cast(v(5), v(4), v(0))), apply(v(1), cast(v(5), v(2), v(0)))),
            )),
            subset: Rc::new(Term::Subset(named("x", v(2)), apply(v(1), cast(v(3), v(2), v(0))))),
            arrow: Rc::new(Term::Pi(named("_", v(1)), v(1))),
            add: arithmetic(BinaryOp::Add),
            subtract: arithmetic(BinaryOp::Subtract),
            multiply: arithmetic(BinaryOp::Multiply),
        }
    }
}

fn fill<'a>(n: &Evaluator<'a>, template: fn(&Templates) -> &Tm, operands: &[Val<'a>]) -> Val<'a> {
    n.budget.spend(operands.len());
    n.eval(n.arena.extend(Env::EMPTY, operands), n.arena.keep(TEMPLATES.with(|all| template(all).clone())))
}

/// A function type's codomain, as a function.
fn codomain<'a>(n: &Evaluator<'a>, pi: Closure<'a>) -> Val<'a> {
    n.arena.alloc(Value::Lambda(pi))
}

pub fn delay_cast<'a>(n: &Evaluator<'a>, from: Val<'a>, to: Val<'a>, value: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.cast, &[from, to, value])
}

pub fn delay_add<'a>(n: &Evaluator<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.add, &[left, right])
}

pub fn delay_subtract<'a>(n: &Evaluator<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.subtract, &[left, right])
}

pub(super) fn delay_multiply<'a>(n: &Evaluator<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.multiply, &[left, right])
}

/// ΠΠ
///
/// ```text
/// ⟨(x: C) -> D ⇐ (x: A) -> B⟩ f  ⟶  |x| ⟨D ⇐ B[x := y]⟩ f(y)    where y is ⟨A ⇐ C⟩ x
/// ```
pub(super) fn wrap<'a>(n: &Evaluator<'a>, from: Closure<'a>, to: Closure<'a>, function: Val<'a>) -> Val<'a> {
    let operands = [function, n.domain(from), codomain(n, from), n.domain(to), codomain(n, to)];
    fill(n, |it| &it.wrapper, &operands)
}

/// The function of type `pi` that always gives `result`, of type `ty`.
pub(super) fn constant_function<'a>(n: &Evaluator<'a>, pi: Closure<'a>, ty: Val<'a>, result: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.constant, &[n.domain(pi), codomain(n, pi), ty, result])
}

/// ⊓λ
///
/// ```text
/// f ⊓ g  ⟶  |x| f(x) ⊓ g(x)
/// ```
pub(super) fn meet_functions<'a>(n: &Evaluator<'a>, pi: Closure<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.function_meet, &[n.domain(pi), codomain(n, pi), left, right])
}

/// ⊓Π, given the meet `M` of the domains.
///
/// ```text
/// ((x: A) -> B) ⊓ ((x: C) -> D)  ⟶  (x: M) -> B[x := ⟨A ⇐ M⟩ x] ⊓ D[x := ⟨C ⇐ M⟩ x]
/// ```
pub(super) fn meet_pis<'a>(
    n: &Evaluator<'a>,
    sort: Val<'a>,
    domain: Val<'a>,
    left: Closure<'a>,
    right: Closure<'a>,
) -> Val<'a> {
    let operands = [sort, domain, n.domain(left), codomain(n, left), n.domain(right), codomain(n, right)];
    fill(n, |it| &it.pi_meet, &operands)
}

/// The subset of `base` with the predicate of another, whose base is less precise.
pub(super) fn subset_of<'a>(n: &Evaluator<'a>, base: Val<'a>, other: Closure<'a>) -> Val<'a> {
    fill(n, |it| &it.subset, &[base, n.domain(other), codomain(n, other)])
}

/// `domain -> codomain`
pub fn arrow<'a>(n: &Evaluator<'a>, domain: Val<'a>, codomain: Val<'a>) -> Val<'a> {
    fill(n, |it| &it.arrow, &[domain, codomain])
}
