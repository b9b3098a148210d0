//! Turning rules about one finite constraint into tests on its arguments' domains.

use super::{Column, Layout, Plan, RuleId};
use crate::logic::{Primitive, Term, VarId};
use crate::program::{Chr, Goal, Origin, Role, Test};
use crate::theory::holds;

pub struct MaskRule {
    pub id: RuleId,
    pub when: Masks,
    pub then: Masks,
    pub removes: bool,
}

/// A superset of each argument's domain, and the pairs of arguments that are equal.
pub struct Masks {
    pub within: Vec<u64>,
    pub equal: Vec<(u8, u8)>,
}

/// Moves a rule into its head's table if it can be said in masks, and says whether it could.
pub(super) fn absorb(plan: &mut Plan, id: RuleId, chr: &Chr) -> bool {
    let (Origin::Mined | Origin::Checked, [head]) = (chr.origin, &chr.heads[..]) else {
        return false;
    };
    let Some(table) = plan.predicate(head.call.pred).table.filter(|_| !head.passive) else {
        return false;
    };
    let table = &mut plan.tables[table.0 as usize];
    let Layout::Masks(_) = table.layout else { return false };
    let columns = table.columns.iter().collect();
    let encoder = Encoder { columns, alphabets: &plan.alphabets, head: &head.call.args };
    let Some((when, then)) = encoder.rule(chr) else { return false };
    for (column, within) in table.columns.iter_mut().zip(&when.within) {
        column.sees_any_change |= *within != column.domain && within.count_ones() > 1;
    }
    if let Layout::Masks(rules) = &mut table.layout {
        rules.push(MaskRule { id, when, then, removes: head.role == Role::Removed });
    }
    true
}

pub(super) struct Encoder<'a> {
    pub columns: Vec<&'a Column>,
    pub alphabets: &'a [Vec<Term>],
    pub head: &'a [Term],
}

impl Encoder<'_> {
    /// What the rule asks and what it tells.
    pub fn rule(&self, chr: &Chr) -> Option<(Masks, Masks)> {
        let whole = || Masks {
            within: self.columns.iter().map(|column| column.domain).collect(),
            equal: Vec::new(),
        };
        let (mut when, mut then) = (whole(), whole());
        for (at, arg) in self.head.iter().enumerate() {
            match arg {
                Term::Var(var) => {
                    let first = self.column(*var)?;
                    when.equal.extend((first < at).then_some((first as u8, at as u8)));
                }
                _ if arg.is_ground() => self.keep(&mut when, at, |letter| Some(letter == arg))?,
                _ => return None,
            }
        }
        for test in &chr.guard {
            let Test::Entailed(primitive) = test else { return None };
            self.add(&mut when, primitive)?;
        }
        for goal in &chr.body {
            match goal {
                Goal::Post(primitive) => self.add(&mut then, primitive)?,
                Goal::Fail => then.within[0] = 0,
                _ => return None,
            }
        }
        Some((when, then))
    }

    fn column(&self, var: VarId) -> Option<usize> {
        self.head.iter().position(|arg| *arg == Term::Var(var))
    }

    /// Narrows a column to the wanted letters. `None` if that cannot be told of one of them.
    fn keep(
        &self,
        masks: &mut Masks,
        column: usize,
        wanted: impl Fn(&Term) -> Option<bool>,
    ) -> Option<()> {
        let letters = self.alphabets[self.columns[column].alphabet.0 as usize].iter().zip(0..);
        let kept = letters.map(|(letter, bit)| Some(u64::from(wanted(letter)?) << bit));
        masks.within[column] &= kept.sum::<Option<u64>>()?;
        Some(())
    }

    fn add(&self, masks: &mut Masks, primitive: &Primitive) -> Option<()> {
        let mut vars = Vec::new();
        primitive.each_var(&mut |var| vars.push(var));
        vars.dedup();
        match (primitive, &vars[..]) {
            (Primitive::Eq(Term::Var(_), Term::Var(_)), &[a, b]) => {
                masks.equal.push((self.column(a)? as u8, self.column(b)? as u8));
            }
            (_, &[var]) => self.keep(masks, self.column(var)?, |letter| {
                holds(&primitive.substitute(&mut |_| letter.clone()), &[])
            })?,
            _ => return None,
        }
        Some(())
    }
}
