# Runs every file of cases/, or those that match AUGFACT_R_CASES, and reports all the failures.

library(augfact)

failures <- character()

test <- function(fact, code) {
  problem <- tryCatch(eval(substitute(code), new.env(parent = parent.frame())), error = identity, warning = identity)
  failed <- inherits(problem, c("error", "warning"))
  if (failed) failures <<- c(failures, paste0(fact, ": ", conditionMessage(problem)))
  cat(if (failed) "FAILED" else "ok", fact, "\n")
}

same <- function(actual, expected) {
  agreement <- all.equal(expected, actual, tolerance = 1e-8, check.attributes = FALSE)
  if (!isTRUE(agreement)) {
    stop(deparse1(substitute(actual)), " is ", toString(actual, width = 80), ", not ", toString(expected))
  }
}

refused <- function(code, pattern, kind = "argument") {
  error <- tryCatch(code, augfact_error = identity)
  if (!inherits(error, "augfact_error")) stop("this was accepted: ", deparse1(substitute(code)))
  if (!grepl(pattern, conditionMessage(error)) || error$code != kind) stop(error$code, ": ", conditionMessage(error))
}

# The value of `code`, which must give one warning.
warned <- function(code, pattern) {
  said <- character()
  value <- withCallingHandlers(code, augfact_warning = function(warning) {
    said <<- c(said, conditionMessage(warning))
    invokeRestart("muffleWarning")
  })
  if (length(said) != 1 || !grepl(pattern, said)) stop(deparse1(substitute(code)), " warned of: ", toString(said))
  value
}

# What another R process prints, which must end well.
in_another_process <- function(lines, flags = character()) {
  printed <- system2(file.path(R.home("bin"), "R"), c("--vanilla", "--no-echo", flags), input = lines, stdout = TRUE,
                     stderr = TRUE, env = "R_TESTS=")
  stopifnot(is.null(attr(printed, "status")))
  printed
}

log_det <- function(matrix) as.numeric(determinant(matrix)$modulus)

# The best subset by enumeration, among those that are `allowed`.
enumerated <- function(covariance, s, allowed = function(subset) TRUE) {
  subsets <- Filter(allowed, utils::combn(nrow(covariance), s, simplify = FALSE))
  entropies <- vapply(subsets, function(subset) log_det(covariance[subset, subset, drop = FALSE]), 0)
  list(subset = subsets[[which.max(entropies)]], entropy = max(entropies))
}

# The variance of the best linear unbiased prediction of each variable, from readings of those `at`.
kriging <- function(covariance, at, noise = 0, trend = matrix(0, nrow(covariance), 0)) {
  if (length(at) == 0) return(diag(covariance))
  terms <- trend[at, , drop = FALSE]
  system <- rbind(cbind(covariance[at, at] + diag(noise, length(at)), terms), cbind(t(terms), diag(0, ncol(trend))))
  right <- rbind(covariance[at, , drop = FALSE], t(trend))
  diag(covariance) - colSums(right * solve(system, right))
}

# A result is proven, and as good as the best of `subsets`. Ties are allowed.
is_best_of <- function(result, subsets, value) {
  stopifnot(result$proven, list(unname(result$subset)) %in% subsets)
  best <- max(vapply(subsets, value, 0))
  same(result$value, value(unname(result$subset)))
  stopifnot(result$value >= best - 1e-6, result$upper >= best - 1e-10)
}

subsets_of <- function(items, sizes) unlist(lapply(sizes, combn, x = items, simplify = FALSE), recursive = FALSE)

agrees <- function(result, truth) {
  stopifnot(result$proven, result$upper >= truth$entropy - 1e-10)
  same(result$subset, truth$subset)
  same(result$entropy, truth$entropy)
}

set.seed(1)
stations <- data.frame(east = runif(11), north = runif(11), cost = c(4, 1, 2, 5, 1, 3, 6, 2, 1, 4, 3),
                       region = rep_len(c("hill", "coast", "plain"), 11), row.names = LETTERS[1:11])
places <- as.matrix(stations[c("east", "north")])
distances <- as.matrix(dist(places))
field <- exp(-distances / 0.5)

# With s = 75, no test will see the end of its proof.
endless <- cor(matrix(rnorm(160 * 150), 160))

for (file in list.files("cases", Sys.getenv("AUGFACT_R_CASES"), full.names = TRUE)) source(file, local = new.env())
writeLines(failures)
stopifnot(length(failures) == 0)
