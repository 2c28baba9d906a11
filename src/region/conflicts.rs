//! Pairs of variables that no subset holds both of, and cliques that cover them.

use crate::error::{Result, filled, reserve};
use crate::linalg::check_room;

/// The steps after which covering stops. Pairs left uncovered are still enforced, only not priced.
const MOST_STEPS: usize = 20_000_000;

/// The neighbours of each variable, ascending.
pub struct Conflicts {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Conflicts {
    pub const NONE: Self = Self { starts: Vec::new(), neighbours: Vec::new() };

    pub fn new(n: usize, pairs: &[[u32; 2]]) -> Result<Self> {
        if pairs.is_empty() {
            return Ok(Self::NONE);
        }
        let mut arcs = Vec::new();
        let mut starts = filled(n + 1, 0)?;
        let mut neighbours = Vec::new();
        reserve(&mut arcs, 2 * pairs.len())?;
        arcs.extend(pairs.iter().flat_map(|&[i, j]| [(i, j), (j, i)]));
        arcs.sort_unstable();
        arcs.dedup();
        arcs.iter().for_each(|&(i, _)| starts[i as usize + 1] += 1);
        (0..n).for_each(|i| starts[i + 1] += starts[i]);
        reserve(&mut neighbours, arcs.len())?;
        neighbours.extend(arcs.iter().map(|&(_, j)| j));
        Ok(Self { starts, neighbours })
    }

    pub fn is_empty(&self) -> bool {
        self.neighbours.is_empty()
    }

    fn list(&self, i: usize) -> &[u32] {
        if self.is_empty() { &[] } else { &self.neighbours[self.starts[i]..self.starts[i + 1]] }
    }

    pub fn neighbours(&self, i: usize) -> impl Iterator<Item = usize> {
        self.list(i).iter().map(|&j| j as usize)
    }

    pub fn holds(&self, i: usize, j: usize) -> bool {
        self.list(i).binary_search(&(j as u32)).is_ok()
    }
}

/// Grows a maximal clique from each pair that none holds yet.
pub fn cover_by_cliques(graph: &Conflicts) -> Result<Vec<Vec<u32>>> {
    let n = graph.starts.len().saturating_sub(1);
    let mut covered = filled(graph.neighbours.len(), false)?;
    let mut marks = filled(n, 0_usize)?;
    let mut cliques = Vec::new();
    let mut stamp = 0;
    let mut steps = 0;
    for i in 0..n {
        for arc in graph.starts[i]..graph.starts[i + 1] {
            if covered[arc] || steps > MOST_STEPS {
                continue;
            }
            let mut clique = vec![i as u32];
            let mut candidates = graph.list(i).to_vec();
            let mut next = Some(graph.neighbours[arc]);
            while let Some(member) = next {
                clique.push(member);
                stamp += 1;
                graph.neighbours(member as usize).for_each(|j| marks[j] = stamp);
                steps += graph.list(member as usize).len() + candidates.len();
                candidates.retain(|&j| marks[j as usize] == stamp);
                next = candidates.last().copied();
            }
            stamp += 1;
            clique.iter().for_each(|&j| marks[j as usize] = stamp);
            for arc in clique.iter().flat_map(|&j| graph.starts[j as usize]..graph.starts[j as usize + 1]) {
                covered[arc] |= marks[graph.neighbours[arc] as usize] == stamp;
            }
            reserve(&mut cliques, 1)?;
            if cliques.len() % 64 == 0 {
                check_room(n)?;
            }
            cliques.push(clique);
        }
    }
    Ok(cliques)
}
