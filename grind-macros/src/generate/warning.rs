//! Warnings. Stable Rust gives a macro no way to emit one, except by using something that is deprecated.

use grind_core::lint::Undetermined;
use grind_core::syntax::FileId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Places;

impl Places<'_> {
    pub fn warning(&self, index: &Undetermined) -> TokenStream {
        let warning = index.warning();
        let place = (warning.span.file != FileId::ROOT).then(|| format!("at {}", self.describe(warning.span)));
        let notes = warning.notes.iter().map(|note| format!("note: {note}"));
        let help = warning.help.iter().map(|help| format!("help: {help}"));
        let lines: Vec<_> = [warning.message.clone()].into_iter().chain(place).chain(notes).chain(help).collect();
        let (text, name) = (lines.join("\n"), Ident::new("undetermined_index", self.start(warning.span)));
        quote! {
            const _: () = {
                #[deprecated(note = #text)]
                const fn #name() {}
                #name();
            };
        }
    }
}
