//! The Rust types of a shape: the two columns of the type table, and the marker that picks its conversions.

use grind_core::calculus::{DataId, Primitive};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Generator;
use super::rust::with_lifetime;
use crate::model::{DataType, Shape};

impl Generator<'_> {
    /// The type of a result, element or field, with `generics` for the type parameters.
    pub(super) fn owned(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        let ty = self.unbound(shape, generics);
        if self.interface.has_lifetime(shape) { with_lifetime(ty, "static") } else { ty }
    }

    /// The same, with `'_` for its lifetimes.
    fn unbound(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        let grind = &self.grind;
        let parts: Vec<_> = shape.parts().iter().map(|part| self.unbound(part, generics)).collect();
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
                Some(ty) => self.places.named(ty, &parts),
                None => self.broken_type(&[]),
            },
            Shape::Generic(position) => generics[*position].clone(),
            Shape::Unknown => quote!(#grind::Value),
            Shape::Boxed(_) => quote!(::std::boxed::Box<#(#parts)*>),
            Shape::Broken => self.broken_type(&[]),
        }
    }

    /// The type of an argument, without its `&` if it is borrowed.
    pub(super) fn referent(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        match shape {
            Shape::Primitive(Primitive::Str) => quote!(::core::primitive::str),
            Shape::Data(DataId::VEC | DataId::LIST, parts) => {
                let element = self.unbound(&parts[0], generics);
                quote!([#element])
            }
            _ => self.unbound(shape, generics),
        }
    }

    /// What names a type at every lifetime, for a loan.
    pub(super) fn family(&self, ty: TokenStream) -> TokenStream {
        let (private, ty) = (&self.private, with_lifetime(ty, "__lent"));
        quote!(dyn for<'__lent> #private::At<'__lent, Of = #ty>)
    }

    /// The marker of a value that holds views and that grind is to own, which says how far it is taken apart.
    pub(super) fn given_marker(&self, shape: &Shape) -> TokenStream {
        let (private, whole) = (&self.private, self.marker(shape, &[]));
        let is_recursive = |ty: &DataType| {
            self.interface.reaches(ty.shapes(), |part| matches!(part, Shape::Data(id, _) if *id == ty.id))
        };
        match (shape, self.interface.declared(shape)) {
            _ if !self.interface.holds_view(shape) => quote!(#private::Copied<#whole>),
            (Shape::Data(..), None) => self.marker_with(shape, &|part| self.given_marker(part)),
            (_, Some(ty))
                if ty.handle.is_none() && ty.generics.is_empty() && !ty.has_lifetime() && !is_recursive(ty) =>
            {
                self.taken_apart.borrow_mut().insert(ty.id);
                whole
            }
            _ => quote!(#private::Kept<#whole>),
        }
    }

    /// The marker of a view's field that the program never reads.
    pub(super) fn unread_marker(&self, shape: &Shape) -> TokenStream {
        let private = &self.private;
        match shape {
            Shape::Unknown => quote!(#private::Unseen),
            _ => self.marker_with(shape, &|part| self.unread_marker(part)),
        }
    }

    /// The marker type that says which grind type a Rust value is converted to or from.
    pub(super) fn marker(&self, shape: &Shape, generics: &[TokenStream]) -> TokenStream {
        match shape {
            Shape::Generic(position) if *position < generics.len() => generics[*position].clone(),
            _ => self.marker_with(shape, &|part| self.marker(part, generics)),
        }
    }

    fn marker_with(&self, shape: &Shape, of_part: &dyn Fn(&Shape) -> TokenStream) -> TokenStream {
        let (private, markers) = (&self.private, &self.markers);
        let parts = shape.parts().iter().map(of_part);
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
            Shape::Generic(_) | Shape::Unknown => quote!(#private::Any),
            Shape::Boxed(_) => quote!(#(#parts)*),
            Shape::Broken => self.broken_type(&[]),
        }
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
