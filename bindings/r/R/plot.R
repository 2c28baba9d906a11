plot.augfact <- function(x, which = c("subset", "bounds"), ...) {
  which <- match.arg(which)
  problem <- x$problem
  if (which == "bounds") {
    plot_bounds(x$history, x$criterion, ...)
  } else if (is.null(problem$sites) && problem$kind == "design") {
    plot_candidates(problem$data[problem$coding$columns], x, ...)
  } else if (is.null(problem$sites)) {
    plot_deviations(x, ...)
  } else if (ncol(problem$sites) > 2 || max(problem$targets$variables) > nrow(all_sites(problem))) {
    plot_candidates(as.data.frame(problem$sites), x, ...)
  } else if (ncol(problem$sites) == 2) {
    plot_map(x, ...)
  } else {
    plot_transect(x, ...)
  }
  invisible(x)
}

chosen_colour <- "#D55E00"
other_colour <- "grey60"

# More labels than this would hide each other.
most_labels <- 40

# Calls `draw` with `defaults`, but for those that the user has given.
draw_with <- function(draw, defaults, ...) do.call(draw, utils::modifyList(defaults, list(...)))

# Defaults for drawing every candidate, with the chosen ones marked.
marks <- function(chosen) {
  other <- if (length(chosen) > 2000) utf8ToInt(".") else 1
  list(pch = ifelse(chosen, 19, other), col = ifelse(chosen, chosen_colour, other_colour))
}

times_read <- function(result) tabulate(variables_read(result$subset, result$problem), result$problem$n)

plot_candidates <- function(table, result, ...) {
  times <- times_read(result)
  table <- as.data.frame(table)
  if (ncol(table) == 0) table <- data.frame(position = seq_along(times))
  if (ncol(table) == 1) table <- cbind(table, "times chosen" = times)
  table <- lapply(table, function(column) if (is.numeric(column)) column else factor(column))
  # The chosen ones are drawn last, so that no other hides them.
  layers <- order(times > 0)
  style <- marks(times[layers] > 0)
  if (length(table) > 2) {
    return(draw_with(graphics::pairs, c(style, list(x = data.matrix(list2DF(table))[layers, ])), ...))
  }

  across <- as.numeric(table[[1]])
  up <- as.numeric(table[[2]])
  axes <- ifelse(vapply(table, is.factor, NA), "n", "s")
  draw_with(graphics::plot.default, c(style, list(
    x = across[layers], y = up[layers], xlab = names(table)[1], ylab = names(table)[2],
    xaxt = axes[[1]], yaxt = axes[[2]]
  )), ...)
  for (side in which(axes == "n")) graphics::axis(side, seq_along(levels(table[[side]])), levels(table[[side]]))
  label_chosen(across, up, result)
}

# `across` and `up` have an entry for each variable.
label_chosen <- function(across, up, result) {
  times <- times_read(result)
  picked <- which(times > 0)
  if (length(picked) == 0 || length(picked) > most_labels) return()
  repeats <- ifelse(times[picked] > 1, paste0(" (x", times[picked], ")"), "")
  graphics::text(across[picked], up[picked], paste0(result$problem$labels[picked] %||% picked, repeats), pos = 3,
                 cex = 0.8, xpd = NA)
}

# The standard deviation of each variable, `before` and `after` the subset is read.
deviations <- function(result) {
  every <- seq_len(result$problem$n)
  result$problem$targets <- list(variables = every)
  result$problem$model$targets <- every
  result$problem$model$weights <- NULL
  list(before = sqrt(subset_variances(result, integer())), after = sqrt(subset_variances(result)))
}

plot_deviations <- function(result, ...) {
  spread <- deviations(result)
  # Under a trend nothing is known at first.
  top <- ifelse(is.finite(spread$before), spread$before, spread$after)
  position <- seq_along(top)
  draw_with(graphics::plot.default, c(marks(times_read(result) > 0), list(
    x = position, y = top, ylim = c(0, 1.1 * max(top[is.finite(top)], 0)), xlab = "variable",
    ylab = "standard deviation (points), and what is left of it (bars)"
  )), ...)
  graphics::segments(position, 0, position, spread$after, lwd = 2)
  label_chosen(position, top, result)
}

plot_bounds <- function(history, criterion, ...) {
  bounds <- as.matrix(history[c("upper", "lower")])
  bounds[!is.finite(bounds)] <- NA
  if (all(is.na(bounds))) refuse("this run has no finite bound to plot")
  colours <- c("black", chosen_colour)
  draw_with(graphics::plot.default, list(
    x = range(0, history$seconds), y = range(bounds, na.rm = TRUE), type = "n", xlab = "seconds",
    ylab = if (criterion == "entropy") "entropy" else "value"
  ), ...)
  for (k in 1:2) {
    graphics::lines(history$seconds, bounds[, k], type = "s", col = colours[k])
    graphics::points(history$seconds[nrow(bounds)], bounds[nrow(bounds), k], pch = c(1, 20)[k], col = colours[k])
  }
  graphics::legend("topright", c("upper bound", "best subset"), col = colours, lty = 1, bty = "n")
}
