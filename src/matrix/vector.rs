//! Arithmetic on one row, in an order that is the same on every platform.

/// Four running sums, so that it vectorises without the order depending on the CPU.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[inline(always)]
pub(crate) fn add_multiple(sums: &mut [f64], times: f64, row: &[f64]) {
    sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += times * entry);
}

/// Scales a row to length one and returns the length it had, or `None` if it had none.
pub(super) fn normalise(row: &mut [f64]) -> Option<f64> {
    // Dividing by the largest entry first keeps the squares in range.
    let largest = Some(largest_magnitude(row)).filter(|largest| largest.is_normal())?;
    row.iter_mut().for_each(|entry| *entry /= largest);
    let length = dot(row, row).sqrt();
    row.iter_mut().for_each(|entry| *entry /= length);
    Some(largest * length)
}

pub(super) fn largest_magnitude(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |largest, x| x.abs().max(largest))
}
