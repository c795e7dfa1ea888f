//! Fitting a frame's adaptive loop filter (ALF): a Wiener filter for each class, by least squares. Classes are then
//! merged for as long as that saves more bits than it costs in distortion.

use std::ops::Range;

use super::importance::SliceImportance;
use super::lambda::Lambda;
use super::system::System;
use crate::decode::adaptive::slices::Slices;
use crate::decode::adaptive::strip::{self, STRIP, Strip, Windows, strip_planes};
use crate::dsp::alf::{CLASSES, Features, TAPS, TILE, WEIGHT_BITS};
use crate::dsp::colour::load_rows;
use crate::dsp::moments::{Products, correlate};
use crate::encode::policy::FrameSettings;
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{Area, CELL};
use crate::format::adaptive::filters::{Alf, code_weight};
use crate::{Picture, tasks};

/// No filter fits in fewer bits than this.
const LEAST_SAVING: f32 = 100.0;

/// Strips that one task measures. Fixed, so that sums do not depend on the number of threads.
const STRIPS_PER_TASK: usize = 2;

/// In a frame of fewer pixels, a second filter never pays.
const LEAST_CLASSED: usize = 10_000;

/// The filters for each plane. `maps` say what errors in the picture weigh.
pub(super) fn fit(
    slices: &Slices,
    picture: &Picture,
    maps: &[SliceImportance],
    model: &Model,
    settings: &FrameSettings,
) -> Vec<Alf> {
    let (frame, limits) = (slices.frame, &settings.limits);
    let (geometry, samples) = (&frame.file.geometry, limits.alf_samples);
    let planes = if limits.alf_taps[1] == 0 { 1 } else { geometry.planes() };
    let sparseness = (geometry.pixels() / samples).clamp(1, 4).next_power_of_two();
    let skip = (geometry.pixels() / (samples * 4 * sparseness)).max(1);
    let tops: Vec<usize> = (0..geometry.height).step_by(STRIP * skip).collect();
    let measured: Vec<Vec<Products>> = tasks::map(tops.chunks(STRIPS_PER_TASK), |tops| {
        measure(slices, picture, maps, planes, tops, sparseness)
    });
    // The filters mostly restore high frequencies, which the eye sees least.
    let importance = settings.vision.map_or(1.0, |vision| libm::exp2f(vision.alf));
    let is_small = geometry.pixels() < LEAST_CLASSED;
    let choose_for = |plane: usize| {
        let unit = (1 << strip::scale(frame, plane).shift) as f32 / (1 << WEIGHT_BITS) as f32;
        let bits = Lambda::new(frame.plane_step(plane), importance).inverse * (sparseness * skip) as f32;
        let plain = plane > 0 && !limits.full_chroma_search;
        let taps = u32::from(limits.alf_taps[plane.min(1)]) | 1 << TAPS;
        let system = |classes: Range<usize>| {
            let mut rows = [[0.0; TAPS]; TAPS + 1];
            for products in measured.iter().flat_map(|task| &task[plane][classes.clone()]) {
                rows.as_flattened_mut()
                    .iter_mut()
                    .zip(products.as_flattened())
                    .for_each(|(sum, term)| *sum += term);
            }
            for (row, sums) in rows.iter_mut().enumerate() {
                let scale = bits * if row < TAPS { unit * unit } else { unit };
                (0..TAPS).for_each(|tap| sums[tap] *= scale * (taps >> row & taps >> tap & 1) as f32);
            }
            System::new(rows, classes.fold(0, |all, class| all | 1 << class))
        };
        let width = if plain || is_small { CLASSES } else { 1 };
        choose((0..CLASSES).step_by(width).map(|first| system(first..first + width)).collect(), model, plane)
    };
    // Waking another thread takes longer than a small frame's planes do.
    let mut filters =
        if is_small { (0..planes).map(choose_for).collect() } else { tasks::map(0..planes, choose_for) };
    filters.resize_with(geometry.planes(), Alf::default);
    filters
}

/// The products over the strips that start at luma rows `tops`, by plane.
fn measure(
    slices: &Slices,
    picture: &Picture,
    maps: &[SliceImportance],
    planes: usize,
    tops: &[usize],
    sparseness: usize,
) -> Vec<Products> {
    let frame = slices.frame;
    let (cpu, geometry) = (frame.file.cpu, &frame.file.geometry);
    let (mut source, mut windows, mut features) =
        (strip_planes(frame), Windows::default(), Features::default());
    let mut products = vec![Products::default(); planes];
    for &top in tops {
        load_rows(cpu, geometry, picture, top, &mut source);
        let strip = Strip::new(slices, top);
        let (slice_top, trees) = &maps[maps.partition_point(|&(slice_top, _)| slice_top <= top) - 1];
        for (plane, products) in products.iter_mut().enumerate() {
            let ((first, _), (width, height)) = (strip.rows(plane), geometry.plane_size(plane));
            let input = strip.input(plane, &mut windows);
            // Cells that hang over the picture are left out.
            for y in (0..(source[plane].height.min(height - first)) / 4 * 4).step_by(4) {
                let found = [0, 1, 2, 3].map(|row| strip.deblocked(plane, first + y + row));
                for x in (0..width).step_by(TILE) {
                    input.features(cpu, x, y, &mut features);
                    let errors = std::array::from_fn(|row| {
                        let (wanted, found) =
                            (&source[plane].at(x, y + row)[..TILE], &found[row][x..][..TILE]);
                        std::array::from_fn(|column| wanted[column] - found[column])
                    });
                    let importances: [f32; TILE / CELL] = std::array::from_fn(|cell| {
                        let (x, y) = (
                            (x + cell * CELL).min(width - 1) / CELL * CELL,
                            first + y - (slice_top >> geometry.shift(plane).1),
                        );
                        let area = Area { x, y, width: CELL, height: CELL, ..Area::default() };
                        trees.get(plane.min(1)).map_or(1.0, |map| map.mean(&area))
                    });
                    correlate(
                        cpu,
                        &features,
                        &errors,
                        &importances[..((width - x) / CELL).min(TILE / CELL)],
                        sparseness,
                        products,
                    );
                }
            }
        }
    }
    products
}

/// Merges the two systems that lose least, again and again, and keeps the best stage.
fn choose(mut systems: Vec<System>, model: &Model, plane: usize) -> Alf {
    let mut best = (0.0, Alf::default());
    if systems.iter().map(|system| system.saving).sum::<f32>() < LEAST_SAVING {
        return best.1;
    }
    let loss = |a: &System, b: &System| a.saving + b.saving - a.merged(b).saving;
    let mut losses: Vec<(u16, u16, f32)> = Vec::new();
    for (index, a) in systems.iter().enumerate() {
        losses.extend(systems[..index].iter().map(|b| (a.classes, b.classes, loss(a, b))));
    }
    let costs =
        |tap: usize, weight: i8| Counter::measure(model, |counter| code_weight(counter, plane, tap, weight));
    let mut filters: Vec<([i8; TAPS], f32)> = systems.iter().map(|system| system.rounded(&costs)).collect();
    loop {
        let mut alf = Alf { filters: filters.iter().map(|filter| filter.0).collect(), ..Alf::default() };
        for (class, filter) in alf.filter_of_class.iter_mut().enumerate() {
            *filter = systems.iter().position(|system| system.classes >> class & 1 == 1).unwrap_or(0) as u8;
        }
        let bits = Counter::measure(model, |counter| alf.code(counter, plane));
        let gain = filters.iter().map(|filter| filter.1).sum::<f32>() - bits;
        if gain > best.0 {
            best = (gain, alf);
        }
        let Some(&(a, b, _)) = losses.iter().min_by(|a, b| a.2.total_cmp(&b.2)) else { return best.1 };
        // The merged system takes the earlier place, which keeps filters in the order of first use.
        let mut places = (0..systems.len()).filter(|&place| systems[place].classes & (a | b) != 0);
        let (Some(kept), Some(gone)) = (places.next(), places.next()) else { return best.1 };
        let merged = systems[kept].merged(&systems[gone]);
        (systems[kept], filters[kept]) = (merged, merged.rounded(&costs));
        systems.remove(gone);
        filters.remove(gone);
        losses.retain(|pair| (pair.0 | pair.1) & merged.classes == 0);
        let others = systems.iter().filter(|other| other.classes != merged.classes);
        losses.extend(others.map(|other| (merged.classes, other.classes, loss(&merged, other))));
    }
}
