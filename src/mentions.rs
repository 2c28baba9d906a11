//! The indices in the library's messages, so that a binding can count them from 1 or add a label.
//!
//! A message must write an index in one of these forms: `variable 3`, `variables 3 and 5`, `name[3]`, `(3,5)`.

use std::ops::Range;

/// What an index counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexKind {
    /// A variable of the instance that the call was about; for a model, of its base.
    Variable = 0,
    /// A model's candidate.
    Candidate = 1,
    /// A constraint's row, in the order in which they were added.
    Row = 2,
    /// A column of a table, or a term of a trend.
    Column = 3,
    /// A place in an argument.
    Place = 4,
}

/// An index in a message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// Where its digits are.
    pub bytes: Range<usize>,
    /// What it counts.
    pub kind: IndexKind,
    /// Its value, counted from 0.
    pub index: usize,
}

/// The words that stand before an index. The first that fits decides.
const NOUNS: [(&str, IndexKind); 10] = [
    ("further site", IndexKind::Place),
    ("variable", IndexKind::Variable),
    ("site", IndexKind::Variable),
    ("index", IndexKind::Variable),
    ("indices end at", IndexKind::Variable),
    ("candidate", IndexKind::Candidate),
    ("row", IndexKind::Row),
    ("column", IndexKind::Column),
    ("term", IndexKind::Column),
    ("sample", IndexKind::Place),
];
/// The arguments that have an entry for each variable.
const BY_VARIABLE: [&str; 3] = ["x", "state", "variances"];

/// The indices that an error's message, a reason or a warning of the library mentions, in order. It allocates nothing.
pub fn mentions(message: &str) -> impl Iterator<Item = Mention> {
    let is_digit = |place: usize| message.as_bytes().get(place).is_some_and(u8::is_ascii_digit);
    let starts = (0..message.len()).filter(move |&place| is_digit(place) && (place == 0 || !is_digit(place - 1)));
    starts.filter_map(move |start| {
        let end = message.len() - without_number(&message[start..]).len();
        let kind = kind_of(&message[..start], &message[end..])?;
        Some(Mention { bytes: start..end, kind, index: message[start..end].parse().ok()? })
    })
}

fn without_number(text: &str) -> &str {
    text.trim_start_matches(|letter: char| letter.is_ascii_digit())
}

fn before_number(text: &str) -> &str {
    text.trim_end_matches(|letter: char| letter.is_ascii_digit())
}

fn ends_with_word(text: &str, word: &str) -> bool {
    let Some((rest, end)) = text.len().checked_sub(word.len()).and_then(|place| text.split_at_checked(place)) else {
        return false;
    };
    end.eq_ignore_ascii_case(word) && !rest.ends_with(char::is_alphanumeric)
}

fn noun_at_end(text: &str) -> Option<IndexKind> {
    NOUNS.iter().find(|(noun, _)| ends_with_word(text, noun)).map(|(_, kind)| *kind)
}

/// What the number between these two texts counts, if it is an index.
fn kind_of(before: &str, after: &str) -> Option<IndexKind> {
    if let Some(name) =
        before.strip_suffix('[').filter(|name| name.ends_with(char::is_alphabetic) && after.starts_with(']'))
    {
        let is_by_variable = BY_VARIABLE.iter().any(|argument| ends_with_word(name, argument));
        return Some(if is_by_variable { IndexKind::Variable } else { IndexKind::Place });
    }
    if is_in_entry(before, after) {
        return Some(if before.contains("in the prior") { IndexKind::Column } else { IndexKind::Variable });
    }
    if after.starts_with(", but indices end at") {
        return Some(IndexKind::Variable);
    }
    let before = before.strip_suffix(' ')?;
    match noun_at_end(before) {
        // The rows that have entries are those of a design, which are its variables.
        Some(IndexKind::Row) if after.starts_with(" has ") => Some(IndexKind::Variable),
        Some(kind) => Some(kind),
        None => kind_of_pair(before, after),
    }
}

/// Whether the number is either one of `(i,j)`.
fn is_in_entry(before: &str, after: &str) -> bool {
    let is_first =
        before.ends_with('(') && after.strip_prefix(',').is_some_and(|rest| without_number(rest).starts_with(')'));
    let is_second =
        after.starts_with(')') && before.strip_suffix(',').is_some_and(|rest| before_number(rest).ends_with('('));
    is_first || is_second
}

/// The kind of either number in `nouns i and j`.
fn kind_of_pair(before: &str, after: &str) -> Option<IndexKind> {
    let plural = match before.strip_suffix(" and") {
        Some(first) => before_number(first).strip_suffix(' ')?,
        None if after.starts_with(" and ") => before,
        None => return None,
    };
    noun_at_end(plural.strip_suffix('s')?)
}
