//! Motion vectors, and how they change across a block.

/// Across and down, in quarters of a luma sample.
pub(crate) type Vector = [i16; 2];

/// Four-parameter affine motion, as a zoom and a rotation: how much a vector changes from one sample to the next,
/// in 512ths of a sample.
pub(crate) type Warp = [i8; 2];

/// No component is larger. Differences of two then fit the syntax, and nothing overflows.
pub(crate) const LONGEST: i32 = 8191;

const UNUSED: Vector = [i16::MIN; 2];
pub(crate) const RIGID: Warp = [0; 2];

/// A vector into one or both of a frame's two references. With both, the predictions are averaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Motion {
    /// At the block's centre.
    pub(super) vectors: [Vector; 2],
    /// Rigid where there is no vector.
    warps: [Warp; 2],
}

impl Motion {
    /// What an intra block leaves in the field.
    pub const NONE: Self = Self { vectors: [UNUSED; 2], warps: [RIGID; 2] };
    pub const STILL: Self = Self { vectors: [[0; 2]; 2], warps: [RIGID; 2] };

    #[inline]
    pub fn new(vectors: [Option<Vector>; 2]) -> Self {
        Self { vectors: vectors.map(|vector| vector.unwrap_or(UNUSED)), warps: [RIGID; 2] }
    }

    #[inline]
    pub fn vectors(self) -> [Option<Vector>; 2] {
        self.vectors.map(|vector| Some(vector).filter(|&vector| vector != UNUSED))
    }

    #[inline]
    pub fn warps(self) -> [Warp; 2] {
        self.warps
    }

    #[inline]
    pub fn is_warped(self) -> bool {
        self.warps != [RIGID; 2]
    }

    #[inline]
    pub fn with_warps(self, warps: [Warp; 2]) -> Self {
        Self {
            warps: [0, 1].map(|list| if self.vectors[list] == UNUSED { RIGID } else { warps[list] }),
            ..self
        }
    }

    /// Without the other reference.
    #[inline]
    pub fn only(self, list: usize) -> Self {
        Self::new([0, 1].map(|own| (own == list).then_some(self.vectors[list]))).with_warps(self.warps)
    }

    /// With something added to each vector that it has.
    #[inline]
    pub fn shifted(self, changes: [[i32; 2]; 2]) -> Self {
        let shifted = |list: usize| {
            let own = self.vectors()[list]?;
            Some(
                [0, 1]
                    .map(|axis| (i32::from(own[axis]) + changes[list][axis]).clamp(-LONGEST, LONGEST) as i16),
            )
        };
        Self { warps: self.warps, ..Self::new([shifted(0), shifted(1)]) }
    }

    /// The same motion for a block whose centre is so many samples away.
    #[inline]
    pub fn carried(self, away: [i32; 2]) -> Self {
        self.shifted(self.warps.map(|warp| displacement(warp, away, 2)))
    }

    /// For references at other distances. A missing vector comes from the other one, at the same speed.
    #[inline]
    pub fn rescaled(self, to: [i32; 2], from: [i32; 2]) -> Self {
        let mut rescaled = self;
        for list in (0..2).filter(|_| self != Self::NONE) {
            let own = if self.vectors[list] == UNUSED { 1 - list } else { list };
            let scale = |value: i32, most: i32| scaled(value, to[list], from[own]).clamp(-most, most);
            rescaled.vectors[list] = self.vectors[own].map(|part| scale(part.into(), LONGEST) as i16);
            if self.is_warped() {
                rescaled.warps[list] = self.warps[own].map(|part| scale(part.into(), i8::MAX.into()) as i8);
            }
        }
        rescaled
    }

    /// With a vector for each reference.
    #[inline]
    pub fn completed(self, distances: [i32; 2]) -> Self {
        if self.vectors.contains(&UNUSED) { self.rescaled(distances, distances) } else { self }
    }

    /// The vectors of that.
    #[inline]
    pub fn both(self, distances: [i32; 2]) -> [Vector; 2] {
        self.completed(distances).vectors
    }
}

/// What a warp adds to a vector so many samples from the block's centre, with so many fraction `bits`.
#[inline]
pub(crate) fn displacement(warp: Warp, [x, y]: [i32; 2], bits: u32) -> [i32; 2] {
    let [zoom, turn] = warp.map(i32::from);
    [zoom * x + turn * y, zoom * y - turn * x].map(|exact| (exact + (256 >> bits)) >> (9 - bits))
}

/// `value * to / from`, rounded away from zero at a half.
#[inline]
fn scaled(value: i32, to: i32, from: i32) -> i32 {
    let twice = 2 * value * to / from;
    (twice + twice.signum()) / 2
}
