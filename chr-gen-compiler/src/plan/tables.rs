//! Laying out finite relations: an alphabet for each column, and rows as positions in them.

use std::collections::{BTreeMap, BTreeSet};

use super::{MaskRule, Plan, RuleId, TableId};
use crate::logic::{PredId, Term};
use crate::print;
use crate::program::Program;
use crate::rules::RuleSet;

/// An index into [`Plan::alphabets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AlphabetId(pub u32);

pub struct Table {
    pub predicate: PredId,
    pub columns: Vec<Column>,
    /// Each value's position in its alphabet: a byte with masks, and otherwise two, the low first.
    pub rows: Vec<u8>,
    pub layout: Layout,
    pub closed_form: Option<RuleId>,
    pub drops_solved: bool,
}

impl Table {
    /// The first of its rules that removes the constraint.
    pub fn first_removal(&self) -> Option<RuleId> {
        let Layout::Masks(rules) = &self.layout else { return None };
        rules.iter().find(|rule| rule.removes).map(|rule| rule.id)
    }
}

pub enum Layout {
    Masks(Vec<MaskRule>),
    Wide,
}

pub struct Column {
    pub alphabet: AlphabetId,
    /// The letters that occur in it, if the layout has masks.
    pub domain: u64,
    /// Whether some rule can tell a change of domain that leaves several values.
    pub sees_any_change: bool,
}

const WORD: usize = 64;

type Letters = BTreeSet<Term>;

pub(super) fn lay_out(plan: &mut Plan, rules: &RuleSet) {
    let program = plan.program;
    let mut shared: Vec<Letters> = Vec::new();
    let mut relations = Vec::new();
    for pred in program.pred_ids() {
        let analysis = rules.analysis(pred);
        let has_cells = |rows: &[Vec<Term>]| rows.first().is_some_and(|row| !row.is_empty());
        if let Some(table) = analysis.table.as_ref().filter(|table| has_cells(&table.rows)) {
            let columns: Vec<Letters> =
                analysis.domains.iter().flatten().map(|domain| domain.iter().collect()).collect();
            let merged = program.options.masks.then(|| merge(&shared, &columns)).flatten();
            relations.push((pred, table, columns, merged.is_some()));
            shared = merged.unwrap_or(shared);
        }
    }
    plan.alphabets = shared.iter().map(|letters| in_labelling_order(program, letters)).collect();
    for (pred, table, columns, masks) in relations {
        let mut positions: Vec<BTreeMap<Term, u16>> = Vec::new();
        let mut column = |letters: Letters| {
            let at = shared.iter().position(|it| masks && !it.is_disjoint(&letters));
            let at = at.unwrap_or_else(|| {
                plan.alphabets.push(letters.iter().cloned().collect());
                plan.alphabets.len() - 1
            });
            let places: BTreeMap<Term, u16> =
                plan.alphabets[at].iter().cloned().zip(0..=u16::MAX).collect();
            let domain = if masks { letters.iter().map(|it| 1 << places[it]).sum() } else { 0 };
            positions.push(places);
            Column { alphabet: AlphabetId(at as u32), domain, sees_any_change: table.closed_form }
        };
        let columns = columns.into_iter().map(&mut column).collect();
        let mut rows = Vec::new();
        for row in &table.rows {
            for (value, places) in row.iter().zip(&positions) {
                rows.extend_from_slice(&places[value].to_le_bytes()[..if masks { 1 } else { 2 }]);
            }
        }
        let predicate = program.predicate(pred);
        let closed_form = table.closed_form.then(|| {
            plan.name_rule(format!(
                "the table of {}/{}",
                print::atom(&predicate.name),
                predicate.arity()
            ))
        });
        plan.predicates[pred.index()].table = Some(TableId(plan.tables.len() as u32));
        plan.predicates[pred.index()].domains.fill(None);
        let layout = if masks { Layout::Masks(Vec::new()) } else { Layout::Wide };
        let drops_solved = table.drops_solved;
        plan.tables.push(Table {
            predicate: pred,
            columns,
            rows,
            layout,
            closed_form,
            drops_solved,
        });
    }
}

/// Adds some columns to disjoint alphabets, joining those that they overlap. `None` if that makes
/// one too large for a word.
fn merge(alphabets: &[Letters], columns: &[Letters]) -> Option<Vec<Letters>> {
    let mut alphabets = alphabets.to_vec();
    for column in columns {
        let mut joined = column.clone();
        alphabets.extract_if(.., |it| !it.is_disjoint(column)).for_each(|it| joined.extend(it));
        if joined.len() > WORD {
            return None;
        }
        alphabets.push(joined);
    }
    Some(alphabets)
}

/// Integers ascending, the atoms of enumerations as declared, and then the rest.
fn in_labelling_order(program: &Program, letters: &Letters) -> Vec<Term> {
    let declared = || program.enumerations.iter().flat_map(|enumeration| &enumeration.values);
    let mut letters: Vec<Term> = letters.iter().cloned().collect();
    letters.sort_by_cached_key(|letter| match letter {
        Term::Int(_) => 0,
        Term::Atom(name) => declared().position(|it| it == name).map_or(usize::MAX, |at| at + 1),
        Term::Var(_) | Term::Compound(..) => usize::MAX,
    });
    letters
}
