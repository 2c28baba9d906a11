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

replace_matches <- function(text, pattern, replacement) {
  places <- gregexpr(pattern, text, perl = TRUE)
  regmatches(text, places) <- lapply(regmatches(text, places), vapply, replacement, "")
  text
}

# The forms in which the library writes an index.
index_pattern <- paste0(
  "(?i)(?<=\\w)\\[\\d+\\]|\\(\\d+,\\d+\\)|\\b(variables|sites|rows|columns) \\d+ and \\d+\\b",
  "|\\b(variable|site|row|column|index|indices end at) \\d+\\b"
)

# Counts the indices in `text` from 1 and names them. `glossary` may hold the labels of each `variable`, `row` and
# `column`, and `n`, the number of candidates of which the library's variables are copies.
translated <- function(text, glossary = list()) {
  replace_matches(text, index_pattern, function(phrase) {
    noun <- sub("^site$", "variable", sub("s?\\b .*", "", tolower(phrase), perl = TRUE))
    replace_matches(phrase, "\\d+", function(digits) {
      index <- as.numeric(digits)
      if (noun == "variable" && !is.null(glossary[["n"]])) index <- index %% glossary[["n"]]
      described(index + 1, glossary[[noun]])
    })
  })
}

# The value of a C routine, unless it is a failure.
checked <- function(value, glossary = list()) {
  if (inherits(value, "augfact_failure")) {
    refuse(translated(value[[2]], glossary), code = tolower(sub("^AUGFACT_ERROR_", "", value[[1]])))
  }
  value
}
