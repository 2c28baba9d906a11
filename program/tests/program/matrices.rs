//! The options that settle a matrix. `c_tests/matrix_file.c` has the layouts that need none.

use crate::support::{Folder, matrix_of};
use augfact_cli::read::format::{Format, Header, Lines, Separator, Side};
use augfact_cli::read::number::Mark;

#[track_caller]
fn is_settled(content: &str, option: &str, format: Format, entries: &[f64]) {
    let fault = matrix_of(content, &Format::default()).unwrap_err();
    assert!(fault.cause.starts_with("line ") && fault.option.as_ref().unwrap().contains(option), "{fault:?}");
    assert_eq!(matrix_of(content, &format).unwrap().entries, entries);
}

#[test]
fn a_refusal_names_the_option_that_settles_it() {
    let plain = Format::default;
    let marks = "1,234\t12\n12\t2,500\n";
    is_settled(marks, "--decimal point", Format { decimal: Some(Mark::Point), ..plain() }, &[1234., 12., 12., 2500.]);
    is_settled(marks, "--decimal comma", Format { decimal: Some(Mark::Comma), ..plain() }, &[1.234, 12., 12., 2.5]);
    let thousands = "1.000,5;1\n1;2\n";
    is_settled(thousands, "--decimal", Format { decimal: Some(Mark::Comma), ..plain() }, &[1000.5, 1., 1., 2.]);
    is_settled("2,5\n", "--decimal comma", Format { decimal: Some(Mark::Comma), ..plain() }, &[2.5]);

    let small = [2., 1., 1., 3.];
    is_settled("17,42\n2,1\n1,3\n", "--header 1", Format { header: Some(Header::Line(1)), ..plain() }, &small);
    is_settled("17,2,1\n42,1,3\n", "--labels first", Format { labels: Some(Side::First), ..plain() }, &small);
    is_settled("2,1,17\n1,3,42\n", "--labels last", Format { labels: Some(Side::Last), ..plain() }, &small);
    is_settled(",a,b\na,2,1\nb,1,3\nTotal,3,4\n", "--skip 4", Format { skip: Lines(vec![4..=4]), ..plain() }, &small);
}

#[test]
fn a_bad_cell_beside_the_first_label_is_located() {
    let fault = matrix_of(",a,b,c\na,about 4,1,0\nb,1,5,0\nc,0,0,2\n", &Format::default()).unwrap_err();
    assert!(fault.cause.starts_with("line 2, column 2"), "{fault:?}");
}

#[test]
fn a_given_separator_is_the_only_one_tried() {
    let format = Format { separator: Some(Separator::Semicolon), ..Format::default() };
    assert!(matrix_of("2 1\n1 3\n", &format).is_err());
}

#[test]
fn distances_and_coordinates_are_told_so_and_not_to_add_a_nugget() {
    let folder = Folder::with(&[
        ("distances.csv", ",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n"),
        ("steps.csv", "0 1 2\n1 0 1\n2 1 0\n"),
        ("coordinates.csv", "name,x,y\nA,1.5,2\nB,3,4\nC,5,6\nD,7,9\nE,2,2\n"),
        ("square.csv", "x,y,z\n1.5,2,3\n4,5,6\n7,8,10\n"),
        ("pairs.csv", "1 2\n3 4\n5 6\n7 8\n2 1\n4 3\n6 5\n9 9\n"),
    ]);
    let told = ["distances", "distances", "coordinates", "coordinates", "coordinates"];
    for (file, word) in ["distances", "steps", "coordinates", "square", "pairs"].into_iter().zip(told) {
        let run = folder.run(&format!("covariance {file}.csv -s 1"));
        let message = run.log.replace(&format!("{file}.csv"), "");
        assert!(run.code == 2 && message.contains(word) && !message.contains("nugget"), "{}", run.log);
    }
}
