//! One pass over many candidates, in pieces, on as many threads as the run asked for.

use crate::error::{Error, Result};
use crate::fault::contain;
use crate::linalg::check_room_for;
use crate::monitor::Monitor;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// The stack of every thread that the library starts.
pub const STACK: usize = 1 << 20;

/// Calls `work` with each piece and its thread's scratch. The calling thread takes part, and keeps the clock. Gives each
/// thread's scratch, or `None` if the run was stopped first. With one thread none is started.
pub fn pass<P: Send, S: Default + Send>(
    pieces: impl Iterator<Item = P> + Send,
    monitor: &mut Monitor,
    work: impl Fn(&mut S, P) -> Result<()> + Sync,
) -> Result<Option<Vec<S>>> {
    let (count, halt) =
        (monitor.threads().min(pieces.size_hint().1.unwrap_or(usize::MAX)).max(1), AtomicBool::new(false));
    let pieces = Mutex::new(pieces);
    let drain = |stop: &mut dyn FnMut() -> bool| -> Result<S> {
        let mut scratch = S::default();
        while !halt.load(Ordering::Relaxed) {
            let Some(piece) = pieces.lock().unwrap_or_else(PoisonError::into_inner).next() else { break };
            let done = work(&mut scratch, piece);
            halt.fetch_or(done.is_err() || stop(), Ordering::Relaxed);
            done?;
        }
        Ok(scratch)
    };
    // Each thread's first allocations cannot fail gracefully.
    check_room_for((count - 1) * 2 * STACK)?;
    let scratches = std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || contain(|| drain(&mut || false)));
        let handles: Vec<_> = (1..count).map(spawn).collect();
        let own = drain(&mut || monitor.stop().is_some());
        let joined = handles.into_iter().map(|handle| handle.ok().and_then(|handle| handle.join().ok()));
        let others: Vec<Result<S>> = joined.map(|result| result.unwrap_or(Err(Error::Threads { count }))).collect();
        std::iter::once(own).chain(others).collect::<Result<Vec<S>>>()
    })?;
    let finished = pieces.into_inner().unwrap_or_else(PoisonError::into_inner).next().is_none();
    Ok(finished.then_some(scratches))
}
