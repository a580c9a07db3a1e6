//! The part of a contract that needs a large stack, and so may not touch Rust's tokens.

use grind_core::calculus::{Global, GlobalId, Program, Term};
use grind_core::elaborate::{self, Checked, Options};
use grind_core::lint::{self, Undetermined};
use grind_core::lower::{Lowered, Lowering, lower};
use grind_core::native::signature::{self, Check, Exits};
use grind_core::syntax::tree::{self, ExprKind, ItemKind, Module};
use grind_core::syntax::{self, Diagnostic, Span, Token};

use super::function::{Facts, Passing};
use crate::check::OnMachine;
use crate::compile::{Imports, manifest_folder};
use crate::model::{self, Interface, ParameterKind, Shape, USE_UNKNOWN};

const NOT_LOOKED_AT: &str = "write `?` in its place, and the contract will not look at it";

pub struct Compiled {
    pub imports: Imports,
    pub contract: Result<Contract, Vec<Diagnostic>>,
}

pub struct Contract {
    pub interface: Interface,
    /// From its `fn` to its end.
    pub header: Span,
    pub arguments: Vec<Matched>,
    /// What is checked on return after the result, by position among `arguments`. `None` if nothing at all is.
    pub exits: Option<Vec<usize>>,
    pub method: Method,
    pub undetermined: Vec<Undetermined>,
}

/// A parameter of both the contract and the function.
pub struct Matched {
    /// Among all of grind's parameters, and among the function's.
    pub position: usize,
    pub rust: usize,
    /// Where the contract names it.
    pub span: Span,
    shape: Shape,
}

pub enum Method {
    Native(Check),
    Machine(OnMachine, Box<Lowered>),
}

/// The contract as it is written.
struct Written<'m> {
    item: &'m tree::Item,
    signature: &'m tree::Signature,
    arrows: &'m [Option<Span>],
}

pub fn compile(tokens: Vec<Token<'static>>, function: &Facts) -> Compiled {
    let mut loaded = syntax::load_contract("", tokens, vec![], &manifest_folder());
    let (checked, errors) = (elaborate::check(&loaded.modules, Options::default()), std::mem::take(&mut loaded.errors));
    let contract = match (Written::find(&loaded.modules), [errors, checked.errors.clone()].concat()) {
        (Some(written), errors) if errors.is_empty() => written.compile(&loaded.modules, checked, function),
        (_, errors) if errors.is_empty() => {
            let error = Diagnostic::new(
                Span { file: syntax::FileId::ROOT, start: u32::MAX, end: u32::MAX },
                "a contract ends in a signature",
            );
            Err(vec![error.help("write one such as `fn<n: Nat>(a: Vec(Float, n), b: Vec(Float, n)) -> ?`")])
        }
        (_, errors) => Err(errors),
    };
    Compiled { imports: Imports::of(loaded), contract }
}

impl<'m> Written<'m> {
    fn find(modules: &'m [Module]) -> Option<Self> {
        let root = modules.last()?;
        let tree::Contract { item, arrows } = root.contract.as_ref()?;
        let item = &root.items[*item];
        let ItemKind::Extern { signature, .. } = &item.kind else { return None };
        Some(Self { item, signature, arrows })
    }

    fn compile(&self, modules: &[Module], mut checked: Checked, function: &Facts) -> Result<Contract, Vec<Diagnostic>> {
        let is_it = |global: &Global| global.declaration.span == self.item.name.span;
        let id = GlobalId(checked.program.globals.iter().position(is_it).expect("each item of the root has a global"));
        checked.program.globals[id.0].declaration.name = function.name.as_str().into();
        let (mut interface, mut errors) = model::interface(modules, &checked);
        // A contract generates no type, and converts nothing to a `Value`.
        for help in errors.iter_mut().flat_map(|error| &mut error.help) {
            match help.split_once(" `pub`, or ") {
                Some((_, binding)) => {
                    *help = format!("{binding}, or `pub use` the file from which a block generates it")
                }
                None if help == USE_UNKNOWN => *help = NOT_LOOKED_AT.into(),
                None => {}
            }
        }
        let position = interface.externs.iter().position(|it| it.id == id).expect("a contract is an extern");
        let signature = interface.externs.remove(position).signature;
        let arguments = self.match_parameters(&signature, function, &mut errors);
        let (changed, unchanged) = self.exits(&arguments, function, &mut errors);
        errors.extend(self.refuse_rust(&checked.program, id));
        if !errors.is_empty() {
            errors.sort_by_key(|error| error.span);
            return Err(errors);
        }
        let mut undetermined = lint::undetermined(modules, &checked.program);
        undetermined.retain(|index| index.header == self.item.header);
        let again: Vec<_> = unchanged.iter().map(|argument| arguments[*argument].position).collect();
        signature::check_again(&mut checked.program.globals[id.0], &again);

        let native = signature::check(&checked.program, &checked.program[id], Exits::Listed);
        let method =
            native.map_or_else(|| on_machine(&checked.program, id, &signature, &arguments, &unchanged), Method::Native);
        let ExprKind::Tuple(written) = &self.signature.result.kind else { unreachable!("the exits are a tuple") };
        let (exits, is_result_seen) = ([changed, unchanged].concat(), !matches!(written[0].kind, ExprKind::Unknown));
        let exits = Some(exits).filter(|exits| !function.diverges && (is_result_seen || !exits.is_empty()));
        Ok(Contract { interface, header: self.item.header, arguments, exits, method, undetermined })
    }

    /// The written parameter at this position among all of grind's.
    fn parameter(&self, position: usize) -> usize {
        position - self.signature.implicits.len()
    }

    fn match_parameters(
        &self,
        signature: &model::Signature,
        function: &Facts,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Matched> {
        let mut matched = Vec::new();
        for parameter in signature.parameters.iter().filter(|it| !matches!(it.kind, ParameterKind::Nothing)) {
            let (name, position) = (&parameter.name, parameter.position);
            let span = self.signature.parameters[self.parameter(position)].name.span;
            match (&parameter.kind, function.parameters.iter().rposition(|(rust, _)| rust == name && name != "_")) {
                (ParameterKind::Value(shape), Some(rust)) => {
                    matched.push(Matched { position, rust, span, shape: shape.clone() })
                }
                (ParameterKind::Value(Shape::Broken), None) => {}
                (_, Some(_)) => {
                    let message =
                        format!("a contract cannot check the function `{name}`, since that would change its Rust type");
                    errors.push(Diagnostic::new(span, message).help(NOT_LOOKED_AT));
                }
                (_, None) => {
                    let names: Vec<_> = function.parameters.iter().map(|(name, _)| format!("`{name}`")).collect();
                    let note =
                        if names.is_empty() { "it has none".into() } else { format!("it has {}", names.join(", ")) };
                    let error =
                        Diagnostic::new(span, format!("`{}` has no parameter `{name}`", function.name)).note(note);
                    errors.push(
                        error.help("parameters are matched by name; an index that is none of them goes in `<..>`"),
                    );
                }
            }
        }
        matched
    }

    /// The arguments that are checked on return: at the type after their `=>`, and at the one that they had.
    fn exits(&self, arguments: &[Matched], function: &Facts, errors: &mut Vec<Diagnostic>) -> (Vec<usize>, Vec<usize>) {
        let (mut changed, mut unchanged) = (Vec::new(), Vec::new());
        for (written, (parameter, arrow)) in self.signature.parameters.iter().zip(self.arrows).enumerate() {
            let argument = arguments.iter().position(|it| self.parameter(it.position) == written);
            let is_mutable = argument.is_some_and(|it| function.parameters[arguments[it].rust].1 == Passing::Mutable);
            let is_seen = parameter.ty.as_ref().is_some_and(|ty| !matches!(ty.kind, ExprKind::Unknown));
            let name = &parameter.name.name;
            match arrow {
                None => unchanged.extend(argument.filter(|_| is_mutable && is_seen && !function.lends)),
                Some(_) if errors.iter().any(|error| error.span == parameter.name.span) => {}
                Some(arrow) if !is_mutable => {
                    let error = Diagnostic::new(*arrow, format!("`=>` needs a `&mut` parameter, and `{name}` is none"));
                    errors.push(error.help("say what the function gives back in its result type"));
                }
                Some(arrow) if function.lends => {
                    let error = Diagnostic::new(*arrow, format!("`{name}` cannot be checked on return"));
                    errors.push(
                        error
                            .note("the Rust result type shows a borrow, which may be of it")
                            .help("remove the `=>` and its type"),
                    );
                }
                Some(_) => changed.extend(argument),
            }
        }
        (changed, unchanged)
    }

    fn refuse_rust(&self, program: &Program, id: GlobalId) -> Option<Diagnostic> {
        let mut used = None;
        program[id].ty.any(&mut |term, _| {
            used = match term {
                Term::Global(id) => Some(&program[*id].declaration),
                Term::Data(id, _) => Some(&program[*id].declaration),
                _ => None,
            };
            used.is_some_and(|it| it.calls_rust)
        });
        let name = &used.filter(|it| it.calls_rust)?.name;
        let error = Diagnostic::new(self.item.header, format!("a contract cannot use `{name}`, which calls an extern"));
        Some(error.help(
            "let an accessor of a view call the Rust function: `#[rust(|x| is_valid(x))] valid: Bool where valid`",
        ))
    }
}

/// `unchanged` are the arguments that are checked again at the types that they had.
fn on_machine(
    program: &Program,
    id: GlobalId,
    signature: &model::Signature,
    arguments: &[Matched],
    unchanged: &[usize],
) -> Method {
    let argument = |position| arguments.iter().find(|it| it.position == position).map(|it| it.shape.clone());
    let mut shapes: Vec<_> =
        (0..signature.arity).map(|position| argument(position).unwrap_or(Shape::Unknown)).collect();
    let pairs = std::iter::successors(Some(&signature.result), |pair| pair.parts().get(1));
    shapes.extend(pairs.filter_map(|pair| pair.parts().first()).cloned());
    shapes.extend(unchanged.iter().map(|argument| arguments[*argument].shape.clone()));
    let values = shapes.into_iter().zip(signature::demands(program, &program[id])).collect();
    Method::Machine(OnMachine { id, values }, Box::new(lower(program, &Lowering { roots: &[id], tally: false })))
}
