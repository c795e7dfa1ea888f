//! A [`Program`] in C.

use std::fmt::{self, Write};

use super::inverse::Inverse;
use super::listing::{self, Stages, TestVectors, USUAL_DEPTH};
use super::network::{Network, Term};
use super::{Program, growth, network_of, shifts};
use crate::Result;

impl Program {
    /// C99 source of `void forward(const int32_t *in, int32_t *out)`, and of `inverse` with the same signature. Comments
    /// give the matrix, the counts and the range of input. The widths of the stages and the test vectors are for samples
    /// of 8 bits, or as many as fit.
    pub fn to_c(&self) -> String {
        let inverse = Inverse::new(&self.matrix, &self.integers);
        self.source(&inverse, (1 << USUAL_DEPTH.min(listing::deepest(self.shared_limit(&inverse)))) - 1)
    }

    /// The same for samples of `depth` bits, or differences between them. Fails if outputs would not fit 32 bits.
    pub fn to_c_at_depth(&self, depth: u32) -> Result<String> {
        let inverse = Inverse::new(&self.matrix, &self.integers);
        Ok(self.source(&inverse, listing::input_range(depth, self.shared_limit(&inverse))?))
    }

    /// The largest input that suits both functions.
    fn shared_limit(&self, inverse: &Inverse) -> i32 {
        self.input_limit().min(i32::MAX / growth(self.network.inputs, &inverse.rows()))
    }

    fn source(&self, inverse: &Inverse, range: i32) -> String {
        let (mut source, size) = (String::new(), self.network.inputs);
        let vectors = [&self.integers, &inverse.rows()].map(|rows| test_vectors(size, rows, range));
        // Writing to a string cannot fail.
        let _ = (self.write_forward(&mut source, range))
            .and_then(|()| self.write_inverse(&mut source, inverse, range))
            .and_then(|()| listing::write_self_test(&mut source, size, vectors));
        source
    }

    fn write_forward(&self, source: &mut String, range: i32) -> fmt::Result {
        let (additions, shifts, limit) = (self.additions(), self.shifts(), self.input_limit());
        writeln!(
            source,
            "// out[k] is row k of this matrix times in. Additions: {additions}. Shifts: {shifts}.\n//"
        )?;
        write_matrix(source, self.network.inputs, &self.integers)?;
        writeln!(
            source,
            "//\n\
             // Inputs from -{limit} to {limit} cannot overflow: an output is at most {} times the largest.\n\
             // The sums are unsigned, so shifting and wrapping are defined. in and out may be one array.\n\n\
             #include <stdint.h>\n",
            growth(self.network.inputs, &self.integers)
        )?;
        write_function(source, "forward", &self.network, range)
    }

    fn write_inverse(&self, source: &mut String, inverse: &Inverse, range: i32) -> fmt::Result {
        let (size, is_transpose) = (self.network.inputs, inverse.basis == self.integers);
        let network = if is_transpose {
            self.network.transposed()
        } else {
            network_of(size, &inverse.basis).transposed()
        };
        let (which, additions) =
            (if is_transpose { "the transpose of that" } else { "this" }, network.sums.len());
        writeln!(
            source,
            "\n// inverse multiplies by {which} matrix. Additions: {additions}. Shifts: {}.\n//",
            shifts(&network)
        )?;
        if !is_transpose {
            write_matrix(source, size, &inverse.rows())?;
            writeln!(source, "//")?;
        }
        let outcome = match inverse.error {
            ..1e-12 => "exactly".to_owned(),
            error => {
                format!("nearly: no entry of the product is off by over {error:.1e}")
            }
        };
        writeln!(
            source,
            "// First divide coefficient k by divisor k, as a codec does in its quantiser. But for the rounding of\n\
             // that division, the samples then come back {outcome}.\n\
             // Fraction bits in its inputs stay in its outputs. Each further bit of input adds one to every width.\n\
             #define INVERSE_DIVISORS {}\n",
            listing::listed(&inverse.divisors)
        )?;
        write_function(source, "inverse", &network, range)
    }
}

/// They come from the matrix, and not from the network that they test.
fn test_vectors(size: usize, rows: &[i32], range: i32) -> TestVectors {
    let with_output = |input: Vec<i32>| {
        let output =
            rows.chunks_exact(size).map(|row| row.iter().zip(&input).map(|(a, b)| a * b).sum()).collect();
        [input, output]
    };
    listing::test_inputs(size, range, &|row, at| rows[row * size + at] < 0)
        .into_iter()
        .map(with_output)
        .collect()
}

fn write_matrix(source: &mut String, size: usize, rows: &[i32]) -> fmt::Result {
    let width = rows.iter().map(|entry| entry.to_string().len()).max().unwrap_or(0) + 2;
    let line = |row: &[i32]| row.iter().map(|entry| format!("{entry:width$}")).collect::<String>();
    rows.chunks_exact(size).try_for_each(|row| writeln!(source, "//{}", line(row)))
}

fn write_function(source: &mut String, name: &str, network: &Network, range: i32) -> fmt::Result {
    let (inputs, growths) = (network.inputs, network.growths());
    let width = |term: &Term| listing::width((growths[term.signal] << term.shift) * range as u64);
    let operand = |term: &Term| {
        let name = match term.signal.checked_sub(inputs) {
            Some(sum) => format!("t{sum}"),
            None => format!("x{}", term.signal),
        };
        if term.shift == 0 { name } else { format!("({name} << {})", term.shift) }
    };
    let (mut body, mut stages, mut stage_of) = (String::new(), Stages::default(), vec![0; inputs]);
    for input in 0..inputs {
        writeln!(body, "    const uint32_t x{input} = (uint32_t)in[{input}];")?;
    }
    for (index, [a, b]) in network.sums.iter().enumerate() {
        let stage = 1 + stage_of[a.signal].max(stage_of[b.signal]);
        stage_of.push(stage);
        let sum = format!("t{index} = {} {} {};", operand(a), if b.negative { '-' } else { '+' }, operand(b));
        writeln!(
            body,
            "    const uint32_t {sum:32} {}",
            stages.add(stage, width(&Term::of(inputs + index)))
        )?;
    }
    for (index, output) in network.outputs.iter().enumerate() {
        let value = if output.negative { format!("(0 - {})", operand(output)) } else { operand(output) };
        writeln!(body, "    {:47} // {} bits", format!("out[{index}] = (int32_t){value};"), width(output))?;
    }
    writeln!(source, "// Widths with their sign, for inputs within {range} of zero:")?;
    stages.write(source, [width(&Term::of(0)), network.outputs.iter().map(width).max().unwrap_or(0)])?;
    writeln!(source, "void {name}(const int32_t *in, int32_t *out)\n{{\n{body}}}")
}
