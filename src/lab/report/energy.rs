//! Each matrix's energy by coefficient on the study's own inputs, beside that of their Karhunen-Loeve transform (KLT).
//!
//! The vectors are the rows and the columns of blocks of luma, less their picture's mean.

use std::collections::BTreeMap;

use super::chart::{Chart, Series};
use super::shorten_among;
use crate::lab::channel::Channel;
use crate::lab::learn::karhunen_loeve;
use crate::lab::ranking::{NAME_CHARACTERS, Ranking};
use crate::lab::source::Source;
use crate::matrix::{Matrix, add_multiple, dot};
use crate::{Picture, Result};

/// Of a video, so many evenly spaced frames count.
const MOST_FRAMES: u64 = 8;

/// Of a larger picture, evenly spaced rows and columns are taken: about so many samples each way.
const MOST_SAMPLES: usize = 1 << 19;

/// The least energy that is drawn, in squared units of an 8-bit sample.
const FLOOR: f64 = 1e-3;

/// For the matrices of one size.
pub(super) struct Energies {
    pub charts: [Chart; 2],
    /// A header, and each matrix's coding gain.
    pub rows: Vec<Vec<String>>,
}

/// The sums of the products of each two samples of a vector.
struct SecondMoments {
    size: usize,
    sums: Vec<f64>,
    count: usize,
}

/// By size, the inputs' moments so far, and the matrices with their names.
pub(super) struct EnergySums(BTreeMap<usize, (SecondMoments, Vec<(String, Matrix)>)>);

impl EnergySums {
    pub fn new(ranking: &Ranking) -> Self {
        let mut sums = Self(BTreeMap::new());
        for named in ranking.featured(1).into_iter().flat_map(|entry| entry.matrices()) {
            let size = named.1.size();
            let (_, matrices) = sums.0.entry(size).or_insert_with(|| {
                (SecondMoments { size, sums: vec![0.0; size * size], count: 0 }, Vec::new())
            });
            if matrices.iter().all(|(name, _)| *name != named.0) {
                matrices.push(named);
            }
        }
        sums
    }

    pub fn has_matrices(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn add(&mut self, source: &Source) -> Result<()> {
        for frame in source.frames()?.step_by(source.frames.div_ceil(MOST_FRAMES) as usize) {
            let frame = frame?;
            let luma = luma(&frame);
            self.0.values_mut().for_each(|(moments, _)| moments.add(&luma, frame.width()));
        }
        Ok(())
    }

    /// It is empty if no input was at hand.
    pub fn energies(&self) -> Result<Vec<Energies>> {
        let measured = self.0.values().filter(|(moments, _)| moments.count > 0);
        measured.map(|(moments, matrices)| moments.energies(matrices.clone())).collect()
    }
}

/// About its mean, in units of an 8-bit sample. RGB's is the mean of its channels.
fn luma(picture: &Picture) -> Vec<f32> {
    let format = picture.format();
    let channels = if format.layout().is_yuv() { 1 } else { format.colour_channels() };
    let (mut luma, mut samples) = (vec![0.0; picture.width() * picture.height()], Vec::new());
    let unit = 255.0 / f32::from(format.peak()) / channels as f32;
    for index in 0..channels {
        Channel::of(picture, index, format.peak()).read(0..picture.height(), &mut samples);
        luma.iter_mut().zip(&samples).for_each(|(sum, &sample)| *sum += unit * f32::from(sample));
    }
    let mean = luma.iter().map(|&sample| f64::from(sample)).sum::<f64>() / luma.len() as f64;
    luma.iter_mut().for_each(|sample| *sample -= mean as f32);
    luma
}

impl SecondMoments {
    fn add(&mut self, luma: &[f32], width: usize) {
        let (size, height, mut vector) = (self.size, luma.len() / width, Vec::new());
        // An odd spacing meets every phase of a pattern whose period is a power of two.
        let spacing = luma.len().div_ceil(MOST_SAMPLES) | 1;
        for ((lines, between), (length, along)) in
            [((height, width), (width, 1)), ((width, 1), (height, width))]
        {
            for (line, block) in (0..lines)
                .step_by(spacing)
                .flat_map(|line| (0..length / size).map(move |block| (line, block)))
            {
                vector.clear();
                vector.extend(
                    (block * size..(block + 1) * size).map(|at| f64::from(luma[line * between + at * along])),
                );
                self.sums
                    .chunks_exact_mut(size)
                    .zip(&vector)
                    .for_each(|(sums, &sample)| add_multiple(sums, sample, &vector));
                self.count += 1;
            }
        }
    }

    /// Each coefficient's mean square in dB, weighed by what the inverse makes of its noise.
    fn decibels(&self, matrix: &Matrix) -> Vec<f64> {
        let energy = |(row, vector): (&[f64], &[f64])| {
            let products: Vec<f64> = self.sums.chunks_exact(self.size).map(|sums| dot(sums, row)).collect();
            10.0 * libm::log10((dot(&products, row) * dot(vector, vector) / self.count as f64).max(FLOOR))
        };
        matrix.rows().zip(matrix.synthesis_entries().chunks_exact(self.size)).map(energy).collect()
    }

    fn energies(&self, matrices: Vec<(String, Matrix)>) -> Result<Energies> {
        let size = self.size;
        let best = ("KLT".to_owned(), karhunen_loeve(size, &|i, j| self.sums[i * size + j])?);
        let short =
            |name| shorten_among(name, matrices.iter().map(|(name, _)| name.as_str()), NAME_CHARACTERS);
        let all: Vec<(String, Vec<f64>)> = std::iter::once(&best)
            .chain(&matrices)
            .map(|(name, matrix)| (short(name), self.decibels(matrix)))
            .collect();
        let chart = |title: String, y_label: &str, base: &[f64]| {
            let series = |(name, energies): &(String, Vec<f64>)| {
                let line: Vec<(f64, f64)> = (0..size).map(|k| (k as f64, energies[k] - base[k])).collect();
                let mark = |k: usize| {
                    (
                        line[k],
                        format!(
                            "coefficient {k}, {:.2} dB, {:+.2} against the KLT",
                            energies[k],
                            energies[k] - all[0].1[k]
                        ),
                    )
                };
                Series {
                    name: name.clone(),
                    marks: (0..size).step_by(size.div_ceil(16)).map(mark).collect(),
                    line,
                }
            };
            let (x_label, y_label) = ("Coefficient".to_owned(), y_label.to_owned());
            Chart { title, x_label, y_label, series: all.iter().map(series).collect(), ..Chart::default() }
        };
        let charts = [
            chart(format!("Energy by coefficient, {size} points"), "Mean square (dB)", &vec![0.0; size]),
            chart("Energy against the KLT".to_owned(), "Difference (dB)", &all[0].1),
        ];
        let variance = self.sums.iter().step_by(size + 1).sum::<f64>() / (size * self.count) as f64;
        let gain = |energies: &[f64]| {
            10.0 * libm::log10(variance.max(FLOOR)) - energies.iter().sum::<f64>() / size as f64
        };
        let row = |(name, energies): &(String, Vec<f64>)| {
            vec![
                name.clone(),
                format!("{:.3}", gain(energies)),
                format!("{:.3}", gain(&all[0].1) - gain(energies)),
            ]
        };
        let header = ["Matrix", "Coding gain (dB)", "Below the KLT"].map(String::from).to_vec();
        Ok(Energies { charts, rows: std::iter::once(header).chain(all.iter().map(row)).collect() })
    }
}
