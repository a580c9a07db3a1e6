//! The listing for people.

use std::fmt::{self, Display, Formatter};

use grind_core::elaborate::{Obligation, ObligationKind};
use grind_core::native::Runner;

use super::{Item, Record, Report};

impl Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (item, obligation) in self.obligations() {
            self.obligation(f, item, obligation)?;
        }
        for index in &self.undetermined {
            writeln!(f, "{}: in `{}`: {}\n", self.sources.locate(index.span), index.function, index.summary())?;
        }
        let width = self.items.iter().map(|item| item.declaration.name.chars().count()).max().unwrap_or(0).min(40);
        for item in &self.items {
            let own = self.undetermined.iter().filter(|index| index.header == item.declaration.header);
            let names: Vec<_> = own.map(|index| &*index.index).collect();
            let indices =
                if names.is_empty() { String::new() } else { format!("; undetermined `{}`", names.join("`, `")) };
            writeln!(f, "{:width$}  {}{indices}", item.declaration.name, status(item))?;
        }
        self.runners(f)?;
        let proved = self.items.iter().filter(|item| item.declaration.proved).count();
        let (items, obligations) =
            (counted(self.items.len(), "item"), counted(self.obligations().count(), "obligation"));
        write!(f, "\n{proved} of {items} proved, {obligations} left")?;
        let Some(outcome) = self.outcome else { return writeln!(f) };
        let records = || self.obligations().map(|(_, obligation)| self.record(obligation));
        let failed = records().filter(|record| matches!(record, Record::Reached(tally) if tally.failed > 0)).count();
        let unreached = records().filter(|record| matches!(record, Record::Unreached)).count();
        writeln!(f, ": {failed} failed, {unreached} never reached")?;
        outcome.value.iter().try_for_each(|value| writeln!(f, "main() = {value}"))
    }
}

impl Report<'_> {
    fn runners(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let native = self.items.iter().filter(|item| matches!(item.runner, Some(Runner::Native)));
        let names = Vec::from_iter(native.map(|item| &*item.declaration.name));
        if self.items.iter().any(|item| item.runner.is_some()) {
            writeln!(
                f,
                "\nnative code: {}",
                if names.is_empty() { "none".into() } else { format!("`{}`", names.join("`, `")) }
            )?;
        }
        self.items.iter().try_for_each(|item| match &item.runner {
            Some(Runner::Machine(reason)) => writeln!(f, "`{}` is interpreted, since {reason}", item.declaration.name),
            _ => Ok(()),
        })
    }

    fn obligation(&self, f: &mut Formatter<'_>, item: &Item<'_>, obligation: &Obligation) -> fmt::Result {
        writeln!(
            f,
            "{}: in `{}`: {}",
            self.sources.locate(obligation.span),
            item.declaration.name,
            summary(obligation)
        )?;
        writeln!(f, "    goal   {}", obligation.goal)?;
        for (position, (name, ty)) in obligation.scope.iter().enumerate() {
            writeln!(f, "    {:5}  {name}: {ty}", if position == 0 { "scope" } else { "" })?;
        }
        for (position, fact) in obligation.facts.iter().enumerate() {
            writeln!(f, "    {:5}  {fact}", if position == 0 { "facts" } else { "" })?;
        }
        match self.record(obligation) {
            Record::Untested => {}
            Record::Unreached => writeln!(f, "    run    never reached")?,
            Record::Reached(tally) => {
                writeln!(
                    f,
                    "    run    held {}, failed {}",
                    counted(tally.held, "time"),
                    counted(tally.failed, "time")
                )?;
                if let Some(failure) = &tally.first_failure {
                    writeln!(f, "    first  {}", failure.message())?;
                    failure.notes().iter().try_for_each(|note| writeln!(f, "           {note}"))?;
                }
            }
        }
        writeln!(f)
    }
}

pub fn summary(obligation: &Obligation) -> String {
    match &obligation.kind {
        ObligationKind::Unknown => "`?`",
        ObligationKind::Provable => "`?`, where `_` would find a proof",
        ObligationKind::Goal { is_exhausted: false } => "an undecided goal",
        ObligationKind::Goal { is_exhausted: true } => "a goal that ran out of its budget",
        ObligationKind::Panic => "a panic that may be reached",
        ObligationKind::Refl => "`refl` between sides that are only consistent",
        ObligationKind::Cast { from } => return format!("cast from `{from}`"),
        ObligationKind::MissingBranches(patterns) => return format!("no branch for `{}`", patterns.join("`, `")),
        ObligationKind::Termination => "recursion that is not proved to end",
        ObligationKind::Extern => "a Rust function",
        ObligationKind::Variable | ObligationKind::Proved => "nothing",
    }
    .into()
}

fn status(item: &Item<'_>) -> String {
    if item.declaration.proved {
        return "proved".into();
    }
    let mut status = String::from("not proved");
    if !item.obligations.is_empty() {
        status += &format!("; {}", counted(item.obligations.len(), "obligation"));
    }
    if !item.relies_on.is_empty() {
        status += &format!("; relies on `{}`", Vec::from_iter(item.relies_on.iter().copied()).join("`, `"));
    }
    status
}

pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
