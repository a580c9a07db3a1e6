//! The Rust items of a block: its image as static data, and thin typed wrappers around it.
//!
//! Paths are absolute and no module looks outwards, so a block works in a function body and beside any names. A
//! block with errors is still generated, on an empty image, so that its Rust callers get no errors of their own.

mod conversion;
mod data;
mod direct;
pub mod docs;
mod external;
mod function;
mod native;
mod places;
mod rust;
mod test;
mod types;
mod view;
mod warning;

use std::cell::RefCell;
use std::collections::HashSet;

use grind_core::calculus::{DataId, GlobalId};
use grind_core::lint::Undetermined;
use grind_core::lower::{Deferred, Lowered};
use grind_core::native::Code;
use grind_core::syntax::Diagnostic;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};

use crate::compile::Compiled;
use crate::input::Input;
use crate::model::{Broken, DataType, Interface};
pub use places::Places;

struct Generator<'a> {
    interface: &'a Interface,
    places: Places<'a>,
    /// The path of the `grind` crate.
    grind: TokenStream,
    /// The path of its hidden module.
    private: TokenStream,
    /// The static that holds the image.
    block: Ident,
    /// The module that holds a marker type for each data type.
    markers: Ident,
    native: &'a Code,
    /// The module that holds that.
    native_module: Ident,
    first_error: Option<&'a Diagnostic>,
    undetermined: &'a [Undetermined],
    deferred: Vec<Deferred>,
    /// The declared types that are taken apart, so that grind owns each of their views.
    taken_apart: RefCell<HashSet<DataId>>,
}

/// The error for a block among the items of an `impl` or a trait.
pub fn misplaced_block() -> TokenStream {
    let message = "a `grind!` block cannot stand in an `impl` or a trait\n\
        help: to check a method, put the attribute `#[grind::contract(..)]` on it\n\
        help: to call grind from a method, move the block out, or into the method's body";
    quote!(::core::compile_error! { #message })
}

pub fn block(grind: TokenStream, input: &Input, compiled: Compiled) -> TokenStream {
    let Compiled { interface, image, native, errors, undetermined, imports } = compiled;
    // A module has one function of each name, so blocks that share a module get names that differ.
    let functions = interface.functions.iter().map(|it| (&it.name, &it.passed));
    let first = functions.chain(interface.tests.iter().map(|it| (&it.name, &it.passed))).next();
    let suffix = first.map_or(String::new(), |(name, passed)| {
        // But for those under different conditions.
        let conditions = passed.named("cfg").flat_map(|(_, condition)| condition.chars());
        name.text.chars().chain(conditions.map(|it| if it.is_ascii_alphanumeric() { it } else { '_' })).collect()
    });
    let generator = Generator {
        interface: &interface,
        places: Places { input, imports: &imports },
        private: quote!(#grind::__private),
        grind,
        block: format_ident!("__GRIND_{suffix}"),
        markers: format_ident!("__grind_{suffix}"),
        native: &native,
        native_module: format_ident!("__grind_native_{suffix}"),
        first_error: errors.first(),
        undetermined: &undetermined,
        deferred: image.as_ref().map_or_else(Vec::new, |image| image.deferred.clone()),
        taken_apart: RefCell::default(),
    };
    let identified: HashSet<_> = image.iter().flat_map(Lowered::externs_in_types).collect();
    let image = image.map_or_else(Vec::new, |image| image.into_bytes(|span| generator.places.locate(span)));
    let mut output: TokenStream = errors.iter().map(|error| generator.places.compile_error(error)).collect();
    output.extend(undetermined.iter().filter(|index| !index.is_allowed).map(|index| generator.places.warning(index)));
    output.extend(interface.types.iter().filter(|ty| ty.bound_to.is_none()).map(|ty| generator.data_type(ty)));
    output.extend(interface.functions.iter().map(|function| generator.function(function)));
    output.extend(interface.broken.iter().map(|broken| generator.stub(broken)));
    output.extend(interface.tests.iter().filter(|_| errors.is_empty()).map(|test| generator.test(test)));
    let hidden = generator.hidden_items(&image, &identified);
    match &interface.expression {
        Some(expression) => {
            let expression = generator.expression(expression);
            quote!({ #output #hidden #expression })
        }
        None if first.is_none() => quote!(#output const _: () = { #hidden };),
        None => quote!(#output #hidden),
    }
}

impl Generator<'_> {
    fn hidden_items(&self, image: &[u8], identified: &HashSet<GlobalId>) -> TokenStream {
        let Self { private, block, markers, interface, .. } = self;
        let image = Literal::byte_string(image);
        let externs = interface.externs.iter().map(|function| self.external(function));
        let externs = externs.chain(self.native.bridges.iter().map(|id| self.bridge(*id)));
        let identified = interface.externs.iter().filter(|it| identified.contains(&it.id)).map(|it| self.identity(it));
        let paths = self.places.imports.paths.iter().filter_map(|path| path.to_str());
        let mut items = quote! {
            #[doc(hidden)]
            static #block: #private::Block = #private::Block::new(#image, &[#(#externs),*], &[#(#identified),*]);
            // Makes cargo rebuild when an imported file changes.
            #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*
        };
        items.extend(self.native_items());
        let whole = || interface.types.iter().filter(|ty| !ty.is_broken());
        let names: Vec<_> = interface.types.iter().map(|ty| self.marker_name(ty.id)).collect();
        let mut conversions: TokenStream = whole().map(|ty| self.conversions(ty)).collect();
        let mut done = HashSet::new();
        while let Some(ty) = whole().find(|ty| self.taken_apart.borrow().contains(&ty.id) && done.insert(ty.id)) {
            conversions.extend(self.give(ty));
        }
        if !names.is_empty() {
            items.extend(quote!(#[doc(hidden)] mod #markers { #(pub(super) struct #names<P>(P);)* }));
        }
        let mentions = whole().filter(|ty| ty.bound_to.is_some() && ty.generics.is_empty()).map(|ty| {
            let (conditions, ty) = (self.places.conditions(&ty.passed), self.places.named(ty, &[]));
            quote!(#conditions let _: ::core::marker::PhantomData<#ty>;)
        });
        let lints = interface.types.iter().any(DataType::is_deprecated).then(|| quote!(#[allow(deprecated)]));
        items.extend(quote! {
            #lints
            const _: () = {
                use #private::fallback::*;
                #(impl<P> #private::Single for #markers::#names<P> {})*
                #conversions
                // What only grind uses is not dead, and this is where rustc's search for live code may start.
                #[used]
                static __LIVE: () = { let _ = &#block; #(#mentions)* };
            };
        });
        items
    }

    /// A call of one of the hidden module's functions. rustc would put its error about a path that starts with
    /// `$crate` on the whole block, and not where the call is blamed.
    fn conversion_call(&self, function: &str, marker: &TokenStream, arguments: &TokenStream) -> TokenStream {
        let (private, function) = (&self.private, Ident::new(function, Span::call_site()));
        quote!({ use #private::#function as __convert; __convert::<#marker, _, _>(#arguments) })
    }

    /// Imported files may each bind a private type of the same name, so a repeated name gets a number.
    fn marker_name(&self, id: DataId) -> Ident {
        let name = self.interface.data_type(id).map_or("", |ty| &ty.name.text);
        let is_first = self.interface.types.iter().find(|ty| ty.name.text == name).is_some_and(|ty| ty.id == id);
        places::ident(&if is_first { name.to_owned() } else { format!("{name}_{}", id.0) }, Span::call_site())
    }

    /// A type that rustc knows to be in error, so that it accepts whatever is done with it. It repeats the first
    /// error, which rustc shows only once.
    fn broken_type(&self, generics: &[Ident]) -> TokenStream {
        let (private, error) = (&self.private, self.first_error.map(|error| self.places.compile_error(error)));
        quote!(<([(); #error], #(#generics),*) as #private::Same>::Type)
    }

    /// Stands in for an item whose signature has an error.
    fn stub(&self, broken: &Broken) -> TokenStream {
        let generics = numbered("T", broken.type_generics.unwrap_or(0));
        let (name, ty) = (self.places.defined(&broken.name), self.broken_type(&generics));
        match broken.type_generics {
            Some(_) => quote!(pub type #name<#(#generics),*> = #ty;),
            None => quote!(pub const #name: #ty = loop {};),
        }
    }
}

/// A name of generated code's own. Hygiene does not shield it from the user's items, hence the underscores.
fn local(name: &str) -> Ident {
    crate::check::variable(name, Span::mixed_site())
}

fn numbered(name: &str, count: usize) -> Vec<Ident> {
    (0..count).map(|number| local(&format!("{name}{number}"))).collect()
}

/// The list of `count` values that the machine takes: these at their positions, and `omitted` at the others.
fn positional(count: usize, given: impl Iterator<Item = (usize, TokenStream)>, omitted: &TokenStream) -> TokenStream {
    let mut values = vec![omitted.clone(); count];
    given.for_each(|(position, value)| values[position] = value);
    quote!([#(#values),*])
}
