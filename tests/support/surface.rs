//! The surface tree as text that parses to the same tree.

use grind_core::syntax::tree::*;
use grind_core::syntax::{Dialect, FileId, Precedence, lex, parse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parentheses {
    /// Only where the grammar needs them.
    Needed,
    /// Around every operator too, so that equal texts mean equal trees.
    All,
}

/// Parses items and a final expression, or gives the first error.
pub fn read(text: &str) -> Result<Module, String> {
    let mut errors = Vec::new();
    let module = parse(FileId::ROOT, lex(FileId::ROOT, text), Dialect::Interactive, &mut errors);
    errors.first().map_or(Ok(module), |error| Err(error.message.clone()))
}

/// Asserts that a text that parses, once printed and parsed again, gives the same tree.
pub fn assert_round_trip(text: &str) {
    let tree = read(text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    let printed = Parentheses::Needed.module(&tree);
    let again = read(&printed).unwrap_or_else(|error| panic!("{error} in the printed\n{printed}"));
    assert_eq!(Parentheses::All.module(&again), Parentheses::All.module(&tree), "printed as\n{printed}");
}

impl Parentheses {
    pub fn module(self, module: &Module) -> String {
        let mut lines = Vec::new();
        lines.extend(module.deny_unknown.map(|_| "#![deny(unknown)]".to_owned()));
        lines.extend(module.deny_partial.map(|_| "#![deny(partial)]".to_owned()));
        lines.extend(module.allow_undetermined.map(|_| "#![allow(undetermined)]".to_owned()));
        lines.extend(module.check_steps.map(|steps| format!("#![check_steps({steps})]")));
        lines.extend(
            module.imports.iter().map(|it| format!("{}use {:?};", visibility(it.public, &it.restriction), it.path)),
        );
        lines.extend(module.items.iter().map(|item| self.item(item)));
        lines.extend(module.expression.iter().map(|expression| self.any(expression)));
        lines.join("\n")
    }

    fn item(self, item: &Item) -> String {
        let Attributes { docs: lines, decreases, measure, deny_unknown, deny_partial, test, rust, passed, restriction } =
            &item.attributes;
        let mut text = docs(lines);
        text.extend(decreases.map(|_| "#[decreases(?)] "));
        text.extend(measure.iter().map(|measure| format!("#[decreases({})] ", self.any(measure))));
        text.extend(deny_unknown.map(|_| "#[deny(unknown)] "));
        text.extend(deny_partial.map(|_| "#[deny(partial)] "));
        text.extend(test.map(|_| "#[test] "));
        text.extend(item.allow_undetermined.map(|_| "#[allow(undetermined)] "));
        text += &(rust_attribute(rust) + &rusts_own(passed));
        let name = name(&item.name);
        let definition = match &item.kind {
            ItemKind::Data { parameters, sort, constructors } => {
                let sort = sort.as_ref().map_or(String::new(), |sort| format!(": {}", self.closed(sort)));
                let constructors = commas(constructors, |constructor| self.constructor(constructor));
                format!("data {name}{}{sort} {{ {constructors} }}", self.parameters("(", parameters, ")"))
            }
            ItemKind::Struct { parameters, fields, is_view } => {
                let rest = if *is_view { if fields.is_empty() { ".." } else { ", .." } } else { "" };
                format!("struct {name}{} {{ {}{rest} }}", self.parameters("(", parameters, ")"), self.fields(fields))
            }
            ItemKind::Function { signature, body: Some(body) } => {
                format!("fn {name}{} {}", self.signature(signature), self.block(body))
            }
            ItemKind::Const { ty, value } => format!("const {name}: {} = {};", self.any(ty), self.any(value)),
            ItemKind::Alias { parameters, value } => {
                format!("type {name}{} = {};", self.parameters("(", parameters, ")"), self.any(value))
            }
            ItemKind::Extern { signature, path } => {
                format!("extern fn {name}{} = {};", self.signature(signature), path.text)
            }
            ItemKind::Function { body: None, .. } | ItemKind::Broken { .. } => panic!("`{name}` did not parse"),
        };
        text + &visibility(item.public, restriction) + &definition
    }

    fn signature(self, Signature { implicits, parameters, result, rust_result }: &Signature) -> String {
        let parameters = commas(parameters, |parameter| self.parameter(parameter, Self::any));
        format!(
            "{}({parameters}) -> {}{}",
            self.parameters("<", implicits, ">"),
            rust_attribute(rust_result),
            self.closed(result)
        )
    }

    fn constructor(self, it: &Constructor) -> String {
        let result = it.result.as_ref().map_or(String::new(), |result| format!(" -> {}", self.any(result)));
        let (implicits, fields) = (self.parameters("<", &it.implicits, ">"), self.fields(&it.fields));
        let fields = if it.braces { format!(" {{ {fields} }}") } else { around("(", fields, ")") };
        format!("{}{}{implicits}{fields}{result}", docs(&it.docs) + &rusts_own(&it.passed), name(&it.name))
    }

    fn parameters(self, open: &str, parameters: &[Parameter], close: &str) -> String {
        let ty = if open == "(" { Self::any } else { Self::closed };
        around(open, commas(parameters, |parameter| self.parameter(parameter, ty)), close)
    }

    fn parameter(self, parameter: &Parameter, ty: fn(Self, &Expr) -> String) -> String {
        let typed = parameter.ty.as_ref().map(|it| self.typed(&parameter.name, it, ty));
        rust_attribute(&parameter.rust) + &typed.unwrap_or_else(|| name(&parameter.name))
    }

    /// `x: T`, or `x: T where p` if the type is a subset that binds the same name.
    fn typed(self, label: &Ident, ty: &Expr, print: fn(Self, &Expr) -> String) -> String {
        match &ty.kind {
            ExprKind::Subset(bound, base, predicate) if bound.name == label.name => {
                format!("{}: {} where {}", name(label), print(self, base), print(self, predicate))
            }
            _ => format!("{}: {}", name(label), print(self, ty)),
        }
    }

    fn fields(self, fields: &[Field]) -> String {
        commas(fields, |field| {
            let typed = field.name.as_ref().map(|label| self.typed(label, &field.ty, Self::any));
            docs(&field.docs)
                + &rust_attribute(&field.accessor)
                + &rusts_own(&field.passed)
                + &typed.unwrap_or_else(|| self.any(&field.ty))
        })
    }

    fn any(self, expression: &Expr) -> String {
        self.at(expression, Precedence::Closure)
    }

    /// An expression that a `{`, `>` or `|` may follow.
    fn closed(self, expression: &Expr) -> String {
        let text = self.any(expression);
        if text.replace("->", "").contains(['{', '>', '|']) { format!("({text})") } else { text }
    }

    fn at(self, expression: &Expr, place: Precedence) -> String {
        let (own, text) = self.form(&expression.kind);
        if own < place || (self == Self::All && own < Precedence::Atom) { format!("({text})") } else { text }
    }

    /// An expression that a call, an index or a field follows.
    fn target(self, expression: &Expr) -> String {
        use ExprKind::{Block, If, IfLet, Match, Subset};
        let text = self.at(expression, Precedence::Atom);
        // At the start of an arm, a `[` after a block would begin the next pattern.
        if matches!(expression.kind, Block(..) | If(..) | IfLet(..) | Match(..) | Subset(..)) {
            format!("({text})")
        } else {
            text
        }
    }

    fn infix(self, own: Precedence, left: &Expr, symbol: &str, right: &Expr) -> (Precedence, String) {
        (own, format!("{} {symbol} {}", self.at(left, own.operands().0), self.at(right, own.operands().1)))
    }

    fn form(self, kind: &ExprKind) -> (Precedence, String) {
        let list = |expressions: &[Expr]| commas(expressions, |expression| self.any(expression));
        let atom = |text: String| (if text.starts_with('-') { Precedence::Prefix } else { Precedence::Atom }, text);
        match kind {
            ExprKind::Unknown => atom("?".into()),
            ExprKind::Infer => atom("_".into()),
            ExprKind::Path(it, None) => atom(path(it)),
            ExprKind::Path(it, Some(implicits)) => {
                atom(format!("{}::<{}>", path(it), commas(implicits, |it| self.closed(it))))
            }
            ExprKind::Capture(variable) => atom(format!("#{}", name(variable))),
            ExprKind::Literal(value) => atom(literal(value)),
            ExprKind::Refl => atom("refl".into()),
            ExprKind::Tuple(components) => atom(format!("({})", list(components))),
            ExprKind::Vector(items) => atom(format!("[{}]", list(items))),
            ExprKind::Repeat(element, count) => atom(format!("[{}; {}]", self.any(element), self.any(count))),
            ExprKind::Struct(ty, fields, base) => {
                let fields = fields.iter().map(|(field, value)| format!("{}: {}", name(field), self.any(value)));
                let entries: Vec<_> = fields.chain(base.iter().map(|base| format!("..{}", self.any(base)))).collect();
                atom(format!("{} {{ {} }}", path(ty), entries.join(", ")))
            }
            ExprKind::Return(value) => (Precedence::Closure, format!("return {}", self.any(value))),
            ExprKind::Closure(parameters, body) => {
                let parameters = commas(parameters, |parameter| self.parameter(parameter, Self::closed));
                (Precedence::Closure, format!("|{parameters}| {}", self.any(body)))
            }
            ExprKind::Arrow(domains, result) => match &domains[..] {
                // A subset just before an arrow would be read as a named parameter.
                [Field { name: None, ty, .. }] if self.any(ty).contains(" where ") => {
                    (Precedence::Arrow, format!("({}) -> {}", self.any(ty), self.at(result, Precedence::Arrow)))
                }
                [Field { name: None, ty, .. }] => self.infix(Precedence::Arrow, ty, "->", result),
                _ => {
                    (Precedence::Arrow, format!("({}) -> {}", self.fields(domains), self.at(result, Precedence::Arrow)))
                }
            },
            ExprKind::Subset(bound, base, predicate) => {
                atom(format!("({}: {} where {})", name(bound), self.any(base), self.any(predicate)))
            }
            ExprKind::Panic(text) => atom(format!("panic!({text:?})")),
            ExprKind::Index(target, position) => atom(format!("{}[{}]", self.target(target), self.any(position))),
            ExprKind::Equality(left, right) => self.infix(Precedence::Equality, left, "===", right),
            ExprKind::And(left, right) => self.infix(Precedence::And, left, "&&", right),
            ExprKind::Or(left, right) => self.infix(Precedence::Or, left, "||", right),
            ExprKind::Append(_, left, right) => self.infix(Precedence::Append, left, "++", right),
            ExprKind::Binary(op, _, left, right) => self.infix(op.precedence(), left, op.symbol(), right),
            ExprKind::Ascription(value, ty) => self.infix(Precedence::Ascription, value, "as", ty),
            ExprKind::Negate(operand) => (Precedence::Prefix, format!("-{}", self.at(operand, Precedence::Prefix))),
            ExprKind::Not(operand) => (Precedence::Prefix, format!("!{}", self.at(operand, Precedence::Prefix))),
            ExprKind::Call(callee, arguments) => {
                // Without parentheses, a call of a field would be read as `x.f(a)`.
                let (text, is_field) = (self.target(callee), matches!(callee.kind, ExprKind::Field(..)));
                atom(format!("{}({})", if is_field { format!("({text})") } else { text }, list(arguments)))
            }
            ExprKind::Field(target, field) => atom(format!("{}.{}", self.target(target), name(field))),
            ExprKind::Block(statements, value) => {
                let statements: String = statements.iter().map(|statement| self.statement(statement)).collect();
                atom(format!("{{ {statements}{} }}", self.value(value)))
            }
            ExprKind::If(condition, then, otherwise) => {
                atom(format!("if {} {} else {}", self.closed(condition), self.block(then), self.block(otherwise)))
            }
            ExprKind::IfLet(bound, scrutinee, then, otherwise) => {
                use ExprKind::{And, Arrow, Equality, Or, Return};
                let is_loose = matches!(scrutinee.kind, And(..) | Or(..) | Equality(..) | Arrow(..) | Return(_));
                let scrutinee = if is_loose { format!("({})", self.any(scrutinee)) } else { self.closed(scrutinee) };
                atom(format!(
                    "if let {} = {scrutinee} {} else {}",
                    pattern(bound),
                    self.block(then),
                    self.block(otherwise)
                ))
            }
            ExprKind::Match(scrutinee, arms) => {
                let arms = commas(arms, |arm| {
                    let guard = arm.guard.as_ref().map_or(String::new(), |guard| format!(" if {}", self.any(guard)));
                    format!("{}{guard} => {}", pattern(&arm.pattern), self.any(&arm.body))
                });
                atom(format!("match {} {{ {arms} }}", self.closed(scrutinee)))
            }
        }
    }

    fn statement(self, statement: &Statement) -> String {
        use ExprKind::{If, IfLet, Match, Panic, Return};
        match statement {
            Statement::Let(Let { pattern: bound, ty, value, otherwise }) => {
                let ty = ty.as_ref().map_or(String::new(), |ty| format!(": {}", self.any(ty)));
                let otherwise = otherwise.as_ref().map_or(String::new(), |it| format!(" else {}", self.block(it)));
                format!("let {}{ty} = {}{otherwise}; ", pattern(bound), self.any(value))
            }
            Statement::Expr(it) if matches!(it.kind, If(..) | IfLet(..) | Match(..) | Panic(_) | Return(_)) => {
                format!("{}; ", self.any(it))
            }
            Statement::Expr(it) => format!("{}; ", self.block(it)),
        }
    }

    /// The expression that ends a block. A first operand that ends in a block could be taken for a statement.
    fn value(self, value: &Expr) -> String {
        use ExprKind::{Block, If, IfLet, Match};
        let text = self.any(value);
        let starts_with_block = ["{", "if ", "match "].iter().any(|start| text.starts_with(start));
        let is_block = matches!(value.kind, Block(..) | If(..) | IfLet(..) | Match(..));
        if starts_with_block && !is_block { format!("({text})") } else { text }
    }

    fn block(self, body: &Expr) -> String {
        if let ExprKind::Block(..) = body.kind { self.any(body) } else { format!("{{ {} }}", self.value(body)) }
    }
}

fn pattern(it: &Pattern) -> String {
    match &it.kind {
        PatternKind::Wildcard => "_".into(),
        PatternKind::Name(variable) => name(variable),
        PatternKind::Literal(value) => literal(value),
        PatternKind::Refl => "refl".into(),
        PatternKind::Offset(variable, offset) => format!("{} + {offset}", name(variable)),
        PatternKind::Tuple(components) => format!("({})", commas(components, pattern)),
        PatternKind::Vector(items) => format!("[{}]", commas(items, pattern)),
        PatternKind::Constructor { path: it, implicits, fields } => {
            format!("{}{}({})", path(it), around("::<", commas(implicits, pattern), ">"), commas(fields, pattern))
        }
        PatternKind::Or(alternatives) => alternatives.iter().map(alternative).collect::<Vec<_>>().join(" | "),
        PatternKind::Range { low, high, inclusive } => {
            let bound = |it: &Option<Literal>| it.as_ref().map_or(String::new(), literal);
            format!("{}{}{}", bound(low), if *inclusive { "..=" } else { ".." }, bound(high))
        }
        PatternKind::Binding(variable, bound) => format!("{} @ {}", name(variable), alternative(bound)),
        PatternKind::Rest => "..".into(),
        PatternKind::Struct { path: ty, fields, rest } => {
            let fields: String =
                fields.iter().map(|(field, it)| format!("{}: {}, ", name(field), pattern(it))).collect();
            format!("{} {{ {fields}{}}}", path(ty), if *rest { ".. " } else { "" })
        }
    }
}

fn alternative(it: &Pattern) -> String {
    if let PatternKind::Or(_) = it.kind { format!("({})", pattern(it)) } else { pattern(it) }
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Whole(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Bool(value) => value.to_string(),
        Literal::Str(value) => format!("{value:?}"),
    }
}

fn path(path: &Path) -> String {
    path.qualifier.as_ref().map_or(String::new(), |qualifier| name(qualifier) + "::") + &name(&path.name)
}

/// The name, as a raw identifier if it would otherwise mean something else.
fn name(Ident { name, .. }: &Ident) -> String {
    let kind = read(name).ok().and_then(|module| module.expression).map(|expression| expression.kind);
    if matches!(kind, Some(ExprKind::Path(..) | ExprKind::Infer)) { name.to_string() } else { format!("r#{name}") }
}

fn docs(lines: &Docs) -> String {
    lines.iter().map(|line| format!("#[doc = {line:?}] ")).collect()
}

fn rust_attribute(code: &Option<RustCode>) -> String {
    code.iter().map(|code| format!("#[rust({})] ", code.text)).collect()
}

fn rusts_own(attributes: &[RustCode]) -> String {
    attributes.iter().map(|attribute| format!("#[{}] ", attribute.text)).collect()
}

fn visibility(public: bool, restriction: &Option<RustCode>) -> String {
    if public { format!("pub{} ", restriction.as_ref().map_or("", |it| &it.text)) } else { String::new() }
}

fn commas<T>(items: &[T], print: impl FnMut(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(", ")
}

/// The text between delimiters, or nothing if it is empty.
fn around(open: &str, text: String, close: &str) -> String {
    if text.is_empty() { text } else { format!("{open}{text}{close}") }
}
