//! Motion vectors.

/// Across and down, in quarters of a luma sample.
pub(crate) type Vector = [i16; 2];

/// No component is larger. Differences of two then fit the syntax, and nothing overflows.
pub(crate) const LONGEST: i32 = 8191;

pub(super) const UNUSED: Vector = [i16::MIN; 2];

/// A vector into one or both of a frame's two references. With both, the predictions are averaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Motion(pub(super) [Vector; 2]);

impl Motion {
    /// What an intra block leaves in the field.
    pub const NONE: Self = Self([UNUSED; 2]);
    pub const STILL: Self = Self([[0; 2]; 2]);

    #[inline]
    pub fn new(vectors: [Option<Vector>; 2]) -> Self {
        Self(vectors.map(|vector| vector.unwrap_or(UNUSED)))
    }

    #[inline]
    pub fn vectors(self) -> [Option<Vector>; 2] {
        self.0.map(|vector| Some(vector).filter(|&vector| vector != UNUSED))
    }

    /// A vector for each reference: its own, or the other one's at the same speed.
    #[inline]
    pub fn completed(self, distances: [i32; 2]) -> [Vector; 2] {
        match self.vectors() {
            [Some(first), Some(second)] => [first, second],
            [Some(first), None] => [first, scaled(first, distances[1], distances[0])],
            [None, Some(second)] => [scaled(second, distances[0], distances[1]), second],
            [None, None] => Self::STILL.0,
        }
    }
}

/// `vector * to / from`, rounded away from zero at a half.
#[inline]
pub(super) fn scaled(vector: Vector, to: i32, from: i32) -> Vector {
    vector.map(|component| {
        let twice = 2 * i32::from(component) * to / from;
        ((twice + twice.signum()) / 2).clamp(-LONGEST, LONGEST) as i16
    })
}
