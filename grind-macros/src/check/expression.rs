//! The indices and conditions of a native check, and the text of its errors.

use std::collections::HashMap;

use grind_core::calculus::{BinaryOp, Primitive};
use grind_core::native::signature::{Expr, ExprKind, Local, Piece, Place, Type};
use grind_core::syntax;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::record::Layout;
use super::{Access, Value, saved, variable};

/// Writes the code of one native check, and knows what its variables hold.
pub struct Scope<'a> {
    pub access: &'a Access<'a>,
    pub unknowns: &'a [Local],
    values: HashMap<usize, Value>,
    /// Once the function has run, its arguments may be gone.
    pub after: Option<After>,
    /// Definitions stand in place of their variables, which are not in scope.
    pub is_reading: bool,
}

/// What the checks on return take over from those on entry.
pub struct After {
    /// For each entry, a reference that is still good, if there is one.
    pub entries: HashMap<usize, Option<TokenStream>>,
    /// Expressions to compute on entry, each with what it reads.
    pub saved: Vec<(Option<Place>, TokenStream)>,
}

pub fn reading() -> Ident {
    variable("reading", Span::call_site())
}

fn defined(local: Local) -> Ident {
    variable(&format!("index{}", local.0), Span::call_site())
}

impl<'a> Scope<'a> {
    pub fn new(access: &'a Access<'a>, unknowns: &'a [Local]) -> Self {
        Self { access, unknowns, values: HashMap::new(), after: None, is_reading: false }
    }

    pub fn bind(&mut self, local: Local, value: &Value, statements: &mut TokenStream) -> Value {
        let bound = value.bind(&format!("value{}", local.0), statements);
        self.values.insert(local.0, bound.clone());
        bound
    }

    /// `None` for a proof, or a value that is not looked at.
    pub fn value(&self, local: Local) -> Option<Value> {
        let Some(unknown) = self.unknowns.iter().position(|it| *it == local) else {
            return self.values.get(&local.0).cloned();
        };
        let reading = reading();
        Some(Value { reference: quote!(&#reading.unknowns[#unknown]), place: Span::call_site() })
    }

    pub fn define(&mut self, indices: &[(Local, Expr)]) -> TokenStream {
        let definitions = indices.iter().map(|(local, index)| {
            let (name, index) = (defined(*local), self.expression(index));
            quote!(let #name = #index;)
        });
        definitions.collect()
    }

    /// Goes on with the value at a place.
    fn at(&self, root: &Value, place: &Place, then: &mut dyn FnMut(&Value) -> TokenStream) -> TokenStream {
        let Place::Field(whole, id, position) = place else { return then(root) };
        self.at(root, whole, &mut |whole| {
            self.access.case(*id, whole, "whole", &mut |_, fields| {
                let (mut statements, field) = (TokenStream::new(), fields.iter().find(|it| it.0 == *position));
                let result = field.map(|(_, field)| then(&field.bind("part", &mut statements)));
                quote!(#statements #result)
            })
        })
    }

    /// A scalar that is read at a place. After the function, it has been read before it.
    fn read(&mut self, place: &Place, read: &mut dyn FnMut(&Value) -> TokenStream) -> TokenStream {
        let root = self.value(place.root()).expect("a check reads only the values that Rust has");
        let scalar = self.at(&root, place, read);
        let Some(after) = self.after.as_mut().filter(|after| after.entries.contains_key(&place.root().0)) else {
            return scalar;
        };
        let position = after.saved.iter().position(|it| it.0.as_ref() == Some(place)).unwrap_or_else(|| {
            after.saved.push((Some(place.clone()), scalar));
            after.saved.len() - 1
        });
        let (saved, position) = (saved(), syn::Index::from(position));
        quote!(#saved.#position)
    }

    /// An `Index`, a `Real` or a `Truth`. It may leave with an error, by `?`.
    pub fn expression(&mut self, expr: &Expr) -> TokenStream {
        let (access, runtime, some) = (self.access, self.access.runtime(), quote!(::core::option::Option::Some));
        match &*expr.kind {
            ExprKind::Whole(number) => quote!(#runtime::Index::new(#number)),
            ExprKind::Float(number) => {
                let bits = number.to_bits();
                quote!(#runtime::Real(#some(::core::primitive::f64::from_bits(#bits))))
            }
            ExprKind::Bool(truth) => quote!(#runtime::Truth(#some(#truth))),
            ExprKind::Unknown => self.unknown(expr.ty),
            ExprKind::Read(place) => self.read(place, &mut |value| access.scalar(expr.ty, value)),
            ExprKind::Length(claimed, vector) => {
                let (claimed, length) = (self.expression(claimed), self.read(vector, &mut |it| access.length(it)));
                quote!(#runtime::Index::or(&#claimed, &#length))
            }
            ExprKind::Defined(_, inner) | ExprKind::Let(_, _, inner) if self.is_reading => self.expression(inner),
            ExprKind::Defined(local, _) => defined(*local).into_token_stream(),
            ExprKind::Let(local, value, body) => {
                let (definition, body) = (self.define(&[(*local, value.clone())]), self.expression(body));
                quote!({ #definition #body })
            }
            ExprKind::Not(operand) | ExprKind::Negate(operand) => {
                let (ty, operand) = (self.scalar_type(expr.ty), self.expression(operand));
                quote!(#ty::negate(&#operand))
            }
            ExprKind::ToInt(operand) => {
                let operand = self.expression(operand);
                quote!(#runtime::Index::to_int(&#operand))
            }
            ExprKind::Binary(op, left, right, span) => self.binary(*op, left, right, *span),
            ExprKind::If(test, yes, no) => {
                let ([test, yes, no], unknown) = ([test, yes, no].map(|it| self.expression(it)), self.unknown(expr.ty));
                quote!(match #runtime::Truth::get(&#test) { #some(true) => #yes, #some(false) => #no, _ => #unknown })
            }
        }
    }

    fn scalar_type(&self, ty: Primitive) -> TokenStream {
        let runtime = self.access.runtime();
        match ty {
            Primitive::Float => quote!(#runtime::Real),
            Primitive::Bool => quote!(#runtime::Truth),
            _ => quote!(#runtime::Index),
        }
    }

    fn unknown(&self, ty: Primitive) -> TokenStream {
        let ty = self.scalar_type(ty);
        quote!(#ty::UNKNOWN)
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, span: syntax::Span) -> TokenStream {
        let (ty, is_nat, is_whole) = (self.scalar_type(left.ty), left.ty == Primitive::Nat, left.is_whole());
        let (is_float, [left, right]) = (left.ty == Primitive::Float, [left, right].map(|it| self.expression(it)));
        if !is_whole {
            let method = if is_float && op.is_comparison() { quote!(compare) } else { quote!(operate) };
            let (a, b) = (variable("left", Span::call_site()), variable("right", Span::call_site()));
            let symbol: TokenStream = op.symbol().parse().unwrap_or_default();
            return quote!(#ty::#method(&#left, &#right, |#a, #b| #a #symbol #b));
        }
        let (name, may_fail) = match op {
            BinaryOp::Add => (if is_nat { "nat_add" } else { "int_add" }, false),
            BinaryOp::Subtract => (if is_nat { "nat_subtract" } else { "int_subtract" }, is_nat),
            BinaryOp::Multiply => (if is_nat { "nat_multiply" } else { "int_multiply" }, false),
            BinaryOp::Divide => ("divide", true),
            BinaryOp::Remainder => ("remainder", true),
            BinaryOp::BitAnd => ("bit_and", false),
            BinaryOp::BitOr => ("bit_or", false),
            BinaryOp::BitXor => ("bit_xor", false),
            _ => {
                let symbol = op.symbol();
                let holds =
                    [symbol.contains(['<', '!']), symbol.contains('=') && symbol != "!=", symbol.contains(['>', '!'])];
                return quote!(#ty::compare(&#left, &#right, #is_nat, [#(#holds),*]));
            }
        };
        let (name, site) = (format_ident!("{name}"), may_fail.then(|| self.access.site(span)));
        if may_fail { quote!(#ty::#name(&#left, &#right, &#site)?) } else { quote!(#ty::#name(&#left, &#right)) }
    }

    /// A `String`: `how` is `brief` for what the machine cuts short, and otherwise `words`.
    pub fn text(&mut self, how: &str, pieces: &[Piece]) -> TokenStream {
        let (mut parts, mut pending) = (Vec::new(), String::new());
        for (position, piece) in pieces.iter().enumerate() {
            // A text is cut only before a piece, so the last stays on its own.
            match piece {
                Piece::Text(text) if position + 1 < pieces.len() => pending += text,
                _ => {
                    let text = std::mem::take(&mut pending);
                    parts.extend((!text.is_empty()).then(|| quote!(#text)).into_iter().chain([self.piece(piece)]));
                }
            }
        }
        let (runtime, how) = (self.access.runtime(), format_ident!("{how}"));
        quote!(#runtime::#how(&[#(&#parts),*]))
    }

    fn piece(&mut self, piece: &Piece) -> TokenStream {
        match piece {
            Piece::Text(text) => quote!(#text),
            // A copy, since a variable that is borrowed here could not be in a register.
            Piece::Scalar(expr) => {
                let scalar = self.expression(expr);
                quote!(::core::convert::identity(#scalar))
            }
            Piece::Value(place, ty, name) => match self.lasting(place.root()) {
                Some(root) => self.at(&root, place, &mut |value| self.show(ty, Some(value))),
                None => quote!(#name),
            },
            Piece::If(test, yes, no) => {
                let (runtime, test) = (self.access.runtime(), self.expression(test));
                let [yes, no] = [yes, no].map(|pieces| self.text("words", pieces));
                quote!(if #runtime::Truth::is(&#test, true) { #yes } else { #no })
            }
            Piece::Let(local, value, pieces) => {
                let (definition, text) = (self.define(&[(*local, value.clone())]), self.text("words", pieces));
                quote!({ #definition #text })
            }
        }
    }

    /// The value of a variable, unless the function has had the right to change it or drop it.
    fn lasting(&mut self, local: Local) -> Option<Value> {
        let value = self.value(local)?;
        let Some(after) = self.after.as_mut().filter(|after| after.entries.contains_key(&local.0)) else {
            return Some(value);
        };
        after.saved.push((None, after.entries[&local.0].clone()?));
        let (saved, position) = (saved(), syn::Index::from(after.saved.len() - 1));
        Some(Value { reference: quote!(#saved.#position), ..value })
    }

    /// A `String` of the value, or of its start.
    pub fn show(&self, ty: &Type, value: Option<&Value>) -> TokenStream {
        let runtime = self.access.runtime();
        match (ty.base(), value) {
            (&Type::Primitive(ty), Some(value)) if ty != Primitive::Str => {
                let scalar = self.access.scalar(ty, value);
                quote!(#runtime::words(&[&#scalar]))
            }
            _ => {
                let (tape, record) =
                    (super::record::tape(), self.access.record(&Layout::printed(self.access, ty), value));
                quote!(#runtime::show(&|#tape| { #record }))
            }
        }
    }
}

impl Access<'_> {
    /// An `Index`.
    pub fn length(&self, sequence: &Value) -> TokenStream {
        let (runtime, elements) = (self.runtime(), self.look("elements", sequence));
        quote!(#runtime::Index::length(::core::iter::ExactSizeIterator::len(&#elements)))
    }
}
