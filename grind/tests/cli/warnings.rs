//! Which indices get a warning, and where it shows.

use serde_json::{Value, json};

use crate::grind;

const TYPES: &str = "\
struct Grid(r: Nat) { rows: Nat, ok: rows === r }
type Matrix(r: Nat, c: Nat) = Vec(Vec(Nat, c), r);
data Ty { Number, Many(Ty) }
data Expr: Ty -> Type { One -> Expr(Number), Wrap<t: Ty>(Expr(t)) -> Expr(Many(t)), Empty<t: Ty> -> Expr(Many(t)) }
data Even: Nat -> Type { Twice<k: Nat> -> Even(2 * k) }
data Either(n: Nat) { Short(Vec(Nat, n)), Long(Vec(Nat, 2 * n)) }
data Nest(n: Nat) { End(Vec(Nat, n)), More(Nest(n + 1)) }
data Image { Pixels<w: Nat, h: Nat>(Vec(Nat, w * h)) }
data Chunks(size: Nat) { Flat<count: Nat>(Vec(Nat, size * count)) }
fn area(w: Nat, h: Nat) -> Nat { w * h }
fn power(n: Nat) -> Nat { match n { 0 => 1, k + 1 => 2 * power(k) } }
";

/// Signatures, each with its warnings: `!` for an index that is never determined, `~` for one that may be undecided.
const SIGNATURES: &[(&str, &str)] = &[
    ("<A, r: Nat>(a: Grid(r), x: A)", ""),
    ("<n: Nat>(a: Vec(Nat, n * n + 3 * n))", ""),
    ("<n: Nat>(k: Nat, is: k === n - 1)", ""),
    ("<x: Int>(k: Int, is: k === x * x)", ""),
    ("<w: Nat, h: Nat, d: Nat>(c: Vec(Nat, w * h * d), b: Vec(Nat, area(w, h)), a: Vec(Nat, w))", ""),
    ("<a: Nat, b: Nat>(x: Vec(Nat, a + b), y: Vec(Nat, a + 2 * b))", ""),
    ("<r: Nat, c: Nat, d: Nat>(t: Vec(Matrix(c, d), r), flat: Vec(Nat, r * c * d))", ""),
    ("<r: Nat, k: Nat, c: Nat>(a: Matrix(r, k), b: Matrix(k, c), f: Vec(Nat, c) -> Nat)", ""),
    ("<r: Nat, c: Nat>(m: Matrix(r, c), i: Nat, j: Nat, ok: i < r && j < c === true)", ""),
    ("<r: Nat, c: Nat>(m: Matrix(r, c), j: Fin(c))", ""),
    ("<n: Nat, k: Nat>(a: Vec(Nat, power(n) * k), b: Vec(Nat, n), e: Even(k + n))", "~k"),
    ("<n: Nat, k: Nat>(a: Vec(Nat, power(n) + k), b: Vec(Nat, n), e: Even(k + n))", ""),
    ("<n: Nat, k: Nat>(e: Either(n), v: Vec(Nat, n + k))", ""),
    ("<t: Ty>(a: Expr(t), b: Expr(Many(t)))", ""),
    ("<n: Nat>(a: Vec(Nat, n), c: Chunks(n), d: Nest(n))", ""),
    ("<n: Nat>()", "!n"),
    ("<n: Nat>(f: Vec(Nat, n) -> Nat, i: Fin(n), v: Vec(Nat, n + ?))", "!n"),
    ("<n: Nat>(i: Nat, ok: i < n === true)", "!n"),
    ("<n: Nat>(v: Vec(Nat, power(n)), u: Vec(Nat, n / 2), c: Chunks(n))", "!n"),
    ("<w: Nat, h: Nat>(a: Vec(Nat, w * h), b: Vec(Nat, w * h))", "!w !h"),
    ("(images: List(Image))", "!w !h"),
    ("<r: Nat, c: Nat>(m: Matrix(r, c), i: Nat, j: Nat, ok: j < c && i < r === true)", "~c"),
    ("<c: Nat>(m: Option(Grid(c)), low: Nat, high: Nat, a: low <= c === true, b: c <= high === true)", "~c"),
    ("<c: Nat, k: Nat>(m: List(Grid(c)), v: Vec(Nat, 2 * c + 3 * k))", "~c ~k"),
    ("<n: Nat>(d: Nest(n))", "~n"),
];

#[test]
fn an_index_gets_a_warning_unless_every_call_is_decided() {
    let functions = (0..).zip(SIGNATURES).map(|(number, it)| format!("pub fn f{number}{} -> Nat {{ 0 }}\n", it.0));
    let answer = grind(&["check", "-"], &(TYPES.to_owned() + &functions.collect::<String>()));
    assert_eq!((answer.code, &*answer.stdout), (Some(0), ""), "{}", answer.stderr);
    let found = (0..).zip(SIGNATURES).map(|(number, (signature, _))| {
        let start = format!("warning: in `f{number}`, ");
        let own = answer.stderr.lines().filter_map(|line| line.strip_prefix(&start));
        let mark = |line: &str| if line.starts_with("no argument") { '!' } else { '~' };
        let marks: Vec<_> = own.map(|line| format!("{}{}", mark(line), line.split('`').nth(1).unwrap())).collect();
        (signature, marks.join(" "))
    });
    let wrong: Vec<_> = found.zip(SIGNATURES).filter(|(found, expected)| found.1 != expected.1).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

const ZEROS: &str = "pub fn zeros<n: Nat>() -> Vec(Nat, n) { replicate(n, 0) }\nfn main() -> Nat { 0 }";

#[test]
fn only_check_warns_and_only_of_what_is_exported() {
    assert!(grind(&["check", "-"], ZEROS).stderr.contains("<stdin>:1:14"));
    assert_eq!(grind(&["run", "-"], ZEROS).stderr, "");
    assert_eq!(grind(&["check", "-"], ZEROS.trim_start_matches("pub ")).stderr, "");
}

#[test]
fn an_allow_silences_the_warning_and_leaves_the_listing() {
    for allow in ["#[allow(undetermined)]", "#![allow(undetermined)]", "#[allow(warnings)]"] {
        let text = format!("{allow}\n{ZEROS}");
        assert_eq!(grind(&["check", "-"], &text).stderr, "");
        let listing = grind(&["obligations", "-"], &text).stdout;
        assert!(listing.contains("<stdin>:2:14: in `zeros`: no argument determines the index `n`"), "{listing}");
        assert!(listing.contains("zeros  proved; undetermined `n`"), "{listing}");
        let json: Value = serde_json::from_str(&grind(&["obligations", "-", "--json"], &text).stdout).unwrap();
        let expected = json!([{
            "item": "zeros", "index": "n", "sometimes_known": false, "allowed": true,
            "file": "<stdin>", "line": 2, "column": 14,
        }]);
        assert_eq!(json["undetermined"], expected);
    }
    grind(&["check", "-"], "#[allow(unknown)] fn f() -> Nat { 0 }").assert_fails(1, "#[allow(undetermined)]");
    grind(&["check", "-"], "#[allow(undetermined)] const c: Nat = 0;").assert_fails(1, "belongs on a `fn`");
}
