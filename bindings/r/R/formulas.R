# Formulas. A term such as poly(x, 2), or a factor, means something only beside the rows that it was made from. So a
# `coding` keeps the candidates' basis, and further rows are coded in it.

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
    columns = intersect(unlist(lapply(variables[used], all.vars)), names(data))
  )
}

# A column for each term of a formula of coordinates.
coordinates_of <- function(frame, coding, what) {
  if (length(coding$used) == 0) refuse(what, " names no coordinate: write ~ x + y")
  if (any(attr(coding$terms, "order") > 1)) refuse("coordinates have no interactions: write ", what, " as ~ x + y")
  frame[coding$used]
}

# Of the candidates' own frame, or of another with the `contrasts` that theirs had.
model_rows <- function(frame, coding, contrasts = NULL) {
  stats::model.matrix(coding$terms, frame, contrasts.arg = contrasts)
}
