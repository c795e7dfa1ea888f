//! The time as it would be with a core for every task, which is the length of the longest chain of tasks
//! that depend on each other. Each task sets the clock to when the last thing that it needs was finished.
//!
//! It runs only during a measurement, which has one thread. Work that is shared out by other means than
//! this module's therefore counts as serial.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    /// What the clock was last set to, and when.
    static SETTING: Cell<Option<(Duration, Instant)>> = const { Cell::new(None) };
}

pub(super) fn now() -> Duration {
    SETTING.get().map_or(Duration::ZERO, |(time, since)| time + since.elapsed())
}

pub(super) fn set(time: Duration) {
    SETTING.set(SETTING.get().map(|_| (time, Instant::now())));
}

/// How long `job` takes on one thread, and its longest chain.
#[cfg(feature = "internals")]
pub fn work_and_chain(job: impl FnOnce() + Send) -> std::io::Result<[Duration; 2]> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(std::io::Error::other)?;
    Ok(pool.install(|| {
        let start = Instant::now();
        SETTING.set(Some((Duration::ZERO, start)));
        job();
        [start.elapsed(), now()]
    }))
}
