//! What compiled clauses are made of. A function that gives `None` has failed.
//!
//! A predicate's function first asks which clauses may fit, which binds nothing. It takes the first,
//! and leaves a choice point only if there is another. It unifies the head, pushes the later goals as
//! *frames* onto the continuation, and hands over to the first.

use super::{Check, Next, Resolver, Word};
use crate::core::Symbol;

impl Resolver {
    /// The arguments of the call.
    #[inline(always)]
    pub fn args<const N: usize>(&self) -> [Word; N] {
        core::array::from_fn(|at| self.args[at])
    }

    #[inline(always)]
    pub fn resolve<const N: usize>(&self, terms: [Word; N]) -> [Word; N] {
        terms.map(|term| self.heap.deref(term))
    }

    /// Whether two resolved terms may be equal, as far as their tops tell.
    #[inline(always)]
    pub fn may_be(&self, a: Word, b: Word) -> bool {
        a == b || a.is_var() || b.is_var() || a.is_address() && b.is_address()
    }

    /// Whether a resolved term may have a functor.
    #[inline(always)]
    pub fn may_open(&self, term: Word, name: Symbol, arity: usize) -> bool {
        match term.as_node() {
            Some(node) => self.heap.cells[node].functor() == Word::header(name.0, arity),
            None => term.is_var(),
        }
    }

    /// A resolved argument of a term that may have it. A variable stands for its own.
    #[inline(always)]
    pub fn part(&self, term: Word, at: usize) -> Word {
        term.as_node().map_or(term, |node| self.heap.deref(self.heap.cells[node + 1 + at]))
    }

    /// The number of the first of some clauses. The others are left for backtracking.
    #[inline(always)]
    pub fn choose<const N: usize>(
        &mut self,
        clauses: u64,
        pred: u32,
        args: [Word; N],
    ) -> Option<u32> {
        let others = clauses & clauses.checked_sub(1)?;
        if others != 0 {
            self.leave_choice(pred, others, &args)?;
        }
        Some(clauses.trailing_zeros())
    }

    #[inline(always)]
    pub fn var(&mut self) -> Word {
        self.heap.var()
    }

    #[inline(always)]
    pub fn build<const N: usize>(&mut self, name: Symbol, args: [Word; N]) -> Word {
        self.heap.node(name.0, &args)
    }

    #[inline(always)]
    pub fn unify(&mut self, a: Word, b: Word) -> Option<()> {
        self.heap.unify(a, b)
    }

    /// Unifies a term with a compound one of which some arguments are given, and gives them all.
    #[inline(always)]
    pub fn fit<const N: usize>(
        &mut self,
        term: Word,
        name: Symbol,
        given: [Option<Word>; N],
    ) -> Option<[Word; N]> {
        let (heap, mut args) = (&mut self.heap, [Word::NIL; N]);
        let term = heap.deref(term);
        if let Some(node) = term.as_node() {
            (heap.cells[node].functor() == Word::header(name.0, N)).then_some(())?;
            args.copy_from_slice(&heap.cells[node + 1..][..N]);
            for at in 0..N {
                given[at].map_or(Some(()), |given| heap.unify(given, args[at]))?;
            }
        } else {
            let var = term.as_var()?;
            for at in 0..N {
                args[at] = match given[at].map(|given| heap.deref(given)) {
                    Some(given) => heap.excludes(given, var).map(|()| given)?,
                    None => heap.var(),
                };
            }
            let node = heap.node(name.0, &args);
            heap.set(var, node);
        }
        Some(args)
    }

    /// Puts a goal before the continuation. The goals after the predicates are the checks, each first
    /// as one that must hold and then as one that is only tried.
    #[inline(always)]
    pub fn then<const N: usize>(&mut self, goal: u32, args: [Word; N]) {
        let frame = self.heap.cells.len();
        self.heap.cells.reserve(N + 2);
        self.heap.cells.push(Word::header(goal, N + 1));
        self.heap.cells.extend_from_slice(&args);
        self.heap.cells.push(self.continuation);
        self.continuation = Word::node(frame);
    }

    /// The check of a frame that is no call, and whether it must hold.
    #[inline(always)]
    pub(super) fn check_of(&self, frame: usize) -> Option<(Check, bool)> {
        let number =
            (self.heap.cells[frame].name() as usize).checked_sub(self.program.procedures.len())?;
        Some((*self.program.checks.get(number / 2)?, number.is_multiple_of(2)))
    }

    /// Hands over to a call.
    #[inline(always)]
    pub fn call<const N: usize>(&mut self, pred: u32, args: [Word; N]) -> Option<Next> {
        self.args[..N].copy_from_slice(&args);
        Some(Next::Call(pred))
    }

    /// Takes a step, and says whether a predicate that calls itself must hand over instead of looping.
    #[inline(always)]
    pub fn pauses(&mut self) -> bool {
        self.heap.fuel -= 1;
        self.heap.fuel < 0
    }
}
