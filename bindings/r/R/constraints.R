# Side constraints.

constraint <- function(coefficients, lower = -Inf, upper = Inf) {
  for (limit in list(lower, upper)) {
    if (!is.numeric(limit) || length(limit) == 0 || anyNA(limit)) refuse("lower and upper must be numbers, and not NA")
  }
  if (missing(lower) && missing(upper)) refuse("a constraint needs lower, upper or both")
  if (is_formula(coefficients) && length(coefficients) != 2) {
    refuse("a constraint's formula has no left side: write constraint(~ cost, upper = 10)")
  }
  written <- if (is_formula(coefficients)) coefficients[[2]] else substitute(coefficients)
  name <- if (is.language(written)) deparse(written, width.cutoff = 500, nlines = 1) else "constraint"
  structure(list(coefficients = coefficients, lower = lower, upper = upper, name = name), class = "augfact_constraint")
}

print.augfact_constraint <- function(x, ...) {
  cat("Constraint on ", x$name, ": lower ", toString(x$lower), "; upper ", toString(x$upper), "\n", sep = "")
  invisible(x)
}

# A list of rows, each with its `name`, the `candidates` and `values` of its nonzeros, and its limits.
constraint_rows <- function(constraint, problem) {
  what <- paste("the constraint on", constraint$name)
  coefficients <- evaluated(constraint$coefficients, problem$choices, what)
  by_level <- is_categorical(coefficients) && !is_table(coefficients)
  rows <- if (by_level) level_rows(coefficients, problem, what) else weighted_rows(coefficients, problem, what)
  lower <- row_limits(constraint$lower, -Inf, rows, what)
  upper <- row_limits(constraint$upper, Inf, rows, what)
  parts <- names(rows) %||% seq_along(rows)
  labels <- if (length(rows) == 1 && !by_level) constraint$name else paste0(constraint$name, ": ", parts)
  lapply(seq_along(rows), function(k) c(rows[[k]], name = labels[[k]], lower = lower[[k]], upper = upper[[k]]))
}

# A row for each level, which counts its members. NA belongs to none.
level_rows <- function(levels, problem, what) {
  if (is.character(levels) && all(is.na(levels) | grepl("^[-+$ ]*[0-9][0-9., ]*$", levels))) {
    warn(what, " holds numbers as text, which are read as levels to count. Use as.numeric() or factor() to be clear")
  }
  order <- part_alignment(names(levels), length(levels), problem$choices, problem$candidates, what)
  members <- split(seq_along(order), as.factor(levels)[order])
  lapply(members, function(candidates) list(candidates = candidates, values = rep(1, length(candidates))))
}

weighted_rows <- function(coefficients, problem, what) {
  columns <- real_matrix(coefficients, what)
  # A vector, or tapply()'s array of one dimension, is one row.
  if (is_table(coefficients)) columns <- t(columns)
  order <- part_alignment(rownames(columns), nrow(columns), problem$choices, problem$candidates, what)
  # What is observed needs no coefficient.
  columns[-order, ] <- 0
  columns <- finite_matrix(columns, what)[order, , drop = FALSE]
  rows <- lapply(seq_len(ncol(columns)), function(k) {
    nonzero <- which(columns[, k] != 0)
    list(candidates = unname(nonzero), values = unname(columns[nonzero, k]))
  })
  stats::setNames(rows, colnames(columns))
}

# Named limits apply to those rows alone.
row_limits <- function(limits, none, rows, what) {
  if (!is.null(names(limits)) && !is.null(names(rows))) {
    named <- named_positions(names(limits), names(rows), paste("a limit of", what))
    if (anyDuplicated(named)) refuse(what, " has two limits for ", quoted(names(limits)[anyDuplicated(named)]))
    return(replace(rep(none, length(rows)), named, limits))
  }
  if (!length(limits) %in% c(1, length(rows))) {
    refuse(what, " has ", length(rows), " rows, but ", length(limits), " limits")
  }
  rep_len(as.double(limits), length(rows))
}

# Gives `glossary` with the rows' names.
add_constraints <- function(solver, constraints, problem, glossary) {
  if (inherits(constraints, "augfact_constraint")) constraints <- list(constraints)
  if (!all(vapply(constraints, inherits, NA, "augfact_constraint"))) {
    refuse("constraints must be what constraint() gives, or a list of those")
  }
  for (k in which(nzchar(names(constraints)))) constraints[[k]]$name <- names(constraints)[k]
  rows <- unlist(lapply(unname(constraints), constraint_rows, problem), recursive = FALSE)
  glossary$row <- list(labels = vapply(rows, `[[`, "", "name"))
  for (row in rows) {
    if (row$lower > row$upper) refuse("the constraint on ", row$name, " has lower above upper")
    checked(.Call(C_add_row, solver, row$candidates, row$values, row$lower, row$upper), glossary)
  }
  glossary
}

add_conflicts <- function(solver, conflicts, problem, glossary) {
  if (length(conflicts) == 0) return()
  choices <- problem$choices
  if (is_table(conflicts) && ncol(conflicts) == 2) {
    pairs <- do.call(rbind, lapply(unname(as.data.frame(conflicts)), listed_positions, choices, "conflicts"))
  } else if (is.list(conflicts) && is.null(dim(conflicts)) && all(lengths(conflicts) == 2)) {
    # One pair may hold names and the next positions.
    pairs <- vapply(conflicts, listed_positions, integer(2), choices, "conflicts")
  } else {
    refuse("conflicts must be a list of pairs, or a matrix or data frame of two columns")
  }
  same <- pairs[1, pairs[1, ] == pairs[2, ]]
  if (length(same) > 0) refuse("conflicts pairs ", described(same[1], choices$labels), " with itself: use exclude")
  checked(.Call(C_add_conflicts, solver, candidates_at(pairs, problem, "conflicts")), glossary)
}

set_spacing <- function(solver, spacing, problem, glossary) {
  if (is.null(spacing)) return()
  if (is.null(problem$sites)) refuse("spacing needs sites")
  if (!is.null(problem$model[["repeats"]])) {
    refuse("spacing rules out repeats, since a repeated run is at no distance from itself")
  }
  points <- points_of(problem)
  if (ncol(points) < variable_count(problem)) {
    refuse("spacing in a design needs the sites of observed and targets: make them rows of data, and name them")
  }
  checked(.Call(C_set_spacing, solver, points, one_number(spacing, "spacing")), glossary)
}

keep_and_exclude <- function(solver, keep, exclude, problem, glossary) {
  choices <- problem$choices
  keep <- positions(keep, choices, "keep", counted = !is.null(problem$model[["repeats"]]))
  exclude <- positions(exclude, choices, "exclude")
  if (length(keep) + length(exclude) == 0) return()
  if (!can_repeat(problem) && anyDuplicated(keep)) {
    warn("keep holds ", described(keep[anyDuplicated(keep)], choices$labels), " more than once, and it is kept once")
    keep <- unique(keep)
  }
  excluded <- which(problem$candidates %in% exclude)
  checked(.Call(C_restrict, solver, candidates_at(keep, problem, "keep"), excluded), glossary)
}
