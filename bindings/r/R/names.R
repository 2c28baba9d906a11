# Finding variables by name. `labels` is NULL where they have none.

# A data frame's automatic row names are no names.
row_labels <- function(x) {
  if (is.data.frame(x) && .row_names_info(x) <= 0) NULL else rownames(x)
}

# The positions that names, numbers or a logical vector pick.
positions <- function(items, labels, n, what) {
  if (length(items) == 0) return(integer())
  if (anyNA(items)) refuse(what, " holds NA")
  if (is.logical(items)) return(unname(which(items[alignment(names(items), length(items), labels, n, what)])))
  if (is.factor(items)) items <- as.character(items)
  if (is.character(items)) return(named_positions(items, labels, what))
  if (!is.numeric(items)) refuse(what, " must hold names, positions, or TRUE and FALSE")
  wrong <- items != round(items) | items < 1 | items > n
  if (any(wrong)) refuse(what, " holds ", items[wrong][1], ", but positions are whole numbers from 1 to ", n)
  as.integer(items)
}

named_positions <- function(items, labels, what) {
  if (is.null(labels)) refuse(what, " holds names, but the candidates have none: give positions, or row names")
  found <- match(items, labels)
  if (anyNA(found)) refuse(what, " holds ", quoted(items[is.na(found)][1]), ", which is not one of the names")
  shared <- items %in% labels[duplicated(labels)]
  if (any(shared)) refuse(what, " holds ", quoted(items[shared][1]), ", which is the name of more than one")
  found
}

# The order that lines up `count` values, called `given`, with the n `labels`. They go by position only if no name is
# shared, so that one misspelt name is an error.
alignment <- function(given, count, labels, n, what) {
  if (count != n) refuse(what, " has ", count, " entries where ", n, " are needed")
  if (identical(given, labels) || !any(given %in% labels)) return(seq_len(n))
  found <- named_positions(given, labels, what)
  if (anyDuplicated(found)) refuse(what, " holds ", quoted(given[anyDuplicated(found)]), " twice")
  order(found)
}

# The library sees a candidate that may be repeated as several variables: copy k of position i is i + (k - 1) n.
all_copies <- function(positions, problem) {
  as.integer(outer(positions, (seq_len(problem$repeats) - 1) * problem$n, "+"))
}

# One copy for each time that a position occurs.
first_copies <- function(positions, problem, what) {
  if (length(positions) == 0) return(integer())
  copy <- stats::ave(positions, positions, FUN = seq_along)
  if (max(copy) > problem$repeats) {
    refuse(what, " holds ", described(positions[which.max(copy)], problem$labels), " ", max(copy), " times, but each ",
           "may be chosen ", if (problem$repeats == 1) "once" else paste(problem$repeats, "times"))
  }
  as.integer(positions + (copy - 1) * problem$n)
}
