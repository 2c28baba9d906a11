//! Each command and each constraint gives the subset that is known to be best.

use crate::support::{Folder, assert_near, row_numbers};
use serde_json::json;

const COVARIANCE: &str = ",a,b,c\na,4,1.9,0.5\nb,1.9,2.5,0.4\nc,0.5,0.4,2\n";

/// Sites 0, 1, 2 and so on. Under `LINE_KERNEL` their correlation is 0.9 to the power of their distance.
fn line(prices: &[f64]) -> String {
    let rows = prices.iter().enumerate().map(|(x, price)| format!("S{x},{x},{price},{}\n", x % 2));
    format!("name,x,price,odd\n{}", rows.collect::<String>())
}
const LINE_KERNEL: &str = "--coordinates x --kernel exponential --length 9.491221581029905";

fn entropy_of_gaps(gaps: &[i32]) -> f64 {
    gaps.iter().map(|gap| (1.0 - 0.81_f64.powi(*gap)).ln()).sum()
}

#[test]
fn a_covariance_gives_the_numbers_and_names_of_its_best_variables() {
    let folder = Folder::with(&[("c.csv", COVARIANCE)]);
    assert_eq!(folder.csv("covariance c.csv -s 2"), "number,name\n1,a\n3,c\n");
    assert_near(&folder.proven("covariance c.csv -s 2")["value"], 7.75_f64.ln());
    assert_eq!(folder.csv("covariance c.csv -s 2 --keep b"), "number,name\n1,a\n2,b\n");
    assert_eq!(folder.csv("covariance c.csv -s 2 --exclude A"), "number,name\n2,b\n3,c\n");
    folder.refuses("covariance c.csv -s 2 --keep 1", "has no such name");
    folder.refuses("covariance c.csv -s 2 --cost price --budget 3", "give --variables");
}

#[test]
fn a_table_of_variables_is_matched_by_name_and_never_by_position() {
    let folder = Folder::with(&[
        ("c.csv", COVARIANCE),
        ("v.csv", "price,station,x\n9,c,5\n1,b,1\n1,a,0\n"),
        ("lacking.csv", "price,station\n9,c\n1,b\n"),
        ("other.csv", "price,station\n9,c\n1,b\n1,d\n"),
    ]);
    let command = "covariance c.csv -s 2 --variables";
    assert_eq!(folder.csv(&format!("{command} v.csv --cost price --budget 5")), "price,station,x\n1,b,1\n1,a,0\n");
    let spaced = folder.proven(&format!("{command} v.csv --coordinates x --spacing 2 --keep b"));
    assert_eq!(spaced["rows"], json!([[9, "c", 5], [1, "b", 1]]));
    folder.refuses(&format!("{command} lacking.csv"), "variable \"a\" has no row");
    folder.refuses(&format!("{command} other.csv"), "line 4, column station: \"d\" is the name of no variable");
}

#[test]
fn samples_give_their_covariance() {
    // The variances of a and c are 20/3 and 4/3, and they are uncorrelated.
    let whole = "date,a,b,c\n2024-01-01,3,1.5,1\n2024-01-02,1,0.5,-1\n2024-01-03,-1,0,-1\n2024-01-04,-3,-2,1\n";
    let gap = format!("{whole}2024-01-05,9,NA,9\n");
    let folder = Folder::with(&[("s.csv", whole), ("gap.csv", &gap), ("days.csv", &whole.replace("2024-01-0", ""))]);
    for file in ["s.csv", "gap.csv --drop-gaps", "days.csv --ignore date", "days.csv --columns c,a"] {
        assert_near(&folder.proven(&format!("samples {file} -s 2"))["value"], (80.0_f64 / 9.0).ln());
    }
    folder.refuses("samples gap.csv -s 2", "line 6, column b: \"NA\" is missing");
    folder.refuses("samples days.csv -s 2", "give --ignore date");
    assert!(folder.csv("samples days.csv -s 1 --columns all --keep date").contains("1,date"));
}

#[test]
fn sites_meet_each_constraint() {
    let folder = Folder::with(&[("line.csv", &line(&[1e10, 9.0, 9.0, 1.0, 1.0, 1.0, 9.0, 9.0]))]);
    let solve = |options: &str| folder.proven(&format!("sites line.csv {LINE_KERNEL} {options}"));
    assert_near(&solve("-s 3")["value"], entropy_of_gaps(&[3, 4]));
    let budgeted = solve("-s 3 --cost price --budget 12");
    assert_near(&budgeted["value"], -2.134809);
    assert_eq!(budgeted["cost"], 11.0);
    assert_eq!(row_numbers(&solve("-s 3 --exclude odd=1,S6")), [1, 3, 5]);
    assert_eq!(row_numbers(&solve("-s 3 --keep S1,row=3")), [2, 3, 8]);
    assert_eq!(row_numbers(&solve("-s 3 --keep S1 --spacing 3")), [2, 5, 8]);
    assert_near(&solve("-s 2 --one-per odd --exclude S7")["value"], entropy_of_gaps(&[5]));
}

#[test]
fn degrees_become_kilometres_across_the_date_line() {
    let folder = Folder::with(&[("globe.csv", "Lat,Lon\n0,179.5\n0,-179.5\n"), ("pole.csv", "lon,lat\n0,0\n1,95\n")]);
    let chord = 2.0 * 6371.0088 * 0.5_f64.to_radians().sin();
    let result = folder.proven("sites globe.csv -s 2 --lonlat --kernel exponential --length 100");
    assert_near(&result["value"], (1.0 - (-2.0 * chord / 100.0).exp()).ln());
    folder.refuses("sites globe.csv -s 2 --length 100", "give --lonlat");
    folder.refuses("sites globe.csv -s 2 --length 100 --lonlat --coordinates lat,lon", "the longitude first");
    folder.refuses("sites pole.csv -s 2 --length 100 --lonlat", "line 3");
}

#[test]
fn coordinates_are_not_guessed_among_other_numbers() {
    let folder = Folder::with(&[("xyz.csv", "x,y,z\n0,0,5\n1,0,7\n"), ("xy.csv", "zinc,Y,X\n5,0,0\n7,0,1\n")]);
    folder.refuses("sites xyz.csv -s 2 --length 1", "name the --coordinates");
    let result = folder.proven("sites xy.csv -s 2 --length 1,9 --kernel exponential");
    assert_near(&result["value"], (1.0 - (-2.0_f64).exp()).ln());
}

#[test]
fn a_level_or_a_group_in_two_spellings_is_refused_until_called_exact() {
    for other in ["Sablé fin", "sablé fin.", "sable\u{301} fin", "sablé\u{a0}fin"] {
        let folder = Folder::with(&[("runs.csv", &format!("dose,soil\n0,sablé fin\n5,sablé fin\n2,{other}\n"))]);
        for options in ["", "--factors dose --group soil", "--factors dose --one-per soil"] {
            folder.refuses(&format!("design runs.csv -s 2 {options}"), "line 4, column soil");
        }
        assert_eq!(folder.proven("design runs.csv -s 3 --exact-names")["terms"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn a_design_takes_its_factors_and_its_terms() {
    let grid: String = (0..9).map(|run| format!("R{run},{},{}\n", run / 3 - 1, run % 3 - 1)).collect();
    let folder = Folder::with(&[
        ("u.csv", "u\n0\n1\n2\n4\n"),
        ("grid.csv", &format!("run,a,b\n{grid}")),
        ("levels.csv", "dose,soil\n0,clay\n1,clay\n2,clay\n0,sand\n1,sand\n2,sand\n"),
        ("numbered.csv", "run,a\n1,0\n2,1\n3,0\n4,1\n"),
    ]);
    assert_eq!(folder.csv("design u.csv -s 3"), "u\n0\n1\n4\n");
    assert_near(&folder.proven("design u.csv -s 1 --no-intercept --prior 2")["value"], 18_f64.ln());
    for model in ["quadratic", "a*b+a^2+B^2"] {
        assert_near(&folder.proven(&format!("design grid.csv -s 6 --model {model}"))["value"], 256_f64.ln());
    }
    let levels = folder.proven("design levels.csv -s 4 --model interactions");
    assert_eq!(levels["terms"], json!(["1", "dose", "soil=sand", "dose:soil=sand"]));
    assert_eq!(row_numbers(&levels), [1, 3, 4, 6]);
    let slopes = folder.proven("design levels.csv -s 4 --model soil+dose:soil --no-intercept");
    assert_eq!(slopes["terms"], json!(["soil=clay", "soil=sand", "soil=clay:dose", "soil=sand:dose"]));
    folder.refuses("design numbered.csv -s 3", "give --ignore run");
    folder.refuses("design numbered.csv -s 3 --ignore run --model quadratic", "(a^2)");
}
