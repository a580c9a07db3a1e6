//! The variables that are in scope at a place.

use grind_core::syntax::Span;
use grind_core::syntax::tree::{
    Expr, ExprKind, Field, Ident, Item, ItemKind, Parameter, Pattern, PatternKind, Statement,
};

#[derive(Clone, Copy)]
pub struct Variable<'t> {
    pub name: &'t Ident,
    /// As it is written, if it is.
    pub ty: Option<&'t Expr>,
}

struct Walk<'t> {
    place: Span,
    /// Outermost first. A variable that is being bound at the place is the last.
    scope: Vec<Variable<'t>>,
}

pub fn at(item: &Item, place: Span) -> Vec<Variable<'_>> {
    let mut walk = Walk { place, scope: Vec::new() };
    walk.item(item);
    walk.scope
}

/// Each step gives whether it has come to the place. If it has not, it leaves in scope what it binds for the next.
impl<'t> Walk<'t> {
    fn item(&mut self, item: &'t Item) -> bool {
        let measure = item.attributes.measure.as_ref();
        match &item.kind {
            ItemKind::Function { signature, .. } | ItemKind::Extern { signature, .. } => {
                let body = if let ItemKind::Function { body, .. } = &item.kind { body.as_ref() } else { None };
                self.parameters(&signature.implicits)
                    || self.parameters(&signature.parameters)
                    || self.any([&signature.result].into_iter().chain(measure).chain(body))
            }
            ItemKind::Data { parameters, sort, constructors } => {
                self.parameters(parameters)
                    || self.any(sort)
                    || constructors.iter().any(|it| {
                        self.scoped(|this| {
                            this.parameters(&it.implicits) || this.fields(&it.fields) || this.any(&it.result)
                        })
                    })
            }
            ItemKind::Struct { parameters, fields, .. } => self.parameters(parameters) || self.fields(fields),
            ItemKind::Const { ty, value } => self.any([ty, value]),
            ItemKind::Alias { parameters, value } => self.parameters(parameters) || self.expr(value),
            ItemKind::Broken { .. } => false,
        }
    }

    fn scoped(&mut self, step: impl FnOnce(&mut Self) -> bool) -> bool {
        let outer = self.scope.len();
        let has_come = step(self);
        self.scope.truncate(if has_come { usize::MAX } else { outer });
        has_come
    }

    fn any(&mut self, exprs: impl IntoIterator<Item = &'t Expr>) -> bool {
        exprs.into_iter().any(|expr| self.expr(expr))
    }

    fn bind(&mut self, name: &'t Ident, ty: Option<&'t Expr>) -> bool {
        if !name.span.contains(self.place) && self.any(ty) {
            return true;
        }
        self.scope.push(Variable { name, ty });
        name.span.contains(self.place)
    }

    fn parameters(&mut self, parameters: &'t [Parameter]) -> bool {
        parameters.iter().any(|it| self.bind(&it.name, it.ty.as_ref()))
    }

    fn fields(&mut self, fields: &'t [Field]) -> bool {
        fields.iter().any(|it| match &it.name {
            Some(name) => self.bind(name, Some(&it.ty)),
            None => self.expr(&it.ty),
        })
    }

    fn pattern(&mut self, pattern: &'t Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Name(name) => !name.name.starts_with(char::is_uppercase) && self.bind(name, None),
            PatternKind::Offset(name, _) => self.bind(name, None),
            PatternKind::Binding(name, inner) => self.bind(name, None) || self.pattern(inner),
            PatternKind::Tuple(parts) | PatternKind::Vector(parts) | PatternKind::Or(parts) => {
                parts.iter().any(|it| self.pattern(it))
            }
            PatternKind::Constructor { implicits, fields, .. } => {
                implicits.iter().chain(fields).any(|it| self.pattern(it))
            }
            PatternKind::Struct { fields, .. } => fields.iter().any(|(_, it)| self.pattern(it)),
            _ => false,
        }
    }

    fn statement(&mut self, statement: &'t Statement) -> bool {
        let binding = match statement {
            Statement::Expr(expr) => return self.expr(expr),
            Statement::Let(binding) => binding,
        };
        // The place may be between statements.
        if self.any(binding.ty.iter().chain([&binding.value]).chain(&binding.otherwise))
            || self.place.end < binding.pattern.span.start
        {
            return true;
        }
        match &binding.pattern.kind {
            PatternKind::Name(name) => self.bind(name, binding.ty.as_ref()),
            _ => self.pattern(&binding.pattern),
        }
    }

    fn expr(&mut self, expr: &'t Expr) -> bool {
        use ExprKind as E;
        // A parameter that is a pattern is a statement of a body, and is written before that.
        let has_come = self.scoped(|this| match &expr.kind {
            E::Block(statements, last) => {
                let is_near = expr.span.contains(this.place)
                    || statements
                        .iter()
                        .any(|it| matches!(it, Statement::Let(it) if it.pattern.span.contains(this.place)));
                if is_near && !statements.iter().any(|it| this.statement(it)) {
                    this.expr(last);
                }
                is_near
            }
            E::Subset(name, base, predicate) => {
                this.expr(base)
                    || (predicate.span.contains(this.place) || name.span == this.place)
                        && (this.bind(name, Some(base)) || this.expr(predicate))
            }
            _ if !expr.span.contains(this.place) => false,
            E::Closure(parameters, body) => this.parameters(parameters) || this.expr(body),
            E::Arrow(domains, codomain) => this.fields(domains) || this.expr(codomain),
            E::IfLet(pattern, value, yes, no) => this.any([&**value, no]) || this.pattern(pattern) || this.expr(yes),
            E::Match(scrutinee, arms) => {
                this.expr(scrutinee)
                    || arms.iter().any(|arm| {
                        this.scoped(|this| this.pattern(&arm.pattern) || this.any(arm.guard.iter().chain([&arm.body])))
                    })
            }
            E::Path(_, given) => this.any(given.iter().flatten()),
            E::Tuple(parts) | E::Vector(parts) => this.any(parts),
            E::Struct(_, fields, base) => this.any(fields.iter().map(|(_, it)| it).chain(base.as_deref())),
            E::Call(callee, arguments) => this.any(arguments.iter().chain([&**callee])),
            E::If(test, yes, no) => this.any([&**test, yes, no]),
            E::Negate(part) | E::Not(part) | E::Field(part, _) | E::Return(part) => this.expr(part),
            E::Repeat(a, b) | E::Index(a, b) | E::Equality(a, b) | E::And(a, b) | E::Or(a, b) | E::Ascription(a, b) => {
                this.any([&**a, b])
            }
            E::Append(_, a, b) | E::Binary(_, _, a, b) => this.any([&**a, b]),
            E::Unknown | E::Infer | E::Capture(_) | E::Literal(_) | E::Refl | E::Panic(_) => false,
        });
        has_come || expr.span.contains(self.place)
    }
}
