:- consult('programs.pl').

% Prints the seconds that a query takes, and then its answers, each once and in order.
main :-
    current_prolog_flag(argv, [File]),
    read_file_to_terms(File, [query(Goal, Answer, Most, OccursCheck)], []),
    set_prolog_flag(occurs_check, OccursCheck),
    garbage_collect,
    statistics(cputime, Start),
    (   Most == all
    ->  findall(Answer, Goal, Answers)
    ;   findall(Answer, limit(Most, Goal), Answers)
    ),
    statistics(cputime, End),
    Seconds is End - Start,
    format("~6f~n", [Seconds]),
    sort(Answers, Sorted),
    forall(member(Each, Sorted), (print(Each), nl)).
