//! Choosing a palette's colours from a block's histogram.

use crate::format::adaptive::indices::{distance, nearest};
use crate::format::adaptive::palette::{COARSE, Colour, DARKEST, FINE, MOST_COLOURS, Palette, RAMPS};
use crate::format::adaptive::recent::Recent;

/// How many times its own cost an error in a colour has, since later blocks take it over.
const SPREAD: f32 = 1.5;
/// What one more colour costs, and each sample on the outline of those that have it.
const COLOUR_BITS: f32 = 8.0;
const OUTLINE_BITS: f32 = 1.5;
/// The share of a cluster that makes one colour its middle.
const MOST_OF: f32 = 0.6;
/// A ramp's levels are this many times as far apart as the error that is worth one bit.
const SPACING: f32 = 2.4;
/// The last ramp is kept if its spacing is wrong by no more than this share.
const SAME_RAMP: f32 = 0.35;

/// A block's colours, each with how many samples have it, the commonest first.
pub(super) struct Histogram<'a> {
    counts: Vec<(Colour, f32)>,
    samples: f32,
    recent: &'a Recent,
    /// The bits that a squared error of one is worth.
    inverse_lambda: f32,
}

/// To the nearest multiple of `unit` that a palette can have.
fn rounded(colour: Colour, unit: i16) -> Colour {
    colour.map(|value| ((value + unit / 2) & -unit).clamp(DARKEST + unit, -DARKEST - unit))
}

impl<'a> Histogram<'a> {
    pub fn new(samples: &[Colour], recent: &'a Recent, inverse_lambda: f32) -> Self {
        let runs = samples.chunk_by(|a, b| a == b);
        let mut counts: Vec<_> = runs.map(|run| (rounded(run[0], FINE), run.len() as f32)).collect();
        counts.sort_unstable_by_key(|&(colour, _)| bytemuck::cast::<_, u32>(colour.map(i16::to_le)).to_le());
        counts.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        counts.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { counts, samples: samples.len() as f32, recent, inverse_lambda }
    }

    /// The colour to name for one that so many samples want: a recent one, or a coarse one, if the error
    /// is worth the bits.
    fn named(&self, colour: Colour, count: f32) -> Colour {
        let planes = if colour[1] == 0 { 1.0 } else { 2.0 };
        let recent = self.recent.colours.all().iter().zip(1u32..);
        let recent = recent.map(|(&other, place)| (other, 1.0 + 1.5 * place.ilog2() as f32));
        let new =
            [(COARSE, 7.0), (FINE, 10.0)].map(|(unit, bits)| (rounded(colour, unit), 2.0 + planes * bits));
        let cost = |&(other, bits): &(Colour, f32)| {
            bits + SPREAD * count * self.inverse_lambda * distance(colour, other) as f32
        };
        recent.chain(new).min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(colour, |(other, _)| other)
    }

    /// Colours are added where the error is greatest, for as long as that pays, and then centred.
    pub fn clustered(&self) -> Palette {
        let mut centres = vec![self.counts[0].0];
        let mut errors: Vec<f32> =
            self.counts.iter().map(|entry| distance(entry.0, centres[0]) as f32).collect();
        while centres.len() < MOST_COLOURS {
            let weighed =
                self.counts.iter().zip(&errors).map(|(&(colour, count), error)| (colour, count * error));
            let Some((centre, _)) = weighed.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let (mut saved, mut moved) = (0.0, 0.0);
            for (&(colour, count), error) in self.counts.iter().zip(&mut errors) {
                let nearer = *error - distance(colour, centre) as f32;
                if nearer > 0.0 {
                    (saved, moved, *error) = (saved + count * nearer, moved + count, *error - nearer);
                }
            }
            if saved * self.inverse_lambda < COLOUR_BITS + OUTLINE_BITS * moved.min(3.0 * moved.sqrt()) {
                break;
            }
            centres.push(centre);
        }
        let mut clusters = Vec::new();
        for _ in 0..2 {
            clusters = self.clusters(&centres);
            centres = clusters.iter().map(|cluster| cluster.0).collect();
        }
        clusters.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.palette(clusters)
    }

    /// The middle and the size of what is nearest to each centre. A colour that has most of a cluster is
    /// its middle, so that flat areas come back exactly.
    fn clusters(&self, centres: &[Colour]) -> Vec<(Colour, f32)> {
        let mut sums = vec![([0.0; 2], 0.0, None); centres.len()];
        for &(colour, count) in &self.counts {
            let (sum, size, commonest) = &mut sums[usize::from(nearest(centres, colour))];
            *sum = [0, 1].map(|part| sum[part] + count * f32::from(colour[part]));
            *size += count;
            commonest.get_or_insert((colour, count));
        }
        let cluster = |(sum, size, commonest): ([f32; 2], f32, Option<(Colour, f32)>)| {
            let (colour, count) = commonest?;
            Some((if count > MOST_OF * size { colour } else { sum.map(|sum| (sum / size) as i16) }, size))
        };
        sums.into_iter().filter_map(cluster).collect()
    }

    /// For luma: the common colours and both ends of the range, with a ramp between them.
    pub fn ramped(&self) -> Option<Palette> {
        let spacing = SPACING / self.inverse_lambda.sqrt();
        let is_common = |entry: &&(Colour, f32)| entry.1 > 4.0 + self.samples / 12.0;
        let mut colours = vec![self.counts[0]];
        let is_near = |colours: &[(Colour, f32)], luma: i16, within: f32| {
            colours.iter().any(|other| f32::from(other.0[0].abs_diff(luma)) < within)
        };
        for &entry in self.counts.iter().take(4).filter(is_common) {
            if !is_near(&colours, entry.0[0], spacing / 2.0) {
                colours.push(entry);
            }
        }
        let lumas = self.counts.iter().map(|entry| entry.0[0]);
        let (least, most) = (lumas.clone().min()?, lumas.max()?);
        for (end, outwards) in [(least, -1.0), (most, 1.0)] {
            if !is_near(&colours, end, spacing * 0.6) {
                // A recent colour a little beyond the end keeps the ramp's levels where they were.
                let beyond = |other: &&Colour| {
                    (-0.4 * spacing..0.2 * f32::from(most - least) + 0.4 * spacing)
                        .contains(&(outwards * f32::from(other[0] - end)))
                };
                colours
                    .push((self.recent.colours.all().iter().find(beyond).copied().unwrap_or([end, 0]), 1.0));
            }
        }
        let mut palette = self.palette(colours);
        let lumas = palette.colours.all().iter().map(|colour| colour[0]);
        let gaps = f32::from(lumas.clone().max()? - lumas.min()?) / spacing;
        let misfit = |ramp: u8| {
            let ratio = f32::from(RAMPS[usize::from(ramp)] + 1) / gaps;
            ratio.max(1.0 / ratio) - if ramp == self.recent.ramp { SAME_RAMP } else { 0.0 }
        };
        palette.ramp = (0..RAMPS.len() as u8).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))?;
        (palette.ramp > 0 && palette.colours.all().len() > 1).then_some(palette)
    }

    fn palette(&self, wanted: Vec<(Colour, f32)>) -> Palette {
        let mut palette = Palette::default();
        for colour in wanted.into_iter().map(|(colour, count)| self.named(colour, count)) {
            if !palette.colours.all().contains(&colour) {
                palette.colours.append(colour);
            }
        }
        palette
    }
}
