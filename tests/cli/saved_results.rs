//! The CSV of a comparison, after a spreadsheet has saved it again.

use crate::scratch::{Scratch, ppm};

const COMPARE: &str = "compare a.ppm --transform dct --transform dtt --csv points.csv --step";

fn with_results() -> (Scratch, String) {
    let scratch = Scratch::with(&[("a.ppm", &ppm(24, 16))]);
    scratch.run(&format!("{COMPARE} 4,16"));
    let clean = String::from_utf8(scratch.read("points.csv")).unwrap();
    (scratch, clean)
}

#[test]
fn every_way_of_saving_it_gives_the_same_points() {
    let (scratch, clean) = with_results();
    let continental = clean.replace(',', ";").replace('.', ",").replace("a,ppm", "a.ppm");
    let utf16 =
        format!("\u{feff}{}", clean.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let padded = format!("My study,,\r\n\r\n{},,,\r\n", clean.replace('\n', "\r\n"));
    for saved in [format!("\u{feff}sep=;\n{continental}").into_bytes(), utf16, padded.into_bytes()] {
        scratch.write("saved.csv", saved);
        assert_eq!(scratch.print("report saved.csv --csv -"), clean);
    }
    scratch.write(
        "saved.csv",
        "image;transform;block;effort;step;bytes;bpp;psnr;ssim;ms_ssim\na;dct;8;fast;4;12.345;1,5;40,1;;\n",
    );
    scratch.fail("report saved.csv", 1, &["line 2", "12.345"]);
    scratch.write("saved.csv", [clean.as_bytes(), b"\xf4\xee\xf2\xee.png"].concat());
    scratch.fail("report saved.csv", 1, &["line 6", "UTF-8"]);
}

#[test]
fn resuming_keeps_the_columns_that_were_added() {
    let (scratch, clean) = with_results();
    let noted = clean.lines().zip(["note", "a", "b", "c", "d"]).map(|(row, note)| format!("{note},{row}\n"));
    scratch.write("points.csv", noted.collect::<String>());
    scratch.run(&format!("{COMPARE} 4,8,16 --resume"));
    let resumed = String::from_utf8(scratch.read("points.csv")).unwrap();
    let notes: Vec<_> = resumed.lines().map(|row| row.rsplit(',').next().unwrap()).collect();
    assert_eq!(notes, ["note", "a", "", "b", "c", "", "d"]);
}
