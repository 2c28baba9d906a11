//! How fast a tree grows, measured from what its branchings have gained.

/// The latest children that are remembered.
const REMEMBERED: usize = 512;

/// The scale of a tree that has not branched yet, and the children that this counts for.
const PRIOR_SCALE: f64 = 0.1;
const PRIOR_WEIGHT: f64 = 2.0;
/// How much larger a whole tree's scale is than its upper part's.
const OPTIMISM: f64 = 1.2;

#[derive(Default)]
pub struct Growth {
    /// How far each child's bound fell below its parent's, and the share of the parent that it is.
    falls: Vec<(f64, f64)>,
    seen: usize,
}

impl Growth {
    pub fn observe(&mut self, fall: f64, share: f64) {
        let entry = (if fall.is_nan() { 0.0 } else { fall.max(0.0) }, share);
        match self.falls.get_mut(self.seen % REMEMBERED) {
            Some(slot) => *slot = entry,
            None => self.falls.push(entry),
        }
        self.seen += 1;
    }

    pub fn observations(&self) -> usize {
        self.seen
    }

    /// The gap over which a tree grows by a factor of e. A tree of size `exp(gap/ρ)` is as large as its subtrees together,
    /// so `ρ` makes `exp(−fall/ρ)` add up to 1 over a parent's children.
    pub fn scale(&self) -> f64 {
        let parents: f64 = self.falls.iter().map(|fall| fall.1).sum();
        let mut low = 1e-7_f64;
        let mut high = 1e2_f64;
        for _ in 0..12 {
            let middle = (low * high).sqrt();
            let offspring: f64 = self.falls.iter().map(|fall| (-fall.0 / middle).exp()).sum();
            *(if offspring > parents { &mut high } else { &mut low }) = middle;
        }
        // Gains grow as a tree deepens, and a few of them say little.
        let trust = self.seen as f64 / (self.seen as f64 + PRIOR_WEIGHT);
        (OPTIMISM * high).powf(trust) * PRIOR_SCALE.powf(1.0 - trust)
    }
}
