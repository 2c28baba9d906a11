# Input that could be read in two ways is read rightly, refused or warned of.

test("zeros and ones are never positions", {
  for (mask in list(as.numeric(1:11 %in% 6:7), rep(1, 11), rep(0L, 11))) {
    refused(augfact(field, 4, exclude = mask), "zeros and ones")
    refused(augfact(field, 4, keep = mask), "zeros and ones")
    refused(augfact(field, 4, control = list(incumbent = mask)), "zeros and ones")
    refused(subset_entropy(augfact(field, 4), mask), "zeros and ones")
  }
  refused(augfact(field, 4, keep = c(B = 1, C = 1)), '"B" the number 1')
  refused(augfact(field, 4, keep = list(B = TRUE)), "names or positions")
  refused(augfact(field, 4, keep = which(distances > 0.8, arr.ind = TRUE)), "matrix")
  refused(augfact(field, 4, conflicts = cbind(1:11 == 1, 1:11 > 5)), "names or positions")
  same(augfact(matrix(2), 1, keep = 1)$subset, 1)
  ends <- data.frame(u = c(0, 1))
  same(warned(augfact(~ u, 3, ends, repeats = 2, keep = c(1, 1)), "position 1, 2 times")$subset, c(1, 1, 2))
})

test("a position that is another candidate's name is warned of", {
  numbered <- structure(field, dimnames = list(11:1, 11:1))
  stopifnot(2 %in% warned(augfact(numbered, 4, keep = 2), 'position 2 \\("10"\\)')$subset)
  best <- augfact(numbered, 4, keep = "2")
  same(subset_entropy(best, best$subset), best$entropy)
  same(subset_entropy(best, best$names), best$entropy)
})

cheap <- enumerated(field, 4, function(subset) sum(stations$cost[subset]) <= 7)
within_budget <- function(covariance, cost, ...) augfact(covariance, 4, constraints = constraint(cost, upper = 7), ...)
called <- function(labels) structure(field, dimnames = list(labels, labels))

test("costs follow names that a file has respelt", {
  gauges <- sprintf("%06d", 23000 + 7000 * 1:11)
  agrees(within_budget(called(gauges), rev(setNames(stations$cost, as.numeric(gauges)))), cheap)
  agrees(within_budget(called(make.names(gauges)), rev(setNames(stations$cost, gauges))), cheap)
  towns <- paste("New", LETTERS[1:11])
  agrees(within_budget(called(make.names(towns)), rev(setNames(stations$cost, towns))), cheap)
})

test("costs go by position in silence only where nothing speaks against it", {
  agrees(within_budget(field, setNames(stations$cost, 1:11)), cheap)
  agrees(warned(within_budget(field, setNames(stations$cost, letters[1:11])), "by position"), cheap)
  agrees(warned(within_budget(unname(field), setNames(stations$cost, 11:1)), "by position"), cheap)
  agrees(warned(within_budget(field, stations$cost, data = stations[11:1, ]), "order of the rows of data"), cheap)
  agrees(within_budget(field, ~ cost, data = stations[11:1, ]), cheap)
  warned(within_budget(field, ~ cost, data = data.frame(id = LETTERS[11:1], cost = rev(stations$cost))), 'column "id"')
  warned(within_budget(field, as.character(stations$cost)), "numbers as text")
  warned(augfact(s = 2, sites = places, length = c(y = 1, x = 2)), "length is read by position")
})

test("only the terms of a formula are coordinates", {
  table <- stations[c("east", "north", "cost")]
  for (sites in list(~ . - cost, cost ~ east + north, cost ~ ., ~ east + north + offset(cost))) {
    agrees(augfact(s = 4, sites = sites, data = table, kernel = "exponential", length = 0.5), enumerated(field, 4))
  }
  refused(augfact(s = 4, sites = ~ east * north, data = table, length = 1), "interactions")
  refused(augfact(s = 4, sites = cost ~ 1, data = table, length = 1), "no coordinate")
  same(augfact(~ . - cost, 4, table)$problem$coding$columns, c("east", "north"))
})

test("a run that is kept three times is in the design three times, or is refused", {
  levels <- data.frame(u = seq(-1, 1, 0.5))
  best <- augfact(~ u + I(u^2), 5, levels, repeats = 3, keep = c(3, 3, 3))
  same(best$subset, c(1, 3, 3, 3, 5))
  same(best$entropy, log(12))
  refused(augfact(~ u + I(u^2), 5, levels, keep = c(3, 3, 3)), "repeats")
  refused(augfact(~ u + I(u^2), 5, levels, repeats = 2, keep = c(3, 3, 3)), "repeats")
  same(warned(augfact(field, 1, keep = c(3, 3)), "kept once")$subset, 3)
})

test("latitude first is refused, however the columns are named", {
  on_globe <- function(names) {
    augfact(s = 1, sites = matrix(1:4, 2, dimnames = list(NULL, names)), lonlat = TRUE, length = 500)
  }
  right <- list(c("lon", "lat"), c("decimalLongitude", "decimalLatitude"), c("station_lon", "station_lat"), c("x", "y"),
                c("LNG", "LAT"), c("lon.y", "lat.y"), c("a", "Latitude"), c("POINT_X", "POINT_Y"))
  for (names in right) {
    stopifnot(on_globe(names)$proven)
    refused(on_globe(rev(names)), "longitude comes first")
  }
  stopifnot(on_globe(c("X1", "X2"))$proven, on_globe(c("coords.x1", "coords.x2"))$proven)
})

test("sites that are in effect independent are warned of", {
  warned(augfact(s = 3, sites = 1000 * places, length = 0.2), "independent")
  warned(augfact(s = 3, sites = unname(50 * places), lonlat = TRUE, length = 0.2), "independent")
})

test("the remedy for samples with a gap in every row is not to leave rows out", {
  gappy <- replace(as.matrix(mtcars[1:11, ]), cbind(1:11, 1:11), NA)
  refused(augfact(s = 3, samples = gappy), '1 \\("mpg"\\)', "not_finite")
  stopifnot(!grepl("complete cases", tryCatch(augfact(s = 3, samples = gappy), error = conditionMessage)))
})

test("reasons advise only what R can do", {
  line <- data.frame(u = c(1, 1, 2, 3))
  reasons <- suppressWarnings(c(
    augfact(endless, 75, time_limit = 0)$reason,
    augfact(field, 1, keep = 1:2)$reason,
    augfact(field, 4, exclude = 1:9)$reason,
    augfact(field, 4, search = "greedy")$reason,
    augfact(~ u, 2, line, keep = 1:2)$reason,
    tryCatch(augfact(~ u + I(2 * u), 3, line), error = conditionMessage),
    tryCatch(augfact(field, 4, control = list(bound = "ddf_r", t = 0)), error = conditionMessage)
  ))
  same(grep("open nodes|the state|nugget|NaN|pointer|augfact_", reasons, value = TRUE), character())
})

test("targets without a criterion that heeds them are warned of", {
  agrees(warned(augfact(field, 4, targets = "A"), "variance"), enumerated(field, 4))
  agrees(augfact(field, 4, targets = "A", criterion = "entropy"), enumerated(field, 4))
})

test("objects that only look like a table are refused with the remedy", {
  refused(augfact(dist(places), 2), "distances")
  refused(augfact(s = 2, sites = structure(stations, class = c("sf", "data.frame")), length = 1), "st_coordinates")
})

test("the collector may run after the package is unloaded", {
  printed <- in_another_process(c(
    "best <- augfact::augfact(diag(3), 2)",
    "folder <- system.file(package = 'augfact')",
    "unloadNamespace('augfact')",
    "library.dynam.unload('augfact', folder)",
    "invisible(gc())",
    "writeLines('alive')"
  ))
  same(printed, "alive")
})
