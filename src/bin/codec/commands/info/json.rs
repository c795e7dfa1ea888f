//! What `info --json` writes.

use orthocodec::{Info, SoundTrack};
use serde_json::json;

use crate::json::{Json, fields};

pub fn figures(info: &Info) -> Json {
    let (description, statistics) = (&info.description, &info.statistics);
    let metadata = description
        .metadata
        .iter()
        .map(|(tag, bytes)| (tag.0.escape_ascii().to_string(), bytes.len().into()));
    let sizes = statistics
        .sizes
        .iter()
        .map(|((width, height), count)| (format!("{width}x{height}"), (*count).into()));
    let track = |(track, bytes): &(SoundTrack, u64)| json!({ "codec": track.codec, "language": track.language, "sample_rate": track.sample_rate, "channels": track.channels, "bytes": bytes });
    Json::object(fields! {
        "version": info.version,
        "width": description.width,
        "height": description.height,
        "format": description.format.to_string(),
        "depth": description.format.depth(),
        "alpha": description.format.has_alpha(),
        "frames": info.frames,
        "key_frames": info.key_frames,
        "frame_rate": json!(description.frame_rate),
        "plays": description.plays(),
        "sound": info.sound.iter().map(track).collect::<serde_json::Value>(),
        "metadata": Json::object(metadata),
        "bytes": info.bytes,
        "matrix_bytes": info.overhead.matrix_bytes,
        "metadata_bytes": info.overhead.metadata_bytes,
        "preview_bytes": info.preview_bytes,
        "bpp": description.bits_per_pixel(info.bytes, info.frames),
        "kbps": description.kilobits_per_second(info.bytes, info.frames),
        "coder": info.coder,
        "transform": info.steps.map(|_| info.transform.as_str()),
        "block": info.steps.map(|_| info.block.get().map_or(json!("auto"), |size| json!(size))),
        "quant": info.steps.map(|_| info.quant.as_str()),
        "chroma": info.steps.map(|_| info.chroma.to_string()),
        "steps": info.steps.map(|(least, most)| [least.get(), most.get()]),
        "bits": json!(statistics.bits),
        "matrices": json!(statistics.matrices),
        "blocks_without_residual": statistics.blocks_without_residual,
        "sizes": Json::object(sizes),
    })
}
