//! A well-typed interpreter for the simply typed lambda calculus, fed by an untyped syntax tree.
//!
//! `eval` is proved: it has no case for an ill-typed term and no tags on its values. There is no type checker in
//! front of it either. `annotate` builds a typed term at the index `?`, and since constructors compose what is known
//! of their fields, building the term is checking it.

grind::grind! {
    /// The types of the object language.
    pub data Ty { Number, Arrow(Ty, Ty) }

    /// What a parser gives. Variables are de Bruijn indices.
    pub data Syntax { Literal(Nat), Plus(Syntax, Syntax), Variable(Nat), Lambda(Ty, Syntax), Call(Syntax, Syntax) }

    data Context { Empty, Bind(Ty, Context) }

    data Member: Context -> Ty -> Type {
        Here<g: Context, t: Ty> -> Member(Bind(t, g), t),
        There<g: Context, t: Ty, other: Ty>(Member(g, t)) -> Member(Bind(other, g), t),
    }

    data Term: Context -> Ty -> Type {
        Lit<g: Context>(Nat) -> Term(g, Number),
        Add<g: Context>(Term(g, Number), Term(g, Number)) -> Term(g, Number),
        Var<g: Context, t: Ty>(Member(g, t)) -> Term(g, t),
        Lam<g: Context, b: Ty>(a: Ty, Term(Bind(a, g), b)) -> Term(g, Arrow(a, b)),
        App<g: Context, a: Ty, b: Ty>(Term(g, Arrow(a, b)), Term(g, a)) -> Term(g, b),
    }

    fn Meaning(t: Ty) -> Type {
        match t { Number => Nat, Arrow(a, b) => Meaning(a) -> Meaning(b) }
    }

    fn Env(g: Context) -> Type {
        match g { Empty => Unit, Bind(t, rest) => (Meaning(t), Env(rest)) }
    }

    fn look_up<g: Context, t: Ty>(member: Member(g, t), env: Env(g)) -> Meaning(t) {
        match member {
            Here => { let (value, _) = env; value },
            There(further) => { let (_, rest) = env; look_up(further, rest) },
        }
    }

    #[deny(unknown)]
    fn eval<g: Context, t: Ty>(term: Term(g, t), env: Env(g)) -> Meaning(t) {
        match term {
            Lit(n) => n,
            Add(x, y) => eval(x, env) + eval(y, env),
            Var(member) => look_up(member, env),
            Lam(_, body) => |x| eval(body, (x, env)),
            App(f, x) => eval(f, env)(eval(x, env)),
        }
    }

    fn member(index: Nat) -> Member(?, ?) {
        match index { 0 => Here::<?, ?>, outer + 1 => There::<?, ?, ?>(member(outer)) }
    }

    fn annotate(g: Context, syntax: Syntax) -> Term(g, ?) {
        match syntax {
            Literal(n) => Lit(n),
            Plus(x, y) => Add(annotate(g, x), annotate(g, y)),
            Variable(index) => Var::<g, ?>(member(index)),
            Lambda(a, body) => Lam(a, annotate(Bind(a, g), body)),
            Call(f, x) => App(annotate(g, f), annotate(g, x)),
        }
    }

    /// Runs a closed program of type `Number`.
    pub fn run(program: Syntax) -> Nat {
        eval(annotate(Empty, program) as Term(Empty, Number), ())
    }
}

use Syntax::{Literal, Variable};

fn plus(x: Syntax, y: Syntax) -> Syntax {
    Syntax::Plus(Box::new(x), Box::new(y))
}

fn lambda(parameter: Ty, body: Syntax) -> Syntax {
    Syntax::Lambda(parameter, Box::new(body))
}

fn call(function: Syntax, argument: Syntax) -> Syntax {
    Syntax::Call(Box::new(function), Box::new(argument))
}

fn main() {
    let on_numbers = Ty::Arrow(Box::new(Ty::Number), Box::new(Ty::Number));
    let twice = lambda(on_numbers, lambda(Ty::Number, call(Variable(1), call(Variable(1), Variable(0)))));
    let double = lambda(Ty::Number, plus(Variable(0), Variable(0)));
    let programs = [
        ("twice double 5", call(call(twice.clone(), double.clone()), Literal(5))),
        ("twice 5", call(twice, Literal(5))),
        ("1 + double", plus(Literal(1), double)),
        ("an unbound variable", Variable(0)),
    ];
    for (text, program) in programs {
        match run(&program) {
            Ok(number) => println!("{text} = {number}"),
            Err(error) => println!("{text} is refused at {error}"),
        }
    }
}
