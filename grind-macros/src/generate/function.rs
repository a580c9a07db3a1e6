//! The calls across the boundary: from Rust to exported functions and the final expression, and back to closures
//! and externs.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{Generator, local, numbered, positional, types};
use crate::model::{Expression, Extern, Function, Parameter, ParameterKind, Shape};

impl Generator<'_> {
    pub(super) fn function(&self, function: &Function) -> TokenStream {
        let Self { grind, private, block, .. } = self;
        let (signature, id, name) = (&function.signature, function.id.0, self.places.ident(&function.name));
        let generics = types::generics(&signature.generics);
        let names = types::distinct(signature.parameters.iter().map(|parameter| &*parameter.name), "argument");
        let named = || signature.parameters.iter().zip(&names);
        let parameters = named().filter_map(|(parameter, name)| {
            let ty = self.parameter_type(parameter, &generics)?;
            Some(quote!(#name: #ty))
        });
        let arguments = named().map(|(parameter, name)| (parameter.position, self.pass_in(id, parameter, name)));
        let arguments = positional(signature.arity, arguments, &quote!(#private::omitted()));
        let (result, marker) = (self.owned(&signature.result, &generics), self.marker(&signature.result, &[]));
        let docs = self.docs(&function.docs, Some(&function.status));
        // grind's naming conventions are its own, and a function that only grind calls is not dead.
        quote! {
            #docs
            #[allow(dead_code, nonstandard_style, clippy::all, clippy::pedantic)]
            pub fn #name<#(#generics: #grind::IntoValue + #grind::FromValue),*>(#(#parameters),*)
                -> ::core::result::Result<#result, #grind::Error>
            {
                #block.call::<#marker, _>(#id, &#arguments)
            }
        }
    }

    fn parameter_type(&self, parameter: &Parameter, generics: &[TokenStream]) -> Option<TokenStream> {
        match &parameter.kind {
            ParameterKind::Nothing => None,
            ParameterKind::Value(shape) => Some(self.argument(shape, generics)),
            ParameterKind::Closure(parameters, result) => {
                let parameters = parameters.iter().flatten().map(|shape| self.owned(shape, generics));
                let result = self.owned(result, generics);
                Some(quote!(impl ::core::ops::Fn(#(#parameters),*) -> #result + 'static))
            }
        }
    }

    /// The machine's value for an argument of the function `id`.
    fn pass_in(&self, id: usize, parameter: &Parameter, name: &Ident) -> TokenStream {
        let Self { private, block, .. } = self;
        let text = &parameter.name;
        match &parameter.kind {
            ParameterKind::Nothing => quote!(#private::Raw::unit()),
            ParameterKind::Value(shape) => {
                let marker = self.marker(shape, &[]);
                let value = if types::is_borrowed(shape) { quote!(#name) } else { quote!(&#name) };
                quote!(#block.argument::<#marker, _>(#id, #text, #value)?)
            }
            ParameterKind::Closure(parameters, result) => {
                let (arity, marker, values) = (parameters.len(), self.marker(result, &[]), local("values"));
                let arguments = parameters.iter().enumerate().filter_map(|(position, shape)| {
                    let marker = self.marker(shape.as_ref()?, &[]);
                    Some(quote!(#private::receive::<#marker, _>("argument", &#values[#position])?))
                });
                quote!(#private::closure(#arity, move |#values| #private::give::<#marker, _>(&#name(#(#arguments),*))))
            }
        }
    }

    pub(super) fn expression(&self, expression: &Expression) -> TokenStream {
        let Self { private, block, .. } = self;
        let (result, marker) = (self.owned(&expression.result, &[]), self.marker(&expression.result, &[]));
        let Some(id) = expression.id.map(|id| id.0) else { return quote!(#private::never::<#result>()) };
        let captures = expression.captures.iter().map(|(name, shape)| {
            let (variable, text, marker) = (self.places.ident(name), &name.text, self.marker(shape, &[]));
            quote_spanned!(self.places.blaming(name.span)=> #block.argument::<#marker, _>(#id, #text, &#variable))
        });
        quote!(#block.evaluate::<#marker, #result>(#id, &[#(#captures),*]))
    }

    /// An entry of the block's table of externs. Type parameters are `grind::Value`.
    pub(super) fn external(&self, function: &Extern) -> TokenStream {
        let Self { grind, private, .. } = self;
        let (signature, id, path) = (&function.signature, function.id.0, self.places.path(&function.path));
        let generics = vec![quote!(#grind::Value); signature.generics.len()];
        let (values, error, span) = (local("values"), local("error"), self.places.blaming(function.path.span));
        let arguments = signature.parameters.iter().filter_map(|parameter| {
            let (position, name) = (parameter.position, &parameter.name);
            let value = quote!(&#values[#position]);
            match &parameter.kind {
                ParameterKind::Nothing => None,
                ParameterKind::Value(shape) => {
                    let (marker, ty) = (self.marker(shape, &[]), self.owned(shape, &generics));
                    let owned = quote_spanned!(span=> #private::receive::<#marker, #ty>(#name, #value)?);
                    Some(types::lend(shape, &owned, span))
                }
                ParameterKind::Closure(parameters, result) => {
                    Some(self.callback(parameters, result, &generics, &value))
                }
            }
        });
        let marker = self.marker(&signature.result, &[]);
        let call = quote_spanned! {span=>
            #private::give::<#marker, _>(
                &#private::Returned(#path(#(#arguments),*)).split().map_err(|#error| #private::Failed(#error).failure())?
            )
        };
        let is_closure = |parameter: &Parameter| matches!(parameter.kind, ParameterKind::Closure(..));
        let call =
            if signature.parameters.iter().any(is_closure) { quote!(#private::with_callbacks(|| #call)) } else { call };
        quote!((#id, |#values| {
            #[allow(unused_imports)]
            use #private::fallback::*;
            #call
        }))
    }

    /// A Rust closure that calls the grind function `value`.
    fn callback(
        &self,
        parameters: &[Option<Shape>],
        result: &Shape,
        generics: &[TokenStream],
        value: &TokenStream,
    ) -> TokenStream {
        let (private, function, names) = (&self.private, local("function"), numbered("argument", parameters.len()));
        let visible = || {
            names.iter().zip(parameters).enumerate().filter_map(|(at, (name, shape))| Some((at, name, shape.as_ref()?)))
        };
        let declared = visible().map(|(_, name, shape)| {
            let ty = self.owned(shape, generics);
            quote!(#name: #ty)
        });
        let arguments = visible().map(|(position, name, shape)| {
            let marker = self.marker(shape, &[]);
            (position, quote!(#private::give::<#marker, _>(&#name)))
        });
        let arguments =
            positional(parameters.len(), arguments, &quote!(::core::result::Result::Ok(#private::omitted())));
        let (marker, result) = (self.marker(result, &[]), self.owned(result, generics));
        quote!({
            let #function = #private::Raw::clone(#value);
            move |#(#declared),*| #private::call_back::<#marker, #result>(&#function, &#arguments)
        })
    }
}
