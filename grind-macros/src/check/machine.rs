//! The check of a contract that has no native one. The machine makes it, on a copy of what it needs of each value.

use grind_core::calculus::{DataId, GlobalId};
use grind_core::native::signature::Demand;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::record::{Layout, Part, queue, tape};
use super::{Access, Call, Steps, Value, optional, saved, variable};
use crate::model::Shape;

/// After so many parts, the code for each declared type is written only once.
const MOST_INLINED: usize = 200;

/// A contract, as the machine has it.
pub struct OnMachine {
    pub id: GlobalId,
    /// For each of grind's parameters, and then for each exit.
    pub values: Vec<(Shape, Demand)>,
}

/// Finds the layouts of some values.
struct Planner<'a> {
    access: &'a Access<'a>,
    /// The types of the values that are put off, one for each queue.
    queues: Vec<Shape>,
    enclosing: Vec<DataId>,
    parts: usize,
}

impl Access<'_> {
    /// `block` is a static that holds the contract's image.
    pub fn on_machine(&self, contract: &OnMachine, call: &Call<'_>, block: &Ident) -> Steps {
        let (runtime, tape, saved, id) = (self.runtime(), tape(), saved(), contract.id.0);
        let (arguments, exits) = contract.values.split_at(contract.values.len() - call.exits.len());
        let given = (0..arguments.len()).map(|position| call.arguments.get(&position).map(|it| &it.value));
        let (arguments, exits) =
            (self.copy(arguments, given), self.copy(exits, call.exits.iter().map(|it| Some(&it.value))));
        let names = call.exits.iter().map(|exit| optional(exit.parameter.as_deref()));
        Steps {
            entry: quote!({
                let mut #tape = <#runtime::Tape as ::core::default::Default>::default();
                #arguments
                #tape.check(&#block, #id, &[]).map(|()| #tape)
            }),
            exit: quote!({ let mut #tape = #saved; #exits #tape.check(&#block, #id, &[#(#names),*]) }),
        }
    }

    fn copy<'v>(&self, types: &[(Shape, Demand)], values: impl Iterator<Item = Option<&'v Value>>) -> TokenStream {
        let mut planner = Planner { access: self, queues: Vec::new(), enclosing: Vec::new(), parts: 0 };
        let mut statements = TokenStream::new();
        for ((shape, demand), value) in types.iter().zip(values) {
            let value = value.map(|value| value.bind("value", &mut statements));
            statements.extend(self.record(&planner.layout(shape, demand), value.as_ref()));
        }
        let (runtime, tape, number) = (self.runtime(), tape(), variable("number", Span::call_site()));
        let mut turns = Vec::new();
        while let Some(Shape::Data(id, parameters)) = planner.queues.get(turns.len()).cloned() {
            let (queue, value) = (queue(turns.len()), Value::variable("value", Span::call_site()));
            let (name, record) =
                (&value.reference, self.record(&planner.data(id, &parameters, &Demand::Whole), Some(&value)));
            turns.push(quote!(if let ::core::option::Option::Some((#number, #name)) = #queue.pop() {
                #tape.push(#runtime::Token::Part(#number));
                #record
            }));
        }
        let queues = (0..turns.len()).map(queue);
        quote!(#(let mut #queues = ::std::vec::Vec::new();)* #statements loop { #(#turns else)* { break; } })
    }
}

impl Planner<'_> {
    fn layout(&mut self, shape: &Shape, demand: &Demand) -> Layout {
        self.parts += 1;
        match shape {
            Shape::Primitive(primitive) => Layout::Primitive(*primitive),
            Shape::Generic(_) | Shape::Unknown | Shape::Broken => Layout::Unseen,
            Shape::Boxed(inner) => self.layout(inner, demand),
            Shape::Data(id @ (DataId::VEC | DataId::LIST), parts) => {
                let inner = if let Demand::Elements(inner) = demand { inner } else { &Demand::Whole };
                match (*id, Box::new(self.layout(&parts[0], inner))) {
                    (DataId::LIST, element) => Layout::List(element),
                    (_, element) if *demand == Demand::Length => Layout::Length(element),
                    (_, element) if *demand != Demand::Whole && matches!(*element, Layout::Unseen) => {
                        Layout::Length(element)
                    }
                    (_, element) => Layout::Vector(element),
                }
            }
            Shape::Data(id, _)
                if !DataId::BUILT_IN.contains(id) && (self.enclosing.contains(id) || self.parts > MOST_INLINED) =>
            {
                let number = self.queues.iter().position(|it| it == shape).unwrap_or_else(|| {
                    self.queues.push(shape.clone());
                    self.queues.len() - 1
                });
                Layout::Later(*id, number)
            }
            Shape::Data(id, parameters) => self.data(*id, parameters, demand),
        }
    }

    fn data(&mut self, id: DataId, parameters: &[Shape], demand: &Demand) -> Layout {
        let own = |position: usize| Some(parameters[position].clone());
        let variants = match id {
            DataId::UNIT => vec![vec![]],
            DataId::PAIR => vec![vec![own(0), own(1)]],
            DataId::OPTION => vec![vec![], vec![own(0)]],
            DataId::RESULT => vec![vec![own(0)], vec![own(1)]],
            _ => Vec::from_iter(self.access.data_type(id).variants.iter().map(|variant| {
                let at = |position| variant.fields.iter().find(|field| field.position == position);
                (0..variant.arity).map(|position| Some(instantiate(&at(position)?.shape, parameters))).collect()
            })),
        };
        self.enclosing.push(id);
        let variants = variants.iter().enumerate().map(|(index, fields): (_, &Vec<_>)| {
            let parts = fields.iter().enumerate().map(|(position, shape)| {
                let demand = if let Demand::Fields(all) = demand { &all[index][position] } else { &Demand::Whole };
                let layout = shape.as_ref().map_or(Layout::Proof, |shape| self.layout(shape, demand));
                Part { position, name: String::new(), layout }
            });
            parts.collect()
        });
        let layout = Layout::Data(id, variants.collect());
        self.enclosing.pop();
        layout
    }
}

fn instantiate(shape: &Shape, parameters: &[Shape]) -> Shape {
    match shape {
        Shape::Generic(position) => parameters[*position].clone(),
        Shape::Data(id, parts) => Shape::Data(*id, parts.iter().map(|part| instantiate(part, parameters)).collect()),
        Shape::Boxed(inner) => instantiate(inner, parameters),
        Shape::Primitive(_) | Shape::Unknown | Shape::Broken => shape.clone(),
    }
}
