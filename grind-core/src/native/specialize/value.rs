//! What is known of a value at compile time.

use std::rc::Rc;

use super::{Key, Obstacle, Result, TOO_LARGE, obstacle};
use crate::calculus::{GlobalId, Index, Term, Tm};
use crate::native::ir::{self, Atom, Repr, Var};

/// Recursion that wraps a closure in another at each step never has the same shape twice.
const LONGEST_KEY: usize = 600;

#[derive(Clone)]
pub enum Value<'p> {
    Atom(Atom),
    /// A struct or a tuple, field by field.
    Record(Repr, Rc<[Value<'p>]>),
    /// A proof.
    Erased,
    /// `k + ?`, where `k` is 0 for anything but a `Nat`.
    Unknown(Atom),
    /// An annotation that native code cannot compute. That matters only if it is needed.
    Unavailable(Rc<Obstacle>),
    /// A type, or an index in one, that is computed wherever it is needed.
    Delayed(&'p Tm, Env<'p>),
    /// A type of which a generic function knows only the layout, and whether it is another such.
    Parameter(Repr, usize),
    /// The type of a value from Rust, of which not even the invariants of its own declaration have been tested.
    Raw,
    /// The index that is being solved for.
    Wanted,
    Function(Rc<Function<'p>>),
}

pub enum Function<'p> {
    /// With fewer arguments than it takes.
    Global(GlobalId, Vec<Value<'p>>),
    Lambda(&'p Tm, Env<'p>),
    /// A function, and the types that it is cast from and to.
    Wrapped([Value<'p>; 3]),
}

#[derive(Clone, Default)]
pub struct Env<'p>(Option<Rc<(Value<'p>, Env<'p>)>>);

impl<'p> Env<'p> {
    pub fn of(values: &[Value<'p>]) -> Self {
        Self::default().with_all(values)
    }

    #[must_use]
    pub fn with(&self, value: Value<'p>) -> Self {
        Self(Some(Rc::new((value, self.clone()))))
    }

    #[must_use]
    pub fn with_all(&self, values: &[Value<'p>]) -> Self {
        values.iter().fold(self.clone(), |env, value| env.with(value.clone()))
    }

    pub fn get(&self, Index(index): Index) -> &Value<'p> {
        let mut entry = self.0.as_deref();
        for _ in 0..index {
            entry = entry.and_then(|(_, outer)| outer.0.as_deref());
        }
        entry.map_or_else(|| crate::invariant::broken("a term's variables are in scope"), |(value, _)| value)
    }

    /// Whether `test` holds of the value of any variable that a term has, also through those that are delayed.
    pub fn any(&self, term: &Term, test: &mut dyn FnMut(&Value<'p>) -> bool) -> bool {
        term.any(&mut |part, depth| match part {
            Term::Var(Index(index)) if *index >= depth => self.get(Index(index - depth)).any(test),
            _ => false,
        })
    }
}

impl<'p> Value<'p> {
    pub const UNKNOWN: Self = Self::Unknown(Atom::Nat(0));

    pub fn delay(term: &'p Tm, env: &Env<'p>) -> Self {
        match **term {
            Term::Var(index) => env.get(index).clone(),
            _ => Self::Delayed(term, env.clone()),
        }
    }

    pub fn delay_all(terms: &'p [Tm], env: &Env<'p>) -> Vec<Self> {
        terms.iter().map(|term| Self::delay(term, env)).collect()
    }

    pub fn unavailable(what: &'static str) -> Self {
        Self::Unavailable(Rc::new(Obstacle { what: what.into(), within: None }))
    }

    pub fn any(&self, test: &mut dyn FnMut(&Self) -> bool) -> bool {
        test(self) || matches!(self, Self::Delayed(term, env) if env.any(term, test))
    }

    /// Whether it is a `?` with no bound.
    pub fn is_bare_unknown(&self) -> bool {
        match self {
            Self::Delayed(term, _) => matches!(***term, Term::Unknown { .. }),
            _ => matches!(self, Self::Unknown(Atom::Nat(0))),
        }
    }
}

/// Closure conversion: values without their atoms, which become the parameters of a function.
#[derive(Default)]
pub struct Shape {
    pub key: Key,
    pub arguments: Vec<Atom>,
    pub parameters: Vec<Repr>,
    /// The identities of the type parameters, in the order in which they were met.
    types: Vec<usize>,
}

impl Shape {
    /// The value as the function sees it. `variables` are those of its caller.
    pub fn convert<'p>(&mut self, value: &Value<'p>, variables: &[Repr]) -> Result<Value<'p>> {
        if self.key.len() > LONGEST_KEY {
            return obstacle(TOO_LARGE);
        }
        let (case, converted) = match value {
            Value::Atom(atom) => (0, Value::Atom(self.parameter(*atom, variables))),
            Value::Record(repr, fields) => {
                let fields = self.convert_all(fields, variables)?;
                self.key.push(repr.0);
                (1, Value::Record(*repr, fields.into()))
            }
            Value::Erased => (2, Value::Erased),
            Value::Unknown(Atom::Nat(0)) => (3, Value::UNKNOWN),
            Value::Unknown(least) => (4, Value::Unknown(self.parameter(*least, variables))),
            Value::Unavailable(_) | Value::Wanted => (5, value.clone()),
            Value::Raw => (6, Value::Raw),
            Value::Delayed(term, env) => (7, Value::Delayed(term, self.capture(term, env, variables)?)),
            Value::Parameter(repr, identity) => {
                let position = self.types.iter().position(|it| it == identity).unwrap_or_else(|| {
                    self.types.push(*identity);
                    self.types.len() - 1
                });
                self.key.extend([repr.0, position]);
                (8, Value::Parameter(*repr, position))
            }
            Value::Function(function) => {
                let (case, function) = self.convert_function(function, variables)?;
                (case, Value::Function(Rc::new(function)))
            }
        };
        // Read from its end, a key tells its parts apart.
        self.key.push(case);
        Ok(converted)
    }

    fn convert_function<'p>(&mut self, function: &Function<'p>, variables: &[Repr]) -> Result<(usize, Function<'p>)> {
        Ok(match function {
            Function::Global(id, given) => {
                let given = self.convert_all(given, variables)?;
                self.key.extend([given.len(), id.0]);
                (9, Function::Global(*id, given))
            }
            Function::Lambda(term, env) => (10, Function::Lambda(term, self.capture(term, env, variables)?)),
            Function::Wrapped([inner, from, to]) => {
                let mut convert = |value| self.convert(value, variables);
                (11, Function::Wrapped([convert(inner)?, convert(from)?, convert(to)?]))
            }
        })
    }

    pub fn convert_all<'p>(&mut self, values: &[Value<'p>], variables: &[Repr]) -> Result<Vec<Value<'p>>> {
        let mut converted = Vec::new();
        for value in values {
            converted.push(self.convert(value, variables)?);
        }
        Ok(converted)
    }

    fn parameter(&mut self, atom: Atom, variables: &[Repr]) -> Atom {
        let repr = ir::repr_of(variables, atom);
        self.key.push(repr.0);
        self.arguments.push(atom);
        self.parameters.push(repr);
        Atom::Var(Var(self.parameters.len() - 1))
    }

    /// Only what the term has of its environment.
    fn capture<'p>(&mut self, term: &'p Tm, env: &Env<'p>, variables: &[Repr]) -> Result<Env<'p>> {
        let mut is_free = Vec::new();
        term.for_each_free(&mut |Index(index)| {
            is_free.resize(is_free.len().max(index + 1), false);
            is_free[index] = true;
        });
        let mut captured = Env::default();
        for (index, is_free) in is_free.into_iter().enumerate().rev() {
            captured =
                captured.with(if is_free { self.convert(env.get(Index(index)), variables)? } else { Value::Erased });
        }
        self.key.push(Rc::as_ptr(term).addr());
        Ok(captured)
    }
}
