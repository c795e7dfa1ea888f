//! PNG's text chunks. Besides text they carry XMP and, in hexadecimal, EXIF, IPTC and profiles.

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use crate::error::damaged;
use crate::media::notes::{Note, from_latin1, to_latin1};
use crate::media::{jpeg, photoshop};
use crate::{Error, Limits, Metadata, Result, Tag};

const XMP: &str = "XML:com.adobe.xmp";
/// The start of a keyword, whose text is a name, a length and hexadecimal digits.
const RAW_PROFILE: &str = "Raw profile type ";
/// ImageMagick's notes on the file that it read, which repeat other metadata or would be out of date.
const BOOKKEEPING: [&str; 6] = ["date:", "icc:", "exif:", "png:", "jpeg:", "tiff:"];

/// Expands the chunks of one file, within one budget.
pub(super) struct Inflater {
    budget: usize,
}

impl Inflater {
    pub fn new(limits: &Limits) -> Self {
        // Hexadecimal, in lines, is a little over twice as long as what it stands for.
        Self { budget: limits.metadata_bytes.saturating_mul(3) }
    }

    /// From the body of `iCCP`.
    pub fn profile(&mut self, mut body: &[u8]) -> Result<Vec<u8>> {
        let packed = take_part(&mut body).and_then(|_name| body.get(1..));
        self.inflate(packed.unwrap_or_default(), *b"iCCP")
    }

    pub fn note(&mut self, name: [u8; 4], mut body: &[u8]) -> Result<Note> {
        let mut note =
            Note { keyword: from_latin1(take_part(&mut body).unwrap_or_default()), ..Note::default() };
        let utf8 = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        note.text = match &name {
            b"tEXt" => from_latin1(body),
            b"zTXt" => from_latin1(&self.inflate(body.get(1..).unwrap_or_default(), name)?),
            _ => {
                let is_packed = matches!(body.split_off(..2), Some([1, _]));
                note.language = utf8(take_part(&mut body).unwrap_or_default());
                note.translated_keyword = utf8(take_part(&mut body).unwrap_or_default());
                if is_packed { utf8(&self.inflate(body, name)?) } else { utf8(body) }
            }
        };
        Ok(note)
    }

    fn inflate(&mut self, packed: &[u8], name: [u8; 4]) -> Result<Vec<u8>> {
        let name = name.escape_ascii();
        let bytes =
            decompress_to_vec_zlib_with_limit(packed, self.budget).map_err(|error| match error.status {
                TINFLStatus::HasMoreOutput => {
                    Error::limit(format!("its {name} chunk is larger than the limit on metadata"))
                }
                _ => damaged(format!("its {name} chunk cannot be expanded")),
            })?;
        self.budget = self.budget.saturating_sub(bytes.len());
        Ok(bytes)
    }
}

/// The bytes up to the next zero.
fn take_part<'a>(body: &mut &'a [u8]) -> Option<&'a [u8]> {
    body.split_off(..=body.iter().position(|&byte| byte == 0)?)?.strip_suffix(&[0])
}

pub(super) fn store(note: Note, metadata: &mut Metadata) -> Result<()> {
    let kind = note.keyword.strip_prefix(RAW_PROFILE).unwrap_or_default().to_ascii_lowercase();
    let raw =
        || from_hexadecimal(&note.text).ok_or_else(|| damaged(format!("its {kind} text is not hexadecimal")));
    let (tag, bytes) = match kind.as_str() {
        "exif" | "app1" | "xmp" => match raw()? {
            bytes if bytes.starts_with(jpeg::XMP_LABEL) => {
                (Tag::XMP, bytes[jpeg::XMP_LABEL.len()..].to_vec())
            }
            bytes => (if kind == "xmp" { Tag::XMP } else { Tag::EXIF }, bytes),
        },
        "icc" | "icm" => (Tag::ICC, raw()?),
        "iptc" => (Tag::IPTC, raw().map(|bytes| photoshop::iptc(&bytes).unwrap_or(&bytes).to_vec())?),
        _ if note.keyword == XMP => (Tag::XMP, note.text.into_bytes()),
        _ => {
            if !BOOKKEEPING.iter().any(|start| note.keyword.starts_with(start)) {
                note.add_to(metadata);
            }
            return Ok(());
        }
    };
    // A chunk of its own takes precedence.
    if metadata.get(tag).is_none() {
        metadata.set(tag, bytes);
    }
    Ok(())
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let (_name, rest) = text.strip_prefix('\n').unwrap_or(text).split_once('\n')?;
    let mut words = rest.split_whitespace();
    let length = words.next()?.parse().ok()?;
    let mut digits = words.flat_map(str::chars).map(|digit| digit.to_digit(16));
    (0..length).map(|_: usize| Some((digits.next()?? << 4 | digits.next()??) as u8)).collect()
}

fn to_hexadecimal(kind: &str, bytes: &[u8]) -> Note {
    let line =
        |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat() + "\n";
    let text = format!("\n{kind}\n{:8}\n{}", bytes.len(), bytes.chunks(36).map(line).collect::<String>());
    Note { keyword: format!("{RAW_PROFILE}{kind}"), text, ..Note::default() }
}

/// The chunks for text, XMP and IPTC.
pub(super) fn chunks(metadata: &Metadata) -> impl Iterator<Item = ([u8; 4], Vec<u8>)> {
    let xmp =
        metadata.get(Tag::XMP).map(|xmp| String::from_utf8_lossy(xmp).trim_end_matches('\0').to_owned());
    let xmp = xmp.map(|text| Note { keyword: XMP.to_owned(), text, ..Note::default() });
    let iptc = metadata.get(Tag::IPTC).map(|records| to_hexadecimal("iptc", &photoshop::with_iptc(records)));
    Note::all(metadata).chain(xmp).chain(iptc).map(|note| {
        let keyword = to_latin1(&note.keyword).filter(|keyword| (1..80).contains(&keyword.len()));
        let keyword = keyword.unwrap_or_else(|| crate::media::notes::COMMENT.into());
        let is_plain = note.language.is_empty() && note.translated_keyword.is_empty() && note.keyword != XMP;
        match to_latin1(&note.text).filter(|_| is_plain) {
            Some(text) => (*b"tEXt", [keyword, text].join(&0)),
            // The two bytes after the keyword say that the text is not compressed.
            None => (
                *b"iTXt",
                [
                    keyword,
                    vec![],
                    vec![],
                    note.language.into(),
                    note.translated_keyword.into(),
                    note.text.into(),
                ]
                .join(&0),
            ),
        }
    })
}
