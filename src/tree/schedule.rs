//! Growing one tree for a while, on the calling thread or on several.

use super::frontier::Frontier;
use super::stakes::Stakes;
use super::worker::Worker;
use crate::error::{Error, Result};
use crate::fault::contain;
use crate::linalg::{check_room_for, vector_bytes};
use crate::monitor::{Monitor, Outcome};
use crate::parallel::STACK;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the calling thread looks at the clock and the callback while the others work.
const WATCH: Duration = Duration::from_millis(10);

fn report(frontier: &Frontier, stakes: &Stakes, monitor: &mut Monitor) {
    monitor.set_elsewhere(f64::NEG_INFINITY);
    monitor.found(stakes.best().value());
    monitor.proved(frontier.upper());
    monitor.count_nodes(stakes.nodes());
}

/// Expands nodes on the calling thread, one at least, until it has done this much work.
pub fn grow(
    frontier: &mut Frontier,
    stakes: &mut Stakes,
    worker: &mut Worker,
    work: f64,
    monitor: &mut Monitor,
) -> Result<()> {
    let end = monitor.work() + work;
    while let Some((open, receipt)) = frontier.take(stakes) {
        monitor.set_elsewhere(frontier.upper_at_rest());
        let expansion = worker.expand(open, &stakes.standing(), monitor)?;
        frontier.finish(receipt, expansion, stakes);
        report(frontier, stakes, monitor);
        stakes.stop(monitor.stop());
        if monitor.work() >= end {
            break;
        }
    }
    report(frontier, stakes, monitor);
    Ok(())
}

/// As `grow`, with a thread for each worker. They end with the call.
pub fn grow_in_parallel(
    frontier: &mut Frontier,
    stakes: &mut Stakes,
    workers: &mut [Worker],
    work: f64,
    monitor: &mut Monitor,
) -> Result<()> {
    let count = workers.len();
    // Each thread's first allocations cannot fail gracefully.
    check_room_for(count * (vector_bytes(workers[0].order()) + 2 * STACK))?;
    let state = State { frontier, stakes, work_left: work, evaluations: 0, running: 0, failure: None };
    let shared = Shared {
        state: Mutex::new(state),
        changed: Condvar::new(),
        ended: Condvar::new(),
        halt: AtomicBool::new(false),
    };
    std::thread::scope(|scope| {
        let mut handles = Vec::new();
        for worker in workers {
            shared.lock().running += 1;
            match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || shared.work(worker)) {
                Ok(handle) => handles.push(handle),
                Err(_) => shared.leave(Err(Error::Threads { count })),
            }
        }
        shared.watch(monitor);
        // The scope alone would return while the threads still run destructors, which `dlclose` must not meet.
        handles.into_iter().for_each(|handle| drop(handle.join()));
    });
    let state = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    monitor.absorb(state.evaluations, work - state.work_left);
    report(state.frontier, state.stakes, monitor);
    state.failure.map_or(Ok(()), Err)
}

struct State<'a> {
    frontier: &'a mut Frontier,
    stakes: &'a mut Stakes,
    work_left: f64,
    evaluations: u64,
    running: usize,
    failure: Option<Error>,
}

struct Shared<'a> {
    state: Mutex<State<'a>>,
    /// A node has come back; a thread has left.
    changed: Condvar,
    ended: Condvar,
    halt: AtomicBool,
}

impl<'a> Shared<'a> {
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The calling thread's part: it keeps the clock and the callbacks. Should one of them panic, the threads stop.
    fn watch(&self, monitor: &mut Monitor) {
        struct Halt<'s, 'a>(&'s Shared<'a>);
        impl Drop for Halt<'_, '_> {
            fn drop(&mut self) {
                self.0.lock().stakes.stop(std::thread::panicking().then_some(Outcome::Interrupted));
            }
        }
        let _halt = Halt(self);
        loop {
            let waiting = self.ended.wait_timeout_while(self.lock(), WATCH, |state| state.running > 0);
            let state = waiting.unwrap_or_else(PoisonError::into_inner).0;
            if state.running == 0 {
                return;
            }
            report(state.frontier, state.stakes, monitor);
            drop(state);
            if let Some(outcome) = monitor.stop() {
                self.lock().stakes.stop(Some(outcome));
                self.halt.store(true, Ordering::Relaxed);
            }
        }
    }

    fn work(&self, worker: &mut Worker) {
        self.leave(contain(|| {
            let mut state = self.lock();
            while state.work_left > 0.0 && state.stakes.stopped().is_none() {
                let State { frontier, stakes, .. } = &mut *state;
                if let Some((open, receipt)) = frontier.take(stakes) {
                    let (standing, mut monitor) = (stakes.standing(), Monitor::following(&self.halt));
                    drop(state);
                    let expansion = worker.expand(open, &standing, &mut monitor)?;
                    state = self.lock();
                    let State { frontier, stakes, work_left, evaluations, .. } = &mut *state;
                    frontier.finish(receipt, expansion, stakes);
                    (*work_left, *evaluations) = (*work_left - monitor.work(), *evaluations + monitor.evaluations());
                    self.changed.notify_all();
                } else if frontier.is_busy() && stakes.stopped().is_none() {
                    state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                } else {
                    break;
                }
            }
            Ok(())
        }));
    }

    fn leave(&self, result: Result<()>) {
        let mut state = self.lock();
        state.running -= 1;
        if let Err(error) = result {
            state.failure.get_or_insert(error);
            state.stakes.stop(Some(Outcome::Interrupted));
            self.halt.store(true, Ordering::Relaxed);
        }
        self.changed.notify_all();
        self.ended.notify_one();
    }
}
