//! What a run says to people: the reason for its outcome, and the first and last lines of its log.

use super::Solver;
use crate::error::figure;
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Obstacle, Region, count_fixed};
use crate::search::Bound;
use std::ffi::CString;

#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    Tune,
    Relax,
    Search,
    Solve,
}

impl Solver {
    pub(super) fn open_log(&self, run: Run, monitor: &mut Monitor) {
        let options = &self.options;
        let count = |fixing| count_fixed(&options.state, fixing);
        let job = match run {
            Run::Tune => "tuning the bound for",
            Run::Relax => "bounding",
            Run::Search => "searching for",
            Run::Solve => "proving the best",
        };
        let size = if self.instance.blanks().are_there() { "at most " } else { "" };
        let version = env!("CARGO_PKG_VERSION");
        monitor.note(|| {
            format!("augfact {version}: {job} {size}{} of {} variables", self.instance.s(), self.instance.n())
        });
        if count(Fixing::Free) < options.state.len() {
            monitor.note(|| format!("Fixed        {} in, {} out", count(Fixing::In), count(Fixing::Out)));
        }
        if !options.constraints.is_empty() {
            monitor.note(|| format!("Constraints  {}", options.constraints.describe()));
        }
        if run == Run::Solve {
            let plan = || match options.bound.bound {
                Bound::Auto => "automatic: the work goes to whichever bound promises the quickest proof".into(),
                _ => self.bounds().name(None).to_string_lossy(),
            };
            monitor.note(|| format!("Bound        {}", plan()));
            monitor.note(|| format!("Threads      {}", self.threads()));
        }
    }

    /// Sets the reason of the results, and ends the log with a summary.
    pub(super) fn explain(&mut self, run: Run, region: &Region, monitor: &mut Monitor) {
        let mut reason = self.reason_for(run, region);
        if self.results.is_cut_short {
            reason += " Greedy was cut short, and the rest of the subset was drawn at random.";
        }
        if let Some(warning) = self.instance.warning() {
            reason += " ";
            reason += warning;
        }
        self.results.reason = CString::new(reason).ok();
        let Some(seconds) = monitor.logged_seconds() else { return };
        let lower = self.lower();
        let upper = self.upper();
        if run == Run::Solve {
            monitor.count_nodes(self.nodes());
            monitor.row(&[]);
        }
        monitor.note(|| format!("Outcome      {}", self.reason()));
        if lower.is_finite() {
            monitor.note(|| format!("{:<12} {lower:.6}", self.instance.objective().value_name()));
        }
        if upper.is_finite() {
            monitor.note(|| format!("Upper bound  {upper:.6}"));
        }
        if (upper - lower).is_finite() {
            monitor.note(|| {
                format!(
                    "Gap          {:.6} (efficiency {:.4}{})",
                    upper - lower,
                    self.efficiency(),
                    self.over_free_picks()
                )
            });
        }
        if run != Run::Search {
            monitor.note(|| format!("Bound used   {}", self.bound_name()));
        }
        monitor.note(|| {
            format!("Work         {} nodes, {} evaluations, {seconds:.2} s", self.nodes(), self.evaluations())
        });
    }

    /// Kept variables flatter an efficiency that is a mean over the picks. This gives it over the others too.
    fn over_free_picks(&self) -> String {
        let s = self.instance.s();
        let picks = s.saturating_sub(count_fixed(&self.options.state, Fixing::In));
        if picks == 0 || picks == s || !self.instance.objective().has_efficiency_per_pick() {
            return String::new();
        }
        format!("; {:.4} over the {picks} free picks", self.efficiency().powf(s as f64 / picks as f64))
    }

    fn reason_for(&self, run: Run, region: &Region) -> String {
        let options = &self.options;
        let gap = self.upper() - self.lower();
        let left = if gap.is_finite() { format!(" with a gap of {}", figure(gap, 3)) } else { String::new() };
        match (self.outcome(), run) {
            (Outcome::Done, Run::Tune) => "The bound is tuned.".into(),
            (Outcome::Done, Run::Relax) => "The bound has converged.".into(),
            (Outcome::Done, Run::Search) => {
                "The heuristic has ended. It proves nothing, so the efficiency reads 0; a full run says how good its subset is.".into()
            }
            (Outcome::Done, Run::Solve) => format!("The subset is proven best, to within {}.", figure(options.tolerance, 3)),
            (Outcome::Cutoff, _) => format!(
                "No subset beats the given lower bound of {}; give a lower one to find the best.",
                figure(options.lower, 9)
            ),
            (Outcome::Infeasible, _) => self.why_infeasible(region),
            (Outcome::TimeLimit, _) => {
                format!("The time limit of {} s was reached{left}; raise it.", figure(options.time_limit, 3))
            }
            (Outcome::NodeLimit, _) => format!("The node limit of {} was reached{left}; raise it.", options.node_limit),
            (Outcome::IterationLimit, _) => format!("The iteration limit of {} was reached; raise it.", options.iteration_limit),
            (Outcome::Interrupted, _) => format!("The run was interrupted{left}; run it again to go further."),
            (Outcome::Stalled, Run::Search) => {
                "The heuristic found no regular subset that meets the constraints; a full run finds one, or proves that there is \
                 none."
                    .into()
            }
            (Outcome::Stalled, Run::Solve) => {
                let gap = self.upper() - self.lower().max(options.lower);
                format!(
                    "Only rounding is left: every node is closed, but the bound is {} above the subset; set a tolerance of {} \
                     or more.",
                    figure(gap, 2),
                    figure(1.1 * gap, 2)
                )
            }
            _ => self.bounds().reason_for_stalling().into(),
        }
    }

    fn why_infeasible(&self, region: &Region) -> String {
        let s = self.instance.s();
        let [kept, excluded, free] =
            [Fixing::In, Fixing::Out, Fixing::Free].map(|fixing| count_fixed(&self.options.state, fixing));
        let subset = if kept + excluded > 0 { "subset with the variables that are fixed" } else { "subset" };
        match region.sole_obstacle(&self.padded_state()) {
            Some(Obstacle::Size) => {
                let remedy = match kept > s {
                    true => {
                        "kept ones count towards s, so raise s by their number, or give those that exist as observed"
                    }
                    false => "exclude fewer, or lower s",
                };
                format!(
                    "No subset of size {s} fits: there are {kept} variables in, {excluded} out and {free} free; {remedy}."
                )
            }
            Some(obstacle) => format!("No {subset} meets {obstacle}; loosen or remove it."),
            None if region.is_unconstrained() => {
                format!("Every {subset} is singular; {}.", self.instance.objective().remedy_for_singular())
            }
            None => {
                let what = region.sole_kind().unwrap_or("all the constraints together");
                format!("No regular {subset} meets {what}; loosen that, or change s.")
            }
        }
    }
}
