//! The enum or struct of a `pub data` or `pub struct`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Generator, docs, types};
use crate::model::{DataType, Variant};

impl Generator<'_> {
    pub(super) fn data_type(&self, ty: &DataType) -> TokenStream {
        let (name, generics) = (self.places.ident(&ty.name), types::generics(&ty.generics));
        let variants = ty.variants.iter().map(|variant| self.variant(ty, variant, &generics));
        let keyword = if ty.is_struct { quote!(struct) } else { quote!(enum) };
        let docs = self.docs(&ty.docs, None);
        // grind's naming conventions are its own, and a variant that only grind uses is not dead.
        quote! {
            #docs
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)]
            #[allow(dead_code, nonstandard_style, clippy::all, clippy::pedantic)]
            pub #keyword #name<#(#generics),*> { #(#variants),* }
        }
    }

    /// For a struct, its fields alone.
    fn variant(&self, ty: &DataType, variant: &Variant, generics: &[TokenStream]) -> TokenStream {
        let fields = variant.fields.iter().map(|field| {
            let (docs, owned) = (docs::attributes(&field.docs), self.owned(&field.shape, generics));
            let name = ty.is_struct.then(|| self.places.ident(&field.name)).into_iter();
            quote!(#docs #(pub #name:)* #owned)
        });
        if ty.is_struct {
            return quote!(#(#fields),*);
        }
        let (docs, name) = (docs::attributes(&variant.docs), self.places.ident(&variant.name));
        if variant.fields.is_empty() { quote!(#docs #name) } else { quote!(#docs #name(#(#fields),*)) }
    }
}
