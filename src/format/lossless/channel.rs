//! One channel of a part: its tiles' weights, then its samples row by row.

use super::patterns::{Patterns, Surroundings};
use super::predictor::TileModel;
use super::residual::{self, LEFT, Residuals};
use super::{Sheet, TILE_HEIGHT, TILE_WIDTH, Tile, WEIGHT_BITS};
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::entropy::symbols::{Odds, SymbolCoder};

/// In the first row, the errors to the left also stand in for those above.
const FIRST_ROW_WEIGHT: i32 = 3;

/// The encoder's decisions for a channel. A reader starts from the default.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub uses_patterns: bool,
    /// Row by row.
    pub tiles: Vec<Tile>,
}

/// The probabilities of one channel.
#[derive(Clone)]
pub(crate) struct ChannelModel {
    tiles: TileModel,
    /// That a row repeats the one above, by whether that one did.
    repeats: [Odds; 2],
    residuals: Residuals,
    patterns: Option<Patterns>,
}

impl ChannelModel {
    pub fn new() -> Self {
        Self {
            tiles: TileModel::new(),
            repeats: [Odds::EVEN; 2],
            residuals: Residuals::new(),
            patterns: None,
        }
    }
}

/// What is known of a channel before it is coded.
pub(crate) struct Channel<'a> {
    pub index: usize,
    pub guides: &'a [&'a Sheet],
    /// The errors of the channel before, if that has the same size.
    pub earlier_errors: Option<&'a Sheet>,
    pub peak: i32,
}

/// A channel's samples, and how far each was from its prediction.
pub(crate) struct Coded {
    pub samples: Sheet,
    pub errors: Sheet,
}

impl Channel<'_> {
    /// Writes the samples, or reads them into a blank sheet.
    pub fn code(
        &self,
        cpu: Cpu,
        coder: &mut impl SymbolCoder,
        model: &mut ChannelModel,
        mut plan: Plan,
        samples: Sheet,
    ) -> Coded {
        plan.uses_patterns = coder.raw(1, plan.uses_patterns.into()) == 1;
        plan.tiles.resize(samples.tiles().count(), Tile::default());
        let mut before = Tile::gradient(self.guides.len());
        for tile in &mut plan.tiles {
            model.tiles.code(coder, self.guides.len(), &before, tile);
            before = *tile;
        }
        let mut coded = Coded { errors: Sheet::new(samples.width, samples.height), samples };
        on_cpu!(cpu, self.code_rows(coder, model, &plan, &mut coded));
        coded
    }

    #[inline(always)]
    fn code_rows(
        &self,
        coder: &mut impl SymbolCoder,
        model: &mut ChannelModel,
        plan: &Plan,
        coded: &mut Coded,
    ) {
        let ChannelModel { repeats, residuals, patterns, .. } = model;
        let mut patterns = plan.uses_patterns.then(|| patterns.get_or_insert_with(Patterns::new));
        let Coded { samples, errors } = coded;
        let columns = samples.width.div_ceil(TILE_WIDTH);
        let first_row = vec![Tile::first_row(); columns];
        let (mut spreads, mut sums) = (vec![0; samples.width], vec![[0; TILE_WIDTH]; columns]);
        let mut repeated = false;
        for y in 0..samples.height {
            repeated = y > 0
                && coder.flag(&mut repeats[usize::from(repeated)], samples.row(y) == samples.row(y - 1));
            if repeated {
                samples.repeat_row_above(y);
            } else {
                let tiles =
                    if y == 0 { &first_row } else { &plan.tiles[y / TILE_HEIGHT * columns..][..columns] };
                for (column, (sums, tile)) in sums.iter_mut().zip(tiles).enumerate() {
                    *sums = tile.predict(samples, self.guides, column * TILE_WIDTH, y);
                }
                residual::spreads(errors, self.earlier_errors, y, &mut spreads);
                let row = Row { y, tiles, sums: sums.as_flattened(), spreads: &spreads, peak: self.peak };
                match patterns.as_mut().filter(|_| y > 0) {
                    None => row.code(
                        samples,
                        errors,
                        #[inline(always)]
                        |_, _, (spread, prediction), sample| {
                            residuals.code(coder, spread, prediction, sample)
                        },
                    ),
                    Some(patterns) => row.code(
                        samples,
                        errors,
                        #[inline(always)]
                        |samples, x, expected, sample| {
                            patterns.code(
                                coder,
                                residuals,
                                Surroundings::of(samples, self.guides, x, y),
                                expected,
                                sample,
                            )
                        },
                    ),
                }
            }
            samples.close_row(y);
            errors.close_row(y);
        }
    }
}

/// A row's predictions and spreads, as far as the rows above and the guides decide them.
struct Row<'a> {
    y: usize,
    tiles: &'a [Tile],
    sums: &'a [i32],
    spreads: &'a [i32],
    peak: i32,
}

impl Row<'_> {
    /// Completes each sample's spread and prediction from the two to its left, and has it coded.
    #[inline(always)]
    fn code(
        &self,
        samples: &mut Sheet,
        errors: &mut Sheet,
        mut code: impl FnMut(&Sheet, usize, (i32, i32), i32) -> i32,
    ) {
        let y = self.y;
        let left_weights = LEFT.map(|weight| if y == 0 { FIRST_ROW_WEIGHT * weight } else { weight });
        let mut left = [samples.at(0, y, (-1, 0))[0]; 2];
        let mut left_errors = [errors.at(0, y, (-1, 0))[0]; 2];
        for (x, ((sum, spread), error)) in
            self.sums.iter().zip(self.spreads).zip(errors.row_mut(y)).enumerate()
        {
            let weights = &self.tiles[x / TILE_WIDTH].weights;
            let prediction = sum.wrapping_add(weights[0] * left[0] + weights[1] * left[1]);
            let prediction = prediction.min(self.peak << WEIGHT_BITS).max(0);
            let spread = spread + left_weights[0] * left_errors[0] + left_weights[1] * left_errors[1];
            let sample =
                code(samples, x, (spread, prediction), samples.at(x, y, (0, 0))[0]).min(self.peak).max(0);
            *error = residual::error(sample, prediction);
            samples.set(x, y, sample);
            (left, left_errors) = ([sample, left[0]], [*error, left_errors[0]]);
        }
    }
}
