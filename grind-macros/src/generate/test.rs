//! The Rust test of a `#[test] fn`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Generator;
use crate::model::{Constant, Test};

impl Generator<'_> {
    pub(super) fn test(&self, Test { id, name, passed, implicits }: &Test) -> TokenStream {
        let Self { private, block, .. } = self;
        let literals = self.interface.literals.iter().map(|literal| match literal {
            Constant::Nat(number) => quote!(#private::Raw::nat(#number)),
            Constant::Int(number) => quote!(#private::Raw::int(#number)),
            Constant::Float(bits) => quote!(#private::Raw::float(::core::primitive::f64::from_bits(#bits))),
            Constant::Str(text) => quote!(#private::Raw::str(#text)),
        });
        let (attributes, text, id) = (self.places.attributes(&passed.attributes), &name.text, id.0);
        let (name, ambiguous) = (self.places.defined(name), &self.interface.ambiguous);
        quote! {
            #[::core::prelude::v1::test]
            #attributes
            fn #name() { #private::test(&#block, #text, [#id, #implicits], &[#(#literals),*], &[#(#ambiguous),*]) }
        }
    }
}
