augfact <- function(x = NULL, s, data = NULL, sites = NULL, features = NULL, samples = NULL,
                    kernel = NULL, length = NULL, variance = NULL, nugget = NULL, lonlat = FALSE,
                    prior = NULL, repeats = NULL,
                    keep = NULL, exclude = NULL, constraints = NULL, conflicts = NULL, spacing = NULL,
                    search = NULL, time_limit = Inf, threads = 1, log = FALSE, progress = NULL, control = list(),
                    criterion = NULL, observed = NULL, observed_noise = NULL, noise = NULL,
                    targets = NULL, weights = NULL, trend = NULL, at_most = FALSE, groups = NULL) {
  session$result <- NULL
  given <- Filter(Negate(is.null), list(
    x = x, data = data, sites = sites, features = features, samples = samples, kernel = kernel, length = length,
    variance = variance, nugget = nugget, lonlat = lonlat, prior = prior, repeats = repeats, criterion = criterion,
    observed = observed, observed_noise = observed_noise, noise = noise, targets = targets, weights = weights,
    trend = trend, at_most = at_most, groups = groups
  ))
  s <- whole_number(s, "s, the number to choose,", least = 1)
  problem <- with_roles(new_problem(given), given)
  s <- possible_size(s, problem)
  heuristic <- if (!is.null(search)) code_of("SEARCH", search, "search")
  if (!is.null(progress) && !is.function(progress)) refuse("progress must be a function of lower, upper and steps")

  with_instance(problem, s, function(instance, glossary) {
    caution <- .Call(C_warning, instance)
    if (nzchar(caution)) warn(translated(caution, glossary))
    solver <- checked(.Call(C_solver_new, instance))
    on.exit(.Call(C_solver_free, solver))

    keep_and_exclude(solver, keep, exclude, problem, glossary)
    glossary <- add_constraints(solver, constraints, problem, glossary)
    add_conflicts(solver, conflicts, problem, glossary)
    set_spacing(solver, spacing, problem, glossary)
    set_options(solver, time_limit, threads, control, problem)
    set_incumbent(solver, control[["incumbent"]], problem, s, glossary)

    listeners <- list(progress = progress, log = line_writer(log, glossary),
                      notice = notice_writer(time_limit, control))
    run(solver, heuristic, listeners, glossary, function(found) new_result(found, problem, s, instance, glossary))
  })
  if (session$result$value == -Inf) warn("no subset was found: ", session$result$reason)
  session$result
}

# With at_most, an s beyond what is on offer sets no limit.
possible_size <- function(s, problem) {
  on_offer <- sum(problem$model[["repeats"]] %||% length(problem$candidates))
  if (problem$model$at_most) s <- min(s, on_offer)
  if (problem$kind == "design" && s > on_offer) {
    remedy <- if (is.null(problem$model[["repeats"]])) "allow repeats" else "allow more repeats"
    refuse(sprintf("s must be a whole number from 1 to %.0f, not %.0f: choose fewer runs, or %s", on_offer, s, remedy))
  }
  whole_number(s, "s", least = 1, most = min(on_offer, .Machine$integer.max))
}

session <- new.env(parent = emptyenv())

last_result <- function() session$result

# Leaves in `session` what `as_result` makes of the findings, even if an interrupt or a callback's error ends the run.
run <- function(solver, heuristic, listeners, glossary, as_result) {
  started <- proc.time()[["elapsed"]]
  elapsed <- function() proc.time()[["elapsed"]] - started
  reports <- list()
  record <- function(lower, upper) {
    reports[[length(reports) + 1]] <<- c(seconds = elapsed(), lower = lower, upper = upper)
  }
  report <- function(lower, upper, steps) {
    record(lower, upper)
    listeners$notice(elapsed(), lower, upper)
    !is.null(listeners$progress) && isTRUE(listeners$progress(lower, upper, steps))
  }
  on.exit(suspendInterrupts({
    found <- checked(.Call(C_result, solver))
    record(found$value, found$upper)
    found$history <- as.data.frame(do.call(rbind, reports))
    session$result <- as_result(found)
  }))
  checked(.Call(C_run, solver, heuristic, report, listeners$log), glossary)
}

# NULL after a run that failed.
new_result <- function(found, problem, s, instance, glossary) {
  outcome <- tolower(sub("^AUGFACT_OUTCOME_", "", found$outcome))
  if (outcome == "none") return(NULL)
  subset <- glossary$variable$positions[found$subset]
  names <- problem$choices$labels[subset]
  table <- problem$data %||% problem$sites
  has_subset <- found$value > -Inf
  structure(class = "augfact", list(
    subset = stats::setNames(subset, names),
    names = names,
    chosen = if (!is.null(table)) table[variables_read(subset, problem), , drop = FALSE],
    criterion = problem$model$criterion,
    value = found$value,
    entropy = found$value,
    variance = if (problem$model$criterion == "variance") exp(-found$value),
    design = if (problem$kind == "design" && has_subset) {
      ask_design_values(instance, candidates_at(subset, problem, "subset"), glossary)
    },
    upper = found$upper,
    gap = if (found$upper == found$value) 0 else found$upper - found$value,
    efficiency = found$efficiency,
    proven = outcome == "done" && is.finite(found$upper),
    outcome = outcome,
    reason = translated(found$reason, glossary),
    nodes = found$nodes,
    evaluations = found$evaluations,
    bound = found$bound,
    history = found$history,
    s = s,
    problem = problem
  ))
}

# The variables behind these positions among the choices.
variables_read <- function(subset, problem) {
  members <- problem$choices[["members"]]
  if (is.null(members)) unname(subset) else as.integer(unlist(members[subset], use.names = FALSE))
}
