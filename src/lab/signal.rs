//! Numbers along any number of axes, which are read a piece at a time.

use std::fmt;
use std::io::Read;

use super::channel::Channel;
use crate::matrix::Table;
use crate::matrix::npy::{self, NpyReader};
use crate::{Error, Limits, Picture, Result};

/// Appends so many of the next numbers.
type Numbers<'a> = Box<dyn FnMut(usize, &mut Vec<f64>) -> Result<()> + 'a>;

/// What a [`BlockTransform`](super::BlockTransform) takes: a signal, a table, a picture or a volume.
pub struct Signal<'a> {
    pub(super) shape: Vec<usize>,
    /// Whether the first axis runs fastest.
    pub(super) is_fortran: bool,
    pub(super) next: Numbers<'a>,
}

impl<'a> Signal<'a> {
    /// Finite numbers, with the last axis running fastest.
    pub fn new(
        shape: &[usize],
        numbers: impl IntoIterator<Item = f64, IntoIter: ExactSizeIterator> + 'a,
    ) -> Result<Self> {
        let mut numbers = numbers.into_iter();
        let count = shape.iter().try_fold(1, |count: usize, &side| count.checked_mul(side));
        if numbers.len() == 0 || count != Some(numbers.len()) {
            let (given, sides) = (numbers.len(), npy::sides(shape));
            return Err(Error::parameter(format!(
                "{given} numbers do not make an array of {sides} with something in it"
            )));
        }
        let next = move |count: usize, into: &mut Vec<f64>| {
            into.extend(numbers.by_ref().take(count));
            match into.iter().find(|number| !number.is_finite()) {
                Some(number) => Err(Error::parameter(format!("there is a {number} among the numbers"))),
                None => Ok(()),
            }
        };
        Ok(Self { shape: shape.to_vec(), is_fortran: false, next: Box::new(next) })
    }

    /// A `.npy` file of any real type and any length, which is read as it is needed; or else a [`Table`].
    pub fn read(mut reader: impl Read + 'a, limits: &Limits) -> Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(8).read_to_end(&mut start)?;
        let is_npy = npy::is_npy(&start);
        let whole = std::io::Cursor::new(start).chain(reader);
        if !is_npy {
            let table = Table::read(whole, limits)?;
            return Self::new(
                &[table.rows(), table.columns()],
                (0..table.numbers().len()).map(move |at| table.numbers()[at]),
            );
        }
        let mut file = NpyReader::new(whole)?;
        let (shape, is_fortran) = (file.shape.clone(), file.is_fortran);
        Ok(Self { shape, is_fortran, next: Box::new(move |count, into| file.read(count, into)) })
    }

    /// A picture's samples as they are, by row and column. Colour has an axis before those, for its channels. Alpha is
    /// left out.
    pub fn from_picture(picture: &'a Picture) -> Result<Self> {
        let (format, width, height) = (picture.format(), picture.width(), picture.height());
        if format.layout().is_yuv() && format.chroma_size(width, height) != (width, height) {
            return Err(Error::format("its planes are of unlike sizes; convert it to RGB or grey"));
        }
        let (channels, mut row) = (format.colour_channels(), Vec::new());
        let sample = move |at: usize| {
            if at.is_multiple_of(width) {
                let y = at / width % height;
                Channel::of(picture, at / (width * height), format.peak()).read(y..y + 1, &mut row);
            }
            f64::from(row[at % width])
        };
        Self::new(
            &[channels, height, width][usize::from(channels == 1)..],
            (0..channels * height * width).map(sample),
        )
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }
}

impl fmt::Debug for Signal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signal").field("shape", &self.shape).finish_non_exhaustive()
    }
}
