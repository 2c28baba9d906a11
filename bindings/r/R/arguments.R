# Checks of single arguments. The C routines trust what passes these.

one_number <- function(value, what) {
  if (!is.numeric(value) || length(value) != 1 || is.na(value)) refuse(what, " must be one number")
  as.double(value)
}

whole_number <- function(value, what, least = 0, most = Inf) {
  value <- one_number(value, what)
  if (value != round(value) || value < least || value > most) {
    range <- if (is.finite(most)) sprintf("from %.0f to %.0f", least, most) else sprintf("of at least %.0f", least)
    refuse(what, " must be a whole number ", range, ", not ", value)
  }
  value
}

one_flag <- function(value, what) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(what, " must be TRUE or FALSE")
  isTRUE(value)
}

one_of <- function(value, choices, what) {
  if (!is.character(value) || length(value) != 1 || !value %in% choices) {
    refuse(what, " must be one of ", paste(quoted(choices), collapse = ", "))
  }
  value
}

# The numbers of the header's constants AUGFACT_<family>_<name>, by their names in lower case.
codes_of <- function(family) {
  codes <- .Call(C_codes)
  codes <- codes[startsWith(names(codes), paste0(family, "_"))]
  stats::setNames(codes, tolower(substring(names(codes), nchar(family) + 2)))
}

code_of <- function(family, name, what) {
  codes <- codes_of(family)
  codes[[one_of(name, names(codes), what)]]
}

is_formula <- function(x) inherits(x, "formula")

is_table <- function(x) length(dim(x)) == 2

`%||%` <- function(value, default) if (is.null(value)) default else value

# A matrix of doubles. A vector is one column.
real_matrix <- function(x, what) {
  if (inherits(x, c("sf", "sfc", "Spatial"))) {
    refuse(what, " is a spatial object: give its coordinates, from sf::st_coordinates() or sp::coordinates()")
  }
  if (inherits(x, "dist")) refuse(what, " holds distances: give the coordinates that they came from, as sites")
  if (is.data.frame(x)) {
    usable <- vapply(x, function(column) is.numeric(column) || is.logical(column), NA)
    if (!all(usable)) {
      refuse("column ", described(which(!usable)[1], names(x)), " of ", what, " is not numeric: leave it out, ",
             "or make it the row names")
    }
  }
  if (length(dim(x)) > 2 || is.factor(x) || !(is.atomic(x) || length(dim(x)) == 2)) {
    refuse(what, " must be a matrix or a data frame")
  }
  if (NROW(x) == 0 || NCOL(x) == 0) refuse(what, " must not be empty")
  x <- as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) refuse(what, " must hold real numbers, not ", typeof(x))
  # A time series or a table would keep its own arithmetic and indexing.
  if (is.object(x)) x <- matrix(x, nrow(x), dimnames = dimnames(x))
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

finite_matrix <- function(x, what) {
  x <- real_matrix(x, what)
  if (!is.finite(min(x)) || !is.finite(max(x))) {
    place <- arrayInd(which(!is.finite(x))[1], dim(x))
    refuse("row ", described(place[1], rownames(x)), ", column ", described(place[2], colnames(x)), " of ", what,
           " is ", x[place], ": give a finite number, or leave that row or column out", code = "not_finite")
  }
  x
}
