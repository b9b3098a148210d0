% A library of list predicates, with three ways to sort.
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).

select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).

permutation([], []).
permutation(Xs, [Y|Ys]) :- select(Y, Xs, Rest), permutation(Rest, Ys).

reverse([], []).
reverse([X|Xs], Ys) :- reverse(Xs, Zs), append(Zs, [X], Ys).

size([], 0).
size([_|Xs], N) :- size(Xs, M), N is M + 1.

total([], 0).
total([X|Xs], N) :- total(Xs, M), N is M + X.

nth(0, [X|_], X).
nth(N, [_|Xs], X) :- N > 0, M is N - 1, nth(M, Xs, X).

ordered([]).
ordered([_]).
ordered([X, Y|Zs]) :- X =< Y, ordered([Y|Zs]).

insert(X, [], [X]).
insert(X, [Y|Ys], [X, Y|Ys]) :- X =< Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

insertion_sort([], []).
insertion_sort([X|Xs], Zs) :- insertion_sort(Xs, Ys), insert(X, Ys, Zs).

partition([], _, [], []).
partition([X|Xs], P, [X|Ls], Hs) :- X =< P, partition(Xs, P, Ls, Hs).
partition([X|Xs], P, Ls, [X|Hs]) :- X > P, partition(Xs, P, Ls, Hs).

quicksort([], []).
quicksort([P|Xs], Ys) :-
    partition(Xs, P, Ls, Hs), quicksort(Ls, Low), quicksort(Hs, High), append(Low, [P|High], Ys).

deal([], [], []).
deal([X|Xs], [X|Ys], Zs) :- deal(Xs, Zs, Ys).

merge([], Ys, Ys).
merge([X|Xs], [], [X|Xs]).
merge([X|Xs], [Y|Ys], [X|Zs]) :- X =< Y, merge(Xs, [Y|Ys], Zs).
merge([X|Xs], [Y|Ys], [Y|Zs]) :- X > Y, merge([X|Xs], Ys, Zs).

merge_sort([], []).
merge_sort([X], [X]).
merge_sort([X, Y|Xs], Zs) :-
    deal([X, Y|Xs], As, Bs), merge_sort(As, Cs), merge_sort(Bs, Ds), merge(Cs, Ds, Zs).
