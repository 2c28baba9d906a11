# Side constraints.

constraint <- function(coefficients, lower = -Inf, upper = Inf) {
  for (limit in list(lower, upper)) {
    if (!is.numeric(limit) || length(limit) == 0 || anyNA(limit)) refuse("lower and upper must be numbers, and not NA")
  }
  if (missing(lower) && missing(upper)) refuse("a constraint needs lower, upper or both")
  if (inherits(coefficients, "formula") && length(coefficients) != 2) {
    refuse("a constraint's formula has no left side: write constraint(~ cost, upper = 10)")
  }
  written <- if (inherits(coefficients, "formula")) coefficients[[2]] else substitute(coefficients)
  name <- if (is.language(written)) deparse(written, width.cutoff = 500, nlines = 1) else "constraint"
  structure(list(coefficients = coefficients, lower = lower, upper = upper, name = name), class = "augfact_constraint")
}

print.augfact_constraint <- function(x, ...) {
  cat("Constraint on ", x$name, ": lower ", toString(x$lower), "; upper ", toString(x$upper), "\n", sep = "")
  invisible(x)
}

# A list of rows, each with its `name`, the `positions` and `values` of its nonzeros, and its limits.
constraint_rows <- function(constraint, problem) {
  what <- paste("the constraint on", constraint$name)
  coefficients <- constraint$coefficients
  if (inherits(coefficients, "formula")) {
    coefficients <- eval(coefficients[[2]], problem$data, environment(coefficients))
    # What comes from the data is in its order, whatever that was at first.
    if (any(all.vars(constraint$coefficients) %in% names(problem$data))) problem$reordered <- NULL
  }
  grouped <- is.factor(coefficients) || (is.character(coefficients) && is.null(dim(coefficients)))
  rows <- if (grouped) group_rows(coefficients, problem, what) else weighted_rows(coefficients, problem, what)
  lower <- row_limits(constraint$lower, -Inf, rows, what)
  upper <- row_limits(constraint$upper, Inf, rows, what)
  parts <- names(rows) %||% seq_along(rows)
  labels <- if (length(rows) == 1 && !grouped) constraint$name else paste0(constraint$name, ": ", parts)
  lapply(seq_along(rows), function(k) c(rows[[k]], name = labels[[k]], lower = lower[[k]], upper = upper[[k]]))
}

# A row for each level, which counts its members. NA belongs to none.
group_rows <- function(groups, problem, what) {
  if (is.character(groups) && all(is.na(groups) | grepl("^[-+$ ]*[0-9][0-9., ]*$", groups))) {
    warn(what, " holds numbers as text, which are read as levels to count. Use as.numeric() or factor() to be clear")
  }
  groups <- aligned(groups, problem, what)
  members <- split(seq_len(problem$n), groups)
  lapply(members, function(group) list(positions = group, values = rep(1, length(group))))
}

weighted_rows <- function(coefficients, problem, what) {
  # A vector, or tapply()'s array of one dimension, is one row.
  single <- length(dim(coefficients)) < 2
  columns <- numeric_matrix(coefficients, what)
  if (!single) columns <- t(columns)
  order <- alignment(rownames(columns), nrow(columns), problem, what)
  columns <- columns[order, , drop = FALSE]
  rows <- lapply(seq_len(ncol(columns)), function(k) {
    nonzero <- which(columns[, k] != 0)
    list(positions = unname(nonzero), values = unname(columns[nonzero, k]))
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

# Gives the rows' names.
add_constraints <- function(solver, constraints, problem) {
  if (inherits(constraints, "augfact_constraint")) constraints <- list(constraints)
  if (!all(vapply(constraints, inherits, NA, "augfact_constraint"))) {
    refuse("constraints must be what constraint() gives, or a list of those")
  }
  for (k in which(nzchar(names(constraints)))) constraints[[k]]$name <- names(constraints)[k]
  rows <- unlist(lapply(unname(constraints), constraint_rows, problem), recursive = FALSE)
  labels <- vapply(rows, `[[`, "", "name")
  for (row in rows) {
    if (row$lower > row$upper) refuse("the constraint on ", row$name, " has lower above upper")
    checked(.Call(C_add_row, solver, all_copies(row$positions, problem), rep(row$values, problem$repeats), row$lower,
                  row$upper), glossary_of(problem, labels))
  }
  labels
}

add_conflicts <- function(solver, conflicts, problem) {
  if (length(conflicts) == 0) return()
  if (length(dim(conflicts)) == 2 && ncol(conflicts) == 2) {
    sides <- lapply(as.data.frame(conflicts), listed_positions, problem, "conflicts")
  } else if (is.list(conflicts) && is.null(dim(conflicts)) && all(lengths(conflicts) == 2)) {
    # One pair may hold names and the next positions.
    pairs <- vapply(conflicts, listed_positions, integer(2), problem, "conflicts")
    sides <- list(pairs[1, ], pairs[2, ])
  } else {
    refuse("conflicts must be a list of pairs, or a matrix or data frame of two columns")
  }
  same <- sides[[1]][sides[[1]] == sides[[2]]]
  if (length(same) > 0) refuse("conflicts pairs ", described(same[1], problem$labels), " with itself: use exclude")
  for (copy in seq_len(problem$repeats)) {
    first <- rep(sides[[1]] + (copy - 1L) * problem$n, problem$repeats)
    ends <- as.integer(rbind(first, all_copies(sides[[2]], problem)))
    checked(.Call(C_add_conflicts, solver, ends), glossary_of(problem))
  }
}

set_spacing <- function(solver, spacing, problem) {
  if (is.null(spacing)) return()
  if (is.null(problem$sites)) refuse("spacing needs sites")
  if (problem$repeats > 1) refuse("spacing rules out repeats, since a repeated run is at no distance from itself")
  checked(.Call(C_set_spacing, solver, points_of(problem), one_number(spacing, "spacing")), glossary_of(problem))
}

fix_variables <- function(solver, keep, exclude, problem) {
  keep <- positions(keep, problem, "keep", counted = problem$repeats > 1)
  exclude <- positions(exclude, problem, "exclude")
  both <- intersect(keep, exclude)
  if (length(both) > 0) refuse("variable ", described(both[1], problem$labels), " is in both keep and exclude")
  if (length(keep) + length(exclude) == 0) return()
  if (problem$kind != "design" && anyDuplicated(keep)) {
    warn("keep holds ", described(keep[anyDuplicated(keep)], problem$labels), " more than once, and it is kept once")
    keep <- unique(keep)
  }
  checked(.Call(C_set_state, solver, first_copies(keep, problem, "keep"), all_copies(exclude, problem)))
}

glossary_of <- function(problem, rows = NULL) list(n = problem$n, variable = problem$labels, row = rows)
