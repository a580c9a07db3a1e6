//! What rustdoc shows of the items in `tests/consumer`.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::examples::{BINARIES, assert_matches};

#[test]
fn an_item_shows_its_docs_its_declaration_and_what_it_checks() {
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rustdoc");
    let mut rustdoc = Command::new(env::var_os("RUSTDOC").unwrap_or("rustdoc".into()));
    let status = rustdoc
        .args(["tests/consumer/src/lib.rs", "--crate-name=consumer", "--edition=2021"])
        .arg(format!("--extern=gradual={}", BINARIES.join("libgrind.rlib").display()))
        .arg(format!("-Ldependency={}", BINARIES.join("deps").display()))
        .arg(format!("--out-dir={}", output.display()))
        .status();
    assert!(status.unwrap().success());
    let page = |name: &str| text(&fs::read_to_string(output.join(format!("consumer/{name}.html"))).unwrap());

    assert_matches(
        &page("fn.range"),
        "...From 0 to the largest reading.\npub fn range<n: Nat>(sample: Sample(n)) -> Range\nNot proved...\
         tests/consumer/src/lib.rs:...: a ? of type ... === true...what is unproved in largest...",
    );
    assert_matches(
        &page("fn.only_a_contract"),
        "...Contract...fn(n: Nat where n > 0)\nA call that breaks it panics...",
    );
    assert_matches(&page("fn.mean"), "...one is 0.\n...Contract...where all(xs, |x| x != 0.0), ...returns an error...");
    assert_matches(&page("fn.single"), "...pub fn single<A, B>(x: A, gen: A -> B, ...Proved...");
    assert_matches(&page("fn.undocumented"), "...pub fn undocumented(x: ?, text: Str, _: text === \"``` <b>[a]\")...");
    assert_matches(
        &page("fn.same_area"),
        "...Proved...Not fully tested on entry...no argument determines the index w...determines the index h...",
    );
    assert_matches(
        &page("fn.choose"),
        "...Proved...Tested on what comes from Rust...ports: p < 65536 in Port; low <= high in Ports\nn: n > 0\n\
         pick: k < n, on each result...",
    );
    assert_matches(
        &page("struct.Ports"),
        "...Tested on what comes from Rust...low: p < 65536 in Port\nhigh: low <= high...",
    );
    assert_matches(&page("enum.Tree"), "...A tree.\npub data Tree(A: Type)...An element between two trees...");
    assert!(!page("all").contains("__"), "a hidden item shows");
}

/// What a reader of this HTML sees.
fn text(html: &str) -> String {
    let text: String = html.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}
