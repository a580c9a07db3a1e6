//! The listing for tools. Its fields are part of the public interface: add to them, and never change one.

use grind_core::elaborate::{Obligation, ObligationKind};
use grind_core::lint::Undetermined;
use grind_core::machine::Error;
use grind_core::native::Runner;
use grind_core::syntax::Span;
use serde_json::{Value, json};

use super::{Item, Record, Report};
use crate::project::Project;

pub(super) fn report(report: &Report<'_>) -> Value {
    let items = report.items.iter().map(|item| {
        let declaration = item.declaration;
        let mut fields =
            json!({ "name": &*declaration.name, "proved": declaration.proved, "relies_on": item.relies_on });
        if let Some(runner) = &item.runner {
            fields["native"] = matches!(runner, Runner::Native).into();
        }
        if let Some(Runner::Machine(reason)) = &item.runner {
            fields["not_native_since"] = reason.as_str().into();
        }
        located(report, declaration.span, fields)
    });
    let obligations = report.obligations().map(|(item, it)| located(report, it.span, obligation(report, item, it)));
    let mut whole = json!({ "items": Value::from_iter(items), "obligations": Value::from_iter(obligations) });
    if !report.undetermined.is_empty() {
        whole["undetermined"] =
            report.undetermined.iter().map(|it| located(report, it.span, undetermined(it))).collect();
    }
    if let Some(outcome) = report.outcome {
        whole["run"] =
            json!({ "value": outcome.value.as_ref().map(ToString::to_string), "failures": outcome.failures.len() });
    }
    whole
}

/// The lists of all its programs, one after the other.
pub(super) fn project(project: &Project, reports: &[Report<'_>], files: Value) -> Value {
    let parts = Vec::from_iter(reports.iter().map(report));
    let joined =
        |field: &str| Value::from_iter(parts.iter().filter_map(|part| part[field].as_array()).flatten().cloned());
    let skipped = project
        .skipped
        .iter()
        .map(|(file, line, column, reason)| json!({ "reason": reason, "file": file, "line": line, "column": column }));
    json!({
        "items": joined("items"), "obligations": joined("obligations"), "undetermined": joined("undetermined"),
        "files": files, "skipped": Value::from_iter(skipped),
    })
}

fn located(report: &Report<'_>, span: Span, mut fields: Value) -> Value {
    let location = report.sources.locate(span);
    fields["file"] = location.file.into();
    fields["line"] = location.line.into();
    fields["column"] = location.column.into();
    fields
}

fn undetermined(it: &Undetermined) -> Value {
    json!({ "item": it.function, "index": it.index, "sometimes_known": it.is_sometimes_known, "allowed": it.is_allowed })
}

fn obligation(report: &Report<'_>, item: &Item<'_>, obligation: &Obligation) -> Value {
    let mut fields = match &obligation.kind {
        ObligationKind::Unknown => json!({ "kind": "unknown" }),
        ObligationKind::Provable => json!({ "kind": "unknown", "provable": true }),
        ObligationKind::Goal { is_exhausted } => {
            json!({ "kind": "goal", "exhausted": is_exhausted, "facts": obligation.facts })
        }
        ObligationKind::Panic => json!({ "kind": "panic", "facts": obligation.facts }),
        ObligationKind::Refl => json!({ "kind": "refl" }),
        ObligationKind::Cast { from } => json!({ "kind": "cast", "from": from }),
        ObligationKind::MissingBranches(patterns) => json!({ "kind": "missing_branches", "patterns": patterns }),
        ObligationKind::Termination => json!({ "kind": "termination" }),
        ObligationKind::Variable | ObligationKind::Proved => json!({ "kind": "none" }),
        ObligationKind::Extern => json!({ "kind": "extern" }),
    };
    fields["item"] = item.declaration.name.as_ref().into();
    fields["goal"] = obligation.goal.as_str().into();
    fields["scope"] = obligation.scope.iter().map(|(name, ty)| json!({ "name": name, "type": ty })).collect();
    let (held, failed, first_failure) = match report.record(obligation) {
        Record::Untested => return fields,
        Record::Unreached => (0, 0, None),
        Record::Reached(tally) => (tally.held, tally.failed, tally.first_failure.as_ref().map(Error::to_string)),
    };
    fields["run"] = json!({ "held": held, "failed": failed, "first_failure": first_failure });
    fields
}
