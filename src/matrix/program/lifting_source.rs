//! A [`Lifting`] in C.

use std::fmt::{self, Write};

use super::factoring::Lift;
use super::lifting::Lifting;
use super::listing::{self, Stages};

impl Lifting {
    /// C99 source of `void forward(const int32_t *in, int32_t *out)` and of `inverse`, with the counts, the worst error,
    /// the widths of the stages and test vectors.
    pub fn to_c(&self) -> String {
        let (mut source, size) = (String::new(), self.outputs.len());
        let inputs = listing::test_inputs(size, self.range, &|row, at| self.matrix.row(row)[at] < 0.0);
        let there: Vec<_> = inputs.into_iter().map(|input| [input.clone(), self.forward(&input)]).collect();
        let back = there.iter().cloned().map(|[input, output]| [output, input]).collect();
        // Writing to a string cannot fail.
        let _ = (self.write_forward(&mut source))
            .and_then(|()| self.write_inverse(&mut source))
            .and_then(|()| listing::write_self_test(&mut source, size, [there, back]));
        source
    }

    fn write_forward(&self, source: &mut String) -> fmt::Result {
        let (size, steps, range, bits) = (self.outputs.len(), self.steps(), self.range, self.fraction_bits);
        let (mut body, mut stages, products) = (String::new(), Stages::default(), self.multiplications());
        let (mut stage_of, mut widths) = (vec![0; size], vec![listing::width(range as u64); size]);
        (0..size).try_for_each(|at| writeln!(body, "    uint32_t x{at} = (uint32_t)in[{at}];"))?;
        for (step, magnitude) in self.steps.iter().zip(self.magnitudes()) {
            stage_of[step.target] =
                1 + step.terms.iter().fold(stage_of[step.target], |last, term| last.max(stage_of[term.0]));
            widths[step.target] = listing::width(magnitude);
            writeln!(
                body,
                "    {:40} {}",
                self.statement(step, '+'),
                stages.add(stage_of[step.target], widths[step.target])
            )?;
        }
        for (at, &(signal, is_negated)) in self.outputs.iter().enumerate() {
            let value = if is_negated { format!("(0 - x{signal})") } else { format!("x{signal}") };
            writeln!(body, "    {:40} // {} bits", format!("out[{at}] = (int32_t){value};"), widths[signal])?;
        }
        writeln!(
            source,
            "// An orthogonal {size} x {size} matrix as lifting steps, from integers to integers. inverse undoes forward\n\
             // exactly, for any input. in and out may be one array.\n\
             //\n\
             // Each way has these. Multiplications: {products}. Additions: {products}. Rounding shifts: {steps}.\n\
             // Worst error: {:.2}. No output is further from the real matrix's, for inputs within {range} of zero.\n\n\
             #include <stdint.h>\n",
            (100.0 * self.worst_error()).ceil() / 100.0
        )?;
        if steps > 0 {
            writeln!(
                source,
                "// Factors have {bits} fraction bits. The sums are unsigned, so shifting and wrapping are defined.\n\
                 static uint64_t wide(uint32_t x) {{ return (uint64_t)(int64_t)(int32_t)x; }}\n\
                 static uint32_t rounded(uint64_t sum) {{ return (uint32_t)((sum + {}) >> {bits}); }}\n",
                1 << (bits - 1)
            )?;
        }
        writeln!(source, "// Widths with their sign. inverse goes back through the same values.")?;
        stages.write(source, [listing::width(range as u64), widths.into_iter().max().unwrap_or(0)])?;
        writeln!(source, "void forward(const int32_t *in, int32_t *out)\n{{\n{body}}}")
    }

    fn write_inverse(&self, source: &mut String) -> fmt::Result {
        writeln!(source, "\nvoid inverse(const int32_t *in, int32_t *out)\n{{")?;
        for (at, &(signal, is_negated)) in self.outputs.iter().enumerate() {
            writeln!(
                source,
                "    uint32_t x{signal} = {}(uint32_t)in[{at}];",
                if is_negated { "0 - " } else { "" }
            )?;
        }
        self.steps.iter().rev().try_for_each(|step| writeln!(source, "    {}", self.statement(step, '-')))?;
        (0..self.outputs.len()).try_for_each(|at| writeln!(source, "    out[{at}] = (int32_t)x{at};"))?;
        writeln!(source, "}}")
    }

    fn statement(&self, Lift { target, terms }: &Lift, sign: char) -> String {
        let term = |&(source, factor): &(usize, f64)| {
            format!(
                " {} {} * wide(x{source})",
                if factor < 0.0 { '-' } else { '+' },
                self.whole(factor).abs()
            )
        };
        let sum: String = terms.iter().map(term).collect();
        format!(
            "x{target} {sign}= rounded({});",
            sum.strip_prefix(" + ").map_or(format!("0{sum}"), str::to_owned)
        )
    }
}
