//! What a run says to people: the reason for its outcome, and the first and last lines of its log.

use super::Solver;
use crate::error::figure;
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Obstacle, Region, count_fixed};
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
        let (options, count) = (&self.options, |fixing| count_fixed(&self.options.state, fixing));
        monitor.note(|| {
            let job = ["tuning the bound for", "bounding", "searching for", "proving the best"][run as usize];
            format!(
                "augfact {}: {job} {} of {} variables",
                env!("CARGO_PKG_VERSION"),
                self.instance.s(),
                self.instance.n()
            )
        });
        if count(Fixing::Free) < options.state.len() {
            monitor.note(|| format!("Fixed        {} in, {} out", count(Fixing::In), count(Fixing::Out)));
        }
        if !options.constraints.is_empty() {
            monitor.note(|| format!("Constraints  {}", options.constraints.describe()));
        }
        if run == Run::Solve {
            monitor.note(|| format!("Bound        {}", options.choice.plan(self.instance.source())));
            monitor.note(|| format!("Threads      {}", self.threads()));
        }
    }

    /// Sets the reason of the results, and ends the log with a summary.
    pub(super) fn explain(&mut self, run: Run, region: &Region, monitor: &mut Monitor) {
        self.results.reason = CString::new(self.reason_for(run, region)).ok();
        let Some(seconds) = monitor.logged_seconds() else { return };
        let (lower, upper) = (self.lower(), self.upper());
        if run == Run::Solve {
            monitor.count_nodes(self.nodes());
            monitor.row(&[]);
        }
        let lines = [
            (true, format!("Outcome      {}", self.reason())),
            (lower.is_finite(), format!("Entropy      {lower:.6}")),
            (upper.is_finite(), format!("Upper bound  {upper:.6}")),
            (
                (upper - lower).is_finite(),
                format!("Gap          {:.6} (efficiency {:.4})", upper - lower, self.efficiency()),
            ),
            (run != Run::Search, format!("Bound used   {}", self.bound_name())),
            (true, format!("Work         {} nodes, {} evaluations, {seconds:.2} s", self.nodes(), self.evaluations())),
        ];
        lines.into_iter().filter(|line| line.0).for_each(|line| monitor.note(|| line.1));
    }

    fn reason_for(&self, run: Run, region: &Region) -> String {
        let (options, gap) = (&self.options, self.upper() - self.lower());
        let left = || if gap.is_finite() { format!(" with a gap of {}", figure(gap, 3)) } else { String::new() };
        let remedy = if run == Run::Solve { "raise it, or solve the open nodes" } else { "raise it" };
        match (self.outcome(), run) {
            (Outcome::Done, Run::Tune) => "The bound is tuned.".into(),
            (Outcome::Done, Run::Relax) => "The bound has converged.".into(),
            (Outcome::Done, Run::Search) => "The heuristic has ended; solve proves how good its subset is.".into(),
            (Outcome::Done, Run::Solve) => format!("The subset is proven best, to within {}.", figure(options.tolerance, 3)),
            (Outcome::Cutoff, _) => format!(
                "No subset beats the given lower bound of {}; give a lower one to find the best.",
                figure(options.lower, 9)
            ),
            (Outcome::Infeasible, _) => self.why_infeasible(region),
            (Outcome::TimeLimit, _) => {
                format!("The time limit of {} s was reached{}; {remedy}.", figure(options.time_limit, 3), left())
            }
            (Outcome::NodeLimit, _) => format!("The node limit of {} was reached{}; {remedy}.", options.node_limit, left()),
            (Outcome::IterationLimit, _) => format!("The iteration limit of {} was reached; raise it.", options.iteration_limit),
            (Outcome::Interrupted, _) => format!("The run was interrupted{}; run it again to go further.", left()),
            (Outcome::Stalled, Run::Search) => {
                "The heuristic found no regular subset that meets the constraints; solve finds one, or proves that there is \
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
            _ if self.instance.source().is_large() => {
                "The steps on the working set stopped narrowing the gap, but the bound is true; loosen the tolerance.".into()
            }
            _ => "Rounding kept the bound from its tolerance, but it is true; loosen the tolerance, or add a nugget.".into(),
        }
    }

    fn why_infeasible(&self, region: &Region) -> String {
        let (s, count) = (self.instance.s(), |fixing| count_fixed(&self.options.state, fixing));
        match region.sole_obstacle(&self.options.state) {
            Some(Obstacle::Size) => format!(
                "No subset of size {s} fits the state, which has {} variables in, {} out and {} free; free more of them.",
                count(Fixing::In),
                count(Fixing::Out),
                count(Fixing::Free)
            ),
            Some(obstacle) => format!("No subset of the node meets {obstacle}; loosen or remove it."),
            None if region.is_plain() => {
                "Every subset of the node is singular; free more variables, or add a nugget.".into()
            }
            None => {
                let what = region.sole_kind().unwrap_or("all the constraints together");
                format!("No regular subset of the node meets {what}; loosen that, or change s.")
            }
        }
    }
}
