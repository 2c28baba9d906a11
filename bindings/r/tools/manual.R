# Runs the examples of docs/r.md in order. Each must print the block of text that follows it, or nothing.

root <- commandArgs(trailingOnly = TRUE)[1]
page <- readLines(file.path(root, "docs", "r.md"))
fences <- matrix(grep("^```", page), nrow = 2)
kinds <- c(substring(page[fences[1, ]], 4), "")
body_of <- function(k) page[(fences[1, k] + 1):(fences[2, k] - 1)]

grDevices::pdf(NULL)
names <- new.env()
for (k in which(kinds == "r")) {
  printed <- trimws(capture.output(source(exprs = parse(text = body_of(k)), local = names, print.eval = TRUE)), "right")
  if (!identical(printed, if (kinds[k + 1] == "text") body_of(k + 1) else character())) {
    stop("the example at line ", fences[1, k], " of docs/r.md prints:\n", paste(printed, collapse = "\n"))
  }
}
stopifnot(any(kinds == "text"))
cat("ok  the", sum(kinds == "r"), "examples of docs/r.md print what the page says\n")
