//! What a table's rules make of its arguments' domains.

use super::rows::{Rows, count};
use super::{Shape, Strength, Tables, Variant, VariantId};
use crate::core::signature::{Layout, MaskRule, Masks, RuleId, Table};
use crate::core::{Domains, Few};

/// A fixpoint of the rules, but for the aliases after the first, which a second revision finds.
pub(super) struct Outcome {
    pub masks: Few<u64>,
    pub alias: Option<(u8, u8)>,
    pub solved: bool,
}

impl Tables {
    /// Runs a variant's rules, tells `fired` of each that does something, and puts the outcome in the
    /// variant's memo. `None` is a failure.
    pub(super) fn evaluate(
        &mut self,
        domains: &Domains,
        variant: VariantId,
        masks: &[u64],
        fired: &mut dyn FnMut(RuleId),
    ) -> Option<Outcome> {
        let table = self.variants[variant].shape.table;
        self.rows(domains, table);
        let (Variant { shape, memo, .. }, rows) =
            (&mut self.variants[variant], &self.rows[table.0 as usize]);
        let outcome =
            Outcome::of(self.signature.table(table), rows.as_deref()?, shape, masks, fired);
        if let Some(memo) = memo {
            memo.insert(memo.key(masks.iter().copied()), memo.entry(masks, outcome.as_ref()));
        }
        outcome
    }
}

impl Outcome {
    fn of(
        table: &Table,
        supports: &Rows,
        shape: &Shape,
        masks: &[u64],
        fired: &mut dyn FnMut(RuleId),
    ) -> Option<Outcome> {
        let classes = Few::from_slice(&shape.classes);
        let mut state =
            Arguments { table, masks: Few::from_slice(masks), classes, aliases: Few::new() };
        let solved = match (table.layout, shape.strength, table.closed_form) {
            (Layout::Masks(rules), Strength::Rules, None) => {
                state.run(rules, fired)? || (state.check_ground(supports)? && table.drops_solved)
            }
            (_, Strength::Domains, _) => {
                supports.keep_supported(&mut state.masks, &state.classes).map(|_| false)?
            }
            (_, strength, closed_form) => {
                let solved = state.close(supports);
                if solved.is_none() || state.masks[..] != *masks || !state.aliases.is_empty() {
                    closed_form.into_iter().for_each(&mut *fired);
                }
                let solved = solved? && (table.drops_solved || strength == Strength::Rows);
                // Hand-written rules may stand beside the closed form.
                match table.layout {
                    Layout::Masks(rules) => state.run(rules, fired)? || solved,
                    Layout::Wide => solved,
                }
            }
        };
        let Arguments { masks, mut aliases, .. } = state;
        aliases.retain(|&mut (a, _)| !masks[usize::from(a)].is_power_of_two());
        Some(Outcome {
            masks,
            alias: aliases.first().copied(),
            solved: solved && aliases.len() < 2,
        })
    }
}

struct Arguments<'a> {
    table: &'a Table,
    masks: Few<u64>,
    classes: Few<u8>,
    aliases: Few<(u8, u8)>,
}

impl Arguments<'_> {
    fn may_alias(&self, a: usize, b: usize) -> bool {
        self.table.columns[a].alphabet == self.table.columns[b].alphabet
    }

    fn are_equal(&self, a: usize, b: usize) -> bool {
        let same_value = self.masks[a] == self.masks[b] && self.masks[a].is_power_of_two();
        self.classes[a] == self.classes[b] || (same_value && self.may_alias(a, b))
    }

    fn entail(&self, Masks(within, equal): &Masks) -> bool {
        self.masks.iter().zip(*within).all(|(mask, within)| mask & !within == 0)
            && equal.iter().all(|&(a, b)| self.are_equal(a.into(), b.into()))
    }

    fn narrow(&mut self, column: usize, within: u64) -> Option<()> {
        let class = self.classes[column];
        for (mask, _) in self.masks.iter_mut().zip(&self.classes).filter(|(_, c)| **c == class) {
            *mask &= within;
        }
        (self.masks[column] != 0).then_some(())
    }

    fn alias(&mut self, a: usize, b: usize) -> Option<()> {
        if !self.are_equal(a, b) {
            let both = if self.may_alias(a, b) { self.masks[a] & self.masks[b] } else { 0 };
            let (kept, gone) =
                (self.classes[a].min(self.classes[b]), self.classes[a].max(self.classes[b]));
            self.classes.iter_mut().filter(|class| **class == gone).for_each(|class| *class = kept);
            self.aliases.push((a as u8, b as u8));
            self.narrow(a, both)?;
        }
        Some(())
    }

    /// Fires rules until none adds anything, and says whether one removed the constraint.
    fn run(&mut self, rules: &[MaskRule], fired: &mut dyn FnMut(RuleId)) -> Option<bool> {
        let applies = |state: &Self, rule: &MaskRule| {
            state.entail(&rule.when) && (rule.removes || !state.entail(&rule.then))
        };
        while let Some(rule) = rules.iter().find(|rule| applies(self, rule)) {
            fired(rule.id);
            let Masks(within, equal) = rule.then;
            within.iter().enumerate().try_for_each(|(column, &mask)| self.narrow(column, mask))?;
            equal.iter().try_for_each(|&(a, b)| self.alias(a.into(), b.into()))?;
            if rule.removes {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Fails on ground arguments that are not a row, and says whether they are one.
    fn check_ground(&self, supports: &Rows) -> Option<bool> {
        let ground = self.masks.iter().all(|mask| mask.is_power_of_two());
        (!ground || count(&supports.possible(&self.masks, &self.classes)) > 0).then_some(ground)
    }

    /// Applies every valid membership and equality rule, and says whether only rows are left.
    fn close(&mut self, supports: &Rows) -> Option<bool> {
        let rows = supports.keep_supported(&mut self.masks, &self.classes)?;
        for b in 1..self.masks.len() {
            for a in 0..b {
                if self.masks[a] == self.masks[b]
                    && self.may_alias(a, b)
                    && !self.are_equal(a, b)
                    && supports.agree(&rows, (a, b), self.masks[a])
                {
                    self.alias(a, b)?;
                }
            }
        }
        let firsts = self.masks.iter().zip(&self.classes).zip(0..).filter(|((_, c), at)| *c == at);
        let sizes = firsts.map(|((mask, _), _)| u64::from(mask.count_ones()));
        Some(sizes.fold(1, u64::saturating_mul) == count(&rows))
    }
}
