append(X, Y, Z) :- X = [], Y = Z.
append(X, Y, Z) :- X = [H|X1], Z = [H|Z1], append(X1, Y, Z1).
