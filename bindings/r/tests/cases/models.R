# Models of a covariance, against enumeration of the plain definitions.

on_sites <- function(s, ...) {
  augfact(s = s, sites = ~ east + north, data = stations, kernel = "exponential", length = 0.5, ...)
}
given <- function(covariance, known) {
  covariance - covariance[, known, drop = FALSE] %*% solve(covariance[known, known], covariance[known, , drop = FALSE])
}

wells <- data.frame(north = c(0.1, 0.9), depth = c("deep", "shallow"), east = c(0.5, 0.2), error = c(0.1, 0.3))
homes <- data.frame(east = c(0.1, 0.4, 0.9), north = c(0.8, 0.3, 0.5), people = c(5, 0, 2),
                    row.names = c("x", "y", "z"))
everywhere <- rbind(places, as.matrix(wells[colnames(places)]), as.matrix(homes[colnames(places)]))
wide <- exp(-as.matrix(dist(everywhere)) / 0.5)

test("each criterion is its definition", {
  triples <- subsets_of(1:11, 3)
  is_best_of(augfact(field, 3, criterion = "variance"), triples, function(x) -log(mean(kriging(field, x))))
  is_best_of(augfact(field, 3, criterion = "inverse_trace"), triples, function(x) -log(sum(diag(solve(field[x, x])))))
  is_best_of(augfact(field, 3, criterion = "mutual"), triples,
             function(x) log_det(field[x, x]) + log_det(field[-x, -x]) - log_det(field))
})

test("observed variables are no candidates, and positions stay those of the matrix", {
  left <- given(field, c(1, 4))
  allowed <- Filter(function(x) sum(stations$cost[x]) <= 6 && 5 %in% x && !9 %in% x && !all(2:3 %in% x),
                    subsets_of(c(2:3, 5:11), 3))
  for (cost in list(~ cost, replace(stations$cost, 1, NA), stations$cost[-c(1, 4)])) {
    best <- augfact(field, 3, stations, observed = c("A", "D"), keep = 5, exclude = c("A", "I"), conflicts = list(2:3),
                    constraints = constraint(cost, upper = 6))
    is_best_of(best, allowed, function(x) log_det(left[x, x]))
  }
  same(best$names, LETTERS[best$subset])
  same(subset_value(best, c("B", "K")), log_det(left[c(2, 11), c(2, 11)]))
  same(on_sites(3, observed = ~ cost > 4)$value, augfact(field, 3, observed = c(4, 7))$value)
  refused(augfact(field, 3, observed = "A", keep = "A"), "observed")
  refused(augfact(field, 3, observed = "A", keep = "C", exclude = "C"), '3 \\("C"\\)')
})

test("observed sites and targets are data frames, with their noise and weights", {
  left <- function(x) kriging(wide, c(12:13, x), c(wells$error, stations$cost[x] / 10), cbind(1, everywhere))[14:16]
  for (trend in list("linear", ~ poly(east, 1) + north, function(sites) cbind(1, scale(sites)))) {
    best <- on_sites(3, criterion = "variance", observed = wells, observed_noise = ~ error, noise = ~ cost / 10,
                     targets = homes, weights = ~ people, trend = trend)
    is_best_of(best, subsets_of(1:11, 3), function(x) -log(weighted.mean(left(x), homes$people)))
  }
  same(best$variance, weighted.mean(left(best$subset), homes$people))
  same(subset_variances(best), left(best$subset))
  same(names(subset_variances(best)), c("x", "y", "z"))
})

test("a kernel function takes the same roles", {
  exponential <- function(a, b) exp(-sqrt(outer(a[, 1], b[, 1], "-")^2 + outer(a[, 2], b[, 2], "-")^2) / 0.5)
  best <- augfact(s = 2, sites = places, kernel = exponential, criterion = "variance", observed = wells,
                  targets = homes, weights = c(z = 2, x = 5, y = 0), trend = "constant")
  is_best_of(best, subsets_of(1:11, 2),
             function(x) -log(weighted.mean(kriging(wide, c(12:13, x), 0, matrix(1, 16))[14:16], homes$people)))
})

test("a further site at a candidate is that variable, nugget included", {
  best <- on_sites(2, nugget = 0.2, criterion = "variance", observed = stations[c(3, 7), ])
  is_best_of(best, subsets_of(c(1:2, 4:6, 8:11), 2), function(x) -log(mean(kriging(field + diag(0.2, 11), c(3, 7, x)))))
})

test("mutual information withdraws a site that is observed exactly", {
  left <- given(field, 3)
  value <- function(x) log_det(left[x, x]) + log_det(left[-c(3, x), -c(3, x)]) - log_det(left[-3, -3])
  is_best_of(on_sites(2, criterion = "mutual", observed = stations[3, ]), subsets_of(c(1:2, 4:11), 2), value)
  mixed <- function(keep) {
    on_sites(2, criterion = "mutual", observed = stations[3:4, ], observed_noise = c(0, 0.5), noise = 0, keep = keep)
  }
  stopifnot(mixed("D")$proven)
  refused(mixed("C"), "observed")
})

test("noise for the candidates alone is warned of", {
  best <- warned(augfact(field, 2, observed = "A", noise = stations$cost), "taken as exact")
  same(best$value, augfact(field, 2, observed = "A", noise = stations$cost, observed_noise = 0)$value)
})

test("a design refuses exact runs, and more runs than rows", {
  refused(augfact(~ east, 2, stations, noise = 0), "above 0")
  refused(augfact(~ east, 12, stations), "or allow repeats")
})

test("a network to be scored is a data frame", {
  best <- on_sites(2, criterion = "variance", noise = 0.1, trend = ~ east)
  same(subset_variances(best, homes), kriging(wide, 14:16, 0.1, cbind(1, everywhere[, 1]))[1:11])
  same(subset_value(best, as.data.frame(best)), best$value)
  same(subset_value(best, homes[1, ]), -Inf)
  same(subset_value(on_sites(2), wells), log_det(wide[12:13, 12:13]))
  mutual <- on_sites(2, criterion = "mutual")
  same(subset_value(mutual, as.data.frame(mutual)), mutual$value)
  refused(subset_value(mutual, wells), "among the candidates")
  refused(subset_value(on_sites(2, noise = stations$cost), wells), "noise")
})

test("a budget decides how many, among noisy readings that may repeat", {
  offer <- stations[1:5, ]
  counts <- asplit(as.matrix(expand.grid(0:2, 0:1, 0:2, 0:1, 0:2)), 1)
  allowed <- Filter(function(x) length(x) <= 4 && sum(offer$cost[x]) <= 5, lapply(counts, rep, x = 1:5))
  best <- augfact(field[1:5, 1:5], 4, offer, noise = ~ 1 / cost, repeats = c(2, 1, 2, 1, 2), at_most = TRUE,
                  constraints = constraint(~ cost, upper = 5), control = list(incumbent = "B"))
  is_best_of(best, allowed, function(x) log_det(diag(length(x)) + field[x, x] * sqrt(tcrossprod(offer$cost[x]))))
})

test("a budget that buys nothing gives the empty subset", {
  best <- augfact(field, 3, stations, criterion = "variance", at_most = TRUE,
                  constraints = constraint(~ cost, upper = 0.5))
  stopifnot(best$proven, length(best$subset) == 0)
  same(best$variance, 1)
})

test("groups are chosen whole, and may be a list or a column", {
  members <- split(1:11, stations$region)
  value <- function(x) -log(mean(kriging(field, unlist(members[x]), stations$cost[unlist(members[x])])))
  for (groups in list(~ region, stations$region, lapply(members, function(x) LETTERS[x]))) {
    best <- augfact(field, 2, stations, criterion = "variance", groups = groups, noise = stations$cost)
    is_best_of(best, subsets_of(1:3, 2), value)
  }
  same(best$names, names(members)[best$subset])
  stopifnot(setequal(best$chosen$region, best$names))
  within <- function(cost) {
    augfact(field, 2, stations, criterion = "variance", groups = ~ region, noise = ~ cost,
            constraints = constraint(cost, upper = 19))
  }
  is_best_of(within(~ tapply(cost, region, sum)), list(c(1L, 3L)), value)
  refused(within(~ cost), "each group")
  warned(within(c(7, 18, 7)), "by position")
  warned(augfact(field, 2, stations, groups = ~ region), "units")
})

test("two kinds of sensor read one variable", {
  sensors <- list(cheap_A = "A", good_A = "A", cheap_B = "B", good_B = "B")
  noise <- c(1, 0.1, 1, 0.1)
  cost <- c(1, 3, 1, 3)
  best <- augfact(field, 4, groups = sensors, noise = noise, criterion = "variance", targets = LETTERS[1:11],
                  at_most = TRUE, conflicts = list(1:2, 3:4), constraints = constraint(cost, upper = 5))
  allowed <- list(1L, 2L, 3L, 4L, c(1L, 3L), c(1L, 4L), 2:3)
  is_best_of(best, allowed, function(x) -log(mean(kriging(field, c(1, 1, 2, 2)[x], noise[x]))))
})

test("spacing is kept from observed sites too", {
  clear <- function(x) min(dist(everywhere[c(12:13, x), ])) >= 0.4
  left <- given(wide, 12:13)
  uneven <- function(x) log_det(diag(2) + left[x, x] * tcrossprod(stations$cost[x]^2))
  pairs <- subsets_of(1:11, 2)
  stopifnot(!clear(pairs[[which.max(vapply(pairs, uneven, 0))]]))
  is_best_of(on_sites(2, observed = wells, observed_noise = 0, noise = ~ cost^-4, spacing = 0.4),
             Filter(clear, pairs), uneven)
})

test("bad models are refused, naming the place", {
  refused(augfact(field, 2, criterion = "A"), "inverse_trace")
  refused(augfact(field, 2, observed = wells), "must name variables")
  refused(augfact(field, 2, noise = replace(stations$cost, 3, NA)), '3 \\("C"\\)', "not_finite")
  refused(augfact(field, 2, observed = "A", noise = replace(stations$cost, 3, -1)), '3 \\("C"\\)')
  refused(augfact(field, 2, noise = c(A = 1)), "11 are needed")
  refused(augfact(field, 2, criterion = "variance", weights = 0), "weight")
  refused(augfact(field, 2, repeats = 2), "nois")
  refused(augfact(field, 2, groups = list(a = 1:2, b = integer())), '2 \\("b"\\)')
  refused(augfact(field, 2, trend = "linear"), "needs sites")
  refused(on_sites(2, observed = c(0.5, 0.5)), "positions or values")
  refused(on_sites(2, observed = wells["east"]), 'no column "north"')
  refused(on_sites(2, observed = replace(wells, "east", NA_real_)), 'row 1, column 1 \\("east"\\)', "not_finite")
  refused(on_sites(4, criterion = "variance", trend = ~ east + I(2 * east)), "east", "rank")
  refused(on_sites(2, criterion = "variance", trend = ~ cost, observed = transform(stations[1, ], cost = 0)), '"cost"')
  refused(augfact(s = 1, sites = cbind(1:2, 3:4), length = 500, lonlat = TRUE, observed = cbind(0, 95)), "observed.*95")
})
