# A problem is plain data, so that a result can be saved. It is the set of the variables (see names.R), with its `kind`,
# what the library needs for that kind, and the `data` and `sites` that describe the variables. roles.R adds the model.

# The arguments of augfact() that apply to only some kinds.
settings_of_kind <- list(
  covariance = c("nugget", "trend"),
  sites = c("kernel", "length", "variance", "nugget", "trend"),
  kernel = c("kernel", "nugget", "trend"),
  features = c("nugget", "trend"),
  samples = c("nugget", "trend"),
  design = "prior"
)

kind_of <- function(given) {
  sources <- intersect(c("x", "features", "samples"), names(given))
  if (length(sources) > 1) refuse("give only one of ", paste(sources, collapse = " and "))
  if (identical(sources, "x")) return(if (is_formula(given[["x"]])) "design" else "covariance")
  if (length(sources) == 1) return(sources)
  if (is.null(given[["sites"]])) refuse("give a covariance or a formula as x, or else sites, features or samples")
  if (is.function(given[["kernel"]])) "kernel" else "sites"
}

# `given` holds those of augfact()'s arguments that are not NULL.
new_problem <- function(given) {
  kind <- kind_of(given)
  idle <- setdiff(intersect(names(given), unlist(settings_of_kind)), settings_of_kind[[kind]])
  if (length(idle) > 0) {
    refuse(idle[1], " does not apply to ", switch(kind, covariance = "a covariance", kernel = "a kernel function",
                                                  design = "a formula", kind))
  }
  data <- given[["data"]]
  if (!is.null(data) && !is.data.frame(data)) refuse("data must be a data frame, with a row for each candidate")
  lonlat <- one_flag(given[["lonlat"]], "lonlat")
  site_coding <- if (is_formula(given[["sites"]])) new_coding(given[["sites"]], data, "sites")
  sites <- candidate_sites(given[["sites"]], site_coding, data, lonlat)
  problem <- switch(kind,
    covariance = covariance_problem(given[["x"]]),
    sites = sites_problem(sites, given, lonlat),
    kernel = list(n = nrow(sites), labels = rownames(sites), kernel = given[["kernel"]]),
    features = columns_problem(t(finite_matrix(given[["features"]], "features"))),
    # The library says what to do about gaps.
    samples = columns_problem(real_matrix(given[["samples"]], "samples")),
    design = design_problem(given[["x"]], data, given[["prior"]])
  )
  problem$kind <- kind
  problem$lonlat <- lonlat
  problem$site_coding <- if (!is.null(data)) site_coding
  problem$nugget <- one_number(given[["nugget"]] %||% 0, "nugget")
  if (problem$nugget < 0) refuse("nugget must not be negative")
  problem["labels"] <- list(problem[["labels"]] %||% rownames(sites) %||% row_labels(data))
  with_tables(problem, list(sites = sites, data = data))
}

# Adds the `tables` that describe the variables, with their rows in the variables' order.
with_tables <- function(problem, tables) {
  variables <- problem[c("n", "labels")]
  problem[names(tables)] <- list(NULL)
  for (what in names(Filter(Negate(is.null), tables))) {
    table <- tables[[what]]
    if (is.null(row_labels(table))) warn_of_name_column(table, variables$labels, what)
    order <- alignment(row_labels(table), nrow(table), variables, what)
    if (is.unsorted(order)) {
      table <- table[order, , drop = FALSE]
      problem$reordered <- what
    }
    problem[[what]] <- table
  }
  problem
}

# A tibble has no row names, and holds its names in a column.
warn_of_name_column <- function(table, labels, what) {
  if (!is.data.frame(table) || is.null(labels)) return()
  text <- Filter(function(column) is.character(column) || is.factor(column), as.list(table))
  naming <- Filter(function(column) setequal(column, labels), lapply(text, as.character))
  if (length(naming) > 0 && !any(vapply(naming, identical, NA, labels))) {
    warn(what, " is read by position, though its column ", quoted(names(naming)[1]), " has the names in another ",
         "order. Make that column its row names")
  }
}

covariance_problem <- function(x) {
  if (NROW(x) > .Call(C_codes)[["MAX_N"]]) {
    refuse("a covariance may have at most ", .Call(C_codes)[["MAX_N"]], " rows: give sites, features or samples",
           code = "too_large")
  }
  x <- finite_matrix(x, "the covariance")
  if (nrow(x) != ncol(x)) {
    refuse("the covariance must be square, not ", nrow(x), " by ", ncol(x), ": give coordinates as sites =, ",
           "observations as samples =, and candidate runs as a formula with data =")
  }
  labels <- covariance_labels(rownames(x), colnames(x))
  if (!is.null(labels) && setequal(labels, colnames(x))) {
    order <- alignment(colnames(x), ncol(x), list(n = nrow(x), labels = labels), "the covariance's column names")
    if (is.unsorted(order)) x <- x[, order]
  }
  list(n = nrow(x), labels = labels, covariance = x)
}

# Row names come first, since read.csv() rewrites column names that are not syntactic. The exception is the row numbers
# that are left in a part of a data frame.
covariance_labels <- function(rows, columns) {
  numbered <- all(grepl("^[0-9]+$", rows)) && !setequal(rows, columns) && !setequal(make.names(rows), columns)
  if (numbered) columns %||% rows else rows
}

# `columns` has one for each variable.
columns_problem <- function(columns) list(n = ncol(columns), labels = colnames(columns), columns = columns)

design_problem <- function(formula, data, prior) {
  if (is.null(data)) refuse("a formula needs data, a data frame with a row for each candidate")
  coding <- model_coding(formula, data, "the formula")
  problem <- list(n = nrow(data), labels = row_labels(data), coding = coding)
  if (!is.null(prior)) problem$prior <- aligned_prior(finite_matrix(prior, "prior"), coding)
  problem
}

aligned_prior <- function(prior, coding) {
  terms <- column_set(coding$rows)
  down <- alignment(rownames(prior) %||% colnames(prior), nrow(prior), terms, "each side of prior")
  across <- alignment(colnames(prior) %||% rownames(prior), ncol(prior), terms, "each side of prior")
  is_ridge <- all(prior == diag(prior[1, 1], terms$n))
  if (has_own_basis(coding) && !is_ridge) {
    warn("the formula takes its basis from the candidates, and prior is read in that basis. The model matrix of other ",
         "runs has another: give earlier runs as observed, a data frame")
  }
  prior[down, across, drop = FALSE]
}
