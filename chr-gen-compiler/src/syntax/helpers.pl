% What SWI-Prolog gives a CHR program unasked. These run in Prolog's order, and call only each other.

member(X, [X|_]).
member(X, [_|Rest]) :- Rest \== [], member(X, Rest).

memberchk(X, [Y|Rest]) :- ( X = Y -> true ; memberchk(X, Rest) ).

append([], Back, Back).
append([X|Front], Back, [X|Whole]) :- append(Front, Back, Whole).

append([], []).
append([List|Lists], Whole) :- append(List, Rest, Whole), append(Lists, Rest).

length(List, N) :- ( var(N) -> '$count'(List, 0, N) ; N >= 0, '$has_length'(List, N) ).

'$count'([], N, N).
'$count'([_|Rest], Seen, N) :- More is Seen + 1, '$count'(Rest, More, N).

'$has_length'(List, N) :- ( N =:= 0 -> List = [] ; List = [_|Rest], M is N - 1, '$has_length'(Rest, M) ).

same_length([], []).
same_length([_|Left], [_|Right]) :- same_length(Left, Right).

reverse(List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).

'$reverse'([], [], Done, Done).
'$reverse'([X|Rest], [_|Room], Done, Reversed) :- '$reverse'(Rest, Room, [X|Done], Reversed).

nth0(Index, List, X) :- '$nth'(Index, 0, List, X).
nth1(Index, List, X) :- '$nth'(Index, 1, List, X).

'$nth'(Index, Here, [Y|Rest], X) :-
    Next is Here + 1,
    (   var(Index) -> ( Index = Here, X = Y ; Rest \== [], '$nth'(Index, Next, Rest, X) )
    ;   Index =:= Here -> X = Y
    ;   Index > Here, '$nth'(Index, Next, Rest, X)
    ).

last([X|Rest], Last) :- '$last'(Rest, X, Last).

'$last'([], Last, Last).
'$last'([X|Rest], _, Last) :- '$last'(Rest, X, Last).

select(X, [X|Rest], Rest).
select(X, [Y|Rest], [Y|Others]) :- Rest \== [], select(X, Rest, Others).

selectchk(X, List, Rest) :- select(X, List, Others), !, Rest = Others.

permutation(List, Shuffled) :- same_length(List, Shuffled), '$arrange'(List, Shuffled).

'$arrange'([], []).
'$arrange'([X|Rest], [Y|Shuffled]) :- select(Y, [X|Rest], Others), '$arrange'(Others, Shuffled).

delete([], _, []).
delete([Y|Rest], X, Kept) :- ( \+ Y = X -> Kept = [Y|More] ; Kept = More ), delete(Rest, X, More).

subtract([], _, []).
subtract([X|Rest], Set, Kept) :- ( memberchk(X, Set) -> Kept = More ; Kept = [X|More] ), subtract(Rest, Set, More).

intersection([], _, []).
intersection([X|Rest], Set, Both) :-
    ( memberchk(X, Set) -> Both = [X|More] ; Both = More ), intersection(Rest, Set, More).

union([], Set, Set).
union([X|Rest], Set, All) :- ( memberchk(X, Set) -> All = More ; All = [X|More] ), union(Rest, Set, More).

subset([], _).
subset([X|Rest], Set) :- memberchk(X, Set), subset(Rest, Set).

list_to_set(List, Set) :- '$firsts'(List, [], Set).

'$firsts'([], _, []).
'$firsts'([X|Rest], Seen, Set) :-
    ( ord_memberchk(X, Seen) -> '$firsts'(Rest, Seen, Set)
    ; Set = [X|More], ord_add_element(Seen, X, All), '$firsts'(Rest, All, More)
    ).

flatten(Nested, Flat) :- '$leaves'(Nested, Leaves, []), Flat = Leaves.

'$leaves'(Term, Leaves, End) :-
    (   Term == [] -> Leaves = End
    ;   nonvar(Term), Term = [First|Rest] -> '$leaves'(First, Leaves, More), '$leaves'(Rest, More, End)
    ;   Leaves = [Term|End]
    ).

numlist(Low, High, [Low|Rest]) :-
    Low =< High, ( Low =:= High -> Rest = [] ; Next is Low + 1, numlist(Next, High, Rest) ).

sum_list(List, Sum) :- '$add'(List, 0, Sum).
sumlist(List, Sum) :- '$add'(List, 0, Sum).

'$add'([], Sum, Sum).
'$add'([X|Rest], Before, Sum) :- After is Before + X, '$add'(Rest, After, Sum).

max_list([X|Rest], Max) :- ( Rest = [Y|More] -> Z is max(X, Y), max_list([Z|More], Max) ; Max = X ).
min_list([X|Rest], Min) :- ( Rest = [Y|More] -> Z is min(X, Y), min_list([Z|More], Min) ; Min = X ).

max_member(Max, List) :- sort(0, @>=, List, [Max|_]).
min_member(Min, List) :- sort(0, @=<, List, [Min|_]).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

sort(List, Sorted) :- sort(0, @<, List, Sorted).
msort(List, Sorted) :- sort(0, @=<, List, Sorted).
keysort(Pairs, Sorted) :- sort(1, @=<, Pairs, Sorted).

list_to_ord_set(List, Set) :- sort(List, Set).
ord_union(Left, Right, All) :- append(Left, Right, List), sort(List, All).
ord_add_element(Set, X, All) :- sort([X|Set], All).
ord_del_element(Set, X, Rest) :- ord_subtract(Set, [X], Rest).
ord_subset(Part, Set) :- ord_subtract(Part, Set, []).
ord_intersection(Left, Right, Both) :- ord_subtract(Left, Right, Own), ord_subtract(Left, Own, Both).

ord_memberchk(X, [Y|Rest]) :- ( X == Y -> true ; X @> Y, ord_memberchk(X, Rest) ).

ord_subtract([], _, []).
ord_subtract([X|Rest], Set, Kept) :-
    (   Set = [Y|Others], Y @=< X
    ->  ( X == Y -> ord_subtract(Rest, Others, Kept) ; ord_subtract([X|Rest], Others, Kept) )
    ;   Kept = [X|More], ord_subtract(Rest, Set, More)
    ).

between(Low, High, X) :-
    (   nonvar(X) -> X >= Low, ( atom(High) -> true ; X =< High )
    ;   Low == High -> X = Low
    ;   ( atom(High) -> true ; Low < High ), ( X = Low ; Next is Low + 1, between(Next, High, X) )
    ).

succ(N, Next) :- ( var(N) -> Next > 0, N is Next - 1 ; Next is N + 1 ).

plus(A, B, Sum) :- ( var(A) -> A is Sum - B ; var(B) -> B is Sum - A ; Sum is A + B ).

callable(Term) :- ( atom(Term) -> true ; compound(Term) ).

arg(Place, Term, Arg) :-
    ( var(Place) -> functor(Term, _, Arity), between(1, Arity, Place) ; true ), '$arg'(Place, Term, Arg).

Left \=@= Right :- \+ Left =@= Right.

?=(Left, Right) :- ( Left == Right -> true ; Left \= Right ).
