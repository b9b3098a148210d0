//! Finding the first of the variables with the fewest values, without looking at them all.

use alloc::vec::Vec;

use crate::core::Id;
use crate::propagators::{Network, NetworkMark};

/// A size and a variable's number. `NONE` is for one that is not to be labelled.
type Entry = (u128, usize);

const NONE: Entry = (u128::MAX, usize::MAX);

/// A tournament: the leaves are the variables, and each node above holds the lesser of its two.
#[derive(Default)]
pub(super) struct Smallest {
    tree: Vec<Entry>,
    /// The variables whose sizes may have changed.
    changed: Vec<usize>,
}

impl Smallest {
    #[inline]
    pub fn note_change(&mut self, var: usize) {
        self.changed.push(var);
    }

    /// Notes the removals of a network from the `known`th on.
    #[inline]
    pub fn follow(&mut self, network: &Network, known: &mut usize) {
        self.changed.extend(network.removals()[*known..].iter().map(|it| it.node.index()));
        *known = network.removals().len();
    }

    /// Notes those that a rollback is about to undo.
    #[inline]
    pub fn follow_back(&mut self, network: &Network, mark: NetworkMark, known: &mut usize) {
        let undone = network.removals().get(mark.removals as usize..*known).unwrap_or_default();
        self.changed.extend(undone.iter().map(|it| it.node.index()));
        *known -= undone.len();
    }

    /// The answer among `count` variables.
    pub fn find(&mut self, count: usize, size: impl Fn(usize) -> Option<u128>) -> Option<usize> {
        let entry =
            |var| if var < count { size(var).map_or(NONE, |size| (size, var)) } else { NONE };
        if self.tree.len() < 2 * count {
            self.tree = alloc::vec![NONE; 2 * count.next_power_of_two()];
            self.changed.extend(0..count);
        }
        let leaves = self.tree.len() / 2;
        for var in self.changed.drain(..).filter(|&var| var < leaves) {
            let (mut at, mut least) = (leaves + var, entry(var));
            while at > 0 && core::mem::replace(&mut self.tree[at], least) != least {
                least = least.min(self.tree[at ^ 1]);
                at /= 2;
            }
        }
        self.tree.get(1).filter(|&&least| least != NONE).map(|least| least.1)
    }
}
