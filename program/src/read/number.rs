//! Numbers, with either decimal mark. The locale plays no part.

use super::format::Separator;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Number {
    /// Infinite where the text is beyond a double.
    pub value: f64,
    /// The decimal mark that the text holds, or that its thousands separators imply.
    pub mark: Option<Mark>,
}

pub const SETTLE_MARK: &str = "--decimal point or --decimal comma";
pub const AMBIGUOUS_MARK: &str = "is ambiguous: it may hold a decimal mark or a thousands separator; write four or \
                                  more decimals, or no thousands separators";

const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
/// These part thousands under either decimal mark.
const GROUP_SIGNS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '\u{2019}'];

fn unsigned(text: &str) -> &str {
    text.strip_prefix(MINUS_SIGNS).or_else(|| text.strip_prefix('+')).unwrap_or(text)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `1.5`, `-1,5`, `1.5e-3` or Fortran's `1.5D-03`, without thousands separators.
pub fn plain(text: &str) -> Option<Number> {
    let text = text.trim();
    let digits = unsigned(text);
    if !digits.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
    let mut mark = digits.contains('.').then_some(Mark::Point);
    if let Ok(value) = text.parse() {
        return Some(Number { value, mark });
    }
    if let Some((_, decimals)) = digits.split_once(',') {
        if !decimals.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        mark = Some(Mark::Comma);
    }
    let respell = |character| match character {
        ',' => '.',
        'd' | 'D' => 'e',
        minus if MINUS_SIGNS.contains(&minus) => '-',
        other => other,
    };
    let value = text.chars().map(respell).collect::<String>().parse().ok()?;
    Some(Number { value, mark })
}

/// A number with thousands separators, such as `1,234.5` under a point or `1 234,5` under a comma.
fn grouped(text: &str, mark: Mark) -> Option<Number> {
    let text = text.trim();
    let (whole, decimals) = unsigned(text).split_once(mark.character()).unwrap_or((unsigned(text), ""));
    let sign = whole.chars().find(|character| !character.is_ascii_digit())?;
    if sign != mark.other().character() && !GROUP_SIGNS.contains(&sign) {
        return None;
    }
    let mut groups = whole.split(sign);
    let first = groups.next()?;
    let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if !starts_well || !groups.all(|group| group.len() == 3 && all_digits(group)) || !all_digits(decimals) {
        return None;
    }
    let number = plain(&text.replace(sign, ""))?;
    Some(if GROUP_SIGNS.contains(&sign) { number } else { Number { mark: Some(mark), ..number } })
}

/// The number that the text is under a known decimal mark.
pub fn with_mark(text: &str, mark: Mark) -> Option<Number> {
    plain(text).filter(|number| number.mark != Some(mark.other())).or_else(|| grouped(text, mark))
}

/// A number that has thousands separators under one of the marks.
pub fn with_thousands(text: &str) -> Option<Number> {
    grouped(text, Mark::Point).or_else(|| grouped(text, Mark::Comma))
}

/// A number in any spelling. `1,234` counts as decimals here: see [`could_be_thousands`].
pub fn any(text: &str) -> Option<Number> {
    plain(text).or_else(|| with_thousands(text))
}

/// Whether a plain number is like `1,234` or `-123.456`, and unlike `0,123` or `1234,567`.
pub fn could_be_thousands(text: &str) -> bool {
    let Some((whole, decimals)) = unsigned(text.trim()).split_once(['.', ',']) else { return false };
    (1..=3).contains(&whole.len()) && !whole.starts_with('0') && decimals.len() == 3 && all_digits(decimals)
}

/// Whether numbers that all could be thousands are decimals by the custom of their kind of file. Spreadsheets that
/// group thousands with a point write semicolons or tabs. Between tabs, three decimals on every number are taken for
/// `%.3f`.
pub fn decimals_by_custom(mark: Mark, separator: Separator, beside_whole_numbers: bool) -> bool {
    let from_spreadsheet = separator == Separator::Semicolon || (separator == Separator::Tab && beside_whole_numbers);
    mark == Mark::Point && !from_spreadsheet
}
