% Twenty recursive predicates on lists, trees and numerals.
app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

mem(X, [X|_]).
mem(X, [_|Xs]) :- mem(X, Xs).

absent(_, []).
absent(X, [Y|Ys]) :- dif(X, Y), absent(X, Ys).

distinct([]).
distinct([X|Xs]) :- absent(X, Xs), distinct(Xs).

sel(X, [X|Xs], Xs).
sel(X, [Y|Xs], [Y|Ys]) :- sel(X, Xs, Ys).

perm([], []).
perm(Xs, [Y|Ys]) :- sel(Y, Xs, Rest), perm(Rest, Ys).

rev([], Ys, Ys).
rev([X|Xs], Seen, Ys) :- rev(Xs, [X|Seen], Ys).

len([], 0).
len([_|Xs], N) :- len(Xs, M), N is M + 1.

total([], 0).
total([X|Xs], N) :- total(Xs, M), N is M + X.

nth(0, [X|_], X).
nth(N, [_|Xs], X) :- N > 0, M is N - 1, nth(M, Xs, X).

final([X], X).
final([_|Xs], X) :- final(Xs, X).

zip([], [], []).
zip([X|Xs], [Y|Ys], [X-Y|Zs]) :- zip(Xs, Ys, Zs).

ordered([]).
ordered([_]).
ordered([X, Y|Zs]) :- X =< Y, ordered([Y|Zs]).

insert(X, [], [X]).
insert(X, [Y|Ys], [X, Y|Ys]) :- X =< Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

isort([], []).
isort([X|Xs], Zs) :- isort(Xs, Ys), insert(X, Ys, Zs).

mirror(leaf, leaf).
mirror(node(L, X, R), node(R1, X, L1)) :- mirror(L, L1), mirror(R, R1).

nodes(leaf, 0).
nodes(node(L, _, R), N) :- nodes(L, A), nodes(R, B), N is A + B + 1.

inorder(leaf, []).
inorder(node(L, X, R), Xs) :- inorder(L, Ls), inorder(R, Rs), app(Ls, [X|Rs], Xs).

add(z, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

leq(z, _).
leq(s(X), s(Y)) :- leq(X, Y).
