//! The learned filter's layers, and the passage of a slice's rows through them.
//!
//! `weights.bin` comes from `examples/train`. It is part of the format.

use std::sync::LazyLock;

use crate::dsp::cpu::Cpu;
use crate::dsp::network::{BATCH, CHANNELS, Channels, GROUP, Layer, Tap, stored_outputs};

const WEIGHTS: &[u8] = include_bytes!("weights.bin");

/// How many times the network looks at the places around.
pub const STAGES: usize = 7;
/// Four for each plane.
pub const OUTPUTS: usize = 12;

const fn tap(column: usize, row: usize, group: usize) -> Tap {
    Tap { column, row, group }
}

/// Every channel of a place.
pub const OWN: [Tap; 4] = [tap(1, 1, 0), tap(1, 1, 1), tap(1, 1, 2), tap(1, 1, 3)];

/// Every channel of a place, two groups of those beside it, and one of those at its corners.
#[rustfmt::skip]
pub const AROUND: [Tap; 16] = [
    tap(0, 0, 2), tap(1, 0, 0), tap(1, 0, 1), tap(2, 0, 2),
    tap(0, 1, 0), tap(0, 1, 1), OWN[0], OWN[1], OWN[2], OWN[3], tap(2, 1, 0), tap(2, 1, 1),
    tap(0, 2, 2), tap(1, 2, 0), tap(1, 2, 1), tap(2, 2, 2),
];

struct Network {
    head: Layer,
    /// The second layer's results are added to the first one's inputs.
    stages: [[Layer; 2]; STAGES],
    tail: Layer,
}

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    let mut rest = WEIGHTS;
    let mut layer = |taps: &'static [Tap], count: usize, rectified: bool| {
        Layer::new(taps, &stored_outputs(&mut rest, count, GROUP * taps.len()), rectified)
    };
    Network {
        head: layer(&OWN, CHANNELS, false),
        stages: std::array::from_fn(|_| [layer(&AROUND, CHANNELS, true), layer(&OWN, CHANNELS, false)]),
        tail: layer(&OWN, OUTPUTS, false),
    }
});

/// The last three rows at each stage. Beyond the slice, every value is zero.
pub(super) struct Passage {
    cpu: Cpu,
    size: (usize, usize),
    /// Each has a place before and after, and is as long as `spare`. Row `y` is number `y % 3`.
    rows: [Vec<Channels>; STAGES + 1],
    spare: Vec<Channels>,
}

impl Passage {
    pub fn new(cpu: Cpu, size: (usize, usize)) -> Self {
        let spare = vec![[0; CHANNELS]; size.0.next_multiple_of(BATCH) + 2];
        Self { cpu, size, rows: std::array::from_fn(|_| spare.repeat(3)), spare }
    }

    /// Where the next row's inputs go.
    pub fn inputs(&mut self) -> &mut [Channels] {
        &mut self.spare[1..=self.size.0]
    }

    /// Takes the inputs of row `y`, or none below the slice, and gives the outputs of row `y - STAGES`.
    pub fn advance(&mut self, y: usize) -> Option<&[Channels]> {
        let (cpu, (width, height), network) = (self.cpu, self.size, &*NETWORK);
        let length = self.spare.len();
        let (inner, start) = (1..length - 1, |y: usize| y % 3 * length);
        for depth in 0..=STAGES {
            let (y, (done, rest)) = (y.checked_sub(depth)?, self.rows.split_at_mut(depth));
            let row = &mut rest[0][start(y)..][inner.clone()];
            match done.last() {
                _ if y >= height => row.fill([0; CHANNELS]),
                None => network.head.apply(cpu, (&self.spare, [0; 3]), None, row),
                Some(before) => {
                    let [first, second] = &network.stages[depth - 1];
                    first.apply(
                        cpu,
                        (before, [y + 2, y, y + 1].map(start)),
                        None,
                        &mut self.spare[inner.clone()],
                    );
                    second.apply(cpu, (&self.spare, [0; 3]), Some(&before[start(y) + 1..]), row);
                }
            }
            row[width..].fill([0; CHANNELS]);
        }
        network.tail.apply(cpu, (&self.rows[STAGES], [start(y - STAGES); 3]), None, &mut self.spare[inner]);
        Some(&self.spare[1..=width])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_weights_never_change() {
        assert_eq!(crc32fast::hash(WEIGHTS), 0x6378_9dcb);
    }

    #[test]
    fn the_weights_fill_the_layers_exactly() {
        let [own, around] = [OWN.len(), AROUND.len()].map(|taps| 3 + GROUP * taps);
        assert_eq!(WEIGHTS.len(), (CHANNELS + OUTPUTS) * own + STAGES * CHANNELS * (around + own));
    }
}
