# The solver's options.

# How each that is one number in C is checked.
option_checks <- list(
  time_limit = function(...) one_number(...),
  threads = function(...) whole_number(..., most = 256),
  tolerance = function(...) one_number(...),
  node_limit = function(...) whole_number(...),
  iteration_limit = function(...) whole_number(...),
  seed = function(...) whole_number(..., most = 2^53),
  heuristics = function(...) one_flag(...),
  lower = function(...) one_number(...),
  bound = function(...) code_of("BOUND", ...),
  block_size = function(...) whole_number(...),
  t = function(...) one_number(...),
  method = function(...) code_of("METHOD", ...)
)

set_options <- function(solver, time_limit, threads, control, problem) {
  known <- c(setdiff(names(option_checks), c("time_limit", "threads")), "incumbent")
  if (length(control) > 0 && (!is.list(control) || is.null(names(control)))) refuse("control must be a named list")
  for (name in names(control)) one_of(name, known, paste0("the name ", quoted(name), " in control"))
  options <- Filter(Negate(is.null), c(list(time_limit = time_limit, threads = threads), control))
  for (name in setdiff(names(options), "incumbent")) {
    checked(.Call(C_set_number, solver, name, option_checks[[name]](options[[name]], name)))
  }
  if (problem$kind == "kernel" && (threads %||% 1) != 1) refuse("R has one thread, so a kernel function needs one")
}

set_incumbent <- function(solver, incumbent, problem, s, glossary) {
  if (is.null(incumbent)) return()
  incumbent <- positions(incumbent, problem$choices, "incumbent", counted = !is.null(problem$model[["repeats"]]))
  if (length(incumbent) > s || (length(incumbent) < s && !problem$model$at_most)) {
    refuse("incumbent must pick ", if (problem$model$at_most) "at most ", s, " candidates, not ", length(incumbent))
  }
  checked(.Call(C_set_incumbent, solver, candidates_at(incumbent, problem, "incumbent")), glossary)
}

line_writer <- function(log, glossary) {
  write <- if (is.function(log)) log else if (one_flag(log %||% FALSE, "log, unless it is a function,")) print_line
  if (!is.null(write)) function(line) write(translated(line, glossary))
}

print_line <- function(line) {
  writeLines(line)
  utils::flush.console()
}

# Seconds before an interactive run says that it is working. The wait doubles after each notice.
first_notice <- 3

# A function of the seconds so far and the bounds, which tells someone who waits for a run with no limit how to end it.
notice_writer <- function(time_limit, control) {
  limits <- c(time_limit, control[["node_limit"]], control[["iteration_limit"]])
  due <- if (interactive() && !any(is.finite(limits))) first_notice else Inf
  function(seconds, lower, upper) {
    if (seconds < due) return()
    gap <- if (is.finite(upper - lower)) paste0(", with a gap of ", format(upper - lower, digits = 3))
    message("Still working after ", round(seconds), " s", gap, ".")
    if (due == first_notice) {
      message("A proof can take very long. Press Ctrl-C (Esc in RStudio) to stop, and last_result() gives the best so ",
              "far. Or set time_limit.")
    }
    due <<- 2 * seconds
  }
}
