//! The paper's solvers run the same queries as generated Rust and, exported, in SWI-Prolog.

use std::fs;
use std::process::Command;

use chr_gen::prelude::*;

use crate::{chr_gen, run};

chr_solver! { mod minimum; include "tests/specs/min.pl" }
chr_solver! { mod lists; include "tests/specs/append.pl" }
chr_solver! { mod gates; include "tests/specs/gates.chrgen" }
chr_solver! { mod cycle; include "tests/specs/cycle.chrgen" }

const QUERIES: u64 = 300;
const VARIABLES: usize = 5;
/// The one difference that the export declares: it does not unfold along a list with an open end.
const WAITING: &str = "append([";

/// Prints the outcome of each `query/2` as `compare!` does.
const DRIVER: &str = r"
    main :- forall(query(Vars, Goal), (Goal -> show(Vars) ; writeln(false))).
    show(Vars) :-
        findall(Text, (find_chr_constraint(Kept), text(Vars, Kept, Text)), Texts),
        msort(Texts, Sorted),
        text(Vars, Vars, Bindings),
        atomic_list_concat([Bindings|Sorted], ' ', Line),
        writeln(Line).
    text(Vars, Term, Text) :-
        copy_term_nat(Vars-Term, Names-Copy),
        foldl(name_variable, Names, 0, _),
        term_variables(Copy, Others),
        maplist(=('_'), Others),
        format(atom(Text), '~w', [Copy]).
    name_variable(X, N, M) :- M is N + 1, ( var(X) -> atom_concat('V', N, X) ; true ).
";

/// Makes one query, in Prolog's syntax as it is posted in Rust.
struct Query {
    seed: u64,
    goals: Vec<String>,
}

impl Query {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) as usize % bound
    }

    /// Picks the variables of a goal, for each `$` in its text, and a value for its `#`.
    fn goal<T: Copy>(&mut self, text: &str, vars: &[T], values: usize) -> ([T; VARIABLES], i64) {
        let picks: [usize; VARIABLES] = std::array::from_fn(|_| self.below(VARIABLES));
        let value = self.below(values);
        let text =
            picks.iter().fold(text.to_owned(), |text, at| text.replacen('$', &format!("V{at}"), 1));
        self.goals.push(text.replace('#', &value.to_string()));
        (picks.map(|at| vars[at]), value as i64)
    }
}

/// `text` without spaces, with each of `names` as `V` and its position and other variables as `_`.
fn canonical(text: &str, names: &[String]) -> String {
    let pieces = text.split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|letter: char| !letter.is_alphanumeric());
        match names.iter().position(|name| name == word) {
            _ if !word.starts_with('_') => piece.to_owned(),
            Some(at) => piece.replace(word, &format!("V{at}")),
            None => piece.replace(word, "_"),
        }
    };
    pieces.map(rename).collect::<String>().replace(' ', "")
}

/// Runs random queries made of the given goals through a solver and through its export.
macro_rules! compare {
    ($module:ident, $file:literal, $sort:ty, $values:literal, $($text:literal => |$vars:pat, $value:pat_param| $goal:expr,)*) => {{
        let mut cases = Vec::new();
        for seed in 0..QUERIES {
            let (mut s, mut query) = ($module::Solver::new(), Query { seed, goals: Vec::new() });
            let vars: [Var<$sort>; VARIABLES] = std::array::from_fn(|_| s.var());
            let mut posted = Ok(());
            for _ in 0..=query.below(5) {
                let texts = [$($text),*];
                let text = texts[query.below(texts.len())];
                let picked = query.goal(text, &vars, $values);
                $(if text == $text {
                    let ($vars, $value) = picked;
                    posted = posted.and_then(|()| s.post($goal));
                })*
            }
            let outcome = match posted {
                Ok(()) => {
                    let names = vars.map(|var| s.resolve(var).to_string());
                    let mut store: Vec<_> = s.store().map(|kept| canonical(&kept.to_string(), &names)).collect();
                    store.sort();
                    store.insert(0, canonical(&format!("[{}]", names.join(",")), &names));
                    store.join(" ")
                }
                Err(Error::Inconsistent) => "false".to_owned(),
                Err(error) => panic!("{error} in {:?}", query.goals),
            };
            cases.push((query.goals.join(", "), outcome));
        }
        agree($file, stringify!($sort) == "i64", &cases);
    }};
}

/// Asserts that SWI-Prolog loads the export of `file` in silence, and gives each query its outcome.
fn agree(file: &str, are_integers: bool, cases: &[(String, String)]) {
    let names: Vec<_> = (0..VARIABLES).map(|at| format!("V{at}")).collect();
    let sorts = names
        .iter()
        .filter(|_| are_integers)
        .map(|name| format!("chr_gen_post(integer({name})), "));
    let (names, sorts) = (names.join(", "), sorts.collect::<String>());
    let queries: String =
        cases.iter().map(|(goals, _)| format!("query([{names}], ({sorts}{goals})).\n")).collect();
    let printed =
        swipl(file, &chr_gen(&format!("mine {file} --format swi"), "").stdout, &(queries + DRIVER));
    assert_eq!(printed.lines().count(), cases.len());
    let (waiting, differences): (Vec<_>, Vec<_>) = (cases.iter().zip(printed.lines()))
        .filter(|((_, rust), prolog)| rust != prolog)
        .map(|((goals, rust), prolog)| {
            (prolog, format!("{goals}\n  Rust:   {rust}\n  Prolog: {prolog}"))
        })
        .partition(|(prolog, _)| prolog.contains(WAITING));
    assert!(waiting.len() < cases.len() / 25, "{} queries wait", waiting.len());
    let differences: Vec<_> = differences.into_iter().map(|(_, shown)| shown).collect();
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
    let failures = cases.iter().filter(|(_, outcome)| outcome == "false").count();
    assert!(failures > 0 && failures < cases.len() * 3 / 4, "{failures} queries failed");
}

/// What `main` of `driver` prints.
fn swipl(name: &str, export: &str, driver: &str) -> String {
    let path = format!("{}/{name}.swi.pl", env!("CARGO_TARGET_TMPDIR"));
    fs::write(&path, format!("{export}\n{driver}")).unwrap();
    let outcome = run(Command::new("swipl").args(["-g", "main", "-t", "halt", &path]), "");
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    outcome.stdout
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn min_agrees() {
    compare!(minimum, "min.pl", i64, 4,
        "min($, $, $)" => |[x, y, z, ..], _| minimum::min(x, y, z),
        "min($, #, $)" => |[x, z, ..], k| minimum::min(x, k, z),
        "$ = #" => |[x, ..], k| eq(x, k),
        "$ = $" => |[x, y, ..], _| eq(x, y),
        "chr_gen_post($ \\= $)" => |[x, y, ..], _| ne(x, y),
        "chr_gen_post($ =< $)" => |[x, y, ..], _| le(x, y),
        "chr_gen_post($ < $)" => |[x, y, ..], _| lt(x, y),
    );
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn the_gates_agree() {
    compare!(gates, "gates.chrgen", i64, 2,
        "and($, $, $)" => |[x, y, z, ..], _| gates::and(x, y, z),
        "or($, $, $)" => |[x, y, z, ..], _| gates::or(x, y, z),
        "xor($, $, $)" => |[x, y, z, ..], _| gates::xor(x, y, z),
        "neg($, $)" => |[x, y, ..], _| gates::neg(x, y),
        "adder($, $, $, $, $)" => |[a, b, c, d, e], _| gates::adder(a, b, c, d, e),
        "$ = #" => |[x, ..], k| eq(x, k),
        "$ = $" => |[x, y, ..], _| eq(x, y),
    );
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn a_table_in_closed_form_agrees() {
    assert!(cycle::RULES.contains("closed form"));
    compare!(cycle, "cycle.chrgen", i64, 12,
        "step($, $, $)" => |[x, y, z, ..], _| cycle::step(x, y, z),
        "step($, #, $)" => |[x, z, ..], k| cycle::step(x, k, z),
        "$ = #" => |[x, ..], k| eq(x, k),
        "$ = $" => |[x, y, ..], _| eq(x, y),
        "chr_gen_post(in($, [1, 5, #]))" => |[x, ..], k| one_of(x, [1, 5, k]),
    );
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn append_agrees() {
    compare!(lists, "append.pl", Term, 2,
        "append($, $, $)" => |[x, y, z, ..], _| lists::append(x, y, z),
        "append($, [#], $)" => |[x, z, ..], k| lists::append(x, Term::list([k]), z),
        "$ = []" => |[x, ..], _| eq(x, Term::nil()),
        "$ = [#, 1]" => |[x, ..], k| eq(x, Term::list([k, 1])),
        "chr_gen_post($ = $)" => |[x, y, ..], _| eq(x, y),
        "chr_gen_post($ \\= $)" => |[x, y, ..], _| ne(x, y),
        "chr_gen_post($ \\= [])" => |[x, ..], _| ne(x, Term::nil()),
    );
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn any_atom_and_any_name_survive_the_export() {
    let spec = r#"program { length("it's", 1). length("a\\b\n", 2). length("Ünï", 3). length(table, 4). length("-", 5). }"#;
    let export = chr_gen("mine - --format swi --quiet", spec);
    assert!(export.stderr.contains("named length_"), "{}", export.stderr);
    let driver = "main :- forall(between(1, 5, N), (length_(A, N), atom_length(A, L), write(L))).";
    assert_eq!(swipl("atoms", &export.stdout, driver), "44351");
}
