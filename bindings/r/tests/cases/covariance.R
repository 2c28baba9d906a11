test("the package and the library have one version", {
  same(as.character(packageVersion("augfact")), .Call(augfact:::C_version))
})

test("every bound proves the subset that enumeration finds", {
  truth <- enumerated(field, 4)
  for (bound in tolower(sub("BOUND_", "", grep("^BOUND_", names(.Call(augfact:::C_codes)), value = TRUE)))) {
    agrees(augfact(field, 4, control = list(bound = bound, heuristics = FALSE)), truth)
  }
  agrees(augfact(field, 4, threads = 2, control = list(method = "frank_wolfe", seed = 3, tolerance = NULL)), truth)
})

test("names go in and come out", {
  best <- augfact(field, 4, keep = "B", exclude = c("F", "G"))
  agrees(best, enumerated(field, 4, function(subset) 2 %in% subset && !any(6:7 %in% subset)))
  stopifnot(identical(best$names, LETTERS[best$subset]), identical(names(best$subset), best$names))
  same(augfact(field, 4, keep = factor("B"), exclude = 1:11 %in% 6:7)$subset, best$subset)
  stopifnot(is.null(augfact(unname(field), 4)$names))
})

test("frames, integers and columns in another order give the same matrix", {
  agrees(augfact(as.data.frame(field), 4), enumerated(field, 4))
  agrees(augfact(field[, 11:1], 4), enumerated(field, 4))
  same(augfact(diag(c(1L, 5L, 3L)), 2)$subset, 2:3)
  same(augfact(data.frame(field, row.names = NULL)[3:4, 3:4], 2)$names, c("C", "D"))
  same(augfact(data.frame(X7 = 1:0, X9 = 0:1, row.names = c(7, 9)), 2)$names, c("7", "9"))
  same(augfact(matrix(2), 1)$entropy, log(2))
  agrees(augfact(field, 4, nugget = 0.5), enumerated(field + diag(0.5, 11), 4))
})

test("data is matched to the covariance by row name", {
  best <- augfact(field, 4, data = stations[11:1, ])
  stopifnot(identical(best$chosen, stations[best$names, ]))
})

test("a search gives a subset and claims no proof", {
  found <- augfact(field, 4, search = "greedy")
  stopifnot(!found$proven, found$upper == Inf, found$outcome == "done")
  same(found$entropy, log_det(field[found$subset, found$subset]))
  truth <- enumerated(field, 4)
  same(augfact(field, 4, search = "local", control = list(incumbent = LETTERS[truth$subset]))$subset, truth$subset)
})

test("another subset can be evaluated, after the result was saved", {
  best <- unserialize(serialize(augfact(field, 4), NULL))
  same(subset_entropy(best, c("K", "A")), log_det(field[c(1, 11), c(1, 11)]))
  refused(subset_entropy(best, c(1, 1)), '1 \\("A"\\)')
})

test("the library's messages count from 1", {
  refused(augfact(replace(diag(3), cbind(3, 2), 0.5), 1), "\\((2,3|3,2)\\)", "not_symmetric")
  lopsided <- replace(field, cbind(11, 2), 0.9)
  refused(augfact(lopsided, 1), '11 \\("K"\\)', "not_symmetric")
  accented <- structure(lopsided, dimnames = list(paste0("\u00e9", 1:11), NULL))
  refused(augfact(accented, 1), '11 \\(".+11"\\)', "not_symmetric")
})

test("a bad covariance is refused, naming the place", {
  refused(augfact(replace(field, cbind(2, 3), NA), 2), 'row 2 \\("B"\\), column 3 \\("C"\\)', "not_finite")
  refused(augfact(stations, 2), 'column 4 \\("region"\\)')
  refused(augfact(places, 2), "square")
  refused(augfact(field + 0i, 2), "real numbers")
  refused(augfact(list(1), 1), "matrix")
  refused(augfact(matrix(2, 2, 2), 2), "rank", "rank")
})

test("bad arguments are refused", {
  for (s in list(0, 12, 2.5, NA, "2", 1:2, Inf)) refused(augfact(field, s), "^s")
  refused(augfact(field, 2, keep = "Z"), '"Z"')
  refused(augfact(field, 2, keep = 0), "from 1 to 11")
  refused(augfact(field, 2, keep = c(TRUE, FALSE)), "11 are needed")
  refused(augfact(field, 2, keep = "A", exclude = 1), '1 \\("A"\\)')
  refused(augfact(field, 2, kernel = "gaussian"), "does not apply")
  refused(augfact(field, 2, features = places), "only one")
  refused(augfact(s = 2), "give a covariance")
  refused(augfact(field, 2, time_limit = -1), "negative")
  refused(augfact(field, 2, control = list(colour = 1)), "colour")
  refused(augfact(field, 2, control = list(bound = "best")), "linx")
  refused(augfact(field, 2, control = list(incumbent = 1)), "incumbent")
  twins <- structure(diag(2), dimnames = list(c("a", "a"), NULL))
  refused(augfact(twins, 1, keep = "a"), "more than one")
})
