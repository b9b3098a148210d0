//! Each test reads as a program, a goal (its base) and how the evaluation ends.

use super::*;
use crate::logic::Term;
use crate::print::Printer;
use crate::program::Program;
use crate::theory::{Outcome, Store};

const APPEND: &str = "append(X, Y, Z) :- X = [], Y = Z.
    append(X, Y, Z) :- X = [H|X1], Z = [H|Z1], append(X1, Y, Z1).";

struct Query {
    program: Program,
    forest: Forest,
}

impl Query {
    /// Over the clauses as written, with no table or invariant worked out beforehand.
    fn new(clauses: &str, goal: &str) -> Query {
        let program =
            crate::program(&format!("program {{ {clauses} }}; base {{ {goal} }}")).unwrap();
        let mut definitions = Definitions::new(&program);
        for pred in definitions.order.concat() {
            definitions.define(pred, program.predicate(pred).clauses().unwrap());
        }
        Query { program, forest: Forest::new(definitions) }
    }

    fn with_invariants(mut self) -> Query {
        for component in self.forest.definitions.order.clone() {
            infer_invariants(&mut self.forest.definitions, &component);
        }
        self
    }

    /// A model of each of the first `most` answers, sorted, and the end.
    fn first(&mut self, calls: Calls, most: usize) -> (Vec<String>, End) {
        let task = &self.program.tasks[0];
        let goal = Goal::new(task.variables.len()).and(task.base.iter().map(|it| &it.0)).unwrap();
        let (answers, end) =
            self.forest.answers(goal, Limits { depth: 16, steps: 2000, calls }, most);
        let printer = Printer::new(&self.program, &[]);
        let text = |answer: &Store| match answer.model(&Term::variables(task.variables.len())) {
            Outcome::Found(values) => {
                values.iter().map(|it| printer.term(it)).collect::<Vec<_>>().join(" ")
            }
            other => panic!("{other:?}"),
        };
        let mut models: Vec<_> = answers.iter().map(text).collect();
        models.sort();
        (models, end)
    }

    fn all(&mut self) -> Vec<String> {
        let (models, end) = self.first(Calls::Tabled, usize::MAX);
        assert_eq!(end, End::Complete);
        models
    }

    fn end(&mut self, calls: Calls) -> End {
        self.first(calls, 1).1
    }
}

#[test]
fn the_papers_append_rules_are_undecided_without_tabling() {
    for goal in ["append(X, Y, Z), Y = [], X != Z", "append(X, Y, Z), X = Z, Y != []"] {
        assert_eq!(Query::new(APPEND, goal).end(Calls::Unfolded), End::Cut(Bound::Depth));
        assert_eq!(Query::new(APPEND, goal).end(Calls::Tabled), End::Complete);
    }
}

#[test]
fn left_recursion_over_a_cycle_gives_every_answer() {
    let graph = "edge(a, b). edge(b, c). edge(c, a). edge(c, d).
        path(X, Y) :- path(X, Z), path(Z, Y). path(X, Y) :- edge(X, Y).";
    assert_eq!(Query::new(graph, "path(b, Y)").all(), ["a", "b", "c", "d"]);
    assert_eq!(Query::new(graph, "path(X, Y)").all().len(), 12);
    assert!(Query::new(graph, "path(d, Y)").all().is_empty());
}

#[test]
fn mutual_recursion_gives_every_answer() {
    let parity =
        "even(0). even(N) :- N = M + 1, N <= 7, odd(M). odd(N) :- N = M + 1, N <= 7, even(M).";
    assert_eq!(Query::new(parity, "odd(N), N >= 0").with_invariants().all(), ["1", "3", "5", "7"]);
}

#[test]
fn an_answer_subsumes_its_instances() {
    let upwards = "above(X) :- X > 0. above(X) :- above(Y), X = Y + 1.";
    assert_eq!(Query::new(upwards, "above(X)").all(), ["1"]);
}

#[test]
fn evaluation_can_stop_at_the_first_of_endless_answers() {
    let (models, end) = Query::new(APPEND, "append(X, [b], Z), X != []").first(Calls::Tabled, 1);
    assert_eq!((models, end), (vec!["[a] [a, b]".to_owned()], End::Stopped));
}

#[test]
fn a_complete_table_serves_later_goals() {
    let mut query = Query::new(APPEND, "append(X, Y, [1, 2, 3, 4])");
    let (first, steps) = (query.all(), query.forest.steps);
    assert_eq!((first.len(), query.all()), (5, first.clone()));
    assert!(query.forest.steps - steps < steps / 2);
}

#[test]
fn calls_that_keep_growing_are_generalised() {
    let mut query = Query::new("up(stop, stop). up(X, Y) :- up(s(X), Y).", "up(z, go)");
    assert_eq!(query.end(Calls::Tabled), End::Cut(Bound::Depth));
    assert_eq!(query.end(Calls::Generalised), End::Complete);
}

#[test]
fn sizes_end_what_tabling_cannot() {
    let mut query = Query::new(APPEND, "append(X, Y, Y), X != []");
    assert_eq!(query.end(Calls::Tabled), End::Cut(Bound::Depth));
    assert!(query.with_invariants().all().is_empty());
}

#[test]
fn components_come_after_those_they_reach() {
    let edges = [vec![1], vec![2, 3], vec![1], vec![], vec![0, 4]];
    assert_eq!(components(&edges), [vec![3], vec![1, 2], vec![0], vec![4]]);
}
