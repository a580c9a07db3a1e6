//! The function that a contract stands on. Its body is left as tokens, so a mistake in that is rustc's to report.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Error, FnArg, Pat, ReceiverKind, ReturnType, Signature, Type, Visibility};

use super::OnFailure;

pub struct Function {
    pub on_failure: OnFailure,
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    pub parameters: Vec<Parameter>,
    pub body: Group,
}

/// A variable that the signature binds.
pub struct Parameter {
    pub name: Ident,
    pub passing: Passing,
    /// If it is a whole parameter other than `self`: its attributes, and its `mut`.
    pub binding: Option<(TokenStream, TokenStream)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Shared,
    Mutable,
    /// Its type is not written as a reference.
    Owned,
}

/// What the checker's thread is told of the function.
pub struct Facts {
    pub name: String,
    pub parameters: Vec<(String, Passing)>,
    /// Its result type shows a borrow, which may be of a `&mut` parameter.
    pub lends: bool,
    /// Its result type is `!`.
    pub diverges: bool,
}

impl Function {
    pub fn parse(item: TokenStream, on_failure: OnFailure) -> syn::Result<Self> {
        let misplaced = || Error::new(Span::call_site(), "a contract belongs on a function with a body");
        let mut head: Vec<_> = item.into_iter().collect();
        let body = loop {
            match head.pop() {
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => head.extend(group.stream()),
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => break group,
                _ => return Err(misplaced()),
            }
        };
        let parts = |input: ParseStream<'_>| Ok((input.call(Attribute::parse_outer)?, input.parse()?, input.parse()?));
        let (attributes, visibility, signature): (_, _, Signature) =
            parts.parse2(head.into_iter().collect()).map_err(|_| misplaced())?;
        if let Some(keyword) = signature.constness {
            return Err(Error::new(keyword.span, "a `const fn` cannot have a contract, which is checked at run time"));
        }
        if on_failure == OnFailure::Return && (matches!(signature.output, ReturnType::Default) || diverges(&signature))
        {
            let message = "`try_contract` needs a function that returns a `Result`\nhelp: `contract` panics instead";
            return Err(Error::new(signature.ident.span(), message));
        }
        let parameters = signature.inputs.iter().flat_map(parameters).collect();
        Ok(Self { on_failure, attributes, visibility, signature, parameters, body })
    }

    pub fn facts(&self) -> Facts {
        Facts {
            name: self.signature.ident.unraw().to_string(),
            parameters: self.parameters.iter().map(|it| (it.name.unraw().to_string(), it.passing)).collect(),
            lends: any_token(self.signature.output.to_token_stream(), &mut |tree| match tree {
                TokenTree::Punct(punct) => matches!(punct.as_char(), '&' | '\''),
                _ => matches!(tree, TokenTree::Ident(word) if word == "impl"),
            }),
            diverges: diverges(&self.signature),
        }
    }

    /// Where rustc is to report that the result does not fit.
    pub fn result_span(&self) -> Span {
        match &self.signature.output {
            ReturnType::Type(_, ty) => ty.span(),
            ReturnType::Default => self.signature.ident.span(),
        }
    }

    /// Whether its result type is `impl Fn(..)` or the like.
    pub fn gives_closure(&self) -> bool {
        let mut is_call =
            |tree: &TokenTree| matches!(tree, TokenTree::Ident(word) if word.to_string().starts_with("Fn"));
        matches!(&self.signature.output, ReturnType::Type(_, ty)
            if matches!(bare(ty), Type::ImplTrait(_)) && any_token(ty.to_token_stream(), &mut is_call))
    }

    pub fn tracks_caller(&self) -> bool {
        self.attributes.iter().any(|attribute| attribute.path().is_ident("track_caller"))
    }

    /// Whether Rust allows `#[track_caller]` on it.
    pub fn can_track_caller(&self) -> bool {
        let Signature { asyncness, abi, ident, .. } = &self.signature;
        asyncness.is_none() && abi.is_none() && ident != "main"
    }
}

fn diverges(signature: &Signature) -> bool {
    matches!(&signature.output, ReturnType::Type(_, ty) if matches!(bare(ty), Type::Never(_)))
}

fn parameters(input: &FnArg) -> Vec<Parameter> {
    let typed = match input {
        FnArg::Typed(typed) => typed,
        FnArg::Receiver(receiver) => {
            let passing = match &receiver.kind {
                ReceiverKind::Reference(_, _, Some(_)) => Passing::Mutable,
                ReceiverKind::Reference(..) => Passing::Shared,
                ReceiverKind::Typed(_, ty) => passing(ty),
                _ => Passing::Owned,
            };
            return vec![Parameter { name: Ident::new("self", receiver.self_token.span), passing, binding: None }];
        }
    };
    if let Pat::Ident(whole) = &*typed.pat
        && whole.by_ref.is_none()
        && whole.subpat.is_none()
    {
        let attributes = typed.attrs.iter().map(ToTokens::to_token_stream).collect();
        let binding = Some((attributes, whole.mutability.to_token_stream()));
        return vec![Parameter { name: whole.ident.clone(), passing: passing(&typed.ty), binding }];
    }
    // Only the names that a contract uses matter, and rustc says if one of those is no variable.
    let mut names = Vec::new();
    any_token(typed.pat.to_token_stream(), &mut |tree| {
        if let TokenTree::Ident(name) = tree {
            names.push(Parameter { name: name.clone(), passing: Passing::Owned, binding: None });
        }
        false
    });
    names
}

fn passing(ty: &Type) -> Passing {
    match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_some() => Passing::Mutable,
        Type::Reference(_) => Passing::Shared,
        _ => Passing::Owned,
    }
}

/// Without parentheses, and without the invisible ones of `macro_rules!`.
fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(inner) => bare(&inner.elem),
        Type::Paren(inner) => bare(&inner.elem),
        _ => ty,
    }
}

/// Whether `test` holds of any token, at any depth. It sees them from left to right.
pub fn any_token(tokens: TokenStream, test: &mut dyn FnMut(&TokenTree) -> bool) -> bool {
    tokens.into_iter().any(|tree| test(&tree) || matches!(&tree, TokenTree::Group(it) if any_token(it.stream(), test)))
}
