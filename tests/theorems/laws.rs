//! The laws of algebraic precision, for casts and meets between generated types.

use std::ops::Range;

use grind_core::calculus::{Definition, Global, GlobalId, Program, Recursion, Span, Term, Tm, Universe};
use grind_core::elaborate;
use grind_core::normalize::{self, Agreement};
use grind_core::stack::on_large_stack;
use proptest::prelude::{Rng, Strategy};
use proptest::test_runner::TestRng;

use crate::generated::{accept, load};
use crate::metatheory::{self, FUEL, PROBED, decided};
use crate::oracle::{Declarations, Detail, Evaluator, Mode, View};
use crate::product::Machine;
use crate::report::{Report, Verdict, Violation, guard, require};
use crate::surface::{Parentheses, read};
use crate::{edit, generator, settings};

/// A closed term and its type.
#[derive(Clone)]
struct Typed(Tm, Tm);

impl Typed {
    fn cast(&self, to: &Self) -> Self {
        let cast = Term::Cast { from: self.1.clone(), to: to.0.clone(), term: self.0.clone(), span: Span::default() };
        Self(cast.into(), to.0.clone())
    }

    fn meet(&self, other: &Self) -> Self {
        let (ty, left, right) = (self.1.clone(), self.0.clone(), other.0.clone());
        Self(Term::Meet { ty, left, right, span: Span::default() }.into(), self.1.clone())
    }
}

/// How one evaluator sees each of some terms.
type Views = Vec<View>;

/// Declares types `A ⊑ B ⊑ C` and one `D` near them, values `a`, `other: A` and `d: D`, and `x` and `y` above `a`.
fn declarations(values: generator::Values, random: &mut TestRng) -> String {
    let generator::Values { support, ty, values: [a, other], near, near_value } = values;
    let mut loosen = |text: &str| {
        let mut alone = read(&format!("({text})")).expect("generated text parses");
        let places = edit::loosenable(&mut alone);
        if let Some((position, _)) = places.get(random.next_u32() as usize % places.len().max(1)) {
            alone = edit::loosen(&alone, *position);
        }
        Parentheses::Needed.module(&alone)
    };
    let (b, x, y) = (loosen(&ty), loosen(&a), loosen(&a));
    let c = loosen(&b);
    let types = [("A", &ty), ("B", &b), ("C", &c), ("D", &near)].map(|(name, ty)| (name, "Type", ty));
    let values = [("a", "A", &a), ("other", "A", &other), ("x", "A", &x), ("y", "A", &y), ("d", "D", &near_value)];
    let lines = types.iter().chain(&values).map(|(name, ty, value)| format!("const {name}: {ty} = {value};\n"));
    support + &lines.collect::<String>()
}

struct Subject<'r> {
    program: Program,
    report: &'r mut Report,
}

impl Subject<'_> {
    fn constant(&self, name: &str) -> Typed {
        let found = self.program.globals.iter().position(|it| *it.declaration.name == *name).expect("it is declared");
        Typed(Term::Global(GlobalId(found)).into(), self.program.globals[found].ty.clone())
    }

    fn are_consistent(&self, left: &Typed, right: &Typed) -> bool {
        normalize::compare(&self.program, &left.0, &right.0).is_ok_and(|it| it != Agreement::Inconsistent)
    }

    /// Whether a meet of types has no ℧ in it. Types that checking only approximates may be consistent and have none.
    fn exists(&self, meet: &Typed) -> bool {
        fn fails(view: &View) -> bool {
            match view {
                // The last probe is `?`, which every domain accepts.
                View::Node(label, results) if label == "fn" => results.last().is_some_and(fails),
                View::Node(_, parts) => parts.iter().any(fails),
                other => *other == View::Error,
            }
        }
        let exact = Declarations::new(&self.program, Mode::Exact);
        let view = exact.import(&meet.0).and_then(|it| Evaluator::new(&exact, FUEL).view(&it, Detail::Probed(8)));
        view.is_ok_and(|view| !fails(&view))
    }

    /// The terms as the normalizer, the small steps and the machine see them, for each that can tell.
    fn views(&mut self, terms: &[&Typed]) -> Result<Vec<(&'static str, Views)>, Violation> {
        let template: Global =
            self.program.globals.iter().find(|it| *it.declaration.name == *"a").expect("declared").clone();
        let (mut normal, mut stepped, mut run) = (vec![], vec![], vec![]);
        for Typed(term, ty) in terms {
            let id = GlobalId(self.program.globals.len());
            let definition = Definition::Body(term.clone(), Recursion::None);
            let mut global = Global { ty: ty.clone(), definition, ..template.clone() };
            global.declaration.proved = false;
            self.program.globals.push(global);

            let exact = Declarations::new(&self.program, Mode::Exact);
            let imported = exact.import(term).expect("generated terms are small");
            stepped.push(decided(Evaluator::new(&exact, FUEL).view(&imported, PROBED), "laws", self.report));
            let found = Machine::load(&self.program, &[id]).run(id, &[]);
            if let Some(found) = &found {
                metatheory::machine_agrees(&exact, &imported, found, &mut Report::default())?;
            }
            run.push(found.map(|it| it.value));
            normal.push(metatheory::normal_view(&self.program, term, self.report)?.map(|[_, probed]| probed));
        }
        let all = [("the normalizer", normal), ("the small steps", stepped), ("the machine", run)];
        Ok(all
            .into_iter()
            .filter_map(|(name, views)| Some((name, views.into_iter().collect::<Option<_>>()?)))
            .collect())
    }

    fn law<const N: usize>(&mut self, name: &str, terms: [&Typed; N], holds: impl Fn(&[View]) -> bool) -> Verdict {
        self.report.count(name);
        let views = self.views(&terms).map_err(|mut it| {
            it.details += &format!("\nwhile testing {name}");
            it
        })?;
        views
            .iter()
            .try_for_each(|(evaluator, views)| require(holds(views), name, || format!("in {evaluator}: {views:?}")))
    }

    fn examine(&mut self) -> Verdict {
        let [ty_a, ty_b, ty_c, ty_d, a, other, x, y, d] =
            ["A", "B", "C", "D", "a", "other", "x", "y", "d"].map(|name| self.constant(name));
        let (below, same) = (|it: &[View]| it[0].is_below(&it[1]), |it: &[View]| it[0] == it[1]);

        self.law("up-down", [&a, &a.cast(&ty_b).cast(&ty_a)], below)?;
        self.law("upcasts compose", [&a.cast(&ty_b).cast(&ty_c), &a.cast(&ty_c)], same)?;
        let stranger = if self.are_consistent(&ty_d, &ty_b) { &d } else { &other };
        let (b, c) = (stranger.cast(&ty_b), stranger.cast(&ty_c));
        self.law("down-up", [&b.cast(&ty_a).cast(&ty_b), &b], below)?;
        self.law("downcasts compose", [&c.cast(&ty_b).cast(&ty_a), &c.cast(&ty_a)], same)?;
        let middle = Typed(ty_b.0.clone(), Term::Universe(Universe::Exact(0)).into()).meet(&ty_d);
        if self.are_consistent(&ty_b, &ty_d) && self.exists(&middle) {
            let start = a.cast(&ty_b);
            self.law("a cast goes through the meet", [&start.cast(&middle).cast(&ty_d), &start.cast(&ty_d)], same)?;
        }

        for (left, right) in [(&x, &other), (&ty_b, &ty_d)] {
            let lower = |it: &[View]| it[0].is_below(&it[1]) && it[0].is_below(&it[2]) && it[0] == it[3];
            self.law("the meet is a lower bound", [&left.meet(right), left, right, &right.meet(left)], lower)?;
        }
        let greatest = |it: &[View]| !(it[0].is_below(&it[1]) && it[0].is_below(&it[2])) || it[0].is_below(&it[3]);
        self.law("the meet is the greatest lower bound", [&a, &x, &y, &x.meet(&y)], greatest)
    }
}

/// Consistency as a user meets it: whether one type is accepted for another, and `refl` for two values.
fn consistency(declarations: &str, report: &mut Report) -> Verdict {
    // In each triple the first is more precise than the second.
    let triples = [["A", "B", "D"], ["B", "C", "A"], ["B", "C", "D"], ["a", "x", "other"], ["a", "x", "y"]];
    let mut text = declarations.to_owned();
    let mut lines = vec![];
    for [precise, looser, third] in triples {
        for (left, right) in [(precise, third), (third, precise), (looser, third)] {
            let line = text.lines().count() + 1;
            lines.push(line);
            text += &match left.starts_with(char::is_uppercase) {
                true => format!("fn line{line}(it: {left}) -> {right} {{ it }}\n"),
                false => format!("fn line{line}() -> {left} === {right} {{ refl }}\n"),
            };
        }
    }
    let loaded = load(&text);
    let errors = elaborate::check(&loaded.modules, elaborate::Options::default()).errors;
    let is_accepted = |line: usize| errors.iter().all(|it| loaded.sources.locate(it.span).line as usize != line);
    for (triple, lines) in triples.iter().zip(lines.chunks(3)) {
        let [premise, flipped, conclusion] = [0, 1, 2].map(|it| is_accepted(lines[it]));
        report.count_if(premise, "consistency is closed upward");
        require(premise == flipped, "consistency is symmetric", || format!("{triple:?}"))?;
        require(!premise || conclusion, "consistency is closed upward", || format!("{triple:?}"))?;
    }
    Ok(())
}

#[test]
fn casts_and_meets_obey_the_laws_of_precision() {
    obey_the_laws(&generator::values(), settings::seeds(30, 5_000));
}

#[test]
fn subsets_obey_the_laws_of_precision() {
    obey_the_laws(&generator::values_of_subsets(), settings::seeds(15, 2_000));
}

fn obey_the_laws(values: &impl Strategy<Value = generator::Values>, seeds: Range<u64>) {
    let mut report = Report::default();
    for seed in seeds {
        let values = settings::sample(values, seed);
        report.count("sets of types and values");
        on_large_stack(|| {
            let text = declarations(values, &mut settings::random(seed));
            let verdict = guard(|| {
                Subject { program: accept(&load(&text))?, report: &mut report }.examine()?;
                consistency(&text, &mut report)
            });
            let Err(violation) = verdict else { return };
            report.record(&format!("seed {seed}:\n{text}"), &violation);
        });
    }
    report.conclude("sets of types and values");
}
