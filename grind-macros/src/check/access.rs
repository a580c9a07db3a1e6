//! Reaching the parts of a Rust value.
//!
//! A value may be looked at several times. Each look is spelt and placed alike, so that rustc reports a Rust type that
//! does not fit only once, where the user has named the value.

use grind_core::calculus::{DataId, Primitive};
use grind_core::syntax;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::variable;
use crate::generate::Places;
use crate::model::{DataType, Field, Interface, Variant};

/// What checks need to know of the user's Rust.
pub struct Access<'a> {
    pub interface: &'a Interface,
    pub places: &'a Places<'a>,
    /// The path of the `grind` crate's hidden module.
    pub private: &'a TokenStream,
}

/// An expression for a reference to a Rust value, and where the user has named that.
#[derive(Clone)]
pub struct Value {
    pub reference: TokenStream,
    pub place: Span,
}

/// The fields of one constructor, by position. Rust has none for implicits and proofs.
pub type Fields = Vec<(usize, Value)>;

impl Value {
    /// Binds it to a variable, and gives that.
    pub fn bind(&self, name: &str, statements: &mut TokenStream) -> Self {
        let (bound, reference) = (Self::variable(name, self.place), &self.reference);
        let name = &bound.reference;
        statements.extend(quote!(let #name = #reference;));
        bound
    }

    pub fn variable(name: &str, place: Span) -> Self {
        Self { reference: TokenTree::from(variable(name, place)).into(), place }
    }
}

impl Access<'_> {
    /// The path of the module that checks call.
    pub fn runtime(&self) -> TokenStream {
        let private = self.private;
        quote!(#private::check)
    }

    pub fn site(&self, span: syntax::Span) -> TokenStream {
        let (runtime, (file, line, column)) = (self.runtime(), self.places.locate(span));
        quote!(#runtime::Site { file: #file, line: #line, column: #column })
    }

    /// Calls one of the functions of `look.rs`.
    pub fn look(&self, function: &str, value: &Value) -> TokenStream {
        let span = Span::mixed_site().located_at(value.place);
        let (runtime, function, reference) = (self.runtime_at(span), Ident::new(function, span), &value.reference);
        quote_spanned!(span=> #runtime::#function(#reference))
    }

    fn runtime_at(&self, place: Span) -> TokenStream {
        let relocate = |mut tree: TokenTree| {
            tree.set_span(tree.span().located_at(place));
            tree
        };
        self.runtime().into_iter().map(relocate).collect()
    }

    /// An `Index`, a `Real`, a `Truth` or a `String`.
    pub fn scalar(&self, ty: Primitive, value: &Value) -> TokenStream {
        match ty {
            Primitive::Nat | Primitive::Int => {
                let given = self.look("whole", value);
                quote!(#given.index)
            }
            Primitive::Float => self.look("real", value),
            Primitive::Bool => self.look("truth", value),
            Primitive::Str => self.look("string", value),
        }
    }

    /// An expression for the first element that is no `Nat` or no `Int`, with its position.
    pub fn first_outside(&self, ty: Primitive, sequence: &Value) -> TokenStream {
        let (runtime, elements, is_nat) = (self.runtime(), self.look("elements", sequence), ty == Primitive::Nat);
        let element = Value::variable("element", sequence.place);
        let (name, given) = (&element.reference, self.look("whole", &element));
        quote!(#runtime::first_outside(#elements, |#name| #given, #is_nat))
    }

    /// An expression that finds the constructor of a value, and goes on with `arm` for it. The names of the variables
    /// that it binds start with `prefix`.
    pub fn case(
        &self,
        id: DataId,
        value: &Value,
        prefix: &str,
        arm: &mut dyn FnMut(usize, Fields) -> TokenStream,
    ) -> TokenStream {
        let part = |position: usize| Value::variable(&format!("{prefix}_{position}"), value.place);
        let (first, second) = (part(0).reference, part(1).reference);
        let (function, patterns) = match id {
            DataId::UNIT => return arm(0, vec![]),
            DataId::PAIR => ("split", vec![(quote!((#first, #second)), 2)]),
            DataId::OPTION => {
                let option = quote!(::core::option::Option);
                ("optional", vec![(quote!(#option::None), 0), (quote!(#option::Some(#first)), 1)])
            }
            DataId::RESULT => {
                let result = quote!(::core::result::Result);
                ("ok_or_err", vec![(quote!(#result::Ok(#first)), 1), (quote!(#result::Err(#first)), 1)])
            }
            _ => return self.declared_case(self.data_type(id), value, prefix, arm),
        };
        let arms = patterns.into_iter().enumerate().map(|(index, (pattern, count))| {
            let body = arm(index, (0..count).map(|position| (position, part(position))).collect());
            quote!(#pattern => { #body })
        });
        let scrutinee = self.look(function, value);
        quote!(match #scrutinee { #(#arms)* })
    }

    pub fn data_type(&self, id: DataId) -> &DataType {
        self.interface.data_type(id).expect("a check is written only if each of its types has a Rust counterpart")
    }

    /// The value as a reference to just this type.
    pub fn exactly(&self, ty: &DataType, value: &Value) -> TokenStream {
        let span = Span::mixed_site().located_at(value.place);
        let rust = self.places.named(ty, &vec![quote!(_); ty.generics.len()]);
        let (runtime, reference) = (self.runtime_at(span), &value.reference);
        quote_spanned!(span=> #runtime::of::<#rust>(#reference))
    }

    fn declared_case(
        &self,
        ty: &DataType,
        value: &Value,
        prefix: &str,
        arm: &mut dyn FnMut(usize, Fields) -> TokenStream,
    ) -> TokenStream {
        let (whole, exactly) = (variable(prefix, self.places.start(ty.name.span)), self.exactly(ty, value));
        if ty.is_struct {
            let fields = ty.variants[0].fields.iter().map(|field| (field.position, self.field(&whole, field)));
            let body = arm(0, fields.collect());
            return quote!({ let #whole = #exactly; #body });
        }
        let arms = ty.variants.iter().enumerate().map(|(index, variant)| {
            let part = |field: &Field| {
                let place = self.places.start(field.name.span);
                (field.position, Value::variable(&format!("{prefix}_{}", field.position), place))
            };
            let fields: Fields = variant.fields.iter().map(part).collect();
            let (pattern, body) = (self.pattern(ty, variant, &fields), arm(index, fields));
            quote!(#pattern => { #body })
        });
        let span = whole.span();
        quote_spanned!(span=> { let #whole = #exactly; match *#whole { #(#arms)* } })
    }

    fn field(&self, whole: &Ident, field: &Field) -> Value {
        let place = self.places.start(field.accessor.as_ref().unwrap_or(&field.name).span);
        let span = Span::mixed_site().located_at(place);
        let (runtime, whole) = (self.runtime_at(span), Ident::new(&whole.to_string(), span));
        let reference = match field.accessor.as_ref().map(|code| self.places.accessor(code)) {
            Some(accessor) => quote_spanned!(span=> &#runtime::access(#whole, #accessor)),
            None => {
                let name = self.places.ident(&field.name);
                quote_spanned!(span=> &#whole.#name)
            }
        };
        Value { reference, place }
    }

    fn pattern(&self, ty: &DataType, variant: &Variant, fields: &Fields) -> TokenStream {
        // A pattern leaves the generics to be inferred.
        let is_path = |tree: &TokenTree| !matches!(tree, TokenTree::Punct(it) if it.as_char() == '<');
        let mut path: Vec<_> = self.places.named(ty, &[]).into_iter().take_while(is_path).collect();
        while matches!(path.last(), Some(TokenTree::Punct(_))) {
            path.pop();
        }
        let name = (!ty.is_rust_struct()).then(|| self.places.ident(&variant.name)).into_iter();
        let span = Span::mixed_site().located_at(self.places.start(variant.name.span));
        let (path, parts) = (quote_spanned!(span=> #(#path)* #(::#name)*), fields.iter().map(|it| &it.1.reference));
        if variant.braces {
            let names = variant.fields.iter().map(|field| self.places.ident(&field.name));
            return quote_spanned!(span=> #path { #(#names: ref #parts),* });
        }
        if fields.is_empty() { path } else { quote_spanned!(span=> #path(#(ref #parts),*)) }
    }
}
