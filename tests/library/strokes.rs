//! Text may be blurred, but never turns into other text.

use orthocodec::{BlockSize, Effort, Encoder, Layout, Picture, PixelFormat, Samples, Target, decode};

use crate::digits::Table;
use crate::scenes::{Chance, decode_clip, encode_clip};

fn table(chance: &mut Chance, paper: u8, ink: u8) -> Table {
    Table { columns: 20, digits: (0..20 * 8).map(|_| chance.below(10)).collect(), paper, ink }
}

#[test]
fn each_frame_of_a_recording_shows_its_own_digits() {
    let named = Encoder::new().transform("dct".parse().unwrap()).block(BlockSize::AUTO);
    let cases = [Effort::Fast, Effort::Quick, Effort::Normal].map(|effort| Encoder::new().effort(effort));
    for (case, encoder) in cases.into_iter().chain([named, Encoder::new().low_delay(true)]).enumerate() {
        let mut chance = Chance(case as u64);
        let mut tables = vec![table(&mut chance, 30, 110)];
        for frame in 1..20 {
            tables.push(tables[frame - 1].clone());
            // One stroke turns a 6 or a 9 into an 8, and back.
            for _ in 0..30 {
                let digit = &mut tables[frame].digits[chance.below(160)];
                *digit = [0, 1, 2, 3, 4, 5, 8, 7, 6 + 3 * (frame % 2), 8][*digit];
            }
        }
        let frames: Vec<_> = tables.iter().map(Table::picture).collect();
        let decoded = decode_clip(&encode_clip(&encoder.target(Target::Quality(60)), &frames)).unwrap();
        let misread: usize = tables.iter().zip(&decoded).map(|(table, frame)| table.misread(frame)).sum();
        assert_eq!(misread, 0, "case {case}");
    }
}

#[test]
fn a_copy_never_stands_in_for_another_faint_digit() {
    let table = table(&mut Chance(7), 255, 205);
    for (effort, db) in [(Effort::Quick, 31.0), (Effort::Normal, 31.0), (Effort::Normal, 35.0)] {
        // A PSNR as the target keeps the file lossy.
        let file = Encoder::new().effort(effort).target(Target::Psnr(db)).encode(&table.picture()).unwrap();
        assert_eq!(table.forged(&decode(&file).unwrap()), 0, "{effort}, {db} dB");
    }
}

/// Tables in which a few digits change from each to the next.
fn changing(first: Table, chance: &mut Chance) -> Vec<Table> {
    let next = |table: &Table| {
        let mut next = table.clone();
        (0..3).for_each(|_| next.digits[chance.below(table.digits.len())] = chance.below(10));
        Some(next)
    };
    std::iter::successors(Some(first), next).take(20).collect()
}

fn bytes(picture: &Picture) -> &[u8] {
    let Samples::U8(samples) = picture.samples() else { panic!("a table has 8 bits") };
    samples
}

fn grey(width: usize, samples: Vec<u8>) -> Picture {
    Picture::new(width, samples.len() / width, PixelFormat::GREY8, Samples::U8(samples)).unwrap()
}

#[test]
fn digits_that_differ_from_their_paper_in_hue_alone_do_not_lag() {
    let mut chance = Chance(1);
    let tables = changing(table(&mut chance, 128, 210), &mut chance);
    let in_red = |table: &Table| {
        let (red, format) = (table.picture(), PixelFormat::new(Layout::Yuv444, 8).unwrap());
        let samples = [&vec![128; 2 * bytes(&red).len()], bytes(&red)].concat();
        Picture::new(red.width(), red.height(), format, Samples::U8(samples)).unwrap()
    };
    let frames: Vec<_> = tables.iter().map(in_red).collect();
    for (table, frame) in tables.iter().zip(decode_clip(&encode_clip(&Encoder::new(), &frames)).unwrap()) {
        let red = &bytes(&frame)[2 * frame.width() * frame.height()..];
        assert_eq!(table.forged(&grey(frame.width(), red.to_vec())), 0);
    }
}

#[test]
fn a_caption_on_a_noisy_film_does_not_lag() {
    let mut chance = Chance(2);
    let line = Table { digits: (0..20).map(|_| chance.below(10)).collect(), ..table(&mut chance, 40, 110) };
    let tables = changing(line, &mut chance);
    let filmed = |table: &Table| {
        let caption = table.picture();
        let film = std::iter::repeat_n(&90, 64 * caption.width());
        grey(
            caption.width(),
            bytes(&caption).iter().chain(film).map(|own| own + chance.below(5) as u8).collect(),
        )
    };
    let frames: Vec<_> = tables.iter().map(filmed).collect();
    let decoded = decode_clip(&encode_clip(&Encoder::new().target(Target::Quality(40)), &frames)).unwrap();
    assert_eq!(tables.iter().zip(&decoded).map(|(table, frame)| table.forged(frame)).sum::<usize>(), 0);
}

#[test]
fn a_faint_scan_keeps_its_digits_at_a_low_quality() {
    let mut misread = 0;
    for seed in 0..4 {
        let mut chance = Chance(seed);
        let table = table(&mut chance, 235, 195);
        let page = table.picture();
        let scan =
            grey(page.width(), bytes(&page).iter().map(|own| own - u8::from(chance.below(8) == 0)).collect());
        let file = Encoder::new().target(Target::Quality(45)).encode(&scan).unwrap();
        misread += table.misread(&decode(&file).unwrap());
    }
    assert_eq!(misread, 0);
}
