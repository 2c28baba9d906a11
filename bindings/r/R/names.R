# Finding things by name. A `set` says what may be named: it has their number `n`, their `labels` if they have any, the
# `data` in which formulas find their variables, and in `reordered` the name of a table that came in another order.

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

# The value of a formula's right side in the set's `data`, which is in the set's order; or else `value` itself.
evaluated <- function(value, set, what) {
  if (!is_formula(value)) return(value)
  if (length(value) != 2) refuse("the formula for ", what, " must have no left side")
  result <- eval(value[[2]], set[["data"]], environment(value))
  from_data <- any(all.vars(value) %in% names(set[["data"]]))
  if (!from_data || is_table(result) || !is.null(names(result)) || length(result) == 1) return(result)
  if (!is.null(set[["members"]])) {
    refuse(what, " needs an entry for each group, and not for each row of data: write ~ tapply(cost, group, sum)")
  }
  if (length(result) == set$n) names(result) <- set$labels
  result
}

# The order that picks, from `count` values called `given`, those for a `part` of the set. There may be a value for
# each of the part, or for each of the whole.
part_alignment <- function(given, count, set, part, what) {
  if (count != length(part)) return(alignment(given, count, set, what)[part])
  alignment(given, count, list(n = count, labels = set$labels[part], reordered = set[["reordered"]]), what)
}

# A number from 0 up for each of a `part` of the set, from one number, a vector or a formula.
numbers_for <- function(value, set, part, what, finite = TRUE) {
  if (is.null(value)) return(NULL)
  numbers <- evaluated(value, set, what)
  if (!is.numeric(numbers) || is_table(numbers)) refuse(what, " must be one number, one for each, or a formula")
  if (length(numbers) == 1 && !any(names(numbers) %in% set$labels)) {
    numbers <- rep(numbers, length(part))
  } else if (is_formula(value) && length(numbers) == set$n) {
    numbers <- aligned(numbers, set, what)[part]
  } else {
    numbers <- numbers[part_alignment(names(numbers), length(numbers), set, part, what)]
  }
  # The library would name a place among the part, which the user never sees.
  wrong <- which(is.na(numbers) | numbers < 0 | (finite & is.infinite(numbers)))[1]
  if (!is.na(wrong)) {
    refuse(what, " is ", numbers[wrong], " for ", described(part[wrong], set$labels), ": give a number from 0 up",
           code = if (is.finite(numbers[wrong])) "argument" else "not_finite")
  }
  as.double(numbers)
}
