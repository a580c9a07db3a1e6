//! The functions that are called from outside native code.

use super::call::Origin;
use super::types::{Type, family_arity};
use super::value::{Env, Value};
use super::{FUEL, Result, Specializer, obstacle};
use crate::calculus::{DataId, GlobalId, Primitive};
use crate::native::ir::{Atom, FunctionId, Layout, Repr};

/// A function that takes each argument as one variable, and gives its result as one.
#[derive(Clone)]
pub struct Boundary {
    pub global: GlobalId,
    pub function: FunctionId,
    /// Each with its position among the global's parameters.
    pub parameters: Vec<(usize, Repr)>,
    pub result: Repr,
}

impl<'p> Specializer<'p> {
    /// For the machine, which has tested the arguments, and passes the implicit ones too.
    pub fn bridge(&mut self, id: GlobalId) -> Result<Boundary> {
        let parameters = self.parameters_of(id, true)?;
        self.boundary(id, parameters, 0, &mut |_, _| Ok(()))
    }

    /// For Rust, whose arguments are tested here. `narrow` gives the Rust type of the elements of some slices.
    pub fn entry(&mut self, id: GlobalId, narrow: &[(usize, &'static str, Primitive)]) -> Result<Boundary> {
        let mut parameters = self.parameters_of(id, false)?;
        for (position, repr) in &mut parameters {
            if let Some(&(_, name, primitive)) = narrow.iter().find(|it| it.0 == *position) {
                let (element, data) =
                    (self.builder.layouts.add(Layout::Narrow(name, primitive)), self.builder.layouts.data_id(*repr));
                *repr = self.vector_of(data.unwrap_or(DataId::VEC), element)?;
            }
        }
        let global = &self.program[id];
        let types = Vec::from_iter(global.signature().0.into_iter().map(|binder| &binder.ty));
        self.boundary(id, parameters, 1, &mut |this, values| {
            let unknowns = Vec::from_iter((0..global.implicits).filter(|it| matches!(values[*it], Value::Unknown(_))));
            this.solve(&types, &Env::default(), values, &unknowns)?;
            for (position, ty) in types.iter().enumerate() {
                let ty = Value::delay(ty, &Env::of(&values[..position]));
                let from = if position < global.implicits { Value::UNKNOWN } else { Value::Raw };
                let is_proof = matches!(values[position], Value::Erased);
                values[position] =
                    this.cast(&values[position].clone(), if is_proof { &Value::Raw } else { &from }, &ty)?;
                this.compute(&ty)?;
            }
            Ok(())
        })
    }

    /// The parameters that have values at run time. For the machine, the implicit ones are among them.
    pub fn parameters_of(&mut self, id: GlobalId, with_implicits: bool) -> Result<Vec<(usize, Repr)>> {
        self.fuel = FUEL;
        let (global, mut env, mut parameters) = (&self.program[id], Env::default(), Vec::new());
        if global.declaration.calls_rust {
            return obstacle("calls an `extern`");
        }
        for (position, binder) in global.signature().0.into_iter().enumerate() {
            let ty = Value::delay(&binder.ty, &env);
            if family_arity(&binder.ty).is_some() || matches!(self.expose_base(&ty)?, Type::Pi(..)) {
                return obstacle("takes a type or a function, which only a native caller can make known");
            }
            let repr = self.repr(&ty)?;
            if !global.declaration.proved && self.builder.layouts.reached(&[repr]).contains(&Repr::ANY) {
                return obstacle("takes a value of type `?`, which only a native caller can make known");
            }
            parameters.extend(
                (with_implicits || position >= global.implicits || repr == Repr::ERASED).then_some((position, repr)),
            );
            env = env.with(Value::unavailable(super::UNKNOWN_VALUE));
        }
        Ok(parameters)
    }

    fn boundary(
        &mut self,
        id: GlobalId,
        mut parameters: Vec<(usize, Repr)>,
        kind: usize,
        admit: &mut dyn FnMut(&mut Self, &mut [Value<'p>]) -> Result<()>,
    ) -> Result<Boundary> {
        let (global, mut result) = (&self.program[id], Repr::ERASED);
        let mut values = vec![Value::UNKNOWN; global.arity];
        for (position, _) in &parameters {
            values[*position] = Value::Erased;
        }
        parameters.retain(|(_, repr)| *repr != Repr::ERASED);
        self.builder.code = super::builder::Code::default();
        let inputs =
            Vec::from_iter(parameters.iter().map(|(_, repr)| Value::Atom(Atom::Var(self.builder.fresh(*repr)))));
        let (function, _) = self.find_instance(Origin::Entry(id, kind), &inputs, None, &mut |this, inputs| {
            for ((position, repr), input) in parameters.iter().zip(inputs) {
                let stored = this.builder.pack(input, *repr)?;
                values[*position] = this.builder.unpack(stored);
            }
            admit(this, &mut values)?;
            result = this.repr(&Value::delay(global.signature().1, &Env::of(&values)))?;
            let value = this.call_global(id, values.clone(), false)?;
            this.builder.pack(&value, result).map(Value::Atom)
        })?;
        let result = self.instances[function.0].1.unwrap_or(result);
        Ok(Boundary { global: id, function, parameters, result })
    }
}
