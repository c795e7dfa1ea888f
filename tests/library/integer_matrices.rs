//! Published approximations, the search for new ones, and their programs.

use orthocodec::lab::{Aim, Approximation, Approximator, Proof};
use orthocodec::matrix::{Matrix, Program, Spec};

fn matrix(name: &str, size: usize) -> Matrix {
    name.parse::<Spec>().unwrap().matrix(size).unwrap()
}

fn product(a: &[i32], b: &[i32]) -> i32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Checks that the result is of small integers in orthogonal rows.
#[track_caller]
fn approximate(target: &Matrix, max_entry: u32, aim: Aim) -> Approximation {
    let found = Approximator::new(max_entry).unwrap().aim(aim).approximate(target, |_, _| {}).unwrap();
    let rows: Vec<&[i32]> = found.matrix.own_integers().unwrap().chunks(target.size()).collect();
    for (index, row) in rows.iter().enumerate() {
        assert!(row.iter().all(|entry| entry.unsigned_abs() <= max_entry), "{row:?}");
        assert!(rows[..index].iter().all(|other| product(row, other) == 0), "{rows:?}");
    }
    found
}

#[test]
fn figures_of_merit_are_the_literatures() {
    let dct = matrix("dct", 8);
    for (name, energy, mse, gain) in [
        ("hevc", 0.0020, 0.0000, 8.8248),
        ("lo", 0.8695, 0.0061, 8.3902),
        ("rdct", 1.7945, 0.0098, 8.1827),
        ("bas2008", 5.9294, 0.0238, 8.1194),
        ("mrdct", 8.6592, 0.0594, 7.3326),
        ("sdct", 3.3158, 0.0207, 6.0261),
    ] {
        let matrix = matrix(name, 8);
        let found = [
            matrix.total_error_energy(&dct).unwrap(),
            matrix.mse(&dct, 0.95).unwrap(),
            matrix.coding_gain_by_rows(0.95),
        ];
        assert!(
            found.iter().zip([energy, mse, gain]).all(|(a, b)| (a - b).abs() < 1e-4),
            "{name}: {found:?}"
        );
    }
    assert!((matrix("sdct", 8).coding_gain(0.95) - 6.2819).abs() < 1e-4);
    assert!(dct.total_error_energy(&matrix("dct", 4)).is_err());
}

#[test]
fn programs_need_no_more_additions_than_the_published_ones() {
    for (name, additions) in
        [("mrdct", 14), ("bas2008", 18), ("rdct", 22), ("lo", 24), ("sdct", 24), ("h264", 32), ("hevc", 50)]
    {
        let found = Program::new(&matrix(name, 8)).additions();
        assert!(found <= additions, "{name}: {found}");
    }
    assert_eq!(Program::new(&matrix("lo", 8)).shifts(), 2);
}

#[test]
fn the_search_finds_the_published_matrices_and_proves_them_best() {
    for (max_entry, name) in [(1, "rdct"), (2, "lo")] {
        let found = approximate(&matrix("dct", 8), max_entry, Aim::Error);
        assert!(found.matrix.total_error_energy(&matrix(name, 8)).unwrap() < 1e-12, "{found:?}");
        assert_eq!(found.proof, Proof::Best);
    }
}

/// Every matrix with orthogonal rows that can follow `chosen`, in every order.
fn every_matrix(rows: &[Vec<i32>], chosen: &mut Vec<i32>, visit: &mut dyn FnMut(&Matrix)) {
    let Some(size) = rows.first().map(Vec::len) else {
        let entries: Vec<f64> = chosen.iter().map(|&entry| entry.into()).collect();
        return Matrix::from_rows(entries.len().isqrt(), entries).iter().for_each(visit);
    };
    for row in rows {
        let rest: Vec<Vec<i32>> = rows.iter().filter(|other| product(row, other) == 0).cloned().collect();
        chosen.extend(row);
        every_matrix(&rest, chosen, visit);
        chosen.truncate(chosen.len() - size);
    }
}

#[test]
fn what_is_proven_best_is_the_best_of_every_matrix() {
    for (size, max_entry) in [(2, 9), (3, 4), (4, 2), (5, 1)] {
        let base: i32 = 2 * max_entry + 1;
        let row = |code: i32| (0..size).map(|at| code / base.pow(at as u32) % base - max_entry).collect();
        let rows: Vec<Vec<i32>> = (0..base.pow(size as u32) / 2).map(row).collect();
        let targets = ["dct", "dst7", "hahn:0.5,3"].map(|name| matrix(name, size));
        let (mut least, mut highest) = ([f64::MAX; 3], f64::MIN);
        every_matrix(&rows, &mut Vec::new(), &mut |matrix| {
            for (least, target) in least.iter_mut().zip(&targets) {
                *least = matrix.total_error_energy(target).map_or(*least, |error| error.min(*least));
            }
            highest = if matrix.size() == size { highest.max(matrix.coding_gain(0.95)) } else { highest };
        });
        for (least, target) in least.iter().zip(&targets) {
            let found = approximate(target, max_entry as u32, Aim::Error);
            assert_eq!(found.proof, Proof::Best);
            assert!((found.matrix.total_error_energy(target).unwrap() - least).abs() < 1e-7, "{found:?}");
        }
        let found = approximate(&targets[1], max_entry as u32, Aim::Gain);
        assert_eq!(found.proof, Proof::Best);
        assert!((found.matrix.coding_gain(0.95) - highest).abs() < 1e-7, "{found:?}");
    }
}

#[test]
fn a_target_of_small_integers_is_its_own_best() {
    for name in ["hadamard", "haar", "identity"] {
        let found = approximate(&matrix(name, 16), 2, Aim::Error);
        assert_eq!(
            (found.matrix.own_integers(), found.proof),
            (matrix(name, 16).own_integers(), Proof::Best)
        );
    }
}

#[test]
fn a_search_that_cannot_be_finished_says_so_and_still_beats_a_smaller_limit() {
    let [small, large] = [1, 30].map(|max_entry| approximate(&matrix("dct", 7), max_entry, Aim::Gain));
    assert_eq!((small.proof, large.proof), (Proof::Best, Proof::None));
    assert!(large.matrix.coding_gain(0.95) > small.matrix.coding_gain(0.95));
}
