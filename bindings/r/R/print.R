# A result as text and as a table.

print.augfact <- function(x, digits = getOption("digits"), ...) {
  writeLines(heading(x))
  if (length(x$subset) > 0) {
    if (is.null(x$chosen) || has_groups(x)) {
      cat(x$names %||% x$subset, fill = TRUE)
    } else {
      print(chosen_table(x), digits = digits, ...)
    }
  }
  print_figures(criterion_figures(x), digits)
  print_figures(design_figures(x$design), digits)
  invisible(x)
}

has_groups <- function(result) !is.null(result$problem$choices[["members"]])

# Under a loose tolerance, the gap is worth seeing.
is_best <- function(result) result$proven && result$gap <= 1e-6

# What was chosen and, unless it is the best, why the run ended.
heading <- function(result) {
  problem <- result$problem
  found <- result$value > -Inf
  noun <- switch(problem$kind, design = "runs", sites = , kernel = "sites", "variables")
  if (has_groups(result)) noun <- "groups"
  offer <- if (noun == "runs") "from %d candidates" else "of %d"
  sizes <- paste(if (found) length(result$subset) else result$s, noun, sprintf(offer, length(problem$candidates)))
  if (problem$model$at_most) sizes <- paste0(sizes, " (at most ", result$s, ")")
  observed <- length(problem$model[["observed"]])
  if (observed > 0) sizes <- paste0(sizes, ", beside ", observed, " observed")
  if (is_best(result)) return(paste0("The best ", sizes, ", proven"))
  c(paste(if (found) "A choice of" else "No choice of", sizes), strwrap(result$reason))
}

# The criterion and its bound as users speak of them. The library maximises minus the log of a variance or a trace.
criterion_figures <- function(result) {
  name <- switch(result$criterion, entropy = "entropy", variance = "mean variance",
                 inverse_trace = "trace of the inverse", mutual = "twice the mutual information")
  figures <- c(result$value, result$upper, result$efficiency)
  names(figures) <- c(name, "upper bound", "certified efficiency")
  known <- is.finite(c(result$value, result$upper, result$upper - result$value))
  if (is_best(result)) known[-1] <- FALSE
  if (result$criterion %in% c("variance", "inverse_trace")) {
    figures[1:2] <- exp(-figures[1:2])
    names(figures)[2] <- "lower bound"
  }
  figures[known]
}

design_figures <- function(values) if (!is.null(values)) stats::setNames(values, c("D", "A", "I", "G-efficiency"))

print_figures <- function(figures, digits) {
  if (length(figures) > 0) writeLines(toString(paste(names(figures), vapply(figures, format, "", digits = digits))))
}

# Each chosen candidate once, with its name or position, and how often it is used if any is repeated.
chosen_table <- function(x) {
  first <- !duplicated(x$subset)
  table <- as.data.frame(x$chosen)[first, , drop = FALSE]
  rownames(table) <- make.unique(as.character((x$names %||% x$subset)[first]))
  if (all(first)) table else cbind(table, times = tabulate(x$subset)[x$subset[first]])
}

as.data.frame.augfact <- function(x, row.names = NULL, optional = FALSE, ...) {
  variables <- variables_read(x$subset, x$problem)
  labels <- x$problem$labels[variables]
  if (is.null(x$chosen)) {
    table <- data.frame(position = variables)
    table$name <- labels
  } else {
    table <- as.data.frame(x$chosen)
    rownames(table) <- make.unique(as.character(labels %||% variables))
  }
  if (has_groups(x)) {
    column <- utils::tail(make.unique(c(names(table), "group")), 1)
    table[[column]] <- rep(unname(x$names %||% x$subset), lengths(x$problem$choices$members[x$subset]))
  }
  if (!is.null(row.names)) rownames(table) <- row.names
  table
}

summary.augfact <- function(object, ...) {
  structure(class = "summary.augfact", list(
    heading = heading(object),
    figures = criterion_figures(object),
    design = object$design,
    variances = if (object$value > -Inf) variance_table(object),
    work = c(nodes = object$nodes, evaluations = object$evaluations, seconds = max(object$history$seconds))
  ))
}

# The targets' variances before the subset is added, and after.
variance_table <- function(result) {
  weights <- result$problem$model[["weights"]] %||% rep(1, length(result$problem$targets$variables))
  figures <- function(subset) {
    variances <- subset_variances(result, subset)
    c(mean = stats::weighted.mean(variances, weights), largest = max(variances))
  }
  rbind(before = figures(integer()), after = figures(result$subset))
}

print.summary.augfact <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  writeLines(x$heading)
  print_figures(x$figures, digits)
  print_figures(design_figures(x$design), digits)
  if (!is.null(x$variances)) {
    writeLines("Variance at the targets:")
    print(x$variances, digits = digits, ...)
  }
  print_figures(x$work, digits)
  invisible(x)
}
