//! Whole pixels, guessed from what followed the same surroundings before, however far away that was.

use super::keys::{KEYS, SLOPES};
use super::slots::{Slot, Slots};
use super::{Colour, before, hash};
use crate::dsp::cpu::Cpu;
use crate::entropy::mixer::{Decision, INPUTS, Mixer, WHOLE};
use crate::entropy::symbols::{Odds, SymbolCoder};

/// A round is before one of three channels, and a guess in it follows no refusal, one, or more.
const GROUPS: usize = 3 * 3;
/// The odds of a group: for the state of each slot, for which slots agree, and for the neighbours.
const SLOT_STATES: usize = 3 * 8 * 4 * 4;
const AGREEMENTS: usize = (KEYS + 1) << KEYS;
const STATES: usize = KEYS * SLOT_STATES + AGREEMENTS + 8 * 16 * 16;
/// All groups share these, for pairs of a key and a colour.
const PAIRS: usize = 1 << 16;
/// A group's sets of weights: by the first slot that agrees and how many are live, and by the neighbours.
const LEADS: usize = (KEYS + 1) * (KEYS + 1);
const SETS: usize = LEADS + 8 * 16;
const MOST_GUESSES: usize = 5;
const SURE_RUN: u8 = 32;

/// What is known of the pixel that is being guessed.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting {
    /// The colours of two neighbours, and of the guide or a third.
    pub near: [Colour; 3],
    /// Four bits each: which neighbours were not guessed, and which are alike.
    pub misses: usize,
    pub likenesses: usize,
    /// A guess with less of a chance is not coded, but only watched.
    pub least_chance: u32,
}

/// A guess, and all that its chance came from.
#[derive(Clone)]
struct Trial {
    guess: Colour,
    odds: [usize; INPUTS - 1],
    count: usize,
    decision: Decision,
}

#[derive(Clone)]
pub(super) struct Guesses {
    pub slots: Slots,
    sure: Odds,
    /// How often, of 4096, a pixel's first sample has lately told its colour where there were no guesses.
    telling: i32,
    odds: Vec<Odds>,
    mixer: Mixer,
    /// Of this pixel so far.
    looked_up: Vec<(u64, Slot)>,
    watched: Vec<Trial>,
    pub refused: Vec<Colour>,
}

impl Guesses {
    pub fn new(cpu: Cpu, bits: u32) -> Self {
        let mut weights = [WHOLE / 8; INPUTS];
        weights[INPUTS - 1] = 0;
        Self {
            slots: Slots::new(bits),
            sure: Odds::EVEN,
            telling: 0,
            odds: vec![Odds::EVEN; PAIRS + GROUPS * STATES],
            mixer: Mixer::new(cpu, GROUPS * (1 + SETS), GROUPS, weights, 80, 150),
            looked_up: Vec::new(),
            watched: Vec::new(),
            refused: Vec::new(),
        }
    }

    /// Tries a colour that has followed a key for so long that nothing else need be looked at.
    #[inline(always)]
    pub fn code_sure(&mut self, coder: &mut impl SymbolCoder, key: u64, colour: Colour) -> Option<Colour> {
        let Slot { colours: [guess, _], run, .. } = self.slots.get(key, 0);
        if run >= SURE_RUN {
            if coder.flag(&mut self.sure, colour == guess) {
                return Some(guess);
            }
            self.refused.push(guess);
        }
        None
    }

    /// Looks a key up only to learn what follows it, and tells whether it is known.
    #[inline(always)]
    pub fn note(&mut self, key: u64) -> bool {
        let slot = self.slots.get(key, 0);
        if slot.run == 0 {
            self.looked_up.push((key, slot));
        }
        slot.run > 0
    }

    /// Whether the pixels that are not guessed whole seem to come from a palette, as dithered ones do.
    pub fn has_palette(&self) -> bool {
        self.telling > 2800
    }

    /// Sees whether the key of a colour's first sample would have told the rest.
    #[inline(always)]
    pub fn watch_palette(&mut self, key: u64, colour: Colour) {
        let slot = self.slots.get(key, 0);
        self.telling += (4096 * i32::from(slot.colours.contains(&colour)) - self.telling) >> 7;
        self.looked_up.push((key, slot));
    }

    /// Tries the colours of the keys and the neighbours, where they start with the samples that are `known`
    /// before a channel.
    pub fn code(
        &mut self,
        coder: &mut impl SymbolCoder,
        setting: &Setting,
        keys: &[u64],
        (channel, known): (usize, Colour),
        colour: Colour,
    ) -> Option<Colour> {
        let (first, watched) = (self.looked_up.len(), self.watched.len());
        let refusals = if channel == 0 { 0 } else { self.refused.len() };
        self.looked_up.extend(
            keys.iter()
                .enumerate()
                .map(|(i, &key)| (key, self.slots.get(key, if i == SLOPES { setting.near[1] } else { 0 }))),
        );
        let mut left = MOST_GUESSES;
        for place in 0..2 * keys.len() + setting.near.len() {
            let guess = match self.looked_up.get(first + place / 2) {
                Some((_, slot)) if slot.counts[place % 2] == 0 => continue,
                Some((_, slot)) => slot.colours[place % 2],
                None => setting.near[place - 2 * keys.len()],
            };
            let is_tried = self.refused.contains(&guess)
                || self.watched[watched..].iter().any(|trial| trial.guess == guess);
            if is_tried || before(guess, channel) != known {
                continue;
            }
            let group = 3 * channel + (self.refused.len() - refusals).min(2);
            let mut trial = Trial { guess, odds: [0; INPUTS - 1], count: 0, decision: Decision::OPEN };
            self.weigh(setting, &self.looked_up[first..], group, &mut trial);
            if trial.decision.chance < setting.least_chance {
                self.watched.push(trial);
            } else {
                let is_right = coder.decide(trial.decision.chance, colour == guess);
                trial.judge(&mut self.mixer, &mut self.odds, is_right);
                if is_right {
                    return Some(guess);
                }
                self.refused.push(guess);
            }
            left -= 1;
            if left == 0 {
                break;
            }
        }
        None
    }

    #[inline(always)]
    fn weigh(&self, setting: &Setting, slots: &[(u64, Slot)], group: usize, trial: &mut Trial) {
        let (first, guess) = (PAIRS + group * STATES, trial.guess);
        let mut consult = |index: usize| {
            trial.odds[trial.count] = index;
            trial.decision.set_chance(trial.count, self.odds[index].chance());
            trial.count += 1;
        };
        let (mut agreed, mut live) = (0, 0);
        for (i, (_, slot)) in slots.iter().enumerate() {
            let (state, agrees) = slot.state(guess, self.refused.contains(&slot.colours[0]));
            consult(first + i * SLOT_STATES + state);
            agreed |= usize::from(agrees) << i;
            live += usize::from(slot.run > 0);
        }
        let near = setting.near.iter().fold(0, |near, &colour| 2 * near + usize::from(colour == guess));
        let place = 16 * near + setting.misses;
        consult(first + KEYS * SLOT_STATES + (live << KEYS) + agreed);
        consult(first + KEYS * SLOT_STATES + AGREEMENTS + 16 * place + setting.likenesses);
        for key in [0, slots[slots.len() - 1].0, slots[slots.len() - 3].0] {
            consult(hash(key ^ group as u64, guess) as usize % PAIRS);
        }
        let (sets, leader) = (GROUPS + group * SETS, (agreed | 1 << KEYS).trailing_zeros() as usize);
        trial.decision.set(INPUTS - 1, 2, 1);
        trial.decision.sets = [group, sets + (KEYS + 1) * leader + live, sets + LEADS + place];
        self.mixer.mix(&mut trial.decision);
    }

    /// Ends a pixel.
    #[inline(always)]
    pub fn learn(&mut self, colour: Colour) {
        for (key, slot) in &self.looked_up {
            self.slots.learn(*key, slot, colour);
        }
        for trial in &self.watched {
            trial.judge(&mut self.mixer, &mut self.odds, trial.guess == colour);
        }
        self.looked_up.clear();
        self.watched.clear();
        self.refused.clear();
    }
}

impl Trial {
    fn judge(&self, mixer: &mut Mixer, odds: &mut [Odds], is_right: bool) {
        mixer.learn(&self.decision, is_right);
        self.odds[..self.count].iter().for_each(|&index| odds[index].learn(is_right));
    }
}
