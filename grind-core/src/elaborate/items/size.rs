//! How the arguments of each recursive call compare with the caller's parameters.
//!
//! A number's size is itself, a constructor is larger than each field, and a function is as large as its results.

use rustc_hash::FxHashSet;

use crate::calculus::{
    BinaryOp, Constructor, ConstructorId, DataId, GlobalId, Index, Literal, Match, Pattern, Premise, Program, Span,
    Term, Tm,
};
use crate::elaborate::finish::JOIN;
use crate::elaborate::patterns::VIEW;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Change {
    /// The argument is smaller than the parameter.
    Smaller,
    /// It is no larger.
    NoLarger,
}

/// A call, or a sequence of calls.
#[derive(Clone)]
pub struct Edge {
    pub caller: GlobalId,
    pub callee: GlobalId,
    /// A parameter of the caller, an argument of the callee, and how they compare. Sorted, one for each pair.
    pub changes: Vec<(usize, usize, Change)>,
    pub span: Option<Span>,
}

impl Edge {
    pub fn new(
        caller: GlobalId,
        callee: GlobalId,
        mut changes: Vec<(usize, usize, Change)>,
        span: Option<Span>,
    ) -> Self {
        changes.sort_unstable();
        changes.dedup_by_key(|(parameter, argument, _)| (*parameter, *argument));
        Self { caller, callee, changes, span }
    }
}

/// What is known of a term's size.
#[derive(Clone, Default)]
struct Size {
    /// It is at most each of these variables, by level, plus a number.
    bounds: Vec<(usize, i128)>,
    /// It may stand for anything: it is `?`, or a part of one.
    wild: bool,
    /// It is the view of a vector or a list of type `?`, or a part of one.
    viewed: bool,
}

/// The enclosing branches' knowledge that a value has a form, whose fields are the variables from `first` on.
struct Form<'t> {
    scrutinee: Size,
    pattern: &'t Pattern,
    first: usize,
}

struct Walker<'t> {
    program: &'t Program,
    members: &'t FxHashSet<GlobalId>,
    caller: GlobalId,
    /// Looks through `?`, to find the recursion that a more precise program might have had.
    up_to_unknown: bool,
    /// An enclosing match might have made two variables equal, had it been on something precise.
    may_equate: bool,
    parameters: usize,
    variables: Vec<Size>,
    forms: Vec<Form<'t>>,
    /// The variable of each enclosing join point, and the sizes that hold at all the jumps to it so far.
    joins: Vec<(usize, Option<Vec<Size>>)>,
    edges: Vec<Edge>,
}

/// The calls of `members` in a function's body.
pub fn calls(
    program: &Program,
    members: &FxHashSet<GlobalId>,
    caller: GlobalId,
    mut body: &Tm,
    up_to_unknown: bool,
) -> Vec<Edge> {
    let (variables, forms, joins, edges) = Default::default();
    let mut walker = Walker {
        program,
        members,
        caller,
        up_to_unknown,
        may_equate: false,
        parameters: 0,
        variables,
        forms,
        joins,
        edges,
    };
    loop {
        body = match &**body {
            Term::Lambda(_, inner) => {
                walker.bind(Size::default());
                inner
            }
            Term::Cast { term, .. } if up_to_unknown => term,
            _ => break,
        };
    }
    walker.parameters = walker.variables.len();
    walker.walk(body);
    walker.edges
}

impl<'t> Walker<'t> {
    fn bind(&mut self, mut size: Size) {
        size.bounds.push((self.variables.len(), 0));
        self.variables.push(size);
    }

    fn under<T>(&mut self, sizes: Vec<Size>, job: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.variables.len();
        sizes.into_iter().for_each(|size| self.bind(size));
        let result = job(self);
        self.variables.truncate(depth);
        result
    }

    fn walk(&mut self, term: &'t Tm) {
        match &**term {
            Term::Global(_) | Term::Apply(_) => self.call(term),
            Term::Let { binder, value, body } if &*binder.name == JOIN => {
                self.walk(&binder.ty);
                self.joins.push((self.variables.len(), None));
                self.under(vec![Size::default()], |this| this.walk(body));
                let (mut sizes, mut value) = (self.joins.pop().and_then(|it| it.1).unwrap_or_default(), value);
                sizes.retain(|_| {
                    if let Term::Lambda(_, body) = &**value {
                        value = body;
                        true
                    } else {
                        false
                    }
                });
                self.under(sizes, |this| this.walk(value));
            }
            Term::Let { binder, value, body } => {
                [&binder.ty, value].into_iter().for_each(|part| self.walk(part));
                let size = self.size(value);
                self.under(vec![size], |this| this.walk(body));
            }
            Term::Match(case) => {
                [&case.scrutinee, &case.ty, &case.result].into_iter().for_each(|part| self.walk(part));
                let outer = self.may_equate;
                self.may_equate |= self.up_to_unknown && self.relates_imprecisely(case);
                case.default.iter().for_each(|default| self.walk(default));
                self.branches(case, &mut Self::walk);
                self.may_equate = outer;
            }
            Term::Refine(refine) => {
                [&refine.binder.ty, &refine.value, &refine.ty].into_iter().for_each(|part| self.walk(part));
                let size = self.size(&refine.value);
                self.under(vec![size], |this| this.walk(&refine.proof));
            }
            // Its other parts are copies that are only compared.
            Term::Decided(proof) => {
                let subjects = proof.premises.iter().filter(|it| matches!(it, Premise::Type(_))).map(Premise::term);
                subjects.chain([&proof.ty]).for_each(|part| self.walk(part));
            }
            Term::Transport(transport) => {
                // An equation between two variables makes them one, but an index is not a part of its value.
                let mut sizes = Vec::new();
                for equation in &transport.equations {
                    let mut size = self.size(&equation.from);
                    if let Term::Var(_) = *equation.to {
                        size.bounds.extend(self.size(&equation.to).bounds);
                    }
                    sizes.push(size);
                }
                sizes.extend(transport.values.iter().map(|(_, value)| self.size(value)));
                self.under(sizes, |this| this.walk(&transport.body));
            }
            _ => term.for_each_child(&mut |child, binders| {
                self.under(vec![Size::default(); binders], |this| this.walk(child))
            }),
        }
    }

    /// Whether a match is on an imprecise proof, or on an imprecise value of a type whose constructors can equate two of
    /// its arguments, or might have before they were loosened.
    fn relates_imprecisely(&self, case: &Match) -> bool {
        let relates = match *case.ty {
            Term::Data(id, _) => {
                let data = &self.program[id];
                if !data.declaration.proved && !data.indices.is_empty() {
                    return data.parameters.len() + data.indices.len() > 1;
                }
                let repeats_parameter = |it: &Constructor| {
                    let mut parameters = (0..data.parameters.len()).map(|index| Index(it.fields.len() + index));
                    parameters.any(|parameter| it.indices.iter().any(|index| index.mentions(parameter)))
                };
                data.indices.len() > 1 || data.constructors.iter().any(repeats_parameter)
            }
            _ => matches!(*case.ty, Term::Equality { .. }),
        };
        let mut is_imprecise = |part: &Term, _| matches!(part, Term::Unknown { .. } | Term::Cast { .. });
        relates && (case.ty.any(&mut is_imprecise) || case.scrutinee.any(&mut is_imprecise))
    }

    fn branches(&mut self, case: &'t Match, visit: &mut dyn FnMut(&mut Self, &'t Tm)) {
        let scrutinee = self.size(&case.scrutinee);
        for branch in &case.branches {
            let (constructor, by) = match branch.pattern {
                Pattern::Constructor(id) => (Some(&self.program[id]), 1),
                Pattern::Offset(offset) => (None, offset.into()),
                _ => (None, 0),
            };
            let fields = (0..branch.names.len()).map(|position| {
                // A precise type might have made an index equal to some other variable.
                let wild =
                    scrutinee.wild || (self.up_to_unknown && constructor.is_some_and(|it| position < it.implicits));
                let is_part = !constructor.is_some_and(|it| is_index(it, position));
                Size { wild, ..if is_part { scrutinee.plus(-by) } else { Size::default() } }
            });
            let fields = fields.collect();
            self.forms.push(Form {
                scrutinee: scrutinee.clone(),
                pattern: &branch.pattern,
                first: self.variables.len(),
            });
            self.under(fields, |this| visit(this, &branch.body));
            self.forms.pop();
        }
    }

    fn call(&mut self, mut term: &'t Tm) {
        let (mut arguments, mut span) = (Vec::new(), None);
        loop {
            term = match &**term {
                Term::Apply(call) => {
                    arguments.splice(0..0, &call.arguments);
                    span = Some(call.span);
                    &call.callee
                }
                Term::Cast { term, .. } if self.up_to_unknown => term,
                _ => break,
            };
        }
        match **term {
            Term::Global(callee) if self.members.contains(&callee) => {
                let sizes: Vec<_> = arguments.iter().map(|argument| self.size(argument)).collect();
                let changes = sizes.iter().enumerate().flat_map(|(argument, size)| {
                    self.changes(size).into_iter().map(move |(parameter, change)| (parameter, argument, change))
                });
                self.edges.push(Edge::new(self.caller, callee, changes.collect(), span));
            }
            Term::Global(_) => {}
            Term::Var(_) if !self.joins.is_empty() => self.jump(term, &arguments),
            _ => self.walk(term),
        }
        arguments.into_iter().for_each(|argument| self.walk(argument));
    }

    /// If `callee` is a join point, its parameters are no larger than what is known of these arguments allows.
    fn jump(&mut self, callee: &'t Tm, arguments: &[&'t Tm]) {
        let callee = self.size(callee).bounds;
        let Some(join) = self.joins.iter().rposition(|(level, _)| callee.contains(&(*level, 0))) else { return };
        let (level, earlier) = (self.joins[join].0, self.joins[join].1.take());
        let sizes = arguments.iter().enumerate().map(|(position, argument)| {
            let mut size = self.size(argument);
            // What a `?` may stand for hangs on the matches around the jump.
            let changes = self.changes(&size).into_iter();
            size.bounds.extend(changes.map(|(parameter, change)| (parameter, -i128::from(change == Change::Smaller))));
            size.bounds.retain(|(variable, _)| *variable < level);
            size.bounds.sort_unstable();
            size.bounds.dedup_by_key(|(variable, _)| *variable);
            earlier.as_ref().map_or(size.clone(), |earlier| earlier[position].either(&size))
        });
        self.joins[join].1 = Some(sizes.collect());
    }

    /// How a size compares with each parameter that it is known to compare with.
    fn changes(&self, size: &Size) -> Vec<(usize, Change)> {
        let change = |smaller| if smaller { Change::Smaller } else { Change::NoLarger };
        if size.wild {
            // Only a parameter that has been matched has parts.
            let has_parts = |parameter| {
                let is_it = |&(of, _): &(usize, i128)| of == parameter || self.may_equate;
                self.forms.iter().any(|it| it.scrutinee.wild || it.scrutinee.bounds.iter().any(is_it))
            };
            return (0..self.parameters).map(|parameter| (parameter, change(has_parts(parameter)))).collect();
        }
        let bounds = size.bounds.iter().filter(|(variable, plus)| *variable < self.parameters && *plus <= 0);
        if let (true, Some(least)) = (self.may_equate, bounds.clone().map(|(_, plus)| *plus).min()) {
            return (0..self.parameters).map(|parameter| (parameter, change(least < 0))).collect();
        }
        bounds.map(|(parameter, plus)| (*parameter, change(*plus < 0))).collect()
    }

    fn size(&mut self, term: &'t Tm) -> Size {
        let is_unknown = |ty: &Tm| matches!(**ty, Term::Unknown { .. });
        match &**term {
            Term::Var(index) => self.variables[self.variables.len() - 1 - index.0].clone(),
            Term::Unknown { .. } => Size { wild: self.up_to_unknown, ..Size::default() },
            Term::Cast { from, to, term, .. } if self.up_to_unknown || !(is_unknown(from) || is_unknown(to)) => {
                self.size(term)
            }
            Term::Refine(refine) => self.size(&refine.value),
            Term::Apply(call) => self.size(&call.callee),
            Term::Binary { op: BinaryOp::Add, left, right, .. } => match (self.numeral(left), self.numeral(right)) {
                (_, Some(number)) => self.size(left).plus(number),
                (Some(number), _) => self.size(right).plus(number),
                _ => Size { wild: self.size(left).wild || self.size(right).wild, ..Size::default() },
            },
            Term::Literal(literal) => self.rebuilt(&|form| match (form.pattern, literal) {
                (Pattern::Offset(least) | Pattern::Literal(Literal::Nat(least)), Literal::Nat(number)) => {
                    Some(i128::from(*number) - i128::from(*least))
                }
                (pattern, _) => matches!(pattern, Pattern::Literal(it) if it == literal).then_some(0),
            }),
            Term::Vector { items, .. } if items.is_empty() => self.constructed(ConstructorId::NIL, &[]),
            Term::Construct { id, fields, .. } => self.constructed(*id, fields),
            // A field of a value of type `?`.
            Term::Let { value, body, .. } if self.up_to_unknown && matches!(**body, Term::Dispatch { .. }) => {
                self.size(value).plus(-1)
            }
            // A view has its tail one level deeper than the vector or the list does.
            Term::Let { binder, value, .. } if self.up_to_unknown && &*binder.name == VIEW => {
                Size { viewed: true, ..self.size(value).plus(1) }
            }
            // A field of a struct.
            Term::Match(case) if case.branches.len() == 1 && case.default.is_none() => {
                let (depth, mut size) = (self.variables.len(), Size::default());
                self.branches(case, &mut |this, body| size = this.size(body));
                size.bounds.retain(|(variable, _)| *variable < depth);
                size
            }
            _ => Size::default(),
        }
    }

    fn numeral(&self, term: &Term) -> Option<i128> {
        match term {
            Term::Literal(Literal::Nat(number)) => Some((*number).into()),
            Term::Cast { term, .. } if self.up_to_unknown => self.numeral(term),
            _ => None,
        }
    }

    /// A constructor at the fields that a match took from a value is no larger than that value.
    fn constructed(&mut self, id: ConstructorId, fields: &'t [Tm]) -> Size {
        let sizes: Vec<_> = fields.iter().map(|field| self.size(field)).collect();
        let constructor = &self.program[id];
        let mut size = self.rebuilt(&|form| {
            let kept = |(position, size): (usize, &Size)| {
                size.wild
                    || is_index(constructor, position)
                    || size.bounds.iter().any(|&(of, plus)| of == form.first + position && plus <= 0)
            };
            if form.scrutinee.viewed && fields.is_empty() && [DataId::VEC, DataId::LIST].contains(&id.data) {
                return Some(-1);
            }
            (*form.pattern == Pattern::Constructor(id) && sizes.iter().enumerate().all(kept)).then_some(0)
        });
        if let Some(tail) = sizes.last().filter(|it| it.viewed && [DataId::VEC, DataId::LIST].contains(&id.data)) {
            size.viewed = true;
            size.bounds.extend(tail.plus(1).bounds);
        }
        size.wild |= self.up_to_unknown && self.forms.iter().any(|form| form.scrutinee.wild);
        size
    }

    /// The size of a term that is, for some forms, at most their scrutinee plus what `excess` says.
    fn rebuilt(&self, excess: &dyn Fn(&Form) -> Option<i128>) -> Size {
        let sizes: Vec<_> = self.forms.iter().filter_map(|form| Some(form.scrutinee.plus(excess(form)?))).collect();
        Size {
            wild: sizes.iter().any(|size| size.wild),
            viewed: sizes.iter().any(|size| size.viewed),
            bounds: sizes.into_iter().flat_map(|size| size.bounds).collect(),
        }
    }
}

/// Whether a field is only the index of later ones. It has no part in the size, so a rebuilt value may respell it.
fn is_index(constructor: &Constructor, position: usize) -> bool {
    position < constructor.implicits && constructor.sharpened.iter().any(|it| it.position == position)
}

impl Size {
    /// What holds of a value that has one size or the other.
    fn either(&self, other: &Self) -> Self {
        let weaker = |&(variable, plus): &(usize, i128)| {
            other.bounds.iter().find(|it| it.0 == variable).map(|it| (variable, plus.max(it.1)))
        };
        let bounds = self.bounds.iter().filter_map(weaker).collect();
        Self { bounds, wild: false, viewed: self.viewed || other.viewed }
    }

    fn plus(&self, number: i128) -> Self {
        Self { bounds: self.bounds.iter().map(|(variable, plus)| (*variable, plus + number)).collect(), ..*self }
    }
}
