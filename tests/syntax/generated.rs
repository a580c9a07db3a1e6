//! Random texts from the whole grammar: each prints and parses to itself, and means the same in a macro.

use grind_core::stack::on_large_stack;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::surface::{assert_round_trip, read};
use crate::tokens::assert_same_in_a_macro;

/// `GRIND_TEXTS` asks for another number.
const TEXTS: usize = 3_000;

/// The rules for `E`xpressions, `S`tatements, `P`atterns and `I`tems, with `;;` between their choices. No parentheses
/// are added, so forms meet in every way, and some texts do not parse.
const RULES: [(&str, &str, &str); 4] = [
    (
        "E",
        "a ;; 1 ;; 0.0 ;; 1. ;; -2 ;; ? ;; _ ;; () ;; \"s\" ;; T::C ;; return ;; f::< A >",
        "( E ) ;; ( E , E ) ;; [ E , E ] ;; [ E ] ;; [ E ; E ] ;; E ( E ) ;; E [ E ] ;; E . x ;; E . f ( E ) ;; - E ;; ! E ;;
         E + E ;; E - E ;; E * E ;; E ++ E ;; E & E ;; E | E ;; E ^ E ;; E << E ;; E >> E ;; E && E ;; E || E ;; E < E ;;
         E > E ;; E >= E ;; E == E ;; E === E ;; E -> E ;; E as E ;; f::< E > ;; f::< g::< E > > ;; | x | E ;; || E ;;
         | x : E | E ;; | ( P , P ) | E ;; | x | -> A { E } ;; ( x : E where E ) ;; ( x : E ) -> E ;; R { x : E , y } ;;
         R { x : E , .. E } ;; T::C { x : E } ;; { S E } ;; { S S } ;; if E { E } ;; if E { S } else { E } ;;
         if let P = E { E } ;; if let P = E && E { E } else if let P = E { E } else { E } ;; return E ;;
         match E { P => E , P if E => E } ;; match E { P => { E } P => E } ;; matches! ( E , P if E ) ;; vec! [ E ; E ]",
    ),
    (
        "S",
        "return ; ;; ; ;; panic!() ; ;; ? ;",
        "let P = E ; ;; let x : E = E ; ;; let P = E else { S } ; ;; if E { S } ;; if E { S } else { S } ; ;; return E ; ;;
         match E { P => E } ;; { S } ;; assert! ( E ) ; ;; assert_eq! ( E , E , \"s\" ) ; ;; S S",
    ),
    (
        "P",
        "x ;; _ ;; 1 ;; -1 ;; k + 1 ;; 1 ..= 12 ;; 1 .. 2 ;; -3 .. ;; ..= -1 ;; .. 5 ;; 0.0 ..= 1.5 ;; C ( .. ) ;; [ ]",
        "P | P ;; ( | P ) ;; ( P ) ;; x @ P ;; ( P , P ) ;; ( P , .. ) ;; [ P , .. ] ;; [ P , r @ .. , P ] ;; C ( .. , P ) ;;
         T::C::< P > ( P ) ;; R { x : P , .. } ;; T::C { x , y : P }",
    ),
    (
        "I",
        "data D { C { } }",
        "E ;; const c : E = E ; ;; fn f < n : E where E > ( x : E , ( P , P ) : E ) -> ( E , E ) { S E } ;;
         data D { C < n : E > { x : E where E , y : E } -> E , B ( E ) }",
    ),
];

/// Appends a text for `symbol`. Half the spaces next to punctuation are left out, for tokens to join as they may.
fn expand(symbol: &str, depth: u32, random: &mut TestRng, text: &mut String) {
    let Some((_, leaves, nodes)) = RULES.iter().find(|rule| rule.0 == symbol) else {
        let is_word = |letter: char| letter.is_alphanumeric() || "_\"".contains(letter);
        if (text.ends_with(is_word) && symbol.starts_with(is_word)) || random.next_u32().is_multiple_of(2) {
            text.push(' ');
        }
        return text.push_str(symbol);
    };
    let choices: Vec<_> =
        if depth == 0 || random.next_u32().is_multiple_of(5) { leaves } else { nodes }.split(" ;;").collect();
    for part in choices[random.next_u32() as usize % choices.len()].split_whitespace() {
        expand(part, depth.saturating_sub(1), random, text);
    }
}

#[test]
fn a_random_text_prints_and_parses_to_itself_in_a_file_and_in_a_macro() {
    let wanted = std::env::var("GRIND_TEXTS").map_or(TEXTS, |count| count.parse().expect("a number of texts"));
    let (parsed, compared) = on_large_stack(|| {
        let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
        let (mut parsed, mut compared) = (0, 0);
        for number in 0..wanted {
            let mut text = String::new();
            expand("I", 2 + number as u32 % 4, &mut random, &mut text);
            if read(&text).is_ok() {
                assert_round_trip(&text);
                parsed += 1;
                compared += usize::from(assert_same_in_a_macro(&text));
            }
        }
        (parsed, compared)
    });
    println!("{wanted} texts, {parsed} parsed, {compared} compared with a macro's tokens");
    assert!(compared > wanted / 3, "only {compared} of {wanted} texts were compared");
}
