//! The syntax of lossless frames, which also carries the alpha of lossy ones.
//!
//! A frame is cut into slices that can be coded side by side, and a slice into [`Part`]s. Each channel
//! of a part is a [`Sheet`]. A sample is predicted as a weighted sum of its neighbours and of samples
//! in up to two guides: the previous frame and earlier channels. The weights change from [`Tile`] to
//! tile. In drawings, samples are first guessed from patterns that came before.
//!
//! That is version 1. A file may instead code a part's channels as [`mixed`] or as [`lanes`] says.
//!
//! Reading and writing share all of it, over a [`SymbolCoder`](crate::entropy::symbols::SymbolCoder).

mod channel;
pub(crate) mod lanes;
mod levels;
mod mixed;
mod numbers;
mod part;
mod patterns;
mod preamble;
mod predictor;
mod residual;
mod sheet;

pub(crate) use channel::{Channel, ChannelModel, Coded, Plan};
pub(crate) use levels::Levels;
pub(crate) use mixed::Strength;
pub(crate) use part::{Cut, Part};
pub(crate) use preamble::{MOTION_LIMIT, Motion, Preamble};
pub(crate) use predictor::{
    MOST_TAPS, NORTH, TILE_HEIGHT, TILE_WIDTH, Tile, WEIGHT_BITS, WEIGHT_LIMIT, taps,
};
pub(crate) use sheet::Sheet;

/// What a slice has learnt. It lasts until the next key frame.
#[derive(Clone, Default)]
pub(crate) struct SliceModel {
    pub channels: [Option<ChannelModel>; 3],
    layers: [Option<mixed::LayerModel>; 2],
}
