adder(A, B, C, S, O) :- [A, B, C, S, O] ins 0..1, A + B + C #= S + 2 * O.
