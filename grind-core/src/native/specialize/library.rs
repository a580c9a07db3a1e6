//! The prelude's functions on vectors, as operations and loops. The differential test holds them to their definitions.

use super::value::Value;
use super::{Result, Specializer, obstacle};
use crate::calculus::{ConstructorId, DataId};
use crate::native::ir::{Atom, Layout, Operation, Repr};

/// A literal of at most so many elements is appended one by one, and never built.
const SHORT: usize = 8;

/// Writes the element at a position.
type Element<'a, 'p> = &'a mut dyn FnMut(&mut Specializer<'p>, Atom) -> Result<Value<'p>>;

impl<'p> Specializer<'p> {
    /// The result of the prelude's function of this name, if it is one of them. Its arguments have passed their tests.
    pub(super) fn built_in(&mut self, name: &str, arguments: &[Value<'p>]) -> Result<Option<Value<'p>>> {
        Ok(Some(match (name, arguments) {
            ("element" | "get", [_, _, xs, index, ..]) => {
                let (xs, index) = (self.sequence(xs)?, self.atom(index, Repr::NAT)?);
                self.builder.element(xs, index)?
            }
            ("set", [_, _, xs, index, item]) => {
                let (xs, index) = (self.sequence(xs)?, self.atom(index, Repr::NAT)?);
                let item = self.builder.pack(item, self.builder.element_repr(xs)?)?;
                self.change(Operation::Set, &[xs, index, item])
            }
            ("swap", [_, _, xs, first, second]) => {
                let operands = [self.changeable(xs)?, self.atom(first, Repr::NAT)?, self.atom(second, Repr::NAT)?];
                self.change(Operation::Swap, &operands)
            }
            ("push", [_, _, xs, item]) => self.add_element(Operation::Push, xs, item)?,
            ("take" | "drop", [_, _, xs, count]) => {
                let (xs, count) = (self.sequence(xs)?, self.atom(count, Repr::NAT)?);
                let (from, to) = if name == "take" { (Atom::Nat(0), count) } else { (count, self.builder.length(xs)) };
                self.change(Operation::Slice, &[xs, from, to])
            }
            ("append", [_, _, _, xs, ys]) => self.append(xs, ys)?,
            ("reverse", [_, _, xs]) => {
                let xs = self.sequence(xs)?;
                self.change(Operation::Reverse, &[xs])
            }
            ("replicate", [ty, count, item]) => {
                let (element, count) = (self.repr(ty)?, self.atom(count, Repr::NAT)?);
                let (item, repr) = (self.builder.pack(item, element)?, self.vector_of(DataId::VEC, element)?);
                Value::Atom(self.builder.operate(Operation::Replicate, &[count, item], repr))
            }
            _ => return self.built_in_loop(name, arguments),
        }))
    }

    fn built_in_loop(&mut self, name: &str, arguments: &[Value<'p>]) -> Result<Option<Value<'p>>> {
        Ok(Some(match (name, arguments) {
            ("map", [_, ty, _, xs, f]) => {
                let (xs, element) = (self.sequence(xs)?, self.repr(ty)?);
                let count = self.builder.length(xs);
                self.tabulate(count, element, &mut |this, at| this.apply_at(f, &[], &[xs], at))?
            }
            ("zip_with", [_, _, ty, _, xs, ys, f]) => {
                let (vectors, element) = ([self.sequence(xs)?, self.sequence(ys)?], self.repr(ty)?);
                let count = self.builder.length(vectors[0]);
                self.tabulate(count, element, &mut |this, at| this.apply_at(f, &[], &vectors, at))?
            }
            ("zip", [first, second, _, xs, ys]) => {
                let (xs, ys) = (self.sequence(xs)?, self.sequence(ys)?);
                let (count, pair) = (
                    self.builder.length(xs),
                    self.data_repr(ConstructorId::PAIR.data, &[first.clone(), second.clone()])?,
                );
                self.tabulate(count, pair, &mut |this, at| {
                    let fields = [this.builder.element(xs, at)?, this.builder.element(ys, at)?];
                    this.builder.record(pair, &fields)
                })?
            }
            ("from_fn", [ty, count, f]) => {
                let (count, element) = (self.atom(count, Repr::NAT)?, self.repr(ty)?);
                self.tabulate(count, element, &mut |this, at| this.apply(f, &[Value::Atom(at)], true))?
            }
            ("fold", [_, ty, _, xs, start, f]) => {
                let (xs, repr) = (self.sequence(xs)?, self.repr(ty)?);
                let (range, start) = (self.positions(xs), self.builder.coerce(start, repr)?);
                self.repeat(range, &start, None, &mut |this, at, state| this.apply_at(f, &[state], &[xs], at))?
            }
            ("fold_range", [ty, low, high, start, f]) => {
                let (range, repr) = ([self.atom(low, Repr::NAT)?, self.atom(high, Repr::NAT)?], self.repr(ty)?);
                let start = self.builder.coerce(start, repr)?;
                self.repeat(range, &start, None, &mut |this, at, state| this.apply(f, &[state, Value::Atom(at)], true))?
            }
            ("all" | "any", [_, _, xs, p]) => {
                let (xs, decisive) = (self.sequence(xs)?, name == "any");
                let (range, start) = (self.positions(xs), Value::Atom(Atom::Bool(!decisive)));
                self.repeat(range, &start, Some(decisive), &mut |this, at, _| this.apply_at(p, &[], &[xs], at))?
            }
            ("filter", [ty, _, xs, keep]) => self.filter(ty, xs, keep)?,
            ("concat", [ty, _, _, rows]) => {
                let (rows, element) = (self.sequence(rows)?, self.repr(ty)?);
                let (range, repr) = (self.positions(rows), self.vector_of(DataId::VEC, element)?);
                self.collect(range, Atom::Nat(0), element, &mut |this, at, buffer| {
                    let row = this.builder.element(rows, at)?;
                    let row = this.builder.pack(&row, repr)?;
                    Ok(this.change(Operation::Extend, &[buffer, row]))
                })?
            }
            ("transpose", [ty, _, columns, rows]) => self.transpose(ty, columns, rows)?,
            _ => return Ok(None),
        }))
    }

    /// A value that has to be a vector at run time.
    pub(super) fn sequence(&mut self, value: &Value<'p>) -> Result<Atom> {
        let value = self.force(value)?;
        let vector = self.builder.pack(&value, self.builder.repr_of(&value)?)?;
        self.builder.element_repr(vector).map(|_| vector)
    }

    /// One that is no slice of Rust's narrower numbers.
    fn changeable(&mut self, value: &Value<'p>) -> Result<Atom> {
        let vector = self.sequence(value)?;
        match self.builder.layouts[self.builder.element_repr(vector)?] {
            Layout::Narrow(..) => obstacle("changes a slice from Rust"),
            _ => Ok(vector),
        }
    }

    pub(super) fn positions(&mut self, vector: Atom) -> [Atom; 2] {
        [Atom::Nat(0), self.builder.length(vector)]
    }

    /// An operation whose result has the layout of its first operand.
    fn change(&mut self, operation: Operation, operands: &[Atom]) -> Value<'p> {
        Value::Atom(self.builder.operate(operation, operands, self.builder.repr(operands[0])))
    }

    pub(super) fn add_element(
        &mut self,
        operation: Operation,
        vector: &Value<'p>,
        item: &Value<'p>,
    ) -> Result<Value<'p>> {
        let vector = self.sequence(vector)?;
        let item = self.builder.pack(item, self.builder.element_repr(vector)?)?;
        Ok(self.change(operation, &[vector, item]))
    }

    fn append(&mut self, xs: &Value<'p>, ys: &Value<'p>) -> Result<Value<'p>> {
        let xs = self.sequence(xs)?;
        let ys = self.builder.pack(ys, self.builder.repr(xs))?;
        let short = |vector| self.builder.items_of(vector).filter(|items| items.len() <= SHORT);
        let (operation, mut vector, items) = match (short(xs), short(ys)) {
            (Some(items), _) => (Operation::Cons, ys, items.into_iter().rev().collect()),
            (_, Some(items)) => (Operation::Push, xs, items),
            _ => return Ok(self.change(Operation::Append, &[xs, ys])),
        };
        for item in items {
            vector = self.builder.operate(operation.clone(), &[vector, item], self.builder.repr(vector));
        }
        Ok(Value::Atom(vector))
    }

    /// Applies a function to some arguments, and then to the element of each vector at a position.
    fn apply_at(&mut self, f: &Value<'p>, first: &[Value<'p>], vectors: &[Atom], at: Atom) -> Result<Value<'p>> {
        let mut arguments = first.to_vec();
        for vector in vectors {
            arguments.push(self.builder.element(*vector, at)?);
        }
        self.apply(f, &arguments, true)
    }

    /// The vector that a loop builds. A step is given the counter and the buffer.
    fn collect(
        &mut self,
        range: [Atom; 2],
        capacity: Atom,
        element: Repr,
        step: &mut dyn FnMut(&mut Self, Atom, Atom) -> Result<Value<'p>>,
    ) -> Result<Value<'p>> {
        let (repr, buffer) = (self.vector_of(DataId::VEC, element)?, self.builder.layouts.add(Layout::Buffer(element)));
        let start = Value::Atom(self.builder.operate(Operation::Buffer, &[capacity], buffer));
        let full = self.repeat(range, &start, None, &mut |this, at, state| {
            let state = this.builder.pack(&state, buffer)?;
            step(this, at, state)
        })?;
        let full = self.builder.pack(&full, buffer)?;
        Ok(Value::Atom(self.builder.operate(Operation::Finish, &[full], repr)))
    }

    fn tabulate(&mut self, count: Atom, element: Repr, write: Element<'_, 'p>) -> Result<Value<'p>> {
        self.collect([Atom::Nat(0), count], count, element, &mut |this, at, buffer| {
            let item = write(this, at)?;
            this.add_element(Operation::Push, &Value::Atom(buffer), &item)
        })
    }

    fn filter(&mut self, ty: &Value<'p>, xs: &Value<'p>, keep: &Value<'p>) -> Result<Value<'p>> {
        let (xs, element) = (self.sequence(xs)?, self.repr(ty)?);
        let range = self.positions(xs);
        self.collect(range, Atom::Nat(0), element, &mut |this, at, buffer| {
            let (is_kept, buffer) = (this.apply_at(keep, &[], &[xs], at)?, Value::Atom(buffer));
            let is_kept = this.builder.pack(&is_kept, Repr::BOOL)?;
            let mut add = |this: &mut Self| {
                let item = this.builder.element(xs, at)?;
                this.add_element(Operation::Push, &buffer, &item)
            };
            this.choose(is_kept, &mut add, &buffer)
        })
    }

    fn transpose(&mut self, ty: &Value<'p>, columns: &Value<'p>, rows: &Value<'p>) -> Result<Value<'p>> {
        let (rows, columns, element) = (self.sequence(rows)?, self.atom(columns, Repr::NAT)?, self.repr(ty)?);
        let (count, column) = (self.builder.length(rows), self.vector_of(DataId::VEC, element)?);
        self.tabulate(columns, column, &mut |this, across| {
            this.tabulate(count, element, &mut |this, down| {
                let row = this.builder.element(rows, down)?;
                let row = this.sequence(&row)?;
                this.builder.element(row, across)
            })
        })
    }
}
