//! Draws `assets/sample.png` and `assets/sample.y4m`: `cargo run --example draw_samples`.
//!
//! The scene has what makes transforms differ: gradients in the sky, texture in rock, water and
//! grass, and hard edges at many angles. In the clip the camera pans while the boat sails on.

use std::error::Error;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use orthocodec::media::{self, FileFormat, Y4mWriter};
use orthocodec::{Description, Layout, Picture, PixelFormat, Samples};

/// Red, green and blue, from 0 to 255.
type Colour = [f64; 3];

/// The scene is 1 high, with y growing downwards.
const HORIZON: f64 = 0.56;

fn main() -> Result<(), Box<dyn Error>> {
    let assets = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
    let samples = render(480, 320, 0.0).into_iter().flatten().map(to_byte).collect();
    let picture = Picture::new(480, 320, PixelFormat::RGB8, Samples::U8(samples))?;
    media::write(&picture, FileFormat::Png, BufWriter::new(File::create(assets.join("sample.png"))?))?;

    let (width, height, format) = (120, 80, PixelFormat::new(Layout::Yuv420, 8)?);
    let mut description = Description::new(width, height, format);
    description.frame_rate = Some((12, 1));
    let mut clip = Y4mWriter::new(BufWriter::new(File::create(assets.join("sample.y4m"))?), &description)?;
    for frame in 0..12 {
        let samples = to_yuv420(&render(width, height, f64::from(frame) / 12.0), width);
        clip.push(&Picture::new(width, height, format, Samples::U8(samples))?)?;
    }
    clip.finish()?;
    Ok(())
}

/// Each pixel is the mean of 3 x 3 points of the scene.
fn render(width: usize, height: usize, time: f64) -> Vec<Colour> {
    let pixel = |index: usize| {
        let place = |pixel: usize, third: usize| (pixel as f64 + third as f64 / 3.0) / height as f64;
        mean(
            (0..9)
                .map(|i| scene(place(index % width, i % 3) + 0.1 * time, place(index / width, i / 3), time)),
        )
    };
    (0..width * height).map(pixel).collect()
}

fn scene(x: f64, y: f64, time: f64) -> Colour {
    let shore = 0.9 - 0.2 * libm::exp(-14.0 * (x - 1.3) * (x - 1.3)) + 0.05 * fractal(6.0 * x, 0.0, 3);
    let blades = noise(190.0 * (x + 0.2 * y), 24.0 * y);
    if y > shore - 0.02 * blades {
        let grass = blend(
            [24.0, 58.0, 26.0],
            [150.0, 172.0, 62.0],
            0.6 * blades + 0.5 * fractal(14.0 * x, 20.0 * y, 3) - 0.1,
        );
        return if noise(75.0 * x, 95.0 * y) > 0.94 { [245.0, 215.0, 70.0] } else { grass };
    }
    let solid = lighthouse(x - 1.28, y).or_else(|| boat(x - 0.42 - 0.25 * time, y - 0.75));
    solid.unwrap_or_else(|| if y > HORIZON { water(x, y, time) } else { distance(x, y) })
}

/// Mountains, or the sky behind them.
fn distance(x: f64, y: f64) -> Colour {
    let ridge = |seed: f64, rise: f64| HORIZON - rise * (1.8 * fractal(2.6 * x, seed, 7) - 0.4);
    let relief =
        |scale: f64| 0.5 + 9.0 * (fractal(scale * x, scale * y, 5) - fractal(scale * x + 0.06, scale * y, 5));
    if y > ridge(11.0, 0.2) {
        return blend([36.0, 52.0, 48.0], [122.0, 112.0, 78.0], relief(22.0));
    }
    if y > ridge(4.0, 0.5) {
        let is_snow = y < 0.24 + 0.2 * fractal(24.0 * x, 14.0 * y, 4);
        let (shade, light) = if is_snow {
            ([140.0, 150.0, 195.0], [255.0, 238.0, 228.0])
        } else {
            ([66.0, 68.0, 104.0], [160.0, 136.0, 140.0])
        };
        return blend(shade, light, relief(10.0));
    }
    let sky = blend([44.0, 96.0, 180.0], [252.0, 196.0, 150.0], 1.9 * y);
    let from_sun = libm::hypot(x - 0.3, y - 0.17);
    let glow = if from_sun < 0.045 { 1.0 } else { 0.8 * libm::exp(-9.0 * from_sun) };
    let cloud = 3.5 * (fractal(3.0 * x + 7.0, 13.0 * y, 6) - 0.52);
    blend(blend(sky, [255.0, 248.0, 214.0], glow), [250.0, 236.0, 232.0], cloud)
}

/// The distance, mirrored in ripples that grow towards the viewer.
fn water(x: f64, y: f64, time: f64) -> Colour {
    let depth = y - HORIZON;
    let ripple = fractal(7.0 * x / (depth + 0.25), 9.0 / (depth + 0.12) + time, 3) - 0.5;
    let mirrored = distance(x + 0.12 * depth * ripple, HORIZON - depth * (1.0 + 0.6 * ripple));
    blend(mirrored, [14.0, 62.0, 96.0], 0.35 + depth + 0.5 * ripple)
}

/// Measured from the foot of the mast.
fn boat(x: f64, y: f64) -> Option<Colour> {
    if (0.0..0.04).contains(&y) && x.abs() < 0.15 - 1.1 * y {
        Some(if y < 0.01 { [240.0, 236.0, 226.0] } else { [110.0, 34.0, 30.0] })
    } else if !(-0.3..0.0).contains(&y) {
        None
    } else if x.abs() < 0.003 {
        Some([40.0, 28.0, 22.0])
    } else if y < -0.02 && (-0.45 * (y + 0.3)..0.0).contains(&x) {
        let is_stripe = ((y - 0.3 * x) * 24.0).rem_euclid(1.0) < 0.4;
        Some(if is_stripe {
            [24.0, 84.0, 176.0]
        } else {
            blend([255.0; 3], [205.0, 205.0, 215.0], 1.0 + 8.0 * x)
        })
    } else {
        (y < -0.015 && (0.01..0.55 * (y + 0.25)).contains(&x))
            .then(|| blend([250.0, 190.0, 40.0], [226.0, 96.0, 24.0], 8.0 * x))
    }
}

/// Measured from its axis.
fn lighthouse(x: f64, y: f64) -> Option<Colour> {
    let (radius, paint) = match y {
        0.2..0.24 => (y - 0.2, [150.0, 30.0, 30.0]),
        0.24..0.285 => {
            (0.028, if (x * 70.0).rem_euclid(1.0) < 0.25 { [30.0; 3] } else { [255.0, 236.0, 140.0] })
        }
        0.285..0.3 => (0.048, [44.0, 44.0, 52.0]),
        0.3..0.8 if ((y + 0.7 * x) * 7.0).rem_euclid(1.0) < 0.5 => (0.01 + 0.07 * y, [214.0, 38.0, 34.0]),
        0.3..0.8 => (0.01 + 0.07 * y, [248.0, 244.0, 236.0]),
        _ => return None,
    };
    (x.abs() < radius).then(|| blend(paint, [20.0, 20.0, 44.0], 0.2 + 0.35 * x / radius))
}

/// Octaves of noise, each twice as fine and half as strong. From 0 to 1.
fn fractal(x: f64, y: f64, octaves: u32) -> f64 {
    let octave = |scale: f64| noise(scale * (x + 3.0), scale * (y + 5.0)) / scale;
    (0..octaves).map(|n| octave(f64::from(1 << n))).sum::<f64>() / (2.0 - 2.0 / f64::from(1 << octaves))
}

/// Random heights from 0 to 1 at whole coordinates, and smooth slopes between them.
fn noise(x: f64, y: f64) -> f64 {
    let height = |across: i64, down: i64| {
        let seed = ((x.floor() as i64 + across) * 7919 + (y.floor() as i64 + down) * 104_729) as u64;
        let mixed = (0..3).fold(seed, |bits, _| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        (mixed >> 40) as f64 / f64::from(1 << 24)
    };
    let between = |from: f64, to: f64, at: f64| {
        let t = at - at.floor();
        from + (to - from) * t * t * (3.0 - 2.0 * t)
    };
    between(between(height(0, 0), height(1, 0), x), between(height(0, 1), height(1, 1), x), y)
}

fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    std::array::from_fn(|c| from[c] + (to[c] - from[c]) * share.clamp(0.0, 1.0))
}

fn mean(colours: impl ExactSizeIterator<Item = Colour>) -> Colour {
    let count = colours.len() as f64;
    colours.fold([0.0; 3], |sum, colour| std::array::from_fn(|c| sum[c] + colour[c] / count))
}

fn to_byte(level: f64) -> u8 {
    level.round() as u8
}

/// BT.601 in the limited range, for an even size.
fn to_yuv420(pixels: &[Colour], width: usize) -> Vec<u8> {
    let luma = |[red, green, blue]: Colour| 0.299 * red + 0.587 * green + 0.114 * blue;
    let corners =
        (0..pixels.len()).filter(|index| index.is_multiple_of(2) && (index / width).is_multiple_of(2));
    let halved: Vec<_> =
        corners.map(|at| mean([0, 1, width, width + 1].into_iter().map(|i| pixels[at + i]))).collect();
    let y = pixels.iter().map(|&pixel| 16.0 + luma(pixel) * 219.0 / 255.0);
    let u = halved.iter().map(|&pixel| 128.0 + (pixel[2] - luma(pixel)) / 1.772 * 224.0 / 255.0);
    let v = halved.iter().map(|&pixel| 128.0 + (pixel[0] - luma(pixel)) / 1.402 * 224.0 / 255.0);
    y.chain(u).chain(v).map(to_byte).collect()
}
