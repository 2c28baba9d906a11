test("each kernel is its formula", {
  r <- as.matrix(dist(sweep(places, 2, c(0.5, 0.2), "/")))
  kernels <- list(exponential = exp(-r), matern32 = (1 + sqrt(3) * r) * exp(-sqrt(3) * r),
                  matern52 = (1 + sqrt(5) * r + 5 * r^2 / 3) * exp(-sqrt(5) * r), gaussian = exp(-r^2 / 2),
                  spherical = ifelse(r < 1, 1 - 1.5 * r + 0.5 * r^3, 0))
  for (kernel in names(kernels)) {
    best <- augfact(s = 4, sites = ~ east + north, data = stations, kernel = kernel,
                    length = c(north = 0.2, east = 0.5), variance = 2, nugget = 0.1)
    agrees(best, enumerated(2 * kernels[[kernel]] + diag(0.1, 11), 4))
    stopifnot(identical(best$chosen, stations[best$names, ]))
  }
})

test("longitudes wrap round the globe, and spacing is in kilometres", {
  equator <- cbind(c(179.5, -179.5, 170, 178), 0)
  chords <- 2 * 6371.0088 * abs(sinpi(outer(equator[, 1], equator[, 1], "-") / 360))
  on_globe <- function(...) augfact(sites = equator, lonlat = TRUE, kernel = "exponential", length = 500, ...)
  same(subset_entropy(on_globe(s = 2), 1:2), log_det(exp(-chords[1:2, 1:2] / 500)))
  same(on_globe(s = 3, keep = 1, spacing = 120)$subset, c(1, 3, 4))
})

exponential <- function(a, b) exp(-sqrt(outer(a[, 1], b[, 1], "-")^2 + outer(a[, 2], b[, 2], "-")^2) / 0.5)

test("a kernel may be a function", {
  agrees(augfact(s = 4, sites = places, kernel = exponential, nugget = 0.1), enumerated(field + diag(0.1, 11), 4))
  refused(augfact(s = 4, sites = places, kernel = exponential, threads = 2), "one thread")
  refused(augfact(s = 4, sites = places, kernel = function(a, b) 1), "a row for each", "callback")
})

test("an error in a kernel function reaches the caller from inside the library", {
  calls <- 0
  tiring <- function(a, b) if ((calls <<- calls + 1) > 1) stop("worn out") else exponential(a, b)
  same(tryCatch(augfact(s = 4, sites = places, kernel = tiring), error = conditionMessage), "worn out")
})

test("a kernel function serves a problem that is too large to form, and can fail during the run", {
  along <- function(a, b) 0.999^abs(outer(a[, 1], b[, 1], "-"))
  same(augfact(s = 2, sites = 1:3000, kernel = along, keep = 1, search = "greedy")$entropy, log(1 - 0.999^5998))
  running <- FALSE
  failing <- function(a, b) if (running) stop("worn out") else along(a, b)
  said <- tryCatch(augfact(s = 2, sites = 1:3000, kernel = failing, log = function(line) running <<- TRUE),
                   error = conditionMessage)
  same(said, "worn out")
})

test("features and samples are their covariances", {
  agrees(augfact(s = 3, features = field[, 1:5], nugget = 0.01),
         enumerated(tcrossprod(field[, 1:5]) + diag(0.01, 11), 3))
  best <- augfact(s = 4, samples = mtcars)
  agrees(best, enumerated(cov(mtcars), 4))
  same(best$names, names(mtcars)[best$subset])
  agrees(augfact(s = 2, samples = EuStockMarkets), enumerated(cov(EuStockMarkets), 2))
})

test("a formula gives the D-optimal design", {
  best <- augfact(y ~ u, 3, data.frame(u = c(0, 1, 2, 4)))
  same(best$entropy, log(26))
  same(best$chosen$u, c(0, 1, 4))
  same(augfact(~ (a + b)^2 + I(a^2) + I(b^2), 6, expand.grid(a = -1:1, b = -1:1))$entropy, log(256))
})

test("a design takes factors, a prior and constraints", {
  rows <- model.matrix(~ east + region, stations)
  prior <- structure(diag(1:4 / 10), dimnames = list(colnames(rows), colnames(rows)))
  subsets <- Filter(function(subset) sum(stations$cost[subset]) <= 6, combn(11, 3, simplify = FALSE))
  truth <- max(vapply(subsets, function(subset) log_det(prior + crossprod(rows[subset, ])), 0))
  best <- augfact(~ east + region, 3, stations, prior = prior[4:1, 4:1], constraints = constraint(~ cost, upper = 6))
  same(best$entropy, truth)
})

doses <- data.frame(u = seq(-1, 1, 0.5))

test("a run may be repeated", {
  best <- augfact(~ u + I(u^2), 6, doses, repeats = 3)
  same(best$chosen$u, c(-1, -1, 0, 0, 1, 1))
  same(best$entropy, log(32))
  same(subset_entropy(best, c(1, 1, 1, 1, 3, 5)), log(16))
})

test("every repeat counts in keep, exclude, constraints and conflicts", {
  rows <- model.matrix(~ u + I(u^2), doses)
  designs <- asplit(unique(t(apply(expand.grid(rep(list(1:5), 5)), 1, sort))), 1)
  holds <- function(allowed, ...) {
    best <- augfact(~ u + I(u^2), 5, doses, repeats = Inf, ...)
    stopifnot(allowed(best$subset))
    same(best$entropy, max(vapply(Filter(allowed, designs), function(runs) log_det(crossprod(rows[runs, ])), 0)))
  }
  holds(function(runs) sum(runs == 2) >= 2 && !5 %in% runs, keep = c(2, 2), exclude = 5)
  holds(function(runs) sum(doses$u[runs]) <= -2, constraints = constraint(~ u, upper = -2))
  holds(function(runs) !all(c(1, 5) %in% runs), conflicts = list(c(1, 5)))
})

test("bad sources are refused, naming the place", {
  refused(augfact(s = 2, sites = places), "need a length")
  refused(augfact(s = 2, sites = places, length = -1), "length")
  refused(augfact(s = 2, sites = places, length = 1, kernel = "cubic"), "matern52")
  refused(augfact(s = 1, sites = cbind(0, c(0, 95)), length = 1, lonlat = TRUE), "site 2.*95")
  refused(augfact(s = 1, sites = cbind(lat = 1, lon = 2), length = 1, lonlat = TRUE), "longitude comes first")
  refused(augfact(~ u, 2, data.frame(u = c(1, NA, 3))), 'row 2, column 2 \\("u"\\)', "not_finite")
  refused(augfact(~ u + I(2 * u), 3, doses), 'column [23] \\("(u|I\\(2 \\* u\\))"\\)', "rank")
  refused(augfact(~ u, 2), "needs data")
  refused(augfact(~ u, 2, doses, prior = diag(3)), "2 are needed")
})
