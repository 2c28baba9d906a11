//! Seeded files, whole and damaged. `AUGFACT_CASES` sets how many; `make harden` asks for more.

use crate::support::{Random, matrix_of, table_of};
use augfact_cli::read::format::{Format, Header, Lines, Separator, Side};
use augfact_cli::read::number::Mark;
use augfact_cli::read::{Fault, text};

fn cases() -> u64 {
    std::env::var("AUGFACT_CASES").map_or(1000, |text| text.parse().unwrap())
}

const NAMES: [&str; 10] =
    ["A", "Site 7", "Zürich", "a, b", "c;d", "5\" pipe", "O'Neil", "管春", "km 1,5", "Well 12 at 3 m"];

/// One way to write a file.
struct Writer {
    separator: &'static str,
    decimal_comma: bool,
    decimals: Option<usize>,
    quote_all: bool,
}

impl Writer {
    fn new(random: &mut Random) -> Self {
        Self {
            separator: random.pick(&[",", ",", ", ", ";", "\t", " ", "|"]),
            decimal_comma: random.one_in(3),
            decimals: random.pick(&[None, None, Some(3), Some(6)]),
            quote_all: random.one_in(6),
        }
    }

    fn text(&self, text: &str) -> String {
        let needs_quotes = text.contains([self.separator.chars().next().unwrap(), '"']);
        let is_lost = text.is_empty() && self.separator == " ";
        if self.quote_all || needs_quotes || is_lost {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text.into()
        }
    }

    fn number(&self, value: f64) -> String {
        let text = self.decimals.map_or(value.to_string(), |decimals| format!("{value:.decimals$}"));
        self.text(&if self.decimal_comma { text.replace('.', ",") } else { text })
    }

    fn file(&self, rows: &[Vec<String>], random: &mut Random) -> Vec<u8> {
        let mut lines: Vec<String> = rows.iter().map(|row| row.join(self.separator)).collect();
        if random.one_in(4) {
            lines.insert(random.below(lines.len() + 1), random.pick(&["", "  ", "# a remark"]).into());
        }
        if random.one_in(4) {
            lines.insert(
                0,
                random
                    .pick(&["Survey", "A survey made in the spring by the owners of the land", "# made, once; by us"])
                    .into(),
            );
        }
        let line_end = random.pick(&["\n", "\n", "\r\n", "\r"]);
        let text = lines.join(line_end) + random.pick(&["", line_end]);
        match random.below(6) {
            0 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => format!("\u{feff}{text}").into_bytes(),
            _ => text.into_bytes(),
        }
    }
}

/// Eighths are exact in three decimals, and look like thousands.
fn value(random: &mut Random, denominator: f64) -> f64 {
    let size = random.pick(&[10, 100, 100_000]);
    (random.below(size) as f64 - random.pick(&[0.0, 0.0, 5.0])) / denominator
}

struct Sample {
    file: Vec<u8>,
    /// Each column of numbers, with the name or the number that finds it.
    columns: Vec<(String, Vec<f64>)>,
}

fn table(random: &mut Random) -> Sample {
    let writer = Writer::new(random);
    let count = 2 + random.below(8);
    let width = 1 + random.below(4);
    let has_header = !random.one_in(4);
    let names_at = random.one_in(2).then(|| random.below(width + 1));
    let denominator = random.pick(&[1.0, 2.0, 8.0]);
    let mut rows = vec![Vec::new(); count + 1];
    let mut columns = Vec::new();
    for place in 0..width + usize::from(names_at.is_some()) {
        let title = format!("{}{place}", random.pick(&["x", "Höhe ", "depth, m"]));
        rows[0].push(writer.text(&title));
        if names_at == Some(place) {
            rows[1..].iter_mut().for_each(|row| row.push(writer.text(random.pick(&NAMES))));
            continue;
        }
        let values: Vec<f64> = (0..count).map(|_| value(random, denominator)).collect();
        rows[1..].iter_mut().zip(&values).for_each(|(row, &value)| row.push(writer.number(value)));
        columns.push((if has_header { title } else { (place + 1).to_string() }, values));
    }
    Sample { file: writer.file(&rows[usize::from(!has_header)..], random), columns }
}

fn matrix(random: &mut Random) -> Sample {
    let writer = Writer::new(random);
    let n = 2 + random.below(5);
    let denominator = random.pick(&[1.0, 2.0, 8.0]);
    let upper: Vec<f64> = (0..n * n).map(|_| value(random, denominator)).collect();
    let entry = |i: usize, j: usize| if i == j { 1.0 + upper[i * n + i].abs() } else { upper[i.min(j) * n + i.max(j)] };
    let labels: Vec<String> = (0..n).map(|i| writer.text(&format!("{}{i}", random.pick(&NAMES)))).collect();
    let mut rows: Vec<Vec<String>> = (0..n).map(|i| (0..n).map(|j| writer.number(entry(i, j))).collect()).collect();
    let mut header = labels.clone();
    if let Some(place) = random.pick(&[None, Some(0), Some(n)]) {
        rows.iter_mut().zip(&labels).for_each(|(row, label)| row.insert(place, label.clone()));
        header.insert(place, writer.text(random.pick(&["", "name"])));
    }
    if random.one_in(2) {
        rows.insert(0, header);
    }
    let entries = (0..n * n).map(|place| entry(place % n, place / n)).collect();
    Sample { file: writer.file(&rows, random), columns: vec![(String::new(), entries)] }
}

/// Every case gives its numbers or a refusal, and few give a refusal.
fn check_whole_files(make: fn(&mut Random) -> Sample, read: fn(&[u8], &str) -> Result<Vec<f64>, Fault>) {
    let mut refused = 0;
    let mut misread = Vec::new();
    for seed in 0..cases() {
        let Sample { file, columns } = make(&mut Random(seed));
        let found: Result<Vec<_>, _> = columns.iter().map(|(name, _)| read(&file, name)).collect();
        let Ok(found) = found else {
            refused += 1;
            continue;
        };
        let expected: Vec<_> = columns.into_iter().map(|(_, values)| values).collect();
        if found != expected {
            let content = text::decode(file, None).unwrap().content;
            misread.push(format!("seed {seed} gives {found:?} for {expected:?}:\n{content}"));
        }
    }
    assert!(misread.is_empty(), "{} were misread\n{}", misread.len(), misread[..misread.len().min(12)].join("\n"));
    assert!(refused < cases() / 5, "{refused} were refused");
}

#[test]
fn a_table_never_gives_other_numbers() {
    check_whole_files(table, |file, name| {
        let table = table_of(file, &Format::default())?;
        table.numbers(table.find(name)?)
    });
}

#[test]
fn a_matrix_never_gives_other_numbers() {
    check_whole_files(matrix, |file, _| Ok(matrix_of(file, &Format::default())?.entries));
}

fn damage(file: &mut Vec<u8>, random: &mut Random) {
    const PIECES: [&str; 20] = [
        ",", ";", "\t", " ", "\n", "\"", "'", "\\", "#", "# ", "-", ".", "0", "e999", "NA", ",,\n", "é", "\u{a0}",
        "Total", "\0",
    ];
    for _ in 0..=random.below(4) {
        let start = random.below(file.len() + 1);
        let end = (start + random.below(12)).min(file.len());
        match random.below(5) {
            0 => file.truncate(start),
            1 => drop(file.drain(start..end)),
            2 => file.insert(start, random.below(256) as u8),
            _ => drop(file.splice(start..start, random.pick(&PIECES).bytes())),
        }
    }
}

fn any_format(random: &mut Random) -> Format {
    let line = 1 + random.below(4);
    let mut format = Format::default();
    match random.below(12) {
        0 => format.separator = Some(random.pick(&[Separator::Comma, Separator::Tab, Separator::Blanks])),
        1 => format.decimal = Some(random.pick(&[Mark::Point, Mark::Comma])),
        2 => format.header = Some(random.pick(&[Header::Absent, Header::Line(line)])),
        3 => format.labels = Some(random.pick(&[Side::First, Side::Last])),
        4 => format.skip = Lines(vec![line..=line]),
        5 => format.take = Lines(vec![line..=usize::MAX]),
        _ => {}
    }
    format
}

#[test]
fn a_damaged_file_gives_finite_numbers_or_its_place() {
    let has_place = |fault: Fault| fault.cause.starts_with("line ") || fault.cause.contains("cut short");
    for seed in 0..cases() {
        let random = &mut Random(seed);
        let mut file = if random.one_in(2) { table(random).file } else { matrix(random).file };
        damage(&mut file, random);
        let format = any_format(random);
        let is_sound =
            |numbers: Vec<f64>, count| numbers.len() == count && numbers.iter().all(|number| number.is_finite());
        let as_matrix =
            matrix_of(&file, &format).map_or_else(has_place, |found| is_sound(found.entries, found.n.pow(2)));
        let as_table = table_of(&file, &format).map_or_else(has_place, |table| {
            let is_fine = |column| table.numbers(column).map_or_else(has_place, |found| is_sound(found, table.rows()));
            !table.columns().is_empty() && (0..table.columns().len()).all(is_fine)
        });
        assert!(as_matrix && as_table, "seed {seed}:\n{}", String::from_utf8_lossy(&file));
    }
}
