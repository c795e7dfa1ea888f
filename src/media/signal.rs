//! What a video's samples stand for: its colour tags, by their numbers in ITU-T H.273.

use super::resolution::{Resolution, Unit};
use super::tags::CODE_POINTS;
use super::y4m;
use crate::{Metadata, Tag};

/// Primaries, transfer, matrix, range and siting, a byte each.
const SIGNAL: Tag = Tag(*b"COLR");

/// Of primaries, a transfer or a matrix.
pub(super) const UNSPECIFIED: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signal {
    pub primaries: u8,
    pub transfer: u8,
    pub matrix: u8,
    pub is_full_range: Option<bool>,
    pub siting: Option<Siting>,
}

/// Where a chroma sample lies among its luma samples, in H.273's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Siting {
    Left,
    Centre,
    TopLeft,
    Top,
    BottomLeft,
    Bottom,
}

impl Siting {
    pub const ALL: [Self; 6] =
        [Self::Left, Self::Centre, Self::TopLeft, Self::Top, Self::BottomLeft, Self::Bottom];

    /// Across and down from the first luma sample, in halves of their spacing.
    pub fn halves(self) -> (usize, usize) {
        [(0, 1), (1, 1), (0, 0), (1, 0), (0, 2), (1, 2)][self as usize]
    }
}

impl Default for Signal {
    fn default() -> Self {
        Self {
            primaries: UNSPECIFIED,
            transfer: UNSPECIFIED,
            matrix: UNSPECIFIED,
            is_full_range: None,
            siting: None,
        }
    }
}

impl Signal {
    /// From a movie's tags, or else from the little that Y4M or PNG says.
    pub fn of(metadata: &Metadata) -> Self {
        if let Some(&[primaries, transfer, matrix, range, siting, ..]) = metadata.get(SIGNAL) {
            let siting = usize::from(siting).checked_sub(1).and_then(|index| Siting::ALL.get(index).copied());
            return Self {
                primaries,
                transfer,
                matrix,
                is_full_range: (range > 0).then_some(range == 2),
                siting,
            };
        }
        let tags = y4m::Tags::of(metadata);
        let [primaries, transfer] =
            *metadata.get(CODE_POINTS).and_then(<[u8]>::first_chunk).unwrap_or(&[UNSPECIFIED; 2]);
        Self {
            primaries,
            transfer,
            matrix: UNSPECIFIED,
            is_full_range: tags.is_full_range(),
            siting: tags.siting(),
        }
    }

    pub fn store(self, metadata: &mut Metadata) {
        let range = self.is_full_range.map_or(0, |is_full| 1 + u8::from(is_full));
        let siting = self.siting.map_or(0, |siting| 1 + siting as u8);
        metadata.set(SIGNAL, [self.primaries, self.transfer, self.matrix, range, siting]);
    }

    /// Whether it says something that Y4M cannot.
    pub fn names_colours(self) -> bool {
        [self.primaries, self.transfer] != [UNSPECIFIED; 2] || !matches!(self.matrix, 0 | UNSPECIFIED)
    }
}

/// The metadata of a frame that has become a picture: its colours and pixel shape in PNG's terms.
pub(super) fn as_picture(metadata: &Metadata) -> Metadata {
    let mut picture = metadata.clone();
    if picture.remove(SIGNAL).is_some() {
        let Signal { primaries, transfer, .. } = Signal::of(metadata);
        describe_picture(primaries, transfer, &mut picture);
    }
    let aspect = y4m::Tags::of(metadata).pixel_aspect();
    if let Some(shape) =
        aspect.and_then(|(width, height)| Resolution::new([height.into(), width.into()], Unit::None))
    {
        shape.store(&mut picture);
    }
    picture
}

/// Notes the primaries and transfer of RGB, unless screens show it as they do sRGB.
pub(super) fn describe_picture(primaries: u8, transfer: u8, metadata: &mut Metadata) {
    const BT_709: u8 = 1;
    const BT_2020: u8 = 9;
    const SRGB: u8 = 13;
    let is_hdr = matches!(transfer, 16 | 18);
    let primaries = if primaries != UNSPECIFIED {
        primaries
    } else if is_hdr {
        BT_2020
    } else {
        BT_709
    };
    let transfer = if transfer == UNSPECIFIED { SRGB } else { transfer };
    if primaries != BT_709 || !matches!(transfer, BT_709 | 6 | SRGB..=15) {
        metadata.set(CODE_POINTS, [primaries, transfer, 0, 1]);
    }
}
