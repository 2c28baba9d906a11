//! One run of the program, from the command line to the exit code.

use crate::failure::{Exit, Failure, Result};
use crate::options::Options;
use crate::problem::Problem;
use crate::{handover, log, output};
use augfact::{Outcome, Solver};
use signal_hook::consts::SIGINT;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub fn main() -> ExitCode {
    let options = Options::from_command_line();
    let exit = match run(&options) {
        Ok(()) => Exit::Result,
        Err(failure) => {
            let prefix = if failure.exit == Exit::Infeasible { "infeasible" } else { "error" };
            log::always(&format!("{prefix}: {}", failure.message));
            failure.exit
        }
    };
    ExitCode::from(exit as u8)
}

fn run(options: &Options) -> Result<()> {
    if options.command == "read-matrix" {
        return write_out(|out| handover::write(&options.file(), out));
    }
    log::set_quiet(options.flag("quiet"));
    options.check_files()?;
    let mut problem = Problem::new(options)?;
    if let Some(warning) = problem.solver.instance().warning() {
        log::warn(&problem.names.in_text(warning));
    }
    let start = Instant::now();
    solve(&mut problem, options).map_err(|failure| problem.names.reword(failure))?;
    report(&problem, start.elapsed().as_secs_f64(), options)
}

fn solve(problem: &mut Problem, options: &Options) -> Result<()> {
    let solver = &mut problem.solver;
    let seconds: f64 = options.value("time-limit");
    solver.set_time_limit(seconds)?;
    solver.set_threads(options.value("threads"));
    solver.set_seed(options.value("seed"));
    solver.set_node_limit(options.get("node-limit").unwrap_or(u64::MAX));
    if let Some(gap) = options.get("tolerance") {
        solver.set_tolerance(gap)?;
    }
    let names = problem.names.clone();
    solver.set_log(move |line| log::note(&names.in_text(line)));
    stop_on_interrupt(solver);
    let limit = if seconds.is_finite() { format!("for at most {seconds} s") } else { "without a time limit".into() };
    log::note(&format!("solving {limit}; Ctrl-C gives the best so far"));
    solver.solve()?;
    Ok(())
}

/// A second signal does no more than the first, since `timeout` sends it twice.
fn stop_on_interrupt(solver: &mut Solver) {
    let interrupted = Arc::new(AtomicBool::new(false));
    if let Err(error) = signal_hook::flag::register(SIGINT, Arc::clone(&interrupted)) {
        log::warn(&format!("Ctrl-C will end the program without a result: {error}"));
    }
    solver.set_progress(move |_| interrupted.load(Ordering::Relaxed));
}

fn report(problem: &Problem, seconds: f64, options: &Options) -> Result<()> {
    let solver = &problem.solver;
    let subset = solver.subset().ok();
    if let Some(subset) = subset {
        log_summary(problem, subset, options)?;
    }
    if options.flag("json") {
        let result = output::json(problem, subset, seconds, options)?;
        write_out(|out| writeln!(out, "{result:#}"))?;
    } else if let Some(subset) = subset {
        write_out(|out| output::write_csv(&problem.sheet.table, &problem.rows(subset), out))?;
    }
    if subset.is_some() {
        return Ok(());
    }
    let exit = if solver.outcome() == Outcome::Infeasible { Exit::Infeasible } else { Exit::NoSubset };
    Err(Failure::new(exit, problem.names.in_text(solver.reason())))
}

fn log_summary(problem: &Problem, subset: &[usize], options: &Options) -> Result<()> {
    let solver = &problem.solver;
    let certainty = if solver.outcome() == Outcome::Done {
        "proven best".into()
    } else {
        let efficiency = (1e4 * solver.efficiency()).floor() / 1e4;
        format!("not proven: no subset is above {:.6}, so the efficiency is at least {efficiency:.4}", solver.upper())
    };
    log::note(&format!("chose {}, with the value {:.6}, {certainty}", subset.len(), solver.lower()));
    for figure in output::figures(problem, subset, options)? {
        let rounded: f64 = format!("{:.6e}", figure.value).parse().unwrap_or(figure.value);
        log::note(&format!("{} {rounded}", figure.name));
    }
    Ok(())
}

/// A reader that leaves early, as `head` does, is no failure.
fn write_out(write: impl FnOnce(&mut BufWriter<io::StdoutLock>) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
