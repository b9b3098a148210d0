//! The arguments on which a recursion is bound to end.
//!
//! A *thread* picks one argument of each predicate of a component, such that no recursive call is
//! larger there than its clause's head. An endless chain of unfoldings would shrink some thread
//! endlessly often, so there is none if each unfolding shrinks a thread that cannot grow.

use crate::logic::{Call, PredId, Primitive, Term, VarId};
use crate::program::{Clause, Measure, Program};
use crate::tabling::Definitions;
use crate::theory::{Linear, Sign, Store};

/// The most ways to pick arguments that are tried.
const MOST_THREADS: usize = 64;

/// A clause with its equations substituted. Its head's arguments are the variables `0..arity`, and
/// its own variables follow.
#[derive(Debug)]
pub struct Solved {
    pub pred: PredId,
    /// What each argument equals, which is itself if nothing else.
    pub head: Vec<Term>,
    pub primitives: Vec<Primitive>,
    pub calls: Vec<Call>,
}

impl Solved {
    /// `None` if the equations clash or their solution is too large.
    pub fn new(pred: PredId, clause: &Clause) -> Option<Solved> {
        let args = Term::variables(clause.head.len());
        let mut store = Store::new(args.len());
        let own: Vec<_> = clause.variables.iter().map(|_| store.fresh()).collect();
        let mut shift = |var: VarId| own[var.index()].clone();
        let head: Vec<_> = clause.head.iter().map(|arg| arg.substitute(&mut shift)).collect();
        let primitives = clause.primitives.iter().map(|it| it.substitute(&mut shift));
        let (equations, others): (Vec<_>, Vec<_>) =
            primitives.partition(|it| matches!(it, Primitive::Eq(..)));
        let is_solved = store.equate(&args, &head) && equations.iter().all(|it| store.post(it));
        let values = store.substitution().filter(|_| is_solved)?;
        let mut value = |var: VarId| values[var.index()].clone();
        let calls = clause
            .calls
            .iter()
            .map(|call| call.substitute(&mut shift).substitute(&mut value))
            .collect();
        let primitives = others.iter().map(|it| it.substitute(&mut value)).collect();
        Some(Solved { pred, head: values[..args.len()].to_vec(), primitives, calls })
    }

    /// How `part` of a call lies below `whole` of the head; `None` if it may be larger.
    fn step(&self, whole: &Term, part: &Term) -> Option<Step> {
        if whole == part {
            return Some(Step::Level);
        }
        if let (Term::Var(whole), Term::Var(part)) = (whole, part) {
            let counts_down = |primitive: &Primitive| {
                let Primitive::Compare(left, relation, right) = primitive else { return false };
                Linear::of(left, *relation, right).map(Linear::tightened).is_some_and(|it| {
                    let (a, b) = (it.form.coefficient(*whole), it.form.coefficient(*part));
                    it.sign == Sign::Zero
                        && it.form.terms.len() == 2
                        && a * b == -1
                        && a * it.form.constant < 0
                })
            };
            return self.primitives.iter().any(counts_down).then_some(Step::Counts);
        }
        let mut spine = std::iter::successors(Some(whole), |term| term.args().last());
        let measure = if spine.any(|term| term == part) { Measure::Spine } else { Measure::Size };
        whole.contains(part).then_some(Step::Enters(measure))
    }
}

/// How a recursive call's argument stands to its head's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Level,
    /// It is smaller by a constant.
    Counts,
    /// It is a proper subterm.
    Enters(Measure),
}

/// The threads of one component.
pub struct Threads<'a> {
    component: &'a [PredId],
    /// The argument picked for each member of the component, and what measures its terms.
    all: Vec<(Vec<usize>, Measure)>,
}

impl<'a> Threads<'a> {
    pub fn new(program: &Program, definitions: &'a Definitions, pred: PredId) -> Self {
        let component = &definitions.order[definitions[pred].component][..];
        let mut threads = Threads { component, all: Vec::new() };
        let mut picks = vec![Vec::new()];
        let mut clauses = Vec::new();
        for &member in component {
            let predicate = program.predicate(member);
            let longer = |pick: &Vec<usize>| {
                (0..predicate.arity()).map(|at| [&pick[..], &[at]].concat()).collect::<Vec<_>>()
            };
            picks = picks.iter().flat_map(longer).take(MOST_THREADS).collect();
            // A clause that cannot be solved gets no unfolding rule either.
            clauses.extend(
                predicate
                    .clauses()
                    .unwrap_or_default()
                    .iter()
                    .filter_map(|it| Solved::new(member, it)),
            );
        }
        for pick in picks {
            let steps: Option<Vec<_>> =
                clauses.iter().flat_map(|it| threads.steps(&pick, it)).collect();
            if let Some(steps) = steps {
                let leaves_spine = steps.contains(&Step::Enters(Measure::Size));
                threads.all.push((pick, if leaves_spine { Measure::Size } else { Measure::Spine }));
            }
        }
        threads
    }

    fn member(&self, pred: PredId) -> Option<usize> {
        self.component.iter().position(|&member| member == pred)
    }

    pub fn recursive_calls(&self, clause: &Solved) -> usize {
        clause.calls.iter().filter(|call| self.member(call.pred).is_some()).count()
    }

    /// The step to each recursive call.
    fn steps(&self, pick: &[usize], clause: &Solved) -> Vec<Option<Step>> {
        let Some(own) = self.member(clause.pred) else { return Vec::new() };
        let step = |call: &Call| {
            Some(clause.step(&clause.head[pick[own]], &call.args[pick[self.member(call.pred)?]]))
        };
        clause.calls.iter().filter_map(step).collect()
    }

    /// How every recursive call of the clause is smaller on a thread through one argument, if it is.
    pub fn descent(&self, clause: &Solved, argument: usize) -> Option<Step> {
        let own = self.member(clause.pred)?;
        self.all.iter().filter(|(pick, _)| pick[own] == argument).find_map(|(pick, measure)| {
            match &self.steps(pick, clause)[..] {
                // With two calls, counting down would take exponential time.
                [Some(Step::Counts)] => Some(Step::Counts),
                steps => steps
                    .iter()
                    .all(|it| matches!(it, Some(Step::Enters(_))))
                    .then_some(Step::Enters(*measure)),
            }
        })
    }
}
