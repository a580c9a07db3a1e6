grind::grind! {
    struct Point { x: Nat, y: Nat }

    fn mismatch() -> Nat { "one" }
    fn whole_for_float() -> Float { 1 }
    fn missing_argument() -> Vec(Nat, 1) { replicate::<Nat>(1) }
    fn not_a_function(n: Nat) -> Nat { n(1) }
    fn too_many_arguments() -> Nat { length([1], 2) }
    fn unexpected_closure() -> Nat { |x| x }
    fn too_many_implicits() -> Nat { length::<Nat, 1, 2>([1]) }
    fn unsolved() -> Nat { length([]) }
    fn out_of_range() -> Int { 9223372036854775808 }
    fn operator() -> Bool { true + false }
    fn not_a_struct() -> Nat { Option { x: 1 } }
    fn no_field(point: Point) -> Nat { point.z }
    fn missing_field() -> Point { Point { x: 1 } }
    fn type_in_type() -> Type { Type }
    fn wrong_universe() -> Nat { length([Nat]) }
    fn bad_level(n: Nat) -> Type(n) { Nat }
    fn not_a_type() -> 3 { 3 }
    fn not_inferable() -> Nat { length(map([1], |n| replicate(n, 0))) }
}

fn main() {}
