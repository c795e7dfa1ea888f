//! What is known of a residual's coefficients before they are coded: the spectra of blocks like it, and
//! what would make it join the samples above and to the left.

use crate::decode::adaptive::band::Canvas;
use crate::dsp::block::Buffer;
use crate::dsp::transform::{Basis, forward, headroom};
use crate::format::adaptive::area::{Area, UNIT};

/// The prediction, the blocks above and to the left, and for chroma the luma.
pub(super) const SPECTRA: usize = 4;
/// An entry of a matrix has this many fraction bits here.
pub(super) const ENTRY_BITS: u32 = 10;

/// The edge above or to the left. Each list is indexed by a row of one of the two matrices.
pub(super) struct Seam {
    /// By the matrix along the edge: what the residual still lacks in its first line, and in the step to its second.
    pub gaps: [[i32; 2]; UNIT],
    /// By the other matrix: each row's first entry, and the step to its second. Zero if nothing is beside the block.
    pub feet: [[i32; 2]; UNIT],
}

pub(super) struct Guides {
    /// In working samples, row after row.
    pub spectra: [Box<Buffer<i32>>; SPECTRA],
    /// Above and to the left.
    pub seams: [Seam; 2],
    samples: Box<Buffer<i16>>,
}

impl Guides {
    pub fn new() -> Self {
        Self {
            spectra: std::array::from_fn(|_| Buffer::new()),
            seams: [0; 2].map(|_| Seam { gaps: [[0; 2]; UNIT], feet: [[0; 2]; UNIT] }),
            samples: Buffer::new(),
        }
    }

    /// Moves to one plane of a block, with these members of the set.
    pub fn load(
        &mut self,
        canvas: &Canvas,
        (area, part): (&Area, usize),
        members: [u8; 2],
        predicted: &[i16],
    ) {
        let (file, size, stride) = (canvas.frame.file, &canvas.syntax.grid.partition, canvas.stride);
        let (Area { x, y, width, height, .. }, plane) = (*area, &*canvas.planes[part]);
        let (across, down) = file.guiding().pair(area, members);
        let sources = [
            Some((predicted, width, (0, 0), (width, height))),
            (y > 0).then(|| (plane, stride, (x, y - height), (size.width, size.height))),
            (x > 0).then(|| (plane, stride, (x - width, y), (size.width, size.height))),
            (!canvas.luma.is_empty()).then_some((canvas.luma, stride, (x, y), (size.width, size.height))),
        ];
        for (source, spectrum) in sources.into_iter().zip(&mut self.spectra) {
            let Some((samples, stride, (left, top), (right, bottom))) = source else {
                spectrum.0[..area.samples()].fill(0);
                continue;
            };
            let (block, inside) = (&mut self.samples.0[..area.samples()], width.min(right - left));
            for (row, line) in block.chunks_exact_mut(width).enumerate() {
                line[..inside]
                    .copy_from_slice(&samples[(top + row).min(bottom - 1) * stride + left..][..inside]);
                let last = line[inside - 1];
                line[inside..].fill(last);
            }
            let mean =
                (block.iter().map(|&sample| i32::from(sample)).sum::<i32>() >> block.len().ilog2()) as i16;
            block.iter_mut().for_each(|sample| *sample -= mean);
            let energy = block.iter().map(|&sample| i32::from(sample).pow(2) as u64).sum();
            forward(file.cpu, across, down, &self.samples.0, headroom(energy), &mut spectrum.0);
        }
        let at = |x: usize, y: usize| plane[y.min(size.height - 1) * stride + x.min(size.width - 1)];
        let [above, left] = &mut self.seams;
        above.load((across, down), y > 0, |i| {
            [at(x + i, y - 2), at(x + i, y - 1), predicted[i], predicted[width + i]]
        });
        left.load((down, across), x > 0, |i| {
            [at(x - 2, y + i), at(x - 1, y + i), predicted[i * width], predicted[i * width + 1]]
        });
    }
}

impl Seam {
    /// `line` gives, at each place along the edge, two samples outside the block and two predicted ones within it.
    fn load(&mut self, (along, other): (&Basis, &Basis), exists: bool, line: impl Fn(usize) -> [i16; 4]) {
        self.gaps[..along.padded()].fill([0; 2]);
        self.feet[..other.padded()].fill([0; 2]);
        if !exists {
            return;
        }
        let wanted = |i: usize| {
            let [far, near, first, second] = line(i);
            [near - first + ((near - far) >> 1), ((near - far) >> 1) - (second - first)].map(i32::from)
        };
        for i in (0..along.padded()).step_by(2) {
            let (even, odd) = (wanted(i), wanted(i + 1));
            for (gap, [a, b]) in self.gaps.iter_mut().zip(along.columns(i, ENTRY_BITS)) {
                *gap = [0, 1].map(|k| {
                    gap[k].wrapping_add(a.wrapping_mul(even[k])).wrapping_add(b.wrapping_mul(odd[k]))
                });
            }
        }
        self.gaps[..along.padded()].as_flattened_mut().iter_mut().for_each(|gap| *gap >>= ENTRY_BITS);
        for (feet, [first, second]) in self.feet.iter_mut().zip(other.columns(0, ENTRY_BITS)) {
            *feet = [first, second - first];
        }
    }

    /// What a coefficient with these rows could do for each gap, in working samples.
    #[inline(always)]
    pub fn pulls(&self, along: usize, other: usize) -> [i32; 2] {
        let (gaps, feet) = (self.gaps[along % UNIT], self.feet[other % UNIT]);
        [gaps[0].wrapping_mul(feet[0]) >> ENTRY_BITS, gaps[1].wrapping_mul(feet[1]) >> ENTRY_BITS]
    }

    /// Counts a coefficient of so many working samples.
    #[inline]
    pub fn fill(&mut self, along: usize, other: usize, value: i32) {
        for (gap, foot) in self.gaps[along % UNIT].iter_mut().zip(self.feet[other % UNIT]) {
            *gap = gap.wrapping_sub(value.wrapping_mul(foot) >> ENTRY_BITS);
        }
    }
}
