//! Values of a type, each with the source text that gives it.
//!
//! A value of an indexed family is built from the outside in. The cast of a constructor whose fields are all `?` tells
//! whether it fits the indices, and solves for the fields that those determine. Only a `where` is met by trying again.

use std::rc::Rc;

use super::Search;
use super::choices::Choices;
use crate::image::{DataType, Expression, Root, SiteId, Tag, Variant};
use crate::machine::cast::{Caster, Environment, Runtime};
use crate::machine::eval::Machine;
use crate::machine::failure::{Blame, Role};
use crate::machine::value::Value;

/// What a generated function does.
type Body = Box<dyn Fn(&[Value]) -> Value>;

/// Bounds on one call: the values that are tried for it, and how deep they nest.
const FUEL: usize = 6_000;
const DEEPEST: usize = 48;
/// How often a part is tried before its whole is.
const RETRIES: usize = 10;

/// The choices that a whole number goes through when chance has not met its `where`.
const SCAN: [u64; 300] = {
    let (mut all, mut next) = ([0; 300], 0);
    while next < all.len() {
        all[next] = next as u64;
        next += 1;
    }
    all
};

/// Why there is no value.
pub enum Miss {
    /// Other choices may give one.
    Rejected,
    /// No value of this can be generated.
    Impossible(String),
}

pub struct Call {
    pub arguments: Vec<Value>,
    pub text: String,
}

type Generated = Result<(Value, String), Miss>;

struct Generator<'g, 'c> {
    machine: &'g mut Machine,
    choices: &'g mut Choices<'c>,
    ambiguous: &'g [&'g str],
    fuel: usize,
    depth: usize,
    /// How many more constructors may be other than the simplest.
    branches: u64,
}

pub fn call(machine: &mut Machine, root: &Root, search: &Search<'_>, choices: &mut Choices<'_>) -> Result<Call, Miss> {
    let &Search { implicits, ambiguous, .. } = search;
    let (plan, branches) = (machine.store.plans[root.signature.0 as usize].clone(), 2 * choices.size);
    let (mut generator, mut arguments, mut texts) =
        (Generator { machine, choices, ambiguous, fuel: FUEL, depth: 0, branches }, vec![], vec![]);
    for (position, entry) in plan.entries.iter().enumerate() {
        let ty = generator.evaluate(&entry.ty, Environment::of(&arguments))?;
        let (value, text) = generator.value(&ty, position < implicits).map_err(|miss| match miss {
            Miss::Impossible(what) => Miss::Impossible(format!("`{}`, which needs {what}", entry.name)),
            rejected => rejected,
        })?;
        arguments.push(value);
        texts.extend((&*entry.name != "()").then_some(text));
    }
    // An implicit that is plainly the length of an argument goes without saying.
    let is_shown = |position| {
        plan.sharpened.iter().any(|it| it.entry == position && it.sources.iter().any(|it| it.direct.is_some()))
    };
    let text = applied(&root.name, &texts, implicits, !(0..implicits).all(is_shown));
    Ok(Call { arguments, text: if texts.len() == implicits { text + "()" } else { text } })
}

fn applied(name: &str, texts: &[String], implicits: usize, shows_implicits: bool) -> String {
    let (given, explicit) = texts.split_at(implicits);
    let given = if shows_implicits { format!("::<{}>", given.join(", ")) } else { String::new() };
    if explicit.is_empty() { format!("{name}{given}") } else { format!("{name}{given}({})", explicit.join(", ")) }
}

fn impossible(what: &str) -> Generated {
    Err(Miss::Impossible(what.into()))
}

impl Generator<'_, '_> {
    fn caster(&mut self) -> Caster<'_, Machine> {
        Caster::new(self.machine, Blame { site: SiteId::NONE, role: Role::Value })
    }

    fn evaluate(&mut self, ty: &Expression, environment: Environment<'_>) -> Result<Value, Miss> {
        self.caster().evaluate(ty, environment).map_err(|_| Miss::Rejected)
    }

    fn cast(&mut self, value: Value, ty: &Value) -> Result<Value, Miss> {
        self.caster().trust(value, ty, None).map_err(|_| Miss::Rejected)
    }

    fn print(&self, value: Value) -> (Value, String) {
        let text = match value.as_float() {
            Some(number) if number.is_nan() => "0.0 / 0.0".into(),
            Some(number) if number.is_infinite() => format!("{:?} / 0.0", number.signum()),
            _ if value.tag() == Tag::PROOF => "?".into(),
            _ => self.machine.shapes().print(&value, usize::MAX),
        };
        (value, text)
    }

    /// Tries until `attempt` is not rejected. The choices of the tries that were are forgotten.
    fn retry<T>(
        &mut self,
        tries: usize,
        attempt: &mut dyn FnMut(&mut Self, usize) -> Result<T, Miss>,
    ) -> Result<T, Miss> {
        let (start, mut result) = (self.choices.made.len(), attempt(self, 0));
        if matches!(result, Err(Miss::Rejected)) {
            let script = self.choices.improvise();
            for number in 1..tries {
                if matches!(result, Err(Miss::Rejected)) && self.fuel > 0 {
                    self.choices.made.truncate(start);
                    result = attempt(self, number);
                }
            }
            self.choices.dictate(script);
        }
        result
    }

    /// With `is_index`, a number stays small enough to be a length.
    fn value(&mut self, ty: &Value, is_index: bool) -> Generated {
        if self.fuel == 0 || self.depth >= DEEPEST || self.machine.check_native_depth().is_err() {
            return Err(Miss::Rejected);
        }
        (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
        let generated = self.of_type(ty, is_index);
        self.depth -= 1;
        generated
    }

    fn of_type(&mut self, ty: &Value, is_index: bool) -> Generated {
        let scalar = match ty.tag() {
            Tag::BOOL_TYPE => Value::bool(self.choices.choose(1, |it| it.below(2)) == 1),
            Tag::NAT_TYPE => Value::nat(self.choices.nat(is_index)),
            Tag::INT_TYPE => Value::int(self.choices.int()),
            Tag::FLOAT_TYPE => Value::float(self.choices.float()),
            Tag::STR_TYPE => Value::str(&self.choices.text()),
            Tag::EQUALITY => self.cast(Value::omitted(), ty)?,
            Tag::UNIVERSE => return Ok((Value::atom(Tag::NAT_TYPE, 0), "Nat".into())),
            Tag::SUBSET => return self.subset(ty, is_index),
            Tag::PI => return self.function(ty),
            Tag::VEC_TYPE | Tag::LIST_TYPE => return self.sequence(ty),
            tag => match self.machine.shapes().data(tag).cloned() {
                Some(data) => return self.data(&data, ty),
                None => return impossible("a value of type `?`"),
            },
        };
        Ok(self.print(scalar))
    }

    fn subset(&mut self, ty: &Value, is_index: bool) -> Generated {
        let scanned = if matches!(ty.base().tag(), Tag::NAT_TYPE | Tag::INT_TYPE) { SCAN.len() } else { 0 };
        self.retry(3 * RETRIES + scanned, &mut |this, number| {
            if let Some(position) = number.checked_sub(3 * RETRIES) {
                this.choices.dictate(Some(&SCAN[position..]));
            }
            let (value, text) = this.value(ty.base(), is_index)?;
            Ok((this.cast(value, ty)?, text))
        })
    }

    fn sequence(&mut self, ty: &Value) -> Generated {
        let length = match ty.fields().get(1).map(|index| (index.as_whole(), index.bound())) {
            Some((Some(length), _)) => u64::try_from(length).unwrap_or(u64::MAX),
            Some((None, None)) => return Err(Miss::Rejected),
            least => {
                let is_full = self.depth > 3 && self.branches == 0;
                let more = self.choices.choose(u64::MAX, |it| if is_full { 0 } else { it.below(it.size + 1) });
                self.branches = self.branches.saturating_sub(1);
                more.saturating_add(least.and_then(|it| it.1).unwrap_or(0))
            }
        };
        if length > self.fuel as u64 {
            return Err(Miss::Rejected);
        }
        self.choices.remember(length);
        let (mut items, mut choices) = (Vec::new(), Vec::new());
        for _ in 0..length {
            let start = self.choices.made.len();
            items.push(self.value(ty.argument(0), false)?);
            choices.push(self.choices.made[start..].to_vec());
        }
        // Many a `where` asks for order, which chance gives only to the shortest.
        if items.iter().all(|(it, _)| it.order(it).is_some() || it.as_float().is_some())
            && self.choices.is_random()
            && self.choices.below(4) == 0
        {
            let key = |value: &Value| value.as_float().unwrap_or_else(|| value.as_whole().unwrap_or(0) as f64);
            let mut sorted: Vec<((Value, String), Vec<u64>)> = Vec::new();
            for item in items.into_iter().zip(choices) {
                sorted.insert(sorted.partition_point(|other| key(&other.0.0) <= key(&item.0.0)), item);
            }
            self.choices.made.truncate(self.choices.made.len() - sorted.iter().map(|it| it.1.len()).sum::<usize>());
            sorted.iter().for_each(|it| self.choices.made.extend(&it.1));
            items = sorted.into_iter().map(|it| it.0).collect();
        }
        let (values, texts): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        let value =
            if ty.tag() == Tag::VEC_TYPE { Value::packed(values.into_iter()) } else { Value::list(values.into_iter()) };
        Ok((value, format!("[{}]", texts.join(", "))))
    }

    fn data(&mut self, data: &DataType, ty: &Value) -> Generated {
        if data.variants.iter().any(|variant| variant.is_view) {
            return impossible(&format!("a `{}`, which only Rust can build", data.name));
        }
        // The constructors with the fewest parts that may be large come first.
        let is_small = |ty: &Expression| matches!(ty, Expression::Node { tag, parts } if parts.is_empty() && *tag < Tag::FIRST_DECLARED);
        let weight = |index: usize| data.variants[index].fields.entries.iter().filter(|it| !is_small(&it.ty)).count();
        let mut order: Vec<usize> = Vec::new();
        (0..data.variants.len())
            .for_each(|index| order.insert(order.partition_point(|it| weight(*it) <= weight(index)), index));
        let (count, may_branch) = (order.len() as u64, self.branches > 0);
        self.branches = self.branches.saturating_sub(u64::from(count > 1));
        let mut first = 0;
        self.retry(2 * order.len(), &mut |this, number| {
            let sample = |it: &mut Choices<'_>| match number {
                0 if may_branch => it.below(count).max(it.below(count) * it.below(2)),
                0 => 0,
                _ => (first + number as u64) % count,
            };
            let rank = if count > 1 { this.choices.choose(count - 1, sample) } else { 0 };
            first = if number == 0 { rank } else { first };
            this.constructor(data, *order.get(rank as usize).ok_or(Miss::Rejected)?, ty)
        })
    }

    /// The constructor as a value of the type, which solves for some of the fields that are `?`.
    fn solved(&mut self, tag: Tag, fields: &[Value], ty: &Value) -> Result<Value, Miss> {
        self.cast(Value::taking(tag, &mut fields.to_vec()).into_raw(), ty)
    }

    fn constructor(&mut self, data: &DataType, index: usize, ty: &Value) -> Generated {
        let (variant, tag, parameters) =
            (&data.variants[index], data.tag.constructor(index), &ty.fields()[..data.parameters]);
        let mut fields = vec![Value::UNKNOWN; variant.roles.len() + variant.stored().count()];
        let (mut known, mut texts, mut has_chosen) = (self.solved(tag, &fields, ty)?, Vec::new(), false);
        for (position, entry) in variant.fields.entries.iter().enumerate() {
            let is_implicit = position < variant.implicits;
            if let Some(solution) = known.fields().get(position).filter(|it| it.is_precise() && it.tag() != Tag::PROOF)
            {
                fields[position] = solution.clone();
                texts.push(self.print(solution.clone()).1);
                continue;
            }
            let own = self.evaluate(&entry.ty, Environment(parameters, &fields[..position]))?;
            let may_solve = is_implicit || (data.indices > 0 && own.base().fields().is_empty());
            has_chosen |= is_implicit;
            texts.push(self.retry(if may_solve { RETRIES } else { 1 }, &mut |this, _| {
                let text;
                (fields[position], text) = this.value(&own, is_implicit)?;
                if may_solve {
                    known = this.solved(tag, &fields, ty)?;
                }
                Ok(text)
            })?);
        }
        Ok((self.solved(tag, &fields, ty)?, self.spell(data, variant, &texts, has_chosen)))
    }

    fn spell(&self, data: &DataType, variant: &Variant, texts: &[String], shows_implicits: bool) -> String {
        let is_plain = !self.ambiguous.contains(&&*variant.name) || data.name == variant.name;
        let name = if is_plain { variant.name.to_string() } else { format!("{}::{}", data.name, variant.name) };
        if matches!(data.tag, Tag::UNIT_TYPE | Tag::PAIR_TYPE) {
            return format!("({})", texts.join(", "));
        }
        if !variant.braces {
            return applied(&name, texts, variant.implicits, shows_implicits);
        }
        let fields = variant.fields.entries.iter().zip(texts).skip(variant.implicits);
        format!(
            "{name} {{ {} }}",
            Vec::from_iter(fields.map(|(entry, text)| format!("{}: {text}", entry.name))).join(", ")
        )
    }

    /// A constant function, a projection, or a comparison of whole numbers.
    fn function(&mut self, ty: &Value) -> Generated {
        let (mut domains, mut result) = (Vec::new(), ty.clone());
        while result.tag() == Tag::PI {
            domains.push(result.argument(0).clone());
            result =
                self.caster().instantiate(&result.argument(1).clone(), &Value::UNKNOWN).map_err(|_| Miss::Rejected)?;
        }
        if result.tag() == Tag::UNIVERSE
            || !result.is_precise() && ty.argument(1).tag().is_function()
            || result.holds(Tag::UNKNOWN)
        {
            return impossible("a function whose result type has `?` or depends on its argument");
        }
        let (last, is_whole) =
            (domains.len() - 1, |ty: &Value| matches!(ty.base().tag(), Tag::NAT_TYPE | Tag::INT_TYPE));
        let kind = self.choices.choose(2, |it| it.below(3));
        let (body, text): (Body, _) = match kind {
            1 if domains[last].same(&result) => (Box::new(move |given| given[last].clone()), format!("x{last}")),
            1 | 2 if result.tag() == Tag::BOOL_TYPE && domains.iter().all(is_whole) => {
                let (bound, text) =
                    if last > 0 { (Value::unit(), format!("x{last}")) } else { self.value(domains[0].base(), true)? };
                let holds = move |given: &[Value]| {
                    given[0].order(if last > 0 { &given[last] } else { &bound }).is_some_and(|it| it.is_le())
                };
                (Box::new(move |given| Value::bool(holds(given))), format!("x0 <= {text}"))
            }
            _ => {
                let (value, text) = self.value(&result, false)?;
                (Box::new(move |_| value.clone()), text)
            }
        };
        let parameters = Vec::from_iter((0..=last).map(|position| format!("x{position}"))).join(", ");
        Ok((Value::function(last + 1, Rc::new(move |given| Ok(body(given)))), format!("|{parameters}| {text}")))
    }
}
