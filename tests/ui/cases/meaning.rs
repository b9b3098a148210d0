use chr_gen::chr_solver;

chr_solver! {
    mod unsatisfiable;
    program { less(X, Y) :- X < Y. };
    base { less(X, Y), less(Y, Z), Y <= X };
}

chr_solver! {
    mod no_base_case;
    program { nat(s(N)) :- nat(N). }
}

chr_solver! {
    mod false_rule;
    program { and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1). };
    rules { and(X, Y, Z), X = 1 ==> Z = 1. };
}

chr_solver! {
    mod undecided_rule;
    program {
        halts(1).
        halts(N) :- N > 1, N = 2 * M, halts(M).
        halts(N) :- N > 1, N = 2 * _ + 1, halts(3 * N + 1).
        positive(N) :- N > 0.
    };
    base { positive(N) };
    candidates { N > 0 };
    rules { positive(N) ==> halts(N). };
}

chr_solver! {
    mod expectations;
    program {
        min(X, Y, Z) :- X <= Y, Z = X.
        min(X, Y, Z) :- Y <= X, Z = Y.
    };
    base { min(X, Y, Z) };
    candidates { Z <= X };
    expect {
        min(X, Y, Z) ==> Z <= X.
        min(X, Y, Z) ==> Z <= Y.
        min(X, Y, Z) ==> Z = X.
    };
}

fn main() {}
