//! The signature that ends a contract: `fn<n: Nat>(self: Stack(n + 1) => Stack(n)) -> ?`.

use super::attribute::{Attribute, Target};
use super::expression::Context;
use super::{Dialect, Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Contract, Expr, ExprKind, Ident, Item, ItemKind, Module, Parameter, RustCode, Signature};
use crate::syntax::{Delimiter, Span};

/// The name of its item, which no other can have or mention.
const NAME: &str = "this contract";

/// A parameter, and after a `=>` its type on return.
type Changing = (Parameter, Option<(Span, Expr)>);

impl Parser<'_> {
    pub(super) fn at_contract(&self) -> bool {
        let is_named = matches!(self.peek(1).kind, TokenKind::Name { .. });
        self.dialect == Dialect::Contract && self.kind() == TokenKind::Keyword(Keyword::Fn) && !is_named
    }

    /// Adds it as an extern, whose result is a tuple: the result, each type after a `=>`, and `()`.
    pub(super) fn contract(&mut self, attributes: Vec<Attribute>, module: &mut Module) -> Parsed<()> {
        let name = Ident { name: NAME.into(), span: self.bump().span };
        let implicits = self.implicits()?;
        let written = self.short_list(Delimiter::Parenthesis, Self::changing_parameter)?;
        let unknown = Expr { kind: ExprKind::Unknown, span: name.span };
        let result = if self.eat("->") { self.expression()? } else { unknown };
        let (header, span) = (self.since(name.span), result.span);
        self.eat(";");
        if self.kind() != TokenKind::End {
            return Err(self.unexpected("the end of the contract").note("items come before its `fn`").into());
        }
        let (parameters, changes): (Vec<_>, Vec<_>) = written.into_iter().unzip();
        let arrows = changes.iter().map(|change| change.as_ref().map(|(arrow, _)| *arrow)).collect();
        let ends = changes.into_iter().flatten().map(|(_, ty)| ty);
        let exits = [result].into_iter().chain(ends).chain([Expr { kind: ExprKind::Tuple(Vec::new()), span }]);
        let result = Expr { kind: ExprKind::Tuple(exits.collect()), span };
        module.contract = Some(Contract { item: module.items.len(), arrows });
        module.items.push(Item {
            public: true,
            allow_undetermined: attributes.iter().find_map(Attribute::allow_undetermined),
            attributes: self.attach(attributes, Target::Extern),
            kind: ItemKind::Extern {
                signature: Signature { implicits, parameters, result, rust_result: None },
                path: RustCode { text: NAME.into(), span: name.span },
            },
            name,
            header,
        });
        Ok(())
    }

    fn changing_parameter(&mut self) -> Parsed<Changing> {
        if self.at("&") || self.peek(0).text == "mut" {
            let error = syntax_error(self.span(), "a parameter of a contract is a name and a type");
            return Err(error.help("write `self: T` or `xs: T`, however Rust passes it").into());
        }
        let parameter = self.parameter()?;
        if let Some(rust) = &parameter.rust {
            return Err(syntax_error(rust.span, "the Rust types of a contract are those of its function").into());
        }
        let start = self.span();
        let arrow = self.eat("=>").then(|| self.since(start));
        let change = arrow.map(|arrow| self.type_of(&parameter.name, Context::FREE).map(|ty| (arrow, ty)));
        Ok((parameter, change.transpose()?))
    }
}
