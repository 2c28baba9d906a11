//! A table gives its rows in every spelling, or the line and the cause.

use crate::support::table_of;
use augfact_cli::read::Fault;
use augfact_cli::read::format::{Format, Header, Lines};
use augfact_cli::read::number::Mark;

const X: [f64; 3] = [1200.5, -2.25, 3.0];
const Y: [f64; 3] = [10.0, 20.5, 30.0];

fn column(content: impl AsRef<[u8]>, name: &str, format: &Format) -> Result<Vec<f64>, Fault> {
    let table = table_of(content, format)?;
    table.numbers(table.find(name)?)
}

#[track_caller]
fn gives(content: impl AsRef<[u8]>, name: &str, expected: &[f64]) {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    assert_eq!(
        column(content, name, &Format::default()).map_err(|fault| fault.cause).as_deref(),
        Ok(expected),
        "{shown}"
    );
}

#[track_caller]
fn refuses(content: &str, name: &str, words: &str) {
    let fault = column(content, name, &Format::default()).expect_err(content);
    let message = format!("{} {}", fault.cause, fault.option.unwrap_or_default());
    assert!(message.contains(words), "{content}: {message}");
}

#[test]
fn every_spelling_gives_the_same_columns() {
    for content in [
        "name,x,y\nA,1200.5,10\nB,-2.25,20.5\nC,3,30\n",
        "\u{feff}Name , X , Y \r\nA, 1200.5, 10\r\n\r\nB, \u{2212}2.25, 20.5\r\n,,\r\nC, 3, 30",
        "sep=;\nWells, 2024;;\n;;\nname;x;y\nA, north;1200,5;10\nB;-2,25;20,5\nC;3;30\n",
        "x\ty\tnote\n1.2005e3\t10\tnear the road; dry\n-2.25\t20.5\t\n3\t30\t1 2\n",
        "x|y\n1200.5|10\n-2.25|20.5\n3|30\n",
        "# x y\n1200.5 10\n-2.25\t20.5\n  3   30\n",
        "\"x\" \"y\"\n\"Site 1\" 1200.5 10\n\"a \\\"b\\\"\" -2.25 20.5\n\"3\" 3 30\n",
        "\"\",\"x\",\"y\"\n\"1\",1200.5,10\n\"2\",-2.25,20.5\n\"3\",3,30\n",
        ",x,y\n0,1200.5,10\n1,-2.25,20.5\n2,3,30\n",
        "x,y\n\"1200,5\",10\n\"-2,25\",\"20,5\"\n3,30\n",
        "x,y\n\"1,200.5\",10\n-2.25,20.5\n3,30\n",
        "x;y\n1.200,5;10\n-2,25;20,5\n3;30\n",
        "x;y\n1\u{a0}200,5;10\n-2,25;20,5\n3;30\n",
        "x,y,\n1200.5,10,\n-2.25,20.5,\n3,30,\n",
        "x,y\n1200.5,10,\n-2.25,20.5,\n3,30,\n",
        "x,y,note\n1200.5,10\n-2.25,20.5,\"two\nlines, and a comma\"\n3,30\n",
        "name,x,y\n,(m),(m)\n's-Hertogenbosch,1200.5,10\n\"Old\" well,-2.25,20.5\n\"C,3,30\n",
        "Exported: today\nBy:,Ann,\nname,x,y\nA,1200.5,10\nname,x,y\nB,-2.25,20.5\n# checked\nC,3,30\n\nSource: us\n",
        "```csv\n#,x,y\n1,1200.5,10\n2,-2.25,20.5\n3,3,30\n```\n",
    ] {
        gives(content, "x", &X);
        gives(content, "Y", &Y);
    }
}

#[test]
fn names_are_found_in_any_encoding_case_and_form_of_accent() {
    let wide: Vec<u8> = "Länge\tb\n1.5\t2\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [&b"L\xe4nge,b\n1.5,2\n"[..], "LA\u{308}NGE,b\n1.5,2\n".as_bytes(), &wide] {
        gives(content, "länge", &[1.5]);
    }
    let cyrillic = Format { encoding: Some(encoding_rs::WINDOWS_1251), ..Format::default() };
    assert_eq!(column(b"\xf6\xe5\xed\xe0,b\n7,2\n", "цена", &cyrillic).unwrap(), [7.0]);
    refuses("x,X,y\n1,2,3\n", "x ", "columns 1 and 2 are both called");
    refuses("x,y\n1,2\n", "z", "there are x, y");
}

#[test]
fn a_header_of_codes_is_no_row() {
    gives("date,701,702\n2024-01-01 10:00,1,2\n2024-01-02 10:00,3,4\n", "702", &[2.0, 4.0]);
    gives(",0,1\n0,1.5,2\n1,3,4\n", "0", &[1.5, 3.0]);
    gives("\"701\",\"702\"\n1,2\n3,4\n", "701", &[1.0, 3.0]);
    gives("day,701,702\n1,5,2\n2,3,4\n", "701", &[5.0, 3.0]);
    for content in ["0,1,2\n5,3,2\n1,1,7\n", "701 702\n1.5 2.5\n3.5 4.5\n", "site,701,702\nA,1,2\nB,3,4\n"] {
        refuses(content, "2", "line 1: this may be the header or the first row");
        let rows = |header| table_of(content, &Format { header: Some(header), ..Format::default() }).unwrap().rows();
        assert_eq!([rows(Header::Line(1)), rows(Header::Absent)], [2, 3]);
    }
}

#[test]
fn a_first_row_is_no_header() {
    gives("1.5 2\n3 4\n", "1", &[1.5, 3.0]);
    gives("A,1.5,2\nB,3,4\n", "2", &[1.5, 3.0]);
    gives("# x,y\n1,5\n2,7\n", "y", &[5.0, 7.0]);
    refuses("A,<0.5\nB,3.5\nC,4.5\n", "2", "--header none");
    gives("0.5\n0.25\n", "1", &[0.5, 0.25]);
    refuses("A,about 1.5,2.5\nB,3,4\nC,5,6\n", "3", "--header none");
    refuses("x,y\nNA,NA\n1,2\n3,4\n", "x", "line 2, column x: \"NA\" is missing");
    refuses("x,y\nn.d.,n.d.\n1,2\n3,4\n", "x", "--skip 2");
    refuses("low,wet\nhigh,wet\nlow,dry\n", "1", "--header none");
}

#[test]
fn a_mark_that_could_part_thousands_needs_evidence() {
    gives("x;y\n1,234;0,5\n2,500;7\n", "x", &[1.234, 2.5]);
    gives("x,y\n1.234,5\n2.500,7\n", "x", &[1.234, 2.5]);
    gives("x;y\n1.234;1\n2.500.000;7\n", "x", &[1234.0, 2.5e6]);
    for content in ["x;y\n1.234;5\n12;7\n", "x;y\n1.234;0,5\n12;7\n", "x,y\n1.234,\"0,5\"\n12,7\n"] {
        refuses(content, "x", "line 2, column x: \"1.234\" is ambiguous");
        let under = |mark| column(content, "x", &Format { decimal: Some(mark), ..Format::default() }).unwrap();
        assert_eq!([under(Mark::Point), under(Mark::Comma)], [[1.234, 12.0], [1234.0, 12.0]]);
    }
    refuses("x;y\n1.5;1\n1,234;7\n", "x", "is ambiguous");
    refuses("x;y\n1.5;1\n2,5;7\n", "x", "line 3, column x: \"2,5\" has another decimal mark");
    refuses("x\n1,5\n2,5\n", "x", "line 2: the comma is ambiguous");
    refuses("x,y\n1,5,2,5\n3,5,4,5\n", "x", "line 1");
}

#[test]
fn a_row_that_may_have_shifted_is_refused() {
    refuses("x,y,z\n1,2,3\n4,5\n6,7,8\n", "x", "line 3: 2 cells, but the table has 3 columns");
    refuses("x,y,note\n1,2,a\n5,b\n6,7,c\n", "x", "line 3: 2 cells");
    refuses("name,x,y\nA,1,2\nB, north,4,5\nC,6,7\n", "y", "line 3: 4 cells");
    refuses("x,y,note\n1,2,a\n3,4,b\n5,6", "y", "line 4: 2 cells, but the table has 3 columns; is the file cut short?");
    refuses("name,x,y\nA,1,2,3\nB,4,5,6\n", "x", "line 1");
    refuses("name,x,y\nA,1,2\nNorth of the river\nB,4,5\nC,6,7\n", "x", "line 3: 1 cells");
}

#[test]
fn totals_and_doubtful_comments_are_refused_until_skipped_or_taken() {
    for content in ["n,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", "n,x,y\nA,1,2\nB,3,4\n#3,4,6\n"] {
        refuses(content, "x", "--skip 4 or --take 4");
        let line = || Lines(vec![4..=4]);
        assert_eq!(column(content, "x", &Format { skip: line(), ..Format::default() }).unwrap(), [1.0, 3.0]);
        assert_eq!(column(content, "x", &Format { take: line(), ..Format::default() }).unwrap(), [1.0, 3.0, 4.0]);
    }
    refuses("x,y\n1,2\n3,4\n5,6\n7,8\n16,20\n", "x", "line 6: this looks like a row of totals");
}

#[test]
fn ditto_marks_that_hide_a_row_are_warned_of() {
    let table = table_of("x,y,soil\n1,2,clay\n3,4,\"\n5,6,\"\n7,8,sand\n", &Format::default()).unwrap();
    assert!(table.warnings[0].starts_with("line 3: a cell in quotes"), "{:?}", table.warnings);
}
