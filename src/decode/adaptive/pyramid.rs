//! The order of a run's frames. The last is predicted from the run before; then the middle one of
//! any stretch between two finished frames is predicted from both.
//!
//! In a key run the last is the key frame. Of the frames before it, the one a quarter of the way along is
//! predicted from it alone, and so on back to the first.

use super::frame::Reference;
use crate::tasks;

/// A frame's place in its run.
#[derive(Clone, Copy)]
pub(crate) struct Position<'a> {
    /// `None` for a key frame.
    pub references: Option<[&'a Reference; 2]>,
    /// Frames from this one to each reference.
    pub distances: [i32; 2],
}

/// Calls `code` on every frame, in parallel where they are independent, and returns the last one.
/// `frames` are in display order. Without a `previous` frame they are a key run.
pub(crate) fn code_run<T: Send>(
    previous: Option<&Reference>,
    frames: &mut [T],
    code: &(impl Fn(&mut T, Position) -> Reference + Sync),
) -> Option<Reference> {
    let distance = -(frames.len() as i32);
    let (last, between) = frames.split_last_mut()?;
    let last =
        code(last, Position { references: previous.map(|previous| [previous; 2]), distances: [distance; 2] });
    match previous {
        Some(previous) => code_between([previous, &last], between, code),
        None => code_leading(&last, between, code),
    }
    Some(last)
}

/// The frame between two finished ones that is coded first, if there is any.
pub(crate) fn middle(start: usize, end: usize) -> Option<usize> {
    (end > start + 1).then(|| (start + end).div_ceil(2))
}

/// Which of so many frames before a finished one is coded first, from 0.
pub(crate) fn leader(frames: usize) -> usize {
    frames / 4
}

fn code_leading<T: Send>(
    end: &Reference,
    frames: &mut [T],
    code: &(impl Fn(&mut T, Position) -> Reference + Sync),
) {
    let (before, rest) = frames.split_at_mut(leader(frames.len()));
    let distances = [rest.len() as i32; 2];
    let Some((leader, after)) = rest.split_first_mut() else { return };
    let leader = code(leader, Position { references: Some([end; 2]), distances });
    tasks::join(&mut || code_between([&leader, end], after, code), &mut || {
        code_leading(&leader, before, code)
    });
}

fn code_between<T: Send>(
    ends: [&Reference; 2],
    frames: &mut [T],
    code: &(impl Fn(&mut T, Position) -> Reference + Sync),
) {
    let Some(first) = middle(0, frames.len() + 1) else { return };
    let (before, rest) = frames.split_at_mut(first - 1);
    let Some((middle, after)) = rest.split_first_mut() else { return };
    let distances = [-(before.len() as i32) - 1, after.len() as i32 + 1];
    let middle = code(middle, Position { references: Some(ends), distances });
    tasks::join(&mut || code_between([ends[0], &middle], before, code), &mut || {
        code_between([&middle, ends[1]], after, code)
    });
}
