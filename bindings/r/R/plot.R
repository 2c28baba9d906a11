plot.augfact <- function(x, which = c("subset", "bounds"), ...) {
  which <- match.arg(which)
  problem <- x$problem
  if (which == "bounds") {
    plot_bounds(x$history, ...)
  } else if (!is.null(problem$sites)) {
    plot_candidates(as.data.frame(problem$sites), x, map_aspect(problem), ...)
  } else if (problem$kind == "design") {
    plot_candidates(problem$data[problem$factors], x, NA, ...)
  } else {
    plot_deviations(x, ...)
  }
  invisible(x)
}

chosen_colour <- "#D55E00"
other_colour <- "grey60"

# Calls `draw` with `defaults`, but for those that the user has given.
draw_with <- function(draw, defaults, ...) do.call(draw, utils::modifyList(defaults, list(...)))

map_aspect <- function(problem) if (problem$lonlat) 1 / max(cospi(mean(range(problem$sites[, 2])) / 180), 0.1) else 1

# Defaults for drawing every candidate, with the chosen ones marked.
marks <- function(chosen) {
  other <- if (length(chosen) > 2000) utf8ToInt(".") else 1
  list(pch = ifelse(chosen, 19, other), col = ifelse(chosen, chosen_colour, other_colour))
}

plot_candidates <- function(table, result, aspect, ...) {
  times <- tabulate(result$subset, result$problem$n)
  chosen <- times > 0
  if (ncol(table) == 0) table <- data.frame(position = seq_along(times))
  if (ncol(table) == 1) {
    table <- cbind(table, "times chosen" = times)
    aspect <- NA
  }
  # The chosen ones are drawn last, so that no other hides them.
  layers <- order(chosen)
  table <- lapply(table[layers, ], function(column) if (is.numeric(column)) column else factor(column))
  if (length(table) > 2) {
    return(draw_with(graphics::pairs, c(list(x = data.matrix(list2DF(table))), marks(chosen[layers])), ...))
  }

  across <- as.numeric(table[[1]])
  up <- as.numeric(table[[2]])
  axes <- ifelse(vapply(table, is.factor, NA), "n", "s")
  draw_with(graphics::plot.default, c(marks(chosen[layers]), list(
    x = across, y = up, asp = aspect, xlab = names(table)[1], ylab = names(table)[2], xaxt = axes[[1]], yaxt = axes[[2]]
  )), ...)
  for (side in which(axes == "n")) graphics::axis(side, seq_along(levels(table[[side]])), levels(table[[side]]))
  label_chosen(across[chosen[layers]], up[chosen[layers]], result)
}

# `across` and `up` are in the order of the chosen positions.
label_chosen <- function(across, up, result) {
  picked <- unique(result$subset)
  if (length(picked) == 0 || length(picked) > 40) return()
  times <- tabulate(result$subset)[picked]
  labels <- paste0(result$problem$labels[picked] %||% picked, ifelse(times > 1, paste0(" (x", times, ")"), ""))
  graphics::text(across, up, labels, pos = 3, cex = 0.8, xpd = NA)
}

# The standard deviation of each variable, `before` and `after` the subset is observed.
deviations <- function(problem, subset) {
  if (problem$kind == "covariance") {
    variances <- diag(problem$covariance)
    cross <- problem$covariance[subset, , drop = FALSE]
  } else {
    variances <- colSums(problem$columns^2)
    cross <- crossprod(problem$columns[, subset, drop = FALSE], problem$columns)
  }
  variances <- pmax(variances + problem$nugget, 0)
  own <- cbind(seq_along(subset), subset)
  cross[own] <- variances[subset]
  explained <- 0
  if (length(subset) > 0) {
    explained <- colSums(backsolve(chol(cross[, subset, drop = FALSE]), cross, transpose = TRUE)^2)
  }
  list(before = sqrt(variances), after = replace(sqrt(pmax(variances - explained, 0)), subset, 0))
}

plot_deviations <- function(result, ...) {
  spread <- deviations(result$problem, result$subset)
  position <- seq_len(result$problem$n)
  draw_with(graphics::plot.default, c(marks(position %in% result$subset), list(
    x = position, y = spread$before, ylim = c(0, 1.1 * max(spread$before)), xlab = "variable",
    ylab = "standard deviation (points), and what is left of it (bars)"
  )), ...)
  graphics::segments(position, 0, position, spread$after, lwd = 2)
  label_chosen(result$subset, spread$before[result$subset], result)
}

plot_bounds <- function(history, ...) {
  bounds <- as.matrix(history[c("upper", "lower")])
  bounds[!is.finite(bounds)] <- NA
  if (all(is.na(bounds))) refuse("this run has no finite bound to plot")
  colours <- c("black", chosen_colour)
  draw_with(graphics::plot.default, list(x = range(0, history$seconds), y = range(bounds, na.rm = TRUE), type = "n",
                                         xlab = "seconds", ylab = "entropy"), ...)
  for (k in 1:2) {
    graphics::lines(history$seconds, bounds[, k], type = "s", col = colours[k])
    graphics::points(history$seconds[nrow(bounds)], bounds[nrow(bounds), k], pch = c(1, 20)[k], col = colours[k])
  }
  graphics::legend("topright", c("upper bound", "best subset"), col = colours, lty = 1, bty = "n")
}
