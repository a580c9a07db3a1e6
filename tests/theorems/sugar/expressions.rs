//! Random expressions without a `return` of their own.

use std::rc::Rc;

use super::model::{self, Ty, Value};
use super::writer::{Code, NAMES, Variable, Writer, spell};

fn arithmetic(form: &str, operands: Vec<Code>, compute: fn(i64, i64) -> i64) -> Code {
    Code::of(form, operands, move |it| Value::Whole(compute(it[0].whole(), it[1].whole())))
}

impl Writer {
    /// One that shows its type.
    pub fn ascribed(&mut self, ty: &Ty, depth: usize) -> Code {
        let value = self.expression(ty, depth);
        Code { text: format!("(({}) as {})", value.text, ty.text()), ..value }
    }

    pub fn expression(&mut self, ty: &Ty, depth: usize) -> Code {
        if let Some(code) = (*ty == Ty::Nat && self.chance(60)).then(|| self.refined()).flatten() {
            return code;
        }
        if let Some(at) =
            self.find(|variable| variable.ty == *ty).filter(|_| self.chance(if depth == 0 { 80 } else { 30 }))
        {
            return self.scope[at].code();
        }
        let Some(depth) = depth.checked_sub(1).filter(|_| *ty != Ty::Float) else {
            let (text, value) = self.constant(ty, 0);
            return Code::new(text, move |_| Ok(value.clone()));
        };
        let two = |it: &mut Self, ty: &Ty| vec![it.expression(ty, depth), it.expression(ty, depth)];
        match ty {
            Ty::Nat => self.natural(depth),
            Ty::Int => arithmetic("($ - $)", vec![self.ascribed(ty, depth), self.expression(ty, depth)], |a, b| a - b),
            Ty::Bool => self.condition(depth),
            Ty::Str => {
                self.note("join strings");
                let text = |value: &Value| if let Value::Str(text) = value { text.clone() } else { String::new() };
                Code::of("($ + $)", two(self, ty), move |it| Value::Str(text(&it[0]) + &text(&it[1])))
            }
            Ty::List => {
                let parts = vec![self.expression(&Ty::Nat, depth), self.expression(ty, depth)];
                Code::of("List::Cons($, $)", parts, |it| Value::Items([&it[..1], it[1].parts()].concat()))
            }
            Ty::Point if self.chance(60) => {
                self.note("update a struct");
                let parts = vec![self.expression(&Ty::Nat, depth), self.expression(ty, depth)];
                Code::of("Point { x: $, ..$ }", parts, |it| {
                    Value::Data("Point", vec![it[0].clone(), it[1].parts()[1].clone()])
                })
            }
            _ => {
                let (name, fields) = self.among(&ty.constructors()).expect("it is a data type");
                let parts = fields.iter().map(|field| self.expression(field, depth)).collect();
                Code::of(&spell(name, vec!["$".into(); fields.len()]), parts, move |fields| Value::Data(name, fields))
            }
        }
    }

    /// A number whose goal, type or recursive call needs what a pattern, a guard or a statement has taught.
    fn refined(&mut self) -> Option<Code> {
        let at = self.find(|variable| variable.is_refined || variable.bounds.is_some())?;
        let variable = self.scope[at].clone();
        let mut parts = vec![variable.code()];
        Some(match (variable.bounds, &variable.ty) {
            (Some((low, high)), _) => {
                self.note("use a bound as a fact");
                Code::of(&format!("({} - ($ - {low}))", high - low), parts, move |it| {
                    Value::Whole(high - it[0].whole())
                })
            }
            (None, Ty::Vec) => {
                self.note("use a length that a pattern taught");
                Code::of("head($)", parts, |it| it[0].parts()[0].clone())
            }
            (None, _) => {
                self.note("recurse");
                // Each part is used once at most, so that a run stays short.
                self.scope[at].is_refined = false;
                let others =
                    self.scope.iter().skip(1).take_while(|it| !NAMES.contains(&it.name) && it.bounds.is_none());
                let others: String = others.map(|it| format!(", {}", it.name)).collect();
                let part = parts.remove(0);
                Code::new(format!("f({}{others})", part.text), move |env| {
                    let mut arguments = env.variables[..env.parameters].to_vec();
                    arguments[0].1 = part.run(env)?;
                    Ok(model::call(&env.function, arguments))
                })
            }
        })
    }

    fn natural(&mut self, depth: usize) -> Code {
        let two = |it: &mut Self| vec![it.expression(&Ty::Nat, depth), it.expression(&Ty::Nat, depth)];
        match self.below(12) {
            0 | 1 => {
                self.note("have a bit operator");
                let operands = two(self);
                match self.below(5) {
                    0 => arithmetic("($ & $)", operands, |a, b| a & b),
                    1 => arithmetic("($ | $)", operands, |a, b| a | b),
                    2 => arithmetic("($ ^ $)", operands, |a, b| a ^ b),
                    3 => arithmetic("($ >> ($ & 3))", operands, |a, b| a >> (b & 3)),
                    _ => arithmetic("(($ & 7) << ($ & 1))", operands, |a, b| (a & 7) << (b & 1)),
                }
            }
            2 => arithmetic("max($, $)", two(self), i64::max),
            3 => arithmetic("[$; 3][$ % 3]", two(self), |a, _| a),
            4 => match self.below(3) {
                0 => arithmetic("first_of([$, $])", two(self), |a, _| a),
                1 => arithmetic("first_of(Cons($, Cons($, Nil)))", two(self), |a, _| a),
                _ => Code::of("first_of($)", vec![self.expression(&Ty::List, depth)], |it| {
                    it[0].parts().first().cloned().unwrap_or(Value::Whole(0))
                }),
            },
            5 => {
                let parts = vec![self.ascribed(&Ty::Option(Rc::new(Ty::Nat)), depth), self.expression(&Ty::Nat, depth)];
                Code::of("$.unwrap_or($)", parts, |it| it[0].parts().first().unwrap_or(&it[1]).clone())
            }
            6 if self.fuel > 0 => {
                self.note("have a closure that may `return`");
                let (name, argument) = (self.one_of(NAMES), self.expression(&Ty::Nat, depth));
                self.fuel = self.fuel.saturating_sub(1);
                let body = self.with(vec![Variable::new(name, &Ty::Nat)], |it| it.block(&Ty::Nat, Some(&Ty::Nat)));
                Code::new(format!("(|{name}: Nat| {})({})", body.text, argument.text), move |env| {
                    Ok(body.run(&env.with(vec![(name, argument.run(env)?)])).unwrap_or_else(|early| early))
                })
            }
            7 if self.fuel > 0 => {
                let inner = self.branching(Some(&Ty::Nat), None);
                Code { text: format!("({})", inner.text), ..inner }
            }
            _ => match self.find(|variable| variable.ty == Ty::Vec).filter(|_| self.chance(40)) {
                Some(at) => {
                    Code::of("$.len()", vec![self.scope[at].code()], |it| Value::Whole(it[0].parts().len() as i64))
                }
                None => arithmetic("($ + $)", two(self), |a, b| a + b),
            },
        }
    }

    fn condition(&mut self, depth: usize) -> Code {
        let two = |it: &mut Self, ty: &Ty| vec![it.expression(ty, depth), it.expression(ty, depth)];
        match self.below(7) {
            0 => Code::of("($ || $)", two(self, &Ty::Bool), |it| Value::Bool(it[0].is_true() || it[1].is_true())),
            1 | 2 => {
                self.note("compare data");
                let (ty, is_equal) = (self.ty(1), self.chance(50));
                let parts = vec![self.ascribed(&ty, depth), self.expression(&ty, depth)];
                Code::of(if is_equal { "($ == $)" } else { "($ != $)" }, parts, move |it| {
                    Value::Bool((it[0] == it[1]) == is_equal)
                })
            }
            3 => {
                let (scrutinee, of) = self.scrutinee();
                let pattern = self.pattern(&of);
                Code::of(&format!("matches!($, {})", pattern.text), vec![scrutinee], move |it| {
                    Value::Bool(!pattern.pattern.matches(&it[0]).is_empty())
                })
            }
            _ => Code::of("($ <= $)", two(self, &Ty::Nat), |it| Value::Bool(it[0] <= it[1])),
        }
    }
}
