//! The programs that several tests share.

pub const MIN: &str = "min(X, Y, Z) :- X <= Y, Z = X. min(X, Y, Z) :- Y <= X, Z = Y.";
pub const APPEND: &str = "append(X, Y, Z) :- X = [], Y = Z.
    append(X, Y, Z) :- X = [H|X1], Z = [H|Z1], append(X1, Y, Z1).";
pub const LENGTH: &str = "length([], 0). length([_|T], N) :- N = M + 1, length(T, M).";
pub const AND: &str = "and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).";
pub const XOR: &str = "xor(0, 0, 0). xor(0, 1, 1). xor(1, 0, 1). xor(1, 1, 0).";
pub const NEG: &str = "neg(0, 1). neg(1, 0).";
pub const ADDER: &str = "adder(A, B, C, S, K) :-
    A in 0..=1, B in 0..=1, C in 0..=1, S in 0..=1, K in 0..=1, A + B + C = S + 2 * K.";
pub const KLEENE: &str = "equiv(t, t, t). equiv(t, f, f). equiv(t, u, u). equiv(f, t, f).
    equiv(f, f, t). equiv(f, u, u). equiv(u, t, u). equiv(u, f, u). equiv(u, u, u).";

/// Allen's relations between the intervals from `A` to `B` and from `C` to `D`.
pub const INTERVALS: [(&str, &str); 13] = [
    ("b", "B < C"),
    ("bi", "D < A"),
    ("m", "B = C"),
    ("mi", "D = A"),
    ("o", "A < C, C < B, B < D"),
    ("oi", "C < A, A < D, D < B"),
    ("s", "A = C, B < D"),
    ("si", "A = C, D < B"),
    ("d", "C < A, B < D"),
    ("di", "A < C, D < B"),
    ("f", "C < A, B = D"),
    ("fi", "A < C, B = D"),
    ("e", "A = C, B = D"),
];

/// Their composition, `allen/3`.
pub fn allen() -> String {
    let clause = |(name, order)| format!("rel({name}, A, B, C, D) :- A < B, C < D, {order}.\n");
    INTERVALS.map(clause).concat()
        + "allen(X, Y, Z) :- rel(X, A, B, C, D), rel(Y, C, D, E, F), rel(Z, A, B, E, F)."
}
