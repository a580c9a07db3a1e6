//! The module of native code, and the ways into it. `grind_core::native` writes what is in it.
//!
//! Clippy is shown a block without it. Some of its lints look into macros, and a crate may forbid allowing them.

use grind_core::calculus::GlobalId;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::function::reference;
use super::{Generator, local};
use crate::model::{Function, ParameterKind, Shape};

impl Generator<'_> {
    pub(super) fn native_items(&self) -> Option<TokenStream> {
        let Self { private, native, native_module, .. } = self;
        if native.text.is_empty() {
            return None;
        }
        // rustc's own lexer is many times as fast as an unoptimized macro.
        let items = TokenStream::from(native.text.parse::<proc_macro::TokenStream>().expect("native code is Rust"));
        let names = native.types.iter().map(|id| format_ident!("T{}", id.0));
        let types = native.types.iter().map(|id| self.owned(&Shape::Data(*id, vec![]), &[]));
        let types = (!native.types.is_empty())
            .then(|| quote!(#[cfg(not(clippy))] impl #native_module::Types for #native_module::Declared { #(type #names = #types;)* }));
        let bridges = native.bridges.iter().map(|id| format_ident!("b{}", id.0));
        Some(quote! {
            #[cfg(clippy)]
            mod #native_module {
                #(pub(super) const fn #bridges(_: &#private::Block, _: &[#private::Raw]) -> ::core::option::Option<#private::Raw> {
                    ::core::option::Option::None
                })*
            }
            #[cfg(not(clippy))]
            #[doc(hidden)]
            mod #native_module { use #private::native::*; #items }
            #types
        })
    }

    /// A statement that returns from an exported function if its native code gives a result. `names` are those of its
    /// parameters.
    pub(super) fn native_call(&self, function: &Function, names: &[Ident]) -> Option<TokenStream> {
        let (Self { private, native_module, .. }, result) = (self, local("result"));
        let entry = self.native.entries.contains(&function.id).then(|| format_ident!("e{}", function.id.0))?;
        let given =
            function.signature.parameters.iter().zip(names).filter(|it| !matches!(it.0.kind, ParameterKind::Nothing));
        let arguments = given.map(|(parameter, name)| reference(parameter, name));
        Some(quote! {
            #[cfg(not(clippy))]
            if #private::Runner::supervisor().is_none() {
                if let ::core::option::Option::Some(#result) = #native_module::#entry(#(#arguments),*) {
                    return ::core::result::Result::Ok(#result);
                }
            }
        })
    }

    /// An entry of the block's table of externs.
    pub(super) fn bridge(&self, GlobalId(id): GlobalId) -> TokenStream {
        let Self { private, native_module, block, .. } = self;
        let (bridge, values) = (format_ident!("b{id}"), local("values"));
        quote!((#id, |#values| #private::native::Declined::or_declined(#native_module::#bridge(&#block, #values))))
    }
}
