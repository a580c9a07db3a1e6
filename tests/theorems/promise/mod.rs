//! Precise data gives precise answers: a call passes exactly when some choice of its indices fits.

mod search;
mod signature;

use grind_core::calculus::{GlobalId, Program};
use grind_core::lint;
use grind_core::machine::{self, ErrorKind, Image, Lowering, Value, View};
use grind_core::stack::on_large_stack;
use num_bigint::BigUint;
use proptest::test_runner::TestRng;

use crate::generated::{accept, load};
use crate::report::{Report, Verdict, guard, require};
use crate::settings;
use search::{Fact, Index, NoVerdict, Problem};
use signature::{Call, DECLARATIONS, Signature};

const CALLS_OF_EACH: usize = 12;

/// Up to this number, equations between an index and a number are decided even where grind warns.
const SMALL: u32 = 256;

#[test]
fn a_call_passes_exactly_when_some_indices_fit() {
    let mut report = Report::default();
    for seed in settings::seeds(60, 20_000) {
        on_large_stack(|| {
            let mut random = settings::random(seed);
            let signature = Signature::random(&mut random);
            let text = program(&signature);
            if let Err(violation) = guard(|| examine(&signature, &text, &mut random, &mut report)) {
                report.record(&format!("seed {seed}:\n{text}"), &violation);
            }
        });
    }
    report.conclude("calls");
    if std::env::var_os("GRIND_SEEDS").is_none() {
        let share = |part| report.share(part, "calls");
        assert!(share("fit") > 25.0 && share("fit nothing") > 25.0 && share("get no verdict") < 15.0);
        assert!(share("have no warning") > 40.0 && share("have a number past 2^60") > 7.0);
    }
}

/// The signature three times: as that of an exported function, of a call inside grind, and of a constructor.
fn program(signature: &Signature) -> String {
    let list = |items: &mut dyn Iterator<Item = String>| items.collect::<Vec<_>>().join(", ");
    let unknowns = |spell: fn(usize) -> String| list(&mut (0..signature.unknowns).map(spell));
    let explicit = signature.explicit();
    let each = |spell: fn(&str, &str) -> String| list(&mut explicit.iter().map(|(name, ty)| spell(name, ty)));
    let telescope = format!("<{}>({})", unknowns(|it| format!("n{it}: Nat")), each(|name, ty| format!("{name}: {ty}")));
    let (names, holes) = (unknowns(|it| format!("n{it}")), unknowns(|_| "?".into()));
    let result = format!("Vec(Nat, {})", signature.unknowns);
    format!(
        "{DECLARATIONS}\
         pub fn entry{telescope} -> {result} {{ [{names}] }}\n\
         pub fn inside({}) -> {result} {{ entry::<{holes}>({}) }}\n\
         pub data Packed {{ Pack{telescope} }}\n\
         pub fn unpack(it: Packed) -> {result} {{ match it {{ Pack::<{names}>({}) => [{names}] }} }}\n",
        each(|name, _| format!("{name}: ?")),
        each(|name, _| name.into()),
        each(|_, _| "_".into()),
    )
}

fn examine(signature: &Signature, text: &str, random: &mut TestRng, report: &mut Report) -> Verdict {
    let loaded = load(text);
    let program = accept(&loaded)?;
    let warnings = lint::undetermined(&loaded.modules, &program);
    let is_warned = |function: &str| warnings.iter().any(|it| it.function == function);
    let roots = ["entry", "inside", "unpack"].map(|name| global(&program, name));
    let lowered = machine::lower(&program, &Lowering { roots: &roots, tally: false });
    let image = Image::load(&lowered.into_bytes(|span| (String::new(), 1, span.start)), vec![]);
    let constructor = |name: &str, index| {
        image.constructor(
            program.data.iter().position(|it| &*it.declaration.name == name).expect("it is declared"),
            index,
        )
    };
    for _ in 0..CALLS_OF_EACH {
        // A call checks Rust's values in place, so each of the three gets values of its own.
        let start = random.clone();
        let calls = [(); 3].map(|()| {
            *random = start.clone();
            signature.call(random, &constructor)
        });
        let omitted = |call: &Call| [vec![Value::omitted(); signature.unknowns], call.arguments.clone()].concat();
        let arguments = [
            omitted(&calls[0]),
            calls[1].arguments.clone(),
            vec![Value::data(constructor("Packed", 0), omitted(&calls[2]))],
        ];
        let outcomes: Vec<_> = roots.iter().zip(arguments).map(|(root, it)| outcome(image.call(root.0, &it))).collect();
        let problem = Problem { facts: &calls[0].facts, given: &calls[0].given, unknowns: signature.unknowns };
        let details = || format!("given {:?}\nfacts {}\noutcomes {outcomes:?}", problem.given, spell(problem.facts));

        require(outcomes.iter().all(|it| it.as_ref().ok() == outcomes[0].as_ref().ok()), "all three agree", details)?;
        report.count("calls");
        report.count_if(!is_warned("entry"), "have no warning");
        report.count_if(problem.largest().bits() > 60, "have a number past 2^60");
        match judge(&problem, &outcomes[0], is_warned("entry") && is_warned("unpack"), report) {
            Ok(None) => {}
            Ok(Some(property)) => require(false, property, details)?,
            Err(NoVerdict) => report.count("get no verdict"),
        }
    }
    Ok(())
}

/// The indices that a call returned, `None` for each that is not precise; or else why it failed.
type Outcome = Result<Vec<Option<BigUint>>, (ErrorKind, String)>;

fn outcome(result: Result<Value, machine::Error>) -> Outcome {
    let (mut list, mut indices) = (result.map_err(|error| (error.kind(), error.to_string()))?, Vec::new());
    while let View::Data(_, [_, head, tail]) = list.clone().view() {
        indices.push(if let View::Whole(number) = head.view() { BigUint::try_from(number).ok() } else { None });
        list = tail.clone();
    }
    Ok(indices)
}

/// The property that the outcome violates, if any.
fn judge(
    problem: &Problem,
    outcome: &Outcome,
    is_warned: bool,
    report: &mut Report,
) -> Result<Option<&'static str>, NoVerdict> {
    let is_equation = |fact: &Fact| matches!(fact, Fact::Equal(index, Index::Number(_)) if !index.any(&|part| matches!(part, Index::Half(_))));
    let has_only_equations = problem.facts.iter().all(is_equation);
    let is_promised = !is_warned || (has_only_equations && problem.largest() <= SMALL.into());
    let solution = problem.solution(None)?;
    report.count(if solution.is_some() { "fit" } else { "fit nothing" });
    let (solution, indices) = match (solution, outcome) {
        (Some(solution), Ok(indices)) => (solution, indices),
        // The indices are returned as values, which one past `u64::MAX` cannot be.
        (Some(solution), Err((ErrorKind::Arithmetic, _))) if solution.iter().any(|it| it.bits() > 64) => {
            return Ok(None);
        }
        (Some(_), Err(_)) => return Ok(Some("a call passes if some indices fit")),
        (None, Ok(_)) if is_promised => return Ok(Some("a call fails if no indices fit")),
        (None, Ok(_)) => {
            report.count("pass with a warning, and fit nothing");
            return Ok(None);
        }
        (None, Err((kind, _))) => return Ok((*kind != ErrorKind::Cast).then_some("the failure is that of a cast")),
    };
    for (unknown, (found, fitting)) in indices.iter().zip(&solution).enumerate() {
        let is_determined = problem.solution(Some((unknown, fitting)))?.is_none();
        match found {
            Some(found) if found != fitting || !is_determined => {
                return Ok(Some("a precise index is the only one that fits"));
            }
            None if is_determined && is_promised && has_only_equations => {
                return Ok(Some("an index that the data determines is precise"));
            }
            _ => {}
        }
    }
    Ok(None)
}

fn global(program: &Program, name: &str) -> GlobalId {
    GlobalId(program.globals.iter().position(|it| &*it.declaration.name == name).expect("it is declared"))
}

fn spell(facts: &[Fact]) -> String {
    let spell = |fact: &Fact| match fact {
        Fact::Equal(left, right) => format!("{left} = {right}"),
        Fact::Below(left, right) => format!("{left} < {right}"),
        Fact::Even(index) => format!("{index} is even"),
    };
    facts.iter().map(spell).collect::<Vec<_>>().join(", ")
}
