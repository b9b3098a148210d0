//! Random hand-written programs, run as generated Rust and in SWI-Prolog.
//!
//! The two may take partners and woken constraints in different orders, so each program is
//! confluent by its form:
//! - A *source* is never removed. Rules over sources propagate to later constraints, under guards
//!   that stay true once they are true, so each tuple fires once whenever it is met.
//! - A *sink* is read by one rule alone, which is confluent by itself and may feed a later source.
//! - A *victim* is removed by the first firing that it takes part in, in the middle of a join. Its
//!   argument is ground, and the body names nothing but that argument.

use std::fmt::Write;
use std::process::Command;

use super::Subject;
use crate::model::{Goal, Random, Sort, Term, listed};

const QUERIES: usize = 40;
const VARIABLES: usize = 4;

/// Prints the state as [`show`] does.
const DRIVER: &str = r"
    main :- forall(query(Vars, Goal), (Goal, show(Vars), nl)).
    try(Goal) :- ( Goal -> true ; write('no ') ).
    show(Vars) :-
        findall(Text, (find_chr_constraint(Kept), text(Vars, Kept, Text)), Texts),
        msort(Texts, Sorted), Values =.. [values|Vars], text(Vars, Values, Bindings),
        forall(member(Text, [Bindings|Sorted]), format('~w ', [Text])).
    text(Vars, Term, Text) :-
        copy_term_nat(Vars-Term, Names-Copy), foldl(name_variable, Names, 0, _),
        format(atom(Text), '~W', [Copy, [spacing(next_argument)]]).
    name_variable(X, N, M) :- M is N + 1, ( var(X) -> atom_concat('V', N, X) ; true ).
";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Source,
    Sink,
    /// One of the constraints of a victim's rules, with ground arguments.
    Ground,
}

pub struct Written {
    /// The kind and arity of each constraint.
    constraints: Vec<(Kind, usize)>,
    rules: Vec<String>,
    random: Random,
}

enum Action {
    Post(Goal),
    /// Takes the actions, shows the state, and rolls back.
    Try(Vec<Action>),
}

impl Written {
    pub fn random(seed: u64) -> Written {
        let random = Random::new(seed, (0..=2).map(Term::Int).collect());
        let mut program = Written { constraints: Vec::new(), rules: Vec::new(), random };
        for _ in 0..2 {
            let arity = program.random.within(1..=2);
            program.declare(Kind::Source, arity);
        }
        for _ in 0..program.random.within(2..=4) {
            program.derive();
        }
        program.random.rng.shuffle(&mut program.rules);
        program.add_victim();
        program
    }

    fn declare(&mut self, kind: Kind, arity: usize) -> usize {
        self.constraints.push((kind, arity));
        self.constraints.len() - 1
    }

    /// Adds a source or a sink, and rules that propagate to it from the sources so far.
    fn derive(&mut self) {
        let sources: Vec<_> = (0..self.constraints.len())
            .filter(|&it| self.constraints[it].0 == Kind::Source)
            .collect();
        let arity = self.random.within(1..=2);
        let target =
            if self.random.one_in(2) { self.declare(Kind::Source, arity) } else { self.add_sink() };
        for _ in 0..self.random.within(1..=2) {
            // Joins of the first two sources alone keep the stores small.
            let count = self.random.pick(&[1, 2, 2, 2, 3]);
            let from = if count == 1 { &sources[..] } else { &sources[..2] };
            let mut heads = Vec::new();
            for _ in 0..count {
                let pred = self.random.pick(from);
                heads.push(self.call(pred, &[0, 1, 2]));
            }
            let vars = Goal::variables(&heads);
            let [a, b] = [(); 2].map(|()| self.argument(&vars));
            let guard = match self.random.within(0..=7) {
                0 => format!("{a} == {b} | "),
                1 => format!("nonvar({a}) | "),
                2 => format!("integer({a}), integer({b}), {a} < {b} | "),
                _ => String::new(),
            };
            let mut body = vec![self.call(target, &vars)];
            if self.random.one_in(5) {
                body.push(Goal::Eq(self.argument(&vars), self.argument(&vars)));
                self.random.rng.shuffle(&mut body);
            }
            self.rules.push(format!("{} ==> {guard}{}", listed(heads), listed(body)));
        }
    }

    fn add_sink(&mut self) -> usize {
        let form = self.random.within(0..=5);
        let sink = self.declare(Kind::Sink, if form < 2 { 2 } else { 1 });
        let rule = match form {
            0 => format!(r"p{sink}(X, Y) \ p{sink}(X, Y) <=> true"),
            1 => format!(r"p{sink}(X, Y) \ p{sink}(X, Z) <=> Y = Z"),
            2 => format!(r"p{sink}(X) \ p{sink}(Y) <=> integer(X), integer(Y), X =< Y | true"),
            3 => format!("p{sink}(X), p{sink}(X) <=> p{}(X)", self.declare(Kind::Source, 1)),
            4 => format!(
                "p{sink}(X), p{sink}(Y), p{sink}(X) <=> X == Y | p{}(Y)",
                self.declare(Kind::Source, 1)
            ),
            _ => {
                let [other, out] = [Kind::Sink, Kind::Source].map(|kind| self.declare(kind, 1));
                format!("p{sink}(X), p{other}(X) <=> p{out}(X)")
            }
        };
        self.rules.push(rule);
        sink
    }

    fn add_victim(&mut self) {
        let [victim, partner, trigger, dead] =
            [1, 2, 1, 1].map(|it| self.declare(Kind::Ground, it));
        let hit = self.declare(Kind::Source, 1);
        let key = self.random.pick(&["_", "Y"]);
        let mut heads = [
            format!("p{victim}(X)"),
            format!("p{partner}(X, {key})"),
            format!("p{trigger}({key})"),
        ];
        self.random.rng.shuffle(&mut heads);
        self.rules.push(format!(r"p{dead}(X) \ p{victim}(X) <=> true"));
        self.rules.push(format!("{} ==> p{hit}(X), p{dead}(X)", listed(heads)));
    }

    fn argument(&mut self, vars: &[usize]) -> Term {
        if vars.is_empty() || self.random.one_in(6) {
            self.random.value(Sort::Int)
        } else {
            Term::Var(self.random.pick(vars))
        }
    }

    fn call(&mut self, pred: usize, vars: &[usize]) -> Goal {
        let (kind, arity) = self.constraints[pred];
        let vars = if kind == Kind::Ground { &[] } else { vars };
        Goal::Call(pred, (0..arity).map(|_| self.argument(vars)).collect())
    }

    /// The program as a `.chr` file.
    pub fn text(&self) -> String {
        let declaration = |(pred, &(kind, arity)): (usize, &(Kind, usize))| {
            format!(
                "p{pred}({})",
                listed(vec![if kind == Kind::Ground { "+int" } else { "?" }; arity])
            )
        };
        let declarations = listed(self.constraints.iter().enumerate().map(declaration));
        format!(
            ":- use_module(library(chr)).\n:- chr_constraint {declarations}.\n{}.\n",
            self.rules.join(".\n")
        )
    }

    /// SWI-Prolog goes on with an inner loop of a join after an outer partner has been removed,
    /// which the refined semantics forbids. A guard on the last rule, the victim's, makes up for it.
    fn for_swi(&self) -> String {
        let (text, dead) = (self.text(), self.constraints.len() - 2);
        let (before, body) = text.rsplit_once("==>").unwrap();
        format!(r"{before}==> \+ find_chr_constraint(p{dead}(X)) |{body}")
    }

    /// Posts of constraints among `preds` and of equations. What is rolled back is often done again.
    fn actions(&mut self, preds: &[usize], depth: usize) -> Vec<Action> {
        let vars: Vec<_> = (0..VARIABLES).collect();
        let mut actions = Vec::new();
        for _ in 0..self.random.within(1..=if depth == 0 { 10 } else { 3 }) {
            let pred = self.random.pick(preds);
            match self.random.within(0..=7) {
                0 | 1 => {
                    actions.push(Action::Post(Goal::Eq(self.argument(&vars), self.argument(&vars))))
                }
                2 if depth < 2 => {
                    let tried = self.actions(preds, depth + 1);
                    let again: Vec<_> = tried
                        .iter()
                        .filter_map(|action| match action {
                            Action::Post(goal) if !self.random.one_in(3) => {
                                Some(Action::Post(goal.clone()))
                            }
                            _ => None,
                        })
                        .collect();
                    actions.push(Action::Try(tried));
                    actions.extend(again);
                }
                _ => actions.push(Action::Post(self.call(pred, &vars))),
            }
        }
        actions
    }

    fn query(&mut self) -> Vec<Action> {
        let count = self.constraints.len();
        let preds: Vec<_> = match self.random.within(0..=3) {
            0 => [5, 4, 4, 4, 3].map(|back| count - back).into(),
            1 => (0..count).collect(),
            _ => vec![0, 1, self.random.within(0..=count - 1)],
        };
        self.actions(&preds, 0)
    }
}

fn prolog(actions: &[Action]) -> String {
    listed(actions.iter().map(|action| match action {
        Action::Post(goal) => format!("try({goal})"),
        Action::Try(tried) => format!(r"\+ \+ ({}, show(Vars))", prolog(tried)),
    }))
}

fn perform(solver: &mut dyn Subject, actions: &[Action], out: &mut String) {
    for action in actions {
        match action {
            Action::Post(goal) => match solver.post(goal) {
                Ok(()) => {}
                Err(chr_gen::Error::Inconsistent) => out.push_str("no "),
                Err(error) => panic!("{error:?} in {}", prolog(actions)),
            },
            Action::Try(tried) => {
                let mark = solver.checkpoint();
                perform(solver, tried, out);
                solver.rollback(mark);
            }
        }
    }
    show(solver, out);
}

fn show(solver: &dyn Subject, out: &mut String) {
    let (values, store) = solver.state();
    let mut store: Vec<_> = store.iter().map(Goal::to_string).collect();
    store.sort();
    _ = write!(out, "values({}) ", listed(values));
    store.iter().for_each(|constraint| _ = write!(out, "{constraint} "));
}

/// Compares the solver of a seed's program with SWI-Prolog. Writes a file in the current directory.
pub fn check(seed: u64, mut solver: Box<dyn Subject>) {
    let mut program = Written::random(seed);
    let queries: Vec<_> = (0..QUERIES).map(|_| program.query()).collect();
    let vars = listed(Term::variables(VARIABLES));
    let fact =
        |query: &Vec<Action>| format!("query(Vars, (Vars = [{vars}], {})).\n", prolog(query));
    let facts: String = queries.iter().map(fact).collect();
    let source = format!(":- style_check(-singleton).\n{}{facts}{DRIVER}", program.for_swi());
    std::fs::write("queries.pl", source).unwrap();
    let output =
        Command::new("swipl").args(["-g", "main", "-t", "halt", "queries.pl"]).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(printed.lines().count(), QUERIES, "{}", String::from_utf8_lossy(&output.stderr));
    for (query, expected) in queries.iter().zip(printed.lines()) {
        let mut outcome = String::new();
        solver.start(&[Sort::Term; VARIABLES]);
        perform(&mut *solver, query, &mut outcome);
        assert_eq!(outcome, expected, "Rust and Prolog differ on {}", prolog(query));
    }
}
