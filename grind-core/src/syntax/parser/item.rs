//! A module and its items.

use super::attribute::{Attribute, Target};
use super::expression::Context;
use super::function::after;
use super::rust::Generated;
use super::{Dialect, Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{
    Attributes, Constructor, Expr, ExprKind, Field, Import, Item, ItemKind, Module, Parameter, RustCode, Signature,
    Statement,
};
use crate::syntax::{Delimiter, Diagnostic, FileId, Span, limits};

/// The rule for what follows an item's name. It gives the end of the item's header too.
type ItemRule<'t> = fn(&mut Parser<'t>) -> Parsed<(ItemKind, Span)>;

const TUPLE_STRUCT: &str = "a struct names its fields; for one without names, write `data Name { Name(A, B) }`";

impl<'t> Parser<'t> {
    pub(super) fn module(&mut self, file: FileId) -> Module {
        let mut module = Module { file, ..Module::default() };
        if let Err(error) = self.inner_attributes(&mut module) {
            self.errors.push(*error);
            self.skip_item(self.position);
        }
        while self.kind() != TokenKind::End {
            let start = self.position;
            let at_item = self.at_item() || self.at_rust_item();
            let parsed = if at_item { self.item(&mut module) } else { self.after_items(&mut module) };
            if let Err(error) = parsed {
                self.fail(*error);
                self.skip_item(start);
            }
            // Parsing goes on past the limit, or the users of later items would be reported.
            self.errors.truncate(limits::SYNTAX_ERRORS);
        }
        module
    }

    fn after_items(&mut self, module: &mut Module) -> Parsed<()> {
        let is_misspelt_item = matches!(self.kind(), TokenKind::Name { .. } | TokenKind::Keyword(Keyword::Reserved))
            && matches!(self.peek(1).kind, TokenKind::Name { .. });
        if matches!(self.dialect, Dialect::File | Dialect::Contract) || is_misspelt_item || self.at(";") {
            return Err(self.not_an_item());
        }
        // Should it not parse, the macro still has to know that it stands where Rust wants an expression.
        module.expression = Some(Expr { kind: ExprKind::Tuple(Vec::new()), span: self.span() });
        self.in_final_expression = true;
        let expression = self.expression();
        self.in_final_expression = false;
        let expression = expression?;
        if self.kind() != TokenKind::End {
            return Err(self.unexpected("the end of the input").note("an expression comes after all items").into());
        }
        module.expression = Some(expression);
        Ok(())
    }

    fn not_an_item(&self) -> Box<Diagnostic> {
        let error = self.unexpected("an item");
        if self.at(";") {
            return error.help("remove this `;`").into();
        }
        if self.dialect == Dialect::Contract {
            return error.help("a contract is a signature, such as `fn(n: Nat where n > 0) -> ?`").into();
        }
        error.note("an item starts with `fn`, `data`, `struct`, `const`, `type`, `extern` or `use`").into()
    }

    /// Adds an item to `module`. Once it has a name it is added even if it is broken.
    fn item(&mut self, module: &mut Module) -> Parsed<()> {
        let attributes = self.outer_attributes()?;
        if self.at_contract() {
            return self.contract(attributes, module);
        }
        let start = self.span();
        let public = self.eat_keyword(Keyword::Pub);
        let restriction = if public { self.restriction()? } else { None };
        let keyword = self.position;
        let (target, rule): (_, ItemRule<'t>) = match self.kind() {
            TokenKind::Keyword(Keyword::Use) => {
                self.attach(attributes, Target::Part);
                return self.import(public, restriction, start, module);
            }
            TokenKind::Keyword(Keyword::Fn) => (Target::Function, Self::function),
            TokenKind::Keyword(Keyword::Struct) => (Target::Data, Self::structure),
            TokenKind::Keyword(Keyword::Const) => (Target::Definition, Self::constant),
            TokenKind::Keyword(Keyword::Type) => (Target::Definition, Self::alias),
            TokenKind::Keyword(Keyword::Extern) => (Target::Extern, Self::external),
            _ if self.peek(0).is_word("data") => (Target::Data, Self::data),
            _ if self.at_rust_item() => {
                self.rust_item(public, module);
                return Ok(());
            }
            TokenKind::End if attributes.is_empty() && !public => return Ok(()),
            _ => return Err(self.not_an_item()),
        };
        if self.bump().kind == TokenKind::Keyword(Keyword::Extern) && !self.eat_keyword(Keyword::Fn) {
            return Err(self.unexpected("`fn`"));
        }
        let name = self.defined_name()?;
        let allow_undetermined = attributes.iter().find_map(Attribute::allow_undetermined);
        let is_generated = public && target != Target::Definition && !attributes.iter().any(Attribute::binds);
        self.generated = match is_generated {
            true => Generated::Item,
            false if target == Target::Function && attributes.iter().any(Attribute::is_test) => Generated::Test,
            false => Generated::Nothing,
        };
        let attributes = Attributes { restriction, ..self.attach(attributes, target) };
        let (kind, header_end) = rule(self).unwrap_or_else(|error| {
            self.fail(*error);
            self.skip_item(keyword);
            let is_data = self.tokens[keyword].is_word("data");
            let constructors = if is_data { self.constructor_names(keyword) } else { Vec::new() };
            (ItemKind::Broken { constructors }, name.span)
        });
        if matches!(kind, ItemKind::Struct { is_view: true, .. }) && attributes.rust.is_none() {
            let error = Diagnostic::new(name.span, "a struct that ends in `..` is a view of a Rust type");
            self.errors.push(error.help("name that type with `#[rust(..)]`, or remove the `..`"));
        }
        module.items.push(Item { name, public, attributes, allow_undetermined, kind, header: start.to(header_end) });
        Ok(())
    }

    fn import(&mut self, public: bool, restriction: Option<RustCode>, start: Span, module: &mut Module) -> Parsed<()> {
        self.bump();
        let path = self.string().map_err(|error| error.help("import a file with `use \"other.grind\";`"))?;
        let ended = self.semicolon();
        module.imports.push(Import { path, public, restriction, span: self.since(start), module: None });
        ended
    }

    fn function(&mut self) -> Parsed<(ItemKind, Span)> {
        let (signature, lets) = self.signature()?;
        let (header_end, start) = (self.last_span(), self.position);
        if !self.at_open(Delimiter::Brace) {
            return Err(self.unexpected("`{`"));
        }
        let body = self.block().map_err(|error| {
            self.fail(*error);
            self.skip_item(start);
        });
        Ok((ItemKind::Function { signature, body: body.ok().map(|body| after(lets, body)) }, header_end))
    }

    fn external(&mut self) -> Parsed<(ItemKind, Span)> {
        let (signature, lets) = self.signature()?;
        if let Some(Statement::Let(first)) = lets.first() {
            return Err(syntax_error(first.pattern.span, "a parameter of an `extern fn` is a name").into());
        }
        let header_end = self.last_span();
        self.expect("=").map_err(|error| error.help("name the Rust function, as in `= crate::function;`"))?;
        let path = self.rust_path()?;
        self.semicolon()?;
        Ok((ItemKind::Extern { signature, path }, header_end))
    }

    /// With it come the `let`s for the parameters that are patterns.
    fn signature(&mut self) -> Parsed<(Signature, Vec<Statement>)> {
        let implicits = self.implicits()?;
        let (parameters, lets) = self.function_parameters()?;
        self.expect("->").map_err(|error| error.help("a function states its result type, which may be `?`"))?;
        let rust_result = self.attributes_of(Target::Parameter)?.rust;
        Ok((Signature { implicits, parameters, result: self.expression_in(Context::BEFORE_BLOCK)?, rust_result }, lets))
    }

    fn constant(&mut self) -> Parsed<(ItemKind, Span)> {
        self.expect(":").map_err(|error| error.help("a constant states its type, which may be `?`"))?;
        let ty = self.expression()?;
        let header_end = self.last_span();
        self.expect("=")?;
        let value = self.expression()?;
        self.semicolon()?;
        Ok((ItemKind::Const { ty, value }, header_end))
    }

    fn alias(&mut self) -> Parsed<(ItemKind, Span)> {
        let parameters = self.type_parameters()?;
        let header_end = self.last_span();
        self.expect("=")?;
        let value = self.expression()?;
        self.semicolon()?;
        Ok((ItemKind::Alias { parameters, value }, header_end))
    }

    fn data(&mut self) -> Parsed<(ItemKind, Span)> {
        let parameters = self.type_parameters()?;
        let sort = if self.eat(":") { Some(self.expression_in(Context::BEFORE_BLOCK)?) } else { None };
        let header_end = self.last_span();
        let constructors = self.list(Delimiter::Brace, Self::constructor)?;
        Ok((ItemKind::Data { parameters, sort, constructors }, header_end))
    }

    fn constructor(&mut self) -> Parsed<Constructor> {
        let Attributes { docs, passed, .. } = self.attributes_of(Target::Member)?;
        let (name, implicits) = (self.defined_name()?, self.implicits()?);
        let braces = self.at_open(Delimiter::Brace);
        let fields = if braces {
            self.short_list(Delimiter::Brace, |parser| parser.named_field(Target::Member))?
        } else {
            self.optional_list(Self::field)?
        };
        let result = if self.eat("->") { Some(self.expression()?) } else { None };
        Ok(Constructor { name, docs, passed, implicits, fields, braces, result })
    }

    fn field(&mut self) -> Parsed<Field> {
        let Attributes { docs, passed, .. } = self.attributes_of(Target::Member)?;
        if !self.at_label(0) {
            return Ok(Field { name: None, docs, passed, accessor: None, ty: self.expression()? });
        }
        let name = self.binder()?;
        self.expect(":")?;
        Ok(Field { ty: self.type_of(&name, Context::FREE)?, name: Some(name), docs, passed, accessor: None })
    }

    fn structure(&mut self) -> Parsed<(ItemKind, Span)> {
        let at_types = self.at_open(Delimiter::Parenthesis) && !self.at_label(1);
        if at_types && matches!(self.peek(1).kind, TokenKind::Name { .. }) {
            return Err(self.unexpected("`{`").help(TUPLE_STRUCT).into());
        }
        let parameters = self.parameters_of_type(Self::rust_parameter)?;
        let header_end = self.last_span();
        if self.at(";") {
            return Err(self.unexpected("`{`").help(TUPLE_STRUCT).into());
        }
        let entries = self.short_list(Delimiter::Brace, Self::field_or_rest)?;
        let is_view = matches!(entries.last(), Some(None));
        let fields: Vec<_> = entries.into_iter().flatten().collect();
        let mut accessors = parameters.iter().flat_map(|it| &it.rust).chain(fields.iter().flat_map(|it| &it.accessor));
        if let Some(accessor) = accessors.next().filter(|_| !is_view) {
            let error = Diagnostic::new(accessor.span, "only a view has accessors");
            return Err(error
                .help("end the fields with `..`; grind then reads the value, but cannot build one")
                .into());
        }
        Ok((ItemKind::Struct { parameters, fields, is_view }, header_end))
    }

    /// `None` for the `..` that ends a view.
    fn field_or_rest(&mut self) -> Parsed<Option<Field>> {
        if !self.eat("..") {
            return self.named_field(Target::Field).map(Some);
        }
        if self.at_close(Delimiter::Brace) {
            Ok(None)
        } else {
            Err(self.unexpected("`}`").help("`..` comes last").into())
        }
    }

    fn named_field(&mut self, target: Target) -> Parsed<Field> {
        let Attributes { docs, passed, rust: accessor, .. } = self.attributes_of(target)?;
        if self.kind() == TokenKind::Keyword(Keyword::Pub) {
            return Err(self.unexpected("a name").help("fields are as public as their struct; remove `pub`").into());
        }
        let name = self.name()?;
        self.expect(":")?;
        Ok(Field { ty: self.type_of(&name, Context::FREE)?, name: Some(name), docs, passed, accessor })
    }

    fn type_parameters(&mut self) -> Parsed<Vec<Parameter>> {
        self.parameters_of_type(Self::parameter)
    }

    fn parameters_of_type(&mut self, parameter: fn(&mut Self) -> Parsed<Parameter>) -> Parsed<Vec<Parameter>> {
        if self.at("<") {
            return Err(self.unexpected("`(`").help("a type's parameters are written `(A: Type)`").into());
        }
        self.optional_list(parameter)
    }

    /// A list in parentheses, if there is one.
    pub(super) fn optional_list<T>(&mut self, element: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.at_open(Delimiter::Parenthesis) { self.short_list(Delimiter::Parenthesis, element) } else { Ok(vec![]) }
    }

    pub(super) fn parameter(&mut self) -> Parsed<Parameter> {
        self.docs()?;
        let name = self.binder()?;
        self.expect(":").map_err(|error| error.help("a parameter states its type, which may be `?`"))?;
        Ok(Parameter { ty: Some(self.type_of(&name, Context::FREE)?), name, rust: None })
    }

    /// A parameter that may have `#[rust(..)]`.
    fn rust_parameter(&mut self) -> Parsed<Parameter> {
        let rust = self.attributes_of(Target::Parameter)?.rust;
        Ok(Parameter { rust, ..self.parameter()? })
    }

    pub(super) fn implicits(&mut self) -> Parsed<Vec<Parameter>> {
        if !self.at("<") {
            return Ok(Vec::new());
        }
        self.list_between("<", ">", |parser| parser.loose_parameter(Context::IN_ANGLES))
    }

    /// A parameter that may leave its type out.
    pub(super) fn loose_parameter(&mut self, context: Context) -> Parsed<Parameter> {
        if self.kind() == TokenKind::Keyword(Keyword::Const) && self.at_label(1) {
            return Err(self.unexpected("a name").help("leave `const` out, as in `<n: Nat>`").into());
        }
        let name = self.binder()?;
        Ok(Parameter { ty: if self.eat(":") { Some(self.type_of(&name, context)?) } else { None }, name, rust: None })
    }
}
