//! Specs in the syntax of a `.chrgen` file.

use std::fmt::{Display, Formatter, Result};

use super::{COLOURS, Goal, Relation, Set, Sort, Spec, Sum, Term};

pub fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Term::Var(var) => write!(f, "V{var}"),
            Term::Int(int) => write!(f, "{int}"),
            Term::Node(name, args) => match (&**name, &**args) {
                (_, []) => write!(f, "{name}"),
                ("[|]", [head, tail]) => write!(f, "[{head}|{tail}]"),
                _ => write!(f, "{name}({})", listed(args.iter())),
            },
        }
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(["=", "!=", "<=", "<", ">=", ">"][*self as usize])
    }
}

impl Display for Set {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let range = |(low, high): &(i128, i128)| match low == high {
            true => low.to_string(),
            false => format!("{low} ..= {high}"),
        };
        let others = self.others.iter().map(Term::to_string);
        write!(f, "{{{}}}", listed(self.ranges.iter().map(range).chain(others)))
    }
}

fn sum(sum: &Sum) -> String {
    let product = |(factor, term): &(i64, Term)| match factor {
        1 => term.to_string(),
        _ => format!("{factor} * {term}"),
    };
    sum.iter().map(product).collect::<Vec<_>>().join(" + ")
}

impl Display for Goal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Goal::Call(pred, args) => write!(f, "p{pred}({})", listed(args)),
            Goal::Eq(a, b) => write!(f, "{a} = {b}"),
            Goal::Ne(a, b) => write!(f, "{a} != {b}"),
            // Without a sum these two would compare trees.
            Goal::Compare(a, relation @ (Relation::Eq | Relation::Ne), b) => {
                write!(f, "{} {relation} {} + 0", sum(a), sum(b))
            }
            Goal::Compare(a, relation, b) => write!(f, "{} {relation} {}", sum(a), sum(b)),
            Goal::In(term, set) => write!(f, "{term} in {set}"),
            Goal::NotIn(term, set) => write!(f, "{term} not in {set}"),
            Goal::Integer(term) => write!(f, "integer({term})"),
            Goal::Functor(term, name, arity) => write!(f, "functor({term}, {name}, {arity})"),
            Goal::Tail(a, b) => write!(f, "tail({a}, {b})"),
            Goal::Not(goal) => write!(f, "not {goal}"),
            Goal::Or(branches) if branches.is_empty() => write!(f, "false"),
            Goal::Or(branches) => {
                write!(f, "({})", branches.iter().map(listed).collect::<Vec<_>>().join(" ; "))
            }
        }
    }
}

impl Display for Sort {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(["int", "colour", "term"][*self as usize])
    }
}

impl Display for Spec {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(f, "program {{")?;
        if self.predicates.iter().any(|it| it.sorts.contains(&Sort::Colour)) {
            writeln!(f, "  type colour = {}.", COLOURS.join(" | "))?;
        }
        for (at, predicate) in self.predicates.iter().enumerate() {
            write!(f, "  pred p{at}({}).", listed(&predicate.sorts))?;
            for clause in &predicate.clauses {
                match &clause.body[..] {
                    [] => write!(f, " p{at}({}).", listed(&clause.head))?,
                    body => write!(f, "\n  p{at}({}) :- {}.", listed(&clause.head), listed(body))?,
                }
            }
            writeln!(f)?;
        }
        writeln!(f, "}};")?;
        for task in self.tasks.iter().filter(|_| self.has_bases) {
            let side = |goals: &[Goal]| {
                listed(goals.iter().map(Goal::to_string).chain(task.auto.then(|| "auto".into())))
            };
            writeln!(f, "base {{ {} }};", listed(&task.base))?;
            writeln!(f, "candidates {{ lhs: {}; rhs: {} }};", side(&task.lhs), side(&task.rhs))?;
        }
        let Spec { simplify, splitting, masks, .. } = self;
        writeln!(f, "options {{ simplify = {simplify}, splitting = {splitting}, masks = {masks} }}")
    }
}
