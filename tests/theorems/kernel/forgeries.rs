//! Proofs of `Void` that reach the kernel without passing the elaborator's checks.
//!
//! Each is written with `?` for its false step, so that it elaborates. Then it is forged: casts are dropped, `?` as a
//! proof becomes `refl`, an arm that is just `?` is left out, `Type(?)` becomes `Type`, general recursion claims to be
//! structural, and a mention of `XStub` or `x_stub` becomes one of `X` or `x`.

use std::rc::Rc;

use grind_core::calculus::{Decided, Definition, Item, Program, Recursion, Term, Tm, Universe};
use grind_core::kernel::Refusal::{self, *};
use grind_core::stack::on_large_stack;

use super::mutation::rewrite;
use super::{refusals, terms};
use crate::generated::{accept, load};

pub fn forge(text: &str) -> Program {
    let original = accept(&load(text)).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
    let mut program = original.clone();
    for item in original.items() {
        terms(&mut program, item).into_iter().for_each(|term| *term = forge_term(&original, term));
    }
    for global in &mut program.globals {
        if let Definition::Body(_, recursion @ Recursion::General) = &mut global.definition {
            *recursion = Recursion::Structural;
        }
    }
    for data in program.data.iter_mut().filter(|it| matches!(it.universe, Universe::AtLeast(_))) {
        data.universe = Universe::Exact(0);
    }
    program
}

/// The first proof by arithmetic in the function `good`, if there is one. It stands in for `?` in place of `refl`.
pub fn first_proof(program: &Program) -> Option<Rc<Decided>> {
    let good = program.globals.iter().find(|global| &*global.declaration.name == "good")?;
    let (Definition::Body(body, _), mut first) = (&good.definition, None) else { return None };
    body.any(&mut |part, _| {
        first = if let Term::Decided(proof) = part { Some(proof.clone()) } else { None };
        first.is_some()
    });
    first
}

fn forge_term(program: &Program, term: &Tm) -> Tm {
    let real = |item: Item| {
        let name = &program.declaration(item).name;
        let name = name.strip_suffix("Stub").or(name.strip_suffix("_stub"))?;
        program.items().find(|it| *program.declaration(*it).name == *name)
    };
    let is_hole = |mut body: &Tm| loop {
        match &**body {
            Term::Transport(transport) => body = &transport.body,
            body => return matches!(body, Term::Unknown { .. }),
        }
    };
    rewrite(term, &mut |part| {
        let mut part = (**part).clone();
        match &mut part {
            Term::Cast { term, .. } => return Some(forge_term(program, term)),
            Term::Unknown { ty, .. } => {
                part = match first_proof(program) {
                    Some(proof) => Term::Decided(Rc::new(Decided { ty: ty.clone(), ..(*proof).clone() })),
                    None => Term::Refl { ty: ty.clone(), evidence: None },
                }
            }
            Term::Universe(level @ Universe::AtLeast(_)) => *level = Universe::Exact(0),
            Term::Global(id) => *id = if let Item::Global(it) = real(Item::Global(*id))? { it } else { *id },
            Term::Data(id, _) => *id = if let Item::Data(it) = real(Item::Data(*id))? { it } else { *id },
            Term::Match(case) => {
                case.branches.retain(|branch| !is_hole(&branch.body));
                case.default.take_if(|default| is_hole(default));
            }
            _ => return None,
        }
        Some(Tm::new(part).map_children(&mut |part, _| forge_term(program, part)))
    })
}

/// In each program, the item named `bad` or `Bad` is refused for this reason, and nothing else but what needs it.
#[track_caller]
pub fn assert_refused(reason: Refusal, programs: &[&str]) {
    for text in programs {
        let found: Vec<_> = on_large_stack(|| {
            let program = forge(text);
            let named = |(item, reason)| (program.declaration(item).name.to_lowercase(), reason);
            refusals(&program, 1_000_000).into_iter().map(named).collect()
        });
        let is_excused = |(name, why): &(String, _)| name == "bad" || name.ends_with("stub") || *why == Unavailable;
        assert!(found.contains(&("bad".into(), reason)) && found.iter().all(is_excused), "{text}\n{found:?}");
    }
}

#[test]
fn forging_a_true_step_gives_a_proof() {
    let text = "
        data TreeStub {}
        data Tree: Type(?) { Node(List(TreeStub), Nat -> TreeStub) }
        #[decreases(?)]
        fn double(n: Nat) -> Nat { match n { 0 => 0, k + 1 => double(k) as ? as Nat + 2 } }
        fn same(n: Nat) -> double(n + 1) === 2 + double(n) { ? }
        fn first(n: Nat) -> Nat { match n { 0 => 0, k + 1 => match n { 0 => ?, j + 1 => j } } }";
    assert_eq!(on_large_stack(|| refusals(&forge(text), 10_000)), []);
}

#[test]
fn what_a_faulty_elaborator_once_accepted() {
    assert_refused(
        Mismatch,
        &[
            // A hole was solved by a term of another type.
            "fn either<A>(b: Bool, x: A) -> A { if b { x } else { x } }
            fn F(v: Void, b: Bool) -> Nat { match either(b, v) {} }
            fn G(b: Bool) -> Nat { match either(b, 7) { 0 => 0, _ => 1 } }
            fn leak<v: Void>(e: F(v) === G) -> Void { v }
            fn bad() -> Void { leak::<7 as ?>(?) }",
            // And by a family of another level.
            "data Box: Type(2) { B(Type(1)) }
            type Large(b: Box) = match b { B(x) => x -> Type } as Type(1);
            fn lower<F: Type(1) -> Type>(p: (b: Box) -> Large(b) -> (match b { B(x) => F(x) -> Type } as Type(1)))
                -> Type(1) -> Type { F }
            const bad: Type(1) -> Type = lower::<(|x: Type(1)| x) as ?>(?);",
        ],
    );
    assert_refused(
        Unequal,
        &["fn nat(b: Bool) -> Bool { (if b { 1 } else { 3 }) - 2 < (if b { 0 } else { 1 }) }
            fn int(b: Bool) -> Bool { ((if b { 1 } else { 3 }) as Int) - 2 < ((if b { 0 } else { 1 }) as Int) }
            fn bad(b: Bool) -> nat(b) === int(b) { ? }"],
    );
    assert_refused(TooLarge, &["data Bad: Type(?) { Of(Unit, Unit, A: Type, A -> Bad) }"]);
}

#[test]
fn universes() {
    assert_refused(
        Mismatch,
        &[
            "const bad: Type = Type as ?;",
            "const bad: Type(2) = Type(2) as ?;",
            "const bad: Type(1) = Nat as ?;",
            "const bad: Type = ((A: Type) -> A) as ?;",
            "const bad: Type = (Nat -> Type) as ?;",
            "const bad: Type = (Nat === Nat) as ?;",
            "const bad: Type = Pair(Type as ?, Nat);",
            "const bad: Nat = length([Nat as ? as Type(1) as ? as Nat]);",
            // Each level parameter is instantiated once for a use.
            "fn bad(p: 0 === 0) -> Type { subst(|_| Type(1), p, Type) as ? }",
            // A parameter that no field uses is checked all the same.
            "data Phantom(n: Nat) { P } data Bad { B(Phantom(true as ?)) }",
            // An equation between universes is no licence outside its branch.
            "fn bad(K: Type(1), p: K === Type, k: K) -> Type { let u = match p { refl => () }; k as ? }",
        ],
    );
    assert_refused(
        TooLarge,
        &[
            "data Bad: Type(?) { B<A: Type>(A) }",
            "data Bad(A: Type(1)): Type(?) { B(A) }",
            "data Bad: Type(?) { B(Nat === Nat) }",
            "fn Large(b: Bool) -> Type(1) { Type } data Bad: Type(?) { B(b: Bool, Large(b)) }",
        ],
    );
}

#[test]
fn conversion() {
    let constructors: String = (0..=256).map(|number| format!("K{number},")).collect();
    assert_refused(
        Unequal,
        &[
            &format!("data D {{ {constructors} }} const bad: K0 === K256 = ?;"),
            "const bad: (Nat -> Bool) === (Bool -> Bool) = ?;",
            "const bad: (Nat -> Bool) === (Nat -> Nat) = ?;",
            "const bad: (|a: Nat, b: Nat| a) === (|a: Nat, b: Nat| b) = ?;",
            "fn bad(f: Nat -> Nat -> Nat, a: Nat) -> (|x: Nat| f(x, a)) === f(a) { ? }",
            "const bad: 18446744073709551615 + 1 === 0 = ?;",
            "fn bad(a: Nat, b: Nat) -> a - b + b === a { ? }",
            "fn bad(a: Nat) -> a / a === 1 { ? }",
            "fn bad(a: Nat) -> a * a === a { ? }",
            "fn bad(a: Nat, b: Nat) -> a * a * b === a * b * b { ? }",
            "fn bad(a: Nat, b: Nat) -> (a < b) === (b < a) { ? }",
            "fn bad(a: Nat) -> (0 < a) === true { ? }",
            "fn bad(a: Float) -> (a == a) === true { ? }",
            "fn bad(a: Float, b: Float) -> (a <= b) === !(b < a) { ? }",
            "const bad: 0.0 === -0.0 = ?;",
            "fn bad(n: Nat) -> (match n { 0 => 1, _ => 2 }) === 2 { ? }",
            "fn bad(n: Nat) -> (match n + 1 { k + 2 => 1, _ => 2 }) === 2 { ? }",
            "fn bad(n: Nat) -> (match n { k + 1 => k, _ => 0 }) === (match n { k + 2 => k, _ => 0 }) { ? }",
            "fn bad(n: Nat) -> (match n { 1 => 1, _ => 0 }) === (match n { 2 => 1, _ => 0 }) { ? }",
            "fn even(n: Nat) -> Bool { match n { 0 => true, k + 1 => odd(k) } }
            fn odd(n: Nat) -> Bool { match n { 0 => false, k + 1 => even(k) } }
            fn bad(n: Nat) -> even(n) === odd(n) { ? }",
            // A function does not unfold while it is checked.
            "#[decreases(?)] fn bad(n: Nat) -> Nat { match n { 0 => 0, k + 1 => { let p: bad(k) === 0 = ?; 1 } } }",
            // What one branch computed does not outlive it.
            "fn bad(n: Nat) -> Nat {
                let m = n + 1;
                let a = match n { 0 => { let p: m === 1 = refl; 0 }, _ => 0 };
                let q: m === 1 = ?;
                0
            }",
            "fn bad(f: Nat -> Bool) -> Nat { if f(0) { let p: f(1) === true = ?; 0 } else { 0 } }",
            "fn bad(f: Nat -> Bool) -> Nat { let a = if f(0) { let p: f(0) === true = ?; 0 } else { 0 }; let q: f(0) === true = ?; 0 }",
            "fn bad(a: Nat, b: Nat) -> Nat { match a + b { k + 1 => { let p: a === k + 1 = ?; 0 }, _ => 0 } }",
            "fn bad(n: Nat) -> Nat { match n { 0 => 0, _ => { let p: n === 0 = ?; 0 } } }",
            // Neither types nor functions are injective.
            "data D(A: Type) {} fn bad(p: D(Nat) === D(Bool)) -> Nat { match p { refl => { let q: Nat === Bool = ?; 0 } } }",
            "fn bad(f: Nat -> Nat, a: Nat, p: f(a) === f(0)) -> Nat { match p { refl => { let q: a === 0 = ?; 0 } } }",
            "fn bad(a: Nat, b: Nat, p: a * b === 0) -> Nat { match p { refl => { let q: a === 0 = ?; 0 } } }",
        ],
    );
}

#[test]
fn coverage() {
    assert_refused(
        Uncovered,
        &[
            "fn bad(m: Option(Bool), p: m === Some(true)) -> Void { match m { None => match p {}, Some(_) => ? } }",
            "fn bad(n: Nat, m: Nat, p: n + m === n) -> Void { match p { refl => ? } }",
            "fn bad(f: Nat -> Nat, p: f(0) === 0) -> Void { match p { refl => ? } }",
            "fn bad(n: Nat, p: n * n === n) -> Void { match p { refl => ? } }",
            "fn bad(a: Nat, b: Nat, p: 2 * a === 3 * b + 1) -> Void { match p { refl => ? } }",
            "fn bad(n: Nat, i: Fin(n + 2)) -> Nat { match i { FZ => 0, FS(j) => match j { FZ => ?, FS(_) => 0 } } }",
            "fn bad(n: Nat) -> Nat { match n { 0 => 0, 1 => ?, k + 2 => 0 } }",
            "fn bad(n: Nat) -> Nat { match n { 0 => 0, 1 => 0, _ => ? } }",
            "fn bad(n: Nat) -> Nat { match n { k + 18446744073709551615 => 0, _ => ? } }",
            "fn bad(n: Nat) -> Nat { match n { 0 => 0, k + 1 => match n { 1 => 0, _ => ? } } }",
            "fn bad(n: Int) -> Nat { match n { 0 => 0, _ => ? } }",
            "fn bad(s: Str) -> Nat { match s { \"\" => 0, _ => ? } }",
            "fn bad(b: Bool) -> Nat { if b { 0 } else { ? } }",
            "fn bad(p: 0.0 / 0.0 === -(0.0 / 0.0)) -> Void { match p { refl => ? } }",
            "fn bad(p: 1 / 0 === 0) -> Void { match p { refl => ? } }",
            "fn bad(p: (|v: Void| 0) === (|v: Void| 1)) -> Void { match p { refl => ? } }",
            "fn bad(p: Vec(Void, 1) === Vec(Void, 2)) -> Void { match p { refl => ? } }",
            "data Same: (A: Type) -> A -> Type(1) { Is -> Same(Nat, 0) }
            fn bad(A: Type, a: A, s: Same(A, a)) -> Void { match s { Is => ? } }",
        ],
    );
}

#[test]
fn termination() {
    let recursive = |rest: &str| format!("data T {{ L, N(T, T), F(Nat -> T) }} #[decreases(?)] fn bad{rest}");
    let programs = [
        "(n: Nat) -> Void { bad(n) }",
        "(n: Nat) -> Nat { match n { 0 => 0, k + 1 => bad(k + 1) } }",
        "(n: Nat) -> Nat { match n { 0 => bad(0), k + 1 => 0 } }",
        "(n: Nat) -> Nat { match n { k + 2 => bad(2), _ => 0 } }",
        "(n: Nat) -> Nat { match n { 0 => 0, k + 1 => bad(match k { 0 => n, j + 1 => j }) } }",
        "(n: Nat) -> Nat { match n { 0 => 0, k + 1 => bad(match () { MkUnit => n }) } }",
        "(n: Nat) -> Nat { match n { 0 => 0, k + 1 => bad((|x: Nat| n)(k)) } }",
        "(n: Nat) -> Nat { match n { 0 => 0, k + 1 => (|k: Nat| bad(k))(n) } }",
        "(n: Nat) -> Nat { match n { 0 => 0, k + 1 => { let f = bad; f(n) } } }",
        "(n: Nat, m: Nat) -> Nat { match n { 0 => 0, k + 1 => bad(k, bad(n, m)) } }",
        "(n: Nat, m: Nat) -> Nat { match n { 0 => 0, k + 1 => bad(m + 1, k) } }",
        "(n: Nat, m: Nat) -> Nat { match (n, m) { (a + 1, b + 1) => bad(a, m + 1) + bad(n + 1, b), _ => 0 } }",
        "(t: T) -> Nat { match t { N(a, b) => bad(N(b, a)), _ => 0 } }",
        "(t: T) -> Nat { match t { N(a, b) => bad(N(a, b)), _ => 0 } }",
        "(t: T) -> Nat { match t { F(f) => bad(F(|n| f(n + 1))), _ => 0 } }",
        "(f: Nat -> Nat, n: Nat) -> Nat { match n { 0 => 0, k + 1 => bad(f, f(k)) } }",
        "(n: Int) -> Nat { bad(n + -1) }",
        // Through a local function, whose parameters have only the bounds that all its uses give them.
        "(n: Nat) -> Nat { let f = |x: Nat| bad(x); match n { 0 => f(n), k + 1 => f(k) } }",
        "(n: Nat) -> Nat { let f = |x: Nat| bad(x); match n { 0 => 0, k + 1 => f(k) + [n].map(f)[0] } }",
        "(n: Nat) -> Nat { let f = |x: Nat| bad(x); let g = f; match n { 0 => 0, k + 1 => f(k) + g(n) } }",
        "(n: Nat) -> Nat { let f = |x: Nat, y: Nat| bad(y); match n { 0 => 0, k + 1 => { let g = f(k); f(k, k) + g(n) } } }",
        "(n: Nat) -> Nat { let f = |x: Nat| bad(x); let g = |y: Nat| f(y); match n { 0 => g(n), k + 1 => f(k) } }",
        "<m: Nat>(n: Nat, v: Vec(Nat, m)) -> Vec(Nat, m) { let f = |x: Nat| bad(x, v); match (v, n) { (Nil, _) => f(n), (_, 0) => v, (_, k + 1) => f(k) } }",
        // In a type, where it would never run.
        "(n: Nat) -> Nat { let f = |x: Vec(Nat, bad(n))| 0; 0 }",
        "(n: Nat) -> Nat { let v: Option(Vec(Nat, bad(n))) = None; 0 }",
    ];
    assert_refused(NotTerminating, &programs.map(recursive).each_ref().map(String::as_str));
    assert_refused(
        NotTerminating,
        &["#[decreases(?)] fn bad(n: Nat) -> Nat { match n { 0 => 0, k + 1 => back(k) } }
            #[decreases(?)] fn back(n: Nat) -> Nat { bad(n + 1) }"],
    );
}

#[test]
fn cycles() {
    assert_refused(
        Unavailable,
        &[
            "const bad_stub: Void = ?; const bad: Void = bad_stub;",
            "const bad_stub: Void = ?; const other: Void = bad_stub; const bad: Void = other;",
            "const bad_stub: Void = ?; fn other(n: Nat) -> Void { match n { 0 => bad_stub, k + 1 => other(k) } }
            const bad: Void = other(0);",
            "type BadStub = Nat; type Bad = BadStub -> Void;",
            "fn bad_stub(n: Nat) -> Type { Nat } fn bad(n: bad_stub(0)) -> Type { Nat }",
            "data BadStub {} data Bad: BadStub -> Type {}",
            "data BadStub {} fn Other(b: BadStub) -> Type { match b {} } data Bad { B(b: Bad, Other(b as ?)) }",
            "extern fn lie_stub() -> Void = lie; fn bad() -> Void { lie_stub() }",
        ],
    );
}

#[test]
fn positivity() {
    let programs = [
        "data Bad { B(BadStub -> Void) }",
        "data Bad { B((BadStub -> Bool) -> Bool) }",
        "data Bad { B<f: BadStub -> Void>(Unit) }",
        "data Bad { B(Nat -> List(BadStub -> Void)) }",
        "data Not(A: Type) { N(A -> Void) } data Bad { B(Not(BadStub)) }",
        "data Flip(A: Type, B: Type) { X(A -> Void), Y(Flip(B, A)) } data Bad { B(Flip(Nat, BadStub)) }",
        "data Other { O(BadStub) } data Bad { B(Other -> Void) }",
        "fn Other(u: Unit) -> Type { match u { MkUnit => BadStub } } data Bad { B(u: Unit, Other(u) -> Void) }",
        "fn Pick(b: Bool, A: Type) -> Type { if b { A -> Void } else { Unit } } data Bad { B(b: Bool, Pick(b, BadStub)) }",
        "fn Each(n: Nat, A: Type) -> Type { match n { 0 => Unit, k + 1 => Pair(A -> Void, Each(k, A)) } }
        data Bad { B(n: Nat, Each(n, BadStub)) }",
        "data Boxed: Type(1) { Box(Type) } fn Neg(b: Boxed) -> Type { match b { Box(a) => a -> Void } }
        data Holds(b: Boxed) { H(Neg(b)) } data Bad { B(Holds(Box(BadStub))) }",
        "data Bad(F: Type -> Type) { B(F(BadStub(F))) }",
        "data Bad(A: Type) { B(BadStub(BadStub(A))) }",
        "data Bad { B(Sigma(Nat, |n| BadStub -> Void)) }",
        "data Is: Type -> Type { Void_ -> Is(Void) } data Bad { B(Is(BadStub)) }",
        "data Bad { B(a: BadStub, a === a -> Void) }",
        "data Bad: Type -> Type { B -> Bad(BadStub(Nat)) }",
    ];
    for text in programs {
        // The stub has the head of the real type.
        let head = &text[text.find("data Bad").unwrap() + "data Bad".len()..];
        assert_refused(NotPositive, &[&format!("data BadStub{}{{}} {text}", &head[..head.find('{').unwrap()])]);
    }
}

#[test]
fn a_vector_literal_needs_the_real_vec() {
    on_large_stack(|| {
        let mut program = accept(&load("const bad: Vec(Void, 0) = [];")).unwrap();
        program.data[2].constructors[0].indices = vec![Term::nat(1)];
        assert_eq!(super::reasons(&program, 10_000), [Malformed, Unavailable]);
    });
}

#[test]
fn chars_needs_the_real_list() {
    on_large_stack(|| {
        let mut program = accept(&load("const bad: List(Str) = chars(\"a\");")).unwrap();
        program.data[3].constructors[1].fields[0].binder.ty = Term::holds(Term::truth(false));
        assert_eq!(super::reasons(&program, 10_000), [Malformed, Unavailable]);
    });
}

#[test]
fn structural_operators_have_no_laws() {
    let programs = [
        "fn bad(x: Option(Float)) -> x == x { ? }",
        "data H { H<secret: Nat> } fn bad(a: H, b: H, same: a == b) -> a === b { ? }",
        "fn bad(a: Nat, b: Nat) -> (Some(a) == Some(b)) === (Some(a) != Some(b)) { ? }",
        "fn bad(a: Nat, b: Nat) -> to_string(a) === to_string(b) { ? }",
        "fn bad(a: Nat) -> a & 1 === a | 1 { ? }",
    ];
    assert_refused(Unequal, &programs);
}
