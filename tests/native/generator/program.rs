//! Random first-order programs, in which values are shared, changed in place, cast and passed round mutual recursion.
//!
//! A form is a template. In it `<V>` is an expression of the type `V`, `@a:V` binds a variable, and `<V a b>` is an
//! expression that has those in scope. `T` is the type of the whole, `U` any one type, and `#T` a type as it is written.

use std::collections::HashMap;
use std::fmt::Write;

use fastrand::Rng;

/// Each with its spelling, and some small values.
const TYPES: &[(char, &str, &[&str])] = &[
    ('N', "Nat", &["0", "1", "2", "3", "7"]),
    ('I', "Int", &["(-2)", "(5 as Int)"]),
    ('F', "Float", &["0.5", "(-0.0)", "3.0"]),
    ('B', "Bool", &["true", "false"]),
    ('S', "Str", &["\"a\"", "\"\\\"é{}\\n\""]),
    ('V', "Row", &["([3, 1, 2] as Row)", "([5] as Row)", "(TABLE as Row)"]),
    ('M', "Rows", &["([[1, 2], [3, 4]] as Rows)"]),
    ('L', "List(Str)", &["([\"x\"] as List(Str))", "([] as List(Str))"]),
    ('O', "Option(Row)", &["(None as Option(Row))"]),
    ('P', "Pair(Row, Str)", &["(([1, 0], \"p\") as Pair(Row, Str))"]),
    ('R', "Sized", &["(Sized { n: 2, cells: [4, 6], name: \"r\" })"]),
    ('D', "Tree", &["Leaf"]),
    ('E', "Shape", &["Dot", "Line(2)"]),
];

const DECLARATIONS: &str = "
type Row = Vec(Nat, ?);
type Rows = Vec(Row, ?);
struct Sized { n: Nat, cells: Vec(Nat, n), name: Str }
data Tree { Leaf, Fork(Tree, Row, Tree) }
data Shape { Dot, Line(k: Nat where k < 9), Blob { cells: Row, weight: Float } }
const TABLE: Vec(Nat, 4) = from_fn(4, |i| i * i);
fn dot<n: Nat>(a: Vec(Nat, n), b: Vec(Nat, n)) -> Nat { a.zip_with(b, |x, y| x * y).fold(0, |sum, x| sum + x) }
fn width<r: Nat, c: Nat>(rows: Vec(Vec(Nat, c), r)) -> Nat { c }
fn half<h: Nat>(xs: Vec(Nat, 2 * h + 1)) -> Nat { h }
fn twice<A>(f: A -> A, x: A) -> A { f(f(x)) }
fn at(xs: Row, i: Nat) -> Nat { if len(xs) == 0 { i } else { xs[i % len(xs)] } }
fn loose(a: ?, b: ?) -> ? { if a < b { b - a } else { a * b } }
";

const FORMS: &[(char, &str)] = &[
    ('T', "{ let @a:U: #U = <U>; <T a> }"),
    ('T', "{ let @a:V: Row = <V>; let @b:V: Row = <V a>; <T a b> }"),
    ('T', "(if <B> { <T> } else { <T> } as #T)"),
    ('T', "(match <N> { 0 => <T>, 2 => <T>, @a:N + 3 => <T a>, _ => <T> } as #T)"),
    ('T', "(match <V> { [] => <T>, Cons(@a:N, @b:V) => <T a b> } as #T)"),
    ('T', "(match <M> { [] => <T>, Cons(@a:V, @b:M) => <T a b> } as #T)"),
    ('T', "(match <L> { [] => <T>, [@a:S, @b:L @ ..] => <T a b> } as #T)"),
    ('T', "(match <O> { None => <T>, Some(@a:V) => <T a> } as #T)"),
    ('T', "(match <D> { Leaf => <T>, Fork(@a:D, @b:V, @c:D) => <T a b c> } as #T)"),
    ('T', "(match <E> { Line(@a:N) => <T a>, Blob { cells: @b:V, weight: @c:F } => <T b c>, _ => <T> } as #T)"),
    ('T', "(match <S> { \"a\" => <T>, _ => <T> } as #T)"),
    ('T', "(match <F> { 0.0 => <T>, _ => <T> } as #T)"),
    ('T', "{ let (@a:V, @b:S) = <P>; <T a b> }"),
    ('T', "fold_range::<#T>(<N> % 2, <N> % 5, <T>, |@a:T, @b:N| <T a b>)"),
    ('T', "fold::<Nat, #T, _>(<V>, <T>, |@a:T, @b:N| <T a b>)"),
    ('T', "fold::<Row, #T, _>(<M>, <T>, |@a:T, @b:V| <T a b>)"),
    ('T', "twice::<#T>(|@a:T| <T a>, <T>)"),
    ('T', "{ let f = |@a:U: #U| -> #T { <T a> }; if <B> { f(<U>) } else { f(<U>) } }"),
    ('T', "(<T> as ? as #T)"),
    ('N', "(<N> + <N>)|(<N> * <N>)|(<N> - <N> % 2)|(<N> / (<N> + 1))|(<N> % <N>)|(<N> << <N>)|(<N> >> <N> ^ <N>)"),
    ('N', "len(<V>)|len(<M>)|at(<V>, <N>)|<V>[<N> % 3]|get(<V>, <N> % 2, ?)|head(<V>)|<M>[0][<N> % 2]|<R>.n"),
    ('N', "dot(<V>, <V>)|width(<M>)|half(<V>)|min(<N>, <N>)|pow(<N>, 2)|(loose(<N>, <N>) as Nat)"),
    ('N', "(<N> as (k: Nat where k < 8))|(position(<V>, |x| x > 1).unwrap_or(0) as Nat)"),
    ('I', "to_int(<N>)|(<I> - <I>)|(<I> * <I>)|(<I> / <I>)|(<I> % <I>)|(-<I>)|abs(<I>)|(loose(<I>, <N>) as Int)"),
    ('F', "to_float(<I>)|(<F> / <F>)|(<F> - <F> * <F>)|sqrt(<F>)|max(<F>, <F>)|(loose(<F>, <F>) as Float)"),
    ('B', "(<N> < <N>)|(<I> >= <I>)|(<F> <= <F>)|(<S> < <S>)|(<U> == <U>)|(<U> != <U>)|(<B> && !<B>)"),
    ('B', "<V>.all(|@a:N| <B a>)"),
    ('B', "<M>.any(|@a:V| <B a>)"),
    ('S', "(<S> + <S>)|to_string(<N>)|to_string(<F>)|to_string(<I>)|<R>.name"),
    ('V', "(Cons(<N>, <V>) as Row)|(<V>.push(<N>) as Row)|((<V> ++ <V>) as Row)|(([<N>] ++ <V> ++ [<N>]) as Row)"),
    ('V', "(<V>.set(<N> % 2, <N>) as Row)|(<V>.swap(0, <N> % 2) as Row)|(<V>.take(<N> % 2) as Row)|(tail(<V>) as Row)"),
    ('V', "(<V>.drop(<N> % 2) as Row)|(reverse(<V>) as Row)|([<N>; <N> % 4] as Row)|(concat(<M>) as Row)|<M>[<N> % 2]"),
    ('V', "(<R>.cells as Row)|unwrap_or(<O>, <V>)|(<V> as Vec((k: Nat where k < 8), 1 + ?) as Row)"),
    ('V', "(<V>.map(|@a:N| <N a>) as Row)"),
    ('V', "<V>.filter(|@a:N| <B a>)"),
    ('V', "(from_fn::<Nat>(<N> % 4, |@a:N| <N a>) as Row)"),
    ('V', "(<V>.enumerate().map(|(@a:N, @b:N)| <N a b>) as Row)"),
    ('M', "(Cons(<V>, <M>) as Rows)|(<M>.push(<V>) as Rows)|([<V>; 2] as Rows)|(<M>.set(0, <V>) as Rows)"),
    ('M', "(transpose(<M>) as Rows)|(<V>.chunks(2) as Rows)|(<V>.windows(1) as Rows)|((<M> ++ <M>) as Rows)"),
    ('M', "{ let m: Rows = <M>; (m.set(0, m[0].set(0, m[0][0] + <N>)) as Rows) }"),
    ('M', "{ let @a:M: Rows = <M>; let @b:V: Row = @a[0]; (@a.set(0, <V a b>) as Rows) }"),
    ('M', "(map::<Row, Row, _>(<M>, |@a:V| <V a>) as Rows)"),
    ('L', "List::Cons(<S>, <L>)|chars(<S>)"),
    ('O', "(Some(<V>) as Option(Row))|(Some(<V>) as Option(Vec(Nat, 3)) as Option(Row))"),
    ('P', "((<V>, <S>) as Pair(Row, Str))"),
    ('R', "(Sized { n: ?, cells: <V>, name: <S> })|(Sized { name: <S>, ..<R> })"),
    ('R', "{ let r: Sized = <R>; Sized { cells: r.cells.set(0, r.cells[0] + <N>), ..r } }"),
    ('D', "Fork(<D>, <V>, <D>)"),
    ('E', "Line(<N>)|(Blob { cells: <V>, weight: <F> })"),
];

const FUNCTIONS: usize = 3;
const DEPTH: u32 = 3;

/// The parameters of the functions that Rust calls.
const INPUTS: [char; 6] = ['N', 'I', 'F', 'S', 'V', 'M'];

struct Generator {
    rng: Rng,
    /// The types of the parameters and then of the result of each function.
    signatures: Vec<Vec<char>>,
    scope: Vec<(String, char)>,
    may_call: bool,
    names: usize,
}

fn entry(ty: char) -> &'static (char, &'static str, &'static [&'static str]) {
    TYPES.iter().find(|it| it.0 == ty).expect("a form names known types")
}

pub fn generate(seed: u64) -> String {
    let mut it = Generator { rng: Rng::with_seed(seed), signatures: vec![], scope: vec![], may_call: false, names: 0 };
    let (mut text, shared) = (DECLARATIONS.to_owned(), it.any_type());
    for _ in 0..FUNCTIONS {
        let result = if it.rng.bool() { shared } else { it.any_type() };
        let signature = vec![it.any_type(), result, it.any_type(), result];
        it.signatures.push(signature);
    }
    for (number, signature) in it.signatures.clone().iter().enumerate() {
        let (parameters, result) = (it.enter(&signature[..3]), signature[3]);
        it.may_call = false;
        let base = it.expression(result, 1);
        it.may_call = true;
        let (step, result) = (it.expression(result, DEPTH), entry(result).1);
        writeln!(text, "fn f{number}(left: Nat, {parameters}) -> {result} {{").unwrap();
        writeln!(text, "    match left {{ 0 => {base}, fuel + 1 => {step} }}\n}}").unwrap();
    }
    // The first two run natively as a whole, and the last has the machine call native code.
    for (name, number) in [("first", 0), ("second", 1), ("mixed", 2)] {
        let (parameters, result) = (it.enter(&INPUTS), it.signatures[number][3]);
        let call = it.call(number, 2);
        it.scope = vec![("result".into(), result)];
        it.may_call = false;
        let (ty, body) = match result {
            _ if name == "mixed" => ("?", "([|x: Nat| x].len(), result)"),
            'R' => ("Row", "result.cells"),
            'D' => ("Row", "flat(result)"),
            'E' => ("Bool", "result == Line(2)"),
            _ => (entry(result).1, "result"),
        };
        writeln!(
            text,
            "fn {name}(fuel: Nat, {parameters}) -> {ty} {{ let fuel = fuel % 4; let result = {call}; {body} }}"
        )
        .unwrap();
    }
    text + "fn flat(tree: Tree) -> Row { match tree { Leaf => [], Fork(a, row, b) => flat(a) ++ row ++ flat(b) } }\n"
}

impl Generator {
    fn any_type(&mut self) -> char {
        if self.rng.u8(..3) == 0 { 'V' } else { TYPES[self.rng.usize(..TYPES.len())].0 }
    }

    fn enter(&mut self, types: &[char]) -> String {
        self.scope = types.iter().enumerate().map(|(position, ty)| (format!("p{position}"), *ty)).collect();
        Vec::from_iter(self.scope.iter().map(|(name, ty)| format!("{name}: {}", entry(*ty).1))).join(", ")
    }

    fn call(&mut self, function: usize, depth: u32) -> String {
        let types = self.signatures[function][..3].to_vec();
        format!(
            "f{function}(fuel, {})",
            Vec::from_iter(types.into_iter().map(|ty| self.expression(ty, depth))).join(", ")
        )
    }

    fn expression(&mut self, ty: char, depth: u32) -> String {
        if depth == 0 || (depth < DEPTH && self.rng.u8(..4) == 0) {
            let variables: Vec<_> = self.scope.iter().filter(|it| it.1 == ty).collect();
            return match self.rng.choice(variables) {
                Some((name, _)) if self.rng.u8(..8) > 0 => format!("({name} as {})", entry(ty).1),
                _ => (*self.rng.choice(entry(ty).2).expect("each type has a value")).into(),
            };
        }
        let callees: Vec<_> = (0..FUNCTIONS).filter(|it| self.may_call && self.signatures[*it][3] == ty).collect();
        if let Some(callee) = self.rng.choice(callees).filter(|_| self.rng.u8(..3) == 0) {
            return self.call(callee, depth - 1);
        }
        let kind = if self.rng.bool() { 'T' } else { ty };
        let (_, forms) =
            *self.rng.choice(Vec::from_iter(FORMS.iter().filter(|it| it.0 == kind))).expect("each type has a form");
        let form = if kind == 'T' || forms.contains('@') { forms } else { self.alternative(forms) };
        self.fill(form, ty, depth - 1)
    }

    /// One of the forms that `|` separates, outside brackets.
    fn alternative(&mut self, forms: &'static str) -> &'static str {
        let mut depth = 0;
        let all = Vec::from_iter(forms.split(|letter| {
            depth += i32::from("({".contains(letter)) - i32::from(")}".contains(letter));
            letter == '|' && depth == 0
        }));
        all[self.rng.usize(..all.len())]
    }

    fn fill(&mut self, mut form: &str, whole: char, depth: u32) -> String {
        let (other, mut text, mut bound) = (self.any_type(), String::new(), HashMap::new());
        let resolve = |ty: u8| [whole, other].get(usize::from(ty.wrapping_sub(b'T'))).copied().unwrap_or(ty.into());
        while let Some(first) = form.chars().next() {
            let taken = match *form.as_bytes() {
                [b'#', ty, ..] => {
                    text += entry(resolve(ty)).1;
                    2
                }
                [b'@', name @ b'a'..=b'z', ref rest @ ..] => {
                    let declared = if let [b':', ty, ..] = rest { Some(resolve(*ty)) } else { None };
                    self.names += 1;
                    bound.extend(declared.map(|ty| (name, (format!("x{}", self.names), ty))));
                    text += &bound[&name].0;
                    if declared.is_some() { 4 } else { 2 }
                }
                [b'<', ty, b'>' | b' ', ..] if ty.is_ascii_uppercase() => {
                    let (end, outer) = (form.find('>').expect("a hole is closed"), self.scope.len());
                    self.scope.extend(form[2..end].bytes().filter_map(|name| bound.get(&name).cloned()));
                    text += &self.expression(resolve(ty), depth);
                    self.scope.truncate(outer);
                    end + 1
                }
                _ => {
                    text.push(first);
                    first.len_utf8()
                }
            };
            form = &form[taken..];
        }
        text
    }
}
