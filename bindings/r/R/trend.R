# An unknown mean. The problem keeps the `trend` as it was given. A formula or a matrix also has its `trend_rows`, one
# for each variable; the other forms follow from the sites.

with_trend <- function(problem, trend) {
  if (is.null(trend)) return(problem)
  problem$trend <- trend
  if (is_formula(trend)) {
    if (is.null(problem$data) && is.null(problem$sites)) refuse("a formula as the trend needs data or sites")
    problem$trend_coding <- model_coding(trend, problem$data %||% as.data.frame(problem$sites), "trend")
    problem$trend_rows <- problem$trend_coding$rows
  } else if (is.character(trend)) {
    one_of(trend, c("constant", "linear"), "trend, as a word,")
  } else if (!is.function(trend)) {
    rows <- finite_matrix(trend, "trend")
    problem$trend_rows <- rows[alignment(rownames(rows), nrow(rows), problem, "trend"), , drop = FALSE]
  }
  if (is.null(problem$sites) && (is.function(trend) || identical(trend, "linear"))) refuse("this trend needs sites")
  problem
}

# The rows of a formula, with those of the new `variables` that `table` describes.
further_trend <- function(problem, table, variables, what) {
  further <- further_model_rows(problem$trend_coding, table, what)
  new <- variables > nrow(problem$trend_rows) & !duplicated(variables)
  rows <- rbind(problem$trend_rows, further[new, , drop = FALSE])
  for (term in seq_len(ncol(rows))) {
    differing <- which(abs(further[, term] - rows[variables, term]) > 1e-8 * max(abs(rows[, term])))
    if (length(differing) > 0) {
      refuse("row ", differing[1], " of ", what, " is at the coordinates of an earlier site, but differs from it in ",
             "the trend's term ", quoted(colnames(rows)[term]), ": give both the same value")
    }
  }
  rows
}

# A row for each variable, further ones included.
trend_rows <- function(problem) {
  trend <- problem$trend
  count <- variable_count(problem)
  if (identical(trend, "constant")) return(matrix(1, count, 1))
  # On the globe these are the three coordinates in space, which have no seam.
  if (identical(trend, "linear")) return(cbind(1, t(points_of(problem))))
  rows <- if (is.function(trend)) finite_matrix(trend(all_sites(problem)), "trend(sites)") else problem$trend_rows
  if (nrow(rows) != count) {
    refuse("the trend has ", nrow(rows), " rows, but there are ", count, " sites with the further ones: give a ",
           "formula, or a function that gives a row for each site")
  }
  rows
}
