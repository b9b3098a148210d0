//! `RuleSet` to `Plan`: how each constraint is stored, and how each rule finds its heads.
//!
//! A rule takes one of two paths. One that speaks only of a single finite constraint's domains
//! becomes a mask in that constraint's [`Table`]. Any other gets an [`Occurrence`] for each head, and
//! its constraints are kept in a [`Pool`].

mod clauses;
mod join;
mod logic;
mod masks;
mod pools;
mod procedures;
mod schedule;
mod table_pairs;
mod tables;

pub use clauses::{Clause, Recursion};
pub use join::{Lookup, Occurrence, Way};
pub use logic::{Implication, Logic};
pub use masks::{MaskRule, Masks};
pub use pools::{Mode, Pool};
pub use procedures::Procedure;
pub use schedule::{Body, Check, Scheduled};
pub use table_pairs::TablePair;
pub use tables::{AlphabetId, Column, Layout, Table};

use crate::logic::{Call, PredId, Primitive, Set, Term, VarId};
use crate::print;
use crate::program::{Chr, Goal, Head, Native, Operands, Origin, Program, Role, Sort, Test};
use crate::rules::{Consistency, Reach, RuleSet, Walk};

pub struct Plan<'a> {
    pub program: &'a Program,
    /// The text of `RULES`.
    pub listing: String,
    /// The same without the minor rules, for the module's documentation.
    pub manual: String,
    /// The text of each rule that can fire, by [`RuleId`].
    pub texts: Vec<String>,
    pub alphabets: Vec<Vec<Term>>,
    pub tables: Vec<Table>,
    pub table_pairs: Vec<TablePair>,
    /// The rules outside the tables, in order of priority.
    pub rules: Vec<Rule>,
    /// By [`PredId`].
    pub predicates: Vec<Predicate>,
    pub search: SearchRules,
}

/// An index into [`Plan::texts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RuleId(pub u32);

/// An index into [`Plan::tables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableId(pub u32);

pub struct Rule {
    /// `None` for the rule that gives a predicate set semantics, which no trace shows.
    pub id: Option<RuleId>,
    pub chr: Chr,
    pub history: History,
}

/// What keeps a rule from firing twice on the same constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum History {
    /// Nothing is needed: it removes one of them, or its one head is active only once.
    Needless,
    /// Its heads are active only once each, so it is enough that the youngest is the active one.
    Youngest,
    /// This bit in its one head.
    Bit(u32),
    Recorded,
}

pub struct Predicate {
    pub modes: Vec<Mode>,
    /// What posting narrows each argument to, beyond what its table or its mode does.
    pub domains: Vec<Option<Set>>,
    pub table: Option<TableId>,
    pub pool: Option<Pool>,
    pub occurrences: Vec<Occurrence>,
    /// For proofs, if it is defined and has no table.
    pub clauses: Option<(Recursion, Vec<Clause>)>,
    /// The same, compiled.
    pub procedure: Option<Procedure>,
    pub logic: Logic,
    pub walking: Option<Walking>,
    pub reach: Option<Reach>,
}

/// What a call on lists lays beside its rules.
pub enum Walking {
    Steps(Walk),
    AllDifferent,
}

impl Predicate {
    /// Whether a stored call has a word after its arguments.
    pub fn has_ticket(&self) -> bool {
        self.table.is_some() || self.walking.is_some()
    }
}

/// What the rules outside the tables mean to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchRules {
    /// They say nothing that arc-consistent tables do not.
    Restate,
    Prune,
    /// A rule posts a constraint that needs a proof of its own: the rule is unchecked, or it removes
    /// a constraint on a table, which was never a goal of the proof.
    Define,
}

impl Plan<'_> {
    pub fn predicate(&self, pred: PredId) -> &Predicate {
        &self.predicates[pred.index()]
    }

    pub fn has_passive_heads(&self) -> bool {
        let written = self.rules.iter().filter(|rule| rule.id.is_some());
        written.flat_map(|rule| &rule.chr.heads).any(|head| head.passive)
    }

    /// Whether it has rules that keep SWI-Prolog's order.
    pub fn is_prolog(&self) -> bool {
        self.rules.iter().any(|rule| rule.chr.operands != Operands::Integers)
    }

    /// Whether it is free of cuts, conditions and builtins, and its helpers of tests on how terms stand.
    pub fn is_steadfast(&self) -> bool {
        let commits =
            |goal: &Goal| matches!(goal, Goal::Cut(..) | Goal::If(..) | Goal::Builtin(..));
        let inspects =
            |goal: &Goal| matches!(goal, Goal::Check(test) if !matches!(test, Test::Compare(..)));
        let mut rules = self.rules.iter().map(|rule| &rule.chr).chain(&self.program.helpers);
        rules.all(|chr| chr.run().is_empty() && !chr.goals().into_iter().any(commits))
            && !self.program.helpers.iter().flat_map(Chr::goals).any(inspects)
    }

    /// Whether some guard may compare two variables.
    pub fn asks_order(&self) -> bool {
        self.rules.iter().flat_map(|rule| rule.chr.tests()).any(|test| {
            matches!(
                test,
                Test::Entailed(Primitive::Compare(..) | Primitive::Ne(..))
                    | Test::EntailedOfSums(..)
                    | Test::Follows(_)
                    | Test::Denied(_)
            )
        })
    }

    fn name_rule(&mut self, text: String) -> RuleId {
        self.texts.push(text);
        RuleId(self.texts.len() as u32 - 1)
    }
}

pub fn plan<'a>(program: &'a Program, rules: &RuleSet) -> Plan<'a> {
    let mut plan = Plan {
        program,
        listing: print::listing(program, rules),
        manual: print::main_listing(program, rules),
        texts: Vec::new(),
        alphabets: Vec::new(),
        tables: Vec::new(),
        table_pairs: Vec::new(),
        rules: Vec::new(),
        predicates: Vec::new(),
        search: SearchRules::Prune,
    };
    for pred in program.pred_ids() {
        let (modes, domains) = pools::arguments(program, rules, pred);
        let (table, pool, occurrences, clauses, logic) = Default::default();
        let (analysis, native) = (rules.analysis(pred), program.predicate(pred).native);
        let walking = (native == Some(Native::AllDifferent)).then_some(Walking::AllDifferent);
        let (walking, reach) =
            (walking.or(analysis.walk.clone().map(Walking::Steps)), analysis.reach);
        plan.predicates.push(Predicate {
            walking,
            reach,
            modes,
            domains,
            table,
            pool,
            occurrences,
            clauses,
            procedure: None,
            logic,
        });
    }
    tables::lay_out(&mut plan, rules);
    clauses::prepare(&mut plan, rules);
    for chr in &rules.rules {
        let id = plan.name_rule(print::chr(program, chr));
        if let Some(pair) = table_pairs::absorb(&plan, id, chr) {
            plan.table_pairs.push(pair);
        } else if !masks::absorb(&mut plan, id, chr) {
            let chr = disjoint(program, chr);
            plan.rules.push(Rule { id: Some(id), chr, history: History::Needless });
        }
    }
    plan.search = search_rules(&plan, rules);
    logic::describe(&mut plan, rules);
    procedures::choose(&mut plan);
    pools::allot(&mut plan);
    table_pairs::spare_pooled(&mut plan);
    let defined = |pred: &PredId| program.predicate(*pred).is_defined();
    let sets =
        program.pred_ids().filter(defined).filter(|&pred| plan.predicate(pred).pool.is_some());
    let sets: Vec<Rule> = sets.map(|pred| set_semantics(program, pred)).collect();
    plan.rules.splice(..0, sets);
    join::plan_occurrences(&mut plan);
    pools::choose_watches(&mut plan);
    pools::choose_histories(&mut plan);
    join::hasten_unfolding(&mut plan);
    plan
}

/// `c(X...) \ c(X...) <=> true`, where the active constraint is the one to go.
fn set_semantics(program: &Program, pred: PredId) -> Rule {
    let arity = program.predicate(pred).arity();
    let call = Call { pred, args: Term::variables(arity) };
    let head = |role, passive| Head { call: call.clone(), role, passive };
    let chr = Chr {
        name: None,
        variables: (0..arity).map(|at| format!("X{at}").into()).collect(),
        heads: vec![head(Role::Kept, true), head(Role::Removed, false)],
        guard: Vec::new(),
        body: Vec::new(),
        origin: Origin::Mined,
        operands: Operands::Integers,
    };
    Rule { id: None, chr, history: History::Needless }
}

/// Adds to one alternative of a splitting rule that the other does not hold, where that can be said,
/// so that search does not cover the same ground twice, and twice again for each further rule.
fn disjoint(program: &Program, rule: &Chr) -> Chr {
    let mut chr = rule.clone();
    if let (Origin::Splitting, [Goal::Or(alternatives)]) = (chr.origin, &mut chr.body[..])
        && let [first, second] = &mut alternatives[..]
    {
        match negation(program, &rule.heads, first) {
            Some(negation) => second.push(Goal::Post(negation)),
            None => first.extend(negation(program, &rule.heads, second).map(Goal::Post)),
        }
    }
    chr
}

/// What holds exactly when an alternative does not. There is none if it has a variable of its own,
/// or compares one that may be no integer.
fn negation(program: &Program, heads: &[Head], alternative: &[Goal]) -> Option<Primitive> {
    let [Goal::Post(primitive)] = alternative else { return None };
    let needs_integers = matches!(primitive, Primitive::Compare(..));
    let arguments = heads
        .iter()
        .flat_map(|Head { call, .. }| call.args.iter().zip(&program.predicate(call.pred).sorts));
    let fitting = arguments.filter(|(_, sort)| !needs_integers || **sort == Sort::Int);
    let known = VarId::all_in(&fitting.map(|(arg, _)| arg.clone()).collect::<Vec<_>>());
    let mut is_closed = true;
    primitive.each_var(&mut |var| is_closed &= known.contains(&var));
    primitive.opposite().filter(|_| is_closed)
}

fn search_rules(plan: &Plan, rules: &RuleSet) -> SearchRules {
    let needs_proof = |goal: &Goal| matches!(goal, Goal::Call(call) | Goal::Solve(call) if plan.predicate(call.pred).clauses.is_some());
    let restates = |chr: &Chr| match (chr.origin, &chr.heads[..]) {
        (Origin::Splitting, _) => true,
        (Origin::Mined, [head]) => {
            let rewrites = chr.body.iter().any(|goal| matches!(goal, Goal::Call(_)));
            plan.predicate(head.call.pred).table.is_some()
                && rewrites
                && rules.analysis(head.call.pred).consistency == Consistency::Arc
        }
        _ => false,
    };
    let mut all = plan.rules.iter().map(|rule| &rule.chr);
    let removes_table =
        |head: &Head| head.role == Role::Removed && plan.predicate(head.call.pred).table.is_some();
    let owes = |chr: &Chr| chr.origin == Origin::Unchecked || chr.heads.iter().any(removes_table);
    if all
        .clone()
        .chain(&plan.program.helpers)
        .any(|chr| owes(chr) && chr.goals().into_iter().any(needs_proof))
    {
        SearchRules::Define
    } else if all.all(restates) && plan.predicates.iter().all(|it| it.walking.is_none()) {
        SearchRules::Restate
    } else {
        SearchRules::Prune
    }
}
