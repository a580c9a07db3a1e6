//! The function with its checks.
//!
//! The old body runs as a closure, or as a block of an `async fn`, so that `return` and `?` lead to the checks on
//! return. The closure also keeps the body's own panics where they are, once the function tracks its caller.

use grind_core::syntax::Span as Written;
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use super::compile::{Contract, Matched, Method};
use super::function::{Function, Parameter, Passing};
use super::{OnFailure, receiver};
use crate::check::{Access, Argument, Call, Exit, Steps, Value, saved, variable};
use crate::generate::{Places, docs};

struct Writer<'a> {
    function: &'a Function,
    access: Access<'a>,
    /// The parameters that are checked on return.
    changing: Vec<&'a Parameter>,
}

/// `items` go at the start of the body.
pub fn checked_function(
    function: &Function,
    contract: Contract,
    places: &Places<'_>,
    grind: &TokenStream,
    items: &TokenStream,
) -> TokenStream {
    let Contract { interface, header, arguments, exits, method, undetermined } = contract;
    let (private, block) = (quote!(#grind::__private), variable("CONTRACT", Span::call_site()));
    let changing: Vec<_> = exits.iter().flatten().map(|argument| &arguments[*argument]).collect();
    let writer = Writer {
        function,
        access: Access { interface: &interface, places, private: &private },
        changing: changing.iter().map(|argument| &function.parameters[argument.rust]).collect(),
    };
    let name = function.facts().name;
    let call = writer.call(&name, header, &arguments, &changing);
    let mut items = items.clone();
    items.extend(undetermined.iter().filter(|index| !index.is_allowed).map(|index| places.warning(index)));
    let steps = match method {
        Method::Native(check) => writer.access.native(&check, &call),
        Method::Machine(contract, image) => {
            let image = Literal::byte_string(&image.into_bytes(|span| places.locate(span)));
            items.extend(quote!(static #block: #private::Block = #private::Block::new(#image, &[], &[]);));
            writer.access.on_machine(&contract, &call, &block)
        }
    };
    let (inner_attributes, old) = split_attributes(&function.body);
    let statements = writer.statements(steps, exits.is_some(), old);
    let mut body = Group::new(Delimiter::Brace, quote!(#inner_attributes #items #statements));
    body.set_span(function.body.span());

    let Function { attributes, visibility, signature, .. } = function;
    let docs = docs::contract(&places.text(header), function.on_failure == OnFailure::Panic, &undetermined);
    let track_caller = writer.adds_track_caller().then(|| quote!(#[track_caller]));
    quote!(#(#attributes)* #docs #track_caller #visibility #signature #body)
}

impl Writer<'_> {
    fn adds_track_caller(&self) -> bool {
        self.function.on_failure == OnFailure::Panic
            && self.function.can_track_caller()
            && !self.function.tracks_caller()
    }

    fn call<'n>(&self, function: &'n str, site: Written, arguments: &[Matched], changing: &[&Matched]) -> Call<'n> {
        let place = |argument: &Matched| self.access.places.start(argument.span);
        let argument = |argument: &Matched| {
            let (Parameter { name, passing, .. }, place) = (&self.function.parameters[argument.rust], place(argument));
            let lasting = (*passing == Passing::Shared).then(|| quote!(&*#name));
            let reference = lasting.clone().unwrap_or_else(|| quote!(&#name));
            (argument.position, Argument { value: Value { reference, place }, lasting })
        };
        let (result, span) = (result(), self.function.result_span());
        let mut exits = vec![Exit { parameter: None, value: Value { reference: quote!(&#result), place: span } }];
        exits.extend(changing.iter().map(|argument| {
            let parameter = &self.function.parameters[argument.rust];
            let (kept, name) = (kept(parameter), parameter.name.to_string().replace("r#", ""));
            Exit { parameter: Some(name), value: Value { reference: quote!(&#kept), place: place(argument) } }
        }));
        Call { function, site, arguments: arguments.iter().map(argument).collect(), exits }
    }

    fn statements(&self, Steps { entry, exit }: Steps, has_exits: bool, body: Group) -> TokenStream {
        let (saved, result, entry) = (saved(), result(), self.or_fail(&entry));
        if has_exits {
            let (run, exit) = (self.run(body), self.or_fail(&exit));
            return quote!(let #saved = #entry; #run #exit; #result);
        }
        if self.adds_track_caller() && self.function.facts().diverges {
            return quote!(#entry; (move || -> ! #body)());
        }
        // A closure in the result learns its parameters' types only from a result type that is right there.
        if self.adds_track_caller() && !self.function.gives_closure() {
            let run = self.run(body);
            return quote!(#entry; #run #result);
        }
        let body = labelled(&body);
        quote!(#entry; #body)
    }

    /// The value of a step of the check, or the end of the call.
    fn or_fail(&self, step: &TokenStream) -> TokenStream {
        let (runtime, result) = (self.access.runtime(), quote!(::core::result::Result));
        let span = Span::mixed_site().located_at(self.function.result_span());
        let (value, error) = (variable("value", span), variable("error", span));
        let failure = match self.function.on_failure {
            OnFailure::Panic => quote!(#runtime::violated(#error)),
            OnFailure::Return => {
                quote_spanned!(span=> return ::core::result::Result::Err(::core::convert::From::from(#error)))
            }
        };
        quote!(match #step { #result::Ok(#value) => #value, #result::Err(#error) => #failure })
    }

    /// Statements that run the old body, and bind its result.
    fn run(&self, mut body: Group) -> TokenStream {
        let (mut before, mut inside, mut capture) = (TokenStream::new(), TokenStream::new(), quote!(move));
        for parameter @ Parameter { name, binding, .. } in &self.function.parameters {
            let is_changing = self.changing.iter().any(|it| std::ptr::eq(*it, parameter));
            let Some((attributes, mutability)) = binding else {
                match is_changing.then(|| receiver::renamed(&body)) {
                    Some(Some(renamed)) => {
                        let reborrow = Ident::new(receiver::NAME, name.span());
                        before.extend(quote!(let #reborrow = &mut *#name; let _ = &#reborrow;));
                        body = renamed;
                    }
                    Some(None) => capture = TokenStream::new(),
                    None => {}
                }
                continue;
            };
            if name.to_string().starts_with('_') && !is_changing {
                continue;
            }
            // The `mut` of the signature has to be used too.
            before.extend((!mutability.is_empty()).then(|| quote!(#attributes let _ = &mut #name;)));
            if is_changing {
                let kept = kept(parameter);
                before.extend(quote!(let #kept = #name; let #name = &mut *#kept;));
            }
            // As variables of the body, the parameters are dropped in the order that they were.
            inside.extend(quote!(#attributes let #mutability #name = #name;));
        }
        let (runtime, result, output) = (self.access.runtime(), result(), variable("output", Span::call_site()));
        let body = labelled(&body);
        let hint = quote!(if false { return #output.conjure(); });
        let run = match self.function.signature.asyncness {
            Some(_) => quote!(async #capture { #hint #inside #body }.await),
            None => quote!(#output.run(#capture || { #inside #body })),
        };
        quote!(let #output = #runtime::Output::INFERRED; #hint #before let #result = #run;)
    }
}

/// Without a label, a block may be told that its braces are not needed.
fn labelled(body: &Group) -> TokenStream {
    quote_spanned!(Span::mixed_site()=> '__body: #body)
}

fn result() -> Ident {
    variable("result", Span::call_site())
}

/// The name of a `&mut` parameter on return.
fn kept(parameter: &Parameter) -> Ident {
    match parameter.binding {
        Some(_) => variable(&format!("kept_{}", parameter.name).replace("r#", ""), Span::call_site()),
        None => parameter.name.clone(),
    }
}

/// The `#![..]` at the start of a body, which belong to the function, and the rest.
fn split_attributes(body: &Group) -> (TokenStream, Group) {
    let trees: Vec<_> = body.stream().into_iter().collect();
    let is_inner = |three: &&[TokenTree]| match three {
        [TokenTree::Punct(hash), TokenTree::Punct(bang), TokenTree::Group(_)] => {
            [hash.as_char(), bang.as_char()] == ['#', '!']
        }
        _ => false,
    };
    let (attributes, rest) = trees.split_at(3 * trees.chunks(3).take_while(is_inner).count());
    let mut rest = Group::new(Delimiter::Brace, quote!(#(#rest)*));
    rest.set_span(body.span());
    (attributes.iter().map(ToTokens::to_token_stream).collect(), rest)
}
