//! The bounds that a user can name.

/// An upper bound on the entropy. The other criteria have a bound of their own, which is `Auto`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The tightest bound that tuning finds; in a proof, whatever ends it soonest.
    #[default]
    Auto = 0,
    /// The augmented factorization bound.
    AugFact = 1,
    /// The factorization bound: Aug-Fact at `t = 0`.
    Fact = 2,
    /// The relaxation of D-optimal data fusion. It needs `t > 0`.
    DdfR = 3,
    /// Linx at its best scale.
    Linx = 4,
    /// Linx mixed with Fact, at the best weight and scale.
    MixLf = 5,
    /// Fact on the complementary problem. It needs an inverse.
    FactComplement = 6,
    /// Aug-Fact on the complementary problem. It needs an inverse.
    AugFactComplement = 7,
    /// Aug-Fact with a tuned diagonal in place of `t·I`.
    AugFactDiagonal = 8,
    /// Linx with two tuned scales for each variable.
    LinxDouble = 9,
    /// Linx with small groups of neighbours solved exactly.
    LinxBlock = 10,
}

impl Bound {
    /// The bounds with the codes 0 to 9. Its length is part of its type, so later ones are in [`EVERY`](Self::EVERY).
    pub const ALL: [Self; 10] = [
        Self::Auto,
        Self::AugFact,
        Self::Fact,
        Self::DdfR,
        Self::Linx,
        Self::MixLf,
        Self::FactComplement,
        Self::AugFactComplement,
        Self::AugFactDiagonal,
        Self::LinxDouble,
    ];

    /// Every bound, in the order of its code.
    pub const EVERY: &[Self] = &[
        Self::Auto,
        Self::AugFact,
        Self::Fact,
        Self::DdfR,
        Self::Linx,
        Self::MixLf,
        Self::FactComplement,
        Self::AugFactComplement,
        Self::AugFactDiagonal,
        Self::LinxDouble,
        Self::LinxBlock,
    ];
}

/// What the maximiser of Aug-Fact proves about other bounds and about the heuristics.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Guarantees {
    /// Δ: Fact exceeds Aug-Fact by at least this.
    pub over_fact: f64,
    /// Θ: DDF-R exceeds Aug-Fact by at least this.
    pub over_ddf_r: f64,
    /// The optimum exceeds the logarithm of a sample's expected determinant by at most this.
    pub sampling: f64,
    /// The optimum exceeds the entropy of any local optimum by at most this.
    pub local_search: f64,
}
