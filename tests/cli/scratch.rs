//! A temporary folder to run `codec` in.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const CODEC: &str = env!("CARGO_BIN_EXE_codec");
pub const SAMPLE_PICTURE: &[u8] = include_bytes!("../../assets/sample.png");
/// 12 frames of 120 x 80 in 4:2:0, at 12 per second.
pub const SAMPLE_CLIP: &[u8] = include_bytes!("../../assets/sample.y4m");

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A folder that holds these files.
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| scratch.write(name, bytes));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in a folder, hidden ones included, in order.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// A program that runs in this folder, with every stream piped.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs another program's line, which must succeed, and gives its standard output.
    #[track_caller]
    pub fn other(&self, line: &str) -> Vec<u8> {
        let (program, words) = line.split_once(' ').unwrap();
        expect(self.program(program).args(words.split_whitespace()).output().unwrap(), 0).0
    }

    /// `codec` with the words of a line as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(CODEC);
        command.args(line.split_whitespace());
        command
    }

    /// Runs a line that must succeed, and gives its standard error.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        expect(self.command(line).output().unwrap(), 0).1
    }

    /// Runs a line that must succeed on some standard input, and gives its standard output.
    #[track_caller]
    pub fn pipe(&self, line: &str, input: &[u8]) -> Vec<u8> {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        expect(output, 0).0
    }

    /// Runs a line that must succeed, and gives its standard output as text.
    #[track_caller]
    pub fn print(&self, line: &str) -> String {
        String::from_utf8(self.pipe(line, &[])).unwrap()
    }

    /// Runs a line that must end with this status, and a message that holds all these phrases.
    #[track_caller]
    pub fn fail(&self, line: &str, status: i32, phrases: &[&str]) {
        assert_holds(&expect(self.command(line).output().unwrap(), status).1, phrases);
    }
}

/// Checks the exit status, and gives standard output and standard error.
#[track_caller]
pub fn expect(output: Output, status: i32) -> (Vec<u8>, String) {
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{said}");
    (output.stdout, said)
}

#[track_caller]
pub fn assert_holds(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in {text:?}");
    }
}

/// A PPM file of ramps and a fine pattern.
pub fn ppm(width: usize, height: usize) -> Vec<u8> {
    let pixel = |at: usize| {
        [at % width * 3, at / width * 2 + at * at % 7, at % width + at / width].map(|level| level as u8)
    };
    format!("P6\n{width} {height}\n255\n").bytes().chain((0..width * height).flat_map(pixel)).collect()
}

/// The PSNR between two runs of 8-bit samples.
pub fn psnr(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    let error: f64 = a.iter().zip(b).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / error).log10()
}

/// A box of MP4 or HEIF.
pub fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(8 + body.len() as u32).to_be_bytes(), name, &body[..]].concat()
}

/// Where some bytes last stand in a file.
#[track_caller]
pub fn find(file: &[u8], bytes: &[u8]) -> usize {
    file.windows(bytes.len()).rposition(|window| window == bytes).unwrap()
}

/// Big-endian.
pub fn words(numbers: &[i32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}
