//! Weights on the step that follow frequency, whatever the matrix.
//!
//! A row's frequency is how much it changes from one entry to the next. A coefficient's is the distance
//! that its two rows' frequencies span, and each plane has a curve from that to a weight.

use crate::Result;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::matrix::FixedPoint;

/// The frequency of a row that alternates in sign.
const HIGHEST: usize = 64;

/// The distances at which a curve is given. It is straight between them.
pub(crate) const KNOTS: [usize; 8] = [0, 3, 6, 12, 24, 40, 64, 91];

/// A weight for every distance, and room to spare, so that no index needs a check.
pub(crate) type Curve = [u16; 128];

/// For each plane, a code for the weight at each knot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Curves([[u8; KNOTS.len()]; 3]);

impl Curves {
    /// The nearest to these weights, by plane and distance, in which 1 leaves the step as it is.
    pub fn new(planes: usize, weight: impl Fn(usize, usize) -> f32) -> Self {
        let code = |weight: f32| {
            let error = |&code: &u8| (f32::from(weight_of(code)) - 64.0 * weight).abs();
            (0..128).min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(0)
        };
        Self([0, 1, 2].map(|plane| KNOTS.map(|knot| code(weight(plane.min(planes - 1), knot)))))
    }

    /// In units of [`UNIT_WEIGHT`](super::UNIT_WEIGHT).
    pub fn curve(&self, plane: usize) -> Curve {
        let (weights, mut curve) = (self.0[plane].map(|code| usize::from(weight_of(code))), [0; 128]);
        for (&[from, to], &[low, high]) in KNOTS.array_windows().zip(weights.array_windows()) {
            for (past, weight) in curve[from..=to].iter_mut().enumerate() {
                *weight = ((low * (to - from - past) + high * past) / (to - from)) as u16;
            }
        }
        curve
    }

    /// Grey has one curve, which then serves every plane.
    pub(super) fn write(&self, fields: &mut FieldWriter) {
        let is_shared = self.0 == [self.0[0]; 3];
        fields.flag(is_shared);
        self.0[..if is_shared { 1 } else { 3 }]
            .as_flattened()
            .iter()
            .for_each(|&code| fields.bits(code.into(), 7));
    }

    pub(super) fn read(fields: &mut FieldReader) -> Result<Self> {
        let (is_shared, mut codes) = (fields.flag()?, [[0; KNOTS.len()]; 3]);
        for code in codes[..if is_shared { 1 } else { 3 }].as_flattened_mut() {
            *code = fields.bits(7)? as u8;
        }
        Ok(Self(if is_shared { [codes[0]; 3] } else { codes }))
    }
}

/// From a quarter of the step to 62 times it, sixteen codes to an octave.
fn weight_of(code: u8) -> u16 {
    (16 + u16::from(code) % 16) << (code / 16)
}

/// The frequency of each row, from 0 to [`HIGHEST`]: for the DCT's, `64 sin(k pi / 2N)`.
pub(crate) fn frequencies(matrix: &FixedPoint) -> Vec<u8> {
    let frequency = |row: &[i16]| {
        let change: u64 = row.array_windows().map(|&[a, b]| u64::from(a.abs_diff(b)).pow(2)).sum();
        let energy: u64 = row.iter().map(|entry| u64::from(entry.unsigned_abs()).pow(2)).sum();
        (4096 * change / energy.max(1)).isqrt().div_ceil(2) as u8
    };
    matrix.entries.chunks(matrix.size).map(frequency).collect()
}

/// The weight of the coefficient whose rows have these frequencies.
#[inline(always)]
pub(crate) fn weight(curve: &Curve, across: u8, down: u8) -> u16 {
    static DISTANCES: [[u8; HIGHEST + 1]; HIGHEST + 1] = {
        let (mut table, mut i) = ([[0; _]; _], 0);
        while i < (HIGHEST + 1) * (HIGHEST + 1) {
            let (x, y) = (i % (HIGHEST + 1), i / (HIGHEST + 1));
            table[y][x] = (x * x + y * y).isqrt() as u8;
            i += 1;
        }
        table
    };
    curve[usize::from(DISTANCES[usize::from(down)][usize::from(across)]) % 128]
}

/// The weights of a whole block, row after row.
pub(crate) fn block_weights(curve: &Curve, across: &[u8], down: &[u8]) -> Vec<u16> {
    down.iter().flat_map(|&y| across.iter().map(move |&x| weight(curve, x, y))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Spec;

    fn frequencies_of(spec: &str) -> Vec<u8> {
        frequencies(&spec.parse::<Spec>().unwrap().matrix(8).unwrap().synthesis())
    }

    #[test]
    fn a_row_has_its_true_frequency_whatever_its_number() {
        let cosines =
            (0..8).map(|k| (64.0 * (f64::from(k) * std::f64::consts::PI / 16.0).sin()).round() as u8);
        assert_eq!(frequencies_of("dct"), cosines.collect::<Vec<_>>());
        assert_eq!(frequencies_of("identity"), [32, 45, 45, 45, 45, 45, 45, 32]);
    }

    #[test]
    fn a_curve_is_straight_between_its_knots() {
        let curve = Curves::new(1, |_, knot| if knot <= 12 { 1.0 } else { 4.0 }).curve(0);
        assert_eq!([0, 12, 15, 24, 90].map(|distance| curve[distance]), [64, 64, 112, 256, 256]);
    }
}
