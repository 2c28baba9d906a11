# Further rows: sites or runs that are not among the candidates' own, but are observed, to be predicted or to be scored.
# The problem keeps them in `further`, and the library numbers them after its own n variables.

takes_further <- function(problem) problem$kind %in% c("sites", "kernel", "design")

variable_count <- function(problem) problem$n + NROW(problem[["further"]])

row_set <- function(table) list(n = nrow(table), labels = row_labels(table), data = as.data.frame(table))

# The `problem` with the rows of `table`, and their `variables`.
with_further <- function(problem, table, what) {
  if (!takes_further(problem)) refuse(what, " must name variables: only sites and designs take further rows")
  known <- variable_count(problem)
  if (problem$kind == "design") {
    rows <- further_model_rows(problem$coding, table, what)
    variables <- known + seq_len(nrow(rows))
  } else {
    rows <- further_sites(problem, table, what)
    variables <- checked(.Call(C_number_sites, points_of(problem), as_points(rows, problem$lonlat, what)))
  }
  rownames(rows) <- paste("row", seq_len(nrow(rows)), "of", what)
  new <- variables > known & !duplicated(variables)
  if (any(new)) problem$further <- rbind(problem[["further"]], rows[new, , drop = FALSE])
  if (is_formula(problem[["trend"]])) {
    described_by <- if (is.null(problem$data)) rows else table
    problem$trend_rows <- further_trend(problem, described_by, variables, what)
  }
  list(problem = problem, variables = variables)
}

# The coordinates of a table, in the candidates' columns.
further_sites <- function(problem, table, what) {
  coding <- problem[["site_coding"]]
  columns <- colnames(problem$sites)
  if (!is.null(coding)) {
    table <- coordinates_of(coding, further_frame(coding, table, what))
  } else if (!is.null(columns) && !anyDuplicated(columns) && all(columns %in% colnames(table))) {
    table <- table[, columns, drop = FALSE]
  }
  sites <- finite_matrix(table, what)
  if (ncol(sites) != ncol(problem$sites)) {
    refuse(what, " has ", ncol(sites), " columns, but sites has ", ncol(problem$sites), ": give them the same names")
  }
  order <- alignment(colnames(sites), ncol(sites), column_set(problem$sites), paste("each row of", what))
  sites <- sites[, order, drop = FALSE]
  if (problem$lonlat) check_longitude_first(colnames(sites), what)
  colnames(sites) <- columns
  sites
}
