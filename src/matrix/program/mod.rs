//! An integer matrix as a network of additions and shifts.
//!
//! Butterflies take out the rows' symmetries. Each entry that is left becomes a few signed powers of
//! two, and the pair of terms that occurs most often becomes a sum of its own, until none occurs twice.
//! The digits and the ties can go several ways, so small matrices are tried many times over. All that is
//! done again with each signal's multiples made first, and the cheapest network wins.

mod c_source;
mod digits;
mod factoring;
mod inverse;
mod lifting;
mod lifting_source;
mod listing;
mod multiples;
mod network;
mod sharing;

use std::collections::BTreeSet;

use super::square::Matrix;
use crate::Result;
use digits::Digits;
pub use lifting::Lifting;
use network::{Network, Term};

/// Rows with more pairs of terms than this, about those of a dense 80 x 80 matrix, share none.
const MOST_PAIRS: usize = 1 << 21;

/// Trials end when they have counted this many pairs, or at their own limit.
const PAIRS_IN_TRIALS: usize = 1 << 17;
const MOST_TRIALS: usize = 256;

/// A multiplication by an integer matrix that only adds, subtracts and shifts.
///
/// ```
/// use orthocodec::matrix::{Program, Spec};
///
/// let program = Program::new(&"hadamard".parse::<Spec>()?.matrix(8)?);
/// assert_eq!((program.additions(), program.shifts()), (24, 0));
/// assert!(program.to_c().contains("void forward(const int32_t *in, int32_t *out)"));
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program {
    integers: Vec<i32>,
    network: Network,
    matrix: Matrix,
}

/// A row as entries, each with the signal that it multiplies.
type Form = Vec<(i32, usize)>;

impl Program {
    /// For the matrix's [own integers](Matrix::own_integers), or else its [integer form](Matrix::integer_form).
    pub fn new(matrix: &Matrix) -> Self {
        let integers = matrix.own_integers().map_or_else(|| matrix.integer_form(), <[i32]>::to_vec);
        let network = network_of(matrix.size(), &integers);
        Self { matrix: matrix.clone(), integers, network }
    }

    /// The additions and subtractions. An output that is negated at the end adds none: like a row's length, its
    /// sign goes into a codec's quantiser. So the count is the same whatever the signs of the rows are.
    pub fn additions(&self) -> usize {
        self.network.sums.len()
    }

    /// The shifts. One value shifted by one amount counts once.
    pub fn shifts(&self) -> usize {
        shifts(&self.network)
    }

    /// No output overflows 32 bits while every input lies within this of zero.
    pub fn input_limit(&self) -> i32 {
        i32::MAX / growth(self.network.inputs, &self.integers)
    }
}

/// The C source of a matrix's [`Program`] or of its [`Lifting`], for samples of `depth` bits or else the default.
pub fn program_source(matrix: &Matrix, is_lifting: bool, depth: Option<u32>) -> Result<String> {
    match depth {
        _ if is_lifting => Ok(Lifting::at_depth(matrix, depth.unwrap_or(listing::USUAL_DEPTH))?.to_c()),
        Some(depth) => Program::new(matrix).to_c_at_depth(depth),
        None => Ok(Program::new(matrix).to_c()),
    }
}

/// The most that an output of a matrix can be, in multiples of the largest input.
fn growth(size: usize, integers: &[i32]) -> i32 {
    integers.chunks_exact(size).map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(1, i32::max)
}

fn network_of(size: usize, integers: &[i32]) -> Network {
    let (mut folded, mut forms) = (Network::new(size), vec![Form::new(); size]);
    let rows = integers.chunks_exact(size).enumerate().collect();
    fold(&mut folded, rows, &(0..size).collect::<Vec<_>>(), &mut forms);

    let by_digits = cheapest(&folded, &forms);
    multiples::make(&mut folded, &mut forms);
    cheaper(by_digits, cheapest(&folded, &forms))
}

fn negations(network: &Network) -> usize {
    network.outputs.iter().filter(|output| output.negative).count()
}

fn shifts(network: &Network) -> usize {
    let terms = network.sums.iter().flatten().chain(&network.outputs).filter(|term| term.shift > 0);
    terms.map(|term| (term.signal, term.shift)).collect::<BTreeSet<_>>().len()
}

fn cheaper(best: Network, other: Network) -> Network {
    let cost = |network: &Network| (network.sums.len(), shifts(network), negations(network));
    if cost(&other) < cost(&best) { other } else { best }
}

/// The best of several ways to finish a network so that its outputs are the `forms`.
fn cheapest(start: &Network, forms: &[Form]) -> Network {
    let terms = |trial: usize| {
        let mut digits = Digits::new(trial as u64);
        forms.iter().map(|form| digits.terms(form)).collect::<Vec<Vec<Term>>>()
    };
    let pairs: usize = terms(0).iter().map(|row| row.len() * row.len() / 2).sum();
    let trial = |trial: usize| {
        let (mut network, mut rows) = (start.clone(), terms(trial));
        if pairs <= MOST_PAIRS {
            sharing::share(&mut network, &mut rows, trial as u64);
        }
        network.finish(rows)
    };
    (1..MOST_TRIALS.min(PAIRS_IN_TRIALS / pairs.max(1))).map(trial).fold(trial(0), cheaper)
}

/// Fills in the `forms` of some numbered rows over `signals`. While every row is even or odd about its
/// middle, the even ones take sums of mirrored signals and the odd ones differences, each half as long.
fn fold(network: &mut Network, rows: Vec<(usize, &[i32])>, signals: &[usize], forms: &mut [Form]) {
    let mirrors = |row: &[i32], sign: i32| row.iter().zip(row.iter().rev()).all(|(a, b)| *a == sign * b);
    let length = signals.len();
    if length < 2 || rows.len() < 2 || !rows.iter().all(|(_, row)| mirrors(row, 1) || mirrors(row, -1)) {
        for (index, row) in rows {
            forms[index] = row.iter().copied().zip(signals.iter().copied()).collect();
        }
        return;
    }
    for sign in [1, -1] {
        let mut butterfly = |at: usize| {
            let mirrored = Term { negative: sign < 0, ..Term::of(signals[length - 1 - at]) };
            network.add(Term::of(signals[at]), mirrored)
        };
        let mut half: Vec<usize> = (0..length / 2).map(&mut butterfly).collect();
        half.extend((sign > 0 && length % 2 == 1).then_some(signals[length / 2]));
        let own = rows.iter().filter(|(_, row)| mirrors(row, sign));
        fold(network, own.map(|&(index, row)| (index, &row[..half.len()])).collect(), &half, forms);
    }
}

/// Scrambles a number, differently for each seed, to break ties.
fn scramble(number: u64, seed: u64) -> u64 {
    let mixed = (number ^ seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Spec;

    #[test]
    fn the_network_gives_each_column_of_the_matrix_and_its_transpose_each_row() {
        let cases = [
            ("dct", 2),
            ("dtt", 7),
            ("dst7", 12),
            ("haar", 16),
            ("sdct", 8),
            ("h264", 8),
            ("hevc", 8),
            ("identity", 3),
            ("dst7", 120),
        ];
        for (name, size) in cases {
            let Program { integers, network, .. } =
                Program::new(&name.parse::<Spec>().unwrap().matrix(size).unwrap());
            let back = network.transposed();
            assert!(back.sums.len() <= network.sums.len(), "{name}");
            for at in 0..size {
                let column: Vec<i32> = integers[at..].iter().step_by(size).copied().collect();
                assert_eq!(response(&network, at), column, "{name}, column {at}");
                assert_eq!(response(&back, at), integers[at * size..][..size], "{name}, row {at}");
            }
        }
    }

    /// To an impulse at one input.
    fn response(network: &Network, input: usize) -> Vec<i32> {
        let value = |signals: &[i32], term: &Term| {
            (1 - 2 * i32::from(term.negative)) * (signals[term.signal] << term.shift)
        };
        let mut signals: Vec<i32> = (0..network.inputs).map(|at| i32::from(at == input)).collect();
        for [a, b] in &network.sums {
            assert!(!a.negative, "it negates for free");
            signals.push(value(&signals, a) + value(&signals, b));
        }
        network.outputs.iter().map(|output| value(&signals, output)).collect()
    }
}
