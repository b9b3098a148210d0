//! Any generated solver, spoken to in the oracle's terms.

use chr_gen::internal::v1::PredId;
use chr_gen::{Error, Expr, Mark, Primitive, Program, Solver, TermView, Var};

use crate::model::{Goal, Relation, Sort, Sum, Term};

/// Far more than any query here needs.
const STEPS: u64 = 5_000;
/// For a search that may have no end.
const GLIMPSE: u64 = 150;

#[derive(Clone, Copy, Debug)]
pub enum Strategy {
    InOrder,
    SmallestDomain,
    Splitting,
}

pub trait Subject {
    /// Starts afresh, with these variables.
    fn start(&mut self, sorts: &[Sort]);
    fn post(&mut self, goal: &Goal) -> Result<(), Error>;
    fn entails(&self, goal: &Goal) -> bool;
    /// Up to `most` solutions for all the variables; an error is the last item.
    fn solutions(&mut self, strategy: Strategy, most: usize) -> Vec<Result<Vec<Term>, Error>>;
    fn checkpoint(&mut self) -> Mark;
    fn rollback(&mut self, mark: Mark);
    /// The value of each variable, and the store. Of aliased variables the first stands for all.
    fn state(&self) -> (Vec<Term>, Vec<Goal>);

    fn post_all(&mut self, goals: &[Goal]) -> Result<(), Error> {
        goals.iter().try_for_each(|goal| self.post(goal))
    }
}

pub fn subject<C: Program>() -> Box<dyn Subject> {
    Box::new(Generated::<C> { solver: Solver::new(), vars: Vars::default() })
}

struct Generated<C: Program> {
    solver: Solver<C>,
    vars: Vars,
}

impl<C: Program> Subject for Generated<C> {
    fn start(&mut self, sorts: &[Sort]) {
        (self.solver, self.vars) = (Solver::new(), Vars::default());
        self.solver.set_step_limit(STEPS);
        for (var, &sort) in sorts.iter().enumerate() {
            let int: Option<Var<i64>> = (sort == Sort::Int).then(|| self.solver.var());
            self.vars.terms.push(int.map_or_else(|| self.solver.var(), Var::as_term));
            self.vars.ints.push(int);
            if let Some(goal @ Goal::In(..)) = sort.goal(Term::Var(var)) {
                self.post(&goal).unwrap();
            }
        }
    }

    fn post(&mut self, goal: &Goal) -> Result<(), Error> {
        let Goal::Call(pred, args) = goal else {
            return self.solver.post(self.vars.primitive(goal));
        };
        let id = C::signature().predicates.iter().position(|it| it.name == format!("p{pred}"));
        let args: Vec<_> = args.iter().map(|arg| self.vars.term(arg)).collect();
        self.solver.post(C::from_parts(PredId(id.unwrap() as _), &args).unwrap())
    }

    fn entails(&self, goal: &Goal) -> bool {
        self.solver.entails(self.vars.primitive(goal))
    }

    fn solutions(&mut self, strategy: Strategy, most: usize) -> Vec<Result<Vec<Term>, Error>> {
        self.solver.set_step_limit(if most == usize::MAX { STEPS } else { GLIMPSE });
        let (vars, all) = (&self.vars.terms, self.solver.solutions(&self.vars.terms));
        let all = match strategy {
            Strategy::InOrder => all,
            Strategy::SmallestDomain => all.smallest_domain_first(),
            Strategy::Splitting => all.splitting_rules_first(),
        };
        let values =
            |found: chr_gen::Solution| vars.iter().map(|&it| read(&found.value(it), &[])).collect();
        let items = all.take(most).map(|found| found.map(values)).collect();
        self.solver.set_step_limit(STEPS);
        items
    }

    fn checkpoint(&mut self) -> Mark {
        self.solver.checkpoint()
    }

    fn rollback(&mut self, mark: Mark) {
        self.solver.rollback(mark);
    }

    fn state(&self) -> (Vec<Term>, Vec<Goal>) {
        let values: Vec<_> = self.vars.terms.iter().map(|&it| self.solver.resolve(it)).collect();
        let all = |terms: &[chr_gen::Term]| terms.iter().map(|it| read(it, &values)).collect();
        let call = |constraint: C| {
            let (pred, args) = constraint.to_parts();
            let name = C::signature().predicates[pred.0 as usize].name;
            Goal::Call(name[1..].parse().unwrap(), all(&args))
        };
        (all(&values), self.solver.store().map(call).collect())
    }
}

/// A variable is numbered by its position in `known`, or else by the one after the last.
fn read(term: &chr_gen::Term, known: &[chr_gen::Term]) -> Term {
    match term.view() {
        TermView::Int(int) => Term::Int(int.into()),
        TermView::Atom(name) => Term::atom(name),
        TermView::Compound(name, args) => Term::node(name, args.iter().map(|it| read(it, known))),
        _ => Term::Var(known.iter().take_while(|it| *it != term).count()),
    }
}

#[derive(Default)]
struct Vars {
    terms: Vec<Var<chr_gen::Term>>,
    ints: Vec<Option<Var<i64>>>,
}

impl Vars {
    fn term(&self, term: &Term) -> chr_gen::Term {
        match term {
            Term::Var(var) => self.terms[*var].into(),
            Term::Int(int) => i64::try_from(*int).unwrap().into(),
            Term::Node(name, args) if args.is_empty() => chr_gen::Term::atom(name),
            Term::Node(name, args) => {
                chr_gen::Term::compound(name, args.iter().map(|it| self.term(it)))
            }
        }
    }

    fn sum(&self, sum: &Sum) -> Expr {
        let operand = |term: &Term| match term {
            Term::Var(var) => Expr::from(self.ints[*var].unwrap()),
            _ => self.term(term).as_int().unwrap().into(),
        };
        sum.iter().map(|(factor, term)| operand(term) * *factor).sum()
    }

    fn primitive(&self, goal: &Goal) -> Primitive {
        match goal {
            Goal::Eq(a, b) => chr_gen::eq(self.term(a), self.term(b)),
            Goal::Ne(a, b) => chr_gen::ne(self.term(a), self.term(b)),
            Goal::In(Term::Var(var), set) | Goal::NotIn(Term::Var(var), set) => {
                let members: Vec<_> =
                    set.members().unwrap().iter().map(|it| self.term(it)).collect();
                let make =
                    if matches!(goal, Goal::In(..)) { chr_gen::one_of } else { chr_gen::none_of };
                make(self.terms[*var], members)
            }
            Goal::Compare(a, relation, b) => {
                let make = match relation {
                    Relation::Eq => chr_gen::eq,
                    Relation::Ne => chr_gen::ne,
                    Relation::Le => chr_gen::le,
                    Relation::Lt => chr_gen::lt,
                    Relation::Ge => chr_gen::ge,
                    Relation::Gt => chr_gen::gt,
                };
                make(self.sum(a), self.sum(b))
            }
            _ => panic!("{goal} is no primitive of the API"),
        }
    }
}
