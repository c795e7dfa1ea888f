//! Quasi-Newton minimisation (BFGS with a backtracking line search) in a few dozen unknowns.

use crate::matrix::dot;
use crate::tasks::cancel;

const MOST_ITERATIONS: usize = 60;

/// It stops when an iteration gains less than this share of the value.
const TOLERANCE: f64 = 2e-7;

/// No unknown moves further than this in one iteration.
const LONGEST_MOVE: f64 = 0.5;

/// The value and the gradient at a point, or `None` out of bounds.
type Function<'a> = &'a dyn Fn(&[f64]) -> Option<(f64, Vec<f64>)>;

/// A local minimum, reached from `point`.
pub(super) fn minimise(function: Function, mut point: Vec<f64>) -> Vec<f64> {
    let Some((mut value, mut gradient)) = function(&point) else { return point };
    let unknowns = point.len();
    let diagonal = |scale: f64| {
        (0..unknowns).map(|i| (0..unknowns).map(|j| scale * f64::from(i == j)).collect()).collect()
    };
    // An estimate of the inverse of the second derivatives.
    let mut inverse: Vec<Vec<f64>> = diagonal(0.1 / dot(&gradient, &gradient).sqrt().max(f64::MIN_POSITIVE));
    for _ in (0..MOST_ITERATIONS).take_while(|_| cancel::is_wanted()) {
        let direction: Vec<f64> = inverse.iter().map(|row| -dot(row, &gradient)).collect();
        let first = direction.iter().fold(1.0_f64, |length, part| length.min(LONGEST_MOVE / part.abs()));
        let attempt = |length: f64| {
            let next: Vec<f64> = point.iter().zip(&direction).map(|(x, part)| x + length * part).collect();
            let (lower, slope) = function(&next)?;
            (lower < value + 1e-4 * length * dot(&direction, &gradient)).then_some((next, lower, slope))
        };
        let mut lengths = std::iter::successors(Some(first), |length| Some(length / 3.0)).take(7);
        let Some((next, lower, slope)) = lengths.find_map(attempt) else { break };
        update(&mut inverse, &difference(&next, &point), &difference(&slope, &gradient));
        let gain = value - lower;
        (point, value, gradient) = (next, lower, slope);
        if gain < TOLERANCE * value.abs() {
            break;
        }
    }
    point
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Makes `inverse` take the last change of gradient to the last move, if the function curved upwards.
fn update(inverse: &mut [Vec<f64>], moved: &[f64], change: &[f64]) {
    let curvature = dot(moved, change);
    if curvature <= 0.0 {
        return;
    }
    let predicted: Vec<f64> = inverse.iter().map(|row| dot(row, change)).collect();
    let weight = 1.0 + dot(&predicted, change) / curvature;
    for (i, row) in inverse.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry += (weight * moved[i] * moved[j] - predicted[i] * moved[j] - moved[i] * predicted[j])
                / curvature;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_bottom_of_rosenbrocks_valley() {
        let valley = |point: &[f64]| {
            let (x, bend) = (point[0], point[1] - point[0] * point[0]);
            Some((
                (1.0 - x).powi(2) + 100.0 * bend * bend,
                vec![2.0 * (x - 1.0) - 400.0 * x * bend, 200.0 * bend],
            ))
        };
        let found = super::minimise(&valley, vec![-0.5, 1.0]);
        assert!(found.iter().all(|x| (x - 1.0).abs() < 1e-4), "{found:?}");
    }
}
