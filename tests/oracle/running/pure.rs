//! Random pure programs, queried in several modes, beside SWI-Prolog with the occurs check.

use std::fmt::Write;
use std::process::Command;

use chr_gen::internal::v2::PredId;
use chr_gen::prelude::*;
use chr_gen::{Program, Solver};
use fastrand::Rng;

const PREDICATES: usize = 3;
const QUERIES: usize = 30;
const MOST_ANSWERS: usize = 60;
const SHAPES: [(&str, usize); 3] = [("s", 1), ("c", 2), ("c", 2)];
const CONSTANTS: [&str; 3] = ["z", "z", "a"];

/// Where Prolog's search ends, our answers must cover its own, and each of ours must be one of those
/// or more special. A query that has only ground answers is put to `solutions` too.
const DRIVER: &str = "
covers(Generals, Specials) :- forall(member(S, Specials), (member(G, Generals), subsumes_term(G, S))).
agrees(N, Way, Theirs) :-
    findall(Answer, found(N, Way, Answer), Ours),
    (Way == solutions -> sort(Theirs, Set), msort(Ours, Set) ; covers(Ours, Theirs), covers(Theirs, Ours)).
judge(N, Theirs, Verdict) :-
    (   sort(Theirs, Set), length(Set, Count), Count >= 50 -> Verdict = skipped
    ;   member(Way, [answers, solutions]), (Way == answers ; ground(Theirs)),
        \\+ (ended(N, Way), agrees(N, Way, Theirs)) -> Verdict = wrong(N, Way, Theirs)
    ;   Verdict = same ).
main :-
    set_prolog_flag(occurs_check, true),
    forall(query(N, Goal, Vars),
           (   call_with_inference_limit(findall(Vars, Goal, Theirs), 300, Result),
               (Result == inference_limit_exceeded -> Verdict = skipped ; judge(N, Theirs, Verdict)),
               print(Verdict), nl )).
";

fn arities(seed: u64) -> [usize; PREDICATES] {
    let mut rng = Rng::with_seed(seed);
    [(); PREDICATES].map(|()| rng.usize(2..4))
}

fn pattern(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..6) {
        0 => CONSTANTS[rng.usize(..3)].into(),
        1 | 2 if depth > 0 => {
            let (name, arity) = SHAPES[rng.usize(..3)];
            format!(
                "{name}({})",
                Vec::from_iter((0..arity).map(|_| pattern(rng, depth - 1))).join(", ")
            )
        }
        _ => format!("V{}", rng.u8(..4)),
    }
}

fn clauses(seed: u64) -> String {
    let (arities, rng, mut text) = (arities(seed), &mut Rng::with_seed(!seed), String::new());
    let args = |rng: &mut Rng, pred: usize, depth: usize| {
        Vec::from_iter((0..arities[pred]).map(|_| pattern(rng, depth)))
    };
    for (pred, &arity) in arities.iter().enumerate() {
        _ = writeln!(text, "p{pred}({}).", args(rng, pred, 1).join(", "));
        for _ in 0..rng.usize(1..3) {
            let (mut head, mut inner) = (Vec::new(), Vec::new());
            let descends = rng.usize(..2);
            for at in 0..arity {
                let wrapped = [format!("s(W{at})"), format!("c({}, W{at})", pattern(rng, 0))];
                let (own, wrapped) = (format!("W{at}"), wrapped[rng.usize(..2)].clone());
                let (outer, part) = match if at == descends { 0 } else { rng.u8(..6) } {
                    0 | 1 => (wrapped, own),
                    2 => (own, wrapped),
                    3 => (pattern(rng, 1), pattern(rng, 0)),
                    _ => (own.clone(), own),
                };
                head.push(outer);
                inner.push(part);
            }
            let mut body = vec![format!("p{pred}({})", inner.join(", "))];
            if let Some(other) = rng.choice(0..pred).filter(|_| rng.bool()) {
                body.insert(
                    rng.usize(..2),
                    format!("p{other}({})", args(rng, other, 0).join(", ")),
                );
            }
            _ = writeln!(text, "p{pred}({}) :- {}.", head.join(", "), body.join(", "));
        }
    }
    text
}

pub fn text(seed: u64) -> String {
    format!(
        "program {{\n{}}}; options {{ allow = [singleton, dead_clause, no_rules] }}",
        clauses(seed)
    )
}

fn term(rng: &mut Rng, vars: &[Var<Term>], depth: usize) -> Term {
    let (name, arity) = SHAPES[rng.usize(..3)];
    match rng.u8(..10) {
        0 => vars[rng.usize(..vars.len())].into(),
        1..8 if depth > 0 => {
            let first = (1..arity).map(|_| term(rng, vars, 0)).collect::<Vec<_>>();
            Term::compound(name, first.into_iter().chain([term(rng, vars, depth - 1)]))
        }
        _ => Term::atom(CONSTANTS[rng.usize(..3)]),
    }
}

pub fn check<P: Program + std::fmt::Display>(seed: u64) {
    let (rng, mut facts) = (&mut Rng::with_seed(seed), String::new());
    for number in 0..QUERIES {
        let (mut s, pred) = (Solver::<P>::new(), rng.usize(..PREDICATES));
        s.set_step_limit(4_000);
        let all: [Var<Term>; 3] = std::array::from_fn(|_| s.var());
        let argument =
            |at: usize| if rng.u8(..5) < 2 { all[at].into() } else { term(rng, &all, 4) };
        let args = Vec::from_iter((0..arities(seed)[pred]).map(argument));
        let call = P::from_parts(PredId(pred as u32), &args).unwrap();
        let vars = Vec::from_iter(
            all.into_iter().filter(|var| call.to_string().contains(&var.to_string())),
        );
        _ = writeln!(facts, "query({number}, {call}, {}).", Term::list(vars.clone()));
        let (mut answers, mut solutions) = (Vec::new(), Vec::new());
        if s.post(call).inspect_err(|&error| assert_eq!(error, Error::Inconsistent)).is_ok() {
            let open = s.answers(&vars).take(MOST_ANSWERS);
            answers.extend(
                open.map(|it| it.map(|it| Term::list(vars.iter().map(|&var| it.resolve(var))))),
            );
            let ground = s.solutions(&vars).take(MOST_ANSWERS);
            solutions.extend(
                ground.map(|it| it.map(|it| Term::list(vars.iter().map(|&var| it.value(var))))),
            );
        }
        for (way, found) in [("answers", answers), ("solutions", solutions)] {
            found
                .iter()
                .flatten()
                .for_each(|it| _ = writeln!(facts, "found({number}, {way}, {it})."));
            facts.extend(
                found.iter().all(Result::is_ok).then(|| format!("ended({number}, {way}).\n")),
            );
        }
    }
    let header = ":- style_check(-singleton).\n:- style_check(-discontiguous).\n:- dynamic found/3, ended/2.\n";
    let file = format!("pure{seed}.pl");
    std::fs::write(&file, format!("{header}{}{facts}{DRIVER}", clauses(seed))).unwrap();
    let output = Command::new("swipl").args(["-g", "main", "-t", "halt", &file]).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(printed.lines().count(), QUERIES, "{}", String::from_utf8_lossy(&output.stderr));
    if let Some((verdict, number)) = printed.lines().zip(0..).find(|it| it.0.starts_with("wrong")) {
        let ours = facts.lines().filter(|line| line.contains(&format!("({number}, ")));
        panic!("{verdict} against {}", Vec::from_iter(ours).join(" "));
    }
    assert!(printed.contains("same"), "Prolog ended on no query");
}
