:- consult('gates.chr').

main :-
    current_prolog_flag(argv, [File]),
    read_file_to_terms(File, Jobs, []),
    maplist(run, Jobs).

% Prints the seconds from the empty store to the last solution, then each solution's inputs.
run(search(Inputs, Variables, Goals)) :-
    garbage_collect,
    statistics(cputime, Start),
    findall(Inputs, (maplist(call, Goals), label(Variables)), Solutions),
    statistics(cputime, End),
    Seconds is End - Start,
    format("~6f~n", [Seconds]),
    forall(member(Solution, Solutions), (atomic_list_concat(Solution, Bits), writeln(Bits))).

% Prints a gate's arguments after posting it, naming the unbound ones A, B and C.
run(infer(Gate)) :-
    \+ \+ (   call(Gate)
          ->  copy_term_nat(Gate, Plain),
              numbervars(Plain),
              Plain =.. [_|Arguments],
              maplist(print, Arguments),
              nl
          ;   writeln(false)
          ).

label([]).
label([X|Xs]) :- ( nonvar(X) -> true ; X = 0 ; X = 1 ), label(Xs).
