free <- enumerated(field, 4)

# Also requires that the constraint changes the answer.
binds <- function(result, allowed) {
  stopifnot(!allowed(free$subset))
  agrees(result, enumerated(field, 4, allowed))
}

test("a budget may be a vector, a formula, or named in any order", {
  cheap <- function(subset) sum(stations$cost[subset]) <= 7
  binds(augfact(field, 4, constraints = constraint(stations$cost, upper = 7)), cheap)
  binds(augfact(field, 4, stations, constraints = list(constraint(~ cost, upper = 7))), cheap)
  binds(augfact(field, 4, constraints = constraint(rev(setNames(stations$cost, LETTERS[1:11])), upper = 7)), cheap)
  binds(augfact(field, 4, constraints = constraint(tapply(-stations$cost, LETTERS[1:11], sum), lower = -7)), cheap)
})

test("a quota may be a mask, a factor or a matrix", {
  three <- function(subset) sum(stations$region[subset] == "plain") == 3
  binds(augfact(field, 4, stations, constraints = constraint(~ region == "plain", 3, 3)), three)
  binds(augfact(field, 4, stations, constraints = constraint(~ region, lower = c(plain = 3))), three)
  rows <- rbind(stations$region == "plain", stations$cost)
  binds(augfact(field, 4, constraints = constraint(rows, lower = c(3, 0), upper = c(3, 100))), three)
})

test("conflicts may be names or positions", {
  pair <- free$subset[1:2]
  apart <- function(subset) !all(pair %in% subset)
  binds(augfact(field, 4, conflicts = list(LETTERS[pair], pair)), apart)
  binds(augfact(field, 4, conflicts = rbind(pair)), apart)
  binds(augfact(field, 4, conflicts = data.frame(a = factor(LETTERS[pair[1]]), b = pair[2])), apart)
})

test("spacing holds, but for sites that are kept", {
  uneven <- field * tcrossprod(stations$cost)
  least <- function(subset) min(dist(places[subset, ]))
  stopifnot(least(enumerated(uneven, 4)$subset) < 0.35)
  agrees(augfact(uneven, 4, sites = places[11:1, ], spacing = 0.35),
         enumerated(uneven, 4, function(x) least(x) >= 0.35))
  close <- which(distances == min(dist(places)), arr.ind = TRUE)[1, ]
  stopifnot(all(close %in% augfact(field, 3, sites = places, spacing = 0.3, keep = close)$subset))
})

test("constraints that nothing meets give a warning that names the cause", {
  budget <- list(spread = constraint(~ region, upper = 3), budget = constraint(~ cost, upper = 2))
  said <- tryCatch(augfact(field, 4, stations, constraints = budget), warning = conditionMessage)
  stopifnot(grepl('row 4 ("budget")', said, fixed = TRUE))
  stopifnot(last_result()$outcome == "infeasible", length(last_result()$subset) == 0, !last_result()$proven)
})

test("bad constraints are refused", {
  with_row <- function(...) augfact(field, 4, stations, constraints = constraint(...))
  refused(with_row(setNames(stations$cost, c("a", LETTERS[2:11])), upper = 7), '"a"')
  refused(with_row(1:3, upper = 7), "11 are needed")
  refused(with_row(c(NA, 2:11), upper = 7), "row 1", "not_finite")
  refused(with_row(~ cost), "lower, upper or both")
  refused(with_row(~ cost, upper = NA), "not NA")
  refused(with_row(~ cost, 3, 2), "lower above upper")
  refused(with_row(~ region, lower = c(moon = 1)), "moon")
  refused(with_row(~ region, lower = 1:2), "3 rows")
  refused(augfact(field, 4, constraints = list(1:11)), "constraint\\(\\)")
  refused(augfact(field, 4, conflicts = 1:2), "pairs")
  refused(augfact(field, 4, conflicts = list(c(2, 2))), "itself")
  refused(augfact(field, 4, spacing = 1), "needs sites")
})
