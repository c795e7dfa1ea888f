//! A band's rows of units, searched side by side. Each stays two units behind the one above it, and chroma
//! follows its luma. The format knows nothing of this: a band is still one stream.
//!
//! A row is painted on a canvas of its own, a *window*: a band of two rows, of whose upper one only the last
//! line is filled in. The stream's true odds are not known until all rows above are written, so a row
//! takes its odds from the one above, and keeps them fresh by *rehearsing* a few units into a stream that is
//! thrown away. It is really written when its turn comes.

use std::ops::Range;
use std::sync::Mutex;

use super::context::{BandContext, TreeContext};
use super::observer::Observer;
use super::search::{TreeSearch, write};
use super::state::State;
use super::survey::Survey;
use crate::decode::adaptive::band::{Band, Canvas, blank_grid, guide};
use crate::decode::adaptive::frame::FrameSetup;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{Area, CELL, UNIT};
use crate::format::adaptive::block::{Plan, Tree};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::unit::Walk;
use crate::tasks::lanes::{Board, Turn};
use crate::tasks::{self, lock};

/// A unit needs the one above and to its right.
const LAG: usize = 2;
/// A row rehearses its first units, hands its odds down, and then rehearses one in so many. Files are then about
/// 0.1% larger than with the true odds, and with no rehearsal 0.25%.
const REHEARSED: usize = 6;
/// So many bands keep a large machine busy by themselves, and are searched with their true odds.
const ENOUGH_BANDS: usize = 12;
/// In a cheap frame of fewer pixels, setting up each row would show in the time.
const SMALL: usize = 500_000;

/// Whether a frame gains by it. Copies reach all over a band, and rule it out.
pub(super) fn suits(frame: &FrameSetup) -> bool {
    let geometry = &frame.file.geometry;
    let bands = frame.header.borders(geometry, frame.file.tools).len() - 1;
    // Half of a video's frames lie right before a reference. They cost least, and have each other for company.
    let is_slight = frame.is_between() && frame.distances[1] == 1 && geometry.pixels() < SMALL;
    geometry.width > LAG * UNIT && bands < ENOUGH_BANDS && !is_slight && !frame.header.screen
}

/// Codes a band as [`Band::paint`] would.
pub(super) fn code(
    job: &BandContext,
    observer: &dyn Observer,
    frame: &FrameSetup,
    band: &mut Band,
    writer: &mut Writer,
) -> Vec<Grid> {
    let trees = Tree::all(frame.file.geometry.planes());
    let mut grids: Vec<Grid> = trees.iter().map(|&tree| blank_grid(frame, tree, band.rows)).collect();
    let mut rows = Vec::new();
    for (&tree, grid) in trees.iter().zip(&grids) {
        rows.extend((0..grid.partition.height).step_by(UNIT).map(|top| Row::new(frame, band, tree, top)));
    }
    let planes = band.planes.each_mut().map(|plane| &mut **plane);
    let done = Mutex::new(Done { planes, grids: &mut grids, odds: [None, None] });
    let (wave, board) = (
        Wave { job, observer, frame, odds: writer.model.clone(), done, writer: Mutex::new(writer) },
        Board::new(rows.len()),
    );
    board.run(&|turn| Box::pin(wave.row(&rows[turn.lane], turn)));
    band.deblock(frame, &grids);
    grids
}

/// A row of units, and its window.
struct Row {
    tree: Tree,
    /// In its tree's rows: where the window starts in the band, and where the row starts in the window.
    origin: usize,
    first: usize,
    /// In rows of luma: where the window starts in the frame, and how many it has.
    window: (usize, usize),
    /// How many times its tree is halved downwards.
    down: usize,
}

impl Row {
    fn new(frame: &FrameSetup, band: &Band, tree: Tree, top: usize) -> Self {
        let (origin, down) = (top.saturating_sub(UNIT), frame.file.geometry.shift(tree as usize).1);
        let rows = ((top + UNIT) << down).min(band.rows) - (origin << down);
        Self { tree, origin, first: top - origin, window: (band.top + (origin << down), rows), down }
    }

    /// The rows of the band's luma that the window covers.
    fn luma(&self) -> Range<usize> {
        self.origin << self.down..(self.origin << self.down) + self.window.1
    }
}

/// The band, as far as its rows have come.
struct Done<'a> {
    planes: [&'a mut [i16]; 3],
    grids: &'a mut [Grid],
    /// For each tree, what the latest row hands down to the next.
    odds: [Option<Model>; 2],
}

struct Wave<'a> {
    job: &'a BandContext<'a>,
    observer: &'a dyn Observer,
    frame: &'a FrameSetup<'a>,
    /// Those that the band starts with.
    odds: Model,
    done: Mutex<Done<'a>>,
    writer: Mutex<&'a mut Writer>,
}

impl Wave<'_> {
    /// The lane of a row, with a step for each unit. Lanes are in the order of the stream.
    async fn row(&self, row: &Row, turn: Turn<'_>) {
        let (file, mut luma) = (self.frame.file, None);
        if row.tree == Tree::Chroma {
            turn.after((row.luma().end - 1) / UNIT, file.geometry.width.div_ceil(UNIT)).await;
            luma = Some(self.luma_under(row));
        }
        let length = (row.first + UNIT) * file.stride(row.tree as usize);
        let mut planes = [0, 1].map(|part| vec![0; if part < row.tree.planes().len() { length } else { 0 }]);
        let mut canvas =
            Canvas::new(self.frame, row.tree, row.window, planes.each_mut().map(Vec::as_mut_slice));
        if let Some((grid, guide)) = &luma {
            canvas.follow_luma(grid, guide, row.first << row.down);
        }
        let units: Vec<Area> = Area::units(canvas.syntax.grid.partition.width, UNIT)
            .map(|unit| Area { y: row.first, ..unit })
            .collect();
        let plans = self.search(row, turn, &mut canvas, &units).await;

        if let Some(before) = turn.lane.checked_sub(1) {
            turn.after(before, usize::MAX).await;
        }
        let (mut writer, mut walk) = (lock(&self.writer), Walk::default());
        for (unit, plan) in units.iter().zip(plans) {
            walk.plan = plan;
            write(&mut canvas, &mut writer, &mut walk, unit);
        }
    }

    async fn search(&self, row: &Row, turn: Turn<'_>, canvas: &mut Canvas<'_>, units: &[Area]) -> Vec<Plan> {
        let fixed = TreeContext::new(self.job, canvas, row.origin);
        let mut surveys = self.survey(row, &fixed, canvas, units).into_iter();
        let needed = |column: usize| (column + LAG).min(units.len());
        if row.first > 0 {
            turn.after(turn.lane - 1, needed(0)).await;
        }
        let handed = lock(&self.done).odds[row.tree as usize].take();
        let model = handed.unwrap_or_else(|| self.odds.clone());
        let mut rehearsal = Writer { model, stream: ArithmeticEncoder::new() };
        let mut search = TreeSearch::new(State::new(&fixed, canvas), &mut rehearsal, self.observer);
        let mut plans = Vec::new();
        for (column, unit) in units.iter().enumerate() {
            if row.first > 0 {
                turn.after(turn.lane - 1, needed(column)).await;
                lock(&self.done).fetch_line(row, search.state.canvas, unit.x..needed(column) * UNIT);
            }
            plans.push(search.search(unit, surveys.next()).clone());
            if column < LAG || column.is_multiple_of(REHEARSED) {
                search.write(unit);
            }
            if column + 1 == needed(0) {
                lock(&self.done).odds[row.tree as usize] = Some(search.writer.model.clone());
            }
            self.hand_over(row, search.state.canvas, unit, column + 1 == units.len());
            turn.step().await;
        }
        plans
    }

    /// The surveys of a row's units, a task each; or none, where blocks have motion of their own.
    fn survey(&self, row: &Row, fixed: &TreeContext, canvas: &Canvas, units: &[Area]) -> Vec<Survey> {
        if !canvas.syntax.grid.motion.is_empty() {
            return Vec::new();
        }
        // A survey does not paint.
        let blank = || {
            let mut blank = Canvas::new(self.frame, row.tree, row.window, Default::default());
            (blank.luma, blank.syntax.luma) = (canvas.luma, canvas.syntax.luma);
            blank
        };
        tasks::map_with(units, blank, |blank, unit| Survey::of(&mut State::new(fixed, blank), unit))
    }

    /// The grid and the guide of the finished luma, for a window of chroma.
    fn luma_under(&self, row: &Row) -> (Grid, Vec<i16>) {
        let (file, Range { start, end }) = (self.frame.file, row.luma());
        let (mut grid, done) = (blank_grid(self.frame, Tree::Luma, end - start), lock(&self.done));
        let own = row.first << row.down;
        grid.copy((0..grid.stride * CELL, own..end - start), &done.grids[0], start + own);
        let luma = &done.planes[0][start * file.stride(0)..end.next_multiple_of(UNIT) * file.stride(0)];
        (grid, guide(file, luma, end - start).into_owned())
    }

    /// Gives the band a unit's last line or, after the last unit, the whole row.
    fn hand_over(&self, row: &Row, canvas: &mut Canvas, unit: &Area, is_last: bool) {
        let (bottom, columns) = (row.first + UNIT, canvas.syntax.grid.stride * CELL);
        if is_last && row.tree == Tree::Luma {
            canvas.extend();
        }
        let (columns, rows) = if is_last {
            (0..columns, row.first..bottom)
        } else {
            (unit.x..unit.x + UNIT, bottom - 1..bottom)
        };
        let (done, stride) = (&mut *lock(&self.done), canvas.stride);
        for (to, from) in done.planes[row.tree.planes()].iter_mut().zip(&canvas.planes) {
            for y in rows.clone() {
                to[(row.origin + y) * stride..][columns.clone()]
                    .copy_from_slice(&from[y * stride..][columns.clone()]);
            }
        }
        let place = (columns, row.origin + rows.start..row.origin + bottom);
        done.grids[row.tree as usize].copy(place, &canvas.syntax.grid, rows.start);
    }
}

impl Done<'_> {
    /// Gives a window these columns of the line above its row.
    fn fetch_line(&self, row: &Row, canvas: &mut Canvas, columns: Range<usize>) {
        let (y, stride) = (row.first - 1, canvas.stride);
        for (to, from) in canvas.planes.iter_mut().zip(&self.planes[row.tree.planes()]) {
            to[y * stride..][columns.clone()]
                .copy_from_slice(&from[(row.origin + y) * stride..][columns.clone()]);
        }
        canvas.syntax.grid.copy((columns, y..y + 1), &self.grids[row.tree as usize], row.origin + y);
    }
}
