# A problem is plain data, so that a result can be saved: its `kind`, `n`, `labels` and `repeats`, what the library
# needs for that kind, and the `data` and `sites` that describe the candidates.

# The arguments of augfact() that apply to only some kinds.
settings_of_kind <- list(
  covariance = "nugget",
  sites = c("kernel", "length", "variance", "nugget"),
  kernel = c("kernel", "nugget"),
  features = "nugget",
  samples = "nugget",
  design = c("prior", "repeats")
)

kind_of <- function(given) {
  sources <- intersect(c("x", "features", "samples"), names(given))
  if (length(sources) > 1) refuse("give only one of ", paste(sources, collapse = " and "))
  if (identical(sources, "x")) return(if (inherits(given[["x"]], "formula")) "design" else "covariance")
  if (length(sources) == 1) return(sources)
  if (is.null(given[["sites"]])) refuse("give a covariance or a formula as x, or else sites, features or samples")
  if (is.function(given[["kernel"]])) "kernel" else "sites"
}

# `given` holds those of augfact()'s arguments that are not NULL.
new_problem <- function(given, lonlat) {
  kind <- kind_of(given)
  idle <- setdiff(intersect(names(given), unlist(settings_of_kind)), settings_of_kind[[kind]])
  if (length(idle) > 0) {
    refuse(idle[1], " does not apply to ", switch(kind, covariance = "a covariance", kernel = "a kernel function",
                                                  design = "a formula", kind))
  }
  data <- given[["data"]]
  if (!is.null(data) && !is.data.frame(data)) refuse("data must be a data frame, with a row for each candidate")
  sites <- site_matrix(given[["sites"]], data, lonlat)
  problem <- switch(kind,
    covariance = covariance_problem(given[["x"]]),
    sites = sites_problem(sites, given, lonlat),
    kernel = list(n = nrow(sites), labels = rownames(sites), kernel = given[["kernel"]]),
    features = features_problem(t(numeric_matrix(given[["features"]], "features"))),
    samples = samples_problem(numeric_matrix(given[["samples"]], "samples")),
    design = design_problem(given[["x"]], data, given[["prior"]])
  )
  problem$kind <- kind
  problem$lonlat <- lonlat
  problem$nugget <- one_number(given[["nugget"]] %||% 0, "nugget")
  if (problem$nugget < 0) refuse("nugget must not be negative")
  problem$repeats <- whole_number(given[["repeats"]] %||% 1, "repeats", least = 1)
  problem["labels"] <- list(problem[["labels"]] %||% rownames(sites) %||% row_labels(data))
  with_tables(problem, list(sites = sites, data = data))
}

`%||%` <- function(value, default) if (is.null(value)) default else value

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
  x <- numeric_matrix(x, "the covariance")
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
features_problem <- function(columns) list(n = ncol(columns), labels = colnames(columns), columns = columns)

samples_problem <- function(samples) {
  if (nrow(samples) < 2) refuse("samples must have at least 2 rows")
  # Without the first subtraction, rounding in the mean would give a constant variable a variance.
  shifted <- sweep(samples, 2, samples[1, ])
  features_problem(sweep(shifted, 2, colMeans(shifted)) / sqrt(nrow(samples) - 1))
}

design_problem <- function(formula, data, prior) {
  if (is.null(data)) refuse("a formula needs data, a data frame with a row for each candidate")
  coding <- new_coding(formula, data, "the formula")
  rows <- model_rows(coding$frame, coding)
  rownames(rows) <- row_labels(data)
  problem <- features_problem(t(numeric_matrix(rows, "the model matrix")))
  problem$factors <- coding$columns
  if (!is.null(prior)) {
    prior <- numeric_matrix(prior, "prior")
    by <- function(given, count) alignment(given, count, column_set(rows), "each side of prior")
    problem$prior <- prior[by(rownames(prior) %||% colnames(prior), nrow(prior)),
                           by(colnames(prior) %||% rownames(prior), ncol(prior)), drop = FALSE]
  }
  problem
}

# The library's handle. Free it with C_instance_free.
new_instance <- function(problem, s) {
  most <- .Call(C_codes)[["MAX_CANDIDATES"]]
  if (problem$n * problem$repeats > most) {
    refuse("there may be at most ", most, " candidates, repeats included", code = "too_large")
  }
  nugget <- problem$nugget
  handle <- switch(problem$kind,
    covariance = .Call(C_instance_new, with_nugget(problem$covariance, nugget), s),
    sites = .Call(C_instance_from_sites, points_of(problem), problem$kernel, problem$lengths, problem$variance,
                  nugget, s),
    kernel = .Call(C_instance_from_function, kernel_variances(problem), kernel_block(problem), nugget, s),
    features = ,
    samples = .Call(C_instance_from_features, problem$columns, nugget, s),
    design = .Call(C_instance_from_design, problem$columns[, rep(seq_len(problem$n), problem$repeats), drop = FALSE],
                   problem[["prior"]], s)
  )
  checked(handle, list(variable = problem$labels, row = problem$labels, column = rownames(problem[["columns"]])))
}

with_nugget <- function(covariance, nugget) {
  if (nugget > 0) diag(covariance) <- diag(covariance) + nugget
  covariance
}
