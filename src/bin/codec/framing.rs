//! The flags that crop and shrink.

use orthocodec::OutputStage;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Parts and sizes")]
pub struct Framing {
    /// Keep W x H pixels, from column X and row Y of the upright picture
    #[arg(long, value_name = "X,Y,W,H", value_parser = rectangle)]
    crop: Option<[usize; 4]>,

    /// Then shrink to lie within this size, in linear light; it never enlarges. W alone sets the width, and xH the height
    #[arg(long, value_name = "WxH", value_parser = bounds)]
    fit: Option<[usize; 2]>,
}

impl Framing {
    pub fn changes_nothing(self) -> bool {
        self.crop.is_none() && self.fit.is_none()
    }

    /// It leaves a video's YUV as it is, unless more is asked of it.
    pub fn stage(self) -> OutputStage {
        let stage = OutputStage::new().keep_layout();
        let stage = self.crop.map_or(stage, |[x, y, width, height]| stage.crop(x, y, width, height));
        self.fit.map_or(stage, |[width, height]| stage.fit(width, height))
    }
}

fn rectangle(text: &str) -> Result<[usize; 4], &'static str> {
    let numbers: Option<Vec<usize>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[x, y, width, height]) if width.min(height) > 0 => Ok([x, y, width, height]),
        _ => Err("give the left, the top, the width and the height, such as 100,50,640,480"),
    }
}

fn bounds(text: &str) -> Result<[usize; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, ""));
    let side = |text: &str| {
        if text.is_empty() { Some(usize::MAX) } else { text.parse().ok().filter(|&side| side > 0) }
    };
    match [width, height].map(|text| side(text.trim())) {
        [Some(width), Some(height)] if width.min(height) < usize::MAX => Ok([width, height]),
        _ => Err("give a size such as 1920x1080, or a width such as 800"),
    }
}
