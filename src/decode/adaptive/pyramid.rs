//! The coding order of a GOP, a pyramid of hierarchical B-frames. The last frame is predicted from the GOP before;
//! then the middle one of any stretch between two finished frames is predicted from both.
//!
//! In a key GOP the last is the key frame. Of the frames before it, the one a quarter of the way along is
//! predicted from it alone, and so on back to the first.

use crate::tasks::{self, cancel};

/// A frame's place in its GOP. `R` is what a finished frame leaves to others.
pub(crate) struct Position<'a, R> {
    /// `None` for a key frame.
    pub references: Option<[&'a R; 2]>,
    /// Frames from this one to each reference.
    pub distances: [i32; 2],
}

/// Calls `code` on every frame, in parallel where they are independent, and returns the last one.
/// `frames` are in display order. Without a `previous` frame they are a key GOP.
pub(crate) fn code_gop<T: Send, R: Sync>(
    previous: Option<&R>,
    frames: &mut [T],
    code: &(impl Fn(&mut T, Position<R>) -> R + Sync),
) -> Option<R> {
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

fn code_leading<T: Send, R: Sync>(
    end: &R,
    frames: &mut [T],
    code: &(impl Fn(&mut T, Position<R>) -> R + Sync),
) {
    let (before, rest) = frames.split_at_mut(frames.len() / 4);
    let distances = [rest.len() as i32; 2];
    let Some((leader, after)) = rest.split_first_mut().filter(|_| cancel::is_wanted()) else { return };
    let leader = code(leader, Position { references: Some([end; 2]), distances });
    tasks::join(&mut || code_between([&leader, end], after, code), &mut || {
        code_leading(&leader, before, code)
    });
}

fn code_between<T: Send, R: Sync>(
    ends: [&R; 2],
    frames: &mut [T],
    code: &(impl Fn(&mut T, Position<R>) -> R + Sync),
) {
    let (before, rest) = frames.split_at_mut(frames.len() / 2);
    let Some((middle, after)) = rest.split_first_mut().filter(|_| cancel::is_wanted()) else { return };
    let distances = [-(before.len() as i32) - 1, after.len() as i32 + 1];
    let middle = code(middle, Position { references: Some(ends), distances });
    tasks::join(&mut || code_between([ends[0], &middle], before, code), &mut || {
        code_between([&middle, ends[1]], after, code)
    });
}
