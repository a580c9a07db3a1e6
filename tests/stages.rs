//! The walls of `grind-core`: between its stages, between the rooms of a stage, and between its builds.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A folder or a file, and the others in its folder that it may name. `mod` is what the folder's own `mod.rs` holds.
type Room = (&'static str, &'static [&'static str]);

/// Each folder that has walls, with all its rooms. A room may name only rooms above it, so there can be no cycle.
const WALLS: &[(&str, &[Room])] = &[
    (
        "",
        &[
            ("invariant", &[]),
            ("graph", &[]),
            ("algebra", &[]),
            ("stack", &[]),
            ("syntax", &[]),
            ("calculus", &["syntax"]),
            ("arithmetic", &["calculus"]),
            ("normalize", &["calculus"]),
            ("kernel", &["calculus"]),
            ("elaborate", &["syntax", "calculus", "arithmetic", "normalize", "kernel"]),
            ("lint", &["syntax", "calculus", "normalize"]),
            ("native", &["syntax", "calculus", "normalize"]),
            ("image", &[]),
            ("lower", &["syntax", "calculus", "image"]),
            ("machine", &["image"]),
            ("agda", &["syntax", "calculus"]),
        ],
    ),
    (
        "arithmetic",
        &[
            ("budget", &[]),
            ("relevance", &["mod", "budget"]),
            ("model", &["budget"]),
            ("simplex", &["budget"]),
            ("linear", &["budget", "simplex"]),
            ("lattice", &["budget", "linear"]),
            ("clauses", &["budget", "simplex", "linear"]),
            ("search", &["budget", "lattice", "clauses"]),
            ("hull", &["budget", "simplex", "clauses"]),
            ("products", &["budget", "linear", "search"]),
            ("refutation", &["mod", "clauses"]),
            ("solver", &["mod", "budget", "model", "search", "hull", "products", "refutation"]),
        ],
    ),
    (
        "normalize",
        &[
            ("domain", &[]),
            ("state", &["domain"]),
            ("eval", &["domain", "state"]),
            ("inspect", &["domain", "state", "eval"]),
            ("conversion", &["domain", "eval", "inspect"]),
            ("quote", &["domain", "state", "eval", "inspect"]),
        ],
    ),
    (
        "elaborate",
        &[
            ("error", &[]),
            ("resolve", &["error"]),
            ("context", &["error"]),
            ("projection", &[]),
            ("sharpen", &[]),
            ("lookup", &["error", "resolve", "context", "sharpen"]),
            ("finish", &[]),
            ("describe", &["error", "context", "finish"]),
            ("goals", &["context", "projection", "finish", "describe"]),
            ("guarantee", &["context"]),
            ("unify", &["error", "context", "finish", "describe", "goals", "guarantee"]),
            ("solve", &["error", "context", "describe", "goals", "guarantee", "unify"]),
            (
                "patterns",
                &["error", "resolve", "context", "lookup", "finish", "describe", "guarantee", "unify", "solve"],
            ),
            (
                "terms",
                &[
                    "error",
                    "resolve",
                    "context",
                    "projection",
                    "sharpen",
                    "lookup",
                    "describe",
                    "guarantee",
                    "unify",
                    "solve",
                    "patterns",
                ],
            ),
            (
                "items",
                &[
                    "mod",
                    "error",
                    "resolve",
                    "context",
                    "sharpen",
                    "lookup",
                    "finish",
                    "describe",
                    "guarantee",
                    "solve",
                    "patterns",
                    "terms",
                ],
            ),
        ],
    ),
    (
        "native",
        &[
            ("signature", &[]),
            ("ir", &[]),
            ("specialize", &["ir"]),
            ("optimize", &["ir"]),
            ("rust", &["ir", "specialize", "optimize"]),
            ("plan", &["ir", "specialize", "optimize", "rust"]),
        ],
    ),
    (
        "machine",
        &[
            ("value", &[]),
            ("failure", &["value"]),
            ("limits", &["value", "failure"]),
            ("link", &["value", "failure"]),
            ("cast", &["value", "failure"]),
            ("eval", &["value", "failure", "limits", "link", "cast"]),
            ("host", &["value", "failure", "link", "eval"]),
            ("search", &["value", "failure", "cast", "eval", "host"]),
        ],
    ),
];

/// The functions that a room may call in a room below it. Reduction asks these questions because the calculus does.
const BACK_EDGES: &[(&str, &[&str])] = &[(
    "normalize/eval",
    &["conversion::same", "inspect::is_gradual", "inspect::holds_unknown", "inspect::mentions", "inspect::sort_of"],
)];

/// Helpers that know nothing of grind, and that any stage may name.
const HELPERS: &[&str] = &["invariant", "graph", "algebra", "stack"];

/// The rooms that add methods to a type of another room.
const EXTENSIONS: &[(&str, &str)] = &[
    // The public methods that find the thread's machine by themselves.
    ("machine/host", "Value"),
    // The calculus shares the operators of the surface tree.
    ("calculus", "BinaryOp"),
];

/// How many files a folder may have outside its subfolders.
const LOOSE_FILES: &[(&str, usize)] = &[("machine", 8)];

/// The stages that are not behind the feature `compiler` alone.
const FEATURES: &[(&str, &str)] = &[
    ("invariant", r#"any(feature = "compiler", feature = "machine")"#),
    ("algebra", r#"any(feature = "compiler", feature = "machine")"#),
    ("image", r#"any(feature = "compiler", feature = "machine")"#),
    ("machine", r#"feature = "machine""#),
    ("agda", r#"feature = "agda""#),
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("grind-core/src")
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The Rust files of a folder, or the one file of that name.
fn sources(room: &Path) -> Vec<PathBuf> {
    if room.is_dir() {
        let is_source = |path: &PathBuf| path.is_dir() || path.extension().is_some_and(|it| it == "rs");
        entries(room).filter(is_source).flat_map(|path| sources(&path)).collect()
    } else {
        vec![room.with_extension("rs")]
    }
}

/// The words and punctuation of some code, without its comments, one-line strings and unit tests.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let lines = lines.flat_map(|line| line.split('"').step_by(if line.matches('"').count() % 2 == 0 { 2 } else { 1 }));
    let spaced = lines.flat_map(|line| line.chars().chain(['\n'])).flat_map(|it| {
        let is_word = it.is_alphanumeric() || it == '_' || it == ':';
        if is_word { vec![it] } else { vec![' ', it, ' '] }
    });
    let spaced = spaced.collect::<String>().replace("::", " ~ ").replace(':', " ");
    spaced.split_whitespace().map(|token| token.replace('~', "::")).collect()
}

/// Adds the paths of the tree that `tokens` starts with, and gives the tokens after it.
fn read_tree<'t>(mut path: Vec<String>, mut tokens: &'t [String], found: &mut Vec<Vec<String>>) -> &'t [String] {
    loop {
        let (token, rest) = tokens.split_first().unwrap();
        tokens = rest;
        match token.as_str() {
            "{" => loop {
                while ["as", ","].contains(&tokens[0].as_str()) {
                    tokens = &tokens[if tokens[0] == "as" { 2 } else { 1 }..];
                }
                if tokens[0] == "}" {
                    return &tokens[1..];
                }
                tokens = read_tree(path.clone(), tokens, found);
            },
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            "self" => {}
            name => path.push(name.to_owned()),
        }
        if tokens.first().is_none_or(|next| next != "::") {
            found.push(path);
            return tokens;
        }
        tokens = &tokens[1..];
    }
}

/// Every path that the code of `module` spells from `crate` or `super`, as a path from the crate's root.
fn named_paths(module: &[String], text: &str) -> Vec<Vec<String>> {
    let (tokens, mut found) = (tokens(text), Vec::new());
    let mut rest = &tokens[..];
    while let [first, second, ..] = rest {
        let is_path = (first == "crate" || first == "super") && second == "::";
        rest = if is_path { read_tree(module.to_vec(), rest, &mut found) } else { &rest[1..] };
    }
    found
}

fn module_of(path: &Path) -> Vec<String> {
    let path = path.strip_prefix(root()).unwrap().with_extension("");
    path.iter().map(|name| name.to_str().unwrap().to_owned()).filter(|name| name != "mod").collect()
}

/// The types that have an `impl` block of their own, not of a trait, in this code.
fn extended_types(text: &str) -> Vec<String> {
    let headers = text.lines().filter(|line| line.starts_with("impl") && !line.contains(" for "));
    let name = |header: &str| {
        let mut depth = 0;
        let outside = tokens(header).into_iter().skip(1).filter(|token| {
            depth += i32::from(token == "<") - i32::from(token == ">");
            depth == 0 && token.starts_with(char::is_uppercase)
        });
        outside.last()
    };
    headers.filter_map(name).collect()
}

#[test]
fn paths_are_found_however_they_are_spelled() {
    let text = "use crate::{a::{self, B as C,}, d::*};\n// crate::no\npub(super) fn f(x: super::super::e::F) {}";
    let found = named_paths(&["m", "n", "o"].map(String::from), text);
    assert_eq!(found.iter().map(|path| path.join("::")).collect::<Vec<_>>(), ["a", "a::B", "d::*", "m::e::F"]);
    assert_eq!(extended_types("impl<R: Run> super::A<'_, R> {}\nimpl Run for B {}"), ["A"]);
}

#[test]
fn every_room_has_a_row_and_no_rows_make_a_cycle() {
    for (folder, rooms) in WALLS {
        for path in
            entries(&root().join(folder)).filter(|it| it.is_dir() || it.extension().is_some_and(|it| it == "rs"))
        {
            let name = path.file_stem().unwrap();
            let is_known = name == "mod" || name == "lib" || rooms.iter().any(|(room, _)| name == *room);
            assert!(is_known, "{} has no row", path.display());
        }
        for (position, (room, allowed)) in rooms.iter().enumerate() {
            for other in allowed.iter().filter(|other| **other != "mod") {
                assert!(rooms[..position].iter().any(|(it, _)| it == other), "`{other}` is not above `{room}`");
            }
        }
    }
}

#[test]
fn a_room_names_only_what_its_row_allows() {
    let mut breaches = Vec::new();
    for (folder, rooms) in WALLS {
        let prefix = module_of(&root().join(folder));
        for (room, allowed) in *rooms {
            for file in sources(&root().join(folder).join(room)) {
                for path in named_paths(&module_of(&file), &fs::read_to_string(&file).unwrap()) {
                    let Some(inner @ [name, ..]) = path.strip_prefix(&prefix[..]) else { continue };
                    let back_edges = BACK_EDGES.iter().find(|it| it.0 == format!("{folder}/{room}"));
                    if back_edges.is_some_and(|it| it.1.contains(&inner.join("::").as_str())) {
                        continue;
                    }
                    let other = rooms.iter().map(|(it, _)| *it).find(|it| it == name).unwrap_or("mod");
                    if other != *room && !allowed.contains(&other) && !(folder.is_empty() && HELPERS.contains(&other)) {
                        breaches.push(format!("{} names `{}`", file.display(), path.join("::")));
                    }
                }
            }
        }
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

/// A method needs no import, so one that is added from another room would go through the wall unseen.
#[test]
fn a_room_adds_methods_only_to_its_own_types() {
    let mut breaches = Vec::new();
    for (folder, rooms) in WALLS {
        for room in rooms.iter().map(|(room, _)| Path::new(folder).join(room)) {
            let texts: Vec<_> = sources(&root().join(&room)).iter().map(|it| fs::read_to_string(it).unwrap()).collect();
            let words: Vec<_> = texts.iter().flat_map(|text| tokens(text)).collect();
            let declarations = words.windows(2).filter(|pair| pair[0] == "struct" || pair[0] == "enum");
            let own: HashSet<_> = declarations.map(|pair| &pair[1]).collect();
            for ty in texts.iter().flat_map(|text| extended_types(text)) {
                if !own.contains(&ty) && !EXTENSIONS.iter().any(|it| Path::new(it.0) == room && it.1 == ty) {
                    breaches.push(format!("{} adds methods to `{ty}`", room.display()));
                }
            }
        }
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn arithmetic_knows_formulas_and_no_terms() {
    for file in sources(&root().join("arithmetic")) {
        for path in named_paths(&module_of(&file), &fs::read_to_string(&file).unwrap()) {
            let is_allowed = path[0] != "calculus" || ["formula", "certificate", "BinaryOp"].contains(&&*path[1]);
            assert!(is_allowed, "{} names `{}`", file.display(), path.join("::"));
        }
    }
}

#[test]
fn few_files_are_loose() {
    for (folder, most) in LOOSE_FILES {
        let loose = entries(&root().join(folder)).filter(|path| path.is_file()).count();
        assert!(loose <= *most, "`{folder}` has {loose} loose files");
    }
}

#[test]
fn each_stage_is_behind_its_feature() {
    let lib = fs::read_to_string(root().join("lib.rs")).unwrap().replace("pub mod", "mod").replace(" {\n", ";\n");
    for (stage, _) in WALLS[0].1 {
        let condition = FEATURES.iter().find(|it| it.0 == *stage).map_or(r#"feature = "compiler""#, |it| it.1);
        assert!(lib.contains(&format!("#[cfg({condition})]\nmod {stage};")), "`{stage}` is not behind `{condition}`");
    }
}

/// The features of `grind-core` in what `package` links.
fn linked_features(package: &str) -> String {
    let arguments = ["tree", "--offline", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}|{f}", "-p"];
    let output = Command::new(env!("CARGO")).args(arguments).arg(package).current_dir(root()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    let line = tree.lines().find(|line| line.starts_with("grind-core ")).unwrap();
    line.rsplit('|').next().unwrap().to_owned()
}

#[test]
fn the_macro_has_no_machine_and_a_binary_no_compiler() {
    assert_eq!(linked_features("grind-macros"), "compiler");
    assert_eq!(linked_features("grind"), "machine");
}
