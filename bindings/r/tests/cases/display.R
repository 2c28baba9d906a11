test("print says whether the subset is proven", {
  best <- augfact(field, 4)
  same(capture.output(best)[1:2], c("The best 4 variables of 11, proven", paste(best$names, collapse = " ")))
  stopifnot(!any(grepl("proven$", capture.output(augfact(field, 4, search = "greedy"))[1])))
  stopifnot(startsWith(capture.output(suppressWarnings(augfact(field, 1, keep = 1:2)))[1], "No choice"))
})

test("the deviations that are drawn are those of the conditional covariance", {
  best <- augfact(s = 3, samples = mtcars, nugget = 0.1)
  covariance <- cov(mtcars) + diag(0.1, 11)
  chosen <- best$subset
  left <- covariance - covariance[, chosen] %*% solve(covariance[chosen, chosen], covariance[chosen, ])
  same(augfact:::deviations(best)$after[-chosen], sqrt(diag(left)[-chosen]))
})

test("every kind of result can be plotted, with the user's parameters", {
  results <- list(
    augfact(field, 1), suppressWarnings(augfact(field, 1, keep = 1:2)), augfact(field, 4, sites = places),
    augfact(s = 2, sites = places[, 1], length = 1), augfact(s = 2, sites = 50 * places, length = 900, lonlat = TRUE),
    augfact(~ east, 4, stations, repeats = 2), augfact(~ east + region, 4, stations), augfact(~ ., 6, stations),
    augfact(s = 3, sites = expand.grid(x = 1:4, y = 1:4), length = 2, observed = cbind(x = 0, y = 0)),
    augfact(field, 2, criterion = "variance", trend = "constant", observed = "A", targets = c("C", "D")),
    augfact(field, 2, stations, sites = places, groups = ~ region, noise = 0.1),
    augfact(s = 2, sites = cbind(places, stations$cost), length = 3),
    suppressWarnings(augfact(s = 1, sites = places, length = 1, keep = 1:2, criterion = "variance", trend = "constant"))
  )
  pdf(NULL)
  dev.control("enable")
  for (result in results) {
    plot(result, main = "own title", col = "blue")
    stopifnot(any(grepl("own title", deparse(lapply(recordPlot()[[1]], function(step) step[[2]][-1])))))
  }
  plot(results[[1]], "bounds")
  stopifnot(par("usr")[3] <= results[[1]]$entropy, results[[1]]$upper <= par("usr")[4])
  dev.off()
})

test("a map shades each target by the variance that is left", {
  grid <- expand.grid(x = 1:5, y = 1:4)
  best <- augfact(s = 2, sites = grid, length = 2, criterion = "variance")
  pdf(NULL)
  dev.control("enable")
  plot(best)
  steps <- lapply(recordPlot()[[1]], `[[`, 2)
  dev.off()
  cells <- Find(function(step) identical(step[[1]]$name, "C_rect"), steps)
  same(cells[[2]], grid$x - 0.5)
  lightness <- colSums(col2rgb(cells[[6]]))
  stopifnot(!is.unsorted(-lightness[order(subset_variances(best))]), length(unique(lightness)) > 3)
})

test("a result is a data frame of the chosen rows", {
  best <- augfact(field, 4, stations)
  stopifnot(identical(as.data.frame(best), stations[best$names, ]))
  same(as.data.frame(augfact(field, 4)), data.frame(position = best$subset, name = best$names))
  same(as.data.frame(augfact(~ u, 4, data.frame(u = 1:3), repeats = 2))$u, c(1, 1, 3, 3))
  masts <- as.data.frame(augfact(diag(4:1), 1, groups = list(low = 3:4, high = 1:2)))
  same(masts, data.frame(position = 1:2, group = "high"))
  same(nrow(as.data.frame(suppressWarnings(augfact(field, 1, stations, keep = 1:2)))), 0)
})

test("a summary has the variances before and after", {
  best <- augfact(field, 3, stations, criterion = "variance", observed = "A", weights = ~ cost)
  before <- kriging(field, 1)[-1]
  after <- kriging(field, c(1, best$subset))[-1]
  cost <- stations$cost[-1]
  same(summary(best)$variances, rbind(c(weighted.mean(before, cost), max(before)), c(best$variance, max(after))))
  stopifnot(any(grepl("^mean variance", capture.output(summary(best)))))
  stopifnot(any(grepl("G-efficiency", capture.output(summary(augfact(~ east, 3, stations))))))
  stopifnot(startsWith(capture.output(summary(suppressWarnings(augfact(field, 1, keep = 1:2))))[1], "No choice"))
})
