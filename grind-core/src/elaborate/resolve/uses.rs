//! What an item mentions, read off the surface tree before anything is checked.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::names::{Names, OVERLOADED};
use crate::calculus::{Name, Primitive, Span};
use crate::graph::components;
use crate::syntax::tree::{
    Expr, ExprKind, Field, Ident, Item, ItemKind, Parameter, Path, Pattern, PatternKind, Signature, Statement,
};

#[derive(Default)]
pub struct Uses {
    /// In the signature, or a data type's parameters and sort.
    pub head: Vec<Use>,
    /// In the body, or the constructors.
    pub body: Vec<Use>,
    /// What the item itself leaves unproved.
    pub unproved: Vec<(Span, &'static str)>,
    /// The head needs the body: the item has no declared type, or one with a `_`.
    pub inferred: bool,
    /// Each `#name`, at its first mention.
    pub captures: Vec<(Name, Span)>,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub item: usize,
    pub span: Span,
    pub need: Need,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// The item is named.
    Name,
    /// One of its constructors is.
    Constructors,
    /// It has a constructor of a name that also has another meaning, which may be the one meant.
    Namesake,
    /// It may be chosen by a type: it is a struct with a field of a name that is read, or a variant of a function.
    Field,
}

struct Walker<'w> {
    names: &'w Names<'w>,
    module: usize,
    /// How many local variables have each name.
    bound: FxHashMap<&'w str, usize>,
    trail: Vec<&'w str>,
    uses: Uses,
}

impl Uses {
    pub fn of_items(names: &Names) -> Vec<Self> {
        let walk = |&(module, item): &(usize, &Item)| {
            let mut walker = Walker::new(names, module);
            walker.item(item);
            walker.uses
        };
        let mut uses: Vec<_> = names.items.iter().map(walk).collect();
        // A recursive body needs the signatures of its cycle, so each `_` in those must be solved without it.
        let is_data = |item: usize| matches!(names.items[item].1.kind, ItemKind::Data { .. } | ItemKind::Struct { .. });
        let called = |item: usize| uses[item].certain().map(|it| it.item).filter(|it| !is_data(*it)).collect();
        let cycles = components((0..uses.len()).filter(|item| uses[*item].inferred), &called);
        for item in cycles.into_iter().filter(|it| it.cyclic).flat_map(|it| it.members) {
            uses[item].inferred = false;
        }
        for (uses, (_, item)) in uses.iter_mut().zip(&names.items) {
            uses.inferred |= matches!(item.kind, ItemKind::Alias { .. });
        }
        uses
    }

    pub fn of_expression(names: &Names, module: usize, expr: &Expr) -> Self {
        let mut walker = Walker::new(names, module);
        walker.expr(expr);
        walker.uses
    }

    /// The uses that the item surely depends on.
    pub fn certain(&self) -> impl Iterator<Item = &Use> {
        self.head.iter().chain(&self.body).filter(|it| it.need != Need::Field)
    }
}

/// For each item, those that surely use it.
pub fn users(uses: &[Uses]) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); uses.len()];
    for (user, own) in uses.iter().enumerate() {
        own.certain().for_each(|it| users[it.item].push(user));
    }
    users
}

/// For each item, its `own` mark or the nearest that it reaches, through the items that `pass` marks on.
pub fn spread<T: Copy>(
    users: &[Vec<usize>],
    own: &dyn Fn(usize) -> Option<T>,
    pass: &dyn Fn(usize) -> bool,
) -> Vec<Option<T>> {
    let mut marks: Vec<_> = (0..users.len()).map(|number| own(number).filter(|_| pass(number))).collect();
    let mut pending: VecDeque<_> = (0..users.len()).filter(|number| marks[*number].is_some()).collect();
    while let Some(used) = pending.pop_front() {
        for &user in &users[used] {
            if marks[user].is_none() && pass(user) {
                marks[user] = marks[used];
                pending.push_back(user);
            }
        }
    }
    marks
}

impl<'w> Walker<'w> {
    fn new(names: &'w Names<'w>, module: usize) -> Self {
        Self { names, module, bound: FxHashMap::default(), trail: Vec::new(), uses: Uses::default() }
    }

    fn item(&mut self, item: &'w Item) {
        self.uses.unproved.extend(item.attributes.decreases.map(|span| (span, "`#[decreases(?)]`")));
        match &item.kind {
            ItemKind::Data { parameters, sort, constructors } => {
                self.parameters(parameters);
                sort.iter().for_each(|sort| self.expr(sort));
                self.end_head(false);
                for constructor in constructors {
                    self.scoped(|this| {
                        this.parameters(&constructor.implicits);
                        this.fields(&constructor.fields);
                        constructor.result.iter().for_each(|result| this.expr(result));
                    });
                }
            }
            ItemKind::Struct { parameters, fields, .. } => {
                self.parameters(parameters);
                self.end_head(false);
                self.fields(fields);
            }
            ItemKind::Function { signature, body } => {
                self.signature(signature);
                self.body(item.attributes.measure.as_ref());
                self.end_head(true);
                self.body(body.as_ref());
            }
            ItemKind::Const { ty, value } => {
                self.expr(ty);
                self.end_head(true);
                self.body(Some(value));
            }
            ItemKind::Alias { parameters, value } => {
                self.parameters(parameters);
                self.expr(value);
            }
            ItemKind::Extern { signature, .. } => {
                self.uses.unproved.push((item.header, "`extern`"));
                self.signature(signature);
                self.end_head(false);
            }
            ItemKind::Broken { .. } => {}
        }
        self.uses.inferred &= matches!(item.kind, ItemKind::Function { .. } | ItemKind::Const { .. });
    }

    fn end_head(&mut self, may_infer: bool) {
        self.uses.head = std::mem::take(&mut self.uses.body);
        self.uses.inferred &= may_infer;
    }

    /// A `_` in a body or a measure says nothing about the head.
    fn body(&mut self, body: Option<&'w Expr>) {
        let inferred = self.uses.inferred;
        body.iter().for_each(|body| self.expr(body));
        self.uses.inferred = inferred;
    }

    fn signature(&mut self, signature: &'w Signature) {
        self.parameters(&signature.implicits);
        self.parameters(&signature.parameters);
        self.expr(&signature.result);
    }

    fn scoped(&mut self, job: impl FnOnce(&mut Self)) {
        let bound = self.trail.len();
        job(self);
        self.trail.drain(bound..).for_each(|name| *self.bound.entry(name).or_default() -= 1);
    }

    fn bind(&mut self, name: &'w Ident) {
        *self.bound.entry(&name.name).or_default() += 1;
        self.trail.push(&name.name);
    }

    fn parameters(&mut self, parameters: &'w [Parameter]) {
        for parameter in parameters {
            parameter.ty.iter().for_each(|ty| self.expr(ty));
            self.bind(&parameter.name);
        }
    }

    fn fields(&mut self, fields: &'w [Field]) {
        for field in fields {
            self.expr(&field.ty);
            field.name.iter().for_each(|name| self.bind(name));
        }
    }

    fn add(&mut self, item: usize, span: Span, need: Need) {
        self.uses.body.push(Use { item, span, need });
    }

    fn path(&mut self, path: &Path, in_pattern: bool) {
        let Ok(meaning) = self.names.resolve(self.module, path) else { return };
        let item = meaning.item.filter(|_| !in_pattern);
        if !in_pattern && item.is_none() && path.qualifier.is_none() && OVERLOADED.contains(&&*path.name.name) {
            // Only operands of type `?` choose the last variant, and they make the item gradual by themselves.
            let needs = [Need::Name, Need::Name, Need::Name, Need::Field];
            self.names
                .variants(&path.name.name)
                .into_iter()
                .zip(needs)
                .for_each(|(item, need)| self.add(item, path.name.span, need));
        }
        // A name with two meanings may not be the constructor, so it must not ask for the constructors first.
        let is_shared = item.is_some() || (!in_pattern && path.qualifier.is_none() && is_built_in(&path.name.name));
        item.into_iter().for_each(|item| self.add(item, path.name.span, Need::Name));
        if let Some(Ok(variant)) = meaning.variant {
            self.add(variant.item, path.name.span, if is_shared { Need::Namesake } else { Need::Constructors });
        }
    }

    fn struct_name(&mut self, path: &Path) {
        let Ok(meaning) = self.names.resolve(self.module, path) else { return };
        let variant = meaning.variant.and_then(Result::ok).map(|variant| variant.item);
        let is_struct = |item: &usize| matches!(self.names.items[*item].1.kind, ItemKind::Struct { .. });
        let item = meaning.item.filter(is_struct).or(variant).or(meaning.item);
        item.into_iter().for_each(|item| self.add(item, path.name.span, Need::Constructors));
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = &'w Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'w Expr) {
        match &expr.kind {
            ExprKind::Unknown => self.uses.unproved.push((expr.span, "`?`")),
            ExprKind::Infer => self.uses.inferred = true,
            ExprKind::Literal(_) | ExprKind::Refl | ExprKind::Panic(_) => {}
            ExprKind::Path(path, given) => {
                if path.qualifier.is_some() || self.bound.get(&*path.name.name).is_none_or(|count| *count == 0) {
                    self.path(path, false);
                }
                self.all(given.iter().flatten());
            }
            ExprKind::Capture(name) => {
                if !self.uses.captures.iter().any(|(known, _)| *known == name.name) {
                    self.uses.captures.push((name.name.clone(), name.span));
                    self.uses.unproved.push((expr.span, "a Rust variable, whose type is `?`,"));
                }
            }
            ExprKind::Tuple(parts) | ExprKind::Vector(parts) => self.all(parts),
            ExprKind::Repeat(value, count) => {
                self.add(self.names.in_prelude("replicate"), expr.span, Need::Name);
                self.all([&**value, count]);
            }
            ExprKind::Struct(path, fields, base) => {
                self.struct_name(path);
                self.all(fields.iter().map(|(_, value)| value).chain(base.as_deref()));
            }
            ExprKind::Closure(parameters, body) => self.scoped(|this| {
                this.parameters(parameters);
                this.expr(body);
            }),
            ExprKind::Arrow(domains, codomain) => self.scoped(|this| {
                this.fields(domains);
                this.expr(codomain);
            }),
            ExprKind::Subset(name, base, predicate) => self.scoped(|this| {
                this.expr(base);
                this.bind(name);
                this.expr(predicate);
            }),
            ExprKind::Index(vector, position) => {
                self.add(self.names.in_prelude("element"), expr.span, Need::Name);
                self.all([&**vector, position]);
            }
            ExprKind::Append(span, left, right) => {
                self.add(self.names.in_prelude("append"), *span, Need::Name);
                self.all([&**left, right]);
            }
            ExprKind::Equality(left, right)
            | ExprKind::And(left, right)
            | ExprKind::Or(left, right)
            | ExprKind::Binary(_, _, left, right)
            | ExprKind::Ascription(left, right) => self.all([&**left, right]),
            ExprKind::Negate(operand) | ExprKind::Not(operand) | ExprKind::Return(operand) => self.expr(operand),
            ExprKind::Call(callee, arguments) => self.all([&**callee].into_iter().chain(arguments)),
            ExprKind::Field(record, field) => {
                self.names
                    .structs_with(self.module, &field.name)
                    .for_each(|item| self.add(item, field.span, Need::Field));
                self.expr(record);
            }
            ExprKind::Block(statements, result) => self.scoped(|this| {
                for statement in statements {
                    match statement {
                        Statement::Let(binding) => {
                            this.all(binding.ty.iter().chain([&binding.value]).chain(&binding.otherwise));
                            this.pattern(&binding.pattern);
                        }
                        Statement::Expr(expr) => this.expr(expr),
                    }
                }
                this.expr(result);
            }),
            ExprKind::If(condition, yes, no) => self.all([&**condition, yes, no]),
            ExprKind::IfLet(pattern, scrutinee, yes, no) => {
                self.expr(scrutinee);
                self.scoped(|this| {
                    this.pattern(pattern);
                    this.expr(yes);
                });
                self.expr(no);
            }
            ExprKind::Match(scrutinee, arms) => {
                self.expr(scrutinee);
                for arm in arms {
                    self.scoped(|this| {
                        this.pattern(&arm.pattern);
                        this.all(arm.guard.iter().chain([&arm.body]));
                    });
                }
            }
        }
    }

    fn pattern(&mut self, pattern: &'w Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Literal(_)
            | PatternKind::Refl
            | PatternKind::Range { .. }
            | PatternKind::Rest => {}
            PatternKind::Binding(name, inner) => {
                self.bind(name);
                self.pattern(inner);
            }
            PatternKind::Name(name) if !self.names.is_variable(self.module, name) => {
                self.path(&Path { qualifier: None, name: name.clone() }, true);
            }
            PatternKind::Name(name) | PatternKind::Offset(name, _) => self.bind(name),
            PatternKind::Tuple(parts) | PatternKind::Or(parts) => parts.iter().for_each(|part| self.pattern(part)),
            PatternKind::Vector(parts) => {
                let is_rest = |part: &Pattern| match &part.kind {
                    PatternKind::Binding(_, inner) => matches!(inner.kind, PatternKind::Rest),
                    kind => matches!(kind, PatternKind::Rest),
                };
                if parts.iter().rev().skip(1).any(is_rest) {
                    self.add(self.names.in_prelude("reverse"), pattern.span, Need::Name);
                }
                parts.iter().for_each(|part| self.pattern(part));
            }
            PatternKind::Constructor { path, implicits, fields } => {
                self.path(path, true);
                implicits.iter().chain(fields).for_each(|part| self.pattern(part));
            }
            PatternKind::Struct { path, fields, .. } => {
                self.struct_name(path);
                fields.iter().for_each(|(_, part)| self.pattern(part));
            }
        }
    }
}

fn is_built_in(name: &str) -> bool {
    name == "Type" || Primitive::named(name).is_some()
}
