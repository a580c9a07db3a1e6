//! The calls of externs, and of the grind functions that they are given. Type parameters are `grind::Value`.

use grind_core::calculus::DataId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::rust::{referent, shows_lifetime, with_lifetime};
use super::{Generator, local, numbered, positional};
use crate::model::{Extern, Parameter, ParameterKind, Shape, is_borrowed};

/// How an argument gets to the Rust function.
pub(super) enum Way<'m> {
    /// Through an adapter, which rustc picks.
    Adapted(&'m Shape),
    /// As a reference to the original, which has this type.
    Lent(TokenStream),
    /// As a closure with these parameters and this result.
    Callback(&'m [Option<Shape>], &'m Shape),
}

pub(super) struct Argument<'m> {
    pub parameter: &'m Parameter,
    pub way: Way<'m>,
    /// The variable of its adapter or its loan.
    pub name: Ident,
}

impl Generator<'_> {
    fn values_for_generics(&self, function: &Extern) -> Vec<TokenStream> {
        let grind = &self.grind;
        vec![quote!(#grind::Value); function.signature.generics.len()]
    }

    pub(super) fn extern_arguments<'m>(&self, function: &'m Extern) -> Vec<Argument<'m>> {
        let (parameters, generics) = (&function.signature.parameters, self.values_for_generics(function));
        let way = |parameter: &'m Parameter| {
            let shape = match &parameter.kind {
                ParameterKind::Nothing => return None,
                ParameterKind::Closure(parameters, result) => return Some(Way::Callback(parameters, result)),
                ParameterKind::Value(shape) => shape,
            };
            let is_only_lent =
                self.interface.is_only_lent(shape) || parameter.rust.as_ref().is_some_and(shows_lifetime);
            Some(match &parameter.rust {
                _ if !(is_only_lent && parameter.is_reference()) => Way::Adapted(shape),
                Some(ty) => Way::Lent(referent(self.places.rust_type(ty))),
                None => Way::Lent(self.referent(shape, &generics)),
            })
        };
        let named = parameters.iter().zip(numbered("adapter", parameters.len()));
        named.filter_map(|(parameter, name)| Some(Argument { parameter, way: way(parameter)?, name })).collect()
    }

    /// Statements that bind the adapters, and the Rust function as `local("function")`; and others for after its call.
    /// They do nothing at run time. `grind::__private::argument` says how they work.
    pub(super) fn adapters(&self, function: &Extern, arguments: &[Argument<'_>]) -> [TokenStream; 2] {
        let (private, path, callee) = (&self.private, self.places.path(&function.path), local("function"));
        let (generics, slots) = (self.values_for_generics(function), numbered("slot", arguments.len()));
        let (mut before, mut after) = (quote!(let #callee = &#path;), TokenStream::new());
        let is_inferred = |it: &Argument<'_>| matches!(it.way, Way::Adapted(_)) && it.parameter.rust.is_none();
        let has_slots = arguments.iter().any(is_inferred);
        if has_slots {
            before.extend(quote!(#(let #slots = #private::slot();)* #private::callee(#callee, (#(&#slots,)*)).read();));
        }
        for (argument, slot) in arguments.iter().zip(&slots) {
            if has_slots && !is_inferred(argument) {
                after.extend(quote!(#slot.suggest::<()>().settle();));
            }
            let (Way::Adapted(shape), name) = (&argument.way, &argument.name) else { continue };
            let (marker, owned) = (self.marker(shape, &[]), self.owned(shape, &generics));
            let kind = if is_borrowed(shape) { quote!(Lend) } else { quote!(Own) };
            let choice = quote!(.at::<#marker, _>().adapter(#private::#kind::<#marker, _, #owned>::new()));
            before.extend(match &argument.parameter.rust {
                Some(ty) => {
                    let ty = self.places.rust_type(ty);
                    quote!(let #name = #private::slot::<#ty>() #choice;)
                }
                None => {
                    let slice = self.referent(shape, &generics);
                    let usual = if is_borrowed(shape) {
                        [quote!(&#owned), quote!(&#slice)]
                    } else {
                        [quote!(#owned), quote!(&#owned)]
                    };
                    quote!(#(#slot.suggest::<#usual>().settle();)* let #name = #slot #choice;)
                }
            });
        }
        [before, after]
    }

    /// The call of the Rust function that [`Self::adapters`] binds, as a `Returned`.
    pub(super) fn call_extern(&self, function: &Extern, arguments: &[TokenStream]) -> TokenStream {
        let (private, callee) = (&self.private, local("function"));
        let mut call = self.places.blame(function.path.span, quote!(#callee(#(#arguments),*)));
        // Where a `Result` is declared, an `Err` is a value and no failure.
        if matches!(function.signature.result, Shape::Data(DataId::RESULT, _)) {
            call = quote!(::core::result::Result::<_, ::core::convert::Infallible>::Ok(#call));
        }
        quote!(#private::Returned(#call))
    }

    /// An entry of the block's table of externs.
    pub(super) fn external(&self, function: &Extern) -> TokenStream {
        let (private, signature, id) = (&self.private, &function.signature, function.id.0);
        let (arguments, generics) = (self.extern_arguments(function), self.values_for_generics(function));
        let [values, result, error] = ["values", "result", "error"].map(local);
        let [mut body, settle] = self.adapters(function, &arguments);
        let mut passed = vec![];
        for Argument { parameter: Parameter { name: text, position, .. }, way, name } in &arguments {
            let value = quote!(&#values[#position]);
            passed.push(match way {
                Way::Adapted(_) => {
                    body.extend(quote!(let #name = #name.fetch(#text, #value)?;));
                    quote!(#name.pass())
                }
                Way::Lent(_) => quote!(#name),
                Way::Callback(parameters, result) => self.callback(parameters, result, &generics, &value),
            });
        }
        let blame = |tokens| self.places.blame(function.path.span, tokens);
        let call = self.call_extern(function, &passed);
        let given = match (&signature.result, &signature.rust_result) {
            (Shape::Unknown, Some(_)) => {
                quote!(#private::hand_over_loose(#private::Referent::of(&#result).entering(), #result))
            }
            (shape, _) => self.give_result(shape, &quote!(#result)),
        };
        body.extend(quote!(let #result = #call; #settle));
        body.extend(blame(quote! {
            let #result = #result.split().map_err(|#error| #private::Failed(#error).failure())?;
            #given
        }));
        for Argument { parameter: Parameter { name: text, position, .. }, way, name } in arguments.iter().rev() {
            if let Way::Lent(ty) = way {
                let family = self.family(ty.clone());
                body = quote!(#private::with_loan::<#family>(#text, &#values[#position], |#name| { #body }));
            }
        }
        if arguments.iter().any(|argument| matches!(argument.way, Way::Callback(..))) {
            body = quote!(#private::with_callbacks(|| { #body }));
        }
        let conditions = self.places.conditions(&function.passed);
        quote!(#conditions (#id, |#values| { use #private::fallback::*; #body }))
    }

    /// An entry of the block's table of the Rust functions that its data types depend on.
    pub(super) fn identity(&self, function: &Extern) -> TokenStream {
        let (private, id, generics) = (&self.private, function.id.0, self.values_for_generics(function));
        let (arguments, owned) = (self.extern_arguments(function), |shape| self.owned(shape, &generics));
        let types = arguments.iter().map(|argument| match &argument.way {
            Way::Adapted(shape) => owned(shape),
            Way::Lent(ty) => with_lifetime(quote!(&#ty), "static"),
            Way::Callback(parameters, result) => {
                let (parameters, result) = (parameters.iter().flatten().map(owned), owned(result));
                quote!(fn(#(#parameters),*) -> #result)
            }
        });
        let samples = arguments.iter().map(|Argument { way, name, .. }| match way {
            Way::Adapted(_) => quote!(#name.sample()),
            _ => quote!(#name),
        });
        let (names, [callee, result]) = (arguments.iter().map(|it| &it.name), ["function", "result"].map(local));
        let call = self.places.blame(function.path.span, quote!(#callee(#(#samples),*)));
        let ([adapters, settle], conditions) =
            (self.adapters(function, &arguments), self.places.conditions(&function.passed));
        quote!(#conditions (#id, || #private::identify(|(#(#names,)*): (#(#types,)*)| {
            use #private::fallback::*;
            #adapters
            let #result = #call;
            #settle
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
        let (private, function, names) = (&self.private, local("callback"), numbered("argument", parameters.len()));
        let visible = || {
            names.iter().zip(parameters).enumerate().filter_map(|(at, (name, shape))| Some((at, name, shape.as_ref()?)))
        };
        let declared = visible().map(|(_, name, shape)| {
            let ty = self.owned(shape, generics);
            quote!(#name: #ty)
        });
        let arguments = visible().map(|(position, name, shape)| (position, self.give_result(shape, &quote!(#name))));
        let arguments =
            positional(parameters.len(), arguments, &quote!(::core::result::Result::Ok(#private::omitted())));
        let (grind, arity) = (&self.grind, parameters.len());
        let (marker, result) = (self.marker(result, &[]), self.owned(result, generics));
        quote!({
            let #function = #private::receive::<#private::Any, _, #grind::Value>("argument", #value)?;
            move |#(#declared),*| #private::call_back::<#marker, _, #result, #arity>(&#function, || #arguments)
        })
    }
}
