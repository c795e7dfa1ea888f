//! Everything that goes to standard error: progress bars, summaries, warnings and errors.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle, WeakProgressBar};

static QUIET: AtomicBool = AtomicBool::new(false);

/// The bar on show, which steps aside for messages.
static BAR: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

/// A line that `--quiet` leaves out.
pub fn note(message: impl Display) {
    if !QUIET.load(Ordering::Relaxed) {
        say(&format!("{message}\n"));
    }
}

/// Something was dropped or changed. `--quiet` does not hide it.
pub fn warning(message: impl Display) {
    say(&format!("warning: {message}\n"));
}

pub fn error(message: impl Display) {
    say(&format!("error: {message}\n"));
}

fn say(line: &str) {
    // With standard error closed there is nobody left to tell.
    let write = || drop(io::stderr().write_all(line.as_bytes()));
    match shown_bar() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

fn shown_bar() -> Option<ProgressBar> {
    BAR.lock().ok()?.as_ref()?.upgrade()
}

/// Whether a new bar would show: only on a terminal, and only if no other bar does.
pub fn shows_progress() -> bool {
    !QUIET.load(Ordering::Relaxed) && io::stderr().is_terminal() && shown_bar().is_none()
}

/// A bar that counts `units` towards a total, if that is known, and clears itself when dropped.
pub fn progress(total: Option<u64>, units: &'static str) -> ProgressBar {
    if !shows_progress() {
        return ProgressBar::hidden();
    }
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{wide_bar} {pos}/{len} {msg}, {speed}, ETA {eta}"),
        None => (ProgressBar::no_length(), "{spinner} {pos} {msg}, {speed}, {elapsed}"),
    };
    let speed = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
        let _ = write!(text, "{:.1}/s", state.per_sec());
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar.with_style(style.with_key("speed", speed));
    let bar = bar.with_message(units).with_finish(ProgressFinish::AndClear);
    if let Ok(mut shown) = BAR.lock() {
        *shown = Some(bar.downgrade());
    }
    bar
}

/// "1 file", "2 files".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..1.0 => format!("{:.0} ms", seconds * 1000.0),
        seconds => format!("{seconds:.2} s"),
    }
}
