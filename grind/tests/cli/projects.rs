//! Rust files and folders.

use serde_json::Value;

use crate::{folder, grind, grind_in};

const LIBRARY: &str = r#"
use gradual::{contract as checked, grind as block};

mod inner {
    fn body() -> u64 {
        assert_eq!(grind::grind!(1 + 1), Ok(2));
        ::gradual::grind! { use "shared.grind"; pub fn first(xs: Vec(Nat, ?)) -> Nat { twice(head(xs)) } }
    }
}

block! { use "shared.grind"; pub fn four() -> Nat { twice(2) } }

impl Thing {
    #[checked(fn<n: Nat>(a: Vec(Float, n), b: Vec(Float, n)))]
    #[inline]
    pub fn dot(a: &[f32], b: &[f32]) -> f32 { 0.0 }

    #[other::contract(a > 0)]
    fn unrelated(a: u8) {}
}

macro_rules! make { ($name:ident) => { grind::grind! { pub fn $name() -> Nat { 1 } } }; }
// grind::grind! { in a comment }
const TEXT: &str = "grind::grind! { in a string }";
"#;

const WRONG: &[u8] = b"grind::grind! { fn wrong() -> Nat { true } }";

fn project(name: &str) -> std::path::PathBuf {
    folder(
        name,
        &[
            ("Cargo.toml", b""),
            (".gitignore", b"/generated\n"),
            ("shared.grind", b"pub fn twice(n: Nat) -> Nat { 2 * n }"),
            ("src/lib.rs", LIBRARY.as_bytes()),
            ("src/plain.rs", b"fn main() {}"),
            ("src/broken.rs", b"fn f( -> {} grind::grind! { fn g() -> Nat { 1 } }"),
            ("src/wrong.rs", b"struct; grind::grind! { fn g() -> Nat { 1 } }"),
            ("src/binary.rs", b"\xff\xff"),
            ("target/debug/out.rs", WRONG),
            ("generated/out.rs", WRONG),
        ],
    )
}

#[test]
fn a_folder_gives_a_table_of_its_files() {
    let answer = grind_in(&project("table"), &["obligations", "."], b"");
    let table = "\
shared.grind   1 of 1 item proved, 0 obligations left
src/binary.rs  0 of 0 items proved, 0 obligations left; 1 skipped
src/broken.rs  0 of 0 items proved, 0 obligations left; 1 skipped
src/lib.rs     2 of 4 items proved, 3 obligations left; 1 skipped
src/wrong.rs   0 of 0 items proved, 0 obligations left; 1 skipped
in all         3 of 5 items proved, 3 obligations left; 4 skipped
";
    assert_eq!((answer.code, &*answer.stdout), (Some(0), table));
    for words in
        ["src/lib.rs:22:54", "stands in `macro_rules!`", "src/broken.rs:1:", "src/wrong.rs:1:7", "not valid Rust"]
    {
        assert!(answer.stderr.contains(words), "{words}: {}", answer.stderr);
    }
}

#[test]
fn a_rust_file_is_listed_at_its_own_places_from_any_folder() {
    let answer = grind_in(&project("places").join("src"), &["obligations", "lib.rs", "--json"], b"");
    let report: Value = serde_json::from_str(&answer.stdout).unwrap();
    let find = |list: &str, field: &str, name: &str| {
        report[list].as_array().unwrap().iter().rfind(|it| it[field] == name).unwrap()
    };
    let (cast, claim) = (find("obligations", "item", "first"), find("obligations", "item", "dot"));
    assert_eq!((&cast["file"], &cast["line"], &cast["column"]), (&"lib.rs".into(), &7.into(), &99.into()));
    assert_eq!(
        (&claim["line"], &claim["goal"]),
        (&14.into(), &"fn<n: Nat>(a: Vec(Float, n), b: Vec(Float, n))".into())
    );
    assert_eq!(find("items", "name", "four")["native"], true);
    assert_eq!(report["skipped"][0]["line"], 22);
}

#[test]
fn an_error_has_its_line_and_column_whatever_the_text_and_line_ends() {
    let text = "\u{feff}// größe 🦀\r\nconst É: &str = \"é\"; grind::grind! { fn größe() -> Nat { \"é\" } }\r\n";
    let folder =
        folder("columns", &[("a.rs", text.as_bytes()), ("b.rs", b"#[grind::contract(fn(a: Natural))] fn f() {}")]);
    let answer = grind_in(&folder, &["check", "a.rs", "b.rs"], b"");
    answer.assert_fails(1, "a.rs:2:58");
    answer.assert_fails(1, "b.rs:1:25");
    let listed = grind_in(&folder, &["obligations", "."], b"");
    assert!(listed.code == Some(1) && listed.stdout.ends_with("0 of 0 items proved, 0 obligations left; 2 rejected\n"));
}

#[test]
fn bad_paths_and_huge_nests_are_reported() {
    grind(&["check", "missing.rs"], "").assert_fails(2, "cannot read `missing.rs`");
    grind(&["obligations", "examples", "--run"], "").assert_fails(2, "one `.grind` file");
    for nest in ["(".repeat(200_000) + &")".repeat(200_000), "!".repeat(1_000_000) + "1"] {
        let folder = folder("nests", &[("a.rs", format!("const A: u8 = {nest};").as_bytes())]);
        grind_in(&folder, &["check", "a.rs"], b"").assert_fails(0, "nested too deeply");
    }
}

#[test]
fn a_listing_says_what_is_native() {
    let program = "
        extern fn log(n: Nat) -> Nat = log;
        fn total<n: Nat>(xs: Vec(Nat, n)) -> Nat { xs.fold(0, |a, b| a + b) }
        fn shown(x: Option(Nat)) -> Str { x.to_string() }
        pub fn logged<n: Nat>(xs: Vec(Nat, n)) -> Nat { log(total(xs)) }
        pub fn label(n: Nat) -> Str { shown(Some(n)) }";
    let listing = grind(&["obligations", "-"], program).stdout;
    for line in [
        "native code: `total`\n",
        "`logged` is interpreted, since it calls an `extern`\n",
        "since it uses `shown`, which has `to_string`",
    ] {
        assert!(listing.contains(line), "{line}: {listing}");
    }
}
