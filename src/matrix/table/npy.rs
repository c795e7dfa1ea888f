//! NumPy's `.npy` files of real numbers, in any byte order and either order of axes.

use std::io::{self, Read};

use crate::error::cut_short;
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";

/// Numbers are read so many at a time, so that a header cannot ask for memory that its file does not fill.
const PIECE: usize = 1 << 13;

/// Finite numbers, at least one, with the last axis running fastest.
pub(in crate::matrix) struct Array {
    pub shape: Vec<usize>,
    pub numbers: Vec<f64>,
}

impl Array {
    pub fn from_npy(bytes: &[u8]) -> Result<Self> {
        let (mut reader, mut numbers) = (NpyReader::new(bytes)?, Vec::new());
        reader.read(reader.count, &mut numbers)?;
        let NpyReader { shape, is_fortran, .. } = reader;
        Ok(Self { numbers: if is_fortran { from_fortran(&shape, &numbers) } else { numbers }, shape })
    }

    /// Its shape, for messages.
    pub fn sides(&self) -> String {
        sides(&self.shape)
    }
}

pub(crate) fn is_npy(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

/// A shape, for messages.
pub(crate) fn sides(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}

/// From the first axis running fastest to the last.
pub(crate) fn from_fortran(shape: &[usize], stored: &[f64]) -> Vec<f64> {
    let long_axes: Vec<usize> = shape.iter().copied().filter(|&side| side > 1).collect();
    let place = |(rest, at): (usize, usize), side: &usize| (rest / side, at * side + rest % side);
    (0..stored.len()).map(|index| stored[long_axes.iter().rev().fold((index, 0), place).1]).collect()
}

/// What comes before an array of a type such as `<f8` in format 1.0, which has room for the most axes that are read.
pub fn npy_header(element: &str, shape: &[usize], is_fortran: bool) -> Vec<u8> {
    let sides: Vec<String> = shape.iter().map(usize::to_string).collect();
    let sides = sides.join(", ") + if shape.len() == 1 { "," } else { "" };
    let order = if is_fortran { "True" } else { "False" };
    let text = format!("{{'descr': '{element}', 'fortran_order': {order}, 'shape': ({sides}), }}");
    let length = (text.len() + 11).next_multiple_of(64) - 10;
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), format!("{text:0$}\n", length - 1).as_bytes()].concat()
}

/// Gives a file's numbers in the order in which they are stored.
pub(crate) struct NpyReader<R> {
    input: R,
    pub shape: Vec<usize>,
    /// Whether the first axis runs fastest.
    pub is_fortran: bool,
    element: Element,
    count: usize,
    done: usize,
}

impl<R: Read> NpyReader<R> {
    /// NumPy's own limit.
    const MOST_AXES: usize = 64;
    const LONGEST_HEADER: u32 = 1 << 20;

    pub fn new(mut input: R) -> Result<Self> {
        let (mut start, mut length) = ([0; 8], [0; 4]);
        input.read_exact(&mut start).map_err(|_| invalid())?;
        let bytes = match start[MAGIC.len()] {
            1 => 2,
            2 | 3 => 4,
            _ => return Err(invalid()),
        };
        input.read_exact(&mut length[..bytes]).map_err(|_| invalid())?;
        let length = Some(u32::from_le_bytes(length)).filter(|&length| length <= Self::LONGEST_HEADER);
        let mut header = vec![0; length.ok_or_else(invalid)? as usize];
        fill(&mut input, &mut header)?;
        let header = String::from_utf8_lossy(&header).replace('"', "'").replace(' ', "");
        let field = |key: &str, end: char| Some(header.split_once(key)?.1.split_once(end)?.0);
        let element = Element::named(field("'descr':'", '\'').unwrap_or("records"))?;
        let sides = field("'shape':(", ')').ok_or_else(invalid)?.split_terminator(',');
        let shape: Vec<usize> =
            sides.map(|side| side.parse().map_err(|_| invalid())).collect::<Result<_>>()?;
        let count =
            shape.iter().try_fold(1, |count: usize, &side| count.checked_mul(side)).ok_or_else(cut_short)?;
        if count == 0 {
            return Err(Error::format("there are no numbers in it"));
        } else if shape.len() > Self::MOST_AXES {
            return Err(invalid());
        }
        Ok(Self {
            input,
            shape,
            is_fortran: header.contains("'fortran_order':True"),
            element,
            count,
            done: 0,
        })
    }

    /// Appends the next `count` numbers.
    pub fn read(&mut self, count: usize, numbers: &mut Vec<f64>) -> Result<()> {
        let (mut bytes, end) = (Vec::new(), self.done + count);
        while self.done < end {
            let (start, piece) = (numbers.len(), PIECE.min(end - self.done));
            bytes.resize(piece * self.element.width, 0);
            fill(&mut self.input, &mut bytes)?;
            self.element.convert(&mut bytes, numbers);
            if let Some((at, number)) =
                (self.done + 1..).zip(&numbers[start..]).find(|(_, number)| !number.is_finite())
            {
                return Err(Error::format(format!("number {at} is {number}, not finite")));
            }
            self.done += piece;
        }
        if self.done == self.count && self.input.read(&mut [0])? > 0 {
            return Err(Error::format("there are bytes after its array; save one array to a file"));
        }
        Ok(())
    }
}

fn fill(input: &mut dyn Read, bytes: &mut [u8]) -> Result<()> {
    input.read_exact(bytes).map_err(|error| {
        if error.kind() == io::ErrorKind::UnexpectedEof { cut_short() } else { error.into() }
    })
}

/// A type such as `<f8`.
struct Element {
    is_big_endian: bool,
    kind: u8,
    width: usize,
}

impl Element {
    fn named(name: &str) -> Result<Self> {
        let (order, kind, width) = match *name.as_bytes() {
            [order, kind @ (b'i' | b'u' | b'b'), width @ (b'1' | b'2' | b'4' | b'8')]
            | [order, kind @ b'f', width @ (b'2' | b'4' | b'8')] => (order, kind, usize::from(width - b'0')),
            [order, b'f', b'1', b'6'] => (order, b'f', 16),
            _ => {
                return Err(Error::format(format!(
                    "its elements are of the type '{name:.20}'; save them as float64, float32 or integers"
                )));
            }
        };
        Ok(Self { is_big_endian: order == b'>', kind, width })
    }

    fn convert(&self, bytes: &mut [u8], numbers: &mut Vec<f64>) {
        fn each<const N: usize>(bytes: &[u8], numbers: &mut Vec<f64>, number: impl Fn([u8; N]) -> f64) {
            numbers.extend(bytes.as_chunks().0.iter().map(|&element| number(element)));
        }
        if self.is_big_endian {
            bytes.chunks_exact_mut(self.width).for_each(<[u8]>::reverse);
        }
        match (self.kind, self.width) {
            (b'f', 2) => each(bytes, numbers, |element| half(u16::from_le_bytes(element))),
            (b'f', 4) => each(bytes, numbers, |element| f32::from_le_bytes(element).into()),
            (b'f', 8) => each(bytes, numbers, f64::from_le_bytes),
            (b'f', _) => each(bytes, numbers, |element| long_double(u128::from_le_bytes(element))),
            (b'i', 1) => each(bytes, numbers, |element| i8::from_le_bytes(element).into()),
            (b'i', 2) => each(bytes, numbers, |element| i16::from_le_bytes(element).into()),
            (b'i', 4) => each(bytes, numbers, |element| i32::from_le_bytes(element).into()),
            (b'i', _) => each(bytes, numbers, |element| i64::from_le_bytes(element) as f64),
            (_, 1) => each(bytes, numbers, |[byte]| byte.into()),
            (_, 2) => each(bytes, numbers, |element| u16::from_le_bytes(element).into()),
            (_, 4) => each(bytes, numbers, |element| u32::from_le_bytes(element).into()),
            _ => each(bytes, numbers, |element| u64::from_le_bytes(element) as f64),
        }
    }
}

/// IEEE 754's binary16.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => libm::scalbn(fraction, -24),
        31 => {
            if fraction == 0.0 {
                f64::INFINITY
            } else {
                f64::NAN
            }
        }
        _ => libm::scalbn(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// The file does not say whose `long double` this is, so it is taken as this machine's: x87's 80 bits, or else binary128.
fn long_double(bits: u128) -> f64 {
    let (head, significand) = match cfg!(any(target_arch = "x86", target_arch = "x86_64")) {
        true => ((bits >> 64) as u16, bits as u64),
        false => ((bits >> 112) as u16, (bits >> 49) as u64 | 1 << 63),
    };
    let magnitude = libm::scalbn(significand as f64, i32::from(head & 0x7fff) - 16383 - 63);
    if head >> 15 == 1 { -magnitude } else { magnitude }
}

fn invalid() -> Error {
    Error::format("its .npy header is damaged, or of an unknown version")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(kind: &str, is_fortran: &str, shape: &str, data: &[u8]) -> Result<Vec<f64>> {
        let header = format!("{{'descr': '{kind}', 'fortran_order': {is_fortran}, 'shape': {shape}, }}\n");
        let file = [MAGIC, &[1, 0, header.len() as u8, 0], header.as_bytes(), data].concat();
        Array::from_npy(&file).map(|array| array.numbers)
    }

    #[test]
    fn every_order_of_bytes_and_axes_gives_the_same_numbers() {
        assert_eq!(read(">i2", "False", "(2,)", &[0xff, 0xfe, 1, 0]).unwrap(), [-2.0, 256.0]);
        assert_eq!(read("<u2", "False", "(2,)", &[0xfe, 0xff, 0, 1]).unwrap(), [65534.0, 256.0]);
        assert_eq!(read("<f4", "False", "()", &1.5_f32.to_le_bytes()).unwrap(), [1.5]);
        assert_eq!(
            read(">f2", "False", "(3,)", &[0xc1, 0, 0x7b, 0xff, 0, 1]).unwrap(),
            [-2.5, 65504.0, 0.5_f64.powi(24)]
        );
        assert_eq!(read("|u1", "True", "(2, 3)", &[1, 4, 2, 5, 3, 6]).unwrap(), [1., 2., 3., 4., 5., 6.]);
    }

    #[test]
    fn what_is_no_whole_array_of_real_numbers_is_refused() {
        for (kind, shape, data, cause) in [
            ("<c8", "(1,)", &[0; 8][..], "'<c8'"),
            ("|O", "(1,)", &[0; 8], "float64"),
            ("<f8", "(2,)", &[0; 15], "cut short"),
            ("<f8", "(4294967295, 4294967295, 9)", &[0; 8], "cut short"),
            ("<f8", "(0, 3)", &[], "no numbers"),
            ("<f8", "(1,)", &[0; 9], "bytes after"),
            ("<f8", "(1,)", &f64::NAN.to_le_bytes(), "not finite"),
        ] {
            let message = read(kind, "False", shape, data).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
