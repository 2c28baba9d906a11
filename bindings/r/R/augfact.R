augfact <- function(x = NULL, s, data = NULL, sites = NULL, features = NULL, samples = NULL,
                    kernel = NULL, length = NULL, variance = NULL, nugget = NULL, lonlat = FALSE,
                    prior = NULL, repeats = NULL,
                    keep = NULL, exclude = NULL, constraints = NULL, conflicts = NULL, spacing = NULL,
                    search = NULL, time_limit = Inf, threads = 1, log = FALSE, progress = NULL, control = list()) {
  session$result <- NULL
  given <- list(x = x, data = data, sites = sites, features = features, samples = samples, kernel = kernel,
                length = length, variance = variance, nugget = nugget, prior = prior, repeats = repeats)
  s <- whole_number(s, "s, the number to choose,", least = 1)
  problem <- new_problem(Filter(Negate(is.null), given), one_flag(lonlat, "lonlat"))
  problem$repeats <- min(problem$repeats, s)
  whole_number(s, "s", least = 1, most = problem$n * problem$repeats)
  heuristic <- if (!is.null(search)) code_of("SEARCH", search, "search")
  if (!is.null(progress) && !is.function(progress)) refuse("progress must be a function of lower, upper and steps")

  # Handles have no finalizers, which would outlive the package's code if it were unloaded.
  instance <- new_instance(problem, s)
  on.exit(.Call(C_instance_free, instance))
  solver <- checked(.Call(C_solver_new, instance))
  on.exit(.Call(C_solver_free, solver), add = TRUE)

  fix_variables(solver, keep, exclude, problem)
  glossary <- glossary_of(problem, add_constraints(solver, constraints, problem))
  add_conflicts(solver, conflicts, problem)
  set_spacing(solver, spacing, problem)
  set_options(solver, time_limit, threads, control, problem, s)

  run(solver, heuristic, progress, line_writer(log, glossary), problem, s, glossary)
  if (base::length(session$result$subset) == 0) warn("no subset was found: ", session$result$reason)
  session$result
}

session <- new.env(parent = emptyenv())

last_result <- function() session$result

# Leaves the result in `session`, even if an interrupt or an error in a callback ends the run.
run <- function(solver, heuristic, progress, log, problem, s, glossary) {
  force(log)
  started <- proc.time()[["elapsed"]]
  reports <- list()
  record <- function(lower, upper) {
    reports[[length(reports) + 1]] <<- c(seconds = proc.time()[["elapsed"]] - started, lower = lower, upper = upper)
  }
  report <- function(lower, upper, steps) {
    record(lower, upper)
    !is.null(progress) && isTRUE(progress(lower, upper, steps))
  }
  on.exit(suspendInterrupts({
    found <- checked(.Call(C_result, solver))
    record(found$entropy, found$upper)
    session$result <- new_result(found, do.call(rbind, reports), problem, s, glossary)
  }))
  checked(.Call(C_run, solver, heuristic, report, log), glossary)
}

# NULL after a run that failed.
new_result <- function(found, history, problem, s, glossary) {
  outcome <- tolower(sub("^AUGFACT_OUTCOME_", "", found$outcome))
  if (outcome == "none") return(NULL)
  subset <- sort((found$subset - 1L) %% problem$n + 1L)
  table <- problem$data %||% problem$sites
  structure(class = "augfact", list(
    subset = stats::setNames(subset, problem$labels[subset]),
    names = problem$labels[subset],
    chosen = if (!is.null(table)) table[subset, , drop = FALSE],
    entropy = found$entropy,
    upper = found$upper,
    gap = if (found$upper == found$entropy) 0 else found$upper - found$entropy,
    efficiency = found$efficiency,
    proven = outcome == "done" && is.finite(found$upper),
    outcome = outcome,
    reason = translated(found$reason, glossary),
    nodes = found$nodes,
    evaluations = found$evaluations,
    bound = found$bound,
    history = as.data.frame(history),
    s = s,
    problem = problem
  ))
}

subset_entropy <- function(result, subset) {
  if (!inherits(result, "augfact")) refuse("result must be what augfact() gives")
  problem <- result$problem
  subset <- positions(subset, problem, "subset", counted = problem$kind == "design")
  if (length(subset) == 0) refuse("subset must not be empty")
  if (problem$kind == "design") problem$repeats <- max(tabulate(subset))
  variables <- first_copies(subset, problem, "subset")
  instance <- new_instance(problem, length(subset))
  on.exit(.Call(C_instance_free, instance))
  checked(.Call(C_entropy, instance, variables), glossary_of(problem))
}
