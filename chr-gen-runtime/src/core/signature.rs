//! The static description of a solver, which generated code hands to the runtime.

use super::{Symbol, View, id};

id! {
    /// An index into [`Signature::predicates`].
    pub PredId
}
id! {
    /// An index into [`Signature::rules`].
    pub RuleId
}
id! {
    /// An index into [`Signature::sets`].
    pub SetId
}
id! {
    /// An index into [`Signature::alphabets`].
    pub AlphabetId
}
id! {
    /// An index into [`Signature::tables`].
    pub TableId
}

#[derive(Debug)]
pub struct Signature {
    /// The text of each [`Symbol`] after `[]` and `[|]`.
    pub symbols: &'static [&'static str],
    pub sets: &'static [Set],
    /// Lists of ground terms in labelling order. Those of [`Layout::Masks`] tables have at most 64
    /// members and are disjoint, so that a variable's domain is one word whatever is posted on it.
    pub alphabets: &'static [&'static [Pattern]],
    pub tables: &'static [Table],
    pub predicates: &'static [Predicate],
    /// The text of each rule.
    pub rules: &'static [&'static str],
    /// Whether some guard asks about the order of two variables.
    pub asks_order: bool,
    /// Whether some head is passive, so that aliasing must wake the constraints of both variables.
    pub has_passive_heads: bool,
    pub search: SearchRules,
}

impl Signature {
    /// For a store of primitive constraints alone.
    pub const EMPTY: Signature = Signature {
        symbols: &[],
        sets: &[],
        alphabets: &[],
        tables: &[],
        predicates: &[],
        rules: &[],
        asks_order: false,
        has_passive_heads: false,
        search: SearchRules::Prune,
    };

    pub(crate) fn predicate(&self, pred: PredId) -> &'static Predicate {
        &self.predicates[pred.0 as usize]
    }

    /// That of a predicate with a table or with clauses.
    pub(crate) fn arity(&self, pred: PredId) -> usize {
        match self.predicate(pred).meaning {
            Meaning::Table(table) => self.table(table).columns.len(),
            Meaning::Clauses(_, [first, ..]) => first.head.len(),
            _ => 0,
        }
    }

    pub(crate) fn table(&self, table: TableId) -> &'static Table {
        &self.tables[table.0 as usize]
    }

    pub(crate) fn rule(&self, rule: RuleId) -> &'static str {
        self.rules[rule.0 as usize]
    }
}

/// What the rules outside the tables mean to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchRules {
    /// They only restate what arc-consistent tables enforce, so search does not run them.
    Restate,
    /// They follow from the clauses, and prune.
    Prune,
    /// Some post constraints that no goal of a proof implies, so those need proofs too.
    Define,
}

#[derive(Debug)]
pub enum Pattern {
    Var(u32),
    Int(i64),
    Atom(Symbol),
    Compound(Symbol, &'static [Pattern]),
}

impl Pattern {
    /// Whether it may unify with a term, by a look at their tops.
    #[inline]
    pub(crate) fn may_match(&self, term: View) -> bool {
        match (self, term) {
            (Pattern::Var(_), _) | (_, View::Var(_)) => true,
            (&Pattern::Int(a), View::Int(b)) => a == b,
            (&Pattern::Atom(a), View::Atom(b)) => a == b,
            (&Pattern::Compound(f, a), View::Compound(g, b)) => f == g && a.len() == b.len(),
            _ => false,
        }
    }
}

/// Inclusive ranges and other ground terms.
#[derive(Debug)]
pub struct Set(pub &'static [(i64, i64)], pub &'static [Pattern]);

#[derive(Debug)]
pub struct Predicate {
    pub name: &'static str,
    pub meaning: Meaning,
}

#[derive(Debug)]
pub enum Meaning {
    /// A declared constraint, which needs no proof.
    Rules,
    Table(TableId),
    Clauses(Recursion, &'static [Clause]),
    /// The negation of another predicate. It waits in the store until it is decided.
    Negation(PredId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    None,
    /// Each recursive call takes a part of an argument.
    Structural,
    /// A call can lead back to itself, so proofs try tabling first.
    General,
}

#[derive(Debug)]
pub struct Clause {
    pub variables: u32,
    pub head: &'static [Pattern],
    pub body: &'static [(Literal, &'static [Pattern])],
}

impl Clause {
    /// Whether some goal has a compound term as an argument.
    pub(crate) fn builds_terms(&self) -> bool {
        self.body.iter().flat_map(|goal| goal.1).any(|it| matches!(it, Pattern::Compound(..)))
    }
}

/// What a search that learns may know of a predicate, beyond its [`Meaning`]. Generated code builds
/// it by its functions, so that it can grow.
#[derive(Clone, Copy, Debug)]
pub struct Logic {
    /// Whether a rule that is not logic could fire on a constraint, or on one that it leads to.
    pub(crate) is_procedural: bool,
    pub(crate) rules: &'static [Implication],
    /// Arguments of which the first grows as the predicate recurs, and never outgrows the second.
    pub(crate) accumulators: &'static [[u8; 2]],
}

impl Logic {
    pub const PROCEDURAL: Logic = Logic { is_procedural: true, ..Logic::new(&[]) };

    #[must_use]
    pub const fn new(rules: &'static [Implication]) -> Logic {
        Logic { is_procedural: false, rules, accumulators: &[] }
    }

    #[must_use]
    pub const fn with_accumulators(self, accumulators: &'static [[u8; 2]]) -> Logic {
        Logic { accumulators, ..self }
    }
}

type Goals = &'static [(Literal, &'static [Pattern])];

/// A valid rule with one head, as data.
#[derive(Debug)]
pub struct Implication {
    pub(crate) variables: u32,
    pub(crate) head: &'static [Pattern],
    pub(crate) guard: Goals,
    /// `None` for a failure.
    pub(crate) body: Option<Goals>,
}

impl Implication {
    #[must_use]
    pub const fn new(
        variables: u32,
        head: &'static [Pattern],
        guard: Goals,
        body: Option<Goals>,
    ) -> Self {
        Implication { variables, head, guard, body }
    }
}

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Le,
    Eq,
    Ne,
}

impl Relation {
    #[inline]
    pub(crate) fn holds(self, sum: i128) -> bool {
        match self {
            Relation::Le => sum <= 0,
            Relation::Eq => sum == 0,
            Relation::Ne => sum != 0,
        }
    }
}

/// What a goal in a clause says of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Call(PredId),
    Eq,
    Ne,
    /// With these coefficients and this constant added, they stand in the relation to zero.
    Linear(&'static [i128], i128, Relation),
    In(SetId),
    NotIn(SetId),
    Integer,
    /// They are integers, and the third is the product of the other two.
    Product,
    NotInteger,
    /// It is no compound term of this name and arity.
    NotFunctor(Symbol, u32),
}

/// A finite relation with its single-headed rules.
#[derive(Debug)]
pub struct Table {
    pub predicate: PredId,
    pub columns: &'static [Column],
    /// Each row's positions in its columns' alphabets: a byte each with masks, and otherwise two,
    /// the low one first.
    pub rows: &'static [u8],
    pub layout: Layout,
    /// The name of the closed form, if the rows stand for all membership and equality rules.
    pub closed_form: Option<RuleId>,
    /// Whether a constraint is dropped once every assignment left is a row.
    pub drops_solved: bool,
}

impl Table {
    pub(crate) fn len(&self) -> usize {
        let width = if let Layout::Wide = self.layout { 2 } else { 1 };
        self.rows.len() / (width * self.columns.len())
    }

    /// The position in its column's alphabet of one value of one row.
    #[inline]
    pub(crate) fn position(&self, row: usize, column: usize) -> usize {
        let at = row * self.columns.len() + column;
        match self.layout {
            Layout::Masks(_) => self.rows[at].into(),
            Layout::Wide => u16::from_le_bytes([self.rows[2 * at], self.rows[2 * at + 1]]).into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    /// Domains are words, and these rules are tests on them.
    Masks(&'static [MaskRule]),
    /// Domains are general sets.
    Wide,
}

#[derive(Debug)]
pub struct Column {
    pub alphabet: AlphabetId,
    /// The members of the alphabet that occur in the column, as a mask.
    pub domain: u64,
    pub wake: Wake,
}

/// The changes to a variable that some rule can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    WhenBound,
    OnAnyChange,
}

/// A rule whose guard and body speak only of domains and equal arguments.
#[derive(Debug)]
pub struct MaskRule {
    pub id: RuleId,
    pub when: Masks,
    /// An empty domain here makes it a failure rule.
    pub then: Masks,
    pub removes: bool,
}

/// A superset of each argument's domain, and the pairs of arguments that are equal.
#[derive(Debug)]
pub struct Masks(pub &'static [u64], pub &'static [(u8, u8)]);

/// A rule with two heads, both on tables with masks and at most eight columns.
#[derive(Debug)]
pub struct Join {
    pub(crate) rule: RuleId,
    pub(crate) heads: [TableId; 2],
    /// Each argument of the first head that is also one of the second.
    pub(crate) shared: &'static [(u8, u8)],
    /// Over the arguments of the first head and then of the second.
    pub(crate) then: Masks,
    pub(crate) removes_second: bool,
}

impl Join {
    #[must_use]
    pub const fn new(
        rule: u32,
        [first, second]: [u32; 2],
        shared: &'static [(u8, u8)],
        then: Masks,
        removes_second: bool,
    ) -> Join {
        let heads = [TableId(first), TableId(second)];
        Join { rule: RuleId(rule), heads, shared, then, removes_second }
    }
}
