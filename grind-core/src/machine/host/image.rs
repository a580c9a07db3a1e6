//! A loaded program, as the host sees it.

use std::any::TypeId;
use std::rc::Rc;

use super::Constructor;
use crate::image::{Root, SiteId, Tag};
use crate::invariant::Invariant;
use crate::machine::eval::{Lease, Observer, UNAVAILABLE, enter, with_machine};
use crate::machine::failure::{Error, ErrorKind, Location};
use crate::machine::link::{HostFunction, Linked};
use crate::machine::value::Value;

/// A program that is loaded on this thread, where its code stays until the thread ends.
#[derive(Clone)]
pub struct Image {
    linked: Result<Rc<Linked>, &'static str>,
    _lease: Lease,
}

/// The record of the casts, `?`s, incomplete matches and extern results at one span.
#[derive(Clone, Debug)]
pub struct Tally {
    pub span: [u32; 3],
    pub held: u64,
    pub failed: u64,
    pub first_failure: Option<Error>,
}

impl Image {
    /// Loads what `lower` gave. `externs` pairs the number of an extern's `GlobalId` with its function; to call one
    /// that is left out is an `Extern` error.
    pub fn load(bytes: &[u8], externs: Vec<(usize, HostFunction)>) -> Self {
        Self::load_identified(bytes, externs, &[])
    }

    /// The same, with a type that identifies the Rust function of some externs. Images share a data type that depends
    /// on externs only if they identify them alike.
    #[allow(clippy::needless_pass_by_value)]
    pub fn load_identified(bytes: &[u8], externs: Vec<(usize, HostFunction)>, functions: &[(usize, TypeId)]) -> Self {
        let too_many = "a thread can load at most 65,000 data types and constructors";
        let linked = with_machine(|machine| machine.store.link(bytes, &externs, functions).ok_or(too_many));
        Self { linked: linked.unwrap_or(Err(UNAVAILABLE)).map(Rc::new), _lease: Lease::default() }
    }

    /// The image that this thread keeps under a small number, or else what `load` gives. A failure is not kept.
    #[inline]
    pub fn kept(number: usize, load: impl FnOnce() -> Self) -> Self {
        match with_machine(|machine| machine.store.kept.get(number)?.clone()).flatten() {
            Some(linked) => Self { linked: Ok(linked), _lease: Lease::default() },
            None => load().keep(number),
        }
    }

    #[cold]
    fn keep(self, number: usize) -> Self {
        with_machine(|machine| {
            let kept = &mut machine.store.kept;
            kept.resize(kept.len().max(number + 1), None);
            kept[number] = self.linked.clone().ok();
        });
        self
    }

    pub(crate) fn root(&self, global: usize) -> Option<&Root> {
        let roots = &self.linked.as_ref().ok()?.roots;
        roots.get(roots.binary_search_by_key(&global, |root| root.global).ok()?)
    }

    /// Calls the root with this `GlobalId` number on one value for each of its parameters: none for a constant,
    /// `()` for `fn f()`, and [`Value::omitted`] for implicits and proofs. They are cast to the declared types.
    pub fn call(&self, global: usize, arguments: &[Value]) -> Result<Value, Error> {
        self.call_observed(global, arguments, None)
    }

    /// The same, with a look at the arguments once they have been cast. Those are the very values that an extern gets,
    /// if they are passed on unchanged.
    pub fn call_observed(
        &self,
        global: usize,
        arguments: &[Value],
        observe: Option<Observer<'_>>,
    ) -> Result<Value, Error> {
        let root = self.entry_point(global)?;
        enter(root.site, |machine| machine.call_root(root, arguments, observe))
    }

    /// Checks the arguments of a contract, and after them one value for each exit: the result, or the parameter of
    /// that name.
    pub fn check_contract(&self, global: usize, mut values: Vec<Value>, exits: &[Option<&str>]) -> Result<(), Error> {
        let root = self.entry_point(global)?;
        enter(root.site, |machine| machine.check_contract(root, &mut values, exits).map(|()| Value::unit())).map(drop)
    }

    fn entry_point(&self, global: usize) -> Result<&Root, Error> {
        match (self.root(global), &self.linked) {
            (Some(root), _) => Ok(root),
            (None, Ok(_)) => Err(Error::new(ErrorKind::Cast, "the program has no such entry point")),
            (None, Err(reason)) => Err(Error::new(ErrorKind::Limit, *reason)),
        }
    }

    /// Where the name of a root is written.
    pub fn location(&self, global: usize) -> Option<Location> {
        let site = self.root(global)?.site;
        with_machine(|machine| machine.store.location(site).cloned())?
    }

    fn data(&self) -> &[(usize, Tag)] {
        self.linked.as_ref().map_or(&[], |linked| &linked.data)
    }

    /// The constructor with these numbers of a `ConstructorId`. Its type is exported, bound to a Rust type, or reached
    /// from a root. If the image could not be loaded, every value that is built with it is ℧.
    pub fn constructor(&self, data: usize, index: usize) -> Constructor {
        let Ok(linked) = &self.linked else { return Constructor(Tag::ERROR) };
        let position = linked.data.binary_search_by_key(&data, |(id, _)| *id).ok();
        Constructor(
            linked.data[position.because("the host asks only for the data types of an image")].1.constructor(index),
        )
    }

    /// The inverse of [`Self::constructor`]; `None` if this image has no such declaration.
    pub fn identify(&self, Constructor(tag): Constructor) -> Option<(usize, usize)> {
        let ty = with_machine(|machine| machine.store.shapes.get(tag).ty)?;
        let (data, _) = self.data().iter().find(|(_, candidate)| *candidate == ty)?;
        Some((*data, usize::from(tag.0 - ty.0 - 1)))
    }

    /// How each check that was reached has fared. The image has to have been lowered with `tally`.
    pub fn tallies(&self) -> Vec<Tally> {
        let sites = self.linked.iter().flat_map(|linked| linked.sites.clone());
        let tallies = with_machine(|machine| {
            let records = sites.filter_map(|site| Some((site, machine.log.record(SiteId(site as u32))?)));
            let tallies = records.map(|(site, record)| Tally {
                span: machine.store.sites[site].span,
                held: record.reached.saturating_sub(record.failed),
                failed: record.failed,
                first_failure: record.first_failure.clone(),
            });
            tallies.collect()
        });
        tallies.unwrap_or_default()
    }
}
