//! Runs a check on many seeds.
//!
//! `AUGFACT_CASES` and `AUGFACT_FIRST_CASE` choose the seeds; `make harden` runs many. `AUGFACT_SWITCH_AT` lowers the sizes at
//! which methods change, so that small cases take the paths of large ones.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// A fixed number, so that each case inherits the same from the one before it on any machine.
const THREADS: usize = 2;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// `check` gets a seed and what its thread's last case left, and says whether the case put the library to the test. At least
/// `least_share` of the cases must.
pub fn check_seeds<Left: Default>(usual_count: u64, least_share: f64, check: impl Fn(u64, &mut Left) -> bool + Sync) {
    let first = setting("AUGFACT_FIRST_CASE", 0);
    let count = setting("AUGFACT_CASES", usual_count);
    augfact::switches::lower_to(setting("AUGFACT_SWITCH_AT", u64::MAX) as usize);
    let check_some = |thread: usize| {
        let (mut left, mut failed, mut telling) = (Left::default(), Vec::new(), 0_u64);
        for seed in (first..first + count).skip(thread).step_by(THREADS) {
            match catch_unwind(AssertUnwindSafe(|| check(seed, &mut left))) {
                Ok(is_telling) => telling += u64::from(is_telling),
                Err(_) => failed.push(seed),
            }
        }
        (failed, telling)
    };
    let results = std::thread::scope(|scope| {
        let handles: [_; THREADS] = std::array::from_fn(|thread| scope.spawn(move || check_some(thread)));
        handles.map(|handle| handle.join().unwrap())
    });
    let failed: Vec<u64> = results.iter().flat_map(|(failed, _)| failed.clone()).collect();
    assert!(failed.is_empty(), "these cases failed: {failed:?}");
    let telling: u64 = results.iter().map(|(_, telling)| telling).sum();
    assert!(count < 100 || telling as f64 > least_share * count as f64, "only {telling} of {count} cases were a test");
}
