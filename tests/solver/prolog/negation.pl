larger(X, Y, Z) :- ( X >= Y -> Z = X ; Z = Y ).

without(_, [], []).
without(X, [Y|Ys], Zs) :- ( X = Y -> Zs = Rest ; Zs = [Y|Rest] ), without(X, Ys, Rest).

distinct([]).
distinct([X|Xs]) :- \+ member(X, Xs), distinct(Xs).

leaf(Tree) :- Tree \= node(_, _).

lookup(Key, Pairs, Value) :- ( member(Key-Found, Pairs) -> Value = Found ; Value = none ).
