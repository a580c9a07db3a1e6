//! The data types that Rust sees: those that are exported, and those that are bound to a Rust type.

use grind_core::calculus::{Constructor, Data, DataId, DataState, Term, Tm, View};
use grind_core::normalize::expose;
use grind_core::syntax::Diagnostic;

use super::shape::{MAX_PARTS, Scope, USE_UNKNOWN, is_proof, is_universe};
use super::{Broken, Builder, DataType, Docs, Field, Interface, Name, Shape, Tested, Variant, lines};

/// A field that Rust sees.
struct Visible {
    constructor: usize,
    position: usize,
    /// Exposed.
    ty: Tm,
}

impl Builder<'_> {
    pub(super) fn data_types(&mut self, interface: &mut Interface) {
        let program = self.program;
        for id in DataId::BUILT_IN.into_iter().filter(|id| id.0 < program.data.len()) {
            self.generics.insert(id, (0..program[id].parameters.len()).collect());
        }
        let mut seen = vec![];
        for (position, data) in program.data.iter().enumerate().skip(DataId::BUILT_IN.len()) {
            let is_generated = data.declaration.exported && data.rust.is_none();
            if data.state == DataState::Complete && (is_generated || data.rust.is_some()) {
                // A Rust type that exists has the generics that were declared for it, used or not.
                self.generics.insert(DataId(position), if is_generated { vec![] } else { self.type_parameters(data) });
                seen.push((DataId(position), self.visible_fields(data)));
            } else if is_generated {
                let type_generics = Some(self.type_parameters(data).len());
                interface.broken.push(Broken { name: Name::of(&data.declaration), type_generics });
            }
        }
        self.find_generics(&seen);
        interface.types = seen.iter().map(|(id, fields)| self.data_type(*id, fields)).collect();
        self.refuse_growing_recursion(interface);
    }

    fn type_parameters(&self, data: &Data) -> Vec<usize> {
        let is_type = |&position: &usize| {
            is_universe(&expose(self.program, &data.parameters[..position], &data.parameters[position].ty))
        };
        (0..data.parameters.len()).filter(is_type).collect()
    }

    fn visible_fields(&self, data: &Data) -> Vec<Visible> {
        let mut visible = vec![];
        for (constructor, Constructor { fields, implicits, .. }) in data.constructors.iter().enumerate() {
            let mut scope = data.parameters.clone();
            for (position, field) in fields.iter().enumerate() {
                let ty = expose(self.program, &scope, &field.binder.ty);
                let is_written = position >= *implicits + usize::from(data.view.is_some());
                if (is_written || field.accessor.is_some()) && !is_proof(&ty) {
                    visible.push(Visible { constructor, position, ty });
                }
                scope.push(field.binder.clone());
            }
        }
        visible
    }

    /// Rust refuses a generic that no field uses, so a type gets only those that its fields need.
    fn find_generics(&mut self, types: &[(DataId, Vec<Visible>)]) {
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for (id, fields) in types.iter().filter(|(id, _)| self.program[*id].rust.is_none()) {
                let data = &self.program[*id];
                let mut generics = self.type_parameters(data);
                generics.retain(|&level| {
                    fields.iter().any(|field| self.holds(&field.ty, data.parameters.len() + field.position - level - 1))
                });
                is_settled &= self.generics[id] == generics;
                self.generics.insert(*id, generics);
            }
        }
    }

    /// Whether the Rust counterpart of `ty` mentions the variable with this index.
    fn holds(&self, ty: &Term, index: usize) -> bool {
        match ty {
            Term::Var(found) => found.0 == index,
            Term::Data(id, arguments) => {
                self.generics.get(id).into_iter().flatten().any(|&position| self.holds(&arguments[position], index))
            }
            _ => false,
        }
    }

    fn data_type(&mut self, id: DataId, visible: &[Visible]) -> DataType {
        let data = &self.program[id];
        let mut scope = Scope { binders: data.parameters.clone(), generics: self.generics[&id].clone() };
        let variant = |(index, constructor): (usize, &Constructor)| Variant {
            passed: self.passed_within(&data.declaration, index, None),
            name: Name::new(&constructor.name, constructor.span),
            docs: lines(&constructor.docs),
            arity: constructor.fields.len(),
            braces: constructor.braces,
            fields: vec![],
        };
        let mut variants: Vec<_> = data.constructors.iter().enumerate().map(variant).collect();
        for Visible { constructor, position, ty } in visible {
            let fields = &data.constructors[*constructor].fields;
            scope.binders.truncate(data.parameters.len());
            scope.binders.extend(fields[..*position].iter().map(|field| field.binder.clone()));
            let field = &fields[*position];
            let measured = data.view.as_ref().and_then(|view| view.parameter_of(*position));
            let binder = measured.map_or(&field.binder, |parameter| &data.parameters[parameter]);
            variants[*constructor].fields.push(Field {
                name: Name::new(&binder.name, field.span),
                passed: self.passed_within(&data.declaration, *constructor, Some(field.span)),
                accessor: field.accessor.as_ref().map(Name::code),
                docs: lines(&field.docs),
                position: *position,
                shape: self.shape(&scope, ty, field.span),
                holds_function: holds_function(ty, &mut { MAX_PARTS }),
            });
        }
        DataType {
            id,
            name: Name::of(&data.declaration),
            docs: Docs::of(&data.declaration, Tested::fields(self.program, id)),
            passed: self.passed(&data.declaration),
            is_struct: data.is_struct,
            bound_to: data.rust.as_ref().map(Name::code),
            handle: data.view.as_ref().map(View::handle),
            leaves_grind: false,
            generics: scope.generic_names(),
            variants,
        }
    }

    /// A type that holds itself at larger parameters would need endlessly many Rust instances of its conversions.
    fn refuse_growing_recursion(&mut self, interface: &mut Interface) {
        let wraps_a_generic =
            |shape: &Shape| shape.parts().iter().any(|part| part.any(&mut |inner| matches!(inner, Shape::Generic(_))));
        let mut growing = vec![];
        for ty in &interface.types {
            let mut grows = |shape: &Shape| match shape {
                Shape::Data(id, parts) => {
                    let is_own = |part: &Shape| matches!(part, Shape::Data(id, _) if *id == ty.id);
                    parts.iter().any(wraps_a_generic) && interface.reaches([&Shape::Data(*id, vec![])], is_own)
                }
                _ => false,
            };
            growing.extend(ty.shapes().map(|shape| shape.any(&mut grows)));
        }
        let fields = interface.types.iter_mut().flat_map(DataType::fields_mut);
        for (field, _) in fields.zip(growing).filter(|(_, grows)| *grows) {
            field.shape = Shape::Broken;
            let message = "a type that holds itself at larger parameters has no Rust counterpart";
            self.errors.push(Diagnostic::new(field.name.span, message).help(USE_UNKNOWN));
        }
    }
}

/// A type with more than so many `parts` has no shape anyway.
fn holds_function(ty: &Term, parts: &mut usize) -> bool {
    *parts = parts.saturating_sub(1);
    match ty {
        Term::Data(_, arguments) if *parts > 0 => arguments.iter().any(|argument| holds_function(argument, parts)),
        _ => matches!(ty, Term::Pi(..)),
    }
}
