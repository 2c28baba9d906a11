# The roles of a problem's variables. The user chooses among its `choices`, a set: the variables, or groups of them.
# `candidates` are the positions of those that are on offer, and `model` has the roles as the library takes them.

design_criteria <- c(D = "entropy", A = "inverse_trace", I = "variance")

with_roles <- function(problem, given) {
  problem$model <- list(criterion = criterion_of(given[["criterion"]] %||% "entropy", problem),
                        at_most = one_flag(given[["at_most"]] %||% FALSE, "at_most"))
  problem <- with_trend(problem, given[["trend"]])

  observed <- role_of(given[["observed"]], problem, "observed")
  problem <- observed$problem
  problem$model$observed <- observed$variables
  problem$model$observed_noise <- role_numbers(given[["observed_noise"]], observed, "observed_noise")

  if (is.null(given[["groups"]])) {
    withdrawn <- c(observed$named, known_sites(problem, observed, given[["noise"]]))
    problem <- with_single_readings(problem, setdiff(seq_len(problem$n), withdrawn))
  } else {
    problem <- with_groups(problem, given[["groups"]])
  }
  problem$noise <- given[["noise"]]
  problem$model$noise <- reading_noise(given[["noise"]], problem)
  problem$model$repeats <- candidate_repeats(given[["repeats"]], problem)
  if (is.null(given[["criterion"]]) && any(c("targets", "weights") %in% names(given))) {
    warn("targets and weights play no part in the default criterion, the entropy. Give criterion = \"variance\" to ",
         "choose for them, or \"entropy\" to have them only in the figures")
  }
  with_targets(problem, given[["targets"]], given[["weights"]])
}

criterion_of <- function(name, problem) {
  letters <- if (problem$kind == "design") design_criteria
  one_of(name, c(names(letters), names(codes_of("CRITERION"))), "criterion")
  if (name %in% names(letters)) letters[[name]] else name
}

# The `variables` that `value` gives a role, and the `problem`, which may have gained them. They are a `part` of a
# `set`: of the problem's own variables, which are then `named`, or of the rows of a table.
role_of <- function(value, problem, what) {
  value <- evaluated(value, problem, what)
  if (NROW(value) == 0) return(list(problem = problem))
  if (is_table(value)) {
    role <- with_further(problem, value, what)
    role$set <- row_set(value)
    role$part <- seq_len(nrow(value))
    return(role)
  }
  if (is.numeric(value) && takes_further(problem)) {
    refuse(what, " could be positions or values: give further rows as a data frame or a matrix, and rows of data by ",
           "name or as a logical vector")
  }
  named <- positions(value, problem, what)
  list(problem = problem, variables = named, named = named, set = problem, part = named)
}

role_numbers <- function(value, role, what) {
  if (!is.null(value) && is.null(role[["set"]]) && length(value) > 1 && !is_formula(value)) {
    refuse(what, " has ", length(value), " entries, but nothing is observed")
  }
  if (length(role[["variables"]]) > 0) numbers_for(value, role$set, role$part, what)
}

# A further site that is observed stays a candidate, unless a second exact reading would make the criterion singular.
known_sites <- function(problem, observed, noise) {
  if (problem$model$criterion != "mutual" || !is.null(observed[["named"]])) return(NULL)
  exact <- observed[["variables"]][(problem$model[["observed_noise"]] %||% 0) == 0]
  exact <- exact[exact <= problem$n]
  if (is.null(noise) || length(exact) == 0) return(exact)
  exact[numbers_for(noise, problem, seq_len(problem$n), "noise")[exact] == 0]
}

with_single_readings <- function(problem, candidates) {
  if (length(candidates) == 0) refuse("every candidate is observed, so there is nothing to choose")
  problem$choices <- problem[intersect(c("n", "labels", "data", "reordered"), names(problem))]
  problem$candidates <- candidates
  problem$model$readings <- candidates
  problem
}

with_groups <- function(problem, groups) {
  groups <- evaluated(groups, problem, "groups")
  reordered <- NULL
  if (is.list(groups) && !is_table(groups)) {
    members <- lapply(groups, positions, problem, "groups")
  } else if (is.atomic(groups) && !is_table(groups)) {
    groups <- aligned(groups, problem, "groups")
    members <- split(seq_len(problem$n), groups, drop = TRUE)
    if (is.unsorted(vapply(members, min, 0L))) reordered <- "data"
  } else {
    refuse("groups must be a list of each group's members, or say for each row which group it is in")
  }
  if (length(members) == 0) refuse("groups must not be empty")
  problem$choices <- list(n = length(members), labels = names(members), data = problem$data, members = members,
                          reordered = reordered)
  problem$candidates <- seq_along(members)
  problem$model$readings <- unlist(members, use.names = FALSE)
  problem$model$starts <- cumsum(c(1L, unname(lengths(members))))
  problem
}

reading_noise <- function(noise, problem) {
  if (is.null(noise)) return(NULL)
  groups <- problem$choices
  readings <- problem$model$readings
  if (is.null(groups[["members"]])) return(numbers_for(noise, problem, readings, "noise"))
  if (is_for_each_group(noise, problem)) {
    return(rep(numbers_for(noise, groups, problem$candidates, "noise"), lengths(groups$members)))
  }
  read <- sort(unique(readings))
  numbers_for(noise, problem, read, "noise")[match(readings, read)]
}

is_for_each_group <- function(noise, problem) {
  groups <- problem$choices
  if (is_formula(noise) || length(noise) != groups$n) return(FALSE)
  if (groups$n != problem$n || groups$n == 1) return(TRUE)
  if (is.null(names(noise))) refuse("noise could be for each group or for each variable: give it their names")
  setequal(names(noise), groups$labels)
}

# NULL where each may be chosen once.
candidate_repeats <- function(repeats, problem) {
  most <- numbers_for(repeats, problem$choices, problem$candidates, "repeats", finite = FALSE)
  if (all(most == 1)) return(NULL)
  wrong <- most != round(most) | most < 1
  if (any(wrong)) refuse("repeats must be whole numbers of at least 1, not ", most[wrong][1], ": use exclude for none")
  most
}

# `targets` in the problem has the variables and labels of the targets, whether or not they were given.
with_targets <- function(problem, targets, weights) {
  if (is.null(targets)) {
    read <- sort(unique(problem$model$readings))
    role <- list(problem = problem, variables = read, set = problem, part = read)
  } else {
    role <- role_of(targets, problem, "targets")
    if (length(role[["variables"]]) == 0) refuse("targets must not be empty")
  }
  problem <- role$problem
  problem$targets <- list(variables = role$variables, labels = role$set$labels[role$part])
  if (!is.null(targets) || !is.null(weights)) problem$model$targets <- role$variables
  problem$model$weights <- role_numbers(weights, role, "weights")
  problem
}

# The library's numbers of the candidates at these positions among the choices.
candidates_at <- function(positions, problem, what) {
  found <- match(positions, problem$candidates)
  if (anyNA(found)) {
    refuse(what, " holds ", described(positions[is.na(found)][1], problem$choices$labels), ", which is observed, and ",
           "so no candidate: leave it out")
  }
  found
}

# Whether it has a meaning to take a candidate twice.
can_repeat <- function(problem) problem$kind == "design" || any(problem$model[["noise"]] > 0)
