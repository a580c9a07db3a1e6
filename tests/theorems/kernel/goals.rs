//! Forged subsets, measures and proofs by arithmetic. A `?` in `bad` borrows the first proof by arithmetic in `good`.

use std::rc::Rc;

use grind_core::arithmetic::{self, BUDGET, Verdict};
use grind_core::calculus::certificate::Rule;
use grind_core::calculus::formula::{Problem, Sort};
use grind_core::calculus::{
    BinaryOp, Binder, Decided, Definition, GlobalKind, Item, Operands, Premise, Primitive, Program, Reader, Recursion,
    Refutation, Span, Term, Tm, UnaryOp,
};
use grind_core::kernel::Refusal::{self, *};
use grind_core::stack::on_large_stack;

use super::forgeries::{assert_refused, first_proof, forge};
use super::mutation::rewrite;
use super::{refusals, terms};

type Change<'c> = &'c dyn Fn(&mut Decided, &mut Refutation);

fn named(program: &Program, name: &str) -> Item {
    program.items().find(|item| &*program.declaration(*item).name == name).unwrap()
}

/// Why `bad` is refused once `change` has replaced parts of it.
fn verdict(mut program: Program, change: &mut dyn FnMut(&Tm) -> Option<Tm>) -> Option<Refusal> {
    let bad = named(&program, "bad");
    terms(&mut program, bad).into_iter().for_each(|term| *term = rewrite(term, change));
    refusals(&program, 1_000_000).into_iter().find(|it| it.0 == bad).map(|it| it.1)
}

/// The same, for a change to its proofs.
fn tampered(program: &Program, change: Change) -> Option<Refusal> {
    verdict(program.clone(), &mut |part| {
        let Term::Decided(proof) = &**part else { return None };
        let (mut proof, Refutation { sorts, facts, certificate }) = ((**proof).clone(), &*proof.refutation);
        let mut refutation =
            Refutation { sorts: sorts.clone(), facts: facts.clone(), certificate: certificate.clone() };
        change(&mut proof, &mut refutation);
        Some(Term::Decided(Rc::new(Decided { refutation: Rc::new(refutation), ..proof })).into())
    })
}

fn not(operand: Tm) -> Tm {
    Term::Unary { op: UnaryOp::Not, operands: Operands::Known(Primitive::Bool), operand, span: Span::default() }.into()
}

#[test]
fn every_part_of_a_proof_matters() {
    // Each has one goal, which needs two premises that say different things.
    let programs = [
        "fn bad(a: Nat, b: Nat, c: Nat, p: a < b, q: b < c) -> a + 1 < c { _ }",
        "fn bad(a: Int, b: Int where a < b, c: Int where b < c) -> (r: Int where a < r) { c - 1 }",
        "fn bad(a: Nat, b: Nat) -> Nat { if a < b { if b < 9 { let p: a < 8 = _; 0 } else { 0 } } else { 0 } }",
        "fn bad(n: Nat) -> Nat { match n { 0 => 0, 1 => 0, _ => { let p: n > 1 = _; 0 } } }",
        "fn bad(r: Nat, c: Nat, i: Nat where i < r, j: Nat where j < c) -> i * c + j < r * c { _ }",
        "struct R { a: Nat, b: Nat where a < b, c: Nat where b < c } fn bad(r: R) -> r.a + 1 < r.c { _ }",
        "fn bad(a: Nat, b: Nat, i: Fin(a * b), p: a * b < 2) -> Nat { match i { FZ => { let q: a * b === 1 = _; 0 }, _ => 0 } }",
    ];
    let changes: &[(Refusal, Change)] = &[
        (Unfounded, &|proof, _| proof.premises.swap(0, 1)),
        (Unfounded, &|proof, _| proof.premises[0] = Premise::Type(Term::nat(0))),
        (Unfounded, &|proof, _| proof.premises[1] = Premise::Type(Term::nat(0))),
        (Unfounded, &|proof, _| proof.atoms.fill(Term::nat(1))),
        (Unfounded, &|proof, _| proof.premises.push(Premise::Type(Term::nat(0)))),
        (Unfounded, &|_, it| it.facts[0] = not(it.facts[0].clone())),
        (Unfounded, &|_, it| it.sorts.fill(Sort::Bool)),
        (Unfounded, &|_, it| drop(it.certificate.lemmas.pop())),
        (Unfounded, &|_, it| it.certificate.lemmas.last_mut().unwrap().rule = Rule::Fact(0)),
        (Unfounded, &|_, it| it.certificate.inequalities.iter_mut().for_each(|it| *it = it.complement())),
        (Malformed, &|proof, _| drop(proof.premises.pop())),
        (Malformed, &|proof, _| drop(proof.atoms.pop())),
        (Unproved, &|proof, _| proof.premises[0] = Premise::Type(Term::unknown_type())),
    ];
    // A match is found by its scrutinee, which is the same for both premises of one program.
    let is_harmless = |text: &str, position| position == 0 && text.contains("match n");
    for text in programs {
        let program = forge(text);
        assert_eq!(tampered(&program, &|_, _| ()), None, "{text}");
        for (position, (reason, change)) in changes.iter().enumerate() {
            let expected = (!is_harmless(text, position)).then_some(*reason);
            assert_eq!(tampered(&program, *change), expected, "change {position} of {text}");
        }
    }
}

#[test]
fn a_proof_does_not_move() {
    let pair = |shape: &str, good: &str, bad: &str| {
        let function =
            |name: &str, part: &str, proof| shape.replace("NAME", name).replace('$', part).replace('@', proof);
        format!("{}\n{}", function("good", good, "_"), function("bad", bad, "?"))
    };
    let branch = "fn NAME(a: Nat, b: Nat) -> Nat { $ }";
    let cited = "{ let p: a <= b = @; 0 }";
    let inside = |shape: &str| shape.replace("HERE", cited);
    let programs = [
        // Another predicate, another equation, another goal.
        pair("fn NAME(a: Nat, b: Nat where $) -> a < 9 { @ }", "a + b < 9", "a + b < 10"),
        pair("fn NAME(a: Nat, b: Nat, p: $) -> a <= b { @ }", "a + 1 === b", "a === b + 1"),
        pair("fn NAME(a: Nat, p: a < 5) -> $ { @ }", "a < 9", "a < 4"),
        pair("fn NAME(a: $) -> a + 1 > 0 * a / 1 { @ }", "Nat", "Int"),
        // Outside its branch: in the other, after it, and under another condition.
        pair(branch, &inside("if a < b HERE else { 0 }"), &inside("if a < b { 0 } else HERE")),
        pair(branch, &inside("if a < b HERE else { 0 }"), &inside("(if a < b { 0 } else { 0 }) + HERE")),
        pair(branch, &inside("if a < b HERE else { 0 }"), &inside("if b < a HERE else { 0 }")),
        pair(branch, &inside("match a + a { 0 => HERE, _ => 0 }"), &inside("match a + a { 0 => 0, _ => HERE }")),
        pair("fn NAME(a: Nat) -> Nat { match a { $ => 0, _ => { let p: a > 0 = @; 0 } } }", "0", "1"),
        // A measure that does not descend.
        pair("#[decreases(n)] fn NAME(n: Nat) -> Nat { if $ { 0 } else { NAME(n / 2) } }", "n == 0", "n == 1"),
        pair(
            "#[decreases($)] fn NAME(m: Nat, n: Nat) -> Nat { if n == 0 { 0 } else { NAME(m / 2, n / 2) } }",
            "n",
            "m",
        ),
        // A panic that can be reached.
        pair("fn NAME(a: Nat, p: a > 5, q: $) -> Void { unreachable!() }", "a < 3", "a < 7"),
        // Indices that may differ.
        pair("fn NAME(m: Nat, n: Nat, v: Vec(Void, m), p: $) -> Vec(Void, n) { v as _ }", "m == n", "m <= n"),
    ];
    assert_refused(Unfounded, &programs.each_ref().map(String::as_str));
}

#[test]
fn only_forgetting_is_free() {
    let casts = [
        ("Nat", "No"),
        ("(x: Nat where x < 9)", "(x: Nat where x < 8)"),
        ("Option(Nat)", "Option(No)"),
        ("No -> Void", "Nat -> Void"),
        ("Nat -> Nat", "Nat -> No"),
        ("Sink(No)", "Sink(Nat)"),
        ("Flip(Nat, No)", "Flip(Nat, Nat)"),
        ("Is(No, No)", "Is(Nat, No)"),
        ("F(No)", "F(Nat)"),
    ];
    let programs = casts.map(|(from, to)| {
        format!(
            "type No = (x: Nat where false);
            type Not(A: Type) = A -> Void;
            struct Sink(A: Type) {{ f: Not(A) }}
            data Flip(A: Type, B: Type) {{ Here(A -> Void), There(Flip(B, A)) }}
            data Is(A: Type): Type -> Type {{ Same -> Is(A, A) }}
            fn bad(F: Type -> Type, x: {from}) -> {to} {{ x as ? }}"
        )
    });
    assert_refused(Mismatch, &programs.each_ref().map(String::as_str));
}

#[test]
fn a_subset_hides_no_recursion() {
    assert_refused(
        NotPositive,
        &[
            "data BadStub {} data Bad { B(f: BadStub -> Void where true) }",
            "data BadStub(test: Type -> Bool) {} data Bad(test: Type -> Bool) { B(x: Nat where test(BadStub(test))) }",
        ],
    );
    // A premise that calls its own function.
    let program =
        forge("fn bad(n: Nat) -> Nat { match n { 0 => 0, k + 1 => if k % 2 > 1 { unreachable!() } else { bad(k) } } }");
    let Item::Global(bad) = named(&program, "bad") else { panic!("it is a function") };
    assert_eq!(tampered(&program, &|_, _| ()), None);
    let cite = |proof: &mut Decided, refutation: &mut Refutation| {
        let call = Term::apply(Term::Global(bad).into(), vec![Term::nat(9)], Span::default());
        refutation.facts.truncate(proof.premises.len());
        refutation.facts.push(Term::truth(true));
        proof.premises.push(Premise::Type(call));
    };
    assert_eq!(tampered(&program, &cite), Some(NotTerminating));
}

#[test]
fn a_measure_is_a_number_that_uses_nothing_of_its_knot() {
    let text = "#[decreases(n)] fn bad(n: Nat) -> Nat { if n == 0 { 0 } else { bad(n - 1) } }";
    let mut program = forge(text);
    let Item::Global(id) = named(&program, "bad") else { panic!("it is a function") };
    let own = Term::apply(Term::Global(id).into(), vec![Term::var(0)], Span::default());
    let measures = [
        (vec![Term::var(0)], None),
        (vec![own], Some(NotTerminating)),
        (vec![], Some(NotTerminating)),
        (vec![Term::truth(true)], Some(Mismatch)),
        (vec![Term::nat(1)], Some(Mismatch)),
        (vec![Term::var(1)], Some(Malformed)),
    ];
    for (measure, expected) in measures {
        program.globals[id.0].measure = measure;
        assert_eq!(verdict(program.clone(), &mut |_| None), expected, "{:?}", program[id].measure);
    }
    program.globals[id.0].measure = vec![Term::var(0)];
    let mut forget = |part: &Tm| if let Term::Refine(refine) = &**part { Some(refine.value.clone()) } else { None };
    assert_eq!(verdict(program, &mut forget), Some(Mismatch));
}

#[test]
fn a_transport_needs_the_match_on_its_proof() {
    let program = forge("fn bad(m: Nat, n: Nat, v: Vec(Nat, m), p: m == n) -> Vec(Nat, n) { v as _ }");
    assert_eq!(verdict(program.clone(), &mut |_| None), None);
    let mut unguard =
        |part: &Tm| if let Term::Match(case) = &**part { Some(case.branches[0].body.clone()) } else { None };
    assert_eq!(verdict(program, &mut unguard), Some(Unjustified));
}

#[test]
fn an_abbreviation_does_not_carry_a_proof_out_of_its_branch() {
    let shortened = |otherwise: &str| {
        let mut program = forge(&format!(
            "fn short(n: Nat) -> Nat {{ 0 }}
            fn good(n: Nat) -> Nat {{ if 1 < n {{ let p: 0 < n = _; 0 }} else {{ 0 }} }}
            fn bad(n: Nat) -> Nat {{ if 1 < n {{ let p: 0 < n = ?; 0 }} else {{ {otherwise} }} }}"
        ));
        let Item::Global(short) = named(&program, "short") else { panic!("it is a function") };
        let binder = Binder { name: "n".into(), ty: Term::Primitive(Primitive::Nat).into() };
        let body = Term::Lambda(binder, Term::Decided(first_proof(&program).unwrap()).into());
        program.globals[short.0].definition = Definition::Body(body.into(), Recursion::None);
        program.globals[short.0].kind = GlobalKind::Abbreviation;
        let call = Term::apply(Term::Global(short).into(), vec![Term::var(0)], Span::default());
        verdict(program, &mut |part| matches!(**part, Term::Decided(_)).then(|| call.clone()))
    };
    assert_eq!(shortened("0"), None);
    assert_eq!(shortened("let p: 0 < n = ?; 0"), Some(Unfounded));
}

#[test]
fn an_atom_that_leaves_out_a_case_does_not_join_two_terms() {
    let function = |name: &str, other: u64, proof: &str| {
        let term = |default| format!("(match o {{ Some(x) => x, None => {default} }})");
        format!("fn {name}(o: Option(Nat), p: {} < 2) -> {} < 3 {{ {proof} }}", term(1), term(other))
    };
    let program = forge(&(function("good", 1, "_") + &function("bad", 7, "?")));
    let partial = |atom: &Tm| {
        let Term::Match(mut case) = (**atom).clone() else { return atom.clone() };
        case.branches.retain(|branch| !branch.names.is_empty());
        Term::Match(case).into()
    };
    assert_eq!(
        tampered(&program, &|proof, _| proof.atoms = proof.atoms.iter().map(partial).collect()),
        Some(Unfounded)
    );
}

/// The untyped atom `A = w(w)`, where `w = |x| if b { x(x) + 1 } else { 0 }`, reduces to `if b { A + 1 } else { 0 }`.
/// If that were a fact, `b` would be false.
#[test]
fn an_atom_that_means_nothing_gives_no_fact() {
    let unfolded = |b, atom| {
        let successor = Term::binary(BinaryOp::Add, Primitive::Nat, atom, Term::nat(1));
        Term::conditional(Primitive::Nat, b, successor, Term::nat(0))
    };
    on_large_stack(|| {
        let twice = |function: Tm| Term::apply(function.clone(), vec![function], Span::default());
        let binder = Binder { name: "x".into(), ty: Term::Primitive(Primitive::Nat).into() };
        let atom = twice(Term::Lambda(binder, unfolded(Term::var(1), twice(Term::var(0)))).into());
        let fact = Term::binary(BinaryOp::Equal, Primitive::Nat, Term::var(1), unfolded(Term::var(0), Term::var(1)));
        let goal = Term::binary(BinaryOp::Equal, Primitive::Bool, Term::var(0), Term::truth(false));
        let (facts, sorts) = (vec![fact.clone(), not(goal)], vec![Sort::Bool, Sort::Nat]);
        let formulas = facts.iter().map(|fact| Reader::default().formula(fact).unwrap()).collect();
        let problem = Problem { atoms: sorts.clone(), facts: formulas };
        let Verdict::Unsatisfiable(found) = arithmetic::decide(&problem, BUDGET) else { panic!("it has no solution") };
        let refutation = Rc::new(Refutation { sorts, facts, certificate: found.certificate });
        let (atoms, premises) = (vec![Term::var(0), atom], vec![Premise::Case(fact)]);
        let refusal = verdict(forge("fn bad(b: Bool) -> b === false { ? }"), &mut |part| {
            let Term::Refl { ty, .. } = &**part else { return None };
            let (atoms, premises, refutation) = (atoms.clone(), premises.clone(), refutation.clone());
            Some(Term::Decided(Rc::new(Decided { ty: ty.clone(), atoms, premises, refutation })).into())
        });
        assert!(matches!(refusal, Some(Steps | Depth)), "{refusal:?}");
    });
}
