//! Work that runs in a pool of threads while the caller, without the interpreter's lock, waits for it.
//!
//! The work never calls Python. The caller wakes now and then to show its progress and to let signal
//! handlers run. If one raises, the caller leaves at once, and the work is cancelled.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use orthocodec::Cancellation;
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::exception;

const WAKE_EVERY: Duration = Duration::from_millis(50);

/// The last pool, under the process and the number of threads that it is for.
static POOL: Mutex<Option<(u32, usize, Arc<ThreadPool>)>> = Mutex::new(None);

/// Python's `Job`.
#[derive(FromPyObject)]
pub struct Job<'py> {
    threads: Option<usize>,
    /// Takes the units of work done and their total, which is 0 if unknown.
    show: Bound<'py, PyAny>,
}

#[derive(Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
    cancellation: Cancellation,
}

impl Progress {
    pub fn report(&self, done: usize, total: usize) {
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }
}

impl Job<'_> {
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Progress) -> orthocodec::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, progress) = (self.show.py(), Arc::new(Progress::default()));
        let ((sender, mut receiver), shared) = (mpsc::channel(), Arc::clone(&progress));
        let work = AssertUnwindSafe(move || shared.cancellation.run(|| work(&shared)));
        self.pool()?.spawn(move || drop(sender.send(panic::catch_unwind(work))));
        loop {
            let receiver = &mut receiver;
            match py.detach(move || receiver.recv_timeout(WAKE_EVERY)) {
                Ok(Ok(result)) => return result.map_err(exception),
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    self.wake(&progress).inspect_err(|_| abandon(&progress))?
                }
                _ => return Err(PyRuntimeError::new_err("orthocodec has a bug; standard error says where")),
            }
        }
    }

    fn wake(&self, progress: &Progress) -> PyResult<()> {
        self.show.py().check_signals()?;
        self.show.call1((progress.done.load(Relaxed), progress.total.load(Relaxed))).map(drop)
    }

    fn pool(&self) -> PyResult<Arc<ThreadPool>> {
        let (process, threads) = (std::process::id(), self.threads.unwrap_or(0));
        let mut last = POOL.lock().unwrap_or_else(PoisonError::into_inner);
        let pool = match last.take() {
            Some((owner, count, pool)) if (owner, count) == (process, threads) => pool,
            other => {
                // A forked child has none of its parent's threads, and telling them to end could hang.
                std::mem::forget(other.filter(|(owner, ..)| *owner != process));
                let built = ThreadPoolBuilder::new().num_threads(threads).build();
                Arc::new(built.map_err(|error| PyOSError::new_err(error.to_string()))?)
            }
        };
        *last = Some((process, threads, Arc::clone(&pool)));
        Ok(pool)
    }
}

/// The next job gets a new pool, so that it need not queue behind this one's last stretch.
fn abandon(progress: &Progress) {
    progress.cancellation.cancel();
    POOL.lock().unwrap_or_else(PoisonError::into_inner).take();
}
