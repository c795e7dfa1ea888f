//! The coding of intra modes.

use std::cell::OnceCell;

use super::area::Area;
use super::block::Prediction;
use super::contexts as context;
use super::grid::ModeInfo;
use crate::dsp::intra::Mode;
use crate::entropy::coder::BinCoder;

/// How many most probable modes (MPM) there are.
pub(crate) const MPM: usize = 7;
/// The largest CfL slope, in sixteenths.
pub(crate) const STEEPEST: i32 = 62;

/// The contexts and the MPM list for a luma block's mode.
pub(crate) struct LumaModes {
    neighbours: [ModeInfo; 2],
    mpms: OnceCell<([Mode; MPM], usize)>,
    size: usize,
    /// Wide, square or tall.
    aspect: usize,
}

impl LumaModes {
    pub fn new(area: &Area, neighbours: [ModeInfo; 2]) -> Self {
        let aspect = (area.height.cmp(&area.width) as isize + 1) as usize;
        Self { neighbours, mpms: OnceCell::new(), size: area.size_class(), aspect }
    }

    /// The neighbours' directions, those next to them, and the axes.
    pub fn mpms(&self) -> [Mode; MPM] {
        self.suggestions().0
    }

    /// With them comes whether the neighbours have no direction, one, two alike or two different.
    /// Many blocks are not directional, so this is worked out on demand.
    fn suggestions(&self) -> &([Mode; MPM], usize) {
        self.mpms.get_or_init(|| {
            let [left, above] = self.neighbours.map(|cell| cell.mode().filter(|mode| mode.is_directional()));
            let (first, second) = if self.aspect == 0 { (above, left) } else { (left, above) };
            let (vertical, horizontal) = (Mode::VERTICAL, Mode::HORIZONTAL);
            let around = |mode: Mode| {
                let [a, b, c, d] = [-1, 1, -2, 2].map(|turn| mode.turned(turn));
                [mode, a, b, c, d, vertical, horizontal, mode.turned(-3), mode.turned(3)]
            };
            let (agreement, offers) = match (first, second) {
                (Some(a), Some(b)) if a != b => {
                    let near =
                        [a.turned(-1), a.turned(1), b.turned(-1), b.turned(1), a.turned(-2), a.turned(2)];
                    (3, [a, b, near[0], near[1], near[2], near[3], near[4], near[5], vertical])
                }
                (Some(mode), Some(_)) => (2, around(mode)),
                (Some(mode), None) | (None, Some(mode)) => (1, around(mode)),
                (None, None) => (0, [0, -32, -1, 1, -33, -31, -16, 16, 2].map(|turn| vertical.turned(turn))),
            };
            let (mut mpms, mut found, mut seen) = ([vertical; MPM], 0, 0u128);
            for mode in offers {
                if found < MPM && seen >> mode.number() & 1 == 0 {
                    seen |= 1 << mode.number();
                    mpms[found] = mode;
                    found += 1;
                }
            }
            (mpms, agreement)
        })
    }

    /// Angular or not; then planar or DC, or an MPM, or any other angle.
    #[inline]
    pub fn code<C: BinCoder>(&self, coder: &mut C, mode: Mode) -> Mode {
        coder.element("intra modes");
        let kinds = [self.neighbours[0].mode_class(), self.neighbours[1].mode_class()];
        let contexts = [context::DIRECTIONAL.at(kinds), context::DIRECTIONAL_BY_SIZE.at([self.size])];
        if !coder.decision(contexts, mode.is_directional()) {
            let contexts = [context::FLAT.at(kinds), context::FLAT_BY_SIZE.at([self.size])];
            return if coder.decision(contexts, mode == Mode::DC) { Mode::DC } else { Mode::PLANAR };
        }
        let &(mpms, agreement) = self.suggestions();
        let place = if C::READS { None } else { mpms.iter().position(|&other| other == mode) };
        let contexts = [context::LIKELY.at([agreement, 0]), context::LIKELY_BY_SIZE.at([self.size, 0])];
        if coder.decision(contexts, place.is_some()) {
            return mpms[coder.unary(contexts.map(|context| context + 1), MPM - 1, place.unwrap_or(0))];
        }
        let hint = if agreement == 0 { 8 } else { mpms[0].direction() / 8 };
        let contexts = [context::DIRECTION.at([self.aspect, 0]), context::DIRECTION_BY_HINT.at([hint, 0])];
        Mode::from_direction(coder.binary(contexts, 6, mode.direction()))
    }
}

/// The predictions that a chroma block may have within its frame, in the order of their codes.
/// The luma's mode stands in the third place, and another takes its usual one.
pub(crate) fn chroma_choices(luma: ModeInfo) -> [Prediction; 7] {
    let own = luma.mode().unwrap_or(Mode::PLANAR);
    let others = [Mode::PLANAR, Mode::DC, Mode::HORIZONTAL, Mode::VERTICAL];
    let [a, b, c, d] =
        others.map(|mode| Prediction::Intra(if mode == own { Mode::from_direction(31) } else { mode }));
    [Prediction::Cclm, Prediction::Cfl([0; 2]), Prediction::Intra(own), a, b, c, d]
}

/// One of [`chroma_choices`], then any CfL slopes.
pub(crate) fn code_chroma<C: BinCoder>(
    coder: &mut C,
    area: &Area,
    neighbours: [ModeInfo; 2],
    luma: ModeInfo,
    prediction: Prediction,
) -> Prediction {
    coder.element("chroma modes");
    let choices = chroma_choices(luma);
    let (place, scales) = match prediction {
        Prediction::Cfl(scales) => (1, scales),
        _ => (choices.iter().position(|&choice| choice == prediction).unwrap_or(0), [0; 2]),
    };
    let contexts = [
        context::CHROMA_MODE.at([neighbours[0].mode_class(), neighbours[1].mode_class(), 0]),
        context::CHROMA_MODE_BY_LUMA.at([luma.mode_class(), area.size_class() / 2, 0]),
    ];
    match choices[coder.unary(contexts, choices.len() - 1, place)] {
        Prediction::Cfl(_) => {
            let first = coder.signed([context::SLOPE.at([0, 0])], 5, scales[0].into());
            let second =
                coder.signed([context::SLOPE.at([1 + usize::from(first.abs() > 2), 0])], 5, scales[1].into());
            Prediction::Cfl([first as i8, second as i8])
        }
        choice => choice,
    }
}
