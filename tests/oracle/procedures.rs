//! Random CHR files whose results depend on Prolog's order: cuts, conditions and choices, in helpers, in
//! bodies and in guards, between constraints that wake.

use fastrand::Rng;

pub const QUERIES: usize = 12;
const HELPERS: usize = 4;
const TESTS: usize = 2;
const RULES: usize = 3;

/// `log/1` numbers its entries, so that the store shows the order in which goals ran.
const START: &str = r":- use_module(library(chr)).
:- chr_constraint query/2, clock/1, log/1, at/2, wait/2, late/2, c0/2, c1/2, c2/2.
log(X), clock(N) <=> M is N + 1, at(N, X), clock(M).
wait(X, Y) <=> nonvar(X) | log(X), ( X == 1 -> true ; Y = 0 ; Y = 2 ).
late(X, Y) <=> nonvar(X) | log(Y).
pick(0). pick(1). pick(f(_)).
both(X, X). both(0, 2).
";

/// What a goal may call: so many of the tests, of the helpers and of the constraints.
#[derive(Clone, Copy)]
struct Reach {
    tests: usize,
    helpers: usize,
    rules: usize,
    is_guard: bool,
}

struct Writer(Rng);

impl Writer {
    fn var(&mut self) -> &'static str {
        ["A", "B", "C"][self.0.usize(..3)]
    }

    fn term(&mut self) -> String {
        match self.0.u8(..10) {
            0..3 => self.0.u8(..3).to_string(),
            // No term holds a named variable, since SWI-Prolog has no occurs check.
            3 => ["f(_)", "f(0)"][self.0.usize(..2)].into(),
            _ => self.var().into(),
        }
    }

    fn call(&mut self, name: &str, count: usize) -> String {
        match count {
            0 => "true".into(),
            _ => format!("{name}{}({}, {})", self.0.usize(..count), self.term(), self.term()),
        }
    }

    fn goal(&mut self, reach: Reach, depth: u8, may_cut: bool) -> String {
        let (x, t) = (self.var(), self.term());
        match self.0.u8(..if depth == 0 { 16 } else { 22 }) {
            0 | 1 => format!("{x} = {t}"),
            2 => format!("{}({x})", ["var", "nonvar", "atomic", "compound"][self.0.usize(..4)]),
            3 => format!("{x} {} {t}", ["==", r"\==", r"\=="][self.0.usize(..3)]),
            4 => format!("member({x}, [0, 1, {t}])"),
            5 => format!("( integer({x}) -> {x} < 2 ; between(1, 2, _) )"),
            6 | 7 if may_cut => "!".into(),
            6..9 => self.call("t", reach.tests),
            9..16 if reach.is_guard => self.call("t", reach.tests),
            9 => format!("log({})", self.0.u8(3..9)),
            10 => format!("{}({x}, {t})", ["wait", "late"][self.0.usize(..2)]),
            11 => [format!("pick({x})"), format!("both({x}, {t})")][self.0.usize(..2)].clone(),
            12 | 13 => self.call("h", reach.helpers),
            14 | 15 => self.call("c", reach.rules),
            16 => format!(r"\+ ( {} )", self.goals(reach, depth - 1, true)),
            17 | 18 => format!(
                "( {} ; {} )",
                self.goals(reach, depth - 1, may_cut),
                self.goals(reach, depth - 1, may_cut)
            ),
            _ => {
                let [condition, then, otherwise] =
                    [true, may_cut, may_cut].map(|it| self.goals(reach, depth - 1, it));
                format!(
                    "( {condition} {} {then} ; {otherwise} )",
                    ["->", "->", "*->"][self.0.usize(..3)]
                )
            }
        }
    }

    fn goals(&mut self, reach: Reach, depth: u8, may_cut: bool) -> String {
        Vec::from_iter((0..self.0.u8(1..=2 + depth / 2)).map(|_| self.goal(reach, depth, may_cut)))
            .join(", ")
    }

    fn clauses(&mut self, name: &str, reach: Reach) -> String {
        let clause = |_| {
            format!("{name}({}, {}) :- {}.\n", self.term(), self.term(), self.goals(reach, 1, true))
        };
        (0..3).map(clause).collect()
    }
}

pub fn text(seed: u64) -> String {
    let (mut writer, mut text) = (Writer(Rng::with_seed(seed)), START.to_owned());
    let mut reach = Reach { tests: 0, helpers: 0, rules: 0, is_guard: true };
    for number in 0..TESTS {
        text += &format!(
            "t{number}(_, _) :- fail, !.\n{}",
            writer.clauses(&format!("t{number}"), reach)
        );
        reach.tests += 1;
    }
    reach.is_guard = false;
    for number in 0..HELPERS {
        text += &writer.clauses(&format!("h{number}"), reach);
        reach.helpers += 1;
        if number < RULES {
            let guard = writer.goals(Reach { is_guard: true, ..reach }, 1, false);
            let bodies = [(); 2].map(|()| writer.goals(reach, 1, false));
            text += &format!("c{number}(A, B) <=> ground(A), {guard} | {}.\n", bodies[0]);
            text += &format!("c{number}(A, B) <=> nonvar(B) | {}.\n", bodies[1]);
            reach.rules += 1;
        }
    }
    for number in 0..QUERIES {
        let goals = [(); 2].map(|()| writer.goals(reach, 2, false)).join(", ");
        text += &format!("query({number}, R) <=> R = r(A, B, C), clock(0), {goals}.\n");
    }
    text
}
