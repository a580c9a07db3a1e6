//! What the values of a shape may hold, at any depth, and which types have to be built for Rust.

use grind_core::calculus::DataId;

use super::shape::is_borrowed;
use super::{DataType, Interface, ParameterKind, Shape};

impl Interface {
    /// The declared type that a shape is.
    pub fn declared(&self, shape: &Shape) -> Option<&DataType> {
        if let Shape::Data(id, _) = shape { self.data_type(*id) } else { None }
    }

    /// Whether `test` holds of a shape, of its parts, or of those of the fields of the types in it.
    pub fn reaches<'s>(&'s self, shapes: impl IntoIterator<Item = &'s Shape>, test: impl Fn(&Shape) -> bool) -> bool {
        let (mut waiting, mut seen) = (Vec::from_iter(shapes), Vec::<DataId>::new());
        while let Some(shape) = waiting.pop() {
            if test(shape) {
                return true;
            }
            waiting.extend(shape.parts());
            if let Some(ty) = self.declared(shape).filter(|ty| !seen.contains(&ty.id)) {
                seen.push(ty.id);
                waiting.extend(ty.shapes());
            }
        }
        false
    }

    pub fn is_view(&self, shape: &Shape) -> bool {
        self.declared(shape).is_some_and(|ty| ty.handle.is_some())
    }

    pub fn holds_view(&self, shape: &Shape) -> bool {
        self.types.iter().any(|ty| ty.handle.is_some()) && self.reaches([shape], |part| self.is_view(part))
    }

    pub fn has_lifetime(&self, shape: &Shape) -> bool {
        shape.any(&mut |part| self.declared(part).is_some_and(DataType::has_lifetime))
    }

    /// Whether a Rust function can borrow only an original of this shape, since grind cannot build a copy.
    pub fn is_only_lent(&self, shape: &Shape) -> bool {
        is_borrowed(shape) && (self.holds_view(shape) || self.has_lifetime(shape))
    }

    pub(super) fn mark_types_that_leave(&mut self) {
        let mut leaving: Vec<&Shape> = self.expression.iter().map(|expression| &expression.result).collect();
        for signature in self.functions.iter().map(|function| &function.signature) {
            leaving.push(&signature.result);
            for parameter in &signature.parameters {
                if let ParameterKind::Closure(parameters, _) = &parameter.kind {
                    leaving.extend(parameters.iter().flatten().filter(|shape| !self.is_only_lent(shape)));
                }
            }
        }
        for parameter in self.externs.iter().flat_map(|function| &function.signature.parameters) {
            match &parameter.kind {
                ParameterKind::Value(shape) if self.is_only_lent(shape) && parameter.is_reference() => {}
                ParameterKind::Value(shape) | ParameterKind::Closure(_, shape) => leaving.push(shape),
                ParameterKind::Nothing => {}
            }
        }
        let is_converted = |ty: &DataType| ty.bound_to.is_none() && !ty.shapes().any(|shape| self.holds_view(shape));
        let mut leaves: Vec<bool> = self.types.iter().map(is_converted).collect();
        leaving.extend(self.types.iter().filter(|ty| is_converted(ty)).flat_map(DataType::shapes));
        while let Some(shape) = leaving.pop() {
            leaving.extend(shape.parts());
            if let Shape::Data(id, _) = shape
                && let Ok(position) = self.types.binary_search_by_key(id, |ty| ty.id)
                && !std::mem::replace(&mut leaves[position], true)
                && self.types[position].handle.is_none()
            {
                leaving.extend(self.types[position].shapes());
            }
        }
        self.types.iter_mut().zip(leaves).for_each(|(ty, leaves)| ty.leaves_grind = leaves);
    }
}
