//! Why a table removed some values.
//!
//! The answer is a membership rule: *if the other arguments lie within these masks, this one has none
//! of those values*. The domains at the time are the guard of one such rule. Widening each in turn,
//! as far as the rows allow, makes it a rule that no other subsumes, as a mined one would be.

use alloc::vec::Vec;

use super::Tables;
use crate::core::{Atom, Claim, Domains, Few, InstanceId, Position};

impl Tables {
    /// The atoms that made an instance infer `atom`, or fail, at a position.
    pub fn explain(
        &self,
        domains: &Domains,
        id: InstanceId,
        atom: Atom,
        at: Position,
        out: &mut Vec<Atom>,
    ) {
        let (vars, shape) = (self.args_of(id), &self.variants[self.instances[id].variant].shape);
        let supports = self.rows[shape.table.0 as usize].as_ref().expect("it has been revised");
        let (mut masks, mut narrowed) = (Few::new(), Few::new());
        for (column, &var) in vars.iter().enumerate() {
            masks.push(match atom.claim() {
                Claim::Within(kept) if atom.var() == var => !kept,
                _ => {
                    let (mask, made) = domains.mask_before(var, at);
                    let is_first = usize::from(shape.classes[column]) == column;
                    narrowed.extend((made != Position::NONE && is_first).then_some((made, column)));
                    mask
                }
            });
        }
        // The last to change is the first to be let go, which lets the search jump further back.
        narrowed.sort_unstable();
        for &(_, column) in narrowed.iter().rev() {
            let var = vars[column];
            let set = |masks: &mut [u64], mask| {
                masks
                    .iter_mut()
                    .zip(vars)
                    .filter(|(_, it)| **it == var)
                    .for_each(|(it, _)| *it = mask);
            };
            let root = domains.mask_before(var, Position(0)).0;
            let (kept, removed) = (masks[column], root & !masks[column]);
            set(&mut masks, removed);
            let needed = supports.held(&supports.possible(&masks, &shape.classes), column, removed);
            set(&mut masks, kept | (removed & !needed));
            out.extend((needed != 0).then(|| Atom::within(var, !needed)));
        }
    }
}
