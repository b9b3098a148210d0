//! Files of random terms as SWI-Prolog writes them, with and without spaces.

use std::process::Command;

const OPERATORS: &str = r":- use_module(library(chr)).
:- use_module(library(clpfd)).
:- op(200, xfy, ::), op(300, yf, ++), op(150, xf, done), op(650, fy, ¬), op(600, xfx, ⇒), op(900, fx, unless).
:- op(700, xfx, 'is like'), op(400, yfx, ×), op(1150, xfy, then).
:- chr_constraint query/2.
";

const WRITER: &str = r#"
    atom_of(Atom) :-
        findall(Name, (current_op(_, _, Name), Name \== '.'), Operators),
        Others = [a, b, [], '[]', {}, '', 'A b', 'it''s', '\n\t\\', 'é', 'É', '中', '→→', '\x1\', !, ;, ',', '|', '_x', '/*', '%', 'a.b', '1'],
        random_member(List, [Operators, Others]), random_member(Atom, List).
    term(Depth, Vars, Term) :- random_between(1, 12, Kind), Inner is Depth - 1, term(Kind, Inner, Vars, Term), !.
    term(1, _, Vars, Var) :- random_member(Var, Vars).
    term(2, _, _, Int) :- random_member(Int, [0, 1, -1, 42, -7, 9223372036854775807, -9223372036854775808]).
    term(Kind, Depth, _, Atom) :- ( Kind =< 3 ; Depth < 0 ), atom_of(Atom).
    term(4, Depth, Vars, [A, B|Tail]) :- maplist(term(Depth, Vars), [A, B, C]), random_member(Tail, [[], C]).
    term(5, Depth, Vars, {A}) :- term(Depth, Vars, A).
    term(6, Depth, Vars, Term) :- atom_of(Name), random_between(1, 3, Arity), apply(Name, Arity, Depth, Vars, Term).
    term(_, Depth, Vars, Term) :-
        findall(Name-Kind, (current_op(_, Kind, Name), Name \== '.'), All), Common = [(-)-fy, (-)-yfx, (',')-xfy, (;)-xfy],
        random_member(List, [All, All, All, Common]), random_member(Name-Kind, List),
        atom_length(Kind, Length), Arity is Length - 1, apply(Name, Arity, Depth, Vars, Term).
    apply(Name, Arity, Depth, Vars, Term) :-
        length(Args, Arity), maplist(term(Depth, Vars), Args), compound_name_arguments(Term, Name, Args).
    % It must read back in SWI-Prolog itself.
    text(Text) :-
        repeat, term(3, [X, Y], Term), random_member(Options, [[], [spacing(next_argument)], [portray_clause(true)], [ignore_ops(true)]]),
        format(string(Text), "f(~W)", [Term, [quoted(true), variable_names(['X'=X, 'Y'=Y])|Options]]),
        catch(term_string(Read, Text), _, fail), Read =@= f(Term), !.
    write_all(Seed, Count) :-
        set_random(seed(Seed)), set_stream(user_output, encoding(utf8)),
        forall(between(1, Count, N), (
            findall(Text, (between(1, 25, _), text(Text)), Texts), atomic_list_concat(Texts, ',\n  ', Items),
            format("query(~w, R) <=> R = [~w].~n", [N, Items]))).
"#;

pub fn text(seed: u64) -> String {
    let path = format!("{}/terms{seed}.pl", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(
        &path,
        format!(
            ":- encoding(utf8).\n{}{WRITER}",
            OPERATORS.replace(":- chr_constraint query/2.", "")
        ),
    )
    .unwrap();
    let goal = format!("write_all({seed}, 10)");
    let output = Command::new("swipl").args(["-g", &goal, "-t", "halt", &path]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    format!("{OPERATORS}{}", String::from_utf8(output.stdout).unwrap())
}
