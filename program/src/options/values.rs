//! The values of options. Each function gives what was expected, where it refuses.

use crate::read::format::{Header, Lines, Separator, Side};
use crate::read::number::Mark;
use encoding_rs::Encoding;

pub type Parsed<T> = Result<T, &'static str>;

pub fn number(text: &str) -> Parsed<f64> {
    text.parse().ok().filter(|value: &f64| !value.is_nan()).ok_or("expected a number, with a point as its decimal mark")
}

pub fn separator(text: &str) -> Parsed<Separator> {
    let all = [Separator::Comma, Separator::Semicolon, Separator::Tab, Separator::Blanks, Separator::Bar];
    let is_meant = |separator: &Separator| text == separator.name() || text.parse() == Ok(separator.character());
    all.into_iter().find(is_meant).ok_or("expected comma, semicolon, tab, space or bar")
}

pub fn decimal(text: &str) -> Parsed<Mark> {
    match text {
        "point" | "." => Ok(Mark::Point),
        "comma" | "," => Ok(Mark::Comma),
        _ => Err("expected point or comma"),
    }
}

pub fn encoding(text: &str) -> Parsed<&'static Encoding> {
    Encoding::for_label_no_replacement(text.as_bytes())
        .ok_or("expected a name such as utf-8, windows-1250, windows-1251, macintosh, shift_jis, gbk or euc-kr")
}

pub fn header(text: &str) -> Parsed<Header> {
    match text.parse() {
        Ok(line @ 1..) => Ok(Header::Line(line)),
        _ if text == "none" => Ok(Header::Absent),
        _ => Err("expected the number of a line, from 1, or none"),
    }
}

pub fn side(text: &str) -> Parsed<Side> {
    match text {
        "first" => Ok(Side::First),
        "last" => Ok(Side::Last),
        _ => Err("expected first or last"),
    }
}

pub fn lines(text: &str) -> Parsed<Lines> {
    let range = |item: &str| {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        let first = first.parse().ok()?;
        let last = if last.is_empty() { usize::MAX } else { last.parse().ok()? };
        (1..=last).contains(&first).then_some(first..=last)
    };
    let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
    ranges.map(Lines).ok_or("expected numbers of lines, from 1, such as 2 or 1-3,40-")
}
