//! Makes pieces on every thread and hands them over in order, through a few buffers that are reused.
//!
//! Filling a picture of 30 MB costs more in page faults than in decoding, and writing it is serial. Here each
//! buffer is a lane that makes a piece, waits for the piece before it to be taken, and hands over its own.

use std::ops::Range;
use std::sync::Mutex;

use super::lanes::{Board, Turn};
use super::{cancel, lock};
use crate::Result;

/// Larger jobs that the pieces are made from, such as the slices of a frame. They share the threads
/// with the pieces, and their results take turns in a few buffers of their own.
#[derive(Clone, Copy)]
pub(crate) struct Prerequisites<'a> {
    pub jobs: usize,
    /// A job begins once no piece needs the job this many before it.
    pub buffers: usize,
    pub run: &'a (dyn Fn(usize) + Sync),
    /// The jobs that a piece needs: no more than there are buffers, and none earlier than the piece before.
    pub needs: &'a (dyn Fn(usize) -> Range<usize> + Sync),
}

impl Prerequisites<'_> {
    pub const NONE: Self = Self { jobs: 0, buffers: 0, run: &|_| (), needs: &|_| 0..0 };
}

/// Gives `take` the pieces `0..pieces`. `make` fills a buffer with the piece of a number.
pub(crate) fn in_order<Piece: Default + Send>(
    pieces: usize,
    prerequisites: Prerequisites,
    make: &(dyn Fn(usize, &mut Piece) -> Result<()> + Sync),
    take: &mut (dyn FnMut(&Piece) -> Result<()> + Send),
) -> Result<()> {
    let Prerequisites { jobs, buffers, run, needs } = prerequisites;
    let (job_lanes, piece_lanes) = (buffers.min(jobs), (2 * rayon::current_num_threads() - 1).min(pieces));
    // Each lane takes every so-manyth job or piece, with a step for each.
    let after_job = async |turn: Turn<'_>, job: usize| turn.after(job % job_lanes, job / job_lanes + 1).await;
    let after_piece = async |turn: Turn<'_>, piece: usize| {
        turn.after(job_lanes + piece % piece_lanes, piece / piece_lanes + 1).await;
    };
    let (take, outcome) = (Mutex::new(take), Mutex::new(Ok(())));

    let job_lane = async |turn: Turn<'_>| {
        let mut piece = 0;
        for job in (turn.lane..jobs).step_by(job_lanes) {
            while piece < pieces && needs(piece).start + buffers <= job {
                piece += 1;
            }
            if let Some(last_reader) = piece.checked_sub(1) {
                after_piece(turn, last_reader).await;
            }
            if lock(&outcome).is_err() {
                return;
            }
            run(job);
            turn.step().await;
        }
    };
    let piece_lane = async |turn: Turn<'_>| {
        let (mut buffer, mut finished) = (Piece::default(), 0);
        for piece in (turn.lane - job_lanes..pieces).step_by(piece_lanes) {
            for job in std::mem::replace(&mut finished, needs(piece).end)..finished {
                after_job(turn, job).await;
            }
            if lock(&outcome).is_err() {
                return;
            }
            let made = cancel::check().and_then(|()| make(piece, &mut buffer));
            if let Some(before) = piece.checked_sub(1) {
                after_piece(turn, before).await;
            }
            if lock(&outcome).is_err() {
                return;
            }
            let taken = made.and_then(|()| lock(&take)(&buffer));
            *lock(&outcome) = taken;
            turn.step().await;
        }
    };
    Board::new(job_lanes + piece_lanes).run(&|turn| {
        if turn.lane < job_lanes { Box::pin(job_lane(turn)) } else { Box::pin(piece_lane(turn)) }
    });
    std::mem::replace(&mut lock(&outcome), Ok(()))
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::Error;

    fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(job)
    }

    fn numbers(fail_at: usize, output: &mut (dyn Write + Send)) -> Result<()> {
        let make = |index: usize, piece: &mut Vec<u8>| {
            *piece = vec![index as u8];
            if index == fail_at { Err(Error::format("broken")) } else { Ok(()) }
        };
        on_threads(5, || in_order(200, Prerequisites::NONE, &make, &mut |piece| Ok(output.write_all(piece)?)))
    }

    /// 200 pieces, each of which copies the buffers of its jobs. `visit` is told of each job and piece.
    fn from_jobs(threads: usize, visit: impl Fn(&str, usize) + Sync) -> Vec<u8> {
        let (buffers, mut output) = ([0; 3].map(Mutex::new), Vec::new());
        let run = |job: usize| {
            visit("job", job);
            *lock(&buffers[job % 3]) = job as u8;
        };
        let make = |index: usize, piece: &mut Vec<u8>| {
            visit("piece", index);
            *piece = needs(index).map(|job| *lock(&buffers[job % 3])).collect();
            Ok(())
        };
        let prerequisites = Prerequisites { jobs: 51, buffers: 3, run: &run, needs: &needs };
        on_threads(threads, || {
            in_order(200, prerequisites, &make, &mut |piece| Ok(output.write_all(piece)?))
        })
        .unwrap();
        output
    }

    fn needs(piece: usize) -> Range<usize> {
        piece / 4..(piece + 1) / 4 + 1
    }

    #[test]
    fn pieces_come_out_in_order() {
        let mut output = Vec::new();
        numbers(usize::MAX, &mut output).unwrap();
        assert_eq!(output, (0..200).collect::<Vec<u8>>());
    }

    #[test]
    fn a_piece_finds_its_jobs_finished_and_not_yet_replaced() {
        let expected: Vec<_> = (0..200).flat_map(needs).map(|job| job as u8).collect();
        for threads in [1, 2, 5] {
            assert_eq!(from_jobs(threads, |_, _| std::thread::yield_now()), expected, "{threads} threads");
        }
    }

    #[test]
    fn a_failure_to_make_or_to_write_stops_every_thread() {
        let mut output = Vec::new();
        assert_eq!(numbers(77, &mut output).unwrap_err().to_string(), "broken");
        assert_eq!(output.len(), 77);
        assert_eq!(numbers(usize::MAX, &mut &mut [0; 50][..]).unwrap_err().kind(), crate::ErrorKind::Io);
    }

    #[test]
    fn a_panic_in_a_job_or_a_piece_reaches_the_caller() {
        for (threads, place) in [(1, ("job", 7)), (5, ("job", 0)), (5, ("job", 7)), (5, ("piece", 30))] {
            let visit = |kind: &str, number| assert_ne!((kind, number), place);
            assert!(catch_unwind(AssertUnwindSafe(|| from_jobs(threads, visit))).is_err(), "{place:?}");
        }
    }
}
