% Loads a program and times a query. Prints the seconds, the variables and the final store.
:- use_module(library(chr)).

main :-
    current_prolog_flag(argv, [Program, Query]),
    consult(Program),
    read_file_to_terms(Query, [query(Variables, Goals)], []),
    garbage_collect,
    statistics(cputime, Start),
    post(Goals),
    statistics(cputime, End),
    Seconds is End - Start,
    format("~6f~n~w~n", [Seconds, Variables]),
    forall(current_chr_constraint(Constraint), writeln(Constraint)).

post([]).
post([Goal|Goals]) :- call(Goal), post(Goals).
