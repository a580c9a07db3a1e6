//! A project at a glance: how many items of each file are proved.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Report, counted};
use crate::project::{Project, identity};

#[derive(Default)]
struct File {
    name: String,
    proved: usize,
    items: usize,
    obligations: usize,
    /// Its programs that have errors, and those that cannot be checked.
    rejected: usize,
    skipped: usize,
}

pub struct Files(Vec<File>);

impl Files {
    pub(super) fn new(project: &Project, reports: &[Report<'_>]) -> Self {
        let mut files = BTreeMap::<PathBuf, File>::new();
        let mut count = |name: &str, add: &dyn Fn(&mut File)| {
            add(files.entry(identity(name)).or_insert_with(|| File { name: name.into(), ..File::default() }));
        };
        project.rejected.iter().for_each(|name| count(name, &|file| file.rejected += 1));
        project.skipped.iter().for_each(|(name, ..)| count(name, &|file| file.skipped += 1));
        for (report, item) in reports.iter().flat_map(|report| report.items.iter().map(move |item| (report, item))) {
            count(report.sources.name(item.declaration.span.file), &|file| {
                file.items += 1;
                file.proved += usize::from(item.declaration.proved);
                file.obligations += item.obligations.len();
            });
        }
        Self(files.into_values().collect())
    }

    pub fn json(&self) -> Value {
        let fields = |File { name, proved, items, obligations, rejected, skipped }: &File| {
            json!({
                "file": name, "proved": proved, "items": items, "obligations": obligations,
                "rejected": rejected, "skipped": skipped,
            })
        };
        self.0.iter().map(fields).collect()
    }
}

impl Display for Files {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sum = |part: fn(&File) -> usize| self.0.iter().map(part).sum();
        let (proved, items, obligations) = (sum(|it| it.proved), sum(|it| it.items), sum(|it| it.obligations));
        let (rejected, skipped) = (sum(|it| it.rejected), sum(|it| it.skipped));
        let all = File { name: "in all".into(), proved, items, obligations, rejected, skipped };
        let width = self.0.iter().chain([&all]).map(|file| file.name.chars().count()).max().unwrap_or(0);
        for File { name, proved, items, obligations, rejected, skipped } in self.0.iter().chain([&all]) {
            write!(
                f,
                "{name:width$}  {proved} of {} proved, {} left",
                counted(items, "item"),
                counted(obligations, "obligation")
            )?;
            for (count, what) in [(rejected, "rejected"), (skipped, "skipped")].into_iter().filter(|it| *it.0 > 0) {
                write!(f, "; {count} {what}")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
