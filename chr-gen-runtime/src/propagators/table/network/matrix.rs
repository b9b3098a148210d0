//! Binary relations as bit matrices, after Lecoutre and Vion's AC3bit (2008). They keep no state.

use alloc::vec::Vec;

use super::nodes::{Nodes, Span, due, members};

pub(super) fn revise(
    [forward, backward]: &[Vec<u64>; 2],
    [x, y]: [Span; 2],
    state: u32,
    nodes: &mut Nodes,
    scratch: &mut Vec<u64>,
) -> Option<()> {
    let (x_is_due, y_is_due) = (state & due::FIRST != 0, state & due::OTHER != 0);
    // What a node has left goes with the only value that the other had at the last revision.
    if x_is_due && (y_is_due || nodes.size(y) > 1) {
        prune((x, forward), (y, backward), nodes, scratch)?;
    }
    if y_is_due && nodes.size(x) > 1 {
        prune((y, backward), (x, forward), nodes, scratch)?;
    }
    Some(())
}

/// Takes from one node the values that go with none of the other's, looking from the smaller side.
#[inline(always)]
fn prune(
    (from, forward): (Span, &[u64]),
    (to, backward): (Span, &[u64]),
    nodes: &mut Nodes,
    lost: &mut Vec<u64>,
) -> Option<()> {
    let (source, target) = (nodes.domain(from), nodes.domain(to));
    if let (&[source], &[mut lost]) = (source, target) {
        crate::core::bits(source).for_each(|bit| lost &= !forward[bit as usize]);
        return nodes.remove(to, |_, _| lost);
    }
    lost.clear();
    if nodes.size(from) * target.len() <= 4 * nodes.size(to) {
        lost.extend_from_slice(target);
        for bit in members(source) {
            let mut any = 0;
            for (lost, held) in lost.iter_mut().zip(&forward[bit * target.len()..]) {
                *lost &= !held;
                any |= *lost;
            }
            if any == 0 {
                return Some(());
            }
        }
    } else {
        lost.resize(target.len(), 0);
        for bit in members(target) {
            let is_held =
                source.iter().zip(&backward[bit * source.len()..]).any(|(a, b)| a & b != 0);
            lost[bit / 64] |= u64::from(!is_held) << (bit % 64);
        }
    }
    nodes.remove(to, |at, _| lost[at])
}

/// For each value of the first node, those of the second that go with it.
pub(super) fn partners<'a>(
    forward: &'a [u64],
    [x, y]: [Span; 2],
    nodes: &'a Nodes,
) -> impl Iterator<Item = (usize, &'a [u64])> {
    members(nodes.domain(x))
        .map(move |bit| (bit, &forward[bit * y.width as usize..][..y.width as usize]))
}
