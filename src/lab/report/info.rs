//! What `codec info` prints of a compressed file.

use super::{block_map, counted, shorten};
use crate::lab::ranking::NAME_CHARACTERS;
use crate::order::sort_by;
use crate::{Info, Layout};

/// A file's header, then a table each for bits, matrices, residuals and block sizes. `with_colours` names the
/// tint that each matrix has in the [`block_map`](super::block_map()).
pub fn info_text(info: &Info, with_colours: bool) -> String {
    let statistics = &info.statistics;
    let mut text: String = header(info).iter().map(|(name, value)| format!("{name:<11}{value}\n")).collect();
    let bits = statistics.bits.iter().map(|(name, &bits)| (name.to_string(), bits));
    text += &table("Syntax element", "Bits", bits.collect());
    let label = |name: &String| {
        let index = statistics.matrix_names.iter().position(|known| known == name).filter(|_| with_colours);
        let colour = index.map(|index| format!(" ({})", block_map::colour_name(index)));
        shorten(name, NAME_CHARACTERS) + &colour.unwrap_or_default()
    };
    let matrices = statistics.matrices.iter().map(|(name, &count)| (label(name), count as f64));
    text += &table("Matrix", "Uses", matrices.collect());
    if statistics.matrices.len() > 1 && statistics.matrices.values().any(|&uses| uses > 0) {
        text += "The first of a set is the cheapest to name and wins every close call, so a share is no ranking.\n";
    }
    let (blocks, empty) = (statistics.sizes.values().sum::<u64>(), statistics.blocks_without_residual);
    let tint = if with_colours { format!(" ({})", block_map::UNTINTED) } else { String::new() };
    let kinds = [("a residual".to_owned(), blocks - empty), (format!("no residual{tint}"), empty)];
    text += &table("Blocks with", "Blocks", kinds.map(|(name, count)| (name, count as f64)).into());
    let sizes = statistics
        .sizes
        .iter()
        .map(|((width, height), &count)| (format!("{width} x {height}"), count as f64));
    text + &table("Block size", "Blocks", sizes.collect())
}

fn header(info: &Info) -> Vec<(&'static str, String)> {
    let description = &info.description;
    let shape = format!("{} x {}, {}", description.width, description.height, description.format);
    let mut lines = vec![(if description.frame_rate.is_some() { "Video" } else { "Picture" }, shape)];
    if description.frame_rate.is_some() {
        let pace = description.frames_per_second().map(|rate| {
            format!(", {} per second, {:.2} s", (rate * 1e3).round() / 1e3, info.frames as f64 / rate)
        });
        let keys = counted(info.key_frames as usize, "key frame");
        lines.push(("Frames", format!("{}, with {keys}{}", info.frames, pace.unwrap_or_default())));
    }
    lines.extend(
        description
            .plays()
            .map(|plays| ("Plays", if plays == 0 { "for ever".to_owned() } else { plays.to_string() })),
    );
    lines.extend(info.sound.iter().map(|(track, bytes)| {
        let channels = counted(track.channels as usize, "channel");
        (
            "Sound",
            format!(
                "{}, {} Hz, {channels}, language {}, {bytes} bytes",
                track.codec, track.sample_rate, track.language
            ),
        )
    }));
    lines.push(("Size", format!("{} bytes, {}", info.bytes, description.rates(info.bytes, info.frames))));
    lines.push(("Coder", format!("{}, format version {}", info.coder, info.version)));
    lines.extend(
        info.preview_size
            .map(|(width, height)| ("Preview", format!("{width} x {height}, {} bytes", info.preview_bytes))),
    );
    if let Some((least, most)) = info.steps {
        lines.push(("Transform", info.transform.clone()));
        lines.push(("Matrices", format!("{} bytes", info.overhead.matrix_bytes)));
        lines.push(("Block", info.block.to_string()));
        lines.push(("Step", if least == most { least.to_string() } else { format!("{least} to {most}") }));
        lines.push(("Weights", info.quant.clone()));
        lines.extend(
            (description.format.layout() == Layout::Rgb).then(|| ("Chroma", info.chroma.to_string())),
        );
    }
    let metadata = description.metadata.iter();
    let metadata: Vec<_> =
        metadata.map(|(tag, bytes)| format!("{} ({} bytes)", tag.0.escape_ascii(), bytes.len())).collect();
    lines.extend((!metadata.is_empty()).then(|| ("Metadata", metadata.join(", "))));
    lines
}

/// Amounts and their shares, the largest first.
fn table(title: &str, unit: &str, mut rows: Vec<(String, f64)>) -> String {
    rows.retain(|&(_, amount)| amount > 0.0);
    sort_by(&mut rows, |a, b| b.1.total_cmp(&a.1));
    let Some(width) = rows.iter().map(|(name, _)| name.chars().count().max(20)).max() else {
        return String::new();
    };
    let total: f64 = rows.iter().map(|(_, amount)| amount).sum();
    let lines = rows
        .iter()
        .map(|(name, amount)| format!("{name:<width$} {amount:>12.0} {:>6.1}%\n", 100.0 * amount / total));
    format!("\n{title:<width$} {unit:>12} {:>7}\n{}", "Share", lines.collect::<String>())
}
