use chr_gen::chr_solver;

chr_solver! {
    mod definitions;
    program {
        p(0).
        cut(X) :- p(X), !.
        branch(X, Y) :- (X > 0 -> Y = 1 ; Y = 0).
        float(X) :- X < 0.5.
        effect(X) :- p(X), write(X).
        rust(X) :- self::main(X).
    }
}

chr_solver! {
    mod guards;
    program { less(X, Y) :- X < Y. };
    rules {
        constraint leq/2.
        leq(X, Y) <=> X = Y | true.
        leq(X, Y) <=> leq(Y, X) | X = Y.
        less(X, Y) ==> nonvar(X) | X < Y.
    }
}

fn main() {}
