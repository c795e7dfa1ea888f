//! What every program's C source has: the range of its inputs, the widths of its stages, and test vectors.

use std::fmt::{self, Write};

use super::scramble;
use crate::{Error, Result};

/// The depth of the inputs, unless another is named.
pub(super) const USUAL_DEPTH: u32 = 8;

const LARGEST_DEPTH: u32 = 24;

/// Test vectors take so many rows to their largest output, and so many more are random.
const EXTREME_VECTORS: usize = 8;
const RANDOM_VECTORS: u64 = 4;

/// The largest magnitude of a sample of this depth, and of a difference between two. `most` is the program's own limit.
pub(super) fn input_range(depth: u32, most: i32) -> Result<i32> {
    match deepest(most) {
        deepest if (1..=deepest).contains(&depth) => Ok((1 << depth) - 1),
        deepest => Err(Error::parameter(format!(
            "this program holds inputs of 1 to {deepest} bits in 32, not of {depth}"
        ))),
    }
}

pub(super) fn deepest(most: i32) -> u32 {
    (most.unsigned_abs() + 1).ilog2().min(LARGEST_DEPTH)
}

/// In two's complement, for values up to this magnitude.
pub(super) fn width(magnitude: u64) -> u32 {
    1 + u64::BITS - magnitude.leading_zeros()
}

/// The sums of a program by stage. One in stage `s` takes values from stages before `s`, and the inputs are stage 0.
#[derive(Default)]
pub(super) struct Stages(Vec<(usize, u32)>);

impl Stages {
    /// Counts a sum, and gives the remark for its line.
    pub fn add(&mut self, stage: usize, bits: u32) -> String {
        self.0.resize(self.0.len().max(stage), (0, 0));
        let (count, widest) = &mut self.0[stage - 1];
        (*count, *widest) = (*count + 1, bits.max(*widest));
        format!("// stage {stage}, {bits} bits")
    }

    /// Stages that follow each other with the same width share a row.
    pub fn write(&self, source: &mut String, [input_bits, output_bits]: [u32; 2]) -> fmt::Result {
        writeln!(source, "//   Stage         Sums  Bits\n//   in                  {input_bits:4}")?;
        let mut first = 1;
        for run in self.0.chunk_by(|a, b| a.1 == b.1) {
            let name = if run.len() == 1 {
                first.to_string()
            } else {
                format!("{first} to {}", first + run.len() - 1)
            };
            let sums: usize = run.iter().map(|stage| stage.0).sum();
            writeln!(source, "//   {name:12}{sums:6}  {:4}", run[0].1)?;
            first += run.len();
        }
        writeln!(source, "//   out                 {output_bits:4}")
    }
}

/// An impulse, the inputs with the signs of some rows at full range, and random ones.
pub(super) fn test_inputs(
    size: usize,
    range: i32,
    is_negative: &dyn Fn(usize, usize) -> bool,
) -> Vec<Vec<i32>> {
    let impulse = (0..size).map(|at| i32::from(at == 0)).collect();
    let extreme =
        |row: usize| (0..size).map(|at| if is_negative(row, at) { -range } else { range }).collect();
    let random = |seed: u64| {
        (0..size as u64).map(|at| (scramble(at, seed + 1) % (2 * range as u64 + 1)) as i32 - range).collect()
    };
    let extremes = (0..size).step_by(size.div_ceil(EXTREME_VECTORS)).map(extreme);
    [impulse, vec![-range; size]].into_iter().chain(extremes).chain((0..RANDOM_VECTORS).map(random)).collect()
}

/// Each input of a function with its output.
pub(super) type TestVectors = Vec<[Vec<i32>; 2]>;

/// The vectors of `forward` and of `inverse`, and a `main` that checks them.
pub(super) fn write_self_test(source: &mut String, size: usize, vectors: [TestVectors; 2]) -> fmt::Result {
    writeln!(
        source,
        "\n// Test vectors: an input, then its output. cc -DSELF_TEST checks them.\n#ifdef SELF_TEST"
    )?;
    writeln!(source, "#include <stdio.h>\n#include <string.h>")?;
    let count = vectors[0].len();
    for (name, vectors) in ["forward", "inverse"].into_iter().zip(vectors) {
        writeln!(source, "\nstatic const int32_t {name}_vectors[{count}][2][{size}] = {{")?;
        for vector in vectors {
            let [input, output] = vector.map(|numbers| listed(&numbers));
            writeln!(source, "    {{{input},\n     {output}}},")?;
        }
        writeln!(source, "}};")?;
    }
    writeln!(
        source,
        "
int main(void)
{{
    int wrong = 0;
    for (int v = 0; v < {count}; v++) {{
        int32_t out[{size}];
        forward(forward_vectors[v][0], out);
        wrong += memcmp(out, forward_vectors[v][1], sizeof out) != 0;
        inverse(inverse_vectors[v][0], out);
        wrong += memcmp(out, inverse_vectors[v][1], sizeof out) != 0;
    }}
    printf(\"%d of {} vectors are wrong\\n\", wrong);
    return wrong != 0;
}}
#endif",
        2 * count
    )
}

/// As an initialiser.
pub(super) fn listed(numbers: &[impl ToString]) -> String {
    format!("{{{}}}", numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
}
