//! The threads of one run, and a pass over many candidates on them.

use crate::error::{Error, Result};
use crate::fault::contain;
use crate::linalg::check_room_for;
use crate::monitor::Monitor;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

/// The stack of every thread that the library starts.
const STACK: usize = 1 << 20;

/// Locks a mutex whose data stays sound if a holder panics.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Job<'a> = &'a (dyn Fn() -> Result<()> + Sync);

#[derive(Default)]
struct Queue {
    job: Option<Job<'static>>,
    /// How many calls of the job have not started, and how many have not ended.
    waiting: usize,
    unfinished: usize,
    failure: Option<Error>,
    closed: bool,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl Shared {
    fn wait_until(&self, condition: impl Fn(&Queue) -> bool) -> MutexGuard<'_, Queue> {
        self.changed.wait_while(lock(&self.queue), |queue| !condition(queue)).unwrap_or_else(PoisonError::into_inner)
    }

    /// The life of a thread.
    fn serve(&self) {
        loop {
            let mut queue = self.wait_until(|queue| queue.closed || queue.waiting > 0);
            let Some(job) = queue.job else { return };
            queue.waiting -= 1;
            drop(queue);
            let result = contain(job);
            let mut queue = lock(&self.queue);
            queue.unfinished -= 1;
            queue.failure = queue.failure.take().or(result.err());
            self.changed.notify_all();
        }
    }
}

/// Threads that start when a run first needs them, and end with it. A host such as Julia pays for each new thread that calls
/// back, so one run must not start many in turn.
#[derive(Default)]
pub struct Threads {
    shared: Option<Arc<Shared>>,
    handles: Vec<JoinHandle<()>>,
}

impl Threads {
    /// Calls `job` on `count` threads, and meanwhile `own` on this one. Returns once all have ended.
    pub fn run<R>(&mut self, count: usize, job: Job, own: impl FnOnce() -> R) -> Result<R> {
        /// Waits for the job's calls, also if `own` panics.
        struct Wait<'a>(&'a Shared);
        impl Drop for Wait<'_> {
            fn drop(&mut self) {
                self.0.wait_until(|queue| queue.unfinished == 0).job = None;
            }
        }

        if count == 0 {
            return Ok(own());
        }
        let shared = self.start(count)?;
        // SAFETY: only the lifetime changes. `Wait` keeps this call from ending until no thread can use the job any more.
        let job = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) };
        let wait = Wait(&shared);
        *lock(&shared.queue) = Queue { job: Some(job), waiting: count, unfinished: count, ..Queue::default() };
        shared.changed.notify_all();
        let result = own();
        drop(wait);
        let failure = lock(&shared.queue).failure.take();
        failure.map_or(Ok(result), Err)
    }

    fn start(&mut self, count: usize) -> Result<Arc<Shared>> {
        // Each thread's first allocations cannot fail gracefully.
        check_room_for(count.saturating_sub(self.handles.len()) * 2 * STACK)?;
        let shared = self.shared.get_or_insert_default();
        while self.handles.len() < count {
            let own = Arc::clone(shared);
            let spawned = std::thread::Builder::new().stack_size(STACK).spawn(move || own.serve());
            self.handles.push(spawned.map_err(|_| Error::Threads { count })?);
        }
        Ok(Arc::clone(shared))
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        if let Some(shared) = &self.shared {
            lock(&shared.queue).closed = true;
            shared.changed.notify_all();
        }
        for handle in self.handles.drain(..) {
            handle.join().ok();
        }
    }
}

/// Calls `work` with each piece and its thread's scratch. The calling thread takes part, and keeps the clock. Gives each
/// thread's scratch, or `None` if the run was stopped first. With one thread none is started.
pub fn pass<P: Send, S: Default + Send>(
    pieces: impl Iterator<Item = P> + Send,
    monitor: &mut Monitor,
    work: impl Fn(&mut S, P) -> Result<()> + Sync,
) -> Result<Option<Vec<S>>> {
    long_pass(pieces, monitor, |scratch, piece, _| work(scratch, piece))
}

/// Takes the work that a piece is about to do, and says whether it may go on.
pub type GoesOn<'a> = &'a mut dyn FnMut(f64) -> bool;

/// The same for pieces that take long, and so report their work as they go. One that is told to stop returns at once.
pub fn long_pass<P: Send, S: Default + Send>(
    pieces: impl Iterator<Item = P> + Send,
    monitor: &mut Monitor,
    work: impl Fn(&mut S, P, GoesOn) -> Result<()> + Sync,
) -> Result<Option<Vec<S>>> {
    let most_pieces = pieces.size_hint().1.unwrap_or(usize::MAX);
    let others = monitor.threads().min(most_pieces).saturating_sub(1);
    let pieces = Mutex::new(pieces);
    let scratches = Mutex::new(Vec::with_capacity(others + 1));
    let halt = AtomicBool::new(false);
    let is_cut_short = AtomicBool::new(false);
    let others_work = Mutex::new(0.0);
    let drain = |must_stop: &mut dyn FnMut(f64) -> bool| -> Result<()> {
        let mut scratch = S::default();
        while !halt.load(Ordering::Relaxed) {
            let Some(piece) = lock(&pieces).next() else { break };
            let done = work(&mut scratch, piece, &mut |amount| {
                let stops = halt.load(Ordering::Relaxed) || must_stop(amount);
                is_cut_short.fetch_or(stops, Ordering::Relaxed);
                !stops
            });
            halt.fetch_or(done.is_err() || must_stop(0.0), Ordering::Relaxed);
            done?;
        }
        lock(&scratches).push(scratch);
        Ok(())
    };
    let count_only = |amount: f64| {
        *lock(&others_work) += amount;
        false
    };
    let own_share = |monitor: &mut Monitor| drain(&mut |amount| monitor.heed(amount).is_err());
    monitor.beside(others, &|| drain(&mut &count_only), own_share)??;
    monitor.absorb(0, *lock(&others_work));
    let finished = lock(&pieces).next().is_none() && !is_cut_short.load(Ordering::Relaxed);
    Ok(finished.then(|| std::mem::take(&mut *lock(&scratches))))
}
