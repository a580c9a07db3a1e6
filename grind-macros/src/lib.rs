//! Internal to `grind`: the `grind!` macro, and contracts. Depend on `grind` instead; nothing here is stable.
//!
//! | module | job | thread |
//! | --- | --- | --- |
//! | `input` | Rust tokens to grind's, and grind's spans back to Rust's | the macro's |
//! | `compile` | loading, checking and lowering, all by `grind-core` | one with a large stack |
//! | `model` | what Rust sees of the checked program | the same |
//! | `generate` | the Rust items | the macro's |
//! | `check` | Rust that checks a call's values in place | the macro's |
//! | `contract` | the attributes | both |

mod check;
mod compile;
mod contract;
mod generate;
mod input;
mod model;

use proc_macro::TokenStream;

/// Expands the path of the `grind` crate, which `grind!` passes as `$crate`, followed by a program.
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    let mut trees = input.into_iter();
    let grind = trees.next().into_iter().collect::<TokenStream>().into();
    let (input, tokens) = input::flatten(trees.collect());
    if input.is_among_methods() {
        return generate::misplaced_block().into();
    }
    let compiled = grind_core::stack::on_large_stack(|| compile::compile(tokens));
    generate::block(grind, &input, compiled).into()
}

#[proc_macro_attribute]
pub fn contract(arguments: TokenStream, item: TokenStream) -> TokenStream {
    contract::expand(arguments, item.into(), contract::OnFailure::Panic).into()
}

#[proc_macro_attribute]
pub fn try_contract(arguments: TokenStream, item: TokenStream) -> TokenStream {
    contract::expand(arguments, item.into(), contract::OnFailure::Return).into()
}
