//! The enum or struct of a `pub data` or `pub struct`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Generator, allow_lints, docs, types};
use crate::model::{Broken, DataType, Variant};

impl Generator<'_> {
    pub(super) fn data_type(&self, ty: &DataType) -> TokenStream {
        if ty.is_broken() {
            return self.stub(&Broken { name: ty.name.clone(), type_generics: Some(ty.generics.len()) });
        }
        let (name, generics) = (self.places.ident(&ty.name), types::generics(&ty.generics));
        let variants = ty.variants.iter().map(|variant| self.variant(ty, variant, &generics));
        let keyword = if ty.is_struct { quote!(struct) } else { quote!(enum) };
        let docs = self.docs(&ty.docs, None);
        let lints = allow_lints();
        quote! {
            #docs
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)]
            #lints
            pub #keyword #name<#(#generics),*> { #(#variants),* }
        }
    }

    /// For a struct, its fields alone.
    fn variant(&self, ty: &DataType, variant: &Variant, generics: &[TokenStream]) -> TokenStream {
        let fields = variant.fields.iter().map(|field| {
            let (docs, owned) = (docs::attributes(&field.docs), self.owned(&field.shape, generics));
            let name = variant.braces.then(|| self.places.ident(&field.name)).into_iter();
            let visibility = ty.is_struct.then(|| quote!(pub));
            quote!(#docs #visibility #(#name:)* #owned)
        });
        if ty.is_struct {
            return quote!(#(#fields),*);
        }
        let (docs, name) = (docs::attributes(&variant.docs), self.places.ident(&variant.name));
        if variant.braces {
            return quote!(#docs #name { #(#fields),* });
        }
        if variant.fields.is_empty() { quote!(#docs #name) } else { quote!(#docs #name(#(#fields),*)) }
    }
}
