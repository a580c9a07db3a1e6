//! The native check of a whole signature. Its steps are in the machine's order, so that both find the same fault first.

use grind_core::native::signature::{Check, Entry, Type, Typed};
use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::cast::Path;
use super::expression::{After, Scope, reading};
use super::{Access, Call, Steps, Value, optional, variable};

impl Access<'_> {
    /// 1. Cast the arguments that have invariants of their own, or that later types mention.
    /// 2. Read the implicit indices off all of them.
    /// 3. Cast all of them at those indices.
    /// 4. Report an index that had no solution.
    pub fn native(&self, check: &Check, call: &Call<'_>) -> Steps {
        let (mut scope, runtime, reading) = (Scope::new(self, &check.unknowns), self.runtime(), reading());
        let (mut values, mut early, mut read, mut late) =
            <(TokenStream, TokenStream, TokenStream, TokenStream)>::default();
        for entry in &check.entries {
            if let Some(argument) = call.arguments.get(&entry.position) {
                scope.bind(entry.local, &argument.value, &mut values);
            }
            let (value, subject) = (scope.value(entry.local), self.subject(call, Some(&entry.name), false));
            let is_early = scope.is_early(entry, value.as_ref());
            if let Some(is_early) = &is_early {
                let cast = scope.admit(&entry.typed, value.as_ref(), &subject, true);
                early.extend(quote!(if #is_early { #cast }));
            }
            if !check.unknowns.contains(&entry.local) {
                scope.is_reading = true;
                read.extend(scope.read_indices(&entry.typed.ty, value.as_ref(), &Path::default(), &subject));
                scope.is_reading = false;
            }
            let may_change = check.unknowns.iter().any(|it| *it == entry.local || entry.typed.mentions(*it));
            let cast = scope.admit(&entry.typed, value.as_ref(), &subject, false);
            match is_early.filter(|_| !may_change) {
                Some(is_early) => late.extend(quote!(if !(#is_early) { #cast })),
                None => late.extend(cast),
            }
        }
        let again = (check.rounds > 1).then_some(&read);
        let (exit, saved) = self.exits(scope, check, call);
        let (count, error) = (check.unknowns.len(), quote!(#runtime::Error));
        let entry = quote!(#runtime::attempt::<_, #error>(|| {
            #values
            let #reading = &mut #runtime::Reading::<#count>::start();
            #early #read #again #late
            #reading.finish()?;
            ::core::result::Result::Ok((#(#saved,)*))
        }));
        Steps { entry, exit: quote!(#runtime::attempt::<_, #error>(|| { #exit ::core::result::Result::Ok(()) })) }
    }

    /// The statements on return, and the expressions that they need to have been computed on entry.
    fn exits(&self, mut scope: Scope<'_>, check: &Check, call: &Call<'_>) -> (TokenStream, Vec<TokenStream>) {
        let lasting =
            |entry: &Entry| (entry.local.0, call.arguments.get(&entry.position).and_then(|it| it.lasting.clone()));
        scope.after = Some(After { entries: check.entries.iter().map(lasting).collect(), saved: Vec::new() });
        // The exits are one type, all of which is computed before any value is cast.
        let mut statements: TokenStream = check.exits.iter().map(|typed| scope.define(&typed.indices)).collect();
        for (typed, exit) in check.exits.iter().zip(&call.exits) {
            let subject = self.subject(call, exit.parameter.as_deref(), exit.parameter.is_some());
            let value = exit.value.bind("exit", &mut statements);
            statements.extend(scope.test(&typed.ty, Some(&value), &subject, true));
        }
        (statements, scope.after.into_iter().flat_map(|after| after.saved).map(|(_, saved)| saved).collect())
    }

    fn subject(&self, call: &Call<'_>, parameter: Option<&str>, is_on_return: bool) -> TokenStream {
        let (runtime, site, function) = (self.runtime(), self.site(call.site), call.function);
        let parameter = optional(parameter);
        quote!(#runtime::Subject { site: #site, function: #function, parameter: #parameter, is_on_return: #is_on_return })
    }
}

impl Scope<'_> {
    /// An expression for whether an entry is cast in the first step. `None` if it never is.
    fn is_early(&self, entry: &Entry, value: Option<&Value>) -> Option<TokenStream> {
        let is_given = !self.unknowns.contains(&entry.local) && !matches!(entry.typed.ty.base(), Type::Unseen);
        if entry.is_relied_on && is_given { Some(quote!(true)) } else { self.is_raw(&entry.typed.ty, value?) }
    }

    /// Statements that return an `Error` if the value does not have the type.
    fn admit(&mut self, typed: &Typed, value: Option<&Value>, subject: &TokenStream, may_be_raw: bool) -> TokenStream {
        let (indices, test) = (self.define(&typed.indices), self.test(&typed.ty, value, subject, may_be_raw));
        quote!({ #indices #test })
    }

    /// The same, once the type's indices are computed.
    fn test(&mut self, ty: &Type, value: Option<&Value>, subject: &TokenStream, may_be_raw: bool) -> TokenStream {
        let runtime = self.access.runtime();
        let (cast, fault) = (self.cast(ty, value, &Path::default(), may_be_raw), variable("fault", Span::call_site()));
        let (result, text) = (quote!(::core::result::Result), self.text("brief", &ty.text()));
        quote!({
            if let #result::Err(#fault) = #runtime::attempt(|| { #cast #result::Ok(()) }) {
                return #result::Err(#runtime::Subject::failure(&#subject, #fault, &#text));
            }
        })
    }
}
