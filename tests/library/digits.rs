//! Tables of digits, and a reader for them that knows only their shapes.

use orthocodec::{Picture, PixelFormat, Samples};

/// Five columns by seven rows, from the top left. Several differ in one stroke.
const SHAPES: [u64; 10] = [
    0b01110_10001_10001_10001_10001_10001_01110,
    0b00100_01100_00100_00100_00100_00100_01110,
    0b01110_10001_00001_00010_00100_01000_11111,
    0b01110_10001_00001_00110_00001_10001_01110,
    0b00010_00110_01010_10010_11111_00010_00010,
    0b11111_10000_10000_11110_00001_10001_01110,
    0b01110_10001_10000_11110_10001_10001_01110,
    0b11111_00001_00010_00100_00100_01000_01000,
    0b01110_10001_10001_01110_10001_10001_01110,
    0b01110_10001_10001_01111_00001_10001_01110,
];
const WIDTH: usize = 7;
const HEIGHT: usize = 11;

#[derive(Clone)]
pub struct Table {
    pub columns: usize,
    pub digits: Vec<usize>,
    pub paper: u8,
    pub ink: u8,
}

impl Table {
    /// Strokes are smoothed to the right.
    fn sample(&self, digit: usize, x: usize, y: usize) -> i32 {
        let is_inked = |x: usize| x < 5 && y < 7 && SHAPES[digit] >> (34 - 5 * y - x) & 1 == 1;
        let cover = 3 * i32::from(is_inked(x)) + i32::from(is_inked(x.wrapping_sub(1)));
        (cover * i32::from(self.ink) + (4 - cover) * i32::from(self.paper)) / 4
    }

    pub fn picture(&self) -> Picture {
        let (width, height) = (self.columns * WIDTH, self.digits.len() / self.columns * HEIGHT);
        let at = |x: usize, y: usize| {
            self.sample(self.digits[y / HEIGHT * self.columns + x / WIDTH], x % WIDTH, y % HEIGHT)
        };
        let samples = (0..width * height).map(|index| at(index % width, index / width) as u8).collect();
        Picture::new(width, height, PixelFormat::GREY8, Samples::U8(samples)).unwrap()
    }

    /// How many digits of a decoded picture are nearer to another's shape than to their own.
    pub fn misread(&self, decoded: &Picture) -> usize {
        self.nearer_to_another(decoded, 1)
    }

    /// How many are so much nearer that they are not merely blurred.
    pub fn forged(&self, decoded: &Picture) -> usize {
        self.nearer_to_another(decoded, 4)
    }

    fn nearer_to_another(&self, decoded: &Picture, times: i32) -> usize {
        let Samples::U8(samples) = decoded.samples() else { panic!("a table has 8 bits") };
        let error = |cell: usize, digit: usize| -> i32 {
            let corner = cell / self.columns * HEIGHT * decoded.width() + cell % self.columns * WIDTH;
            let places = (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y)));
            places
                .map(|(x, y)| {
                    (i32::from(samples[corner + y * decoded.width() + x]) - self.sample(digit, x, y)).pow(2)
                })
                .sum()
        };
        let is_misread = |&(cell, &own): &(usize, &usize)| {
            (0..10).any(|digit| times * error(cell, digit) < error(cell, own))
        };
        self.digits.iter().enumerate().filter(is_misread).count()
    }
}
