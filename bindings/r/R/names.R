# Finding things by name. A `set` says what may be named: it has their number `n`, their `labels` if they have any, and
# in `reordered` the name of a table that had to be put into their order.

# A data frame's automatic row names are no names.
row_labels <- function(x) {
  if (is.data.frame(x) && .row_names_info(x) <= 0) NULL else rownames(x)
}

column_set <- function(table) list(n = ncol(table), labels = colnames(table))

# The positions that names, numbers or a logical vector pick. With `counted`, to pick one several times has a meaning.
positions <- function(items, set, what, counted = FALSE) {
  if (length(items) == 0) return(integer())
  if (anyNA(items)) refuse(what, " holds NA")
  if (is.logical(items)) return(unname(which(aligned(items, set, what))))
  if (is.numeric(items)) check_not_a_mask(items, set, what, counted)
  listed_positions(items, set, what)
}

check_not_a_mask <- function(numbers, set, what, counted) {
  if (NROW(numbers) > 1 && NCOL(numbers) > 1) refuse(what, " is a matrix of numbers: give a vector of positions")
  if (length(numbers) != set$n || !all(numbers %in% 0:1) || identical(as.double(numbers), 1)) return()
  if (counted && all(numbers == 1)) {
    warn(what, " is read as position 1, ", set$n, " times. If it is a mask, compare it with 1 to make it logical")
  } else {
    refuse(what, " is ", set$n, " zeros and ones, which are no positions: for a mask, compare it with 1 to make it ",
           "logical")
  }
}

listed_positions <- function(items, set, what) {
  if (anyNA(items)) refuse(what, " holds NA")
  if (is.factor(items)) items <- as.character(items)
  if (is.character(items)) return(named_positions(items, set$labels, what))
  if (!is.numeric(items)) refuse(what, " must hold names or positions, not a ", class(items)[1])
  wrong <- items != round(items) | items < 1 | items > set$n
  if (any(wrong)) refuse(what, " holds ", items[wrong][1], ", but positions are whole numbers from 1 to ", set$n)
  check_not_names(items, set$labels, what)
  as.integer(items)
}

# Numbers are positions, but their own names, or names that are numbers, may show that something else was meant.
check_not_names <- function(numbers, labels, what) {
  if (is.null(labels)) return()
  if (identical(names(numbers), labels[numbers])) return()
  if (!is.null(names(numbers)) && all(names(numbers) %in% labels)) {
    k <- which(names(numbers) != labels[numbers])[1]
    refuse(what, " gives ", quoted(names(numbers)[k]), " the number ", numbers[k], ", which is not its position: ",
           "give the names alone, or the positions alone")
  }
  namesakes <- match(numbers, suppressWarnings(as.numeric(labels)))
  if (!anyNA(namesakes) && !identical(sort(namesakes), sort(as.integer(numbers)))) {
    k <- which(namesakes != numbers)[1]
    warn(what, " holds ", numbers[k], ", which is read as position ", described(numbers[k], labels), " and not as the ",
         "name ", quoted(labels[namesakes[k]]), ". To be clear, give names as strings")
  }
}

named_positions <- function(items, labels, what) {
  if (is.null(labels)) refuse(what, " holds names, but the candidates have none: give positions, or row names")
  found <- match(items, labels)
  if (anyNA(found)) refuse(what, " holds ", quoted(items[is.na(found)][1]), ", which is not one of the names")
  shared <- items %in% labels[duplicated(labels)]
  if (any(shared)) refuse(what, " holds ", quoted(items[shared][1]), ", which is the name of more than one")
  found
}

# A vector with an entry for each of the set, in the set's order.
aligned <- function(values, set, what) values[alignment(names(values), length(values), set, what)]

# The order that lines up `count` values, called `given`, with the set. They go by position only if no name is shared,
# so that one misspelt name is an error.
alignment <- function(given, count, set, what) {
  if (count != set$n) refuse(what, " has ", count, " entries where ", set$n, " are needed")
  in_order <- seq_len(set$n)
  if (!is.null(given) && identical(given, set$labels)) return(in_order)
  if (!is.null(given) && !setequal(given, set$labels)) {
    respelt <- match(plain_spelling(set$labels), plain_spelling(given))
    if (setequal(respelt, in_order)) return(respelt)
  }
  if (!any(given %in% set$labels)) {
    warn_of_position(given, set, what)
    return(in_order)
  }
  found <- named_positions(given, set$labels, what)
  if (anyDuplicated(found)) refuse(what, " holds ", quoted(given[anyDuplicated(found)]), " twice")
  order(found)
}

# Undoes what reading a file does to a name: "023000" may come back as 23000 or "X023000", and "New York" as "New.York".
plain_spelling <- function(labels) {
  numbers <- suppressWarnings(as.numeric(sub("^X", "", labels)))
  ifelse(is.na(numbers), make.names(labels), sprintf("%.17g", numbers))
}

warn_of_position <- function(given, set, what) {
  unnamed <- all(given == "") || identical(given, as.character(seq_len(set$n)))
  if (!isTRUE(unnamed)) {
    warn(what, " is read by position, since its names, such as ", quoted(given[1]), ", match none. Give it the right ",
         "names, or remove them")
  } else if (!is.null(set[["reordered"]])) {
    warn(what, " is read by position, which is not the order of the rows of ", set$reordered, ". Give it names")
  }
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
           "may be chosen ", if (problem$repeats == 1) "once" else paste(problem$repeats, "times"),
           if (problem$kind == "design") ": raise repeats")
  }
  as.integer(positions + (copy - 1) * problem$n)
}
