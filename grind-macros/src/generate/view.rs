//! The conversions of views, and of the declared types that hold them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::conversion::variables;
use super::{Generator, local, numbered, positional};
use crate::model::{DataType, Field};

impl Generator<'_> {
    /// Lends the value, and converts what the view names of it.
    pub(super) fn encode_view(&self, ty: &DataType) -> TokenStream {
        let Self { private, block, .. } = self;
        let (header, id, family) = (self.header(ty, "Encode"), ty.id.0, self.view_family(ty));
        let (variant, [walk, this, handle]) = (&ty.variants[0], ["walk", "this", "handle"].map(local));
        let names = numbered("field", variant.fields.len());
        let values = variant.fields.iter().map(|field| self.read_field(ty, field, [&walk, &this, &handle]));
        let some = quote!(::core::option::Option::Some);
        let fields = variant.fields.iter().zip(&names).map(|(field, name)| (field.position, quote!(#name)));
        let fields = fields.chain(ty.handle.map(|position| (position, quote!(#some(#handle.finish())))));
        let fields = positional(variant.arity, fields, &quote!(#some(#private::omitted())));
        quote! {
            #header {
                fn encode<'__a>(&'__a self, #walk: &mut #private::Walk<'__a>) -> ::core::option::Option<#private::Raw> {
                    let #this = self;
                    #walk.descend(move |#walk| {
                        let mut #handle = #walk.handle::<#family>(#this)?;
                        #(let #names = #values;)*
                        #block.construct(#id, 0, &mut #fields)
                    })
                }
            }
        }
    }

    fn view_family(&self, ty: &DataType) -> TokenStream {
        self.family(self.places.named(ty, &variables("T", ty)))
    }

    fn read_field(&self, ty: &DataType, field: &Field, [walk, this, handle]: [&Ident; 3]) -> TokenStream {
        let (private, text, position) = (&self.private, &field.name.text, field.position);
        let (step, marker) = (quote!(#private::Step::Field(#text)), self.marker(&field.shape, &variables("S", ty)));
        let [value, is_whole] = ["value", "is_whole"].map(local);
        let borrow = field.accessor.as_ref().filter(|_| !self.interface.holds_view(&field.shape)).map(|_| quote!(&));
        let part = match &field.accessor {
            Some(code) => {
                let accessor = self.places.accessor(code);
                self.places.around(code.span, quote!(#private::access), quote!(#this,), &accessor)
            }
            // Not `this.name`, for which rustc would suggest to call a method of that name.
            None => {
                let (rust, name) = (self.places.named(ty, &variables("T", ty)), self.places.ident(&field.name));
                quote!({ let #private::Named::<#rust> { #name: ref #value, .. } = *#this; #value })
            }
        };
        let span = field.accessor.as_ref().map_or(field.name.span, |code| code.span);
        let blame = |tokens| self.places.blame(span, tokens);
        let deferred = self.deferred.iter().find(|it| (it.data, it.position) == (ty.id, position));
        // With errors nothing is known to be read, and the program's errors are enough.
        let marker = if deferred.map_or(self.first_error.is_some(), |it| !it.is_read) {
            self.unread_marker(&field.shape)
        } else {
            marker
        };
        if let Some(deferred) = deferred {
            let (family, is_read) = (self.view_family(ty), deferred.is_read);
            let convert = blame(self.conversion_call("convert", &marker, &quote!(#value, #is_whole)));
            return quote! {
                #walk.deferred::<#family>(&mut #handle, (#text, #position, #is_read), |#this, #is_whole| {
                    let #value = #borrow #part;
                    #convert
                })
            };
        }
        let convert = match field.accessor {
            None => quote!(#walk.encode::<#marker, _, _>(#step, #value)),
            Some(_) if self.interface.holds_view(&field.shape) => {
                quote!(#private::Read(#value).encode::<#marker, _, #private::Kept<#marker>>(#walk, #step))
            }
            Some(_) => {
                let convert = self.conversion_call("convert", &marker, &quote!(#value, true));
                quote!(#walk.converted(#step, || #convert))
            }
        };
        let convert = blame(convert);
        quote!({ let #value = #borrow #part; #convert })
    }

    /// Moves the value out of grind.
    pub(super) fn decode_view(&self, ty: &DataType) -> TokenStream {
        let (private, header, family) = (&self.private, self.header(ty, "Decode"), self.view_family(ty));
        let (name, [value, walk]) = (&ty.name.text, ["value", "walk"].map(local));
        quote! {
            #header {
                fn decode<'a>(#value: &'a #private::Raw, #walk: &mut #private::Walk<'a>) -> ::core::option::Option<Self> {
                    #private::take_view::<#family, Self>(#value, #name, #walk)
                }
            }
        }
    }

    /// Hands each field over by itself, unless the value has to stay whole for its `Drop`.
    pub(super) fn give(&self, ty: &DataType) -> TokenStream {
        let Self { grind, private, block, .. } = self;
        let (id, [value, parts]) = (ty.id.0, ["value", "parts"].map(local));
        let arms = ty.variants.iter().enumerate().map(|(index, variant)| {
            let names = numbered("field", variant.fields.len());
            let pattern = self.pattern(ty, variant, names.iter().map(|name| quote!(ref mut #name)));
            let fields = variant.fields.iter().zip(&names).enumerate().map(|(number, (field, name))| {
                let (step, marker) = (field.step(number), self.given_marker(&field.shape));
                let given = quote!((#step, #private::Give::<#marker, _>::give(#parts.take(#name))));
                (field.position, self.blame(ty, field.name.span, given))
            });
            let fields =
                positional(variant.arity, fields, &quote!(("", ::core::result::Result::Ok(#private::omitted()))));
            quote!(#pattern => #block.assemble(#id, #index, #fields))
        });
        let (marker, rust) = (self.marker(&ty.shape(), &[]), self.places.named(ty, &[]));
        let conditions = self.places.conditions(&ty.passed);
        quote! {
            #conditions
            #[doc(hidden)]
            #[automatically_derived]
            impl #private::Give<#marker, ()> for #rust {
                fn give(self) -> ::core::result::Result<#private::Raw, #grind::Error> {
                    if <#private::Of<Self>>::HAS_DROP {
                        return #private::Give::<#private::Kept<#marker>, _>::give(self);
                    }
                    #private::take_apart(self, |#value, #parts| match *#value { #(#arms),* })
                }
            }
        }
    }
}
