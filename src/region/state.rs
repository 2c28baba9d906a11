//! What a node says about each variable.

/// What a node says about one variable. A *state* is one of these for each variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(i8)]
pub enum Fixing {
    /// Not decided.
    #[default]
    Free = -1,
    /// In no subset of the node.
    Out = 0,
    /// In every subset of the node.
    In = 1,
}

impl Fixing {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Free => Self::Free,
            Self::Out => Self::In,
            Self::In => Self::Out,
        }
    }
}

/// How many variables of `state` are `fixing`.
pub fn count_fixed(state: &[Fixing], fixing: Fixing) -> usize {
    state.iter().filter(|&&entry| entry == fixing).count()
}

/// The variables of `state` that are `fixing`, ascending.
pub fn having(state: &[Fixing], fixing: Fixing) -> impl Iterator<Item = usize> + Clone {
    (0..state.len()).filter(move |&i| state[i] == fixing)
}

/// The subset of size `s` of a node that has just one.
pub fn only_subset(state: &[Fixing], s: usize) -> Option<Vec<usize>> {
    if count_fixed(state, Fixing::In) == s {
        return Some(having(state, Fixing::In).collect());
    }
    let all_left = count_fixed(state, Fixing::Out) + s == state.len();
    all_left.then(|| (0..state.len()).filter(|&i| state[i] != Fixing::Out).collect())
}
