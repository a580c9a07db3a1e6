//! The call of an exported extern without the machine. `grind::__private::direct` has its run-time half.

use grind_core::native::signature::Check;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::external::{Argument, Way};
use super::function::reference;
use super::rust::shows_lifetime;
use super::{Generator, local};
use crate::check::{self, Access, Call, Exit, Steps, Value, saved};
use crate::model::{Extern, Function, Name, Parameter, ParameterKind, Shape};

impl Generator<'_> {
    /// An expression that returns from the function if it can make the call itself, and else gives the `Runner` to use.
    /// `names` are those of the function's parameters.
    pub(super) fn direct_call(
        &self,
        function: &Function,
        names: &[Ident],
        result: &TokenStream,
    ) -> Option<TokenStream> {
        let check = function.check.as_ref().filter(|_| self.first_error.is_none())?;
        let external = self.interface.externs.iter().find(|it| it.id == function.id).filter(|it| self.is_direct(it))?;
        let (private, arguments) = (&self.private, self.extern_arguments(external));
        let name_of = |argument: &Argument<'_>| {
            let position =
                function.signature.parameters.iter().position(|it| it.position == argument.parameter.position);
            &names[position.expect("a function and its extern have one signature")]
        };
        let (mut fits, mut moves, mut passed, mut samples) = (vec![], TokenStream::new(), vec![], vec![]);
        for argument @ Argument { parameter, way, name: adapter } in &arguments {
            let (name, value) = (name_of(argument), reference(parameter, name_of(argument)));
            samples.push(if let Way::Adapted(_) = way { quote!(#adapter.sample()) } else { value.clone() });
            passed.push(match way {
                Way::Adapted(_) if parameter.is_reference() => {
                    fits.push(quote!(#adapter.direct(#value).is_some()));
                    quote!(#adapter.direct(#value).unwrap())
                }
                Way::Adapted(_) => {
                    fits.push(quote!(#adapter.can_take(#value)));
                    moves.extend(quote!(let #name = &mut ::core::option::Option::Some(#name);));
                    quote!(#adapter.take(#name).unwrap())
                }
                _ => value,
            });
        }
        let given = arguments.iter().map(|argument| (argument.parameter, name_of(argument)));
        let (Steps { entry, exit }, site) = self.checks(function, check, given);
        let ([before, after], [sample, call]) =
            (self.adapters(external, &arguments), [samples, passed].map(|it| self.call_extern(external, &it)));
        let [delivery, see, finish, running, returned, error, runner] =
            ["delivery", "see", "finish", "running", "returned", "error", "runner"].map(local);
        // A result of a fixed Rust type may have to be narrowed, which the machine does.
        let widening = function.signature.rust_result.is_none().then(|| quote!(use #private::Widening as _;));
        let (saved, option) = (saved(), quote!(::core::option::Option));
        let [sample, call] =
            [quote!(#sample.split()), quote!(#call.split().map_err(|#error| #private::Failed(#error).failure()))]
                .map(|tokens| self.places.blame(external.path.span, tokens));
        Some(quote!({
            use #private::fallback::*;
            #widening
            #before
            let #delivery = #private::Delivery::<_, #result>::INFERRED;
            if false { #delivery.infer(#sample); }
            #after
            match (#delivery.way().steps, true #(&& #fits)*, #private::Runner::supervisor()) {
                (#option::Some((#see, #finish)), true, #option::None) => {
                    let #saved = #entry?;
                    let #running = #private::Running::start(&#site)?;
                    #moves
                    let #returned = #see(#call.map_err(|#error| #site.blame(#error))?);
                    #exit?;
                    return ::core::result::Result::Ok(#finish(#returned));
                }
                (#option::Some(_), true, #option::Some(#runner)) => #runner,
                _ => #private::Runner::MACHINE,
            }
        }))
    }

    /// The steps of the check, and the place that they blame.
    fn checks<'p>(
        &self,
        function: &Function,
        check: &Check,
        given: impl Iterator<Item = (&'p Parameter, &'p Ident)>,
    ) -> (Steps, TokenStream) {
        let place = |ty: Option<&Name>| ty.map_or_else(Span::call_site, |ty| self.places.start(ty.span));
        let arguments = given.map(|(parameter, name)| {
            let value = Value { reference: reference(parameter, name), place: place(parameter.rust.as_ref()) };
            let lasting = parameter.is_reference().then(|| value.reference.clone());
            (parameter.position, check::Argument { value, lasting })
        });
        let (returned, site) = (local("returned"), function.name.span);
        let value = Value { reference: quote!(&#returned), place: place(function.signature.rust_result.as_ref()) };
        let (arguments, exits) = (arguments.collect(), vec![Exit { parameter: None, value }]);
        let access = Access { interface: self.interface, places: &self.places, private: &self.private };
        let site_tokens = access.site(site);
        (access.native(check, &Call { function: &function.name.text, site, arguments, exits }), quote!((#site_tokens)))
    }

    /// Whether a native check is sure to compile for its Rust types, and Rust's values need no conversion.
    fn is_direct(&self, external: &Extern) -> bool {
        let signature = &external.signature;
        let is_plain = |parameter: &Parameter| match &parameter.kind {
            ParameterKind::Nothing => true,
            ParameterKind::Closure(..) => false,
            ParameterKind::Value(shape) => {
                let has_lifetime =
                    self.interface.has_lifetime(shape) || parameter.rust.as_ref().is_some_and(shows_lifetime);
                let is_lent =
                    parameter.is_reference() && (self.interface.is_only_lent(shape) || parameter.rust.is_some());
                self.is_plain(shape, parameter.rust.as_ref()) && (is_lent || !has_lifetime)
            }
        };
        signature.generics.is_empty()
            && signature.parameters.iter().all(is_plain)
            && self.is_plain(&signature.result, signature.rust_result.as_ref())
    }

    /// A `grind::Value` may stand wherever Rust's type is the user's choice, and only the machine can look into one.
    fn is_plain(&self, shape: &Shape, rust: Option<&Name>) -> bool {
        let is_open = |ty: &Name| {
            ty.text.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == "Value" || word == "impl")
        };
        let is_copied = |part: &Shape| match part {
            Shape::Data(id, _) => self.interface.data_type(*id).is_some_and(|ty| {
                ty.handle.is_none()
                    && (ty.bound_to.is_some() || ty.shapes().any(|it| it.any(&mut |it| *it == Shape::Unknown)))
            }),
            _ => false,
        };
        let is_value = rust.map_or_else(|| shape.any(&mut |part| *part == Shape::Unknown), is_open);
        !is_value && !self.interface.reaches([shape], is_copied)
    }
}
