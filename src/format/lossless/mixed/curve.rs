//! A bell curve with heavy tails: the mass beyond `z` scales from its middle is `1 / (1 + (1 + z / 6)^8)`.

use super::FRACTION_BITS;

/// The mass of a whole curve.
pub(super) const MASS: i32 = 1 << 23;

/// The mass beyond each 16th of a scale.
static TAILS: [i32; 513] = {
    let (mut table, mut i) = ([0; 513], 0);
    while i < table.len() {
        let mut odds = (96 << 30) / (96 + i as i64);
        odds = (odds * odds) >> 30;
        odds = (odds * odds) >> 30;
        odds = (odds * odds) >> 30;
        table[i] = (odds * MASS as i64 / (odds + (1 << 30))) as i32;
        i += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub(super) struct Curve {
    pub mean: i32,
    inverse: i32,
}

impl Curve {
    #[inline(always)]
    pub fn new(mean: i32, scale: i32) -> Self {
        Self { mean, inverse: (1 << 30) / scale }
    }

    /// The mass of the samples that are less than this one.
    #[inline(always)]
    pub fn below(self, sample: i32) -> i32 {
        let distance = (sample << FRACTION_BITS) - (1 << (FRACTION_BITS - 1)) - self.mean;
        let z = ((i64::from(distance.abs()) * i64::from(self.inverse)) >> 18).min((1 << 17) - 1) as usize;
        let (near, far) = (TAILS[z >> 8], TAILS[(z >> 8) + 1]);
        let tail = near - (((near - far) * (z & 255) as i32) >> 8);
        if distance < 0 { tail } else { MASS - tail }
    }
}
