//! A pattern, a node and its constraints as a complete graph with coloured vertices and signed, coloured edges.

use super::classes::row_labels;
use super::{Item, Pattern};
use crate::error::{Result, filled, reserve};
use crate::linalg::vector::dot;
use crate::monitor::Monitor;
use crate::region::{Fixing, Region};

/// No colour is wider than this, however close its numbers follow on one another.
const WIDEST: f64 = 8.0 * Pattern::CLOSE;
/// The work of colouring one number.
const WORK: f64 = 50.0;

pub struct Graph {
    pub colours: Vec<u32>,
    /// For the pair `(i, j)`, at `i·order + j`. No pair `(i, i)` has the colour of any other kind of pair.
    edges: Vec<u32>,
    /// 0 where all the pair's entries are about 0.
    signs: Vec<i8>,
    /// The most that two entries of one colour differ.
    pub spread: f64,
}

/// A colouring that is split by one list of numbers after another.
struct Colouring {
    colours: Vec<u32>,
    count: usize,
}

impl Colouring {
    fn new(length: usize) -> Result<Self> {
        Ok(Self { colours: filled(length, 0)?, count: 1 })
    }

    /// Splits each colour where its sorted numbers are more than `close` apart. Returns the width of the widest colour.
    fn split(&mut self, close: f64, number: impl Fn(usize) -> f64) -> Result<f64> {
        struct Entry {
            colour: u32,
            place: u32,
            number: f64,
        }
        let mut entries = Vec::new();
        reserve(&mut entries, self.colours.len())?;
        let entry = |(place, &colour): (usize, &u32)| Entry { colour, place: place as u32, number: number(place) };
        entries.extend(self.colours.iter().enumerate().map(entry));
        entries.sort_unstable_by(|a, b| a.colour.cmp(&b.colour).then(a.number.total_cmp(&b.number)));

        let mut spread = 0.0_f64;
        self.count = 0;
        for mut chain in entries.chunk_by(|a, b| a.colour == b.colour && b.number - a.number <= close) {
            while let Some(least) = chain.first().map(|entry| entry.number) {
                let length = chain.partition_point(|entry| entry.number - least <= WIDEST.max(close)).max(1);
                chain[..length].iter().for_each(|entry| self.colours[entry.place as usize] = self.count as u32);
                spread = spread.max(chain[length - 1].number - least);
                self.count += 1;
                chain = &chain[length..];
            }
        }
        Ok(spread)
    }
}

impl Graph {
    /// Gives `None` where the vertices alone show that there is no symmetry.
    pub fn new(pattern: &Pattern, region: &Region, state: &[Fixing], monitor: &mut Monitor) -> Result<Option<Self>> {
        let order = pattern.items.len();
        let vertices = colour_vertices(pattern, region, state)?;
        monitor.spend((order * order) as f64 * 0.3 + WORK * order as f64);
        if vertices.count == order || pattern.classes.split_by(region)?.is_some() {
            return Ok(None);
        }

        let mut pairs = Vec::new();
        reserve(&mut pairs, order * (order + 1) / 2)?;
        pairs.extend((0..order as u16).flat_map(|i| (0..=i).map(move |j| [i, j])));
        let pair = |place: usize| pairs[place].map(usize::from);
        let mut signs = filled(order * order, 0)?;
        let mut edges = Colouring::new(pairs.len())?;
        let mut spread = 0.0_f64;
        for (place, colour) in edges.colours.iter_mut().enumerate() {
            let [i, j] = pair(place);
            let entries = pattern.tables.iter().map(|table| table[(j, i)]);
            let sign =
                entries.clone().find(|entry| entry.abs() > Pattern::CLOSE).map_or(0, |entry| entry.signum() as i8);
            if sign == 0 {
                spread = entries.fold(spread, |spread, entry| spread.max(2.0 * entry.abs()));
            }
            signs[i * order + j] = sign;
            signs[j * order + i] = sign;
            let [first, second] = [pattern.items[i], pattern.items[j]];
            let is_one_class = first.class.is_some() && first.class == second.class;
            let facts = [i == j, sign == 0, is_one_class, clash(pattern, first, second, region, state)];
            *colour = facts.iter().fold(0, |bits, &fact| 2 * bits + u32::from(fact));
        }
        for table in &pattern.tables {
            let aligned = |place: usize| {
                let [i, j] = pair(place);
                f64::from(signs[i * order + j]) * table[(j, i)]
            };
            spread = spread.max(edges.split(Pattern::CLOSE, aligned)?);
            monitor.spend(WORK * pairs.len() as f64);
            if monitor.stop().is_some() {
                return Ok(None);
            }
        }

        let mut square = filled(order * order, 0)?;
        for (place, &colour) in edges.colours.iter().enumerate() {
            let [i, j] = pair(place);
            square[i * order + j] = colour;
            square[j * order + i] = colour;
        }
        Ok(Some(Self { colours: vertices.colours, edges: square, signs, spread }))
    }

    pub fn order(&self) -> usize {
        self.colours.len()
    }

    pub fn edges(&self, vertex: usize) -> &[u32] {
        &self.edges[vertex * self.order()..][..self.order()]
    }

    pub fn signs(&self, vertex: usize) -> &[i8] {
        &self.signs[vertex * self.order()..][..self.order()]
    }

    /// Whether a permutation keeps every colour, and every sign once some vertices have changed theirs.
    pub fn is_kept_by(&self, images: &[usize]) -> bool {
        let mut flips = vec![0; self.order()];
        let mut reached = Vec::new();
        for start in 0..self.order() {
            if flips[start] == 0 {
                flips[start] = 1;
                reached.push(start);
            }
            while let Some(i) = reached.pop() {
                let edges = self.edges(images[i]);
                let signs = self.signs(images[i]);
                let keeps_edges = self.edges(i).iter().zip(images).all(|(&edge, &image)| edge == edges[image]);
                if self.colours[i] != self.colours[images[i]] || !keeps_edges {
                    return false;
                }
                for (j, &sign) in self.signs(i).iter().enumerate().filter(|(_, sign)| **sign != 0) {
                    let flip = flips[i] * sign * signs[images[j]];
                    if flips[j] == 0 {
                        flips[j] = flip;
                        reached.push(j);
                    } else if flips[j] != flip {
                        return false;
                    }
                }
            }
        }
        true
    }
}

/// By label, by what the node and the rows say of the class, and by the length of each column.
fn colour_vertices(pattern: &Pattern, region: &Region, state: &[Fixing]) -> Result<Colouring> {
    let Pattern { classes, items, tables, .. } = pattern;
    let in_rows = row_labels(region, classes.n())?;
    let mut vertices = Colouring::new(items.len())?;
    vertices.split(0.0, |i| items[i].label)?;
    let facts: [&dyn Fn(usize) -> usize; 3] =
        [&|class| classes.tally(class, state).taken, &|class| classes.tally(class, state).free, &|class| {
            in_rows[classes.first(class)]
        }];
    for fact in facts {
        vertices.split(0.0, |i| items[i].class.map_or(-1.0, |class| fact(class) as f64))?;
    }
    for table in tables {
        let close = Pattern::CLOSE * (items.len() as f64).sqrt();
        vertices.split(close, |i| dot(table.column(i), table.column(i)).sqrt())?;
    }
    Ok(vertices)
}

/// Whether a free variable of one item's class excludes another free one of the other's.
fn clash(pattern: &Pattern, first: Item, second: Item, region: &Region, state: &[Fixing]) -> bool {
    let (Some(first), Some(second), true) = (first.class, second.class, region.has_pairs()) else {
        return false;
    };
    let one = pattern.classes.free_members(first, state).next();
    let other = pattern.classes.free_members(second, state).find(|&variable| Some(variable) != one);
    one.zip(other).is_some_and(|(one, other)| region.clash(one, other).is_some())
}
