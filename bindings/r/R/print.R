print.augfact <- function(x, digits = getOption("digits"), ...) {
  noun <- switch(x$problem$kind, design = "runs from", sites = , kernel = "sites of", "variables of")
  sizes <- paste(x$s, noun, x$problem$n, if (x$problem$kind == "design") "candidates")
  found <- length(x$subset) > 0
  # Under a loose tolerance, the gap is worth seeing.
  best <- x$proven && x$gap <= 1e-6
  cat(if (best) "The best " else if (found) "A choice of " else "No choice of ", trimws(sizes),
      if (best) ", proven", "\n", sep = "")
  if (!best) writeLines(strwrap(x$reason))
  if (found) {
    if (is.null(x$chosen)) {
      cat(x$names %||% x$subset, fill = TRUE)
    } else {
      print(chosen_table(x), digits = digits, ...)
    }
  }
  figures <- c(entropy = x$entropy, "upper bound" = x$upper, efficiency = if (found && is.finite(x$upper)) x$efficiency)
  figures <- figures[is.finite(figures)]
  if (best) figures <- figures["entropy"]
  if (length(figures) > 0) writeLines(toString(paste(names(figures), vapply(figures, format, "", digits = digits))))
  invisible(x)
}

# Each chosen candidate once, with its name or position, and how often it is used if any is repeated.
chosen_table <- function(x) {
  first <- !duplicated(x$subset)
  table <- as.data.frame(x$chosen)[first, , drop = FALSE]
  rownames(table) <- make.unique(as.character((x$names %||% x$subset)[first]))
  if (all(first)) table else cbind(table, times = tabulate(x$subset)[x$subset[first]])
}
