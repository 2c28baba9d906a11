//! The command line, with its help.

use super::values;
use clap::{Arg, ArgAction, Command, value_parser};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
The chosen rows go to standard output as CSV, and the log to standard error. Ctrl-C gives the best so far.

Exit codes:
  0  a subset, proven or not    3  no subset meets the constraints
  1  no memory, or no output    4  stopped before any subset was found
  2  bad input or options";

const ROWS_HELP: &str = "ROWS is a list of names, COLUMN=VALUE for all rows with that value, or row=N, counted from 1.";

pub fn command() -> Command {
    let read_matrix = Command::new("read-matrix").hide(true).arg(file());
    Command::new("augfact")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Chooses the best s sensors, sites or runs, with a proof or a bound on how much better any can be")
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([covariance(), samples(), sites(), design(), read_matrix])
}

fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

fn number(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    option(name, value, help).value_parser(values::number).allow_negative_numbers(true)
}

fn list(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    option(name, value, help).value_delimiter(',').action(ArgAction::Append)
}

fn path(name: &'static str, help: &'static str) -> Arg {
    option(name, "FILE", help).value_parser(value_parser!(PathBuf))
}

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn file() -> Arg {
    let help = "CSV or other text; - is standard input";
    Arg::new("file").value_name("FILE").required(true).value_parser(value_parser!(PathBuf)).help(help)
}

fn covariance() -> Command {
    let labels = per_file("labels", "first|last", "The column of the matrix that holds labels");
    let own = [variables(), coordinates(), lonlat()];
    subcommand("covariance", "Choose variables of a covariance matrix", own, field_model(named_roles())).arg(labels)
}

fn samples() -> Command {
    let own = [
        list(
            "columns",
            "COLUMNS",
            "The variables, or all [default: the columns of numbers, if none looks like an index]",
        ),
        ignore(),
        flag("drop-gaps", "Leave out every sample that has a missing value"),
        nugget(),
        variables(),
        coordinates(),
        lonlat(),
    ];
    subcommand("samples", "Choose columns of a table with a sample in each row", own, field_model(named_roles()))
}

fn sites() -> Command {
    let kernels = ["exponential", "matern32", "matern52", "gaussian", "spherical"];
    let own = [
        coordinates(),
        lonlat(),
        option("kernel", "NAME", "How correlation falls with distance")
            .value_parser(kernels)
            .ignore_case(true)
            .default_value("matern32"),
        number("length", "LENGTHS", "The kernel's length or range: one, or one for each coordinate")
            .value_delimiter(',')
            .required(true),
        number("variance", "NUMBER", "The field's variance: the partial sill").default_value("1"),
        nugget(),
    ];
    let roles = [path("observed", "Stations that exist already"), path("targets", "Sites at which to predict")];
    subcommand("sites", "Choose rows of a table of sites, under a kernel", own, field_model(roles))
}

fn design() -> Command {
    let own = [
        option("model", "TERMS", "linear, interactions, quadratic, or terms such as 'a + b + a:b + a^2'")
            .default_value("linear"),
        list("factors", "COLUMNS", "Of a named model, or all [default: the columns that have no other use]"),
        ignore(),
        list("categorical", "COLUMNS", "Factors whose numbers are only the names of levels"),
        flag("no-intercept", "Leave out the constant term"),
        option("prior", "NUMBER|FILE", "Prior information: this multiple of the identity, or a matrix"),
        coordinates(),
    ];
    let model = vec![
        criterion(&["D", "A", "I"]),
        path("observed", "Runs that were made already"),
        path("targets", "Points at which to predict"),
    ];
    subcommand("design", "Choose rows of a table of candidate runs", own, model)
}

fn variables() -> Arg {
    path("variables", "A table with a row for each variable, for the options that name a column")
}

fn coordinates() -> Arg {
    list("coordinates", "COLUMNS", "The columns that give each row's position")
}

fn lonlat() -> Arg {
    flag("lonlat", "Coordinates are longitude and latitude in degrees, and distances are kilometres")
}

fn nugget() -> Arg {
    number("nugget", "NUMBER", "Added to every variance").default_value("0")
}

fn ignore() -> Arg {
    list("ignore", "COLUMNS", "Columns to leave out")
}

fn named_roles() -> [Arg; 2] {
    [list("observed", "ROWS", "Variables that are measured already"), list("targets", "ROWS", "Variables to predict")]
}

/// The first of the names is the default.
fn criterion(names: &'static [&'static str]) -> Arg {
    let criterion = option("criterion", "NAME", "What makes a subset good");
    criterion.value_parser(names.to_vec()).ignore_case(true).default_value(names[0])
}

fn field_model([observed, targets]: [Arg; 2]) -> Vec<Arg> {
    let trend = option("trend", "TERMS", "An unknown mean: constant, linear, quadratic, or terms such as 'x + height'");
    vec![criterion(&["entropy", "variance", "inverse-trace", "mutual"]), observed, targets, trend]
}

/// An option on how to read a file, which may be given once for each.
fn per_file(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    let heading = "Reading (worked out by default; for any file but the first, write FILE=VALUE)";
    option(name, value, help).action(ArgAction::Append).help_heading(heading)
}

fn subcommand(name: &'static str, about: &'static str, own: impl IntoIterator<Item = Arg>, model: Vec<Arg>) -> Command {
    let size = option("size", "S", "How many to choose").short('s').value_parser(value_parser!(usize)).required(true);
    let shared_model = [
        option("weights", "COLUMN", "Each target's weight"),
        option("noise", "NUMBER|COLUMN", "The variance of each reading's noise").allow_negative_numbers(true),
        option("observed-noise", "NUMBER|COLUMN", "The same, of the observed")
            .allow_negative_numbers(true)
            .requires("observed"),
        option("repeats", "N|any|COLUMN", "How often a candidate may be taken"),
        option("group", "COLUMN", "Rows with the same value are one candidate").alias("groups"),
        flag("exact-names", "Levels or groups such as Aa and aa differ"),
        flag("at-most", "Choose at most S, so that a budget can decide how many"),
    ];
    let constraints = [
        option("cost", "COLUMN", "Each candidate's cost"),
        number("budget", "NUMBER", "The most that the chosen may cost").requires("cost"),
        number("spacing", "DISTANCE", "The least distance between two of the chosen"),
        list("one-per", "COLUMNS", "At most one of the rows that agree in these columns"),
        list("keep", "ROWS", "Candidates that must be chosen; they count towards S"),
        list("exclude", "ROWS", "Candidates that must not be chosen"),
        option("id", "COLUMN", "The column of names [default: one called name or id, or else the first of text]"),
    ];
    let run = [
        number("time-limit", "SECONDS", "Stop the search with the best so far; inf for none").default_value("10"),
        number("tolerance", "GAP", "The gap between value and bound that counts as a proof [default: 1e-6]"),
        option("node-limit", "N", "Stop after this many nodes").value_parser(value_parser!(u64)),
        option("threads", "N", "0 is one for each core").value_parser(value_parser!(usize)).default_value("1"),
        option("seed", "N", "Of the heuristics").value_parser(value_parser!(u64)).default_value("0"),
        flag("json", "Write the whole result as JSON"),
        flag("variances", "Add the variance that is left at each target").requires("json"),
        flag("quiet", "Write no log, but only warnings and errors").short('q'),
    ];
    let reading = [
        per_file("separator", "NAME", "comma, semicolon, tab, space or bar"),
        per_file("decimal", "point|comma", "The decimal mark; the other one may then part thousands"),
        per_file("encoding", "NAME", "Such as windows-1251 or shift_jis"),
        per_file("header", "LINE|none", "The line that names the columns"),
        per_file("skip", "LINES", "Lines to pass over, such as 1-3,40-"),
        per_file("take", "LINES", "Lines that are rows, though they look like comments or totals"),
    ];
    let command = Command::new(name).about(about).after_help(format!("{ROWS_HELP}\n{AFTER_HELP}"));
    let command = command.arg(file()).arg(size).args(own);
    let command = command.next_help_heading("Model").args(model).args(shared_model);
    let command = command.next_help_heading("Constraints").args(constraints);
    command.next_help_heading("Run").args(run).args(reading)
}
