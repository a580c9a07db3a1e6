//! `#[contract]` and `#[try_contract]`: a grind signature, checked around the body of a Rust function.
//!
//! | file | job | thread |
//! | --- | --- | --- |
//! | `function` | the Rust function, as far as a contract needs it | the macro's |
//! | `compile` | the contract, checked and matched with that | one with a large stack |
//! | `body` | the new body | the macro's |
//! | `receiver` | keeping `&mut self` for the checks on return | the macro's |

mod body;
mod compile;
mod function;
mod receiver;

use std::env;
use std::path::Path;

use grind_core::stack::on_large_stack;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::generate::Places;
use crate::input;
use function::Function;

/// What a failed check does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnFailure {
    Panic,
    Return,
}

/// Whatever is wrong with the contract, the function stays, so that its callers get no errors of their own.
pub fn expand(arguments: proc_macro::TokenStream, item: TokenStream, on_failure: OnFailure) -> TokenStream {
    let function = match Function::parse(item.clone(), on_failure) {
        Ok(function) => function,
        Err(error) => return [error.into_compile_error(), item].into_iter().collect(),
    };
    let ((input, tokens), facts) = (input::flatten(arguments), function.facts());
    let compiled = on_large_stack(|| compile::compile(tokens, &facts));
    let places = Places { input: &input, imports: &compiled.imports };
    // Makes cargo rebuild when an imported file changes.
    let paths = compiled.imports.paths.iter().filter_map(|path| path.to_str());
    let imports = quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*);
    match compiled.contract {
        Ok(contract) => body::checked_function(&function, contract, &places, &grind_path(), &imports),
        Err(errors) => errors.iter().map(|error| places.compile_error(error)).chain([item]).collect(),
    }
}

/// An attribute has no `$crate`, but it runs inside rustc, whose command line names each dependency.
fn grind_path() -> TokenStream {
    let arguments: Vec<_> = env::args_os().map(|argument| argument.to_string_lossy().into_owned()).collect();
    let externs = arguments.windows(2).filter_map(|pair| {
        let given = if pair[0] == "--extern" { &pair[1] } else { pair[1].strip_prefix("--extern=")? };
        given.split_once('=')
    });
    let is_grind = |file: &str| {
        let stem = Path::new(file).file_stem().and_then(|stem| stem.to_str());
        stem.is_some_and(|stem| stem.split('-').next() == Some("libgrind"))
    };
    // Options such as `priv:` come before the name.
    let names: Vec<_> =
        externs.filter(|(_, file)| is_grind(file)).filter_map(|(name, _)| name.rsplit(':').next()).collect();
    let name = names.first().filter(|_| !names.contains(&"grind")).unwrap_or(&"grind");
    let name = Ident::new_raw(name, Span::call_site());
    quote!(::#name)
}
