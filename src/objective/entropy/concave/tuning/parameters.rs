//! The concave bounds that can be named, and how each reads its vector of parameters.

use super::super::function::{ByTerm, Mixture, Recipe, Shift, Term};
use crate::covariance::Covariance;
use crate::error::{Error, Result};
use crate::search::Bound;
use std::ffi::CStr;
use std::ops::Range;

/// The parameters of a mix are three square roots of weights, then blocks of n: `log d`, the complement's `log d`,
/// `log p` and `log q`. This is the place of a part's blocks.
///
/// `Auto` has two such halves. The first is the bound. The second holds the parts that a tree may prefer, each tuned to
/// stand alone, with a nonzero weight for each that is there.
pub fn block(term: Term, n: usize) -> Range<usize> {
    let place = term as usize;
    3 + place * n..3 + (place + if term == Term::Linx { 2 } else { 1 }) * n
}

pub fn mix_length(n: usize) -> usize {
    block(Term::Linx, n).end
}

/// For block linx these speak of Aug-Fact, which stands in where that has no slope.
impl Bound {
    pub(crate) fn concave_parameters(self, n: usize) -> usize {
        match self {
            Self::Auto => 2 * mix_length(n),
            Self::Linx => 1,
            Self::MixLf => 2,
            Self::AugFactDiagonal => n,
            Self::LinxDouble => 2 * n,
            _ => 0,
        }
    }

    /// Fails if the matrix, or the relative `t` that the caller set, rules the bound out.
    pub(crate) fn check_concave(self, covariance: &Covariance, t: Option<f64>) -> Result<()> {
        let cause = match self {
            Self::DdfR if covariance.spectrum().shift == 0.0 => {
                "DDF-R needs t > 0, but the covariance is singular; use AUTO, or add a nugget"
            }
            Self::DdfR if t == Some(0.0) => "DDF-R needs t > 0, but t is set to 0; leave it unset for the best",
            Self::FactComplement | Self::AugFactComplement if !covariance.spectrum().definite => {
                "a complementary bound needs an inverse, but the covariance is singular; use AUTO, or add a nugget"
            }
            _ => return Ok(()),
        };
        Err(Error::Singular(cause.into()))
    }

    /// Takes out of a caller's parameters what the matrix rules out.
    pub(crate) fn restrict(self, covariance: &Covariance, values: &mut [f64]) {
        if self == Self::Auto && !covariance.spectrum().definite {
            values[Term::Complement as usize] = 0.0;
        }
    }

    /// The bound for these parameters, which may be any finite numbers, and the relative `t` that the caller set.
    pub(crate) fn recipe(self, values: &[f64], n: usize, t: Option<f64>) -> Recipe {
        // Beyond this no scale means anything, and within it no sum of logarithms loses digits.
        let logs = |values: &[f64]| match values.iter().all(|&value| value == 0.0) {
            true => Vec::new(),
            false => values.iter().map(|value| value.clamp(-3000.0, 3000.0)).collect(),
        };
        let given = t.map_or(Shift::Best, Shift::Given);
        match self {
            Self::AugFact | Self::LinxBlock => Recipe::of(Term::Direct, given),
            Self::Fact => Recipe::of(Term::Direct, Shift::Given(0.0)),
            Self::DdfR => Recipe::of(Term::Ddf, given),
            Self::FactComplement => Recipe::of(Term::Complement, Shift::Given(0.0)),
            Self::AugFactComplement => Recipe::of(Term::Complement, Shift::Best),
            Self::AugFactDiagonal => Recipe { log_d: logs(values), ..Recipe::of(Term::Direct, Shift::Best) },
            Self::Linx => Recipe { log_p: logs(&vec![values[0]; n]), ..Recipe::of(Term::Linx, Shift::Given(0.0)) },
            Self::MixLf => {
                let fact = values[1].sin().powi(2);
                let mut weights = ByTerm::default();
                weights[Term::Direct] = fact;
                weights[Term::Linx] = 1.0 - fact;
                Recipe { weights, ..Self::Linx.recipe(values, n, t) }
            }
            Self::LinxDouble => Recipe {
                log_p: logs(&values[..n]),
                log_q: logs(&values[n..]),
                rescales: true,
                ..Recipe::of(Term::Linx, Shift::Best)
            },
            Self::Auto => Recipe {
                weights: weights(values),
                log_d: logs(&values[block(Term::Direct, n)]),
                log_d_complement: logs(&values[block(Term::Complement, n)]),
                ..Self::LinxDouble.recipe(&values[block(Term::Linx, n)], n, t)
            },
        }
    }

    /// The single parts from which a tree may choose in place of the bound.
    pub(crate) fn rival_recipes(self, values: &[f64], covariance: &Covariance) -> Vec<Recipe> {
        let n = covariance.n();
        let alone = values.get(mix_length(n)..).filter(|_| self == Self::Auto).unwrap_or(&[0.0; 3]);
        let offered =
            |&part: &Term| alone[part as usize] != 0.0 && (part != Term::Complement || covariance.spectrum().definite);
        let recipe = |part| Recipe { weights: ByTerm::only(part), ..self.recipe(alone, n, None) };
        [Term::Direct, Term::Linx, Term::Complement].into_iter().filter(offered).map(recipe).collect()
    }

    /// Turns the derivatives in a mix's layout, for weights held fixed, into those by this bound's own parameters.
    pub(crate) fn pull_back(self, values: &[f64], bound: &Mixture, slopes: &[f64], out: &mut [f64]) {
        let n = (slopes.len() - 3) / 4;
        match self {
            Self::AugFactDiagonal => out.copy_from_slice(&slopes[block(Term::Direct, n)]),
            Self::LinxDouble => out.copy_from_slice(&slopes[block(Term::Linx, n)]),
            Self::Auto => {
                out.copy_from_slice(slopes);
                let mean: f64 = Term::MIXED.iter().map(|&part| bound.weights()[part] * bound.values()[part]).sum();
                let total: f64 = values[..3].iter().map(|root| root * root).sum();
                for part in Term::MIXED {
                    out[part as usize] = 2.0 * values[part as usize] * (bound.values()[part] - mean) / total;
                }
            }
            _ => out[0] = slopes[block(Term::Linx, n)][..n].iter().sum(),
        }
        if self == Self::MixLf {
            out[1] = (2.0 * values[1]).sin() * (bound.values()[Term::Direct] - bound.values()[Term::Linx]);
        }
    }

    /// The bound in words. `values` tell what `Auto` chose.
    pub(crate) fn concave_name(self, values: Option<&[f64]>, n: usize) -> &'static CStr {
        match (self, values) {
            (Self::AugFact | Self::LinxBlock, _) => c"Aug-Fact",
            (Self::Fact, _) => c"Fact",
            (Self::DdfR, _) => c"DDF-R",
            (Self::Linx, _) => c"linx",
            (Self::MixLf, _) => c"Mix-LF",
            (Self::FactComplement, _) => c"complementary Fact",
            (Self::AugFactComplement, _) => c"complementary Aug-Fact",
            (Self::AugFactDiagonal, _) => c"Aug-Fact with a diagonal shift",
            (Self::LinxDouble, _) => c"double-scaled linx",
            (Self::Auto, None) => c"automatic, not yet chosen",
            (Self::Auto, Some(values)) => match Term::MIXED.map(|term| weights(values)[term] > 0.0) {
                [true, false, false] if values[block(Term::Direct, n)].iter().all(|&v| v == 0.0) => {
                    Self::AugFact.concave_name(None, n)
                }
                [true, false, false] => Self::AugFactDiagonal.concave_name(None, n),
                [false, true, false] => c"complementary Aug-Fact with a diagonal shift",
                [false, false, _] => Self::LinxDouble.concave_name(None, n),
                [true, false, true] => c"a mix of Aug-Fact with a diagonal shift and double-scaled linx",
                [false, true, true] => c"a mix of complementary Aug-Fact and double-scaled linx",
                [true, true, false] => c"a mix of Aug-Fact and its complement, with diagonal shifts",
                [true, true, true] => c"a mix of Aug-Fact, its complement and double-scaled linx",
            },
        }
    }
}

fn weights(values: &[f64]) -> ByTerm {
    let largest = values[..3].iter().fold(0.0, |most: f64, root| most.max(root.abs()));
    if largest == 0.0 {
        return ByTerm::only(Term::Direct);
    }
    let squares = [0, 1, 2].map(|part| (values[part] / largest).powi(2));
    // Multiples of 2⁻²⁰ sum to exactly 1, and a part that is all but absent costs nothing.
    let share = |part: usize| (squares[part] / squares.iter().sum::<f64>() * 1_048_576.0).floor() / 1_048_576.0;
    let mut weights = ByTerm::default();
    Term::MIXED.into_iter().for_each(|term| weights[term] = share(term as usize));
    let heaviest = Term::MIXED.into_iter().find(|&term| values[term as usize].abs() == largest).unwrap_or(Term::Direct);
    weights[heaviest] += 1.0 - (0..3).map(share).sum::<f64>();
    weights
}
