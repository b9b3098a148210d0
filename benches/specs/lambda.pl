% The types and the values of a small functional language.
lookup([Name-Value|_], Name, Value).
lookup([Other-_|Rest], Name, Value) :- dif(Other, Name), lookup(Rest, Name, Value).

typed(_, number(_), int).
typed(_, truth(_), bool).
typed(G, name(X), T) :- lookup(G, X, T).
typed(G, plus(A, B), int) :- typed(G, A, int), typed(G, B, int).
typed(G, below(A, B), bool) :- typed(G, A, int), typed(G, B, int).
typed(G, if(C, A, B), T) :- typed(G, C, bool), typed(G, A, T), typed(G, B, T).
typed(G, pair(A, B), product(S, T)) :- typed(G, A, S), typed(G, B, T).
typed(G, first(P), S) :- typed(G, P, product(S, _)).
typed(G, lambda(X, B), arrow(S, T)) :- typed([X-S|G], B, T).
typed(G, apply(F, A), T) :- typed(G, F, arrow(S, T)), typed(G, A, S).

value(_, number(N), number(N)).
value(_, truth(B), truth(B)).
value(E, name(X), V) :- lookup(E, X, V).
value(E, plus(A, B), number(K)) :- value(E, A, number(M)), value(E, B, number(N)), K is M + N.
value(E, below(A, B), truth(yes)) :- value(E, A, number(M)), value(E, B, number(N)), M < N.
value(E, below(A, B), truth(no)) :- value(E, A, number(M)), value(E, B, number(N)), M >= N.
value(E, if(C, A, _), V) :- value(E, C, truth(yes)), value(E, A, V).
value(E, if(C, _, B), V) :- value(E, C, truth(no)), value(E, B, V).
value(E, pair(A, B), pair(U, V)) :- value(E, A, U), value(E, B, V).
value(E, first(P), U) :- value(E, P, pair(U, _)).
value(E, lambda(X, B), closure(E, X, B)).
value(E, apply(F, A), V) :- value(E, F, closure(D, X, B)), value(E, A, U), value([X-U|D], B, V).
