//! Finds the cycles of a graph in linear time, by Kosaraju's algorithm. `edges` has the targets of
//! each node.

/// For each node, a number that it shares with just those that it leads to and that lead back to
/// it.
pub(super) fn groups(edges: &[Vec<usize>]) -> Vec<usize> {
    let sources = reversed(edges);
    let mut groups = vec![None; edges.len()];
    for first in finishing_order(edges).into_iter().rev() {
        let mut pending = vec![first];
        while let Some(node) = pending.pop() {
            if groups[node].is_none() {
                groups[node] = Some(first);
                pending.extend(&sources[node]);
            }
        }
    }
    groups.into_iter().flatten().collect()
}

pub(super) fn reversed(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (source, targets) in edges.iter().enumerate() {
        targets
            .iter()
            .for_each(|target| sources[*target].push(source));
    }
    sources
}

/// The order in which a depth-first search leaves the nodes. It keeps a stack of its own, since a
/// chain may be long.
fn finishing_order(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut is_visited = vec![false; edges.len()];
    for start in 0..edges.len() {
        if std::mem::replace(&mut is_visited[start], true) {
            continue;
        }
        let mut path = vec![(start, edges[start].iter())];
        while let Some((node, targets)) = path.last_mut() {
            match targets.find(|target| !is_visited[**target]) {
                Some(&target) => {
                    is_visited[target] = true;
                    path.push((target, edges[target].iter()));
                }
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order
}
