// Each item has one error, and `main` has none but its own.
grind::grind! {
    pub fn broken_body(n: Nat) -> Nat { true }
    pub fn broken_signature(n: Missing) -> Nat { 0 }
    pub fn unparsed_body(n: Nat) -> Nat { n + }
    pub fn unparsed_signature(n Nat) -> Nat { n }
    pub data BrokenData(A: Type) { Fine(A), Wrong(Missing) }
    pub struct Unparsed { x Nat }
    pub fn takes_broken(x: BrokenData(Nat), y: Unparsed) -> Nat { 0 }
    pub fn whole(n: Nat) -> Nat { broken_body(n) }
}

fn main() -> Result<(), grind::Error> {
    assert_eq!(broken_body(1)? + unparsed_body(2)? + whole(3)?, 6);
    assert_eq!(broken_signature("anything")?, 0);
    assert!(unparsed_signature(1).is_ok());
    let data: BrokenData<u64> = BrokenData::Fine(1);
    takes_broken(&data, &Unparsed { x: 1 })?;
    let n = 1;
    assert_eq!(grind::grind! { #n + missing }?, 1);
    assert_eq!(grind::grind! { 1 + }?, 1);
    whole("its own error")?;
    Ok(())
}
