# The library's instance of a problem. Its `base` has all the variables, and the model gives them their roles.

# Calls `use` with the instance and its glossary, and then frees the instance.
with_instance <- function(problem, s, use) {
  instance <- if (is_plain(problem)) base_instance(problem, s) else model_instance(problem, s)
  on.exit(.Call(C_instance_free, instance))
  glossary <- base_glossary(problem)
  glossary$variable <- glossary$candidate
  glossary$variable$positions <- problem$candidates[checked(.Call(C_candidate_of, instance))]
  use(instance, glossary)
}

base_glossary <- function(problem) {
  further <- rownames(problem[["further"]])
  labels <- if (is.null(further)) problem$labels else c(problem$labels %||% character(problem$n), further)
  terms <- colnames(if (problem$kind == "design") problem$coding$rows else problem[["trend_rows"]])
  list(
    variable = list(labels = labels),
    candidate = list(labels = problem$choices$labels, positions = problem$candidates),
    column = list(labels = terms)
  )
}

base_instance <- function(problem, s) {
  nugget <- problem$nugget
  handle <- switch(problem$kind,
    covariance = .Call(C_instance_new, with_nugget(problem$covariance, nugget), s),
    sites = .Call(C_instance_from_sites, points_of(problem), problem$kernel, problem$lengths, problem$variance,
                  nugget, s),
    kernel = .Call(C_instance_from_function, kernel_variances(problem), kernel_block(problem), nugget, s),
    features = .Call(C_instance_from_features, problem$columns, nugget, s),
    samples = .Call(C_instance_from_samples, problem$columns, nugget, s),
    design = .Call(C_instance_from_design, t(rbind(problem$coding$rows, problem[["further"]])),
                   problem[["prior"]], s)
  )
  checked(handle, base_glossary(problem))
}

with_nugget <- function(covariance, nugget) {
  if (nugget > 0) diag(covariance) <- diag(covariance) + nugget
  covariance
}

# Whether the base is the whole problem.
is_plain <- function(problem) {
  roles <- problem$model[setdiff(names(problem$model), c("criterion", "at_most", "readings"))]
  problem$model$criterion == "entropy" && !problem$model$at_most && all(lengths(roles) == 0) &&
    is.null(problem[["trend"]])
}

model_instance <- function(problem, s) {
  # The model ignores the base's size, which only has to be possible.
  base <- base_instance(problem, if (problem$kind == "design") variable_count(problem) else 1)
  on.exit(.Call(C_instance_free, base))
  checked(.Call(C_instance_from_model, base, model_arguments(problem, s), s), base_glossary(problem))
}

model_arguments <- function(problem, s) {
  model <- problem$model
  model$criterion <- code_of("CRITERION", model$criterion, "criterion")
  if (!is.null(model[["repeats"]])) model$repeats <- as.integer(pmin(model$repeats, s))
  if (!is.null(problem[["trend"]])) model$trend <- t(trend_rows(problem))
  model
}
