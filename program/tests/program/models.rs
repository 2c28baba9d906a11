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
