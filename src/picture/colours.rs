//! A colour space for RGB that a file states: grey, and two directions away from it.

/// What one unit of planes 1 and 2 adds to red, green and blue, in 128ths. Plane 0 adds the same to each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColourAxes(pub [[i8; 3]; 2]);

impl ColourAxes {
    /// What plane 0 adds, in the units of [`synthesis`](Self::synthesis): one over the root of three.
    pub const GREY: i32 = 9459;

    /// From planes to channels, times 2^14: a row for each plane.
    pub fn synthesis(self) -> [[i32; 3]; 3] {
        let [first, second] = self.0.map(|axis| axis.map(|entry| 128 * i32::from(entry)));
        [[Self::GREY; 3], first, second]
    }

    /// From channels to planes, times 2^14: a row for each plane. Grey has no chroma at all.
    pub fn analysis(self) -> [[i32; 3]; 3] {
        let rows = self.synthesis().map(|row| row.map(i64::from));
        let cofactor = |plane: usize, channel: usize| {
            let (a, b) = (rows[(plane + 1) % 3], rows[(plane + 2) % 3]);
            a[(channel + 1) % 3] * b[(channel + 2) % 3] - a[(channel + 2) % 3] * b[(channel + 1) % 3]
        };
        let determinant: i64 = (0..3).map(|channel| rows[0][channel] * cofactor(0, channel)).sum();
        let scaled = |entry: i64| libm::round(entry as f64 * f64::from(1 << 28) / determinant as f64) as i32;
        [0, 1, 2].map(|plane| {
            let [red, green, blue] = [0, 1, 2].map(|channel| scaled(cofactor(plane, channel)));
            [red, if plane == 0 { green } else { red.saturating_add(blue).saturating_neg() }, blue]
        })
    }

    /// Whether pictures can be turned into these planes without overflow. That holds for the encoder's axes, but a file may
    /// state any.
    pub fn can_analyse(self) -> bool {
        self.analysis()
            .iter()
            .all(|row| row.iter().map(|&entry| i64::from(entry).abs()).sum::<i64>() <= 36_000)
    }
}

#[cfg(test)]
mod tests {
    use super::ColourAxes;

    #[test]
    fn axes_that_nearly_coincide_cannot_analyse() {
        let axes = [[[91, 0, -91], [52, -105, 52]], [[91, 0, -91], [90, 1, -91]], [[91, 0, -91]; 2]];
        assert_eq!(axes.map(|axes| ColourAxes(axes).can_analyse()), [true, false, false]);
    }
}
