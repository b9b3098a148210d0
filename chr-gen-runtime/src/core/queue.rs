//! The constraints that are due to be revised.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::{GlobalId, InstanceId, PairId, PendingId, ReifiedId, SumId, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Table(InstanceId),
    Pair(PairId),
    Pending(PendingId),
    Sum(SumId),
    /// The network of all tables that have no masks.
    Wide,
    Reified(ReifiedId),
    /// More is known of a variable's relations to others, though its domain is the same.
    Related(VarId),
    Global(GlobalId),
    /// The costly part of an `all_different`, which goes last.
    HallSets(GlobalId),
}

const KINDS: usize = 9;
/// The kinds before this one take about constant time, and go first.
const FIRST_COSTLY: usize = 2;

impl Task {
    /// The number of its kind, and its own within that.
    #[inline(always)]
    fn numbers(self) -> (usize, usize) {
        let (kind, index) = match self {
            Task::Table(id) => (0, id.0),
            Task::Pair(id) => (1, id.0),
            Task::Pending(id) => (2, id.0),
            Task::Sum(id) => (3, id.0),
            Task::Wide => (4, 0),
            Task::Reified(id) => (5, id.0),
            Task::Related(var) => (6, var.0),
            Task::Global(id) => (7, id.0),
            Task::HallSets(id) => (8, id.0),
        };
        (kind, index as usize)
    }
}

/// First in, first out, the cheap before the costly. A task waits at most once.
#[derive(Clone, Default)]
pub(crate) struct Queue {
    lanes: [VecDeque<Task>; 3],
    waiting: [Vec<bool>; KINDS],
}

impl Queue {
    #[inline(always)]
    pub fn push(&mut self, task: Task) {
        let (kind, index) = task.numbers();
        let waiting = &mut self.waiting[kind];
        if index >= waiting.len() {
            waiting.resize(index + 1, false);
        }
        if !core::mem::replace(&mut waiting[index], true) {
            self.lanes[usize::from(kind >= FIRST_COSTLY) + usize::from(kind == KINDS - 1)]
                .push_back(task);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Task> {
        let task = self.lanes.iter_mut().find_map(VecDeque::pop_front)?;
        let (kind, index) = task.numbers();
        self.waiting[kind][index] = false;
        Some(task)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.lanes[0].is_empty() & self.lanes[1].is_empty() & self.lanes[2].is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_waits_once_and_cheap_ones_go_first() {
        let (sum, table) = (Task::Sum(SumId(4)), Task::Table(InstanceId(4)));
        let mut queue = Queue::default();
        [sum, table, sum, table].into_iter().for_each(|task| queue.push(task));
        assert_eq!([queue.pop(), queue.pop(), queue.pop()], [Some(table), Some(sum), None]);
        queue.push(sum);
        assert_eq!(queue.pop(), Some(sum));
    }
}
