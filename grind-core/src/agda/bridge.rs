//! Where grind's conversion is stronger than Agda's, a cast of the model bridges the two types.
//!
//! Grind has found them equal, so on closed values that cast changes nothing. To need few, `El` ignores indices, and
//! the comparison here sees through aliases. It errs only towards a needless cast.

use super::expr::{Defined, Expr, Head, Kind, Type, Typed, Var, call, lambda};
use super::item::Translator;

/// How often one type is unfolded before it is left to a cast.
const UNFOLDINGS: usize = 200;

/// How many pairs of parts are compared before two types are left to a cast.
const COMPARISONS: usize = 2000;

/// Larger types are left to a cast too.
const UNFOLDED_SIZE: usize = 100_000;

impl Translator<'_> {
    /// `value` at the type `to`, which grind takes for its own.
    pub(super) fn bridge(&self, value: Typed, to: &Type) -> Typed {
        let mut fuel = COMPARISONS;
        if self.same_set(&value.ty.code, &to.code, &mut fuel) { to.of(value.expr) } else { value.cast(to) }
    }

    /// A value that grind takes for a type.
    pub(super) fn bridge_to_type(&self, value: Typed) -> Type {
        let ty = self.expose(&value.ty);
        let level = match ty.code.form() {
            Some((Head::Universe(level), _)) => *level,
            _ => ty.level.saturating_sub(1),
        };
        Type { code: self.bridge(value, &Type::universe(level)).expr, level }
    }

    /// Applies a value that grind takes for a function.
    pub(super) fn apply(&self, mut function: Typed, argument: Typed) -> Typed {
        let ty = self.expose(&function.ty);
        let (domain, codomain) = if let Some((Head::Pi, [domain, codomain])) = ty.code.form() {
            (domain.clone(), codomain.clone())
        } else {
            let var = Var::fresh("x");
            let domain = call("domain", [ty.code.clone()]);
            let codomain = lambda(&var, call("codomain", [ty.code.clone(), var.expr()]));
            function = function.cast(&ty.beside(Head::Pi.on([domain.clone(), codomain.clone()])));
            (domain, codomain)
        };
        let argument = self.bridge(argument, &unlifted(ty.beside(domain))).expr;
        unlifted(ty.beside(codomain.at(&argument))).of(Head::Apply.on([function.expr, argument]))
    }

    /// The type without lifts, aliases and β-redexes at its head.
    pub(super) fn expose(&self, ty: &Type) -> Type {
        let mut fuel = UNFOLDINGS;
        let mut ty = ty.clone();
        loop {
            ty.code = self.unfold(&ty.code, &mut fuel);
            if !matches!(ty.code.form(), Some((Head::Lift, _))) {
                return ty;
            }
            ty = unlifted(ty);
        }
    }

    /// As [`Self::expose`], where the level does not matter.
    pub(super) fn head_form(&self, expr: &Expr) -> Expr {
        self.expose(&Type { code: expr.clone(), level: 0 }).code
    }

    /// The level of the types that a value of this type is, or returns.
    pub(super) fn family_level(&self, ty: &Expr) -> Option<u32> {
        match self.head_form(ty).form()? {
            (Head::Universe(level), _) => Some(*level),
            (Head::Pi, [_, codomain]) => self.family_level(&codomain.at(&Var::fresh("x").expr())),
            _ => None,
        }
    }

    fn unfold(&self, expr: &Expr, fuel: &mut usize) -> Expr {
        let next = match expr.form() {
            _ if *fuel == 0 || expr.size() > UNFOLDED_SIZE => None,
            Some((Head::Defined(Defined::Global(position)), _)) => self.globals[*position].unfolding.clone(),
            Some((Head::Apply, [function, argument])) => match self.unfold(function, fuel).form() {
                Some((Head::Function, [body])) => Some(body.at(argument)),
                _ => None,
            },
            _ => None,
        };
        let Some(next) = next else { return expr.clone() };
        *fuel = fuel.saturating_sub(1);
        self.unfold(&next, fuel)
    }

    /// Whether Agda is sure to find `El a` and `El b` equal.
    fn same_set(&self, a: &Expr, b: &Expr, fuel: &mut usize) -> bool {
        if a == b {
            return true;
        }
        let Some(rest) = fuel.checked_sub(1) else { return false };
        *fuel = rest;
        let (a, b) = (self.head_form(a), self.head_form(b));
        match (a.kind(), b.kind()) {
            _ if a == b => true,
            (Kind::Form(Head::Pi, x), Kind::Form(Head::Pi, y)) => {
                let var = Var::fresh("x").expr();
                self.same_set(&x[0], &y[0], fuel) && self.same_set(&x[1].at(&var), &y[1].at(&var), fuel)
            }
            (Kind::Form(Head::Equality, x), Kind::Form(Head::Equality, y)) => self.same_set(&x[0], &y[0], fuel),
            (Kind::Form(Head::Defined(Defined::Data(id)), x), Kind::Form(Head::Defined(Defined::Data(other)), y))
                if id == other =>
            {
                let Some(layout) = self.layouts.get(id) else { return false };
                let fields: Vec<_> = layout.fields.iter().map(|var| (var.clone(), Var::fresh("x").expr())).collect();
                let [mut x, mut y] = [x, y].map(|arguments| {
                    let parameters = layout.parameters.iter().cloned().zip(arguments.iter().cloned());
                    parameters.chain(fields.iter().cloned()).collect()
                });
                layout.stored.iter().all(|code| self.same_set(&code.substitute(&mut x), &code.substitute(&mut y), fuel))
            }
            _ => false,
        }
    }
}

fn unlifted(ty: Type) -> Type {
    match ty.code.form() {
        Some((Head::Lift, [code])) => unlifted(Type { code: code.clone(), level: ty.level.saturating_sub(1) }),
        _ => ty,
    }
}
