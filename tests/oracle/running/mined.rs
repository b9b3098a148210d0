//! A random spec's solvers against brute force.

use std::collections::BTreeSet;

use chr_gen::Error;

use super::Subject;
use super::subject::Strategy;
use crate::model::{
    Evaluator, Family, Goal, Random, Reach, Relation, Set, Sort, Spec, Task, Term, Variables,
    listed,
};

const QUERIES: usize = 40;

/// `solvers` are the spec's with simplification and without. `arc` lists the predicates that both
/// are said to keep arc consistent.
pub fn check(seed: u64, mut solvers: [Box<dyn Subject>; 2], arc: &[usize]) {
    let spec = Spec::random(seed);
    let (evaluator, random) = (Evaluator::new(&spec), Random::new(seed, spec.universe.clone()));
    let mut oracle = Oracle { is_extreme: spec.family == Family::Extreme, spec, evaluator, random };
    for solver in &mut solvers {
        oracle.spec.tasks.iter().for_each(|task| oracle.derives_every_rule(&mut **solver, task));
        arc.iter().for_each(|&pred| oracle.is_arc_consistent(&mut **solver, pred));
    }
    for at in 0..QUERIES {
        if at == QUERIES / 2 && matches!(oracle.spec.family, Family::Order | Family::Linear) {
            (oracle.random, oracle.is_extreme) =
                (Random::new(seed, Family::Extreme.universe()), true);
        }
        let query = oracle.query();
        let [with, without] = solvers.each_mut().map(|solver| oracle.run(&mut **solver, &query));
        match (with, without) {
            (Err(_), _) | (_, Err(Error::Overflow)) => {}
            (Ok(_), Err(_)) => {
                panic!("simplification loses the failure of {}", listed(&query.goals))
            }
            (Ok(with), Ok(without)) => {
                let lost: Vec<_> = without.iter().filter(|it| !with.contains(it)).collect();
                assert!(
                    lost.is_empty(),
                    "simplification loses {} from {}",
                    listed(lost),
                    listed(&query.goals)
                );
            }
        }
    }
}

struct Oracle {
    spec: Spec,
    evaluator: Evaluator,
    random: Random,
    /// Whether values are near the ends of `i64`, so that an overflow is a fair answer.
    is_extreme: bool,
}

struct Query {
    vars: Variables,
    goals: Vec<Goal>,
    /// Some of its models.
    models: Vec<Vec<Term>>,
    /// Primitives to ask about.
    probes: Vec<Goal>,
    /// A few values for each variable.
    window: Vec<Vec<Term>>,
}

/// Rust posts a negation only by way of a clause.
fn is_denial(goal: &Goal) -> bool {
    matches!(goal, Goal::Not(_))
}

fn fits(term: &Term) -> bool {
    match term {
        Term::Int(int) => i64::try_from(*int).is_ok(),
        Term::Node(_, args) => args.iter().all(fits),
        Term::Var(_) => true,
    }
}

fn memberships(window: &[Vec<Term>]) -> Vec<Goal> {
    window.iter().enumerate().map(|(var, it)| Goal::In(Term::Var(var), Set::of(it))).collect()
}

impl Oracle {
    fn models(&self, vars: &[Sort], goals: &[Goal], reach: Reach) -> Vec<Vec<Term>> {
        let shown = Term::variables(vars.len());
        let sorts = vars.iter().zip(&shown).filter_map(|(sort, var)| sort.goal(var.clone()));
        let goals: Vec<_> = goals.iter().cloned().chain(sorts).collect();
        let models = self.evaluator.models(&goals, &shown, reach).into_iter();
        models.filter(|model| model.iter().all(fits)).collect()
    }

    fn query(&mut self) -> Query {
        let Oracle { spec, random, .. } = self;
        let (mut task, family) = (random.pick(&spec.tasks), spec.family);
        task.base.retain(|goal| !is_denial(goal));
        let (mut vars, mut goals) =
            if random.one_in(2) { (task.sorts, task.base) } else { (vec![], vec![]) };
        while vars.is_empty() || (goals.len() < 3 && random.one_in(2)) {
            goals.push(random.call(&spec.predicates, &mut vars, 2));
        }
        for _ in 0..random.within(0..=3) {
            let part = |random: &mut Random| match random.one_in(4) {
                true => family.leaf(),
                false => Term::Var(random.within(0..=vars.len() - 1)),
            };
            goals.push(if !family.is_finite() && vars.contains(&Sort::Term) && random.one_in(2) {
                Goal::Eq(
                    random.variable(&vars, Sort::Term),
                    family.wrap(part(random), part(random)),
                )
            } else {
                random.primitive(family, &vars)
            });
        }
        random.rng.shuffle(&mut goals);
        let mut probes = random.several(20..=20, |random| random.primitive(family, &vars));
        for (a, b) in (0..vars.len()).flat_map(|a| (0..vars.len()).map(move |b| (a, b))) {
            probes.extend([Goal::Eq, Goal::Ne].map(|make| make(Term::Var(a), Term::Var(b))));
            let is_ordered = vars[a] == Sort::Int && vars[b] == Sort::Int;
            probes
                .extend(is_ordered.then(|| Goal::order(Term::Var(a), Relation::Le, Term::Var(b))));
        }
        let mut window: Vec<_> = vars.iter().map(|&sort| random.values(sort, 4)).collect();
        let mut models =
            self.models(&vars, &[&goals[..], &memberships(&window)].concat(), Reach::Sample);
        models.extend(self.models(&vars, &goals, Reach::Sample));
        self.random.rng.shuffle(&mut models);
        models.truncate(40);
        for (values, planted) in window.iter_mut().zip(models.first().into_iter().flatten()) {
            values.extend((!values.contains(planted)).then(|| planted.clone()));
        }
        Query { vars, goals, models, probes, window }
    }

    /// Checks all that the solver says of a query. Returns the probes that it entails.
    fn run(&mut self, solver: &mut dyn Subject, query: &Query) -> Result<Vec<Goal>, Error> {
        let shown = listed(&query.goals);
        solver.start(&query.vars);
        solver.post_all(&query.goals).inspect_err(|&error| match query.models.first() {
            _ if !self.is_refutation(error, &shown) => {}
            Some(model) => panic!("{error:?} from {shown}, which has the model {}", listed(model)),
            None => {}
        })?;
        let entailed: Vec<_> =
            query.probes.iter().filter(|it| solver.entails(it)).cloned().collect();
        for model in &query.models {
            let is_false =
                |probe: &&Goal| self.evaluator.holds_at(&[(*probe).clone()], model) == Some(false);
            if let Some(probe) = entailed.iter().find(is_false) {
                panic!("{shown} is said to entail {probe}, but has the model {}", listed(model));
            }
        }
        let most = if self.spec.family.is_finite() { usize::MAX } else { 8 };
        self.search(solver, &query.goals, &query.models, most);
        let window = memberships(&query.window);
        let goals = [&query.goals[..], &window].concat();
        let models = self.models(&query.vars, &goals, Reach::All);
        match solver.post_all(&window) {
            Ok(()) => self.search(solver, &goals, &models, usize::MAX),
            Err(error) => {
                let shown = listed(&goals);
                assert!(
                    models.is_empty() || !self.is_refutation(error, &shown),
                    "{error:?} from {shown}"
                );
            }
        }
        Ok(entailed)
    }

    /// Whether a `post` with this error says that there is no solution. It must not run out of steps.
    fn is_refutation(&self, error: Error, query: &str) -> bool {
        match error {
            Error::Inconsistent | Error::NotAnInteger => true,
            Error::Overflow if self.is_extreme => false,
            _ => panic!("{error:?} from posting {query}"),
        }
    }

    /// Each solution is one, none comes twice, and a search that ends has found all of `models`.
    fn search(
        &mut self,
        solver: &mut dyn Subject,
        goals: &[Goal],
        models: &[Vec<Term>],
        most: usize,
    ) {
        let strategy =
            self.random.pick(&[Strategy::InOrder, Strategy::SmallestDomain, Strategy::Splitting]);
        let (items, shown) =
            (solver.solutions(strategy, most), format!("{} ({strategy:?})", listed(goals)));
        let mut found = BTreeSet::new();
        for item in &items {
            match item {
                Ok(values) => {
                    let is_wrong = self.evaluator.holds_at(goals, values) == Some(false);
                    assert!(!is_wrong, "{shown} has the wrong solution {}", listed(values));
                    assert!(found.insert(values), "{shown} has {} twice", listed(values));
                }
                Err(Error::Overflow) if self.is_extreme => return,
                // Only a search with endless values to try may give up.
                Err(Error::Unbounded | Error::StepLimit) if most < usize::MAX => {
                    return;
                }
                Err(error) => panic!("{error:?} from searching {shown}"),
            }
        }
        if let Some(missed) = models.iter().find(|it| items.len() < most && !found.contains(it)) {
            panic!("{shown} misses the solution {}", listed(missed));
        }
    }

    /// On a finite program, each valid rule of up to three listed candidates is derived.
    fn derives_every_rule(&self, solver: &mut dyn Subject, task: &Task) {
        if !self.spec.family.is_finite() || task.auto || task.base.iter().any(is_denial) {
            return;
        }
        for chosen in (0..1_u32 << task.lhs.len()).filter(|chosen| chosen.count_ones() <= 3) {
            let added = task.lhs.iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1);
            let lhs: Vec<_> = task.base.iter().chain(added.map(|it| it.1)).cloned().collect();
            let models = self.models(&task.sorts, &lhs, Reach::All);
            solver.start(&task.sorts);
            let shown = listed(&lhs);
            assert_eq!(solver.post_all(&lhs).is_err(), models.is_empty(), "whether {shown} fails");
            for goal in task.rhs.iter().filter(|goal| !goal.is_call() && !models.is_empty()) {
                let holds = |model: &Vec<Term>| {
                    self.evaluator.holds_at(std::slice::from_ref(goal), model) == Some(true)
                };
                assert_eq!(
                    solver.entails(goal),
                    models.iter().all(holds),
                    "whether {shown} ==> {goal}"
                );
            }
        }
    }

    /// In random boxes of domains, exactly the values of solutions stay.
    fn is_arc_consistent(&mut self, solver: &mut dyn Subject, pred: usize) {
        let sorts = self.spec.predicates[pred].sorts.clone();
        for _ in 0..QUERIES {
            let window: Vec<_> = sorts.iter().map(|&sort| self.random.values(sort, 6)).collect();
            let mut goals = [vec![self.spec.call(pred)], memberships(&window)].concat();
            self.random.rng.shuffle(&mut goals);
            let (models, shown) = (self.models(&sorts, &goals, Reach::All), listed(&goals));
            solver.start(&sorts);
            assert_eq!(
                solver.post_all(&goals).is_err(),
                models.is_empty(),
                "whether {shown} fails"
            );
            for (var, values) in window.iter().enumerate().filter(|_| !models.is_empty()) {
                for value in values {
                    let is_gone = solver.entails(&Goal::Ne(Term::Var(var), value.clone()));
                    let is_supported = models.iter().any(|model| model[var] == *value);
                    assert_ne!(is_gone, is_supported, "V{var} = {value} in {shown}");
                }
            }
        }
    }
}
