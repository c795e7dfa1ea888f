//! Each kernel on each CPU path, in pixels per second.
//!
//!     cargo bench --features internals --bench kernels

use divan::Bencher;
use divan::counter::ItemsCount;
use orthocodec::workloads::{PIXELS, Workload};

fn main() {
    divan::main();
}

#[divan::bench(args = Workload::all(), max_time = 0.2)]
fn kernel(bencher: Bencher, workload: &Workload) {
    bencher.counter(ItemsCount::new(PIXELS)).bench_local(workload.prepare().expect("the input is valid"));
}
