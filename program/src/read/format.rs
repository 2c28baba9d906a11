//! What the user may say about a file. Whatever is left unsaid is worked out from the file itself.

use super::number::Mark;
use encoding_rs::Encoding;
use std::borrow::Cow;
use std::ops::RangeInclusive;

#[derive(Clone, Debug, Default)]
pub struct Format {
    pub encoding: Option<&'static Encoding>,
    pub separator: Option<Separator>,
    pub decimal: Option<Mark>,
    pub header: Option<Header>,
    /// The column of a matrix that holds labels.
    pub labels: Option<Side>,
    /// Lines to pass over.
    pub skip: Lines,
    /// Lines of a table that are rows, though they look like comments or totals.
    pub take: Lines,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Header {
    Line(usize),
    Absent,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    First,
    Last,
}

/// A set of line numbers, which start at 1.
#[derive(Clone, Debug, Default)]
pub struct Lines(pub Vec<RangeInclusive<usize>>);

impl Lines {
    pub fn contains(&self, line: usize) -> bool {
        self.0.iter().any(|range| range.contains(&line))
    }
}

impl FromIterator<Lines> for Lines {
    fn from_iter<T: IntoIterator<Item = Lines>>(sets: T) -> Self {
        Self(sets.into_iter().flat_map(|set| set.0).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Semicolon,
    Tab,
    Comma,
    Bar,
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    pub fn character(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Tab => '\t',
            Self::Comma => ',',
            Self::Bar => '|',
            Self::Blanks => ' ',
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Semicolon => "semicolon",
            Self::Tab => "tab",
            Self::Comma => "comma",
            Self::Bar => "bar",
            Self::Blanks => "space",
        }
    }

    /// The text with this separator spelled in one way only.
    pub fn prepare(self, text: &str) -> Cow<'_, str> {
        if self == Self::Blanks && text.contains('\t') { text.replace('\t', " ").into() } else { text.into() }
    }
}
