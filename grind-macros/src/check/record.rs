//! Copying a Rust value to a tape, to print it or to give it to the machine.

use grind_core::calculus::{DataId, Primitive};
use grind_core::native::signature::Type;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::{Access, Value, variable};

/// What is copied of a value.
pub enum Layout {
    Unseen,
    Proof,
    Primitive(Primitive),
    Vector(Box<Layout>),
    List(Box<Layout>),
    /// The length of a `Vec`. Its elements are copied too if one is a number out of range.
    Length(Box<Layout>),
    /// For each constructor, the fields to copy.
    Data(DataId, Vec<Vec<Part>>),
    /// A value of a declared type that is put off, to the queue of this number.
    Later(DataId, usize),
}

pub struct Part {
    /// Among all of the constructor's fields.
    pub position: usize,
    pub name: String,
    pub layout: Layout,
}

pub fn tape() -> Ident {
    variable("tape", Span::call_site())
}

pub fn queue(number: usize) -> Ident {
    variable(&format!("queue{number}"), Span::call_site())
}

impl Layout {
    /// What an error shows of a value. Of a view that is its parameters and its numbers and `Bool`s.
    pub fn printed(access: &Access<'_>, ty: &Type) -> Self {
        match ty {
            Type::Unseen => Self::Unseen,
            Type::Equal(..) | Type::Holds(..) => Self::Proof,
            Type::Primitive(primitive) => Self::Primitive(*primitive),
            Type::Subset(base, _) => Self::printed(access, base),
            Type::Sequence(element, Some(_)) => Self::Vector(Box::new(Self::printed(access, element))),
            Type::Sequence(element, None) => Self::List(Box::new(Self::printed(access, element))),
            Type::Data(data) => {
                let is_view = access.interface.data_type(data.id).is_some_and(|ty| ty.handle.is_some());
                let variants = data.variants.iter().map(|fields| {
                    let parts = fields.iter().enumerate().map(|(position, field)| Part {
                        position,
                        name: field.name.clone(),
                        layout: Self::printed(access, &field.typed.ty),
                    });
                    parts
                        .filter(|part| !is_view || matches!(part.layout, Self::Primitive(ty) if ty != Primitive::Str))
                        .collect()
                });
                Self::Data(data.id, variants.collect())
            }
        }
    }
}

impl Access<'_> {
    /// The statements that copy a value. Rust has none for an implicit or a proof.
    pub fn record(&self, layout: &Layout, value: Option<&Value>) -> TokenStream {
        let (runtime, tape) = (self.runtime(), tape());
        let push = |token: TokenStream| quote!(#tape.push(#runtime::Token::#token););
        match (layout, value) {
            (Layout::Unseen, _) => push(quote!(Unknown)),
            (Layout::Proof, _) | (_, None) => push(quote!(Omitted)),
            (&Layout::Primitive(ty), Some(value)) => {
                let scalar = self.scalar(ty, value);
                push(match ty {
                    Primitive::Nat | Primitive::Int => quote!(Whole(#scalar)),
                    Primitive::Float => quote!(Float(#scalar)),
                    Primitive::Bool => quote!(Bool(#scalar)),
                    Primitive::Str => quote!(Str(#scalar)),
                })
            }
            (Layout::Vector(element), Some(value)) => self.record_sequence(&quote!(Vector), element, value),
            (Layout::List(element), Some(value)) => self.record_sequence(&quote!(List), element, value),
            (Layout::Length(element), Some(value)) => {
                let (elements, whole) =
                    (self.look("elements", value), self.record_sequence(&quote!(Vector), element, value));
                let length = push(quote!(Length(::core::iter::ExactSizeIterator::len(&#elements))));
                let is_needed = match **element {
                    Layout::Primitive(ty @ (Primitive::Nat | Primitive::Int)) => {
                        let first = self.first_outside(ty, value);
                        quote!(#first.is_some())
                    }
                    _ => quote!(false),
                };
                quote!(if #is_needed { #whole } else { #length })
            }
            (Layout::Data(id, variants), Some(value)) => {
                let case = self.case(*id, value, "whole", &mut |index, values| {
                    let constructor = self.constructor(*id, index, &variants[index]);
                    let mut statements = push(quote!(Data(&#constructor)));
                    for Part { position, layout, .. } in &variants[index] {
                        let value = values.iter().find(|it| it.0 == *position && !matches!(layout, Layout::Unseen));
                        let value = value.map(|(_, value)| value.bind("part", &mut statements));
                        statements.extend(self.record(layout, value.as_ref()));
                    }
                    statements
                });
                quote!({ #case };)
            }
            (Layout::Later(id, number), Some(value)) => {
                let (queue, exactly) = (queue(*number), self.exactly(self.data_type(*id), value));
                quote!(#queue.push((#tape.later(), #exactly));)
            }
        }
    }

    fn record_sequence(&self, token: &TokenStream, element: &Layout, sequence: &Value) -> TokenStream {
        let (runtime, tape, elements) = (self.runtime(), tape(), self.look("elements", sequence));
        let part = Value::variable("element", sequence.place);
        let (name, record) = (&part.reference, self.record(element, Some(&part)));
        quote! {
            #tape.push(#runtime::Token::#token(::core::iter::ExactSizeIterator::len(&#elements)));
            for #name in #elements {
                if #tape.is_full() { break; }
                #record
            }
        }
    }

    fn constructor(&self, id: DataId, index: usize, parts: &[Part]) -> TokenStream {
        let declared = self.interface.data_type(id);
        let (name, braces) = match (declared, id) {
            (Some(ty), _) => (&*ty.variants[index].name.text, ty.variants[index].braces),
            (None, DataId::OPTION) => (["None", "Some"][index], false),
            (None, DataId::RESULT) => (["Ok", "Err"][index], false),
            (None, _) => ("", false),
        };
        let measured = match declared.and_then(|ty| ty.handle) {
            Some(handle) => {
                let count = parts.iter().filter(|part| part.position < handle).count();
                quote!(::core::option::Option::Some(#count))
            }
            None => quote!(::core::option::Option::None),
        };
        let (runtime, data, fields) = (self.runtime(), id.0, parts.iter().map(|part| &part.name));
        quote!(#runtime::Constructor {
            data: #data, index: #index, name: #name, braces: #braces, measured: #measured, fields: &[#(#fields),*]
        })
    }
}
