//! Which parameters a data type only holds, so that a subtype there gives a subtype.

use rustc_hash::FxHashSet;

use super::{DataId, Definition, GlobalId, Index, Program, Recursion, Term, Tm};
use crate::stack;

impl Program {
    /// Whether a parameter stands in a data type's declaration only as the type of a field, of a function's result, or
    /// of another such parameter. No other parameter and no index may mention it.
    pub fn is_covariant(&self, id: DataId, parameter: usize) -> bool {
        Variance { program: self, data: FxHashSet::default(), aliases: FxHashSet::default() }.data(id, parameter)
    }
}

/// The parameters that are being looked at or have passed. One failure ends the whole search, so it may assume them.
struct Variance<'p> {
    program: &'p Program,
    data: FxHashSet<(DataId, usize)>,
    aliases: FxHashSet<(GlobalId, usize)>,
}

impl Variance<'_> {
    fn data(&mut self, id: DataId, parameter: usize) -> bool {
        let Some(data) = self.program.data.get(id.0).filter(|it| parameter < it.parameters.len()) else { return false };
        if !self.data.insert((id, parameter)) {
            return true;
        }
        let later = data.parameters.iter().chain(&data.indices).skip(parameter + 1);
        let index = data.parameters.len() - 1 - parameter;
        data.state == super::DataState::Complete
            && later.enumerate().all(|(under, binder)| !binder.ty.mentions(Index(under)))
            && data.constructors.iter().all(|constructor| {
                let mut fields = constructor.fields.iter().enumerate();
                fields.all(|(under, field)| self.holds(&field.binder.ty, index + under))
                    && !constructor.indices.iter().any(|it| it.mentions(Index(index + constructor.fields.len())))
            })
    }

    /// Whether the variable `index` is only held by a type.
    fn holds(&mut self, ty: &Tm, index: usize) -> bool {
        match &**ty {
            _ if stack::is_exhausted() => false,
            _ if !ty.mentions(Index(index)) => true,
            Term::Var(_) => true,
            Term::Pi(binder, codomain) => !binder.ty.mentions(Index(index)) && self.holds(codomain, index + 1),
            Term::Data(id, arguments) => self.arguments(arguments, index, &|this, position| this.data(*id, position)),
            Term::Apply(call) => {
                let Term::Global(id) = *call.callee else { return false };
                self.arguments(&call.arguments, index, &|this, position| this.alias(id, position, call.arguments.len()))
            }
            _ => false,
        }
    }

    fn arguments(&mut self, arguments: &[Tm], index: usize, is_covariant: &dyn Fn(&mut Self, usize) -> bool) -> bool {
        let mut mentioning = arguments.iter().enumerate().filter(|(_, argument)| argument.mentions(Index(index)));
        mentioning.all(|(position, argument)| is_covariant(self, position) && self.holds(argument, index))
    }

    fn alias(&mut self, id: GlobalId, parameter: usize, arguments: usize) -> bool {
        let Some(Definition::Body(body, Recursion::None)) = self.program.globals.get(id.0).map(|it| &it.definition)
        else {
            return false;
        };
        let body =
            (0..arguments).try_fold(body, |body, _| if let Term::Lambda(_, it) = &**body { Some(it) } else { None });
        body.is_some_and(|body| !self.aliases.insert((id, parameter)) || self.holds(body, arguments - 1 - parameter))
    }
}
