//! Which functions a bound mixes, and with what parameters.

use super::scaling::Shift;
use crate::covariance::Covariance;
use std::ops::{Index, IndexMut};

/// One function of a mix.
#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    /// Aug-Fact.
    Direct,
    /// Aug-Fact on the complementary problem.
    Complement,
    Linx,
    Ddf,
}

impl Term {
    pub const ALL: [Self; 4] = [Self::Direct, Self::Complement, Self::Linx, Self::Ddf];
    /// Those that tuning mixes.
    pub const MIXED: [Self; 3] = [Self::Direct, Self::Complement, Self::Linx];
}

/// A number for each term.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct ByTerm([f64; Term::ALL.len()]);

impl ByTerm {
    pub fn only(term: Term) -> Self {
        Self(Term::ALL.map(|other| f64::from(other == term)))
    }

    pub fn is_single(&self) -> bool {
        self.0.contains(&1.0)
    }
}

impl Index<Term> for ByTerm {
    type Output = f64;
    fn index(&self, term: Term) -> &f64 {
        &self.0[term as usize]
    }
}

impl IndexMut<Term> for ByTerm {
    fn index_mut(&mut self, term: Term) -> &mut f64 {
        &mut self.0[term as usize]
    }
}

/// A bound and its parameters, for the covariance divided by its largest variance. The vectors are indexed by
/// variable, so that nodes inherit them, and an empty one stands for zeros. Any finite values give a valid bound.
#[derive(Clone)]
pub struct Recipe {
    /// They sum to 1.
    pub weights: ByTerm,
    pub shift: Shift,
    pub log_d: Vec<f64>,
    pub log_d_complement: Vec<f64>,
    pub log_p: Vec<f64>,
    pub log_q: Vec<f64>,
    /// Whether the tree may move linx's scales from node to node.
    pub rescales: bool,
}

impl Recipe {
    /// One term alone, unscaled.
    pub fn of(term: Term, shift: Shift) -> Self {
        let [log_d, log_d_complement, log_p, log_q] = Default::default();
        Self { weights: ByTerm::only(term), shift, log_d, log_d_complement, log_p, log_q, rescales: false }
    }

    /// Aug-Fact on the correlation matrix. Its precision does not depend on the units.
    pub fn unit_free(covariance: &Covariance, shift: Shift) -> Self {
        Self { log_d: covariance.log_variance().to_vec(), ..Self::of(Term::Direct, shift) }
    }

    /// Whether it reads only the columns of a point's support, so that a large node need not be formed.
    pub fn is_sparse(&self) -> bool {
        self.weights[Term::Direct] == 1.0 && (self.log_d.is_empty() || self.shift == Shift::Given(0.0))
    }

    pub fn bytes(&self) -> usize {
        8 * (self.log_d.len() + self.log_d_complement.len() + self.log_p.len() + self.log_q.len())
    }
}
