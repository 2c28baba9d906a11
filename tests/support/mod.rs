//! What the tests and benchmarks share. Nothing here calls the library's own numerics.

// Each test binary uses a part of it.
#![allow(dead_code)]

pub mod data;
pub mod matrices;
pub mod plain;
pub mod seeds;
pub mod sides;
pub mod sources;

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)]
            .iter()
            .fold(self.0, |bits, &(shift, factor): &(u32, u64)| (bits ^ (bits >> shift)).wrapping_mul(factor));
        (mixed >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.uniform()
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }

    /// A permutation of `0..n`.
    pub fn order(&mut self, n: usize) -> Vec<usize> {
        let mut order = Vec::new();
        (0..n).for_each(|i| order.insert(self.below(i + 1), i));
        order
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// `s` of `0..n`, ascending.
    pub fn subset(&mut self, n: usize, s: usize) -> Vec<usize> {
        let mut all: Vec<usize> = (0..n).collect();
        while all.len() > s {
            all.remove(self.below(all.len()));
        }
        all
    }

    /// A point with `Σx = s`, strictly inside the box if `s < n`.
    pub fn interior(&mut self, n: usize, s: usize) -> Vec<f64> {
        let mut x = vec![0.2 * s as f64 / n as f64; n];
        for weight in [0.4, 0.25, 0.15] {
            self.subset(n, s).into_iter().for_each(|i| x[i] += weight);
        }
        x
    }
}

pub fn indicator(n: usize, subset: &[usize]) -> Vec<f64> {
    (0..n).map(|i| f64::from(subset.contains(&i))).collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        found == expected || (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
