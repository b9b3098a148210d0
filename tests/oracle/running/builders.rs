//! Random programs that build one list from another, at its front and in an accumulator.
//!
//! Their registers hold lists, so their states are too many for brute force. A solution is planted
//! instead, and the domains close in on it from any width.

use chr_gen::internal::v2::PredId;
use chr_gen::prelude::*;
use chr_gen::{Program, Solver};
use fastrand::Rng;

/// The first item, the second, or a constant.
#[derive(Clone, Copy)]
enum Item {
    X,
    Y,
    Constant(i64),
}

struct Clause {
    /// The left item compares to the right as one of these.
    test: (Item, &'static str, Item),
    emits: Vec<Item>,
    pushes: Vec<Item>,
}

pub struct Builder {
    looks_ahead: bool,
    clauses: Vec<Clause>,
}

impl Item {
    fn text(self) -> String {
        match self {
            Item::X => "X".into(),
            Item::Y => "Y".into(),
            Item::Constant(value) => value.to_string(),
        }
    }

    fn value(self, list: &[i64]) -> i64 {
        match self {
            Item::X => list[0],
            Item::Y => list[1],
            Item::Constant(value) => value,
        }
    }
}

impl Builder {
    pub fn random(seed: u64) -> Builder {
        let rng = &mut Rng::with_seed(seed);
        let (looks_ahead, has_accumulator) = (rng.u8(..3) == 0, rng.bool());
        let other = if looks_ahead { Item::Y } else { Item::Constant(rng.i64(0..2)) };
        let tests: &[_] =
            [&["=", "!="][..], &[">", "<="], &[">=", "<="], &["<", "=", ">"]][rng.usize(..4)];
        let mut items = |is_used: bool| {
            let count = [0, 1, 1, 1, 2][rng.usize(..5)] * usize::from(is_used);
            Vec::from_iter((0..count).map(|_| [Item::X, Item::X, other][rng.usize(..3)]))
        };
        let clause = |&relation| Clause {
            test: (Item::X, relation, other),
            emits: items(!has_accumulator || seed.is_multiple_of(3)),
            pushes: items(has_accumulator),
        };
        Builder { looks_ahead, clauses: tests.iter().map(clause).collect() }
    }

    pub fn text(&self) -> String {
        let (head, tail) = if self.looks_ahead { ("[X, Y|T]", "[Y|T]") } else { ("[X|T]", "T") };
        let onto = |items: &[Item], rest: &str| {
            items.iter().rfold(rest.to_owned(), |rest, item| format!("[{}|{rest}]", item.text()))
        };
        let clause = |Clause { test: (left, relation, right), emits, pushes }: &Clause| {
            let (test, out) =
                (format!("{} {relation} {}", left.text(), right.text()), onto(emits, "B"));
            format!("p({head}, A, {out}) :- {test}, p({tail}, {}, B).\n", onto(pushes, "A"))
        };
        let last = if self.looks_ahead { "p([X], A, [X|A])." } else { "" };
        let clauses = String::from_iter(self.clauses.iter().map(clause));
        format!("program {{ p([], A, A). {last}\n{clauses} }}; options {{ allow = [no_rules] }}")
    }

    fn results(&self, list: &[i64], accumulator: Vec<i64>) -> Vec<Vec<i64>> {
        if list.len() <= usize::from(self.looks_ahead) {
            return vec![[list, &accumulator].concat()];
        }
        let onto = |items: &[Item], rest: &[i64]| {
            Vec::from_iter(items.iter().map(|item| item.value(list)).chain(rest.iter().copied()))
        };
        let applies = |Clause { test: (left, relation, right), .. }: &&Clause| {
            let (left, right) = (left.value(list), right.value(list));
            match *relation {
                "!=" => left != right,
                _ => relation.contains(['<', '=', '>'][(left.cmp(&right) as i8 + 1) as usize]),
            }
        };
        let results = |clause: &Clause| {
            let rests = self.results(&list[1..], onto(&clause.pushes, &accumulator));
            Vec::from_iter(rests.iter().map(|rest| onto(&clause.emits, rest)))
        };
        self.clauses.iter().filter(applies).flat_map(results).collect()
    }
}

pub fn check<P: Program>(seed: u64) {
    let (builder, mut rng) = (Builder::random(seed), Rng::with_seed(seed));
    for _ in 0..25 {
        let input = Vec::from_iter((0..rng.usize(1..4)).map(|_| rng.i64(0..3)));
        let results = builder.results(&input, Vec::new());
        let mut output = rng.choice(&results).expect("the tests cover every case").clone();
        if let Some(at) = rng.choice(0..output.len()).filter(|_| rng.u8(..5) == 0) {
            output[at] += 1;
        }
        let planted = [&input[..], &output].concat();

        let mut s = Solver::<P>::new();
        let mut around = |value: i64| match rng.u8(..6) {
            0 => s.var(),
            1 => s.int(-100_000..=100_000),
            2 => s.int(-10..=10),
            _ => s.int(value - rng.i64(0..2)..=value + rng.i64(0..2)),
        };
        let vars: Vec<Var<i64>> = planted.iter().map(|&value| around(value)).collect();
        let (from, to) = vars.split_at(input.len());
        let mut closing = Vec::new();
        for (&var, &value) in vars.iter().zip(&planted) {
            closing.extend([ge(var, value - 1), le(var, value + 1), eq(var, value)]);
        }
        rng.shuffle(&mut closing);
        let context = format!("{input:?} to {output:?} from\n{s}by {closing:?}");
        let call = P::from_parts(PredId(0), &[from.into(), Term::nil(), to.into()]).unwrap();
        let outcome = s.post(call).and_then(|()| closing.into_iter().try_for_each(|it| s.post(it)));
        let expected = if results.contains(&output) { Ok(()) } else { Err(Error::Inconsistent) };
        assert_eq!(outcome, expected, "{context}");
    }
}
