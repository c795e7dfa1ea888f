//! GIF, APNG and animated WebP, in and out.

use gif::DisposalMethod::{Background, Keep, Previous};
use orthocodec::media::{self, Animation, AnimationWriter, FileFormat, VideoFormat};
use orthocodec::{Description, ErrorKind, Layout, Limits, Picture, PixelFormat, Samples};

use crate::picture_files::written;
use crate::scenes::{Chance, format, pan, psnr, shadow, values};

fn read(file: &[u8]) -> (Description, Vec<Picture>) {
    let animation = Animation::read(file, &Limits::default()).unwrap().unwrap();
    (animation.description.clone(), animation.frames().collect::<Result<_, _>>().unwrap())
}

/// Also whether it is exact.
fn write(description: &Description, frames: &[Picture], format: VideoFormat) -> (Vec<u8>, bool) {
    let mut writer = AnimationWriter::new(Vec::new(), description, format).unwrap();
    (0..).zip(frames).for_each(|(number, frame)| writer.push(frame, number).unwrap());
    let is_exact = writer.is_exact();
    (writer.finish().unwrap(), is_exact)
}

/// Random rectangles with palettes of their own, and the frames that a plain painter makes of them.
fn random_gif(seed: u64, colours: usize) -> (Vec<u8>, Vec<Vec<[u8; 4]>>) {
    let (mut chance, mut canvas, mut frames) = (Chance(seed), vec![[0; 4]; 40 * 30], Vec::new());
    let mut encoder = gif::Encoder::new(Vec::new(), 40, 30, &[]).unwrap();
    encoder.set_repeat(gif::Repeat::Finite(2)).unwrap();
    for number in 0..8 {
        let [left, top] = [20, 15].map(|half| chance.below(half));
        let [width, height] = [40 - left, 30 - top].map(|rest| 1 + chance.below(rest));
        let palette: Vec<u8> = (0..3 * colours).map(|_| chance.below(256) as u8).collect();
        let indices: Vec<u8> = (0..width * height).map(|_| chance.below(colours) as u8).collect();
        let (dispose, transparent) =
            ([Keep, Keep, Background, Previous][chance.below(4)], (chance.below(2) == 0).then_some(1));
        let place = |at: usize| (top + at / width) * 40 + left + at % width;
        let before = canvas.clone();
        for (at, &index) in indices.iter().enumerate().filter(|&(_, &index)| Some(index) != transparent) {
            canvas[place(at)] =
                [0, 1, 2, 3].map(|c| if c < 3 { palette[3 * usize::from(index) + c] } else { 255 });
        }
        frames.push(canvas.clone());
        match dispose {
            Background => (0..indices.len()).for_each(|at| canvas[place(at)] = [0; 4]),
            Previous => canvas = before,
            _ => {}
        }
        let [left, top, width, height] = [left, top, width, height].map(|side| side as u16);
        let (palette, buffer) = (Some(palette), indices.into());
        let frame = gif::Frame {
            left,
            top,
            width,
            height,
            dispose,
            transparent,
            palette,
            buffer,
            delay: 7 * number,
            ..Default::default()
        };
        encoder.write_frame(&frame).unwrap();
    }
    (encoder.into_inner().unwrap(), frames)
}

#[test]
fn a_gif_is_drawn_as_its_disposals_say_and_is_written_again_with_the_same_pixels() {
    for seed in 0..120 {
        let (file, expected) = random_gif(seed, [4, 256][seed as usize % 2]);
        let (description, frames) = read(&file);
        assert!(
            frames
                .iter()
                .map(|frame| media::to_rgba8(frame).unwrap())
                .eq(expected.iter().map(|frame| frame.concat())),
            "{seed}"
        );
        assert_eq!(description.plays(), Some(3));
        assert_eq!(
            [1, 2, 3, 8].map(|frame| (1e3 * description.time_of(frame)).round()),
            [100.0, 170.0, 310.0, 2060.0]
        );
        for format in [VideoFormat::Gif, VideoFormat::Apng] {
            let (again, is_exact) = write(&description, &frames, format);
            assert!(is_exact && read(&again) == (description.clone(), frames.clone()), "{seed} {format:?}");
        }
    }
}

#[test]
fn a_gif_frame_of_256_colours_can_be_followed_by_a_hole_beside_it() {
    let frame = |pixel: fn(usize) -> [u8; 4]| {
        Picture::new(300, 1, PixelFormat::RGBA8, Samples::U8((0..300).flat_map(pixel).collect())).unwrap()
    };
    let frames = [
        frame(|_| [9, 9, 9, 255]),
        frame(|x| if x < 256 { [x as u8, 0, 0, 255] } else { [9, 9, 9, 255] }),
        frame(|x| if x < 299 { [7, 7, 7, 255] } else { [0; 4] }),
    ];
    let (file, is_exact) =
        write(&Description::of(&frames[0]).with_frame_rate(10, 1), &frames, VideoFormat::Gif);
    let (description, mut shown) = read(&file);
    assert_eq!((1e3 * description.time_of(shown.len() as u64)).round(), 300.0);
    shown.dedup();
    assert!(is_exact && shown == frames);
}

#[test]
fn a_gif_frame_far_larger_than_its_canvas_is_past_the_limit() {
    let (mut file, _) = random_gif(1, 4);
    let descriptor = file.iter().position(|&byte| byte == b',').unwrap();
    file[descriptor + 5..][..4].fill(0xf0);
    assert_eq!(Animation::read(&file, &Limits::default()).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(media::read(file.as_slice(), &Limits::default()).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn an_apng_keeps_deep_samples_soft_alpha_and_long_times() {
    let frames: Vec<_> = [0, 3, 3, 9].map(|shift| shadow(33, 21, format(Layout::Grey, 16), shift)).into();
    let description = media::animated(Description::of(&frames[0]), &[0.001, 100.0, 0.25, 0.04], 0).unwrap();
    assert!(read(&write(&description, &frames, VideoFormat::Apng).0) == (description, frames));
}

#[test]
fn an_apng_blends_and_leaves_out_the_picture_for_old_viewers() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(2, 1).and_then(|()| encoder.set_sep_def_img(true)).unwrap();
    encoder.set_blend_op(png::BlendOp::Over).unwrap();
    let mut writer = encoder.write_header().unwrap();
    [[9, 9, 9, 9], [200, 0, 0, 255], [0, 100, 0, 51]]
        .iter()
        .for_each(|pixel| writer.write_image_data(pixel).unwrap());
    writer.finish().unwrap();
    let (description, frames) = read(&file);
    assert_eq!((description.format, description.plays()), (PixelFormat::RGB8, Some(1)));
    assert_eq!(frames.iter().flat_map(values).collect::<Vec<_>>(), [200, 0, 0, 160, 20, 0]);
}

#[test]
fn a_webp_is_cleared_and_blended_as_it_says() {
    let chunk = |name: &[u8], body: &[u8]| {
        [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
    };
    let frame = |left: u8, width: u8, pixel: [u8; 4], flags: u8| {
        let patch =
            Picture::new(width.into(), 1, PixelFormat::RGBA8, Samples::U8(pixel.repeat(width.into())))
                .unwrap();
        let fields = [left / 2, 0, 0, 0, 0, 0, width - 1, 0, 0, 0, 0, 0, 30, 0, 0, flags];
        chunk(b"ANMF", &[&fields, &written(&patch, FileFormat::WebP)[12..]].concat())
    };
    let body = [
        b"WEBP".to_vec(),
        chunk(b"VP8X", &[0x12, 0, 0, 0, 2, 0, 0, 0, 0, 0]),
        chunk(b"ANIM", &[255, 255, 255, 255, 5, 0]),
        frame(0, 3, [200, 0, 0, 255], 0),
        frame(2, 1, [0, 100, 0, 51], 1),
        frame(0, 1, [0, 0, 80, 51], 2),
    ];
    let (description, frames) = read(&chunk(b"RIFF", &body.concat()));
    assert_eq!((description.plays(), description.frame_rate), (Some(5), Some((100, 3))));
    assert_eq!(values(&frames[1]), [200, 0, 0, 255, 200, 0, 0, 255, 160, 20, 0, 255]);
    assert_eq!(values(&frames[2]), [0, 0, 80, 51, 200, 0, 0, 255, 0, 0, 0, 0]);
}

#[test]
fn other_video_gets_a_palette_and_at_most_fifty_frames_a_second() {
    let frames = pan(64, 48, 12);
    let (file, is_exact) =
        write(&Description::of(&frames[0]).with_frame_rate(120, 1), &frames, VideoFormat::Gif);
    let (description, shown) = read(&file);
    assert_eq!((is_exact, description.plays(), shown.len()), (false, Some(0), 5));
    assert!(psnr(&shown[0], &media::to_rgb(&frames[0]).unwrap()) > 30.0);
}

#[test]
fn a_still_is_no_animation_and_one_that_is_cut_short_is_an_error() {
    let (gif, _) = random_gif(1, 4);
    let (description, frames) = read(&gif);
    assert_eq!(read(&gif[..gif.len() - 1]).1, frames);
    for format in [VideoFormat::Gif, VideoFormat::Apng] {
        assert!(
            Animation::read(&write(&description, &frames[..1], format).0, &Limits::default())
                .unwrap()
                .is_none()
        );
        let (file, _) = write(&description, &frames, format);
        assert_eq!(
            Animation::read(&file[..file.len() - 15], &Limits::default()).unwrap_err().kind(),
            ErrorKind::Format
        );
        assert_eq!(media::read(file.as_slice(), &Limits::default()).unwrap().warnings.len(), 1);
    }
}
