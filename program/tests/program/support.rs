//! Running the program, and reading text without it.

use augfact_cli::read::format::Format;
use augfact_cli::read::matrix::{self, Matrix};
use augfact_cli::read::table::{self, Table};
use augfact_cli::read::{Fault, text};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn matrix_of(bytes: impl AsRef<[u8]>, format: &Format) -> Result<Matrix, Fault> {
    matrix::parse(&text::decode(bytes.as_ref().to_vec(), format.encoding)?, format)
}

pub fn table_of(bytes: impl AsRef<[u8]>, format: &Format) -> Result<Table, Fault> {
    table::parse(&text::decode(bytes.as_ref().to_vec(), format.encoding)?, format)
}

/// A folder of one test's files, in which the program runs.
pub struct Folder(pub PathBuf);

pub struct Run {
    pub code: i32,
    pub output: String,
    pub log: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let test = std::thread::current().name().unwrap().replace("::", "-");
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(test));
        std::fs::create_dir_all(&folder.0).unwrap();
        for (name, content) in files {
            std::fs::write(folder.0.join(name), content).unwrap();
        }
        folder
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_augfact"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        let ended = self.command(arguments).output().unwrap();
        let [output, log] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: ended.status.code().unwrap(), output, log }
    }

    pub fn csv(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, 0, "{arguments}\n{}", run.log);
        run.output
    }

    /// The result of a run that ends in a proof.
    pub fn proven(&self, arguments: &str) -> Value {
        let result: Value = serde_json::from_str(&self.csv(&format!("{arguments} --json --time-limit inf"))).unwrap();
        assert_eq!(result["outcome"], "optimal", "{arguments}");
        result
    }

    pub fn refuses(&self, arguments: &str, words: &str) {
        let run = self.run(arguments);
        assert!(run.code == 2 && run.output.is_empty() && run.log.contains(words), "{arguments}\n{}", run.log);
    }
}

pub fn row_numbers(result: &Value) -> Vec<usize> {
    serde_json::from_value(result["row_numbers"].clone()).unwrap()
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 2e-6, "{value} is not {expected}");
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) % limit as u64) as usize
    }

    pub fn one_in(&mut self, cases: usize) -> bool {
        self.below(cases) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}
