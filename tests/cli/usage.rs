//! Help, completions and misuse.

use crate::scratch::{Scratch, assert_holds, ppm};

#[test]
fn every_help_ends_with_an_example() {
    let scratch = Scratch::with(&[]);
    let help = scratch.print("--help");
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.contains(&"encode"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = scratch.print(&format!("{command} --help"));
        let last_paragraph = help.trim_end().rsplit("\n\n").next().unwrap();
        assert_holds(last_paragraph, &["Example", &format!("codec {command}")]);
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_holds(
            &Scratch::with(&[]).print(&format!("completions {shell}")),
            &["encode", "transform", "salvage"],
        );
    }
}

#[test]
fn completions_offer_the_words_that_a_flag_takes() {
    assert_holds(
        &Scratch::with(&[]).print("completions bash"),
        &["\"fast quick normal best\"", "\"444 420\""],
    );
}

#[test]
fn a_flag_that_lossless_ignores_is_mentioned() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(8, 8))]);
    assert_holds(&scratch.run("encode --lossless --transform dtt in.ppm a"), &["warning: --transform"]);
}

#[test]
fn misuse_exits_with_2_and_names_the_cause() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(8, 8))]);
    for (line, phrase) in [
        ("encode in.ppm", "one input and one output"),
        ("encode in.ppm a b", "--out-dir"),
        ("encode --quality 50 --lossless in.ppm a", "--lossless"),
        ("encode --quality 101 in.ppm a", "1..=100"),
        ("encode --step 0 in.ppm a", "0.25"),
        ("encode --block 65 in.ppm a", "64"),
        ("encode --size big in.ppm a", "80k"),
        ("encode --threads 0 in.ppm a", "--threads"),
        ("encode --transform custom:1,1,2 in.ppm a", "1 appears twice"),
        ("decode in.ppm a.xcf", "--format"),
        ("info --json - --map - in.ppm", "both"),
    ] {
        scratch.fail(line, 2, &[phrase]);
    }
    assert_eq!(scratch.names("."), ["in.ppm"]);
}

#[test]
fn an_absurd_number_of_threads_is_cut_down() {
    assert_holds(&Scratch::with(&[]).run("--threads 65535 matrix dct"), &["warning: --threads 65535"]);
}
