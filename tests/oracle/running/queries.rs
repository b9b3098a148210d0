//! CHR files with rules `query(N, Result) <=> ...`, run as generated Rust and in SWI-Prolog.
//!
//! Each query must give the same results, with the same stores, in the same order.

use std::fmt::Write;
use std::process::Command;

use chr_gen::internal::v2::PredId;
use chr_gen::{Error, Program, Solver, Term, TermView};

const MOST_ANSWERS: usize = 25;

/// Prints a verdict for each `found/2`. A query on which SWI-Prolog raises an error is `skipped`.
const DRIVER: &str = r"
    oracle :- forall(found(N, Ours), verdict(N, Ours)).
    verdict(N, Ours) :-
        Goal = findall(Form, limit(200, (query(N, R), findall(R-C, find_chr_constraint(C), Store), form(R, Store, Form))), All),
        (   catch(call_with_inference_limit(Goal, 20000000, !), _, fail)
        ->  findall(Form, (lists:member(X, Ours), own_form(X, Form)), Found),
            lists:list_to_set(All, Theirs), lists:list_to_set(Found, Own),
            (   ( Own == Theirs ; length(Ours, 25), lists:prefix(Own, Theirs) ; length(All, 200), lists:prefix(Theirs, Own) )
            ->  writeln(same)
            ;   format('query ~w gives ~q, and in SWI-Prolog ~q~n', [N, Own, Theirs])
            )
        ;   writeln(skipped)
        ).
    own_form(error(E), E).
    own_form(R-Constraints, Form) :- findall(R-C, lists:member(C, Constraints), Store), form(R, Store, Form).
    form(R, Store, Result-Sorted) :-
        named(R-[], Result-_), findall(C, (lists:member(X, Store), named(X, _-C)), Cs), msort(Cs, Sorted).
    named(Pair, R-C) :-
        copy_term_nat(Pair, R-C), numbervars(R, 0, _), term_variables(C, Others), maplist(=('_'), Others).
";

/// A term as Prolog reads it, with no operator and no help from the solver's printer.
fn canonical(term: &Term, vars: &mut Vec<Term>) -> String {
    let quoted = |name: &str| match name {
        "[]" => name.to_owned(),
        "[]\0" => "'[]'".to_owned(),
        _ => format!(
            "'{}'",
            String::from_iter(name.chars().map(|it| format!("\\x{:x}\\", u32::from(it))))
        ),
    };
    match term.view() {
        TermView::Int(int) => int.to_string(),
        TermView::Atom(name) => quoted(name),
        TermView::Compound(name, args) => {
            let args = Vec::from_iter(args.iter().map(|arg| canonical(arg, vars)));
            format!("{}({})", quoted(name), args.join(","))
        }
        _ => {
            vars.extend((!vars.contains(term)).then(|| term.clone()));
            format!("_V{}", vars.iter().position(|it| it == term).unwrap())
        }
    }
}

fn answers<P: Program>(number: usize) -> Vec<String> {
    let names = || P::signature().predicates.iter().map(|it| it.name);
    let mut s = Solver::<P>::new();
    s.set_step_limit(5_000_000);
    let (result, pred) = (s.var::<Term>(), names().position(|name| name == "query").unwrap());
    let query =
        P::from_parts(PredId(pred as u32), &[(number as i64).into(), result.into()]).unwrap();
    let error = |error: Error| format!("error('{error:?}')");
    match s.post(query) {
        Err(Error::Inconsistent) => return Vec::new(),
        Err(other) => return vec![error(other)],
        Ok(()) => {}
    }
    let text = |answer: chr_gen::Answer<P>| {
        let store = answer.store().iter().map(|constraint| {
            let (pred, args) = constraint.to_parts();
            Term::compound(names().nth(pred.0 as usize).unwrap(), args)
        });
        canonical(
            &Term::compound("-", [answer.resolve(result), Term::list(store)]),
            &mut Vec::new(),
        )
    };
    s.answers(&[result]).take(MOST_ANSWERS).map(|answer| answer.map_or_else(error, text)).collect()
}

/// Compares every query of a file, of which SWI-Prolog may give up on `most_skipped`. Writes files in the
/// current directory.
pub fn check<P: Program>(text: &str, most_skipped: usize) {
    let numbers = text
        .lines()
        .filter_map(|line| line.strip_prefix("query(")?.split_once(',')?.0.parse().ok());
    let (numbers, mut facts): (Vec<usize>, _) = (numbers.collect(), String::new());
    for &number in &numbers {
        _ = writeln!(facts, "found({number}, [{}]).", answers::<P>(number).join(", "));
    }
    std::fs::write(
        "program.pl",
        format!(":- encoding(utf8).\n:- style_check(-singleton).\n{text}"),
    )
    .unwrap();
    std::fs::write(
        "oracle.pl",
        format!(":- style_check(-singleton).\n{DRIVER}{facts}:- [program].\n"),
    )
    .unwrap();
    let output =
        Command::new("swipl").args(["-g", "oracle", "-t", "halt", "oracle.pl"]).output().unwrap();
    let (printed, errors) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr));
    assert_eq!(printed.lines().count(), numbers.len(), "{errors}");
    let differences = Vec::from_iter(printed.lines().filter(|line| line.starts_with("query")));
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    let skipped =
        Vec::from_iter(numbers.iter().zip(printed.lines()).filter(|it| it.1 == "skipped"));
    assert!(skipped.len() <= most_skipped, "{skipped:?}\n{errors}");
}
