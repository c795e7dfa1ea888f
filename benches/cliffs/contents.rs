//! Unlike contents, all generated.

use orthocodec::{Layout, Picture, PixelFormat, Samples};

use crate::digits::Table;
use crate::scenes::{Chance, format, page, sensor};

type Content = (&'static str, fn() -> Vec<Picture>);

const SIDE: usize = 768;
const CLIP: (usize, usize, usize) = (384, 256, 17);

pub const PICTURES: &[Content] = &[
    ("a landscape", || square(landscape)),
    ("a product on white", || {
        square(|x, y, c| if x.abs_diff(384).max(y.abs_diff(384)) < 220 { landscape(x, y, c) } else { 255.0 })
    }),
    ("a dark landscape", || square(|x, y, c| landscape(x, y, c) / 12.0)),
    ("a dithered landscape", || {
        square(|x, y, c| 51.0 * (landscape(x, y, c) / 51.0 + noise(x, y, c) + 0.5).floor())
    }),
    ("a halftone", || {
        square(|x, y, _| 255.0 * (landscape(x, y, 1) / 255.0 + noise(x % 8, y % 8, 0)).round())
    }),
    ("repeated pixels", || square(|x, y, c| landscape(x / 2, y / 2, c))),
    ("a mosaic", || {
        square(|x, y, c| if x % 96 < 8 || y % 96 < 8 { 255.0 } else { landscape(x + y / 96 * 999, y, c) })
    }),
    ("tiles", || square(|x, y, c| landscape(x % 50, y % 50, c))),
    ("a page of text", || vec![page(SIDE, SIDE, PixelFormat::RGB8, 0)]),
    ("a table of digits", || vec![table(109, 69, 0).picture()]),
    ("a scan", || scan(275.0)),
    ("a scan on grey paper", || scan(225.0)),
    ("a chart", || {
        square(
            |x, y, c| {
                if x % 64 == 0 || (y as f64 - 3.0 * landscape(x, 0, c)).abs() < 2.0 { 40.0 } else { 250.0 }
            },
        )
    }),
    ("noise", || square(|x, y, c| 128.0 + 255.0 * noise(x, y, c))),
    ("faint noise", || square(|x, y, c| 128.0 + 24.0 * noise(x, y, c))),
    ("a gradient", || square(|x, y, c| (x * c + y * (2 - c)) as f64 / 6.0)),
    ("a zone plate", || square(|x, y, _| 128.0 + 120.0 * ((x * x + y * y) as f64 / 500.0).cos())),
    ("a chequerboard", || square(|x, y, _| (255 * ((x + y) % 2)) as f64)),
    ("sparse stars", || {
        square(|x, y, c| if noise(x, y, 0) > 0.499 { 255.0 * (noise(x, y, c + 1) + 0.9) } else { 0.0 })
    }),
    ("a blank", || square(|_, _, _| 255.0)),
    ("a sensor's 10 bits", || vec![sensor(SIDE, SIDE, format(Layout::Rgb, 16))]),
    ("a column", || vec![drawn(1, 1 << 16, |x, y, c| landscape(y, x, c))]),
    ("a row", || vec![drawn(1 << 16, 1, landscape)]),
    ("a ribbon", || vec![drawn(9, 1 << 14, landscape)]),
];

pub const CLIPS: &[Content] = &[
    ("a pan", || clip(|x, y, c, t| landscape(x + 3 * t, y + t, c) + 6.0 * noise(x + 999 * t, y, c))),
    ("a fade", || clip(|x, y, c, t| landscape(x, y, c) * t as f64 / 16.0)),
    ("a still", || clip(|x, y, c, _| landscape(x, y, c))),
    ("flashes", || clip(|x, y, c, t| landscape(x + 3 * t, y, c) + if t % 5 == 2 { 90.0 } else { 0.0 })),
    ("static", || clip(|x, y, _, t| 128.0 + 255.0 * noise(x, y, t))),
    ("scrolling text", || (0..CLIP.2).map(|t| page(CLIP.0, CLIP.1, PixelFormat::RGB8, 11 * t)).collect()),
    ("changing digits", || (0..CLIP.2).map(|t| table(54, 23, t).picture()).collect()),
];

/// From -0.5 to 0.5.
fn noise(x: usize, y: usize, layer: usize) -> f64 {
    Chance((x << 40 | y << 16 | layer) as u64).below(1 << 16) as f64 / 65536.0 - 0.5
}

/// Smooth noise at every scale, with the edges of objects, and texture on some of them.
fn landscape(x: usize, y: usize, channel: usize) -> f64 {
    let smooth = |side: usize, layer: usize| {
        let [across, down] = [x, y].map(|at| (at % side) as f64 / side as f64);
        let row = |y| {
            noise(x / side, y, layer + side) * (1.0 - across) + noise(x / side + 1, y, layer + side) * across
        };
        row(y / side) * (1.0 - down) + row(y / side + 1) * down
    };
    let object = (20.0 + 5.0 * smooth(90, 0) + smooth(20, 0)) as usize;
    let texture =
        (noise(object, 0, 0) + 0.6) * (45.0 * smooth(7, 0) + 40.0 * smooth(3, 0) + 12.0 * smooth(1, 0));
    128.0
        + 110.0 * noise(object, 1, 0)
        + 90.0 * smooth(150, 1000 * channel)
        + 25.0 * noise(object, 2, channel)
        + texture
}

fn drawn(width: usize, height: usize, sample: impl Fn(usize, usize, usize) -> f64) -> Picture {
    let samples = (0..3 * width * height).map(|at| sample(at / 3 % width, at / 3 / width, at % 3) as u8);
    Picture::new(width, height, PixelFormat::RGB8, Samples::U8(samples.collect())).unwrap()
}

fn square(sample: impl Fn(usize, usize, usize) -> f64) -> Vec<Picture> {
    vec![drawn(SIDE, SIDE, sample)]
}

fn clip(sample: fn(usize, usize, usize, usize) -> f64) -> Vec<Picture> {
    (0..CLIP.2).map(|time| drawn(CLIP.0, CLIP.1, |x, y, channel| sample(x, y, channel, time))).collect()
}

/// One digit in 97 changes with the `time`.
fn table(columns: usize, rows: usize, time: usize) -> Table {
    let digit =
        |cell: usize| Chance((cell << 8 | if cell.is_multiple_of(97) { time } else { 0 }) as u64).below(10);
    Table { columns, digits: (0..columns * rows).map(digit).collect(), paper: 255, ink: 0 }
}

/// Large digits with noise, on paper that may be brighter than white.
fn scan(paper: f64) -> Vec<Picture> {
    let digits = crate::scenes::values(&table(55, 35, 0).picture());
    let ink = |x: usize, y: usize| f64::from(digits[y / 2 * 55 * 7 + x / 2]) / 255.0;
    let blurred = |x, y| (ink(x, y) + ink(x + 1, y) + ink(x, y + 1) + ink(x + 1, y + 1)) / 4.0;
    square(|x, y, channel| 30.0 + (paper - 30.0) * blurred(x, y) + 10.0 * noise(x, y, channel))
}
