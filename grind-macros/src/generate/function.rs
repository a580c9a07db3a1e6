//! The calls across the boundary: from Rust to exported functions and the final expression, and back to closures
//! and externs.

use grind_core::calculus::{DataId, GlobalId};
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{Generator, allow_lints, local, numbered, positional, types};
use crate::model::{Expression, Extern, Function, Parameter, ParameterKind, Shape};

impl Generator<'_> {
    pub(super) fn function(&self, function: &Function) -> TokenStream {
        let Self { grind, private, block, .. } = self;
        let (signature, id, name) = (&function.signature, function.id.0, self.places.ident(&function.name));
        let generics = types::generics(&signature.generics);
        let names = types::binders(signature.parameters.iter().map(|parameter| &*parameter.name), "argument");
        let named = || signature.parameters.iter().zip(&names);
        let parameters = named().filter_map(|(parameter, name)| {
            let ty = self.parameter_type(parameter, &generics)?;
            Some(quote!(#name: #ty))
        });
        let arguments = named().map(|(parameter, name)| (parameter.position, self.pass_in(id, parameter, name)));
        let arguments = positional(signature.arity, arguments, &quote!(#private::omitted()));
        let (result, marker) = (self.owned(&signature.result, &generics), self.marker(&signature.result, &[]));
        let docs = self.docs(&function.docs, Some(&function.status));
        let (lints, call, values) = (allow_lints(), local("call"), local("values"));
        quote! {
            #docs
            #lints
            pub fn #name<#(#generics: #grind::IntoValue + #grind::FromValue),*>(#(#parameters),*)
                -> ::core::result::Result<#result, #grind::Error>
            {
                let #call = #private::Call::open();
                let #values = #arguments;
                #block.call::<#marker, _>(#id, &#values)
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
        let Self { grind, private, block, .. } = self;
        let Some(GlobalId(id)) = expression.id.filter(|_| self.first_error.is_none()) else {
            let broken = self.broken_type(&[]);
            return quote!(#private::never::<#broken>());
        };
        let captures = expression.captures.iter().map(|(name, shape)| {
            let (variable, text, marker) = (self.places.ident(name), &name.text, self.marker(shape, &[]));
            let mut value = quote_spanned!(variable.span()=> &#variable);
            if *shape == Shape::Unknown {
                // Not needed, but it gives rustc's error the name of a trait that users know.
                value = quote!(&#grind::IntoValue::to_value(#value));
            }
            quote!(#block.argument::<#marker, _>(#id, #text, #value))
        });
        let (result, marker) = (self.owned(&expression.result, &[]), self.marker(&expression.result, &[]));
        let (call, value) = (local("call"), local("value"));
        quote! {
            let #call = #private::Call::open();
            let #value = #block.evaluate::<#marker, #result>(#id, &[#(#captures),*]);
            #value
        }
    }

    /// An entry of the block's table of externs. Type parameters are `grind::Value`.
    pub(super) fn external(&self, function: &Extern) -> TokenStream {
        let Self { grind, private, .. } = self;
        let (signature, id, path) = (&function.signature, function.id.0, self.places.path(&function.path));
        let generics = vec![quote!(#grind::Value); signature.generics.len()];
        let (values, result, error) = (local("values"), local("result"), local("error"));
        let (mut body, mut arguments) = (TokenStream::new(), vec![]);
        for (parameter, name) in signature.parameters.iter().zip(numbered("argument", signature.parameters.len())) {
            let (position, text) = (parameter.position, &parameter.name);
            let value = quote!(&#values[#position]);
            match &parameter.kind {
                ParameterKind::Nothing => {}
                ParameterKind::Value(shape) => {
                    let (marker, ty) = (self.marker(shape, &[]), self.owned(shape, &generics));
                    let (convert, argument) = match types::is_borrowed(shape) {
                        true => (quote!(lend), quote!(&*#name)),
                        false => (quote!(receive), quote!(#name)),
                    };
                    body.extend(quote!(let #name = #private::#convert::<#marker, #ty>(#text, #value)?;));
                    arguments.push(argument);
                }
                ParameterKind::Closure(parameters, result) => {
                    arguments.push(self.callback(parameters, result, &generics, &value));
                }
            }
        }
        let marker = self.marker(&signature.result, &[]);
        let blame = |tokens| self.places.blame(function.path.span, tokens);
        let arguments = blame(quote!((#(#arguments),*)));
        let mut call = quote!(#path #arguments);
        // Where a `Result` is declared, an `Err` is a value and no failure.
        if matches!(signature.result, Shape::Data(DataId::RESULT, _)) {
            call = quote!(::core::result::Result::<_, ::core::convert::Infallible>::Ok(#call));
        }
        body.extend(quote!(let #result = #private::Returned(#call);));
        body.extend(blame(quote! {
            let #result = &#result.split().map_err(|#error| #private::Failed(#error).failure())?;
            #private::give::<#marker, _>(#result)
        }));
        if signature.parameters.iter().any(|parameter| matches!(parameter.kind, ParameterKind::Closure(..))) {
            body = quote!(#private::with_callbacks(|| { #body }));
        }
        quote!((#id, |#values| { use #private::fallback::{ByDebug as _, ByDisplay as _, Plain as _}; #body }))
    }

    /// An entry of the block's table of the Rust functions that its data types depend on.
    pub(super) fn identity(&self, function: &Extern) -> TokenStream {
        let Self { grind, private, .. } = self;
        let (signature, id, path) = (&function.signature, function.id.0, self.places.path(&function.path));
        let generics = vec![quote!(#grind::Value); signature.generics.len()];
        let owned = |shape| self.owned(shape, &generics);
        let types = signature.parameters.iter().filter_map(|parameter| match &parameter.kind {
            ParameterKind::Nothing => None,
            ParameterKind::Value(shape) => {
                let (borrow, ty) = (types::is_borrowed(shape).then(|| quote!(&'static)), owned(shape));
                Some(quote!(#borrow #ty))
            }
            ParameterKind::Closure(parameters, result) => {
                let (parameters, result) = (parameters.iter().flatten().map(owned), owned(result));
                Some(quote!(fn(#(#parameters),*) -> #result))
            }
        });
        let types: Vec<_> = types.collect();
        let (names, callee, result) = (numbered("argument", types.len()), local("function"), local("result"));
        let call = self.places.blame(function.path.span, quote!(#callee(#(#names),*)));
        quote!((#id, || #private::identify(|(#(#names,)*): (#(#types,)*)| {
            let #callee = &#path;
            let #result = #call;
            #private::type_of(#callee)
        })))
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
        let (grind, arity) = (&self.grind, parameters.len());
        let (marker, result) = (self.marker(result, &[]), self.owned(result, generics));
        quote!({
            let #function = #private::receive::<#private::Any, #grind::Value>("argument", #value)?;
            move |#(#declared),*| #private::call_back::<#marker, #result, #arity>(&#function, || #arguments)
        })
    }
}
