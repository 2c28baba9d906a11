# Scores of any subset, on the problem of a result.

subset_value <- function(result, subset = result$subset) {
  score(result, subset, function(instance, candidates, glossary) {
    checked(.Call(C_value, instance, candidates), glossary)
  })
}

subset_entropy <- function(result, subset) subset_value(result, subset)

subset_variances <- function(result, subset = result$subset) {
  variances <- score(result, subset, function(instance, candidates, glossary) {
    checked(.Call(C_variances, instance, candidates), glossary)
  })
  stats::setNames(variances, result$problem$targets$labels)
}

design_values <- function(result, subset = result$subset) score(result, subset, ask_design_values)

ask_design_values <- function(instance, candidates, glossary) {
  values <- checked(.Call(C_design_values, instance, candidates), glossary)
  stats::setNames(values, c("D", "A", "I", "G_efficiency"))
}

# Calls `ask` with an instance in which the subset can be chosen.
score <- function(result, subset, ask) {
  if (!inherits(result, "augfact")) refuse("result must be what augfact() gives")
  problem <- result$problem
  if (is_table(subset) && takes_further(problem) && !is.logical(subset)) {
    offer <- with_rows_on_offer(problem, subset)
    problem <- offer$problem
    candidates <- offer$candidates
  } else {
    picked <- positions(subset, problem$choices, "subset", counted = can_repeat(problem))
    candidates <- candidates_at(picked, problem, "subset")
  }
  times <- tabulate(candidates, length(problem$candidates))
  if (can_repeat(problem) && any(times > 1)) problem$model$repeats <- pmax(times, problem$model[["repeats"]] %||% 1)
  s <- if (is.null(problem$model[["repeats"]])) result$s else max(result$s, times)
  with_instance(problem, s, function(instance, glossary) ask(instance, candidates, glossary))
}

# The `problem` with a further candidate for each row of `table`, and those `candidates`.
with_rows_on_offer <- function(problem, table) {
  if (nrow(table) == 0) return(list(problem = problem, candidates = integer()))
  further <- with_further(problem, table, "subset")
  model <- problem$model
  if (model$criterion == "mutual") {
    # It depends on the candidates that are left out, so there may be no more of them.
    candidates <- match(further$variables, model$readings)
    if (anyNA(candidates) || !is.null(model[["starts"]])) {
      refuse("mutual information is defined among the candidates: give subset as their names or positions")
    }
    return(list(problem = problem, candidates = candidates))
  }

  added <- seq_len(nrow(table))
  model$targets <- problem$targets$variables
  model$readings <- c(model$readings, further$variables)
  if (!is.null(model[["noise"]])) model$noise <- c(model$noise, noise_of_rows(problem, table))
  if (!is.null(model[["starts"]])) model$starts <- c(model$starts, max(model$starts) + added)
  if (!is.null(model[["repeats"]])) model$repeats <- c(model$repeats, rep(1, nrow(table)))
  offer <- further$problem
  offer$model <- model
  offer$candidates <- c(problem$candidates, problem$choices$n + added)
  list(problem = offer, candidates = length(problem$candidates) + added)
}

noise_of_rows <- function(problem, table) {
  noise <- unique(problem$model$noise)
  if (length(noise) == 1 && !is_formula(problem$noise)) return(rep(noise, nrow(table)))
  columns <- if (is_formula(problem$noise)) intersect(all.vars(problem$noise), names(problem$data))
  if (length(columns) == 0 || !all(columns %in% colnames(table))) {
    refuse("the noise of the rows of subset is unknown: give noise as a formula whose columns they have, or give ",
           "subset as names or positions")
  }
  numbers_for(problem$noise, row_set(table), seq_len(nrow(table)), "noise")
}
