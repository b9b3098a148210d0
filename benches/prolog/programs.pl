% Both chr-gen and SWI-Prolog read this file.
upto(N, N, [N]).
upto(I, N, [I|Rest]) :- I < N, J is I + 1, upto(J, N, Rest).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

mem(X, [X|_]).
mem(X, [_|Xs]) :- mem(X, Xs).

sel(X, [X|Xs], Xs).
sel(X, [Y|Xs], [Y|Ys]) :- sel(X, Xs, Ys).

nrev([], []).
nrev([X|Xs], Ys) :- nrev(Xs, Zs), app(Zs, [X], Ys).

qsort([], []).
qsort([P|Xs], Ys) :- divide(Xs, P, Ls, Hs), qsort(Ls, Low), qsort(Hs, High), app(Low, [P|High], Ys).

divide([], _, [], []).
divide([X|Xs], P, [X|Ls], Hs) :- X =< P, divide(Xs, P, Ls, Hs).
divide([X|Xs], P, Ls, [X|Hs]) :- X > P, divide(Xs, P, Ls, Hs).

perm([], []).
perm(Xs, [Y|Ys]) :- sel(Y, Xs, Rest), perm(Rest, Ys).

ordered([]).
ordered([_]).
ordered([X, Y|Zs]) :- X =< Y, ordered([Y|Zs]).

psort(Xs, Ys) :- perm(Xs, Ys), ordered(Ys).

split(Xs, Y) :- app(_, [Y|_], Xs).

queens(N, Queens) :- upto(1, N, Rows), place(Rows, [], Queens).

place([], Queens, Queens).
place(Rows, Placed, Queens) :- sel(Q, Rows, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Queens).

safe([], _, _).
safe([P|Ps], Q, D) :- Q =\= P + D, Q =\= P - D, E is D + 1, safe(Ps, Q, E).

% Who owns the zebra?
zebra(Houses, Owner) :-
    Houses = [h(_, norwegian, _, _, _), _, h(_, _, _, milk, _), _, _],
    mem(h(red, english, _, _, _), Houses),
    mem(h(_, spanish, dog, _, _), Houses),
    mem(h(green, _, _, coffee, _), Houses),
    mem(h(_, ukrainian, _, tea, _), Houses),
    before(h(ivory, _, _, _, _), h(green, _, _, _, _), Houses),
    mem(h(_, _, snails, _, gold), Houses),
    mem(h(yellow, _, _, _, kools), Houses),
    beside(h(_, _, _, _, chesterfield), h(_, _, fox, _, _), Houses),
    beside(h(_, _, _, _, kools), h(_, _, horse, _, _), Houses),
    mem(h(_, _, _, juice, lucky), Houses),
    mem(h(_, japanese, _, _, parliament), Houses),
    beside(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Houses),
    mem(h(_, Owner, zebra, _, _), Houses),
    mem(h(_, _, _, water, _), Houses).

before(A, B, [A, B|_]).
before(A, B, [_|Rest]) :- before(A, B, Rest).

beside(A, B, List) :- before(A, B, List).
beside(A, B, List) :- before(B, A, List).

% The closed, simply typed terms of a size, with de Bruijn indices.
typed(Size, Term) :- of([], Term, _, Size, 0).

of(Context, var(I), Type, Size, Size) :- lookup(Context, I, Type).
of(Context, lam(Body), arrow(A, B), Size, Left) :-
    Size > 0, Less is Size - 1, of([A|Context], Body, B, Less, Left).
of(Context, ap(F, X), B, Size, Left) :-
    Size > 0, Less is Size - 1, of(Context, F, arrow(A, B), Less, Between), of(Context, X, A, Between, Left).

lookup([Type|_], z, Type).
lookup([_|Context], s(I), Type) :- lookup(Context, I, Type).
