//! A plane that motion may reach beyond: outside it, the nearest sample stands in.

use crate::picture::Plane;

#[derive(Clone, Copy)]
pub(crate) struct Surface<'a> {
    pub samples: &'a [i16],
    pub stride: usize,
    /// The columns and rows that count. The rest is padding.
    pub size: (usize, usize),
}

impl<'a> Surface<'a> {
    #[inline]
    pub fn new(plane: &'a Plane, size: (usize, usize)) -> Self {
        Self { samples: &plane.samples, stride: plane.width, size }
    }

    /// The samples from a corner on, if so many columns and rows from there are all inside.
    #[inline(always)]
    pub fn inside(&self, (left, top): (isize, isize), span: (usize, usize)) -> Option<&'a [i16]> {
        let fits = |start: isize, span: usize, end: usize| start >= 0 && start as usize + span <= end;
        (fits(left, span.0, self.size.0) && fits(top, span.1, self.size.1))
            .then(|| &self.samples[top as usize * self.stride + left as usize..])
    }

    /// Copies so many columns and rows from any corner on.
    pub fn copy<const W: usize>(
        &self,
        (left, top): (isize, isize),
        span: (usize, usize),
        rows: &mut [[i16; W]],
    ) {
        let (width, height) = (self.size.0 as isize, self.size.1 as isize);
        let within_span = |column: isize| column.clamp(0, span.0 as isize) as usize;
        let (before, until) = (within_span(-left), within_span(width - left));
        for (y, target) in (top..).zip(&mut rows[..span.1]) {
            let row = &self.samples[y.clamp(0, height - 1) as usize * self.stride..][..self.size.0];
            target[..before].fill(row[0]);
            target[before..until].copy_from_slice(&row[left.clamp(0, width) as usize..][..until - before]);
            target[until..span.0].fill(row[row.len() - 1]);
        }
    }
}
