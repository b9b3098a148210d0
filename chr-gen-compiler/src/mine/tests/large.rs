//! Specs near the limits. They are held to their results and their steps, which stand for time.

use super::{attempt, mine};
use crate::logic::Set;
use crate::mine::bounds::Bounds;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// The most steps that a task reports, and the first diagnostic.
fn effort(spec: &str) -> (u64, Option<String>) {
    let (mut program, mut most) = (crate::program(spec).unwrap(), 0);
    let (_, diagnostics) = crate::mine::mine(&mut program, &mut |it| most = it.steps.max(most));
    (most, diagnostics.first().map(|it| it.message.to_string()))
}

#[test]
fn each_of_64_arguments_gets_its_domain() {
    let head = joined(64, ", ", |at| format!("X{at}"));
    let body = joined(64, ", ", |at| format!("(X{at} = 0 ; X{at} = 1)"));
    let mined = mine(&format!("p({head}) :- {body}. q(a)."), "base { q(X) }");
    assert_eq!(mined.analysis("p").domains, vec![Some(Set::new([(0, 1)], [])); 64]);
}

#[test]
fn domains_pass_round_a_long_cycle() {
    let cycle = joined(500, " ", |at| format!("p{}(X) :- p{at}(X).", at + 1));
    let mined = mine(&format!("p0(1). p0(X) :- p500(X). {cycle} q(a)."), "base { q(X) }");
    assert_eq!(mined.analysis("p250").domains, [Some(Set::new([(1, 1)], []))]);
}

#[test]
fn a_long_chain_of_comparisons_keeps_its_meaning() {
    let chain = joined(400, ", ", |at| format!("X{at} < X{}", at + 1));
    let sections = "base { p(X, Y) }; candidates { rhs: X < Y, X + 401 <= Y }";
    let mined = mine(&format!("p(X0, X400) :- {chain}."), sections);
    assert_eq!(mined.on_paper(), ["p(X, Y) ==> X < Y"]);
}

#[test]
fn many_predicates_each_get_their_rules() {
    let clauses = joined(300, " ", |at| format!("p{at}(0, 1). p{at}(1, 0)."));
    let mined = mine(&clauses, "expect { p0(0, Y) ==> Y = 1. p299(X, 0) ==> X = 1. }");
    let left_out = &mined.rules.tasks[0].left_out;
    assert!(left_out.iter().any(|it| it == "calls of all but the nearest 54 predicates"));
}

#[test]
fn many_tasks_share_their_steps() {
    let allowance = |tasks| {
        let clauses = joined(tasks, " ", |at| format!("p{at}(a)."));
        Bounds::new(&crate::program(&format!("program {{ {clauses} }}")).unwrap()).allowance()
    };
    assert_eq!([1, 50, 1000].map(allowance), [8000, 8000, 400]);
}

#[test]
fn a_great_depth_does_not_outgrow_the_budget() {
    let program = crate::program("program { p(a). }; options { depth = 10000 }").unwrap();
    let bounds = Bounds::new(&program);
    let goals = [bounds.quick_goal(), bounds.listed_goal(), bounds.written_goal()];
    assert_eq!(goals.map(|it| (it.depth, it.steps)), [2000, 10_000, 50_000].map(|it| (10_000, it)));
}

#[test]
fn hopeless_candidates_fail_early() {
    let candidates = joined(2000, ", ", |at| format!("X <= {at}, Y >= {at}"));
    let (steps, error) = effort(&format!(
        "program {{ p(X, Y) :- X <= Y. }}; base {{ p(X, Y) }}; candidates {{ {candidates} }}"
    ));
    assert_eq!(error.unwrap(), "these candidates take more than the budget of 200000 steps");
    assert!(steps < 50_000, "{steps}");
}

#[test]
fn tables_stop_growing_once_they_fill_their_room() {
    let head = joined(64, ", ", |at| format!("X{at}"));
    let body = joined(64, ", ", |at| format!("X{at} in 0..={}", usize::from(at < 14)));
    let clauses = format!("p({head}) :- {body}. q(X) :- X in 1..=9. r(a).");
    let mined = attempt(&clauses, "base { r(X) }");
    assert_eq!(["p", "q"].map(|name| mined.rows(name)), [Some(1 << 14), None]);
    assert_eq!(mined.analysis("q").domains, [Some(Set::new([(1, 9)], []))]);
}

#[test]
fn a_costly_call_is_not_tried_on_every_row() {
    let edges = joined(2000, " ", |at| format!("edge({at}, {}).", at + 1));
    let closure = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).";
    let mined = mine(&[&edges, closure].concat(), "base { edge(X, Y) }");
    assert!(mined.rules.tasks[0].goals < 100, "{}", mined.rules.tasks[0].goals);
}

#[test]
fn a_plainly_dead_clause_is_found_after_many_others() {
    let clauses = joined(1000, " ", |at| format!("p([a{at}|T]) :- p(T)."));
    let clauses = format!("p([]). {clauses} p([X|T]) :- X < 0, X > 0, p(T). q(a).");
    let messages = attempt(&clauses, "base { q(X) }").messages();
    assert_eq!(messages, "warning: this clause can never hold\n");
}

#[test]
fn a_base_of_many_like_calls_gets_its_rule() {
    let base = joined(30, ", ", |at| format!("lt(X{at}, X{})", at + 1));
    let sections = format!("base {{ {base} }}; candidates {{ rhs: X0 < X30 }}");
    mine("lt(X, Y) :- X < Y.", &sections).assert_lists(&format!("{base} ==> X0 < X30"));
}
