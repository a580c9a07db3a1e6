//! The Rust types of a shape: the two columns of the type table, and the marker that picks its conversions.

use grind_core::calculus::{DataId, Primitive};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::Generator;
use crate::model::{DataType, Shape};

impl Generator<'_> {
    /// The type of a result, element or field, with `generics` for the type parameters.
    pub(super) fn owned(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        let grind = &self.grind;
        let parts: Vec<_> = shape.parts().iter().map(|part| self.owned(part, generics)).collect();
        match shape {
            Shape::Primitive(Primitive::Bool) => quote!(::core::primitive::bool),
            Shape::Primitive(Primitive::Nat) => quote!(::core::primitive::u64),
            Shape::Primitive(Primitive::Int) => quote!(::core::primitive::i64),
            Shape::Primitive(Primitive::Float) => quote!(::core::primitive::f64),
            Shape::Primitive(Primitive::Str) => quote!(::std::string::String),
            Shape::Data(DataId::UNIT | DataId::PAIR, _) => quote!((#(#parts),*)),
            Shape::Data(DataId::VEC | DataId::LIST, _) => quote!(::std::vec::Vec<#(#parts)*>),
            Shape::Data(DataId::OPTION, _) => quote!(::core::option::Option<#(#parts)*>),
            Shape::Data(DataId::RESULT, _) => quote!(::core::result::Result<#(#parts),*>),
            Shape::Data(id, _) => match self.interface.data_type(*id) {
                Some(ty) => self.named(ty, &parts),
                None => self.broken_type(&[]),
            },
            Shape::Generic(position) => generics[*position].clone(),
            Shape::Unknown => quote!(#grind::Value),
            Shape::Boxed(_) => quote!(::std::boxed::Box<#(#parts)*>),
            Shape::Broken => self.broken_type(&[]),
        }
    }

    /// The type of an argument.
    pub(super) fn argument(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        let grind = &self.grind;
        let owned = |shape| self.owned(shape, generics);
        let ty = match shape {
            Shape::Unknown => quote!(impl #grind::IntoValue),
            Shape::Primitive(Primitive::Str) => quote!(::core::primitive::str),
            Shape::Data(DataId::VEC | DataId::LIST, parts) => {
                let element = owned(&parts[0]);
                quote!([#element])
            }
            _ => owned(shape),
        };
        if is_borrowed(shape) { quote!(&#ty) } else { ty }
    }

    /// A declared type, with these generic arguments.
    pub(super) fn named(&self, ty: &DataType, arguments: &[TokenStream]) -> TokenStream {
        let path = match &ty.bound_to {
            Some(code) => self.places.rust_type(code),
            None => TokenTree::from(self.places.ident(&ty.name)).into(),
        };
        if arguments.is_empty() { path } else { quote!(#path<#(#arguments),*>) }
    }

    /// The marker type that says which grind type a Rust value is converted to or from.
    pub(super) fn marker(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        let (private, markers) = (&self.private, &self.markers);
        let parts = shape.parts().iter().map(|part| self.marker(part, generics));
        match shape {
            Shape::Primitive(primitive) => {
                let name = Ident::new(primitive.name(), Span::call_site());
                quote!(#private::#name)
            }
            Shape::Data(DataId::UNIT | DataId::PAIR, _) => quote!((#(#parts),*)),
            Shape::Data(DataId::VEC, _) => quote!(#private::VecOf<#(#parts)*>),
            Shape::Data(DataId::LIST, _) => quote!(#private::ListOf<#(#parts)*>),
            Shape::Data(DataId::OPTION, _) => quote!(#private::OptionOf<#(#parts)*>),
            Shape::Data(DataId::RESULT, _) => quote!(#private::ResultOf<#(#parts),*>),
            Shape::Data(id, _) => {
                let name = self.marker_name(*id);
                quote!(#markers::#name<(#(#parts,)*)>)
            }
            Shape::Generic(position) if *position < generics.len() => generics[*position].clone(),
            Shape::Generic(_) | Shape::Unknown => quote!(#private::Any),
            Shape::Boxed(_) => quote!(#(#parts)*),
            Shape::Broken => self.broken_type(&[]),
        }
    }
}

/// Whether an argument of this shape is passed by reference.
pub fn is_borrowed(shape: &Shape) -> bool {
    match shape {
        Shape::Primitive(primitive) => *primitive == Primitive::Str,
        Shape::Data(id, _) => ![DataId::UNIT, DataId::PAIR, DataId::OPTION, DataId::RESULT].contains(id),
        Shape::Generic(_) | Shape::Unknown | Shape::Boxed(_) | Shape::Broken => false,
    }
}

pub fn generics(names: &[String]) -> Vec<TokenStream> {
    binders(names.iter().map(String::as_str), "T").into_iter().map(|name| quote!(#name)).collect()
}

/// The user's names for a list of parameters, and made-up ones for those without.
pub fn binders<'n>(names: impl Iterator<Item = &'n str>, fallback: &str) -> Vec<Ident> {
    let ident = |(position, name)| match name {
        "_" | "()" => super::local(&format!("{fallback}{position}")),
        _ => super::places::ident(name, Span::mixed_site()),
    };
    names.enumerate().map(ident).collect()
}
