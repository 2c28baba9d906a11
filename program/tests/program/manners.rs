//! Output, exit codes, limits and Ctrl-C.

use crate::support::{Folder, Random, row_numbers};
use augfact_cli::read::text::MAX_BYTES;
use serde_json::{Value, json};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Command;

const SITES: &str = "name,x,price\nA,0,2\nB,1,3\nC,2,4\n";
const COMMAND: &str = "sites sites.csv --length 1 --coordinates x";

#[test]
fn a_formula_stays_text_and_a_number_stays_a_number() {
    let sites = "=name;x;code\n=1+1;-1,5;007\n@SUM(A1);+2;8\n\"  -2+3\";1.234,5;9\n-;7;10\n\"a;=b\";9;11\n";
    let folder = Folder::with(&[("sites.csv", sites)]);
    let output = folder.csv(&format!("{COMMAND} -s 4 --exclude row=5"));
    assert_eq!(output, "'=name,x,code\n'=1+1,-1.5,007\n'@SUM(A1),+2,8\n'-2+3,1234.5,9\n-,7,10\n");
    assert!(folder.csv(&format!("{COMMAND} -s 5")).contains("\"a;=b\",9,11"));
    assert_eq!(folder.proven(&format!("{COMMAND} -s 5"))["rows"][0], json!(["=1+1", -1.5, "007"]));
}

#[test]
fn a_column_that_only_looks_like_numbers_is_written_as_it_was() {
    let sites = "x,plots,phone,plate\n0.5,\"3,4\",555 123 456,1D3\n";
    assert_eq!(Folder::with(&[("sites.csv", sites)]).csv(&format!("{COMMAND} -s 1")), sites);
}

#[test]
fn exit_codes_tell_a_result_an_infeasible_problem_and_bad_input_apart() {
    let folder = Folder::with(&[("sites.csv", SITES)]);
    let result = folder.run(&format!("{COMMAND} -s 2 --quiet"));
    assert_eq!((result.code, result.log.as_str()), (0, ""));

    let infeasible = folder.run(&format!("{COMMAND} -s 2 --cost price --budget 4"));
    assert!(infeasible.code == 3 && infeasible.output.is_empty(), "{}", infeasible.log);
    assert!(infeasible.log.contains("the budget"), "{}", infeasible.log);
    let as_json = folder.run(&format!("{COMMAND} -s 2 --cost price --budget 4 --json"));
    let written: Value = serde_json::from_str(&as_json.output).unwrap();
    assert!(as_json.code == 3 && written["outcome"] == "infeasible" && written["value"].is_null(), "{written}");

    folder.refuses(&format!("{COMMAND} -s 4"), "error: ");
    folder.refuses(&format!("{COMMAND} -s 2 --cost prize"), "there are name, x, price");
    folder.refuses("sites absent.csv -s 2 --length 1", "absent.csv: cannot open");
    folder.refuses("sites sites.csv -s 2", "--length");

    let full = folder.command(&format!("{COMMAND} -s 2")).stdout(File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(full.status.code(), Some(1));
}

#[test]
fn the_librarys_messages_count_from_one_and_give_names_or_lines() {
    let folder = Folder::with(&[("sites.csv", SITES), ("skew.csv", "a,b\n1,0.5\n0.1,1\n")]);
    folder.refuses(&format!("{COMMAND} -s 2 --keep B --exclude B"), "candidate 2 (sites.csv, line 3)");
    folder.refuses("covariance skew.csv -s 1", "(\"a\",\"b\") is 0.5");
}

#[test]
fn a_reading_option_is_for_one_file() {
    let folder = Folder::with(&[("sites.csv", SITES), ("old.csv", "x;note\n2.000;dry\n")]);
    let command = format!("{COMMAND} -s 1 --observed old.csv --nugget 0.1");
    folder.refuses(&format!("{command} --decimal point"), "--decimal old.csv=point or --decimal old.csv=comma");
    assert_eq!(row_numbers(&folder.proven(&format!("{command} --decimal old.csv=point"))), [1]);
    folder.refuses(&format!("{command} --decimal new.csv=point"), "none of this command's files");
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with(&[("sites.csv", SITES)]);
    let input = File::open(folder.0.join("sites.csv")).unwrap();
    let ended = folder.command("sites - -s 2 --length 1 --coordinates x").stdin(input).output().unwrap();
    assert_eq!(ended.stdout, b"name,x,price\nA,0,2\nC,2,4\n");
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let wide = format!("{}\n", "1 ".repeat(augfact::MAX_N + 3)).repeat(2);
    let folder = Folder::with(&[("wide.txt", &wide), ("wider.txt", &"1,".repeat(1_000_001))]);
    folder.refuses("covariance wide.txt -s 1", "a matrix has at most");
    folder.refuses("samples wider.txt -s 1", "a table has at most 1000000 columns");
    let path = folder.0.join("huge.csv");
    File::create(&path).unwrap().set_len(MAX_BYTES + 1).unwrap();
    folder.refuses("samples huge.csv -s 1", "the limit of 4 GiB");
    std::fs::remove_file(path).unwrap();
}

/// Samples of independent variables, whose subsets are too alike for any bound to tell apart.
fn hard_problem() -> Folder {
    let mut random = Random(1);
    let mut sample = |_| (0..120).map(|_| format!("{}.5 ", random.below(1000))).collect::<String>() + "\n";
    Folder::with(&[("hard.txt", &(0..140).map(&mut sample).collect::<String>())])
}

fn assert_best_so_far(output: &[u8], outcome: &str) {
    let result: Value = serde_json::from_slice(output).unwrap();
    assert!(result["outcome"] == outcome && row_numbers(&result).len() == 60, "{result}");
    assert!(result["value"].as_f64().unwrap() < result["bound"].as_f64().unwrap_or(f64::INFINITY), "{result}");
}

#[test]
fn ctrl_c_gives_the_best_so_far() {
    let mut child = hard_problem().command("samples hard.txt -s 60 --json --time-limit 300").spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    // The library's own log follows this line, so by then the search has begun.
    log.by_ref().skip_while(|line| !line.contains("Ctrl-C")).nth(2).unwrap();
    assert!(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success());
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success());
    assert_best_so_far(&ended.stdout, "interrupted");
}

#[test]
fn the_time_limit_gives_the_best_so_far_and_has_a_default() {
    let folder = hard_problem();
    assert_best_so_far(folder.csv("samples hard.txt -s 60 --json --time-limit 0.2").as_bytes(), "time limit");
    assert!(folder.run("samples hard.txt -s 1").log.contains("for at most 10 s"));
}
