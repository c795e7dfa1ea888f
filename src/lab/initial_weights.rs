//! Fitting the adaptive coder's initial weights to the decisions in compressed files: logistic
//! regression by Newton steps on one weight at a time, with a Gaussian prior.

use std::collections::BTreeMap;

use crate::decode::adaptive::AdaptiveDecoder;
use crate::decode::adaptive::statistics::Findings;
use crate::entropy::audit::{Accounts, Outcomes, symbol_context};
use crate::entropy::cdf::LAST_SYMBOL;
use crate::entropy::logistic::WEIGHT_BITS;
use crate::format::adaptive::contexts::USED;
use crate::format::adaptive::priors;
use crate::format::adaptive::symbols::{QUANTISERS, USED_CDFS, ZONE_ROWS};
use crate::format::{ChunkParser, ContainerParser, Item, Toolset};
use crate::{Encoder, Limits, Picture, Result, tasks};

/// One over the variance of a weight before any data.
const PRIOR: f64 = 3.0;
const ROUNDS: usize = 60;

/// The contents of a file of priors that best suit these files of effort `normal` or `best`. It keeps to
/// version 1's where they say little.
pub fn fit_initial_weights(files: &[Vec<u8>]) -> Result<Vec<u8>> {
    let outcomes: BTreeMap<_, _> =
        all_outcomes(files)?.into_iter().filter(|(contexts, _)| contexts[0] < USED).collect();
    let mut cases_of: Vec<Vec<usize>> = vec![Vec::new(); USED];
    for (case, contexts) in outcomes.keys().enumerate() {
        contexts.iter().for_each(|&context| cases_of[context].push(case));
    }
    let counts: Vec<[f64; 2]> = outcomes.values().map(|counts| counts.map(|count| count as f64)).collect();
    let base = priors::initial_model(Toolset::VERSION_1, false);
    let base: Vec<f64> = base.weights()[..USED]
        .iter()
        .map(|&weight| f64::from(weight) / f64::from(1 << WEIGHT_BITS))
        .collect();
    let mut weights = base.clone();
    let mut odds: Vec<f64> = outcomes
        .keys()
        .map(|contexts| libm::exp(contexts.iter().map(|&context| base[context]).sum()))
        .collect();
    for _ in 0..ROUNDS {
        for ((weight, cases), base) in weights.iter_mut().zip(&cases_of).zip(&base) {
            let (mut slope, mut curvature) = (PRIOR * (base - *weight), PRIOR);
            for &case in cases {
                let ([no, yes], chance) = (counts[case], odds[case] / (1.0 + odds[case]));
                slope += yes - (no + yes) * chance;
                curvature += (no + yes) * chance * (1.0 - chance);
            }
            let change = (slope / curvature).clamp(-1.0, 1.0);
            let factor = libm::exp(change);
            *weight += change;
            cases.iter().for_each(|&case| odds[case] *= factor);
        }
    }
    let change =
        |(weight, base): (&f64, f64)| ((weight - base) * f64::from(1 << priors::CHANGE_BITS)).round() as i8;
    Ok(priors::write(&weights.iter().zip(base).map(change).collect::<Vec<_>>()))
}

/// The contents of the file of priors for levels that are symbols. Where a distribution has seen little, it keeps to what
/// all channels and zones have seen with that template; and that to the template below.
pub fn fit_symbols(files: &[Vec<u8>]) -> Result<Vec<u8>> {
    const DOUBT: f64 = 12.0;
    let (outcomes, per_zone) = (all_outcomes(files)?, ZONE_ROWS * QUANTISERS * LAST_SYMBOL);
    let flags = (0..USED_CDFS).flat_map(|cdf| (0..LAST_SYMBOL).map(move |flag| symbol_context(cdf, flag)));
    let counts: Vec<[u64; 2]> =
        flags.map(|context| outcomes.get(&vec![context]).copied().unwrap_or_default()).collect();
    let chance = |[no, yes]: [u64; 2], usual: f64| (yes as f64 + DOUBT * usual) / ((no + yes) as f64 + DOUBT);
    let mut pooled = Vec::new();
    for at in 0..per_zone {
        let sums = counts[at..].iter().step_by(per_zone).fold([0; 2], |[a, b], [no, yes]| [a + no, b + yes]);
        pooled
            .push(chance(sums, at.checked_sub(QUANTISERS * LAST_SYMBOL).map_or(0.5, |below| pooled[below])));
    }
    let byte = |(&counts, &usual): (&[u64; 2], &f64)| {
        let chance = chance(counts, usual);
        ((libm::log(chance / (1.0 - chance)) * f64::from(1 << priors::SYMBOL_BITS)).round() as i8)
            .cast_unsigned()
    };
    Ok(counts.iter().zip(pooled.iter().cycle()).map(byte).collect())
}

/// A file to fit to, even where a lossless one would be smaller.
pub fn encode_lossy(encoder: Encoder, picture: &Picture) -> Result<Vec<u8>> {
    encoder.always_lossy().encode(picture)
}

fn all_outcomes(files: &[Vec<u8>]) -> Result<Outcomes> {
    let mut all = Outcomes::new();
    for batch in files.chunks(4 * rayon::current_num_threads()) {
        for found in tasks::map(batch, |file| outcomes(file)) {
            all = merged(all, found?);
        }
    }
    Ok(all)
}

fn outcomes(file: &[u8]) -> Result<Outcomes> {
    let mut chunks = ChunkParser::default();
    chunks.push(file);
    let mut container = ContainerParser::new(&mut chunks, &Limits::default())?;
    let (mut decoder, mut all) = (AdaptiveDecoder::new(container.header())?, Outcomes::new());
    let start = || Findings {
        accounts: Accounts { outcomes: Some(Outcomes::new()), ..Accounts::default() },
        ..Findings::default()
    };
    while let Item::Gop(gop) = container.next()? {
        let slices = decoder.audit(&gop.colour(), start)?.into_iter().flat_map(|(_, slices)| slices);
        all = slices.filter_map(|slice| slice.accounts.outcomes).fold(all, merged);
        if !container.header().is_video() {
            break;
        }
    }
    Ok(all)
}

fn merged(a: Outcomes, b: Outcomes) -> Outcomes {
    let (mut large, small) = if a.len() < b.len() { (b, a) } else { (a, b) };
    for (contexts, [no, yes]) in small {
        let counts = large.entry(contexts).or_default();
        *counts = [counts[0] + no, counts[1] + yes];
    }
    large
}
