//! Pictures of a matrix: its polynomials and its basis blocks.

use super::chart::{Chart, Series, figure};
use super::shorten;
use crate::lab::ranking::NAME_CHARACTERS;
use crate::matrix::Matrix;
use crate::{Picture, PixelFormat, Result, Samples};

/// More polynomials than this make a tangle.
const MOST_POLYNOMIALS: usize = 8;

/// More blocks than this across are too small to see.
const MOST_BLOCKS: usize = 16;

/// An SVG plot of the first eight polynomials of each matrix, marked at the nodes. Each
/// matrix comes with the name for its title. Fails if one has no [`nodes`](Matrix::nodes).
pub fn polynomial_plot(matrices: &[(&str, &Matrix)]) -> Result<String> {
    let charts: Result<Vec<_>> =
        matrices.iter().map(|(name, matrix)| polynomial_chart(name, matrix)).collect();
    Ok(figure(&charts?))
}

fn polynomial_chart(name: &str, matrix: &Matrix) -> Result<Chart> {
    let (size, nodes) = (matrix.size(), matrix.nodes().unwrap_or_default());
    let at_nodes = matrix.polynomials_at(size.min(MOST_POLYNOMIALS), nodes)?;
    let (middle, reach) =
        (nodes[0].midpoint(nodes[size - 1]), 1.1 * (nodes[size - 1] / 2.0 - nodes[0] / 2.0));
    let places: Vec<f64> = (-120..=120).map(|step| middle + reach * f64::from(step) / 120.0).collect();
    let lines = matrix.polynomials_at(at_nodes.len(), &places)?;
    let series = |(degree, (line, marks)): (usize, (Vec<f64>, &Vec<f64>))| Series {
        name: format!("P{degree}(x)"),
        line: places.iter().copied().zip(line).collect(),
        marks: match size {
            ..=32 => nodes.iter().zip(marks).map(|(&x, &y)| ((x, y), format!("{y:.7} at {x:.7}"))).collect(),
            _ => Vec::new(),
        },
    };
    let height = 1.3 * at_nodes.iter().flatten().fold(0.0, |largest, value| value.abs().max(largest));
    Ok(Chart {
        title: format!("Polynomials of {}, {size} \u{d7} {size}", shorten(name, NAME_CHARACTERS)),
        x_label: "x".to_owned(),
        y_label: "P(x)".to_owned(),
        y_range: Some((-height, height)),
        series: lines.into_iter().zip(&at_nodes).enumerate().map(series).collect(),
        ..Chart::default()
    })
}

/// The block that each coefficient stands for, the lowest 16 x 16 at most, each at full contrast.
/// Several matrices of one size stand side by side.
pub fn basis_picture(matrices: &[Matrix]) -> Result<Picture> {
    let size = matrices.first().map_or(2, Matrix::size);
    let (blocks, gap) = (size.min(MOST_BLOCKS), 4);
    // A block is magnified by a whole number, or sampled if it is very large.
    let side = if size > 128 { 128 } else { size * (512 / blocks).div_ceil(size) };
    let height = blocks * (side + gap) - gap;
    let width = (matrices.len() * (height + side)).saturating_sub(side);
    let mut samples = vec![u8::MAX; width * height];
    for (index, matrix) in matrices.iter().enumerate() {
        let stretch = |row: &[f64]| {
            let largest = row.iter().fold(0.0, |largest, value| value.abs().max(largest));
            (0..side)
                .map(|at| Some(row[at * row.len() / side] / largest))
                .chain(vec![None; gap])
                .collect::<Vec<_>>()
        };
        let profile: Vec<_> =
            matrix.synthesis_entries().chunks_exact(matrix.size()).take(blocks).flat_map(stretch).collect();
        for (row, down) in samples.chunks_exact_mut(width).zip(&profile) {
            for (sample, across) in row[index * (height + side)..].iter_mut().zip(&profile) {
                if let (Some(across), Some(down)) = (across, down) {
                    *sample = (115.5 + 115.0 * across * down) as u8;
                }
            }
        }
    }
    Picture::new(width, height, PixelFormat::GREY8, Samples::U8(samples))
}
