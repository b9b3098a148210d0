//! Random guards, bodies and clause bodies from the whole grammar of the manual.
//!
//! Each phrase is made together with its meaning, a Rust closure, so nothing here parses a spec.

use std::fmt::Write;
use std::rc::Rc;

use chr_gen::Error;

use super::Subject;
use super::subject::Strategy;
use crate::model::{Goal, Random, Relation, Sort, Term};

/// How many conjunctions a spec has for each [`Place`].
const ROUNDS: usize = 6;
const INTEGERS: [i128; 6] = [-3, -1, 0, 1, 2, 4];

/// The predicates that goals may call.
const SUPPORT: &str = "
    program { p100(N) :- N in -1..=2. };
    base { p100(N) };
    rules { constraint p101(+int). p101(N) <=> N mod 2 =:= 0. };
";

/// The values of `X`, `Y` and `T`.
struct Point(i128, i128, Term);

#[derive(Clone)]
struct Phrase<T> {
    text: String,
    meaning: Rc<dyn Fn(&Point) -> T>,
}

impl<T: 'static> Phrase<T> {
    fn new(text: impl ToString, meaning: impl Fn(&Point) -> T + 'static) -> Self {
        Phrase { text: text.to_string(), meaning: Rc::new(meaning) }
    }

    /// Puts this phrase for the `$` of a template.
    fn map<U: 'static>(self, template: &str, with: impl Fn(T) -> U + 'static) -> Phrase<U> {
        Phrase::new(template.replacen('$', &self.text, 1), move |at| with((self.meaning)(at)))
    }

    /// Puts two phrases for the two `$` of a template.
    fn join<U: 'static>(
        self,
        other: Self,
        template: &str,
        with: impl Fn(T, T) -> U + 'static,
    ) -> Phrase<U> {
        let text = template.replacen('$', &self.text, 1).replacen('$', &other.text, 1);
        Phrase::new(text, move |at| with((self.meaning)(at), (other.meaning)(at)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// A guard over `+int` arguments.
    GroundGuard,
    Guard,
    Body,
    Clause,
}

struct Grammar {
    random: Random,
    place: Place,
    /// The integer variables in scope.
    integers: Vec<Phrase<i128>>,
    locals: usize,
}

fn floor(a: i128, b: i128) -> i128 {
    (a as f64 / b as f64).floor() as i128
}

fn list(items: impl DoubleEndedIterator<Item = Term>) -> Term {
    items.rfold(Term::atom("[]"), |tail, item| Term::cons(item, tail))
}

/// The values of `T`, each as it is written.
fn terms() -> Vec<(&'static str, Term)> {
    vec![
        ("a", Term::atom("a")),
        ("2", Term::Int(2)),
        ("f(1)", Term::node("f", [Term::Int(1)])),
        ("\"abs\"(1)", Term::node("abs", [Term::Int(1)])),
        ("[1, 2]", list([1, 2].into_iter().map(Term::Int))),
    ]
}

impl Grammar {
    fn is_guard(&self) -> bool {
        matches!(self.place, Place::GroundGuard | Place::Guard)
    }

    fn constant(&mut self, values: &[i128]) -> Phrase<i128> {
        let value = self.random.pick(values);
        Phrase::new(value, move |_| value)
    }

    fn integer(&mut self, depth: usize) -> Phrase<i128> {
        match self.random.within(0..=if depth == 0 { 3 } else { 9 }) {
            0 => self.constant(&INTEGERS),
            1..=3 => self.random.pick(&self.integers),
            4..=7 => self.operation(depth - 1),
            _ => {
                let operand = self.integer(depth - 1);
                self.function(operand, depth - 1)
            }
        }
    }

    fn function(&mut self, a: Phrase<i128>, depth: usize) -> Phrase<i128> {
        match self.random.within(0..=3) {
            0 => a.map("abs($)", i128::abs),
            1 => a.map("sign($)", i128::signum),
            2 => a.join(self.integer(depth), "min($, $)", i128::min),
            _ => self.integer(depth).join(a, "max($, $)", i128::max),
        }
    }

    fn operation(&mut self, depth: usize) -> Phrase<i128> {
        let (a, is_rule) = (self.integer(depth), self.place != Place::Clause);
        let factor = match is_rule && self.random.one_in(3) {
            true => self.integer(0).map("(abs($) + 1)", |it| it.abs() + 1),
            false => self.constant(&[-2, 2, 3]),
        };
        match self.random.within(0..=12) {
            0..=2 => a.join(self.integer(depth), "($ + $)", |a, b| a + b),
            3..=5 => a.join(self.integer(depth), "($ - $)", |a, b| a - b),
            6 => a.map("(-($))", |a| -a),
            7 => a.join(factor, "($ / $)", |a, b| a / b),
            8 => a.join(factor, "($ rem $)", |a, b| a % b),
            9 => a.join(factor, "($ div $)", floor),
            10 => a.join(factor, "($ mod $)", |a, b| a - b * floor(a, b)),
            // Without the `+ 0`, an argument such as `abs(-1)` would be a term.
            11 if is_rule => a.map("(i64::abs($ + 0) + 1)", |a| a.abs() + 1),
            _ => factor.join(a, "($ * $)", |a, b| a * b),
        }
    }

    /// An integer inside a structure, where a function needs an operator in it to be arithmetic.
    fn item(&mut self) -> Phrase<Term> {
        let item = match self.random.within(0..=3) {
            0 => self.integer(0),
            1 | 2 => self.operation(0),
            _ => {
                let operand = self.operation(0);
                self.function(operand, 0)
            }
        };
        item.map("$", Term::Int)
    }

    /// A structure of one of three shapes.
    fn structure(&mut self, shape: usize) -> Phrase<Term> {
        match shape {
            0 => self.item().map("f($)", |it| Term::node("f", [it])),
            1 => self.integer(0).map("\"abs\"($)", |it| Term::node("abs", [Term::Int(it)])),
            _ => self.item().join(self.item(), "[$, $]", |a, b| list([a, b].into_iter())),
        }
    }

    fn term(&mut self, shape: usize) -> Phrase<Term> {
        match self.random.one_in(3) {
            true => Phrase::new("T", |at| at.2.clone()),
            false => self.structure(shape),
        }
    }

    fn equation(&mut self, a: Phrase<Term>, b: Phrase<Term>) -> Phrase<bool> {
        let spellings: &[_] = match self.place {
            Place::Clause => &["$ = $", "$ != $"],
            Place::Body => &["$ = $", "$ != $", "$ == $", "$ !== $"],
            _ => &["$ == $", "$ != $", "$ != $", "$ !== $"],
        };
        let spelling = self.random.pick(spellings);
        a.join(b, spelling, move |a, b| (a == b) != spelling.contains('!'))
    }

    fn membership(&mut self, term: Phrase<Term>, set: &str, members: Vec<Term>) -> Phrase<bool> {
        let is_in = self.random.one_in(2);
        let template = format!("$ {} {set}", if is_in { "in" } else { "not in" });
        term.map(&template, move |it| members.contains(&it) == is_in)
    }

    fn goal(&mut self) -> Phrase<bool> {
        let (is_rule, shape) = (self.place != Place::Clause, self.random.within(0..=2));
        let (a, b) = (self.integer(2), self.integer(1));
        match self.random.within(0..=17) {
            0..=2 => {
                // Two constants, such as `max(1, 2)` and `abs(3)`, would not be plainly arithmetic.
                let has_variable = |it: &Phrase<_>| it.text.contains(char::is_uppercase);
                let b =
                    if has_variable(&a) || has_variable(&b) { b } else { self.integers[0].clone() };
                self.equation(a.map("$", Term::Int), b.map("$", Term::Int))
            }
            3..=5 => {
                let (a, b) = (self.term(shape), self.structure(shape));
                if self.random.one_in(2) { self.equation(a, b) } else { self.equation(b, a) }
            }
            6 | 7 => {
                type Comparison = (&'static str, fn(&i128, &i128) -> bool);
                let (spelling, holds): Comparison = self.random.pick(&[
                    ("$ < $", i128::lt as _),
                    ("$ <= $", i128::le as _),
                    ("$ > $", i128::gt as _),
                    ("$ >= $", i128::ge as _),
                    ("$ =:= $", i128::eq as _),
                    ("$ =\\= $", i128::ne as _),
                ]);
                a.join(b, spelling, move |a, b| holds(&a, &b))
            }
            8..=10 => {
                let sets: [(_, &[i128]); 4] = [
                    ("0..=3", &[0, 1, 2, 3]),
                    ("{-1, 1}", &[-1, 1]),
                    ("{-3..=-2, 0, 2..=1 + 3}", &[-3, -2, 0, 2, 3, 4]),
                    ("{1 - 1, abs(0 - 2)}", &[0, 2]),
                ];
                let (set, members) = self.random.pick(&sets);
                self.membership(
                    a.map("$", Term::Int),
                    set,
                    members.iter().copied().map(Term::Int).collect(),
                )
            }
            11 => {
                let (texts, members): (Vec<_>, _) = terms().into_iter().skip(shape).unzip();
                let term = self.term(shape);
                self.membership(term, &format!("{{{}}}", texts.join(", ")), members)
            }
            12 => a.map("p100($)", |it| (-1..=2).contains(&it)),
            13 if is_rule => self.type_test(shape),
            14 if self.place == Place::Body => a.map("p101($)", |it| it % 2 == 0),
            14 | 15 if is_rule => self.operation(1).map("i64::is_positive($)", i128::is_positive),
            16 if !self.is_guard() => {
                let (a, b) = (self.conjunction(), self.conjunction());
                a.join(b, "($ ; $)", |a, b| a || b)
            }
            _ => self.definition(a),
        }
    }

    fn type_test(&mut self, shape: usize) -> Phrase<bool> {
        let term = if self.random.one_in(3) { self.item() } else { self.term(shape) };
        let names = ["var", "nonvar", "ground", "integer", "atom", "atomic", "compound"];
        let name = self.random.pick(&names);
        term.map(&format!("{name}($)"), move |term| match term {
            Term::Node(_, args) if args.is_empty() => {
                ["nonvar", "ground", "atom", "atomic"].contains(&name)
            }
            Term::Node(..) => ["nonvar", "ground", "compound"].contains(&name),
            _ => ["nonvar", "ground", "integer", "atomic"].contains(&name),
        })
    }

    /// Gives a new variable a value.
    fn definition(&mut self, value: Phrase<i128>) -> Phrase<bool> {
        self.locals += 1;
        let name = format!("_Z{}", self.locals);
        let (operator, value) = match self.is_guard() || self.random.one_in(2) {
            true => ("is", value),
            false => ("=", self.operation(1)),
        };
        let goal = Phrase::new(format!("{name} {operator} {}", value.text), |_| true);
        self.integers.push(Phrase { text: name, ..value });
        goal
    }

    fn conjunction(&mut self) -> Phrase<bool> {
        let outside = self.integers.len();
        let mut all = self.goal();
        while self.integers.len() > outside && self.random.one_in(2) || self.random.one_in(4) {
            all = all.join(self.goal(), "$, $", |a, b| a && b);
        }
        self.integers.truncate(outside);
        all
    }
}

/// Predicate `pN` stands for the conjunction at position `N`.
pub struct Phrases(Vec<(Place, Phrase<bool>)>);

impl Phrases {
    pub fn random(seed: u64) -> Phrases {
        let integers = vec![Phrase::new("X", |at| at.0), Phrase::new("Y", |at| at.1)];
        let random = Random::new(seed, Vec::new());
        let mut grammar = Grammar { random, place: Place::Guard, integers, locals: 0 };
        let places = [Place::GroundGuard, Place::Guard, Place::Body, Place::Clause].repeat(ROUNDS);
        let phrase = |place| {
            grammar.place = place;
            (place, grammar.conjunction())
        };
        Phrases(places.into_iter().map(phrase).collect())
    }

    pub fn text(&self) -> String {
        let mut text = format!("{SUPPORT}options {{ allow = [singleton, dead_clause] }};\n");
        for (at, (place, Phrase { text: goals, .. })) in self.0.iter().enumerate() {
            let mode = if *place == Place::GroundGuard { '+' } else { '?' };
            let head = format!("p{at}(X, Y, T)");
            let declared = format!("constraint p{at}({mode}int, {mode}int, ?)");
            _ = match place {
                Place::Body => writeln!(text, "rules {{ {declared}. {head} <=> {goals}. }};"),
                // The fact keeps the predicate from having no solution, which is an error.
                Place::Clause => writeln!(
                    text,
                    "program {{ pred p{at}(int, int, term). p{at}(9, 9, z). {head} :- {goals}. }};"
                ),
                _ => writeln!(text, "rules {{ {declared}. {head} <=> {goals} | true. }};"),
            };
        }
        text
    }
}

pub fn check(seed: u64, mut subject: Box<dyn Subject>) {
    let subject = &mut *subject;
    for (pred, (place, phrase)) in Phrases::random(seed).0.iter().enumerate() {
        for (x, y) in INTEGERS.into_iter().flat_map(|x| INTEGERS.map(|y| (x, y))) {
            for (_, term) in terms() {
                let (call, point) =
                    (vec![Term::Int(x), Term::Int(y), term.clone()], Point(x, y, term));
                let (expected, call) = ((phrase.meaning)(&point), Goal::Call(pred, call));
                subject.start(&[]);
                let found = match (place, subject.post(&call)) {
                    (Place::GroundGuard | Place::Guard, posted) => {
                        posted.map(|()| has_fired(subject))
                    }
                    (_, Err(Error::Inconsistent)) => Ok(false),
                    (_, posted) => posted.and_then(|()| {
                        let first = subject.solutions(Strategy::InOrder, usize::MAX).pop();
                        first.transpose().map(|it| it.is_some())
                    }),
                };
                assert_eq!(found, Ok(expected), "{call}: {}", phrase.text);
                if *place == Place::Guard {
                    check_waking(subject, pred, phrase, point);
                }
            }
        }
    }
}

fn has_fired(subject: &dyn Subject) -> bool {
    subject.state().1.is_empty()
}

/// A guard may fire on bounds only if it holds within them, and must fire once the values come.
fn check_waking(subject: &mut dyn Subject, pred: usize, phrase: &Phrase<bool>, point: Point) {
    // These ask what is known so far, so the order of events matters to them.
    if phrase.text.contains("!==")
        || phrase.text.starts_with("var(")
        || phrase.text.contains(" var(")
    {
        return;
    }
    let Point(x, y, ref term) = point;
    subject.start(&[Sort::Int, Sort::Int]);
    subject.post(&Goal::Call(pred, vec![Term::Var(0), Term::Var(1), term.clone()])).unwrap();
    for (relation, by) in [(Relation::Ge, 0), (Relation::Le, 1)] {
        let bound = |(var, value)| Goal::order(Term::Var(var), relation, Term::Int(value + by));
        subject.post_all(&[(0, x), (1, y)].map(bound)).unwrap();
    }
    let corners =
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(|by| Point(x + by.0, y + by.1, term.clone()));
    let is_entailed = corners.iter().all(|corner| (phrase.meaning)(corner));
    assert!(is_entailed || !has_fired(subject), "fired early at {x}, {y}, {term}: {}", phrase.text);
    subject
        .post_all(&[(0, x), (1, y)].map(|it| Goal::Eq(Term::Var(it.0), Term::Int(it.1))))
        .unwrap();
    assert_eq!(has_fired(subject), (phrase.meaning)(&point), "{x}, {y}, {term}: {}", phrase.text);
}
