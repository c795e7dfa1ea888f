//! What `info --json` writes.

use orthocodec::Info;
use serde_json::{Map, Value, json};

pub fn figures(info: &Info) -> Value {
    let (description, statistics) = (&info.description, &info.statistics);
    let metadata = description
        .metadata
        .iter()
        .map(|(tag, bytes)| (tag.0.escape_ascii().to_string(), json!(bytes.len())));
    let sizes =
        statistics.sizes.iter().map(|((width, height), count)| (format!("{width}x{height}"), json!(count)));
    json!({
        "version": info.version,
        "width": description.width,
        "height": description.height,
        "format": description.format.to_string(),
        "depth": description.format.depth(),
        "alpha": description.format.has_alpha(),
        "frames": info.frames,
        "key_frames": info.key_frames,
        "frame_rate": description.frame_rate,
        "metadata": metadata.collect::<Map<_, _>>(),
        "bytes": info.bytes,
        "matrix_bytes": info.overhead.matrix_bytes,
        "metadata_bytes": info.overhead.metadata_bytes,
        "bpp": description.bits_per_pixel(info.bytes, info.frames),
        "kbps": description.kilobits_per_second(info.bytes, info.frames),
        "coder": info.coder,
        "transform": info.steps.map(|_| &info.transform),
        "block": info.steps.map(|_| info.block.get().map_or(json!("auto"), |size| json!(size))),
        "quant": info.steps.map(|_| &info.quant),
        "chroma": info.steps.map(|_| info.chroma.to_string()),
        "steps": info.steps.map(|(least, most)| [least.get(), most.get()]),
        "bits": statistics.bits,
        "matrices": statistics.matrices,
        "blocks_without_residual": statistics.blocks_without_residual,
        "sizes": sizes.collect::<Map<_, _>>(),
    })
}
