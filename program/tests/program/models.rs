//! Each model option gives the value of its plain definition.

use crate::support::{Folder, assert_near, row_numbers};
use serde_json::json;

const DIAGONAL: &str = ",a,b,c\na,4,0,0\nb,0,2,0\nc,0,0,1\n";

#[test]
fn observed_variables_are_conditioned_on_and_are_no_candidates() {
    let folder = Folder::with(&[("c.csv", ",a,b,c\na,4,2,0\nb,2,2.5,0\nc,0,0,2\n")]);
    assert_eq!(folder.csv("covariance c.csv -s 1 --observed a"), "number,name\n3,c\n");
    let noisy = folder.proven("covariance c.csv -s 1 --observed a --observed-noise 6");
    assert_near(&noisy["value"], (2.5_f64 - 4.0 / 10.0).ln());
    folder.refuses("covariance c.csv -s 1 --observed a --keep a", "it is observed");
}

#[test]
fn a_budget_chooses_between_two_kinds_of_sensor() {
    let offers = "site,noise,price\na,1,1\na,0.1,3\nb,1,1\nb,0.1,3\nc,1,1\nc,0.1,3\n";
    let folder = Folder::with(&[("c.csv", DIAGONAL), ("v.csv", offers)]);
    let options = "--variables v.csv --noise noise --cost price --budget 4 --one-per site --at-most";
    let result = folder.proven(&format!("covariance c.csv -s 3 {options}"));
    assert_eq!(row_numbers(&result), [2, 3]);
    assert_near(&result["value"], (41.0_f64 * 3.0).ln());
}

#[test]
fn a_group_is_chosen_whole_and_paid_for_once() {
    let masts = "name,mast,price\na,north,5\nb,south,2\nc,south,2\n";
    let folder =
        Folder::with(&[("c.csv", DIAGONAL), ("v.csv", masts), ("w.csv", &masts.replace("c,south,2", "c,south,3"))]);
    let command = "covariance c.csv -s 1 --noise 1 --group mast --cost price --variables";
    let result = folder.proven(&format!("{command} v.csv"));
    assert_eq!((row_numbers(&result), &result["cost"]), (vec![2, 3], &json!(2.0)));
    assert_near(&result["value"], 6_f64.ln());
    assert_eq!(row_numbers(&folder.proven(&format!("{command} v.csv --keep north"))), [1]);
    folder.refuses(&format!("{command} w.csv"), "line 4, column price: \"3\" differs from line 3");
}

#[test]
fn the_other_criteria_of_a_covariance_have_their_values() {
    let folder = Folder::with(&[("d.csv", DIAGONAL), ("pair.csv", "1 0.6 0\n0.6 1 0\n0 0 9\n")]);
    assert_near(&folder.proven("covariance d.csv -s 2 --criterion inverse-trace")["value"], -(0.75_f64.ln()));
    assert_near(&folder.proven("covariance pair.csv -s 1 --criterion mutual")["value"], -(0.64_f64.ln()));
    let variance = folder.proven("covariance d.csv -s 1 --criterion variance --targets b,c --variances");
    assert_eq!(row_numbers(&variance), [2]);
    assert_near(&variance["mean_variance"], 0.5);
    assert_near(&variance["variances"][1], 1.0);
}

#[test]
fn sites_take_observed_stations_weighted_targets_and_a_trend_from_other_files() {
    let folder = Folder::with(&[
        ("grid.csv", "x,y\n0,0\n10,0\n20,0\n"),
        ("wells.csv", "Y;X\n0;0,0\n"),
        ("homes.csv", "people,y,x\n1,0,10.5\n3,0,20.5\n0,0,0\n"),
    ]);
    let command = "sites grid.csv -s 1 --kernel spherical --length 1 --criterion variance";
    let correlation = 1.0 - 1.5 * 0.5 + 0.5 * 0.125;
    let simple = folder.proven(&format!("{command} --targets homes.csv --weights people"));
    assert_eq!(row_numbers(&simple), [3]);
    assert_near(&simple["mean_variance"], 1.0 - 0.75 * correlation * correlation);
    // Of three independent sites two are read, and their mean, with variance 1/2, predicts the third.
    let ordinary = folder.proven(&format!("{command} --observed wells.csv --trend constant"));
    assert_near(&ordinary["mean_variance"], 1.5 / 3.0);
    // The line through the ends predicts the middle in the same way.
    let universal = folder.proven(&format!("{command} --observed wells.csv --trend x"));
    assert_eq!(row_numbers(&universal), [3]);
    assert_near(&universal["mean_variance"], 1.5 / 3.0);
    folder.refuses(&format!("{command} --observed wells.csv --trend linear"), "(coordinate 2)");
}

#[test]
fn a_quadratic_trend_on_the_globe_has_nine_terms() {
    let sites: String = (0..12).map(|site| format!("{},{}\n", site * 30 - 170, site * site % 13 * 12 - 70)).collect();
    let folder = Folder::with(&[("globe.csv", &format!("lon,lat\n{sites}"))]);
    let result = folder.proven("sites globe.csv -s 11 --lonlat --length 2000 --criterion variance --trend quadratic");
    assert_eq!(result["terms"].as_array().unwrap().len(), 9);
}

#[test]
fn a_design_repeats_its_runs_and_builds_on_earlier_ones() {
    let folder = Folder::with(&[("u.csv", "u,most\n-1,1\n-0.5,1\n0,3\n0.5,1\n1,1\n"), ("done.csv", "U\n-1\n1\n")]);
    let command = "design u.csv --model u+u^2";
    let repeated = folder.proven(&format!("{command} -s 6 --repeats 3"));
    assert_eq!(row_numbers(&repeated), [1, 1, 3, 3, 5, 5]);
    assert_near(&repeated["value"], 32_f64.ln());
    assert_near(&repeated["d_value"], 32_f64.cbrt() / 6.0);
    let centred = folder.proven(&format!("{command} -s 5 --repeats most --keep u=0,u=0,u=0"));
    assert_eq!(row_numbers(&centred), [1, 3, 3, 3, 5]);
    assert_eq!(folder.run(&format!("{command} -s 5 --keep u=0,u=0")).code, 2);
    assert_eq!(folder.csv(&format!("{command} -s 1 --observed done.csv")), "u,most\n0,3\n");
}

#[test]
fn designs_have_their_published_a_and_i_values() {
    let grid: String = (0..9).map(|run| format!("{},{}\n", run / 3 - 1, run % 3 - 1)).collect();
    let folder = Folder::with(&[("grid.csv", &format!("a,b\n{grid}"))]);
    let solve = |criterion| {
        folder.proven(&format!("design grid.csv -s 9 --model quadratic --repeats any --criterion {criterion}"))
    };
    assert_near(&solve("A")["value"], -(2.138889_f64.ln()));
    // The factorial itself is best, and its nine points share the leverage 6.
    assert_near(&solve("i")["value"], -((6.0_f64 / 9.0).ln()));
}

#[test]
fn a_priors_labels_are_aligned_with_the_terms_or_refused() {
    let folder = Folder::with(&[
        ("runs.csv", "a,b\n1,0\n0,1\n"),
        ("plain.csv", "1,0,0.5\n0,9,0\n0.5,0,2\n"),
        ("counted.csv", ",0,1,2\n0,1,0,0.5\n1,0,9,0\n2,0.5,0,2\n"),
        ("turned.csv", ",b,1,a\nb,2,0.5,0\n1,0.5,1,0\na,0,0,9\n"),
        ("from_r.csv", ",B,(Intercept),A\nB,2,0.5,0\n(Intercept),0.5,1,0\nA,0,0,9\n"),
        ("header.csv", "b,1,a\n2,0.5,0\n0.5,1,0\n0,0,9\n"),
        ("other.csv", ",b,c,a\nb,2,0.5,0\nc,0.5,1,0\na,0,0,9\n"),
    ]);
    for prior in ["plain", "counted", "turned", "from_r", "header"] {
        let result = folder.proven(&format!("design runs.csv -s 1 --prior {prior}.csv"));
        // The first run gives det [2 1 0.5; 1 10 0; 0.5 0 2] = 35.5, and the second 33.75.
        assert_near(&result["value"], 35.5_f64.ln());
    }
    folder.refuses(
        "design runs.csv -s 1 --prior other.csv",
        "\"c\" names no term; label the prior with the terms 1, a, b",
    );
}

#[test]
fn noise_for_the_candidates_alone_is_warned_of() {
    let folder = Folder::with(&[("c.csv", DIAGONAL), ("v.csv", "name,error\na,1\nb,2\nc,3\n")]);
    let command = "covariance c.csv -s 1 --variables v.csv --observed a --noise error --quiet";
    assert!(folder.run(command).log.contains("taken as exact"));
    assert_eq!(folder.run(&format!("{command} --observed-noise error")).log, "");
    assert_eq!(folder.run(&format!("{command} --observed-noise 0")).log, "");
}

#[test]
fn rows_of_one_variable_must_agree_in_the_trend_and_the_coordinates() {
    let folder = Folder::with(&[
        ("grid.csv", "x,y,height\n0,0,5\n1,0,7\n2,0,6\n"),
        ("same.csv", "x,y,height\n3,0,1\n1,0,7\n"),
        ("other.csv", "x,y,height\n3,0,1\n4,0,1\n1,0,8\n"),
        ("c.csv", DIAGONAL),
        ("v.csv", "name,height\na,1\nb,2\nc,3\nb,4\n"),
    ]);
    let command = "sites grid.csv -s 2 --length 1 --criterion variance --trend height";
    folder.proven(&format!("{command} --observed same.csv"));
    for role in ["observed", "targets"] {
        let words = "other.csv: line 4, column height: \"8\" differs from grid.csv, line 3";
        folder.refuses(&format!("{command} --{role} other.csv"), words);
    }
    for option in ["trend", "coordinates"] {
        let command = format!("covariance c.csv -s 2 --criterion variance --variables v.csv --{option} height");
        folder.refuses(&command, "line 5, column height: \"4\" differs from v.csv, line 3");
    }
}

#[test]
fn mutual_information_withdraws_a_site_that_is_observed_exactly() {
    let folder = Folder::with(&[
        ("grid.csv", "x,y\n0,0\n1,0\n2,0\n4,0\n"),
        ("rest.csv", "x,y\n0,0\n2,0\n4,0\n"),
        ("wells.csv", "x,y,error\n1,0,0\n4,0,0.5\n"),
    ]);
    let options = "-s 1 --length 2 --criterion mutual --observed wells.csv";
    for noise in ["", "--observed-noise error"] {
        let without = folder.proven(&format!("sites rest.csv {options} {noise}"));
        let result = folder.proven(&format!("sites grid.csv {options} {noise}"));
        assert_near(&result["value"], without["value"].as_f64().unwrap());
    }
    folder.refuses(&format!("sites grid.csv {options} --keep row=2"), "it is observed");
    folder.proven(&format!("sites grid.csv {options} --keep row=4 --observed-noise error"));
}

#[test]
fn a_refused_number_is_named_by_its_option_and_line() {
    let folder = Folder::with(&[("u.csv", "u,error,none\n-1,1,0\n0,0,0\n1,1,0\n"), ("done.csv", "u,error\n2,0\n")]);
    let refuses = |options: &str, words| folder.refuses(&format!("design u.csv --model u {options}"), words);
    refuses("-s 2 --noise error", "u.csv: line 3: --noise error is 0");
    refuses("-s 2 --noise 0", "error: --noise is 0");
    refuses("-s 2 --observed done.csv --observed-noise 0", "error: --observed-noise is 0");
    refuses("-s 2 --observed done.csv --observed-noise -1", "error: --observed-noise is -1");
    refuses("-s 2 --observed done.csv --observed-noise error", "done.csv: line 2: --observed-noise error is 0");
    refuses("-s 2 --criterion I --weights none", "u.csv: --weights none: the weights are all 0");
    refuses("-s 4", "or allow repeats");
    folder.refuses("sites u.csv -s 1 --coordinates u --length 0", "error: --length is 0");
}

#[test]
fn a_formula_in_the_manner_of_r_is_told_what_to_write() {
    let folder = Folder::with(&[("runs.csv", "a,b,pre-heat(C)\n0,0,1\n0,1,2\n1,0,4\n1,1,3\n")]);
    let refuses = |model: &str, words| folder.refuses(&format!("design runs.csv -s 4 --model {model}"), words);
    refuses("(a+b)^2", "no parentheses or functions; write (a+b)^2 as a*b");
    refuses("a+I(a^2)", "I(a^2) as a^2");
    refuses("a*b-a", "no minus; list the terms that stay");
    refuses("a+b-1", "--no-intercept");
    refuses("y~a+b", "no response; write only the terms");
    refuses("a/b", "a + a:b");
    folder.proven("design runs.csv -s 4 --model ~a+pre-heat(C)");
}
