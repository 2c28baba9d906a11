//! An open node's state, kept as its changes from an ancestor's, so that its size does not grow with `n`.

use crate::region::Fixing;
use std::sync::Arc;

/// After this many links the whole state is kept again, which bounds the time to read one and the depth of its destructor.
const MOST_LINKS: usize = 64;

#[derive(Clone)]
pub struct Path {
    link: Arc<Link>,
    length: usize,
}

enum Link {
    Whole(Vec<Fixing>),
    Changes { parent: Path, changes: Vec<Change> },
}

#[derive(Clone, Copy)]
struct Change {
    variable: u32,
    fixing: Fixing,
}

impl Path {
    pub fn new(state: &[Fixing]) -> Self {
        Self { link: Arc::new(Link::Whole(state.to_vec())), length: 0 }
    }

    /// The path that goes on from this one, whose state is `own`, to `next`.
    pub fn then(&self, own: &[Fixing], next: &[Fixing]) -> Self {
        let count = own.iter().zip(next).filter(|(own, next)| own != next).count();
        if count == 0 {
            return self.clone();
        }
        if self.length >= MOST_LINKS || count * size_of::<Change>() >= next.len() {
            return Self::new(next);
        }
        let changed = (0..next.len()).filter(|&i| own[i] != next[i]);
        let mut changes = Vec::with_capacity(count);
        changes.extend(changed.map(|i| Change { variable: i as u32, fixing: next[i] }));
        Self { link: Arc::new(Link::Changes { parent: self.clone(), changes }), length: self.length + 1 }
    }

    pub fn state(&self) -> Vec<Fixing> {
        match &*self.link {
            Link::Whole(state) => state.clone(),
            Link::Changes { parent, changes } => {
                let mut state = parent.state();
                changes.iter().for_each(|change| state[change.variable as usize] = change.fixing);
                state
            }
        }
    }

    /// The memory of its last link.
    pub fn bytes(&self) -> usize {
        size_of::<Link>()
            + match &*self.link {
                Link::Whole(state) => state.len(),
                Link::Changes { changes, .. } => size_of_val(changes.as_slice()),
            }
    }
}

#[test]
fn a_long_path_gives_each_state_back_and_keeps_few_bytes() {
    let mut state = vec![Fixing::Free; 10_000];
    let mut path = Path::new(&state);
    let mut bytes = 0;
    for step in 0..1000 {
        let mut next = state.clone();
        next[step * 7 % 10_000] = if step % 3 == 0 { Fixing::In } else { Fixing::Out };
        path = path.then(&state, &next);
        assert_eq!(path.state(), next);
        bytes += path.bytes();
        state = next;
    }
    assert!(bytes < 1000 * state.len() / 20);
}
