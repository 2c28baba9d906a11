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
        // `Peekable` would compile to a harmless test of unset memory, which valgrind reports to users.
        let mut rest = self.0.as_slice();
        variables.iter().map(move |&i| {
            rest = &rest[rest.iter().take_while(|entry| entry.0 < i).count()..];
            rest.first().filter(|entry| entry.0 == i).map_or(0.0, |entry| entry.1)
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}
