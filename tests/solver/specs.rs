//! Specs that several tests use.

use chr_gen::prelude::*;

chr_solver! {
    pub mod minimum;
    program {
        min(X, Y, Z) :- X <= Y, Z = X.
        min(X, Y, Z) :- Y <= X, Z = Y.
    };
    base { min(X, Y, Z) };
    candidates { X <= Y, Y <= X, Z = X, Z = Y, Z <= X, Z <= Y };
}

chr_solver! {
    pub mod lists;
    program {
        append([], Y, Y).
        append([H|T], Y, [H|U]) :- append(T, Y, U).
    };
}

chr_solver! {
    pub mod gates;
    program {
        and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).
        xor(0, 0, 0). xor(0, 1, 1). xor(1, 0, 1). xor(1, 1, 0).
        neg(0, 1). neg(1, 0).
    };
}

chr_solver! {
    pub mod colours;
    program {
        type colour = red | green | blue.
        pred next(colour, colour).
        next(red, green). next(green, blue). next(blue, red).
    };
}
