//! Generators of a graph's automorphisms, by individualisation and refinement.
//!
//! A *descent* singles out one vertex after another, and each time recolours every vertex by its edge to that one, until all
//! colours differ. Two descents that meet the same colours suggest a permutation. Colours are hashed, so that only steers: each
//! permutation is checked against the graph.

use super::graph::Graph;
use crate::monitor::Monitor;

/// The search ends after this much work, with the generators that it has.
const MOST_WORK: f64 = 1e8;
/// A graph that needs more choices than this is not searched.
const MOST_CHOICES: usize = 48;

/// One step of the first descent.
struct Step {
    vertex: usize,
    /// The vertex's colour before the step, and the sum of all the colours after it.
    colour: u64,
    signature: u64,
    /// All the colours before the step, where the vertex was a choice among several.
    before: Option<Vec<u64>>,
}

struct Search<'a> {
    graph: &'a Graph,
    steps: Vec<Step>,
    /// The vertices in the order of their colours at the end of the first descent.
    leaf: Vec<usize>,
    work: f64,
}

fn mix(colour: u64, fact: u64) -> u64 {
    let product = (colour ^ fact).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 29)
}

fn by_colour(colours: &[u64]) -> Vec<usize> {
    let mut vertices: Vec<usize> = (0..colours.len()).collect();
    vertices.sort_unstable_by_key(|&vertex| colours[vertex]);
    vertices
}

/// Permutations of the vertices that generate the automorphisms, or some of them if the search runs out of work.
pub fn generators(graph: &Graph, monitor: &mut Monitor) -> Vec<Vec<usize>> {
    let mut search = Search { graph, steps: Vec::new(), leaf: Vec::new(), work: 0.0 };
    let mut generators = Vec::new();
    let depth = if search.descend() { search.steps.len() } else { 0 };
    // From the last choice to the first, so that every generator so far fixes the vertices of the earlier steps.
    let mut orbits: Vec<usize> = (0..graph.order()).collect();
    for level in (0..depth).rev() {
        let Some(colours) = search.steps[level].before.take() else { continue };
        let Step { vertex, colour, .. } = search.steps[level];
        let mut tried = vec![vertex];
        for other in (0..graph.order()).filter(|&other| colours[other] == colour) {
            if tried.iter().any(|&tried| orbits[tried] == orbits[other]) || monitor.stop().is_some() {
                continue;
            }
            tried.push(other);
            let first = if level == 0 { other } else { search.steps[0].vertex };
            if let Some(images) = search.follow(level, other, first, colours.clone()) {
                join_orbits(&mut orbits, &images);
                generators.push(images);
            }
        }
    }
    monitor.spend(search.work);
    generators
}

/// `orbits` names each vertex's orbit by one of its vertices.
fn join_orbits(orbits: &mut [usize], images: &[usize]) {
    for (vertex, &image) in images.iter().enumerate() {
        let kept = orbits[vertex];
        let lost = orbits[image];
        if kept != lost {
            orbits.iter_mut().filter(|orbit| **orbit == lost).for_each(|orbit| *orbit = kept);
        }
    }
}

impl Search<'_> {
    /// Recolours by the edges to `vertex`, and by the signs of the triangles with the descent's `first` vertex, which no change
    /// of a vertex's sign alters. Returns the sum of the colours.
    fn single_out(&mut self, vertex: usize, first: usize, colours: &mut [u64]) -> u64 {
        let graph = self.graph;
        let base = graph.signs(first)[vertex];
        let triangles = graph.signs(vertex).iter().zip(graph.signs(first)).map(|(own, other)| base * own * other);
        for ((colour, &edge), triangle) in colours.iter_mut().zip(graph.edges(vertex)).zip(triangles) {
            *colour = mix(*colour, 4 * u64::from(edge) + (triangle + 1) as u64);
        }
        self.work += 3.0 * colours.len() as f64;
        colours.iter().fold(0, |sum, &colour| sum.wrapping_add(colour))
    }

    /// The first descent. Vertices whose colour is their own come before any choice. Returns whether it reached its end.
    fn descend(&mut self) -> bool {
        let order = self.graph.order();
        let mut colours: Vec<u64> = self.graph.colours.iter().map(|&colour| mix(0, colour.into())).collect();
        let mut is_done = vec![false; order];
        let mut choices = 0;
        while choices <= MOST_CHOICES && self.work < MOST_WORK {
            self.leaf = by_colour(&colours);
            self.work += 30.0 * order as f64;
            let cells: Vec<&[usize]> = self.leaf.chunk_by(|&a, &b| colours[a] == colours[b]).collect();
            let Some(smallest) = cells.iter().filter(|cell| cell.len() > 1).min_by_key(|cell| cell.len()) else {
                return true;
            };
            let alone = cells.iter().filter(|cell| cell.len() == 1 && !is_done[cell[0]]);
            let mut vertices: Vec<usize> = alone.map(|cell| cell[0]).collect();
            let is_choice = vertices.is_empty();
            if is_choice {
                vertices.push(smallest[0]);
                choices += 1;
            }
            for vertex in vertices {
                let first = self.steps.first().map_or(vertex, |step| step.vertex);
                let colour = colours[vertex];
                let before = is_choice.then(|| colours.clone());
                let signature = self.single_out(vertex, first, &mut colours);
                self.steps.push(Step { vertex, colour, signature, before });
                is_done[vertex] = true;
            }
        }
        false
    }

    /// Takes `vertex` at this level, and looks below it for a descent like the first that gives an automorphism.
    fn follow(
        &mut self,
        mut level: usize,
        mut vertex: usize,
        first: usize,
        mut colours: Vec<u64>,
    ) -> Option<Vec<usize>> {
        loop {
            if self.work > MOST_WORK || self.single_out(vertex, first, &mut colours) != self.steps[level].signature {
                return None;
            }
            level += 1;
            let Some(colour) = self.steps.get(level).map(|step| step.colour) else { break };
            let mut cell: Vec<usize> = (0..colours.len()).filter(|&other| colours[other] == colour).collect();
            vertex = cell.pop()?;
            if let Some(images) = cell.iter().find_map(|&other| self.follow(level, other, first, colours.clone())) {
                return Some(images);
            }
        }
        let mut images = vec![0; colours.len()];
        for (&vertex, image) in self.leaf.iter().zip(by_colour(&colours)) {
            images[vertex] = image;
        }
        self.work += 2.0 * (images.len() * images.len()) as f64;
        self.graph.is_kept_by(&images).then_some(images)
    }
}
