//! The text of an Agda module.
//!
//! | name | in Agda |
//! | --- | --- |
//! | an item `is_even` | `is-even′`, or `is-even″2` if that is taken |
//! | the code of its type | `is-even′type` |
//! | a variable `x` under three binders | `x′3` |
//!
//! Only the ASCII letters and digits of a name are kept. No keyword and no name of the library has a prime.

use std::collections::HashMap;

use super::expr::{Defined, Expr, Head, Kind, Type, Var, call, number};
use crate::calculus::{Literal, Primitive};

/// An expression of more nodes is broken into lines.
const LINE_SIZE: usize = 14;

/// Deeper lines are not indented further, so the text stays linear in the size of the term.
const INDENT_LIMIT: usize = 60;

#[derive(Default)]
pub struct Printer {
    pub text: String,
    names: HashMap<Defined, String>,
    /// How many definitions have each escaped name.
    taken: HashMap<String, usize>,
    /// The depth of each variable in scope, by its identity.
    depths: HashMap<usize, usize>,
    depth: usize,
}

impl Printer {
    /// Chooses the name of a definition.
    pub fn name(&mut self, defined: Defined, name: &str) {
        let name = escape(name);
        let count = self.taken.entry(name.clone()).or_default();
        *count += 1;
        self.names.insert(defined, if *count == 1 { format!("{name}′") } else { format!("{name}″{count}") });
    }

    pub fn name_of(&self, defined: Defined) -> &str {
        &self.names[&defined]
    }

    /// Defines globals that may use each other.
    pub fn globals(&mut self, group: &[(Defined, Type, Expr)], is_recursive: bool) {
        for (defined, ty, _) in group {
            self.define(&format!("{}type", self.name_of(*defined)), &[], &codes(ty.level), &ty.code);
        }
        if is_recursive {
            self.text +=
                "-- grind found this recursion structural. Agda does not see through matches and transports.\n";
            self.text += "{-# TERMINATING #-}\n";
        }
        for (defined, ..) in group {
            self.text += &format!("{0} : El {0}type\n", self.name_of(*defined));
        }
        for (defined, _, body) in group {
            self.text += &format!("{} =", self.name_of(*defined));
            self.body(body);
        }
    }

    /// Defines a data type or a constructor, as a plain Agda function.
    pub fn function(&mut self, defined: Defined, binders: &[(Var, Type)], result: &Expr, body: &Expr) {
        let name = self.names[&defined].clone();
        self.define(&name, binders, result, body);
    }

    fn define(&mut self, name: &str, binders: &[(Var, Type)], result: &Expr, body: &Expr) {
        self.text += &format!("{name} : ");
        let mut left = name.to_owned();
        for (var, ty) in binders {
            left += &format!(" {}", variable(var, self.depth));
            self.binder(var, Some(&ty.code), 1);
            self.text += " → ";
        }
        self.expr(result, 1);
        self.text += &format!("\n{left} =");
        self.body(body);
        self.depth = 0;
    }

    fn body(&mut self, body: &Expr) {
        self.space(body.size() > LINE_SIZE, 1);
        self.expr(body, 1);
        self.text += "\n\n";
    }

    /// Brings a variable into scope. Returns the depth that it had, if it is bound further out as well.
    fn binder(&mut self, var: &Var, ty: Option<&Expr>, indent: usize) -> Option<usize> {
        let name = variable(var, self.depth);
        if let Some(ty) = ty {
            self.text += &format!("({name} : El ");
            self.atom(ty, indent);
            self.text.push(')');
        } else {
            self.text += &name;
        }
        self.depth += 1;
        self.depths.insert(var.identity(), self.depth - 1)
    }

    fn expr(&mut self, expr: &Expr, indent: usize) {
        let is_long = expr.size() > LINE_SIZE;
        match expr.kind() {
            Kind::Var(var) => self.text += &variable(var, self.depths[&var.identity()]),
            Kind::Lambda(var, ty, body) => {
                self.text += "λ ";
                let outer = self.binder(var, ty.as_ref(), indent + 1);
                self.text += " →";
                self.space(body.size() > LINE_SIZE, indent);
                self.expr(body, indent);
                self.depth -= 1;
                self.depths.extend(outer.map(|depth| (var.identity(), depth)));
            }
            Kind::Form(Head::List, items) => {
                for item in items {
                    self.atom(item, indent + 1);
                    self.text += " ∷";
                    self.space(is_long, indent);
                }
                self.text += "[]";
            }
            Kind::Form(Head::Apply, parts) => {
                match parts[0].form() {
                    Some((Head::Apply, _)) => self.expr(&parts[0], indent),
                    _ => self.atom(&parts[0], indent),
                }
                self.space(is_long && parts[1].size() > 1, indent + 1);
                self.text += "∙ ";
                self.atom(&parts[1], indent + 1);
            }
            Kind::Form(head, arguments) => {
                self.text += &self.head(head);
                let mut width = 0;
                for (position, argument) in arguments.iter().enumerate() {
                    width += argument.size();
                    // A final lambda needs no parentheses, which keeps a run of binders flat.
                    if position + 1 == arguments.len() && matches!(argument.kind(), Kind::Lambda(..)) {
                        self.text.push(' ');
                        self.expr(argument, indent);
                    } else {
                        self.space(width > LINE_SIZE, indent + 1);
                        self.atom(argument, indent + 1);
                    }
                }
            }
        }
    }

    fn atom(&mut self, expr: &Expr, indent: usize) {
        let has_spaces = matches!(expr.form(), Some((Head::Literal(_) | Head::Universe(_) | Head::Unknown(_), _)));
        if expr.size() == 1 && !has_spaces {
            return self.expr(expr, indent);
        }
        self.text.push('(');
        self.expr(expr, indent);
        self.text.push(')');
    }

    fn space(&mut self, is_break: bool, indent: usize) {
        if is_break {
            self.text.push('\n');
        }
        self.text += &" ".repeat(if is_break { INDENT_LIMIT.min(2 * indent) } else { 1 });
    }

    fn head(&self, head: &Head) -> String {
        match head {
            Head::Library(name) => (*name).into(),
            Head::Number(value) => value.to_string(),
            Head::Literal(value) => literal(value),
            Head::Primitive(primitive) => format!("C{}", primitive.name()),
            Head::Universe(level) => format!("Type {level}"),
            Head::Unknown(level) => format!("Unknown {level}"),
            Head::Lift => "lift".into(),
            Head::Pi => "CPi".into(),
            Head::Equality => "CEq".into(),
            Head::Defined(defined) => self.name_of(*defined).into(),
            Head::Function => "fn".into(),
            Head::Sum => "plus".into(),
            Head::List | Head::Apply => unreachable!("these are infix"),
        }
    }
}

/// The Agda type of the codes of a level.
pub fn codes(level: u32) -> Expr {
    call("Code", [number(level as usize)])
}

pub fn primitive_name(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Bool => "bool",
        Primitive::Nat => "nat",
        Primitive::Int => "int",
        Primitive::Float => "float",
        Primitive::Str => "str",
    }
}

fn variable(var: &Var, depth: usize) -> String {
    format!("{}′{depth}", escape(var.name()))
}

fn escape(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name = words.join("-");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("x{name}") }
}

fn literal(literal: &Literal) -> String {
    let scalar = match literal {
        Literal::Bool(value) => value.to_string(),
        Literal::Nat(value) => return format!("# {value}"),
        Literal::Int(value) if *value < 0 => format!("(negsuc {})", value.unsigned_abs() - 1),
        Literal::Int(value) => format!("(pos {value})"),
        Literal::Float(value) => float(*value),
        Literal::Str(text) => string(text),
    };
    format!("literal {} {scalar}", primitive_name(literal.ty()))
}

fn float(value: f64) -> String {
    match value {
        _ if value.is_nan() => "(primFloatDiv 0.0 0.0)".into(),
        _ if value.is_sign_negative() => format!("(primFloatNegate {})", float(-value)),
        f64::INFINITY => "(primFloatDiv 1.0 0.0)".into(),
        _ => format!("{value:?}"),
    }
}

/// All but letters and spaces is written by its number, so that nothing can end the string or lengthen an escape.
fn string(text: &str) -> String {
    let escape = |c: char| if c.is_ascii_alphabetic() || c == ' ' { c.into() } else { format!("\\{}", u32::from(c)) };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
