//! Text may be blurred, but never turns into other text.

use orthocodec::{BlockSize, Effort, Encoder, Target, decode};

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
