//! Lanes: tasks of many steps, which wait for the steps of other lanes, as the rows of a wavefront do.
//!
//! A lane is a future, so that it reads as a plain loop and yet holds no thread while it waits. Any number
//! of threads will do, one included.

use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use rayon::ScopeFifo;

use super::cancel::{self, Cancellation};
use super::{clock, lock};

pub(crate) type Lane<'a> = Pin<Box<dyn Future<Output = ()> + Send + 'a>>;

/// How far each lane has come.
pub(crate) struct Board(Mutex<Vec<Progress>>);

#[derive(Clone, Default)]
struct Progress {
    /// When each step was finished, and when the whole lane was.
    steps: Vec<Duration>,
    end: Option<Duration>,
    /// Another lane, and how many of its steps this one last asked for.
    needs: Option<(usize, usize)>,
}

/// One lane's way to the board.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    board: &'a Board,
    pub lane: usize,
}

impl Turn<'_> {
    /// Waits until another lane has finished so many steps, or has ended.
    pub async fn after(self, lane: usize, steps: usize) {
        lock(&self.board.0)[self.lane].needs = Some((lane, steps));
        pause().await;
    }

    /// Finishes a step.
    pub async fn step(self) {
        lock(&self.board.0)[self.lane].steps.push(clock::now());
        pause().await;
    }
}

/// Gives way once, to [`Lanes::drive`].
async fn pause() {
    let mut has_paused = false;
    std::future::poll_fn(|_| {
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

impl Board {
    pub fn new(lanes: usize) -> Self {
        Self(Mutex::new(vec![Progress::default(); lanes]))
    }

    /// Runs every lane to its end.
    pub fn run<'a>(&'a self, lane: &dyn Fn(Turn<'a>) -> Lane<'a>) {
        let (count, start) = (lock(&self.0).len(), clock::now());
        let futures: Vec<_> = (0..count).map(|number| lane(Turn { board: self, lane: number })).collect();
        let lanes = &Lanes { board: self, waiting: Mutex::new(Vec::new()), cancellation: cancel::current() };
        // In order, so that a lone thread finds each row's needs met in a wavefront, and never leaves one half done.
        cancel::under(None, || {
            rayon::scope_fifo(|scope| {
                for (number, future) in futures.into_iter().enumerate() {
                    lanes.spawn(scope, Paused { number, future, time: start });
                }
            })
        });
        clock::set(lock(&self.0).iter().filter_map(|lane| lane.end).fold(start, Duration::max));
    }
}

struct Paused<'a> {
    number: usize,
    future: Lane<'a>,
    time: Duration,
}

struct Lanes<'a> {
    board: &'a Board,
    waiting: Mutex<Vec<Paused<'a>>>,
    cancellation: Option<Cancellation>,
}

impl Paused<'_> {
    /// Whether it has what it needs. If so, its time moves on to when it got that.
    fn wakes(&mut self, all: &[Progress]) -> bool {
        let Some((other, steps)) = all[self.number].needs else { return true };
        let time = all[other].steps.get(steps - 1).copied().or(all[other].end);
        time.inspect(|&time| self.time = self.time.max(time)).is_some()
    }
}

impl<'a> Lanes<'a> {
    fn spawn<'b>(&'b self, scope: &ScopeFifo<'b>, lane: Paused<'a>) {
        scope.spawn_fifo(move |scope| cancel::under(self.cancellation.clone(), || self.drive(scope, lane)));
    }

    /// Runs a lane until it ends or has to wait, and starts those that were waiting for it.
    fn drive<'b>(&'b self, scope: &ScopeFifo<'b>, mut lane: Paused<'a>) {
        loop {
            clock::set(lane.time);
            let has_ended = lane.future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready();
            lane.time = clock::now();
            let (mut all, mut waiting) = (lock(&self.board.0), lock(&self.waiting));
            all[lane.number].end = has_ended.then_some(lane.time);
            waiting.extract_if(.., |other| other.wakes(&all)).for_each(|other| self.spawn(scope, other));
            if has_ended {
                return;
            }
            if !lane.wakes(&all) {
                return waiting.push(lane);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each cell adds the one to its left and the one above and to the right, as a wavefront's CTUs do.
    fn sums(threads: usize) -> Vec<[u64; 20]> {
        let (cells, board) = (&Mutex::new(vec![[1; 20]; 30]), Board::new(30));
        let row = async |turn: Turn<'_>| {
            for x in (1..20).filter(|_| turn.lane > 0) {
                turn.after(turn.lane - 1, x + 1).await;
                let (y, right) = (turn.lane, (x + 1).min(19));
                let sum = Some(lock(cells)).map_or(0, |cells| cells[y][x - 1] + cells[y - 1][right]);
                std::thread::yield_now();
                lock(cells)[y][x] = sum % 1_000_003;
                turn.step().await;
            }
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| board.run(&|turn| Box::pin(row(turn))));
        lock(cells).clone()
    }

    #[test]
    fn a_step_finds_those_that_it_waited_for_finished() {
        let mut expected = vec![[1; 20]; 30];
        for (y, x) in (1..30).flat_map(|y| (1..20).map(move |x| (y, x))) {
            expected[y][x] = (expected[y][x - 1] + expected[y - 1][(x + 1).min(19)]) % 1_000_003;
        }
        for threads in [1, 2, 7] {
            assert_eq!(sums(threads), expected, "{threads} threads");
        }
    }
}
