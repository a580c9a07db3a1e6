//! The statements that test a Rust value against a type, and those that read implicit indices off it.

use grind_core::calculus::{BinaryOp, DataId, Primitive};
use grind_core::native::signature::{Data, Expr, ExprKind, Field, Piece, Predicate, Type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use super::expression::{Scope, reading};
use super::{Value, variable};

/// The way to a part of a value, with a variable for each position in a sequence.
#[derive(Clone, Default)]
pub struct Path {
    format: String,
    positions: Vec<Ident>,
}

impl Path {
    fn field(&self, field: &Field, is_reading: bool) -> Self {
        // A cast reports what a view reads for a parameter as an index of the view itself.
        let is_index = !is_reading && matches!(*field.typed.ty, Type::Equal(_, _, Some(_)));
        Self {
            format: if is_index { self.format.clone() } else { format!("{}.{}", self.format, field.name) },
            ..self.clone()
        }
    }

    fn element(&self) -> (Self, Ident) {
        let position = variable(&format!("position{}", self.positions.len()), Span::call_site());
        let positions = self.positions.iter().chain([&position]).cloned().collect();
        (Self { format: format!("{}[{{}}]", self.format), positions }, position)
    }
}

impl ToTokens for Path {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { format, positions } = self;
        tokens.extend(quote!(::core::format_args!(#format #(, #positions)*)));
    }
}

impl Scope<'_> {
    /// They return a `Fault` if the value does not have the type. `may_be_raw` if this is its first cast.
    pub fn cast(&mut self, ty: &Type, value: Option<&Value>, path: &Path, may_be_raw: bool) -> TokenStream {
        let runtime = self.access.runtime();
        let fail = |fault: TokenStream| quote!(return ::core::result::Result::Err(#runtime::Fault::#fault););
        match (ty, value) {
            (Type::Subset(base, predicate), _) => {
                let mut statements = self.cast(base, value, path, may_be_raw);
                let value = value.map(|value| self.bind(predicate.local, value, &mut statements));
                let (condition, shown) = (self.expression(&predicate.condition), self.show(base, value.as_ref()));
                let text = self.text("brief", &predicate.about(&predicate.name));
                let reason = match &predicate.reason {
                    Some(reason) => self.text("words", &[&[Piece::Text(": ".into())], &reason[..]].concat()),
                    None => self.text("words", &[]),
                };
                let fail = fail(quote!(broken_where(#path, #shown, #text, #reason)));
                quote!(#statements if #runtime::Truth::is(&#condition, false) { #fail })
            }
            (Type::Holds(condition, reason), _) => {
                let (condition, reason) = (self.expression(condition), self.text("words", reason));
                let fail = fail(quote!(claim(#path, #reason)));
                quote!(if #runtime::Truth::is(&#condition, false) { #fail })
            }
            (Type::Equal(left, right, parameter), _) => {
                let [left, right] = [left, right].map(|side| self.expression(side));
                let fail = fail(match parameter {
                    Some(name) => quote!(accessor(#path, #name, #right, #left)),
                    None => quote!(claim(#path, #runtime::words(&[&"`", &#left, &" === ", &#right, &"` is false"]))),
                });
                quote!(if !#runtime::Index::admits(&#left, &#right) { #fail })
            }
            (Type::Unseen, _) | (_, None) => TokenStream::new(),
            (&Type::Primitive(ty @ (Primitive::Nat | Primitive::Int)), Some(value)) => {
                let (given, index) = (self.access.look("whole", value), self.access.scalar(ty, value));
                let (name, is_nat) = (ty.name(), ty == Primitive::Nat);
                let fail = fail(quote!(range(#path, #index, #name)));
                quote!(if !#given.is_within(#is_nat) { #fail })
            }
            // Only rustc has anything to check.
            (&Type::Primitive(ty), Some(value)) => {
                let scalar = self.access.scalar(ty, value);
                quote!(if false { let _ = #scalar; })
            }
            (Type::Sequence(element, None), Some(value)) => self.cast_elements(element, value, path, may_be_raw),
            (Type::Sequence(element, Some(length)), Some(value)) => {
                let (expected, found) = (self.expression(length), self.access.length(value));
                let (fits, elements) =
                    (variable("fits", Span::call_site()), self.cast_elements(element, value, path, may_be_raw));
                let (is_raw, element) =
                    (self.is_raw(ty, value).filter(|_| may_be_raw), self.text("brief", &element.text()));
                let (is_raw, fail) = (is_raw.into_iter(), fail(quote!(length(#path, #element, #expected, #found))));
                // The machine knows the length of a raw vector only once it has cast the elements.
                quote!({
                    let #fits = #runtime::Index::admits(&#expected, &#found);
                    if #fits #(|| #is_raw)* { #elements }
                    if !#fits { #fail }
                })
            }
            (Type::Data(data), Some(value)) => self.each_field(data, value, path, &mut |this, field, value, path| {
                let indices = this.define(&field.typed.indices);
                let cast = this.cast(&field.typed.ty, value, path, may_be_raw);
                quote!(#indices #cast)
            }),
        }
    }

    fn cast_elements(&mut self, element: &Type, sequence: &Value, path: &Path, may_be_raw: bool) -> TokenStream {
        if let &Type::Primitive(ty @ (Primitive::Nat | Primitive::Int)) = element {
            let (runtime, first, name) = (self.access.runtime(), self.access.first_outside(ty, sequence), ty.name());
            let ((path, position), found) = (path.element(), variable("found", Span::call_site()));
            return quote!(if let ::core::option::Option::Some((#position, #found)) = #first {
                return ::core::result::Result::Err(#runtime::Fault::range(#path, #found, #name));
            });
        }
        let each =
            self.each_element(sequence, path, |this, value, path| this.cast(element, Some(value), path, may_be_raw));
        let can_fail = element.any(&mut |part| match part {
            Type::Primitive(ty) => matches!(ty, Primitive::Nat | Primitive::Int),
            Type::Unseen | Type::Sequence(_, None) => false,
            Type::Data(data) => data.variants.iter().flatten().any(|field| !field.typed.indices.is_empty()),
            _ => true,
        });
        quote!(if #can_fail { #each })
    }

    /// An expression for whether a value holds one of a declared type, which the machine calls raw. `None` if it cannot.
    pub fn is_raw(&self, ty: &Type, value: &Value) -> Option<TokenStream> {
        let is_declared = |ty: &Type| matches!(ty, Type::Data(data) if !DataId::BUILT_IN.contains(&data.id));
        ty.any(&mut |part| is_declared(part)).then(|| match ty.base() {
            Type::Sequence(element, _) => {
                let (elements, part) = (self.access.look("elements", value), Value::variable("element", value.place));
                let (name, is_raw) = (&part.reference, self.is_raw(element, &part));
                quote!(::core::iter::Iterator::any(&mut #elements, |#name| #is_raw))
            }
            base @ Type::Data(data) => self.access.case(data.id, value, "raw", &mut |index, parts| {
                let fields = &data.variants[index];
                let parts = parts.iter().filter_map(|(position, part)| self.is_raw(&fields[*position].typed.ty, part));
                // A constructor without fields has nothing to check.
                if is_declared(base) { (!fields.is_empty()).to_token_stream() } else { quote!(false #(|| #parts)*) }
            }),
            _ => quote!(false),
        })
    }

    /// They read what the value shows of the unknowns that are still open. `subject` is the argument that it is in.
    pub fn read_indices(
        &mut self,
        ty: &Type,
        value: Option<&Value>,
        path: &Path,
        subject: &TokenStream,
    ) -> TokenStream {
        let (reading, unknowns) = (reading(), self.unknowns.iter().enumerate());
        let open: Vec<_> = unknowns.filter(|(_, local)| ty.mentions(**local)).map(|(unknown, _)| unknown).collect();
        let is_open = quote!(false #(|| #reading.is_open(#open))*);
        match (ty, value) {
            _ if open.is_empty() => TokenStream::new(),
            (Type::Equal(left, right, _), _) => self.equation([left, right], path, subject),
            (Type::Subset(base, predicate), _) => {
                let mut statements = TokenStream::new();
                value.map(|value| self.bind(predicate.local, value, &mut statements));
                let (equations, base) =
                    (self.equations(predicate, path, subject), self.read_indices(base, value, path, subject));
                quote!(#statements if #is_open { #equations } #base)
            }
            (Type::Sequence(element, length), Some(value)) => {
                let found = self.access.length(value);
                let length = length.as_ref().map(|length| self.solve(length, &found, path, subject));
                let mut has_more = false;
                let elements = self.each_element(value, path, |this, value, path| {
                    let read = this.read_indices(element, Some(value), path, subject);
                    has_more = !read.is_empty();
                    let open = open.iter().filter(|unknown| element.mentions(this.unknowns[**unknown]));
                    quote!(if !(false #(|| #reading.is_open(#open))*) { break; } #read)
                });
                let elements = has_more.then_some(elements);
                quote!(if #is_open { #length #elements })
            }
            (Type::Data(data), Some(value)) => {
                let fields = self.each_field(data, value, path, &mut |this, field, value, path| {
                    this.read_indices(&field.typed.ty, value, path, subject)
                });
                quote!(if #is_open { #fields })
            }
            _ => TokenStream::new(),
        }
    }

    /// The equations among the parts of a predicate, as far as the first part that is false.
    fn equations(&mut self, predicate: &Predicate, path: &Path, subject: &TokenStream) -> TokenStream {
        predicate.conjuncts.iter().rfold(TokenStream::new(), |later, part| {
            let equation = part.as_equation().map(|sides| self.equation(sides, path, subject));
            if later.is_empty() {
                return quote!(#equation);
            }
            let (runtime, part) = (self.access.runtime(), self.expression(part));
            quote!(#equation if !#runtime::Truth::is(&#part, false) { #later })
        })
    }

    fn equation(&mut self, [left, right]: [&Expr; 2], path: &Path, subject: &TokenStream) -> TokenStream {
        let each_way = [(left, right), (right, left)].map(|(expected, found)| {
            let found = self.expression(found);
            self.solve(expected, &found, path, subject)
        });
        each_way.into_iter().collect()
    }

    fn solve(&mut self, expected: &Expr, found: &TokenStream, path: &Path, subject: &TokenStream) -> TokenStream {
        let (reading, index) = (reading(), variable("found", Span::call_site()));
        match self.as_unknown(expected) {
            Some(unknown) => quote!(let #index = #found; #reading.learn(#unknown, &#index);),
            None if self.unknowns.iter().any(|unknown| expected.mentions(*unknown)) => {
                let (linear, form) = (self.linear(expected), variable("form", Span::call_site()));
                quote!(let (#form, #index) = (#linear, #found); #reading.solve(&#form, &#index, &#subject, #path);)
            }
            None => TokenStream::new(),
        }
    }

    fn as_unknown(&self, expr: &Expr) -> Option<usize> {
        self.unknowns.iter().position(|unknown| expr.definition().as_local() == Some(*unknown))
    }

    /// A `Linear`.
    fn linear(&mut self, expr: &Expr) -> TokenStream {
        let (runtime, reading) = (self.access.runtime(), reading());
        if let Some(unknown) = self.as_unknown(expr) {
            return quote!(#reading.symbol(#unknown));
        }
        let is_polynomial = expr.ty == Primitive::Nat && self.unknowns.iter().any(|unknown| expr.mentions(*unknown));
        let (method, left, right) = match &*expr.definition().kind {
            ExprKind::Binary(BinaryOp::Add, left, right, _) if is_polynomial => (quote!(add), left, right),
            ExprKind::Binary(BinaryOp::Subtract, left, right, _) if is_polynomial => (quote!(subtract), left, right),
            ExprKind::Binary(BinaryOp::Multiply, left, right, _) if is_polynomial => (quote!(multiply), left, right),
            _ => {
                let number = self.expression(expr);
                return quote!(#runtime::Linear::number(&#number));
            }
        };
        let [left, right] = [left, right].map(|side| self.linear(side));
        quote!(#runtime::Linear::#method(&#left, &#right))
    }

    fn each_element(
        &mut self,
        sequence: &Value,
        path: &Path,
        body: impl FnOnce(&mut Self, &Value, &Path) -> TokenStream,
    ) -> TokenStream {
        let ((path, position), element) = (path.element(), Value::variable("element", sequence.place));
        let (elements, body, name) =
            (self.access.look("elements", sequence), body(self, &element, &path), &element.reference);
        quote!(for (#position, #name) in ::core::iter::Iterator::enumerate(#elements) { #body })
    }

    fn each_field(&mut self, data: &Data, value: &Value, path: &Path, body: &mut FieldRule<'_>) -> TokenStream {
        let access = self.access;
        let case = access.case(data.id, value, "whole", &mut |index, values| {
            let mut statements = TokenStream::new();
            for (position, field) in data.variants[index].iter().enumerate() {
                // An accessor is not called for nothing.
                let value = values.iter().find(|it| it.0 == position && !matches!(field.typed.ty.base(), Type::Unseen));
                let value = value.map(|(_, value)| self.bind(field.local, value, &mut statements));
                statements.extend(body(self, field, value.as_ref(), &path.field(field, self.is_reading)));
            }
            statements
        });
        quote!({ #case };)
    }
}

type FieldRule<'r> = dyn FnMut(&mut Scope<'_>, &Field, Option<&Value>, &Path) -> TokenStream + 'r;
