//! A rule as the runtime executes it: heads to match, a guard to ask and a body to run.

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

    /// The goals of the body, and then those within its alternatives.
    pub fn goals(&self) -> Vec<&Goal> {
        let (mut goals, mut next): (Vec<&Goal>, _) = (self.body.iter().collect(), 0);
        while let Some(&goal) = goals.get(next) {
            if let Goal::Or(branches) = goal {
                goals.extend(branches.iter().flatten());
            }
            next += 1;
        }
        goals
    }

    /// The predicates of its heads, of its guard and of its body.
    pub fn predicates(&self) -> impl Iterator<Item = PredId> {
        let checks = self
            .goals()
            .into_iter()
            .filter_map(|goal| if let Goal::Check(test) = goal { Some(test) } else { None });
        let asked = self.guard.iter().chain(checks).filter_map(|test| match test {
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeTest {
    Var,
    Nonvar,
    Ground,
    Integer,
    Atom,
    Atomic,
    Compound,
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
    /// A helper of a `.chr` file. It is solved at once from its clauses if it has at most one
    /// answer, and posted otherwise.
    Solve(Call),
    /// `is`: evaluates, and unifies the term with the result. An unbound operand is an error.
    Is(Term, Expr),
    /// Fails unless the test holds now.
    Check(Test),
    /// Calls a Rust function, and unifies the term, if there is one, with its result.
    Rust(Option<Term>, RustCall),
    /// Alternatives for search to explore. Nothing follows it in its list of goals.
    Or(Vec<Vec<Goal>>),
    Fail,
}

/// Integer arithmetic on known values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Int(i64),
    Var(VarId),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// A Rust function that returns `i64`.
    Rust(RustCall),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Abs,
    Sign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// `//`: rounds towards zero.
    Quotient,
    /// `div`: rounds down.
    Div,
    /// `mod`: takes the sign of the divisor.
    Mod,
    /// `rem`: takes the sign of the dividend.
    Rem,
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RustCall {
    /// Two or more segments, as seen from where the macro stands.
    pub path: Vec<Name>,
    pub args: Vec<Term>,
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

    /// Visits the variables that the test reads, and those that stand for its sums.
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Test::Entailed(primitive) => primitive.each_var(visit),
            Test::EntailedOfSums(..) => self.primitives().iter().for_each(|it| it.each_var(visit)),
            Test::Compare(a, _, b) => [a, b].into_iter().for_each(|it| it.each_var(visit)),
            Test::Distinct(a, b) | Test::Tail(a, b) => {
                [a, b].into_iter().for_each(|it| it.each_var(visit))
            }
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
            Goal::Or(branches) => branches.iter().flatten().for_each(|goal| goal.each_var(visit)),
            Goal::Fail => {}
        }
    }
}

impl Expr {
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Expr::Int(_) => {}
            Expr::Var(var) => visit(*var),
            Expr::Unary(_, operand) => operand.each_var(visit),
            Expr::Binary(_, a, b) => [a, b].into_iter().for_each(|it| it.each_var(visit)),
            Expr::Rust(call) => call.each_var(visit),
        }
    }
}

impl RustCall {
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        self.args.iter().for_each(|arg| arg.each_var(visit));
    }
}
