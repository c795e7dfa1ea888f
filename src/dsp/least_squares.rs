//! Least squares in integers: sums of products, and Gauss-Seidel steps towards their solution.

/// The largest magnitude of an observed value.
pub(crate) const VALUE_LIMIT: i32 = 1023;
/// The fraction bits of a weight.
pub(crate) const WEIGHT_BITS: u32 = 16;
const WEIGHT_LIMIT: i64 = 8 << WEIGHT_BITS;

/// The sums of the products of each two of `N` values.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Products<const N: usize>(pub [[i32; N]; N]);

impl<const N: usize> Products<N> {
    pub const ZERO: Self = Self([[0; N]; N]);

    /// Forgets `2^-memory` of the sums, and adds those of some observations.
    #[inline(always)]
    pub fn add(&mut self, memory: u32, observations: &[[i32; N]]) {
        for (i, row) in self.0.iter_mut().enumerate() {
            let mut sums = *row;
            for sum in &mut sums {
                *sum -= *sum >> memory;
            }
            for values in observations {
                // Hidden from the compiler, so that the loop that it vectorises is the inner one.
                let factor = std::hint::black_box(values[i]);
                for j in 0..N {
                    sums[j] += factor * values[j];
                }
            }
            *row = sums;
        }
    }

    /// Becomes the sum of five, in which the outer two count a quarter and the next two half.
    #[inline(always)]
    pub fn gather(&mut self, five: &[Self]) {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|index| &five[index].0.as_flattened()[..N * N]);
        for (i, sum) in self.0.as_flattened_mut().iter_mut().enumerate() {
            *sum = ((((a[i] + e[i]) >> 1) + b[i] + d[i]) >> 1) + c[i];
        }
    }

    /// One sweep for the weights that predict each of the first values from those before it, and from
    /// all that come after the last of them. `ridge` draws the weights towards zero.
    #[inline(always)]
    pub fn improve(&self, ridge: i32, weights: &mut [[i32; N]]) {
        let targets = weights.len();
        for (i, row) in self.0.iter().enumerate() {
            for target in if i < targets { i + 1 } else { 0 }..targets {
                let weights = &mut weights[target];
                weights[i] = nearer_weight(weights[i], (row[target], dot(row, weights)), row[i], ridge);
            }
        }
    }
}

/// One step of Gauss-Seidel, from a value's sums of products: with the target, with its prediction, and with itself.
#[inline(always)]
pub(crate) fn nearer_weight(weight: i32, (target, predicted): (i32, i64), square: i32, ridge: i32) -> i32 {
    let rest = (i64::from(target) << WEIGHT_BITS) - predicted - i64::from(ridge) * i64::from(weight);
    (i64::from(weight) + rest / i64::from(square + ridge)).clamp(-WEIGHT_LIMIT, WEIGHT_LIMIT) as i32
}

/// `N` is even. Each pair is read as one word, whose halves x86 multiplies without a shuffle.
#[inline(always)]
pub(crate) fn dot<const N: usize>(a: &[i32; N], b: &[i32; N]) -> i64 {
    let mut sum = 0;
    for (&a, &b) in a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0) {
        let (a, b): (i64, i64) = (bytemuck::cast(a), bytemuck::cast(b));
        sum += i64::from(a as i32) * i64::from(b as i32) + (a >> 32) * (b >> 32);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::noise;

    #[test]
    fn sweeps_find_the_weights_that_made_the_values() {
        let observe = |free: &[i16]| {
            let [a, b] = [free[0], free[1]].map(|value| 4 * i32::from(value));
            let first = a / 2 - b / 4;
            [first + i32::from(free[2]), 2 * (first + i32::from(free[2])) + b, a, b]
        };
        let mut products = Products::ZERO;
        let observations: Vec<_> = noise(1, 3 * 4000, 10).chunks(3).map(observe).collect();
        products.add(4, &observations);
        let mut weights = [[0; 4]; 2];
        (0..200).for_each(|_| products.improve(1, &mut weights));
        for (found, made) in weights.as_flattened().iter().zip([0.0, 0.0, 0.5, -0.25, 2.0, 0.0, 0.0, 1.0]) {
            assert!((f64::from(*found) / 65536.0 - made).abs() < 0.02, "{weights:?}");
        }
    }
}
