//! Draws the synthetic text, charts, depth maps and striped sensor data of `docs/learn.md`.
//!
//!     cargo run --release --example draw_unlike_photographs -- FOLDER

use std::error::Error;
use std::fs;
use std::path::PathBuf;

const SIDE: usize = 384;
const PICTURES: u64 = 24;

/// Grey levels, row after row.
type Canvas = Vec<f64>;
type Point = (f64, f64);

/// A linear congruential generator.
struct Dice(u64);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * f64::from((self.0 >> 32) as u32) / 4_294_967_296.0
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder to draw into")?);
    let kinds = [
        ("text", text as fn(&mut Dice) -> Canvas),
        ("charts", chart),
        ("depth", depth),
        ("stripes", stripes),
    ];
    for (kind, draw) in kinds {
        fs::create_dir_all(root.join(kind))?;
        let mut dice = Dice(1);
        for number in 0..PICTURES {
            let mut file = format!("P5 {SIDE} {SIDE} 255\n").into_bytes();
            file.extend(draw(&mut dice).iter().map(|level| level.round() as u8));
            fs::write(root.join(format!("{kind}/{number:02}.pgm")), file)?;
        }
    }
    Ok(())
}

/// Lines of made-up letters, each three strokes between the points of a 2 x 3 grid.
fn text(dice: &mut Dice) -> Canvas {
    let mut canvas = vec![250.0; SIDE * SIDE];
    let height = dice.between(7.0, 15.0);
    for line in 0..(SIDE as f64 / (1.7 * height)) as u32 {
        for letter in 0..(SIDE as f64 / (0.8 * height)) as u32 {
            let corner = (2.0 + 0.8 * height * f64::from(letter), 3.0 + 1.7 * height * f64::from(line));
            let strokes = if dice.between(0.0, 1.0) < 0.17 { 0 } else { 3 };
            let mut point = || {
                let (across, down) = (dice.between(0.0, 2.0).floor(), dice.between(0.0, 3.0).floor());
                (corner.0 + across * height / 2.0, corner.1 + down * height / 2.0)
            };
            (0..strokes).for_each(|_| stroke(&mut canvas, point(), point(), height / 8.0, 20.0));
        }
    }
    canvas
}

/// A grid, bars with sharp edges, and two lines.
fn chart(dice: &mut Dice) -> Canvas {
    let (grid, bar) = (dice.between(25.0, 60.0) as usize, dice.between(11.0, 40.0) as usize);
    let bars: Vec<_> =
        (0..SIDE).map(|_| (dice.between(120.0, 370.0) as usize, dice.between(60.0, 200.0))).collect();
    let mut canvas = paint(|x, y| match bars[x / bar] {
        (top, level) if y > top && x % bar > bar / 4 => level,
        _ if x % grid == 0 || y % grid == 0 => 205.0,
        _ => 255.0,
    });
    for level in [0.0, 90.0] {
        let mut from = (0.0, dice.between(30.0, 200.0));
        while from.0 < SIDE as f64 {
            let to = (from.0 + 16.0, from.1 + dice.between(-18.0, 18.0));
            stroke(&mut canvas, std::mem::replace(&mut from, to), to, 1.8, level);
        }
    }
    canvas
}

/// The nearness of tilted slabs and of balls over a receding floor.
fn depth(dice: &mut Dice) -> Canvas {
    let ranges = [(0.0, 384.0), (0.0, 384.0), (25.0, 90.0), (70.0, 190.0), (-0.6, 0.6), (-0.6, 0.6)];
    let things: Vec<[f64; 6]> = (0..8).map(|_| ranges.map(|(low, high)| dice.between(low, high))).collect();
    paint(|x, y| {
        let nearness = |(index, &[left, top, radius, near, tilt_x, tilt_y]): (usize, &[f64; 6])| {
            let (dx, dy) = (x as f64 - left, y as f64 - top);
            if index % 2 == 0 {
                let inside = (dx + tilt_x * dy).abs() < radius && (dy - tilt_x * dx).abs() < radius;
                inside.then_some(near + tilt_x * dx + tilt_y * dy)
            } else {
                (dx.hypot(dy) < radius).then(|| near + 0.6 * (radius * radius - dx * dx - dy * dy).sqrt())
            }
        };
        things.iter().enumerate().filter_map(nearness).fold(20.0 + 0.3 * y as f64, f64::max)
    })
}

/// A smooth scene from a line scanner with two read-outs: odd columns have another gain, and every
/// column an offset of its own.
fn stripes(dice: &mut Dice) -> Canvas {
    let waves: Vec<[f64; 3]> =
        (0..12).map(|_| [0.12, 0.12, 3.0].map(|reach| dice.between(-reach, reach))).collect();
    let offsets: Vec<f64> = (0..SIDE).map(|_| dice.between(-3.0, 3.0)).collect();
    paint(|x, y| {
        let scene: f64 = waves
            .iter()
            .map(|[across, down, phase]| (across * x as f64 + down * y as f64 + phase).sin())
            .sum();
        (120.0 + 12.0 * scene) * [0.92, 1.08][x % 2] + offsets[x] + dice.between(-2.0, 2.0)
    })
}

fn paint(mut level: impl FnMut(usize, usize) -> f64) -> Canvas {
    (0..SIDE * SIDE).map(|at| level(at % SIDE, at / SIDE)).collect()
}

/// A line with soft edges.
fn stroke(canvas: &mut Canvas, from: Point, to: Point, width: f64, level: f64) {
    let span = |a: f64, b: f64| (a.min(b) - 2.0) as usize..((a.max(b) + 3.0) as usize).min(SIDE);
    let (run, rise) = (to.0 - from.0, to.1 - from.1);
    for (x, y) in span(from.1, to.1).flat_map(|y| span(from.0, to.0).map(move |x| (x, y))) {
        let (dx, dy) = (x as f64 - from.0, y as f64 - from.1);
        let along = ((dx * run + dy * rise) / (run * run + rise * rise).max(1e-9)).clamp(0.0, 1.0);
        let cover = (width / 2.0 + 0.5 - (dx - along * run).hypot(dy - along * rise)).clamp(0.0, 1.0);
        canvas[y * SIDE + x] += cover * (level - canvas[y * SIDE + x]);
    }
}
