//! Where Rust and grind call each other. What goes to Rust is cast to `?`, and what comes from it is cast from `?`.

use std::mem;

use super::Machine;
use crate::image::{ExternId, FieldRole, PlanId, Register, Root, SiteId, Tag};
use crate::invariant::Invariant;
use crate::machine::cast::{Environment, Runtime, fast};
use crate::machine::failure::{Blame, Error, ErrorKind, Role, Subject};
use crate::machine::link::{Callback, HostFunction, stub};
use crate::machine::value::Value;

/// It runs while the machine does, so it may do no more than clone values.
pub type Observer<'o> = &'o dyn Fn(&[Value]);

impl Machine {
    /// `observe` is shown the arguments as the function gets them.
    pub fn call_root(
        &mut self,
        root: &Root,
        arguments: &[Value],
        observe: Option<Observer<'_>>,
    ) -> Result<Value, Error> {
        let plan = self.store.plans[root.signature.0 as usize].clone();
        if arguments.len() != plan.entries.len() {
            let message = format!("`{}` takes {} arguments, not {}", root.name, plan.entries.len(), arguments.len());
            return Err(Error::new(ErrorKind::Cast, message).or_at(self.place(root.site)));
        }
        let blame = Blame { site: root.site, role: Role::Value };
        let mut environment = mem::take(&mut self.spare_environment);
        environment.extend_from_slice(arguments);
        let is_admitted = fast::admits(self.shapes(), &plan, &mut environment);
        let mut result = self.nested(stub::HOST, |machine| {
            if !is_admitted {
                environment.clone_from_slice(arguments);
                machine.caster(blame).admit_arguments(root, &plan, &mut environment)?;
            }
            if let Some(observe) = observe {
                observe(&environment);
            }
            match plan.result {
                Some(_) => machine.jump_into(root.function, environment.iter().cloned()),
                None => machine.jump_into(root.function, environment.iter_mut().map(mem::take)),
            }
        })?;
        if let Some(ty) = plan.result.as_ref().filter(|_| !fast::passes(self.shapes(), &result, Tag::UNKNOWN)) {
            let ty = self.caster(blame).evaluate(ty, Environment::of(&environment))?;
            result = self.caster(blame).cast(result, &ty, &Value::UNKNOWN)?;
        }
        environment.clear();
        self.spare_environment = environment;
        self.hand_over(result, root.site)
    }

    /// Casts the arguments of a contract, and then the values after them to the types of its exits, which are nested
    /// pairs. An exit with a name is that parameter. The first failure ends it, also while keeping going.
    pub fn check_contract(&mut self, root: &Root, values: &mut [Value], exits: &[Option<&str>]) -> Result<(), Error> {
        let (plan, failures) = (self.store.plans[root.signature.0 as usize].clone(), self.log.replace_failures(None));
        let (arguments, results) = values.split_at_mut(plan.entries.len());
        let mut caster = self.caster(Blame { site: root.site, role: Role::Value });
        let checked = caster.admit_arguments(root, &plan, arguments).and_then(|()| {
            let Some(types) = plan.result.as_ref().filter(|_| !exits.is_empty()) else { return Ok(()) };
            let mut types = caster.evaluate(types, Environment::of(arguments))?;
            for (value, exit) in results.iter().zip(exits) {
                let function = Some(&*root.name);
                let subject = exit.map_or(Subject::Extern(&root.name), |name| Subject::Argument { name, function });
                let cast = caster.trust(value.clone(), types.argument(0), Some(subject));
                cast.map_err(|error| {
                    if exit.is_some() && error.kind() == ErrorKind::Cast { error.on_return() } else { error }
                })?;
                types = types.argument(1).clone();
            }
            Ok(())
        });
        self.log.replace_failures(failures);
        checked
    }

    /// Applies a value for the host.
    pub fn call_value(&mut self, function: &Value, arguments: &[Value]) -> Result<Value, Error> {
        let result = self.nested(stub::HOST, |machine| {
            let blame = Blame { site: machine.entry, role: Role::Argument };
            let arguments =
                arguments.iter().map(|value| machine.caster(blame).trust(value.clone(), &Value::UNKNOWN, None));
            let arguments = arguments.collect::<Result<_, _>>()?;
            machine.apply(function.clone(), arguments)
        })?;
        self.hand_over(result, self.entry)
    }

    /// Casts a field to `?`. The cast of its cell has done so only if the field's type mentions a parameter.
    pub fn guarded_field(&mut self, cell: &Value, position: usize) -> Result<Value, Error> {
        let data = self.shapes().data_of(cell.tag()).because("what has fields is a constructor").clone();
        let (variant, field) = (data.variant(cell.tag()), cell.unfolded().fields()[position].clone());
        if variant.roles[position] != FieldRole::Fixed || cell.is_raw() {
            return Ok(field);
        }
        self.nested(stub::HOST, |machine| {
            let parameters = vec![Value::UNKNOWN; data.parameters];
            let mut caster = machine.caster(Blame { site: SiteId::NONE, role: Role::Value });
            let ty = caster.evaluate(&variant.fields.entries[position].ty, Environment(&parameters, cell.fields()))?;
            caster.cast(field, &ty, &Value::UNKNOWN).map(|field| machine.give(field))
        })
    }

    /// Calls an extern on the running function's arguments. Its declared result type is only a claim.
    pub(super) fn call_extern(&mut self, function: ExternId, signature: PlanId) -> Result<Value, Error> {
        let (declared, function) = self.store.externs[function.0 as usize].clone();
        let (plan, blame) = (self.store.plans[signature.0 as usize].clone(), self.blame());
        let Some(function) = function else {
            let message = format!("`{}` is a Rust function, which only a Rust program can supply", declared.name);
            return self.fail(blame.site, Error::new(ErrorKind::Extern, message));
        };
        let environment = self.take_all(Register(0), plan.entries.len());
        let mut arguments = environment.clone();
        for (argument, entry) in arguments.iter_mut().zip(&plan.entries).filter(|(it, _)| it.scaled().is_none()) {
            let ty = self.caster(blame).evaluate(&entry.ty, Environment::of(&environment))?;
            *argument = self.caster(blame).cast(argument.clone(), &ty, &Value::UNKNOWN)?;
        }
        let result = self.call_unless_failed(&function, &arguments)?;
        let Some(ty) = &plan.result else { return Ok(result) };
        let ty = self.caster(blame).evaluate(ty, Environment::of(&environment))?;
        self.caster(blame).trust(result, &ty, Some(Subject::Extern(&declared.name)))
    }

    /// All of a view's field. Rust converts it at the first read, and has to agree with the outline that was checked.
    pub(super) fn expand(&mut self, outline: Value, handle: &Value, position: usize) -> Result<Value, Error> {
        let Some(deferred) = handle.deferred(position) else { return Ok(outline) };
        if let Some(whole) = deferred.whole.get() {
            return Ok(whole.clone());
        }
        let convert = deferred.convert.content::<Callback>().because("Rust converts a field");
        let whole = self.call_back(&convert.function, &[])?;
        if self.shapes().meet(&outline, &whole).is_err() {
            let message = "a field of a view has changed its length since it was checked";
            return self.fail(self.origin().site, Error::new(ErrorKind::Cast, message));
        }
        Ok(if whole.is_error() { whole } else { deferred.whole.get_or_init(|| whole).clone() })
    }

    /// Calls a Rust closure. Its wrapper casts the result further.
    pub(super) fn call_back(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
        let result = self.call_unless_failed(function, arguments)?;
        self.caster(Blame { role: Role::Result, ..self.blame() }).trust(result, &Value::UNKNOWN, None)
    }

    fn call_unless_failed(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
        if arguments.iter().any(Value::is_error) {
            return Ok(Value::ERROR);
        }
        self.check_native_depth()?;
        self.call_host(function, arguments).or_else(|error| self.fail(self.origin().site, error))
    }
}
