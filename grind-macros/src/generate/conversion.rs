//! The conversions of a declared type.
//!
//! They name every variant and field and no field's type, so for a `#[rust(..)]` type rustc checks that the two
//! declarations agree and picks each field's conversion. They are keyed by the block's own marker type, so any number
//! of blocks may bind one Rust type, even from another crate.

use grind_core::syntax;
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::{Generator, local, numbered, positional};
use crate::model::{DataType, Field, Shape, Variant};

impl Generator<'_> {
    pub(super) fn conversions(&self, ty: &DataType) -> TokenStream {
        let mut impls = if ty.handle.is_some() { self.encode_view(ty) } else { self.encode(ty) };
        if ty.leaves_grind {
            impls.extend(if ty.handle.is_some() { self.decode_view(ty) } else { self.decode(ty) });
        }
        if ty.bound_to.is_none() && !self.interface.holds_view(&ty.shape()) {
            impls.extend(self.public_conversions(ty));
        }
        impls
    }

    /// `impl Trait<Marker, Route> for Type`, for any markers, routes and Rust types that the type parameters may have.
    pub(super) fn header(&self, ty: &DataType, name: &str) -> TokenStream {
        let [markers, routes, boxed, types] = ["S", "H", "B", "T"].map(|letter| variables(letter, ty));
        let rust = if name == "Encode" { self.places.named(ty, &types) } else { self.owned(&ty.shape(), &types) };
        let (private, name) = (&self.private, Ident::new(name, Span::call_site()));
        let (marker, conditions) = (self.marker(&ty.shape(), &markers), self.places.conditions(&ty.passed));
        let lasting = self.interface.holds_view(&ty.shape()).then(|| quote!(#(#types: 'static,)*));
        // A bound type may keep a parameter in a box, which does not follow from the other bounds.
        quote! {
            #conditions
            #[doc(hidden)]
            #[automatically_derived]
            impl<#(#markers, #routes, #boxed, #types: #private::#name<#markers, #routes>),*>
                #private::#name<#marker, (#((#routes, #boxed),)*)> for #rust
            where #(::std::boxed::Box<#types>: #private::#name<#markers, #boxed>,)* #lasting
        }
    }

    fn encode(&self, ty: &DataType) -> TokenStream {
        let Self { private, block, .. } = self;
        let (header, id, walk) = (self.header(ty, "Encode"), ty.id.0, local("walk"));
        let arms = ty.variants.iter().enumerate().map(|(index, variant)| {
            let names = numbered("field", variant.fields.len());
            let pattern = self.pattern(ty, variant, names.iter().map(|name| quote!(ref #name)));
            let fields = variant.fields.iter().zip(&names).enumerate().map(|(number, (field, name))| {
                (field.position, self.convert_field(ty, field, number, "encode", &quote!(#name)))
            });
            let fields = positional(variant.arity, fields, &quote!(::core::option::Option::Some(#private::omitted())));
            quote!(#pattern => #block.construct(#id, #index, &mut #fields))
        });
        let this = self.blame(ty, ty.name.span, quote!(*self));
        let (last, conditions) = (self.last_arm(ty), self.places.conditions(&ty.passed));
        let agreement = self.agreement(ty).map(|name| {
            let rust = self.places.named(ty, &[]);
            let check = self.build_each(ty, &quote!(#private::Named::<#rust>));
            quote!(#conditions const #name: ::core::primitive::usize = { #check 0 };)
        });
        let is_unchecked = ty.bound_to.is_some() && agreement.is_none() && !ty.leaves_grind;
        let check = is_unchecked.then(|| self.build_each(ty, &self.own_type(ty)));
        quote! {
            #agreement
            #header {
                fn encode<'a>(&'a self, #walk: &mut #private::Walk<'a>) -> ::core::option::Option<#private::Raw> {
                    #check
                    if <#private::Of<Self>>::HAS_DROP {
                        #private::note_copy();
                    }
                    #walk.descend(move |#walk| match #this { #(#arms,)* #last })
                }
            }
        }
    }

    fn decode(&self, ty: &DataType) -> TokenStream {
        let Self { private, block, .. } = self;
        let (header, id, name) = (self.header(ty, "Decode"), ty.id.0, &ty.name.text);
        let (walk, value, fields) = (local("walk"), local("value"), local("fields"));
        let (some, raw) = (quote!(::core::option::Option::Some), quote!(#private::Raw));
        let arms = ty.variants.iter().enumerate().map(|(index, variant)| {
            let names = numbered("field", variant.fields.len());
            let values = variant.fields.iter().enumerate().map(|(number, field)| {
                let position = field.position;
                match field.holds_function {
                    true => self.convert_field(ty, field, number, "decode_guarded", &quote!((#value, #position))),
                    false => self.convert_field(ty, field, number, "decode", &quote!(&#fields[#position])),
                }
            });
            let built = self.construct(ty, variant, names.iter().map(|name| quote!(#private::Built::keep(#name))));
            // Every field is visited before any is missed: see `Walk`.
            quote!(#some((#index, #fields)) => { #(let #names = #values;)* #(let #names = #names?;)* #some(#built) })
        });
        let (marker, discard) = (self.marker(&ty.shape(), &variables("S", ty)), self.discard(ty));
        quote! {
            #header {
                fn decode<'a>(#value: &'a #raw, #walk: &mut #private::Walk<'a>) -> ::core::option::Option<Self> {
                    #walk.build::<#marker, _, Self>(#name, <#private::Of<Self>>::HAS_DROP, move |#walk| {
                        match #block.open(#id, #value) {
                            #(#arms)*
                            _ => #walk.refuse(#value, #name),
                        }
                    })
                }
                #discard
            }
        }
    }

    /// Frees a value field by field, without its `Drop`.
    fn discard(&self, ty: &DataType) -> TokenStream {
        let (private, value, parts, bin) = (&self.private, local("value"), local("parts"), local("bin"));
        let arms = ty.variants.iter().map(|variant| {
            let names = numbered("field", variant.fields.len());
            let pattern = self.pattern(ty, variant, names.iter().map(|name| quote!(ref mut #name)));
            let fields = variant.fields.iter().zip(&names).map(|(field, name)| {
                let marker = self.marker(&field.shape, &variables("S", ty));
                self.blame(ty, field.name.span, quote!(#bin.discard::<#marker, _, _>(#parts.take(#name));))
            });
            quote!(#pattern => { #(#fields)* })
        });
        let (this, last) = (self.blame(ty, ty.name.span, quote!(*#value)), self.last_arm(ty));
        quote! {
            fn discard(self, #bin: &mut #private::Bin) {
                #bin.descend(self, |#value, #parts, #bin| match #this { #(#arms)* #last });
            }
        }
    }

    fn convert_field(
        &self,
        ty: &DataType,
        field: &Field,
        number: usize,
        how: &str,
        value: &TokenStream,
    ) -> TokenStream {
        let (private, marker) = (&self.private, self.marker(&field.shape, &variables("S", ty)));
        let (how, walk) = (Ident::new(how, Span::call_site()), local("walk"));
        let step = field.step(number);
        self.blame(ty, field.name.span, quote!(#walk.#how::<#marker, _, _>(#private::Step::Field(#step), #value)))
    }

    /// A variant with these fields, as an expression.
    fn construct(&self, ty: &DataType, variant: &Variant, fields: impl Iterator<Item = TokenStream>) -> TokenStream {
        self.braces(ty, &self.own_type(ty), variant, fields, None)
    }

    /// The same as a pattern. It is left to an expression to miss a field, where rustc suggests no edit of the block.
    pub(super) fn pattern(
        &self,
        ty: &DataType,
        variant: &Variant,
        fields: impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        self.braces(ty, &self.own_type(ty), variant, fields, Some(quote!(..)))
    }

    /// Any variant can be written with braces, a tuple's with numbers for names.
    fn braces(
        &self,
        ty: &DataType,
        path: &TokenStream,
        variant: &Variant,
        values: impl Iterator<Item = TokenStream>,
        rest: Option<TokenStream>,
    ) -> TokenStream {
        let fields = variant.fields.iter().zip(values).enumerate().map(|(number, (field, value))| {
            let (value, number) =
                (self.blame(ty, field.name.span, quote!(: #value,)), Literal::usize_unsuffixed(number));
            let name = if variant.braces {
                self.places.ident(&field.name).into_token_stream()
            } else {
                self.blame(ty, field.name.span, quote!(#number))
            };
            quote!(#name #value)
        });
        let mut braces = Group::new(Delimiter::Brace, fields.chain(rest).collect());
        braces.set_span(Span::call_site().located_at(self.places.start(variant.name.span)));
        let (path, name) = (self.blame(ty, variant.name.span, path.clone()), self.places.ident(&variant.name));
        let colons = self.blame(ty, variant.name.span, quote!(::));
        if ty.is_rust_struct() { quote!(#path #braces) } else { quote!(#path #colons #name #braces) }
    }

    /// The constant that holds the one place where rustc compares the declarations of a struct. It cannot be
    /// generic, and rustc does not keep quiet about the variants of a type in error.
    fn agreement(&self, ty: &DataType) -> Option<Ident> {
        (ty.bound_to.is_some() && ty.generics.is_empty() && ty.is_rust_struct())
            .then(|| local(&format!("AGREES{}", ty.id.0)))
    }

    /// `Self`, or a type in error once rustc has found that the declarations disagree.
    fn own_type(&self, ty: &DataType) -> TokenStream {
        let private = &self.private;
        match self.agreement(ty) {
            Some(agrees) => quote!(#private::Checked::<Self, #agrees>),
            // rustc would take an unknown variant of `Self` for an associated type.
            None if ty.bound_to.is_some() => quote!(#private::Named::<Self>),
            None => quote!(Self),
        }
    }

    /// Code that is never run, and builds each variant of the type at `path`.
    fn build_each(&self, ty: &DataType, path: &TokenStream) -> TokenStream {
        let private = &self.private;
        let values =
            ty.variants.iter().map(|it| self.braces(ty, path, it, std::iter::repeat(quote!(#private::any())), None));
        quote!(#(let _ = || #values;)*)
    }

    /// An arm that is never taken. Being of another context than the one before, it keeps rustc from suggesting an
    /// arm for a variant that the block lacks.
    fn last_arm(&self, ty: &DataType) -> Option<TokenStream> {
        let private = &self.private;
        ty.bound_to.as_ref().map(|_| quote_spanned!(Span::mixed_site()=> _ if false => { #private::any() }))
    }

    /// Only for a bound type can rustc find fault with these tokens, and moving them takes time.
    pub(super) fn blame(&self, ty: &DataType, span: syntax::Span, tokens: TokenStream) -> TokenStream {
        if ty.bound_to.is_some() { self.places.blame(span, tokens) } else { tokens }
    }

    fn public_conversions(&self, ty: &DataType) -> TokenStream {
        let Self { grind, private, .. } = self;
        let generics = super::types::generics(&ty.generics);
        let (marker, rust, value) = (self.marker(&ty.shape(), &[]), self.places.named(ty, &generics), local("value"));
        let conditions = self.places.conditions(&ty.passed);
        quote! {
            #conditions
            impl<#(#generics: #grind::IntoValue),*> #grind::IntoValue for #rust {
                fn to_value(&self) -> #grind::Value {
                    #private::to_value::<#marker, _, _>(self)
                }
            }
            #conditions
            impl<#(#generics: #grind::FromValue),*> #grind::FromValue for #rust {
                fn from_value(#value: #grind::Value) -> ::core::result::Result<Self, #grind::Error> {
                    #private::from_value::<#marker, _, _>(&#value)
                }
            }
        }
    }
}

impl Field {
    /// What a path calls the field with this number among Rust's.
    pub(super) fn step(&self, number: usize) -> String {
        if self.name.text == "_" { number.to_string() } else { self.name.text.clone() }
    }
}

impl DataType {
    pub(super) fn shape(&self) -> Shape {
        Shape::Data(self.id, (0..self.generics.len()).map(Shape::Generic).collect())
    }

    /// A `struct`, or a bound `data` with one constructor that is named like it.
    pub fn is_rust_struct(&self) -> bool {
        let has_own_name = matches!(&self.variants[..], [only] if only.name.text == self.name.text);
        self.is_struct || (self.bound_to.is_some() && has_own_name)
    }
}

/// One for each of the type's generics.
pub(super) fn variables(name: &str, ty: &DataType) -> Vec<TokenStream> {
    numbered(name, ty.generics.len()).into_iter().map(|name| quote!(#name)).collect()
}
