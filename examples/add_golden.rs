//! Writes the golden files that `tests/golden` lacks. It never touches one that is there: released
//! files must decode the same for ever, whatever the encoder would now make of their pictures.
//!
//!     cargo run --example add_golden [PREFIX...]
//!
//! Run it from the project's root. Prefixes, such as `fast-`, choose the cases. One of `jpeg-` needs `cjpeg`, and `sound-` ffmpeg.

#[path = "../tests/library/jpegs.rs"]
mod jpegs;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/library/scenes.rs"]
mod scenes;

use std::error::Error;
use std::fs::{self, File};
use std::io::BufReader;
use std::process::Command;

use orthocodec::media::{self, Movie, Y4mReader};
use orthocodec::{
    BlockSize, Chroma, Description, Effort, Encoder, Layout, Limits, Metadata, OutputStage, Picture,
    PixelFormat, Quant, Samples, Tag, Target, Tune,
};

use self::scenes::{
    Chance, LAYOUTS, checksum, encode_clip, encoder, format, grainy, page, pan, picture, sensor, shadow,
    spiral, text, values, view, with_preview,
};

const FOLDER: &str = "tests/golden";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    let lossless = Encoder::new().target(Target::Lossless);
    for effort in [Effort::Normal, Effort::Best] {
        add_mixing(&Cases { prefix: format!("mixing-{effort}"), encoder: lossless.clone().effort(effort) })?;
    }
    // Those named `mixing-best-` are from before long spans.
    let long = Cases { prefix: "long-spans".to_owned(), encoder: lossless.clone().effort(Effort::Best) };
    long.add("rgb-16", &long.encoder, &[grainy(101, 13, format(Layout::Rgb, 16), 0)])?;
    long.add("video-yuv420-8", &long.encoder, &pan(70, 18, 3))?;
    let lossless = Cases { prefix: "lossless".to_owned(), encoder: lossless.effort(Effort::Fast) };
    add_formats(&lossless)?;
    lossless.add("drawing", &lossless.encoder, &[drawing()?])?;
    // In these, the rows around a part's only row count, and so does chroma as wide as its luma.
    lossless.add("one-row", &lossless.encoder, &[picture(90, 1, PixelFormat::RGB8)])?;
    lossless.add("one-column", &lossless.encoder, &[picture(1, 90, format(Layout::Yuv422, 8))])?;
    for effort in [Effort::Fast, Effort::Normal, Effort::Best] {
        let cases = Cases { prefix: effort.to_string(), encoder: encoder(effort, 14.0) };
        add_formats(&cases)?;
        add_settings(&cases, effort)?;
        add_detail(&cases, effort)?;
        add_perceptual(&cases, effort)?;
    }
    let quick = Cases { prefix: "quick".to_owned(), encoder: encoder(Effort::Quick, 14.0) };
    quick.add("rgb-8", &quick.encoder, &[picture(70, 45, PixelFormat::RGB8)])?;
    quick.add("perceptual-video", &quick.encoder.clone().tune(Tune::Perceptual), &pan(45, 29, 5))?;
    let best = Cases { prefix: "mixing".to_owned(), encoder: encoder(Effort::Best, 14.0) };
    best.add("lossy-alpha", &best.encoder, &[view(21, 13, PixelFormat::RGB8.with_alpha()?, 0, 14)])?;
    add_screens()?;
    add_secondary()?;
    add_learned()?;
    add_motion()?;
    add_compact_matrices()?;
    add_reshaping()?;
    add_folding()?;
    add_lanes()?;
    add_symbols()?;
    add_alpha_layers()?;
    add_previews()?;
    add_clips()?;
    add_jpegs()
}

/// Both lossy coders, with tools that the layer lacks; video; and a picture that does without the layer.
fn add_alpha_layers() -> Outcome {
    let cases = Cases { prefix: "alpha-layer".to_owned(), encoder: Encoder::new().alpha_quality(60) };
    let (plain, fast) =
        (cases.encoder.clone().transform("dct+dst7".parse()?), cases.encoder.clone().effort(Effort::Fast));
    cases.add("fast", &fast.clone().chroma(Chroma::Half), &[shadow(110, 90, PixelFormat::RGB8, 0)])?;
    cases.add("named", &fast.clone().transform("dtt".parse()?), &[shadow(110, 90, PixelFormat::GREY8, 0)])?;
    cases.add("grey-16", &plain, &[shadow(50, 40, format(Layout::Grey, 16), 0)])?;
    cases.add("video", &cases.encoder, &[0, 2, 4].map(|shift| shadow(40, 30, PixelFormat::RGB8, shift)))?;
    cases.add(
        "exact",
        &fast,
        &[Picture::new(
            30,
            20,
            PixelFormat::GREY8.with_alpha()?,
            Samples::U8((0..1200).map(|at| [9, 200][at / 2 % 3 / 2]).collect()),
        )?],
    )
}

/// Uneven times and a count of plays; and two tracks of sound, of which one has a delay and padding.
fn add_clips() -> Outcome {
    let (plain, frames) = (encoder(Effort::Fast, 14.0), pan(19, 10, 3));
    let animation = media::animated(Description::of(&frames[0]), &[0.5, 0.25, 2.0], 4)?;
    let cases = Cases { prefix: "animation".to_owned(), encoder: plain.clone() };
    cases.keep("video", || {
        Ok(plain.encode_video(&animation, || Ok(frames.iter().cloned().map(Ok)), Vec::new())?)
    })?;
    Cases { prefix: "sound".to_owned(), ..cases }.keep("video", || {
        let folder = tempfile::tempdir()?;
        let options = "-v error -f lavfi -i testsrc2=s=16x16:d=0.24 -f lavfi -i aevalsrc=0.25:d=0.25:s=8000 -map 0 -map 1 -map 1 \
            -c:v ffv1 -c:a:0 pcm_u8 -c:a:1 libopus -ar:a:1 48000 -b:a:1 6k -avoid_negative_ts disabled in.mkv";
        Command::new("ffmpeg").args(options.split_whitespace()).current_dir(&folder).status()?;
        let mut movie = Movie::survey(&folder.path().join("in.mkv"), &Limits::default(), |_| true)?;
        let encoder = plain.clone().keyint(4).sound(movie.sound()?.ok_or("it has no sound")?);
        Ok(encoder.encode_video(&movie.description, || movie.frames(), Vec::new())?)
    })
}

/// Each case ends with its preview's checksum. The encoder itself gives one only to pictures that the second decoder would take hours for.
fn add_previews() -> Outcome {
    let cases = Cases { prefix: "preview".to_owned(), encoder: encoder(Effort::Fast, 14.0) };
    for (name, source) in
        [("rgb", picture(70, 45, PixelFormat::RGB8)), ("alpha", shadow(60, 50, PixelFormat::GREY8, 0))]
    {
        let small = encoder(Effort::Quick, 20.0).encode(&*OutputStage::new().fit(24, 24).apply(&source)?)?;
        cases.keep(&format!("{name}-{}", checksum(&small)), || {
            Ok(with_preview(&cases.encoder.encode(&source)?, &small))
        })?;
    }
    Ok(())
}

/// Each case ends with the CRC-32 of its JPEG file.
fn add_jpegs() -> Outcome {
    // Only libjpeg writes scans that refine others.
    let line = "head -c 9000 assets/sample.y4m | tail -c 3600 | (echo P6 40 30 255; cat) | cjpeg -progressive -restart 1";
    let refined = ("normal-refined", Effort::Normal, Command::new("sh").args(["-c", line]).output()?.stdout);
    for (name, effort, jpeg) in jpegs::golden_cases().into_iter().chain([refined]) {
        let cases = Cases { prefix: "jpeg".to_owned(), encoder: Encoder::new().effort(effort) };
        let name = format!("{name}-{:08x}", crc32fast::hash(&jpeg));
        cases.keep(&name, || Ok(media::encode_jpeg(&jpeg, &Limits::default(), &cases.encoder)?.file))?;
    }
    Ok(())
}

/// Small levels and huge ones. The other cases of pictures are from before symbols.
fn add_symbols() -> Outcome {
    let cases = Cases { prefix: "symbols".to_owned(), encoder: encoder(Effort::Quick, 40.0) };
    cases.add("sample", &cases.encoder, &[media::open("assets/sample.png")?])?;
    cases.add("finest", &encoder(Effort::Normal, 0.25), &[picture(33, 17, format(Layout::Rgb, 16))])
}

/// Every tier with one, two and three channels; escapes, raw bits, levels, guides, and several slices, parts and streams.
fn add_lanes() -> Outcome {
    for effort in [Effort::Fast, Effort::Quick, Effort::Normal] {
        let cases = Cases {
            prefix: format!("lanes-{effort}"),
            encoder: Encoder::new().target(Target::Lossless).effort(effort),
        };
        cases.add("rgb-8", &cases.encoder, &[grainy(130, 35, PixelFormat::RGB8, 0)])?;
        cases.add(
            "video-yuv420-10",
            &cases.encoder,
            &[0, 3].map(|shift| grainy(125, 33, format(Layout::Yuv420, 10), shift)),
        )?;
    }
    let cases = Cases {
        prefix: "lanes".to_owned(),
        encoder: Encoder::new().target(Target::Lossless).effort(Effort::Fast),
    };
    cases.add(
        "video-rgb-16",
        &cases.encoder.clone().effort(Effort::Normal),
        &[0, 3].map(|shift| grainy(241, 17, format(Layout::Rgb, 16), shift)),
    )?;
    cases.add("wide", &cases.encoder, &[grainy(4100, 33, PixelFormat::GREY8, 0)])?;
    let spread =
        values(&grainy(130, 40, PixelFormat::GREY8, 0)).into_iter().map(|value| 200 * value).collect();
    cases.add(
        "levels",
        &cases.encoder,
        &[Picture::new(130, 40, format(Layout::Grey, 16), Samples::U16(spread))?],
    )?;
    cases.add("drawing", &cases.encoder.clone().effort(Effort::Normal), &[text(70, 48, 0)])?;
    cases.add("lossy-alpha", &Encoder::new(), &[grainy(130, 33, PixelFormat::GREY8.with_alpha()?, 0)])
}

/// Both ways, with a last piece that is not full.
fn add_folding() -> Outcome {
    let cases = Cases { prefix: "folded".to_owned(), encoder: Encoder::new() };
    cases.add("column-alpha", &cases.encoder, &[picture(1, 2051, format(Layout::Grey, 8).with_alpha()?)])?;
    let frames = [0, 3].map(|shift| view(2049, 2, format(Layout::Grey, 8), 0, shift));
    cases.add("video-rows", &cases.encoder.clone().effort(Effort::Fast), &frames)
}

/// A curve with outliers, one of many knots, and one before the lossless coder.
fn add_reshaping() -> Outcome {
    let cases = Cases { prefix: "reshaped".to_owned(), encoder: Encoder::new() };
    let (plain, deep) = (&cases.encoder, format(Layout::Rgb, 16));
    cases.add(
        "outliers-grey",
        &plain.clone().effort(Effort::Fast),
        &[sensor(45, 40, format(Layout::Grey, 16))],
    )?;
    cases.add("outliers-alpha", plain, &[sensor(45, 40, deep.with_alpha()?)])?;
    let mut pq = Metadata::default();
    pq.set(Tag(*b"cICP"), [9, 16, 0, 1]);
    let frames =
        [0, 3].map(|shift| view(35, 18, format(Layout::Rgb, 10), 0, shift).with_metadata(pq.clone()));
    cases.add("video-pq", plain, &frames)?;
    let frames = [0, 3].map(|shift| view(21, 13, format(Layout::Yuv420, 16), 0, shift));
    cases.add("video-near-lossless", &plain.clone().target(Target::Psnr(80.0)), &frames)
}

/// Every form that a matrix can travel in. The other cases with a user's matrix are from before them.
fn add_compact_matrices() -> Outcome {
    let cases = Cases { prefix: "compact".to_owned(), encoder: encoder(Effort::Fast, 3.0) };
    let source = [picture(70, 45, PixelFormat::GREY8)];
    for (name, spec, side) in [
        ("values", "custom:1,3,6,10", 8),
        ("values-64", "values((2*k+1)^0.8)", 64),
        ("values-odd", "values(k^2+1)", 5),
        ("values-unlike", "values(10^(9*k-200))", 15),
        ("values-close", "values(1+k*1e-11)", 12),
        ("nodes", "nodes(k^2-9, 1+k/n)", 24),
        ("table-listed", "rdct", 8),
        ("table-odd", "graph:1,2,3,4,4,3,2,1", 9),
    ] {
        cases.add(
            name,
            &cases.encoder.clone().transform(spec.parse()?).block(BlockSize::new(side)?),
            &source,
        )?;
    }
    let set = encoder(Effort::Normal, 14.0).transform("dct+values(k+0.4)+charlier:n/2".parse()?);
    cases.add("set", &set.clone().block(BlockSize::AUTO), &[picture(140, 90, PixelFormat::RGB8)])?;
    cases.add("video", &set.tune(Tune::Perceptual), &pan(45, 29, 3))
}

/// Leading frames, optical flow and warps. The other cases of video may be from before them.
fn add_motion() -> Outcome {
    let cases = Cases { prefix: "motion".to_owned(), encoder: encoder(Effort::Best, 14.0) };
    cases.add("video-spiral", &cases.encoder, &spiral(80, 48, 11))?;
    let alpha = format(Layout::Rgb, 8).with_alpha()?;
    let frames: Vec<Picture> = (0..7).map(|frame| view(21, 13, alpha, 0, frame)).collect();
    cases.add("video-alpha", &encoder(Effort::Normal, 14.0).keyint(5), &frames)
}

/// Secondary transforms and turned axes. Those cases named `normal-` that are tuned for PSNR are from before them.
fn add_secondary() -> Outcome {
    let cases = Cases { prefix: "secondary".to_owned(), encoder: encoder(Effort::Normal, 14.0) };
    let (plain, source) = (&cases.encoder, [picture(70, 45, PixelFormat::RGB8)]);
    cases.add("sample", &encoder(Effort::Normal, 48.0), &[media::open("assets/sample.png")?])?;
    cases.add("finest", &encoder(Effort::Normal, 0.25), &[picture(33, 17, format(Layout::Rgb, 16))])?;
    cases.add("dtt-jpeg", &plain.clone().transform("dtt+secondary".parse()?).quant(Quant::jpeg()), &source)
}

/// The learned filter. Likewise, the cases named `best-` may be from before it.
fn add_learned() -> Outcome {
    let cases = Cases { prefix: "learned".to_owned(), encoder: encoder(Effort::Best, 30.0) };
    let (plain, source) = (&cases.encoder, [picture(71, 45, PixelFormat::RGB8)]);
    cases.add("rgb-8", plain, &source)?;
    cases.add("perceptual-halved", &plain.clone().tune(Tune::Perceptual).chroma(Chroma::Half), &source)?;
    cases.add(
        "matrices",
        &plain.clone().transform("dct+dst7+haar".parse()?).quant(Quant::jpeg()),
        &source,
    )?;
    cases.add("fine-grey-16", &encoder(Effort::Best, 3.0), &[picture(45, 29, format(Layout::Grey, 16))])?;
    cases.add("video", plain, &pan(45, 29, 3))
}

/// Copies and palettes, beside blocks of a photograph.
fn add_screens() -> Outcome {
    let cases = Cases { prefix: "screen".to_owned(), encoder: encoder(Effort::Normal, 20.0) };
    cases.add("rgb-8", &cases.encoder, &[page(141, 75, PixelFormat::RGB8, 0)])?;
    let eye = encoder(Effort::Best, 20.0).tune(Tune::Perceptual).chroma(Chroma::Half);
    cases.add("perceptual-halved", &eye, &[page(141, 45, PixelFormat::RGB8, 0)])?;
    let frames = [0, 3, 20].map(|scroll| page(99, 45, format(Layout::Yuv420, 8), scroll));
    cases.add("video", &cases.encoder, &frames)
}

/// Every layout and depth, alpha, metadata, and video.
fn add_formats(cases: &Cases) -> Outcome {
    let (plain, small) = (&cases.encoder, |format| view(21, 13, format, 0, 14));
    for (index, depth) in (8..=16).chain([8, 8, 8, 8, 16]).enumerate() {
        let layout = if index == 13 { Layout::Rgb } else { LAYOUTS[index % LAYOUTS.len()] };
        let name = format!("{layout:?}-{depth}").to_lowercase();
        cases.add(&name, plain, &[small(format(layout, depth))])?;
    }
    cases.add("alpha-rgb-8", plain, &[small(PixelFormat::RGB8.with_alpha()?)])?;
    cases.add("alpha-grey-16", plain, &[small(format(Layout::Grey, 16).with_alpha()?)])?;

    let mut metadata = Metadata::default();
    metadata.set(Tag::ICC, [&b"curv\0\0\0\0\0\0\0\x03"[..], &[1; 200]].concat());
    metadata.set(Tag::EXIF, *b"II*\0");
    cases.add("metadata", plain, &[picture(9, 9, PixelFormat::GREY8).with_metadata(metadata)])?;

    cases.add("video-yuv420-8", &plain.clone().keyint(34), &pan(19, 10, 36))?;
    for (name, format) in
        [("yuv422-10", format(Layout::Yuv422, 10)), ("alpha-rgb-8", PixelFormat::RGB8.with_alpha()?)]
    {
        let frames: Vec<_> = (0..4).map(|frame| view(35, 18, format, 0, 3 * frame)).collect();
        cases.add(&format!("video-{name}"), plain, &frames)?;
    }
    Ok(())
}

/// Matrices of each kind, and the settings that reach the decoder.
fn add_settings(cases: &Cases, effort: Effort) -> Outcome {
    let source = [picture(70, 45, PixelFormat::RGB8)];
    let plain = || cases.encoder.clone();
    let with = |spec: &str| Ok::<_, orthocodec::Error>(plain().transform(spec.parse()?));
    cases.add("dtt", &with("dtt")?, &source)?;
    cases.add("dst7-64", &with("dst7")?.block(BlockSize::new(64)?), &source)?;
    cases.add("custom", &with("custom:1,3,6,10")?, &source)?;
    cases.add("skewed", &with(&format!("file:{FOLDER}/skewed.csv"))?, &source)?;
    cases.add("halved-jpeg", &plain().chroma(Chroma::Half).quant(Quant::jpeg()), &source)?;
    cases.add("table", &plain().quant(Quant::table(3, &[2., 3., 4., 1., 5., 6., 4., 7., 9.])?), &source)?;
    cases.add("finest", &encoder(effort, 0.25), &[picture(17, 9, format(Layout::Rgb, 16))])?;
    cases.add("large", &encoder(effort, 400.0), &[picture(1030, 580, PixelFormat::GREY8)])?;
    cases.add("video-large", &encoder(effort, 200.0), &pan(360, 200, 3))?;
    if effort == Effort::Fast {
        cases.add("prime-5", &with("prime")?.block(BlockSize::new(5)?), &source)?;
    } else {
        cases.add("set", &with("dct+dst7+haar")?.block(BlockSize::AUTO), &source)?;
        cases.add("ssim", &plain().tune(Tune::Ssim), &source)?;
    }
    cases.add("learned", &with(&format!("file:{FOLDER}/learned.json"))?, &source)
}

/// Files with enough in them to reach the rarer parts of the syntax, and the other kinds of video.
fn add_detail(cases: &Cases, effort: Effort) -> Outcome {
    let (plain, fine) = (&cases.encoder, encoder(effort, 3.0));
    cases.add("fine-yuv420-10", &fine, &[picture(61, 35, format(Layout::Yuv420, 10))])?;
    cases.add("fine-grey-16", &fine, &[picture(61, 35, format(Layout::Grey, 16))])?;
    cases.add("sample", &encoder(effort, 48.0), &[media::open("assets/sample.png")?])?;
    let clip = Y4mReader::new(BufReader::new(File::open("assets/sample.y4m")?), &Limits::default())?;
    cases.add("video-sample", plain, &clip.collect::<Result<Vec<_>, _>>()?)?;

    let frames = |format| Vec::from_iter((0..5).map(|frame| view(45, 29, format, 0, 3 * frame)));
    cases.add("video-grey-8", &fine, &frames(PixelFormat::GREY8))?;
    cases.add("video-halved", &plain.clone().chroma(Chroma::Half), &frames(PixelFormat::RGB8))?;
    let custom = plain.clone().transform("custom:1,3,6,10".parse()?);
    cases.add("video-custom-yuv444-8", &custom, &frames(format(Layout::Yuv444, 8)))?;
    if effort != Effort::Fast {
        let set = plain.clone().transform(format!("file:{FOLDER}/learned-set.json").parse()?);
        cases.add("learned-set", &set.block(BlockSize::AUTO), &[picture(140, 90, PixelFormat::RGB8)])?;
    }
    Ok(())
}

/// The tools of the perceptual tuning, with other matrices and layouts.
fn add_perceptual(cases: &Cases, effort: Effort) -> Outcome {
    let (eye, source) = (cases.encoder.clone().tune(Tune::Perceptual), [picture(70, 45, PixelFormat::RGB8)]);
    cases.add("perceptual-grey-16", &eye, &[picture(61, 35, format(Layout::Grey, 16))])?;
    cases.add("perceptual-halved", &eye.clone().chroma(Chroma::Half), &source)?;
    cases.add("perceptual-jpeg", &eye.clone().quant(Quant::jpeg()), &source)?;
    let (spec, side) = if effort == Effort::Fast { ("prime", 5) } else { ("haar+identity+dst7", 16) };
    cases.add(
        "perceptual-matrices",
        &eye.clone().transform(spec.parse()?).block(BlockSize::new(side)?),
        &source,
    )?;
    cases.add(
        "perceptual-sample",
        &encoder(effort, 60.0).tune(Tune::Perceptual),
        &[media::open("assets/sample.png")?],
    )?;
    if effort == Effort::Normal {
        cases.add("video-priors", &cases.encoder, &pan(45, 29, 5))?;
        cases.add("perceptual-video-low-delay", &eye.clone().low_delay(true), &pan(29, 21, 6))?;
    }
    cases.add("perceptual-video", &eye, &pan(45, 29, 5))
}

/// Photographs, text, and both in motion. They are small, because the second decoder is slow at these.
fn add_mixing(cases: &Cases) -> Outcome {
    let plain = &cases.encoder;
    cases.add("rgb-8", plain, &[picture(45, 29, PixelFormat::RGB8)])?;
    cases.add("alpha-grey-16", plain, &[view(21, 13, format(Layout::Grey, 16).with_alpha()?, 0, 14)])?;
    cases.add("one-row", plain, &[picture(90, 1, format(Layout::Yuv444, 12))])?;
    cases.add("one-column", plain, &[picture(1, 90, format(Layout::Yuv422, 8))])?;
    cases.add("video-yuv420-8", &plain.clone().keyint(3), &pan(35, 18, 4))?;
    cases.add("video-page", plain, &[0, 0, 12].map(|top| text(70, 48, top)))?;
    let speck = |at: usize| Chance((3 * Chance(at as u64 / 3).below(40) + at % 3) as u64).below(256) as u8;
    let dithered =
        Picture::new(48, 40, PixelFormat::RGB8, Samples::U8((0..48 * 40 * 3).map(speck).collect()))?;
    cases.add("dithered", plain, &[dithered])?;
    // Two parts with different levels, and runs long enough to be sure of.
    let sample = |at: usize| if at % 4100 % 1500 < 1490 { 900 } else { (at % 5 * 11_000 + at / 4100) as u16 };
    let wide =
        Picture::new(4100, 5, format(Layout::Grey, 16), Samples::U16((0..4100 * 5).map(sample).collect()))?;
    cases.add("wide", plain, &[wide])
}

/// Few levels, rows that repeat, and one flat channel, over more than one slice and part.
fn drawing() -> Outcome<Picture> {
    let (width, height) = (1030, 260);
    let pixel = |i: usize| {
        let (x, y) = (i % width, i / width / 3);
        [[0, 90, 255][(x / 7 + y) % 3], if x * y % 61 < 9 && x % 256 < 40 { 20 } else { 230 }, 77]
    };
    Ok(Picture::new(
        width,
        height,
        PixelFormat::RGB8,
        Samples::U8((0..width * height).flat_map(pixel).collect()),
    )?)
}

struct Cases {
    prefix: String,
    encoder: Encoder,
}

impl Cases {
    /// One frame is a picture, and more are a video.
    fn add(&self, name: &str, encoder: &Encoder, frames: &[Picture]) -> Outcome {
        self.keep(name, || {
            Ok(if let [picture] = frames { encoder.encode(picture)? } else { encode_clip(encoder, frames) })
        })
    }

    fn keep(&self, name: &str, encode: impl FnOnce() -> Outcome<Vec<u8>>) -> Outcome {
        let case = format!("{}-{name}.", self.prefix);
        let prefixes: Vec<String> = std::env::args().skip(1).collect();
        let is_chosen = prefixes.is_empty() || prefixes.iter().any(|prefix| case.starts_with(prefix));
        let is_there =
            fs::read_dir(FOLDER)?.flatten().any(|file| file.file_name().to_string_lossy().starts_with(&case));
        if is_chosen && !is_there {
            let file = encode()?;
            let path = format!("{FOLDER}/{case}{}.ortho", checksum(&file));
            println!("{path}: {} bytes", file.len());
            fs::write(path, file)?;
        }
        Ok(())
    }
}
