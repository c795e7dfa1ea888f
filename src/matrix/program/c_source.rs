//! A [`Program`] in C.

use std::fmt::{self, Write};

use super::Program;
use super::network::Term;

impl Program {
    /// C99 source of `void forward(const int32_t *in, int32_t *out)`, with the matrix, the counts and the
    /// range of input in a comment.
    pub fn to_c(&self) -> String {
        let mut source = String::new();
        // Writing to a string cannot fail.
        let _ = self.write_comment(&mut source).and_then(|()| self.write_function(&mut source));
        source
    }

    fn write_comment(&self, source: &mut String) -> fmt::Result {
        let (additions, shifts, limit) = (self.additions(), self.shifts(), self.input_limit());
        writeln!(
            source,
            "// out[k] is row k of this matrix times in. Additions: {additions}. Shifts: {shifts}.\n//"
        )?;
        let width = self.integers.iter().map(|entry| entry.to_string().len()).max().unwrap_or(0) + 2;
        for row in self.integers.chunks_exact(self.network.inputs) {
            writeln!(source, "//{}", row.iter().map(|entry| format!("{entry:width$}")).collect::<String>())?;
        }
        writeln!(
            source,
            "//\n\
             // Inputs from -{limit} to {limit} cannot overflow: an output is at most {} times the largest.\n\
             // The sums are unsigned, so shifting and wrapping are defined. in and out may be one array.\n",
            self.growth()
        )
    }

    fn write_function(&self, source: &mut String) -> fmt::Result {
        let inputs = self.network.inputs;
        let operand = |term: &Term| {
            let name = match term.signal.checked_sub(inputs) {
                Some(sum) => format!("t{sum}"),
                None => format!("x{}", term.signal),
            };
            if term.shift == 0 { name } else { format!("({name} << {})", term.shift) }
        };
        writeln!(source, "#include <stdint.h>\n\nvoid forward(const int32_t *in, int32_t *out)\n{{")?;
        for input in 0..inputs {
            writeln!(source, "    const uint32_t x{input} = (uint32_t)in[{input}];")?;
        }
        for (index, [a, b]) in self.network.sums.iter().enumerate() {
            let sign = if b.negative { '-' } else { '+' };
            writeln!(source, "    const uint32_t t{index} = {} {sign} {};", operand(a), operand(b))?;
        }
        for (index, output) in self.network.outputs.iter().enumerate() {
            let value = if output.negative { format!("(0 - {})", operand(output)) } else { operand(output) };
            writeln!(source, "    out[{index}] = (int32_t){value};")?;
        }
        writeln!(source, "}}")
    }
}
