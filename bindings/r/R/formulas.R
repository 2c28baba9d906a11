# Formulas. A term such as poly(x, 2), or a factor, means something only beside the rows that it was made from. So a
# `coding` keeps the candidates' basis, and further rows are coded in it.

# It has the model `frame` of `data`, the numbers of the frame's variables that are `used` by a term, and the `columns`
# of data that those read.
new_coding <- function(formula, data, what) {
  terms <- stats::delete.response(stats::terms(formula, data = data))
  # Dropping incomplete rows would shift every later position.
  frame <- stats::model.frame(terms, data, na.action = stats::na.pass, drop.unused.levels = TRUE)
  if (!is.null(data) && nrow(frame) != nrow(data)) {
    refuse("the variables of ", what, " have ", nrow(frame), " entries, but data has ", nrow(data), " rows")
  }
  # A model frame also holds what the formula takes away, as in ~ . - cost.
  factors <- attr(terms, "factors")
  used <- if (length(factors) > 0) which(rowSums(factors) > 0) else integer()
  variables <- as.list(attr(terms, "variables"))[-1]
  list(
    terms = attr(frame, "terms"),
    frame = frame,
    used = unname(used),
    columns = intersect(unlist(lapply(variables[used], all.vars)), names(data)),
    data = as.list(data)[intersect(all.vars(terms), names(data))]
  )
}

# Whether a term, such as poly() or scale(), takes its basis from the candidates.
has_own_basis <- function(coding) !identical(attr(coding$terms, "predvars"), attr(coding$terms, "variables"))

# A column for each term of a formula of coordinates.
coordinates_of <- function(coding, frame = coding$frame) {
  if (length(coding$used) == 0) refuse("sites names no coordinate: write ~ x + y")
  if (any(attr(coding$terms, "order") > 1)) refuse("coordinates have no interactions: write sites as ~ x + y")
  frame[coding$used]
}

# A coding that also has the candidates' model matrix as `rows`.
model_coding <- function(formula, data, what) {
  coding <- new_coding(formula, data, what)
  coding$rows <- stats::model.matrix(coding$terms, coding$frame)
  rownames(coding$rows) <- row_labels(data)
  coding$rows <- finite_matrix(coding$rows, paste("the model matrix of", what))
  coding
}

further_model_rows <- function(coding, table, what) {
  frame <- further_frame(coding, table, what)
  rows <- stats::model.matrix(coding$terms, frame, contrasts.arg = attr(coding$rows, "contrasts"))
  rownames(rows) <- row_labels(table)
  finite_matrix(rows, paste("the model matrix of", what))
}

# The model frame of further rows. They are evaluated below the candidates, which shows any term that R cannot carry
# over, such as I(x - mean(x)): it changes for the candidates too.
further_frame <- function(coding, table, what) {
  table <- as.data.frame(table)
  absent <- setdiff(coding$columns, names(table))
  if (length(absent) > 0) refuse(what, " has no column ", quoted(absent[1]), ", which the formula reads from data")
  own <- seq_len(nrow(coding$frame))
  stacked <- lapply(stats::setNames(nm = names(coding$data)), function(name) {
    column <- coding$data[[name]]
    further <- if (name %in% coding$columns) table[[name]] else rows_of(column, rep(1, nrow(table)))
    stacked_column(column, further, paste("column", quoted(name), "of", what))
  })
  variables <- eval(attr(coding$terms, "predvars"), stacked, environment(coding$terms))

  frame <- coding$frame[rep(1, nrow(table)), , drop = FALSE]
  for (k in seq_along(frame)) {
    term <- names(frame)[k]
    values <- frame[[k]]
    if (k %in% coding$used) {
      has_every_row <- NROW(variables[[k]]) == length(own) + nrow(table)
      if (!has_every_row || !same_values(rows_of(variables[[k]], own), coding$frame[[k]])) {
        refuse("the term ", term, " cannot be carried over to ", what, ": make it a column of both tables, or use ",
               "poly() or scale()")
      }
      values <- rows_of(variables[[k]], -own)
    }
    frame[[k]] <- with_levels_of(coding$frame[[k]], values, paste(term, "in", what))
  }
  rownames(frame) <- row_labels(table)
  attr(frame, "terms") <- coding$terms
  frame
}

rows_of <- function(column, rows) if (is.matrix(column)) column[rows, , drop = FALSE] else column[rows]

is_categorical <- function(column) is.factor(column) || is.character(column)

stacked_column <- function(own, further, what) {
  if (is.factor(own)) {
    both <- c(as.character(own), as.character(with_levels_of(own, further, what)))
    return(factor(both, levels(own), ordered = is.ordered(own)))
  }
  if (is.character(own)) return(c(own, as.character(further)))
  if (stats::.MFclass(own) != stats::.MFclass(further)) {
    refuse(what, " is ", class(further)[1], ", but that of data is ", class(own)[1])
  }
  if (is.matrix(own)) rbind(own, further) else c(own, further)
}

# `values` as a factor with the levels of `own`, if that is one.
with_levels_of <- function(own, values, what) {
  if (!is_categorical(own)) return(values)
  own <- as.factor(own)
  unknown <- setdiff(as.character(values), c(levels(own), NA))
  if (length(unknown) > 0) {
    refuse(what, " has the level ", quoted(unknown[1]), ", which no candidate has: add a candidate with it, and ",
           "exclude that")
  }
  factor(as.character(values), levels(own), ordered = is.ordered(own))
}

# To within rounding.
same_values <- function(first, second) {
  if (is_categorical(first)) return(identical(as.character(first), as.character(second)))
  first <- as.double(first)
  second <- as.double(second)
  length(first) == length(second) && isTRUE(all(abs(first - second) <= 1e-8 * max(abs(second))))
}
