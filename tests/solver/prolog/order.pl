put(X, [], [X]).
put(X, [Y|T], [X, Y|T]) :- X =< Y.
put(X, [Y|T], [Y|R]) :- X > Y, put(X, T, R).
order([], []).
order([X|T], S) :- order(T, U), put(X, U, S).
