//! Files that were written once, and must decode to the same samples for ever.
//!
//! Each is named `CASE.CHECKSUM.ortho`. The example `add_golden` writes those of new cases.

use std::fs;
use std::path::Path;

use crate::scenes::checksum;

#[test]
fn golden_files_decode_to_the_samples_that_they_always_did() {
    let mut checked = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")).unwrap() {
        let entry = entry.unwrap();
        if let [case, expected, "ortho"] =
            entry.file_name().to_string_lossy().split('.').collect::<Vec<_>>()[..]
        {
            assert_eq!(checksum(&fs::read(entry.path()).unwrap()), expected, "{case}");
            checked += 1;
        }
    }
    assert!(checked >= 20, "only {checked} golden files were found");
}
