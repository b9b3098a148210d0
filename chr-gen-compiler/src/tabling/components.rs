//! Strongly connected components, by Kosaraju's two searches.

/// The components of the graph in which node `i` has edges to `edges[i]`. Each comes after all that
/// it has edges to, and lists its nodes in ascending order.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let mut seen = vec![false; edges.len()];
    let roots = (0..edges.len()).rev();
    let order: Vec<usize> = roots.flat_map(|root| finish(&reversed, root, &mut seen)).collect();
    seen.fill(false);
    let all = order.into_iter().rev().map(|root| finish(edges, root, &mut seen));
    let mut components: Vec<_> = all.filter(|nodes| !nodes.is_empty()).collect();
    components.iter_mut().for_each(|nodes| nodes.sort_unstable());
    components
}

/// The unseen nodes reached from `root`, in the order in which a depth-first search leaves them.
fn finish(edges: &[Vec<usize>], root: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut finished, mut path) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[root], true) {
        path.push((root, edges[root].iter()));
    }
    while let Some((node, targets)) = path.last_mut() {
        match targets.find(|&&to| !std::mem::replace(&mut seen[to], true)) {
            Some(&to) => path.push((to, edges[to].iter())),
            None => {
                finished.push(*node);
                path.pop();
            }
        }
    }
    finished
}
