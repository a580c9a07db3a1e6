//! Functions. Each gives an `Option`, and `?` passes a `None` on.

use std::fmt::Write;

use super::{Types, several, tuple};
use crate::native::ir::{Arm, Atom, Block, Expr, Function, FunctionId, Loop, Operation, Pattern, Repr, Statement, Var};
use crate::native::optimize::{Modes, Optimized};

/// Unoptimized, inlining only makes frames larger.
const INLINE: &str = "#[cfg_attr(not(debug_assertions),inline(always))]";

pub struct Printer<'a> {
    code: &'a Optimized,
    id: FunctionId,
    pub function: &'a Function,
    pub modes: &'a Modes,
    pub types: Types<'a>,
    /// For each variable, whether anything names it.
    is_used: Vec<bool>,
    /// For each variable, whether it is a vector that stays the buffer that it was built in.
    pub is_unfinished: Vec<bool>,
    /// Whether the stack has been checked on the way here.
    has_checked: bool,
    text: String,
}

pub fn write(code: &Optimized, id: FunctionId, text: &mut String) {
    let (mut printer, group) = (Printer::new(code, id), code.calls.loop_of(id));
    let (stack, result) = (
        if code.calls.needs_stack(id) { "s:Stack," } else { "" },
        several(&printer.types.all(&printer.function.results)),
    );
    let parameters =
        printer.function.parameters.iter().map(|var| format!("mut v{}:{},", var.0, printer.type_of(*var, "'a ")));
    let signature = format!("({stack}{}) -> Option<{result}>", parameters.collect::<String>());
    let _ = if code.calls.is_unrolled(id) {
        let (number, all) = (id.0, names(&printer.function.parameters).join(","));
        write!(
            text,
            "fn f{number}<'a>{signature} {{ h{number}::<true>(s,{all}) }} \
            {INLINE} fn u{number}<'a,const OUTER:bool>{signature} {{ \
                if OUTER {{ h{number}::<false>(s,{all}) }} else {{ s.check()?; f{number}(s,{all}) }} \
            }} \
            {INLINE} fn h{number}<'a,const OUTER:bool>{signature} {{"
        )
    } else {
        write!(text, "{} fn f{}<'a>{signature} {{", if code.calls.is_inlined(id) { INLINE } else { "#[inline]" }, id.0)
    };
    let _ = match group {
        [] if printer.function.is_constant => writeln!(
            text,
            "::std::thread_local!(static K: Constant<{result}> = const {{ Constant::new() }}); constant(&K, || {{ {} }}) }}",
            printer.body()
        ),
        [] => writeln!(text, "{} }}", printer.body()),
        [_] => writeln!(text, "loop {{ {} }} }}", printer.body()),
        [first, ..] => {
            writeln!(text, "g{}({}{}) }}", first.0, if stack.is_empty() { "" } else { "s," }, printer.state())
        }
    };
    if group.len() > 1 && group[0] == id {
        let (mut variants, mut arms) = (String::new(), String::new());
        for member in group {
            let mut printer = Printer::new(code, *member);
            let types: Vec<_> = printer.function.parameters.iter().map(|var| printer.type_of(*var, "'a ")).collect();
            let _ = write!(variants, "F{}{},", member.0, tuple(&[&types[..], &["&'a ()".into()]].concat()));
            let _ = writeln!(arms, "{} => {{ {} }}", printer.state(), printer.body());
        }
        let _ =
            writeln!(text, "enum S{0}<'a> {{ {variants} }} fn g{0}({stack}mut t: S{0}) -> Option<{result}> {{", id.0);
        let _ = writeln!(text, "loop {{ match t {{ {arms} }} }} }}");
    }
}

impl<'a> Printer<'a> {
    fn new(code: &'a Optimized, id: FunctionId) -> Self {
        let (function, modes) = (&code.module.functions[id.0], &code.modes[id.0]);
        let [mut is_used, mut is_unfinished] = [(); 2].map(|()| vec![false; function.variables.len()]);
        function.body.walk(&mut |expr, outputs| {
            let range = if let Expr::Loop(repeat) = expr { &repeat.range[..] } else { &[] };
            expr.operands().iter().chain(range).filter_map(|atom| atom.var()).for_each(|var| is_used[var.0] = true);
            if let Expr::Operation(Operation::Finish, _) = expr {
                is_unfinished[outputs[0].0] = !modes.is_consumed(outputs[0]);
            }
        });
        let types = Types(&code.module.layouts);
        Self { code, id, function, modes, types, is_used, is_unfinished, has_checked: false, text: String::new() }
    }

    fn type_of(&self, var: Var, lifetime: &str) -> String {
        let repr = self.function.variables[var.0];
        if self.modes.is_borrowed(var) {
            format!("&{lifetime}{}", self.types.referent(repr))
        } else {
            self.types.owned(repr)
        }
    }

    /// Its own variant of the state of a loop of several functions, on its parameters.
    fn state(&self) -> String {
        self.state_of(self.id, &names(&self.function.parameters))
    }

    fn state_of(&self, member: FunctionId, parts: &[String]) -> String {
        format!("S{}::F{}{}", self.code.calls.loop_of(member)[0].0, member.0, tuple(&[parts, &["&()".into()]].concat()))
    }

    fn body(&mut self) -> String {
        self.block(&self.function.body, true);
        std::mem::take(&mut self.text)
    }

    fn put(&mut self, parts: &[&str]) {
        parts.iter().for_each(|part| self.text.push_str(part));
    }

    fn drop_all(&mut self, variables: &[Var]) {
        variables.iter().for_each(|var| _ = write!(self.text, "drop(v{});", var.0));
    }

    /// One in tail position returns, or goes on to the next turn of the function's loop.
    fn block(&mut self, block: &Block, is_tail: bool) {
        let has_checked = self.has_checked;
        self.drop_all(&block.drops);
        for statement in &block.statements {
            self.statement(statement);
            self.drop_all(&statement.drops);
        }
        let leave = if self.code.calls.loop_of(self.id).is_empty() { "" } else { "return " };
        match &block.result {
            Expr::Values(atoms) if is_tail => self.put(&[leave, "Some(", &several(&self.take_all(atoms)), ")"]),
            Expr::Values(atoms) => self.put(&[&several(&self.take_all(atoms))]),
            Expr::Match(scrutinee, arms) => self.branch(*scrutinee, arms, is_tail),
            Expr::Call(callee, arguments) if self.code.calls.loop_of(self.id).contains(callee) => {
                self.jump(*callee, arguments)
            }
            Expr::Call(callee, arguments) => {
                let call = self.call(*callee, arguments);
                self.put(&[leave, &call]);
            }
            _ if is_tail => self.put(&[leave, "give_up()"]),
            _ => self.put(&["give_up()?"]),
        }
        self.has_checked = has_checked;
    }

    fn statement(&mut self, Statement { outputs, expr, .. }: &Statement) {
        let pattern = several(&names(outputs));
        let typed =
            || format!("let {pattern}:{}=", several(&Vec::from_iter(outputs.iter().map(|var| self.type_of(*var, "")))));
        match expr {
            Expr::Operation(Operation::Unpack, whole) => {
                let source = if let Atom::Moved(_) = whole[0] { self.take(whole[0]) } else { self.place(whole[0]) };
                let (patterns, rest) = self.bindings(outputs, matches!(whole[0], Atom::Moved(_)));
                self.put(&["let ", &tuple(&patterns), "=", &source, ";", &rest]);
            }
            Expr::Operation(operation, operands) => self.put(&[&self.operation(operation, operands, outputs)]),
            Expr::Call(callee, arguments) => {
                let call = self.call(*callee, arguments);
                self.put(&["let ", &pattern, "=", &call, "?;"]);
            }
            Expr::Match(scrutinee, arms) => {
                self.put(&[&typed()]);
                self.branch(*scrutinee, arms, false);
                self.put(&[";"]);
            }
            Expr::Loop(repeat) => self.repeat(repeat, outputs),
            Expr::Values(_) | Expr::GiveUp => self.put(&[&typed(), "give_up()?;"]),
        }
        self.put(&["\n"]);
    }

    fn repeat(&mut self, Loop { counter, range, initial, until, body }: &Loop, state: &[Var]) {
        for (var, start) in state.iter().zip(initial) {
            let _ = write!(self.text, "let mut v{}={};", var.0, self.take(*start));
        }
        let _ = write!(self.text, "for v{} in {}..{} {{", counter.0, self.take(range[0]), self.take(range[1]));
        self.put(&[&several(&names(state)), "={"]);
        self.block(body, false);
        self.put(&["};"]);
        if let Some(decisive) = until {
            let _ = write!(self.text, "if v{}=={decisive} {{break}}", state[0].0);
        }
        self.put(&["}"]);
    }

    fn arguments(&self, callee: FunctionId, arguments: &[Atom]) -> Vec<String> {
        let (parameters, modes) = (&self.code.module.functions[callee.0].parameters, &self.code.modes[callee.0]);
        let pass =
            |(var, atom): (&Var, &Atom)| if modes.is_borrowed(*var) { self.lend(*atom) } else { self.take(*atom) };
        parameters.iter().zip(arguments).map(pass).collect()
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Atom]) -> String {
        if callee == self.id && self.code.calls.is_unrolled(callee) {
            return format!("u{}::<OUTER>(s,{})", callee.0, self.arguments(callee, arguments).join(","));
        }
        if self.code.calls.are_recursive(self.id, callee) && !std::mem::replace(&mut self.has_checked, true) {
            self.put(&["s.check()?;"]);
        }
        super::call(self.code, callee, "s", &self.arguments(callee, arguments))
    }

    fn jump(&mut self, callee: FunctionId, arguments: &[Atom]) {
        let mut values = self.arguments(callee, arguments);
        if self.code.calls.loop_of(self.id).len() > 1 {
            return self.put(&["t=", &self.state_of(callee, &values), ";"]);
        }
        let mut places = names(&self.function.parameters);
        for position in (0..places.len()).rev() {
            if places[position] == values[position] {
                places.remove(position);
                values.remove(position);
            }
        }
        self.put(&[&several(&places), "=", &several(&values), ";"]);
    }

    /// A pattern for each field, and the statements that make its variable of what that binds.
    fn bindings(&self, fields: &[Var], is_moved: bool) -> (Vec<String>, String) {
        let (mut patterns, mut rest) = (Vec::new(), String::new());
        for &var in fields {
            let (name, is_owned) = (format!("v{}", var.0), self.modes.is_owned(var));
            patterns.push(match is_owned {
                false if !self.is_used[var.0] => "_".into(),
                _ if is_moved || !(is_owned || self.modes.is_borrowed(var)) => name,
                true => {
                    let _ = write!(rest, "let {name}={name}.clone();");
                    format!("ref {name}")
                }
                false => {
                    let _ = write!(rest, "let {name}:{}={name};", self.type_of(var, ""));
                    format!("ref {name}")
                }
            });
        }
        (patterns, rest)
    }

    fn branch(&mut self, scrutinee: Atom, arms: &[Arm], is_tail: bool) {
        let repr = self.function.repr(scrutinee);
        self.put(&["match ", &if repr == Repr::STR { self.lend(scrutinee) } else { self.place(scrutinee) }, " {"]);
        for arm in arms {
            let (patterns, mut start) = self.bindings(&arm.fields, arm.takes_apart);
            let pattern = match arm.pattern {
                Pattern::Constant(constant) => self.take(constant).replace(['(', ')'], ""),
                Pattern::Text(ref text) => format!("{text:?}"),
                Pattern::AtLeast(least) => format!("{least}.. "),
                Pattern::Other => "_".into(),
                Pattern::Variant(variant) if self.types.is_boxed(repr, variant) => {
                    let (node, fields) = if arm.takes_apart { ("n", "n.into_fields()") } else { ("ref n", "**n") };
                    start = format!("let {}={fields};{start}", tuple(&patterns));
                    self.types.variant(repr, variant, &[node.into()])
                }
                Pattern::Variant(variant) => self.types.variant(repr, variant, &patterns),
            };
            self.put(&[&pattern, "=>{", &start]);
            self.block(&arm.body, is_tail);
            self.put(&["}\n"]);
        }
        self.put(&["}"]);
    }
}

fn names(variables: &[Var]) -> Vec<String> {
    variables.iter().map(|var| format!("v{}", var.0)).collect()
}
