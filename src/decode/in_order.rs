//! Makes pieces on every thread and writes them in order, through a few buffers that are reused.
//!
//! Filling a picture of 30 MB costs more in page faults than in decoding, and writing it is serial.
//! Here, whichever thread finds the next piece ready writes it while the others go on.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::Range;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::tasks::lock;
use crate::{Error, Result};

/// Fills a buffer with the piece of that number. It must not wait for other work in the pool.
pub(super) type Worker<'a> = Box<dyn FnMut(usize, &mut Vec<u8>) -> Result<()> + 'a>;

/// Larger jobs that the pieces are made from, such as the bands of a frame. They share the threads
/// with the pieces, and their results take turns in a few buffers of their own.
pub(super) struct Groundwork<'a> {
    pub jobs: usize,
    /// A job begins once no piece needs the job this many before it.
    pub buffers: usize,
    pub run: &'a (dyn Fn(usize) + Sync),
    /// The jobs that a piece needs: no more than there are buffers, and none earlier than the piece before.
    pub needs: &'a (dyn Fn(usize) -> Range<usize> + Sync),
}

impl Groundwork<'_> {
    pub const NONE: Self = Self { jobs: 0, buffers: 0, run: &|_| (), needs: &|_| 0..0 };
}

/// How many pieces may be begun and not yet written, for each thread.
const AHEAD: usize = 2;

#[derive(Default)]
struct Queue {
    jobs_begun: usize,
    jobs_running: BTreeSet<usize>,
    begun: usize,
    written: usize,
    ready: BTreeMap<usize, Vec<u8>>,
    spare: Vec<Vec<u8>>,
    failure: Option<Error>,
}

impl Queue {
    /// Every job before this one is finished.
    fn jobs_finished(&self) -> usize {
        self.jobs_running.first().copied().unwrap_or(self.jobs_begun)
    }
}

struct Shared<'a> {
    pieces: usize,
    window: usize,
    groundwork: Groundwork<'a>,
    queue: Mutex<Queue>,
    changed: Condvar,
    output: Mutex<&'a mut (dyn Write + Send)>,
}

/// Writes pieces `0..pieces`, each thread making its share with a worker of its own.
pub(super) fn write_in_order<'a>(
    pieces: usize,
    groundwork: Groundwork,
    output: &mut (dyn Write + Send),
    worker: &(dyn Fn() -> Worker<'a> + Sync),
) -> Result<()> {
    let threads = if pieces > 1 { rayon::current_num_threads().min(pieces) } else { 1 };
    let (queue, changed) = Default::default();
    let shared =
        Shared { pieces, window: AHEAD * threads, groundwork, queue, changed, output: Mutex::new(output) };
    if threads == 1 {
        shared.work(worker());
    } else {
        rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| shared.work(worker())));
            shared.work(worker());
        });
    }
    lock(&shared.queue).failure.take().map_or(Ok(()), Err)
}

impl Shared<'_> {
    /// Writing comes first, since it is serial. Jobs come before pieces, which are then left over to
    /// keep threads busy while the last jobs end.
    fn work(&self, mut worker: Worker) {
        let Groundwork { jobs, buffers, run, needs } = self.groundwork;
        let mut queue = lock(&self.queue);
        while queue.failure.is_none() {
            let next = queue.written;
            let outcome = if let Some(piece) = queue.ready.remove(&next) {
                drop(queue);
                let outcome = lock(&self.output).write_all(&piece);
                queue = lock(&self.queue);
                queue.written += 1;
                queue.spare.push(piece);
                outcome.map_err(Error::from)
            } else if queue.begun == self.pieces {
                break;
            } else if queue.jobs_begun < jobs.min(needs(next).start + buffers) {
                let job = queue.jobs_begun;
                queue.jobs_begun += 1;
                queue.jobs_running.insert(job);
                drop(queue);
                run(job);
                queue = lock(&self.queue);
                queue.jobs_running.remove(&job);
                Ok(())
            } else if queue.begun < next + self.window && needs(queue.begun).end <= queue.jobs_finished() {
                let (index, mut piece) = (queue.begun, queue.spare.pop().unwrap_or_default());
                queue.begun += 1;
                drop(queue);
                let outcome = worker(index, &mut piece);
                queue = lock(&self.queue);
                queue.ready.insert(index, piece);
                outcome
            } else {
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            queue.failure = queue.failure.take().or(outcome.err());
            self.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(fail_at: usize, output: &mut (dyn Write + Send)) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        pool.install(|| {
            write_in_order(200, Groundwork::NONE, output, &|| {
                Box::new(|index, piece| {
                    *piece = vec![index as u8];
                    if index == fail_at { Err(Error::format("broken")) } else { Ok(()) }
                })
            })
        })
    }

    #[test]
    fn pieces_come_out_in_order() {
        let mut output = Vec::new();
        numbers(usize::MAX, &mut output).unwrap();
        assert_eq!(output, (0..200).collect::<Vec<u8>>());
    }

    #[test]
    fn a_piece_finds_its_jobs_finished_and_not_yet_replaced() {
        let buffers = [0; 3].map(Mutex::new);
        let needs = |piece: usize| piece / 4..(piece + 1) / 4 + 1;
        let groundwork = Groundwork {
            jobs: 51,
            buffers: 3,
            run: &|job| *lock(&buffers[job % 3]) = job as u8,
            needs: &needs,
        };
        let (pool, mut output) =
            (rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap(), Vec::new());
        let worker = || -> Worker {
            Box::new(|index, piece| {
                *piece = needs(index).map(|job| *lock(&buffers[job % 3])).collect();
                Ok(())
            })
        };
        pool.install(|| write_in_order(200, groundwork, &mut output, &worker)).unwrap();
        assert_eq!(output, (0..200).flat_map(needs).map(|job| job as u8).collect::<Vec<_>>());
    }

    #[test]
    fn a_failure_to_make_or_to_write_stops_every_thread() {
        assert_eq!(numbers(77, &mut Vec::new()).unwrap_err().to_string(), "broken");
        assert_eq!(numbers(usize::MAX, &mut &mut [0; 50][..]).unwrap_err().kind(), crate::ErrorKind::Io);
    }
}
