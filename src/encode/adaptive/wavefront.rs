//! A slice's rows of CTUs, searched side by side. Each stays two CTUs behind the one above it, and chroma
//! follows its luma. The format knows nothing of this: a slice is still one stream.
//!
//! A row is reconstructed in a buffer of its own, a *window*: a slice of two CTU rows, of whose upper one only the
//! last line is filled in. The stream's true probabilities are not known until all rows above are written, so a row
//! takes those of the one above, as in HEVC's WPP, and adapts them by a dry run of a few CTUs into a stream that is
//! thrown away. It is written for good when its turn comes.

use std::ops::Range;
use std::sync::Mutex;

use super::context::{SliceContext, TreeContext};
use super::observer::Observer;
use super::pre_analysis::PreAnalysis;
use super::search::{TreeSearch, write};
use super::state::State;
use crate::decode::adaptive::frame::FrameSetup;
use crate::decode::adaptive::slice::{ReconBuffer, Slice, blank_grid, guide};
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE};
use crate::format::adaptive::block::{Plan, Tree};
use crate::format::adaptive::ctu::Walk;
use crate::format::adaptive::grid::Grid;
use crate::tasks::lanes::{Board, Turn};
use crate::tasks::{self, cancel, lock};

/// A CTU needs the one above and to its right.
const LAG: usize = 2;
/// A row has a dry run of its first CTUs, passes its probabilities down, and then has one in so many CTUs. Files
/// are then about 0.1% larger than with the true probabilities, and with no dry runs 0.25%.
const DRY_RUN_INTERVAL: usize = 6;
/// So many slices keep a large machine busy by themselves, and are searched with their true probabilities.
const ENOUGH_SLICES: usize = 12;
/// In a cheap frame of fewer pixels, setting up each row would show in the time.
const SMALL: usize = 500_000;

/// Whether a frame gains by it. Intra block copy reaches all over a slice, and rules it out.
pub(super) fn suits(frame: &FrameSetup) -> bool {
    let geometry = &frame.file.geometry;
    let slices = frame.header.borders(geometry, frame.file.tools).len() - 1;
    // Half of a video's frames lie right before a reference. They cost least, and run in parallel anyway.
    let is_slight = frame.is_between() && frame.distances[1] == 1 && geometry.pixels() < SMALL;
    geometry.width > LAG * CTU_SIZE && slices < ENOUGH_SLICES && !is_slight && !frame.header.screen
}

/// Codes a slice as [`Slice::reconstruct`] would.
pub(super) fn code(
    job: &SliceContext,
    observer: &dyn Observer,
    frame: &FrameSetup,
    slice: &mut Slice,
    writer: &mut Writer,
) -> Vec<Grid> {
    let trees = Tree::all(frame.file.geometry.planes());
    let mut grids: Vec<Grid> = trees.iter().map(|&tree| blank_grid(frame, tree, slice.rows)).collect();
    let mut rows = Vec::new();
    for (&tree, grid) in trees.iter().zip(&grids) {
        rows.extend(
            (0..grid.partition.height).step_by(CTU_SIZE).map(|top| Row::new(frame, slice, tree, top)),
        );
    }
    let planes = slice.planes.each_mut().map(|plane| &mut **plane);
    let done = Mutex::new(Done { planes, grids: &mut grids, model: [None, None] });
    let (wave, board) = (
        Wave { job, observer, frame, model: writer.model.clone(), done, writer: Mutex::new(writer) },
        Board::new(rows.len()),
    );
    board.run(&|turn| Box::pin(wave.row(&rows[turn.lane], turn)));
    slice.deblock(frame, &grids);
    grids
}

/// A row of CTUs, and its window.
struct Row {
    tree: Tree,
    /// In its tree's rows: where the window starts in the slice, and where the row starts in the window.
    origin: usize,
    first: usize,
    /// In rows of luma: where the window starts in the frame, and how many it has.
    window: (usize, usize),
    /// How many times its tree is halved downwards.
    down: usize,
}

impl Row {
    fn new(frame: &FrameSetup, slice: &Slice, tree: Tree, top: usize) -> Self {
        let (origin, down) = (top.saturating_sub(CTU_SIZE), frame.file.geometry.shift(tree as usize).1);
        let rows = ((top + CTU_SIZE) << down).min(slice.rows) - (origin << down);
        Self { tree, origin, first: top - origin, window: (slice.top + (origin << down), rows), down }
    }

    /// The rows of the slice's luma that the window covers.
    fn luma(&self) -> Range<usize> {
        self.origin << self.down..(self.origin << self.down) + self.window.1
    }
}

/// The slice, as far as its rows have come.
struct Done<'a> {
    planes: [&'a mut [i16]; 3],
    grids: &'a mut [Grid],
    /// For each tree, the probabilities that the latest row passes to the next.
    model: [Option<Model>; 2],
}

struct Wave<'a> {
    job: &'a SliceContext<'a>,
    observer: &'a dyn Observer,
    frame: &'a FrameSetup<'a>,
    /// The probabilities that the slice starts with.
    model: Model,
    done: Mutex<Done<'a>>,
    writer: Mutex<&'a mut Writer>,
}

impl Wave<'_> {
    /// The lane of a row, with a step for each CTU. Lanes are in the order of the stream.
    async fn row(&self, row: &Row, turn: Turn<'_>) {
        let (file, mut luma) = (self.frame.file, None);
        if row.tree == Tree::Chroma {
            turn.after((row.luma().end - 1) / CTU_SIZE, file.geometry.width.div_ceil(CTU_SIZE)).await;
            luma = Some(self.luma_under(row));
        }
        if !cancel::is_wanted() {
            return;
        }
        let length = (row.first + CTU_SIZE) * file.stride(row.tree as usize);
        let mut planes = [0, 1].map(|part| vec![0; if part < row.tree.planes().len() { length } else { 0 }]);
        let mut recon =
            ReconBuffer::new(self.frame, row.tree, row.window, planes.each_mut().map(Vec::as_mut_slice));
        if let Some((grid, guide)) = &luma {
            recon.follow_luma(grid, guide, row.first << row.down);
        }
        let ctus: Vec<Area> = Area::ctus(recon.syntax.grid.partition.width, CTU_SIZE)
            .map(|ctu| Area { y: row.first, ..ctu })
            .collect();
        let plans = self.search(row, turn, &mut recon, &ctus).await;

        if let Some(before) = turn.lane.checked_sub(1) {
            turn.after(before, usize::MAX).await;
        }
        let (mut writer, mut walk) = (lock(&self.writer), Walk::default());
        for (ctu, plan) in ctus.iter().zip(plans) {
            walk.plan = plan;
            write(&mut recon, &mut writer, &mut walk, ctu);
        }
    }

    async fn search(
        &self,
        row: &Row,
        turn: Turn<'_>,
        recon: &mut ReconBuffer<'_>,
        ctus: &[Area],
    ) -> Vec<Plan> {
        let fixed = TreeContext::new(self.job, recon, row.origin);
        let mut pre_analyses = self.pre_analysis(row, &fixed, recon, ctus).into_iter();
        let needed = |column: usize| (column + LAG).min(ctus.len());
        if row.first > 0 {
            turn.after(turn.lane - 1, needed(0)).await;
        }
        let handed = lock(&self.done).model[row.tree as usize].take();
        let model = handed.unwrap_or_else(|| self.model.clone());
        let mut dry_run = Writer { model, stream: ArithmeticEncoder::new() };
        let mut search = TreeSearch::new(State::new(&fixed, recon), &mut dry_run, self.observer);
        let mut plans = Vec::new();
        for (column, ctu) in ctus.iter().enumerate() {
            if row.first > 0 {
                turn.after(turn.lane - 1, needed(column)).await;
                lock(&self.done).fetch_line(row, search.state.recon, ctu.x..needed(column) * CTU_SIZE);
            }
            if !cancel::is_wanted() {
                return Vec::new();
            }
            plans.push(search.search(ctu, pre_analyses.next()).clone());
            if column < LAG || column.is_multiple_of(DRY_RUN_INTERVAL) {
                search.write(ctu);
            }
            if column + 1 == needed(0) {
                lock(&self.done).model[row.tree as usize] = Some(search.writer.model.clone());
            }
            self.hand_over(row, search.state.recon, ctu, column + 1 == ctus.len());
            turn.step().await;
        }
        plans
    }

    /// The pre-analyses of a row's CTUs, a task each; or none, where blocks have motion of their own.
    fn pre_analysis(
        &self,
        row: &Row,
        fixed: &TreeContext,
        recon: &ReconBuffer,
        ctus: &[Area],
    ) -> Vec<PreAnalysis> {
        if !recon.syntax.grid.motion.is_empty() {
            return Vec::new();
        }
        // A pre-analysis does not reconstruct.
        let blank = || {
            let mut blank = ReconBuffer::new(self.frame, row.tree, row.window, Default::default());
            (blank.luma, blank.syntax.luma) = (recon.luma, recon.syntax.luma);
            blank
        };
        tasks::map_with(ctus, blank, |blank, ctu| PreAnalysis::of(&mut State::new(fixed, blank), ctu))
    }

    /// The grid and the guide of the finished luma, for a window of chroma.
    fn luma_under(&self, row: &Row) -> (Grid, Vec<i16>) {
        let (file, Range { start, end }) = (self.frame.file, row.luma());
        let (mut grid, done) = (blank_grid(self.frame, Tree::Luma, end - start), lock(&self.done));
        let own = row.first << row.down;
        grid.copy((0..grid.stride * CELL, own..end - start), &done.grids[0], start + own);
        let luma = &done.planes[0][start * file.stride(0)..end.next_multiple_of(CTU_SIZE) * file.stride(0)];
        (grid, guide(file, luma, end - start).into_owned())
    }

    /// Gives the slice a CTU's last line or, after the last CTU, the whole row.
    fn hand_over(&self, row: &Row, recon: &mut ReconBuffer, ctu: &Area, is_last: bool) {
        let (bottom, columns) = (row.first + CTU_SIZE, recon.syntax.grid.stride * CELL);
        if is_last && row.tree == Tree::Luma {
            recon.extend();
        }
        let (columns, rows) = if is_last {
            (0..columns, row.first..bottom)
        } else {
            (ctu.x..ctu.x + CTU_SIZE, bottom - 1..bottom)
        };
        let (done, stride) = (&mut *lock(&self.done), recon.stride);
        for (to, from) in done.planes[row.tree.planes()].iter_mut().zip(&recon.planes) {
            for y in rows.clone() {
                to[(row.origin + y) * stride..][columns.clone()]
                    .copy_from_slice(&from[y * stride..][columns.clone()]);
            }
        }
        let place = (columns, row.origin + rows.start..row.origin + bottom);
        done.grids[row.tree as usize].copy(place, &recon.syntax.grid, rows.start);
    }
}

impl Done<'_> {
    /// Gives a window these columns of the line above its row.
    fn fetch_line(&self, row: &Row, recon: &mut ReconBuffer, columns: Range<usize>) {
        let (y, stride) = (row.first - 1, recon.stride);
        for (to, from) in recon.planes.iter_mut().zip(&self.planes[row.tree.planes()]) {
            to[y * stride..][columns.clone()]
                .copy_from_slice(&from[(row.origin + y) * stride..][columns.clone()]);
        }
        recon.syntax.grid.copy((columns, y..y + 1), &self.grids[row.tree as usize], row.origin + y);
    }
}
