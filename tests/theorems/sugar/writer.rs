//! Writes a program together with its meaning.

use std::collections::BTreeSet;
use std::rc::Rc;

use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::model::{self, DECLARATIONS, Env, Meaning, Outcome, Ty, Value};

/// Few, so that they often hide each other.
pub const NAMES: [&str; 8] = ["a", "b", "c", "d", "e", "i", "j", "k"];

pub struct Writer {
    random: TestRng,
    pub scope: Vec<Variable>,
    pub features: BTreeSet<&'static str>,
    /// How many more forms with branches the function may get.
    pub fuel: usize,
    /// It has a `Tree` parameter, and gives a `Nat`.
    pub is_recursive: bool,
}

#[derive(Clone)]
pub struct Variable {
    pub name: &'static str,
    pub ty: Ty,
    /// The least and the greatest number that the facts allow.
    pub bounds: Option<(i64, i64)>,
    /// It is a vector whose type says that it is not empty, or a tree that is smaller than the parameter.
    pub is_refined: bool,
    /// It is a vector whose length a match has refined, so that another could have impossible arms.
    pub is_matched: bool,
}

#[derive(Clone)]
pub struct Code {
    pub text: String,
    pub meaning: Meaning,
}

pub struct Written {
    pub text: String,
    /// That of `main`.
    pub value: Value,
    pub features: BTreeSet<&'static str>,
}

impl Variable {
    pub fn new(name: &'static str, ty: &Ty) -> Self {
        Self { name, ty: ty.clone(), bounds: None, is_refined: false, is_matched: false }
    }

    pub fn code(&self) -> Code {
        let name = self.name;
        Code::new(name.into(), move |env| Ok(env.get(name)))
    }
}

impl Code {
    pub fn new(text: String, meaning: impl Fn(&Env) -> Outcome + 'static) -> Self {
        Self { text, meaning: Rc::new(meaning) }
    }

    /// `form` with its `$`s replaced by the parts, whose values `combine` is given.
    pub fn of(form: &str, parts: Vec<Self>, combine: impl Fn(Vec<Value>) -> Value + 'static) -> Self {
        let texts = parts.iter().map(|part| &*part.text).chain([""]);
        let text = form.split('$').zip(texts).flat_map(|(piece, part)| [piece, part]).collect();
        Self::new(text, move |env| Ok(combine(parts.iter().map(|it| it.run(env)).collect::<Result<_, _>>()?)))
    }

    pub fn run(&self, env: &Env) -> Outcome {
        (self.meaning)(env)
    }
}

/// A function whose goals all follow from its facts, and a `main` that calls it a few times.
pub fn program(random: TestRng) -> Written {
    let mut it = Writer { random, scope: Vec::new(), features: BTreeSet::new(), fuel: 0, is_recursive: false };
    it.is_recursive = it.chance(25);
    let result = if it.is_recursive || it.chance(50) { Ty::Nat } else { it.ty(1) };
    let mut types = Vec::from_iter(it.is_recursive.then_some(Ty::Tree));
    types.extend(it.chance(35).then_some(Ty::Vec));
    types.extend([it.ty(2), it.ty(2), Ty::Nat]);

    let calls: Vec<Vec<_>> = (0..3).map(|_| types.iter().map(|ty| it.constant(ty, 2)).collect()).collect();
    // The parameters that a recursive call passes on have names that nothing hides.
    let parameters: Vec<_> = ["p", "q", "r", "s", "t"].into_iter().zip(&types).collect();
    (it.scope, it.fuel) = (parameters.iter().map(|(name, ty)| Variable::new(name, ty)).collect(), 3 + it.below(8));
    let body = it.block(&result, Some(&result));

    let list = |texts: Vec<String>| texts.join(", ");
    let signature = list(parameters.iter().map(|(name, ty)| format!("{name}: {}", ty.text())).collect());
    let implicits = if types.contains(&Ty::Vec) { "<n: Nat>" } else { "" };
    let texts = calls.iter().map(|call| format!("f({})", list(call.iter().map(|it| it.0.clone()).collect())));
    let (result, main) = (result.text(), list(texts.collect()));
    let text = format!(
        "#![deny(unknown, partial)]\n{DECLARATIONS}fn f{implicits}({signature}) -> {result} {}\n\
         fn main() -> [{result}; 3] {{ [{main}] }}\n",
        body.text
    );
    let values = calls.into_iter().map(|call| {
        model::call(&body.meaning, parameters.iter().zip(call).map(|(it, (_, value))| (it.0, value)).collect())
    });
    Written { text, value: Value::Items(values.collect()), features: it.features }
}

impl Writer {
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn among<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| options[self.below(options.len())].clone())
    }

    pub fn one_of<T: Clone, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.below(N)].clone()
    }

    pub fn note(&mut self, feature: &'static str) {
        self.features.insert(feature);
    }

    /// Runs `job` with more variables in scope.
    pub fn with<T>(&mut self, variables: Vec<Variable>, job: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.scope.len();
        self.scope.extend(variables);
        let result = job(self);
        self.scope.truncate(depth);
        result
    }

    /// The position of a variable that passes `test`, and that no other hides.
    pub fn find(&mut self, test: impl Fn(&Variable) -> bool) -> Option<usize> {
        let is_visible = |at: &usize| self.scope[at + 1..].iter().all(|later| later.name != self.scope[*at].name);
        let found: Vec<_> = (0..self.scope.len()).filter(is_visible).filter(|at| test(&self.scope[*at])).collect();
        self.among(&found)
    }

    pub fn ty(&mut self, depth: usize) -> Ty {
        match self.below(if depth == 0 { 10 } else { 15 }) {
            0..=2 => Ty::Nat,
            3 => Ty::Int,
            4 => Ty::Bool,
            5 => self.one_of([Ty::Str, Ty::Float]),
            6 | 7 => Ty::Shape,
            8 => Ty::Point,
            9 => Ty::List,
            10 | 11 => Ty::Option(Rc::new(self.ty(depth - 1))),
            _ => Ty::Pair(Rc::new(self.ty(depth - 1)), Rc::new(self.ty(depth - 1))),
        }
    }

    /// One of a few values of a built-in type, so that patterns often match.
    pub fn literal(&mut self, ty: &Ty) -> Value {
        match ty {
            Ty::Nat => Value::Whole(self.below(6) as i64),
            Ty::Int => Value::Whole(self.below(7) as i64 - 3),
            Ty::Bool => Value::Bool(self.chance(50)),
            Ty::Str => Value::Str(self.one_of(["", "a", "ab"]).into()),
            _ => Value::Float(self.one_of([-1.5, 0.5, 1.0, 2.5])),
        }
    }

    /// A value and its text.
    pub fn constant(&mut self, ty: &Ty, depth: usize) -> (String, Value) {
        let constructors = ty.constructors();
        let allowed = if *ty == Ty::Tree && depth == 0 { &constructors[..1] } else { &constructors[..] };
        if let Some((name, fields)) = self.among(allowed) {
            let (texts, values) = fields.iter().map(|field| self.constant(field, depth.saturating_sub(1))).unzip();
            return (spell(name, texts), Value::Data(name, values));
        }
        if !matches!(ty, Ty::List | Ty::Vec) {
            let value = self.literal(ty);
            return (value.literal(), value);
        }
        let items: Vec<_> = (0..self.below(4)).map(|_| self.literal(&Ty::Nat)).collect();
        let texts = items.iter().map(Value::literal);
        // With `?` for the type, a literal in brackets would be a vector.
        let text = match ty {
            Ty::List => texts.rfold("List::Nil".into(), |tail, head| format!("List::Cons({head}, {tail})")),
            _ => format!("[{}]", texts.collect::<Vec<_>>().join(", ")),
        };
        (text, Value::Items(items))
    }
}

/// A constructor with all its fields, as an expression or a pattern.
pub fn spell(name: &str, fields: Vec<String>) -> String {
    match model::field_names(name) {
        Some([first, second]) => format!("{name} {{ {first}: {}, {second}: {} }}", fields[0], fields[1]),
        None if fields.is_empty() => name.into(),
        None => format!("{}({})", if name == "MkPair" { "" } else { name }, fields.join(", ")),
    }
}
