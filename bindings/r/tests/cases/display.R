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
  same(augfact:::deviations(best$problem, chosen)$after[-chosen], sqrt(diag(left)[-chosen]))
})

test("every kind of result can be plotted, with the user's parameters", {
  results <- list(
    augfact(field, 1), suppressWarnings(augfact(field, 1, keep = 1:2)), augfact(field, 4, sites = places),
    augfact(s = 2, sites = places[, 1], length = 1), augfact(s = 2, sites = 50 * places, length = 900, lonlat = TRUE),
    augfact(~ east, 4, stations, repeats = 2), augfact(~ east + region, 4, stations), augfact(~ ., 6, stations)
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
