//! What an error says of a type, a predicate or a false condition. `lower/claim.rs` has the same rules for the machine.

use super::evaluate::{Evaluator, Value, branches};
use super::{Piece, Type};
use crate::calculus::parts::{MOST_UNFOLDINGS, without_proofs};
use crate::calculus::{Call, GlobalId, GlobalKind, Literal, Name, Term, Tm, UnaryOp, print};

/// Stands on both sides of a variable's number in a printed predicate. The printer escapes it in text.
const MARK: char = '\u{1}';

/// How large a function may be that the explanation of a claim looks into.
const LARGEST_UNFOLDED: usize = 200;

/// How far the explanation of one claim has come.
#[derive(Default)]
struct Progress {
    /// The parts so far, of the claim or of the function that is being looked into.
    parts: usize,
    unfoldings: usize,
}

fn text(text: impl Into<String>) -> Piece {
    Piece::Text(text.into())
}

impl Value {
    pub fn text(&self) -> Option<Vec<Piece>> {
        Some(match self {
            Self::Scalar(value) => vec![Piece::Scalar(value.clone())],
            Self::Compound(place, ty, name) => vec![Piece::Value(place.clone(), ty.clone(), name.clone())],
            Self::Type(ty) => ty.text(),
            Self::Unseen => return None,
        })
    }
}

impl Type {
    /// As it prints, with the values of its indices. A proof's type is never shown.
    pub fn text(&self) -> Vec<Piece> {
        match self {
            Self::Unseen | Self::Equal(..) | Self::Holds(..) => vec![text("?")],
            Self::Primitive(primitive) => vec![text(primitive.name())],
            Self::Sequence(element, Some(length)) => {
                [vec![text("Vec(")], element.text(), vec![text(", "), Piece::Scalar(length.clone()), text(")")]]
                    .concat()
            }
            Self::Sequence(element, None) => [vec![text("List(")], element.text(), vec![text(")")]].concat(),
            Self::Data(data) => data.text.clone(),
            Self::Subset(..) => self.subset_text(),
        }
    }

    /// All the `where`s at its head, about one variable.
    fn subset_text(&self) -> Vec<Piece> {
        let (mut predicates, mut ty) = (Vec::new(), self);
        while let Self::Subset(base, predicate) = ty {
            predicates.insert(0, predicate);
            ty = base;
        }
        let name = &predicates[0].name;
        let mut pieces = [vec![text(format!("({name}: "))], ty.text()].concat();
        for (rank, predicate) in predicates.iter().enumerate() {
            let has_or = predicate.text.iter().any(|piece| matches!(piece, Piece::Text(text) if text.contains("||")));
            let [open, close] = if has_or && predicates.len() > 1 { ["(", ")"] } else { ["", ""] };
            pieces.push(text(format!("{}{open}", if rank == 0 { " where " } else { " && " })));
            pieces.extend(predicate.about(name).into_iter().chain([text(close)]));
        }
        [pieces, vec![text(")")]].concat()
    }
}

impl super::Predicate {
    /// Its text, with this name for its variable.
    pub fn about(&self, name: &str) -> Vec<Piece> {
        let is_own = |piece: &Piece| matches!(piece, Piece::Text(text) if text.starts_with(MARK));
        self.text.iter().map(|piece| if is_own(piece) { text(name) } else { piece.clone() }).collect()
    }
}

impl Evaluator<'_> {
    /// A predicate with the values that it captures. Its own variable, the last in `scope`, stays a mark.
    pub fn predicate_text(&mut self, predicate: &Tm, scope: &[Value]) -> Option<Vec<Piece>> {
        let names: Vec<Name> = (0..scope.len()).map(|level| format!("{MARK}{level}{MARK}").into()).collect();
        let mut pieces = Vec::new();
        for (position, part) in print::surface(self.program, &names, predicate).split(MARK).enumerate() {
            match part.parse::<usize>() {
                Ok(level) if position % 2 == 1 && level + 1 == scope.len() => pieces.push(text(MARK)),
                Ok(level) if position % 2 == 1 => pieces.extend(scope[level].text()?),
                _ => pieces.push(text(part)),
            }
        }
        Some(pieces)
    }

    /// Why a condition is false, or `Some(None)` if there is nothing to say but that.
    pub fn reason(&mut self, condition: &Tm, scope: &[Value]) -> Option<Option<Vec<Piece>>> {
        if !self.has_parts(condition) {
            return Some(None);
        }
        self.explain(condition, scope, true, &mut Progress::default()).map(Some)
    }

    /// Why `condition === true` is false.
    pub fn false_claim(&mut self, condition: &Tm, scope: &[Value]) -> Option<Vec<Piece>> {
        match self.comparison(condition, scope, " === true` is false") {
            Some(words) => Some(words),
            None => Some(self.reason(condition, scope)?.unwrap_or_else(|| vec![text("`false === true` is false")])),
        }
    }

    fn comparison(&mut self, term: &Tm, scope: &[Value], end: &str) -> Option<Vec<Piece>> {
        let Term::Binary { op, left, right, .. } = &**term else { return None };
        let symbol = op.is_comparison().then(|| text(format!(" {} ", op.symbol())))?;
        let [left, right] = [self.scalar(left, scope)?, self.scalar(right, scope)?].map(Piece::Scalar);
        Some(vec![text("`"), left, symbol, right, text(end)])
    }

    fn has_parts(&self, term: &Tm) -> bool {
        match &**without_proofs(term) {
            Term::Binary { op, .. } => op.is_comparison(),
            Term::Unary { op, .. } => *op == UnaryOp::Not,
            Term::Let { body, .. } => self.has_parts(body),
            Term::Match(case) => branches(case).is_some(),
            Term::Apply(call) => self.named(call).is_some(),
            _ => false,
        }
    }

    /// The function that a call is of, if the user can name it.
    fn named(&self, call: &Call) -> Option<GlobalId> {
        let Term::Global(id) = *call.callee else { return None };
        (self.program[id].kind == GlobalKind::Function).then_some(id)
    }

    /// Why a condition is not as `wanted`.
    fn explain(&mut self, term: &Tm, scope: &[Value], wanted: bool, progress: &mut Progress) -> Option<Vec<Piece>> {
        let term = without_proofs(term);
        let (definitions, pieces) = self.scoped(|this| match &**term {
            _ if !this.has_parts(term) && !matches!(**term, Term::Let { .. }) => {
                progress.parts += 1;
                Some(vec![text(format!("part {} of the condition is {}", progress.parts, !wanted))])
            }
            Term::Match(case) => this.explain_branches(&case.scrutinee, branches(case)?, scope, wanted, progress),
            Term::Apply(call) => this.explain_call(call, scope, wanted, progress),
            Term::Unary { operand, .. } => this.explain(operand, scope, !wanted, progress),
            Term::Let { value, body, .. } => {
                let value = this.defined(value, scope)?;
                this.explain(body, &[scope, &[value]].concat(), wanted, progress)
            }
            _ => {
                progress.parts += 1;
                this.comparison(term, scope, &format!("` is {}", !wanted))
            }
        })?;
        Some(
            definitions.into_iter().rev().fold(pieces, |pieces, (local, value)| vec![Piece::Let(local, value, pieces)]),
        )
    }

    /// One side of `&&` or `||` is the reason if its shortcut is not wanted, and otherwise it takes both. The reason for
    /// any other `if` is that of the branch which it takes.
    fn explain_branches(
        &mut self,
        test: &Tm,
        branches: [&Tm; 2],
        scope: &[Value],
        wanted: bool,
        progress: &mut Progress,
    ) -> Option<Vec<Piece>> {
        let connective = [true, false].into_iter().find_map(|goes_on_at| match **branches[usize::from(!goes_on_at)] {
            Term::Literal(Literal::Bool(shortcut)) => Some((goes_on_at, shortcut == wanted)),
            _ => None,
        });
        let [no, yes] = match connective {
            None => [
                self.explain(branches[0], scope, wanted, progress)?,
                self.explain(branches[1], scope, wanted, progress)?,
            ],
            Some((goes_on_at, takes_both)) => {
                let left = self.explain(test, scope, goes_on_at != takes_both, progress)?;
                let right = self.explain(branches[usize::from(goes_on_at)], scope, wanted, progress)?;
                if takes_both {
                    return Some([left, vec![text(" and ")], right].concat());
                }
                if goes_on_at { [left, right] } else { [right, left] }
            }
        };
        Some(vec![Piece::If(self.scalar(test, scope)?, yes, no)])
    }

    /// Names the call with its arguments, and the parts of a small proved function too.
    fn explain_call(
        &mut self,
        call: &Call,
        scope: &[Value],
        wanted: bool,
        progress: &mut Progress,
    ) -> Option<Vec<Piece>> {
        let id = self.named(call)?;
        let (global, body) = (&self.program[id], self.body(id, call.arguments.len())?);
        let arguments = self.arguments(call, scope)?;
        let mut pieces = vec![text(format!("`{}(", global.declaration.name))];
        for (position, argument) in arguments[global.implicits..].iter().enumerate() {
            pieces.extend((position > 0).then(|| text(", ")).into_iter().chain(argument.text()?));
        }
        pieces.push(text(format!(")` is {}", !wanted)));
        progress.parts += 1;
        let is_sharpened = call.sharpening.as_ref().is_some_and(|plan| !plan.sharpened.is_empty());
        let is_small = body.size() <= LARGEST_UNFOLDED && progress.unfoldings < MOST_UNFOLDINGS;
        if global.declaration.proved && !is_sharpened && is_small && self.has_parts(body) {
            let parts = std::mem::take(&mut progress.parts);
            progress.unfoldings += 1;
            pieces.extend([text(", since ")].into_iter().chain(self.explain(body, &arguments, wanted, progress)?));
            progress.parts = parts;
        }
        Some(pieces)
    }
}
