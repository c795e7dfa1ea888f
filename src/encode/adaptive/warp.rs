//! Affine motion estimation: a block's zoom and rotation, by Gauss-Newton steps.

use super::state::State;
use crate::dsp::bdof::{CELL, Comparison};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::vector::Motion;

/// What a change of one to a vector or a warp is taken to cost, in bits.
const RIDGE: f32 = 0.25;

/// The motion whose vector and warp into one reference would better predict the `target`. Each part of the warp
/// changes by a multiple of `unit`.
pub(super) fn improve(
    state: &mut State,
    (area, target): (&Area, &[i16]),
    (motion, list): (Motion, usize),
    unit: i32,
    comparison: &mut Comparison,
) -> Motion {
    state.predict_roughly(area, motion.only(list));
    comparison.compare(state.recon.frame.file.cpu, area.width, target, &state.reconstructor.block.0);
    // Errors count half in a target that completes another prediction, and the moments a 64th.
    let vectors = motion.vectors().iter().flatten().count().pow(2) as f32;
    let ridge = RIDGE * vectors / (64.0 * state.analyser.lambda.inverse);
    let [across, down, zoom, turn] = solve(&equations(comparison, area, unit), ridge);
    let (mut warps, mut changes) = (motion.warps(), [[0; 2]; 2]);
    for (part, change) in warps[list].iter_mut().zip([zoom, turn]) {
        *part = i8::try_from(i32::from(*part) + change * unit).unwrap_or(*part);
    }
    changes[list] = [across, down];
    motion.shifted(changes).with_warps(warps)
}

/// The normal equations for the changes to the vector and the warp, each with its right side last.
fn equations(comparison: &Comparison, area: &Area, unit: i32) -> [[f32; 5]; 4] {
    let away = |at: usize, side: usize| ((at + CELL / 2) as f32 - (side / 2) as f32) * unit as f32 / 512.0;
    let mut rows = [[0.0; 5]; 4];
    for top in (0..area.height).step_by(CELL) {
        for left in (0..area.width).step_by(CELL) {
            let [xx, xy, yy, xd, yd, _] = comparison.moments(left, top).map(|moment| moment as f32);
            let (x, y) = (away(left, area.width), away(top, area.height));
            // How far each change moves this cell. The flow is half of the way.
            let moves = [[0.25, 0.0], [0.0, 0.25], [x, y], [y, -x]];
            for (row, [a, b]) in rows.iter_mut().zip(moves) {
                let weighed = [xx * a + xy * b, xy * a + yy * b];
                row.iter_mut().zip(moves).for_each(|(sum, [a, b])| *sum += weighed[0] * a + weighed[1] * b);
                row[4] += 2.0 * (xd * a + yd * b);
            }
        }
    }
    rows
}

/// In whole numbers, one unknown at a time. They hardly depend on each other.
fn solve(rows: &[[f32; 5]; 4], ridge: f32) -> [i32; 4] {
    let mut unknowns = [0.0; 4];
    for own in (0..16).map(|turn| turn % 4) {
        unknowns[own] = 0.0;
        let others: f32 = rows[own].iter().zip(unknowns).map(|(factor, unknown)| factor * unknown).sum();
        unknowns[own] = (rows[own][4] - others) / (rows[own][own] + ridge);
    }
    unknowns.map(|unknown| libm::roundf(unknown).clamp(-16.0, 16.0) as i32)
}
