//! Makes the golden files named `forced-`, from `a` on: streams of random decisions. It writes those
//! that `tests/golden` lacks, and fails if one that is there would now come out otherwise.
//!
//!     cargo run --features internals --example add_forced
//!
//! Run it from the project's root. A new coding tool gets new cases, whose encoder uses it.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/library/scenes.rs"]
mod scenes;

use std::error::Error;
use std::fs;

use orthocodec::{BlockSize, Chroma, Description, Effort, Encoder, Layout, Quant, Tune, forced};

use self::scenes::{checksum, encoder, format};

const FOLDER: &str = "tests/golden";

fn main() -> Result<(), Box<dyn Error>> {
    let plain = || encoder(Effort::Normal, 8.0);
    let set = plain().transform("dct+dst7+haar".parse()?).block(BlockSize::AUTO);
    let halved = plain().chroma(Chroma::Half).quant(Quant::jpeg());
    add("a", &plain(), (Layout::Rgb, 8), (70, 67), (None, false, &[]))?;
    add("b", &set, (Layout::Grey, 12), (67, 131), (None, false, &[]))?;
    add("video-c", &halved, (Layout::Rgb, 8), (21, 199), (None, false, &[3]))?;
    add("video-d", &plain(), (Layout::Yuv420, 10), (35, 19), (None, false, &[7, 2]))?;
    add("video-e", &plain().block(BlockSize::new(16)?), (Layout::Yuv422, 8), (41, 75), (None, false, &[4]))?;
    let eye = plain().tune(Tune::Perceptual);
    add("perceptual-h", &eye, (Layout::Rgb, 16), (70, 67), (None, false, &[]))?;
    add("perceptual-i", &set.tune(Tune::Perceptual), (Layout::Grey, 8), (67, 40), (None, false, &[]))?;
    add("perceptual-video-j", &eye, (Layout::Yuv420, 8), (45, 35), (None, false, &[4]))?;
    add("screen-k", &plain(), (Layout::Rgb, 8), (135, 70), (None, true, &[]))?;
    add("screen-l", &eye, (Layout::Grey, 16), (77, 139), (Some(2), true, &[]))?;
    add("screen-m", &halved, (Layout::Rgb, 8), (141, 75), (None, true, &[]))?;
    add("screen-video-n", &plain(), (Layout::Yuv422, 10), (139, 67), (None, true, &[3, 2]))?;
    let best = encoder(Effort::Best, 8.0);
    let (best_eye, best_set) =
        (best.clone().tune(Tune::Perceptual), best.clone().transform("dtt+identity".parse()?));
    add("learned-o", &best, (Layout::Rgb, 8), (69, 23), (None, false, &[]))?;
    add("learned-p", &best_eye, (Layout::Yuv422, 16), (19, 133), (Some(2), false, &[]))?;
    add("learned-q", &best_set.quant(Quant::jpeg()), (Layout::Grey, 8), (37, 41), (None, false, &[]))?;
    add("learned-screen-r", &best, (Layout::Rgb, 8), (67, 27), (None, true, &[]))?;
    add("learned-t", &best, (Layout::Rgb, 8), (11, 200), (Some(3), false, &[]))?;
    add("learned-u", &best_eye, (Layout::Yuv420, 8), (13, 140), (Some(2), false, &[]))?;
    add("learned-video-s", &best_eye, (Layout::Yuv420, 8), (29, 21), (None, false, &[2]))?;
    add("secondary-v", &plain(), (Layout::Rgb, 8), (131, 67), (None, false, &[]))?;
    add("secondary-video-w", &halved, (Layout::Rgb, 16), (67, 35), (None, false, &[4]))?;
    add("motion-video-x", &plain(), (Layout::Yuv420, 8), (99, 69), (None, false, &[3]))?;
    add("motion-video-y", &best_eye, (Layout::Yuv422, 12), (41, 83), (Some(2), true, &[2]))?;
    add(
        "motion-video-z",
        &plain().block(BlockSize::new(16)?),
        (Layout::Rgb, 16),
        (47, 35),
        (None, false, &[4]),
    )?;
    add(
        "motion-video-4",
        &plain().block(BlockSize::new(4)?),
        (Layout::Grey, 8),
        (13, 9),
        (None, false, &[2]),
    )?;
    add("symbols-a", &plain(), (Layout::Rgb, 16), (131, 67), (None, false, &[]))?;
    add("symbols-screen-video-b", &eye, (Layout::Yuv420, 8), (77, 45), (None, true, &[3]))?;
    add("bands-f", &plain(), (Layout::Rgb, 8), (13, 450), (Some(7), false, &[]))?;
    add("bands-video-g", &plain(), (Layout::Yuv420, 8), (9, 391), (Some(3), false, &[3]))
}

fn add(
    name: &str,
    encoder: &Encoder,
    (layout, depth): (Layout, u8),
    (width, height): (usize, usize),
    (slices, screens, gops): (Option<usize>, bool, &[usize]),
) -> Result<(), Box<dyn Error>> {
    let still = Description::new(width, height, format(layout, depth));
    let description = if gops.is_empty() { still } else { still.with_frame_rate(25, 1) };
    // The other cases prove files without secondary transforms, which `auto` would bring.
    let secondary = ["secondary", "perceptual", "screen", "learned"].iter().any(|tool| name.contains(tool));
    let leading = if name.starts_with("motion") { 5 } else { 0 };
    let (tools, seed) = (
        forced::Tools { slices, screens, secondary, level_symbols: name.starts_with("symbols"), leading },
        crc32fast::hash(name.as_bytes()),
    );
    let file = forced::invent(encoder, description, (tools, gops), seed.into())?;
    let case = format!("forced-{name}.");
    let mut files = fs::read_dir(FOLDER)?.flatten();
    match files.find(|stored| stored.file_name().to_string_lossy().starts_with(&case)) {
        Some(stored) if fs::read(stored.path())? == file => {}
        Some(stored) => return Err(format!("{} now comes out otherwise", stored.path().display()).into()),
        None => {
            let path = format!("{FOLDER}/{case}{}.ortho", checksum(&file));
            println!("{path}: {} bytes", file.len());
            fs::write(path, file)?;
        }
    }
    Ok(())
}
