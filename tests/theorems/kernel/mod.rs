//! The kernel by itself: it accepts what is proved, and refuses what is made wrong.

mod copied_goals;
mod forgeries;
mod goals;
mod inferred;
mod mutants;
mod mutation;

use std::fs;
use std::path::Path;

use grind_core::calculus::{Binder, Definition, Item, Program, Term, Tm};
use grind_core::elaborate::{self, Options};
use grind_core::kernel::{self, Refusal};
use grind_core::stack::on_large_stack;

use crate::generated::{accept, load};

/// Every declaration that the kernel refuses, whether or not it is marked as proved.
fn refusals(program: &Program, steps: u64) -> Vec<(Item, Refusal)> {
    let verdicts = kernel::check(program, &|_| Some(steps));
    assert_eq!(verdicts.len(), program.items().count(), "each declaration gets a verdict");
    verdicts.into_iter().filter_map(|(item, verdict)| Some((item, verdict.err()?))).collect()
}

/// The outermost terms of a declaration.
fn terms(program: &mut Program, item: Item) -> Vec<&mut Tm> {
    match item {
        Item::Global(id) => {
            let global = &mut program.globals[id.0];
            let body = if let Definition::Body(body, _) = &mut global.definition { Some(body) } else { None };
            [&mut global.ty].into_iter().chain(body).chain(&mut global.measure).collect()
        }
        Item::Data(id) => {
            let data = &mut program.data[id.0];
            let head = data.parameters.iter_mut().chain(&mut data.indices).map(|binder| &mut binder.ty);
            let constructors = data.constructors.iter_mut();
            let parts =
                constructors.flat_map(|it| it.fields.iter_mut().map(|it| &mut it.binder.ty).chain(&mut it.indices));
            head.chain(parts).collect()
        }
    }
}

#[test]
fn the_whole_prelude_is_accepted_but_for_what_holds_unknown() {
    on_large_stack(|| {
        // Only what a program mentions is elaborated. Whether these mentions are well typed does not matter.
        let empty = load("");
        let names: Vec<_> = empty.modules[0].items.iter().filter(|it| it.public).map(|it| &*it.name.name).collect();
        let loaded = load(&format!("const everything: Nat = [{}, [0][0], min, max, abs];", names.join(", ")));
        let program = elaborate::check(&loaded.modules, Options::default()).program;
        for item in &empty.modules[0].items {
            assert!(program.items().any(|it| program.declaration(it).span == item.name.span), "{:?}", item.name);
        }
        let refused = refusals(&program, 100_000).into_iter().map(|(item, _)| &*program.declaration(item).name);
        let mut refused = Vec::from_iter(refused.filter(|name| *name != "everything"));
        refused.sort_unstable();
        assert_eq!(refused, ["abs", "filter", "max", "min"]);
    });
}

/// A program in which the kernel has to count to `end` by recursion. Elaboration only counts to 2.
fn counting_to(end: u64) -> Program {
    let text = "fn count(n: Nat) -> Nat { match n { 0 => 0, k + 1 => 1 + count(k) } } const p: count(2) === 2 = refl;";
    let mut program = accept(&load(text)).unwrap();
    let last = program.items().last().unwrap();
    for term in terms(&mut program, last) {
        *term = mutation::rewrite(term, &mut |part| matches!(**part, Term::Literal(_)).then(|| Term::nat(end)));
    }
    program
}

fn reasons(program: &Program, steps: u64) -> Vec<Refusal> {
    refusals(program, steps).into_iter().map(|(_, refusal)| refusal).collect()
}

#[test]
fn the_budget_is_a_limit() {
    on_large_stack(|| {
        let mut program = counting_to(20_000);
        assert_eq!(reasons(&program, 1_000_000), []);
        assert_eq!(reasons(&program, 10_000), [Refusal::Steps]);
        // Each level shares the last, so as a tree it is beyond any budget.
        let ty = &mut program.globals[0].ty;
        for _ in 0..200 {
            *ty = Term::Pi(Binder { name: "_".into(), ty: ty.clone() }, ty.clone()).into();
        }
        assert_eq!(reasons(&program, 10_000), [Refusal::Steps, Refusal::Unavailable]);
    });
}

#[test]
fn the_stack_of_an_ordinary_thread_is_a_limit() {
    assert_eq!(reasons(&counting_to(1_000_000), u64::MAX), [Refusal::Depth]);
}

/// The number of lines that are neither blank nor comments, and the number of all.
fn lines(folder: &Path) -> [usize; 2] {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let count = |path: &Path| {
        let text = fs::read_to_string(path).unwrap();
        let is_code = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with("//");
        [text.lines().filter(is_code).count(), text.lines().count()]
    };
    let counts = paths.map(|path| if path.is_dir() { lines(&path) } else { count(&path) });
    counts.fold([0, 0], |total, it| [total[0] + it[0], total[1] + it[1]])
}

#[test]
fn the_manual_says_how_large_the_kernel_is() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let [code, all] = lines(&root.join("grind-core/src/kernel")).map(|count| (count + 50) / 100);
    let claim = format!("{},{}00 lines of code, or {},{}00 with comments", code / 10, code % 10, all / 10, all % 10);
    let manual = fs::read_to_string(root.join("docs/guarantees.md")).unwrap();
    assert!(manual.contains(&claim), "docs/guarantees.md should say: {claim}");
}
