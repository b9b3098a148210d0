// trybuild keeps messages only from a build that fails.
#![deny(deprecated)]

use chr_gen::chr_solver;

chr_solver! {
    mod warned;
    program {
        first([Head|Tail], Head).
        small(X) :- X in 0..=3.
        small(X) :- X < 0, X > 9.
    };
    base { small(X) };
    candidates { X = 1 };
}

chr_solver! {
    mod allowed_by_option;
    program { first([Head|Tail], Head). };
    options { allow = singleton };
}

chr_solver! {
    #[allow(deprecated)]
    mod allowed_by_attribute;
    program { first([Head|Tail], Head). };
}

chr_solver! {
    mod unclear;
    program { larger(X, Y, Z) :- Z = max(X, Y). }
}

fn main() {}
