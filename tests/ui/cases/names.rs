use chr_gen::prelude::*;

chr_solver! {
    mod faulty;
    program {
        type colour = red | green.
        min(X, Y, Z) :- X <= Y, Z = X.
        min(X, Y, Z) :- Y <= X, Z = Y.
        paint(red).
        short(X, Y) :- min(X, Y).
        clash(X) :- paint(X), min(X, 1, 1).
        outside :- paint(blue).
        first(X, L) :- member(X, L).
    };
    base { mni(X, Y, Z) };
    base { min(X, Y, Z) };
    candidates { X <= Y, Z = W };
    options { simplfy = false, depth = deep };
}

// None of what follows is reported.
use faulty::{Colour, Solver};

fn main() {
    let mut s = Solver::new();
    s.post(faulty::paint(Colour::Red)).unwrap();
    glob::post(&mut s);
}

mod glob {
    use super::faulty::*;

    pub fn post(s: &mut Solver) -> Option<Constraint> {
        s.post(paint(Colour::Green)).unwrap();
        Some(min(1, 2, 1))
    }
}
