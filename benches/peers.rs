//! Whole-process time of `codec` against libjpeg-turbo and libavif, at equal RGB PSNR.
//!
//!     cargo bench --bench peers -- FOLDER [--peer jpeg|avif] [--effort E] [--transform SPEC]
//!
//! The folder's pictures are tiled into one mosaic. The two programs run in turn, and each one's
//! best and median times are shown. Files are kept in memory where there is a `/dev/shm`. `CODEC_SIMD` caps the
//! CPU path of `codec`.

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{RgbImage, imageops};
use orthocodec::{Decoder, Effort};

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Parser)]
struct Arguments {
    /// Pictures to tile [default: the project's assets]
    folder: Option<PathBuf>,
    /// Compare with this one only
    #[arg(long, value_parser = PEERS.map(|peer| peer.name))]
    peer: Option<String>,
    /// [default: fast against jpeg, normal against avif]
    #[arg(long)]
    effort: Option<Effort>,
    #[arg(long, default_value = "auto")]
    transform: String,
    /// Timed runs of each program [default: 21 against jpeg, 5 against avif]
    #[arg(long)]
    runs: Option<usize>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

struct Peer {
    name: &'static str,
    package: &'static str,
    effort: Effort,
    runs: usize,
    encode: &'static str,
    decode: &'static str,
    /// Writes `shown`, for the PSNR.
    show: &'static str,
    shown: &'static str,
}

/// avifenc reads no PPM, so it gets a PNG without compression; avifdec is quickest writing Y4M.
const PEERS: [Peer; 2] = [
    Peer {
        name: "jpeg",
        package: "libjpeg-turbo-progs",
        effort: Effort::Fast,
        runs: 21,
        encode: "cjpeg -quality 85 -outfile peer.jpeg source.ppm",
        decode: "djpeg -outfile peer.ppm peer.jpeg",
        show: "djpeg -outfile peer.ppm peer.jpeg",
        shown: "peer.ppm",
    },
    Peer {
        name: "avif",
        package: "libavif-bin",
        effort: Effort::Normal,
        runs: 5,
        encode: "avifenc -j all -s 6 -y 444 --min 27 --max 27 source.png peer.avif",
        decode: "avifdec -j all peer.avif peer.y4m",
        show: "avifdec -j all peer.avif peer.png",
        shown: "peer.png",
    },
];

const ACROSS: usize = 6;

fn main() -> Outcome<()> {
    let mut arguments = Arguments::parse();
    if !arguments.bench {
        return Ok(());
    }
    let source =
        mosaic(&arguments.folder.take().unwrap_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets")))?;
    let scratch = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir())?;
    let bench = Bench { folder: scratch.path(), source, arguments };
    bench.write_sources()?;
    println!("{} x {} pixels", bench.source.width(), bench.source.height());
    let chosen = |peer: &&Peer| bench.arguments.peer.as_ref().is_none_or(|name| name == peer.name);
    PEERS.iter().filter(chosen).try_for_each(|peer| bench.compare(peer))
}

/// Whole rows of the pictures, turned to lie flat and cut to the size of the smallest.
fn mosaic(folder: &Path) -> Outcome<RgbImage> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.sort();
    let flat = |tile: RgbImage| if tile.height() > tile.width() { imageops::rotate270(&tile) } else { tile };
    let tiles: Vec<_> =
        paths.iter().filter_map(|path| Some(flat(image::open(path).ok()?.into_rgb8()))).collect();
    let least = |side: fn(&RgbImage) -> u32| tiles.iter().map(side).min().ok_or("the folder has no pictures");
    let (width, height, across) =
        (least(RgbImage::width)?, least(RgbImage::height)?, tiles.len().min(ACROSS) as u32);
    Ok(RgbImage::from_fn(width * across, height * (tiles.len() as u32 / across), |x, y| {
        tiles[(y / height * across + x / width) as usize][(x % width, y % height)]
    }))
}

struct Bench<'a> {
    folder: &'a Path,
    source: RgbImage,
    arguments: Arguments,
}

impl Bench<'_> {
    fn write_sources(&self) -> Outcome<()> {
        let header = format!("P6\n{} {}\n255\n", self.source.width(), self.source.height());
        fs::write(self.folder.join("source.ppm"), [header.as_bytes(), self.source.as_raw()].concat())?;
        let (width, height) = self.source.dimensions();
        let small = imageops::crop_imm(&self.source, width / 3, height / 3, 64, 64).to_image();
        small.save(self.folder.join("small.png"))?;
        let png = File::create(self.folder.join("source.png"))?;
        let png = PngEncoder::new_with_quality(png, CompressionType::Uncompressed, FilterType::NoFilter);
        Ok(self.source.write_with_encoder(png)?)
    }

    fn compare(&self, peer: &Peer) -> Outcome<()> {
        self.seconds(peer.encode)
            .map_err(|error| format!("{error}; it is in the package {}", peer.package))?;
        self.seconds(peer.show)?;
        let (psnr, effort) = (self.psnr(peer.shown)?, self.arguments.effort.unwrap_or(peer.effort));
        let settings = format!("--effort {effort} --transform {}", self.arguments.transform);
        self.seconds(&format!("codec encode {settings} --psnr {psnr} source.ppm ours.ortho"))?;
        let info = Decoder::new(File::open(self.folder.join("ours.ortho"))?)?.inspect()?;
        let (step, _) = info.steps.ok_or("the file has no step")?;
        let bytes =
            info.bytes as f64 / fs::metadata(self.folder.join(format!("peer.{}", peer.name)))?.len() as f64;
        println!("\n{effort} over {} at {psnr:.2} dB, step {step}: {bytes:.2} times the bytes", peer.name);

        let encode = format!("codec encode {settings} --step {step} source.ppm ours.ortho");
        for (task, ours, theirs) in
            [("encode", &*encode, peer.encode), ("decode", "codec decode ours.ortho ours.ppm", peer.decode)]
        {
            let commands = [theirs, ours, &format!("{ours} --threads 1")];
            let [theirs, all, one] = self.in_turn(commands, self.arguments.runs.unwrap_or(peer.runs))?;
            println!("{task}:");
            for (name, at) in [("best", 0), ("median", all.len() / 2)] {
                let (theirs, all, one) = (theirs[at], all[at], one[at]);
                println!(
                    "  {name:6}  peer {theirs:.1} ms; all threads {all:.1} ms, {:.2}x; one thread {one:.1} ms, {:.2}x; speed-up {:.2}",
                    all / theirs,
                    one / theirs,
                    one / all
                );
            }
        }
        let [small] = self.in_turn([&format!("codec encode {settings} small.png small.ortho")], 101)?;
        println!("encode 64 x 64: best {:.1} ms, median {:.1} ms", small[0], small[small.len() / 2]);
        Ok(())
    }

    /// Each command's times in milliseconds, from the shortest.
    fn in_turn<const N: usize>(&self, commands: [&str; N], runs: usize) -> Outcome<[Vec<f64>; N]> {
        let mut times = commands.map(|_| Vec::new());
        for _ in 0..runs.max(1) {
            for (times, command) in times.iter_mut().zip(commands) {
                times.push(1000.0 * self.seconds(command)?);
            }
        }
        times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
        Ok(times)
    }

    fn psnr(&self, name: &str) -> Outcome<f64> {
        let decoded = image::open(self.folder.join(name))?.into_rgb8();
        let error: u64 =
            self.source.iter().zip(decoded.iter()).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
        Ok(10.0 * (255.0 * 255.0 * self.source.len() as f64 / error as f64).log10())
    }

    fn seconds(&self, line: &str) -> Outcome<f64> {
        let mut words = line.split(' ');
        let name = words.next().unwrap_or_default();
        let mut command = Command::new(if name == "codec" { env!("CARGO_BIN_EXE_codec") } else { name });
        let start = Instant::now();
        let output = command
            .args(words)
            .current_dir(self.folder)
            .output()
            .map_err(|error| format!("{name}: {error}"))?;
        if !output.status.success() {
            return Err(format!("{line}: {}", String::from_utf8_lossy(&output.stderr).trim()).into());
        }
        Ok(start.elapsed().as_secs_f64())
    }
}
