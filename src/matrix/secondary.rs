//! Secondary transforms: kernels that are generated from a list of angles.
//!
//! A kernel turns pairs of a block's lowest 8 x 8 coefficients, one pair after another, and so is orthogonal
//! whatever its angles are. Unlike a pair of matrices, it can follow a slanted edge. The kernels of one class
//! of blocks turn the same pairs, which lets an encoder try them all at once.
//!
//! `secondary.bin` comes from `examples/train`. It is part of the format.

const STORED: &[u8] = include_bytes!("secondary.bin");

/// How many kernels a class has.
pub const KERNELS: usize = 16;
/// Angles count this many to a whole turn.
pub const TURN: usize = 128;

/// For each class: the width and height that its blocks have at least, and its number of rotations.
#[rustfmt::skip]
pub const CLASSES: [((usize, usize), usize); 19] = {
    let (small, tall, wide, large) = (((4, 4), 40), ((4, 8), 80), ((8, 4), 80), ((8, 8), 144));
    [
        small, small, small, small, small, tall, tall, tall, tall, tall, wide, wide, wide,
        large, large, large, large, large, large,
    ]
};

/// The places that a class's rotations may name, each as `8 * row + column`. Higher frequencies would gain little.
pub fn places(class: usize) -> impl Iterator<Item = u8> {
    let (width, height) = CLASSES[class].0;
    (0..64)
        .filter(move |place| place % 8 < width && place / 8 < height && place % 8 + place / 8 <= 8)
        .map(|place| place as u8)
}

/// Two places, and then every kernel's angle.
pub(crate) type Rotation = [u8; 2 + KERNELS];

/// A class's rotations, in the order that an encoder applies them.
#[inline]
pub(crate) fn rotations(class: usize) -> &'static [Rotation] {
    const STARTS: [usize; CLASSES.len() + 1] = {
        let (mut starts, mut class) = ([0; _], 0);
        while class < CLASSES.len() {
            starts[class + 1] = starts[class] + CLASSES[class].1;
            class += 1;
        }
        starts
    };
    &STORED.as_chunks().0[STARTS[class]..STARTS[class + 1]]
}

/// The cosine and the sine of an angle, in 32768ths.
#[inline(always)]
pub(crate) fn cosine_and_sine(angle: u8) -> [i16; 2] {
    static TABLE: [[i16; 2]; TURN] = {
        /// `32767 sin`, over the first quarter.
        const SINES: [i16; TURN / 4 + 1] = [
            0, 1608, 3212, 4808, 6393, 7962, 9512, 11039, 12539, 14010, 15446, 16846, 18204, 19519, 20787,
            22005, 23170, 24279, 25329, 26319, 27245, 28105, 28898, 29621, 30273, 30852, 31356, 31785, 32137,
            32412, 32609, 32728, 32767,
        ];
        let (mut table, mut i) = ([[0; 2]; TURN], 0);
        while i < TURN {
            let (cosine, sine) = (SINES[TURN / 4 - i % (TURN / 4)], SINES[i % (TURN / 4)]);
            table[i] = [[cosine, sine], [-sine, cosine], [-cosine, -sine], [sine, -cosine]][4 * i / TURN];
            i += 1;
        }
        table
    };
    TABLE[usize::from(angle) % TURN]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_rotations_never_change() {
        assert_eq!(crc32fast::hash(STORED), 0x86d3_6939);
    }

    #[test]
    fn the_file_fills_the_classes_with_pairs_that_their_blocks_have() {
        let count: usize = CLASSES.iter().map(|&(_, count)| count).sum();
        assert_eq!(STORED.len(), count * size_of::<Rotation>());
        for class in 0..CLASSES.len() {
            let is_inside = |place: u8| places(class).any(|own| own == place);
            assert!(rotations(class).iter().all(|&[a, b, ..]| a != b && is_inside(a) && is_inside(b)));
        }
    }

    #[test]
    fn the_table_follows_its_formula() {
        for angle in 0..TURN {
            let (sine, cosine) = (std::f64::consts::TAU * angle as f64 / TURN as f64).sin_cos();
            assert_eq!(
                cosine_and_sine(angle as u8),
                [cosine, sine].map(|part| (32767.0 * part).round() as i16)
            );
        }
    }
}
