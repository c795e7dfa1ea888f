//! Learning, on sources whose best transform is known.

use std::path::Path;

use orthocodec::lab::{Learned, Learner, Space};
use orthocodec::matrix::{Matrix, Spec};
use orthocodec::{Picture, PixelFormat, Samples};

use crate::scenes::Chance;

fn matrix(spec: &str, size: usize) -> Matrix {
    spec.parse::<Spec>().unwrap().matrix(size).unwrap()
}

/// Each block is a few of the basis blocks of `truth`, the lower ones more often and more strongly.
fn drawn_with(truth: &Matrix, seed: u64) -> Picture {
    const SIDE: usize = 144;
    let (size, mut chance) = (truth.size(), Chance(seed));
    let mut samples = vec![128.0; SIDE * SIDE];
    for corner in (0..SIDE).step_by(size).flat_map(|y| (0..SIDE).step_by(size).map(move |x| y * SIDE + x)) {
        for _ in 0..size {
            let [across, down] = [(); 2].map(|()| chance.below(size).min(chance.below(size)));
            let amplitude = (chance.below(201) as f64 - 100.0) * size as f64 / (6 + across + down) as f64;
            for (x, y) in (0..size * size).map(|at| (at % size, at / size)) {
                samples[corner + y * SIDE + x] += amplitude * truth.row(across)[x] * truth.row(down)[y];
            }
        }
    }
    Picture::new(
        SIDE,
        SIDE,
        PixelFormat::GREY8,
        Samples::U8(samples.iter().map(|sample| sample.round() as u8).collect()),
    )
    .unwrap()
}

fn learn(learner: Learner, truth: &Matrix, inputs: u64) -> Learned {
    let open = |path: &Path| Some(drawn_with(truth, path.to_str()?.parse().ok()?).into());
    learner.learn((1..=inputs).map(|seed| seed.to_string().into()).collect(), open, |_, _| {}).unwrap()
}

fn distance(a: &Matrix, b: &Matrix) -> f64 {
    a.rows().flatten().zip(b.rows().flatten()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn learning_finds_the_matrix_that_made_the_pictures() {
    for (spec, size, space) in
        [("nodes:0,2,3,5,6,9/1,3,4,2,3,1", 6, Space::Weighted), ("prime", 8, Space::Values)]
    {
        let truth = matrix(spec, size);
        let learned = learn(Learner::new().size(size).space(space), &truth, 8);
        assert!(distance(&truth, &matrix("dct", size)) > 0.1);
        assert!(distance(&truth, &learned.matrices()[0]) < 0.02, "{spec}: {:?}", learned.matrices());
        assert_eq!(learned.matrices()[0].values().is_some(), space == Space::Values);
        assert!(
            learned.bd_rate().unwrap() < -5.0 && learned.to_string().contains("It beats the DCT"),
            "{learned}"
        );
    }
}

#[test]
fn learning_says_so_when_nothing_beats_the_dct() {
    let learned = learn(Learner::new().size(4), &matrix("dct", 4), 8);
    assert!(learned.to_string().contains("Nothing that was learned beats the DCT"), "{learned}");
}

#[test]
fn inputs_that_cannot_be_read_are_neither_fitted_nor_held_out() {
    let truth = matrix("dst7", 4);
    let open = |path: &Path| Some(drawn_with(&truth, path.to_str()?.parse().ok()?).into());
    let inputs = ["1", "2", "a", "b", "c", "d", "e"].map(Into::into).to_vec();
    let learned = Learner::new().size(4).learn(inputs, open, |_, _| {}).unwrap();
    assert!(learned.to_string().starts_with("Fitted to 1 picture. Held out: 1 picture"), "{learned}");
}

#[test]
fn a_seed_gives_the_same_matrix_on_any_number_of_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| learn(Learner::new().size(4).seed(7), &matrix("dst7", 4), 1).matrices().to_vec())
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_learned_set_keeps_the_dct_and_gains_the_matrix_that_made_the_pictures() {
    let truth = matrix("nodes:0,1,3,4/1,3,4,5", 4);
    let learned = learn(Learner::new().size(4).count(2), &truth, 2);
    let [first, second] = learned.matrices() else { panic!("{:?}", learned.matrices()) };
    assert_eq!(first, &matrix("dct", 4));
    assert!(distance(second, &truth) < distance(&matrix("dst7", 4), &truth) / 2.0, "{second:?}");
    assert!(learned.bd_rate().unwrap() < 0.0, "{learned}");
}
