//! Unfolding the calls that can read an item, or the end of a list.
//!
//! The tails behind the items are *rigid*: nothing is known of them yet, so no clause may bind them.
//! A call with a clause that wants to see the next cell waits for the next step.

use super::{Context, is_cell};
use crate::logic::{Call, NIL, Name, Primitive, Term, VarId};
use crate::program::Clause;

/// The empty list, where it is the end that a step has come to. It is a term with no arguments,
/// which no spec can write.
fn is_end(term: &Term) -> bool {
    matches!(term, Term::Compound(_, args) if args.is_empty())
}

const DEEPEST: u32 = 24;
/// The most clauses that are resolved, and the most nodes of terms that are visited, for one walk.
const MOST_RESOLVED: usize = 1 << 11;
const MOST_NODES: usize = 1 << 17;

/// Some goals on their way to being a step.
#[derive(Clone, Default)]
pub struct Branch {
    /// What each variable is bound to. The rigid ones come first.
    bindings: Vec<Option<Term>>,
    pub names: Vec<Name>,
    rigid: usize,
    pub calls: Vec<Call>,
    /// The calls that wait for the next step.
    pub waiting: Vec<Call>,
    pub primitives: Vec<Primitive>,
    /// Whether a tail would have had to be a cell.
    has_peeked: bool,
}

/// Its functions give `None` once the work is too much.
pub struct Unfolder<'a> {
    pub context: Context<'a>,
    resolved: usize,
    nodes: usize,
}

pub fn end() -> Term {
    Term::Compound(NIL.into(), [].into())
}

impl Branch {
    pub fn new(rigid: usize) -> Branch {
        Branch { rigid, ..Branch::default() }
    }

    pub fn fresh(&mut self, name: Name) -> Term {
        self.bindings.push(None);
        self.names.push(name);
        Term::Var(VarId(self.names.len() as u32 - 1))
    }

    pub fn is_rigid(&self, var: VarId) -> bool {
        var.index() < self.rigid
    }

    pub fn has_tail(&self, term: &Term) -> bool {
        let mut found = false;
        term.each_var(&mut |var| found |= self.is_rigid(var));
        found
    }

    fn walk(&self, term: &Term) -> Term {
        let bound = |term: &&Term| match term {
            Term::Var(var) => self.bindings[var.index()].as_ref(),
            _ => None,
        };
        std::iter::successors(Some(term), bound).last().unwrap_or(term).clone()
    }
}

impl<'a> Unfolder<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Unfolder { context, resolved: 0, nodes: 0 }
    }

    fn visit(&mut self) -> Option<()> {
        self.nodes += 1;
        (self.nodes <= MOST_NODES).then_some(())
    }

    /// The term with its variables' bindings, and with the end as the empty list unless it is `marked`.
    pub fn resolve(&mut self, branch: &Branch, term: &Term, is_marked: bool) -> Option<Term> {
        self.resolve_within(branch, term, is_marked, crate::limits::NESTING)
    }

    fn resolve_within(
        &mut self,
        branch: &Branch,
        term: &Term,
        is_marked: bool,
        depth: usize,
    ) -> Option<Term> {
        self.visit()?;
        Some(match branch.walk(term) {
            term if is_end(&term) && !is_marked => Term::Atom(NIL.into()),
            Term::Compound(name, args) => {
                let depth = depth.checked_sub(1)?;
                let args =
                    args.iter().map(|arg| self.resolve_within(branch, arg, is_marked, depth));
                Term::Compound(name, args.collect::<Option<_>>()?)
            }
            other => other,
        })
    }

    /// What each variable stands for.
    pub fn substitution(&mut self, branch: &Branch) -> Option<Vec<Term>> {
        Term::variables(branch.names.len())
            .iter()
            .map(|var| self.resolve(branch, var, false))
            .collect()
    }

    /// Says whether the terms unify.
    fn unify(&mut self, branch: &mut Branch, a: &Term, b: &Term) -> Option<bool> {
        let mut pairs = vec![(a.clone(), b.clone())];
        while let Some((a, b)) = pairs.pop() {
            self.visit()?;
            let is_nil = |term: &Term| is_end(term) || *term == Term::Atom(NIL.into());
            // The younger variable is bound, and a rigid one is older than any other.
            let (var, term) = match (branch.walk(&a), branch.walk(&b)) {
                (Term::Compound(f, left), Term::Compound(g, right))
                    if f == g && left.len() == right.len() =>
                {
                    pairs.extend(left.iter().cloned().zip(right.iter().cloned()));
                    continue;
                }
                (Term::Var(a), Term::Var(b)) if a != b => (a.max(b), Term::Var(a.min(b))),
                (a, b) if a == b || is_nil(&a) && is_nil(&b) => continue,
                (Term::Var(var), term) | (term, Term::Var(var)) => (var, term),
                _ => return Some(false),
            };
            let whole = self.resolve(branch, &term, true)?;
            if whole.contains(&Term::Var(var)) {
                return Some(false);
            }
            if branch.is_rigid(var) {
                branch.has_peeked |= is_cell(&term);
                branch.primitives.push(Primitive::Eq(Term::Var(var), term));
            } else {
                if let Term::Var(other) = term
                    && branch.names[other.index()].is_empty()
                {
                    branch.names[other.index()] = branch.names[var.index()].clone();
                }
                branch.bindings[var.index()] = Some(term);
            }
        }
        Some(true)
    }

    /// Adds the body of a clause for some arguments, and says whether its head and equations fit.
    pub fn enter(&mut self, branch: &mut Branch, clause: &Clause, args: &[Term]) -> Option<bool> {
        self.resolved += 1;
        (self.resolved <= MOST_RESOLVED).then_some(())?;
        let own: Vec<Term> =
            clause.variables.iter().map(|name| branch.fresh(name.clone())).collect();
        let with = &mut |var: VarId| own[var.index()].clone();
        let mut equations: Vec<_> =
            args.iter().cloned().zip(clause.head.iter().map(|it| it.substitute(with))).collect();
        for primitive in &clause.primitives {
            match primitive.substitute(with) {
                Primitive::Eq(a, b) => equations.push((a, b)),
                other => branch.primitives.push(other),
            }
        }
        branch.calls.extend(clause.calls.iter().map(|call| call.substitute(with)));
        for (a, b) in equations {
            if !self.unify(branch, &a, &b)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Unfolds until no call is left that `reads` picks by an argument, and adds each way to `done`.
    pub fn unfold(
        &mut self,
        mut branch: Branch,
        reads: &dyn Fn(&Branch, &Term) -> bool,
        depth: u32,
        done: &mut Vec<Branch>,
    ) -> Option<()> {
        (depth <= DEEPEST).then_some(())?;
        let mut chosen = None;
        for (at, call) in branch.calls.iter().enumerate().rev() {
            for arg in &call.args {
                chosen =
                    reads(&branch, &self.resolve(&branch, arg, true)?).then_some(at).or(chosen);
            }
        }
        let Some(call) = chosen.map(|at| branch.calls.remove(at)) else {
            done.push(branch);
            return Some(());
        };
        let mut cases = Vec::new();
        for clause in self.context.program.predicate(call.pred).clauses()? {
            let mut case = branch.clone();
            if self.enter(&mut case, clause, &call.args)? {
                cases.push(case);
            }
        }
        if cases.iter().any(|case| case.has_peeked) {
            branch.waiting.push(call);
            cases = vec![branch];
        }
        cases.into_iter().try_for_each(|case| self.unfold(case, reads, depth + 1, done))
    }
}
