//! Small edits of a well-typed program, which are likely to make it ill typed.

use grind_core::syntax::tree::{BinaryOp, Expr, ExprKind, Field, Item, ItemKind, Literal, PatternKind};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::edit::{children, find, roots};
use crate::surface::{Parentheses, read};

/// Names that are easily taken for each other.
const CONFUSABLE: [[&str; 2]; 6] =
    [["Nat", "Int"], ["Bool", "Void"], ["Type", "Type(1)"], ["Vec", "Tree"], ["Nil", "Leaf"], ["Cons", "Grow"]];

/// The program with one edit, unless the edit that was drawn changes nothing.
pub fn of(text: &str, random: &mut TestRng) -> Option<String> {
    let mut module = read(text).expect("a well-typed program parses");
    let before = Parentheses::Needed.module(&module);
    let mut editor = Editor(random);
    let item = editor.pick(&mut module.items)?;
    if matches!(item.kind, ItemKind::Data { .. }) && editor.below(2) == 0 {
        editor.declaration(item)?;
    } else {
        editor.part(item)?;
    }
    Some(Parentheses::Needed.module(&module)).filter(|after| *after != before)
}

fn parse(text: &str) -> Expr {
    read(text).ok().and_then(|it| it.expression).expect("it is an expression")
}

/// Every expression of an item, in the order of `find`.
fn parts(item: &mut Item) -> Vec<Expr> {
    let (mut pending, mut found) = (roots(item), vec![]);
    pending.reverse();
    while let Some(expr) = pending.pop() {
        found.push(expr.clone());
        pending.extend(children(expr).into_iter().rev());
    }
    found
}

struct Editor<'r>(&'r mut TestRng);

impl Editor<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound.max(1)
    }

    fn pick<'t, T>(&mut self, options: &'t mut [T]) -> Option<&'t mut T> {
        let position = self.below(options.len());
        options.get_mut(position)
    }

    /// An edit that tests levels, positivity or coverage.
    fn declaration(&mut self, item: &mut Item) -> Option<()> {
        let ItemKind::Data { parameters, sort, constructors } = &mut item.kind else { return None };
        let mut added = self.pick(constructors)?.clone();
        let own = added.result.clone().unwrap_or_else(|| {
            let (name, parameters) = (&item.name.name, parameters.iter().map(|it| &*it.name.name).collect::<Vec<_>>());
            parse(&if parameters.is_empty() { name.to_string() } else { format!("{name}({})", parameters.join(", ")) })
        });
        let field = |ty| Field::plain(None, ty);
        let arrow = |from, to| Expr { kind: ExprKind::Arrow(vec![field(from)], Box::new(to)), span: own.span };
        let ty = match self.below(7) {
            0 => {
                let sort = sort.get_or_insert_with(|| parse("Type"));
                let position = self.below(4);
                return self.expression(find(vec![sort], position)?, &mut []);
            }
            1 => parse("Type"),
            2 => parse("Type(1)"),
            3 => arrow(own.clone(), parse("Void")),
            4 => arrow(arrow(own.clone(), parse("Bool")), parse("Bool")),
            5 => arrow(parse("Type"), own.clone()),
            _ => parse("Bool"),
        };
        // A new constructor leaves the uses of the old ones well typed, but no `match` has an arm for it.
        added.name.name = "Added".into();
        added.fields.push(field(ty));
        constructors.push(added);
        Some(())
    }

    fn part(&mut self, item: &mut Item) -> Option<()> {
        let mut others = parts(item);
        // Most parts are names, so a part is drawn by its form first.
        let mut forms = vec![];
        for form in others.iter().map(|it| std::mem::discriminant(&it.kind)) {
            if !forms.contains(&form) {
                forms.push(form);
            }
        }
        let form = *self.pick(&mut forms)?;
        let has_form = |position: &usize| std::mem::discriminant(&others[*position].kind) == form;
        let position = *self.pick(&mut (0..others.len()).filter(has_form).collect::<Vec<_>>())?;
        self.expression(find(roots(item), position)?, &mut others)
    }

    fn expression(&mut self, expr: &mut Expr, others: &mut [Expr]) -> Option<()> {
        match self.below(8) {
            0 => expr.kind = ExprKind::Infer,
            1 => *expr = self.pick(others)?.clone(),
            2 => *expr = (**self.pick(&mut children(expr))?).clone(),
            _ => return self.by_form(expr, others),
        }
        Some(())
    }

    fn by_form(&mut self, expr: &mut Expr, others: &mut [Expr]) -> Option<()> {
        use BinaryOp::{Add, Equal, Less, LessOrEqual, Multiply, Subtract};
        match &mut expr.kind {
            ExprKind::Literal(Literal::Whole(number)) => *number += [1, -1][self.below(2)],
            ExprKind::Literal(Literal::Bool(value)) => *value = !*value,
            ExprKind::Path(path, _) => {
                let name = path.name.name.clone();
                // The generator's names start with a letter that says what they stand for.
                let is_alike = |it: &&Expr| {
                    matches!(&it.kind, ExprKind::Path(other, _)
                        if other.name.name != name && other.name.name.chars().next() == name.chars().next())
                };
                *expr = match CONFUSABLE.iter().find(|pair| pair.contains(&&*name)) {
                    Some(pair) => parse(pair[usize::from(pair[0] == &*name)]),
                    None => (*self.pick(&mut others.iter().filter(is_alike).collect::<Vec<_>>())?).clone(),
                };
            }
            ExprKind::Binary(op, ..) if op.is_comparison() => *op = [Less, LessOrEqual, Equal][self.below(3)],
            ExprKind::Binary(op, ..) => *op = [Add, Subtract, Multiply][self.below(3)],
            ExprKind::Match(_, arms) if !arms.is_empty() => {
                let (arm, other) = (self.below(arms.len()), self.below(arms.len()));
                match self.below(4) {
                    0 => arms[arm].pattern.kind = PatternKind::Wildcard,
                    1 if arm != other => arms[arm].body = arms[other].body.clone(),
                    _ => drop(arms.remove(arm)),
                }
            }
            ExprKind::Vector(items) => drop(items.pop()),
            ExprKind::Ascription(value, _) => *expr = (**value).clone(),
            _ => match &mut children(expr)[..] {
                [.., first, second] => std::mem::swap(*first, *second),
                _ => *expr = self.pick(others)?.clone(),
            },
        }
        Some(())
    }
}
