//! A rule as the runtime executes it: heads to match, a guard to ask and a body to run.

use std::collections::BTreeSet;

use super::{Expr, RustCall};
use crate::logic::{Call, Name, PredId, Primitive, Relation, Sum, Term, VarId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chr {
    pub name: Option<Name>,
    /// The name of each variable. One that no head or guard binds is fresh in the body.
    pub variables: Vec<Name>,
    /// In the order written; never empty.
    pub heads: Vec<Head>,
    pub guard: Vec<Test>,
    pub body: Vec<Goal>,
    pub origin: Origin,
    pub operands: Operands,
}

/// What the arithmetic of a rule makes of an operand that is no integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operands {
    /// A linear comparison is false, and any other arithmetic is an error.
    Integers,
    /// As in Prolog: a term such as `3 - 1` is evaluated, and any other is an error.
    Evaluated,
    /// The same, and a guard that would have to wait for a value is an error too, because a later
    /// rule is sure to remove one of the heads first.
    EvaluatedAtOnce,
}

impl Chr {
    /// How often each variable occurs in the heads, the body and some tests of the guard.
    pub fn counts(&self, is_counted: fn(&Test) -> bool) -> Vec<u32> {
        let mut counts = vec![0; self.variables.len()];
        let count = &mut |var: VarId| counts[var.index()] += 1;
        self.heads.iter().for_each(|head| head.call.each_var(count));
        self.guard.iter().filter(|it| is_counted(it)).for_each(|test| test.each_var(count));
        self.body.iter().for_each(|goal| goal.each_var(count));
        counts
    }

    /// The heads that firing takes out of the store.
    pub fn removed(&self) -> impl Iterator<Item = &Call> {
        self.heads.iter().filter(|head| head.role == Role::Removed).map(|head| &head.call)
    }

    /// Whether it is a mined rule that puts calls in the place of its head. A chain does the work of
    /// such rules once it is laid.
    pub fn unfolds(&self) -> bool {
        self.origin == Origin::Mined && self.removed().next().is_some() && !self.calls().is_empty()
    }

    /// The goals of the body and of the guard, and then those within their alternatives.
    pub fn goals(&self) -> Vec<&Goal> {
        let (mut goals, mut next) = (Vec::from_iter(self.body.iter().chain(self.run())), 0);
        while let Some(&goal) = goals.get(next) {
            goals.extend(goal.branches().iter().flatten());
            next += 1;
        }
        goals
    }

    /// The goals that end its guard.
    pub fn run(&self) -> &[Goal] {
        if let Some(Test::Run(goals)) = self.guard.last() { goals } else { &[] }
    }

    /// The tests of the guard, and those within them.
    pub fn tests(&self) -> Vec<&Test> {
        self.guard.iter().flat_map(Test::parts).collect()
    }

    /// The predicates of its heads, of its guard and of its body.
    pub fn predicates(&self) -> impl Iterator<Item = PredId> {
        let checks = self
            .goals()
            .into_iter()
            .filter_map(|goal| if let Goal::Check(test) = goal { Some(test) } else { None });
        let asked =
            self.guard.iter().chain(checks).flat_map(Test::parts).filter_map(|test| match test {
                Test::Holds(call) | Test::Follows(call) | Test::Denied(call) => Some(call),
                _ => None,
            });
        let solved = self
            .goals()
            .into_iter()
            .filter_map(|goal| if let Goal::Solve(call) = goal { Some(call) } else { None });
        let heads = self.heads.iter().map(|head| &head.call);
        heads.chain(asked).chain(solved).chain(self.calls()).map(|call| call.pred)
    }

    /// The constraints that the body posts, in any alternative.
    pub fn calls(&self) -> Vec<&Call> {
        let goals = self.goals().into_iter();
        goals
            .filter_map(|goal| if let Goal::Call(call) = goal { Some(call) } else { None })
            .collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Found by the miner.
    Mined,
    /// Found by the miner for two heads that no `base` named. Nothing else gives way to it.
    Paired,
    /// A mined splitting rule. Its body is one [`Goal::Or`], and only search fires it.
    Splitting,
    /// Hand-written and purely logical, over defined constraints; proved valid, or trusted.
    Checked,
    /// Hand-written over a declared constraint, so it has no meaning to check.
    Unchecked,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    pub call: Call,
    pub role: Role,
    /// Whether the rule is not tried when this head is the active constraint.
    pub passive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Kept,
    Removed,
}

/// A question to the store. Its variables are bound by the heads or by an earlier [`Test::Let`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// The store entails the primitive. `==` is an entailed `=`.
    Entailed(Primitive),
    /// The store entails the primitive, in which these variables stand for linear sums.
    EntailedOfSums(Vec<(VarId, Sum)>, Primitive),
    /// Arithmetic that is not linear. It is false while an operand is unbound.
    Compare(Expr, Relation, Expr),
    /// `\==`: the terms are not identical now.
    Distinct(Term, Term),
    Type(TypeTest, Term),
    /// `is` with a new variable on its left. It is false while an operand is unbound.
    Let(VarId, Expr),
    /// A Rust function that returns `bool`. It is false while an argument is not ground.
    Rust(RustCall),
    /// The call is ground and follows from its clauses.
    Holds(Call),
    /// A negation, or a helper of a Prolog file, follows from its clauses and the store, ground or not.
    Follows(Call),
    /// Recursion on this part of a head is bound to end.
    Descends(Term, Measure),
    /// The term is a variable from before the rules of the current `post` began to run.
    Given(Term),
    /// The first term is reached from the second by taking last arguments, once or more.
    Tail(Term, Term),
    /// The call has no solution. If the store entails it instead, the store fails.
    Denied(Call),
    /// Compares two terms in Prolog's standard order.
    Order(Term, Relation, Term),
    /// The first term is an instance of the pattern. That binds these variables of the pattern.
    Match(Term, Term, Vec<VarId>),
    /// If the first tests hold, the second must, and otherwise the third.
    If(Box<[Vec<Test>; 3]>),
    /// The first test, which has to wait unless it or the second holds.
    Decided(Box<[Test; 2]>),
    /// The goals have a solution that binds no variable of the heads. It ends its guard.
    Run(Vec<Goal>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeTest {
    Var,
    Nonvar,
    Ground,
    Integer,
    Atom,
    /// An atom other than `[]`, as SWI-Prolog's `atom/1` asks.
    Name,
    Atomic,
    Compound,
    List,
}

/// What an unfolding rule makes smaller.
///
/// A body that binds variables can lengthen the very term that its rule consumes, as in
/// `append([a|X], Y, X)`. So a compound term qualifies only if it was built before the rules of the
/// current `post` began to run, or if its measure can no longer grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The chain of last arguments, which is fixed once it ends in a constant.
    Spine,
    /// The whole tree, which is fixed once it is ground.
    Size,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    Post(Primitive),
    Call(Call),
    /// A logical predicate, called from a Prolog file. It is solved at once if it has at most one
    /// answer, and otherwise its answers are tried in its place.
    Solve(Call),
    /// `is`: evaluates, and unifies the term with the result. An unbound operand is an error.
    Is(Term, Expr),
    /// Fails unless the test holds now.
    Check(Test),
    /// Calls a Rust function, and unifies the term, if there is one, with its result.
    Rust(Option<Term>, RustCall),
    /// Alternatives for search to explore. Nothing follows it in its list of goals.
    Or(Vec<Vec<Goal>>),
    /// Alternatives that run in their place, as in Prolog. The variable is the point before them,
    /// for a [`Goal::Cut`] to go back to.
    Choice(Option<VarId>, Vec<Vec<Goal>>),
    Cut(VarId, Cut),
    /// Runs the first goals if the tests hold, and otherwise the second.
    If(Vec<Test>, [Vec<Goal>; 2]),
    /// Unifies the arguments of a helper with the head of a clause, before anything wakes.
    Head(Vec<(VarId, Term)>),
    Builtin(Builtin, Vec<Term>),
    Fail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Hard,
    /// It drops the other alternatives, and keeps the choices made within this one.
    Soft,
}

/// A predicate of Prolog's that the runtime has, and that leaves no choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Compare,
    Variant,
    Functor,
    /// For a known place. The library has the rest of `arg/3`.
    Arg,
    Univ,
    CopyTerm,
    TermVariables,
    Sort,
}

impl Builtin {
    pub const ALL: [Builtin; 8] = {
        use Builtin::{Arg, Compare, CopyTerm, Functor, Sort, TermVariables, Univ, Variant};
        [Compare, Variant, Functor, Arg, Univ, CopyTerm, TermVariables, Sort]
    };

    pub fn indicator(self) -> (&'static str, usize) {
        match self {
            Builtin::Compare => ("compare", 3),
            Builtin::Variant => ("=@=", 2),
            Builtin::Functor => ("functor", 3),
            Builtin::Arg => ("$arg", 3),
            Builtin::Univ => ("=..", 2),
            Builtin::CopyTerm => ("copy_term", 2),
            Builtin::TermVariables => ("term_variables", 2),
            Builtin::Sort => ("sort", 4),
        }
    }
}

impl Test {
    /// What the test says if it holds, as far as primitives can say it.
    pub fn primitives(&self) -> Vec<Primitive> {
        let defining = |(var, sum): &(VarId, Sum)| {
            Primitive::Compare(Term::Var(*var).into(), Relation::Eq, sum.clone())
        };
        match self {
            Test::Entailed(primitive) => vec![primitive.clone()],
            Test::EntailedOfSums(sums, primitive) => {
                sums.iter().map(defining).chain([primitive.clone()]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The test, and all within it.
    pub fn parts(&self) -> Vec<&Test> {
        let inner: Vec<&Test> = match self {
            Test::If(parts) => parts.iter().flatten().collect(),
            Test::Decided(tests) => tests.iter().collect(),
            _ => Vec::new(),
        };
        [self].into_iter().chain(inner.into_iter().flat_map(Test::parts)).collect()
    }

    /// The variables that its patterns and its `is` give values to.
    pub fn bound(&self) -> BTreeSet<VarId> {
        let own = self.parts().into_iter().flat_map(|test| match test {
            Test::Let(var, _) => std::slice::from_ref(var),
            Test::Match(.., vars) => vars,
            _ => &[],
        });
        own.copied().collect()
    }

    /// Visits the variables that the test reads, and those that stand for its sums.
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Test::Entailed(primitive) => primitive.each_var(visit),
            Test::EntailedOfSums(..) => self.primitives().iter().for_each(|it| it.each_var(visit)),
            Test::Compare(a, _, b) => [a, b].into_iter().for_each(|it| it.each_var(visit)),
            Test::If(parts) => parts.iter().flatten().for_each(|it| it.each_var(visit)),
            Test::Decided(tests) => tests[0].each_var(visit),
            Test::Run(goals) => goals.iter().for_each(|it| it.each_var(visit)),
            Test::Distinct(a, b)
            | Test::Tail(a, b)
            | Test::Order(a, _, b)
            | Test::Match(a, b, _) => [a, b].into_iter().for_each(|it| it.each_var(visit)),
            Test::Type(_, term) | Test::Descends(term, _) | Test::Given(term) => {
                term.each_var(visit)
            }
            Test::Let(_, expr) => expr.each_var(visit),
            Test::Rust(call) => call.each_var(visit),
            Test::Holds(call) | Test::Follows(call) | Test::Denied(call) => call.each_var(visit),
        }
    }
}

impl Goal {
    /// If it is the choice that an if-then-else comes to: its condition, and its two branches.
    pub fn conditional(&self) -> Option<(Cut, [&[Goal]; 3])> {
        let Goal::Choice(Some(barrier), branches) = self else { return None };
        let [first, second] = &branches[..] else { return None };
        let cut = |goal: &Goal| {
            if let Goal::Cut(own, cut) = goal { (own == barrier).then_some(*cut) } else { None }
        };
        let (at, kind) = first.iter().enumerate().find_map(|(at, goal)| Some((at, cut(goal)?)))?;
        cut(second.first()?).map(|_| (kind, [&first[..at], &first[at + 1..], &second[1..]]))
    }

    /// The lists of goals that it chooses among.
    pub fn branches(&self) -> &[Vec<Goal>] {
        match self {
            Goal::Or(branches) | Goal::Choice(_, branches) => branches,
            Goal::If(_, branches) => branches,
            _ => &[],
        }
    }

    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Goal::Post(primitive) => primitive.each_var(visit),
            Goal::Call(call) | Goal::Solve(call) => call.each_var(visit),
            Goal::Is(term, expr) => {
                term.each_var(visit);
                expr.each_var(visit);
            }
            Goal::Check(test) => test.each_var(visit),
            Goal::Rust(result, call) => {
                result.iter().for_each(|term| term.each_var(visit));
                call.each_var(visit);
            }
            Goal::If(tests, _) => tests.iter().for_each(|test| test.each_var(visit)),
            Goal::Cut(barrier, _) => visit(*barrier),
            Goal::Head(args) => args.iter().for_each(|(var, term)| {
                visit(*var);
                term.each_var(visit);
            }),
            Goal::Builtin(_, args) => args.iter().for_each(|arg| arg.each_var(visit)),
            Goal::Or(_) | Goal::Choice(..) | Goal::Fail => {}
        }
        self.branches().iter().flatten().for_each(|goal| goal.each_var(visit));
    }
}
