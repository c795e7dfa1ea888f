//! Fair rankings of a user's own matrices, sweeps, labels and anchors.

use serde_json::{Value, json};

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, ppm};

const STUDY: &str = "compare a.ppm --step 6,24 --transform dct --transform dtt --transform";

fn picture() -> Scratch {
    Scratch::with(&[("a.ppm", &ppm(32, 24))])
}

fn summary(scratch: &Scratch, line: &str) -> Value {
    scratch.print(&format!("{line} --json -")).parse().unwrap()
}

fn text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8(scratch.read(name)).unwrap()
}

#[test]
fn a_twin_ties_unless_its_matrix_is_counted() {
    let (scratch, line) = (picture(), format!("{STUDY} values(2*k+1)"));
    let rates =
        |line: &str| [1, 2].map(|at| summary(&scratch, line)["curves"][at]["bd_rate"].as_f64().unwrap());
    let fair = rates(&format!("{line} --csv p.csv"));
    assert_eq!((fair[0], rates("report p.csv")), (fair[1], fair));
    let charged = rates("report p.csv --count-matrix");
    assert!(charged[1] > charged[0]);
    assert_holds(&scratch.print("report p.csv"), &["Matrix", "left out of every size"]);

    // Results without the column rank as they did, and resuming gives them the column.
    let older = text(&scratch, "p.csv").replace("matrix_bytes,metadata_bytes", "note,remark");
    scratch.write("p.csv", older);
    // They rank by `bpp`, which has eight decimals.
    assert!(rates("report p.csv").iter().zip(charged).all(|(older, charged)| (older - charged).abs() < 1e-5));
    assert_holds(&scratch.run(&format!("{line} --csv p.csv --resume")), &["measured 6 points"]);
    assert_eq!(rates("report p.csv"), fair);
}

#[test]
fn metadata_is_in_the_file_but_not_in_the_ranking() {
    let scratch = Scratch::with(&[("a.y4m", SAMPLE_CLIP)]);
    let (header, frames) = SAMPLE_CLIP.split_at(SAMPLE_CLIP.iter().position(|&byte| byte == b'\n').unwrap());
    scratch.write("b.y4m", [header, b" XNOTE=a-long-remark-that-the-file-keeps", frames].concat());
    let point = |name: &str| {
        let line = format!("compare {name} --frames 2 --step 20 --transform dct");
        summary(&scratch, &line)["curves"][0]["points"][0].clone()
    };
    let rates = |key: &str| ["a.y4m", "b.y4m"].map(|name| point(name)[key].as_f64().unwrap());
    let ([plain, noted], [real_plain, real_noted]) = (rates("ranked_bpp"), rates("bpp"));
    assert!((plain - noted).abs() < 1e-7 && real_noted > real_plain && real_plain > plain);
}

#[test]
fn curves_that_differ_in_more_than_was_asked_are_pointed_out() {
    let scratch = picture();
    let notes =
        |flags: &str| summary(&scratch, &format!("compare a.ppm --step 30 {flags}"))["notes"].to_string();
    let unlike = notes("--effort quick --transform auto --transform dct");
    assert_holds(&unlike, &["block 8 for dct; block auto for auto", "+secondary"]);
    assert_holds(&notes("--transform dct --transform custom:1,3"), &["block 4 for custom:1,3"]);
    assert_eq!(
        notes("--block 4,8 --rounding 0.5,1/3 --quant flat,jpeg --transform dct --transform dtt"),
        "[]"
    );
}

#[test]
fn a_sweep_draws_bd_rate_against_its_parameter_and_names_the_best() {
    let scratch = picture();
    let found =
        summary(&scratch, &format!("{STUDY} values((2*k+1)^p) --sweep p=-1,1,3 --plot p.svg --csv p.csv"));
    let curves = found["curves"].as_array().unwrap();
    let parameters: Value = curves.iter().map(|curve| curve["parameters"].clone()).collect();
    assert_eq!(parameters, json!([{}, {}, {"p": -1.0}, {"p": 1.0}, {"p": 3.0}]));
    assert_eq!(
        (&curves[2]["transform"], &curves[3]["bd_rate"]),
        (&json!("values((2*k+1)^(-1))"), &curves[1]["bd_rate"])
    );
    let least =
        curves[2..].iter().min_by(|a, b| a["bd_rate"].as_f64().partial_cmp(&b["bd_rate"].as_f64()).unwrap());
    assert_eq!(found["sweeps"][0]["best"]["parameters"], least.unwrap()["parameters"]);
    assert_holds(&text(&scratch, "p.svg"), &["BD-rate against dct", "p=3, at "]);
    assert_holds(&scratch.print("report p.csv"), &["Best of 3 curves of values((2*k+1)^p): p="]);
}

#[test]
fn a_grid_shards_and_resumes_to_the_figures_of_one_run() {
    let (scratch, line) = (picture(), format!("{STUDY} hahn:a,b --sweep a=0:1:1 --sweep b=0,2"));
    let whole = summary(&scratch, &format!("{line} --plot p.svg"));
    assert_holds(&text(&scratch, "p.svg"), &["hahn:a,b: BD-rate", "a=1, b=2, at "]);
    (1..=2).for_each(|share| _ = scratch.run(&format!("{line} --shard {share}/2 --csv {share}.csv")));
    assert_eq!(summary(&scratch, "report 2.csv 1.csv"), whole);
    let relabelled = line.replace("hahn", "mine=hahn");
    assert_holds(&scratch.run(&format!("{relabelled} --csv 2.csv --resume")), &["measured 6 points"]);
    assert_eq!(summary(&scratch, "report 2.csv")["curves"][5]["label"], "mine, a=1, b=2");
}

#[test]
fn a_bad_sweep_fails_before_any_work() {
    let scratch = picture();
    for (flags, cause) in [
        ("dct4 --sweep p=1,2", "no transform names it"),
        ("values(1+p*k) --sweep p=1,0", "p=0: values(1+0*k): at size 8: values must be distinct"),
        ("values(1+2p*k) --sweep p=1", "an operator such as *"),
        ("hahn:a,b --sweep a=1:40:1 --sweep b=1:40:1", "at most 1024 curves, not 1600"),
        ("racah:a,b,c --sweep a=9 --sweep b=0 --sweep c=0", "one parameter or two"),
        ("dct4 --rounding 0.5 --effort quick", "--effort fast"),
        ("dct4 --plot p.PNG", "p.svg"),
    ] {
        scratch.fail(&format!("{STUDY} {flags}"), 2, &[cause]);
    }
    assert_eq!(scratch.names(""), ["a.ppm"]);
}

#[test]
fn labels_are_the_users_or_short_and_any_can_be_the_anchor() {
    let scratch = picture();
    scratch.write("a=b.txt", "1 2 4 8");
    let long =
        |digit: u8| format!("custom:1.000000000001,3.0000000{digit}0001,6.00000000001,10.0000000000001");
    let line =
        format!("{STUDY} x=2=file:a=b.txt --transform {} --transform {} --csv p.csv", long(1), long(2));
    let labels = |line: &str| -> Vec<String> {
        let found = summary(&scratch, line);
        found["curves"]
            .as_array()
            .unwrap()
            .iter()
            .map(|curve| curve["label"].as_str().unwrap().into())
            .collect()
    };
    let found = labels(&line);
    assert!(found[2] == "x=2" && found[3].chars().count() == 40, "{found:?}");
    assert!(found[3].contains("010001") && found[4] == found[3].replace("010001", "020001"), "{found:?}");
    assert_eq!(labels(&format!("{STUDY} x=haar --transform x=hadamard"))[2..], ["x", "x #2"]);
    assert_eq!(labels("report p.csv --anchor x=2")[..3], ["x=2", "dct", "dtt"]);
    assert_eq!(
        summary(&scratch, &format!("report p.csv --anchor {}", long(2)))["curves"][0]["transform"],
        long(2)
    );
    scratch.fail("report p.csv --anchor haar", 2, &["no curve is called 'haar'", "dct; dtt"]);
}

#[test]
fn the_npy_that_matrix_writes_is_read_back() {
    let scratch = picture();
    for spec in ["dtt --size 5", "dct+dst7 --size 4", "rdct --own-integers"] {
        scratch.write("m.npy", scratch.pipe(&format!("matrix {spec} --format npy"), &[]));
        let rows =
            |line: &str| scratch.print(line).lines().filter(|row| !row.starts_with('#')).collect::<String>();
        assert_eq!(
            rows("matrix file:m.npy"),
            rows(&format!("matrix {}", spec.replace("--own-integers", "")))
        );
    }
}

#[test]
fn source_for_a_formula_has_a_valid_name_and_comment() {
    let source = picture().print("matrix values(2*k+1)+dual-hahn:0,0 --size 2 --format c");
    assert_holds(&source, &["/* values(2*k+1): row", " values_2x2_0[2][2]", " dual_hahn_2x2_1[2][2]"]);
}
