//! Why a file is refused.

use std::collections::TryReserveError;

/// Why a file is refused.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The place, the cause, and how to mend the file.
    pub cause: String,
    /// The options that settle it without a change to the file. They are kept apart because C callers have none.
    pub option: Option<String>,
}

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), option: None }
    }

    pub fn at_line(line: usize, cause: impl AsRef<str>) -> Self {
        Self::new(format!("line {line}: {}", cause.as_ref()))
    }

    pub fn settled_by(self, option: impl Into<String>) -> Self {
        Self { option: Some(option.into()), ..self }
    }
}

impl From<TryReserveError> for Fault {
    fn from(_: TryReserveError) -> Self {
        Self::new("not enough memory to hold the file")
    }
}

/// The start of a text, in quotes and on one line, for a message.
pub fn excerpt(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let start: String = characters.by_ref().take(MOST_CHARACTERS).collect();
    let dots = if characters.next().is_some() { "..." } else { "" };
    format!("\"{start}{dots}\"")
}
