//! The paper's programs, with candidates for the rules that it prints.

use chr_gen::prelude::*;

chr_solver! {
    pub mod minimum;
    include "tests/paper/specs/min.pl";
    base { min(X, Y, Z) };
    candidates { X <= Y, Y <= X, Z = X, Z = Y, Z <= X, Z <= Y };
}

chr_solver! {
    /// The input of example 2.2, and the disequations with `[]` that its rules hold besides.
    pub mod lists;
    include "tests/paper/specs/append.pl";
    base { append(X, Y, Z) };
    candidates {
        X = [], Y = [], Z = [], X = Y, X = Z, Y = Z, X != Y, X != Z, Y != Z,
        X != [], Y != [], Z != []
    };
}

chr_solver! {
    pub mod conjunction;
    include "tests/paper/specs/gates.pl";
    base { and(X, Y, Z) };
    candidates { X = 0, Y = 0, Z = 0, X = 1, Y = 1, Z = 1 };
    options { splitting = true };
}

chr_solver! {
    /// The miners of section 2 alone.
    pub mod primitive;
    include "tests/paper/specs/min.pl";
    base { min(X, Y, Z) };
    candidates { lhs: Y <= X, Z != Y; rhs: Z = X, Z = Y, Y > X, Z <= X, Z <= Y };
    options { simplify = false, splitting = true };
}

chr_solver! {
    /// The miner of section 3.
    pub mod general;
    include "tests/paper/specs/gates.pl";
    include "tests/paper/specs/min.pl";
    base { xor(X, Y, Z) };
    candidates { lhs: X = 1, Y = 1, Z = 1; rhs: neg(X, Y), neg(X, Z), neg(Y, Z), xor(Y, X, Z) };
    base { and(X, Y, Z) };
    candidates { rhs: min(X, Y, Z) };
    base { min(X, Y, Z) };
    candidates { rhs: min(Y, X, Z) };
    options { simplify = false };
}

chr_solver! {
    /// The programs alone.
    pub mod automatic;
    include "tests/paper/specs/min.pl";
    include "tests/paper/specs/append.pl";
}
