//! Where Rust and grind call each other. What goes to Rust is cast to `?`, and what comes from it is cast from `?`.

use std::mem;

use super::call::Environment;
use super::cell::Value;
use super::code::{ExternId, Plan, PlanId, Recipe, Root};
use super::error::{Error, ErrorKind};
use super::host::HostFunction;
use super::instruction::Register;
use super::report::{Blame, Role, Subject};
use super::state::Machine;
use super::tag::Tag;
use super::value::Stamp;
use super::world::{World, stub};

impl World {
    /// Whether tags, stamps and one-word indices show that the arguments need no cast. Omitted indices are filled in on
    /// the way. This is the usual call from Rust, and it builds no type.
    fn plainly_admits(&self, plan: &Plan, values: &mut [Value]) -> bool {
        plan.entries.iter().enumerate().all(|(position, entry)| {
            let value = &values[position];
            match (&entry.ty, plain_type(&entry.ty, values)) {
                (_, Some(ty)) => value.is_unknown() || self.plainly_passes(value, ty),
                (Recipe::Node { tag, parts }, None) if self.plainly_has(value, *tag) && tag.is_data() => {
                    let (parameters, indices) = parts.split_at(parts.len() - self.shape(value.tag()).indices.len());
                    let suits = |ty| ty == Tag::UNKNOWN || !value.is_cell() || Stamp::of(ty) == Some(value.stamp());
                    let mut indices = indices.iter().enumerate();
                    parameters.len() <= 1
                        && parameters.iter().all(|parameter| plain_type(parameter, values).is_some_and(suits))
                        && indices.all(|(index, expected)| {
                            let found = self.plain_index(&values[position], index).and_then(|found| found.scaled());
                            found.is_some_and(|found| reads_index(plan, expected, found / 4, values))
                        })
                }
                _ => false,
            }
        })
    }
}

/// The tag of a type that is nothing more, or `?`.
fn plain_type(ty: &Recipe, values: &[Value]) -> Option<Tag> {
    match ty {
        Recipe::Node { tag, parts } if parts.is_empty() => Some(*tag),
        Recipe::Unknown { .. } => Some(Tag::UNKNOWN),
        Recipe::Variable { position, offset: 0 } if values[*position].is_unknown() => Some(Tag::UNKNOWN),
        _ => None,
    }
}

/// Whether a true index is the expected one, once an omitted argument in that has been read off it.
fn reads_index(plan: &Plan, expected: &Recipe, found: i64, values: &mut [Value]) -> bool {
    match (expected, u64::try_from(found)) {
        (Recipe::Unknown { .. }, _) => true,
        (Recipe::Nat { value }, found) => found == Ok(*value),
        (&Recipe::Variable { position, offset }, Ok(found)) if found >= offset => {
            let index = Value::nat(found - offset);
            if values[position].is_unknown() && plan.sharpened.iter().any(|it| it.entry == position) {
                values[position] = index;
                return true;
            }
            values[position].word() == index.word()
        }
        _ => false,
    }
}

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
                machine.sharpen_each(&plan, &mut environment, false, blame, |_| {})?;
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
