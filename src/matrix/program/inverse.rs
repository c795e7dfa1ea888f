//! The way back from an integer matrix's coefficients, as codecs take it: `x = sum_k basis_k * y_k / divisor_k`.
//! The basis vectors are integers, and the divisions go into the quantiser.

use crate::matrix::square::Matrix;
use crate::matrix::vector::{dot, largest_magnitude};

/// A matrix that is this near to orthogonal is inverted by its transpose, as the standards' matrices are.
pub(super) const NEARLY_ORTHOGONAL: f64 = 0.01;

/// An exact basis vector is looked for with a smallest entry of up to this.
const LARGEST_UNIT: u32 = 64;

#[derive(Clone, Debug)]
pub(super) struct Inverse {
    /// One vector after another.
    pub basis: Vec<i32>,
    pub divisors: Vec<i64>,
    /// The largest entry of the way there and back, less the identity.
    pub error: f64,
}

impl Inverse {
    /// `integers` are the matrix's rows, each at a scale of its own.
    pub fn new(matrix: &Matrix, integers: &[i32]) -> Self {
        let size = matrix.size();
        let basis = match matrix.orthogonality_error() < NEARLY_ORTHOGONAL {
            true => integers.to_vec(),
            false => matrix.synthesis_entries().chunks_exact(size).flat_map(in_integers).collect(),
        };
        let (mut divisors, mut round_trip) = (Vec::new(), vec![0.0; size * size]);
        for (row, vector) in integers.chunks_exact(size).zip(basis.chunks_exact(size)) {
            let divisor = row.iter().zip(vector).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum::<i64>();
            // Rounding can leave nothing of a nearly singular matrix's product. The error then shows it.
            let divisor = if divisor == 0 { 1 } else { divisor };
            for (sums, &entry) in round_trip.chunks_exact_mut(size).zip(vector) {
                let share = f64::from(entry) / divisor as f64;
                sums.iter_mut().zip(row).for_each(|(sum, &other)| *sum += share * f64::from(other));
            }
            divisors.push(divisor);
        }
        round_trip.iter_mut().step_by(size + 1).for_each(|entry| *entry -= 1.0);
        Self { basis, divisors, error: largest_magnitude(&round_trip) }
    }

    /// The matrix whose columns are the basis vectors.
    pub fn rows(&self) -> Vec<i32> {
        let size = self.divisors.len();
        (0..size * size).map(|at| self.basis[at % size * size + at / size]).collect()
    }
}

/// The vector in small integers if it has their proportions, or else rounded at the scale of the paper's integer form.
fn in_integers(vector: &[f64]) -> Vec<i32> {
    let largest = largest_magnitude(vector);
    let smallest = vector
        .iter()
        .map(|entry| entry.abs())
        .filter(|&entry| entry > 1e-9 * largest)
        .fold(largest, f64::min);
    let is_whole = |scale: &f64| {
        largest * scale <= f64::from(i16::MAX)
            && vector.iter().all(|entry| (entry * scale - (entry * scale).round()).abs() < 1e-7)
    };
    let exact = (1..=LARGEST_UNIT).map(|unit| f64::from(unit) / smallest).find(is_whole);
    let scale = exact.unwrap_or(64.0 * (vector.len() as f64 / dot(vector, vector)).sqrt());
    vector.iter().map(|entry| (entry * scale).round() as i32).collect()
}
