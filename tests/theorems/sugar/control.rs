//! Random blocks, matches and early returns.

use std::rc::Rc;

use super::model::{Env, Outcome, Ty, Value};
use super::patterns::Spelt;
use super::writer::{Code, NAMES, Variable, Writer};

/// The result type of the function or closure, where a `return` may stand.
type Returns<'t> = Option<&'t Ty>;

/// What a statement does to the variables, unless it leaves.
type Step = Box<dyn Fn(&Env) -> Result<Env, Value>>;

struct Arm {
    pattern: Spelt,
    guard: Option<Code>,
    body: Code,
}

fn unit() -> Code {
    Code::new("{}".into(), |_| Ok(Value::Data("MkUnit", Vec::new())))
}

fn first_match(arms: &[Arm], value: &Value, env: &Env) -> Outcome {
    for Arm { pattern, guard, body } in arms {
        for env in pattern.pattern.matches(value).into_iter().map(|bindings| env.with(bindings)) {
            if guard.as_ref().map_or(Ok(true), |guard| guard.run(&env).map(|it| it.is_true()))? {
                return body.run(&env);
            }
        }
    }
    panic!("the arms cover their type")
}

impl Writer {
    /// An expression of type `ty`, or without one a statement.
    pub fn branching(&mut self, ty: Option<&Ty>, returns: Returns) -> Code {
        if self.fuel == 0 {
            return self.branch(ty, returns);
        }
        self.fuel -= 1;
        match self.below(10) {
            0..=4 => self.analysis(ty, returns),
            5 | 6 => {
                let condition = self.expression(&Ty::Bool, 2);
                let (yes, no) = (self.branch(ty, returns), self.otherwise(ty, returns));
                let text = format!("if ({}) {{ {} }}{}", condition.text, yes.text, no.text);
                Code::new(text, move |env| if condition.run(env)?.is_true() { yes.run(env) } else { no.run(env) })
            }
            _ => {
                self.note("have `if let`");
                let (scrutinee, of) = self.scrutinee();
                let pattern = self.pattern(&of);
                let yes = self.with(pattern.variables.clone(), |it| it.branch(ty, returns));
                let no = self.otherwise(ty, returns);
                let text = format!("if let {} = {} {{ {} }}{}", pattern.text, scrutinee.text, yes.text, no.text);
                let arms =
                    [(pattern, yes), (Spelt::wildcard(), no)].map(|(pattern, body)| Arm { pattern, guard: None, body });
                Code::new(text, move |env| first_match(&arms, &scrutinee.run(env)?, env))
            }
        }
    }

    /// An `else` with its keyword, which a statement may leave out.
    fn otherwise(&mut self, ty: Option<&Ty>, returns: Returns) -> Code {
        if ty.is_none() && self.chance(65) {
            return Code { text: String::new(), ..unit() };
        }
        let branch = self.branch(ty, returns);
        Code { text: format!(" else {{ {} }}", branch.text), ..branch }
    }

    fn branch(&mut self, ty: Option<&Ty>, returns: Returns) -> Code {
        match (ty, returns, self.below(100)) {
            (_, _, 0..25) if self.fuel > 0 => self.branching(ty, returns),
            (Some(ty), _, 25..40) if self.fuel > 0 => self.block(ty, returns),
            (Some(_), Some(result), 40..52) | (None, Some(result), 25..70) => self.leave(result),
            (Some(ty), ..) => self.expression(ty, 2),
            (None, ..) => unit(),
        }
    }

    fn leave(&mut self, result: &Ty) -> Code {
        self.note("have `return`");
        let value = self.expression(result, 2);
        Code::new(format!("return {}", value.text), move |env| Err(value.run(env)?))
    }

    /// A variable, a tuple of two, or a computation.
    pub fn scrutinee(&mut self) -> (Code, Ty) {
        let one = |it: &mut Self, is_part: bool| {
            let is_tree = it.is_recursive && it.chance(50);
            match it.find(|variable| !variable.is_matched && (!is_tree || variable.ty == Ty::Tree)) {
                Some(at) if is_part || it.chance(85) => {
                    it.scope[at].is_matched = it.scope[at].ty == Ty::Vec;
                    (it.scope[at].code(), it.scope[at].ty.clone())
                }
                _ => {
                    let ty = it.ty(1);
                    (it.ascribed(&ty, 2), ty)
                }
            }
        };
        if self.chance(70) {
            return one(self, false);
        }
        let ((first, a), (second, b)) = (one(self, true), one(self, true));
        (
            Code::of("($, $)", vec![first, second], |parts| Value::Data("MkPair", parts)),
            Ty::Pair(Rc::new(a), Rc::new(b)),
        )
    }

    fn analysis(&mut self, ty: Option<&Ty>, returns: Returns) -> Code {
        let (scrutinee, of) = self.scrutinee();
        let mut patterns: Vec<_> = (0..1 + self.below(3)).map(|_| (self.pattern(&of), self.chance(45))).collect();
        let last = if self.chance(40) { self.cover(&of) } else { vec![Spelt::wildcard()] };
        self.features.extend((last.len() > 1).then_some("cover a type without `_`"));
        patterns.extend(last.into_iter().map(|pattern| (pattern, false)));
        let (mut arms, mut text) = (Vec::new(), format!("match {} {{", scrutinee.text));
        for (pattern, is_guarded) in patterns {
            let (guard, body) = self.with(pattern.variables.clone(), |it| {
                it.features.extend(is_guarded.then_some("have a guard"));
                let guard = is_guarded.then(|| it.bound().map_or_else(|| it.expression(&Ty::Bool, 2), |it| it.0));
                (guard, it.branch(ty, returns))
            });
            let condition = guard.as_ref().map_or(String::new(), |guard| format!(" if {}", guard.text));
            text += &format!("\n{}{condition} => {},", pattern.text, body.text);
            arms.push(Arm { pattern, guard, body });
        }
        Code::new(text + "\n}", move |env| first_match(&arms, &scrutinee.run(env)?, env))
    }

    /// Perhaps the condition that a variable is below a number, and its negation. The variable has that bound from now on.
    fn bound(&mut self) -> Option<(Code, Code)> {
        let at = self.find(|variable| variable.ty == Ty::Nat).filter(|_| self.chance(40))?;
        let (variable, end) = (self.scope[at].clone(), 2 + self.below(3) as i64);
        let compare = |symbol, is_below| {
            Code::of(&format!("$ {symbol} {end}"), vec![variable.code()], move |it| {
                Value::Bool((it[0].whole() < end) == is_below)
            })
        };
        let conditions = (compare("<", true), compare(">=", false));
        self.scope.push(Variable { bounds: Some((0, end - 1)), ..variable });
        Some(conditions)
    }

    pub fn block(&mut self, ty: &Ty, returns: Returns) -> Code {
        self.with(Vec::new(), |it| {
            let (mut texts, steps): (Vec<_>, Vec<_>) = (0..it.below(4)).map(|_| it.statement(returns)).unzip();
            let result = if it.chance(75) { it.branching(Some(ty), returns) } else { it.branch(Some(ty), returns) };
            texts.push(result.text.clone());
            // After a `}`, a bracket or an operator would go on with the same expression.
            let needs_end = |at: usize| {
                texts[at].ends_with('}') && texts.get(at + 1).is_some_and(|next| !next.starts_with(char::is_alphabetic))
            };
            let lines: String =
                (0..texts.len()).map(|at| format!("{}{}\n", texts[at], if needs_end(at) { ";" } else { "" })).collect();
            Code::new(format!("{{\n{lines}}}"), move |env| {
                result.run(&steps.iter().try_fold(env.clone(), |env, step| step(&env))?)
            })
        })
    }

    /// It adds its variables to the scope.
    fn statement(&mut self, returns: Returns) -> (String, Step) {
        match (self.below(10), returns) {
            (0 | 1, Some(result)) => {
                let leave = self.leave(result);
                let condition = self.bound().map_or_else(|| self.expression(&Ty::Bool, 2), |it| it.1);
                let text = format!("if ({}) {{ {}; }}", condition.text, leave.text);
                (
                    text,
                    Box::new(move |env| {
                        if condition.run(env)?.is_true() {
                            leave.run(env).and(Ok(env.clone()))
                        } else {
                            Ok(env.clone())
                        }
                    }),
                )
            }
            (2 | 3, Some(result)) => {
                self.note("have `let .. else`");
                let (scrutinee, of) = self.scrutinee();
                let (pattern, leave) = (self.pattern(&of), self.leave(result));
                self.scope.extend(pattern.variables.clone());
                let text = format!("let {} = {} else {{ {}; }};", pattern.text, scrutinee.text, leave.text);
                let step = move |env: &Env| match pattern.pattern.matches(&scrutinee.run(env)?).into_iter().next() {
                    Some(bindings) => Ok(env.with(bindings)),
                    None => leave.run(env).and(Ok(env.clone())),
                };
                (text, Box::new(step))
            }
            (4..=6, Some(_)) if self.fuel > 0 => {
                self.note("have a statement with branches");
                let statement = self.branching(None, returns);
                (statement.text.clone(), Box::new(move |env| statement.run(env).and(Ok(env.clone()))))
            }
            _ => {
                let (name, ty) = (self.one_of(NAMES), if self.chance(50) { Ty::Nat } else { self.ty(1) });
                let value = self.branching(Some(&ty), returns);
                self.features.extend(value.text.contains("return").then_some("have `return` in a `let`"));
                let is_inferred = matches!(ty, Ty::Nat | Ty::Bool) && self.chance(50);
                let stated = if is_inferred { String::new() } else { format!(": {}", ty.text()) };
                self.scope.push(Variable::new(name, &ty));
                let text = format!("let {name}{stated} = {};", value.text);
                (text, Box::new(move |env| Ok(env.with(vec![(name, value.run(env)?)]))))
            }
        }
    }
}
