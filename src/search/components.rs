//! Strongly connected components.

/// Tarjan's algorithm, without recursion. Gives each of the nodes `0..count` the number of its component;
/// an edge never leads to a higher number.
pub(crate) fn components<I: Iterator<Item = u32>>(count: usize, successors: impl Fn(u32) -> I) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let (mut order, mut low, mut component) = (vec![NONE; count], vec![0; count], vec![NONE; count]);
    let (mut unplaced, mut path) = (Vec::new(), Vec::new());
    let (mut visited, mut placed) = (0, 0);
    for root in 0..count as u32 {
        let mut entering = (order[root as usize] == NONE).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                (order[node as usize], low[node as usize]) = (visited, visited);
                visited += 1;
                unplaced.push(node);
                path.push((node as usize, successors(node)));
            }
            let Some((node, rest)) = path.last_mut() else { break };
            let node = *node;
            match rest.next() {
                Some(next) if order[next as usize] == NONE => entering = Some(next),
                Some(next) if component[next as usize] == NONE => low[node] = low[node].min(order[next as usize]),
                Some(_) => {}
                None => {
                    path.pop();
                    if low[node] == order[node] {
                        while let Some(member) = unplaced.pop_if(|member| order[*member as usize] >= order[node]) {
                            component[member as usize] = placed;
                        }
                        placed += 1;
                    } else if let Some((parent, _)) = path.last() {
                        low[*parent] = low[*parent].min(low[node]);
                    }
                }
            }
        }
    }
    component
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_share_a_component() {
        let edges: [&[u32]; 6] = [&[1], &[2, 3], &[0], &[4], &[3, 5], &[]];
        assert_eq!(super::components(6, |node| edges[node as usize].iter().copied()), [2, 2, 2, 1, 1, 0]);
    }
}
