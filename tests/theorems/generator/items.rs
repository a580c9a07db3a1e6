//! Functions, `main`, and the declarations that they use.

use super::elimination::Callee;
use super::model::{Binding, Family, Index, Role, Size, Ty};
use super::{Feature, Fragment, Generator};

/// Declarations, each with the words that show it to be used. Each uses only later ones.
const SUPPORT: [(&[&str], &str); 14] = [
    (&["Anything"], "type Anything = ?;"),
    (&["Forget("], "type Forget(A: Type) = ?;"),
    (&["Row("], "type Row(A: Type) = Sequence(A, ?);"),
    (&["Column("], "type Column(n: Nat) = Sequence(?, n);"),
    (&["Sequence("], "type Sequence(A: Type, n: Nat) = Vec(A, n);"),
    (&["Same("], "type Same(A: Type) = A;"),
    (&["Extent {"], "struct Extent { first: Nat }"),
    (&["IfZero("], "fn IfZero(n: Nat, A: Type, B: Type) -> Type { match n { 0 => A, _ + 1 => B } }"),
    (&["same("], "const same: ? = |x| x;"),
    (&["slow("], "#[decreases(?)]\nfn slow(n: Nat) -> Nat { if n < 2 { n } else { slow(n - 2) + 2 } }"),
    (&["add("], "fn add(m: Nat, n: Nat) -> Nat { match m { 0 => n, k + 1 => add(k, n) + 1 } }"),
    (&["grown("], "fn grown<A>(n: Nat, x: A) -> Tree(A, n) { match n { 0 => Leaf, k + 1 => Grow(x, grown(k, x)) } }"),
    (
        &["Tagged(", "Yes(", "No", "Both("],
        "data Tagged: Bool -> Type {
    Yes(Nat) -> Tagged(true),
    No -> Tagged(false),
    Both<b: Bool>(Tagged(b), Pick(b, Nat, Bool)) -> Tagged(b),
}",
    ),
    (&["Pick("], "fn Pick(b: Bool, A: Type, B: Type) -> Type { if b { A } else { B } }"),
];

impl Generator<'_> {
    pub(super) fn program(&mut self) -> String {
        let groups = if self.fragment == Fragment::Everything { 1 + self.below(2) } else { 0 };
        let mut text: String = (0..groups).map(|_| self.scoped(Self::declarations)).collect();
        text.extend((0..=self.below(2)).map(|_| self.scoped(Self::function)));
        let last = self.functions.last().cloned().expect("there is at least one");
        let (mut body, mut ty) = self.call(&last, None, 2);
        // Functions are compared by what they return.
        while let Some(callee) = Callee::of(body.clone(), ty.clone()) {
            (body, ty) = self.call(&callee, None, 1);
        }
        text += &format!("fn main() -> {} {{\n    {body}\n}}\n", self.spell(&ty));
        self.support(&text) + &text
    }

    fn function(&mut self) -> String {
        let name = self.fresh("f");
        let style = if self.fragment == Fragment::Functions { 0 } else { self.below(4) };
        let recursive = style == 2;
        if recursive {
            self.bind(Role::Size);
        }
        let implicits = if style == 3 || (!recursive && self.sometimes(50)) { self.generic_parameters() } else { 0 };
        let count = 1 + self.below(3);
        self.parameters(count, 2, true);
        let result = match self.pick(|it| matches!(it.role, Role::Value(_))) {
            Some(parameter) if self.chance(35) && !matches!(parameter.ty(), Ty::Equal(..)) => parameter.ty(),
            _ => self.any_type(2),
        };
        let declared = Callee { name, parameters: std::mem::take(&mut self.scope), implicits, result };
        let (parameters, result) = self.enter(&declared.parameters, &declared.result);

        let general = recursive && self.fragment >= Fragment::Operators && self.is_gradual() && self.chance(30);
        let attribute = if general { "#[decreases(?)]\n" } else { "" };
        let (hidden, written) = parameters.split_at(implicits);
        let hidden = if implicits == 0 { String::new() } else { format!("<{}>", self.spell_parameters(hidden)) };
        let written = match written {
            [first, rest @ ..] if implicits > 0 && self.is_gradual() && first.ty().is_small() && self.sometimes(35) => {
                let first = format!("{}: {}", first.name, self.spell_behind_alias(&first.ty()));
                format!("{}, {}", self.note(Feature::UnknownBehindAlias, first), self.spell_parameters(rest))
            }
            _ => self.spell_parameters(written),
        };
        let signature = format!("{hidden}({written}) -> {}", self.spell(&result));
        let body = if recursive {
            self.recursion(&declared, &parameters[0].name, &result)
        } else {
            self.chance(60).then(|| self.analysis(&result, 2)).flatten().unwrap_or_else(|| self.term(&result, 3))
        };
        let text = format!("{attribute}fn {}{signature} {{\n    {body}\n}}\n", declared.name);
        self.functions.push(declared);
        text
    }

    /// Binds implicits, a parameter whose type determines them, and a value of each type among them. Gives their number.
    fn generic_parameters(&mut self) -> usize {
        let ty = if self.sometimes(60)
            && let Some((head, roles)) = self.declared_head(|_| true)
        {
            roles.into_iter().for_each(|role| drop(self.bind(role)));
            Ty::Declared(head, self.scope.iter().filter_map(Binding::as_index).collect())
        } else {
            let (element, size) = (Ty::Variable(self.bind(Role::Type)), Size::variable(&self.bind(Role::Size)));
            Ty::Family(if self.chance(30) { Family::Tree } else { Family::Vec }, element.into(), size)
        };
        let implicits = self.scope.clone();
        self.bind(Role::Value(ty));
        for implicit in implicits.iter().filter(|it| it.role == Role::Type) {
            self.bind(Role::Value(Ty::Variable(implicit.name.clone())));
        }
        implicits.len()
    }

    /// The body of `function`, by recursion on its first parameter, `size`.
    fn recursion(&mut self, function: &Callee, size: &str, goal: &Ty) -> String {
        let base = self.scoped(|this| {
            let goal = this.learn(size, &Index::Size(Size::of(0)), goal);
            this.term(&goal, 1)
        });
        let less = self.bind(Role::Size);
        let goal = self.learn(size, &Index::Size(Size::variable(&less).successor()), goal);
        let (call, ty) = self.call(function, Some(&less), 1);
        format!("match {size} {{ 0 => {base}, {less} + 1 => {} }}", self.after(&format!(" = {call}"), ty, &goal, 1))
    }

    /// The declarations that `text` uses.
    pub(super) fn support(&self, text: &str) -> String {
        let mut support = String::new();
        let uses = |support: &str, words: &[&str]| words.iter().any(|it| text.contains(it) || support.contains(it));
        for (words, declaration) in SUPPORT {
            if uses(&support, words) {
                support = format!("{declaration}\n{support}");
            }
        }
        if !uses(&support, &["Tree(", "Leaf", "Grow"]) {
            return support;
        }
        let constructors = [
            (true, "Leaf -> Tree(A, 0)"),
            (true, "Grow<n: Nat>(A, Tree(A, n)) -> Tree(A, n + 1)"),
            (self.tree.joins, "Join<m: Nat, n: Nat>(Tree(A, m), Tree(A, n)) -> Tree(A, m + n)"),
            (self.tree.branches, "Branch<n: Nat>(Bool -> Tree(A, n)) -> Tree(A, n + 1)"),
        ];
        let lines: String = constructors.iter().filter(|it| it.0).map(|it| format!("    {},\n", it.1)).collect();
        format!("data Tree(A: Type): Nat -> Type {{\n{lines}}}\n{support}")
    }
}
