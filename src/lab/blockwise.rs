//! A matrix applied to any data, in blocks along its last axes.
//!
//! The data passes in slabs: whole blocks of the slowest axis that is transformed, with all of every faster one. So a volume
//! takes the memory of one layer of blocks.

use std::io::Write;
use std::sync::Arc;

use super::matrix_cache::MatrixCache;
use super::signal::Signal;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::matrix::{Matrix, Transform, add_multiple, npy};
use crate::tasks::{self, cancel};
use crate::{Error, Result};

/// About the numbers in a slab, in a task, and side by side in the inner loop.
const SLAB: usize = 1 << 19;
const TASK: usize = 1 << 14;
const TILE: usize = 128;

/// Transforms a [`Signal`] in blocks, and leaves each coefficient in its block's place.
///
/// Where the block size does not divide a length, the shorter last block takes the family's matrix of its own size. If
/// there is none, it stays as it is along that axis. So the result has the signal's shape, and the inverse gives it back.
///
/// ```
/// use orthocodec::lab::{BlockTransform, Signal};
///
/// let transform = BlockTransform::new(&"hadamard".parse()?)?.size(4);
/// let signal = Signal::new(&[9], [1.0; 9])?;
/// assert_eq!(transform.to_vec(signal)?, [2.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0]);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BlockTransform {
    matrices: Arc<MatrixCache>,
    size: Option<usize>,
    axes: usize,
    is_inverse: bool,
}

/// The work along one axis.
struct Pass {
    length: usize,
    /// From one number to the next along it.
    stride: usize,
    size: usize,
    /// Those of the whole blocks and of the last, as far as there are any.
    matrices: Vec<Arc<Matrix>>,
}

impl BlockTransform {
    /// Forward, along the last axis, with its whole length as one block. Fails for a set of matrices.
    pub fn new(transform: &Transform) -> Result<Self> {
        if let count @ 2.. = transform.names().len() {
            return Err(
                Error::parameter(format!("this is a set of {count} matrices; name one")).about(transform)
            );
        }
        Ok(Self { matrices: Arc::new(MatrixCache::new(transform)), size: None, axes: 1, is_inverse: false })
    }

    /// The length of a block.
    #[must_use]
    pub fn size(self, size: usize) -> Self {
        Self { size: Some(size), ..self }
    }

    /// How many of the last axes are transformed, from 1 to 3. With one, a single column counts as a row.
    #[must_use]
    pub fn axes(self, axes: usize) -> Self {
        Self { axes, ..self }
    }

    /// Whether it goes from coefficients back to samples.
    #[must_use]
    pub fn inverse(self, is_inverse: bool) -> Self {
        Self { is_inverse, ..self }
    }

    /// What becomes of each length of this signal that the block size does not divide, as phrases.
    pub fn remainders(&self, signal: &Signal) -> Result<Vec<String>> {
        let phrase = |pass: &Pass| {
            let (Pass { length, size, .. }, rest) = (pass, pass.length % pass.size);
            let fate = match pass.matrix(rest) {
                Some(_) => format!("takes the matrix of size {rest}"),
                None => "has no matrix, and stays as it is".to_owned(),
            };
            (rest > 0).then(|| format!("{size} does not divide {length}: the last block, of {rest}, {fate}"))
        };
        let mut phrases: Vec<String> = self.passes(signal)?.iter().filter_map(phrase).collect();
        phrases.dedup();
        Ok(phrases)
    }

    /// The results, with the last axis running fastest.
    pub fn to_vec(&self, signal: Signal) -> Result<Vec<f64>> {
        let (shape, is_fortran, mut results) = (signal.shape.clone(), signal.is_fortran, Vec::new());
        self.run(signal, &mut |slab| {
            results.extend_from_slice(slab);
            Ok(())
        })?;
        Ok(if is_fortran { npy::from_fortran(&shape, &results) } else { results })
    }

    /// Writes the results as a `.npy` file of `float64`, in the signal's order of axes.
    pub fn write_npy(&self, signal: Signal, mut output: impl Write) -> Result<()> {
        let (mut header, mut bytes) = (npy::npy_header("<f8", &signal.shape, signal.is_fortran), Vec::new());
        self.run(signal, &mut |slab| {
            output.write_all(&std::mem::take(&mut header))?;
            slab.chunks(TASK).try_for_each(|numbers| {
                bytes.clear();
                bytes.extend(numbers.iter().map(|number| number.to_le_bytes()));
                Ok(output.write_all(bytes.as_flattened())?)
            })
        })
    }

    /// Writes the results as CSV. Fails if the signal has more than two axes.
    pub fn write_csv(&self, signal: Signal, mut output: impl Write) -> Result<()> {
        if signal.shape.len() > 2 {
            let sides = npy::sides(&signal.shape);
            return Err(Error::parameter(format!("CSV cannot hold an array of {sides}; write a .npy file")));
        }
        let (columns, mut done) = (signal.shape.last().copied().unwrap_or(1), 0_usize);
        let mut write = |numbers: &[f64]| {
            numbers.iter().try_for_each(|number| {
                done += 1;
                // Adding zero turns -0 into 0.
                Ok(write!(
                    output,
                    "{:?}{}",
                    number + 0.0,
                    if done.is_multiple_of(columns) { '\n' } else { ',' }
                )?)
            })
        };
        if signal.is_fortran { write(&self.to_vec(signal)?) } else { self.run(signal, &mut write) }
    }

    fn run(&self, mut signal: Signal, take: &mut dyn FnMut(&[f64]) -> Result<()>) -> Result<()> {
        let (passes, mut slab, mut done) = (self.passes(&signal)?, Vec::new(), 0);
        for count in passes[0].pieces(signal.shape.iter().product(), SLAB) {
            slab.clear();
            (signal.next)(count, &mut slab)?;
            for pass in &passes {
                let mut rest = slab.as_mut_slice();
                let parts = pass.pieces(count, TASK).filter_map(|count| rest.split_off_mut(..count));
                tasks::map(parts, |part| pass.apply(part, self.is_inverse));
                cancel::check()?;
            }
            if let Some(at) = slab.iter().position(|number| !number.is_finite()) {
                let place = match signal.shape[..] {
                    [rows, _] if signal.is_fortran => format!("row {}: ", (done + at) % rows + 1),
                    [_, columns] => format!("row {}: ", (done + at) / columns + 1),
                    _ => String::new(),
                };
                return Err(Error::format(format!("{place}the results are too large for 64 bits")));
            }
            done += count;
            take(&slab)?;
        }
        Ok(())
    }

    /// From the slowest axis to the fastest.
    fn passes(&self, signal: &Signal) -> Result<Vec<Pass>> {
        let shape = match (&signal.shape[..], self.axes) {
            ([], 1) => &[1],
            ([_, 1], 1) => &signal.shape[..1],
            (shape, _) => shape,
        };
        let Some(first) = shape.len().checked_sub(self.axes).filter(|_| (1..=3).contains(&self.axes)) else {
            let (most, axes) = (shape.len().clamp(1, 3), self.axes);
            let cause = format!(
                "an array of {} can be transformed along 1 to {most} axes, not {axes}",
                npy::sides(shape)
            );
            return Err(Error::parameter(cause));
        };
        let matrix = |size: usize| self.matrices.get(size);
        let whole = self.size.map(matrix).transpose()?;
        let pass = |axis: usize| {
            let length = shape[axis];
            let unsuited = |error: Error| {
                let noun = if length == 1 { "number" } else { "numbers" };
                Error::format(format!(
                    "rows of {length} {noun} do not suit {error}; name a size to take them in blocks"
                ))
            };
            let whole = whole.clone().map_or_else(|| matrix(length).map_err(unsuited), Ok)?;
            let (size, faster) =
                (whole.size(), if signal.is_fortran { &shape[..axis] } else { &shape[axis + 1..] });
            let matrices = std::iter::once(whole).chain(matrix(length % size).ok()).collect();
            Ok(Pass { length, stride: faster.iter().product(), size, matrices })
        };
        let mut passes = (first..shape.len()).map(pass).collect::<Result<Vec<_>>>()?;
        if signal.is_fortran {
            passes.reverse();
        }
        Ok(passes)
    }
}

impl Pass {
    fn matrix(&self, size: usize) -> Option<&Matrix> {
        self.matrices.iter().find(|matrix| matrix.size() == size).map(Arc::as_ref)
    }

    /// Cuts `total` numbers into counts of about `wanted`. Each is some whole lines along the axis, or some blocks of one.
    fn pieces(&self, total: usize, wanted: usize) -> impl Iterator<Item = usize> {
        let (line, block) = (self.length * self.stride, self.size.min(self.length) * self.stride);
        let cut =
            |total: usize, each: usize| (0..total).step_by(each).map(move |start| each.min(total - start));
        let (lines, blocks) = (line * (wanted / line).max(1), block * (wanted / block).max(1));
        cut(total, lines).flat_map(move |count| cut(count, if line <= wanted { count } else { blocks }))
    }

    fn apply(&self, piece: &mut [f64], is_inverse: bool) {
        let (cpu, stride) = (Cpu::current(), self.stride);
        let mut results = vec![0.0; self.size * stride.min(TILE)];
        let blocks = piece
            .chunks_mut(self.length * stride)
            .flat_map(|line| line.chunks_mut(self.size.min(self.length) * stride));
        for block in blocks {
            let Some(matrix) = self.matrix(block.len() / stride) else { continue };
            if stride == 1 {
                let results = &mut results[..matrix.size()];
                if is_inverse {
                    matrix.inverse_into(block, results)
                } else {
                    matrix.forward_into(block, results)
                }
                block.copy_from_slice(results);
                continue;
            }
            for left in (0..stride).step_by(TILE).take_while(|_| cancel::is_wanted()) {
                let width = TILE.min(stride - left);
                let results = &mut results[..matrix.size() * width];
                on_cpu!(cpu, down_columns(matrix, is_inverse, (&block[left..], stride), results));
                for (row, result) in block[left..].chunks_mut(stride).zip(results.chunks_exact(width)) {
                    row[..width].copy_from_slice(result);
                }
            }
        }
    }
}

/// For as many columns as `results` has room for.
#[inline(always)]
fn down_columns(matrix: &Matrix, is_inverse: bool, (block, stride): (&[f64], usize), results: &mut [f64]) {
    let size = matrix.size();
    let (entries, across, down) =
        if is_inverse { (matrix.synthesis_entries(), size, 1) } else { (matrix.entries(), 1, size) };
    results.fill(0.0);
    for (to, result) in results.chunks_exact_mut(results.len() / size).enumerate() {
        for (from, row) in block.chunks(stride).enumerate() {
            add_multiple(result, entries[to * down + from * across], row);
        }
    }
}
