min(X, Y, Z) :- X =< Y, Z = X.
min(X, Y, Z) :- Y =< X, Z = Y.
