//! `examples/run.c`, as a user runs it.

use super::build::{Variant, scratch, with_common_code};
use super::run;
use crate::support::{Random, data};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| with_common_code("examples/run.c", Variant::Static));

/// The rest of the line that starts with `label`.
fn line<'a>(output: &'a str, label: &str) -> &'a str {
    let rest = output.lines().find_map(|line| line.strip_prefix(label));
    rest.unwrap_or_else(|| panic!("no line starts with {label:?} in\n{output}")).trim()
}

fn numbers(output: &str, label: &str) -> Vec<f64> {
    line(output, label).split([' ', ',']).filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn with_no_arguments_it_proves_a_generated_problem() {
    let (output, _) = run(&mut Command::new(&*PROGRAM));
    assert!(!output.contains("labels") && !output.contains("reason"), "{output}");
    let (found, best) = (numbers(&output, "entropy")[0], numbers(&output, "best entropy")[0]);
    assert!(found <= best && best <= numbers(&output, "Aug-Fact bound")[0], "{output}");
    assert!(line(&output, "proof").starts_with("optimal"), "{output}");
    assert_eq!(numbers(&output, "best subset").len(), 10, "{output}");
}

#[test]
fn it_gives_the_known_figures_on_n63() {
    let Some(shared) = data::shared() else { return };
    let (output, _) = run(Command::new(&*PROGRAM).arg("--file").arg(shared.join("data/n63.txt")).args(["--s", "10"]));
    assert_eq!(numbers(&output, "entropy")[0], -18.298586, "{output}");
    assert_eq!(numbers(&output, "Aug-Fact bound")[0], -18.099047, "{output}");
    assert_eq!(numbers(&output, "best entropy")[0], -18.298586, "{output}");
    assert!(line(&output, "proof").starts_with("optimal"), "{output}");
}

#[test]
fn a_quick_proof_gives_the_files_labels_and_no_log() {
    let path = scratch().join("labelled.csv");
    std::fs::write(&path, "1,0,0,north\n0,3,1,east side\n0,1,2,south\n").unwrap();
    let (output, log) = run(Command::new(&*PROGRAM).arg(path).arg("2"));
    assert_eq!((line(&output, "best labels"), log.as_str()), ("east side, south", ""));
}

/// A sample covariance of independent variables, whose subsets are too alike for any bound to tell apart.
fn write_hard_problem(n: usize) -> PathBuf {
    let mut random = Random(1);
    let samples: Vec<Vec<f64>> = (0..n).map(|_| (0..n + 20).map(|_| random.normal()).collect()).collect();
    let entry = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>().to_string();
    let row = |a: &Vec<f64>| samples.iter().map(|b| entry(a, b) + " ").collect::<String>() + "\n";
    let path = scratch().join("hard.txt");
    std::fs::write(&path, samples.iter().map(row).collect::<String>()).unwrap();
    path
}

#[test]
fn an_interrupt_prints_the_best_so_far() {
    let mut command = Command::new(&*PROGRAM);
    command.arg("--file").arg(write_hard_problem(120)).args(["--s", "60", "--time", "120", "--threads", "2"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A line of the log shows that the proof has begun, and so that the handler is in place.
    let (mut errors, mut progress) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    errors.read_line(&mut progress).unwrap();
    // SAFETY: the child has not been waited for, so the id is still its own.
    let sent = unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
    let ended = child.wait_with_output().unwrap();
    let output = String::from_utf8(ended.stdout).unwrap();
    assert!(sent == 0 && ended.status.success() && !progress.trim().is_empty(), "{progress}{output}");
    assert!(line(&output, "proof").starts_with("interrupted"), "{output}");
    assert_eq!(numbers(&output, "best subset").len(), 60, "{output}");
    let [best, upper] = numbers(&output, "best entropy")[..] else { panic!("{output}") };
    assert!(numbers(&output, "entropy")[0] <= best && best < upper && upper.is_finite(), "{output}");
    assert!((numbers(&output, "efficiency")[0] - ((best - upper) / 60.0).exp()).abs() < 2e-4, "{output}");
    assert!(!line(&output, "reason").is_empty(), "{output}");
}
