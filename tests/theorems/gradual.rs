//! The gradual guarantees: a program with `?` for one expression is accepted, and does as well or less precisely.

use grind_core::calculus::{self, DataId, Definition, GlobalId, GlobalKind, Name, Operands, Primitive, Program, Tm};
use grind_core::machine::{Constructor, ErrorKind, Value};
use grind_core::normalize;
use grind_core::syntax::Loaded;

use crate::metatheory::{FUEL, call_of_main};
use crate::oracle::{Declarations, Evaluator, Mode, Rule};
use crate::product::{self, Machine, Run};
use crate::report::{Report, Verdict, Violation, guard, require};
use crate::{edit, metatheory};

pub const STATIC_GUARANTEE: &str = "the static gradual guarantee";

/// A program that is accepted, and the runs of its entry points that pass every check.
pub struct Original<'l> {
    loaded: &'l Loaded,
    program: &'l Program,
    runs: Vec<(Entry, Run)>,
}

/// A call that a host could make.
struct Entry {
    /// `None` for the final expression.
    name: Option<Name>,
    arguments: Vec<Value>,
}

impl Entry {
    fn root(&self, program: &Program) -> Option<GlobalId> {
        match &self.name {
            None => program.expression.as_ref().map(|it| it.global),
            Some(name) => roots(program).find(|id| program[*id].declaration.name == *name),
        }
    }

    /// Whether its run gets past a false claim, which a looser program may test. The oracle calls only `main`.
    fn passes_a_false_claim(&self, program: &Program) -> bool {
        let main = self.root(program).filter(|root| program.main == Some(*root));
        main.is_some_and(|main| metatheory::passes_a_false_claim(program, main))
    }

    /// Whether its run would stop at an arithmetic error if lemmas ran, as a looser one does.
    fn skips_an_arithmetic_error(&self, program: &Program) -> bool {
        let mut unproved = program.clone();
        unproved.globals.iter_mut().for_each(|global| global.declaration.proved = false);
        self.run(&unproved).is_some_and(|run| stops_at_arithmetic(&run))
    }

    fn run(&self, program: &Program) -> Option<Run> {
        let root = self.root(program)?;
        Machine::load(program, &[root]).run(root, &self.arguments)
    }
}

fn roots(program: &Program) -> impl Iterator<Item = GlobalId> {
    let callable = |global: &calculus::Global| global.declaration.exported && global.kind == GlobalKind::Function;
    (0..program.globals.len()).map(GlobalId).filter(move |id| callable(&program[*id]) || program.main == Some(*id))
}

impl<'l> Original<'l> {
    pub fn new(loaded: &'l Loaded, program: &'l Program) -> Self {
        let named = roots(program).filter_map(|id| {
            Some(Entry { name: Some(program[id].declaration.name.clone()), arguments: sample_arguments(program, id)? })
        });
        let last = program.expression.iter().filter(|it| it.captures.is_empty());
        let entries = named.chain(last.map(|_| Entry { name: None, arguments: vec![] }));
        Self {
            loaded,
            program,
            runs: entries
                .filter_map(|entry| entry.run(program).filter(|run| run.failure.is_none()).map(|run| (entry, run)))
                .collect(),
        }
    }

    /// Tests both guarantees with the expression at `position` loosened, then `also` on the looser program.
    pub fn loosen(
        &self,
        (position, span): (usize, calculus::Span),
        report: &mut Report,
        also: impl FnOnce(&Program, &mut Report) -> Verdict,
    ) -> Verdict {
        report.count("loosenings");
        let verdict = guard(|| {
            let program = self.statically(position)?;
            self.dynamically(&program, span, report)?;
            also(&program, report)
        });
        verdict.map_err(|Violation { property, details }| {
            let (place, text) =
                (self.loaded.sources.locate(span), self.loaded.sources.snippet(span).unwrap_or_default());
            Violation {
                property,
                details: format!("with `?` for `{text}` at {}:{}\n{details}", place.line, place.column),
            }
        })
    }

    fn statically(&self, position: usize) -> Result<Program, Violation> {
        let mut modules = self.loaded.modules.clone();
        let root = modules.last_mut().expect("there is a root");
        *root = edit::loosen(root, position);
        product::check(&modules).map_err(|error| Violation {
            property: STATIC_GUARANTEE.into(),
            details: format!("{}: {} {:?}", error.message, error.label, error.notes),
        })
    }

    fn dynamically(&self, program: &Program, loosened: calculus::Span, report: &mut Report) -> Verdict {
        for (entry, before) in &self.runs {
            let after = entry.run(program);
            // Loosened, a lemma runs, for any number of steps.
            if after.is_none() && product::check(&self.loaded.modules).is_ok_and(|original| skips_a_lemma(&original)) {
                report.count("undecided: a loosened lemma takes too many steps");
                continue;
            }
            report.count("runs of loosened programs");
            let holds = after.as_ref().is_some_and(|it| it.failure.is_none() && before.value.is_below(&it.value));
            if !holds && entry.passes_a_false_claim(self.program) {
                report.count("runs of loosened programs that test a claim whose proof assumed precise values");
                continue;
            }
            if after.as_ref().is_some_and(stops_at_arithmetic) && entry.skips_an_arithmetic_error(self.program) {
                report.count("runs of loosened programs in which a lemma runs and its arithmetic fails");
                continue;
            }
            if !holds && assumes_a_nat(self.program, program) {
                report.count("runs of loosened programs whose lower bound assumes a `Nat`");
                continue;
            }
            if !holds && builds_a_vector_for_a_list(self.program, program, loosened) {
                report.count("runs of loosened programs in which nothing says that a literal is a `List`");
                continue;
            }
            require(holds, "the dynamic gradual guarantee", || {
                let after = after.map(|it| (it.value, it.failure.as_ref().map(ToString::to_string)));
                format!("{:?} gave {:?}, and now {after:?}", entry.name, before.value)
            })?;
        }
        Ok(())
    }
}

fn stops_at_arithmetic(run: &Run) -> bool {
    run.failure.as_ref().is_some_and(|failure| failure.kind() == ErrorKind::Arithmetic)
}

fn skips_a_lemma(program: &Program) -> bool {
    let declarations = Declarations::new(program, Mode::Exact);
    let mut evaluator = Evaluator::new(&declarations, FUEL);
    // It need not get to the end.
    let _ = program.main.map(|main| evaluator.evaluate(&declarations.import(&call_of_main(program, main))?));
    evaluator.has_used(Rule::Lemma)
}

/// Whether an operator on values of type `?` has become one on `Nat`s, since a written `?` takes any type.
fn assumes_a_nat(original: &Program, looser: &Program) -> bool {
    let has_operator = |program: &Program, test: &dyn Fn(Operands, calculus::Span) -> bool| {
        let passes = |term: &calculus::Term| match *term {
            calculus::Term::Binary { operands, span, .. } => span != calculus::Span::default() && test(operands, span),
            _ => false,
        };
        program.globals.iter().any(
            |global| matches!(&global.definition, Definition::Body(body, _) if body.any(&mut |term, _| passes(term))),
        )
    };
    has_operator(original, &|operands, place| {
        operands == Operands::Unknown
            && has_operator(looser, &|operands, span| span == place && operands == Operands::Known(Primitive::Nat))
    })
}

/// Whether `[..]`, `Nil` or `Cons` has lost the expected type that made it a `List`, which the guarantees leave out.
fn builds_a_vector_for_a_list(original: &Program, looser: &Program, loosened: calculus::Span) -> bool {
    let lists = |program: &Program| {
        let mut places = Vec::new();
        for global in &program.globals {
            let Definition::Body(body, _) = &global.definition else { continue };
            body.any(&mut |term, _| {
                if let calculus::Term::Construct { id, span, .. } = *term {
                    places.extend((id.data == DataId::LIST && span.file == loosened.file).then_some(span));
                }
                false
            });
        }
        places
    };
    let kept = lists(looser);
    lists(original).iter().any(|it| (it.start < loosened.start || loosened.end < it.end) && !kept.contains(it))
}

/// An argument for each parameter, if their types are simple enough to guess one.
fn sample_arguments(program: &Program, id: GlobalId) -> Option<Vec<Value>> {
    let (mut ty, mut arguments) = (normalize::expose(program, &[], &program[id].ty), vec![]);
    while let calculus::Term::Pi(binder, rest) = &*ty.clone()
        && arguments.len() < program[id].arity
    {
        arguments.push(if arguments.len() < program[id].implicits { Value::omitted() } else { sample(&binder.ty)? });
        ty = rest.clone();
    }
    Some(arguments)
}

fn sample(ty: &Tm) -> Option<Value> {
    use calculus::Term::{Data, Equality, Unknown, Var};
    Some(match &**ty {
        calculus::Term::Primitive(Primitive::Bool) => Value::bool(true),
        calculus::Term::Primitive(Primitive::Float) => Value::float(1.5),
        calculus::Term::Primitive(Primitive::Str) => Value::str("text"),
        calculus::Term::Primitive(_) | Unknown { .. } | Var(_) => Value::nat(1),
        Equality { .. } => Value::omitted(),
        calculus::Term::Subset(binder, _) => sample(&binder.ty)?,
        Data(DataId::UNIT, _) => Value::unit(),
        Data(DataId::PAIR, parts) => Value::data(Constructor::PAIR, [sample(&parts[0])?, sample(&parts[1])?]),
        Data(DataId::OPTION, parts) => Value::data(Constructor::SOME, [sample(&parts[0])?]),
        Data(DataId::VEC, parts) => Value::vector(vec![sample(&parts[0])?; 2].into_iter()),
        Data(DataId::LIST, parts) => Value::list(vec![sample(&parts[0])?; 2].into_iter()),
        _ => return None,
    })
}
