use chr_gen::chr_solver;

chr_solver! {
    mod faulty;
    program {
        ends_in_a_number(X) :- X = 1.
        no_stop(X) :- X > 0
        digit(X) :- X in 1..9.
        percent(X) :- X = 1. % a comment.
        Upper(a).
        huge(99999999999999999999).
        #[cfg(test)]
        attributed(a).
    }
    base { digit(X) };
    candidates { X = 1 X = 2 };
    optoins { simplify = false };
}

// What a broken clause would have defined is not reported missing.
fn main() {
    use faulty::*;
    huge(1);
}
