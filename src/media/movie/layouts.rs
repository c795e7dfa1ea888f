//! Which of ffmpeg's pixel formats to ask for, given the one that a movie has.

use crate::media::raw::{Packing, without_byte_order};

/// A format that [`Packing`] knows, and the formats that become it with no change to any sample.
const REPACKED: [(&str, &str); 13] = [
    ("yuv420p", "nv21"),
    ("yuv422p", "nv16 yuyv422 uyvy422 yvyu422"),
    ("yuv444p", "nv24 nv42 vuyx"),
    ("yuv420p10le", "p010"),
    ("yuv420p12le", "p012"),
    ("yuv420p16le", "p016"),
    ("yuv422p10le", "p210 y210 nv20"),
    ("yuv444p10le", "p410 xv30"),
    (
        "rgb24",
        "bgr24 rgb0 bgr0 0rgb 0bgr rgb565 bgr565 rgb555 bgr555 rgb444 bgr444 rgb8 bgr8 rgb4_byte bgr4_byte",
    ),
    ("rgba", "bgra argb abgr pal8"),
    ("rgb48le", "bgr48"),
    ("rgba64le", "bgra64"),
    ("gray", "monob monow"),
];

/// The format to ask for, and whether every sample stays as it is.
pub(super) fn choose(name: &str) -> (String, bool) {
    if Packing::named(name).is_some() {
        return (name.to_owned(), true);
    }
    let plain = without_byte_order(name);
    if let Some((wanted, _)) = REPACKED.iter().find(|(_, names)| names.split(' ').any(|known| known == plain))
    {
        return ((*wanted).to_owned(), true);
    }
    let finer = name.replace("411", "422").replace("410", "420").replace("440", "444");
    let wanted = match plain {
        _ if Packing::named(&finer).is_some() => &finer,
        "yuva420p" | "yuva422p" | "yuva444p" => "rgba",
        _ if plain.starts_with("gray") => "gray16le",
        _ if ["yuva", "ayuv", "vuya", "uyva", "gbrap", "rgba", "ya"]
            .iter()
            .any(|start| plain.starts_with(start)) =>
        {
            "rgba64le"
        }
        _ => "rgb48le",
    };
    (wanted.to_owned(), false)
}
