//! Random programs that walk along lists, each made together with its meaning.

use std::fmt::Write;

use chr_gen::Program;
use chr_gen::internal::v2::PredId;
use fastrand::Rng;

use super::supports::{Argument, Case};

/// Items and registers are below this.
const VALUES: i64 = 3;
const TABLE: [(i64, i64); 5] = [(0, 1), (0, 2), (1, 1), (2, 0), (2, 2)];

/// A number in a clause.
#[derive(Clone, Copy)]
enum Operand {
    Constant(i64),
    Item(usize),
    Register(usize),
}

#[derive(Clone, Copy)]
enum Condition {
    Equal(Operand, Operand),
    Differs(Operand, Operand),
    AtMost(Operand, Operand),
    EvenSum(Operand, Operand),
    InTable(Operand, Operand),
    /// A helper with two clauses.
    Near(Operand, Operand),
}

/// What a register becomes.
#[derive(Clone, Copy)]
enum Update {
    Copy(Operand),
    Rotate(Operand, Operand),
    Max(Operand, Operand),
    LookUp(Operand),
    /// It is found on the way back, and is no more than this.
    Below(Operand),
}

struct Clause {
    /// How many items of the first list it looks at. With none, it is for empty lists.
    reads: usize,
    conditions: Vec<Condition>,
    /// The predicate that walks on, its registers, and what is added to the count. `None` ends the walk.
    next: Option<(usize, Vec<Update>, i64)>,
}

pub struct Walker {
    lists: usize,
    registers: usize,
    counts: bool,
    predicates: Vec<Vec<Clause>>,
}

impl std::fmt::Display for Operand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Operand::Constant(value) => write!(f, "{value}"),
            Operand::Item(at) => write!(f, "X{at}"),
            Operand::Register(at) => write!(f, "R{at}"),
        }
    }
}

impl Walker {
    pub fn random(seed: u64) -> Walker {
        let rng = &mut Rng::with_seed(seed);
        let (lists, registers, counts) =
            (1 + usize::from(rng.u8(..4) == 0), rng.usize(..3), rng.u8(..3) == 0);
        let (count, looks_ahead) = (rng.usize(1..3), lists == 1 && rng.u8(..3) == 0);
        let clause = |rng: &mut Rng, reads: usize, goes_on: bool| {
            let items = reads * lists;
            let operand = |rng: &mut Rng| match rng.usize(..=items + registers) {
                0 => Operand::Constant(rng.i64(0..VALUES)),
                at if at <= items => Operand::Item(at - 1),
                at => Operand::Register(at - items - 1),
            };
            let condition =
                |rng: &mut Rng| {
                    use Condition::{AtMost, Differs, Equal, EvenSum, InTable, Near};
                    [Equal, Differs, Differs, AtMost, AtMost, EvenSum, InTable, Near]
                        [rng.usize(..8)](operand(rng), operand(rng))
                };
            let update = |rng: &mut Rng, at: usize| match rng.u8(..8) {
                0 | 1 => Update::Copy(Operand::Register(at)),
                2 | 3 => Update::Copy(operand(rng)),
                4 => Update::Rotate(operand(rng), operand(rng)),
                5 => Update::Max(operand(rng), operand(rng)),
                6 => Update::LookUp(operand(rng)),
                _ => Update::Below(operand(rng)),
            };
            let wanted = if reads == 0 { rng.usize(..2).min(registers) } else { rng.usize(1..3) };
            let conditions = (0..wanted).map(|_| condition(rng)).collect();
            let next = goes_on.then(|| {
                (
                    rng.usize(..count),
                    (0..registers).map(|at| update(rng, at)).collect(),
                    rng.i64(0..2),
                )
            });
            Clause { reads, conditions, next }
        };
        let predicate = |own: usize| {
            let mut clauses = vec![clause(rng, 0, false)];
            // Every predicate has a solution, and leads to the next.
            clauses[0]
                .conditions
                .retain(|it| matches!(it, Condition::AtMost(Operand::Register(_), _)));
            for at in 0..rng.usize(2..4) {
                let (reads, goes_on) = (
                    1 + usize::from(looks_ahead && rng.bool()),
                    at == 0 || counts || rng.u8(..5) > 0,
                );
                let mut clause = clause(rng, reads, goes_on);
                if let (0, Some(next)) = (at, &mut clause.next) {
                    next.0 = (own + 1) % count;
                }
                clauses.push(clause);
            }
            clauses
        };
        Walker { lists, registers, counts, predicates: (0..count).map(predicate).collect() }
    }

    pub fn text(&self) -> String {
        let mut text = String::from("program {\n");
        for (pred, clauses) in self.predicates.iter().enumerate() {
            let sorts =
                [vec!["term"; self.lists], vec!["int"; self.registers + usize::from(self.counts)]];
            _ = writeln!(text, "pred p{pred}({}).", sorts.concat().join(", "));
            clauses.iter().for_each(|clause| text += &self.clause(pred, clause));
        }
        TABLE.iter().for_each(|row| _ = write!(text, "table{row:?}. "));
        text + "\nnear(A, B) :- A = B + 1. near(A, B) :- B = A + 1.\n}; options { allow = [singleton, dead_clause, no_rules] }"
    }

    fn clause(&self, pred: usize, Clause { reads, conditions, next }: &Clause) -> String {
        let list = |at: usize| {
            ["[]".into(), format!("[X{at}|T{at}]"), "[X0, X1|T0]".into()][*reads].clone()
        };
        let mut head: Vec<String> = (0..self.lists)
            .map(list)
            .chain((0..self.registers).map(|at| format!("R{at}")))
            .collect();
        let mut goals = Vec::from_iter(conditions.iter().map(|condition| match condition {
            Condition::Equal(a, b) => format!("{a} = {b}"),
            Condition::Differs(a, b) => format!("{a} != {b}"),
            Condition::AtMost(a, b) => format!("{a} <= {b}"),
            Condition::EvenSum(a, b) => format!("({a} + {b}) mod 2 = 0"),
            Condition::InTable(a, b) => format!("table({a}, {b})"),
            Condition::Near(a, b) => format!("near({a}, {b})"),
        }));
        head.extend(
            self.counts.then(|| next.as_ref().map_or("0".into(), |next| format!("N + {}", next.2))),
        );
        if let Some((pred, updates, _)) = next {
            let tail = |at| if *reads == 2 { "[X1|T0]".into() } else { format!("T{at}") };
            let mut args: Vec<String> = (0..self.lists).map(tail).collect();
            for (at, update) in updates.iter().enumerate() {
                goals.push(match update {
                    Update::Copy(a) => format!("S{at} = {a}"),
                    Update::Rotate(a, b) => format!("S{at} = ({a} + {b}) mod {VALUES}"),
                    Update::Max(a, b) => format!("S{at} = max({a}, {b}) + 0"),
                    Update::LookUp(a) => format!("table({a}, S{at})"),
                    Update::Below(a) => format!("S{at} >= 0, S{at} <= {a}"),
                });
                args.push(format!("S{at}"));
            }
            args.extend(self.counts.then(|| "N".into()));
            goals.push(format!("p{pred}({})", args.join(", ")));
        }
        goals.push("true".into());
        format!("p{pred}({}) :- {}.\n", head.join(", "), goals.join(", "))
    }

    fn holds(&self, pred: usize, lists: &[&[i64]], registers: &[i64], count: i64) -> bool {
        self.predicates[pred].iter().any(|Clause { reads, conditions, next }| {
            if lists.iter().any(|list| list.len() < *reads || *reads == 0 && !list.is_empty()) {
                return false;
            }
            let value = |operand: Operand| match operand {
                Operand::Constant(value) => value,
                Operand::Item(at) if *reads == 2 => lists[0][at],
                Operand::Item(at) => lists[at][0],
                Operand::Register(at) => registers[at],
            };
            let holds = conditions.iter().all(|&condition| match condition {
                Condition::Equal(a, b) => value(a) == value(b),
                Condition::Differs(a, b) => value(a) != value(b),
                Condition::AtMost(a, b) => value(a) <= value(b),
                Condition::EvenSum(a, b) => (value(a) + value(b)) % 2 == 0,
                Condition::InTable(a, b) => TABLE.contains(&(value(a), value(b))),
                Condition::Near(a, b) => value(a).abs_diff(value(b)) == 1,
            });
            let Some((pred, updates, amount)) = next.as_ref().filter(|_| holds) else {
                return holds && (!self.counts || count == 0);
            };
            let allows = |(&update, &new): (&Update, &i64)| match update {
                Update::Copy(a) => new == value(a),
                Update::Rotate(a, b) => new == (value(a) + value(b)) % VALUES,
                Update::Max(a, b) => new == value(a).max(value(b)),
                Update::LookUp(a) => TABLE.contains(&(value(a), new)),
                Update::Below(a) => new <= value(a),
            };
            let tails: Vec<&[i64]> = lists.iter().map(|list| &list[1..]).collect();
            (0..VALUES.pow(self.registers as u32)).map(|code| [code % VALUES, code / VALUES]).any(
                |new| {
                    updates.iter().zip(&new).all(allows)
                        && self.holds(*pred, &tails, &new, count - amount)
                },
            )
        })
    }
}

pub fn check<P: Program>(seed: u64) {
    let (walker, mut rng) = (Walker::random(seed), Rng::with_seed(seed));
    let holds = |args: &[&[i64]]| {
        let (lists, numbers) = (&args[..walker.lists], args[walker.lists..].concat());
        walker.holds(0, lists, &numbers, numbers.last().copied().unwrap_or(0))
    };
    for _ in 0..25 {
        let length = rng.usize(1..=6 / walker.lists);
        let argument = |length, values| Argument { length, values: Vec::from_iter(0..values) };
        let mut arguments = vec![argument(Some(length), VALUES); walker.lists];
        arguments.extend(vec![argument(None, VALUES); walker.registers]);
        arguments.extend(walker.counts.then(|| argument(None, 4)));
        let make = |args: &[chr_gen::Term]| P::from_parts(PredId(0), args).unwrap();
        Case { arguments, make: &make, holds: &holds, is_exact: true }.check(&mut rng);
    }
}
