//! The search for a secondary transform (LFNST): every kernel of a class, on one residual's coefficients.

use std::sync::OnceLock;

use crate::dsp::cpu::Cpu;
use crate::dsp::rotate::{Bank, CORNER, Row};
use crate::dsp::template::{Spectrum, corner_costs};
use crate::format::adaptive::secondary::Class;
use crate::matrix::secondary::{CLASSES, KERNELS, places, rotations};

/// A class's kernels, and the positions that they rotate.
fn prepared(class: Class) -> &'static (Bank, Vec<u8>) {
    static ALL: [OnceLock<(Bank, Vec<u8>)>; CLASSES.len()] = [const { OnceLock::new() }; _];
    ALL[class.number].get_or_init(|| (Bank::new(rotations(class.number)), places(class.number).collect()))
}

/// Each of those places, and where it is in a block of this width.
#[inline]
fn located(class: Class, width: usize) -> impl Iterator<Item = (usize, usize)> {
    let (across, down) = if class.is_transposed { (width, 1) } else { (1, width) };
    let places = prepared(class).1.iter().map(|&place| usize::from(place) % CORNER);
    places.map(move |place| (place, place % 8 * across + place / 8 * down))
}

/// The low-frequency corner of one block of coefficients, as it was and as each kernel leaves it.
pub(super) struct Corners {
    class: Option<Class>,
    given: [i32; CORNER],
    /// In units of `2^shift`.
    turned: Box<[[Row; 1]; CORNER]>,
    shift: u32,
}

impl Corners {
    pub fn new() -> Self {
        Self { class: None, given: [0; _], turned: Box::new([[Row::default()]; _]), shift: 0 }
    }

    /// Takes in a block, and estimates how many bits more it would cost with each kernel.
    pub fn turn(&mut self, cpu: Cpu, class: Class, spectrum: Spectrum) -> [f32; KERNELS] {
        let ((bank, places), mut energy) = (prepared(class), 0);
        (self.class, self.given) = (Some(class), [0; _]);
        for (place, own) in located(class, spectrum.width) {
            self.given[place] = spectrum.coefficients[own];
            energy += i64::from(self.given[place]).pow(2);
        }
        self.shift = (i64::BITS - energy.leading_zeros()).saturating_sub(29).div_ceil(2);
        for place in places.iter().map(|&place| usize::from(place) % CORNER) {
            self.turned[place] = [Row([(self.given[place] >> self.shift) as i16; _])];
        }
        bank.apply(cpu, &mut self.turned);
        let (plain, _) =
            Spectrum { coefficients: &self.given, width: 8, ..spectrum }.cost(cpu, &[0; CORNER], f32::MAX);
        corner_costs(cpu, &self.turned, places, spectrum.scale * (1 << self.shift) as f32)
            .map(|cost| cost - plain)
    }

    /// Puts the corner back into a block of this width, as a kernel leaves it or as it was.
    pub fn put(&self, kernel: Option<u8>, coefficients: &mut [i32], width: usize) {
        let Some(class) = self.class else { return };
        for (place, own) in located(class, width) {
            coefficients[own] = kernel.map_or(self.given[place], |kernel| {
                i32::from(self.turned[place][0].0[usize::from(kernel) % KERNELS]) << self.shift
            });
        }
    }
}
