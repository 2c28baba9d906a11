# AlgDesign's optFederov with 50 starts, against augfact with the processor time that it took, on factorial grids with
# any repeats. It fails if the two score a design differently, or if augfact's design is the worse.
# Run it on an idle machine: augfact's limit is on the clock, and leaves out the millisecond or two of its R code.
# Usage: Rscript algdesign.R grids.csv, or `make bench-algdesign`.

library(augfact)

starts <- 50
criteria <- c("D", "A", "I")

# "quadratic-3" is the full quadratic on three levels of 3 factors, and "linear-5" the main effects on two levels of 5.
factorial_grid <- function(name) {
  quadratic <- startsWith(name, "quadratic")
  factors <- paste0("x", seq_len(as.integer(sub(".*-", "", name))))
  levels <- if (quadratic) c(-1, 0, 1) else c(-1, 1)
  terms <- factors
  if (quadratic) terms <- c(sprintf("(%s)^2", paste(factors, collapse = " + ")), sprintf("I(%s^2)", factors))
  list(runs = expand.grid(sapply(factors, function(factor) levels, simplify = FALSE)), formula = reformulate(terms))
}

processor_time <- function() sum(proc.time()[c("user.self", "sys.self")])

timed <- function(code) {
  started <- processor_time()
  force(code)
  list(value = code, seconds = processor_time() - started)
}

# optFederov takes each candidate once at most, so it gets as many copies of the grid as it needs to match the most
# repeats in `reference`. More copies would only slow it down. The design is NULL where it finds only singular ones.
federov_design <- function(grid, s, criterion, reference) {
  copies <- max(tabulate(reference$subset))
  offer <- grid$runs[rep(seq_len(nrow(grid$runs)), copies), ]
  set.seed(1)
  timed(tryCatch(AlgDesign::optFederov(grid$formula, offer, s, criterion = criterion, nRepeats = starts)$design,
                 error = function(error) if (!grepl("Singular design", conditionMessage(error))) stop(error)))
}

our_design <- function(grid, s, criterion, seconds) {
  timed(augfact(grid$formula, s, grid$runs, criterion = criterion, repeats = Inf, time_limit = seconds))
}

# eval.design's figures, which must be ours too. It rounds the G-efficiency to three decimals.
agreed_values <- function(design, grid, result) {
  theirs <- unlist(AlgDesign::eval.design(grid$formula, design, X = grid$runs)[c("determinant", "A", "I", "Geff")])
  ours <- design_values(result, design)
  stopifnot(abs(ours[1:3] / theirs[1:3] - 1) < 1e-9, abs(ours[[4]] - theirs[[4]]) <= 0.0005 + 1e-9)
  ours
}

compare <- function(name, s, criterion) {
  grid <- factorial_grid(name)
  reference <- our_design(grid, s, criterion, seconds = 0.2)$value
  theirs <- federov_design(grid, s, criterion, reference)
  ours <- our_design(grid, s, criterion, theirs$seconds)
  result <- ours$value

  our_value <- if (result$value > -Inf) agreed_values(as.data.frame(result), grid, result)[[criterion]] else NA
  their_value <- if (!is.null(theirs$value)) agreed_values(theirs$value, grid, result)[[criterion]] else NA
  # D is to be large, and A and I small.
  ratio <- if (criterion == "D") our_value / their_value else their_value / our_value
  data.frame(criterion, grid = name, s, AlgDesign = their_value, augfact = our_value, ratio, proven = result$proven,
             their_seconds = theirs$seconds, our_seconds = ours$seconds)
}

path <- commandArgs(trailingOnly = TRUE)[1]
if (!file.exists(path)) stop("there is no list of grids at ", path, ": set SHARED")
sizes <- unique(read.csv(path)[c("rows", "s")])
cases <- merge(sizes, data.frame(criterion = criteria))
table <- do.call(rbind, Map(compare, cases$rows, cases$s, cases$criterion))

options(width = 120)
print(table, digits = 5, row.names = FALSE)
worse <- is.na(table$augfact) | (!is.na(table$ratio) & table$ratio < 1 - 1e-9)
cat(sprintf("Of %d designs augfact's is better in %d and worse in %d. It proves %d. AlgDesign finds none for %d.\n",
            nrow(table), sum(table$ratio > 1 + 1e-9, na.rm = TRUE), sum(worse), sum(table$proven),
            sum(is.na(table$AlgDesign))))
quit(status = as.integer(any(worse)))
