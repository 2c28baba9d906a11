//! The hidden command `read-matrix`, through which `examples/common/matrix_file.c` reads a file.
//!
//! It writes one line. That is the cause of a refusal, or else `matrix N BYTES`, after which come the N² entries as
//! this machine's doubles and BYTES of labels, each ended by a zero.

use crate::read::Fault;
use crate::read::format::Format;
use crate::read::{matrix, text};
use encoding_rs::{UTF_8, WINDOWS_1252};
use std::io::{self, Write};
use std::path::Path;

struct Answer {
    n: usize,
    entries: Vec<f64>,
    labels: Vec<u8>,
}

pub fn write(path: &Path, output: &mut impl Write) -> io::Result<()> {
    let answer = match read(path) {
        Ok(answer) => answer,
        Err(fault) => return writeln!(output, "{}", fault.cause),
    };
    writeln!(output, "matrix {} {}", answer.n, answer.labels.len())?;
    for entry in answer.entries {
        output.write_all(&entry.to_ne_bytes())?;
    }
    output.write_all(&answer.labels)
}

fn read(path: &Path) -> Result<Answer, Fault> {
    let text = text::load(path, None)?;
    let matrix = matrix::parse(&text, &Format::default())?;
    // Labels in an unknown code page go back as the bytes that they were.
    let encoding = if text.guessed { WINDOWS_1252 } else { UTF_8 };
    let joined: String = matrix.labels.into_iter().flatten().map(|label| label + "\0").collect();
    Ok(Answer { n: matrix.n, entries: matrix.entries, labels: encoding.encode(&joined).0.into_owned() })
}
