//! Values as text, in the user's own names.

use crate::calculus::{DataId, Declaration, FileId, GlobalKind, Name, Primitive, Span, Term, Tm, Universe, print};
use crate::elaborate::context::Scope;
use crate::elaborate::error::{Comparison, Fault, Namesake, Reason};
use crate::elaborate::finish::zonk_partially;
use crate::normalize::{Evaluator, Flexible, Sum, Val, Value, conversion, inspect, polynomial, quote};

/// How many steps it is worth to print a type more simply.
const SIMPLIFYING_STEPS: u64 = 20_000;

/// How many variables an obligation lists.
const LISTED_VARIABLES: usize = 64;

/// How much of a type is searched for items of one name. A message shows less than this.
const SEARCHED_NODES: usize = 2_000;

/// An item's name, and where it is declared unless it is built in.
type Mention = (Name, Option<Span>);

pub struct Printer<'p, 'a> {
    pub n: &'p Evaluator<'a>,
    pub scope: &'p Scope<'a>,
}

impl<'a> Printer<'_, 'a> {
    /// A value as it was written, or normalized if that is shorter and loses nothing.
    pub fn show(&self, value: Val<'a>) -> String {
        let written = self.print(&quote::for_printing(self.n, self.scope.env, value));
        match self.n.effects.catch_approximation(|| self.show_normal(value)) {
            (Some(normal), false) if normal.len() < written.len() && !self.is_alias(value) => normal,
            _ => written,
        }
    }

    fn is_alias(&self, value: Val<'a>) -> bool {
        conversion::folded_global(self.n, value).is_some_and(|id| self.n.program[id].kind == GlobalKind::Alias)
    }

    /// `None` if that takes long, or if the value mentions a variable that comparison made up.
    fn show_normal(&self, value: Val<'a>) -> Option<String> {
        let env = self.scope.env;
        let normal = self.n.budget.on_allowance(SIMPLIFYING_STEPS, || {
            quote::try_as_written(self.n, env, value).map(|_| quote::normal(self.n, env, value))
        });
        normal.flatten().map(|term| self.print(&term))
    }

    pub fn print(&self, term: &Tm) -> String {
        let (term, mut reach) = (zonk_partially(self.n, term), 0);
        term.for_each_free(&mut |index| reach = reach.max(index.0 + 1));
        let mut names: Vec<_> = self.scope.variables().take(reach).map(|variable| variable.name.clone()).collect();
        names.reverse();
        print::surface(self.n.program, &names, &term)
    }

    /// Describes a failed comparison, given the innermost parts that differ.
    pub fn comparison(&self, found: Val<'a>, expected: Val<'a>, conflict: Option<(Val<'a>, Val<'a>)>) -> Comparison {
        let n = self.n;
        let (a, b) = conflict.unwrap_or((found, expected));

        let reason = match (n.force(a), n.force(b)) {
            _ if inspect::holds_error(n, found) || inspect::holds_error(n, expected) => Reason::Failed,
            (Value::Meta(..), _) | (_, Value::Meta(..)) => Reason::NotInferable,
            (Value::Universe(_), Value::Universe(_)) => Reason::Level,
            (_, Value::Universe(_)) if std::ptr::eq(b, expected) => Reason::NotAType,
            (&Value::Primitive(found), &Value::Primitive(expected)) if found.is_number() && expected.is_number() => {
                Reason::OtherNumber(found, expected)
            }
            (Value::Pi(_), _) if std::ptr::eq(a, found) => Reason::MissingArguments,
            (found @ (Value::Data(..) | Value::Primitive(_)), Value::Data(DataId::VEC, _)) => {
                self.sequence_like(found).map_or(Reason::Different, Reason::NotAVec)
            }
            (a, b) if self.might_be_equal(a, b) => Reason::Unproved,
            _ => Reason::Different,
        };
        let (missing, namesakes) = (self.missing(found, expected), self.namesakes([expected, b], [found, a]));
        let (expected, found) = (self.show(expected), self.show(found));
        let parts = self.show_normal(b).zip(self.show_normal(a));
        let parts = parts.filter(|(b, a)| (b, a) != (&expected, &found) && a != b && reason != Reason::NotInferable);
        Comparison { expected, found, parts, reason, missing, namesakes }
    }

    /// The name of a forced type for which Rust has some of the functions that the prelude has for vectors.
    fn sequence_like(&self, ty: Val<'a>) -> Option<&'static str> {
        match *ty {
            Value::Primitive(Primitive::Str) => Some("Str"),
            Value::Data(id, _) if self.n.program[id].declaration.span.file == FileId::PRELUDE => {
                ["Option", "Result", "List"].into_iter().find(|name| **name == *self.n.program[id].declaration.name)
            }
            _ => None,
        }
    }

    /// The parameters that a function of type `found` takes, if all are named and no function is expected.
    fn missing(&self, found: Val<'a>, expected: Val<'a>) -> Vec<String> {
        let (Value::Pi(pi), false) = (self.n.force(found), matches!(self.n.force(expected), Value::Pi(_))) else {
            return Vec::new();
        };
        let (mut names, mut rest) = (vec![pi.binder.name.to_string()], pi.body);
        while let Term::Pi(binder, later) = &**rest {
            names.push(binder.name.to_string());
            rest = later;
        }
        // What follows an unnamed parameter belongs to the result.
        names.into_iter().take_while(|name| name != "_" && name != "()").collect()
    }

    /// The items that one side mentions and the other does not, where the other mentions one of the same name.
    fn namesakes(&self, expected: [Val<'a>; 2], found: [Val<'a>; 2]) -> Vec<Namesake> {
        let [expected, found] = [expected, found].map(|values| self.items_in(values));
        let told_apart = |own: &[Mention], others: &[Mention], is_expected| -> Vec<_> {
            let has_namesake = |it: &&Mention| !others.contains(it) && others.iter().any(|other| other.0 == it.0);
            let namesake =
                |(name, declared): &Mention| Namesake { name: name.clone(), is_expected, declared: *declared };
            own.iter().filter(has_namesake).map(namesake).collect()
        };
        told_apart(&expected, &found, true).into_iter().chain(told_apart(&found, &expected, false)).collect()
    }

    fn items_in(&self, values: [Val<'a>; 2]) -> Vec<Mention> {
        let (program, mut items, mut visited) = (self.n.program, Vec::new(), 0);
        let declared = |it: &Declaration| (it.name.clone(), Some(it.span));
        for value in values {
            zonk_partially(self.n, &quote::for_printing(self.n, self.scope.env, value)).any(&mut |term, _| {
                let item = match *term {
                    Term::Data(id, _) => Some(declared(&program[id].declaration)),
                    Term::Global(id) => Some(declared(&program[id].declaration)),
                    Term::Primitive(primitive) => Some((primitive.name().into(), None)),
                    _ => None,
                };
                items.extend(item.filter(|item| !items.contains(item)));
                visited += 1;
                visited > SEARCHED_NODES
            });
        }
        items
    }

    pub fn wrong_universe(&self, ty: Val<'a>, found: Universe, expected: Universe) -> Fault {
        let [found, expected] = [found, expected].map(|universe| self.n.levels.least(universe));
        let is_nameable = quote::try_as_written(self.n, self.scope.env, ty).is_some();
        Fault::WrongUniverse { ty: is_nameable.then(|| self.show(ty)), found, expected }
    }

    /// Whether two forced values that differ could be equal for some values of their variables.
    fn might_be_equal(&self, left: Val<'a>, right: Val<'a>) -> bool {
        let is_variable = |value: Val<'a>| value.is_neutral() && Flexible::of(value).is_none();
        if !matches!(left, Value::Nat(_)) && !matches!(right, Value::Nat(_)) {
            return is_variable(left) || is_variable(right);
        }
        let (mut left, mut right) = (Sum::of(left), Sum::of(right));
        polynomial::cancel_precise(self.n, &mut left, &mut right);
        !left.is_below(&right) && !right.is_below(&left) && left.atoms().chain(right.atoms()).any(is_variable)
    }

    /// The innermost named variables with their types and what is learnt of them, outermost first.
    pub(super) fn variables(&self) -> Vec<(String, String)> {
        let variables = self.scope.variables().zip(self.scope.env.values()).enumerate();
        let named =
            variables.filter(|(_, (variable, _))| !matches!(&*variable.name, "_" | "()")).take(LISTED_VARIABLES);
        let described = named.map(|(index, (variable, value))| {
            let fact = self.n.unfold(value).filter(|_| matches!(value, Value::Var(..)));
            let learnt = fact.map_or_else(String::new, |fact| format!(" = {}", self.show(fact)));
            (self.print(&Term::var(index)), self.show(variable.ty) + &learnt)
        });
        let mut scope: Vec<_> = described.collect();
        scope.reverse();
        scope
    }
}
