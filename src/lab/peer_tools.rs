//! The command lines of other codecs.

use crate::media::FileFormat;

/// In a command, `Q` is the setting, `CHROMA` and `TUNE` stand for the flags below, `ONCE` is ffmpeg's way to pass
/// each frame on once, and `in.*`, `packed` and `out.*` are files in a scratch folder.
#[derive(Debug)]
pub(super) struct Tool {
    pub name: &'static str,
    /// The Debian package and the Homebrew formula.
    pub packages: [&'static str; 2],
    pub version: &'static str,
    pub encode: &'static str,
    pub decode: &'static str,
    /// The flags for colour at full and at half resolution, and for grey. `None` where it has no such mode.
    pub chroma: [Option<&'static str>; 3],
    /// The flags that serve PSNR, and then those that serve the eye, the best first. Empty if it has one mode.
    pub tunes: &'static [&'static str],
    /// The picture files that it reads and writes; `None` for Y4M.
    pub format: Option<FileFormat>,
    /// From the largest file to the smallest.
    pub settings: &'static [f64],
    /// The settings that give the largest and the smallest file of all.
    pub extremes: (f64, f64),
}

/// The filter takes out the SEI message in which x264 lists its options: some 670 bytes that code nothing.
const X264: Tool = Tool {
    name: "x264",
    packages: ["ffmpeg", "ffmpeg"],
    version: "ffmpeg -version",
    encode: "ffmpeg -v error -i in.y4m -c:v libx264 -threads 1 -preset medium TUNE -crf Q \
             -bsf:v filter_units=remove_types=6 -f h264 packed",
    chroma: [Some(""), None, None],
    tunes: &["-tune psnr", ""],
    decode: "ffmpeg -v error -threads 1 -i packed ONCE -strict -1 out.y4m",
    format: None,
    settings: &[14.0, 19.0, 24.0, 29.0, 34.0, 39.0],
    extremes: (1.0, 51.0),
};

pub(super) static TOOLS: [Tool; 7] = [
    Tool {
        name: "jpeg",
        packages: ["libjpeg-turbo-progs", "jpeg-turbo"],
        version: "cjpeg -version",
        encode: "cjpeg -optimize CHROMA -quality Q -outfile packed in.ppm",
        chroma: [Some("-sample 1x1"), Some("-sample 2x2"), Some("-grayscale")],
        tunes: &[],
        decode: "djpeg -outfile out.ppm packed",
        format: Some(FileFormat::Ppm),
        settings: &[98.0, 95.0, 88.0, 75.0, 50.0, 25.0, 12.0],
        extremes: (100.0, 1.0),
    },
    Tool {
        name: "webp",
        packages: ["webp", "webp"],
        version: "cwebp -version",
        encode: "cwebp -quiet -m 4 -exact -q Q in.png -o packed",
        chroma: [None, Some(""), None],
        tunes: &[],
        decode: "dwebp -quiet packed -o out.png",
        format: Some(FileFormat::Png),
        settings: &[99.0, 93.0, 85.0, 70.0, 40.0, 15.0, 3.0],
        extremes: (100.0, 0.0),
    },
    Tool {
        name: "jxl",
        packages: ["libjxl-tools", "jpeg-xl"],
        version: "cjxl --version",
        encode: "cjxl in.png packed --num_threads=0 -e 7 -q Q",
        chroma: [Some(""), None, None],
        tunes: &[],
        decode: "djxl packed out.png --num_threads=0",
        format: Some(FileFormat::Png),
        settings: &[96.0, 92.0, 85.0, 72.0, 50.0, 20.0],
        extremes: (99.0, 1.0),
    },
    Tool {
        name: "avif",
        packages: ["libavif-bin", "libavif"],
        version: "avifenc --version",
        encode: "avifenc -j 1 -s 6 CHROMA --min 0 --max 63 -a end-usage=q TUNE -a cq-level=Q in.png -o packed",
        chroma: [Some("-y 444"), Some("-y 420"), Some("-y 400")],
        tunes: &["-a tune=psnr", "-a tune=iq", "-a tune=ssim"],
        decode: "avifdec -j 1 packed out.png",
        format: Some(FileFormat::Png),
        settings: &[6.0, 14.0, 23.0, 32.0, 41.0, 50.0],
        extremes: (1.0, 63.0),
    },
    X264,
    Tool {
        name: "x265",
        encode: "ffmpeg -v error -i in.y4m -c:v libx265 -preset medium TUNE -crf Q \
                 -x265-params info=0:log-level=error:pools=none:frame-threads=1 -f hevc packed",
        ..X264
    },
    Tool {
        name: "svt-av1",
        encode: "ffmpeg -v error -i in.y4m -c:v libsvtav1 -preset 6 -crf Q -g 250 TUNE -f obu packed",
        tunes: &["-svtav1-params lp=1:tune=1", "-svtav1-params lp=1:tune=0"],
        decode: "ffmpeg -v error -threads 1 -f obu -i packed ONCE -strict -1 out.y4m",
        settings: &[12.0, 22.0, 32.0, 42.0, 52.0, 61.0],
        extremes: (1.0, 63.0),
        ..X264
    },
];
