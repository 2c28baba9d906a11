//! Growing one tree for a while, on the calling thread or on several.

use super::frontier::Frontier;
use super::status::Status;
use super::worker::Worker;
use crate::error::{Error, Result};
use crate::fault::contain;
use crate::linalg::{check_room_for, vector_bytes};
use crate::monitor::{Monitor, Outcome};
use crate::parallel::lock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the calling thread looks at the clock and the callback while the others work.
const WATCH: Duration = Duration::from_millis(10);

fn report(frontier: &Frontier, status: &Status, monitor: &mut Monitor) {
    monitor.set_elsewhere(f64::NEG_INFINITY);
    monitor.found(status.best().value());
    monitor.proved(frontier.upper());
    monitor.count_nodes(status.nodes());
}

/// Expands nodes on the calling thread, one at least, until it has done this much work.
pub fn grow(
    frontier: &mut Frontier,
    status: &mut Status,
    worker: &mut Worker,
    work: f64,
    monitor: &mut Monitor,
) -> Result<()> {
    let end = monitor.work() + work;
    while let Some((open, receipt)) = frontier.take(status) {
        monitor.set_elsewhere(frontier.upper_at_rest());
        let expansion = worker.expand(open, &status.standing(), monitor)?;
        frontier.finish(receipt, expansion, status);
        report(frontier, status, monitor);
        status.stop(monitor.stop());
        if monitor.work() >= end {
            break;
        }
    }
    report(frontier, status, monitor);
    Ok(())
}

/// As `grow`, with a thread for each worker.
pub fn grow_in_parallel(
    frontier: &mut Frontier,
    status: &mut Status,
    workers: &mut [Worker],
    work: f64,
    monitor: &mut Monitor,
) -> Result<()> {
    let count = workers.len();
    // Each thread's first allocations cannot fail gracefully.
    check_room_for(count * vector_bytes(workers[0].order()))?;
    let state = State { frontier, status, work_left: work, evaluations: 0, running: count, failure: None };
    let shared = Shared {
        state: Mutex::new(state),
        changed: Condvar::new(),
        ended: Condvar::new(),
        halt: AtomicBool::new(false),
    };
    let idle = Mutex::new(workers.iter_mut());
    let job = || {
        let worker = lock(&idle).next();
        worker.into_iter().for_each(|worker| shared.work(worker));
        Ok(())
    };
    monitor.beside(count, &job, |monitor| shared.watch(monitor))?;
    let state = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    monitor.absorb(state.evaluations, work - state.work_left);
    report(state.frontier, state.status, monitor);
    state.failure.map_or(Ok(()), Err)
}

struct State<'a> {
    frontier: &'a mut Frontier,
    status: &'a mut Status,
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
        lock(&self.state)
    }

    /// The calling thread's part: it keeps the clock and the callbacks. Should one of them panic, the threads stop.
    fn watch(&self, monitor: &mut Monitor) {
        struct Halt<'s, 'a>(&'s Shared<'a>);
        impl Drop for Halt<'_, '_> {
            fn drop(&mut self) {
                self.0.lock().status.stop(std::thread::panicking().then_some(Outcome::Interrupted));
            }
        }
        let _halt = Halt(self);
        loop {
            let waiting = self.ended.wait_timeout_while(self.lock(), WATCH, |state| state.running > 0);
            let state = waiting.unwrap_or_else(PoisonError::into_inner).0;
            if state.running == 0 {
                return;
            }
            report(state.frontier, state.status, monitor);
            drop(state);
            if let Some(outcome) = monitor.stop() {
                self.lock().status.stop(Some(outcome));
                self.halt.store(true, Ordering::Relaxed);
            }
        }
    }

    fn work(&self, worker: &mut Worker) {
        self.leave(contain(|| {
            let mut state = self.lock();
            while state.work_left > 0.0 && state.status.stopped().is_none() {
                let State { frontier, status, .. } = &mut *state;
                if let Some((open, receipt)) = frontier.take(status) {
                    let standing = status.standing();
                    let mut monitor = Monitor::following(&self.halt);
                    drop(state);
                    let expansion = worker.expand(open, &standing, &mut monitor)?;
                    state = self.lock();
                    let State { frontier, status, work_left, evaluations, .. } = &mut *state;
                    frontier.finish(receipt, expansion, status);
                    *work_left -= monitor.work();
                    *evaluations += monitor.evaluations();
                    self.changed.notify_all();
                } else if frontier.is_busy() && status.stopped().is_none() {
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
            state.status.stop(Some(Outcome::Interrupted));
            self.halt.store(true, Ordering::Relaxed);
        }
        self.changed.notify_all();
        self.ended.notify_one();
    }
}
