//! From a file's bytes to UTF-8 with one kind of line end.

use super::Fault;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest file that is read.
pub const MAX_BYTES: u64 = 4 << 30;
/// The start of a file shows its format, so a binary one is refused before the rest is read.
const OPENING_BYTES: u64 = 1 << 16;

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "a gzip file; pipe it through zcat and give - as the file"),
    (b"BZh91AY", "a bzip2 file; pipe it through bzcat and give - as the file"),
    (b"\xfd7zXZ", "an xz file; pipe it through xzcat and give - as the file"),
    (b"\x28\xb5\x2f\xfd", "a zstd file; pipe it through zstdcat and give - as the file"),
    (b"\x93NUMPY", "a binary NumPy .npy file; write it as text with numpy.savetxt"),
    (b"PK\x03\x04", "a zip archive, such as .xlsx, .ods or .npz; save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "a binary .xls workbook; save the sheet as CSV"),
    (b"MATLAB 5.0 MAT-file", "a binary MATLAB .mat file; write it as text with writematrix"),
    (b"MATLAB 7.3 MAT-file", "a binary MATLAB .mat file; write it as text with writematrix"),
    (b"\x89HDF", "a binary HDF5 file; save it as CSV"),
    (b"%%MatrixMarket", "a Matrix Market file; write the full matrix as rows of numbers"),
];

pub struct Text {
    /// Lines end in `\n` alone, and there is no other control character but the tab.
    pub content: String,
    /// The file was not Unicode and no encoding was given, so it was read as Windows-1252, which loses no byte.
    pub guessed: bool,
}

/// Reads a file, or standard input for `-`.
pub fn load(path: &Path, encoding: Option<&'static Encoding>) -> Result<Text, Fault> {
    if path == Path::new("-") {
        return decode(read_all(io::stdin().lock(), 0)?, encoding);
    }
    let file = File::open(path).map_err(|error| Fault::new(format!("cannot open: {error}")))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    decode(read_all(file, size)?, encoding)
}

fn check_size(size: u64) -> Result<(), Fault> {
    if size > MAX_BYTES {
        return Err(Fault::new(format!("the file is larger than the limit of {} GiB", MAX_BYTES >> 30)));
    }
    Ok(())
}

fn read_all(mut source: impl Read, expected_size: u64) -> Result<Vec<u8>, Fault> {
    check_size(expected_size)?;
    let cannot_read = |error| Fault::new(format!("cannot read: {error}"));
    let mut bytes = Vec::new();
    source.by_ref().take(OPENING_BYTES).read_to_end(&mut bytes).map_err(cannot_read)?;
    if let Some((_, advice)) = OTHER_FORMATS.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(Fault::new(format!("this is {advice}")));
    }
    if wide_encoding(&bytes).is_none() && bytes.contains(&0) {
        check_controls(&bytes)?;
    }
    // A terminal would wait for a second end of file.
    if (bytes.len() as u64) < OPENING_BYTES {
        return Ok(bytes);
    }
    bytes.try_reserve_exact((expected_size as usize).saturating_sub(bytes.len()))?;
    source.take(MAX_BYTES).read_to_end(&mut bytes).map_err(cannot_read)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    big_endian: bool,
}

impl Wide {
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
        bytes.chunks_exact(self.unit_bytes).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rfold(0, append),
        })
    }

    /// Without a byte-order mark, it shows by most of its units being ASCII.
    fn fits(self, bytes: &[u8]) -> bool {
        let units: Vec<u32> = self.units(bytes).take(4096).collect();
        let ascii = units.iter().filter(|unit| (0x09..0x7f).contains(*unit)).count();
        units.first() == Some(&0xfeff) || 2 * ascii > units.len()
    }

    fn decode(self, bytes: &[u8]) -> Result<String, Fault> {
        if !bytes.len().is_multiple_of(self.unit_bytes) {
            let bits = 8 * self.unit_bytes;
            return Err(Fault::new(format!("the UTF-{bits} text ends inside a character; the file is cut short")));
        }
        if self.unit_bytes == 4 {
            let character = |unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER);
            return Ok(self.units(bytes).map(character).collect());
        }
        let encoding = if self.big_endian { UTF_16BE } else { UTF_16LE };
        Ok(encoding.decode_without_bom_handling(bytes).0.into_owned())
    }
}

fn wide_encoding(bytes: &[u8]) -> Option<Wide> {
    let orders = |unit_bytes| [false, true].map(|big_endian| Wide { unit_bytes, big_endian });
    [4, 2].into_iter().flat_map(orders).find(|wide| wide.fits(bytes))
}

pub fn decode(bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> Result<Text, Fault> {
    let mut guessed = false;
    let content = if let Some(encoding) = encoding {
        decode_as(&bytes, encoding)?
    } else if let Some(wide) = wide_encoding(&bytes) {
        wide.decode(&bytes)?
    } else {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            guessed = true;
            let unmarked = error.as_bytes().strip_prefix(b"\xef\xbb\xbf").unwrap_or(error.as_bytes());
            WINDOWS_1252.decode_without_bom_handling(unmarked).0.into_owned()
        })
    };
    let content = tidy(content);
    check_controls(content.as_bytes())?;
    Ok(Text { content, guessed })
}

fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Fault> {
    let (content, _, malformed) = encoding.decode(bytes);
    if malformed {
        let place = content.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let line = line_at(content.as_bytes(), place);
        return Err(Fault::at_line(line, format!("this is not {} text", encoding.name())));
    }
    Ok(content.into_owned())
}

fn tidy(mut content: String) -> String {
    const DOS_END_OF_FILE: char = '\x1a';
    const SPELLINGS: [(&str, &str); 6] = [
        ("\r\r\n", "\n"), // CRLF written through a text-mode stream on Windows
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("\x0c", " "),    // form feed
        ("\u{feff}", ""), // byte-order mark, of which joined files have several
        ("\u{200b}", ""), // zero-width space
    ];
    if content.ends_with(DOS_END_OF_FILE) {
        content.pop();
    }
    for (from, to) in SPELLINGS {
        if content.contains(from) {
            content = content.replace(from, to);
        }
    }
    content
}

fn check_controls(bytes: &[u8]) -> Result<(), Fault> {
    let Some(place) = bytes.iter().position(|byte| *byte < b' ' && !b"\t\n\r".contains(byte)) else {
        return Ok(());
    };
    let cause = format!("byte {:#04x} shows a binary file or a damaged one; save it as CSV", bytes[place]);
    Err(Fault::at_line(line_at(bytes, place), cause))
}

/// The number of the line that holds this byte.
pub fn line_at(bytes: &[u8], place: usize) -> usize {
    1 + bytes[..place].iter().filter(|&&byte| byte == b'\n').count()
}
