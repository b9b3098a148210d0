//! The phases of a walk and their transitions, by partial evaluation.
//!
//! A phase is some goals on the rest of the lists. Giving each list one more item and unfolding leaves
//! other such goals, in which every part that has no tail is then made a register. So a predicate has
//! about as many phases as it has helpers that walk on. One whose goals keep growing has no walk.

use std::collections::{BTreeMap, BTreeSet};

use super::unfold::{Branch, Unfolder, end};
use super::{Context, is_cell};
use crate::check::name_all;
use crate::diagnostic::Span;
use crate::logic::{CONS, Call, Constraint, NIL, Name, PredId, Primitive, Shape, Term, VarId};
use crate::program::Clause;
use crate::rules::{Packing, Phase, Transition, Walk};

const MOST_PHASES: usize = 16;
const MOST_REGISTERS: usize = 8;
/// The most goals of a phase.
const MOST_GOALS: usize = 4;
const MOST_TRANSITIONS: usize = 512;

struct Deriver<'a> {
    unfolder: Unfolder<'a>,
    pred: PredId,
    lists: usize,
    nil: Nil,
    /// The goals of each phase, with its registers and then the lists as the head.
    rests: Vec<Clause>,
    span: Span,
}

/// Makes registers of the parts of some goals that speak of no tail.
struct Generaliser<'a> {
    branch: &'a Branch,
    nil: Nil,
    /// The variables that only these goals have.
    locals: BTreeSet<VarId>,
    /// What each variable of the result stands for, and whether it is a register.
    values: Vec<(Term, bool)>,
}

/// Whether an argument that is the empty list becomes a register too. A grammar needs it kept, since
/// there it stands for the end of the list that is walked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nil {
    Generalised,
    Kept,
}

pub fn walk(context: Context, pred: PredId, lists: Vec<usize>, nil: Nil) -> Option<Walk> {
    let predicate = context.program.predicate(pred);
    let (args, span) = (Term::variables(predicate.arity()), predicate.span);
    let others = (0..args.len()).filter(|at| !lists.contains(at));
    let head = others.chain(lists.iter().copied()).map(|at| args[at].clone()).collect();
    let variables = vec![Name::from(""); args.len()];
    let start =
        Clause { variables, head, primitives: Vec::new(), calls: vec![Call { pred, args }], span };
    let (unfolder, rests) = (Unfolder::new(context), vec![tidy(start)]);
    let mut deriver = Deriver { unfolder, pred, lists: lists.len(), nil, rests, span };
    let (mut phases, mut is_lockstep) = (Vec::<Phase>::new(), lists.len() > 1);
    while let Some(rest) = deriver.rests.get(phases.len()).cloned() {
        let registers = Some(rest.head.len() - lists.len()).filter(|&it| it <= MOST_REGISTERS)?;
        let transitions = deriver.transitions(&rest)?;
        let endings =
            (0..lists.len()).map(|list| deriver.endings(&rest, list)).collect::<Option<_>>()?;
        is_lockstep =
            is_lockstep && (0..lists.len()).all(|list| deriver.leads(&rest, list) == Some(true));
        let (counters, rules) = Default::default();
        phases.push(Phase { registers, counters, transitions, endings, rest: named(rest), rules });
        (phases.iter().map(|it| it.transitions.len()).sum::<usize>() <= MOST_TRANSITIONS)
            .then_some(())?;
    }
    let recurs = |(at, phase): (usize, &Phase)| {
        !phase.rest.calls.is_empty()
            && phase
                .transitions
                .iter()
                .any(|it| it.to <= at && !phases[it.to].rest.calls.is_empty())
    };
    let recurs = phases.iter().enumerate().any(recurs);
    recurs.then_some(Walk { lists, phases, packing: Packing::WhenFew, is_lockstep, is_late: false })
}

impl Deriver<'_> {
    /// The goals of a phase on new registers and some lists, unless they plainly fail.
    fn start(
        &mut self,
        rest: &Clause,
        branch: &mut Branch,
        lists: &[Term],
    ) -> Option<Option<Vec<Term>>> {
        let registers: Vec<Term> =
            (self.lists..rest.head.len()).map(|_| branch.fresh("".into())).collect();
        Some(
            self.unfolder
                .enter(branch, rest, &[&registers[..], lists].concat())?
                .then_some(registers),
        )
    }

    fn transitions(&mut self, rest: &Clause) -> Option<Vec<Transition>> {
        let mut branch = Branch::new(self.lists);
        let tails: Vec<Term> = (0..self.lists).map(|_| branch.fresh("".into())).collect();
        let items: Vec<Term> = (0..self.lists).map(|_| branch.fresh("".into())).collect();
        let cells: Vec<Term> =
            items.iter().zip(&tails).map(|(item, tail)| cell(item, tail)).collect();
        let Some(registers) = self.start(rest, &mut branch, &cells)? else {
            return Some(Vec::new());
        };
        let (mut branches, mut all) = (Vec::new(), Vec::<Transition>::new());
        let reads = |branch: &Branch, arg: &Term| !arg.args().is_empty() && branch.has_tail(arg);
        self.unfolder.unfold(branch, &reads, 0, &mut branches)?;
        for branch in branches {
            let transition = self.transition(branch, &[&registers[..], &items].concat())?;
            let is_new = |new: &Transition| {
                !all.iter().any(|it| it.to == new.to && is_same(&it.clause, &new.clause))
            };
            all.extend(transition.filter(is_new));
        }
        Some(all)
    }

    /// The branch as a clause, with its bindings applied.
    fn settle(&mut self, branch: &Branch, head: &[Term]) -> Option<Clause> {
        let values = self.unfolder.substitution(branch)?;
        let with = &mut |var: VarId| values[var.index()].clone();
        let head = head
            .iter()
            .map(|it| self.unfolder.resolve(branch, it, false))
            .collect::<Option<_>>()?;
        let mut calls = Vec::new();
        for Call { pred, args } in branch.waiting.iter().chain(&branch.calls) {
            let args = args.iter().map(|it| self.unfolder.resolve(branch, it, false));
            calls.push(Call { pred: *pred, args: args.collect::<Option<_>>()? });
        }
        let mut primitives: Vec<Primitive> = Vec::new();
        for primitive in branch.primitives.iter().map(|it| it.substitute(with)) {
            let is_true = match &primitive {
                Primitive::Ne(a, b) => clash(a, b),
                Primitive::Unlike(term, shape) => {
                    !matches!(term, Term::Var(_)) && Shape::of(term).as_ref() != Some(shape)
                }
                _ => false,
            };
            primitives.extend((!is_true && !primitives.contains(&primitive)).then_some(primitive));
        }
        Some(Clause { variables: branch.names.clone(), head, primitives, calls, span: self.span })
    }

    fn may_hold(&self, clause: &Clause) -> bool {
        let definitions = self.unfolder.context.definitions;
        definitions.body(&tidy(clause.clone())).is_some_and(|body| definitions.admit(&body))
    }

    /// Whether the runtime can post these calls, and is sure to be done with them.
    fn are_helpers(&self, calls: &[Call]) -> bool {
        let Context { program, definitions, .. } = self.unfolder.context;
        calls.iter().all(|call| {
            !program.predicate(call.pred).auxiliary
                && definitions[call.pred].component != definitions[self.pred].component
        })
    }

    /// The inner `None` is for a branch that cannot hold.
    fn transition(&mut self, mut branch: Branch, head: &[Term]) -> Option<Option<Transition>> {
        let mut clause = self.settle(&branch, head)?;
        if !self.may_hold(&clause) {
            return Some(None);
        }
        // Where a register holds a tail, it gets a variable that later steps make equal to that.
        let mut copies = BTreeMap::new();
        for term in &mut clause.head {
            *term = term.substitute(&mut |var| match branch.is_rigid(var) {
                true => copies.entry(var).or_insert_with(|| branch.fresh("".into())).clone(),
                false => Term::Var(var),
            });
        }
        clause
            .primitives
            .extend(copies.into_iter().map(|(tail, copy)| Primitive::Eq(Term::Var(tail), copy)));
        clause.variables.clone_from(&branch.names);
        let (goals, locals) = self.split(&branch, &mut clause);
        (goals.len() <= MOST_GOALS && self.are_helpers(&clause.calls)).then_some(())?;
        let mut generaliser =
            Generaliser { branch: &branch, nil: self.nil, locals, values: Vec::new() };
        let rest = generaliser.phase(&goals, self.lists, self.span);
        clause.head.extend(generaliser.values.into_iter().filter(|it| it.1).map(|it| it.0));
        let to = self.rests.iter().position(|known| is_same(known, &rest)).unwrap_or_else(|| {
            self.rests.push(rest);
            self.rests.len() - 1
        });
        (to < MOST_PHASES)
            .then(|| Some(Transition { to, clause: named(tidy(clause)), carries: Vec::new() }))
    }

    /// Takes the goals of the next phase out of a clause, and gives the variables that only they have.
    /// They are those on a tail, and the recursive calls that wait for those to leave them a list.
    fn split(&self, branch: &Branch, clause: &mut Clause) -> (Vec<Constraint>, BTreeSet<VarId>) {
        let vars = |goal: &Constraint| BTreeSet::from_iter(Constraint::variables([goal]));
        let calls = clause.calls.drain(..).map(Constraint::Call);
        let (mut goals, mut others): (Vec<_>, Vec<_>) = calls
            .chain(clause.primitives.drain(..).map(Constraint::Primitive))
            .partition(|goal| vars(goal).into_iter().any(|var| branch.is_rigid(var)));
        let recurs = |goal: &Constraint| {
            goal.as_call().is_some_and(|it| self.unfolder.context.recurs(it.pred))
        };
        let mut outer = BTreeSet::from_iter(VarId::all_in(&clause.head));
        outer.extend(others.iter().filter(|it| !recurs(it)).flat_map(vars));
        let inner = |goals: &[Constraint], outer: &BTreeSet<VarId>| {
            &goals.iter().flat_map(vars).collect() - outer
        };
        while let Some(at) =
            others.iter().position(|it| recurs(it) && !vars(it).is_disjoint(&inner(&goals, &outer)))
        {
            goals.push(others.remove(at));
        }
        for goal in others {
            outer.extend(vars(&goal));
            match goal {
                Constraint::Call(call) => clause.calls.push(call),
                Constraint::Primitive(primitive) => clause.primitives.push(primitive),
            }
        }
        goals.sort_by_key(|goal| goal.as_call().map(|call| call.pred));
        let locals = inner(&goals, &outer);
        (goals, locals)
    }

    fn endings(&mut self, rest: &Clause, ended: usize) -> Option<Vec<Clause>> {
        let mut branch = Branch::default();
        let list = |at| if at == ended { end() } else { branch.fresh("".into()) };
        let lists: Vec<Term> = (0..self.lists).map(list).collect();
        let Some(registers) = self.start(rest, &mut branch, &lists)? else {
            return Some(Vec::new());
        };
        let (mut branches, mut all) = (Vec::new(), Vec::<Clause>::new());
        self.unfolder.unfold(branch, &|_, arg| arg.contains(&end()), 0, &mut branches)?;
        for branch in branches {
            let clause = tidy(self.settle(&branch, &[&registers[..], &lists].concat())?);
            if self.may_hold(&clause) && !all.iter().any(|known| is_same(known, &clause)) {
                self.are_helpers(&clause.calls).then_some(())?;
                all.push(named(clause));
            }
        }
        Some(all)
    }

    /// Whether all the lists have an item when this one has.
    fn leads(&mut self, rest: &Clause, leader: usize) -> Option<bool> {
        let mut branch = Branch::new(1);
        let [tail, item] = [(); 2].map(|()| branch.fresh("".into()));
        let list = |at| if at == leader { cell(&item, &tail) } else { branch.fresh("".into()) };
        let (lists, mut branches): (Vec<Term>, _) =
            ((0..self.lists).map(list).collect(), Vec::new());
        if self.start(rest, &mut branch, &lists)?.is_some() {
            let reads =
                |branch: &Branch, arg: &Term| !arg.args().is_empty() && branch.has_tail(arg);
            self.unfolder.unfold(branch, &reads, 0, &mut branches)?;
        }
        let mut ends =
            branches.iter().flat_map(|branch| lists.iter().map(move |list| (branch, list)));
        Some(ends.all(|(branch, list)| {
            self.unfolder.resolve(branch, list, false).is_some_and(|it| is_cell(&it))
        }))
    }
}

impl Generaliser<'_> {
    fn variable(&mut self, value: &Term, is_register: bool) -> Term {
        let known = self.values.iter().position(|it| !is_register && it.0 == *value);
        let at = known.unwrap_or_else(|| {
            self.values.push((value.clone(), is_register));
            self.values.len() - 1
        });
        Term::Var(VarId(at as u32))
    }

    fn term(&mut self, term: &Term) -> Term {
        let mut is_own = false;
        term.each_var(&mut |var| is_own |= self.branch.is_rigid(var) || self.locals.contains(&var));
        match term {
            Term::Compound(name, args) if is_own => {
                Term::Compound(name.clone(), args.iter().map(|arg| self.term(arg)).collect())
            }
            Term::Atom(name) if &**name == NIL && self.nil == Nil::Kept => term.clone(),
            _ => self.variable(term, !is_own),
        }
    }

    fn phase(&mut self, goals: &[Constraint], lists: usize, span: Span) -> Clause {
        let tails: Vec<Term> =
            Term::variables(lists).iter().map(|tail| self.variable(tail, false)).collect();
        let (mut calls, mut primitives) = (Vec::new(), Vec::new());
        for goal in goals {
            match goal {
                Constraint::Call(call) => {
                    calls.push(Call {
                        pred: call.pred,
                        args: call.args.iter().map(|arg| self.term(arg)).collect(),
                    });
                }
                // Its constants stay, so that the next step sees `T = []` fail.
                Constraint::Primitive(it) => {
                    primitives.push(it.substitute(&mut |var| self.term(&Term::Var(var))))
                }
            }
        }
        let registers =
            Term::variables(self.values.len()).into_iter().zip(&self.values).filter(|it| it.1.1);
        let head = registers.map(|it| it.0).chain(tails).collect();
        tidy(Clause {
            variables: vec!["".into(); self.values.len()],
            head,
            primitives,
            calls,
            span,
        })
    }
}

fn cell(item: &Term, tail: &Term) -> Term {
    Term::Compound(CONS.into(), [item.clone(), tail.clone()].into())
}

/// Whether two terms differ at the top.
fn clash(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Var(_), _) | (_, Term::Var(_)) => false,
        (Term::Compound(f, left), Term::Compound(g, right)) => f != g || left.len() != right.len(),
        _ => a != b,
    }
}

/// Whether two tidy clauses differ only in their variables' names.
fn is_same(a: &Clause, b: &Clause) -> bool {
    (&a.head, &a.primitives, &a.calls) == (&b.head, &b.primitives, &b.calls)
}

/// Numbers the variables in the order in which they occur, and leaves out a sort that a sum implies.
pub fn tidy(clause: Clause) -> Clause {
    let (mut variables, mut numbers) = (Vec::new(), BTreeMap::new());
    let with = &mut |var: VarId| {
        Term::Var(*numbers.entry(var).or_insert_with(|| {
            variables.push(clause.variables[var.index()].clone());
            VarId(variables.len() as u32 - 1)
        }))
    };
    let mut compared = BTreeSet::new();
    for comparison in clause.primitives.iter().filter(|it| matches!(it, Primitive::Compare(..))) {
        comparison.each_var(&mut |var| _ = compared.insert(var));
    }
    let is_implied = |it: &&Primitive| match it {
        Primitive::Integer(Term::Var(var)) => compared.contains(var),
        _ => matches!(it, Primitive::Integer(Term::Int(_))),
    };
    let head = clause.head.iter().map(|it| it.substitute(with)).collect();
    let calls = clause.calls.iter().map(|it| it.substitute(with)).collect();
    let primitives = clause
        .primitives
        .iter()
        .filter(|it| !is_implied(it))
        .map(|it| it.substitute(with))
        .collect();
    Clause { variables, head, primitives, calls, span: clause.span }
}

/// Gives each variable a name of its own.
fn named(mut clause: Clause) -> Clause {
    let mut taken = BTreeSet::new();
    let own =
        |name: &Name| Some(name.clone()).filter(|it| !it.is_empty() && taken.insert(it.clone()));
    clause.variables = name_all(&Vec::from_iter(clause.variables.iter().map(own)), "ABCDEFGH");
    clause
}
