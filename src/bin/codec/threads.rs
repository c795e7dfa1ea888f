//! How many threads do the work. Unless it is settled here first, there is one for each core.

use orthocodec::Description;
use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

use crate::messages;

/// Starting threads takes longer than they would save on a picture of fewer pixels.
const LEAST_SHARED: usize = 128 * 128;

/// Idle threads look for work in each other's queues, so thousands of them bring a machine to a halt.
pub fn within_reason(count: usize) -> usize {
    let most = std::thread::available_parallelism().map_or(0, |cores| 4 * cores.get()).max(64);
    if count > most {
        messages::warning(format_args!(
            "--threads {count} is more than this machine can use; starting {most}"
        ));
    }
    count.min(most)
}

/// The calling thread is one of them. A count of 0 means one for each core.
pub fn start(count: usize) -> Result<(), ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(count).use_current_thread().build_global()
}

/// Starts as many as suit a picture, unless they are running already.
pub fn start_for(picture: &Description) {
    let _ = start(usize::from(picture.width * picture.height < LEAST_SHARED));
}
