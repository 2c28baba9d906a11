//! Telling what one field holds.

use super::number::{self, Mark, Number};
use super::split::Field;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    Empty,
    /// NaN, infinity, `NA`, `#DIV/0!`, a dash.
    Missing,
    /// A name.
    Word,
    /// A label such as `2024-01`, or a damaged number such as `1.o5`.
    Other,
}

impl Kind {
    /// The kind of a text, where a number may have any spelling.
    pub fn of(text: &str) -> Self {
        Self::given(text, number::any(text))
    }

    fn given(text: &str, number: Option<Number>) -> Self {
        match number {
            Some(number) if number.value.is_finite() => Self::Number,
            Some(_) => Self::Missing,
            None if text.trim().is_empty() => Self::Empty,
            None if marks_missing_value(text) => Self::Missing,
            None if is_word(text) => Self::Word,
            None => Self::Other,
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Word | Self::Other)
    }

    pub fn is_gap(self) -> bool {
        matches!(self, Self::Empty | Self::Missing)
    }
}

#[derive(Clone, Debug)]
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
    pub kind: Kind,
    /// 0 unless it is a number.
    pub value: f64,
    pub mark: Option<Mark>,
}

/// What two cells must share to be the same label: `7` and `7.0` are.
#[derive(PartialEq, Eq, Hash)]
pub enum Identity<'a> {
    Bits(u64),
    Text(&'a str),
}

impl<'a> Cell<'a> {
    pub fn new(field: Field<'a>, number: Option<Number>) -> Self {
        let kind = Kind::given(&field.text, number);
        let value = number.map_or(0.0, |number| number.value);
        Self { text: field.text, quoted: field.quoted, kind, value, mark: number.and_then(|number| number.mark) }
    }

    pub fn is_empty(&self) -> bool {
        self.kind == Kind::Empty
    }

    pub fn is_number(&self) -> bool {
        self.kind == Kind::Number
    }

    pub fn identity(&self) -> Identity<'_> {
        if self.is_number() { Identity::Bits(self.value.to_bits()) } else { Identity::Text(&self.text) }
    }

    pub fn equals(&self, other: &Cell) -> bool {
        if self.is_number() && other.is_number() { self.value == other.value } else { self.text == other.text }
    }
}

/// Compares the letters and digits alone, so that one spelling covers `NA`, `N/A`, `#N/A`, `<NA>` and `n.a.`.
fn marks_missing_value(text: &str) -> bool {
    const SPELLINGS: [&str; 13] =
        ["", "na", "nan", "nanind", "inf", "infinity", "null", "none", "missing", "div0", "1inf", "1ind", "1qnan"];
    const AFTER_HASH: [&str; 7] = ["value", "num", "ref", "name", "nv", "wert", "zahl"];
    let significant = text.bytes().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    let spells = |spelling: &&str| significant.clone().map(|byte| byte.to_ascii_lowercase()).eq(spelling.bytes());
    SPELLINGS.iter().any(spells) || (text.starts_with('#') && AFTER_HASH.iter().any(spells))
}

/// Whether a letter comes before any digit.
fn is_word(text: &str) -> bool {
    match text.chars().find(|character| character.is_alphanumeric()) {
        Some(first) => first.is_alphabetic(),
        None => true,
    }
}
