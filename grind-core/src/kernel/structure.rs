//! `==` on data, `to_string` and `chars`.
//!
//! The first two take values of any type, and are functions of their structure, which equal values share. They are
//! stuck wherever that is, and they have no laws: that `a == b` is `true` does not give `a === b`.

use super::eval::Evaluator;
use super::value::{Form, Val};
use super::{Refusal, Result, require};
use crate::calculus::structure::{self, Part};
use crate::calculus::{BinaryOp, ConstructorId, DataId, Index, Literal, Primitive, Term, Universe};

impl<'a> Evaluator<'a> {
    /// The head of a value and its explicit fields. `None` if it is neutral or a type.
    fn part(&mut self, value: Val<'a>) -> Result<Option<(Part<'a>, &'a [Val<'a>])>> {
        let (part, fields): (_, &[_]) = match self.force(value)?.form {
            Form::Construct(id, fields) => {
                let (data, constructor) = self.signature.constructor(id)?;
                require(fields.len() == constructor.fields.len(), Refusal::Malformed)?;
                (Part::Constructor(id, data), fields.get(constructor.implicits..).ok_or(Refusal::Malformed)?)
            }
            Form::Nat(sum) | Form::Int(sum) if sum.is_numeral() => (Part::Whole(sum.constant.clone()), &[]),
            Form::Literal(literal) => (Part::Literal(literal), &[]),
            Form::Refl => (Part::Proof, &[]),
            Form::Lambda(_) | Form::Partial(..) => (Part::Function, &[]),
            _ => return Ok(None),
        };
        self.budget.spend(part.size()).map(|()| Some((part, fields)))
    }

    /// `==` or `!=`. From left to right, the first parts that are not equal decide.
    #[inline(never)]
    pub fn compared(&mut self, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Result<Val<'a>> {
        // Typing does not ask that the operands be of one data type, but a run fails if they are not.
        let data = |value: Val| if let Form::Construct(id, _) = value.form { Some(id.data) } else { None };
        if data(self.force(left)?) != data(self.force(right)?) {
            return Ok(self.stuck(Form::Compared(op, left, right)));
        }
        let mut waiting = vec![(left, right)];
        while let Some((a, b)) = waiting.pop() {
            match self.part(a)?.zip(self.part(b)?).and_then(|(a, b)| Some((a.0.equals(&b.0)?, a.1, b.1))) {
                Some((true, a, b)) => waiting.extend(a.iter().copied().zip(b.iter().copied()).rev()),
                Some(_) => return Ok(self.constant(Literal::Bool(op != BinaryOp::Equal))),
                None => return Ok(self.stuck(Form::Compared(op, left, right))),
            }
        }
        Ok(self.constant(Literal::Bool(op == BinaryOp::Equal)))
    }

    #[inline(never)]
    pub fn shown(&mut self, value: Val<'a>) -> Result<Val<'a>> {
        let (mut parts, mut waiting) = (Vec::new(), vec![value]);
        while let Some(next) = waiting.pop() {
            let Some((part, fields)) = self.part(next)? else { return Ok(self.stuck(Form::Shown(value))) };
            parts.push(part);
            waiting.extend(fields.iter().rev());
        }
        Ok(self.constant(Literal::Str(structure::to_string(&parts).into())))
    }

    pub fn chars(&mut self, text: &str) -> Result<Val<'a>> {
        self.budget.spend(text.len())?;
        Ok(text.chars().rfold(self.arena.value(Form::Construct(ConstructorId::LIST_NIL, &[])), |rest, first| {
            let fields = [self.constant(Literal::Str(first.to_string().into())), rest];
            self.arena.value(Form::Construct(ConstructorId::LIST_CONS, self.arena.slices.alloc_extend(fields)))
        }))
    }

    /// `List(Str)`, if the declaration is `List(A: Type)` with `Nil` and `Cons(A, List(A))`.
    pub fn list_of_strings(&mut self) -> Result<Val<'a>> {
        let list = self.signature.constructors(DataId::LIST)?;
        let is_list = if let ([a], [], [nil, cons]) = (&list.parameters[..], &list.indices[..], &list.constructors[..])
            && let (Term::Universe(Universe::Exact(0)), [], [head, tail]) = (&*a.ty, &nil.fields[..], &cons.fields[..])
            && let (Term::Var(Index(0)), Term::Data(DataId::LIST, of)) = (&*head.binder.ty, &*tail.binder.ty)
        {
            of.iter().all(|it| matches!(**it, Term::Var(Index(1))))
        } else {
            false
        };
        let arguments = self.arena.slices.alloc_extend([self.primitive(Primitive::Str)]);
        require(is_list, Refusal::Malformed).map(|()| self.arena.value(Form::Data(DataId::LIST, arguments)))
    }
}
