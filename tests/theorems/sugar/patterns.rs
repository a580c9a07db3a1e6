//! Random patterns, and lists of them that cover a type.

use super::model::{Pattern, Ty, Value, field_names};
use super::writer::{NAMES, Variable, Writer, spell};

/// A pattern with its text and its variables.
#[derive(Clone)]
pub struct Spelt {
    pub text: String,
    pub pattern: Pattern,
    pub variables: Vec<Variable>,
}

/// Which variables a pattern binds.
#[derive(Clone, Copy)]
enum Binds<'v> {
    Nothing,
    Exactly(&'v Variable),
    Any,
}

impl Spelt {
    fn plain(text: impl Into<String>, pattern: Pattern) -> Self {
        Self { text: text.into(), pattern, variables: Vec::new() }
    }

    pub fn wildcard() -> Self {
        Self::plain("_", Pattern::Any)
    }

    fn literal(value: Value) -> Self {
        Self::plain(value.literal(), Pattern::Range(Some(value.clone()), Some(value), true))
    }

    fn range(low: Option<Value>, high: Option<Value>, inclusive: bool) -> Self {
        let [from, to] = [&low, &high].map(|bound| bound.as_ref().map_or(String::new(), Value::literal));
        let dots = if inclusive && high.is_some() { "..=" } else { ".." };
        Self::plain(format!("({from}{dots}{to})"), Pattern::Range(low, high, inclusive))
    }

    fn bound(mut self, variable: Variable) -> Self {
        self.text = if self.text == "_" { variable.name.into() } else { format!("{} @ {}", variable.name, self.text) };
        self.pattern = Pattern::Bind(variable.name, Box::new(self.pattern));
        self.variables.push(variable);
        self
    }

    fn either(alternatives: Vec<Self>) -> Self {
        let (texts, patterns, _) = unzip(alternatives.clone());
        Self { text: format!("({})", texts.join(" | ")), pattern: Pattern::Or(patterns), ..alternatives[0].clone() }
    }
}

fn unzip(parts: Vec<Spelt>) -> (Vec<String>, Vec<Pattern>, Vec<Variable>) {
    let variables = parts.iter().flat_map(|part| part.variables.clone()).collect();
    let (texts, patterns) = parts.into_iter().map(|part| (part.text, part.pattern)).unzip();
    (texts, patterns, variables)
}

impl Writer {
    pub fn pattern(&mut self, ty: &Ty) -> Spelt {
        let turn = self.below(NAMES.len());
        self.test(ty, 2, Binds::Any, &mut [&NAMES[turn..], &NAMES[..turn]].concat())
    }

    /// Any pattern. `free` are the names that the whole pattern has not bound yet.
    fn part(&mut self, ty: &Ty, depth: usize, binds: Binds, free: &mut Vec<&'static str>) -> Spelt {
        let variable = match binds {
            Binds::Exactly(variable) if variable.ty == *ty => Some(variable.clone()),
            Binds::Exactly(_) => return self.test(ty, depth, binds, free),
            // A tree or a vector is named only where it is known what it is a part of.
            Binds::Any if !ty.holds(&Ty::Tree) && !ty.holds(&Ty::Vec) && self.chance(40) => {
                free.pop().map(|name| Variable::new(name, ty))
            }
            _ => None,
        };
        let binds = if matches!(binds, Binds::Any) { binds } else { Binds::Nothing };
        let is_tested = depth > 0 && self.chance(if variable.is_some() { 30 } else { 65 });
        let inner = if is_tested { self.test(ty, depth, binds, free) } else { Spelt::wildcard() };
        let Some(mut variable) = variable else { return inner };
        if let Pattern::Range(Some(Value::Whole(low)), Some(Value::Whole(high)), inclusive) = inner.pattern {
            variable.bounds =
                Some((low, high - i64::from(!inclusive))).filter(|_| *ty == Ty::Nat && matches!(binds, Binds::Any));
        }
        self.features.extend(is_tested.then_some("have `name @ p`"));
        inner.bound(variable)
    }

    /// A pattern that looks at its value.
    fn test(&mut self, ty: &Ty, depth: usize, binds: Binds, free: &mut Vec<&'static str>) -> Spelt {
        if depth > 0 && self.chance(30) {
            self.note("have an or-pattern");
            let of = if ty.holds(&Ty::Tree) && self.chance(70) { Ty::Tree } else { Ty::Nat };
            let is_bound = matches!(binds, Binds::Any) && *ty != Ty::Nat && ty.holds(&of) && self.chance(60);
            let name = if is_bound { free.pop() } else { None };
            let shared = name.map(|name| Variable { is_refined: of == Ty::Tree, ..Variable::new(name, &of) });
            self.features.extend(name.map(|_| "bind a variable in alternatives"));
            let binds = match (binds, &shared) {
                (Binds::Any, shared) => shared.as_ref().map_or(Binds::Nothing, Binds::Exactly),
                (binds, _) => binds,
            };
            let count = 2 + self.below(2);
            return Spelt::either((0..count).map(|_| self.alternative(ty, depth, binds, free)).collect());
        }
        self.alternative(ty, depth, binds, free)
    }

    fn alternative(&mut self, ty: &Ty, depth: usize, binds: Binds, free: &mut Vec<&'static str>) -> Spelt {
        let (depth, mut constructors) =
            (depth.saturating_sub(usize::from(!matches!(ty, Ty::Pair(..)))), ty.constructors());
        if let Binds::Exactly(variable) = binds {
            constructors.retain(|(_, fields)| fields.iter().any(|field| field.holds(&variable.ty)));
            constructors.retain(|(_, fields)| depth > 0 || *ty != Ty::Tree || fields.contains(&variable.ty));
        }
        match self.among(&constructors) {
            Some((name, fields)) => {
                let parts = self.parts(&fields, *ty == Ty::Tree, depth, binds, free);
                self.constructor(name, parts)
            }
            None if matches!(ty, Ty::List | Ty::Vec) => self.sequence(ty, depth, binds, free),
            None => self.number(ty, binds, free),
        }
    }

    /// Patterns for fields, of which one binds what has to be bound. They are `in_tree` if they are a tree's.
    fn parts(
        &mut self,
        types: &[Ty],
        in_tree: bool,
        depth: usize,
        binds: Binds,
        free: &mut Vec<&'static str>,
    ) -> Vec<Spelt> {
        let holders = (0..types.len()).filter(|at| matches!(binds, Binds::Exactly(it) if types[*at].holds(&it.ty)));
        let holder = self.among(&holders.collect::<Vec<_>>());
        let part = |(at, ty): (usize, &Ty)| match binds {
            Binds::Exactly(_) if holder != Some(at) => self.part(ty, depth, Binds::Nothing, free),
            Binds::Exactly(_) if *ty == Ty::Tree && !in_tree => self.test(ty, depth, binds, free),
            Binds::Any if *ty == Ty::Tree && in_tree && !free.is_empty() && self.chance(70) => {
                Spelt::wildcard().bound(Variable { is_refined: true, ..Variable::new(free.remove(0), ty) })
            }
            _ => self.part(ty, depth, binds, free),
        };
        types.iter().enumerate().map(part).collect()
    }

    /// Leaves out the last or the first fields with `..`, if they are wildcards.
    fn constructor(&mut self, name: &'static str, parts: Vec<Spelt>) -> Spelt {
        let (mut texts, patterns, variables) = unzip(parts);
        let is_blank = |text: Option<&String>| text.is_some_and(|it| it == "_");
        let text = match field_names(name) {
            Some([first, _]) if is_blank(texts.last()) => format!("{name} {{ {first}: {}, .. }}", texts[0]),
            None if is_blank(texts.last()) && self.chance(50) => {
                self.note("have `C(..)`");
                while is_blank(texts.last()) {
                    texts.pop();
                }
                spell(name, [texts, vec!["..".into()]].concat())
            }
            None if is_blank(texts.first()) && name != "MkPair" && self.chance(50) => {
                texts[0] = "..".into();
                spell(name, texts)
            }
            _ => spell(name, texts),
        };
        Spelt { text, pattern: Pattern::Data(name, patterns), variables }
    }

    fn sequence(&mut self, ty: &Ty, depth: usize, binds: Binds, free: &mut Vec<&'static str>) -> Spelt {
        let count = self.below(3).max(usize::from(matches!(binds, Binds::Exactly(_))));
        let mut first = self.parts(&vec![Ty::Nat; count], false, depth, binds, free);
        let mut middle = (count > 0 && self.chance(65)).then(Spelt::wildcard);
        let is_free = matches!(binds, Binds::Any) && middle.is_some();
        if let Some(name) = (is_free && self.chance(60)).then(|| free.pop()).flatten() {
            middle = middle.map(|it| it.bound(Variable { is_matched: true, ..Variable::new(name, ty) }));
        }
        let has_end = *ty == Ty::Vec && middle.is_some() && self.chance(30);
        let last = first.split_off(if has_end { self.below(count) } else { count });
        let whole = self.items(ty, first, middle, last);
        match (is_free && *ty == Ty::Vec && self.chance(50)).then(|| free.pop()).flatten() {
            Some(name) => whole.bound(Variable { is_refined: true, is_matched: true, ..Variable::new(name, ty) }),
            None => whole,
        }
    }

    fn items(&mut self, ty: &Ty, first: Vec<Spelt>, middle: Option<Spelt>, last: Vec<Spelt>) -> Spelt {
        self.note(if *ty == Ty::List { "match a list" } else { "match a vector" });
        self.features.extend(last.first().map(|_| "match the end of a vector"));
        let (front, back) = (unzip(first), unzip(last));
        let text = if back.0.is_empty() && self.chance(25) {
            let end = middle.as_ref().map_or("Nil".into(), |it| it.text.clone());
            front.0.iter().rfold(end, |tail, head| format!("Cons({head}, {tail})"))
        } else {
            let rest = middle.iter().map(|it| if it.text == "_" { "..".into() } else { format!("{} @ ..", it.text) });
            format!("[{}]", [front.0, rest.collect(), back.0].concat().join(", "))
        };
        let variables = [front.2, middle.iter().flat_map(|it| it.variables.clone()).collect(), back.2].concat();
        Spelt { text, pattern: Pattern::Items(front.1, middle.map(|it| Box::new(it.pattern)), back.1), variables }
    }

    /// A pattern of a built-in type, which need not bind a variable.
    fn number(&mut self, ty: &Ty, binds: Binds, free: &mut Vec<&'static str>) -> Spelt {
        let (mut low, mut high) = (self.literal(ty), self.literal(ty));
        if matches!(ty, Ty::Bool | Ty::Str) || self.chance(40) {
            return Spelt::literal(low);
        }
        if *ty == Ty::Nat && self.chance(15) {
            let name = if matches!(binds, Binds::Any) { free.pop() } else { None };
            let less = name.into_iter().fold(Spelt::wildcard(), |it, name| it.bound(Variable::new(name, ty)));
            let (offset, text) = (low.whole() + 1, less.text.clone());
            return Spelt {
                text: format!("({text} + {offset})"),
                pattern: Pattern::Offset(offset, Box::new(less.pattern)),
                ..less
            };
        }
        self.note("have a range");
        if high < low {
            (low, high) = (high, low);
        }
        let inclusive = low == high || self.chance(60);
        match self.below(6) {
            0 => Spelt::range(None, Some(high), inclusive),
            1 => Spelt::range(Some(low), None, false),
            _ => Spelt::range(Some(low), Some(high), inclusive),
        }
    }

    /// Patterns without variables that cover a type, some of them joined by `|`.
    pub fn cover(&mut self, ty: &Ty) -> Vec<Spelt> {
        let (mut cases, mut arms) = (self.cases(ty, 2), Vec::new());
        while !cases.is_empty() {
            let count = (1 + self.below(3)).max(cases.len() / 2).min(cases.len());
            let mut taken: Vec<_> = (0..count).map(|_| cases.remove(self.below(cases.len()))).collect();
            arms.push(if count == 1 { taken.remove(0) } else { Spelt::either(taken) });
        }
        arms
    }

    fn cases(&mut self, ty: &Ty, depth: usize) -> Vec<Spelt> {
        let whole = |number| Some(Value::Whole(number));
        match ty {
            _ if depth == 0 => vec![Spelt::wildcard()],
            Ty::Str | Ty::Float => vec![Spelt::wildcard()],
            Ty::Bool => [true, false].map(|truth| Spelt::literal(Value::Bool(truth))).into(),
            Ty::Nat | Ty::Int => {
                let cut = self.literal(ty).whole() + 1;
                let least = if *ty == Ty::Nat && self.chance(50) { whole(0) } else { None };
                let above = match *ty == Ty::Nat && self.chance(30) {
                    true => {
                        Spelt::plain(format!("(_ + {})", cut + 1), Pattern::Offset(cut + 1, Box::new(Pattern::Any)))
                    }
                    false => Spelt::range(whole(cut + 1), None, false),
                };
                vec![Spelt::range(least, whole(cut), false), Spelt::literal(Value::Whole(cut)), above]
            }
            Ty::List | Ty::Vec => {
                let (count, any) = (1 + self.below(2), |count| vec![Spelt::wildcard(); count]);
                let mut cases: Vec<_> = (0..count).map(|count| self.items(ty, any(count), None, vec![])).collect();
                let last = usize::from(*ty == Ty::Vec && self.chance(30));
                cases.push(self.items(ty, any(count - last), Some(Spelt::wildcard()), any(last)));
                cases
            }
            _ => {
                let mut cases = Vec::new();
                for (name, fields) in ty.constructors() {
                    let split = self.below(fields.len() + usize::from(!matches!(ty, Ty::Pair(..))));
                    let inner = fields.get(split).map_or(vec![Spelt::wildcard()], |field| self.cases(field, depth - 1));
                    for case in inner {
                        let parts =
                            (0..fields.len()).map(|at| if at == split { case.clone() } else { Spelt::wildcard() });
                        cases.push(self.constructor(name, parts.collect()));
                    }
                }
                cases
            }
        }
    }
}
