//! What the miner says of a spec, read back as implications in the oracle's own terms.

use std::rc::Rc;

use chr_gen_compiler::program::{self, Chr, Program, Role, Test};
use chr_gen_compiler::rules::{Kind, Rule, RuleSet};
use chr_gen_compiler::source::{Dialect, File};
use chr_gen_compiler::{Compilation, logic, print};

use crate::model::{Goal, Relation, Set, Spec, Term};

pub struct Mined {
    pub program: Program,
    pub rules: RuleSet,
}

impl Mined {
    /// `None` for the two errors that a random spec may have: its listed candidates exceed the
    /// budget, or a clause gives a variable two sorts.
    pub fn new(text: &str, dialect: Dialect) -> Option<Mined> {
        let mut compilation = Compilation::of_file(File::from_text("spec", text, dialect));
        let rules = compilation.mine(&mut |_| {});
        let errors = compilation.describe_all();
        assert!(
            rules.is_some() || errors.contains("budget") || errors.contains("sort clash"),
            "{errors}"
        );
        Some(Mined { rules: rules?, program: compilation.program })
    }

    /// The product's number for a predicate of the spec.
    pub fn pred(&self, pred: usize) -> logic::PredId {
        let is_it = |&id: &logic::PredId| *self.program.predicate(id).name == format!("p{pred}");
        self.program.pred_ids().find(is_it).unwrap()
    }
}

/// Whatever the values of `shared`, if `given` has a model then so has `then`.
pub struct Claim {
    pub source: String,
    pub shared: Vec<usize>,
    pub given: Vec<Goal>,
    pub then: Vec<Goal>,
}

impl Claim {
    pub fn new(source: String, given: Vec<Goal>, then: Vec<Goal>) -> Claim {
        Claim { source, shared: Goal::variables(&given), given, then }
    }
}

/// Every rule, as listed and as run, and each predicate's domains and invariants. A rule that names
/// a predicate which the compiler made for a disjunction or a complement is left out.
pub fn claims(spec: &Spec, mined: &Mined) -> Vec<Claim> {
    let reader = Reader { spec, mined };
    let mut claims = Vec::new();
    for task in &mined.rules.tasks {
        let printer = print::Printer::new(&mined.program, &task.variables);
        claims.extend(
            task.rules
                .iter()
                .flat_map(|it| reader.listed(&it.rule, printer.rule(&it.rule)))
                .flatten(),
        );
    }
    let idle = mined.rules.tasks.iter().flat_map(|it| &it.rules).filter(|it| it.idle.is_some());
    let idle = idle.map(|it| &it.chr);
    claims.extend(mined.rules.rules.iter().chain(idle).flat_map(|it| reader.encoded(it)).flatten());
    for pred in 0..spec.predicates.len() {
        let call = spec.call(pred);
        let invariants = mined.rules.analysis(mined.pred(pred)).invariants.iter().map(primitive);
        let then = reader.assumed(&call).into_iter().chain(invariants).collect();
        claims.push(Claim::new(format!("the analysis of p{pred}"), vec![call], then));
    }
    claims
}

struct Reader<'a> {
    spec: &'a Spec,
    mined: &'a Mined,
}

impl Reader<'_> {
    fn listed(&self, rule: &Rule, source: String) -> Option<Vec<Claim>> {
        let read = |constraint: &logic::Constraint| match constraint {
            logic::Constraint::Call(call) => self.call(call),
            logic::Constraint::Primitive(it) => Some(primitive(it)),
        };
        let lhs: Vec<_> = rule.lhs.iter().map(read).collect::<Option<_>>()?;
        let rhs: Vec<_> = rule.rhs.iter().map(read).collect::<Option<_>>()?;
        let then = match rule.kind {
            Kind::Failure => vec![Goal::FALSE],
            Kind::Splitting => vec![Goal::Or(rhs.iter().map(|it| vec![it.clone()]).collect())],
            Kind::Propagation | Kind::Simplification => rhs.clone(),
        };
        let converse =
            (rule.kind == Kind::Simplification).then(|| self.converse(&source, &lhs, rhs));
        Some(converse.into_iter().chain([Claim::new(source, lhs, then)]).collect())
    }

    fn encoded(&self, rule: &Chr) -> Option<Vec<Claim>> {
        let source = print::chr(&self.mined.program, rule);
        let (mut kept, mut removed) = (Vec::new(), Vec::new());
        for head in &rule.heads {
            if head.role == Role::Kept { &mut kept } else { &mut removed }
                .push(self.call(&head.call)?);
        }
        for test in &rule.guard {
            match test {
                Test::Entailed(it) => kept.push(primitive(it)),
                Test::Tail(part, whole) => kept.push(Goal::Tail(term(part), term(whole))),
                Test::Denied(call) => kept.push(Goal::Not(self.call(call)?.into())),
                // These delay a rule, and its validity must not rest on them.
                Test::Descends(..) | Test::Type(..) | Test::Given(_) => {}
                other => panic!("{other:?} in the mined rule {source}"),
            }
        }
        let (lhs, body) = ([&removed[..], &kept].concat(), self.body(&rule.body)?);
        let converse = (!removed.is_empty())
            .then(|| self.converse(&source, &lhs, [kept, body.clone()].concat()));
        Some(converse.into_iter().chain([Claim::new(source, lhs, body)]).collect())
    }

    /// The way back of a simplification, given the sorts and domains that posting enforces.
    fn converse(&self, source: &str, lhs: &[Goal], rhs: Vec<Goal>) -> Claim {
        let calls: Vec<_> = lhs.iter().filter(|goal| goal.is_call()).cloned().collect();
        let given: Vec<_> =
            rhs.into_iter().chain(calls.iter().flat_map(|it| self.assumed(it))).collect();
        let shared = Goal::variables(&[&calls[..], &given].concat());
        Claim { source: format!("{source} from right to left"), shared, given, then: lhs.to_vec() }
    }

    fn assumed(&self, call: &Goal) -> Vec<Goal> {
        let (Mined { program, rules }, is_denied) = (self.mined, matches!(call, Goal::Not(_)));
        let Goal::Call(pred, args) = call.positive() else { return Vec::new() };
        let (own, sorts) = (self.mined.pred(*pred), self.spec.predicates[*pred].sort_goals(args));
        let negation = program.pred_ids().find(|&it| program.predicate(it).negates == Some(own));
        let domains =
            args.iter().zip(&rules.analysis(negation.filter(|_| is_denied).unwrap_or(own)).domains);
        let within = domains.filter_map(|(arg, it)| Some(Goal::In(arg.clone(), set(it.as_ref()?))));
        sorts.filter(|_| !is_denied).chain(within).collect()
    }

    fn body(&self, goals: &[program::Goal]) -> Option<Vec<Goal>> {
        let read = |goal: &program::Goal| match goal {
            program::Goal::Post(it) => Some(primitive(it)),
            program::Goal::Call(call) => self.call(call),
            program::Goal::Or(all) => {
                all.iter().map(|it| self.body(it)).collect::<Option<_>>().map(Goal::Or)
            }
            program::Goal::Fail => Some(Goal::FALSE),
            other => panic!("{other:?} in a mined rule"),
        };
        goals.iter().map(read).collect()
    }

    fn call(&self, call: &logic::Call) -> Option<Goal> {
        if let Some(pred) = self.mined.program.predicate(call.pred).negates {
            return Some(Goal::Not(self.call(&logic::Call { pred, ..call.clone() })?.into()));
        }
        let pred = (0..self.spec.predicates.len()).find(|&it| self.mined.pred(it) == call.pred)?;
        Some(Goal::Call(pred, call.args.iter().map(term).collect()))
    }
}

pub fn term(from: &logic::Term) -> Term {
    match from {
        logic::Term::Var(var) => Term::Var(var.index()),
        logic::Term::Int(int) => Term::Int((*int).into()),
        logic::Term::Atom(name) => Term::atom(name),
        logic::Term::Compound(name, args) => Term::node(name, args.iter().map(term)),
    }
}

fn set(from: &logic::Set) -> Rc<Set> {
    let ranges = from.ranges().iter().map(|&(low, high)| (low.into(), high.into())).collect();
    Rc::new(Set { ranges, others: from.others().iter().map(term).collect() })
}

fn primitive(from: &logic::Primitive) -> Goal {
    let sum = |sum: &logic::Sum| sum.0.iter().map(|(factor, it)| (*factor, term(it))).collect();
    match from {
        logic::Primitive::Eq(a, b) => Goal::Eq(term(a), term(b)),
        logic::Primitive::Ne(a, b) => Goal::Ne(term(a), term(b)),
        logic::Primitive::In(it, members) => Goal::In(term(it), set(members)),
        logic::Primitive::NotIn(it, members) => Goal::NotIn(term(it), set(members)),
        logic::Primitive::Integer(it) => Goal::Integer(term(it)),
        logic::Primitive::Unlike(it, shape) => Goal::Not(Rc::new(match shape {
            logic::Shape::Integer => Goal::Integer(term(it)),
            logic::Shape::Functor(name, arity) => Goal::Functor(term(it), (**name).into(), *arity),
        })),
        logic::Primitive::Compare(a, relation, b) => {
            let relation = match relation {
                logic::Relation::Eq => Relation::Eq,
                logic::Relation::Ne => Relation::Ne,
                logic::Relation::Le => Relation::Le,
                logic::Relation::Lt => Relation::Lt,
                logic::Relation::Ge => Relation::Ge,
                logic::Relation::Gt => Relation::Gt,
            };
            Goal::Compare(sum(a), relation, sum(b))
        }
    }
}
