//! Where Rust and grind call each other. What goes to Rust is cast to `?`, and what comes from it is cast from `?`.

use std::mem;

use super::call::Environment;
use super::cell::Value;
use super::code::{ExternId, Plan, PlanId, Root};
use super::error::{Error, ErrorKind};
use super::host::HostFunction;
use super::instruction::Register;
use super::report::{Blame, Role, Subject};
use super::sharpen::Reading;
use super::state::Machine;
use super::tag::Tag;
use super::world::stub;

impl Machine {
    pub fn call_root(&mut self, root: &Root, arguments: &[Value]) -> Result<Value, Error> {
        let plan = self.world.plans[root.signature.0 as usize].clone();
        if arguments.len() != plan.entries.len() {
            let message = format!("`{}` takes {} arguments, not {}", root.name, plan.entries.len(), arguments.len());
            return Err(Error::new(ErrorKind::Cast, message).or_at(self.place(root.site)));
        }
        let blame = Blame { site: root.site, role: Role::Value };
        let mut environment = mem::take(&mut self.spare_environment);
        environment.extend_from_slice(arguments);
        let is_admitted = self.world.plainly_admits(&plan, &mut environment);
        let mut result = self.nested(stub::HOST, |machine| {
            if !is_admitted {
                environment.clone_from_slice(arguments);
                // A raw value has no true indices to read until it has been cast.
                machine.admit(root, &plan, &mut environment, Value::is_raw)?;
                machine.sharpen_each(&plan, &mut environment, Reading::Arguments, blame, |_| {})?;
                machine.admit(root, &plan, &mut environment, |_| true)?;
            }
            match plan.result {
                Some(_) => machine.jump_into(root.function, environment.iter().cloned()),
                None => machine.jump_into(root.function, environment.iter_mut().map(mem::take)),
            }
        })?;
        if let Some(ty) = plan.result.as_ref().filter(|_| !self.world.plainly_passes(&result, Tag::UNKNOWN)) {
            let ty = self.follow(ty, Environment::of(&environment))?;
            result = self.cast(result, &ty, &Value::UNKNOWN, blame)?;
        }
        environment.clear();
        self.spare_environment = environment;
        Ok(result)
    }

    /// Casts the chosen arguments to their declared types.
    fn admit(
        &mut self,
        root: &Root,
        plan: &Plan,
        values: &mut [Value],
        chosen: fn(&Value) -> bool,
    ) -> Result<(), Error> {
        let blame = Blame { site: root.site, role: Role::Value };
        for (position, entry) in plan.entries.iter().enumerate() {
            if chosen(&values[position]) {
                let ty = self.follow(&entry.ty, Environment::of(values))?;
                let subject = Subject::Argument { name: &entry.name, function: Some(&root.name) };
                values[position] = self.trust(mem::take(&mut values[position]), &ty, blame, Some(subject))?;
            }
        }
        Ok(())
    }

    /// Casts a value that Rust supplied.
    fn trust(&mut self, value: Value, ty: &Value, blame: Blame, subject: Option<Subject<'_>>) -> Result<Value, Error> {
        let result = self.convert(value, &Value::UNKNOWN, ty, blame);
        match result.or_else(|fault| self.report(fault, &Value::UNKNOWN, ty, blame, subject))? {
            value if value.is_error() && self.failures.is_none() => {
                self.fail(blame.site, self.world.describe_unwanted(&value, "a value"))
            }
            value => Ok(value),
        }
    }

    /// Applies a value for the host.
    pub fn call_value(&mut self, function: &Value, arguments: &[Value]) -> Result<Value, Error> {
        self.nested(stub::HOST, |machine| {
            let blame = Blame { site: machine.entry, role: Role::Argument };
            let arguments = arguments.iter().map(|value| machine.trust(value.clone(), &Value::UNKNOWN, blame, None));
            let arguments = arguments.collect::<Result<_, _>>()?;
            machine.apply(function.clone(), arguments)
        })
    }

    /// Calls an extern on the running function's arguments. Its declared result type is only a claim.
    pub fn call_extern(&mut self, function: ExternId, signature: PlanId) -> Result<Value, Error> {
        let (declared, function) = self.world.externs[function.0 as usize].clone();
        let (plan, blame) = (self.world.plans[signature.0 as usize].clone(), self.blame());
        let Some(function) = function else {
            let message = format!("`{}` is a Rust function, which only a Rust program can supply", declared.name);
            return self.fail(blame.site, Error::new(ErrorKind::Extern, message));
        };
        let environment = self.take_all(Register(0), plan.entries.len());
        let mut arguments = environment.clone();
        for (argument, entry) in arguments.iter_mut().zip(&plan.entries).filter(|(it, _)| it.scaled().is_none()) {
            let ty = self.follow(&entry.ty, Environment::of(&environment))?;
            *argument = self.cast(argument.clone(), &ty, &Value::UNKNOWN, blame)?;
        }
        let result = self.call_unless_failed(&function, &arguments)?;
        let Some(ty) = &plan.result else { return Ok(result) };
        let ty = self.follow(ty, Environment::of(&environment))?;
        self.trust(result, &ty, blame, Some(Subject::Extern(&declared.name)))
    }

    /// Calls a Rust closure. Its wrapper casts the result further.
    pub fn call_back(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
        let result = self.call_unless_failed(function, arguments)?;
        self.trust(result, &Value::UNKNOWN, Blame { role: Role::Result, ..self.blame() }, None)
    }

    fn call_unless_failed(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
        if arguments.iter().any(Value::is_error) {
            return Ok(Value::ERROR);
        }
        self.check_native_depth()?;
        self.call_host(function, arguments).or_else(|error| self.fail(self.origin().site, error))
    }
}
