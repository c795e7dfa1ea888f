//! Cancellation. A flag follows the work into every task, as the rayon pool does, so no signature carries it.
//!
//! Long loops end early once it is set, and what they leave is never used: each GOP ends with a [`check`].

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

thread_local! {
    /// That of the task which this thread is running.
    static CURRENT: Cell<Option<Cancellation>> = const { Cell::new(None) };
}

/// Lets another thread stop encoding, decoding, a study or a search. Clones share one flag.
///
/// ```
/// use orthocodec::{Cancellation, Encoder, ErrorKind, Picture, PixelFormat, Samples};
///
/// let picture = Picture::new(16, 16, PixelFormat::GREY8, Samples::U8((0..=255).collect()))?;
/// let cancellation = Cancellation::new();
/// let handle = cancellation.clone();
/// std::thread::spawn(move || handle.cancel()).join().unwrap();
/// let error = cancellation.run(|| Encoder::new().encode(&picture)).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Cancelled);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag {
    is_set: AtomicBool,
    /// It sets itself when it has been read so many times.
    #[cfg(test)]
    reads_left: std::sync::atomic::AtomicUsize,
}

impl Cancellation {
    /// One that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the work at its next strip or block. This cannot be undone.
    pub fn cancel(&self) {
        self.0.is_set.store(true, Ordering::Relaxed);
    }

    /// Runs `work` on this thread. After [`cancel`](Self::cancel), its calls to this library end with an error of
    /// kind [`Cancelled`](crate::ErrorKind::Cancelled), and a decoder or a video encoder that gave one is spent.
    ///
    /// Threads and rayon tasks that `work` starts itself are not covered: call this within each.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        under(Some(self.clone()), work)
    }

    #[cfg(test)]
    pub(crate) fn after_reads(reads: usize) -> Self {
        Self(Arc::new(Flag { is_set: false.into(), reads_left: reads.into() }))
    }

    fn is_set(&self) -> bool {
        #[cfg(test)]
        if self.0.reads_left.fetch_sub(1, Ordering::Relaxed) == 1 {
            self.cancel();
        }
        self.0.is_set.load(Ordering::Relaxed)
    }
}

/// What the work on this thread runs under, to pass on to another.
pub(crate) fn current() -> Option<Cancellation> {
    let current = CURRENT.take();
    CURRENT.set(current.clone());
    current
}

/// Rayon is always entered under `None`, since a waiting thread runs other callers' tasks.
pub(crate) fn under<T>(cancellation: Option<Cancellation>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Cancellation>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0.take());
        }
    }
    let _outer = Restore(CURRENT.replace(cancellation));
    work()
}

/// Once this is false in a task, it is false in all that depend on that task.
pub(crate) fn is_wanted() -> bool {
    let current = CURRENT.take();
    let is_set = current.as_ref().is_some_and(Cancellation::is_set);
    CURRENT.set(current);
    !is_set
}

pub(crate) fn check() -> Result<()> {
    if is_wanted() { Ok(()) } else { Err(Error::cancelled()) }
}
