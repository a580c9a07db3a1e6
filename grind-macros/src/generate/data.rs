//! The enum or struct of a `pub data` or `pub struct`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Generator, docs, types};
use crate::model::{Broken, DataType, Passed, Variant};

impl Generator<'_> {
    pub(super) fn data_type(&self, ty: &DataType) -> TokenStream {
        if ty.is_broken() {
            return self.stub(&Broken { name: ty.name.clone(), type_generics: Some(ty.generics.len()) });
        }
        let (name, generics) = (self.places.defined(&ty.name), types::generics(&ty.generics));
        let variants = ty.variants.iter().map(|variant| self.variant(ty, variant, &generics));
        let keyword = if ty.is_struct { quote!(struct) } else { quote!(enum) };
        let (docs, derives) = (self.docs(&ty.docs, None), self.derives(ty));
        let (attributes, visibility) =
            (self.places.attributes(&ty.passed.attributes), self.places.visibility(&ty.passed));
        quote! {
            #attributes
            #docs
            #derives
            #visibility #keyword #name<#(#generics),*> { #(#variants),* }
        }
    }

    /// The usual traits, but for those that the user derives. A view need have none of them.
    fn derives(&self, ty: &DataType) -> Option<TokenStream> {
        let lists = || ty.passed.named("derive").map(|(_, list)| list);
        let is_derived = |name| lists().flat_map(|list| list.split(['(', ')', ',', ':'])).any(|word| word == name);
        let usual =
            [("Clone", quote!(clone::Clone)), ("Debug", quote!(fmt::Debug)), ("PartialEq", quote!(cmp::PartialEq))];
        let paths = usual.into_iter().filter(|(name, _)| !is_derived(*name)).map(|(_, path)| path);
        (!self.interface.holds_view(&ty.shape()))
            .then(|| quote!(#[derive(#(::core::#paths),*)] #[allow(clippy::derive_partial_eq_without_eq)]))
    }

    /// For a struct, its fields alone.
    fn variant(&self, ty: &DataType, variant: &Variant, generics: &[TokenStream]) -> TokenStream {
        let fields = variant.fields.iter().map(|field| {
            let fallback = variant.braces.then(|| format!("The field `{}`.", field.name.text));
            let (attributes, owned) =
                (self.of_member(&field.passed, &field.docs, fallback), self.owned(&field.shape, generics));
            let name = variant.braces.then(|| self.places.defined(&field.name)).into_iter();
            let lint = field.name.text.starts_with('_').then(|| quote!(#[allow(clippy::pub_underscore_fields)]));
            let visibility = ty.is_struct.then(|| quote!(#lint pub));
            quote!(#attributes #visibility #(#name:)* #owned)
        });
        if ty.is_struct {
            return quote!(#(#fields),*);
        }
        let fallback = Some(format!("The constructor `{}`.", variant.name.text));
        let (attributes, name) =
            (self.of_member(&variant.passed, &variant.docs, fallback), self.places.defined(&variant.name));
        if variant.braces {
            return quote!(#attributes #name { #(#fields),* });
        }
        if variant.fields.is_empty() { quote!(#attributes #name) } else { quote!(#attributes #name(#(#fields),*)) }
    }

    /// The attributes of a variant or a field. `fallback` is for `missing_docs`.
    fn of_member(&self, passed: &Passed, docs: &[String], fallback: Option<String>) -> TokenStream {
        let is_bare = docs.is_empty() && passed.named("doc").next().is_none();
        let (docs, fallback) = (docs::attributes(docs), docs::attributes(fallback.filter(|_| is_bare).as_slice()));
        let attributes = self.places.attributes(&passed.attributes);
        quote!(#attributes #docs #fallback)
    }
}
