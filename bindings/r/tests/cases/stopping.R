is_partial <- function(result, outcome) {
  stopifnot(result$outcome == outcome, !result$proven, result$upper > result$entropy)
  same(result$entropy, log_det(endless[result$subset, result$subset]))
  same(result$efficiency, exp(-result$gap / 75))
}

# The limit ends only a test that has already failed.
long_run <- function(...) augfact(endless, 75, time_limit = 120, control = list(incumbent = 1:75), ...)

test("a limit is an outcome", {
  is_partial(augfact(endless, 75, time_limit = 0, control = list(incumbent = 1:75)), "time_limit")
})

test("progress can stop a run", {
  stopped <- long_run(progress = function(lower, upper, steps) is.finite(lower) && lower <= upper && steps >= 0)
  is_partial(stopped, "interrupted")
  stopifnot(nrow(stopped$history) >= 2)
})

test("an interrupt stops a run, and leaves its result", {
  sent <- FALSE
  press <- function(line) if (!sent) sent <<- tools::pskill(Sys.getpid(), tools::SIGINT)
  same(tryCatch(long_run(log = press), interrupt = function(signal) "caught"), "caught")
  is_partial(last_result(), "interrupted")
})

test("an error in a callback stops the run and reaches the caller", {
  fail <- function(...) stop(errorCondition("mine", class = "own"))
  same(tryCatch(long_run(progress = fail), own = conditionMessage), "mine")
  is_partial(last_result(), "interrupted")
  same(tryCatch(long_run(log = fail), own = conditionMessage), "mine")
})

test("a callback may solve another problem", {
  inner <- NULL
  outer <- long_run(progress = function(...) is.list(inner <<- augfact(field, 4)))
  agrees(inner, enumerated(field, 4))
  is_partial(outer, "interrupted")
})

test("a refused call leaves no result", {
  refused(augfact(field, 0), "^s")
  stopifnot(is.null(last_result()))
})

test("only the log prints", {
  stopifnot(length(capture.output(best <- augfact(field, 4))) == 0)
  stopifnot(length(capture.output(best <- augfact(field, 4, log = TRUE))) >= 2)
})

test("an interactive run with no limit says that it is working, and how to stop it", {
  # The callback waits past the first notice, which is brought forward, and stops the run at its next call.
  script <- c(
    "assignInNamespace('first_notice', 0.2, 'augfact')",
    "set.seed(1)",
    "endless <- cor(matrix(rnorm(160 * 150), 160))",
    "waiting <- function() { calls <- 0; function(...) { Sys.sleep(0.2); (calls <<- calls + 1) > 1 } }",
    "limited <- augfact::augfact(endless, 75, time_limit = 100, progress = waiting())",
    "message('limit ', 'lifted')",
    "unlimited <- augfact::augfact(endless, 75, progress = waiting())"
  )
  printed <- in_another_process(script, c("--interactive", "--no-readline"))
  stopifnot(grep("Still working", printed)[1] > grep("limit lifted", printed))
  same(length(grep("Ctrl-C.*last_result", printed)), 1)
  same(grep("Still working", in_another_process(script)), integer())
})
