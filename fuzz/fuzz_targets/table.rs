//! Tables of numbers, and the matrix files that `file:PATH` reads: tables again, `.npy` or JSON.
//! Also the results of a comparison, which must read back as they are written, and be shown.

#![no_main]

use std::io::Write;

use orthocodec::Limits;
use orthocodec::lab::{BlockTransform, Metric, Signal, Study};
use orthocodec::matrix::{Table, Transform};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut study, mut again) = (Study::default(), Study::default());
    if study.read_csv(bytes).is_ok() {
        again.read_csv(study.to_csv().unwrap().as_slice()).unwrap();
        assert_eq!(again.len(), study.len());
        // A ranking generates the matrices that it names, at up to 64 rows, and opens their files.
        if !String::from_utf8_lossy(&study.to_csv().unwrap()).to_lowercase().contains("file")
            && let Ok(ranking) = study.rank(Metric::Psnr)
        {
            let _ = (ranking.to_string(), ranking.to_json(), ranking.to_svg());
        }
    }
    for axes in 1..=3 {
        let Ok(signal) = Signal::read(bytes, &Limits::default()) else { break };
        let (transform, count) =
            (BlockTransform::new(&"dtt".parse().unwrap()).unwrap(), signal.shape().iter().product::<usize>());
        if let Ok(results) = transform.size(3).axes(axes).to_vec(signal) {
            assert_eq!(results.len(), count);
        }
    }
    let table = Table::read(bytes, &Limits::default());
    if let Ok(table) = &table {
        assert!(table.rows() > 0 && table.numbers().len() == table.rows() * table.columns());
        assert!(table.numbers().iter().all(|number| number.is_finite()));
    }
    if table.is_ok() || matches!(bytes, [b'{' | 0x93, ..]) {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytes).unwrap();
        let mut limits = Limits::default();
        limits.matrix_size = 16;
        if let Ok(transform) = Transform::with_limits(&format!("file:{}", file.path().display()), &limits) {
            let _ = transform.members(transform.own_size().unwrap_or(8));
        }
    }
});
