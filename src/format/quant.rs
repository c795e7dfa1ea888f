//! Per-frequency weights on the quantiser step.

use std::fmt;
use std::path::Path;

use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::matrix::Table;
use crate::{Error, Result};

/// The weight that leaves the step as it is.
pub(crate) const UNIT_WEIGHT: u16 = 64;

/// The example tables of ITU-T T.81, Annex K, for luma and chroma, in which 16 is a weight of one.
#[rustfmt::skip]
const JPEG: [[u8; 64]; 2] = [
    [
        16, 11, 10, 16,  24,  40,  51,  61,
        12, 12, 14, 19,  26,  58,  60,  55,
        14, 13, 16, 24,  40,  57,  69,  56,
        14, 17, 22, 29,  51,  87,  80,  62,
        18, 22, 37, 56,  68, 109, 103,  77,
        24, 35, 55, 64,  81, 104, 113,  92,
        49, 64, 78, 87, 103, 121, 120, 101,
        72, 92, 95, 98, 112, 100, 103,  99,
    ],
    [
        17, 18, 24, 47, 99, 99, 99, 99,
        18, 21, 26, 66, 99, 99, 99, 99,
        24, 26, 56, 99, 99, 99, 99, 99,
        47, 66, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
    ],
];

/// How much coarser each frequency is quantised than the lowest. A table serves every block size:
/// each coefficient takes the weight of the nearest frequency.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Quant(Weights);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Weights {
    #[default]
    Flat,
    Jpeg,
    Table {
        size: usize,
        weights: Vec<u16>,
    },
}

impl Quant {
    /// One step for every frequency, which is best for PSNR.
    pub fn flat() -> Self {
        Self(Weights::Flat)
    }

    /// JPEG's usual luma and chroma tables, which a step of 16 gives unscaled.
    pub fn jpeg() -> Self {
        Self(Weights::Jpeg)
    }

    /// A square table for every plane, row after row. Only its proportions count: the step is that
    /// of the first entry.
    pub fn table(size: usize, entries: &[f64]) -> Result<Self> {
        if !(2..=64).contains(&size) || entries.len() != size * size {
            return Err(Error::parameter("a quantiser table must be square, with 2 to 64 rows"));
        }
        let weight = |(index, &entry): (usize, &f64)| {
            let weight = (entry / entries[0] * f64::from(UNIT_WEIGHT)).round();
            if entry > 0.0 && (1.0..=64_000.0).contains(&weight) {
                return Ok(weight as u16);
            }
            Err(Error::parameter(format!(
                "a quantiser table's entries must be positive and from 1/64 to 1000 times the first, \
                 but row {} has {entry}",
                index / size + 1
            )))
        };
        Ok(Self(Weights::Table {
            size,
            weights: entries.iter().enumerate().map(weight).collect::<Result<_>>()?,
        }))
    }

    /// `flat`, `jpeg`, or the path of a file that holds a [`table`](Self::table), as a square or in one line.
    pub fn named(name: &Path) -> Result<Self> {
        let table = match name.to_str() {
            Some("flat") => return Ok(Self::flat()),
            Some("jpeg") => return Ok(Self::jpeg()),
            _ => Table::open(name)?,
        };
        let (rows, columns, size) = (table.rows(), table.columns(), table.numbers().len().isqrt());
        let quant = if rows != columns && (rows.min(columns) > 1 || size * size != rows * columns) {
            Err(Error::format(format!("a quantiser table is square, but this is {rows} x {columns}")))
        } else {
            Self::table(size, table.numbers()).map_err(Error::format)
        };
        quant.map_err(|error| error.about(name.display()))
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.0 == Weights::Flat
    }

    /// The weights for a block, row after row, in units of [`UNIT_WEIGHT`].
    pub(crate) fn weights(&self, width: usize, height: usize, plane: usize) -> Vec<u16> {
        let weight = |index: usize| {
            let nearest = |size: usize| {
                let scale =
                    |frequency: usize, side: usize| ((frequency * size + side / 2) / side).min(size - 1);
                scale(index / width, height) * size + scale(index % width, width)
            };
            match &self.0 {
                Weights::Flat => UNIT_WEIGHT,
                Weights::Jpeg => u16::from(JPEG[plane.min(1)][nearest(8)]) * (UNIT_WEIGHT / 16),
                Weights::Table { size, weights } => weights[nearest(*size)],
            }
        };
        (0..width * height).map(weight).collect()
    }

    pub(super) fn write(&self, fields: &mut FieldWriter) {
        match &self.0 {
            Weights::Flat => fields.small(0),
            Weights::Jpeg => fields.small(1),
            Weights::Table { size, weights } => {
                fields.small(*size);
                weights.iter().for_each(|&weight| fields.bits(weight.into(), 16));
            }
        }
    }

    pub(super) fn read(fields: &mut FieldReader) -> Result<Self> {
        Ok(Self(match fields.small()? {
            0 => Weights::Flat,
            1 => Weights::Jpeg,
            size @ 2..=64 => {
                let weights =
                    (0..size * size).map(|_| Ok(fields.bits(16)? as u16)).collect::<Result<Vec<_>>>()?;
                if weights.contains(&0) {
                    return Err(Error::format("a quantiser weight is zero"));
                }
                Weights::Table { size, weights }
            }
            _ => return Err(Error::format("the quantiser table is too large")),
        }))
    }
}

impl fmt::Display for Quant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Weights::Flat => f.pad("flat"),
            Weights::Jpeg => f.pad("jpeg"),
            Weights::Table { size, .. } => f.pad(&format!("{size} x {size} table")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_relative_to_its_first_entry_and_stretches_to_the_block() {
        let quant = Quant::table(2, &[10.0, 20.0, 5.0, 40.0]).unwrap();
        assert_eq!(quant.weights(2, 2, 0), [64, 128, 32, 256]);
        assert_eq!(quant.weights(8, 2, 1)[..8], [64, 64, 128, 128, 128, 128, 128, 128]);
    }

    #[test]
    fn entries_that_are_not_positive_numbers_are_refused() {
        for entry in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(Quant::table(2, &[1.0, 1.0, entry, 1.0]).unwrap_err().to_string().contains("row 2"));
        }
    }
}
