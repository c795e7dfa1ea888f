//! The CSV of a comparison, after a spreadsheet has saved it again.

use crate::scratch::{Scratch, assert_holds, ppm};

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

#[test]
fn an_odd_cell_is_read_or_its_line_is_named() {
    let (scratch, clean) = with_results();
    let with_line_4 = |from: &str, to: &str| {
        let lines =
            clean.lines().zip(1..).map(|(row, line)| row.replacen(from, to, usize::from(line == 4)) + "\n");
        scratch.write("saved.csv", lines.collect::<String>());
    };
    for (from, to) in [(",fast,", ",Fast,"), (",psnr,", ",PSNR ,"), (",8,", ",08,")] {
        with_line_4(from, to);
        assert_eq!(scratch.print("report saved.csv --csv -"), clean);
    }
    scratch.write("saved.csv", clean.replacen(",dtt,8,fast,16,", ",Dtt,8,fast,16,", 1));
    assert_eq!(scratch.print("report saved.csv --csv -"), clean);
    with_line_4(",fast,", ",fsat,");
    scratch.fail("report saved.csv", 1, &["line 4: column effort", "'fsat'"]);
    with_line_4(",dtt,", ",dtx,");
    assert_holds(&scratch.print("report saved.csv"), &["Check the results", "line 4"]);
}

#[test]
fn a_column_of_the_users_stays_theirs_when_a_later_version_takes_its_name() {
    let older = "image,transform,block,effort,step,bytes,bpp,psnr,ssim,ms_ssim,label,depth\n\
                 a,dct,8,fast,4,90,2,40,,,good,deep\na,dct,8,fast,16,45,1,30,,,poor,shallow\n";
    let scratch = Scratch::with(&[("older.csv", older.as_bytes())]);
    scratch.run("report older.csv --csv newer.csv");
    assert_eq!(scratch.print("report newer.csv"), scratch.print("report older.csv"));
    assert_holds(&scratch.print("report newer.csv --csv -"), &[",good,deep\n", ",poor,shallow\n"]);
}
