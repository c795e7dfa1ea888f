//! The part of an ICC profile (ICC.1) that cameras and screens use: three curves and a matrix, or one curve for grey.

use super::colour_space::{Curve, Matrix};

const HEADER_BYTES: usize = 128;

#[derive(Clone, Copy)]
pub(crate) struct Profile<'a>(pub &'a [u8]);

impl<'a> Profile<'a> {
    /// Whether it has lookup tables, which then count in place of any curves and matrix.
    pub fn has_tables(self) -> bool {
        self.tag(b"A2B0").is_some()
    }

    /// Its primaries and its transfer in H.273, if it names them.
    pub fn code_points(self) -> Option<[u8; 2]> {
        self.tag(b"cicp")?.get(8..)?.first_chunk().copied()
    }

    /// Red's, green's and blue's.
    pub fn curves(self) -> Option<[Curve; 3]> {
        let names = if self.is_grey() { [b"kTRC"; 3] } else { [b"rTRC", b"gTRC", b"bTRC"] };
        let [red, green, blue] = names.map(|name| curve(self.tag(name)?));
        Some([red?, green?, blue?])
    }

    pub fn is_grey(self) -> bool {
        self.0.get(16..20) == Some(b"GRAY")
    }

    /// To XYZ under D50.
    pub fn matrix(self) -> Option<Matrix> {
        let column = |name| Some(self.tag(name)?.get(8..)?.as_chunks().0.first_chunk::<3>()?.map(fixed));
        let columns = [column(b"rXYZ")?, column(b"gXYZ")?, column(b"bXYZ")?];
        Some([0, 1, 2].map(|row| columns.map(|column| column[row])))
    }

    fn tag(self, name: &[u8; 4]) -> Option<&'a [u8]> {
        let number = |bytes: &[u8; 4]| u32::from_be_bytes(*bytes) as usize;
        let (count, table) = self.0.get(HEADER_BYTES..)?.as_chunks().0.split_first()?;
        let [_, start, length] =
            table.as_chunks::<3>().0.iter().take(number(count)).find(|[own, ..]| own == name)?;
        self.0.get(number(start)..)?.get(..number(length))
    }
}

fn curve(tag: &[u8]) -> Option<Curve> {
    let ([kind, _, field], rest) = (tag.as_chunks().0.first_chunk()?, tag.get(12..)?);
    if kind == b"curv" {
        let words = rest.as_chunks().0.get(..u32::from_be_bytes(*field) as usize)?;
        return Some(match *words {
            [] => Curve::LINEAR,
            [gamma] => Curve::gamma(f64::from(u16::from_be_bytes(gamma)) / 256.0),
            _ => Curve::Table(words.iter().copied().map(u16::from_be_bytes).collect()),
        });
    }
    let count = *[1, 3, 4, 5, 7].get(usize::from(field[1])).filter(|_| kind == b"para")?;
    let numbers = rest.as_chunks().0.get(..count)?;
    let [g, a, b, c, d, e, f] = std::array::from_fn(|at| numbers.get(at).copied().map_or(0.0, fixed));
    Some(match count {
        1 => Curve::gamma(g),
        3 | 4 => Curve::Parametric([g, a, b, 0.0, -b / a, c, c]),
        _ => Curve::Parametric([g, a, b, c, d, e, f]),
    })
}

/// With 16 bits of fraction.
fn fixed(bytes: [u8; 4]) -> f64 {
    f64::from(i32::from_be_bytes(bytes)) / 65536.0
}
