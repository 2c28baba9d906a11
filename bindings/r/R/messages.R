# Errors, and the library's text in R's terms.

refuse <- function(..., code = "argument") {
  stop(errorCondition(paste0(...), code = code, class = "augfact_error"))
}

warn <- function(...) warning(warningCondition(paste0(...), class = "augfact_warning"))

quoted <- function(text) encodeString(text, quote = "\"")

# "3", or '3 ("KDEN")' where there are names.
described <- function(position, labels) {
  label <- if (is.null(labels)) NA_character_ else labels[position]
  ifelse(is.na(label) | label == "", sprintf("%.0f", position), sprintf("%.0f (%s)", position, quoted(label)))
}

# Counts the indices in a text of the library from 1, and names them. `glossary` may say what each kind of index stands
# for: a `variable`, `candidate`, `row` or `column` has `labels`, and `positions` where they differ from the indices.
translated <- function(text, glossary = list()) {
  kinds <- codes_of("INDEX")
  bytes <- charToRaw(text)
  piece <- function(from, before) {
    words <- rawToChar(bytes[from - 1 + seq_len(before - from)])
    Encoding(words) <- "UTF-8"
    words
  }
  pieces <- character()
  next_byte <- 1
  while (!is.null(mention <- .Call(C_message_index, text, length(pieces) + 1))) {
    meaning <- glossary[[names(kinds)[kinds == mention[["kind"]]]]]
    position <- meaning$positions[mention[["index"]]] %||% mention[["index"]]
    pieces <- c(pieces, paste0(piece(next_byte, mention[["start"]]), described(position, meaning$labels)))
    next_byte <- mention[["start"]] + mention[["length"]]
  }
  paste(c(pieces, piece(next_byte, length(bytes) + 1)), collapse = "")
}

# The value of a C routine, unless it is a failure.
checked <- function(value, glossary = list(), context = "") {
  if (inherits(value, "augfact_failure")) {
    refuse(context, translated(value[[2]], glossary), code = tolower(sub("^AUGFACT_ERROR_", "", value[[1]])))
  }
  value
}
