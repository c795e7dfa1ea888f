//! The light that grey or RGB samples stand for, by their colour tags, their ICC profile or PNG's colour chunks.

use super::icc::Profile;
use super::{ColourTags, Metadata, Tag, UNSPECIFIED};

/// By rows.
pub(crate) type Matrix = [[f64; 3]; 3];

/// The chromaticities of white, red, green and blue, in the order of PNG's `cHRM`.
type Primaries = [f64; 8];

/// Their numbers in H.273.
pub(crate) const BT_709: u8 = 1;
pub(crate) const DISPLAY_P3: u8 = 12;
pub(crate) const SRGB_TRANSFER: u8 = 13;
pub(crate) const BT_2020: u8 = 9;

/// HDR's diffuse white by BT.2408, and the peak of content that names none, in cd/m2.
const WHITE: f64 = 203.0;
const USUAL_PEAK: f64 = 1000.0;

/// From a signal of 0 to 1 to light, in which diffuse white is 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Curve {
    /// ICC's `[g, a, b, c, d, e, f]`: `(a x + b)^g + e` from `d` on, and `c x + f` below.
    Parametric([f64; 7]),
    /// Two points or more, evenly spaced.
    Table(Vec<u16>),
    Pq,
    /// BT.2100's OOTF for 1000 cd/m2 is taken channel by channel.
    Hlg,
}

impl Curve {
    pub const LINEAR: Self = Self::gamma(1.0);
    pub const SRGB: Self =
        Self::Parametric([2.4, 1.0 / 1.055, 0.055 / 1.055, 1.0 / 12.92, 0.040_45, 0.0, 0.0]);

    pub const fn gamma(gamma: f64) -> Self {
        Self::Parametric([gamma, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    }

    /// Screens show the transfers of ordinary video as they do sRGB's.
    pub fn of_transfer(transfer: u8) -> Option<Self> {
        Some(match transfer {
            1 | UNSPECIFIED | 6 | 7 | 11..=15 => Self::SRGB,
            4 => Self::gamma(2.2),
            5 => Self::gamma(2.8),
            8 => Self::LINEAR,
            16 => Self::Pq,
            17 => Self::gamma(2.6),
            18 => Self::Hlg,
            _ => return None,
        })
    }

    pub fn is_hdr(&self) -> bool {
        matches!(self, Self::Pq | Self::Hlg)
    }

    pub fn light(&self, signal: f64) -> f64 {
        match *self {
            Self::Parametric([_, _, _, c, d, _, f]) if signal < d => c * signal + f,
            Self::Parametric([g, a, b, _, _, e, _]) => libm::pow((a * signal + b).max(0.0), g) + e,
            Self::Table(ref points) => {
                let place = signal * (points.len() - 1) as f64;
                let below = (place as usize).min(points.len() - 2);
                let [low, high] = [points[below], points[below + 1]].map(f64::from);
                (low + (place - below as f64) * (high - low)) / 65535.0
            }
            Self::Pq => {
                let root = libm::pow(signal, 1.0 / 78.843_75);
                libm::pow((root - 0.835_937_5).max(0.0) / (18.851_562_5 - 18.6875 * root), 16384.0 / 2610.0)
                    / (WHITE / 1e4)
            }
            Self::Hlg if signal <= 0.5 => libm::pow(signal * signal / 3.0 / 0.265, 1.2),
            Self::Hlg => {
                let scene = (libm::exp((signal - 0.559_910_73) / 0.178_832_77) + 0.284_668_92) / 12.0;
                libm::pow(scene / 0.265, 1.2)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ColourSpace {
    pub curves: [Curve; 3],
    /// From their light to XYZ under D50.
    to_xyz: Matrix,
    /// The most light that is to be told apart from less: 1, but for HDR.
    pub peak: f64,
}

impl ColourSpace {
    /// In PNG's order of precedence, and sRGB where nothing is said. `None` for what curves and a matrix cannot describe.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        let (ColourTags { primaries, transfer, .. }, profile) =
            (ColourTags::of(metadata), metadata.get(Tag::ICC).map(Profile));
        let numbers = |tag, skipped: usize| -> Vec<f64> {
            let words =
                metadata.get(tag).and_then(|body| body.get(skipped..)).unwrap_or_default().as_chunks().0;
            words.iter().map(|&word| u32::from_be_bytes(word).into()).collect()
        };
        let tagged = Some([primaries, transfer]).filter(|&tags| tags != [UNSPECIFIED; 2]);
        if let Some([primaries, transfer]) =
            tagged.or_else(|| profile?.code_points().filter(|[_, transfer]| matches!(transfer, 16 | 18)))
        {
            let curve = Curve::of_transfer(transfer)?;
            let named = [numbers(Tag::LIGHT_LEVEL, 0), numbers(Tag::MASTERING, 16)];
            let named =
                named.iter().filter_map(|levels| Some(levels.first()? / 1e4)).find(|&peak| peak > 0.0);
            let peak = named.filter(|_| curve == Curve::Pq).unwrap_or(USUAL_PEAK).clamp(WHITE, 1e4) / WHITE;
            let (peak, usual) = if curve.is_hdr() { (peak, BT_2020) } else { (1.0, BT_709) };
            let primaries = named_primaries(if primaries == UNSPECIFIED { usual } else { primaries })?;
            return Some(Self { peak, ..Self::new(curve, primaries)? });
        }
        let srgb = Self::screen(BT_709);
        if let Some(profile) = profile {
            let to_xyz = if profile.is_grey() { srgb.to_xyz } else { profile.matrix()? };
            return Some(Self { curves: profile.curves()?, to_xyz, ..srgb });
        }
        if metadata.get(Tag::SRGB).is_some() {
            return Some(srgb);
        }
        // A gamma of about 2.2 is how many programs say sRGB.
        let curve = match numbers(Tag::GAMMA, 0)[..] {
            [gamma @ (1e3..45e3 | 46e3..1e7)] => Curve::gamma(1e5 / gamma),
            _ => Curve::SRGB,
        };
        let points = Primaries::try_from(numbers(Tag::CHROMATICITIES, 0)).ok();
        Self::new(curve, points.map(|points| points.map(|point| point / 1e5)).or(named_primaries(BT_709))?)
    }

    /// With sRGB's curve, and the primaries of [`DISPLAY_P3`] or else of sRGB.
    pub fn screen(primaries: u8) -> Self {
        let primaries = named_primaries(if primaries == DISPLAY_P3 { DISPLAY_P3 } else { BT_709 });
        primaries
            .and_then(|primaries| Self::new(Curve::SRGB, primaries))
            .expect("their matrices have inverses")
    }

    /// White is adapted by Bradford's method, as in an ICC profile.
    fn new(curve: Curve, primaries: Primaries) -> Option<Self> {
        const D50: [f64; 3] = [0.9642, 1.0, 0.8249];
        const TO_CONES: Matrix =
            [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];
        let [white, red, green, blue] = [0, 2, 4, 6]
            .map(|at| [primaries[at], primaries[at + 1], 1.0 - primaries[at] - primaries[at + 1]]);
        let (white, unscaled) =
            (white.map(|part| part / white[1]), [0, 1, 2].map(|at| [red[at], green[at], blue[at]]));
        let to_xyz = scaled(unscaled, apply(inverse(unscaled)?, white));
        let [wanted, own] = [D50, white].map(|white| apply(TO_CONES, white));
        let from_cones = scaled(inverse(TO_CONES)?, [0, 1, 2].map(|cone| wanted[cone] / own[cone]));
        let to_xyz = product(from_cones, product(TO_CONES, to_xyz));
        inverse(to_xyz).map(|_| Self { curves: [curve.clone(), curve.clone(), curve], to_xyz, peak: 1.0 })
    }

    /// From its light to that of a [`screen`](Self::screen).
    pub fn matrix_to(&self, screen: &Self) -> Matrix {
        product(inverse(screen.to_xyz).unwrap_or_default(), self.to_xyz)
    }

    /// Whether it has colours that sRGB lacks, beyond the differences between the primaries of television.
    pub fn is_wide(&self) -> bool {
        self.matrix_to(&Self::screen(BT_709)).as_flattened().iter().any(|&share| share < -0.03)
    }

    /// Takes out all that [`of`](Self::of) reads.
    pub fn remove_from(metadata: &mut Metadata) {
        Tag::COLOUR_CHUNKS
            .into_iter()
            .chain([Tag::ICC, Tag::COLOUR])
            .for_each(|tag| drop(metadata.remove(tag)));
    }
}

/// By their number in H.273.
fn named_primaries(number: u8) -> Option<Primaries> {
    let (d65, c) = ([3127, 3290], [3100, 3160]);
    let ([x, y], [rx, ry, gx, gy, bx, by]): (_, [u16; 6]) = match number {
        BT_709 => (d65, [6400, 3300, 3000, 6000, 1500, 600]),
        4 => (c, [6700, 3300, 2100, 7100, 1400, 800]),
        5 => (d65, [6400, 3300, 2900, 6000, 1500, 600]),
        6 | 7 => (d65, [6300, 3400, 3100, 5950, 1550, 700]),
        8 => (c, [6810, 3190, 2430, 6920, 1450, 490]),
        BT_2020 => (d65, [7080, 2920, 1700, 7970, 1310, 460]),
        11 => ([3140, 3510], [6800, 3200, 2650, 6900, 1500, 600]),
        DISPLAY_P3 => (d65, [6800, 3200, 2650, 6900, 1500, 600]),
        22 => (d65, [6300, 3400, 2950, 6050, 1550, 770]),
        _ => return None,
    };
    Some([x, y, rx, ry, gx, gy, bx, by].map(|part| f64::from(part) / 1e4))
}

fn apply(matrix: Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|[a, b, c]| a * x + b * y + c * z)
}

/// Each column by its factor.
fn scaled(matrix: Matrix, [x, y, z]: [f64; 3]) -> Matrix {
    matrix.map(|[a, b, c]| [a * x, b * y, c * z])
}

fn product(left: Matrix, right: Matrix) -> Matrix {
    let columns = [0, 1, 2].map(|column| right.map(|row| row[column]));
    left.map(|row| apply(columns, row))
}

fn inverse(matrix: Matrix) -> Option<Matrix> {
    let at = |row: usize, column: usize| matrix[row % 3][column % 3];
    let cofactor =
        |y: usize, x: usize| at(y + 1, x + 1) * at(y + 2, x + 2) - at(y + 1, x + 2) * at(y + 2, x + 1);
    let determinant: f64 = (0..3).map(|x| at(0, x) * cofactor(0, x)).sum();
    determinant.is_normal().then(|| [0, 1, 2].map(|y| [0, 1, 2].map(|x| cofactor(x, y) / determinant)))
}
