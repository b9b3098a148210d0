//! A small interpreter of logical CHR rules over the runtime's own store. It tells the miner what
//! a generated solver derives, which is less than what the miner can prove.

mod goals;
mod primitives;
mod tables;
mod walks;

pub use goals::Shortfall;
pub use walks::Linked;

use std::collections::BTreeSet;
use std::rc::Rc;

use chr_gen_runtime::abi::v2::{Halt, Moment, Signature, Store, Value};

use crate::logic::{Call, Constraint, PredId, Primitive, Set, Term, VarId};
use crate::program::{Chr, Goal, Measure, Native, Origin, Program, Role, Sort, Test, TypeTest};
use crate::rules::Analysis;

/// The most operations in one run of the rules.
const MOST_OPERATIONS: u64 = 100_000;
/// How many posts, questions and matches cost as much as one step of the prover.
const OPERATIONS_PER_STEP: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Failed,
    /// A number overflowed, or the rules did not end in time.
    Unknown,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        if halt.is_failure() { Stop::Failed } else { Stop::Unknown }
    }
}

/// The values of a rule's variables. Posting makes a missing one fresh; asking matches it.
#[derive(Clone, Debug)]
pub struct Environment(Vec<Option<Value>>);

impl Environment {
    pub fn new(variables: usize) -> Environment {
        Environment(vec![None; variables])
    }

    /// Runs `action` with the `locals` missing.
    pub fn scoped<R>(&mut self, locals: &[VarId], action: impl FnOnce(&mut Environment) -> R) -> R {
        if locals.is_empty() {
            return action(self);
        }
        let mut inner = self.clone();
        locals.iter().for_each(|var| inner.0[var.index()] = None);
        action(&mut inner)
    }

    fn knows(&self, term: &Term) -> bool {
        match term {
            Term::Var(var) => self.0[var.index()].is_some(),
            _ => term.args().iter().all(|arg| self.knows(arg)),
        }
    }
}

/// A call that was posted.
#[derive(Clone, Debug)]
struct Stored {
    pred: PredId,
    args: Rc<[Value]>,
    is_alive: bool,
    /// The variable that its chain binds, once it has been offered to its walk.
    ticket: Option<Value>,
}

impl Stored {
    fn new(pred: PredId, args: Rc<[Value]>) -> Stored {
        Stored { pred, args, is_alive: true, ticket: None }
    }
}

#[derive(Clone)]
pub struct Solver<'a> {
    program: &'a Program,
    analyses: &'a [Analysis],
    rules: &'a [Chr],
    linked: Option<&'a Linked>,
    store: Store,
    /// A call's index is its identity.
    calls: Vec<Stored>,
    /// The rules that have fired, with the calls that they matched.
    history: BTreeSet<(usize, Vec<usize>)>,

    /// While this is `Some`, whether anything posted was not entailed.
    has_learned: Option<bool>,
    operations: u64,
    /// The count of operations at which the current run gives up.
    deadline: u64,
}

impl<'a> Solver<'a> {
    /// `rules` are in order of priority.
    pub fn new(program: &'a Program, analyses: &'a [Analysis], rules: &'a [Chr]) -> Self {
        Solver {
            program,
            analyses,
            rules,
            linked: None,
            store: Store::new(&Signature::EMPTY),
            calls: Vec::new(),
            history: BTreeSet::new(),

            has_learned: None,
            operations: OPERATIONS_PER_STEP,
            deadline: MOST_OPERATIONS,
        }
    }

    /// Makes this empty solver lay chains too.
    pub fn with_walks(self, linked: Option<&'a Linked>) -> Self {
        Solver { linked, store: linked.map_or(self.store, |it| Store::new(it.signature)), ..self }
    }

    pub fn steps(&self) -> u64 {
        self.operations / OPERATIONS_PER_STEP
    }

    /// An environment of fresh variables.
    pub fn variables(&mut self, count: usize) -> Environment {
        Environment((0..count).map(|_| Some(self.store.var())).collect())
    }

    pub fn post(&mut self, constraint: &Constraint, env: &mut Environment) -> Result<(), Stop> {
        match constraint {
            Constraint::Call(call) => self.post_call(call, env),
            Constraint::Primitive(primitive) => self.post_primitive(primitive, env),
        }
    }

    pub fn post_call(&mut self, call: &Call, env: &mut Environment) -> Result<(), Stop> {
        self.narrow(call, env, |_| true)?;
        self.insert(call, env)
    }

    /// Posts a call as if a domain of one value did not bind its argument.
    pub fn post_unbound(&mut self, call: &Call, env: &mut Environment) -> Result<(), Stop> {
        self.narrow(call, env, |set| set.len() > 1)?;
        self.insert(call, env)
    }

    /// Keeps the arguments within their sorts, and within those domains that are `wanted`.
    pub fn narrow(
        &mut self,
        call: &Call,
        env: &mut Environment,
        wanted: fn(&Set) -> bool,
    ) -> Result<(), Stop> {
        let sorts = &self.program.predicate(call.pred).sorts;
        for ((arg, sort), domain) in
            call.args.iter().zip(sorts).zip(&self.analyses[call.pred.index()].domains)
        {
            match domain.as_ref().filter(|set| wanted(set)) {
                Some(set) => self.post_primitive(&Primitive::In(arg.clone(), set.clone()), env)?,
                None if *sort == Sort::Int => {
                    self.post_primitive(&Primitive::Integer(arg.clone()), env)?
                }
                None => {}
            }
        }
        Ok(())
    }

    fn insert(&mut self, call: &Call, env: &mut Environment) -> Result<(), Stop> {
        let args = call.args.iter().map(|arg| self.build(arg, env)).collect();
        self.insert_stored(Stored::new(call.pred, args))
    }

    fn insert_stored(&mut self, call: Stored) -> Result<(), Stop> {
        if let (Some(Native::Product), &[x, y, z]) =
            (self.program.predicate(call.pred).native, &*call.args)
        {
            self.store.multiply(x, y, z)?;
        }
        self.calls.push(call);
        Ok(())
    }

    /// Posts what a rule's guard asks.
    pub fn post_guard(&mut self, rule: &Chr, env: &mut Environment) -> Result<(), Stop> {
        rule.guard.iter().try_for_each(|test| match test {
            Test::Follows(negation) => self.post_call(negation, env),
            _ => test.primitives().iter().try_for_each(|it| self.post_primitive(it, env)),
        })
    }

    /// Posts goals as a `post` would, which leaves disjunctions to search.
    pub fn post_goals(&mut self, goals: &[Goal], env: &mut Environment) -> Result<(), Stop> {
        goals.iter().try_for_each(|goal| match goal {
            Goal::Post(primitive) => self.post_primitive(primitive, env),
            Goal::Call(call) => self.post_call(call, env),
            Goal::Fail => Err(Stop::Failed),
            _ => Ok(()),
        })
    }

    /// Makes two calls of one predicate the same.
    pub fn identify(
        &mut self,
        a: (&Call, &mut Environment),
        b: (&Call, &mut Environment),
    ) -> Result<(), Stop> {
        for (x, y) in a.0.args.iter().zip(&b.0.args) {
            let (x, y) = (self.build(x, a.1), self.build(y, b.1));
            self.store.unify(x, y)?;
        }
        self.propagate()
    }

    pub fn propagate(&mut self) -> Result<(), Stop> {
        Ok(self.store.propagate()?)
    }

    /// Propagates the primitives, and drops each call that has become a copy of an earlier one.
    fn settle(&mut self) -> Result<(), Stop> {
        self.propagate()?;
        for later in 1..self.calls.len() {
            let call = &self.calls[later];
            let is_copy = |other: &Stored| {
                let mut args = other.args.iter().zip(&*call.args);
                other.is_alive
                    && other.pred == call.pred
                    && args.all(|(a, b)| self.store.identical(*a, *b))
            };
            if call.is_alive && self.calls[..later].iter().any(is_copy) {
                self.calls[later].is_alive = false;
            }
            self.operations += later as u64 / OPERATIONS_PER_STEP;
        }
        Ok(())
    }

    /// Fires rules until none applies.
    pub fn run(&mut self) -> Result<(), Stop> {
        self.store.begin_run();
        self.deadline = self.operations + MOST_OPERATIONS;
        while self.operations < self.deadline {
            self.settle()?;
            let has_changed = self.walk(Moment::BeforeUnfolding)?
                || self.fire()?
                || self.filter_tables()?
                || self.walk(Moment::AfterRules)?;
            if !has_changed && self.operations < self.deadline {
                return Ok(());
            }
        }
        Err(Stop::Unknown)
    }

    /// Fires the first rule that applies; false if none does.
    fn fire(&mut self) -> Result<bool, Stop> {
        for (number, rule) in self.rules.iter().enumerate() {
            if !matches!(rule.origin, Origin::Mined | Origin::Paired | Origin::Checked) {
                continue;
            }
            if let Some((matched, mut env)) = self.instance(number) {
                for (head, &id) in rule.heads.iter().zip(&matched) {
                    self.calls[id].is_alive &= head.role == Role::Kept;
                }
                self.history.insert((number, matched));
                return self.post_goals(&rule.body, &mut env).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Calls on which a rule has not fired and can.
    fn instance(&mut self, number: usize) -> Option<(Vec<usize>, Environment)> {
        let rule = &self.rules[number];
        let first = rule.heads[0].call.pred;
        self.calls.iter().find(|call| call.is_alive && call.pred == first)?;
        self.complete(number, &mut Vec::new(), &Environment::new(rule.variables.len()))
    }

    fn complete(
        &mut self,
        number: usize,
        matched: &mut Vec<usize>,
        env: &Environment,
    ) -> Option<(Vec<usize>, Environment)> {
        let rule = &self.rules[number];
        let Some(head) = rule.heads.get(matched.len()) else {
            let (key, mut env) = ((number, matched.clone()), env.clone());
            let applies = !self.history.contains(&key)
                && rule.guard.iter().all(|it| self.passes(it, &mut env));
            return applies.then_some((key.1, env));
        };
        // Many heads of one predicate can match in exponentially many ways.
        (self.operations < self.deadline).then_some(())?;
        (0..self.calls.len()).find_map(|id| {
            let is_walking = self.calls[id].ticket.is_some_and(|it| self.store.is_walking(it));
            let is_free = !(matched.contains(&id) || is_walking && rule.unfolds());
            let env = self.match_call(&head.call, id, env).filter(|_| is_free)?;
            matched.push(id);
            let found = self.complete(number, matched, &env);
            matched.pop();
            found
        })
    }

    fn match_call(&mut self, call: &Call, id: usize, env: &Environment) -> Option<Environment> {
        let stored = &self.calls[id];
        if !stored.is_alive || stored.pred != call.pred {
            return None;
        }
        self.operations += 1;
        let mut env = env.clone();
        call.args
            .iter()
            .zip(&*stored.args)
            .all(|(arg, value)| self.matches(arg, *value, &mut env))
            .then_some(env)
    }

    fn passes(&mut self, test: &Test, env: &mut Environment) -> bool {
        let stored = |term| Some(self.store.resolve(self.stored_argument(term, env)?));
        match test {
            Test::Entailed(primitive) => self.entails_primitive(primitive, env),
            Test::Type(TypeTest::Ground, term) => {
                stored(term).is_some_and(|it| self.store.is_ground(it))
            }
            Test::Descends(term, Measure::Spine) => {
                stored(term).is_some_and(|it| self.store.descends_spine(it))
            }
            Test::Descends(term, Measure::Size) => {
                stored(term).is_some_and(|it| self.store.descends_tree(it))
            }
            Test::Given(term) => stored(term).is_some_and(|it| self.store.is_given_var(it)),
            Test::Tail(part, whole) => {
                let (part, whole) = (self.build(part, env), self.build(whole, env));
                self.store.is_tail(part, whole)
            }
            _ => false,
        }
    }

    /// The argument of a stored call that the term stands for. A copy would not have its age.
    fn stored_argument(&self, term: &Term, env: &Environment) -> Option<Value> {
        let args = self.calls.iter().filter(|call| call.is_alive).flat_map(|call| call.args.iter());
        args.copied().find(|value| self.matches(term, *value, &mut env.clone()))
    }

    /// Whether the store entails the primitive, or holds the call.
    pub fn entails(&mut self, constraint: &Constraint, env: &mut Environment) -> bool {
        match constraint {
            Constraint::Primitive(primitive) => self.entails_primitive(primitive, env),
            Constraint::Call(call) => self.holds(call, env),
        }
    }

    /// Whether a call of the store matches this one.
    fn holds(&mut self, call: &Call, env: &Environment) -> bool {
        (0..self.calls.len()).any(|id| self.match_call(call, id, env).is_some())
    }
}
