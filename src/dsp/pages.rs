//! Asking the system to back large buffers with large pages.
//!
//! The planes of a 9-megapixel picture are 14,000 small pages, and faulting them in takes a fifth of
//! the time that decoding does. No safe interface gives this advice for memory that a `Vec` owns.

/// Advises that memory not yet touched be given out in huge pages, where there are any.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn prefer_huge<T>(buffer: &mut [T]) {
    const HUGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE);
    let length = size_of_val(buffer).saturating_sub(skipped) / HUGE * HUGE;
    if length > 0 {
        // SAFETY: the range lies within a buffer that is borrowed exclusively, and this advice changes
        // neither its contents nor its protection. If it fails, the pages are merely small.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge<T>(_: &mut [T]) {}
