//! A convex combination of the functions.

use super::aug_fact::AugFact;
use super::complement::Complement;
use super::ddf::Ddf;
use super::linx::Linx;
use super::recipe::{ByTerm, Recipe, Term};
use super::{Need, NodeTerm};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{add_scaled, refill};
use crate::objective::entropy::Node;
use crate::optimise::Tangent;
use std::sync::Arc;

pub struct Mixture {
    direct: AugFact,
    complement: Complement,
    linx: Linx,
    ddf: Ddf,
    weights: ByTerm,
    /// At the last point.
    values: ByTerm,
    part: Tangent,
}

impl Mixture {
    pub fn new(covariance: &Arc<Covariance>) -> Self {
        Self {
            direct: AugFact::default(),
            complement: Complement::new(Node::new(covariance)),
            linx: Linx::default(),
            ddf: Ddf::default(),
            weights: ByTerm::default(),
            values: ByTerm::default(),
            part: Tangent::default(),
        }
    }

    /// Prepares for a node that is no leaf, and is dense unless the recipe is sparse. Returns the work.
    pub fn prepare(&mut self, node: &Node, recipe: &Recipe) -> Result<f64> {
        let entry = |values: &[f64], position: usize| values.get(node.free()[position]).copied().unwrap_or(0.0);
        self.weights = recipe.weights;
        if self.weights[Term::Direct] > 0.0 {
            self.direct.prepare(node, |i| entry(&recipe.log_d, i), recipe.shift)?;
        }
        if self.weights[Term::Complement] > 0.0 {
            self.complement.prepare(node, |i| entry(&recipe.log_d_complement, i), recipe.shift)?;
        }
        if self.weights[Term::Linx] > 0.0 {
            self.linx.prepare(node, |i| (entry(&recipe.log_p, i), entry(&recipe.log_q, i)));
        }
        if self.weights[Term::Ddf] > 0.0 {
            self.ddf.prepare(node, recipe.shift)?;
        }
        let shifts =
            f64::from(self.weights[Term::Direct] > 0.0) + 1.5 * f64::from(self.weights[Term::Complement] > 0.0);
        let m = node.m() as f64;
        Ok(if node.is_dense() { m * m * (2.0 + shifts * (4.0 + 0.045 * m)) } else { 30.0 * m })
    }

    /// The work of an evaluation at `x` and the Newton step from it.
    pub fn work(&self, x: &[f64]) -> f64 {
        let m = x.len() as f64;
        let own = |term: Term| match term {
            Term::Direct => AugFact::work(x.len(), x.iter().filter(|&&x| x > 0.0).count()),
            Term::Complement => AugFact::work(x.len(), x.iter().filter(|&&x| x < 1.0).count()),
            Term::Linx | Term::Ddf => m * m * (8.0 + 0.1 * m),
        };
        let terms = Term::ALL.into_iter().filter(|&term| self.weights[term] > 0.0);
        2000.0 + 60.0 * m + terms.map(own).sum::<f64>()
    }

    pub fn weights(&self) -> ByTerm {
        self.weights
    }

    /// The value of each term at the last point.
    pub fn values(&self) -> ByTerm {
        self.values
    }

    /// The `t` of Aug-Fact.
    pub fn shift(&self) -> f64 {
        self.direct.shift()
    }

    /// Sets how closely the Hessian of Aug-Fact is approximated: 0 is roughest.
    pub fn set_extra_rank(&mut self, rank: usize) {
        self.direct.set_extra_rank(rank);
        self.complement.set_extra_rank(rank);
    }

    /// Lowers the last tangent to what linx's best scales give.
    pub fn sharpen(&mut self, tangent: &mut Tangent) {
        self.linx.sharpen(self.weights[Term::Linx], tangent);
    }

    /// See [`Linx::next_scales`].
    pub fn next_scales(&self, node: &Node) -> impl Iterator<Item = (f64, f64)> {
        self.linx.next_scales(node)
    }

    /// Writes the derivatives of one term at the last point, `x`, by its own parameters.
    pub fn slopes(&mut self, term: Term, node: &Node, x: &[f64], out: &mut Vec<f64>) {
        match term {
            Term::Direct => self.direct.slope(node, out),
            Term::Complement => self.complement.slope(out),
            Term::Linx => {
                refill(out, self.linx.lengths().zip(x).map(|((inside, _), x)| 0.5 * (inside - 1.0) * x));
                out.extend(self.linx.lengths().zip(x).map(|((_, outside), x)| 0.5 * (outside - 1.0) * (1.0 - x)));
            }
            _ => out.clear(),
        }
    }

    fn term(&mut self, term: Term) -> (&mut dyn NodeTerm, &mut Tangent) {
        let function: &mut dyn NodeTerm = match term {
            Term::Direct => &mut self.direct,
            Term::Complement => &mut self.complement,
            Term::Linx => &mut self.linx,
            Term::Ddf => &mut self.ddf,
        };
        (function, &mut self.part)
    }
}

/// Unlike its terms, a mixture includes the node's offset.
impl NodeTerm for Mixture {
    fn evaluate(&mut self, node: &Node, x: &[f64], need: Need, tangent: &mut Tangent) -> Result<bool> {
        tangent.clear(node.m());
        for (term, weight) in Term::ALL.map(|term| (term, self.weights[term])).into_iter().filter(|pair| pair.1 > 0.0) {
            let (function, own) = self.term(term);
            if !function.evaluate(node, x, need, own)? {
                return Ok(false);
            }
            if weight < 1.0 {
                // Terms can cancel, so each covers its own share of the rounding.
                own.gradient.iter_mut().for_each(|slope| *slope += 4.0 * f64::EPSILON * slope.abs());
                own.widen(4.0 * f64::EPSILON * own.constant.abs());
            }
            tangent.constant += weight * own.constant;
            tangent.value += weight * own.value;
            tangent.margin += weight * own.margin;
            add_scaled(&mut tangent.gradient, weight, &own.gradient);
            self.values[term] = self.part.value;
        }
        if need == Need::Value {
            tangent.value += node.offset();
            return Ok(true);
        }
        node.add_offset(tangent);
        Ok(true)
    }

    fn add_curvature(&mut self, node: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        for (term, own) in Term::ALL.map(|term| (term, self.weights[term])).into_iter().filter(|pair| pair.1 > 0.0) {
            self.term(term).0.add_curvature(node, active, weight * own, out)?;
        }
        Ok(())
    }
}
