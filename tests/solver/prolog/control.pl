:- use_module(library(chr)).
:- [operators].
:- chr_type unit ---> metre.
:- chr_type colour ---> red ; green.
:- chr_constraint toss/1, face/1, look/1, play/2, price/2, coin/1, (⇒)/2, measure(?unit), known/0, pick/1, count/1,
    paint(?colour), roam/1.

toss(N) <=> ( N = 0, face(heads) ; N = 1, face(tails) ).
face(F) \ look(R) <=> R = F.
look(R) <=> R = none.
play(N, R) <=> toss(N), look(R).

price(S, P) <=> size(S), P is 5 * S.
size(2).
size(1).

drop-zero @ coin(0) <=> true.
A ⇒ A <=> true.
measure(metre) <=> known.
pick(X) <=> member(X, [3, 1, 2]).
count(N) <=> N > 0 | ( N = 0 ; true ), down(N).

demo :- coin(1), coin(0), measure(_), a ⇒ a.

% The second clause is left as a choice, and fails.
larger(X, Y, Z) :- X @>= Y, Z = X, coin(X).
larger(X, Y, Z) :- \+ X @>= Y, Z = Y.

% Its second answer never comes.
sloppy(0, done).
sloppy(N, R) :- nonvar(N), M is N - 1, sloppy(M, R).

down(N) :- M is N - 1, count(M).

depth(0, 0) :- !.
depth(N, D) :- M is N - 1, depth(M, E), D is E + 1.

% Narrowing the price beforehand would get the first item past its cut.
buy(Item, Price) :- member(Item, [1, 2, 3]), cost(Item, Price).
cost(1, 10) :- !.
cost(2, 8) :- !.
cost(Item, Price) :- Price is 3 * Item.

unpainted(done) :- paint(_).

% Prolog would go round for ever.
roam(Y) <=> reach(a, Y).
reach(X, Y) :- road(X, Z), ( Y = Z ; reach(Z, Y) ).
road(a, b).
road(b, a).

spin(X) :- between(0, inf, N), N @< X.
