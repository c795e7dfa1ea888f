//! The container, its headers and the block syntax, each element read and written side by side.

pub(crate) mod adaptive;
pub(crate) mod alpha;
mod block_size;
mod chroma;
mod chunk;
mod container;
pub(crate) mod curves;
pub(crate) mod ebml;
pub(crate) mod fast;
pub(crate) mod folding;
mod header;
pub(crate) mod jpeg;
pub(crate) mod lossless;
mod matrices;
mod metadata;
mod names;
mod overhead;
mod quant;
pub(crate) mod reshaping;
pub(crate) mod sound;
mod statistics;
mod step;
mod toolset;

pub use block_size::BlockSize;
pub use chroma::Chroma;
pub(crate) use chunk::{ChunkParser, Parsed, Stall, write_varint};
pub(crate) use container::{
    ContainerParser, ContainerWriter, Gop, Item, MAGIC, StoredGop, add_preview, write_still,
};
pub(crate) use header::{Coder, Header};
pub(crate) use matrices::Matrices;
pub(crate) use names::named;
pub use overhead::Overhead;
pub use quant::Quant;
pub(crate) use quant::UNIT_WEIGHT;
pub use sound::{SoundPacket, SoundTrack};
pub use statistics::{MappedBlock, Statistics};
pub use step::Step;
pub(crate) use toolset::Toolset;
