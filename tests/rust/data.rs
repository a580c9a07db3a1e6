//! The enums and structs of `pub data` and `pub struct`.

use grind::ErrorKind::Cast;
use grind::{Error, FromValue, IntoValue};

use crate::assert_fails;

grind::grind! {
    pub data Colour { Red, Grey(Nat), Mixed(first: Colour, second: Option(Colour)) }
    pub data Never {}
    pub struct Nothing {}
    pub data Tree(A: Type) { Leaf, Node(Tree(A), A, Tree(A)) }
    pub data Json { Null, Array(Vec(Json, ?)), Object(List(Pair(Str, Json))), Tagged(Pair(Str, Json)) }
    pub data Statement { Print(Expr), Skip }
    pub data Expr { Zero, Block(Statement, Expr), Coloured(Colour) }
    pub struct Wrapper(A: Type) { inner: A }
    pub data Nest { Bottom, Wrapped(Wrapper(Nest)) }
    pub struct Tagged(Unused: Type, A: Type) { value: A }

    pub struct Range { lo: Nat, hi: Nat, ordered: lo <= hi === true }
    pub struct Batch { size: Nat, inputs: Vec(Float, size), labels: Vec(Nat, size) }
    pub struct Grid(r: Nat, c: Nat) { cells: Vec(Vec(Bool, c), r) }
    pub data Perfect: Nat -> Type { Tip -> Perfect(0), Fork<h: Nat>(Perfect(h), Perfect(h)) -> Perfect(h + 1) }
    pub data Figure { Dot, Blank {}, Ring { inner: Nat, outer: Nat where inner <= outer }, Framed { r#in: Figure } }
    pub fn thicken(f: Figure) -> Figure {
        match f { Ring { inner, outer } => Framed { r#in: Ring { inner, outer: outer + 1 } }, _ => Blank {} }
    }
    pub struct Handler { run: Nat -> Nat, extra: ? }

    pub fn lighten(c: Colour) -> Colour { Mixed(c, Some(Grey(255))) }
    pub fn mirror<A>(t: Tree(A)) -> Tree(A) { match t { Leaf => Leaf, Node(l, x, r) => Node(mirror(r), x, mirror(l)) } }
    pub fn leaf_lists(t: Tree(List(Nat))) -> Tree(List(Nat)) { t }
    pub fn echo(j: Json, s: Statement, n: Nest) -> Pair(Json, Pair(Statement, Nest)) { (j, s, n) }
    pub fn untag(t: Tagged(Fin(3), Nat)) -> Nat { t.value }
    pub fn width(r: Range) -> Nat { r.hi - r.lo }
    pub fn unit_range() -> Range { Range { lo: 0, hi: 1, ordered: refl } }
    pub fn examples(batch: Batch) -> Vec(Pair(Float, Nat), ?) { zip(batch.inputs, batch.labels) }
    pub fn area<r: Nat, c: Nat>(grid: Grid(r, c)) -> Nat { r * c }
    pub fn height<h: Nat>(tree: Perfect(h)) -> Nat { h }
    pub fn doubler() -> Handler { Handler { run: |n| n * 2, extra: "note" } }
    pub fn handle(h: Handler, n: Nat) -> Nat { (h.run)(n) }
}

fn node<A>(left: Tree<A>, value: A, right: Tree<A>) -> Tree<A> {
    Tree::Node(Box::new(left), value, Box::new(right))
}

#[test]
fn a_constructor_with_braces_is_a_struct_like_variant() -> Result<(), Error> {
    let framed = Figure::Framed { r#in: Box::new(Figure::Ring { inner: 1, outer: 3 }) };
    assert_eq!(thicken(&Figure::Ring { inner: 1, outer: 2 })?, framed);
    assert_eq!(framed.to_value().to_string(), "Framed { in: Ring { inner: 1, outer: 3 } }");
    assert_eq!(thicken(&Figure::Dot)?, Figure::Blank {});
    assert_fails(thicken(&Figure::Ring { inner: 2, outer: 1 }), Cast, &["2 <= 1"]);
    Ok(())
}

#[test]
fn data_is_an_enum_of_unit_and_tuple_variants() -> Result<(), Error> {
    let light = lighten(&Colour::Red)?;
    assert_eq!(format!("{light:?}"), "Mixed(Red, Some(Grey(255)))");
    assert_eq!(light.clone(), Colour::Mixed(Box::new(Colour::Red), Some(Box::new(Colour::Grey(255)))));
    let Colour::Mixed(moved_out, _) = light else { panic!("not mixed") };
    assert_eq!(*moved_out, Colour::Red);
    Ok(())
}

#[test]
fn type_parameters_are_generics() {
    let tree = node(node(Tree::Leaf, 'a', Tree::Leaf), 'b', Tree::Leaf);
    assert_eq!(mirror(&tree), Ok(node(Tree::Leaf, 'b', node(Tree::Leaf, 'a', Tree::Leaf))));
    let lists = node(Tree::Leaf, vec![1, 2], Tree::Leaf);
    assert_eq!(leaf_lists(&lists), Ok(lists));
    assert_eq!(untag(&Tagged::<u64> { value: 3 }), Ok(3));
}

#[test]
fn only_recursion_is_boxed() {
    let object = Json::Object(vec![("key".into(), Json::Array(vec![Json::Null]))]);
    let json = Json::Tagged(("tag".into(), Box::new(object)));
    let block = Expr::Block(Box::new(Statement::Skip), Box::new(Expr::Coloured(Colour::Red)));
    let statement = Statement::Print(Box::new(block));
    let nest = Nest::Wrapped(Wrapper { inner: Box::new(Nest::Bottom) });
    assert_eq!(echo(&json, &statement, &nest), Ok((json, (statement, nest))));
}

#[test]
fn proof_fields_are_left_out_and_tested() {
    assert_eq!(unit_range(), Ok(Range { lo: 0, hi: 1 }));
    assert_eq!(width(&Range { lo: 2, hi: 5 }), Ok(3));
    assert_fails(width(&Range { lo: 5, hi: 2 }), Cast, &["r.ordered"]);
}

#[test]
fn dependent_fields_are_tested() {
    assert_eq!(examples(&Batch { size: 1, inputs: vec![0.5], labels: vec![7] }), Ok(vec![(0.5, 7)]));
    let batch = Batch { size: 2, inputs: vec![0.5, 0.25], labels: vec![7] };
    assert_fails(examples(&batch), Cast, &["batch.labels", "2", "1"]);
}

#[test]
fn indices_are_rebuilt() {
    assert_eq!(area(&Grid { cells: vec![vec![true; 3]; 2] }), Ok(6));
    assert_fails(area(&Grid { cells: vec![vec![true; 3], vec![]] }), Cast, &["grid.cells[1]"]);
    let fork = |left, right| Perfect::Fork(Box::new(left), Box::new(right));
    let small = fork(Perfect::Tip, Perfect::Tip);
    assert_eq!(height(&fork(small.clone(), small.clone())), Ok(2));
    assert_fails(height(&fork(small, Perfect::Tip)), Cast, &["tree"]);
}

#[test]
fn functions_and_unknowns_in_fields_are_values() -> Result<(), Error> {
    let handler = doubler()?;
    assert_eq!(handle(&handler, 4)?, 8);
    assert_eq!(String::from_value(handler.extra)?, "note");
    assert_fails(handle(&Handler { run: 1.into_value(), extra: ().into_value() }, 4), Cast, &["h.run"]);
    Ok(())
}

#[test]
fn generated_types_convert_at_the_unknown_type() {
    let tree = node(Tree::Leaf, Range { lo: 0, hi: 1 }, Tree::Leaf);
    assert_eq!(Tree::from_value(tree.to_value()), Ok(tree));
    assert_eq!(Nothing::from_value(Nothing {}.into_value()), Ok(Nothing {}));
    assert_fails(Never::from_value(Colour::Red.into_value()), Cast, &["`Never`", "Red"]);
}
