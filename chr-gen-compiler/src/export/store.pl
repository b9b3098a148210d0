% The primitive store. chr_gen_post/1 adds a conjunction of these to it, and chr_gen_ask/1 succeeds
% if it entails one:
%     A = B    A \= B    integer(X)    in(X, Values)    not_in(X, Values)
%     =<  <  >=  >  =:=  =\=  between linear integer expressions
% A variable's attribute is its domain: `any`, `integer` or an ordered set. The other constraints
% wait in a backtrackable list.
:- use_module(library(apply), [convlist/3, exclude/3, foldl/4, include/3, maplist/2, maplist/3]).
:- use_module(library(clpq), []).
:- use_module(library(lists), []).
:- dynamic chr_gen_rows/2.

chr_gen_post(Goal) :- chr_gen_ask(Goal), !.
chr_gen_post(Goal) :- chr_gen_add(Goal), chr_gen_settle(Goal).

chr_gen_ask((A, B)) :- !, chr_gen_ask(A), chr_gen_ask(B).
chr_gen_ask(A = B) :- !, A == B.
chr_gen_ask(A \= B) :- !, ( ground(A-B) -> A \== B ; chr_gen_refuted(A = B) ).
chr_gen_ask(integer(X)) :- !,
    chr_gen_domain(X, Domain),
    ( Domain == integer -> true ; is_list(Domain), maplist(integer, Domain) ).
chr_gen_ask(in(X, Values)) :- !,
    chr_gen_domain(X, Domain),
    is_list(Domain),
    \+ ( lists:member(Value, Domain), \+ memberchk(Value, Values) ).
chr_gen_ask(not_in(X, Values)) :- !,
    \+ ( lists:member(Value, Values), \+ chr_gen_ask(X \= Value) ).
chr_gen_ask(Comparison) :- \+ chr_gen_numeric(Comparison), !, false.
chr_gen_ask(Comparison) :- ground(Comparison), !, call(Comparison).
chr_gen_ask(Comparison) :-
    term_variables(Comparison, Vars),
    \+ ( lists:member(X, Vars), \+ chr_gen_ask(integer(X)) ),
    \+ ( chr_gen_opposite(Comparison, Opposite), \+ chr_gen_refuted(Opposite) ).

% Rules may see a variable bound to an atom before its domain has refused that.
chr_gen_numeric(Term) :- ( var(Term) ; integer(Term) ), !.
chr_gen_numeric(Term) :-
    Term =.. [Operator, First|Rest],
    memberchk(Operator, [+, -, *, =<, <, >=, >, =:=, =\=]),
    maplist(chr_gen_numeric, [First|Rest]).

chr_gen_opposite(A =< B, A > B).
chr_gen_opposite(A < B, A >= B).
chr_gen_opposite(A >= B, A < B).
chr_gen_opposite(A > B, A =< B).
chr_gen_opposite(A =:= B, A < B).
chr_gen_opposite(A =:= B, A > B).
chr_gen_opposite(A =\= B, A =:= B).

% Tries the goal on a copy of the store, which no rule watches.
chr_gen_refuted(Goal) :-
    chr_gen_store(Store),
    exclude(subsumes_term(in(_, _)), Store, Others),
    term_variables(Goal-Others, Vars),
    maplist(chr_gen_domain, Vars, Domains),
    copy_term_nat(Vars-Goal-Others, Copies-Trial-Copied),
    \+ ( b_setval(chr_gen_store, Copied),
         maplist(chr_gen_narrow, Domains, Copies),
         chr_gen_add(Trial),
         chr_gen_settle([]) ).

chr_gen_store(Store) :- ( nb_current(chr_gen_store, Found) -> Store = Found ; Store = [] ).

chr_gen_add((A, B)) :- !, chr_gen_add(A), chr_gen_add(B).
chr_gen_add(false) :- !, false.
chr_gen_add(A = B) :- !, unify_with_occurs_check(A, B).
chr_gen_add(integer(X)) :- !, chr_gen_narrow(integer, X).
chr_gen_add(in(X, Values)) :- !, sort(Values, Domain), chr_gen_narrow(Domain, X).
chr_gen_add(not_in(X, Values)) :- !, maplist(chr_gen_differ(X), Values).
chr_gen_add(A \= B) :- !, chr_gen_differ(A, B).
chr_gen_add(Comparison) :- chr_gen_keep(integer, Comparison).

chr_gen_differ(A, B) :- chr_gen_keep(any, A \= B).

chr_gen_keep(Domain, Constraint) :-
    chr_gen_store(Store),
    b_setval(chr_gen_store, [Constraint|Store]),
    term_variables(Constraint, Vars),
    maplist(chr_gen_narrow(Domain), Vars).

chr_gen_domain(X, Domain) :-
    ( get_attr(X, chr_gen, Found) -> Domain = Found ; ground(X) -> Domain = [X] ; Domain = any ).

chr_gen_fits(any, _) :- !.
chr_gen_fits(integer, Value) :- !, integer(Value).
chr_gen_fits(Values, Value) :- memberchk(Value, Values).

chr_gen_narrow(Domain, X) :- ground(X), !, chr_gen_fits(Domain, X).
chr_gen_narrow(any, X) :- nonvar(X), !, term_variables(X, Vars), maplist(chr_gen_narrow(any), Vars).
chr_gen_narrow(Domain, X) :- nonvar(X), !, is_list(Domain), chr_gen_keep(any, in(X, Domain)).
chr_gen_narrow(Domain, X) :-
    chr_gen_domain(X, Old),
    (   is_list(Old) -> include(chr_gen_fits(Domain), Old, New)
    ;   is_list(Domain) -> include(chr_gen_fits(Old), Domain, New)
    ;   Old == any -> New = Domain
    ;   New = Old
    ),
    ( New = [Value] -> X = Value ; New \== [], put_attr(X, chr_gen, New) ).

chr_gen:attr_unify_hook(Domain, Other) :- chr_gen_narrow(Domain, Other), chr_gen_settle(Other).
chr_gen:attribute_goals(X, Goals, Rest) :-
    get_attr(X, chr_gen, Domain),
    chr_gen_store(Store),
    include(chr_gen_leads(X), Store, Own),
    ( Domain == any -> All = Own ; Domain == integer -> All = [integer(X)|Own] ; All = [in(X, Domain)|Own] ),
    foldl(chr_gen_residue, All, Goals, Rest).

chr_gen_leads(X, Constraint) :- Constraint \= in(_, _), term_variables(Constraint, [First|_]), First == X.
chr_gen_residue(Constraint, [chr_gen_post(Constraint)|Rest], Rest).

% Draws the store's consequences, and then tries the rules again on the variables concerned.
chr_gen_settle(Changed) :-
    chr_gen_store(Store),
    (   ( lists:member(Constraint, Store), chr_gen_follows(Constraint, News) ; chr_gen_order(Store, News) )
    ->  chr_gen_add(News),
        chr_gen_settle(Changed)
    ;   exclude(chr_gen_spent, Store, Open),
        b_setval(chr_gen_store, Open),
        term_variables(Changed-Open, Vars),
        maplist(chr_gen_wake, Vars)
    ).

chr_gen_spent(Constraint) :- ground(Constraint).
chr_gen_spent(A \= B) :- \+ unifiable(A, B, _).
chr_gen_spent(A =< B) :- A == B.
chr_gen_spent(A >= B) :- A == B.

% library(chr) wakes a variable's constraints only when it is unified, so unify it with itself.
chr_gen_wake(X) :-
    context_module(Module),
    ( get_attr(X, Module, Suspensions) -> Module:attr_unify_hook(Suspensions, X) ; true ).

% Something new that follows from one constraint.
chr_gen_follows(A \= B, News) :- !,
    (   A == B
    ->  News = false
    ;   unifiable(A, B, [X = Value]), ground(Value),
        chr_gen_domain(X, Domain), is_list(Domain), lists:selectchk(Value, Domain, Left),
        News = in(X, Left)
    ).
chr_gen_follows(in(Term, Rows), News) :- !, chr_gen_supports(Term, Rows, News).
chr_gen_follows(Comparison, false) :- \+ chr_gen_numeric(Comparison), !.
chr_gen_follows(Comparison, News) :-
    (   ground(Comparison)
    ->  \+ Comparison, News = false
    ;   term_variables(Comparison, [X]), chr_gen_domain(X, Domain), is_list(Domain),
        copy_term_nat(X-Comparison, Value-Test),
        findall(Value, ( lists:member(Value, Domain), call(Test) ), Left),
        Left \== Domain, News = in(X, Left)
    ).

chr_gen_supports(Term, Rows, News) :-
    chr_gen_tuples(Term, Rows, Vars, _, Tuples),
    (   Tuples == []
    ->  News = false
    ;   lists:nth1(I, Vars, X),
        (   maplist(lists:nth1(I), Tuples, Column), sort(Column, Values),
            \+ chr_gen_domain(X, Values), News = in(X, Values)
        ;   lists:nth1(J, Vars, Y), I < J,
            maplist(lists:nth1(I), Tuples, Same), maplist(lists:nth1(J), Tuples, Same),
            News = (X = Y)
        )
    ).

% The values within their domains that make the variables of a term one of the rows.
chr_gen_tuples(Term, Rows, Vars, Domains, Tuples) :-
    term_variables(Term, Vars),
    maplist(chr_gen_domain, Vars, Domains),
    copy_term_nat(Vars-Term, Tuple-Row),
    findall(Tuple, ( lists:member(Row, Rows), maplist(chr_gen_fits, Domains, Tuple) ), Tuples).

% Every assignment left is a row.
chr_gen_solved(Call) :-
    chr_gen_rows(Call, Rows),
    chr_gen_tuples(Call, Rows, _, Domains, Tuples),
    foldl(chr_gen_times, Domains, 1, Count),
    length(Tuples, Count).

chr_gen_times(Domain, Before, After) :- is_list(Domain), length(Domain, Size), After is Before * Size.

% Something new that follows from the comparisons together. library(clpq) decides them over the
% rationals, which is exact for differences once `<` is `=<` with a gap of one.
chr_gen_order(Store, News) :-
    convlist(chr_gen_rational, Store, Linear),
    term_variables(Linear, Vars),
    Vars \== [],
    copy_term_nat(Vars-Linear, Copies-Copied),
    (   maplist(chr_gen_bound, Vars, Copies), maplist(clpq:{}, Copied)
    ->  lists:nth1(I, Vars, X), lists:nth1(I, Copies, U),
        (   chr_gen_bounds(X, U, News)
        ;   lists:nth1(J, Vars, Y), I < J, lists:nth1(J, Copies, V), clpq:entailed(U =:= V), News = (X = Y)
        )
    ;   News = false
    ).

chr_gen_rational(A =< B, A =< B).
chr_gen_rational(A < B, A + 1 =< B).
chr_gen_rational(A >= B, A >= B).
chr_gen_rational(A > B, A >= B + 1).
chr_gen_rational(A =:= B, A =:= B).
chr_gen_rational(A =\= B, A =\= B).

chr_gen_bound(X, Copy) :-
    chr_gen_domain(X, Domain),
    ( Domain = [Low|_] -> lists:last(Domain, High), clpq:{Copy >= Low, Copy =< High} ; true ).

chr_gen_bounds(X, Copy, in(X, Left)) :-
    clpq:inf(Copy, Inf), Low is ceiling(Inf),
    clpq:sup(Copy, Sup), High is floor(Sup),
    chr_gen_domain(X, Domain),
    (   is_list(Domain)
    ->  include(between(Low, High), Domain, Left), Left \== Domain
    ;   High - Low < 4096, findall(Value, between(Low, High, Value), Left)
    ).

% The chain of last arguments ends in a constant.
chr_gen_spine(Term) :-
    nonvar(Term),
    ( compound(Term) -> functor(Term, _, Last), arg(Last, Term, Rest), chr_gen_spine(Rest) ; true ).

% Taking last arguments leads from the whole to the part.
chr_gen_tail(Part, Whole) :-
    compound(Whole), functor(Whole, _, Last), arg(Last, Whole, Rest),
    ( Rest == Part -> true ; chr_gen_tail(Part, Rest) ).
