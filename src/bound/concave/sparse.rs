//! The vectors that open nodes keep, which among many candidates are mostly zero.

/// Numbers by variable, ascending, without the zeros.
pub struct Sparse(Vec<(usize, f64)>);

impl Sparse {
    pub fn new(entries: impl Iterator<Item = (usize, f64)>) -> Self {
        let mut entries: Vec<_> = entries.filter(|entry| entry.1 != 0.0).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        entries.shrink_to_fit();
        Self(entries)
    }

    pub fn at(&self, variable: usize) -> f64 {
        self.0.binary_search_by_key(&variable, |entry| entry.0).map_or(0.0, |place| self.0[place].1)
    }

    /// Its numbers at ascending variables.
    pub fn along(&self, variables: &[usize]) -> impl Iterator<Item = f64> {
        let mut entries = self.0.iter().peekable();
        variables.iter().map(move |&i| {
            while entries.next_if(|entry| entry.0 < i).is_some() {}
            entries.next_if(|entry| entry.0 == i).map_or(0.0, |entry| entry.1)
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}
