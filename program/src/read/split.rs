//! Cutting text into fields.
//!
//! `csv_core` reads each field. It is asked for one at a time because a whole-file reader does not say which fields
//! were quoted, takes no padding before a quote, and lets a stray quote swallow the rows after it.

use super::format::Separator;
use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};
use std::borrow::Cow;

#[derive(Clone, Debug, Default)]
pub struct Field<'a> {
    /// Without quotes or padding.
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

/// A way to quote fields.
struct Quoting {
    quote: char,
    /// How a quote is spelled inside a field.
    escaped: &'static str,
}

const QUOTINGS: [Quoting; 3] = [
    Quoting { quote: '"', escaped: "\"\"" },
    Quoting { quote: '"', escaped: "\\\"" }, // R's write.table
    Quoting { quote: '\'', escaped: "''" },
];

impl Quoting {
    fn reader(&self, separator: Separator) -> Reader {
        let escape = self.escaped.starts_with('\\').then_some(b'\\');
        builder(separator).quote(self.quote as u8).escape(escape).build()
    }
}

fn builder(separator: Separator) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator.character() as u8).terminator(Terminator::Any(b'\n'));
    builder
}

pub struct Splitter {
    separator: Separator,
    bare_reader: Reader,
    /// One for each of `QUOTINGS`, made when it is first needed.
    quote_readers: [Option<Reader>; 3],
    unquoted: Vec<u8>,
}

/// One field as it stands in the text, and the length of what it says.
struct Scan<'a> {
    raw: &'a str,
    unquoted_length: usize,
}

impl Splitter {
    /// The text that it splits must have been through [`Separator::prepare`].
    pub fn new(separator: Separator) -> Self {
        let bare_reader = builder(separator).quoting(false).build();
        Self { separator, bare_reader, quote_readers: Default::default(), unquoted: vec![0; 256] }
    }

    /// Gives the first record's fields to `take`, until that returns false. Returns the text after them.
    pub fn record<'a>(&mut self, text: &'a str, mut take: impl FnMut(Field<'a>) -> bool) -> &'a str {
        let mut rest = text;
        loop {
            rest = rest.trim_start_matches(|character| self.is_padding(character));
            let at_line_end = rest.is_empty() || rest.starts_with('\n');
            let mut wants_more = true;
            if !at_line_end {
                let field = self.quoted_field(&mut rest).unwrap_or_else(|| self.bare_field(&mut rest));
                wants_more = take(field);
            } else if self.separator != Separator::Blanks {
                take(Field::default());
            }
            match rest.strip_prefix(self.separator.character()) {
                Some(after) if wants_more => rest = after,
                _ => return rest.strip_prefix('\n').unwrap_or(rest),
            }
        }
    }

    fn is_padding(&self, character: char) -> bool {
        character == ' ' || (character == '\t' && self.separator != Separator::Tab)
    }

    fn bare_field<'a>(&mut self, rest: &mut &'a str) -> Field<'a> {
        let raw = scan(&mut self.bare_reader, rest, &mut self.unquoted).raw;
        *rest = &rest[raw.len()..];
        Field { text: raw.trim_ascii().into(), quoted: false }
    }

    /// The field, if it is properly quoted in some way. Otherwise its quotes are ordinary characters.
    fn quoted_field<'a>(&mut self, rest: &mut &'a str) -> Option<Field<'a>> {
        for (quoting, reader) in QUOTINGS.iter().zip(&mut self.quote_readers) {
            if !rest.starts_with(quoting.quote) {
                continue;
            }
            let reader = reader.get_or_insert_with(|| quoting.reader(self.separator));
            let Scan { raw, unquoted_length } = scan(reader, rest, &mut self.unquoted);
            let unpadded = raw.trim_ascii();
            let Some(inside) = unpadded[1..].strip_suffix(quoting.quote) else { continue };
            let length = unquoted_length.saturating_sub(raw.len() - unpadded.len());
            let Ok(meant) = str::from_utf8(&self.unquoted[..length]) else { continue };

            // Names such as 's-Hertogenbosch begin with an apostrophe, so that must not join fields.
            let joins_fields = self.separator != Separator::Blanks && inside.contains(self.separator.character());
            if quoting.quote == '\'' && (joins_fields || inside.contains('\n')) {
                continue;
            }
            let text = if !inside.contains(quoting.quote) && inside == meant {
                Cow::Borrowed(inside.trim_ascii())
            } else if inside == meant.replace(quoting.quote, quoting.escaped) {
                Cow::Owned(meant.trim_ascii().to_owned())
            } else {
                continue;
            };
            *rest = &rest[raw.len()..];
            return Some(Field { text, quoted: true });
        }
        None
    }
}

/// Reads the field at the start of `text` into `unquoted`.
fn scan<'a>(reader: &mut Reader, text: &'a str, unquoted: &mut Vec<u8>) -> Scan<'a> {
    reader.reset();
    let mut consumed = 0;
    let mut unquoted_length = 0;
    loop {
        let (result, read, written) = reader.read_field(&text.as_bytes()[consumed..], &mut unquoted[unquoted_length..]);
        consumed += read;
        unquoted_length += written;
        match result {
            // It has consumed the separator or the line end too.
            ReadFieldResult::Field { .. } => return Scan { raw: &text[..consumed - 1], unquoted_length },
            ReadFieldResult::OutputFull if consumed < text.len() => unquoted.resize(2 * unquoted.len(), 0),
            _ => return Scan { raw: text, unquoted_length },
        }
    }
}
