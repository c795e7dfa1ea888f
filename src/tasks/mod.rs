//! All of the codec's parallel work, as tasks in the current rayon pool: forks that join again, and `lanes` that
//! wait for each other, on which `in_order` builds. All tell the `clock` what depends on what, and pass
//! on the flag of `cancel`.
//!
//! No thread ever blocks for another, so a panic in any task reaches the caller once the rest have stopped.

pub(crate) mod cancel;
pub(crate) mod clock;
pub(crate) mod in_order;
pub(crate) mod lanes;

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Runs two tasks, side by side if a thread is free.
pub(crate) fn join(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    let (start, cancellation) = (clock::now(), cancel::current());
    let timed = |task: &mut dyn FnMut()| {
        clock::set(start);
        cancel::under(cancellation.clone(), task);
        clock::now()
    };
    let (first, second) = cancel::under(None, || rayon::join(|| timed(first), || timed(second)));
    clock::set(first.max(second));
}

/// A task for each item, and their results in order.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    each(0..slots.len(), &|number| {
        let slot = &mut *lock(&slots[number]);
        slot.1 = slot.0.take().map(&task);
    });
    slots.iter().filter_map(|slot| lock(slot).1.take()).collect()
}

/// The same for short tasks that need scratch memory. One that is done leaves that to the next on its thread.
pub(crate) fn map_with<T: Send, Scratch: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    new_scratch: impl Fn() -> Scratch + Sync,
    task: impl Fn(&mut Scratch, T) -> R + Sync,
) -> Vec<R> {
    let scratch = PerThread::new();
    map(items, |item| scratch.with(&new_scratch, |scratch| task(scratch, item)))
}

/// Scratch memory for each thread, made when it is first needed.
pub(crate) struct PerThread<T>(Vec<Mutex<Option<T>>>);

impl<T> PerThread<T> {
    pub fn new() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::new(None)).collect())
    }

    pub fn with<R>(&self, new: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let own = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        let spare = lock(own).take();
        let mut scratch = spare.unwrap_or_else(new);
        let result = task(&mut scratch);
        *lock(own) = Some(scratch);
        result
    }
}

/// It is not generic, so that rayon's machinery is compiled once.
fn each(numbers: Range<usize>, task: &(dyn Fn(usize) + Sync)) {
    let Range { start, end } = numbers;
    match numbers.len() {
        0 => {}
        1 => task(start),
        count => {
            join(&mut || each(start..start + count / 2, task), &mut || each(start + count / 2..end, task))
        }
    }
}

/// A panic in another task reaches the caller through rayon, so a poisoned lock has nothing to add.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
