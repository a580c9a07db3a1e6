//! The calls from Rust: of exported functions and of the final expression, with the closures that they are given.

use grind_core::calculus::GlobalId;
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::rust::{referent, shows_lifetime, with_lifetime};
use super::{Generator, local, numbered, positional, types};
use crate::model::{Expression, Function, Parameter, ParameterKind, Shape, is_borrowed};

impl Generator<'_> {
    pub(super) fn function(&self, function: &Function) -> TokenStream {
        let Self { grind, private, block, .. } = self;
        let (signature, name) = (&function.signature, self.places.defined(&function.name));
        let generics = types::generics(&signature.generics);
        let names = types::binders(signature.parameters.iter().map(|parameter| &*parameter.name), "argument");
        let parameters = signature.parameters.iter().zip(&names).filter_map(|(parameter, name)| {
            let ty = self.parameter_type(parameter, &generics)?;
            Some(quote!(#name: #ty))
        });
        let result = match &signature.rust_result {
            Some(ty) => with_lifetime(self.places.rust_type(ty), "static"),
            None => self.owned(&signature.result, &generics),
        };
        let (body, call) = (self.body(function, &names, &generics, &result), local("call"));
        let (entry, id, direct) = (local("entry"), function.id.0, self.direct_call(function, &names, &result));
        let runner = direct.unwrap_or_else(|| quote!(#private::Runner::MACHINE));
        let native = self.native_call(function, &names);
        let docs = self.docs(&function.docs, Some(function));
        let (attributes, visibility) =
            (self.places.attributes(&function.passed.attributes), self.places.visibility(&function.passed));
        // Clippy spares the macro's code its other lints.
        let lint = (signature.parameters.len() > 7).then(|| quote!(#[allow(clippy::too_many_arguments)]));
        quote! {
            #lint
            #attributes
            #docs
            #visibility fn #name<#(#generics: #grind::IntoValue + #grind::FromValue),*>(#(#parameters),*)
                -> ::core::result::Result<#result, #grind::Error>
            {
                #native
                let #entry = #private::Runner::entry(#runner, &#block, #id);
                let #call = #private::Call::open();
                #body
            }
        }
    }

    /// Converts the arguments, has the machine run the function, and converts its result.
    fn body(
        &self,
        function: &Function,
        names: &[Ident],
        generics: &[TokenStream],
        result: &TokenStream,
    ) -> TokenStream {
        let (private, signature) = (&self.private, &function.signature);
        let named = || signature.parameters.iter().zip(names);
        let arguments = named().map(|(parameter, name)| (parameter.position, self.pass_in(parameter, name, generics)));
        let arguments = positional(signature.arity, arguments, &quote!(#private::omitted()));
        let originals: Vec<_> =
            named().filter(|_| function.calls_rust).filter_map(|(it, name)| self.lend(it, name, generics)).collect();
        let lends = signature.parameters.iter().any(|parameter| self.is_lent(parameter));
        let is_loose = signature.rust_result.is_some() && signature.result == Shape::Unknown;
        let (marker, [values, lender, loans, entry]) =
            (self.marker(&signature.result, &[]), ["values", "lender", "loans", "entry"].map(local));
        let blame = |tokens| match &signature.rust_result {
            Some(ty) => self.places.blame(ty.span, tokens),
            None => tokens,
        };
        if !lends && originals.is_empty() && !is_loose {
            let call = blame(quote!(#entry.call::<#marker, _, _>(&#values)));
            return quote!(let #values = #arguments; #call);
        }
        let marker = match is_loose {
            true => quote!(<#private::Referent<#result>>::NEW.leaving()),
            false => quote!(::core::marker::PhantomData::<#marker>),
        };
        let may_escape = lends && self.may_hide_views(&signature.result);
        let call = blame(quote!(#entry.call_lending(&#values, #loans, #marker)));
        quote! {
            use #private::fallback::*;
            #private::lending(|#lender| {
                let #values = #arguments;
                let mut #loans = #private::Loans::new(#lender, #may_escape);
                #(#originals)*
                #call
            })
        }
    }

    fn may_hide_views(&self, result: &Shape) -> bool {
        self.interface.reaches([result], |part| matches!(part, Shape::Unknown | Shape::Generic(_)))
    }

    fn parameter_type(&self, parameter: &Parameter, generics: &[TokenStream]) -> Option<TokenStream> {
        let grind = &self.grind;
        Some(match (&parameter.rust, &parameter.kind) {
            (_, ParameterKind::Nothing) => return None,
            (Some(ty), _) => self.places.rust_type(ty),
            (None, ParameterKind::Value(Shape::Unknown)) => quote!(impl #grind::IntoValue),
            (None, ParameterKind::Value(shape)) => {
                let (borrow, ty) = (is_borrowed(shape).then(|| quote!(&)), self.referent(shape, generics));
                quote!(#borrow #ty)
            }
            (None, ParameterKind::Closure(parameters, result)) => {
                let parameters = parameters.iter().flatten().map(|shape| match self.interface.is_only_lent(shape) {
                    true => TokenStream::from_iter([quote!(&), self.referent(shape, generics)]),
                    false => self.owned(shape, generics),
                });
                let result = self.owned(result, generics);
                quote!(impl ::core::ops::Fn(#(#parameters),*) -> #result + 'static)
            }
        })
    }

    /// Whether the machine may be given a reference into an argument.
    fn is_lent(&self, parameter: &Parameter) -> bool {
        matches!(&parameter.kind, ParameterKind::Value(shape)
            if self.interface.holds_view(shape) || (*shape == Shape::Unknown && parameter.rust.is_some()))
    }

    /// Whether an argument is moved into the machine, with its views.
    fn is_given(&self, parameter: &Parameter, shape: &Shape) -> bool {
        let has_lifetime = self.interface.has_lifetime(shape) || parameter.rust.as_ref().is_some_and(shows_lifetime);
        self.is_lent(parameter) && !parameter.is_reference() && !has_lifetime
    }

    /// The machine's value for an argument.
    fn pass_in(&self, parameter: &Parameter, name: &Ident, generics: &[TokenStream]) -> TokenStream {
        let (private, entry) = (&self.private, local("entry"));
        let (text, value, lender) = (&parameter.name, reference(parameter, name), local("lender"));
        let tokens = match &parameter.kind {
            ParameterKind::Nothing => quote!(#private::Raw::unit()),
            ParameterKind::Value(shape @ Shape::Unknown) if self.is_given(parameter, shape) => {
                quote!(#entry.given_loose(#text, #private::Referent::of(#value).entering(), #name)?)
            }
            ParameterKind::Value(shape) if self.is_given(parameter, shape) => {
                let marker = self.given_marker(shape);
                quote!(#entry.given::<#marker, _, _>(#text, #name)?)
            }
            ParameterKind::Value(Shape::Unknown) if self.is_lent(parameter) => {
                quote!(#entry.lent(#text, #private::Referent::of(#value).entering(), #value, #lender)?)
            }
            ParameterKind::Value(shape) => match (self.marker(shape, &[]), self.is_lent(parameter)) {
                (marker, true) => {
                    quote!(#entry.lent(#text, ::core::marker::PhantomData::<#marker>, #value, #lender)?)
                }
                (marker, false) => quote!(#entry.argument::<#marker, _, _>(#text, #value)?),
            },
            ParameterKind::Closure(parameters, result) => self.closure(name, parameters, result, generics),
        };
        parameter.rust.as_ref().map_or(tokens.clone(), |ty| self.places.blame(ty.span, tokens))
    }

    /// Lets externs borrow the original of an argument that grind copies.
    fn lend(&self, parameter: &Parameter, name: &Ident, generics: &[TokenStream]) -> Option<TokenStream> {
        let ParameterKind::Value(shape) = &parameter.kind else { return None };
        if self.interface.is_view(shape) || self.is_given(parameter, shape) {
            return None;
        }
        let (private, loans, position, value) =
            (&self.private, local("loans"), parameter.position, reference(parameter, name));
        let is_scalar = matches!(shape, Shape::Primitive(_)) && !is_borrowed(shape);
        let (ty, target) = match &parameter.rust {
            None if is_borrowed(shape) => (self.referent(shape, generics), None),
            Some(ty)
                if !is_scalar
                    && !ty.text.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == "impl") =>
            {
                let target = quote!(#private::Referent::of(#value).add_target(&mut #loans, #position, #value););
                (referent(self.places.rust_type(ty)), Some(target).filter(|_| !shows_lifetime(ty)))
            }
            _ => return None,
        };
        let family = self.family(ty);
        Some(quote!(#loans.add::<#family>(#position, #value); #target))
    }

    /// A Rust closure as a grind function.
    fn closure(
        &self,
        function: &Ident,
        parameters: &[Option<Shape>],
        result: &Shape,
        generics: &[TokenStream],
    ) -> TokenStream {
        let (private, arity, values) = (&self.private, parameters.len(), local("values"));
        let names = numbered("argument", arity);
        let visible = || {
            parameters
                .iter()
                .zip(&names)
                .enumerate()
                .filter_map(|(at, (shape, name))| Some((at, shape.as_ref()?, name)))
        };
        let arguments = visible().map(|(position, shape, name)| match self.interface.is_only_lent(shape) {
            true => quote!(#name),
            false => {
                let marker = self.marker(shape, &[]);
                quote!(#private::receive::<#marker, _, _>("argument", &#values[#position])?)
            }
        });
        let call = self.give_result(result, &quote!(#function(#(#arguments),*)));
        let lent = visible().filter(|(_, shape, _)| self.interface.is_only_lent(shape));
        let body = lent.fold(call, |body, (position, shape, name)| {
            let family = self.family(self.referent(shape, generics));
            quote!(#private::with_loan::<#family>("argument", &#values[#position], |#name| #body))
        });
        quote!(#private::closure(#arity, move |#values| #body))
    }

    /// Converts a value that a Rust function gives to grind.
    pub(super) fn give_result(&self, shape: &Shape, value: &TokenStream) -> TokenStream {
        match self.interface.holds_view(shape) {
            true => self.conversion_call("hand_over", &self.given_marker(shape), value),
            false => self.conversion_call("give", &self.marker(shape, &[]), &quote!(&#value)),
        }
    }

    pub(super) fn expression(&self, expression: &Expression) -> TokenStream {
        let Self { grind, private, block, .. } = self;
        let Some(GlobalId(id)) = expression.id.filter(|_| self.first_error.is_none()) else {
            let broken = self.broken_type(&[]);
            return quote!(#private::never::<#broken>());
        };
        let ([call, entry, value, values, lender], phantom) =
            (["call", "entry", "value", "values", "lender"].map(local), quote!(::core::marker::PhantomData));
        let captures = expression.captures.iter().map(|(name, shape)| {
            let (variable, text, marker) = (self.places.ident(name), &name.text, self.marker(shape, &[]));
            let value = quote_spanned!(variable.span()=> &#variable);
            match shape {
                // Not needed, but it gives rustc's error the name of a trait that users know.
                Shape::Unknown => {
                    quote!(#entry.argument::<#marker, _, _>(#text, &#grind::IntoValue::to_value(#value))?)
                }
                _ => quote!(#entry.lent(#text, #phantom::<#marker>, #value, #lender)?),
            }
        });
        let (result, marker) = (self.owned(&expression.result, &[]), self.marker(&expression.result, &[]));
        let lends = expression.captures.iter().any(|(_, shape)| self.interface.holds_view(shape));
        let may_escape = lends && self.may_hide_views(&expression.result);
        quote! {
            let #entry = #private::Runner::MACHINE.entry(&#block, #id);
            let #call = #private::Call::open();
            let #value = #private::lending(|#lender| -> ::core::result::Result<#result, #grind::Error> {
                let #values = [#(#captures),*];
                #entry.call_lending(&#values, #private::Loans::new(#lender, #may_escape), #phantom::<#marker>)
            });
            #value
        }
    }
}

/// A reference to an argument, or to what it refers to.
pub(super) fn reference(parameter: &Parameter, name: &Ident) -> TokenStream {
    match (parameter.is_reference(), &parameter.rust) {
        (true, None) => quote!(#name),
        (true, Some(_)) => quote!(&*#name),
        (false, _) => quote!(&#name),
    }
}
