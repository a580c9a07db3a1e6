//! The evaluator's side of casts, failures and limits: it runs their code, and knows where the run is.

use super::Machine;
use crate::image::{FunctionId, SiteId};
use crate::machine::cast::{Cache, Caster, Runtime};
use crate::machine::failure::{Blame, Describer, Error, Location, Role};
use crate::machine::limits;
use crate::machine::link::stub;
use crate::machine::value::{Shapes, Value};

impl Runtime for Machine {
    #[inline(always)]
    fn shapes(&self) -> &Shapes {
        &self.store.shapes
    }

    #[inline(always)]
    fn cache(&mut self) -> &mut Cache {
        &mut self.cache
    }

    fn call_in_type(&mut self, function: FunctionId, arguments: impl Iterator<Item = Value>) -> Result<Value, Error> {
        self.nested(stub::ANNOTATION, |machine| machine.jump_into(function, arguments))
    }

    fn apply_in_type(&mut self, function: Value, argument: Value) -> Result<Value, Error> {
        self.nested(stub::ANNOTATION, |machine| machine.apply(function, vec![argument]))
    }

    #[inline]
    fn check_native_depth(&mut self) -> Result<(), Error> {
        self.budget.check_native_depth().map_err(|error| self.here(error))
    }

    fn fail(&mut self, site: SiteId, error: Error) -> Result<Value, Error> {
        let error = error.or_at(self.place(site));
        self.log.fail(site, error).map_err(|error| self.here(error))
    }

    #[cold]
    fn lifts_ranges(&mut self) -> bool {
        let is_type_level = self.is_type_level();
        self.lifts += u64::from(is_type_level);
        is_type_level
    }

    fn is_keeping_going(&self) -> bool {
        self.log.is_keeping_going()
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn caster(&mut self, blame: Blame) -> Caster<'_, Self> {
        Caster::new(self, blame)
    }

    /// The running instruction, as the one to blame.
    pub(super) fn blame(&self) -> Blame {
        Blame { site: self.origin().site, role: Role::Value }
    }

    pub(super) fn describe(&self) -> Describer<'_> {
        Describer(&self.store.shapes)
    }

    /// Where to report a failure at `site`: there, or if that is in the prelude, at the user's call that led to it.
    pub(super) fn place(&self, site: SiteId) -> Option<Location> {
        let calls = self.own_frames().map(|frame| self.origin_before(frame.call as usize).site);
        let mut sites = [site, self.origin().site].into_iter().chain(calls).chain([self.entry]);
        sites.find_map(|site| self.store.location(site)).cloned()
    }

    /// Gives an error the place of the running instruction, unless it has one.
    #[cold]
    pub(super) fn here(&self, error: Error) -> Error {
        if error.location().is_some() { error } else { error.or_at(self.place(self.origin().site)) }
    }

    /// Takes a step.
    #[inline]
    pub(super) fn step(&mut self) -> Result<(), Error> {
        if self.budget.fuel == 0 {
            self.refuel()?;
        }
        self.budget.fuel -= 1;
        Ok(())
    }

    /// Makes sure that a step can be taken.
    #[cold]
    pub(super) fn refuel(&mut self) -> Result<(), Error> {
        if self.budget.fuel > 0 {
            return Ok(());
        }
        self.check_depth(self.base)?;
        self.budget.refuel().map_err(|error| self.here(error))
    }

    pub(super) fn check_depth(&self, registers: usize) -> Result<(), Error> {
        limits::check_depth(self.frames.len(), registers).map_err(|error| self.here(error))
    }
}
