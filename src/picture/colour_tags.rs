//! What samples stand for: their colour tags, by their numbers in ITU-T H.273.

use super::{Layout, Metadata, PixelFormat, Tag, Y4mTags, rescale};

/// Of primaries, a transfer or a matrix.
pub(crate) const UNSPECIFIED: u8 = 2;

/// The code points of ITU-T H.273 (CICP), in which 2 means unspecified. An ICC profile is in the [`Metadata`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColourTags {
    /// The colour primaries: 1 is BT.709 and sRGB, 9 BT.2020, and 12 Display P3.
    pub primaries: u8,
    /// The transfer characteristics: 1 is BT.709, 13 sRGB, 16 PQ and 18 HLG.
    pub transfer: u8,
    /// The matrix coefficients: 0 is RGB, 1 BT.709, 6 BT.601 and 9 BT.2020.
    pub matrix: u8,
    /// Whether black is 0, rather than 16 in 8 bits, if that is known.
    pub is_full_range: Option<bool>,
    pub(crate) siting: Option<Siting>,
}

/// Where a chroma sample lies among its luma samples, in H.273's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Siting {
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

impl Default for ColourTags {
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

impl ColourTags {
    /// Y4M's plain 4:2:0 is JPEG's. Every later standard has chroma beside the left sample.
    pub(crate) fn siting_in(&self, format: PixelFormat) -> Siting {
        let is_plain = (format.layout(), format.depth()) == (Layout::Yuv420, 8);
        self.siting.unwrap_or(if is_plain { Siting::Centre } else { Siting::Left })
    }

    /// From a movie's tags, or else from the little that Y4M or PNG says.
    pub fn of(metadata: &Metadata) -> Self {
        if let Some(&[primaries, transfer, matrix, range, siting, ..]) = metadata.get(Tag::COLOUR) {
            let siting = usize::from(siting).checked_sub(1).and_then(|index| Siting::ALL.get(index).copied());
            return Self {
                primaries,
                transfer,
                matrix,
                is_full_range: (range > 0).then_some(range == 2),
                siting,
            };
        }
        let tags = Y4mTags::of(metadata);
        let [primaries, transfer] =
            *metadata.get(Tag::CODE_POINTS).and_then(<[u8]>::first_chunk).unwrap_or(&[UNSPECIFIED; 2]);
        Self {
            primaries,
            transfer,
            matrix: UNSPECIFIED,
            is_full_range: tags.is_full_range(),
            siting: tags.siting(),
        }
    }

    pub(crate) fn store(self, metadata: &mut Metadata) {
        let range = self.is_full_range.map_or(0, |is_full| 1 + u8::from(is_full));
        let siting = self.siting.map_or(0, |siting| 1 + siting as u8);
        metadata.set(Tag::COLOUR, [self.primaries, self.transfer, self.matrix, range, siting]);
    }

    /// For each level of limited-range luma, that of the full range.
    pub(crate) fn full_range_levels(depth: u8) -> Vec<u16> {
        let (black, span, peak) = (16 << (depth - 8), 219 << (depth - 8), u16::MAX >> (16 - depth));
        (0..=peak).map(|level| rescale(level.saturating_sub(black).min(span), span, peak)).collect()
    }

    /// Whether it says something that Y4M cannot.
    pub(crate) fn names_colours(self) -> bool {
        [self.primaries, self.transfer] != [UNSPECIFIED; 2] || !matches!(self.matrix, 0 | UNSPECIFIED)
    }
}
