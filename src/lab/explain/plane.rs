//! The tables of one plane of a block.

use serde_json::Value;

use crate::decode::fast::residual::synthesis;
use crate::decode::trace::{CodedBlock, WORKING_UNIT};
use crate::dsp::colour::load_rows;
use crate::dsp::cpu::Cpu;
use crate::format::{Coder, Header};
use crate::json::{Field, Json, fields};
use crate::lab::ranking::NAME_CHARACTERS;
use crate::lab::report::shorten;
use crate::matrix::{FixedPoint, Matrix, add_multiple, dot};
use crate::picture::Plane;
use crate::{Layout, Picture, Result};

/// The steps of a block's way, in order. A block may lack some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Samples,
    Prediction,
    Residual,
    Coefficients,
    Secondary,
    Steps,
    Levels,
    Dequantised,
    Reconstruction,
    Rebuilt,
    Error,
}

impl Stage {
    /// Each with its key in JSON, and its title.
    pub const ALL: [(Self, &str, &str); 11] = [
        (Self::Samples, "samples", "Samples"),
        (Self::Prediction, "prediction", "Prediction"),
        (Self::Residual, "residual", "Residual: samples less prediction"),
        (Self::Coefficients, "coefficients", "Coefficients"),
        (Self::Secondary, "secondary", "After the secondary transform"),
        (Self::Steps, "steps", "Steps"),
        (Self::Levels, "levels", "Levels"),
        (Self::Dequantised, "dequantised", "What the levels stand for"),
        (Self::Reconstruction, "reconstruction", "Before the loop filters"),
        (Self::Rebuilt, "rebuilt", "Rebuilt"),
        (Self::Error, "error", "Error: rebuilt less samples"),
    ];
}

#[derive(Clone, Debug)]
pub(super) struct ExplainedPlane {
    pub name: &'static str,
    pub block: CodedBlock,
    /// Across and down.
    matrices: [String; 2],
    /// Row after row.
    tables: Vec<(Stage, Vec<f64>)>,
    /// The sample that is mid-grey.
    pub middle: f64,
    /// Whether it reaches past the picture's edge.
    pub is_cut: bool,
    /// Over the samples inside the picture.
    squared_error: f64,
}

/// A picture and what it decodes to, both as the coder sees them.
pub(super) struct Pair<'a> {
    pub header: &'a Header,
    pub source: &'a Picture,
    pub rebuilt: &'a Picture,
}

impl Pair<'_> {
    pub fn explain(&self, block: CodedBlock) -> Result<ExplainedPlane> {
        let (geometry, [x, y, width, height]) = (self.header.geometry(), block.area);
        let layout = geometry.format.layout();
        let middle = if layout == Layout::Rgb { 0.0 } else { 128.0 };
        let real = |working: &[i16]| {
            working.iter().map(|&sample| f64::from(sample) * WORKING_UNIT + middle).collect::<Vec<_>>()
        };
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let [samples, rebuilt] = [self.source, self.rebuilt].map(|picture| real(&self.load(picture, &block)));
        let prediction = block.prediction.as_ref().map(|predicted| real(&predicted.samples));
        let residual = less(&samples, prediction.as_deref().unwrap_or(&vec![middle; samples.len()]));
        let [across, down] =
            [self.analysis(width, block.matrices[0])?, self.analysis(height, block.matrices[1])?];
        let coefficients = transform(&residual, &across, &down);
        let secondary = block.secondary.as_ref().map(|secondary| {
            let (mut turned, taken): (_, Vec<f64>) =
                (coefficients.clone(), secondary.places.iter().map(|&place| coefficients[place]).collect());
            secondary
                .places
                .iter()
                .zip(&secondary.rows)
                .for_each(|(&place, row)| turned[place] = dot(row, &taken));
            turned
        });
        let (error, (columns, rows)) = (less(&rebuilt, &samples), geometry.plane_size(block.plane));
        let inside = error.chunks_exact(width).take(rows - y).map(|row| &row[..width.min(columns - x)]);
        let squared_error = inside.map(|row| dot(row, row)).sum();
        let tables = [
            Some(samples),
            prediction.clone(),
            prediction.map(|_| residual),
            Some(coefficients),
            secondary,
            Some(block.steps.clone()),
            Some(block.levels.iter().map(|&level| level.into()).collect()),
            Some(block.dequantised.clone()),
            block.prediction.as_ref().map(|predicted| real(&predicted.reconstruction)),
            Some(rebuilt),
            Some(error),
        ];
        let names = self.header.matrices.names();
        Ok(ExplainedPlane {
            name: match layout {
                Layout::Grey => "Grey",
                Layout::Rgb => ["Luma", "Chroma 1", "Chroma 2"][block.plane],
                _ => ["Y", "U", "V"][block.plane],
            },
            matrices: block.matrices.map(|member| names[member].clone()),
            tables: Stage::ALL
                .into_iter()
                .zip(tables)
                .filter_map(|((stage, ..), table)| Some((stage, table?)))
                .collect(),
            middle,
            is_cut: x + width > columns || y + height > rows,
            squared_error,
            block,
        })
    }

    /// A block's working samples, as the encoder loads them.
    fn load(&self, picture: &Picture, block: &CodedBlock) -> Vec<i16> {
        let (geometry, [x, y, width, height]) = (self.header.geometry(), block.area);
        let down = geometry.shift(block.plane).1;
        let room = |plane: usize| {
            Plane::new(
                geometry.plane_size(plane).0.max(x + width),
                (height << down).div_ceil(1 << geometry.shift(plane).1),
            )
        };
        let mut planes: Vec<Plane> = (0..geometry.planes()).map(room).collect();
        load_rows(Cpu::current(), &geometry, picture, y << down, &mut planes);
        (0..height).flat_map(|row| &planes[block.plane].row(row)[x..x + width]).copied().collect()
    }

    /// The rows that give a member's coefficients: the inverse of what the file rebuilds samples with.
    fn analysis(&self, size: usize, member: usize) -> Result<Vec<Vec<f64>>> {
        let FixedPoint { shift, entries, .. } = match self.header.coder {
            Coder::Fast => synthesis(self.header)?,
            _ => self.header.matrices.synthesis(size)?.swap_remove(member),
        };
        let vectors: Vec<f64> =
            entries.iter().map(|&entry| f64::from(entry) / f64::from(1 << shift)).collect();
        let scaled = Matrix::from_rows(size, vectors.clone())?;
        let row = |(dual, vector): (&[f64], &[f64])| {
            let gain = dot(dual, vector);
            dual.iter().map(|entry| entry / gain).collect()
        };
        Ok(scaled.synthesis_entries().chunks_exact(size).zip(vectors.chunks_exact(size)).map(row).collect())
    }
}

fn transform(samples: &[f64], across: &[Vec<f64>], down: &[Vec<f64>]) -> Vec<f64> {
    let row = |weights: &Vec<f64>| {
        let mut sums = vec![0.0; across.len()];
        samples
            .chunks_exact(across.len())
            .zip(weights)
            .for_each(|(row, &weight)| add_multiple(&mut sums, weight, row));
        across.iter().map(move |weights| dot(weights, &sums))
    };
    down.iter().flat_map(row).collect()
}

impl ExplainedPlane {
    pub fn width(&self) -> usize {
        self.block.area[2]
    }

    pub fn table(&self, stage: Stage) -> Option<&[f64]> {
        self.tables.iter().find(|(own, _)| *own == stage).map(|(_, table)| &table[..])
    }

    /// A table's numbers for people: whole if they all are, and otherwise to one decimal. A wide one has room for that only
    /// below 10.
    pub fn cells(&self, stage: Stage) -> Option<Vec<String>> {
        let table = self.table(stage)?;
        let is_whole = table.iter().all(|number| number.fract() == 0.0);
        let cell = |&number: &f64| match number.abs() {
            ..0.05 => "0".to_owned(),
            size if is_whole || (self.width() > 8 && size >= 10.0) => format!("{number:.0}"),
            _ => format!("{number:.1}"),
        };
        Some(table.iter().map(cell).collect())
    }

    /// Whether a stage is the same in several planes, and so is shown once.
    pub fn is_shared(planes: &[&Self], stage: Stage) -> bool {
        planes
            .iter()
            .all(|plane| plane.width() == planes[0].width() && plane.table(stage) == planes[0].table(stage))
    }

    /// What there is to say beside the tables, as labels and phrases.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        let (block, [across, down]) =
            (&self.block, self.matrices.each_ref().map(|name| shorten(name, NAME_CHARACTERS)));
        let ([x, y, width, height], count) =
            (block.area, block.levels.iter().filter(|&&level| level != 0).count());
        let mut matrices = if across == down { across } else { format!("{across} across, {down} down") };
        matrices.extend(
            block.secondary.as_ref().map(|secondary| format!(", then secondary kernel {}", secondary.kernel)),
        );
        let parts: Vec<String> = block
            .bits
            .iter()
            .filter(|part| part.1 >= 0.05)
            .map(|(element, bits)| format!("{element} {bits:.1}"))
            .collect();
        let parts = if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) };
        let mut lines = vec![("Block", format!("{width} x {height} at {x},{y}"))];
        lines.extend(block.prediction.as_ref().map(|predicted| ("Prediction", predicted.name.clone())));
        lines.extend([
            ("Matrices", matrices),
            ("Levels", format!("{count} not zero")),
            ("Bits", format!("{:.1}{parts}", block.total_bits())),
            ("Squared error", format!("{:.0}", self.squared_error)),
        ]);
        lines
    }

    pub fn fields(&self) -> Vec<Field> {
        let rounded = |number: f64| match (number * 1e4).round() / 1e4 {
            whole if whole.fract() == 0.0 => Value::from(whole as i64),
            other => other.into(),
        };
        let (block, [x, y, width, height]) = (&self.block, self.block.area);
        let mut all = fields! {
            "name": self.name,
            "x": x,
            "y": y,
            "width": width,
            "height": height,
            "mode": block.prediction.as_ref().map(|predicted| predicted.name.as_str()),
            "matrices": self.matrices.to_vec(),
            "kernel": block.secondary.as_ref().map(|secondary| secondary.kernel),
            "bits": rounded(block.total_bits()),
            "bits_by_element": Json::object(block.bits.iter().map(|&(element, bits)| (element.to_owned(), rounded(bits).into()))),
            "squared_error": rounded(self.squared_error),
        };
        for (stage, key, _) in Stage::ALL {
            let row = |row: &[f64]| row.iter().copied().map(rounded).collect::<Value>();
            let rows = self.table(stage).map(|table| table.chunks_exact(width).map(row).collect());
            all.push((key.to_owned(), rows.unwrap_or(Value::Null.into())));
        }
        all
    }
}
