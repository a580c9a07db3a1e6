//! The one place that knows each term's children and the binders over them, and substitution on top of it.

use std::rc::Rc;

use super::{
    Binder, Branch, Call, Decided, Equation, Index, Match, Pending, Premise, Refine, Sharpening, Term, Tm, Transport,
};

impl Term {
    /// Calls `visit` with each child and the number of binders between this term and it.
    pub fn for_each_child<'t>(&'t self, visit: &mut dyn FnMut(&'t Tm, usize)) {
        let mut all = |terms: &[&'t Tm]| terms.iter().for_each(|term| visit(term, 0));
        match self {
            Self::Var(_) | Self::Global(_) | Self::Universe(_) | Self::Primitive(_) | Self::Literal(_) => {}
            Self::Pending(Pending::Meta { .. }) => {}
            Self::Pi(binder, body) | Self::Lambda(binder, body) | Self::Subset(binder, body) => {
                visit(&binder.ty, 0);
                visit(body, 1);
            }
            Self::Apply(call) => {
                visit(&call.callee, 0);
                call.arguments.iter().for_each(|argument| visit(argument, 0));
                if let Some(plan) = call.sharpening.as_deref().filter(|plan| !plan.closed) {
                    plan.parameters.iter().chain([&plan.result]).enumerate().for_each(|(under, ty)| visit(ty, under));
                }
            }
            Self::Let { binder, value, body } => {
                all(&[&binder.ty, value]);
                visit(body, 1);
            }
            Self::Data(_, terms) | Self::Pending(Pending::Instance { scope: terms, .. }) => {
                terms.iter().for_each(|term| visit(term, 0));
            }
            Self::Construct { parameters, fields, .. } => parameters.iter().chain(fields).for_each(|it| visit(it, 0)),
            Self::Vector { element, items } => [element].into_iter().chain(items).for_each(|it| visit(it, 0)),
            Self::Match(case) => {
                all(&[&case.scrutinee, &case.ty, &case.result]);
                case.branches.iter().for_each(|branch| visit(&branch.body, branch.names.len()));
                case.default.iter().for_each(|default| visit(default, 0));
            }
            Self::Transport(transport) => {
                transport.equations.iter().flat_map(Equation::terms).for_each(|term| visit(term, 0));
                for (position, (binder, value)) in transport.values.iter().enumerate() {
                    visit(&binder.ty, transport.equations.len() + position);
                    visit(value, 0);
                }
                visit(&transport.result, transport.binders());
                visit(&transport.body, transport.binders());
            }
            Self::Dispatch { scrutinee, arms, .. } => {
                [scrutinee].into_iter().chain(arms.iter().map(|(_, arm)| arm)).for_each(|term| visit(term, 0));
            }
            Self::Equality { ty, left, right } | Self::Meet { ty, left, right, .. } => all(&[ty, left, right]),
            Self::Refl { ty, evidence } => [ty].into_iter().chain(evidence).for_each(|term| visit(term, 0)),
            Self::Refine(refine) => {
                all(&[&refine.binder.ty, &refine.value, &refine.ty]);
                visit(&refine.proof, 1);
            }
            Self::Decided(proof) => {
                let premises = proof.premises.iter().map(Premise::term);
                [&proof.ty].into_iter().chain(&proof.atoms).chain(premises).for_each(|term| visit(term, 0));
            }
            Self::Panic { ty, proof, .. } => all(&[ty, proof]),
            Self::Unary { operand, .. } => visit(operand, 0),
            Self::Binary { left, right, .. } => all(&[left, right]),
            Self::Unknown { ty, .. } | Self::Error { ty } => visit(ty, 0),
            Self::Cast { from, to, term, .. } => all(&[from, to, term]),
            Self::Pending(Pending::Learnt { equations, result, body, .. }) => {
                equations.iter().flat_map(Equation::terms).chain([result, body]).for_each(|term| visit(term, 0));
            }
        }
    }

    /// This term with each child replaced by `map`, which is also given the number of binders over the child.
    pub fn map_children<'t>(self: &'t Tm, map: &mut dyn FnMut(&'t Tm, usize) -> Tm) -> Tm {
        Rc::new(match &**self {
            Self::Var(_) | Self::Global(_) | Self::Universe(_) | Self::Primitive(_) | Self::Literal(_) => {
                return self.clone();
            }
            Self::Pending(Pending::Meta { .. }) => return self.clone(),
            Self::Pi(binder, body) => Self::Pi(binder.with_type(map(&binder.ty, 0)), map(body, 1)),
            Self::Lambda(binder, body) => Self::Lambda(binder.with_type(map(&binder.ty, 0)), map(body, 1)),
            Self::Apply(call) => Self::Apply(call.map(map)),
            Self::Let { binder, value, body } => {
                Self::Let { binder: binder.with_type(map(&binder.ty, 0)), value: map(value, 0), body: map(body, 1) }
            }
            Self::Data(id, arguments) => Self::Data(*id, map_all(arguments, map)),
            Self::Construct { id, parameters, fields, span } => {
                let parameters = map_all(parameters, map);
                Self::Construct { id: *id, parameters, fields: map_all(fields, map), span: *span }
            }
            Self::Vector { element, items } => Self::Vector { element: map(element, 0), items: map_all(items, map) },
            Self::Match(case) => Self::Match(case.map(map)),
            Self::Transport(transport) => Self::Transport(transport.map(map)),
            Self::Dispatch { scrutinee, arms, span } => Self::Dispatch {
                scrutinee: map(scrutinee, 0),
                arms: arms.iter().map(|(id, arm)| (*id, map(arm, 0))).collect(),
                span: *span,
            },
            Self::Equality { ty, left, right } => {
                Self::Equality { ty: map(ty, 0), left: map(left, 0), right: map(right, 0) }
            }
            Self::Refl { ty, evidence } => {
                Self::Refl { ty: map(ty, 0), evidence: evidence.as_ref().map(|e| map(e, 0)) }
            }
            Self::Subset(binder, predicate) => Self::Subset(binder.with_type(map(&binder.ty, 0)), map(predicate, 1)),
            Self::Refine(refine) => Self::Refine(Rc::new(Refine {
                binder: refine.binder.with_type(map(&refine.binder.ty, 0)),
                value: map(&refine.value, 0),
                ty: map(&refine.ty, 0),
                proof: map(&refine.proof, 1),
            })),
            Self::Decided(proof) => Self::Decided(Rc::new(Decided {
                ty: map(&proof.ty, 0),
                atoms: map_all(&proof.atoms, map),
                premises: proof.premises.iter().map(|premise| premise.with_term(map(premise.term(), 0))).collect(),
                refutation: proof.refutation.clone(),
            })),
            Self::Panic { ty, text, proof, span } => {
                Self::Panic { ty: map(ty, 0), text: text.clone(), proof: map(proof, 0), span: *span }
            }
            Self::Meet { ty, left, right, span } => {
                Self::Meet { ty: map(ty, 0), left: map(left, 0), right: map(right, 0), span: *span }
            }
            Self::Unary { op, operands, operand, span } => {
                Self::Unary { op: *op, operands: *operands, operand: map(operand, 0), span: *span }
            }
            Self::Binary { op, operands, left, right, span } => {
                Self::Binary { op: *op, operands: *operands, left: map(left, 0), right: map(right, 0), span: *span }
            }
            Self::Unknown { ty, span } => Self::Unknown { ty: map(ty, 0), span: *span },
            Self::Error { ty } => Self::Error { ty: map(ty, 0) },
            Self::Cast { from, to, term, span } => {
                Self::Cast { from: map(from, 0), to: map(to, 0), term: map(term, 0), span: *span }
            }
            Self::Pending(Pending::Instance { id, scope }) => {
                Self::Pending(Pending::Instance { id: *id, scope: map_all(scope, map) })
            }
            Self::Pending(Pending::Learnt { equations, result, body, span }) => Self::Pending(Pending::Learnt {
                equations: equations.iter().map(|equation| equation.map(map)).collect(),
                result: map(result, 0),
                body: map(body, 0),
                span: *span,
            }),
        })
    }

    /// Whether `test` holds of this term or any part of it, given the number of binders over that part.
    pub fn any(&self, test: &mut dyn FnMut(&Self, usize) -> bool) -> bool {
        self.any_under(0, test)
    }

    fn any_under(&self, depth: usize, test: &mut dyn FnMut(&Self, usize) -> bool) -> bool {
        let mut found = test(self, depth);
        if !found {
            self.for_each_child(&mut |child, under| found = found || child.any_under(depth + under, test));
        }
        found
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        let mut size = 1;
        self.for_each_child(&mut |child, _| size += child.size());
        size
    }

    /// Calls `visit` for each occurrence of a free variable.
    pub fn for_each_free(&self, visit: &mut dyn FnMut(Index)) {
        self.any(&mut |term, depth| {
            if let Self::Var(Index(index)) = term
                && *index >= depth
            {
                visit(Index(index - depth));
            }
            false
        });
    }

    /// Whether the free variable `index` occurs.
    pub fn mentions(&self, index: Index) -> bool {
        self.any(&mut |term, depth| matches!(term, Self::Var(found) if found.0 == index.0 + depth))
    }

    /// Replaces every free variable, all at once. The replacements are shifted under this term's own binders.
    pub fn substitute(self: &Tm, replace: &mut dyn FnMut(Index) -> Tm) -> Tm {
        self.map_free(0, &mut |index, depth| replace(index).shift(depth))
    }

    /// Removes one binder for each of `values`, which are given outermost first.
    pub fn instantiate(self: &Tm, values: &[Tm]) -> Tm {
        self.substitute(&mut |Index(index)| match values.len().checked_sub(index + 1) {
            Some(position) => values[position].clone(),
            None => Self::var(index - values.len()),
        })
    }

    /// Renumbers every free variable.
    pub fn rename(self: &Tm, rename: &mut dyn FnMut(Index) -> Index) -> Tm {
        self.map_free(0, &mut |index, depth| Self::var(rename(index).0 + depth))
    }

    /// This term under `binders` more binders.
    pub fn shift(self: &Tm, binders: usize) -> Tm {
        if binders == 0 { self.clone() } else { self.rename(&mut |index| Index(index.0 + binders)) }
    }

    fn map_free(self: &Tm, depth: usize, replace: &mut dyn FnMut(Index, usize) -> Tm) -> Tm {
        match **self {
            Self::Var(Index(index)) if index >= depth => replace(Index(index - depth), depth),
            _ => self.map_children(&mut |child, under| child.map_free(depth + under, replace)),
        }
    }
}

type Map<'m, 't> = &'m mut dyn FnMut(&'t Tm, usize) -> Tm;

fn map_all<'t>(terms: &'t [Tm], map: Map<'_, 't>) -> Vec<Tm> {
    terms.iter().map(|term| map(term, 0)).collect()
}

impl Binder {
    /// The same name with another type.
    #[must_use]
    pub fn with_type(&self, ty: Tm) -> Self {
        Self { name: self.name.clone(), ty }
    }
}

impl Call {
    fn map<'t>(&'t self, map: Map<'_, 't>) -> Self {
        let (callee, arguments) = (map(&self.callee, 0), map_all(&self.arguments, map));
        let sharpening = match self.sharpening.as_deref() {
            Some(plan) if !plan.closed => Some(Rc::new(Sharpening {
                parameters: plan.parameters.iter().enumerate().map(|(under, ty)| map(ty, under)).collect(),
                result: map(&plan.result, plan.parameters.len()),
                sharpened: plan.sharpened.clone(),
                closed: false,
            })),
            _ => self.sharpening.clone(),
        };
        Self { callee, arguments, sharpening, span: self.span }
    }
}

impl Match {
    fn map<'t>(&'t self, map: Map<'_, 't>) -> Self {
        Self {
            scrutinee: map(&self.scrutinee, 0),
            ty: map(&self.ty, 0),
            result: map(&self.result, 0),
            branches: (self.branches.iter())
                .map(|branch| Branch { body: map(&branch.body, branch.names.len()), ..branch.clone() })
                .collect(),
            default: self.default.as_ref().map(|default| map(default, 0)),
            span: self.span,
        }
    }
}

impl Transport {
    /// How many variables it binds.
    pub fn binders(&self) -> usize {
        self.equations.len() + self.values.len()
    }

    fn map<'t>(&'t self, map: Map<'_, 't>) -> Self {
        Self {
            equations: self.equations.iter().map(|equation| equation.map(map)).collect(),
            values: (self.values.iter().zip(self.equations.len()..))
                .map(|((binder, value), under)| (binder.with_type(map(&binder.ty, under)), map(value, 0)))
                .collect(),
            result: map(&self.result, self.binders()),
            body: map(&self.body, self.binders()),
            span: self.span,
        }
    }
}

impl Equation {
    fn terms(&self) -> impl Iterator<Item = &Tm> {
        [&self.binder.ty, &self.from, &self.to].into_iter().chain(&self.proof)
    }

    /// This equation with each of its terms replaced by `map`.
    #[must_use]
    pub fn map<'t>(&'t self, map: &mut dyn FnMut(&'t Tm, usize) -> Tm) -> Self {
        Self {
            binder: self.binder.with_type(map(&self.binder.ty, 0)),
            from: map(&self.from, 0),
            to: map(&self.to, 0),
            proof: self.proof.as_ref().map(|proof| map(proof, 0)),
            is_definition: self.is_definition,
        }
    }
}
