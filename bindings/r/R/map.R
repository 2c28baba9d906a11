# The chosen sites, over the variance that is left at the targets.

shade_count <- 8
observed_symbol <- 3
chosen_symbol <- 21

plot_map <- function(result, ...) {
  problem <- result$problem
  sites <- all_sites(problem)
  names <- colnames(sites) %||% c("x", "y")
  shades <- shading(subset_variances(result))
  # The legend has the right-hand side to itself.
  across <- range(sites[, 1])
  across[2] <- across[2] + 0.3 * diff(across)
  aspect <- if (problem$lonlat) 1 / max(cospi(mean(range(sites[, 2])) / 180), 0.1) else 1
  draw_with(graphics::plot.default,
            list(x = across, y = range(sites[, 2]), type = "n", asp = aspect, xlab = names[1], ylab = names[2]), ...)
  draw_targets(sites[problem$targets$variables, , drop = FALSE], shades$colours)
  mark_sites(sites[, 1], sites[, 2], result, ...)
  if (length(shades$palette) > 0) {
    graphics::legend("bottomright", rev(shades$ranges), fill = rev(shades$palette), title = "variance left", bty = "n",
                     cex = 0.8)
  }
}

# The `colours` of the variances, and the `palette` with the `ranges` that it stands for.
shading <- function(variances) {
  known <- variances[is.finite(variances)]
  if (length(known) == 0) return(list(colours = other_colour))
  # The few targets that are read have no variance left, and would take up most of the scale.
  breaks <- pretty(c(stats::quantile(known, 0.02), max(known)), shade_count, min.n = 2)
  steps <- length(breaks) - 1
  # The lightest shade would not show on white.
  palette <- grDevices::hcl.colors(steps + 1, "Blues 3", rev = TRUE)[-1]
  list(colours = palette[findInterval(variances, breaks, all.inside = TRUE)], palette = palette,
       ranges = paste("up to", format(breaks[-1])))
}

# As the cells of a grid where they fill much of one, or else as dots.
draw_targets <- function(targets, colours) {
  lines <- lapply(1:2, function(axis) sort(unique(targets[, axis])))
  if (all(lengths(lines) > 1)) {
    cell <- vapply(lines, function(line) min(diff(line)), 0)
    cells <- prod(vapply(lines, function(line) diff(range(line)), 0) / cell + 1)
    if (cells <= 10 * nrow(targets)) {
      return(graphics::rect(targets[, 1] - cell[1] / 2, targets[, 2] - cell[2] / 2, targets[, 1] + cell[1] / 2,
                            targets[, 2] + cell[2] / 2, col = colours, border = colours))
    }
  }
  graphics::points(targets, pch = 16, col = colours, cex = if (nrow(targets) > 2000) 0.6 else 1.5)
}

# `across` and `up` have an entry for each site. The user's `col`, `pch` and `cex` apply to the chosen ones.
mark_sites <- function(across, up, result, ...) {
  observed <- result$problem$model[["observed"]]
  graphics::points(across[observed], up[observed], pch = observed_symbol, cex = 0.6)
  chosen <- times_read(result) > 0
  style <- list(pch = chosen_symbol, col = "black", bg = chosen_colour, cex = 1.2)
  own <- list(...)
  style <- utils::modifyList(style, own[intersect(names(own), names(style))])
  do.call(graphics::points, c(list(across[which(chosen)], up[which(chosen)]), style))
  label_chosen(across, up, result)
  if (length(observed) > 0) {
    graphics::legend("topright", c("chosen", "observed"), pch = c(style$pch[1], observed_symbol),
                     col = c(style$col[1], "black"), pt.bg = style$bg[1], bty = "n", cex = 0.8)
  }
}

plot_transect <- function(result, ...) {
  problem <- result$problem
  sites <- all_sites(problem)
  along <- sites[problem$targets$variables, 1]
  variances <- subset_variances(result)
  in_order <- order(along)
  draw_with(graphics::plot.default, list(
    x = along[in_order], y = variances[in_order], type = "l", xlim = range(sites),
    ylim = c(0, max(variances[is.finite(variances)], 0)), xlab = colnames(sites) %||% "x", ylab = "variance left"
  ), ...)
  mark_sites(sites[, 1], numeric(nrow(sites)), result, ...)
}
