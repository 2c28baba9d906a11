//! A permutation group given by generators, with its orbits and the stabilisers of points.
//!
//! A stabiliser is generated from a sample of Schreier's generators. That may miss a part of it, which only costs time.

use crate::random::Random;

/// The generators that a group keeps, and the most of Schreier's generators that are sampled.
const KEPT: usize = 20;
const SAMPLED: usize = 64;
/// The products that stir the first generators, so that a few of them are as good as random.
const STIRS: usize = 150;

#[derive(Clone, PartialEq)]
pub struct Permutation(Vec<u16>);

impl Permutation {
    pub fn identity(degree: usize) -> Self {
        Self((0..degree as u16).collect())
    }

    pub fn set(&mut self, point: usize, image: usize) {
        self.0[point] = image as u16;
    }

    #[inline]
    pub fn image(&self, point: usize) -> usize {
        self.0[point].into()
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    fn is_identity(&self) -> bool {
        self.0.iter().zip(0..).all(|(&image, point)| image == point)
    }

    /// `first`, and then itself.
    fn after(&self, first: &Self) -> Self {
        Self(first.0.iter().map(|&point| self.0[usize::from(point)]).collect())
    }

    fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        (0..self.degree()).for_each(|point| inverse.set(self.image(point), point));
        inverse
    }
}

pub struct Group {
    generators: Vec<Permutation>,
}

impl Group {
    pub fn new(mut generators: Vec<Permutation>) -> Self {
        generators.retain(|generator| !generator.is_identity());
        let given = generators.len();
        if given > 0 {
            (given..KEPT).for_each(|k| generators.push(generators[k % given].clone()));
            // Multiplying one generator by another keeps the group that they generate.
            let mut random = Random::new(0);
            for _ in 0..STIRS {
                let changed = random.below(generators.len());
                let factor = (changed + 1 + random.below(generators.len() - 1)) % generators.len();
                generators[changed] = generators[changed].after(&generators[factor]);
            }
        }
        Self { generators }
    }

    pub fn is_trivial(&self) -> bool {
        self.generators.is_empty()
    }

    /// The images of a point, itself first.
    pub fn orbit(&self, point: usize) -> Vec<usize> {
        self.grow_orbit(point, |_, _| {})
    }

    /// Calls `reached` for each new point, with the generator that leads to it and the place in the orbit that it leads from.
    fn grow_orbit(&self, point: usize, mut reached: impl FnMut(&Permutation, usize)) -> Vec<usize> {
        let mut orbit = vec![point];
        let Some(degree) = self.generators.first().map(Permutation::degree) else {
            return orbit;
        };
        let mut is_seen = vec![false; degree];
        is_seen[point] = true;
        let mut place = 0;
        while place < orbit.len() {
            for generator in &self.generators {
                let image = generator.image(orbit[place]);
                if !std::mem::replace(&mut is_seen[image], true) {
                    orbit.push(image);
                    reached(generator, place);
                }
            }
            place += 1;
        }
        orbit
    }

    /// Splits the group by where it sends a point. Gives `None` if it fixes the point.
    pub fn cosets(&self, point: usize) -> Option<Cosets> {
        let mover = self.generators.iter().find(|generator| generator.image(point) != point)?;
        let mut transversal = vec![Permutation::identity(mover.degree())];
        let orbit = self.grow_orbit(point, |generator, from| transversal.push(generator.after(&transversal[from])));

        let mut random = Random::new(point as u64);
        let mut generators: Vec<Permutation> = Vec::new();
        let all = orbit.len() * self.generators.len();
        for k in 0..all.min(SAMPLED) {
            let from = if all <= SAMPLED { k / self.generators.len() } else { random.below(orbit.len()) };
            let there = self.generators[k % self.generators.len()].after(&transversal[from]);
            let back = transversal.iter().find(|member| member.image(point) == there.image(point))?.inverse();
            let fixing = back.after(&there);
            if fixing.is_identity() || generators.contains(&fixing) {
                continue;
            }
            if generators.len() < KEPT {
                generators.push(fixing);
            } else {
                generators[k % KEPT] = generators[k % KEPT].after(&fixing);
            }
        }
        Some(Cosets { transversal, stabiliser: Self { generators } })
    }
}

/// Each member of a group is one of the stabiliser's, followed by one of the transversal's.
pub struct Cosets {
    /// A permutation for each image of the point, the identity first.
    pub transversal: Vec<Permutation>,
    pub stabiliser: Group,
}
