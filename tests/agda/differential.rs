//! Agda must accept each translation, and its normal form of every global must be the normalizer's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use grind_core::agda::{self, Agda, AgdaError, Module};
use grind_core::calculus::{Definition, GlobalId, Literal, Program, Term, Tm};
use grind_core::stack::on_large_stack;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::agreement;
use crate::generator::{self, Fragment};

const PATIENCE: Duration = Duration::from_secs(120);

/// One Agda, and how its programs fared.
struct Judge {
    folder: PathBuf,
    agda: Agda,
    programs: usize,
    tally: BTreeMap<String, usize>,
    failures: usize,
}

impl Judge {
    fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("agda").join(name);
        agda::write_library(&folder).unwrap();
        let agda = Agda::start(&folder, PATIENCE).expect("Agda 2.6.2 is installed");
        Self { folder, agda, programs: 0, tally: BTreeMap::new(), failures: 0 }
    }

    fn count(&mut self, what: &str, how_many: usize) {
        *self.tally.entry(what.into()).or_default() += how_many;
    }

    fn fail(&mut self, why: &str) {
        println!("FAILED: {why}\n");
        self.failures += 1;
    }

    /// Judges one program. Returns its module, and each global's name with the value that was read back.
    fn judge(&mut self, title: &str, text: &str, imports: &Path) -> Option<(Module, BTreeMap<String, String>)> {
        let Some((program, _)) = crate::check(text, imports) else {
            self.count("programs skipped: they have static errors", 1);
            return None;
        };
        self.programs += 1;
        let name = format!("Program{}", self.programs);
        let module = (agda::translate(&program, &name))
            .inspect_err(|error| self.count(&format!("programs skipped: {}", error.label), 1))
            .ok()?;
        module.write(&self.folder).unwrap();
        let path = self.folder.join(format!("{name}.grind"));
        fs::write(&path, text).unwrap();
        let is_long = !module.is_safe && counts_high(&program);
        let globals: Vec<_> = module.names.keys().copied().filter(|_| !is_long).collect();
        let values = (self.compare(&program, &module, &globals))
            .inspect_err(|why| self.fail(&format!("{title} ({})\n{why}", path.display())))
            .ok()?;
        if is_long {
            self.count("programs accepted by Agda but not normalized: they may recurse on a large number", 1);
            return None;
        }
        self.count(if module.is_safe { "programs agree, under --safe" } else { "programs agree, with pragmas" }, 1);
        self.count("definitions agree", values.len());
        Some((module, values))
    }

    fn compare(
        &mut self,
        program: &Program,
        module: &Module,
        globals: &[GlobalId],
    ) -> Result<BTreeMap<String, String>, String> {
        let term = |id: &GlobalId| Tm::new(Term::Global(*id));
        let models = self.agda.normal_forms(module, globals).map_err(|error| {
            if matches!(error, AgdaError::Timeout | AgdaError::Io(_)) {
                self.agda = Agda::start(&self.folder, PATIENCE).unwrap();
            }
            error.to_string()
        })?;
        let (mut values, mut differences) = (BTreeMap::new(), vec![]);
        for (id, model) in globals.iter().zip(&models) {
            let name = &program[*id].declaration.name;
            if let Err(why) = agreement::compare(program, model, &term(id)) {
                differences.push(format!("{name}{why}"));
            }
            values.insert(name.to_string(), model.show(program));
        }
        if differences.is_empty() { Ok(values) } else { Err(differences.join("\n")) }
    }

    /// Prints the tally, and fails unless all was well and at least `least` programs were compared.
    fn conclude(self, title: &str, least: usize) {
        let lines: String = self.tally.iter().map(|(what, count)| format!("{count:6} {what}\n")).collect();
        println!("{title}\n{lines}");
        assert!(self.failures == 0, "{} failures", self.failures);
        let agreed = self.tally.iter().filter(|(what, _)| what.starts_with("programs agree")).map(|(_, count)| count);
        assert!(agreed.sum::<usize>() >= least, "fewer than {least} programs were compared");
    }
}

/// Whether the program has a number that Agda would take minutes to count down from.
fn counts_high(program: &Program) -> bool {
    program.globals.iter().any(|global| {
        let Definition::Body(body, _) = &global.definition else { return false };
        body.any(&mut |term, _| matches!(term, Term::Literal(Literal::Nat(1000..))))
    })
}

/// The `.grind` files under a folder of the tests, in order.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut found: Vec<_> = (entries.map(|entry| entry.unwrap().path()))
        .flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|extension| extension == "grind"))
        .collect();
    found.sort();
    found
}

/// Judges `count` programs, or as many as `GRIND_AGDA_PROGRAMS` says.
fn generated(fragment: Fragment, count: usize) {
    let count = env::var("GRIND_AGDA_PROGRAMS").map_or(count, |count| count.parse().unwrap());
    on_large_stack(|| {
        let mut judge = Judge::new(&format!("{fragment:?}"));
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[fragment as u8; 32]);
        let mut runner = TestRunner::new_with_rng(Config::default(), random);
        for number in 0..count {
            let text = generator::programs(fragment).new_tree(&mut runner).unwrap().current().text;
            let judged = judge.judge(&format!("program {number}"), &text, Path::new(""));
            assert!(fragment != Fragment::Functions || judged.is_none_or(|(module, _)| module.is_safe), "{text}");
        }
        judge.conclude(&format!("generated, {fragment:?}"), count - count / 30);
    });
}

#[test]
#[ignore = "needs Agda"]
fn generated_functions() {
    generated(Fragment::Functions, 240);
}

#[test]
#[ignore = "needs Agda"]
fn generated_families() {
    generated(Fragment::Families, 120);
}

#[test]
#[ignore = "needs Agda"]
fn generated_operators() {
    generated(Fragment::Operators, 160);
}

#[test]
#[ignore = "needs Agda"]
fn conformance_programs() {
    on_large_stack(|| {
        let mut judge = Judge::new("conformance");
        for path in files(Path::new("tests/programs")) {
            let Ok(text) = fs::read_to_string(&path) else { continue };
            judge.judge(&path.display().to_string(), &text, path.parent().unwrap());
        }
        judge.conclude("tests/programs", 200);
    });
}

/// These also say, in a comment after each item, what the model must give.
#[test]
#[ignore = "needs Agda"]
fn programs_with_expected_values() {
    on_large_stack(|| {
        let (mut judge, paths) = (Judge::new("expected"), files(Path::new("tests/agda/programs")));
        for path in &paths {
            let text = fs::read_to_string(path).unwrap();
            let Some((module, values)) = judge.judge(&path.display().to_string(), &text, Path::new("")) else {
                continue;
            };
            for (item, expected) in text.lines().filter_map(|line| line.split_once(" // ")) {
                let name = item.split([' ', ':', '(']).nth(1).unwrap();
                if values[name] != expected {
                    judge.fail(&format!("`{name}` is {}, not {expected}", values[name]));
                }
            }
            if module.is_safe {
                let mut agda = Command::new("agda");
                agda.args(["--safe", &format!("{}.agda", module.name)]).current_dir(&judge.folder);
                assert!(agda.output().unwrap().status.success(), "{path:?}");
            }
        }
        judge.conclude("tests/agda/programs", paths.len());
    });
}
