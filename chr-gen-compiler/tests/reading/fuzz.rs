//! Seeded mutations of good specs. `FUZZ_ROUNDS` sets how many.

use std::path::Path;

use chr_gen_compiler::source::{Dialect, File};
use chr_gen_compiler::{Compilation, expand, syntax};

use crate::{clauses, compile, rules};

/// Their tokens are apart, so that they can be shuffled.
const SPEC: &str = r#"#[doc="d"] pub ( in crate :: a ) mod m ; program { type c = r | "g h" . pred p ( int , c , term ) .
    p ( X , r , [ X | _ ] ) :- ( X in 1 ..= 3 ; X not in { 4 , 5 } ) , X <= 2 * Y - abs ( Y ) mod 3 , q ( Y + 1 ) .
    q ( 1 ) . } ; base { p ( X , Y , Z ) , X < 9 } ; candidates { lhs : Z = [ A ] , auto ; rhs : X != 1 } ;
    rules { constraint k ( + int , ? ) , z / 0 . n @ k ( N , T ) # I / z <=> M is N / 2 , self :: f ( M ) , T !== a |
    ( T = self :: g ( N ) ; k ( N - 1 , T ) ) , z pragma passive ( I ) . trusted q ( X ) , X = 1 ==> var ( X ) | true . } ;
    expect { q ( X ) ==> X >= 1 . } ; options { depth = 3 , allow = [ singleton ] }"#;
const PROLOG: &str = r":- module( m , [ op( 200 , xfy , ~ ) , op( 9 , yf , ok ) ] ) . :- chr_type t ---> a ; b .
    :- chr_type u == t . :- chr_constraint c( + u , ? int ) , d / 1 . :- table p / 1 . % note
    p( 'a\x41\' ~ 0'c ok ) . p( X ) :- X in inf .. 3 , dif( X , -1 ) , between( 1 , 2 , X ) /* note */ .
    c( a , X ) \ d( Y ) <=> X =< Y , p( X ) | Z is max( X , Y ) // 2 , d( [ Z ] ) .";
const STRAYS: &str = r#"' " ` \ % /* // /// . 1. 1.5 0' 0x 99999999999999999999 -9223372036854775808 0 é É ’ $ r#a 'a' b"a" ! \+ -> :- :: # _ '\u{110000}' '\u12' true"#;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn mutate(&mut self, text: &str) -> String {
        let mut words: Vec<_> = text.split(' ').filter(|word| !word.is_empty()).collect();
        let pool: Vec<_> = words.iter().copied().chain(STRAYS.split(' ')).collect();
        for _ in 0..=self.below(3) {
            let (at, word) = (self.below(words.len()), pool[self.below(pool.len())]);
            match self.below(16) {
                0 => words.truncate(at + 1),
                1..=4 if at > 0 => _ = words.remove(at),
                5..=8 => words.insert(at, word),
                _ => words[at] = word,
            }
        }
        words.join(if self.below(20) == 0 { "" } else { " " })
    }
}

/// Prints all that came of a spec, which follows every span and index. Says whether it was good.
fn exercise(compilation: &Compilation) -> bool {
    assert_eq!(compilation.describe_all().is_empty(), compilation.diagnostics().is_empty());
    let lines = [clauses(&compilation.program), rules(&compilation.program)].concat();
    assert!(lines.iter().all(|line| !line.is_empty()));
    !compilation.has_errors()
}

fn rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap())
}

#[test]
fn the_lexers_agree_on_damaged_specs_that_both_accept() {
    assert!(compile(&SPEC.replace("#[doc=\"d\"]", ""), Dialect::Spec).mine(&mut |_| {}).is_some());
    let mut good = 0;
    for seed in 0..rounds() {
        let text = Random(seed).mutate(SPEC);
        let from_text = compile(&text.replace("#[doc=\"d\"]", ""), Dialect::Spec);
        let is_good = exercise(&from_text);
        let Ok(tokens) = text.parse() else { continue };
        let from_tokens = Compilation::new(syntax::parse_tokens(tokens, Path::new("")));
        if exercise(&from_tokens) && is_good {
            assert_eq!(clauses(&from_tokens.program), clauses(&from_text.program), "{text}");
            // The second expansion comes from the memo.
            let expand = || {
                expand::solver(format!("::chr_gen; {text}").parse().unwrap())
                    .to_string()
                    .replace(' ', "")
            };
            assert_eq!(expand(), expand(), "{text}");
            good += 1;
        }
    }
    assert!(good > rounds() / 200, "only {good} mutants were good");
}

#[test]
fn damaged_prolog_gives_errors_and_no_panic() {
    assert!(
        exercise(&compile(PROLOG, Dialect::Chr)),
        "{}",
        compile(PROLOG, Dialect::Chr).describe_all()
    );
    let mut refused = 0;
    for seed in 0..rounds() {
        let mut random = Random(seed);
        let mut bytes = random.mutate(PROLOG).into_bytes();
        if random.below(4) == 0 {
            let at = random.below(bytes.len());
            bytes[at] = random.below(256) as u8;
        }
        let file = File::from_reader(Path::new("fuzz"), &bytes[..], Dialect::Chr);
        refused += u64::from(!file.is_ok_and(|file| exercise(&Compilation::of_file(file))));
    }
    assert!(refused > rounds() / 2 && refused < rounds());
}
