//! The header: what a file holds and how it is coded.

use std::borrow::Cow;

use super::folding::Folding;
use super::jpeg::KeptJpeg;
use super::{BlockSize, Matrices, Quant, Toolset, metadata};
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::made_by_newer;
use crate::matrix::AutoSet;
use crate::picture::Geometry;
use crate::{Description, Error, Layout, Limits, PixelFormat, Result};

/// The longest side of a picture. It bounds what padding to whole blocks can add to a thin one.
const MAX_SIDE: usize = 1 << 18;

/// More than the matrices and every other field but the metadata can take.
pub(super) const MAX_FIELD_BYTES: usize = 1 << 17;

/// In the order of their numbers in a file.
const LAYOUTS: [Layout; 5] = [Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422, Layout::Yuv444];
const CODERS: [Coder; 3] = [Coder::Fast, Coder::Adaptive, Coder::Lossless];

/// The syntax of a file's GOPs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coder {
    Fast,
    /// The efforts above `fast`.
    Adaptive,
    Lossless,
    /// It has no number: the tool `jpeg` implies it.
    Jpeg,
}

impl Coder {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Adaptive => "adaptive",
            Self::Lossless => "lossless",
            Self::Jpeg => "jpeg",
        }
    }

    /// Whether it has a step, blocks and matrices.
    pub fn is_lossy(self) -> bool {
        matches!(self, Self::Fast | Self::Adaptive)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub tools: Toolset,
    pub description: Description,
    pub coder: Coder,
    /// Whether the chroma of RGB is halved in both directions.
    pub halved: bool,
    /// Never `auto` for [`Coder::Fast`].
    pub block: BlockSize,
    pub matrices: Matrices,
    pub quant: Quant,
}

impl Header {
    /// A lossless file has no use for the other fields.
    pub fn lossless(description: Description) -> Self {
        let (tools, matrices, quant) =
            (Toolset::VERSION_1, Matrices::auto(AutoSet::VERSION_1), Quant::flat());
        Self {
            tools,
            description,
            coder: Coder::Lossless,
            halved: false,
            block: BlockSize::AUTO,
            matrices,
            quant,
        }
    }

    pub fn jpeg(description: Description, kept: KeptJpeg) -> Self {
        let tools = Toolset { jpeg: Some(kept), ..Toolset::VERSION_1 };
        Self { tools, coder: Coder::Jpeg, ..Self::lossless(description) }
    }

    pub fn geometry(&self) -> Geometry {
        let Description { width, height, format, .. } = self.description;
        Geometry { width, height, format, halved: self.halved, axes: self.tools.axes }
    }

    pub fn folding(&self) -> Option<Folding> {
        self.tools.folded.then(|| Folding::new(self.description.width, self.description.height))
    }

    /// As the coders see it: of frames that are folded already.
    pub fn coded(&self) -> Cow<'_, Self> {
        let Some(folding) = self.folding() else { return Cow::Borrowed(self) };
        let mut coded = Self { tools: Toolset { folded: false, ..self.tools }, ..self.clone() };
        (coded.description.width, coded.description.height) = folding.coded_size();
        Cow::Owned(coded)
    }

    pub fn is_video(&self) -> bool {
        self.description.frame_rate.is_some()
    }

    /// Refuses what no file can hold.
    pub fn check(description: &Description) -> Result<()> {
        let Description { width, height, .. } = *description;
        if width.min(height) == 0 || width.max(height) > MAX_SIDE {
            return Err(Error::limit(format!(
                "each side must be from 1 to {MAX_SIDE}, not {width} x {height}"
            )));
        }
        metadata::check(&description.metadata)
    }

    pub(super) fn write(&self) -> Vec<u8> {
        let mut fields = FieldWriter::default();
        self.tools.write(&mut fields);
        write_description(&self.description, &mut fields);
        if self.coder != Coder::Jpeg {
            fields.bits(position(&CODERS, &self.coder), 2);
        }
        if self.coder.is_lossy() {
            fields.flag(self.halved);
            fields.bits(self.block.get().map_or(0, |size| size - 1), 6);
            self.quant.write(&mut fields);
            self.matrices.write(self.tools, &mut fields);
        }
        metadata::write(&self.description.metadata, &mut fields);
        fields.finish()
    }

    pub(super) fn read(version: u8, bytes: &[u8], limits: &Limits) -> Result<Self> {
        let fields = &mut FieldReader::new(bytes);
        let tools = Toolset::read(version, fields)?;
        let mut header = Self { tools, ..Self::lossless(read_description(fields, limits)?) };
        header.coder = match tools.jpeg {
            Some(_) => Coder::Jpeg,
            None => *CODERS.get(fields.bits(2)?).ok_or_else(|| made_by_newer("it has an unknown coder"))?,
        };
        if header.coder.is_lossy() {
            header.halved = fields.flag()?;
            header.block = BlockSize::new(fields.bits(6)? + 1).unwrap_or(BlockSize::AUTO);
            header.block.sides().into_iter().try_for_each(|size| limits.check_matrix_size(size))?;
            header.quant = Quant::read(fields)?;
            header.matrices = Matrices::read(fields, header.block, tools)?;
        }
        header.description.metadata = metadata::read(fields, limits)?;
        let suits_coder = match header.coder {
            Coder::Jpeg => !header.is_video() && !header.description.format.has_alpha(),
            Coder::Fast => header.block != BlockSize::AUTO && header.matrices.most_members() <= 1,
            Coder::Adaptive | Coder::Lossless => header.block.suits_adaptive(),
        };
        let needs_rgb = header.halved || tools.axes.is_some();
        let has_two_weights = tools.curves.is_some() && !header.quant.is_flat();
        let format = header.description.format;
        let suits_samples = match tools.reshaping {
            _ if tools.folded && format.layout().is_yuv() => false,
            _ if tools.lossy_alpha && !(format.has_alpha() && header.coder.is_lossy()) => false,
            Some(_) if tools.outliers && (header.is_video() || format.layout().is_yuv()) => false,
            Some(reshaping) => reshaping.ends()[1] <= format.peak(),
            None => !tools.outliers,
        };
        if !suits_coder || !suits_samples || has_two_weights || (needs_rgb && format.layout() != Layout::Rgb)
        {
            return Err(invalid("combination of settings"));
        }
        Ok(header)
    }
}

fn write_description(description: &Description, fields: &mut FieldWriter) {
    fields.number(description.width);
    fields.number(description.height);
    fields.bits(position(&LAYOUTS, &description.format.layout()), 3);
    fields.small(usize::from(description.format.depth()) - 8);
    fields.flag(description.format.has_alpha());
    fields.flag(description.frame_rate.is_some());
    if let Some((frames, seconds)) = description.frame_rate {
        fields.number(frames as usize);
        fields.number(seconds as usize);
    }
}

fn read_description(fields: &mut FieldReader, limits: &Limits) -> Result<Description> {
    let (width, height) = (fields.number()?, fields.number()?);
    limits.check_pixels(width, height)?;
    let layout = *LAYOUTS.get(fields.bits(3)?).ok_or_else(|| made_by_newer("it has an unknown layout"))?;
    let depth = u8::try_from(fields.small()? + 8).map_err(|_| invalid("depth"))?;
    let mut format = PixelFormat::new(layout, depth).map_err(Error::format)?;
    if fields.flag()? {
        format = format.with_alpha().map_err(Error::format)?;
    }
    let description = Description::new(width, height, format);
    Header::check(&description).map_err(Error::format)?;
    if !fields.flag()? {
        return Ok(description);
    }
    let mut term = || u32::try_from(fields.number()?).map_err(|_| invalid("frame rate"));
    Ok(description.with_frame_rate(term()?, term()?))
}

fn position<T: PartialEq>(all: &[T], item: &T) -> usize {
    all.iter().take_while(|&other| other != item).count()
}

fn invalid(field: &str) -> Error {
    Error::format(format!("the header has an invalid {field}"))
}
