//! What followed each context before: a hash table of the last two colours, and how sure they are.

use super::Colour;
use crate::dsp::cpu::Cpu;
use crate::dsp::{pages, prefetch};

#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// The latest first.
    pub colours: [Colour; 2],
    /// How often each has come, as far as the slot remembers. 0 if there is no such colour.
    pub counts: [u8; 2],
    /// How often the first has come in a row.
    pub run: u8,
    /// What the stored colours are differences from.
    origin: Colour,
}

impl Slot {
    /// How the slot stands to a guess, as one of 384 states, and whether it holds that colour.
    #[inline(always)]
    pub fn state(&self, guess: Colour, first_is_refused: bool) -> (usize, bool) {
        let holds = |which: usize| (self.counts[which] > 0) & (self.colours[which] == guess);
        let which = usize::from(holds(0)) + 2 * usize::from(holds(1));
        let run = if first_is_refused { 0 } else { CLASSES[usize::from(self.run.min(32))] };
        let count = |which: usize| CLASSES[usize::from(self.counts[which])];
        let state = (8 * which + usize::from(run)) * 16
            + usize::from(4 * count(0).saturating_sub(2).min(3) + count(1).min(3));
        (state, which > 0)
    }
}

/// Counts up to 4 are themselves, and then each octave has a class.
const CLASSES: [u8; 33] =
    [0, 1, 2, 3, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 7];

/// Above the first colour are the run and the key's low byte, and above the second the counts.
#[derive(Clone)]
pub(super) struct Slots(Vec<[u64; 2]>);

const COLOUR: u64 = (1 << 48) - 1;

impl Slots {
    pub fn new(bits: u32) -> Self {
        let mut slots = vec![[0; 2]; 1 << bits];
        pages::prefer_huge(&mut slots);
        Self(slots)
    }

    #[inline(always)]
    pub fn prefetch(&self, cpu: Cpu, key: u64) {
        prefetch::line(cpu, &bytemuck::bytes_of(&self.0[self.index(key)])[0]);
    }

    #[inline(always)]
    fn index(&self, key: u64) -> usize {
        (key >> 8) as usize & (self.0.len() - 1)
    }

    /// Empty if the slot belongs to another key.
    #[inline(always)]
    pub fn get(&self, key: u64, origin: Colour) -> Slot {
        let [a, b] = self.0[self.index(key)];
        let [a, b] = if (a >> 56) as u8 == key as u8 { [a, b] } else { [0; 2] };
        let counts = (b >> 56) as u8;
        Slot {
            colours: [a, b].map(|stored| stored.wrapping_add(origin) & COLOUR),
            origin,
            counts: [counts >> 4, counts & 15],
            run: (a >> 48) as u8,
        }
    }

    #[inline(always)]
    pub fn learn(&mut self, key: u64, slot: &Slot, colour: Colour) {
        let Slot { colours: [first, second], counts: [most, other], run, origin } = *slot;
        let (second, counts, run) = if colour == first && most > 0 {
            (second, [most + 1, other], run.saturating_add(1))
        } else {
            (first, [if colour == second { other + 1 } else { 1 }, most], 1)
        };
        let counts = counts[0].min(15) << 4 | counts[1];
        let [colour, second] = [colour, second].map(|colour| colour.wrapping_sub(origin) & COLOUR);
        let index = self.index(key);
        self.0[index] = [colour | u64::from(run) << 48 | key << 56, second | u64::from(counts) << 56];
    }
}
