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

set_options <- function(solver, time_limit, threads, control, problem, s) {
  known <- c(setdiff(names(option_checks), c("time_limit", "threads")), "incumbent")
  if (length(control) > 0 && (!is.list(control) || is.null(names(control)))) refuse("control must be a named list")
  for (name in names(control)) one_of(name, known, paste0("the name ", quoted(name), " in control"))
  options <- Filter(Negate(is.null), c(list(time_limit = time_limit, threads = threads), control))
  for (name in setdiff(names(options), "incumbent")) {
    checked(.Call(C_set_number, solver, name, option_checks[[name]](options[[name]], name)))
  }
  if (problem$kind == "kernel" && (threads %||% 1) != 1) refuse("R has one thread, so a kernel function needs one")
  if (!is.null(options[["incumbent"]])) {
    incumbent <- positions(options[["incumbent"]], problem, "incumbent", counted = problem$repeats > 1)
    if (length(incumbent) != s) refuse("incumbent must pick ", s, " candidates, not ", length(incumbent))
    checked(.Call(C_set_incumbent, solver, first_copies(incumbent, problem, "incumbent")))
  }
}

line_writer <- function(log, glossary) {
  write <- if (is.function(log)) log else if (one_flag(log %||% FALSE, "log, unless it is a function,")) print_line
  if (!is.null(write)) function(line) write(translated(line, glossary))
}

print_line <- function(line) {
  writeLines(line)
  utils::flush.console()
}
