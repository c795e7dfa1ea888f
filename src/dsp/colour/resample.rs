//! Halving and doubling chroma. A halved sample sits in the middle of its four pixels.

use crate::dsp::cpu::{Cpu, on_cpu};

/// The mean of each 2 x 2 square. Both rows have an even length.
pub(crate) fn halve(cpu: Cpu, rows: [&[i16]; 2], halved: &mut [i16]) {
    #[inline(always)]
    fn plain([upper, lower]: [&[i16]; 2], halved: &mut [i16]) {
        let squares = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
        for (target, (upper, lower)) in halved.iter_mut().zip(squares) {
            *target = (upper[0] + upper[1] + lower[0] + lower[1] + 2) >> 2;
        }
    }
    on_cpu!(cpu, plain(rows, halved));
}

/// One full row from the two nearest halved rows, with weights 3 and 1 in each direction.
pub(super) fn double(near: &[i16], far: &[i16], doubled: &mut [i16]) {
    let column = |x: usize| 3 * i32::from(near[x]) + i32::from(far[x]);
    let (mut left, mut middle) = (column(0), column(0));
    for (x, pair) in doubled.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let right = column((x + 1).min(near.len() - 1));
        *pair = [left, right].map(|side| ((3 * middle + side + 8) >> 4) as i16);
        (left, middle) = (middle, right);
    }
}
