% Arithmetic on numerals.
less(z, s(_)).
less(s(X), s(Y)) :- less(X, Y).

add(z, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

times(z, _, z).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

power(_, z, s(z)).
power(X, s(N), Z) :- power(X, N, W), times(W, X, Z).

factorial(z, s(z)).
factorial(s(N), F) :- factorial(N, G), times(s(N), G, F).

fibonacci(z, z).
fibonacci(s(z), s(z)).
fibonacci(s(s(N)), F) :- fibonacci(N, G), fibonacci(s(N), H), add(G, H, F).

remainder(X, Y, X) :- less(X, Y).
remainder(X, s(Y), R) :- add(s(Y), W, X), remainder(W, s(Y), R).

ackermann(z, N, s(N)).
ackermann(s(M), z, A) :- ackermann(M, s(z), A).
ackermann(s(M), s(N), A) :- ackermann(s(M), N, B), ackermann(M, B, A).
