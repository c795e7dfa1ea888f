//! Reads a slice of a still picture for what it says of single blocks.

use std::cell::RefCell;

use super::frame::FrameSetup;
use super::lfnst;
use super::read::reconstruct_tree;
use super::reconstruct::Reconstructor;
use super::residual::{Synthesiser, half_step};
use super::slice::{ReconBuffer, Slice};
use crate::decode::trace::{CodedBlock, Predicted, Secondary, WORKING_UNIT};
use crate::dsp::block;
use crate::dsp::intra::Mode;
use crate::entropy::audit::{Accounts, Auditor};
use crate::entropy::coder::Reader;
use crate::format::UNIT_WEIGHT;
use crate::format::adaptive::block::{Block, Coefficient, Prediction};
use crate::format::adaptive::block_residuals::{CODED_FLAGS, STEPS};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::scan::Scan;
use crate::picture::Region;

pub(super) fn trace_slice(
    frame: &FrameSetup,
    mut slice: Slice,
    stream: &[u8],
    region: &Region,
) -> (Vec<Grid>, Vec<CodedBlock>) {
    let (mut model, mut accounts, mut found) = (frame.model(), Accounts::default(), Vec::new());
    let auditor =
        &mut Auditor { reader: &mut Reader::new(&mut model, stream), accounts: &mut accounts, element: "" };
    let (geometry, journal) = (&frame.file.geometry, RefCell::new(Vec::new()));
    let grids = slice.reconstruct(frame, |recon| {
        let (mut reconstructor, mut synthesiser) = (Reconstructor::new(recon), Synthesiser::new());
        let mut watch = |recon: &ReconBuffer, block: &Block, coefficients: [&[Coefficient]; 2]| {
            let (planes, own) = (recon.syntax.tree.planes(), &block.area);
            let area = [own.x, own.y + (recon.top >> geometry.shift(planes.start).1), own.width, own.height];
            if !region.touches(&Region::of(geometry, planes.start, area)) {
                return;
            }
            reconstructor.gather(recon, own);
            let first = found.len();
            for (part, plane) in planes.enumerate() {
                reconstructor.predict(recon, recon.planes[part], own, block.prediction, part);
                let samples = reconstructor.block.0[..own.samples()].to_vec();
                let mut reconstruction = samples.clone();
                if !coefficients[part].is_empty() {
                    let residual =
                        synthesiser.residual(frame.file, block, plane, recon.step, coefficients[part]);
                    block::add(
                        frame.file.cpu,
                        own.width,
                        &samples,
                        residual,
                        (&mut reconstruction, own.width),
                    );
                }
                let prediction =
                    Some(Predicted { name: name(block.prediction, part), samples, reconstruction });
                found.push(CodedBlock {
                    prediction,
                    ..quantised(recon, block, (plane, area), coefficients[part])
                });
            }
            charge(&journal.borrow(), &mut found[first..]);
        };
        reconstruct_tree(
            recon,
            &mut |syntax, walk, reconstructed| {
                auditor.accounts.journal = Some(Vec::new());
                syntax.code_blocks(auditor, walk, reconstructed);
                journal.replace(auditor.accounts.journal.take().unwrap_or_default());
            },
            Some(&mut watch),
        );
    });
    (grids, found)
}

/// What the two planes of chroma share is charged to the first.
fn charge(journal: &[(&'static str, f64)], planes: &mut [CodedBlock]) {
    let mut begun = 0;
    for &(element, bits) in journal {
        begun += usize::from(element == CODED_FLAGS);
        planes[if element == STEPS { 0 } else { begun.max(1) - 1 }].charge(element, bits);
    }
}

/// One plane's matrices, steps and levels.
fn quantised(
    recon: &ReconBuffer,
    block: &Block,
    (plane, area): (usize, [usize; 4]),
    coded: &[Coefficient],
) -> CodedBlock {
    let (file, residual, width) = (recon.frame.file, block.residuals[plane / 2], block.area.width);
    let weights = file.weights(plane, &block.area, residual.matrices);
    let weight = |place: usize| f64::from(weights.at(place % width, place / width)) / f64::from(UNIT_WEIGHT);
    let step = 2.0 * f64::from(half_step(recon.step, block.step)) / 64.0 * WORKING_UNIT;
    let mut traced =
        CodedBlock::new(plane, area, (0..block.area.samples()).map(|place| step * weight(place)).collect());
    traced.matrices = residual.matrices.map(usize::from);
    if let Some(kernel @ (class, number)) =
        recon.syntax.class(&block.area, &block.prediction).zip(residual.kernel)
    {
        let (columns, rows) = class.extent();
        let places: Vec<usize> = (0..columns * rows).map(|at| at / columns * width + at % columns).collect();
        let entry = |pair: [usize; 2]| {
            lfnst::entry(file.cpu, kernel, pair.map(|place| class.place(place % width, place / width)))
        };
        let rows = places
            .iter()
            .map(|&from| places.iter().map(|&to| entry([from, to]) / weight(to)).collect())
            .collect();
        places.iter().for_each(|&place| traced.steps[place] = step);
        traced.secondary = Some(Secondary { kernel: number, places, rows });
    }
    for &Coefficient { index, value } in coded {
        let (place, half_steps) =
            (usize::from(Scan::of(&block.area).places[index as usize].raster), value.unsigned_abs());
        traced.levels[place] = half_steps.div_ceil(2) as i32 * value.signum();
        let size = f64::from(Coefficient::sixty_fourths(half_steps)) / 128.0 * traced.steps[place];
        traced.dequantised[place] = size.copysign(value.into());
    }
    traced
}

fn name(prediction: Prediction, part: usize) -> String {
    match prediction {
        Prediction::Intra(Mode::PLANAR) => "planar".to_owned(),
        Prediction::Intra(Mode::DC) => "DC".to_owned(),
        Prediction::Intra(mode) => {
            let (is_from_left, slope) = mode.slope();
            format!("from {}, at a slope of {slope}/32", if is_from_left { "the left" } else { "above" })
        }
        Prediction::Cclm => "chroma from luma, at the slope of the edges".to_owned(),
        Prediction::Cfl(slopes) => format!("chroma from luma, at a slope of {}/16", slopes[part]),
        Prediction::Ibc(_) | Prediction::IbcFromLuma => "intra block copy".to_owned(),
        Prediction::Palette(_) => "palette".to_owned(),
        Prediction::Inter { .. } | Prediction::Moved => "motion".to_owned(),
    }
}
