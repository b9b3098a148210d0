//! Domains as machine words.

use super::State;
use crate::error::{Flow, require};
use crate::signature::{AlphabetId, Wake};
use crate::store::trail::Undo;
use crate::store::variable::Domain;
use crate::store::{Store, Value, VarId};

/// The positions of the set bits, ascending.
#[inline]
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(bit)
    })
}

impl Store {
    #[inline]
    pub(crate) fn alphabet(&self, alphabet: AlphabetId) -> &[Value] {
        &self.statics.alphabets[alphabet.0 as usize]
    }

    #[inline]
    pub(in crate::store) fn letter(&self, alphabet: AlphabetId, bit: u32) -> Value {
        self.alphabet(alphabet)[bit as usize]
    }

    /// The bit of a ground, resolved term, or none if it is not in the alphabet.
    pub(in crate::store) fn mask_of(&self, alphabet: AlphabetId, ground: Value) -> u64 {
        let letters = self.alphabet(alphabet);
        let bit = self.find_constant(ground).and_then(|it| letters.iter().position(|&l| l == it));
        bit.map_or(0, |bit| 1 << bit)
    }

    /// The alphabet and the mask of an unbound variable, if its domain is a word.
    #[inline]
    pub(crate) fn mask(&self, var: VarId) -> Option<(AlphabetId, u64)> {
        let Domain::Small(alphabet) = self.vars[var].domain else { return None };
        Some((alphabet, self.masks[var]))
    }

    /// Narrows a variable to the letters that `within` selects, and makes its domain a word.
    pub(in crate::store) fn make_small(
        &mut self,
        var: VarId,
        alphabet: AlphabetId,
        within: u64,
    ) -> Flow {
        if let Domain::Small(own) = self.vars[var].domain {
            require(own == alphabet)?;
            return self.narrow_mask(var, within);
        }
        let letters = self.alphabet(alphabet).iter().zip(0..);
        let admitted = letters.filter(|&(&letter, _)| self.admits(var, letter));
        let mask = admitted.map(|(_, bit)| 1 << bit).sum::<u64>() & within;
        require(mask != 0)?;
        self.masks[var] = mask;
        self.set_domain(var, Domain::Small(alphabet));
        Ok(())
    }

    #[inline]
    pub(crate) fn narrow_mask(&mut self, var: VarId, within: u64) -> Flow {
        require(self.masks[var] & within != 0)?;
        self.remove_bits(var, !within);
        Ok(())
    }

    /// Takes values from a domain that has others.
    #[inline(always)]
    pub(super) fn remove_bits(&mut self, var: VarId, removed: u64) {
        let before = self.masks[var];
        let mask = before & !removed;
        if mask == before {
            return;
        }
        self.masks[var] = mask;
        self.tables.narrowed.push((var, before));
        let bound = mask.is_power_of_two();
        for watch in &self.vars[var].tables {
            if bound || watch.wake == Wake::OnAnyChange {
                self.tables.enqueue(watch.instance);
            }
        }
        self.touch(var);
    }

    /// Unifies two variables whose domains are words over one alphabet.
    pub(in crate::store) fn alias_small(&mut self, a: VarId, b: VarId) -> Flow {
        let both = self.masks[a] & self.masks[b];
        self.narrow_mask(a, both)?;
        self.narrow_mask(b, both)?;
        if both.is_power_of_two() {
            return Ok(());
        }
        let (from, to) = self.merge(a, b);
        self.trail.push(Undo::TableWatches(to, self.vars[to].tables.len()));
        for at in 0..self.vars[from].tables.len() {
            let watch = self.vars[from].tables[at];
            let instance = self.tables.instances[watch.instance];
            if instance.state == State::Dropped {
                continue;
            }
            let mut met = false;
            let first = instance.first as usize;
            for at in first..first + self.tables.variants[instance.variant].arity {
                let arg = &mut self.tables.args[at];
                met |= *arg == to;
                if *arg == from {
                    *arg = to;
                    self.tables.replaced.push((at as u32, from));
                }
            }
            if met {
                self.reshape(watch.instance);
            }
            if !met || watch.wake == Wake::OnAnyChange {
                self.vars[to].tables.push(watch);
            }
        }
        Ok(())
    }
}
