//! A PSNR beyond the finest step of the lossy coders, whose working samples have 12 bits. The samples are rounded to
//! fewer levels, and those are kept without loss.

use super::Setup;
use super::aim::{Goal, aim};
use super::distortion::Distortion;
use super::policy::FileContent;
use super::reshaper::Reshaper;
use crate::format::reshaping::Reshaping;
use crate::{Effort, Encoder, Error, ErrorKind, Picture, Result, Step, Target};

/// The search is for a step, which stands for levels so many times that far apart: from 1 sample on.
const SPACING: f64 = 4.0;

/// Gives each frame in turn to its argument.
pub(super) type EachFrame<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&Picture)) -> Result<()>;

impl Encoder {
    /// What to code with after the `lossy` setup gave this `error`, which stands if there is no such way.
    pub(super) fn near_lossless(&self, lossy: &Setup, error: Error, each_frame: EachFrame) -> Result<Setup> {
        let (description, peak) = (&lossy.header.description, lossy.header.description.format.peak());
        let is_possible = error.kind() == ErrorKind::Limit && peak > 255 && self.may_be_lossless(lossy);
        let (Target::Psnr(db), true) = (self.target, is_possible) else { return Err(error) };
        // The error of even levels is their spacing over the root of 12.
        let first =
            Step::nearest(12f64.sqrt() * f64::from(peak) * libm::pow(10.0, -(db + 0.05) / 20.0) / SPACING);
        let (_, reshaping) = aim(Goal::Psnr(db), first, |step| {
            let reshaping =
                Reshaping::new((f64::from(peak) / (SPACING * step.get())).ceil() as u16, &[0, peak]);
            let (reshaper, mut distortion) = (Reshaper::new(&reshaping, false, peak), Distortion::default());
            each_frame(&mut |frame| {
                let (mut rounded, outliers) = reshaper.forward(frame);
                reshaper.restore(&mut rounded, &outliers);
                distortion.add(frame, &rounded);
            })?;
            Ok((distortion.psnr(), reshaping))
        })?;
        // Mixing would take ten times as long to open as a lossy file does.
        let effort = if lossy.preset.effort == Effort::Best { Effort::Best } else { Effort::Fast };
        let mut setup = self
            .clone()
            .effort(effort)
            .target(Target::Lossless)
            .setup(description.clone(), FileContent::Unknown)?;
        setup.header.tools.reshaping = Some(reshaping);
        Ok(setup)
    }
}
