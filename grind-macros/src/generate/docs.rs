//! Rustdoc for generated items: the user's own text, the grind declaration, and what is left to run time.

use grind_core::elaborate::{Detail, Obligation, ObligationKind};
use grind_core::lint::Undetermined;
use grind_core::native::Runner;
use proc_macro2::TokenStream;
use quote::quote;

use super::Generator;
use crate::model::{Docs, Function, Predicate, Status, Tested};

impl Generator<'_> {
    pub(super) fn docs(&self, docs: &Docs, function: Option<&Function>) -> TokenStream {
        let header = fenced(&self.places.text(docs.header));
        let own = self.undetermined.iter().filter(|index| index.header == docs.header);
        let status = function.map_or_else(String::new, |it| self.status(&it.status) + &undetermined(own));
        let tested = tested(&docs.tested);
        let runner = match function.and_then(|it| it.runner.as_ref()) {
            Some(Runner::Native) => "\n\n**Native.** It is compiled to plain Rust.".into(),
            Some(Runner::Machine(reason)) => format!("\n\n**Interpreted**, since {reason}."),
            None => String::new(),
        };
        let (written, ours) = (attributes(&docs.written), appended(&format!("{header}{status}{tested}{runner}")));
        quote!(#written #ours)
    }

    fn status(&self, status: &Status) -> String {
        let Status::Checked { checks, uses } = status else {
            return "\n**Proved.** It tests its arguments on entry, and after that only arithmetic can fail.".into();
        };
        let mut lines: Vec<_> = (checks.iter().take(Detail::BRIEF))
            .map(|check| format!("- {}: {}", code(&self.places.describe(check.span)), describe(check)))
            .collect();
        if checks.len() > Detail::BRIEF {
            lines.push(format!("- {} more", checks.len() - Detail::BRIEF));
        }
        if !uses.is_empty() {
            let names: Vec<_> = uses.iter().map(|name| code(name)).collect();
            lines.push(format!("- what is unproved in {}", names.join(", ")));
        }
        format!("\n**Not proved.** Besides its arguments, it leaves to run time:\n\n{}", lines.join("\n"))
    }
}

/// What a contract adds to the docs of its function.
pub fn contract(signature: &str, panics: bool, indices: &[Undetermined]) -> TokenStream {
    let failure = if panics { "panics" } else { "returns an error" };
    let (signature, undetermined) = (fenced(signature), undetermined(indices.iter()));
    appended(&format!("\n# Contract\n{signature}\nA call that breaks it {failure}.{undetermined}"))
}

/// Indented as `/// ` indents the user's lines, so that rustdoc strips the same from both.
fn appended(text: &str) -> TokenStream {
    let text = text.replace('\n', "\n ");
    quote!(#[doc = #text])
}

fn fenced(text: &str) -> String {
    let fence = backticks_around(text, 3);
    format!("\n{fence}text\n{text}\n{fence}\n")
}

/// Where the tests on entry stop, whether or not the warning is allowed.
fn undetermined<'i>(indices: impl Iterator<Item = &'i Undetermined>) -> String {
    let lines: Vec<_> = indices.map(|index| format!("- {}", index.summary())).collect();
    if lines.is_empty() {
        return String::new();
    }
    format!("\n\n**Not fully tested on entry.** A call may pass although no indices fit:\n\n{}", lines.join("\n"))
}

/// The `where`s, none of which Rust's types show.
fn tested(tested: &[Tested]) -> String {
    let predicate = |Predicate { text, owner, is_of_result }: &Predicate| {
        let owner = owner.as_ref().map(|owner| format!(" in {}", code(owner))).unwrap_or_default();
        format!("{}{owner}{}", code(text), if *is_of_result { ", on each result" } else { "" })
    };
    let line = |Tested { name, predicates }: &Tested| {
        format!("\n- {}: {}", code(name), predicates.iter().map(predicate).collect::<Vec<_>>().join("; "))
    };
    match tested.iter().map(line).collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!("\n\n**Tested** on what comes from Rust, with an error if it is false:\n{lines}"),
    }
}

fn describe(check: &Obligation) -> String {
    let goal = code(&check.goal);
    match &check.kind {
        ObligationKind::Unknown if check.in_type => "a `?` in a type".into(),
        ObligationKind::Unknown | ObligationKind::Provable => format!("a `?` of type {goal}"),
        ObligationKind::Goal { .. } => format!("that {goal} holds"),
        ObligationKind::Panic => "that a panic is not reached".into(),
        ObligationKind::Refl => format!("a `refl` of type {goal}"),
        ObligationKind::Cast { from } => format!("a cast from {} to {goal}", code(from)),
        ObligationKind::MissingBranches(patterns) => format!("a `match` without {}", code(&patterns.join(", "))),
        ObligationKind::Termination => "whether the recursion ends".into(),
        ObligationKind::Variable | ObligationKind::Proved => goal,
        ObligationKind::Extern => format!("that Rust's result has type {goal}"),
    }
}

pub fn attributes(lines: &[String]) -> TokenStream {
    quote!(#(#[doc = #lines])*)
}

/// A Markdown code span that `text` cannot break out of.
fn code(text: &str) -> String {
    let (ticks, text) = (backticks_around(text, 1), text.replace(['\n', '\r'], " "));
    if ticks.len() > 1 { format!("{ticks} {text} {ticks}") } else { format!("`{text}`") }
}

fn backticks_around(text: &str, at_least: usize) -> String {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(at_least.max(longest + 1))
}
