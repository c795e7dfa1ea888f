//! NumPy's `.npy` files of real numbers, in any byte order and either order of axes.

use crate::error::cut_short;
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";

/// Finite numbers, at least one, with the last axis running fastest.
pub(in crate::matrix) struct Array {
    pub shape: Vec<usize>,
    pub numbers: Vec<f64>,
}

impl Array {
    pub fn is_npy(bytes: &[u8]) -> bool {
        bytes.starts_with(MAGIC)
    }

    pub fn from_npy(bytes: &[u8]) -> Result<Self> {
        let (length, rest) = match *bytes.get(MAGIC.len()..).unwrap_or_default() {
            [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
            [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
            _ => return Err(invalid()),
        };
        let (header, data) = rest.split_at_checked(length as usize).ok_or_else(cut_short)?;
        let header = String::from_utf8_lossy(header).replace('"', "'").replace(' ', "");
        let field = |key: &str, end: char| Some(header.split_once(key)?.1.split_once(end)?.0);
        let (width, number) = element(field("'descr':'", '\'').unwrap_or("records"))?;
        let sides = field("'shape':(", ')').ok_or_else(invalid)?.split_terminator(',');
        let shape: Vec<usize> =
            sides.map(|side| side.parse().map_err(|_| invalid())).collect::<Result<_>>()?;
        let count = shape.iter().try_fold(1, |count: usize, &side| count.checked_mul(side));
        let count = count.filter(|&count| count <= data.len() / width).ok_or_else(cut_short)?;
        if count == 0 {
            return Err(Error::format("there are no numbers in it"));
        } else if count * width != data.len() {
            return Err(Error::format("there are bytes after its array; save one array to a file"));
        }
        let is_fortran = header.contains("'fortran_order':True");
        let long_axes: Vec<usize> = shape.iter().copied().filter(|&side| side > 1).collect();
        let stored_at = |index: usize| {
            let place = |(rest, at): (usize, usize), side: &usize| (rest / side, at * side + rest % side);
            if is_fortran { long_axes.iter().rev().fold((index, 0), place).1 } else { index }
        };
        let numbers: Vec<f64> =
            (0..count).map(|index| number(&data[stored_at(index) * width..][..width])).collect();
        match numbers.iter().position(|number| !number.is_finite()) {
            Some(at) => Err(Error::format(format!("number {} is {}, not finite", at + 1, numbers[at]))),
            None => Ok(Self { shape, numbers }),
        }
    }

    /// Its shape, for messages.
    pub fn sides(&self) -> String {
        self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
    }
}

/// The bytes of an element of a type such as `<f8`, and what reads one.
fn element(name: &str) -> Result<(usize, impl Fn(&[u8]) -> f64)> {
    let (is_big_endian, kind, width) = match *name.as_bytes() {
        [order, kind @ (b'i' | b'u' | b'b'), width @ (b'1' | b'2' | b'4' | b'8')]
        | [order, kind @ b'f', width @ (b'4' | b'8')] => (order == b'>', kind, usize::from(width - b'0')),
        _ => {
            return Err(Error::format(format!(
                "its elements are of the type '{name:.20}'; save them as float64, float32 or integers"
            )));
        }
    };
    Ok((width, move |bytes: &[u8]| {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        let unused = 64 - 8 * width;
        match (kind, width) {
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => f64::from_bits(bits),
            (b'i', _) => ((bits << unused).cast_signed() >> unused) as f64,
            _ => bits as f64,
        }
    }))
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
